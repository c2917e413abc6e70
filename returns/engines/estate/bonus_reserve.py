"""The bonus reserve of a chunk of policies, and the profits that emerge when it is held (Bunch 5)."""

from dataclasses import dataclass

import numpy as np

from returns.engines.statutory.projected_margin import GroupRatios, at_dates, margin_per_policy
from returns.lazy import cached_property
from returns.model.experience import Experience
from returns.model.rules import Rules
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import END, START
from returns.projection.engine import Projection

FLOWS = ("premiums", "claims", "expenses", "relief", "transfers", "to_units", "income_at_start", "outgo_at_end")
"""Of the month that begins at each date, after reinsurance."""
BALANCES = ("policies", "bonus_reserve", "statutory_reserve", "margin", "profit")
"""At each date. The statutory reserve includes the margin. Neither reserve includes units, which are matched."""
LINES = FLOWS + BALANCES


def transfers(projection: Projection) -> Amounts:
    """Shareholders take their share alongside bonuses. Surplus on other business stays in the fund."""
    return projection.transfers if projection.timeline.policy.with_profits and projection.shareholder_share else 0.0


def unit_reserve(projection: Projection) -> Amounts:
    return projection.units.reserve * (1 - projection.timeline.policy.reinsured) if projection.product.linked else 0.0


@dataclass(frozen=True)
class ProfitTest:
    """`expected` is what the office expects to happen; it reserves as if `reserving_basis` would."""

    expected: Projection
    reserving_basis: Experience
    rules: Rules
    ratios: GroupRatios | None = None
    """The whole portfolio's credit for reinsurance in the margin. Without it, each policy stands alone."""

    @cached_property
    def reserving(self) -> Projection:
        return self.expected.on(self.reserving_basis)

    @property
    def statutory(self) -> Floats:
        return self.expected.reserve_per_policy

    @cached_property
    def floor(self) -> Floats:
        return self.statutory + margin_per_policy(self.expected, self.rules, self.ratios)

    @cached_property
    def bonus_reserve(self) -> Floats:
        """Per policy: the least reserve, not below the floor, that leaves no loss to come on the reserving basis."""
        # Units grow differently on the two bases. The reserve above them is what carries from one to the other.
        extra_units = unit_reserve(self.expected) - unit_reserve(self.reserving)
        least = self.reserving.least_reserve((self.floor - extra_units)[:, START], transfers(self.reserving))
        return np.asarray(least + extra_units)

    @cached_property
    def policies(self) -> Floats:
        """In force at each date, with those that enter then."""
        return at_dates(self.expected.in_force, self.expected)

    def profits(self, reserve: Floats) -> Floats:
        """At each date, if `reserve` is held per policy. The first is the strain of setting it up."""
        held = self.policies * reserve
        return np.hstack([-held[:, :1], self.expected.profit(held) - transfers(self.expected)])

    def lines(self, reserve: Floats) -> Floats:
        """LINES in total, one row a date."""
        expected, retained = self.expected, 1 - self.expected.timeline.policy.reinsured
        units = self.policies * unit_reserve(expected)
        bought: Amounts = 0.0
        released: Amounts = 0.0
        if expected.product.linked:
            invested = expected.in_force * expected.units.invested * retained
            bought, released = invested - units[:, START], invested * (1 + expected.economy.unit_growth) - units[:, END]
        flows = (
            expected.premiums * retained,
            expected.claims * retained,
            expected.expenses + expected.commission,
            expected.expense_relief,
            transfers(expected),
            bought - released,
            expected.income_at_start - bought,
            expected.outgo_at_end + transfers(expected) - released,
        )
        balances = (
            self.policies,
            self.policies * reserve - units,
            self.policies * self.floor - units,
            self.policies * (self.floor - self.statutory),
            self.profits(reserve),
        )
        totals = [np.append(np.broadcast_to(flow, expected.timeline.shape).sum(axis=0), 0.0) for flow in flows]
        return np.column_stack([*totals, *(balance.sum(axis=0) for balance in balances)])
