"""Measures of a profit signature: present value, return on capital, margin and payback."""

import math
from dataclasses import dataclass

import numpy as np

from returns.model.vocabulary import Floats


@dataclass(frozen=True)
class ProfitTest:
    """Each is NaN where it has no meaning, as a return on capital has none without a strain."""

    present_value: float
    return_on_capital: float
    margin: float
    payback_years: float


def profit_test(signature: Floats, premiums: Floats, discount: Floats, per_year: int) -> ProfitTest:
    """Profits fall at the ends of steps and premiums at their starts; `discount` is to each start, and to the end."""
    cumulative = np.cumsum(signature * discount[1 : len(signature) + 1])
    value_of_premiums = premiums @ discount[: len(premiums)]
    strained = np.flatnonzero(cumulative < 0)
    first_sale = np.argmax((signature != 0) | (premiums != 0))
    payback = (strained[-1] + 2 - first_sale) / per_year if len(strained) and cumulative[-1] >= 0 else math.nan
    margin = cumulative[-1] / value_of_premiums if value_of_premiums else math.nan
    return ProfitTest(cumulative[-1], internal_rate(signature, per_year), margin, payback)


def internal_rate(signature: Floats, per_year: int) -> float:
    """The yearly rate at which the profits are worth nothing, if they begin with a loss and there is just one."""
    from scipy.optimize import brentq

    years = np.arange(len(signature)) / per_year

    def worth(rate: float) -> float:
        return float(signature @ (1 + rate) ** -years)

    rates = np.concatenate([np.linspace(-0.5, 1, 151), np.linspace(1.1, 10, 90)])
    falls = np.flatnonzero(np.diff(np.sign([worth(rate) for rate in rates])))
    if len(falls) != 1 or worth(rates[-1]) >= 0:
        return math.nan
    return float(brentq(worth, rates[falls[0]], rates[falls[0] + 1]))
