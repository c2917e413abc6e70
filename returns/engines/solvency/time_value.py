"""The time value of with-profits guarantees: the mean over risk-neutral scenarios, less the central run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from returns.model.office import YearEnd
from returns.model.solvency.scenarios import AssetMix, MarketState, ScenarioPlan
from returns.model.vocabulary import Floats
from returns.projection.runner import Assumptions


@dataclass(frozen=True)
class TimeValue:
    """Every with-profits class is in each mapping. `by_class` is before reinsurance, and `stressed` after it."""

    by_class: Mapping[str, float]
    ceded_by_class: Mapping[str, float]
    transfers_by_class: Mapping[str, float]
    stressed: Mapping[str, Mapping[str, float]]
    sampling_error: float
    grouping_error: float
    martingale: pd.DataFrame
    scenarios: int
    points: int
    warnings: Sequence[str] = ()


def time_value(
    year_end: YearEnd,
    assumptions: Assumptions,
    rates: Floats,
    mixes: Mapping[str, AssetMix],
    plan: ScenarioPlan,
    stresses: Mapping[str, MarketState],
    central: Mapping[str, float],
) -> TimeValue:
    raise NotImplementedError
