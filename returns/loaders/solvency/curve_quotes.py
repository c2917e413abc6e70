"""A curve as its file gives it, and what EIOPA's layout and plain tables share in reading one."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from returns.errors import InputError, Problem, suggestion
from returns.loaders import parsing
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import Rate, Span, spelling
from returns.loaders.sheets.rows import RawRows
from returns.loaders.solvency.curve_currencies import currency_named
from returns.model.solvency.curves import Extrapolation
from returns.model.vocabulary import Floats

Where = Callable[[str], Problem]
"""From the name of a field of `CurveChoice` to the flag or cell that gave it."""

SPOT_RATE = Rate(lowest=-0.1, highest=0.5)
_TENOR = re.compile(r"([\d.,]+) ?(?:(y|yrs?|years?)|m|mths?|months?)", re.IGNORECASE)


class Maturity(Span):
    """Also as the market writes it: 6M or 10Y."""

    def parse(self, value: object, convention: Convention) -> float | None:
        if isinstance(value, str) and (tenor := _TENOR.fullmatch(value)):
            return parsing.number(tenor[1], convention.decimal) / (1 if tenor[2] else 12)
        return super().parse(value, convention)


@dataclass(frozen=True, eq=False)
class Quotes:
    """Spot rates at rising maturities, in years. Each place is where the file states the thing."""

    name: str
    place: Problem
    maturities: Floats
    rates: Floats
    date: dt.date | None = None
    date_place: Problem | None = None
    currency: str | None = None
    currency_place: Problem | None = None
    extrapolation: Extrapolation | None = None
    is_eiopas: bool = False
    with_adjustment: Floats | None = None
    """The file's own rates with the volatility adjustment, if they were asked for and it has them."""
    adjustment: float | None = None


def refusal(place: Problem, message: str) -> InputError:
    return InputError(replace(place, message=message))


def chosen(typed: str | None, names: Sequence[str], place: Problem, where: Where) -> int:
    """Which of a file's curves is meant: by its name or, failing that, by its currency."""
    listed = f"Choose from: {', '.join(dict.fromkeys(names))}."
    if typed is None:
        if len(names) > 1:
            raise refusal(place, f"this holds {len(names)} curves. Give --curve-name, or that setting. {listed}")
        return 0
    found = [n for n, name in enumerate(names) if (spelling(name) or name) == (spelling(typed) or typed)]
    if not found and (currency := currency_named(typed, countries=False)):
        found = [n for n, name in enumerate(names) if currency_named(name, countries=False) == currency]
        found = found or [n for n, name in enumerate(names) if currency_named(name) == currency]
    if len(found) > 1:
        alike = ", ".join(names[n] for n in found)
        raise refusal(place, f'"{typed}" could be any of {alike}. Name one, or rename the others.')
    if not found:
        raise refusal(
            where("name"), f'there is no curve "{typed}" in {place.place}. {suggestion(typed, names, listed)}'
        )
    return found[0]


def refuse_per_cent(raw: RawRows, column: str) -> None:
    """A whole column typed as 3.5 for 3.5% is one mistake, so it gets one message."""
    if column not in raw.cells or raw.scales.get(column, 1.0) * raw.factors.get(column, 1.0) != 1:
        return
    figures = {}
    for position, row in enumerate(raw.numbers):
        value = raw.cells[column][position]
        with suppress(CellError):
            if "%" not in str(value):
                figures[row] = parsing.number(str(value).replace(",", "."))
    high = [row for row, figure in figures.items() if abs(figure) > SPOT_RATE.highest]
    if len(high) > max(len(figures) / 2, 1):
        figure = figures[high[0]]
        message = f"the rate is {figure:g}, which means {figure * 100:g}%, and {len(high) - 1} more are as large."
        remedy = f"If they are in per cent, put % in the header, or type {figure:g}% or {figure / 100:g}."
        raise refusal(raw.locate(high[0], column), f"{message} {remedy}")
