"""Spot rates between and beyond the maturities given. The forward rate is constant from one maturity to the next."""

import numpy as np

from returns.model.scale import Scale
from returns.model.solvency.curves import LONGEST_MATURITY
from returns.model.vocabulary import Floats

YEARS: Floats = np.arange(1.0, LONGEST_MATURITY + 1)
_LONGEST_PROJECTION = 280


def whole_years(rates: Floats) -> Floats:
    """The maturities of yearly rates."""
    return np.arange(1.0, len(rates) + 1)


def log_growth(rates: Floats, maturities: Floats) -> Floats:
    """The logarithm of what 1 comes to, which is minus that of the discount factor."""
    return np.asarray(maturities * np.log1p(rates))


def spot_rates(growth: Floats, maturities: Floats) -> Floats:
    """The inverse of `log_growth`."""
    return np.asarray(np.expm1(growth / maturities))


def growth_at(rates: Floats, maturities: Floats, years: Floats) -> Floats:
    """`log_growth` at any times. The last forward rate holds after the last maturity."""
    times, growth = np.append(0.0, maturities), np.append(0.0, log_growth(rates, maturities))
    last_forward = (growth[-1] - growth[-2]) / (times[-1] - times[-2])
    return np.asarray(np.interp(years, times, growth) + last_forward * np.maximum(years - times[-1], 0))


def interpolated(rates: Floats, maturities: Floats, years: Floats) -> Floats:
    """Spot rates at other times. Those at the maturities themselves are kept to the last digit."""
    found = spot_rates(growth_at(rates, maturities, years), years)
    return np.where(np.isin(years, maturities), np.interp(years, maturities, rates), found)


def discount(rates: Floats, years: Floats) -> Floats:
    """Discount factors at any times, from spot rates for 1, 2, 3... years."""
    return np.asarray(np.exp(-growth_at(rates, whole_years(rates), np.asarray(years, float))))


def as_scale(rates: Floats, name: str) -> Scale:
    """From spot rates for 1, 2, 3... years to those for 1, 2, 3... months, which a projection takes."""
    months = np.arange(1, _LONGEST_PROJECTION * 12 + 1)
    return Scale(name, interpolated(rates, whole_years(rates), months / 12))
