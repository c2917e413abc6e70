"""Risk-free curves."""

import datetime as dt
from dataclasses import dataclass, field

from returns.model.vocabulary import Floats

LONGEST_MATURITY = 150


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
    alpha: float | None = None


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
