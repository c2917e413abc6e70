"""The projection of a chunk of like policies.

Each line is worked out when it is first asked for, so a job pays only for what it uses. A line has one row a
model point and one column a step, and counts all the point's policies. Premiums, commission and running expenses
fall at the start of a step; claims, tax, bonuses and transfers at its end.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from returns.lazy import cached_property
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.product import Product
from returns.model.vocabulary import PAYS_ON_DEATH, Amounts, Floats, PolicyType
from returns.projection import steps
from returns.projection.benefits import END, START, ConventionalBenefits, LinkedBenefits
from returns.projection.economy import Economy
from returns.projection.factors import annuity_dates, factors_on
from returns.projection.timeline import Timeline, share
from returns.projection.units import Units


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
        return replace(self, experience=experience)

    @cached_property
    def economy(self) -> Economy:
        return Economy(self.experience, self.timeline.steps, self.timeline.per_year)

    @cached_property
    def units(self) -> Units:
        assert self.product.linked is not None
        return Units(self.timeline, self.product.linked, self.basis, self.economy.unit_growth)

    @cached_property
    def benefits(self) -> ConventionalBenefits | LinkedBenefits:
        if self.product.linked:
            return LinkedBenefits(self.units)
        experience = replace(self.experience, bonus_kind=self.product.kind_of_bonus(self.experience.bonus_kind))
        return ConventionalBenefits(self.timeline, self.basis, experience, self.product.surrender)

    # Decrements: chances in each step for a policy in force at its start, and then numbers.

    @cached_property
    def _decrements(self) -> tuple[Floats, Floats]:
        timeline, experience = self.timeline, self.experience
        yearly = timeline.by_duration(experience.withdrawals) * (timeline.policy.type is not PolicyType.ANNUITY)
        withdrawals = 1 - (1 - yearly) ** (1 / timeline.per_year)
        survival = timeline.survival(experience.mortality)
        return steps.decrements(survival, withdrawals, *timeline.span, experience.deaths_first)

    @property
    def death_rate(self) -> Floats:
        return self._decrements[0]

    @property
    def withdrawal_rate(self) -> Floats:
        return self._decrements[1]

    @cached_property
    def persistency(self) -> Floats:
        return 1 - self.death_rate - self.withdrawal_rate

    @cached_property
    def in_force(self) -> Floats:
        """At the start of each step, those that enter then included."""
        return steps.in_force(self.count, *self._decrements, *self.timeline.span)

    @cached_property
    def deaths(self) -> Floats:
        return self.in_force * self.death_rate

    @cached_property
    def withdrawals(self) -> Floats:
        return self.in_force * self.withdrawal_rate

    @cached_property
    def ending(self) -> Floats:
        """Those that mature or expire."""
        return self.in_force * self.persistency * self.timeline.final

    @cached_property
    def continuing(self) -> Floats:
        return self.in_force * self.persistency - self.ending

    # Cash flows, before reinsurance.

    @cached_property
    def premiums(self) -> Floats:
        return self.in_force * self.timeline.premiums_due(self.timeline.policy.premium)

    @cached_property
    def commission(self) -> Floats:
        return self.premiums * self.timeline.scale(self.experience.commission)

    @cached_property
    def initial_expenses(self) -> Floats:
        policy = self.timeline.policy
        at_outset = self.experience.expenses.at_outset(policy.premium, policy.sum_assured)
        return self.timeline.at_entry(self.count[:, None] * at_outset)

    @cached_property
    def _policies_per_unit(self) -> tuple[Amounts, Amounts]:
        return self.timeline.policies_per_unit(self.experience.mortality)

    @cached_property
    def renewal_expenses(self) -> Floats:
        timeline, expenses, prices = self.timeline, self.experience.expenses, self.economy.prices[START]
        yearly: Amounts = expenses.renewal_per_policy * prices * self._policies_per_unit[0]
        if expenses.renewal_of_benefit:
            yearly = yearly + expenses.renewal_of_benefit * timeline.policy.sum_assured
        outgo = self.in_force * (yearly / timeline.per_year)
        outgo[:, :1] *= timeline.first < timeline.end
        if expenses.renewal_of_premium:
            outgo += self.premiums * expenses.renewal_of_premium * prices**self.experience.premium_expenses_inflate
        if expenses.renewal_from_year > 1:
            outgo *= timeline.duration >= timeline.per_year
        if timeline.policy.type is PolicyType.ANNUITY:
            outgo += expenses.claim_of_benefit * self._annuities[0]
        return outgo

    @cached_property
    def claim_expenses(self) -> Amounts:
        expenses, kind = self.experience.expenses, self.timeline.policy.type
        outgo: Amounts = 0.0
        if expenses.claim_per_policy:
            claims = self.deaths * (kind in (*PAYS_ON_DEATH, PolicyType.UNIT_LINKED))
            claims = claims + self.ending * (self.benefits.on_maturity > 0) * self._policies_per_unit[1]
            outgo = expenses.claim_per_policy * self.economy.prices[END] * claims
        if kind is PolicyType.DEFERRED_ANNUITY:
            outgo = outgo + self.ending * factors_on(self.timeline, self.basis).expenses_after_vesting(expenses)
        if expenses.claim_of_benefit:
            paid = self.deaths * self.benefits.on_death + self.ending * self.benefits.on_maturity + self._annuities[1]
            outgo = outgo + expenses.claim_of_benefit * paid
        return outgo

    @cached_property
    def expenses(self) -> Floats:
        """Without commission."""
        return self.initial_expenses + self.renewal_expenses + self.claim_expenses

    @cached_property
    def _annuities(self) -> tuple[Amounts, Amounts]:
        if self.timeline.policy.type is not PolicyType.ANNUITY:
            return 0.0, 0.0
        (at_start, at_end), annuity = annuity_dates(self.timeline), self.benefits.annuity
        return self.in_force * annuity * at_start, (self.in_force - self.deaths) * annuity * at_end

    @property
    def annuities(self) -> Amounts:
        return self._annuities[0] + self._annuities[1]

    @cached_property
    def death_claims(self) -> Floats:
        return self.deaths * (self.benefits.on_death + self._terminal_bonus_on_death)

    @cached_property
    def surrenders(self) -> Floats:
        if not self.experience.withdrawals:
            return self.timeline.nil
        return self._paid(lambda: self.withdrawals, self.benefits.on_surrender + self._terminal_bonus_on_leaving[0])

    @cached_property
    def maturities(self) -> Floats:
        return self._paid(lambda: self.ending, self.benefits.on_maturity + self._terminal_bonus_on_leaving[1])

    def _paid(self, number: Callable[[], Floats], amount: Amounts) -> Floats:
        """Those who get nothing are not even counted."""
        return number() * amount if np.any(amount) else self.timeline.nil

    @cached_property
    def claims(self) -> Floats:
        paid = [
            line
            for line in (self.surrenders, self.maturities, self.annuities)
            if np.ndim(line) and line is not self.timeline.nil
        ]
        return reduce(np.add, paid, self.death_claims)

    # Terminal bonus and asset shares.

    @cached_property
    def _terminal_bonus_on_death(self) -> Amounts:
        policy = self.timeline.policy
        paid = policy.with_profits and policy.type in PAYS_ON_DEATH
        return self.timeline.scale(self.experience.terminal_bonus) * policy.sum_assured if paid else 0.0

    @cached_property
    def _terminal_bonus_on_leaving(self) -> tuple[Amounts, Amounts]:
        """On a surrender and on a maturity: by the scales, or the policyholder's part of the asset share."""
        timeline, experience, benefits = self.timeline, self.experience, self.benefits
        if not timeline.policy.with_profits or not isinstance(benefits, ConventionalBenefits):
            return 0.0, 0.0
        if experience.asset_share_paid:
            target, part = timeline.scale(experience.asset_share_paid) * self.asset_share, 1 - self.shareholder_share
            on_maturity = np.maximum(target - benefits.on_maturity, 0) * (benefits.on_maturity > 0)
            return part * np.maximum(target - benefits.on_surrender, 0), part * on_maturity
        basic = timeline.policy.sum_assured
        at_maturity = timeline.scale(experience.maturity_bonus) * basic * benefits.factors.at_term
        if not experience.terminal_bonus:
            return 0.0, at_maturity
        discounted = np.where(benefits.on_surrender > 0, benefits.surrender_bonus_factor, 0.0)
        return timeline.scale(experience.terminal_bonus) * basic * discounted, at_maturity

    @cached_property
    def terminal_bonus(self) -> Floats:
        on_surrender, on_maturity = self._terminal_bonus_on_leaving
        return self.deaths * self._terminal_bonus_on_death + self.withdrawals * on_surrender + self.ending * on_maturity

    @cached_property
    def cost_of_bonus(self) -> Floats:
        """Reversionary bonus, for all who survive the step's deaths."""
        return (self.in_force - self.deaths) * self.benefits.cost_of_bonus

    @property
    def _transfer_per_bonus(self) -> float:
        return self.shareholder_share / (1 - self.shareholder_share) if self.timeline.policy.with_profits else 0.0

    @cached_property
    def opening_asset_shares(self) -> Floats:
        """Nil for new business. A policy in force with none given starts from its reserve."""
        policy = self.timeline.policy
        given = np.where(np.isnan(policy.asset_share), self.reserve_per_policy[:, :1], policy.asset_share)
        return np.asarray(self.count * np.ravel(given * (self.timeline.first > 0)))

    @cached_property
    def asset_share(self) -> Floats:
        """For one policy at each step's end, after the transfer on the reversionary bonus and before anyone leaves."""
        return self.asset_share_at(1 + self.economy.net_return)

    def asset_share_at(self, growth: Floats) -> Floats:
        timeline, experience = self.timeline, self.experience
        outgo = self.death_claims + self._annuities[1] + self.claim_expenses - self.expense_relief
        outgo = outgo + self._transfer_per_bonus * (self.cost_of_bonus + self.deaths * self._terminal_bonus_on_death)
        on_surrender = self.benefits.on_surrender
        if not experience.asset_share_paid:
            on_surrender = on_surrender + self._terminal_bonus_on_leaving[0] * (1 + self._transfer_per_bonus)
        return steps.asset_shares(
            self.opening_asset_shares,
            self._gross_income,
            outgo,
            timeline.whole(growth),
            self.in_force - self.deaths,
            self.withdrawals,
            timeline.whole(on_surrender),
            timeline.whole(timeline.scale(experience.asset_share_paid)),
        )

    # The office's own account, after reinsurance.

    @cached_property
    def reinsurance_premiums(self) -> Floats:
        return self.premiums * self.timeline.policy.reinsured

    @cached_property
    def reinsurance_recoveries(self) -> Floats:
        return self.claims * self.timeline.policy.reinsured

    @cached_property
    def expense_relief(self) -> Amounts:
        return (
            self.economy.expense_relief * (self.expenses + self.commission) if self.experience.expense_relief else 0.0
        )

    @cached_property
    def _claims_at_start(self) -> Amounts:
        if not self.experience.claims_at_start:
            return self._annuities[0]
        return self.death_claims + self._annuities[0] if np.ndim(self._annuities[0]) else self.death_claims

    @cached_property
    def _gross_income(self) -> Floats:
        return self.premiums - self.commission - self.initial_expenses - self.renewal_expenses - self._annuities[0]

    @cached_property
    def income_at_start(self) -> Floats:
        """Premiums less everything that is paid at the start of a step."""
        reinsured = self.timeline.policy.reinsured
        costs = self.commission + self.initial_expenses + self.renewal_expenses
        return (self.premiums - self._claims_at_start) * (1 - reinsured) - costs

    @cached_property
    def outgo_at_end(self) -> Floats:
        """Claims and their expenses, less tax relief. Transfers to shareholders are not included."""
        claims = (self.claims - self._claims_at_start) * (1 - self.timeline.policy.reinsured)
        return claims + self.claim_expenses - self.expense_relief

    @cached_property
    def _units_held(self) -> Amounts:
        return (
            self.in_force * self.units.invested * (1 - self.timeline.policy.reinsured) if self.product.linked else 0.0
        )

    @cached_property
    def unit_return(self) -> Amounts:
        """What the units held earn over and above the office's own net rate."""
        return self._units_held * (self.economy.unit_growth - self.economy.net_return)

    def least_reserve(self, floor: Amounts, extra_outgo: Amounts = 0.0) -> Floats:
        """The least reserve per policy, not below the floor, that leaves no loss in any later step."""
        growth = 1 + self.economy.net_return
        needed = (self.outgo_at_end + extra_outgo - self.unit_return) / growth - self.income_at_start
        held = self.timeline.covered | self.timeline.final
        return self.timeline.value(
            share(needed, self.in_force), self.persistency / growth * held, np.where(held, floor, 0.0)
        )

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
        if isinstance(self.benefits, LinkedBenefits):
            return self.units.reserve * (1 - self.timeline.policy.reinsured) + self.non_unit_reserve
        return self.benefits.reserve - self.benefits.reinsured_reserve

    def held(self, per_policy: Floats) -> Floats:
        """The total of a value held per policy, at the valuation date and at each step's end.

        New business holds nothing until it has entered.
        """
        opening = self.count[:, None] * per_policy[:, :1] * (self.timeline.first > 0)
        return np.hstack([opening, self.continuing * per_policy[:, END]])

    @cached_property
    def reserves(self) -> Floats:
        return self.held(self.reserve_per_policy)

    def investment_return(self, held: Floats) -> Floats:
        """After tax, on assets equal to `held` and on the step's cash flow."""
        return (held[:, START] + self.income_at_start) * self.economy.net_return + self.unit_return

    def tax(self, held: Floats) -> Floats:
        """On that return, less relief on expenses. Units grow after tax."""
        taxed = held[:, START] + self.income_at_start - self._units_held
        return taxed * (self.economy.gross_return - self.economy.net_return) - self.expense_relief

    def profit(self, held: Floats) -> Floats:
        """What emerges at each step's end if assets equal to `held` are kept (Bunch 4.1)."""
        return self.income_at_start + self.investment_return(held) - self.outgo_at_end - np.diff(held)

    @cached_property
    def transfers(self) -> Floats:
        """To shareholders: their share alongside each bonus or, without profits, their share of the surplus."""
        if self.timeline.policy.with_profits:
            bonus = (self.cost_of_bonus + self.terminal_bonus) * (1 - self.timeline.policy.reinsured)
            return self._transfer_per_bonus * bonus
        return self.shareholder_share * self.profit(self.reserves)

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
        value, early = self.present_value, self._claims_at_start
        return {
            "premiums": value(self.premiums),
            "claims": value(early, self.claims) - value(0.0, early),
            "expenses": value(self.initial_expenses) + value(self.renewal_expenses, self.claim_expenses),
            "commission": value(self.commission),
        }
