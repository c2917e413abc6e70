"""The bonus reserve of a chunk of policies, and the profits that emerge when it is held (Bunch 5)."""

from dataclasses import dataclass

import numpy as np

from returns.engines.statutory.projected_margin import GroupRatios, at_dates, margin_per_policy, ratios_for
from returns.lazy import cached_property
from returns.model.experience import Experience
from returns.model.rules import Rules
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import END, START
from returns.projection.engine import Projection
from returns.projection.state import State

FLOWS = ("premiums", "claims", "expenses", "relief", "transfers", "to_units", "income_at_start", "outgo_at_end")
"""Of the month that begins at each date, after reinsurance."""
BALANCES = ("policies", "bonus_reserve", "statutory_reserve", "margin", "profit")
"""At each date. The statutory reserve includes the margin. Neither reserve includes units, which are matched."""
LINES = FLOWS + BALANCES


def transfers(projection: Projection) -> Amounts:
    """Shareholders take their share alongside bonuses. Surplus on other business stays in the fund."""
    return projection.transfers if projection.timeline.policy.with_profits and projection.shareholder_share else 0.0


def _unit_reserve(state: State) -> Amounts:
    return state.units.reserve * state.retained if state.product.is_linked else 0.0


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

    @cached_property
    def statutory(self) -> Floats:
        return np.asarray(self.expected.per_policy(lambda state: state.reserve_per_policy))

    def _floor(self, projection: Projection) -> Floats:
        ratios = ratios_for(projection, self.ratios)
        return np.asarray(
            projection.per_policy(lambda state: state.reserve_per_policy + margin_per_policy(state, self.rules, ratios))
        )

    @cached_property
    def floor(self) -> Floats:
        return self._floor(self.expected)

    @cached_property
    def bonus_reserve(self) -> Floats:
        """Per policy: the least reserve, not below the floor, that leaves no loss to come on the reserving basis."""
        # On the two bases, units and indexed benefits grow differently, and policies are in other states. The reserve
        # above what follows from that is what carries from one to the other.
        policy = self.expected.now.policy
        if len(self.expected.states + self.reserving.states) > 2 or np.any(policy.indexed + policy.premium_indexation):
            extra = self.floor - self._floor(self.reserving)
        else:
            extra = np.asarray(self.expected.per_policy(_unit_reserve) - self.reserving.per_policy(_unit_reserve))
        least = self.reserving.least_reserve((self.floor - extra)[:, START], transfers(self.reserving))
        return np.asarray(least + extra)

    @cached_property
    def policies(self) -> Floats:
        """In force at each date, with those that enter then."""
        return at_dates(self.expected.in_force, self.expected.timeline)

    def profits(self, reserve: Floats) -> Floats:
        """At each date, if `reserve` is held per policy. The first is the strain of setting it up."""
        held = self.policies * reserve
        return np.hstack([-held[:, :1], self.expected.profit(held) - transfers(self.expected)])

    def lines(self, reserve: Floats) -> Floats:
        """LINES in total, one row a date."""
        expected = self.expected
        units = self.policies * expected.per_policy(_unit_reserve)
        bought: Amounts = 0.0
        released: Amounts = 0.0
        if expected.product.is_linked:
            invested = expected.total(lambda state: state.units_held)
            bought, released = invested - units[:, START], invested * (1 + expected.economy.unit_growth) - units[:, END]
        flows = (
            expected.premiums - expected.reinsurance_premiums,
            expected.claims - expected.reinsurance_recoveries,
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
