"""The columns and codes of each list of policies: what they hold, what they are read as, and what they may mean."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from returns.errors import InputError
from returns.jobs.describe.sheets import ENOUGH_HEADINGS, KNOWN_SHEETS, InputSheet
from returns.jobs.describe.suggestions import column_for, meaning_for
from returns.loaders.files.grid import BadCell, Cells, Grid, cell_reference
from returns.loaders.office.products import PRODUCTS
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import Choice, Column, Sheet, code, spelling
from returns.loaders.sheets.headers import Header, find_header, heading
from returns.loaders.sheets.mapping import NOT_USED, Entry, as_figure
from returns.loaders.sheets.reader import Reader

_SAMPLES, _ROWS_SAMPLED, _ROWS_SEARCHED = 4, 1000, 60
MOST_CODES = 300
"""Of one column, the commonest. More than this are hardly codes."""


@dataclass(frozen=True)
class ExtractColumn:
    sheet: str
    cell: str
    yours: str
    samples: str
    means: str
    """Blank if it is not known."""
    suggested: str
    mapping_row: int | None


@dataclass(frozen=True)
class ExtractCode:
    sheet: str
    column: str
    yours: str
    rows: int
    means: str
    suggested: str
    mapping_row: int | None


@dataclass(frozen=True)
class Extract:
    classes: list[str]
    columns: list[ExtractColumn] = field(default_factory=list)
    codes: list[ExtractCode] = field(default_factory=list)


def read_extract(reader: Reader, sheets: Sequence[InputSheet]) -> Extract:
    extract = Extract(_classes(reader))
    for each in sheets:
        sheet = KNOWN_SHEETS.get(each.means or each.suggested)
        if sheet and sheet.lists_policies:
            with suppress(InputError):
                _add_list(extract, reader, reader.book.sheets[each.yours](), sheet)
    return extract


def _classes(reader: Reader) -> list[str]:
    rows = reader.read(PRODUCTS)
    return list(rows["class"].dropna().unique()) if rows else []


def _add_list(extract: Extract, reader: Reader, grid: Grid, sheet: Sheet) -> None:
    all_entries = reader.own_names.entries if reader.own_names else []
    entries = [each for each in all_entries if each.applies_to(sheet)]
    names = {each.key: each.row for each in entries if not each.column}
    # Last year's extract is likely to be laid out as this year's is.
    elsewhere = {spelling(each.yours): each.means for each in extract.columns if each.means}
    header = _header(grid, reader.with_own_headings(sheet))
    taken = {each.column.name for each in header.headings if each.column}
    data = np.arange(header.first_data_row, grid.height)
    for position, each in enumerate(header.headings):
        if not each.text:
            continue
        means = each.column.name if each.column else NOT_USED if each.own else ""
        suggested = "" if means else elsewhere.get(spelling(each.text)) or column_for(each.text, sheet, taken)
        taken.add(suggested)
        samples = _samples(grid.columns[position].take(data[:_ROWS_SAMPLED]))
        place = cell_reference(header.row, position)
        extract.columns.append(
            ExtractColumn(sheet.name, place, each.text, samples, means, suggested, names.get(each.own))
        )
        if each.column and (meanings := _meanings(each.column, extract.classes)):
            own = [entry for entry in entries if entry.column and entry.target(sheet) == each.column]
            counts = _counts(grid.columns[position].take(data), but=grid.columns[position][header.row])
            extract.codes.extend(list(_codes(sheet, each.column, counts, meanings, own, extract.codes)))


def _header(grid: Grid, sheet: Sheet) -> Header:
    """With few known headings to go by, it is the first of the rows that have most words."""
    known = find_header(grid, sheet)
    if known.recognised >= ENOUGH_HEADINGS or not grid.height:
        return known

    def words(row: int) -> int:
        return len({value for value in grid.row(row) if isinstance(value, str) and re.search(r"[^\W\d]", value)})

    row = max(range(min(grid.height, _ROWS_SEARCHED)), key=words)
    return Header(row, row + 1, [heading(sheet, _shown(value)) for value in grid.row(row)])


def _shown(value: object) -> str:
    match value:
        case None:
            return ""
        case BadCell():
            return value.what
        case float():
            return f"{value:.15g}"
        case dt.date():
            return f"{value.day} {value:%b %Y}"
    return str(value)


def _samples(cells: Cells) -> str:
    return " | ".join([_shown(value)[:40] for value in cells.values if value is not None][:_SAMPLES])


def _counts(cells: Cells, but: object) -> dict[str, int]:
    """The rows that have each code, commonest first. `but` is the heading, which may be repeated."""
    spellings, counts = dict[str, str](), dict[str, int]()
    for value, rows in zip(cells.values, np.bincount(cells.codes).tolist(), strict=True):
        if value is not None and value != but and not isinstance(value, BadCell):
            typed = spellings.setdefault(code(_shown(value)), _shown(value))
            counts[typed] = counts.get(typed, 0) + rows
    return dict(sorted(counts.items(), key=lambda pair: -pair[1])[:MOST_CODES])


def _meanings(column: Column, classes: Sequence[str]) -> dict[str, str]:
    """Each spelling that the column takes, with its meaning. Empty if it holds no codes."""
    if isinstance(column.kind, Choice):
        return {name: name for name in column.kind.options} | {a: str(b) for a, b in column.kind.synonyms.items()}
    return {name: name for name in classes} if column.name == "class" else {}


def _read_as(typed: str, column: Column, meanings: Mapping[str, str]) -> str:
    if not isinstance(column.kind, Choice):
        return next((name for name in meanings if code(name) == code(typed)), "")
    try:
        value = column.kind.parse(typed, Convention())
    except CellError:
        return ""
    return next((name for name, each in column.kind.options.items() if each == value), "blank")


def _codes(
    sheet: Sheet,
    column: Column,
    counts: Mapping[str, int],
    meanings: Mapping[str, str],
    entries: Sequence[Entry],
    earlier: Sequence[ExtractCode],
) -> Iterator[ExtractCode]:
    exact, in_sheet = {each.key: each for each in entries}, set(map(code, counts))
    by_figure = {as_figure(key): each for key, each in exact.items() if key not in in_sheet}
    elsewhere = {code(each.yours): each.means for each in earlier if each.column == column.name}
    for typed, rows in counts.items():
        if entry := exact.get(code(typed)) or by_figure.get(as_figure(code(typed))):
            means = _read_as(entry.means, column, meanings) or entry.means
            yield ExtractCode(sheet.name, column.name, typed, rows, means, "", entry.row)
        else:
            means = _read_as(typed, column, meanings)
            suggested = "" if means else elsewhere.get(code(typed)) or meaning_for(typed, meanings)
            yield ExtractCode(sheet.name, column.name, typed, rows, means, suggested, None)
