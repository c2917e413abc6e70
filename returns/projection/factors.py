"""Valuation factors at every step, by recursion. At monthly dates they are the life functions' values."""

from dataclasses import dataclass, replace

import numpy as np

from returns.actuarial.benefits import basic_benefit, vesting_options
from returns.actuarial.expenses import expense_value
from returns.actuarial.policy_values import net_premium
from returns.lazy import cached_property
from returns.model.basis import Basis, Expenses
from returns.model.vocabulary import (
    CONTINUOUS,
    PAYS_AT_MATURITY,
    PAYS_ON_DEATH,
    Amounts,
    BonusKind,
    Floats,
    Method,
    PolicyType,
)
from returns.projection.timeline import Timeline


def basic_amounts(timeline: Timeline) -> Amounts:
    """The basic sum or annuity at the start of each step."""
    policy = timeline.policy
    if policy.type is not PolicyType.DECREASING_TERM and not np.any(policy.escalation):
        return policy.sum_assured
    pattern = basic_benefit(replace(policy, duration=np.maximum(policy.duration, 0)))
    # The first step may begin just past an anniversary, and then takes the new year's amount.
    years = np.clip(timeline.duration, 0, timeline.end) // timeline.per_year - np.floor(np.maximum(policy.duration, 0))
    return np.maximum(pattern.after(np.maximum(years, 0)), 0.0)


def annuity_dates(timeline: Timeline) -> tuple[Amounts, Amounts]:
    """The share of a year's annuity paid at the start of each step, and at its end."""
    policy = timeline.policy
    if policy.type is not PolicyType.ANNUITY:
        return 0.0, 0.0
    on_dates = timeline.instalments(policy.annuity_frequency)
    # An instalment in arrears may fall between the valuation date and the first step.
    overdue = (timeline.duration == timeline.first) & (timeline.first > (policy.duration + 1e-9) * timeline.per_year)
    at_start = on_dates * np.where(policy.in_arrears, overdue & (timeline.first > 0), timeline.covered)
    return at_start, timeline.instalments(
        policy.annuity_frequency, in_arrears=True
    ) * timeline.covered * policy.in_arrears


