"""Whose figures each block holds, at what date and in what unit. The nearest statement holds."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from returns.loaders.review.printed import headings
from returns.loaders.review.printed.blocks import Block
from returns.loaders.review.printed.pieces import Kind, Piece, of_kind

T = TypeVar("T")

_YEAR = re.compile(r"(?<![0-9.,])20[0-9]{2}(?![0-9])|(?<=[0-9]{2}\.[0-9]{2}\.)20[0-9]{2}")
_HEADER_LINES = 6


@dataclass(frozen=True)
class Context:
    insurer: str | None
    date: dt.date | None
    unit: float | None


def contexts_of(blocks: Sequence[Block], cover: Sequence[Piece], preface: Sequence[Piece]) -> list[Context]:
    """`cover` may name the insurer and date, and `preface` the unit of all the templates."""
    insurers = _insurers(blocks, cover)
    dates = _or_general([_latest(each) for each in _nearest(blocks, headings.dates_in)], headings.dates_in(cover))
    units = _nearest(blocks, headings.units_in)
    general = headings.units_in(preface)
    for at, block in enumerate(blocks):
        over_columns = [piece for piece in block.heading if any(map(piece.overlaps, block.header))]
        # A sign alone over the columns may only name the currency, so any other statement comes first.
        if not units[at] and any(map(headings.is_currency, over_columns)):
            units[at] = {1.0} | general | {unit for each in units for unit in each}
    units = [each or (units[at - 1] if _follows(blocks, at) else each) for at, each in enumerate(units)]
    in_units = _or_general([each or general for each in units], set())
    return [
        Context(insurer, _in_year(date, block), unit)
        for block, insurer, date, unit in zip(blocks, insurers, dates, in_units, strict=True)
    ]


def year_over(block: Block, code: Piece) -> int | None:
    """The year in a column's heading."""
    nearby = (*block.heading, *block.body)
    over = [
        piece
        for piece in of_kind(nearby, Kind.TEXT, Kind.FIGURE)
        if code.y - _HEADER_LINES * code.size < piece.y < block.rows[0].y - code.size / 2
        and (piece.overlaps(code) or (not piece.cell and 0 < piece.left - code.right < code.size))
        and len(piece.text) <= 30
    ]
    years = {int(year) for piece in over for year in _YEAR.findall(piece.text)}
    return years.pop() if len(years) == 1 else None


def this_year_only(block: Block) -> tuple[list[Piece], list[Piece]]:
    """The codes of the header to read, and those that repeat them for an earlier year."""
    years = {code: year_over(block, code) for code in block.header}

    def is_earlier(code: Piece) -> bool:
        others = [years[other] or 0 for other in block.header if other.text == code.text]
        return (years[code] or 9999) < max(others)

    return [code for code in block.header if not is_earlier(code)], [code for code in block.header if is_earlier(code)]


def _in_year(date: dt.date | None, block: Block) -> dt.date | None:
    """Columns that are headed by an earlier year are not at the report's date."""
    years = {year_over(block, code) for code in this_year_only(block)[0]} - {None}
    if date and len(years) == 1 and (year := years.pop()) and year != date.year:
        return date.replace(year=year) if (date.month, date.day) == (12, 31) else None
    return date


def _follows(blocks: Sequence[Block], at: int) -> bool:
    """Whether a block is a further part of the template before it."""
    if not at:
        return False
    one, other = blocks[at - 1], blocks[at]
    is_same = one.title is not None and other.title is not None and one.title.name == other.title.name
    return is_same and (one.page is other.page or not other.page.is_sheet)


def _nearest(blocks: Sequence[Block], find: Callable[[Sequence[Piece]], set[T]]) -> list[set[T]]:
    """Over the block itself; else as for the template's last part; else at the head or foot of its page."""
    found: list[set[T]] = []
    for at, block in enumerate(blocks):
        on_page = [each for each in blocks if each.page is block.page]
        last = max(each.rows[-1].y for each in on_page) + block.rows[-1].size
        foot = [piece for piece in block.page.pieces if piece.y > last]
        # What stands over a later block may be a note to the one before, so the lines of its own header come first.
        header = [piece for piece in block.heading if piece.y >= block.rows[0].y - _HEADER_LINES * piece.size]
        earlier = found[-1] if _follows(blocks, at) else set()
        own = find(block.heading)
        own = (find(header) or own) if len(own) > 1 and block is not on_page[0] else own
        found.append(own or earlier or find(on_page[0].heading) or find(foot))
    return found


def _latest(dates: set[dt.date]) -> set[dt.date]:
    """A heading may also give the same day of the year before."""
    return {max(dates)} if len({(each.month, each.day) for each in dates}) == 1 else dates


def _or_general(stated: list[set[T]], general: set[T]) -> list[T | None]:
    """Where a block states nothing, what all the others state or, if none does, the general statement."""
    everywhere = set[T]().union(*stated) or general
    return [next(iter(chosen)) if len(chosen := each or everywhere) == 1 else None for each in stated]


def _insurers(blocks: Sequence[Block], cover: Sequence[Piece]) -> list[str | None]:
    spellings: dict[str, str] = {}

    def once(names: set[str]) -> set[str]:
        return {spellings.setdefault(re.sub(r"\W", "", headings.folded(name)), name) for name in sorted(names)}

    stated = [once(names) for names in _nearest(blocks, headings.labelled_insurers)]
    if not any(stated) and not (named := headings.labelled_insurers(cover)):
        stated = [once(names) for names in _nearest(blocks, headings.companies_in)]
        named = headings.companies_in(cover)
    return _or_general(stated, set() if any(stated) else once(named))
