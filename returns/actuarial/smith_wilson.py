"""The Smith-Wilson curve: through the liquid prices, with a forward rate that tends to the ultimate one."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from returns.actuarial.curves import log_growth, spot_rates
from returns.errors import InputError
from returns.model.solvency.curves import InterestRules
from returns.model.vocabulary import Floats

GREATEST_ALPHA = 1.0
_ALPHAS_TRIED = 96


class NoFitError(InputError):
    def __init__(self, why: str) -> None:
        remedy = "Check the last liquid rates and the ultimate forward rate, or give another alpha."
        super().__init__(f"Smith-Wilson cannot extrapolate this curve: {why}. {remedy}")


def wilson(times: Floats, terms: Floats, alpha: float) -> Floats:
    """H(t, u), with a row for each time."""
    shorter, longer = np.minimum.outer(times, terms), np.maximum.outer(times, terms)
    return np.asarray(alpha * shorter - np.exp(-alpha * longer) * np.sinh(alpha * shorter))


@dataclass(frozen=True, eq=False)
class SmithWilson:
    """`weights` is EIOPA's vector Qb, with an entry for each liquid term."""

    terms: Floats
    weights: Floats
    ultimate_forward_rate: float
    alpha: float

    @classmethod
    def through(cls, rates: Floats, terms: Floats, ultimate_forward_rate: float, alpha: float) -> "SmithWilson":
        excess = np.expm1(terms * np.log1p(ultimate_forward_rate) - log_growth(rates, terms))
        weights = np.asarray(np.linalg.solve(wilson(terms, terms, alpha), excess), float)
        return cls(terms, weights, ultimate_forward_rate, alpha)

    def relative_prices(self, times: Floats) -> Floats:
        """As multiples of the prices at the ultimate rate."""
        return np.asarray(1 + wilson(times, self.terms, self.alpha) @ self.weights)

    def rates(self, times: Floats) -> Floats:
        relative = self.relative_prices(times)
        if (relative <= 0).any():
            raise NoFitError(f"the discount factor at {times[relative <= 0][0]:g} years is not positive")
        return spot_rates(times * np.log1p(self.ultimate_forward_rate) - np.log(relative), times)

    def forward_gap(self, time: float) -> float:
        """How far the forward intensity is from the ultimate one, at a time past the last term."""
        slope = self.alpha * np.exp(-self.alpha * time) * np.sinh(self.alpha * self.terms) @ self.weights
        return float(abs(slope / self.relative_prices(np.array([time]))[0]))


def converging_alpha(
    rates: Floats, terms: Floats, ultimate_forward_rate: float, convergence_point: int, rules: InterestRules
) -> float:
    """The least that brings the forward intensity close enough to the ultimate one by the convergence point."""

    def excess_gap(alpha: float) -> float:
        curve = SmithWilson.through(rates, terms, ultimate_forward_rate, alpha)
        return curve.forward_gap(convergence_point) - rules.convergence_tolerance

    # The gap need not fall steadily as alpha rises, so the first crossing is bracketed before it is solved for.
    too_low = None
    for alpha in np.linspace(rules.least_alpha, GREATEST_ALPHA, _ALPHAS_TRIED).tolist():
        if excess_gap(alpha) <= 0:
            return float(alpha if too_low is None else brentq(excess_gap, too_low, alpha, xtol=1e-12))
        too_low = alpha
    raise NoFitError(f"no alpha up to {GREATEST_ALPHA:g} makes it converge by {convergence_point} years")
