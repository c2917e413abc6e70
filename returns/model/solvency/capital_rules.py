"""The parameters that take the losses on each risk to the capital requirements, and the limits on own funds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

Correlations: TypeAlias = Mapping[str, Mapping[str, float]]
"""Each pair of risks stands once, under either of them. A pair that is not there is uncorrelated."""


class DeviationBand(NamedTuple):
    """Type 1 default costs `multiple` standard deviations, while one is at most `up_to` of the total exposed."""

    up_to: float
    multiple: float


class RatioProbability(NamedTuple):
    solvency_ratio: float
    probability: float


@dataclass(frozen=True)
class CapitalRules:
    """Each field has its caption and source in forms/solvency-rules/capital.toml."""

    module_correlations: Correlations
    life_correlations: Correlations
    market_correlations: Correlations
    interest_up_correlations: Mapping[str, float]
    interest_down_correlations: Mapping[str, float]
    equity_correlation: float
    default_correlation: float
    intangibles: float

    default_by_step: Sequence[float]
    default_by_solvency_ratio: Sequence[RatioProbability]
    default_of_unrated_bank: float
    default_of_unrated: float
    reinsurance_lost: float
    mitigation_counted: float
    collateral_counted: float
    default_variance: tuple[float, float, float]
    deviation_bands: Sequence[DeviationBand]
    overdue_receivables: float
    other_receivables: float
    expected_default_lost: float

    operational_premiums: float
    operational_growth: float
    operational_provisions: float
    operational_cap: float
    operational_linked_expenses: float

    cost_of_capital: float
    taper: float
    taper_floor: float

    restricted_limit: float
    lower_tiers_limit: float
    tier_three_limit: float
    tier_two_limit_for_mcr: float

    mcr_guaranteed: float
    mcr_discretionary: float
    mcr_linked: float
    mcr_other: float
    mcr_capital_at_risk: float
    mcr_floor: float
    mcr_cap: float
    absolute_floor: float
