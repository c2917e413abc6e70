"""The projection of a chunk of like policies.

A line has one row a model point and one column a step, and counts all the point's policies. The cash flows come from
one compiled pass, whose formulas are in `formulas.py`. It keeps only the lines that are asked for, and none at all
for present values. What a change of experience does not touch is worked out once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from returns.lazy import cached_property
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.product import Product
from returns.model.vocabulary import Amounts, Floats, PolicyType
from returns.projection import steps
from returns.projection.benefits import END, START, ConventionalBenefits, LinkedBenefits
from returns.projection.cash_flows import Totals
from returns.projection.economy import Economy
from returns.projection.figures import figure
from returns.projection.pass_inputs import AssetShares, PassInputs
from returns.projection.timeline import Timeline, share
from returns.projection.units import Units

Kept = TypeVar("Kept")


class Account(NamedTuple):
    """The lines that the office's own account needs."""

    in_force: Floats
    continuing: Floats
    income_at_start: Floats
    outgo_at_end: Floats
    bonus_transfers: Floats


class CashFlows(NamedTuple):
    """The lines that show what the account is made of. They are before reinsurance."""

    deaths: Floats
    withdrawals: Floats
    premiums: Floats
    commission: Floats
    renewal_expenses: Floats
    claim_expenses: Floats
    expense_relief: Floats
    annuities_at_start: Floats
    annuities_at_end: Floats
    death_claims: Floats
    surrenders: Floats


