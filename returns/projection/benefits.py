"""What one policy without units is paid on each event, and the reserve held for it, at each step."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from returns.actuarial.benefits import future_bonus
from returns.actuarial.floors import floored, net_reserve
from returns.actuarial.indexation import benefit_rise, premium_rise
from returns.actuarial.policy_values import pure_premium
from returns.lazy import cached_property
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.policy import Policy
from returns.model.product import SurrenderTerms
from returns.model.scale import NIL
from returns.model.vocabulary import PAYS_ON_DEATH, Amounts, BonusKind, Floats, Method, PolicyType
from returns.projection.economy import price_rises
from returns.projection.factors import Factors, factors_on
from returns.projection.timeline import Mask, Timeline

START, END = slice(None, -1), slice(1, None)
"""From a value held, its figure at the start of each step and at the end."""

_ALL = slice(None)
_NO_SURRENDER_VALUE = (PolicyType.TERM, PolicyType.DECREASING_TERM, PolicyType.ANNUITY)


@dataclass(frozen=True)
class ConventionalBenefits:
    """For a policy in force. Claims are without any terminal bonus, and are as at the end of the step."""

    timeline: Timeline
    basis: Basis
    experience: Experience
    surrender: SurrenderTerms
    scale: Amounts = 1.0
    """At each date, the multiple of its sum and bonuses that a policy has, once it is paid up or has vested."""
    bonus_rates: Floats | None = None
    """As in Markets."""

    guaranteed_beyond_bonus = 0.0

    @cached_property
    def factors(self) -> Factors:
        return factors_on(self.timeline, self.basis)

    def _ahead_of_basis(self, rise: Callable[[Policy, Amounts], Amounts]) -> Floats:
        """At each date, what follows prices as they are expected to rise, for each 1 that the basis assumes."""
        timeline = self.timeline
        expected = rise(
            timeline.policy, price_rises(self.experience.price_inflation or NIL, timeline.steps, timeline.per_year)
        )
        gain = (1 + expected) / (1 + rise(timeline.policy, self.basis.rise_in_prices))
        anniversaries = np.diff(timeline.by_year(lambda years: years, from_first_step=True), prepend=0.0)
        return np.cumprod(gain**anniversaries, axis=1, dtype=float)

    @cached_property
    def _size(self) -> Floats | None:
        indexed, timeline = np.any(self.timeline.policy.indexed), self.timeline
        if not indexed and np.ndim(self.scale) == 0 and self.scale == 1:
            return None
        size = self.scale * self._ahead_of_basis(benefit_rise) if indexed else self.scale
        return np.broadcast_to(size, (len(timeline.first), timeline.steps + 1))

    def _sized(self, amounts: Amounts, dates: slice = _ALL) -> Amounts:
        return amounts if self._size is None else amounts * self._size[:, dates]

    @cached_property
    def _premium_size(self) -> Amounts:
        return self._ahead_of_basis(premium_rise) if np.any(self.timeline.policy.premium_indexation) else 1.0

    @property
    def premium_index(self) -> Amounts:
        """What 1 of premium has risen to in each step."""
        size = self._premium_size
        return self.factors.premium_index * size[:, START] if isinstance(size, np.ndarray) else 1.0

    @cached_property
    def basic(self) -> Amounts:
        return self._sized(self.factors.basic_amounts, START)

    @property
    def earns_terminal_bonus(self) -> Amounts:
        return self._sized(self.timeline.policy.sum_assured, START)

    def _bonus_after(self, years_more: Amounts = 0.0) -> Floats:
        policy, experience = self.timeline.policy, self.experience
        if self.bonus_rates is not None and policy.with_profits:
            declared = np.add(self.timeline.anniversaries, years_more).astype(np.int64)
            return np.take_along_axis(self._bonus_by_anniversary(self.bonus_rates), declared, axis=1)
        to_come = future_bonus(
            policy, replace(self.basis, bonus_rate=experience.bonus_rate, bonus_kind=experience.bonus_kind)
        )
        if np.ndim(years_more):
            return np.asarray(policy.bonus + to_come.after(np.add(self.timeline.anniversaries, years_more)))
        return self.timeline.by_year(lambda years: policy.bonus + to_come.after(years + years_more))

    def _bonus_by_anniversary(self, rates: Floats) -> Floats:
        """Attaching after each number of anniversaries. Each takes the rate of the yearly step that it ends."""
        policy = self.timeline.policy
        before_first_step = np.maximum(self.timeline.first, 0) > np.floor(np.maximum(policy.duration, 0))
        step = np.arange(self.timeline.steps + 2) - before_first_step - np.minimum(self.timeline.first, 0)
        rates = np.take_along_axis(rates, np.clip(step, 0, self.timeline.steps - 1), axis=1)
        if self.experience.bonus_kind is BonusKind.SIMPLE:
            added = policy.sum_assured * np.cumsum(rates, axis=1)
        else:
            added = (policy.sum_assured + policy.bonus) * (np.cumprod(1 + rates, axis=1) - 1)
        return np.asarray(policy.bonus + np.pad(added, ((0, 0), (1, 0))))

    @cached_property
    def bonus(self) -> Floats:
        """Attaching at the start of each step, and at the end. It is added at policy anniversaries."""
        return self._bonus_after()

    @cached_property
    def _claim_bonus(self) -> Amounts:
        if not self.timeline.policy.with_profits:
            return 0.0
        return self._sized((self._bonus_after(1.0) if self.experience.interim_bonus else self.bonus)[:, START], START)

    @cached_property
    def in_step(self) -> Amounts:
        """The sum assured or the annuity a year in each step, with the bonuses attaching at its start."""
        return (
            self.basic + self._sized(self.bonus[:, START], START) if self.timeline.policy.with_profits else self.basic
        )

    @cached_property
    def annuity_payments(self) -> tuple[Amounts, Amounts]:
        """At the start of each step, and at its end."""
        if self.timeline.policy.type is not PolicyType.ANNUITY:
            return 0.0, 0.0
        at_start, at_end = self.timeline.annuity_dates
        return self.in_step * at_start, self.in_step * at_end

    @cached_property
    def on_death(self) -> Amounts:
        if self.timeline.policy.type in PAYS_ON_DEATH:
            return self.basic + self._claim_bonus
        policy = self.timeline.policy
        if policy.type is PolicyType.ANNUITY and not (policy.with_profits or np.any(policy.indexed)):
            return self.factors.basic_guarantee * self.scale
        return self.factors.guarantee(self.in_step) + self.factors.refunds

    @property
    def at_risk_now(self) -> Amounts:
        """What a death at each step's start would bring, as the valuation has it."""
        return self.in_step if self.timeline.policy.type in PAYS_ON_DEATH else self.factors.refunds

    @cached_property
    def on_maturity(self) -> Amounts:
        """For each policy, at the end of its last step."""
        bonus = self.timeline.in_final_step(self.bonus[:, END]) if self.timeline.policy.with_profits else 0.0
        size = 1.0 if self._size is None else self.timeline.in_final_step(self._size[:, END])
        return (self.factors.basic_at_term + bonus) * size * self.factors.at_term

    @cached_property
    def _for_cash(self) -> "ConventionalBenefits | None":
        """A surrender gives up any guaranteed annuity rate."""
        return (
            replace(self, timeline=self.timeline.for_cash()) if np.any(self.timeline.policy.annuity_per_cash) else None
        )

    @cached_property
    def surrender_values(self) -> Floats:
        """Before any wait or floor, and nil after the policy's end."""
        if self._for_cash:
            return self._for_cash.surrender_values
        if self.surrender.basis:
            return self._value_on(self.surrender.basis)
        if self.surrender.accrued_premiums is not None:
            return self.accrued_premiums
        # The net premium method's reserve for expenses is the office's own.
        value = self._values[0] if self.basis.method is Method.NET_PREMIUM else self._values[0] + self._values[1]
        return np.asarray(value * (self.timeline.policy.type not in _NO_SURRENDER_VALUE))

    @cached_property
    def has_value(self) -> Mask:
        timeline = self.timeline
        return np.asarray(
            np.arange(timeline.steps + 1.0) > self.surrender.after_years * timeline.per_year - timeline.first
        )

    @cached_property
    def _usual_cash_value(self) -> Floats:
        return np.maximum(self.surrender_values, 0.0) * self.has_value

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
        if self._for_cash:
            return self._for_cash._on_usual_terms
        if self.surrender.accrued_premiums is not None:
            return self._usual_cash_value[:, END]
        if not self.surrender.basis and self.timeline.policy.type in _NO_SURRENDER_VALUE:
            return 0.0
        paid_at_term = self.on_maturity * self.timeline.in_final_step(self.has_value[:, END])
        value = self.timeline.with_final(self.before_arrivals._usual_cash_value[:, END], paid_at_term)
        if self.surrender.basis and not (self.experience.deaths_first or self.experience.interim_bonus):
            # Withdrawals that act together with deaths fall within the step, and so miss a bonus added at its end.
            value = np.maximum(value - self._sized(np.diff(self.bonus), START) * self.surrender_bonus_factor, 0.0)
        return value

    @property
    def before_arrivals(self) -> "ConventionalBenefits":
        """Those who leave in a step were there before any who are made paid up at its end."""
        if not isinstance(self.scale, np.ndarray) or self.scale.shape[1] == 1:
            return self
        return replace(self, scale=np.hstack([self.scale[:, :1], self.scale[:, START]]))

    def _value_on(self, basis: Basis) -> Floats:
        """A net premium value, Zillmerised by part of a year's premium, with bonuses at their own rate of interest."""
        policy, factors = self.timeline.policy, factors_on(self.timeline, basis)
        premium = pure_premium(policy, basis, self.surrender.premium_zillmer * policy.premium)
        benefits = self._sized(factors.basic_benefit + self.bonus * self._bonus_factors.level_benefit)
        return benefits + factors.refund_value - premium * factors.premium_annuity

    @cached_property
    def _bonus_factors(self) -> Factors:
        basis = self.surrender.basis or self.basis
        interest = basis.interest if self.surrender.bonus_interest is None else self.surrender.bonus_interest
        return factors_on(self.timeline, replace(basis, interest=interest))

    @property
    def surrender_bonus_factor(self) -> Floats:
        """What 1 of bonus adds to the surrender value at each step's end."""
        return (self._for_cash or self)._bonus_factors.level_benefit_at_end

    @property
    def bonus_worth_now(self) -> Floats:
        """The same on the valuation date."""
        return (self._for_cash or self)._bonus_factors.level_benefit[:, :1]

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
        benefits: Amounts = factors.basic_benefit
        if policy.with_profits:
            benefits = benefits + self._reserved_bonus * factors.level_benefit
        if policy.with_profits and basis.method is Method.BONUS_RESERVE:
            benefits = benefits + factors.future_bonus(self._reserved_bonus)
        benefits = np.asarray(self._sized(benefits))
        if np.ndim(factors.refund_value):
            benefits = benefits + factors.refund_value
        net = basis.method is Method.NET_PREMIUM
        premium = factors.net_premium if net else policy.premium * self._premium_size
        expenses = factors.expenses(benefits, premium) if basis.paid_up_expense or not net else 0.0
        return (benefits - premium * factors.premium_annuity if np.any(premium) else benefits), expenses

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
        if not self.timeline.policy.with_profits:
            return 0.0
        return self._sized(np.diff(self.bonus) * self.factors.level_benefit_at_end, START)
