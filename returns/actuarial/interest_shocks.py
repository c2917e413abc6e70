"""The standard formula's interest shocks, and a move in the market."""

from dataclasses import replace

import numpy as np

from returns.actuarial.curves import YEARS
from returns.actuarial.extrapolation import following, shifted, terms_after
from returns.model.solvency.curves import ByMaturity, Curves, Extrapolation, InterestRules, Method, Shocked
from returns.model.vocabulary import Floats


def shocked(rates: Floats, terms: Extrapolation | None, rules: InterestRules, currency: str | None = None) -> Shocked:
    """The basic curve. From 2027 its tail is extrapolated again, which needs `terms`."""
    rise, fall = _each_year(rules.rise), _each_year(rules.fall)
    if rules.method is Method.SMITH_WILSON:
        up = rates + np.maximum(rules.least_rise, rise * np.abs(rates))
        return Shocked(rates, up, down=np.where(rates < 0, rates, rates * (1 - fall)))
    up = rates * (1 + rise) + _each_year(rules.added_rise)
    down = np.maximum(rates * (1 - fall) - _each_year(rules.added_fall), _each_year(rules.floor))
    if terms is None:
        return Shocked(rates, up, down)
    if terms.method is not Method.SMOOTHING:
        terms = replace(
            terms, method=Method.SMOOTHING, alpha=rules.smoothing_alpha_of(currency), convergence_point=None
        )
    return Shocked(
        rates,
        up=following(rates, up, terms, rules, rules.ultimate_rate_shock),
        down=following(rates, down, terms, rules, -rules.ultimate_rate_shock),
    )


def with_adjustment(basic: Shocked, adjusted: Floats) -> Shocked:
    """The volatility adjustment is not shocked: each maturity's gap is added back."""
    gap = adjusted - basic.rates
    return Shocked(adjusted, basic.up + gap, basic.down + gap) if gap.any() else basic


def moved(curves: Curves, shift: float, rules: InterestRules) -> Curves:
    """After a parallel shift in market rates, with fresh shocks. The ultimate forward rate stays where it is."""
    terms = curves.extrapolation
    rates = shifted(curves.basic.rates, shift, terms, rules)
    adjusted = shifted(curves.adjusted.rates, shift, terms, rules)
    if terms is not None:
        terms = terms_after(curves.basic.rates, rates, terms, rules)
    basic = shocked(rates, terms, rules, curves.currency)
    return replace(curves, basic=basic, adjusted=with_adjustment(basic, adjusted), extrapolation=terms)


def _each_year(table: ByMaturity) -> Floats:
    maturities = sorted(table)
    return np.asarray(np.interp(YEARS, maturities, [table[each] for each in maturities]))
