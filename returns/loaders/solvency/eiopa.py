"""EIOPA's monthly workbook, and sheets laid out like it: a column for each curve, with its parameters at the head."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from returns.errors import Problem
from returns.loaders.files.grid import Cells, Grid
from returns.loaders.sheets.columns import Column, Number, Sheet, spelling
from returns.loaders.sheets.conversions import at
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import RawRows, Rows
from returns.loaders.solvency.curve_currencies import EURO_AREA, currency_named, currency_of_country
from returns.loaders.solvency.curve_quotes import SPOT_RATE, Maturity, Quotes, Where, chosen, refusal, refuse_per_cent
from returns.model.solvency.curves import LONGEST_MATURITY, Extrapolation
from returns.model.vocabulary import Floats

BASIC_SHEET, ADJUSTED_SHEET = "RFR_spot_no_VA", "RFR_spot_with_VA"
"""The workbook's other sheets of rates are formulas, whose saved values are stale."""

_HEAD_ROWS, _BASIS_POINTS = 30, 10_000
_CODE = re.compile(r"([A-Z]{2,3})_(\d{1,2})_(\d{1,2})_(\d{4})(?!\d).*")
_HEAD = Sheet(
    "curve",
    "",
    (
        Column("LLP", Number(1, LONGEST_MATURITY, whole=True), "Give the last liquid point, in years.", required=True),
        Column("Convergence", Number(1, LONGEST_MATURITY, whole=True), "The years from there to convergence."),
        Column("UFR", Number(0.2, 20), "Give the ultimate forward rate, in per cent.", required=True),
        Column("alpha", Number(0.001, 1), "The speed of convergence."),
        Column("VA", Number(-500, 500), "The volatility adjustment, in basis points."),
    ),
)
_RATES = Sheet(
    "curve",
    "",
    (
        Column("maturity", Maturity(1, LONGEST_MATURITY, whole=True), "Restore it from the original.", required=True),
        Column("rate", SPOT_RATE, "Restore it from the original.", required=True),
    ),
)


@dataclass(frozen=True)
class Layout:
    """`labels` is the column that names the parameters and then gives the maturities. `rows` is by parameter."""

    grid: Grid
    labels: int
    rows: Mapping[str, int]

    @classmethod
    def of(cls, grid: Grid) -> "Layout | None":
        for position, column in enumerate(grid.columns):
            labels = {spelling(column[row]): row for row in range(min(grid.height, _HEAD_ROWS))}
            rows = {each.name: labels[key] for key, each in _HEAD.spellings.items() if key in labels}
            if "LLP" in rows and "UFR" in rows:
                return cls(grid, position, rows)
        return None

    def above(self, position: int) -> dict[int, str]:
        """The texts over a curve's parameters, by row."""
        column = self.grid.columns[position]
        return {row: text for row in range(min(self.rows.values())) if isinstance(text := column[row], str)}

    def code(self, position: int) -> tuple[int, re.Match[str]] | None:
        """Such as EUR_31_12_2025_SWP_LLP_20_EXT_40_UFR_3.30, with its row."""
        return next(
            ((row, code) for row, text in self.above(position).items() if (code := _CODE.fullmatch(text))), None
        )

    def names(self) -> dict[int, tuple[int, str]]:
        """By column, the row and text of each curve's name: the last words over it, or else its code."""
        names = {}
        for position in range(self.labels + 1, len(self.grid.columns)):
            texts = list(self.above(position).items())
            words = [each for each in texts if re.search(r"[^\W\d]", each[1]) and not _CODE.fullmatch(each[1])]
            if texts:
                names[position] = (words or texts)[-1]
        return names


