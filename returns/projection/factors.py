"""Valuation factors at every step, by recursion. At monthly dates they are the life functions' values."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from returns.actuarial.benefits import VestingOptions, annuity_at_vesting, basic_benefit, is_level, vesting_options
from returns.actuarial.expenses import in_real_terms, lasting_sum, renewals_start, while_in_payment
from returns.actuarial.indexation import premium_rise
from returns.actuarial.policy_values import net_premium
from returns.actuarial.refunds import has_refund, refund
from returns.lazy import cached_property
from returns.model.basis import Basis, Expenses
from returns.model.vocabulary import (
    CONTINUOUS,
    HAS_UNITS,
    PAYS_AT_MATURITY,
    PAYS_ON_DEATH,
    Amounts,
    BonusKind,
    Flags,
    Floats,
    Lives,
    Method,
    PolicyType,
)
from returns.projection.figures import figure
from returns.projection.timeline import Timeline, share
from returns.projection.valuation_steps import Benefits, Course, Outgo, annuity_values, benefit_values, expense_values


@dataclass(frozen=True)
class Factors:
    """Values for a policy in force at the start of each step, and at the end of the last."""

    timeline: Timeline
    basis: Basis
    cash_chosen: Flags | None = None
    """At vesting. If not given, whichever of the cash and the annuity is worth more."""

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
        covers_death = self.timeline.policy.type in (*PAYS_ON_DEATH, *HAS_UNITS)
        return self._to_claim(self.basis.interest) if covers_death else np.zeros(self.timeline.per_year)

    @cached_property
    def options(self) -> VestingOptions:
        """Their values at vesting."""
        policy = self.timeline.policy
        return vesting_options(replace(policy, duration=policy.term), self.basis)

    @property
    def takes_cash(self) -> Flags:
        return self.options.takes_cash if self.cash_chosen is None else self.cash_chosen

    @cached_property
    def at_term(self) -> Amounts:
        """What 1 of benefit is worth at maturity or vesting."""
        if self.timeline.policy.vests:
            return np.where(self.takes_cash, self.options.cash, self.options.annuity)
        return float(self.timeline.policy.type in (*PAYS_AT_MATURITY, *HAS_UNITS))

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

    @cached_property
    def basic_guarantee(self) -> Amounts:
        return self.guarantee(self.basic_amounts)

    def _value(self, of_one: tuple[Amounts, ...], amounts: Amounts, guarantee: Amounts = 0.0) -> Floats:
        """`of_one` has the fields of Benefits."""
        benefits = Benefits(*map(figure, of_one))
        return benefit_values(self._course, self.discount, benefits, figure(amounts), figure(guarantee))

    def benefit(self, amounts: Amounts, last_rise: Amounts = 1.0) -> Floats:
        """`last_rise` is that at the anniversary on which the policy matures."""
        of_one = (self._on_death, *self.timeline.annuity_dates, self.at_term * last_rise)
        return self._value(of_one, amounts, self.guarantee(amounts))

    @cached_property
    def level_benefit(self) -> Floats:
        return self.benefit(1.0)

    @cached_property
    def level_benefit_at_end(self) -> Floats:
        """The value of 1 of benefit at each step's end, before any maturity is paid."""
        return self.timeline.with_final(self.level_benefit[:, 1:], self.at_term)

    @cached_property
    def _basic_by_date(self) -> Floats:
        policy = self.timeline.policy
        pattern = basic_benefit(replace(policy, duration=np.maximum(policy.duration, 0)), self.basis.rise_in_prices)
        return self.timeline.by_year(lambda years: np.maximum(pattern.after(years), 0.0), from_first_step=True)

    @cached_property
    def basic_amounts(self) -> Amounts:
        """The basic sum or annuity in each step, if prices rise as the basis assumes."""
        policy = self.timeline.policy
        return policy.sum_assured if is_level(policy) else self._basic_by_date[:, :-1].copy()

    @property
    def basic_at_term(self) -> Amounts:
        policy = self.timeline.policy
        return policy.sum_assured if is_level(policy) else self.timeline.in_final_step(self._basic_by_date[:, 1:])

    @cached_property
    def basic_benefit(self) -> Floats:
        if is_level(self.timeline.policy):
            return self.timeline.policy.sum_assured * self.level_benefit
        return self.benefit(
            self.basic_amounts, share(self.basic_at_term, self.timeline.in_final_step(self.basic_amounts))
        )

    @cached_property
    def refunds(self) -> Amounts:
        """Of premiums, on a death in each step."""
        timeline = self.timeline
        return (
            refund(timeline.policy, np.maximum(timeline.duration, 0) // timeline.per_year)
            if has_refund(timeline.policy)
            else 0.0
        )

    @cached_property
    def refund_value(self) -> Amounts:
        if not has_refund(self.timeline.policy):
            return 0.0
        return self._value((self._to_claim(self.basis.interest), 0.0, 0.0, 0.0), self.refunds)

    @cached_property
    def premium_index(self) -> Amounts:
        """What 1 of premium has risen to in each step, if prices rise as the basis assumes."""
        timeline, rise = self.timeline, premium_rise(self.timeline.policy, self.basis.rise_in_prices)
        return (
            timeline.by_year(lambda years: (1 + rise) ** years, from_first_step=True)[:, :-1] if np.any(rise) else 1.0
        )

    @property
    def _premiums_due(self) -> Floats:
        dates = self.timeline.premium_dates
        return dates * self.premium_index if np.ndim(self.premium_index) else dates

    @cached_property
    def premium_annuity(self) -> Floats:
        return annuity_values(self._course, self.discount, self._premiums_due)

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

    def _after_vesting(self, basis: Basis) -> Amounts:
        """The value at vesting of 1 a year for as long as the annuity, if it is taken, is in payment."""
        policy = self.timeline.policy
        if not policy.vests:
            return 0.0
        return np.where(self.takes_cash, 0.0, while_in_payment(replace(policy, duration=policy.term), basis))

    def expenses_after_vesting(self, expenses: Expenses) -> Amounts:
        """The value at vesting of the cost per policy of running the annuity."""
        timeline = self.timeline
        prices = (1 + expenses.inflation) ** ((timeline.end - timeline.first) / timeline.per_year)
        real = in_real_terms(replace(self.basis, expenses=expenses))
        return prices * expenses.renewal_per_policy * self._after_vesting(real)

    @cached_property
    def _renewal_from(self) -> Amounts:
        return renewals_start(self.timeline.policy, self.basis) * self.timeline.per_year

    @property
    def _running_frequency(self) -> Amounts:
        policy = self.timeline.policy
        return policy.annuity_frequency if policy.type is PolicyType.ANNUITY else policy.frequency

    @cached_property
    def expenses_per_policy(self) -> Floats:
        """With all the initial expenses."""
        timeline, expenses, policy = self.timeline, self.basis.valued_expenses, self.timeline.policy
        real = in_real_terms(self.basis).interest
        per_death = expenses.claim_per_policy if policy.type in PAYS_ON_DEATH else 0.0
        outgo = Outgo(
            initial=figure(expenses.at_outset(policy.premium, policy.sum_assured)),
            per_policy=figure(expenses.renewal_per_policy),
            per_claim=figure(per_death * self._to_claim(real)),
            per_maturity=figure(
                expenses.claim_per_policy * (self.at_term > 0) * (1 + real) ** (-1 / timeline.per_year)
            ),
            after_vesting=figure(self.expenses_after_vesting(expenses)),
            prices=(1 + expenses.inflation) ** timeline.time,
            running_dates=figure(timeline.dates_in_year(self._running_frequency)),
            renewal_from=figure(self._renewal_from),
        )
        return expense_values(self._course, self.discount, outgo)

    @cached_property
    def renewal_premium_annuity(self) -> Floats:
        """Of the premiums that bear renewal expenses."""
        timeline = self.timeline
        if np.all(timeline.first >= self._renewal_from):
            return self.premium_annuity
        return annuity_values(
            self._course, self.discount, self._premiums_due * (timeline.duration >= self._renewal_from)
        )

    @cached_property
    def renewals_of_benefit(self) -> Floats:
        """The value of the basic sum, counted each year in which it bears renewal expenses."""
        timeline, policy = self.timeline, self.timeline.policy
        dates = timeline.instalments(self._running_frequency, timeline.end) * (timeline.duration >= self._renewal_from)
        return self._value(
            (0.0, dates, 0.0, self._after_vesting(self.basis) * annuity_at_vesting(policy)), lasting_sum(policy)
        )

    def expenses(self, benefit_value: Floats, premium: Amounts) -> Floats:
        expenses, value = self.basis.valued_expenses, self.expenses_per_policy
        if expenses.renewal_of_premium:
            value = value + expenses.renewal_of_premium * premium * self.renewal_premium_annuity
        if expenses.renewal_of_benefit:
            value = value + expenses.renewal_of_benefit * self.renewals_of_benefit
        return value + expenses.claim_of_benefit * benefit_value if expenses.claim_of_benefit else value


@dataclass(frozen=True)
class BothAlive(Factors):
    """For a last survivor contract at each date on which both lives are alive: x + reversion (y - xy)."""

    parts: tuple[Factors, ...] = ()

    def _combined(self, value: Callable[[Factors], Amounts], reversion: Amounts | None = None) -> Floats:
        x, y, xy = map(value, self.parts)
        return np.asarray(x + (self.timeline.policy.reversion if reversion is None else reversion) * (y - xy))

    @cached_property
    def level_benefit(self) -> Floats:
        return self._combined(lambda part: part.level_benefit)

    @cached_property
    def basic_benefit(self) -> Floats:
        return self._combined(lambda part: part.basic_benefit)

    @cached_property
    def premium_annuity(self) -> Floats:
        return self._combined(lambda part: part.premium_annuity)

    @cached_property
    def renewal_premium_annuity(self) -> Floats:
        return self._combined(lambda part: part.renewal_premium_annuity)

    @cached_property
    def renewals_of_benefit(self) -> Floats:
        return self._combined(lambda part: part.renewals_of_benefit)

    @cached_property
    def expenses_per_policy(self) -> Floats:
        """A survivor costs as much to pay, however little reverts."""
        return self._combined(lambda part: part.expenses_per_policy, np.ceil(self.timeline.policy.reversion))

    def future_bonus(self, bonus: Amounts) -> Amounts:
        return self._combined(lambda part: part.future_bonus(bonus))


def factors_on(timeline: Timeline, basis: Basis) -> Factors:
    """Kept with the timeline, since they are the same under every experience."""
    if timeline.policy.lives is Lives.LAST_SURVIVOR:
        return timeline.keep(basis, lambda: _both_alive(timeline, basis))
    return timeline.keep(basis, lambda: Factors(timeline.apart(), basis))


def _both_alive(timeline: Timeline, basis: Basis) -> BothAlive:
    policy = timeline.policy
    statuses = [timeline.on_lives(lives) for lives in (Lives.FIRST_ALONE, Lives.SECOND_ALONE, Lives.JOINT)]
    if not policy.vests:
        return BothAlive(timeline.apart(), basis, None, tuple(factors_on(each, basis) for each in statuses))
    # As in the valuation, one choice is made for the contract, whoever survives to vesting.
    cash = vesting_options(replace(policy, duration=np.maximum(policy.duration, 0)), basis).takes_cash
    return BothAlive(timeline.apart(), basis, cash, tuple(Factors(each, basis, cash) for each in statuses))
