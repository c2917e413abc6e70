"""A curve past its last liquid point, and how that tail follows a change in the liquid rates."""

from dataclasses import replace

import numpy as np

from returns.actuarial.curves import YEARS, growth_at, interpolated, log_growth, spot_rates
from returns.actuarial.smith_wilson import SmithWilson, converging_alpha
from returns.model.solvency.curves import Extrapolation, InterestRules, Method
from returns.model.vocabulary import Floats


def extrapolated(
    rates: Floats, maturities: Floats, terms: Extrapolation, rules: InterestRules
) -> tuple[Floats, Extrapolation]:
    """Rates for 1 to 150 years from those up to the last liquid point, and the terms with any blanks filled."""
    point, ultimate = terms.last_liquid_point, terms.ultimate_forward_rate
    liquid = np.append(maturities[maturities < point], point)
    quoted = interpolated(rates, maturities, liquid)
    alpha = terms.alpha
    if terms.method is Method.SMOOTHING:
        forward = terms.last_liquid_forward_rate
        if forward is None:
            forward = last_liquid_forward(quoted, liquid, rules.liquid_forward_years)
        alpha = rules.smoothing_alpha if alpha is None else alpha
        curve = smoothed(interpolated(quoted, liquid, YEARS[:point]), forward, ultimate, alpha)
        return curve, replace(terms, alpha=alpha, last_liquid_forward_rate=forward)
    if alpha is None:
        terms = replace(terms, convergence_point=(end := terms.convergence_point or rules.convergence_point(point)))
        alpha = converging_alpha(quoted, liquid, ultimate, end, rules)
    curve = SmithWilson.through(quoted, liquid, ultimate, alpha).rates(YEARS)
    curve[np.isin(YEARS, liquid)] = quoted[np.isin(liquid, YEARS)]
    return curve, replace(terms, alpha=alpha)


def last_liquid_forward(rates: Floats, maturities: Floats, years: int) -> float:
    """The continuous forward rate over the last few years."""
    span = np.array([max(maturities[-1] - years, 0), maturities[-1]])
    return float(np.diff(growth_at(rates, maturities, span))[0] / np.diff(span)[0])


def smoothed(liquid: Floats, liquid_forward: float, ultimate_forward_rate: float, alpha: float) -> Floats:
    """The 2027 method, from yearly rates up to the first smoothing point."""
    point, ultimate = len(liquid), np.log1p(ultimate_forward_rate)
    beyond = YEARS[point:] - point
    forward = ultimate + (liquid_forward - ultimate) * (1 - np.exp(-alpha * beyond)) / (alpha * beyond)
    return np.append(liquid, spot_rates(point * np.log1p(liquid[-1]) + beyond * forward, YEARS[point:]))


def continued(given: Floats, extrapolation: Floats) -> Floats:
    """Yearly rates as far as they go, and then the forward rates of the other curve."""
    last, growth = len(given), log_growth(extrapolation, YEARS)
    tail = last * np.log1p(given[-1]) + growth[last:] - growth[last - 1]
    return np.append(given, spot_rates(tail, YEARS[last:]))


def following(
    rates: Floats, changed: Floats, terms: Extrapolation, rules: InterestRules, ultimate_change: float = 0.0
) -> Floats:
    """`changed` up to the last liquid point. After it, `rates` moved by as much as extrapolating again moves them.

    A published tail was fitted to unrounded rates, so a refit alone would move it even if nothing else had changed.
    """
    point, before = terms.last_liquid_point, _to_refit(terms)
    after = replace(before, ultimate_forward_rate=terms.ultimate_forward_rate + ultimate_change)
    old, _ = extrapolated(rates, YEARS, before, rules)
    new, _ = extrapolated(changed, YEARS, after, rules)
    return np.append(changed[:point], (rates + (1 + rates) * (new - old) / (1 + old))[point:])


def shifted(rates: Floats, shift: float, terms: Extrapolation | None, rules: InterestRules) -> Floats:
    """After an addition to the liquid rates, which is to all of them if the extrapolation is not known."""
    return rates + shift if terms is None else following(rates, rates + shift, terms, rules)


def terms_after(rates: Floats, changed: Floats, terms: Extrapolation, rules: InterestRules) -> Extrapolation:
    """With the alpha or the last liquid forward rate that the changed curve has."""
    old, new = (extrapolated(each, YEARS, _to_refit(terms), rules)[1] for each in (rates, changed))
    stated, before, after = (each.last_liquid_forward_rate for each in (terms, old, new))
    if stated is None or before is None or after is None:
        return replace(new, last_liquid_forward_rate=None)
    return replace(new, last_liquid_forward_rate=stated + after - before)


def _to_refit(terms: Extrapolation) -> Extrapolation:
    """Without what depends on the liquid rates."""
    return replace(terms, alpha=None if terms.convergence_point else terms.alpha, last_liquid_forward_rate=None)
