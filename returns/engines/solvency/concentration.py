"""The charge for holding too much of one name."""

from enum import IntEnum

import numpy as np
import pandas as pd

from returns.engines.solvency.holdings import OUTSIDE_CONCENTRATION, is_single_name
from returns.model.accounts import PROPERTIES, Treatment
from returns.model.solvency.market_rules import MarketRules
from returns.model.solvency.terms import Terms
from returns.model.vocabulary import Floats


class _Exposure(IntEnum):
    """Each is a name of its own, even with one issuer."""

    ORDINARY = 0
    COVERED = 1
    GOVERNMENT = 2
    PROPERTY = 3


def concentration_falls(holdings: pd.DataFrame, terms: Terms, rules: MarketRules) -> "pd.Series[float]":
    """They add up to the charge within each ring-fenced fund, and within the rest."""
    own = holdings.assign(solvency_value=holdings["solvency_value"] * holdings["own_share"])
    counted = own[~own["treatment"].isin(OUTSIDE_CONCENTRATION)]
    fenced = [name for name, fund in terms.funds.items() if fund.ring_fenced]
    falls = pd.Series(0.0, holdings.index)
    for _, part in counted.groupby(counted["fund"].where(counted["fund"].isin(fenced), "")):
        exposed = part[is_single_name(part) & (part["solvency_value"] > 0)]
        if len(exposed):
            falls[exposed.index] = _shares_of_charge(exposed, part["solvency_value"].sum(), rules)
    return falls


def _shares_of_charge(exposed: pd.DataFrame, assets: float, rules: MarketRules) -> Floats:
    """Each name bears its square's share of the root sum of squares, and its holdings share that by value."""
    value = exposed["solvency_value"].to_numpy(float)
    steps = exposed["step"].fillna(rules.unrated_step).to_numpy(int)
    treatment = exposed["treatment"]
    kinds = np.select(
        [
            (treatment == Treatment.COVERED_BOND) & (steps < len(rules.covered_spread)),
            treatment == Treatment.OTHER_GOVERNMENT,
            treatment.isin(PROPERTIES),
        ],
        [_Exposure.COVERED, _Exposure.GOVERNMENT, _Exposure.PROPERTY],
        _Exposure.ORDINARY,
    )
    keys, name = np.unique(pd.factorize(exposed["name"])[0] * len(_Exposure) + kinds, return_inverse=True)
    exposure = np.bincount(name, value)
    mean_step = np.ceil(np.bincount(name, value * steps) / exposure - 1e-9).astype(int)
    threshold, factor = _parameters(rules)[:, keys % len(_Exposure), mean_step]
    charges = factor * np.maximum(exposure - threshold * assets, 0.0)
    total = np.sqrt(np.sum(charges**2))
    return np.asarray((charges**2 / total / exposure)[name] * value) if total else np.zeros(len(value))


def _parameters(rules: MarketRules) -> Floats:
    """The thresholds and the factors, each by kind of exposure and step."""
    thresholds, factors = table = np.empty((2, len(_Exposure), len(rules.ratings)))
    thresholds[:], factors[:] = rules.concentration_threshold, rules.concentration_factor
    thresholds[_Exposure.COVERED] = rules.covered_threshold
    factors[_Exposure.GOVERNMENT] = rules.government_concentration_factor
    thresholds[_Exposure.PROPERTY], factors[_Exposure.PROPERTY] = rules.property_threshold, rules.property_factor
    return table
