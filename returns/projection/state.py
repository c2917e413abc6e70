"""The policies of a chunk while they are in one state: as they are now, after a first death, paid up, or vested.

A line has one row a model point and one column a step, and counts all the point's policies. The cash flows come from
one compiled pass, whose formulas are in `formulas.py`. It keeps only the lines that are asked for, and none at all
for present values. What a change of experience does not touch is worked out once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from returns.lazy import cached_property
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.mortality import Mortality
from returns.model.product import Product
from returns.model.vocabulary import SAVINGS, Amounts, Floats, Lives
from returns.projection import moves, steps
from returns.projection.benefits import END, START, ConventionalBenefits
from returns.projection.cash_flows import Totals
from returns.projection.economy import Economy
from returns.projection.figures import figure
from returns.projection.moves import Arrivals, FirstDeaths, PaidUp, Vesting
from returns.projection.pass_inputs import PassInputs
from returns.projection.timeline import Timeline, share
from returns.projection.treaties import Ceded, ceded
from returns.projection.unit_benefits import UnitBenefits
from returns.projection.units import Units

Kept = TypeVar("Kept")


class Account(NamedTuple):
    """The lines that the office's own account needs. They are after reinsurance."""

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


def least_reserve(timeline: Timeline, account: Account, outgo: Amounts, growth: Floats, floor: Amounts) -> Floats:
    """The least per policy, not below the floor, that leaves no loss in any later step. `outgo` is further outgo."""
    needed = (account.outgo_at_end + outgo) / growth - account.income_at_start
    held, persistency = timeline.covered | timeline.final, share(account.continuing, account.in_force)
    return timeline.value(share(needed, account.in_force), persistency / growth, np.where(held, floor, 0.0))


