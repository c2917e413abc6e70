"""Rates of mortality by policy year, and survival within a year.

These are plain functions that the kernel also compiles, so they keep to what Numba understands.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from returns.actuarial.status import Life
from returns.compiled import compilable
from returns.model.mortality import Improvement, Mortality
from returns.model.vocabulary import Floats, FractionalAges

UNIFORM, CONSTANT_FORCE, BALDUCCI = range(3)
ASSUMPTIONS = {
    FractionalAges.UNIFORM: UNIFORM,
    FractionalAges.CONSTANT_FORCE: CONSTANT_FORCE,
    FractionalAges.BALDUCCI: BALDUCCI,
}

Rate = TypeVar("Rate", float, Floats)


class RatedLives(NamedTuple):
    """Lives with their tables, which are in the order of `Mortality.tables`. The rest hold one entry a life."""

    rates: Floats
    log_improvement: Floats
    """By table, age and year, the logarithm of what the rate has been multiplied by. With no improvement, empty."""
    table: NDArray[np.int64]
    rated_entry_age: Floats
    years_of_improvement: Floats
    """At entry, from the first year of `log_improvement`."""
    multiple: Floats
    years_selected: Floats


def rated_lives(mortality: Mortality, life: Life, shape: tuple[int, ...]) -> RatedLives:
    """The life's figures are broadcast to the shape, and then flattened."""
    rates, log_improvement, rating, first_year = _tables(mortality)
    table = np.add(life.female, 2 * np.asarray(life.smoker, np.int64), dtype=np.int64)
    age, years = life.entry_age + life.age_rating + rating[table], life.entry_year - first_year[table]
    figures = (flattened(each, shape) for each in (age, years, 1 + life.extra_mortality, life.years_selected))
    return RatedLives(rates, log_improvement, flattened(table, shape, np.int64), *figures)


def flattened(figure: ArrayLike, shape: tuple[int, ...], dtype: type = np.float64) -> NDArray[Any]:
    filled: NDArray[Any] = np.empty(shape, dtype)
    filled[...] = figure
    return filled.ravel()


@lru_cache(maxsize=256)
def _tables(mortality: Mortality) -> tuple[Floats, Floats, Floats, Floats]:
    """Every block of lives on this mortality shares them. The last age's rates are all 1."""
    tables = mortality.tables
    ages = max(each.table.last_age for each in tables) + 1
    durations = max(each.table.select_period if each.select else 0 for each in tables) + 1
    years = max((each.improvement.rates[0].size + 1 for each in tables if each.improvement), default=0)
    rates, log_improvement = np.ones((len(tables), ages, durations)), np.zeros((len(tables), ages, years))
    first_year = np.zeros(len(tables))
    for number, each in enumerate(tables):
        table = each.table
        columns = np.minimum(np.arange(durations), table.select_period) if each.select else np.full(durations, -1)
        rates[number, : table.last_age] = np.minimum(each.proportion * table.rates[:-1, columns], 1)
        if each.improvement:
            first_year[number], log_improvement[number] = _accumulated(each.improvement, ages, years)
    return rates, log_improvement, np.array([each.rating for each in tables]), first_year


def _accumulated(improvement: Improvement, ages: int, years: int) -> tuple[float, Floats]:
    """A calendar year, and the logarithm of the improvement from the base year to it and to each that follows."""
    falls = improvement.rates.reshape(len(improvement.rates), -1)
    falls = falls.take(np.arange(ages), axis=0, mode="clip").take(np.arange(years - 1), axis=1, mode="clip")
    totals = np.pad(np.log1p(-falls).cumsum(axis=1), ((0, 0), (1, 0)))
    start = improvement.base_year if improvement.first_year is None else improvement.first_year - 1
    return start, totals - np.array([[between_years(row, improvement.base_year - start)] for row in totals])


@compilable
def between_years(totals: Floats, years: float) -> float:
    """In a straight line, which runs on beyond either end."""
    year = min(max(math.floor(years), 0), len(totals) - 2)
    return float(totals[year] + (years - year) * (totals[year + 1] - totals[year]))


@compilable
def survive(q: Rate, part: Rate, assumption: int) -> Rate:
    """The chance of living through the first `part` of a year whose rate of mortality is q."""
    if assumption == UNIFORM:
        return 1 - part * q
    # The other two break down at q = 1, so deaths in a table's closing year are always uniform.
    closing = part * (q >= 1)
    q = q * (q < 1)
    if assumption == CONSTANT_FORCE:
        return (1 - q) ** part - closing  # type: ignore[no-any-return]
    return (1 - q) / (1 - q + part * q) - closing


def force_of_mortality(q: float, part: float, assumption: int) -> float:
    """The force at `part` of the way through a year whose rate is q."""
    if assumption == UNIFORM or q >= 1:
        return q / (1 - part * q)
    return -math.log1p(-q) if assumption == CONSTANT_FORCE else q / (1 - q + part * q)


@compilable
def policy_year_rates(lives: RatedLives, life: int, first_year: int, years: int, assumption: int) -> Floats:
    """One life's rates for `years` policy years, counted from 0. An age below the table gives NaN."""
    rates = np.empty(years)
    write_rates(rates, lives, life, first_year, years, assumption)
    return rates


@compilable
def write_rates(rates: Floats, lives: RatedLives, life: int, first_year: int, years: int, assumption: int) -> None:
    """The same, into the start of an array that serves one life after another."""
    table, last_age, ultimate = lives.table[life], lives.rates.shape[1] - 1, lives.rates.shape[2] - 1
    whole_age, selected = math.floor(lives.rated_entry_age[life]), int(lives.years_selected[life])
    fraction, multiple = lives.rated_entry_age[life] - whole_age, lives.multiple[life]
    rows, improvement = lives.rates[table], lives.log_improvement[table]
    improves, since = improvement.shape[1] > 0, lives.years_of_improvement[life]
    for year in range(first_year, first_year + years):
        age, next_age = min(max(whole_age + year, 0), last_age), min(max(whole_age + year + 1, 0), last_age)
        column = min(year + selected, ultimate)
        q = adjusted(rows[age, column], multiple * (improved(improvement, age, since + year) if improves else 1.0))
        if fraction > 0:
            factor = multiple * (improved(improvement, next_age, since + year) if improves else 1.0)
            q = straddling(q, adjusted(rows[next_age, column], factor), fraction, assumption)
        rates[year - first_year] = q if whole_age + year >= 0 else math.nan


@compilable
def improved(log_improvement: Floats, age: int, years: float) -> float:
    return math.nan if math.isnan(years) else math.exp(between_years(log_improvement[age], years))


@compilable
def adjusted(q: float, factor: float) -> float:
    """A table's closing rate of 1 stays so, and no rate passes 1."""
    return 1.0 if q >= 1 or q * factor > 1 else q * factor


@compilable
def straddling(q: float, q_next: float, fraction: float, assumption: int) -> float:
    """The rate for a year that starts `fraction` of the way through one year of age, and ends in the next."""
    return 1 - (1 - q) * survive(q_next, fraction, assumption) / survive(q, fraction, assumption)
