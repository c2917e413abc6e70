"""Finding a table's header among titles and notes, and which column each heading names."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from returns.loaders.files.grid import Grid
from returns.loaders.sheets.columns import Column, Sheet, spelling
from returns.loaders.sheets.header_units import MONEY_UNIT, Unit, is_unit, scale_of, unit_of, without_units

_ROWS_SEARCHED = 60
_DECLARED_UNIT = re.compile(
    rf"(?:^|[(,:;-] ?|\b(?:amounts|figures|values) (?:are )?(?:shown |stated )?)(?:in )?({MONEY_UNIT.pattern})",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Heading:
    text: str
    column: Column | None
    unit: Unit = field(default_factory=Unit)
    own: str = ""
    """Its spelling in the office's mapping, if it was found there."""


@dataclass(frozen=True)
class Header:
    """`row` is where the header is reported to be; the data begin at `first_data_row`."""

    row: int
    first_data_row: int
    headings: list[Heading]
    rows_above: int = 0
    """Further rows of the header itself: group headings or units."""

    @property
    def recognised(self) -> int:
        return len({heading.column.name for heading in self.headings if heading.column})


@lru_cache(4096)
def _spellings(text: str) -> tuple[str, str, str]:
    """As it stands, without units of money and rates, and without units of time too."""
    return spelling(text), without_units(text), without_units(text, of_time_too=True)


def heading(sheet: Sheet, *readings: str) -> Heading:
    """The first of the readings that names a column, with or without a unit."""
    own = dict(sheet.own_headings)
    for text in readings:
        *timeless, timed = _spellings(text)
        for key in filter(None, (*timeless, timed)):
            if key in own:
                name = own[key]
                column = sheet[name] if name else None
                # "Policy month" is not the column "policy" in months.
                if key in timeless or (column and column.kind.is_quantity):
                    return Heading(text, column, unit_of(readings[0]), key)
        for key in timeless:
            if column := sheet.spellings.get(key):
                # A column that is itself called "month" has no unit of time.
                names_a_period = unit_of(text).periods != 1
                unit = Unit(scale_of(readings[0])) if names_a_period else unit_of(readings[0])
                return Heading(text, column, unit)
        if (column := sheet.spellings.get(timed)) and column.kind.is_quantity:
            return Heading(text, column, unit_of(readings[0]))
    return Heading(readings[0], None)


def find_header(grid: Grid, sheet: Sheet) -> Header:
    """The row, or pair of rows, that names most columns. The earliest single row wins a tie."""
    rows = [_texts(grid, row) for row in range(min(grid.height, _ROWS_SEARCHED) + 1)]
    candidates = [Header(row, row + 1, [heading(sheet, text) for text in texts]) for row, texts in enumerate(rows)]
    for row in range(len(rows) - 1):
        if (
            any(rows[row])
            and any(rows[row + 1])
            and not any(re.match(r"[-\d.£$€]+\d$|\d", text) for text in rows[row + 1])
        ):
            # A heading merged across columns is stored only in the first of them.
            for upper in (rows[row], _carried_right(rows[row])):
                pairs = zip(upper, rows[row], rows[row + 1], strict=True)
                headings = [_paired(sheet, group, top, low) for group, top, low in pairs]
                candidates.append(Header(row + 1, row + 2, headings, 1))
    best = max(candidates, key=lambda header: header.recognised)
    if best.first_data_row - 2 >= 0:
        above = rows[best.first_data_row - 2]
        best = _with_units(_with_periods(best, above), above, rows_taken=0)
    return _with_units(best, _texts(grid, best.first_data_row), rows_taken=1)


def _paired(sheet: Sheet, group: str, top: str, low: str) -> Heading:
    found = heading(sheet, f"{group} {low}".strip(), low, "" if low else top)
    if group == top:
        return found
    # "Monthly" over one column says nothing of the next.
    return replace(found, unit=replace(heading(sheet, low).unit, scale=found.unit.scale))


def _carried_right(texts: list[str]) -> list[str]:
    return [next((text for text in reversed(texts[: at + 1]) if text), "") for at in range(len(texts))]


def _with_periods(header: Header, above: list[str]) -> Header:
    """A unit of time that stands alone above a heading belongs to it."""
    headings = [
        replace(each, unit=each.unit.otherwise(replace(unit_of(text), scale=1.0))) if is_unit(text) else each
        for each, text in zip(header.headings, above, strict=True)
    ]
    return replace(header, headings=headings)


def _with_units(header: Header, units: list[str], rows_taken: int) -> Header:
    """Apply a row of units next to the header, if that is what the row is."""
    # "No" may be short for number, but a row of nothing else is one of answers.
    answers = all(unit.casefold() == "no" for unit in units if unit)
    if answers or sum(map(bool, units)) < 2 - rows_taken or not all(map(is_unit, units)):
        return header
    headings = [
        replace(each, unit=each.unit.otherwise(unit_of(unit)))
        for each, unit in zip(header.headings, units, strict=True)
    ]
    return Header(header.row, header.first_data_row + rows_taken, headings, max(header.rows_above, 1 - rows_taken))


def title_unit(grid: Grid, header: Header) -> tuple[float, tuple[int, int] | None]:
    """The unit of money declared above the header, as in "Amounts in £000"; and any title that leaves it in doubt."""
    scale = 1.0
    for row in range(header.row - header.rows_above):
        for position, text in enumerate(_texts(grid, row)):
            declared = _DECLARED_UNIT.search(text)
            # A title in pence is left in doubt, since it seldom covers the sums assured.
            if declared and scale_of(declared[1]) != 1:
                scale = scale_of(declared[1])
            elif MONEY_UNIT.search(text):
                return 1.0, (row, position)
    return scale, None


def _texts(grid: Grid, row: int) -> list[str]:
    return ["" if value is None else str(value) for value in grid.row(row)]
