"""A weighted sample of the policies, whose best estimate and stresses add up to those of them all."""

import numpy as np
import pandas as pd

from returns.model.vocabulary import Floats

_FEWEST = 40
"""From each class and linked fund: enough for the weights to meet every total."""


def weighted_sample(policies: pd.DataFrame, figures: pd.DataFrame, points: int) -> pd.DataFrame:
    """About so many rows, with their counts raised. `figures` has, for each row, the amounts whose totals are kept."""
    held, multiples = policies[["unit_value", "capital_value", "asset_share"]], np.zeros(len(policies))
    strata = policies.groupby(["class", "linked_fund"], observed=True, dropna=False, sort=False).ngroup().to_numpy()
    order = np.lexsort((policies["entry_age"] + policies["duration"], policies["term"] - policies["duration"]))
    for stratum in np.unique(strata):
        rows = order[strata[order] == stratum]
        own = held.iloc[rows].fillna(0.0).mul(policies["count"].iloc[rows], axis=0)
        amounts = np.hstack([figures.iloc[rows].to_numpy(float), own.to_numpy()])
        each = max(points // (strata.max() + 1), _FEWEST)
        # Guarantees bite unevenly, so policies with asset shares need more.
        multiples[rows] = sample_multiples(amounts, 2 * each if own["asset_share"].any() else each)
    chosen = policies[multiples > 0]
    return chosen.assign(count=chosen["count"] * multiples[multiples > 0])


def sample_multiples(amounts: Floats, points: int) -> Floats:
    """Rows are taken at even steps through their running size, so the largest are always taken."""
    totals = np.abs(amounts).sum(axis=0)
    if len(amounts) <= points or not totals.any():
        return np.ones(len(amounts))
    shares = amounts[:, totals > 0] / totals[totals > 0]
    size = np.abs(shares).mean(axis=1)
    chances = np.minimum(points * size, 1.0)
    taken = np.diff(np.floor(0.5 + np.cumsum(chances)), prepend=0.0) > 0
    multiples = np.zeros(len(amounts))
    multiples[taken] = _raked(1 / chances[taken], shares[taken], shares.sum(axis=0))
    # Where no weights meet the totals, a larger sample is taken.
    met = np.allclose(multiples @ shares, shares.sum(axis=0), atol=1e-7)
    return multiples if met else sample_multiples(amounts, 2 * points)


def _raked(weights: Floats, amounts: Floats, totals: Floats) -> Floats:
    """The nearest positive weights that give the totals, by Newton's method (Deville and Särndal, 1992, section 2)."""
    for _ in range(30):
        step = np.linalg.lstsq((amounts.T * weights) @ amounts, totals - weights @ amounts, rcond=1e-12)[0]
        weights = weights * np.exp(np.clip(amounts @ step, -1.0, 1.0))
    return weights
