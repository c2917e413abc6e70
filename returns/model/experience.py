"""What is expected to happen: the assumptions of a projection."""

from dataclasses import dataclass, field

from returns.model.basis import Basis, Expenses
from returns.model.mortality import Mortality
from returns.model.scale import NIL, Scale
from returns.model.vocabulary import BonusKind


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
