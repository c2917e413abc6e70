"""This year's sheets as they were understood: in the product's own names, codes and units."""

import re
from dataclasses import replace

import pandas as pd

from returns.loaders.files.grid import BadCell, Grid
from returns.loaders.office.policy_sheet import POLICIES
from returns.loaders.office.premiums import frequencies_from_headers
from returns.loaders.office.status import part_by_status
from returns.loaders.sheets.columns import Choice, Sheet, code, spelling
from returns.loaders.sheets.headers import find_header
from returns.loaders.sheets.mapping import Entry
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows

_WITH_DECIMAL_COMMA = re.compile(r"-?\d+,\d+(?:[eE][-+]?\d+)? ?%?")


def typed(rows: Rows) -> pd.DataFrame:
    """What was filled in, without the defaults."""
    columns = {}
    for column in rows.sheet.columns:
        if column.name in rows.present or rows.filled[column.name].any():
            values = rows[column.name].astype(object)
            if isinstance(column.kind, Choice):
                values = values.map({meaning: word for word, meaning in column.kind.options.items()})
            columns[column.name] = values.astype(object).where(rows.filled[column.name] & values.notna(), None)
    return pd.DataFrame(columns).reset_index(drop=True)


def policies_in_force(rows: Rows, products: pd.DataFrame, date: pd.Timestamp | None) -> pd.DataFrame:
    """With the frequencies that a header such as "monthly premium" gave."""
    rows, _ = part_by_status(rows, date)
    if rows.periods:
        types = {code(name): kind for name, kind in products.reindex(columns=["class", "type"]).values}
        rows.frame["type"] = rows["type"].astype(object).fillna(rows["class"].map(lambda name: types.get(code(name))))
        frequencies_from_headers(rows)
    return typed(rows)


def as_it_stands(grid: Grid, decimal: str | None) -> list[list[object]]:
    """A sheet in a layout of its own. Its figures must read the same once they are no longer in a text file."""
    has_commas = decimal == "," or (decimal is None and grid.delimiter == ";")
    in_per_cent = [
        {row for row, unit in grid.shown_units(at).items() if unit == 0.01} for at in range(len(grid.columns))
    ]

    def cell(value: object, row: int, at: int) -> object:
        if isinstance(value, BadCell):
            return value.what
        if has_commas and isinstance(value, str) and _WITH_DECIMAL_COMMA.fullmatch(value):
            return value.replace(",", ".")
        if isinstance(value, float) and row in in_per_cent[at]:
            return f"{value * 100:.15g}%"
        return value

    return [[cell(value, row, at) for at, value in enumerate(grid.row(row))] for row in range(grid.height)]


def mapping_of_extract(reader: Reader) -> list[Entry]:
    """The rows of the mapping that `policies` used, confined to that sheet, since the others no longer need them."""
    entries = reader.own_names.entries if reader.own_names else []
    grid = reader.grid(POLICIES)
    headings = reader.raw_rows(grid, POLICIES).own_headings if grid and entries else frozenset()
    used = [each for each in entries if each.applies_to(POLICIES) and (each.column or each.key in headings)]
    return [replace(each, sheet=POLICIES.name) for each in used]


def mapping_of(reader: Reader, grid: Grid, sheet: Sheet, next_name: str) -> list[Entry]:
    """The rows of the mapping that a sheet still needs, since it is copied as it stands."""
    entries = reader.own_names.entries if reader.own_names else []
    if not (applying := [each for each in entries if each.applies_to(sheet)]):
        return []
    headings = {each.own for each in find_header(grid, reader.with_own_headings(sheet)).headings}
    return [replace(each, sheet=next_name) for each in applying if each.column or each.key in headings]


def other_sheets(reader: Reader, known: list[Sheet]) -> dict[str, Grid]:
    named = [reader.with_own_headings(sheet) for sheet in known]
    return {
        name: grid()
        for name, grid in reader.book.sheets.items()
        if spelling(name) != "guide" and not any(sheet.is_called(name) for sheet in named)
    }