@dataclass(frozen=True)
class Factors:
    """Values for a policy in force at the start of each step, and at the end of the last."""

    timeline: Timeline
    basis: Basis

    @cached_property
    def survival(self) -> Floats:
        return self.timeline.survival(self.basis.mortality)

    @property
    def discount(self) -> float:
        return float((1 + self.basis.interest) ** (-1 / self.timeline.per_year))

    @cached_property
    def endowment(self) -> Floats:
        return self.survival * self.discount

    def _to_claim(self, interest: float) -> Floats:
        """The discount from the start of each step to the payment of a claim that arises in it."""
        m, per_year = self.basis.claim_frequency, self.timeline.per_year
        parts = np.arange(per_year)
        paid = (parts + 0.5) / per_year if m == CONTINUOUS else np.ceil((parts + 1) * m / per_year) / m
        return np.asarray((1 + interest) ** (parts / per_year - paid))[self.timeline.duration % per_year]

    @cached_property
    def _on_death(self) -> Amounts:
        covers_death = self.timeline.policy.type in (*PAYS_ON_DEATH, PolicyType.UNIT_LINKED)
        return (1 - self.survival) * self._to_claim(self.basis.interest) if covers_death else 0.0

    @cached_property
    def at_term(self) -> Amounts:
        """What 1 of benefit is worth at maturity. A deferred annuity is bought out then at its value on this basis."""
        policy = self.timeline.policy
        if policy.type is PolicyType.DEFERRED_ANNUITY:
            return vesting_options(replace(policy, duration=policy.term), self.basis).greater
        return float(policy.type in (*PAYS_AT_MATURITY, PolicyType.UNIT_LINKED))

    @cached_property
    def _on_maturity(self) -> Floats:
        timeline = self.timeline
        return np.asarray(timeline.final * self.at_term * np.where(timeline.covered, self.endowment, 1.0))

    def _certain(self, amounts: Amounts) -> tuple[Amounts, Amounts]:
        """The guaranteed annuity payment at each step's end, and the value then of the later ones."""
        timeline = self.timeline
        if timeline.policy.type is not PolicyType.ANNUITY or not np.any(timeline.policy.guarantee):
            return 0.0, 0.0
        guaranteed = timeline.duration < timeline.policy.guarantee * timeline.per_year
        at_start, at_end = (amounts * dates * guaranteed for dates in annuity_dates(timeline))
        return np.asarray(at_end), timeline.value(at_start + at_end * self.discount, self.discount)[:, 1:]

    def guarantee(self, amounts: Amounts) -> Amounts:
        """The value at each step's end of the guaranteed annuity payments that a death in it leaves to be paid."""
        due, later = self._certain(amounts)
        return due + later

    def _payments(self, amounts: Amounts) -> Floats:
        """The value at the start of each step of the benefits paid in it, other than at maturity."""
        at_start, at_end = annuity_dates(self.timeline)
        paid = amounts * (self._on_death + at_start + at_end * self.endowment)
        return np.asarray(paid + self.guarantee(amounts) * (1 - self.survival) * self.discount)

    def benefit(self, amounts: Amounts) -> Floats:
        return self.timeline.value(self._payments(amounts) + amounts * self._on_maturity, self.endowment)

    @cached_property
    def level_benefit(self) -> Floats:
        return self.benefit(1.0)

    @cached_property
    def level_benefit_at_end(self) -> Floats:
        """The value of 1 of benefit at each step's end, before any maturity is paid."""
        return np.asarray(self.level_benefit[:, 1:] + self.timeline.final * self.at_term)

    @cached_property
    def basic_benefit(self) -> Floats:
        amounts = basic_amounts(self.timeline)
        level = amounts is self.timeline.policy.sum_assured or self.timeline.policy.type is PolicyType.DEFERRED_ANNUITY
        return self.timeline.policy.sum_assured * self.level_benefit if level else self.benefit(amounts)

    @cached_property
    def premium_annuity(self) -> Floats:
        return self.timeline.value(self.timeline.premium_dates, self.endowment)

    @cached_property
    def net_premium(self) -> Amounts:
        return net_premium(self.timeline.policy, self.basis)

    def future_bonus(self, bonus: Amounts) -> Amounts:
        """The value of the bonuses that the basis assumes will be added to the `bonus` then attaching."""
        timeline, basis = self.timeline, self.basis
        if not (timeline.policy.with_profits and basis.method is Method.BONUS_RESERVE):
            return 0.0
        compound = basis.bonus_kind is BonusKind.COMPOUND
        declared = basis.bonus_rate * np.diff(timeline.anniversaries)
        cost = (
            declared * self.endowment * self.level_benefit_at_end
            + basis.interim_bonus * basis.bonus_rate * self._on_death
        )
        growth = 1 + declared * compound
        if np.any(timeline.policy.guarantee) and timeline.policy.type is PolicyType.ANNUITY:
            # Payments that go on after death still earn bonuses.
            certain = timeline.value(declared * self.discount * self._certain(1.0)[1], self.discount * growth)
            cost = cost + (1 - self.survival) * certain[:, :-1]
        per_unit = timeline.value(cost, self.endowment * growth)
        return (timeline.policy.sum_assured + bonus * compound) * per_unit

    def expenses_after_vesting(self, expenses: Expenses) -> Amounts:
        """The value at vesting of the cost of running a deferred annuity once it is in payment."""
        timeline, policy = self.timeline, self.timeline.policy
        if policy.type is not PolicyType.DEFERRED_ANNUITY:
            return 0.0

        def value(running: Expenses) -> Amounts:
            return expense_value(replace(policy, duration=policy.term), replace(self.basis, expenses=running), 0.0, 0.0)

        prices = (1 + expenses.inflation) ** ((timeline.end - timeline.first) / timeline.per_year)
        per_policy = expenses.renewal_per_policy * value(Expenses(renewal_per_policy=1.0, inflation=expenses.inflation))
        return prices * per_policy + value(Expenses(renewal_of_benefit=expenses.renewal_of_benefit))

    def expenses(self, benefit_value: Floats) -> Floats:
        timeline, expenses, policy = self.timeline, self.basis.expenses, self.timeline.policy
        prices = (1 + expenses.inflation) ** timeline.time[:-1]
        frequency = policy.annuity_frequency if policy.type is PolicyType.ANNUITY else policy.frequency
        renewing = timeline.covered & (timeline.duration >= (expenses.renewal_from_year - 1) * timeline.per_year)
        at_start, at_end = timeline.policies_per_unit(self.basis.mortality)
        yearly = expenses.renewal_per_policy * prices * at_start + expenses.renewal_of_benefit * policy.sum_assured
        outgo = (
            timeline.instalments(frequency) * yearly
            + expenses.renewal_of_premium * policy.premium * timeline.premium_dates
        )
        outgo = renewing * outgo + timeline.entering * expenses.at_outset(policy.premium, policy.sum_assured)
        if expenses.claim_per_policy and policy.type is not PolicyType.ANNUITY:
            real = (1 + self.basis.interest) / (1 + expenses.inflation) - 1
            deaths = (1 - self.survival) * self._to_claim(real) * (policy.type in PAYS_ON_DEATH)
            maturities = timeline.final * (self.at_term > 0) * self.survival * (1 + real) ** (-1 / timeline.per_year)
            outgo = outgo + expenses.claim_per_policy * prices * (deaths + maturities * at_end)
        outgo = outgo + timeline.final * self.endowment * self.expenses_after_vesting(expenses)
        return timeline.value(outgo, self.endowment) + expenses.claim_of_benefit * benefit_value


def factors_on(timeline: Timeline, basis: Basis) -> Factors:
    """Kept with the timeline, since they are the same under every experience."""
    return timeline.keep(basis, lambda: Factors(replace(timeline), basis))
