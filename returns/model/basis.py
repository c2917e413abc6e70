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

    def risen_by(self, factor: Amounts) -> "Expenses":
        per_policy = ("initial_per_policy", "renewal_per_policy", "claim_per_policy")
        return replace(self, **{name: getattr(self, name) * factor for name in per_policy})

    def after_vesting(self) -> "Expenses":
        """An annuity that vests is not sold again."""
        return replace(
            self, initial_per_policy=0.0, initial_of_premium=0.0, initial_of_benefit=0.0, renewal_from_year=1
        )


@dataclass(frozen=True)
class BeforeVesting(Mortality):
    """The mortality of a basis that has another table for after vesting.

    Deferred annuities take the improvement only once they vest. Every other policy takes it on this table.
    """


def in_deferment(mortality: Mortality) -> Mortality:
    if not isinstance(mortality, BeforeVesting):
        return mortality
    return Mortality(**vars(mortality.changed(lambda each: replace(each, improvement=None))))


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
    price_inflation: float | None = None
    paid_up_expense: float = 0.0
    """On the net premium method, for each year in which no premium is payable."""
    origin: str = field(default="", compare=False)
    stated_bonus_kind: BonusKind | None = field(default=None, compare=False)
    """None if the cell was blank, and `bonus_kind` is only a default."""

    @property
    def interest_after_vesting(self) -> float:
        return self.interest if self.vested_interest is None else self.vested_interest

    @property
    def mortality_after_vesting(self) -> Mortality:
        return self.vested_mortality or self.mortality

    @property
    def rise_in_prices(self) -> float:
        return self.price_inflation or 0.0

    @property
    def valued_expenses(self) -> Expenses:
        """The net premium method leaves expenses to the margin in the premiums, so long as there are any."""
        if self.method is not Method.NET_PREMIUM:
            return self.expenses
        return Expenses(renewal_per_policy=self.paid_up_expense, inflation=self.expenses.inflation)

    def after_vesting(self) -> "Basis":
        return replace(
            self,
            interest=self.interest_after_vesting,
            mortality=self.mortality_after_vesting,
            expenses=self.expenses.after_vesting(),
        )

    def at_later_prices(self, years: float) -> "Basis":
        rise = (1 + self.expenses.inflation) ** years
        return replace(self, expenses=self.expenses.risen_by(rise), paid_up_expense=self.paid_up_expense * rise)
