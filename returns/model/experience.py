"""What is expected to happen: the assumptions of a projection."""

from dataclasses import dataclass, field, replace

from returns.model.basis import Basis, Expenses
from returns.model.mortality import Mortality
from returns.model.scale import NIL, Scale
from returns.model.vocabulary import BonusKind


def at_later_prices(expenses: Expenses, years: float) -> Expenses:
    rise = (1 + expenses.inflation) ** years
    return replace(
        expenses,
        initial_per_policy=expenses.initial_per_policy * rise,
        renewal_per_policy=expenses.renewal_per_policy * rise,
        claim_per_policy=expenses.claim_per_policy * rise,
    )


@dataclass(frozen=True)
class Experience:
    """`interest` is gross spot rates by time from the valuation date. The other scales run by policy duration."""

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

    def rolled_forward(self, years: float) -> "Experience":
        """The same assumptions as seen from a later date: the curve's forward rates, and that date's prices."""
        expenses = at_later_prices(self.expenses, years)
        if self.premium_expenses_inflate:
            of_premium = expenses.renewal_of_premium * (1 + expenses.inflation) ** years
            expenses = replace(expenses, renewal_of_premium=of_premium)
        return replace(self, interest=self.interest.forward(round(years * 12)), expenses=expenses)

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
        )
