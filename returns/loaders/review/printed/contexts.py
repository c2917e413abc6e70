"""Whose figures each block holds, at what date and in what unit. The nearest statement holds."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from returns.loaders.review.printed import headings
from returns.loaders.review.printed.blocks import Block
from returns.loaders.review.printed.pieces import Kind, Piece, of_kind
from returns.loaders.review.printed.shapes import names_in

T = TypeVar("T")

_YEAR = re.compile(r"(?:(?<![0-9.,])|(?<=[0-9]{2}\.[0-9]{2}\.))20[1-9][0-9](?![0-9]|/[0-9])")
_HEADER_LINES = 6
_LEGAL_UNIT = 1000.0


@dataclass(frozen=True)
class Context:
    insurer: str | None
    date: dt.date | None
    unit: float | None
    currency: str | None


def contexts_of(blocks: Sequence[Block], cover: Sequence[Piece], preface: Sequence[Piece]) -> list[Context]:
    """`cover` may name the insurer and date, and `preface` the unit of all the templates."""
    insurers = _insurers(blocks, cover)
    stated = zip(_nearest(blocks, headings.dates_in), _units(blocks, preface), strict=True)
    by_block = dict(zip(blocks, stated, strict=True))
    signs = dict(zip(blocks, _nearest(blocks, headings.currencies_in), strict=True))
    contexts = {}
    for insurer in set(insurers):
        own = [block for block, name in zip(blocks, insurers, strict=True) if name == insurer]
        dates = _or_general([_latest(by_block[block][0]) for block in own], _latest(headings.dates_in(cover)))
        units = _one_each([by_block[block][1] for block in own])
        named = set[str]().union(*(signs[block] for block in own)) or headings.currencies_in(preface)
        currency = named.pop() if len(named) == 1 else None
        for block, date, unit in zip(own, dates, units, strict=True):
            contexts[block] = Context(insurer, _in_year(date, block), unit, currency)
    return [contexts[block] for block in blocks]


def _units(blocks: Sequence[Block], preface: Sequence[Piece]) -> list[set[float]]:
    stated, general = _nearest(blocks, headings.units_in), headings.units_in(preface)
    units: list[set[float]] = []
    for at, (block, own) in enumerate(zip(blocks, stated, strict=True)):
        signs = headings.lone_currencies(block.heading)
        if not own and any(sign.overlaps(code) for sign in signs for code in block.header):
            # A sign alone over the columns may only name the currency, so any other statement puts it in doubt.
            units.append({1.0}.union(general, *stated))
        else:
            units.append(own or (units[-1] if _follows(blocks, at) else general))
    return units


def _one_each(units: list[set[float]]) -> list[float | None]:
    """Only thousands, which the law asks for, hold for other templates. Millions may be those of an extract."""
    if set[float]().union(*units) == {_LEGAL_UNIT}:
        return [_LEGAL_UNIT] * len(units)
    return [next(iter(each)) if len(each) == 1 else None for each in units]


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
    """A column, title or sheet that is labelled with another year is not at the report's date."""
    years = {year for code in this_year_only(block)[0] if (year := year_over(block, code))}
    titles = [block.page.name, *(piece.text for piece in block.heading if names_in(piece.text))]
    years = years or {int(year) for text in titles for year in _YEAR.findall(text)}
    if not date or not years or date.year in years:
        return date
    is_an_earlier_year_end = len(years) == 1 and min(years) < date.year and (date.month, date.day) == (12, 31)
    return date.replace(year=min(years)) if is_an_earlier_year_end else None


def _follows(blocks: Sequence[Block], at: int) -> bool:
    """Whether a block is a further part of the template before it."""
    if not at:
        return False
    one, other = blocks[at - 1], blocks[at]
    is_same = one.title is not None and other.title is not None and one.title.name == other.title.name
    is_next = one.page is other.page or (one.page.number or -1) + 1 == other.page.number
    return is_same and is_next and one.cells.isdisjoint(other.cells)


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
