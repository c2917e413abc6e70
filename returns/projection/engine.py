"""The projection of a chunk of like policies, to the end of every contract.

A line has one row a model point and one column a step. It adds up the states that the point's policies may be in,
each of which is projected apart.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any, TypeVar

import numpy as np

from returns.lazy import cached_property
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.policy import Policy
from returns.model.product import Product
from returns.model.vocabulary import Amounts, Floats, PolicyType
from returns.projection import steps
from returns.projection.benefits import END, START
from returns.projection.cash_flows import Totals
from returns.projection.economy import Economy, Markets
from returns.projection.figures import figure
from returns.projection.later_states import VESTED, with_later_states
from returns.projection.state import Account, CashFlows, State, least_reserve
from returns.projection.timeline import Timeline, share

Record = TypeVar("Record", Account, CashFlows, Totals)


def _added(records: Iterable[Record]) -> Record:
    first, *others = records
    return type(first)(*(reduce(add, lines) for lines in zip(first, *others, strict=True))) if others else first


@dataclass(frozen=True)
class Projection:
    """`now` is the timeline of the policies as they stand, and `basis` gives the statutory reserves.

    `shareholder_share` is their share of the surplus distributed.
    """

    now: Timeline
    count: Floats
    product: Product
    basis: Basis
    experience: Experience
    shareholder_share: float = 0.0
    pooled: bool = False
    """As in State."""
    markets: Markets | None = None

    def as_valued(self) -> "Projection":
        """As the non-unit reserve sees the policies."""
        return replace(self, product=replace(self.product, treaties=()), pooled=True)

    def on(self, experience: Experience) -> "Projection":
        """The same policies under other assumptions."""
        other = replace(self, experience=experience)
        vars(other).update(_shared=self._shared)
        return other

    def altered(self, alter: Callable[[Policy], Policy]) -> "Projection":
        """The same lives and dates, on other terms."""
        return replace(self, now=self.now.on_terms(alter(self.now.policy)))

    def with_asset_shares_times(self, factor: float) -> "Projection":
        """No guaranteed benefit depends on them, so those are not worked out again."""
        other = self.altered(lambda policy: replace(policy, asset_share=policy.asset_share * factor))
        vars(other).update(_shared=self._shared)
        return other

    @cached_property
    def _shared(self) -> dict[object, Any]:
        return {}

    @cached_property
    def economy(self) -> Economy:
        return Economy(self.experience, self.now.steps, self.now.per_year, self.markets)

    # The states.

    @cached_property
    def first_state(self) -> State:
        """Of the policies that stay as they are."""
        terms = self.product, self.basis, self.experience, self.shareholder_share
        return State(self.now, self.count, *terms, self.economy, self.now, self._shared, pooled=self.pooled)

    @cached_property
    def states(self) -> list[State]:
        return list(with_later_states(self.first_state))

    @cached_property
    def timeline(self) -> Timeline:
        """To the end of the contract, with any annuity into which it vests."""
        if not self.first_state.vesting:
            return self.now
        runs_on = reduce(np.logical_or, (each.vesting.taking_cash < 1 for each in self.states if each.vesting))
        end = np.where(runs_on, self.now.horizon, self.now.end)
        return self.now.keep(end.tobytes(), lambda: replace(self.now, end=end))

    @cached_property
    def in_payment(self) -> "Projection | None":
        """Only the annuities that have vested since the valuation date."""
        if not (vested := [state for state in self.states if VESTED in state.path]):
            return None
        part = self.on(self.experience)
        vars(part).update(states=vested, timeline=self.timeline)
        return part

    def total(self, line: Callable[[State], Amounts]) -> Floats:
        return reduce(add, map(line, self.states))

    def per_policy(self, value: Callable[[State], Amounts]) -> Amounts:
        """At each date, the average over the policies then in force, whatever their state."""
        first, *later = self.states
        if not later:
            return value(first)
        numbers = [np.pad(state.account.continuing, ((0, 0), (1, 0))) for state in self.states]
        total, policies = (
            sum(n * value(state) for n, state in zip(numbers, self.states, strict=True)),
            reduce(add, numbers),
        )
        return np.where(policies > 0, share(total, policies), value(first))

    @cached_property
    def _account(self) -> Account:
        account = _added(state.account for state in self.states)
        if len(self.states) > 1 and self.states[0] is self.first_state:
            # One that vests at once is also in its first state for a step, to release its reserve.
            account.in_force[:, 0] = self.first_state.account.in_force[:, 0]
        return account

    @cached_property
    def _cash_flows(self) -> CashFlows:
        return _added(state.cash_flows for state in self.states)

    @cached_property
    def totals(self) -> Totals:
        return _added(state.totals for state in self.states)

    # Numbers of policies.

    @property
    def in_force(self) -> Floats:
        """At the start of each step, those that enter then included."""
        return self._account.in_force

    @property
    def deaths(self) -> Floats:
        """Those that end a contract."""
        return self._cash_flows.deaths

    @property
    def withdrawals(self) -> Floats:
        return self._cash_flows.withdrawals

    @cached_property
    def ending(self) -> Floats:
        """Those that mature, expire or take cash at vesting."""

        def of(state: State) -> Floats:
            leaving = state.vesting.taking_cash if state.vesting else 1.0
            return state.timeline.with_final(0.0, state.totals.ending[:, None] * leaving)

        return self.total(of)

    @property
    def continuing(self) -> Floats:
        return self._account.continuing

    # Cash flows, before reinsurance.

    @property
    def premiums(self) -> Floats:
        return self._cash_flows.premiums

    @property
    def commission(self) -> Floats:
        return self._cash_flows.commission

    @cached_property
    def initial_expenses(self) -> Floats:
        return self.now.at_entry(self.totals.initial_expenses)

    @property
    def renewal_expenses(self) -> Floats:
        """With overheads and investment expenses."""
        return self._cash_flows.renewal_expenses

    @property
    def claim_expenses(self) -> Floats:
        return self._cash_flows.claim_expenses

    @cached_property
    def expenses(self) -> Floats:
        """Without commission."""
        return self.initial_expenses + self.renewal_expenses + self.claim_expenses

    @property
    def expense_relief(self) -> Amounts:
        return self._cash_flows.expense_relief if self.experience.expense_relief else 0.0

    @cached_property
    def annuities(self) -> Amounts:
        if not any(state.timeline.policy.type is PolicyType.ANNUITY for state in self.states):
            return 0.0
        return self._cash_flows.annuities_at_start + self._cash_flows.annuities_at_end

    @property
    def annuities_in_arrears(self) -> Floats:
        return self._cash_flows.annuities_at_end

    @property
    def death_claims(self) -> Floats:
        return self._cash_flows.death_claims

    @property
    def surrenders(self) -> Floats:
        return self._cash_flows.surrenders

    @cached_property
    def maturities(self) -> Floats:
        return self.total(lambda state: state.timeline.with_final(0.0, state.totals.maturities[:, None]))

    @cached_property
    def claims(self) -> Floats:
        return self.death_claims + self.surrenders + self.maturities + self.annuities

    @property
    def claims_by_date(self) -> tuple[Floats, Floats]:
        """Those paid at the start of each step, and at its end."""
        early = self._cash_flows.annuities_at_start
        if self.experience.claims_at_start:
            early = early + self.death_claims
        return early, self.claims - early

    @property
    def cost_of_bonus(self) -> Floats:
        """Reversionary bonus, for all who survive the step's deaths."""
        return self.total(lambda state: state.bonuses[0])

    @property
    def terminal_bonus(self) -> Floats:
        return self.total(lambda state: state.bonuses[1])

    # Reinsurance.

    @property
    def is_reinsured(self) -> bool:
        return bool(np.any(self.now.policy.reinsured) or np.any(self.now.policy.treaties))

    @cached_property
    def risk_premiums(self) -> Amounts:
        return self.total(lambda state: state.account.in_force * state.ceded.risk_premiums if state.ceded else 0.0)

    @cached_property
    def risk_recoveries(self) -> Amounts:
        return self.total(lambda state: state.cash_flows.deaths * state.ceded.sum_at_risk if state.ceded else 0.0)

    @cached_property
    def reinsurance_commission(self) -> Amounts:
        return self.total(lambda state: state.account.in_force * state.ceded.commission if state.ceded else 0.0)

    @cached_property
    def reinsurance_premiums(self) -> Floats:
        """On original terms and for risk, less the commission on them."""
        return self.premiums * self.now.policy.reinsured + (self.risk_premiums - self.reinsurance_commission)

    @cached_property
    def reinsurance_recoveries(self) -> Floats:
        return self.claims * self.now.policy.reinsured + self.risk_recoveries

    # The office's own account, after reinsurance.

    @property
    def income_at_start(self) -> Floats:
        """Premiums less everything that is paid at the start of a step."""
        return self._account.income_at_start

    @property
    def outgo_at_end(self) -> Floats:
        """Claims and their expenses, less tax relief. Transfers to shareholders are not included."""
        return self._account.outgo_at_end

    @cached_property
    def unit_return(self) -> Amounts:
        """What the linked units held earn over and above the office's own net rate."""
        return self.total(lambda state: state.unit_return)

    def least_reserve(self, floor: Amounts, extra_outgo: Amounts = 0.0) -> Floats:
        """The least reserve per policy, not below the floor, that leaves no loss in any later step."""
        growth = 1 + self.economy.net_return
        return least_reserve(self.timeline, self._account, extra_outgo - self.unit_return, growth, floor)

    def held(self, per_policy: Floats) -> Floats:
        """The total of a value held for every policy in force, at the valuation date and at each step's end."""
        return self.total(lambda state: state.held(per_policy))

    @cached_property
    def reserves(self) -> Floats:
        return self.total(lambda state: state.held(state.reserve_per_policy))

    def investment_return(self, held: Floats) -> Floats:
        """After tax, on assets equal to `held` and on the step's cash flow."""
        earned = steps.investment_return(
            held[:, START], self.income_at_start, self.economy.net_return, self.unit_return
        )
        return np.asarray(earned)

    def tax(self, held: Floats) -> Floats:
        """On that return, less relief on expenses. Linked units grow after tax."""
        taxed = held[:, START] + self.income_at_start - self.total(lambda state: state.units_held)
        return taxed * (self.economy.gross_return - self.economy.net_return) - self.expense_relief

    def profit(self, held: Floats) -> Floats:
        """What emerges at each step's end if assets equal to `held` are kept (Bunch 4.1)."""
        flows = self.income_at_start, self.outgo_at_end
        return steps.profits(figure(held), *flows, self.economy.net_return, figure(self.unit_return))

    @cached_property
    def surplus(self) -> Floats:
        """The profit on the statutory reserves."""
        return self.profit(self.reserves)

    @cached_property
    def transfers(self) -> Floats:
        """To shareholders: their share alongside each bonus or, without profits, their share of the surplus."""
        if self.now.policy.with_profits:
            return self._account.bonus_transfers
        return self.surplus if self.shareholder_share == 1 else self.shareholder_share * self.surplus

    def present_value(self, at_start: Amounts = 0.0, at_end: Amounts = 0.0, discount: Floats | None = None) -> Floats:
        """For each model point; at the net earned rate unless other discount factors are given."""
        discount = self.economy.discount if discount is None else discount
        values = (
            flow @ factors for flow, factors in ((at_start, discount[START]), (at_end, discount[END])) if np.ndim(flow)
        )
        return np.asarray(sum(values, np.zeros(len(self.count))))

    @property
    def present_values(self) -> dict[str, Floats]:
        """Of the cash flows before reinsurance and tax relief."""
        return {name: getattr(self.totals, name) for name in ("premiums", "claims", "expenses", "commission")}
