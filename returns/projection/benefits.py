"""What one policy is paid on each event, and the reserve held for it, at each step."""

from dataclasses import dataclass, replace

import numpy as np

from returns.actuarial.benefits import future_bonus
from returns.actuarial.floors import floored, net_reserve
from returns.actuarial.policy_values import net_premium, reserve
from returns.lazy import cached_property
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.product import SurrenderTerms
from returns.model.vocabulary import PAYS_ON_DEATH, Amounts, Floats, Method, PolicyType
from returns.projection.factors import Factors, factors_on
from returns.projection.timeline import Mask, Timeline
from returns.projection.units import Units

START, END = slice(None, -1), slice(1, None)
"""From a value held, its figure at the start of each step and at the end."""

_NO_SURRENDER_VALUE = (PolicyType.TERM, PolicyType.DECREASING_TERM, PolicyType.ANNUITY)


@dataclass(frozen=True)
class ConventionalBenefits:
    """For a policy in force. Claims are without any terminal bonus, and are as at the end of the step."""

    timeline: Timeline
    basis: Basis
    experience: Experience
    surrender: SurrenderTerms

    @cached_property
    def factors(self) -> Factors:
        return factors_on(self.timeline, self.basis)

    @cached_property
    def basic(self) -> Amounts:
        return self.factors.basic_amounts

    def _bonus_after(self, years_more: Amounts = 0.0) -> Floats:
        policy, experience = self.timeline.policy, self.experience
        to_come = future_bonus(
            policy, replace(self.basis, bonus_rate=experience.bonus_rate, bonus_kind=experience.bonus_kind)
        )
        if np.ndim(years_more):
            return np.asarray(policy.bonus + to_come.after(np.add(self.timeline.anniversaries, years_more)))
        return self.timeline.by_year(lambda years: policy.bonus + to_come.after(years + years_more))

    @cached_property
    def bonus(self) -> Floats:
        """Attaching at the start of each step, and at the end. It is added at policy anniversaries."""
        return self._bonus_after()

    @cached_property
    def _claim_bonus(self) -> Amounts:
        if not self.timeline.policy.with_profits:
            return 0.0
        return (self._bonus_after(1.0) if self.experience.interim_bonus else self.bonus)[:, START]

    @cached_property
    def annuity(self) -> Amounts:
        """The annuity a year in each step."""
        return self.basic + self.bonus[:, START] if self.timeline.policy.with_profits else self.basic

    @cached_property
    def annuity_payments(self) -> tuple[Amounts, Amounts]:
        """At the start of each step, and at its end."""
        if self.timeline.policy.type is not PolicyType.ANNUITY:
            return 0.0, 0.0
        at_start, at_end = self.timeline.annuity_dates
        return self.annuity * at_start, self.annuity * at_end

    @cached_property
    def on_death(self) -> Amounts:
        if self.timeline.policy.type in PAYS_ON_DEATH:
            return self.basic + self._claim_bonus
        return self.factors.guarantee(self.annuity)

    @cached_property
    def on_maturity(self) -> Amounts:
        """For each policy, at the end of its last step."""
        bonus = self.timeline.in_final_step(self.bonus[:, END]) if self.timeline.policy.with_profits else 0.0
        return (self.timeline.policy.sum_assured + bonus) * self.factors.at_term

    @cached_property
    def _surrender_values(self) -> Floats:
        """Before any wait, and nil after the policy's end."""
        if self.surrender.basis:
            return self._value_on(self.surrender.basis)
        if self.surrender.accrued_premiums is not None:
            return self.accrued_premiums
        value = reserve(self._values[0] + self._values[1], self.basis)
        return np.asarray(value * (self.timeline.policy.type not in _NO_SURRENDER_VALUE))

    @cached_property
    def _surrenders_paid(self) -> Mask:
        timeline = self.timeline
        return np.asarray(
            np.arange(timeline.steps + 1.0) > self.surrender.after_years * timeline.per_year - timeline.first
        )

    @cached_property
    def _usual_cash_value(self) -> Floats:
        return np.maximum(self._surrender_values, 0.0) * self._surrenders_paid

    @cached_property
    def _guaranteed(self) -> Amounts:
        """The value guaranteed, at each date within twelve months at which the policy has not ended."""
        timeline, guaranteed = self.timeline, self.timeline.policy.guaranteed_value
        if not np.any(guaranteed):
            return 0.0
        to_run = np.arange(timeline.steps + 1) < np.maximum(timeline.end - timeline.first, 1)
        return np.where(to_run & (timeline.time < 1), guaranteed, 0.0)

    @cached_property
    def cash_value(self) -> Floats:
        """The surrender value at the start of each step, and at the end."""
        return np.maximum(self._usual_cash_value, self._guaranteed)

    @cached_property
    def on_surrender(self) -> Amounts:
        """For twelve months, at least any guaranteed value."""
        timeline, guaranteed = self.timeline, self.timeline.policy.guaranteed_value
        if not np.any(guaranteed):
            return self._on_usual_terms
        return np.maximum(self._on_usual_terms, guaranteed * (timeline.time[END] <= 1))

    @property
    def _on_usual_terms(self) -> Amounts:
        if self.surrender.accrued_premiums is not None:
            return self._usual_cash_value[:, END]
        if not self.surrender.basis and self.timeline.policy.type in _NO_SURRENDER_VALUE:
            return 0.0
        paid_at_term = self.on_maturity * self.timeline.in_final_step(self._surrenders_paid[:, END])
        value = self.timeline.with_final(self._usual_cash_value[:, END], paid_at_term)
        if self.surrender.basis and not (self.experience.deaths_first or self.experience.interim_bonus):
            # Withdrawals that act together with deaths fall within the step, and so miss a bonus added at its end.
            value = np.maximum(value - np.diff(self.bonus) * self.surrender_bonus_factor, 0.0)
        return value

    def _value_on(self, basis: Basis) -> Floats:
        """A net premium value, Zillmerised by part of a year's premium, with bonuses at their own rate of interest."""
        policy, factors = self.timeline.policy, factors_on(self.timeline, basis)
        premium = net_premium(policy, basis, self.surrender.premium_zillmer * policy.premium)
        return (
            factors.basic_benefit - premium * factors.premium_annuity + self.bonus * self._bonus_factors.level_benefit
        )

    @cached_property
    def _bonus_factors(self) -> Factors:
        basis = self.surrender.basis or self.basis
        interest = basis.interest if self.surrender.bonus_interest is None else self.surrender.bonus_interest
        return factors_on(self.timeline, replace(basis, interest=interest))

    @property
    def surrender_bonus_factor(self) -> Floats:
        """What 1 of bonus adds to the surrender value at each step's end."""
        return self._bonus_factors.level_benefit_at_end

    @cached_property
    def accrued_premiums(self) -> Floats:
        """A share of each premium since entry, accumulated at a fixed rate."""
        timeline, terms = self.timeline, self.surrender
        assert terms.accrued_premiums is not None
        past = np.maximum(timeline.first, 0)
        from_entry = replace(timeline, first=timeline.first - past, steps=timeline.steps + int(past.max()))
        credited = timeline.policy.premium * from_entry.premium_dates * from_entry.scale(terms.accrued_premiums)
        fund = from_entry.accumulate(0.0, credited, (1 + terms.accrual_rate) ** (1 / timeline.per_year))
        return np.take_along_axis(fund, past + np.arange(timeline.steps + 1), axis=1)

    @cached_property
    def _reserved_bonus(self) -> Floats:
        if not self.experience.reserve_accrues_bonus:
            return self.bonus
        timeline = self.timeline
        reached = np.clip(timeline.first + np.arange(timeline.steps + 1), 0, timeline.end)
        return self._bonus_after(reached % timeline.per_year / timeline.per_year)

    @cached_property
    def _values(self) -> tuple[Floats, Amounts]:
        """The policy value without expenses, and the value of expenses."""
        policy, basis, factors = self.timeline.policy, self.basis, self.factors
        benefits = factors.basic_benefit
        if policy.with_profits:
            benefits = benefits + self._reserved_bonus * factors.level_benefit
        if basis.method is Method.NET_PREMIUM:
            return benefits - factors.net_premium * factors.premium_annuity, 0.0
        benefits = benefits + factors.future_bonus(self._reserved_bonus)
        return benefits - policy.premium * factors.premium_annuity, factors.expenses(benefits)

    @cached_property
    def reserve(self) -> Floats:
        """The statutory reserve before reinsurance, at the start of each step and at the end."""
        return np.asarray(floored(self._values[0] + self._values[1], self._guaranteed, self.basis))

    @cached_property
    def reinsured_reserve(self) -> Amounts:
        """Negative where the office keeps the expenses but gives up the premiums that would have met them."""
        policy, (without_expenses, expenses) = self.timeline.policy, self._values
        if not np.any(policy.reinsured):
            return 0.0
        policy = replace(policy, guaranteed_value=self._guaranteed)
        return self.reserve - net_reserve(policy, self.basis, without_expenses + expenses, expenses)

    @cached_property
    def net_reserve(self) -> Floats:
        return self.reserve - self.reinsured_reserve if np.ndim(self.reinsured_reserve) else self.reserve

    @cached_property
    def cost_of_bonus(self) -> Amounts:
        """The value on the statutory basis of the bonus added at each step's end."""
        return np.diff(self.bonus) * self.factors.level_benefit_at_end if self.timeline.policy.with_profits else 0.0


@dataclass(frozen=True)
class LinkedBenefits:
    """For a policy in force. Death pays the greater of the sum assured and the units."""

    units: Units
    annuity = cost_of_bonus = reinsured_reserve = 0.0
    annuity_payments = 0.0, 0.0

    @cached_property
    def on_death(self) -> Floats:
        return np.maximum(self.units.timeline.policy.sum_assured, self.units.value[:, END])

    @property
    def on_maturity(self) -> Floats:
        return self.units.timeline.in_final_step(self.units.value[:, END])

    @cached_property
    def on_surrender(self) -> Floats:
        return self.units.surrender_value(END)

    @cached_property
    def cash_value(self) -> Floats:
        return np.hstack([self.units.surrender_value(START), self.on_surrender[:, -1:]])
