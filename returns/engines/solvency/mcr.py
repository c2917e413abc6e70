"""The minimum capital requirement."""

from dataclasses import astuple, dataclass

from returns.model.solvency.capital_rules import CapitalRules


@dataclass(frozen=True)
class McrBase:
    """Best estimates after reinsurance, of which the first two are with profits, and the capital at risk."""

    guaranteed: float = 0.0
    discretionary: float = 0.0
    linked: float = 0.0
    other: float = 0.0
    capital_at_risk: float = 0.0

    def floored(self) -> "McrBase":
        return McrBase(*(max(amount, 0.0) for amount in astuple(self)))


@dataclass(frozen=True)
class Mcr:
    """The lines of S.28.01. Each amount in `base` has been floored at nil."""

    base: McrBase
    linear: float
    scr: float
    cap: float
    floor: float
    absolute_floor: float

    @property
    def combined(self) -> float:
        return min(max(self.linear, self.floor), self.cap)

    @property
    def total(self) -> float:
        return max(self.combined, self.absolute_floor)


def linear_mcr(base: McrBase, rules: CapitalRules) -> float:
    amounts = base.floored()
    return (
        rules.mcr_guaranteed * amounts.guaranteed
        + rules.mcr_discretionary * amounts.discretionary
        + rules.mcr_linked * amounts.linked
        + rules.mcr_other * amounts.other
        + rules.mcr_capital_at_risk * amounts.capital_at_risk
    )


def minimum(base: McrBase, scr: float, absolute_floor: float, rules: CapitalRules) -> Mcr:
    """`scr` includes any add-on. `absolute_floor` is in the currency of the other amounts."""
    return Mcr(
        base=base.floored(),
        linear=linear_mcr(base, rules),
        scr=scr,
        cap=rules.mcr_cap * scr,
        floor=rules.mcr_floor * scr,
        absolute_floor=absolute_floor,
    )
