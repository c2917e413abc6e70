"""The sizes of the market stresses, other than those of interest."""

from dataclasses import dataclass
from typing import TypeAlias

Bands: TypeAlias = tuple[tuple[float, float], ...]
"""For each band of duration, the fall at its start and the further fall for each year."""


@dataclass(frozen=True)
class MarketRules:
    """A tuple that is by step starts at step 0."""

    ratings: tuple[str, ...]
    equity_type_1: float
    equity_type_2: float
    strategic_equity: float
    long_term_equity: float
    infrastructure_project: float
    infrastructure_project_adjustment: float
    infrastructure_company: float
    infrastructure_company_adjustment: float
    symmetric_adjustment_limit: float
    property: float
    currency: float
    exempt_currencies: tuple[str, ...]
    exempt_issuers: tuple[str, ...]
    spread_bands: tuple[float, ...]
    least_duration: float
    spread: tuple[Bands, ...]
    unrated_spread: Bands
    government_spread: tuple[Bands, ...]
    covered_spread: tuple[Bands, ...]
    """Covered bonds of later steps are treated as any other bond, for concentration too."""
    concentration_threshold: tuple[float, ...]
    concentration_factor: tuple[float, ...]
    government_concentration_factor: tuple[float, ...]
    unrated_step: int
    covered_threshold: float
    property_threshold: float
    property_factor: float
    mortgage_collateral: float
    mortgage_floor: float
    matching_is_ring_fenced: bool

    def steps(self) -> dict[str, int]:
        """The credit quality step of each rating."""
        return {rating: step for step, rating in enumerate(self.ratings)}
