"""Rates of mortality by policy year, and survival within a year.

These are plain functions that the kernel also compiles, so they keep to what Numba understands.
"""

import math
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from returns.compiled import compilable
from returns.model.mortality import Mortality
from returns.model.vocabulary import Floats, FractionalAges

UNIFORM, CONSTANT_FORCE, BALDUCCI = range(3)
ASSUMPTIONS = {
    FractionalAges.UNIFORM: UNIFORM,
    FractionalAges.CONSTANT_FORCE: CONSTANT_FORCE,
    FractionalAges.BALDUCCI: BALDUCCI,
}

Rate = TypeVar("Rate", float, Floats)


class RatedLives(NamedTuple):
    """Lives with their tables. The tables are indexed by sex first; the rest hold one entry a life."""

    rates: Floats
    improvement: Floats
    """By age, what a year's improvement multiplies the rate by."""
    log_improvement: Floats
    sex: NDArray[np.int64]
    rated_entry_age: Floats
    years_since_base: Floats


def rated_lives(mortality: Mortality, entry_age: Floats, female: NDArray[np.bool_], entry_year: Floats) -> RatedLives:
    rates, improvement, log_improvement, rating, base_year = _tables_by_sex(mortality)
    sex = female.astype(np.int64)
    return RatedLives(rates, improvement, log_improvement, sex, entry_age + rating[sex], entry_year - base_year[sex])


@lru_cache(maxsize=256)
def _tables_by_sex(mortality: Mortality) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Every block of lives on this mortality shares them. The last age's rates are all 1."""
    sexes = (mortality.male, mortality.female)
    ages = max(each.table.last_age for each in sexes) + 1
    durations = max(each.table.select_period if each.select else 0 for each in sexes) + 1
    rates, log_improvement, base_year = np.ones((2, ages, durations)), np.zeros((2, ages)), np.zeros(2)
    for sex, each in enumerate(sexes):
        table = each.table
        columns = np.minimum(np.arange(durations), table.select_period) if each.select else np.full(durations, -1)
        rates[sex, : table.last_age] = np.minimum(each.proportion * table.rates[:-1, columns], 1)
        if each.improvement:
            falls = each.improvement.rates
            log_improvement[sex] = np.log1p(-falls[np.minimum(np.arange(ages), len(falls) - 1)])
            base_year[sex] = each.improvement.base_year
    return rates, np.exp(log_improvement), log_improvement, np.array([each.rating for each in sexes]), base_year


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
    table, improvement, log_improvement = lives.rates, lives.improvement, lives.log_improvement
    sex, since_base = lives.sex[life], lives.years_since_base[life]
    last_age, ultimate = table.shape[1] - 1, table.shape[2] - 1
    whole_age = math.floor(lives.rated_entry_age[life])
    fraction = lives.rated_entry_age[life] - whole_age
    age = min(max(whole_age + first_year, 0), last_age)
    factor = improvement_over(since_base + first_year, log_improvement[sex, age])
    for year in range(first_year, first_year + years):
        next_age, column = min(max(whole_age + year + 1, 0), last_age), min(year, ultimate)
        next_factor = factor
        if log_improvement[sex, next_age] != log_improvement[sex, age]:
            next_factor = improvement_over(since_base + year, log_improvement[sex, next_age])
        q = improved(table[sex, age, column], factor)
        if fraction > 0:
            q = straddling(q, improved(table[sex, next_age, column], next_factor), fraction, assumption)
        rates[year - first_year] = q if whole_age + year >= 0 else math.nan
        age, factor = next_age, next_factor * improvement[sex, next_age]


@compilable
def improvement_over(years: float, log_improvement: float) -> float:
    """With no improvement the years need not be known."""
    return math.exp(log_improvement * years) if log_improvement != 0 else 1.0


@compilable
def improved(q: float, factor: float) -> float:
    """A table's closing rate of 1 does not improve, and no rate passes 1."""
    return 1.0 if q >= 1 or q * factor > 1 else q * factor


@compilable
def straddling(q: float, q_next: float, fraction: float, assumption: int) -> float:
    """The rate for a year that starts `fraction` of the way through one year of age, and ends in the next."""
    return 1 - (1 - q) * survive(q_next, fraction, assumption) / survive(q, fraction, assumption)
