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
from returns.projection.figures import figure
from returns.projection.timeline import Timeline
from returns.projection.valuation_steps import Benefits, Course, Outgo, annuity_values, benefit_values, expense_values


def basic_amounts(timeline: Timeline) -> Amounts:
    """The basic sum or annuity at the start of each step."""
    policy = timeline.policy
    if policy.type is not PolicyType.DECREASING_TERM and not np.any(policy.escalation):
        return policy.sum_assured
    pattern = basic_benefit(replace(policy, duration=np.maximum(policy.duration, 0)))
    return timeline.by_year(lambda years: np.maximum(pattern.after(years), 0.0), from_first_step=True)[:, :-1].copy()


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

    @cached_property
    def _course(self) -> Course:
        return Course(*self.timeline.span, self.survival)

    def _to_claim(self, interest: float) -> Floats:
        """The discount from the start of each step of the policy year to the payment of a claim that arises in it."""
        m, per_year = self.basis.claim_frequency, self.timeline.per_year
        parts = np.arange(per_year)
        paid = (parts + 0.5) / per_year if m == CONTINUOUS else np.ceil((parts + 1) * m / per_year) / m
        return np.asarray((1 + interest) ** (parts / per_year - paid))

    @cached_property
    def _on_death(self) -> Floats:
        covers_death = self.timeline.policy.type in (*PAYS_ON_DEATH, PolicyType.UNIT_LINKED)
        return self._to_claim(self.basis.interest) if covers_death else np.zeros(self.timeline.per_year)

    @cached_property
    def at_term(self) -> Amounts:
        """What 1 of benefit is worth at maturity. A deferred annuity is bought out then at its value on this basis."""
        policy = self.timeline.policy
        if policy.type is PolicyType.DEFERRED_ANNUITY:
            return vesting_options(replace(policy, duration=policy.term), self.basis).greater
        return float(policy.type in (*PAYS_AT_MATURITY, PolicyType.UNIT_LINKED))

    def _certain(self, amounts: Amounts) -> tuple[Amounts, Amounts]:
        """The guaranteed annuity payment at each step's end, and the value then of the later ones."""
        timeline = self.timeline
        if timeline.policy.type is not PolicyType.ANNUITY or not np.any(timeline.policy.guarantee):
            return 0.0, 0.0
        guaranteed = timeline.duration < timeline.policy.guarantee * timeline.per_year
        at_start, at_end = (amounts * dates * guaranteed for dates in timeline.annuity_dates)
        return np.asarray(at_end), timeline.value(at_start + at_end * self.discount, self.discount)[:, 1:]

    def guarantee(self, amounts: Amounts) -> Amounts:
        """The value at each step's end of the guaranteed annuity payments that a death in it leaves to be paid."""
        due, later = self._certain(amounts)
        return due + later

    def benefit(self, amounts: Amounts) -> Floats:
        of_one = Benefits(*map(figure, (self._on_death, *self.timeline.annuity_dates, self.at_term)))
        return benefit_values(self._course, self.discount, of_one, figure(amounts), figure(self.guarantee(amounts)))

    @cached_property
    def level_benefit(self) -> Floats:
        return self.benefit(1.0)

    @cached_property
    def level_benefit_at_end(self) -> Floats:
        """The value of 1 of benefit at each step's end, before any maturity is paid."""
        return self.timeline.with_final(self.level_benefit[:, 1:], self.at_term)

    @cached_property
    def basic_amounts(self) -> Amounts:
        return basic_amounts(self.timeline)

    @cached_property
    def basic_benefit(self) -> Floats:
        amounts = self.basic_amounts
        level = amounts is self.timeline.policy.sum_assured or self.timeline.policy.type is PolicyType.DEFERRED_ANNUITY
        return self.timeline.policy.sum_assured * self.level_benefit if level else self.benefit(amounts)

    @cached_property
    def premium_annuity(self) -> Floats:
        return annuity_values(self._course, self.discount, self.timeline.premium_dates)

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
        cost = declared * self.endowment * self.level_benefit_at_end
        if basis.interim_bonus:
            cost = cost + basis.bonus_rate * (1 - self.survival) * self._on_death[timeline.duration % timeline.per_year]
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
            vested, basis = replace(policy, duration=policy.term), replace(self.basis, expenses=running)
            return timeline.keep(running, lambda: expense_value(vested, basis, 0.0, 0.0))

        prices = (1 + expenses.inflation) ** ((timeline.end - timeline.first) / timeline.per_year)
        per_policy = expenses.renewal_per_policy * value(Expenses(renewal_per_policy=1.0, inflation=expenses.inflation))
        return prices * per_policy + value(Expenses(renewal_of_benefit=expenses.renewal_of_benefit))

    @cached_property
    def _expenses(self) -> Floats:
        """Without those that are a share of the benefits."""
        timeline, expenses, policy = self.timeline, self.basis.expenses, self.timeline.policy
        frequency = policy.annuity_frequency if policy.type is PolicyType.ANNUITY else policy.frequency
        on_books_at_start, on_books_at_end = timeline.policies_per_unit(self.basis.mortality)
        real = (1 + self.basis.interest) / (1 + expenses.inflation) - 1
        per_death = expenses.claim_per_policy if policy.type in PAYS_ON_DEATH else 0.0
        maturities = (self.at_term > 0) * timeline.in_final_step(on_books_at_end)
        outgo = Outgo(
            initial=figure(expenses.at_outset(policy.premium, policy.sum_assured)),
            per_policy=figure(expenses.renewal_per_policy),
            of_benefit=figure(expenses.renewal_of_benefit * policy.sum_assured),
            of_premium=figure(expenses.renewal_of_premium * policy.premium),
            per_claim=figure(per_death * self._to_claim(real)),
            per_maturity=figure(expenses.claim_per_policy * maturities * (1 + real) ** (-1 / timeline.per_year)),
            after_vesting=figure(self.expenses_after_vesting(expenses)),
            prices=(1 + expenses.inflation) ** timeline.time,
            on_books=figure(on_books_at_start),
            running_dates=figure(timeline.dates_in_year(frequency)),
            premium_dates=timeline.premium_dates,
            renewal_from=(expenses.renewal_from_year - 1) * timeline.per_year,
        )
        return expense_values(self._course, self.discount, outgo)

    def expenses(self, benefit_value: Floats) -> Floats:
        of_benefit = self.basis.expenses.claim_of_benefit
        return self._expenses + of_benefit * benefit_value if of_benefit else self._expenses


def factors_on(timeline: Timeline, basis: Basis) -> Factors:
    """Kept with the timeline, since they are the same under every experience."""
    return timeline.keep(basis, lambda: Factors(timeline.apart(), basis))