@dataclass(frozen=True)
class Projection:
    """`basis` gives the statutory reserves. `shareholder_share` is their share of the surplus distributed."""

    timeline: Timeline
    count: Floats
    product: Product
    basis: Basis
    experience: Experience
    shareholder_share: float = 0.0

    def on(self, experience: Experience) -> "Projection":
        """The same policies under other assumptions."""
        other = replace(self, experience=experience)
        vars(other).update(_shared=self._shared)
        return other

    @cached_property
    def _shared(self) -> dict[object, Any]:
        return {}

    def keep(self, name: str, work: Callable[[], Kept]) -> Kept:
        """Work out something that depends only on `benefits`, once for every experience that has the same."""
        if (key := (name, self._benefits_depend_on)) not in self._shared:
            self._shared[key] = work()
        return self._shared[key]  # type: ignore[no-any-return]

    @cached_property
    def _benefits_depend_on(self) -> object:
        each = self.experience
        if self.product.linked:
            return each.unit_growth if each.unit_growth is not None else (each.interest, each.tax_rate)
        if not self.timeline.policy.with_profits:
            return None
        return each.bonus_rate, each.bonus_kind, each.interim_bonus, each.reserve_accrues_bonus, each.deaths_first

    @cached_property
    def economy(self) -> Economy:
        return Economy(self.experience, self.timeline.steps, self.timeline.per_year)

    @property
    def units(self) -> Units:
        assert isinstance(self.benefits, LinkedBenefits)
        return self.benefits.units

    @cached_property
    def benefits(self) -> ConventionalBenefits | LinkedBenefits:
        return self.keep("benefits", self._benefits)

    def _benefits(self) -> ConventionalBenefits | LinkedBenefits:
        if self.product.linked:
            return LinkedBenefits(Units(self.timeline, self.product.linked, self.basis, self.economy.unit_growth))
        experience = replace(self.experience, bonus_kind=self.product.kind_of_bonus(self.experience.bonus_kind))
        return ConventionalBenefits(self.timeline, self.basis, experience, self.product.surrender)

    # The pass.

    def run(self, names: Sequence[str]) -> Floats:
        """The lines named, which are those of `formulas.Lines`. The totals come free with them."""
        kept, vars(self)["totals"] = self._pass(names)
        return kept

    def _pass(self, names: Sequence[str], asset_growth: Floats | None = None) -> tuple[Floats, Totals]:
        """With `asset_growth`, asset shares are followed even where they are not paid."""
        if asset_growth is None and self.experience.asset_share_paid and self.timeline.policy.with_profits:
            asset_growth = 1 + self.economy.net_return
        shares = None if asset_growth is None else AssetShares(self.opening_asset_shares, asset_growth)
        return PassInputs(self.count, self.benefits, self.timeline, self.economy, self.shareholder_share, shares).run(
            names
        )

    @cached_property
    def totals(self) -> Totals:
        return self._pass(())[1]

    @cached_property
    def _account(self) -> Account:
        """After reinsurance."""
        return Account(*self.run(Account._fields))

    @cached_property
    def _cash_flows(self) -> CashFlows:
        return CashFlows(*self.run(CashFlows._fields))

    # Numbers of policies.

    @property
    def in_force(self) -> Floats:
        """At the start of each step, those that enter then included."""
        return self._account.in_force

    def in_force_alone(self) -> Floats:
        """The same, for a job that needs no cash flow."""
        inputs = PassInputs(self.count, None, self.timeline, self.economy, 0.0, None)
        return np.asarray(inputs.run(("in_force",))[0][0])

    @property
    def deaths(self) -> Floats:
        return self._cash_flows.deaths

    @property
    def death_rate(self) -> Floats:
        return share(self.deaths, self.in_force)

    @property
    def withdrawals(self) -> Floats:
        return self._cash_flows.withdrawals

    @cached_property
    def ending(self) -> Floats:
        """Those that mature or expire."""
        return self.timeline.with_final(0.0, self.totals.ending[:, None])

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
        return self.timeline.at_entry(self.totals.initial_expenses)

    @property
    def renewal_expenses(self) -> Floats:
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
        if self.timeline.policy.type is not PolicyType.ANNUITY:
            return 0.0
        return self._cash_flows.annuities_at_start + self._cash_flows.annuities_at_end

    @property
    def death_claims(self) -> Floats:
        return self._cash_flows.death_claims

    @property
    def surrenders(self) -> Floats:
        return self._cash_flows.surrenders

    @cached_property
    def maturities(self) -> Floats:
        return self.timeline.with_final(0.0, self.totals.maturities[:, None])

    @cached_property
    def claims(self) -> Floats:
        return self.death_claims + self.surrenders + self.maturities + self.annuities

    # Bonuses and asset shares.

    @cached_property
    def _bonuses(self) -> Floats:
        return self.run(("cost_of_bonus", "terminal_bonus"))

    @property
    def cost_of_bonus(self) -> Floats:
        """Reversionary bonus, for all who survive the step's deaths."""
        return np.asarray(self._bonuses[0])

    @property
    def terminal_bonus(self) -> Floats:
        return np.asarray(self._bonuses[1])

    @cached_property
    def opening_asset_shares(self) -> Floats:
        """Nil for new business. A policy in force with none given starts from its reserve."""
        given, begun = self.timeline.policy.asset_share, self.timeline.first > 0
        if (np.isnan(given) & begun).any():
            given = np.where(np.isnan(given), self.reserve_per_policy[:, :1], given)
        return np.asarray(self.count * np.ravel(np.where(begun, given, 0.0)))

    @cached_property
    def asset_share(self) -> Floats:
        """For one policy at each step's end, after the transfer on the reversionary bonus and before anyone leaves."""
        return self.asset_share_at(1 + self.economy.net_return)

    def asset_share_at(self, growth: Floats) -> Floats:
        return np.asarray(self._pass(("asset_share",), growth)[0][0])

    # The office's own account, after reinsurance.

    @cached_property
    def reinsurance_premiums(self) -> Floats:
        return self.premiums * self.timeline.policy.reinsured

    @cached_property
    def reinsurance_recoveries(self) -> Floats:
        return self.claims * self.timeline.policy.reinsured

    @property
    def income_at_start(self) -> Floats:
        """Premiums less everything that is paid at the start of a step."""
        return self._account.income_at_start

    @property
    def outgo_at_end(self) -> Floats:
        """Claims and their expenses, less tax relief. Transfers to shareholders are not included."""
        return self._account.outgo_at_end

    @cached_property
    def _units_held(self) -> Amounts:
        return (
            self.in_force * self.units.invested * (1 - self.timeline.policy.reinsured) if self.product.linked else 0.0
        )

    @cached_property
    def unit_return(self) -> Amounts:
        """What the units held earn over and above the office's own net rate."""
        if not self.product.linked or self.experience.unit_growth is None:
            return 0.0
        return self._units_held * (self.economy.unit_growth - self.economy.net_return)

    def least_reserve(self, floor: Amounts, extra_outgo: Amounts = 0.0) -> Floats:
        """The least reserve per policy, not below the floor, that leaves no loss in any later step."""
        growth = 1 + self.economy.net_return
        needed = (self.outgo_at_end + extra_outgo - self.unit_return) / growth - self.income_at_start
        held, persistency = self.timeline.covered | self.timeline.final, share(self.continuing, self.in_force)
        return self.timeline.value(share(needed, self.in_force), persistency / growth, np.where(held, floor, 0.0))

    @cached_property
    def non_unit_reserve(self) -> Floats:
        """The sterling reserve per policy: on the valuation basis, it leaves no negative cash flow to come."""
        return self.timeline.keep((self.basis, self.product.linked), self._non_unit_reserve)

    def _non_unit_reserve(self) -> Floats:
        valuation = replace(self, experience=Experience.following(self.basis), count=np.ones(len(self.count)))
        units = valuation.units.reserve * (1 - self.timeline.policy.reinsured)
        return np.maximum(valuation.least_reserve(units[:, START]) - units, 0.0)

    @cached_property
    def reserve_per_policy(self) -> Floats:
        """The statutory reserve after reinsurance, at the start of each step and at the end."""
        if isinstance(self.benefits, ConventionalBenefits):
            return self.benefits.net_reserve
        retained = 1 - self.timeline.policy.reinsured
        return self.keep("reserve", lambda: self.units.reserve * retained + self.non_unit_reserve)

    def held(self, per_policy: Floats) -> Floats:
        """The total of a value held per policy, at the valuation date and at each step's end.

        New business holds nothing until it has entered.
        """
        return steps.held(self.count * (self.timeline.first.ravel() > 0), self.continuing, figure(per_policy))

    @cached_property
    def reserves(self) -> Floats:
        return self.held(self.reserve_per_policy)

    def investment_return(self, held: Floats) -> Floats:
        """After tax, on assets equal to `held` and on the step's cash flow."""
        earned = steps.investment_return(
            held[:, START], self.income_at_start, self.economy.net_return, self.unit_return
        )
        return np.asarray(earned)

    def tax(self, held: Floats) -> Floats:
        """On that return, less relief on expenses. Units grow after tax."""
        taxed = held[:, START] + self.income_at_start - self._units_held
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
        if self.timeline.policy.with_profits:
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
