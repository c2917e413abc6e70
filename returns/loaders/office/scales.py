"""Rates that vary with time, each named on one sheet and used from others."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from returns.errors import suggestion
from returns.loaders import parsing
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import YES_NO, Column, Kind, Number, Rate, Sheet, Text, code
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.scale import NIL, Scale

SCALES = Sheet(
    "scales",
    "Rates that vary with time: withdrawals, commission, bonuses, yield curves. Each holds until the next.",
    (
        Column("scale", Text(), "The name that other sheets use.", True, synonyms=("name",)),
        Column("year", Number(1, 2200, whole=True), "The policy year, from 1. For a yield curve, the year from now.",
               True, synonyms=("policy year", "from year")),
        Column("month", Number(1, 12, whole=True), "The month of that year from which the rate holds.", default=1),
        Column("rate", Rate(-0.9, 2), "The rate.", True, synonyms=("value",)),
        Column("monthly", YES_NO, "Whether this is a rate of withdrawal a month, not a year.", default="no"),
    ),
)  # fmt: skip


@dataclass(frozen=True)
class RateOrScale(Kind):
    """One rate throughout, or the name of a scale whose rates must all be within the same limits."""

    limits: Rate
    dtype: ClassVar[str] = "object"

    def parse(self, value: object, convention: Convention) -> object:
        try:
            parsing.number(value, convention.decimal or ",")
        except CellError:
            return Text().parse(value, convention)
        return self.limits.parse(value, convention)

    def describe(self) -> str:
        return "rate, or a scale's name"

    @property
    def figures(self) -> Rate:
        return self.limits


class Scales:
    def __init__(self, reader: Reader) -> None:
        self._scales: dict[str, Scale] = {}
        self.first_years: dict[str, int] = {}
        if not (rows := reader.read(SCALES)):
            return
        rows.spell_alike("scale")
        rows.reject_repeats("year", "scale", "month")
        for name, steps in rows.frame.dropna().sort_values(["year", "month"]).groupby("scale", sort=False):
            first_year = int(steps["year"].iloc[0])
            months = ((steps["year"] - first_year) * 12 + steps["month"] - 1).to_numpy(int)
            rates = np.where(steps["monthly"].astype(bool), 1 - (1 - steps["rate"]) ** 12, steps["rate"])
            by_month = rates[np.searchsorted(months, np.arange(months[-1] + 1), side="right") - 1]
            self._scales[code(name)] = Scale(str(name), by_month)
            self.first_years[str(name)] = first_year if months[0] == 0 else 0

    def get(self, rows: Rows, row: int, column: str, *, from_year_one: bool = True) -> Scale:
        typed, kind = rows[column][row], rows.sheet[column].kind
        if not isinstance(typed, str):
            return NIL if typed is None else Scale.flat(typed)
        scale = self._scales.get(code(typed))
        assert isinstance(kind, RateOrScale)
        if scale is None:
            advice = suggestion(typed, self.first_years, "Type a rate, or add the scale there.")
            rows.problem(row, column, f'no scale "{typed}" on the scales sheet. {advice}')
        elif from_year_one and self.first_years[scale.name] != 1:
            rows.problem(
                row, column, f'scale "{typed}" does not begin in year 1. Add a row for it on the scales sheet.'
            )
        elif not kind.limits.lowest <= scale.rates.min() <= scale.rates.max() <= kind.limits.highest:
            limits = f"{kind.limits.lowest:.0%} to {kind.limits.highest:.0%}"
            rows.problem(row, column, f'scale "{typed}" has rates outside {limits}. Type them as 4% or 0.04.')
        return NIL if scale is None else scale
