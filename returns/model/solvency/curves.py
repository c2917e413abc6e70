"""Risk-free curves, and the rules for extrapolating and shocking them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from returns.model.vocabulary import Floats

LONGEST_MATURITY = 150

ByMaturity = Mapping[int, float]
"""Linear between the years given, and level outside them."""


class Method(StrEnum):
    SMITH_WILSON = "Smith-Wilson"
    SMOOTHING = "the 2027 method"


@dataclass(frozen=True, eq=False)
class Shocked:
    """Yearly spot rates for 1 to 150 years: as they are, and after each interest shock."""

    rates: Floats = field(repr=False)
    up: Floats = field(repr=False)
    down: Floats = field(repr=False)


@dataclass(frozen=True)
class Extrapolation:
    """`last_liquid_point` is in years. From 2027 it is the first smoothing point."""

    last_liquid_point: int
    ultimate_forward_rate: float
    convergence_point: int | None = None
    """If given, Smith-Wilson's alpha is found afresh whenever the liquid rates move. If None, it is held."""
    alpha: float | None = None
    method: Method = Method.SMITH_WILSON
    last_liquid_forward_rate: float | None = None
    """Continuously compounded. Only the 2027 method has one."""


@dataclass(frozen=True)
class Curves:
    """`adjusted` discounts the best estimate. It is `basic` unless a volatility adjustment was asked for."""

    name: str
    origin: str
    basic: Shocked
    adjusted: Shocked
    volatility_adjustment: float = 0.0
    date: dt.date | None = None
    extrapolation: Extrapolation | None = None
    """That of the basic curve, where it is known."""
    currency: str | None = None
    """The curve's own three-letter code, where its file shows one."""
    published_with_adjustment: Shocked | None = None
    """The workbook's own, where no adjustment was asked for. It is only shown."""


@dataclass(frozen=True)
class InterestRules:
    """Each is captioned in forms/solvency-rules/interest.toml."""

    method: Method
    least_alpha: float
    convergence_tolerance: float
    convergence_period: int
    earliest_convergence: int
    smoothing_alpha: float
    smoothing_alpha_by_currency: Mapping[str, float]
    liquid_forward_years: int
    rise: ByMaturity
    fall: ByMaturity
    added_rise: ByMaturity
    added_fall: ByMaturity
    least_rise: float
    floor: ByMaturity
    ultimate_rate_shock: float

    def smoothing_alpha_of(self, currency: str | None) -> float:
        return self.smoothing_alpha_by_currency.get(currency or "", self.smoothing_alpha)

    def convergence_point(self, last_liquid_point: int) -> int:
        return max(last_liquid_point + self.convergence_period, self.earliest_convergence)
