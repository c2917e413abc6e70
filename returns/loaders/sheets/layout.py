"""From a grid to its records' cells: which columns are which, and which rows are data."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from returns.errors import InputError, Problem
from returns.loaders.files.grid import Cells, Grid, Mask
from returns.loaders.parsing import show
from returns.loaders.sheets.column_names import Candidate, name_columns
from returns.loaders.sheets.columns import Sheet, spelling
from returns.loaders.sheets.conversions import Located, at, conversions
from returns.loaders.sheets.header_units import is_unit, unit_of
from returns.loaders.sheets.headers import Header, find_header, heading
from returns.loaders.sheets.rows import MOST_ALIKE, Findings, RawRows

_TOTAL = re.compile(r"(grand|sub)?[- ]?totals?( (for|of|all)\b.*)?:?|.{1,40} (sub-?)?total:?", re.IGNORECASE)


def table_rows(grid: Grid, sheet: Sheet, findings: Findings) -> RawRows:
    header = find_header(grid, sheet)
    if not header.recognised:
        needed = ", ".join(column.name for column in sheet.columns if column.required) or sheet.columns[0].name
        raise InputError(at(grid, f"no header row was found. Add one that names the columns: {needed}."))
    filled = np.array([column.filled for column in grid.columns])
    data, totals, set_aside = _data_rows(grid, header, filled, findings)
    rows = np.flatnonzero(data)
    candidates = [
        Candidate(each, at(grid, "", (header.row, position)), partial(_is_empty, filled[position], data))
        for position, each in enumerate(header.headings)
    ]
    positions, misspelt = name_columns(sheet, candidates, findings)
    _unheaded_cells(grid, header, filled, data, findings)
    columns = {name: Located(candidates[n].heading, candidates[n].place, rows, n) for name, n in positions.items()}
    converted = conversions(grid, sheet, header, columns, findings)

    def locate(row: int | None, name: str) -> Problem:
        if name not in positions:
            return at(grid, "", None if row is None else (row - 1, min(positions.values())))
        return at(grid, "", (header.row if row is None else row - 1, positions[name]))

    return RawRows(
        cells={name: grid.columns[position].take(rows) for name, position in positions.items()},
        numbers=pd.Index(rows + 1),
        locate=locate,
        scales=converted.scales,
        factors=converted.factors,
        periods=converted.periods,
        headings={name: each.heading.text for name, each in columns.items()},
        misspelt=misspelt,
        totals={row + 1: {name: grid.columns[n][row] for name, n in positions.items()} for row in totals},
        set_aside=set_aside,
        own_headings=frozenset(each.own for each in header.headings),
        decimal_comma_likely=grid.delimiter == ";",
        counts_from_1904=grid.counts_from_1904,
    )


def settings_rows(grid: Grid, sheet: Sheet, findings: Findings) -> RawRows:
    """Names down one column with values beside them, as a table of one record."""
    names = [[heading(sheet, str(column[row] or "")) for row in range(grid.height)] for column in grid.columns]
    known = [sum(bool(each.column) for each in column) for column in names]
    if len(names) < 2 or find_header(grid, sheet).recognised > max(known):
        return table_rows(grid, sheet, findings)
    if not max(known):
        raise InputError(at(grid, f'no settings were found. Put each name, such as "{sheet.columns[0].name}", '
                             "in one column and its value in the next."))  # fmt: skip
    left = known.index(max(known))
    right = left + 1 if left + 1 < len(names) else left - 1
    values = grid.columns[right]
    rows = [row for row in range(grid.height) if values[row] is not None and spelling(values[row]) != "value"]
    rows += [row for row in range(grid.height) if values[row] is None and names[left][row].column]
    candidates = []
    for row in rows:
        named, beside = names[left][row], grid.row(row)[right + 1 : right + 2] if right > left else []
        if beside and is_unit(str(beside[0])):
            named = replace(named, unit=named.unit.otherwise(unit_of(str(beside[0]))))
        candidates.append(Candidate(named, at(grid, "", (row, left)), lambda: False))
        if not named.text:
            findings.warnings.append(at(grid, "this value has no name beside it, and so was not used.", (row, right)))
    positions, misspelt = name_columns(sheet, candidates, findings)
    first = min((rows[n] for n in positions.values()), default=0)
    columns = {
        name: Located(candidates[n].heading, candidates[n].place, np.array([rows[n]]), right)
        for name, n in positions.items()
    }
    converted = conversions(grid, sheet, Header(first, first, []), columns, findings)
    return RawRows(
        cells={name: Cells.of([values[rows[n]]]) for name, n in positions.items()},
        numbers=pd.Index([1]),
        locate=lambda _, name: at(grid, "", (rows[positions[name]], right) if name in positions else None),
        scales=converted.scales,
        factors=converted.factors,
        periods=converted.periods,
        headings={name: each.heading.text for name, each in columns.items()},
        misspelt=misspelt,
        own_headings=frozenset(each.heading.own for each in candidates),
        decimal_comma_likely=grid.delimiter == ";",
        counts_from_1904=grid.counts_from_1904,
    )


def _is_empty(filled: Mask, data: Mask) -> bool:
    return not (filled & data).any()


def _data_rows(grid: Grid, header: Header, filled: Mask, findings: Findings) -> tuple[Mask, list[int], dict[str, int]]:
    """Which rows are records, which are totals, and a count of each kind of row set aside."""
    counts = filled.sum(axis=0)
    data = (counts > 0) & (np.arange(grid.height) >= header.first_data_row)
    kinds: dict[int, str] = {}
    titles = grid.row(header.row)
    for position, column in enumerate(grid.columns):
        labels = [n for n, text in enumerate(column.values) if isinstance(text, str) and "otal" in text.lower()]
        for row in np.flatnonzero(data & np.isin(column.codes, labels)).tolist():
            words = [value for value in grid.row(row) if isinstance(value, str) and re.search(r"[^\W\d]", value)]
            if len(words) == 1 and _TOTAL.fullmatch(words[0]):
                kinds[row] = "total"
        if titles[position] is not None:
            repeats = np.flatnonzero(data & (column.codes == column.codes[header.row])).tolist()
            kinds |= {row: "repeated header" for row in repeats if grid.row(row) == titles}
    for row in np.flatnonzero(data & (counts == 1)).tolist() if header.recognised > 1 else []:
        text = grid.columns[position := int(filled[:, row].argmax())][row]
        if isinstance(text, str) and re.match(
            r"[*#†]|(notes?|source|end)\b|\S+ +\S+ +\S|\D+ \D+$", text, re.IGNORECASE
        ):
            kinds[row] = "note"
            findings.warnings.append(at(grid, f"{show(text)} was taken as a note, not as data.", (row, position)))
    data[list(kinds)] = False
    return data, sorted(row for row, kind in kinds.items() if kind == "total"), dict(Counter(kinds.values()))


def _unheaded_cells(grid: Grid, header: Header, filled: Mask, data: Mask, findings: Findings) -> None:
    """A stray delimiter moves every later figure into the wrong column, so a row that is too long is an error."""
    headed = [position for position, each in enumerate(header.headings) if each.text]
    if grid.widths is not None and data.any():
        usual = max(int(grid.widths[header.row]), int(grid.widths[data].min()))
        too_long = data & ((grid.widths > usual) | filled[headed[-1] + 1 :].any(axis=0))
        message = f'this row has more fields than the header. Put quotes round any value with a "{grid.delimiter}".'
        for row in np.flatnonzero(too_long)[:MOST_ALIKE].tolist():
            findings.problems.append(at(grid, message, (row, headed[-1] + 1)))
        short = np.flatnonzero(data & (grid.widths <= headed[-1]))
        if len(short):
            message = f"{len(short):,} rows, from here, end early. Their last columns were taken as blank."
            findings.warnings.append(at(grid, message, (int(short[0]), int(grid.widths[short[0]]))))
    for position in sorted(set(range(len(grid.columns))) - set(headed)):
        if (stray := filled[position] & data).any():
            place = at(grid, "", (int(stray.argmax()), position))
            findings.warnings.append(replace(place, message="this column has no header, and so was not used."))