@dataclass(frozen=True)
class State:
    """`basis` gives the statutory reserves, and `contract` is the timeline of the policies as they are now."""

    timeline: Timeline
    count: Floats
    product: Product
    basis: Basis
    experience: Experience
    shareholder_share: float
    economy: Economy
    contract: Timeline
    shared: dict[object, Any] = field(default_factory=dict)
    """With the projections of the same policies on other experience."""
    path: tuple[str, ...] = ()
    """The moves that lead here."""
    arrivals: Arrivals | None = None
    pooled: bool = False
    """Whether nobody moves: two lives are one status, and what vests is bought out at its value on the basis."""

    def keep(self, name: str, work: Callable[[], Kept]) -> Kept:
        """Work out something that depends only on `benefits`, once for every experience that has the same."""
        kept = self.arrivals.kept if self.arrivals and np.ndim(self.arrivals.scale) else self.shared
        if markets := self.economy.markets:
            # An annuity that has vested is without profits, and its size follows the returns.
            kept = self.arrivals.kept if self.arrivals and not self.timeline.policy.with_profits else markets.kept
        if (key := (name, self.path, self._benefits_depend_on)) not in kept:
            kept[key] = work()
        return kept[key]  # type: ignore[no-any-return]

    def while_unchanged(self, name: str, assumed: object, work: Callable[[], Kept]) -> Kept:
        """The same, for what also depends on something `assumed`. It is kept only as the first run had that."""
        return self.keep(name, work) if self.keep(f"{name}, assumed", lambda: assumed) == assumed else work()

    def whatever_the_returns(self, name: str, work: Callable[[], Kept]) -> Kept:
        """In scenarios, work out once what may depend on all the experience but its returns."""
        return self.keep(name, work) if self.economy.markets else work()

    @cached_property
    def _benefits_depend_on(self) -> object:
        each, policy = self.experience, self.timeline.policy
        if self.product.is_linked:
            return each.unit_growth if each.unit_growth is not None else (each.interest, each.tax_rate)
        if policy.with_profits:
            return each.bonus_rate, each.bonus_kind, each.interim_bonus, each.reserve_accrues_bonus, each.deaths_first
        return each.price_inflation if np.any(policy.indexed) or np.any(policy.premium_indexation) else None

    # One policy.

    @cached_property
    def benefits(self) -> ConventionalBenefits | UnitBenefits:
        return self.keep("benefits", self._benefits)

    def _benefits(self) -> ConventionalBenefits | UnitBenefits:
        product, rates = self.product, self.economy.bonus_rates
        bonus = self.experience.bonus_rate if rates is None else rates
        if product.linked and product.is_linked:
            return UnitBenefits(Units(self.contract, product.linked, self.basis, self.economy.unit_growth))
        if product.linked:
            growth = ((1 + product.linked.guaranteed_growth) * (1 + bonus)) ** (1 / self.timeline.per_year) - 1
            return UnitBenefits(Units(self.contract, product.linked, self.basis, growth), bonus)
        experience = replace(self.experience, bonus_kind=product.kind_of_bonus(self.experience.bonus_kind))
        scale = self.arrivals.scale if self.arrivals else 1.0
        return ConventionalBenefits(self.timeline, self.basis, experience, product.surrender, scale, rates)

    @property
    def units(self) -> Units:
        assert isinstance(self.benefits, UnitBenefits)
        return self.benefits.units

    def _as_valued(self, gross: bool) -> "State":
        """On the valuation basis, which takes no credit for risk premiums or commission."""
        contract, experience = self.contract.apart(), Experience.following(self.basis)
        if gross:
            contract = contract.altered("direct", lambda policy: replace(policy, reinsured=0.0))
        economy, product = Economy(experience, contract.steps, contract.per_year), replace(self.product, treaties=())
        return State(
            contract, np.ones(len(self.count)), product, self.basis, experience, 0.0, economy, contract, pooled=True
        )

    def _non_unit_reserve(self, gross: bool) -> Floats:
        """It follows the units of the valuation basis, but for the cost of a guaranteed annuity rate on any others."""

        def work() -> tuple[Floats, Floats, Amounts]:
            valued = self._as_valued(gross)
            units, growth = valued.units.reserve * valued.retained, 1 + valued.economy.net_return
            least = least_reserve(valued.timeline, valued.account, -valued.unit_return, growth, units[:, START])
            option = (
                valued.units.option_cost(valued.benefits.factors) * valued.retained
                if valued.timeline.policy.vests
                else 0.0
            )
            return np.maximum(least - units, 0.0), valued.units.value, option

        reserve, valued_units, option = self.contract.keep((self.basis, self.product.linked, gross), work)
        return np.maximum(reserve + option * (self.units.value - valued_units), 0.0) if np.ndim(option) else reserve

    @property
    def non_unit_reserve(self) -> Floats:
        """The sterling reserve per policy, after reinsurance. It leaves no negative cash flow to come."""
        return self._non_unit_reserve(gross=False)

    @property
    def gross_non_unit_reserve(self) -> Floats:
        return self._non_unit_reserve(gross=bool(np.any(self.contract.policy.reinsured)))

    @cached_property
    def reserve_per_policy(self) -> Floats:
        """The statutory reserve after reinsurance, at the start of each step and at the end."""
        if isinstance(self.benefits, ConventionalBenefits):
            return self.benefits.net_reserve
        return self.keep("reserve", lambda: self.units.reserve * self.retained + self.non_unit_reserve)

    @property
    def gross_reserve(self) -> Floats:
        if isinstance(self.benefits, ConventionalBenefits):
            return self.benefits.reserve
        if not np.any(self.timeline.policy.reinsured):
            return self.reserve_per_policy
        return self.units.reserve + self.gross_non_unit_reserve

    @property
    def retained(self) -> Amounts:
        return 1 - self.timeline.policy.reinsured

    @cached_property
    def ceded(self) -> Ceded | None:
        timeline, policy, treaties = self.timeline, self.timeline.policy, self.product.treaties
        if not np.any(policy.treaties) or not any(each.risk_rates or each.commission for each in treaties):
            return None

        def work() -> Ceded:
            premiums = policy.premium * timeline.premium_dates * self.benefits.premium_index
            at_risk: Amounts = 0.0
            if np.any(policy.risk_reinsured):
                benefits = self.benefits
                held = (
                    benefits.before_arrivals.reserve
                    if isinstance(benefits, ConventionalBenefits)
                    else self.gross_reserve
                )
                released = timeline.with_final(held[:, END], benefits.on_maturity)
                at_risk = np.maximum(self.benefits.on_death - np.maximum(released, 0.0), 0.0)
            return ceded(treaties, timeline, premiums, at_risk, self.survival)

        return self.keep("ceded", work)

    # Moves to other states.

    @property
    def _both_alive(self) -> bool:
        return self.timeline.policy.lives is Lives.LAST_SURVIVOR and not self.pooled

    def survival(self, mortality: Mortality) -> Floats:
        """The chance that no death ends the contract in each step."""
        return (
            moves.survival_of_either(self.timeline, mortality)
            if self._both_alive
            else self.timeline.survival(mortality)
        )

    @cached_property
    def first_deaths(self) -> FirstDeaths | None:
        return moves.first_deaths(self.timeline, self.experience.mortality) if self._both_alive else None

    @cached_property
    def paid_up(self) -> PaidUp | None:
        policy, rate = self.timeline.policy, self.experience.paid_up
        if self.pooled or not rate or policy.type not in SAVINGS or not np.any(policy.premium):
            return None
        paying = self.benefits
        assert isinstance(paying, ConventionalBenefits)
        part_kept = self.keep("part kept", lambda: moves.part_kept(paying))[:, END]
        return self.while_unchanged("paid up", rate, lambda: moves.paid_up(paying, part_kept, rate))

    @cached_property
    def vesting(self) -> Vesting | None:
        if self.pooled or not self.timeline.policy.vests:
            return None
        return Vesting.of(self.benefits.factors, self.experience.cash_take_up)

    # The pass.

    @property
    def pays_asset_share(self) -> bool:
        return bool(self.experience.asset_share_paid and self.timeline.policy.with_profits)

    def run(self, names: Sequence[str]) -> Floats:
        """The lines named, which are those of `formulas.Lines`. The totals come free with them."""
        growth = self.economy.asset_growth if self.pays_asset_share else None
        kept, vars(self)["totals"] = PassInputs(self, growth).run(names)
        return kept

    @cached_property
    def totals(self) -> Totals:
        self.run(())
        return self.totals

    @cached_property
    def account(self) -> Account:
        """Those that enter at a step's start count as continuing from the step before."""
        account = Account(*self.run(Account._fields))
        if self.arrivals and isinstance(entering := self.arrivals.entering, np.ndarray):
            account.continuing[:, :-1] += entering[:, 1:]
        return account

    @cached_property
    def cash_flows(self) -> CashFlows:
        return CashFlows(*self.run(CashFlows._fields))

    def beside_cash_flows(self, names: Sequence[str]) -> Floats:
        """Further lines, from the same pass as `cash_flows`."""
        lines = self.run((*names, *CashFlows._fields))
        vars(self)["cash_flows"] = CashFlows(*lines[len(names) :])
        return lines[: len(names)]

    @cached_property
    def bonuses(self) -> Floats:
        return self.run(("cost_of_bonus", "terminal_bonus"))

    def in_force_alone(self) -> Floats:
        """For a job that needs no cash flow."""
        return np.asarray(PassInputs(self, numbers_only=True).run(("in_force",))[0][0])

    @cached_property
    def opening_asset_shares(self) -> Floats:
        """Nil for new business. A policy in force with none given starts from its reserve before reinsurance."""
        given, begun = self.timeline.policy.asset_share, (self.timeline.first > 0) & (self.arrivals is None)
        if (np.isnan(given) & begun).any():
            given = np.where(np.isnan(given), self.gross_reserve[:, :1], given)
        if self.economy.markets:
            given = given * self.economy.markets.asset_factor
        return np.asarray(self.count * np.ravel(np.where(begun, given, 0.0)))

    def asset_share_at(self, growth: Floats) -> Floats:
        """For one policy at each step's end, after the transfer on the reversionary bonus and before anyone leaves."""
        return np.asarray(PassInputs(self, growth).run(("asset_share",))[0][0])

    # All the policies.

    def held(self, per_policy: Floats) -> Floats:
        """The total of a value held per policy, at the valuation date and at each step's end.

        New business holds nothing until it has entered.
        """
        return steps.held(self.count * (self.timeline.first.ravel() > 0), self.account.continuing, figure(per_policy))

    @cached_property
    def units_held(self) -> Amounts:
        """In a linked fund, during each step."""
        return self.account.in_force * self.units.invested * self.retained if self.product.is_linked else 0.0

    @cached_property
    def unit_return(self) -> Amounts:
        """What those earn over and above the office's own net rate."""
        if not self.product.is_linked or self.experience.unit_growth is None:
            return 0.0
        return self.units_held * (self.economy.unit_growth - self.economy.net_return)
