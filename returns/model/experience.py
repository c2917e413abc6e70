"""What is expected to happen: the assumptions of a projection."""

from dataclasses import dataclass, field, replace

from returns.model.basis import Basis, Expenses
from returns.model.mortality import Mortality
from returns.model.scale import NIL, ONE, Scale
from returns.model.vocabulary import Amounts, BonusKind


@dataclass(frozen=True)
class Overheads:
    """Shared equally among the policies in force. After `fixed_for` years they run off with the policies."""

    yearly: float = 0.0
    fixed_for: float = 0.0
    per_policy: Amounts = 0.0
    """At the valuation date."""
    concentration: Scale = ONE
    """By month from that date, the rise in each policy's share as the others leave."""


@dataclass(frozen=True)
class Experience:
    """`interest`, which is gross, and `price_inflation` are spot rates by time from the valuation date.

    The other scales run by policy duration.
    """

    interest: Scale
    mortality: Mortality
    name: str = "experience"
    tax_rate: float = 0.0
    expense_relief: float = 0.0
    unit_growth: float | None = None
    withdrawals: Scale = NIL
    deaths_first: bool = True
    claims_at_start: bool = False
    expenses: Expenses = field(default_factory=Expenses)
    premium_expenses_inflate: bool = False
    commission: Scale = NIL
    bonus_rate: float = 0.0
    bonus_kind: BonusKind = BonusKind.COMPOUND
    interim_bonus: bool = False
    reserve_accrues_bonus: bool = False
    terminal_bonus: Scale = NIL
    maturity_bonus: Scale = NIL
    asset_share_paid: Scale = NIL
    stated_bonus_kind: BonusKind | None = None
    """None if the cell was blank, and `bonus_kind` is only a default."""
    vested_mortality: Mortality | None = None
    cash_take_up: float | None = None
    """With none, each policy takes whichever costs more on its valuation basis."""
    paid_up: Scale = NIL
    price_inflation: Scale | None = None
    expenses_follow_prices: bool = False
    investment_expenses: float = 0.0
    overheads: Overheads = Overheads()
    asset_share_on_death: bool = False
    """Whether a policy that never matures is paid its asset share when it ends."""

    @property
    def expense_inflation(self) -> float:
        """Over the coming year."""
        return self._rise_in_expenses(1.0) - 1

    def _rise_in_expenses(self, years: float) -> float:
        prices = self.price_inflation.growth(years) if self.expenses_follow_prices and self.price_inflation else 1.0
        return float((1 + self.expenses.inflation) ** years * prices)

    def after_vesting(self) -> "Experience":
        mortality = self.vested_mortality or self.mortality
        return replace(self, mortality=mortality, expenses=self.expenses.after_vesting())

    def rolled_forward(self, years: float) -> "Experience":
        """The same assumptions as seen from a later date: the curve's forward rates, and that date's prices."""
        rise, months, overheads = self._rise_in_expenses(years), round(years * 12), self.overheads
        expenses = self.expenses.risen_by(rise)
        if self.premium_expenses_inflate:
            expenses = replace(expenses, renewal_of_premium=expenses.renewal_of_premium * rise)
        if overheads.yearly:
            overheads = replace(
                overheads, per_policy=overheads.per_policy * rise, concentration=overheads.concentration.after(months)
            )
        return replace(
            self,
            interest=self.interest.forward(months),
            price_inflation=self.price_inflation and self.price_inflation.forward(months),
            expenses=expenses,
            overheads=overheads,
        )

    @classmethod
    def following(cls, basis: Basis) -> "Experience":
        """Experience that is just as a valuation basis assumes, and so has no withdrawals."""
        return cls(
            interest=Scale.flat(basis.interest),
            mortality=basis.mortality,
            name=basis.name,
            unit_growth=basis.unit_growth,
            expenses=basis.expenses,
            bonus_rate=basis.bonus_rate,
            bonus_kind=basis.bonus_kind,
            interim_bonus=basis.interim_bonus,
            vested_mortality=basis.vested_mortality,
            price_inflation=Scale.flat(basis.rise_in_prices),
        )
