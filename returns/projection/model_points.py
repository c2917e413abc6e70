"""Groups a large portfolio into model points (Bunch 7)."""

import numpy as np
import pandas as pd

from returns.model.office import term_of
from returns.model.policy import OPTIONAL_TERMS

_ALIKE = [
    "class", "basis", "type", "lives", "with_profits", "female", "second_female", "term", "premium_term", "frequency",
    "annuity_frequency", "in_arrears", "guarantee", "escalation", "reversion", "loan_rate", "reinsured",
]  # fmt: skip
_AMOUNTS = ["sum_assured", "bonus", "premium", "guaranteed_value", "unit_value", "capital_value", "asset_share"]
_OPTIONAL_AMOUNTS = ("stated_net_premium", "premiums_paid")
_AVERAGED = ["entry_age", "second_entry_age", "duration", "entry_year", "cash_per_annuity"]


def model_points(policies: pd.DataFrame, age_band: int) -> pd.DataFrame:
    """One point for like policies in the same policy year and band of ages at entry.

    Numbers and total amounts are kept. Ages and durations are averaged by size of benefit.
    """
    policies = policies[policies["count"] > 0]
    bands = [
        policies["entry_age"] // age_band,
        policies["second_entry_age"] // age_band,
        np.ceil(policies["duration"]),
        policies["premium"] > 0,
        policies["asset_share"].isna(),
    ]
    optional = [name for name in OPTIONAL_TERMS if name in policies]
    amounts = _AMOUNTS + [name for name in optional if name in _OPTIONAL_AMOUNTS]
    alike = _ALIKE + [name for name in optional if name not in _OPTIONAL_AMOUNTS]
    keys = [*(policies[name] for name in alike), *bands, term_of(policies, "stated_net_premium").isna()]
    point = policies.groupby(keys, observed=True, dropna=False).ngroup()

    def mean(columns: list[str], weights: "pd.Series[float]") -> pd.DataFrame:
        totals = policies[columns].mul(weights, axis=0).groupby(point).sum(min_count=1)
        return totals.div(weights.groupby(point).sum(), axis=0)

    size = policies[["sum_assured", "bonus", "unit_value", "capital_value"]].sum(axis=1).clip(lower=1)
    points = policies[alike].groupby(point).first().assign(count=policies["count"].groupby(point).sum())
    points = points.join([mean(amounts, policies["count"]), mean(_AVERAGED, policies["count"] * size)])
    return points.assign(policy_id=[f"point {number + 1}" for number in range(len(points))])
