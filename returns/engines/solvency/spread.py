"""The spread charge on bonds, loans and term deposits."""

import numpy as np
import pandas as pd

from returns.model.accounts import Treatment
from returns.model.solvency.market_rules import Bands, MarketRules
from returns.model.vocabulary import Floats


def spread_stress(duration: Floats, bands: Bands, rules: MarketRules) -> Floats:
    """The share of value lost. A band includes its upper end."""
    duration, starts = np.maximum(duration, rules.least_duration), np.array(rules.spread_bands)
    band = np.searchsorted(starts, duration, side="left") - 1
    at_start, each_year = np.array(bands)[band].T
    return np.asarray(np.minimum(at_start + each_year * (duration - starts[band]), 1.0))


def spread_falls(holdings: pd.DataFrame, rules: MarketRules) -> "pd.Series[float]":
    bearing = holdings[holdings["bears_spread"]]
    stress = pd.Series(0.0, holdings.index)
    for _, alike in bearing.groupby(["treatment", "step"], dropna=False):
        treatment, step = alike["treatment"].iloc[0], alike["step"].iloc[0]
        bands = _bands(treatment, None if pd.isna(step) else int(step), rules)
        stress[alike.index] = spread_stress(alike["duration"].to_numpy(float), bands, rules)
    return stress * holdings["solvency_value"]


def _bands(treatment: str, step: int | None, rules: MarketRules) -> Bands:
    if step is None:
        return rules.unrated_spread
    if treatment == Treatment.OTHER_GOVERNMENT:
        return rules.government_spread[step]
    if treatment == Treatment.COVERED_BOND and step < len(rules.covered_spread):
        return rules.covered_spread[step]
    return rules.spread[step]
