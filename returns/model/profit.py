"""The judgements behind the profit methods."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from returns.model.scale import Scale


class ProfitMethod(StrEnum):
    STATUTORY = "statutory"
    EMBEDDED = "embedded value"
    ACCRUALS = "accruals"
    EARNED = "earned"


class Approach(StrEnum):
    PROVISIONS = "provisions"
    CURRENT_PRICE = "current price"


@dataclass(frozen=True)
class ProfitTerms:
    """For one class. With no `approach`, annuities take the current price and the rest take provisions."""

    mortality_margin: float = 0.0
    withdrawal_margin: float = 0.0
    expense_margin: float = 0.0
    investment_margin: float = 0.0
    approach: Approach | None = None
    price_loading: float = 0.0
    price_margin: float = 0.0
    a_date: float | None = None
    ormac_prudence: float = 1.0
    ormac_profit: bool = True
    acquisition_loading: float = 0.0
    recovery_years: float = 3.0

    @property
    def young_years(self) -> float:
        """The duration by which the 'A' date has passed, and acquisition costs have been written off."""
        return max(self.recovery_years, self.a_date or 0.0)


@dataclass(frozen=True)
class ProfitBasis:
    """With no `risk_discount_rate`, the embedded value is at the earned rate."""

    risk_discount_rate: float | None = None
    opening_risk_discount_rate: float | None = None
    risk_margins: float = 0.0
    solvency_cost: bool = True
    tax_on_profits: float = 0.0
    injections_are_capital: bool = False
    smoothing_years: float = 1.0
    opening_deferred_gains: float = 0.0
    goodwill_multiple: float = 0.0
    past_returns: Scale | None = None
    first_past_year: int = 0
    method: ProfitMethod = ProfitMethod.EARNED
    terms: Mapping[str, ProfitTerms] = field(default_factory=dict)

    @property
    def charges_for_margin(self) -> bool:
        """At the earned rate, holding the solvency margin costs nothing."""
        return self.solvency_cost and self.risk_discount_rate is not None
