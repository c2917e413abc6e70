"""The assumptions on which policies are priced or valued."""

from dataclasses import dataclass, field, replace

from returns.model.mortality import Mortality
from returns.model.vocabulary import Amounts, BonusKind, Method


@dataclass(frozen=True)
class Expenses:
    """Amounts per policy are at the prices of the valuation date, and they alone inflate."""

    initial_per_policy: float = 0.0
    initial_of_premium: float = 0.0
    initial_of_benefit: float = 0.0
    renewal_per_policy: float = 0.0
    renewal_of_premium: float = 0.0
    renewal_of_benefit: float = 0.0
    claim_per_policy: float = 0.0
    claim_of_benefit: float = 0.0
    inflation: float = 0.0
    renewal_from_year: int = 2

    def at_outset(self, premium: Amounts, sum_assured: Amounts) -> Amounts:
        return self.initial_per_policy + self.initial_of_premium * premium + self.initial_of_benefit * sum_assured


@dataclass(frozen=True)
class BeforeVesting(Mortality):
    """The mortality of a basis that has another table for after vesting.

    Deferred annuities take the improvement only once they vest. Every other policy takes it on this table.
    """


def in_deferment(mortality: Mortality) -> Mortality:
    if not isinstance(mortality, BeforeVesting):
        return mortality
    male, female = (replace(each, improvement=None) for each in (mortality.male, mortality.female))
    return Mortality(male, female, mortality.fractional_ages)


@dataclass(frozen=True)
class Basis:
    interest: float
    mortality: Mortality
    name: str = "basis"
    method: Method = Method.NET_PREMIUM
    claim_frequency: int = 1
    woolhouse: bool = False
    vested_interest: float | None = None
    vested_mortality: Mortality | None = None
    zillmer: float = 0.0
    net_premium_cap: float | None = 1.0
    negative_reserves: bool = False
    expenses: Expenses = field(default_factory=Expenses)
    bonus_rate: float = 0.0
    bonus_kind: BonusKind = BonusKind.COMPOUND
    interim_bonus: bool = False
    surrender_floor: bool = True
    unit_growth: float | None = None
    origin: str = field(default="", compare=False)
    stated_bonus_kind: BonusKind | None = field(default=None, compare=False)
    """None if the cell was blank, and `bonus_kind` is only a default."""

    @property
    def interest_after_vesting(self) -> float:
        return self.interest if self.vested_interest is None else self.vested_interest

    @property
    def mortality_after_vesting(self) -> Mortality:
        return self.vested_mortality or self.mortality
