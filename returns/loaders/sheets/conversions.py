"""What each column's figures are multiplied by, given its header, the title, the cells' formats and the mapping."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from returns.errors import Problem
from returns.loaders.files.grid import Grid, cell_reference
from returns.loaders.parsing import CellError, number, show
from returns.loaders.sheets.columns import Choice, Column, Money, Payment, Rate, Sheet, Span, Yearly
from returns.loaders.sheets.headers import Header, Heading, title_unit
from returns.loaders.sheets.rows import Findings

_USE_A_SCALE = "or give the column a scale in a mapping"


@dataclass(frozen=True)
class Located:
    """A column's heading and its place, and where its figures are."""

    heading: Heading
    place: Problem
    rows: NDArray[np.intp]
    position: int


@dataclass(frozen=True)
class Conversions:
    scales: dict[str, float] = field(default_factory=dict)
    """Thousands, millions and per cent, which must suit the column and its figures."""
    factors: dict[str, float] = field(default_factory=dict)
    """Units of time, pence and the mapping's own scales, which are settled."""
    periods: dict[str, float] = field(default_factory=dict)
    """For amounts, how many times a year the header says that they are paid."""


def at(grid: Grid, message: str, cell: tuple[int, int] | None = None) -> Problem:
    return Problem(message, grid.file, grid.sheet, cell_reference(*cell) if cell else "")


def conversions(
    grid: Grid, sheet: Sheet, header: Header, columns: Mapping[str, Located], findings: Findings
) -> Conversions:
    own = dict(sheet.own_scales)
    stated = {name: own[each.heading.own] for name, each in columns.items() if each.heading.own in own}
    found = Conversions(_scales(grid, sheet, header, {n: c for n, c in columns.items() if n not in stated}, findings))
    for name, each in columns.items():
        column, unit = sheet[name], each.heading.unit
        if not column.kind.is_quantity:
            continue
        factor = _factor(column, each.heading)
        if name in stated:
            titled = title_unit(grid, header)[0] if isinstance(column.kind, Money) and unit.scale == 1 else 1.0
            implied = (factor or 1.0) * unit.scale * titled
            if implied != 1 and not np.isclose(implied, stated[name]):
                message = (
                    f"the mapping's scale of {stated[name]:,.6g} takes the place of the sheet's own {implied:,.6g}."
                )
                findings.warnings.append(replace(each.place, message=message))
            found.factors[name] = stated[name]
        elif factor is None:
            findings.problems.append(replace(each.place, message=_cannot_convert(column, each.heading)))
        elif factor != 1:
            found.factors[name] = factor
        if isinstance(column.kind, Yearly | Payment) and unit.periods != 1 and not unit.doubtful:
            found.periods[name] = unit.periods
    return found


def _factor(column: Column, heading: Heading) -> float | None:
    """From the header's unit of time, or its pence, to the column's own unit. None if there is no safe way."""
    kind, unit = column.kind, heading.unit
    if unit.doubtful or (unit.pence and (kind.figures is None or isinstance(kind.figures, Rate | Span))):
        return None
    money = 0.01 if unit.pence else 1.0
    if unit.periods == 1 or isinstance(kind, Payment):
        return money
    if isinstance(kind, Yearly | Choice):
        return money * unit.periods
    return 1 / unit.periods if isinstance(kind, Span) else None


def _cannot_convert(column: Column, heading: Heading) -> str:
    if heading.unit.doubtful:
        return f"{show(heading.text)} names more than one unit of time. Keep that of the figures, {_USE_A_SCALE}."
    if isinstance(column.kind.figures, Rate):
        return f"the {column.label} cannot be in the unit that {show(heading.text)} gives. Give rates for a year."
    return f"the {column.label} cannot be in the unit that {show(heading.text)} gives. Convert it, {_USE_A_SCALE}."


def _scales(
    grid: Grid, sheet: Sheet, header: Header, columns: Mapping[str, Located], findings: Findings
) -> dict[str, float]:
    units = {name: each.heading.unit.scale for name, each in columns.items()}
    amounts = [name for name in units if isinstance(sheet[name].kind, Money)]
    unstated = [name for name in amounts if units[name] == 1 and not columns[name].heading.unit.pence]
    titled, doubtful = title_unit(grid, header)
    if doubtful and amounts and amounts == unstated:
        message = "this title names a unit, but not for all amounts. Put the unit in the headers that it applies to."
        findings.problems.append(at(grid, message, doubtful))
    scales = units | dict.fromkeys(unstated, titled)
    for name, each in columns.items():
        if scales[name] == 1 or not (shown := grid.shown_units(each.position)):
            continue
        # A cell that Excel shows as 4% holds 0.04, and one that it shows in thousands holds pounds.
        cells = grid.columns[each.position]
        figures = [row for row in each.rows.tolist() if _is_bare_figure(cells[row])]
        plain = [row for row in figures if shown.get(row) != scales[name]]
        if not plain:
            scales[name] = 1.0
        elif any(row in shown for row in figures):
            message = f"the {sheet[name].label} is not formatted in the same unit throughout. Format every cell alike."
            findings.problems.append(at(grid, message, (plain[0], each.position)))
    if any(scales[name] != 1 for name in unstated):
        findings.warnings.append(at(grid, f"as the title says, amounts were multiplied by {titled:,.0f}."))
    return scales


def _is_bare_figure(value: object) -> bool:
    """Whether its meaning depends on the unit: a number that is not nil and has no % of its own."""
    try:
        return "%" not in str(value) and number(value) != 0
    except CellError:
        return False