def published_quotes(
    reader: Reader, basic: Layout, adjusted: Layout | None, name: str | None, where: Where
) -> Quotes | None:
    """`adjusted` is the sheet with the volatility adjustment, if there is one. None if a cell was reported."""
    grid, position = basic.grid, _position(basic, name, where)
    row, name = basic.names()[position]
    problems = len(reader.findings.problems)
    head, rates = _head(reader, basic, position), _rates(reader, basic, position)
    if head["VA"]:
        message = f"these rates already hold a volatility adjustment. Give the whole workbook, or {BASIC_SHEET}."
        raise refusal(at(grid, "", (basic.rows["VA"], position)), message)
    date, date_place = _date(basic, position)
    with_adjustment, adjustment = None, None
    if adjusted is not None and len(reader.findings.problems) == problems:
        beside = _position(adjusted, name, where)
        adjustment, with_adjustment = _head(reader, adjusted, beside)["VA"], _rates(reader, adjusted, beside)
        other_date, other_place = _date(adjusted, beside)
        if other_date != date or len(with_adjustment) != len(rates):
            raise refusal(other_place, f"this curve differs in date or length from that on {grid.sheet}. Restore it.")
    point, ultimate, period, alpha = head["LLP"], head["UFR"], head["Convergence"], head["alpha"]
    if len(reader.findings.problems) > problems or point is None or ultimate is None:
        return None
    code = basic.code(position)
    return Quotes(
        name=name,
        place=at(grid, "", (row, position)),
        maturities=np.arange(1.0, len(rates) + 1),
        rates=rates,
        date=date,
        date_place=date_place,
        currency=(currency_of_country(code[1][1], date) if code else None) or currency_named(name, date),
        extrapolation=Extrapolation(
            int(point),
            round(ultimate / 100, 12),
            None if period is None else int(point + period),
            alpha and round(alpha, 12),
        ),
        is_eiopas=_is_eiopas(basic),
        with_adjustment=None if adjustment is None else with_adjustment,
        adjustment=None if adjustment is None else round(adjustment / _BASIS_POINTS, 12),
    )


def _position(layout: Layout, name: str | None, where: Where) -> int:
    names, sheet = layout.names(), at(layout.grid, "")
    if not names:
        raise refusal(sheet, f"no curve is named here. Give the whole workbook, or its sheet {BASIC_SHEET}.")
    return list(names)[chosen(name, [text for _, text in names.values()], sheet, where)]


def _is_eiopas(layout: Layout) -> bool:
    """EIOPA repeats the euro's curve for each state that uses it."""
    states = {text for _, text in layout.names().values()} & set(EURO_AREA.values())
    return bool(states) or "eiopa" in layout.grid.file.casefold()


def _date(layout: Layout, position: int) -> tuple[dt.date | None, Problem]:
    """From the curve's code, since the date on the workbook's menu is not kept up."""
    if (found := layout.code(position)) is None:
        return None, at(layout.grid, "")
    row, code = found
    place = at(layout.grid, "", (row, position))
    try:
        return dt.date(int(code[4]), int(code[3]), int(code[2])), place
    except ValueError:
        raise refusal(place, f'"{code[0]}" should hold a day, a month and a year. Restore it.') from None


def _head(reader: Reader, layout: Layout, position: int) -> dict[str, float | None]:
    grid, column = layout.grid, layout.grid.columns[position]
    raw = RawRows(
        cells={name: Cells.of([None if column[row] == "n/a" else column[row]]) for name, row in layout.rows.items()},
        numbers=pd.Index([1]),
        locate=lambda _, name: at(grid, "", (layout.rows[name], position)),
        decimal_comma_likely=grid.delimiter == ";",
    )
    return next(reader.parse(raw, _HEAD).records())[1]


def _rates(reader: Reader, layout: Layout, position: int) -> Floats:
    grid, positions = layout.grid, {"maturity": layout.labels, "rate": position}
    labels, first = grid.columns[layout.labels], max(layout.rows.values()) + 1
    # A label with no figure in it, and nothing but a parameter beside it, is more of the head or a footnote.
    while first < grid.height and isinstance(labels[first], str) and not re.search(r"\d", str(labels[first])):
        first += 1
    beside = grid.columns[position].filled
    rows = np.array([n for n in range(first, grid.height) if beside[n] or re.fullmatch(r"[\d.]+", str(labels[n]))], int)
    if not len(rows):
        raise refusal(at(grid, "", (first, position)), "there are no rates here. Restore them from the original.")
    raw = RawRows(
        cells={name: grid.columns[each].take(rows) for name, each in positions.items()},
        numbers=pd.Index(rows + 1),
        locate=lambda row, name: at(grid, "", (first if row is None else row - 1, positions[name])),
        decimal_comma_likely=grid.delimiter == ";",
    )
    refuse_per_cent(raw, "rate")
    parsed = reader.parse(raw, _RATES)
    _check_every_year(parsed)
    return parsed["rate"].to_numpy(float)


def _check_every_year(rows: Rows) -> None:
    for expected, (row, maturity) in enumerate(zip(rows.frame.index, rows["maturity"], strict=True), 1):
        if pd.notna(maturity) and maturity != expected:
            fault = f"{expected} is missing" if maturity > expected else f"{maturity:g} is repeated"
            rows.problem(row, "maturity", f"the maturity {fault}. This layout has every year in turn. Restore it.")
            return
