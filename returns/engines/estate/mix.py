"""How volumes and overheads move the return to a mutual's with-profits policyholders (Chadburn 2 to 4)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from returns.engines.estate.margins import Margins
from returns.model.mutual import Lever

Changes = Mapping[Lever, float]
"""Proportional changes: the paper's alphas."""


@dataclass(frozen=True)
class Mix:
    """The margins are present values for one policy, and the overheads a present value for the office."""

    with_profits_policies: float
    non_profit_policies: float
    with_profits_margin: float
    non_profit_margin: float
    overheads: float

    @classmethod
    def of(cls, margins: Margins, *, as_stated: bool = True) -> "Mix":
        with_profits, non_profit = margins.mutual.with_profits, margins.mutual.non_profit
        worked = (margins.with_profits_margin, margins.non_profit_margin)
        first, second = (
            tranche.margin if as_stated and tranche.margin is not None else own
            for tranche, own in zip((with_profits, non_profit), worked, strict=True)
        )
        return cls(with_profits.policies, non_profit.policies, first, second, margins.value(margins.overheads))

    @property
    def non_profit_profit(self) -> float:
        return self.non_profit_policies * self.non_profit_margin

    @property
    def expense_ratio(self) -> float:
        """R: overheads over the marginal profit of the non-profit business."""
        return self.overheads / self.non_profit_profit if self.non_profit_profit else math.inf

    @property
    def return_per_policy(self) -> float:
        """c: the present value of one with-profits policy's benefits (equation 1)."""
        return self.with_profits_margin + (self.non_profit_profit - self.overheads) / self.with_profits_policies

    def after(self, changes: Changes) -> "Mix":
        return replace(
            self,
            non_profit_policies=self.non_profit_policies * (1 + changes.get(Lever.NON_PROFIT, 0.0)),
            with_profits_policies=self.with_profits_policies * (1 + changes.get(Lever.WITH_PROFITS, 0.0)),
            overheads=self.overheads * (1 + changes.get(Lever.EXPENSES, 0.0)),
        )

    def implied_bonus(self, changes: Changes, bonus_rate: float, term: int) -> float:
        """The compound bonus after the changes, if today's return pays for `bonus_rate`. NaN if nothing is left."""
        ratio = self.after(changes).return_per_policy / self.return_per_policy
        return (1 + bonus_rate) * ratio ** (1 / term) - 1 if ratio > 0 else math.nan

    def at_ratio(self, ratio: float) -> "Mix | None":
        """The office with the same overheads per policy and just the non-profit business that gives this R, if any."""
        per_policy = self.overheads / (self.with_profits_policies + self.non_profit_policies)
        if (spare := ratio * self.non_profit_margin - per_policy) <= 0:
            return None
        policies = per_policy * self.with_profits_policies / spare
        return replace(
            self, non_profit_policies=policies, overheads=per_policy * (self.with_profits_policies + policies)
        )


def weights(ratio: float) -> dict[Lever, float]:
    """The return is unchanged if the changes, so weighted, add up to nil (equation 7)."""
    return {Lever.NON_PROFIT: 1.0, Lever.WITH_PROFITS: ratio - 1, Lever.EXPENSES: -ratio}


def response(ratio: float, lever: Lever, cause: Lever) -> float:
    """f: the change in `lever` that offsets each unit of change in `cause` (equations 8 to 11)."""
    weight = weights(ratio)
    return math.nan if abs(weight[lever]) < 1e-12 else -weight[cause] / weight[lever]


def offset(ratio: float, lever: Lever, changes: Changes) -> float:
    """The change in `lever` that offsets those in the other two. NaN where there is no solution."""
    needed = sum(response(ratio, lever, cause) * change for cause, change in changes.items() if cause is not lever)
    # Non-profit business and overheads can go altogether, but some with-profits policy must remain.
    possible = needed > -1 + 1e-12 if lever is Lever.WITH_PROFITS else needed >= -1 - 1e-12
    return needed if possible else math.nan


def is_efficient(response: float) -> bool:
    """A response is efficient if it is smaller than its cause (definition 1)."""
    return abs(response) < 1 - 1e-12
