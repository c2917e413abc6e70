"""What a basis expects of a policy between two durations, after reinsurance and before any floor.

The time is cut at each anniversary, so that within a piece the benefit is level. Every
figure is worked out from its own formula, and together they satisfy the recursion for policy values:

    start + valuation premiums + interest - expenses - annuities - mortality = end + provided
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from returns.actuarial.benefits import basic_benefit, benefit_now, future_bonus
from returns.actuarial.expenses import expense_value, initial_expenses, lasting_sum, renewals_start, with_expenses
from returns.actuarial.indexation import benefit_rise, premium_rise
from returns.actuarial.instalments import instalments_due, mean_due_date, premiums_due
from returns.actuarial.life_functions import annuity, certain, pure_endowment
from returns.actuarial.payments import Pattern
from returns.actuarial.policy_values import policy_value, retained_value, value_with_premium
from returns.actuarial.refunds import refund
from returns.actuarial.status import share_after_guarantee, status_of
from returns.model.basis import Basis, Expenses
from returns.model.mortality import Mortality
from returns.model.policy import Policy
from returns.model.vocabulary import CONTINUOUS, PAYS_ON_DEATH, WIDOWED, Amounts, Flags, Lives, Method, PolicyType


@dataclass(frozen=True)
class Expected:
    start: Amounts = 0.0
    end: Amounts = 0.0
    """The policy values, with no new bonus and with expenses at the opening prices."""
    provided: Amounts = 0.0
    """What the basis had set aside, beyond `end`, for the bonus and the inflation of the time between."""
    interest: Amounts = 0.0
    office_premiums: Amounts = 0.0
    valuation_premiums: Amounts = 0.0
    expenses: Amounts = 0.0
    annuities: Amounts = 0.0
    reinsured_annuities: Amounts = 0.0
    mortality: Amounts = 0.0
    """The expected death strain."""


def later(policy: Policy, duration: Amounts, inflation: Amounts) -> Policy:
    """The policy at a later duration, with what has risen at each anniversary."""
    anniversaries = np.floor(duration) - np.floor(policy.duration)
    aged = replace(policy, duration=duration)
    reverted = np.where(duration < policy.guarantee, 1.0, share_after_guarantee(policy))
    return replace(
        aged,
        sum_assured=policy.sum_assured * (1 + benefit_rise(policy, inflation)) ** anniversaries * reverted,
        bonus=policy.bonus * reverted,
        premium=policy.premium * (1 + premium_rise(policy, inflation)) ** anniversaries,
        premiums_paid=policy.premiums_paid * (1 + np.nan_to_num(policy.refund_rate)) ** anniversaries,
    )


def chance_of_death(policy: Policy, mortality: Mortality, until: Amounts) -> Amounts:
    """For one life or the first of two, up to a duration in the same policy year."""
    anniversary = np.floor(policy.duration) + 1
    from_now = pure_endowment(status_of(policy, mortality), 0.0, anniversary)
    from_then = pure_endowment(status_of(replace(policy, duration=until), mortality), 0.0, anniversary)
    # In a table's last year nobody reaches the anniversary.
    evenly = (until - policy.duration) / (anniversary - policy.duration)
    return np.where(from_then > 0, 1 - from_now / np.where(from_then > 0, from_then, 1.0), evenly)


def expected_until(policy: Policy, basis: Basis, duration: Amounts, price_rise: Amounts = 0.0) -> Expected:
    """What is indexed follows `price_rise`. The basis's own allowance for that is part of what it `provided`."""
    opening, kept = policy_value(policy, basis), 1 - policy.reinsured
    start = retained_value(policy, opening.value, opening.expense_value)
    value, nil = start, np.zeros(np.shape(start))
    interest = expenses = annuities = mortality = office_premiums = valuation_premiums = provided = nil
    piece = _Piece(policy, policy, basis, opening.premium, _next_stop(policy, duration), price_rise)
    while np.any(piece.years > 0):
        interest = interest + piece.interest(value)
        expenses = expenses + sum(each.amount for each in piece.expenses)
        annuities = annuities + piece.annuity.amount
        mortality = mortality + piece.death_strain
        due = premiums_due(policy, piece.policy.duration, piece.until) * kept
        office_premiums = office_premiums + piece.policy.premium * due
        valuation_premiums = valuation_premiums + piece.premium * due
        value = piece.value_as_indexed
        provided = provided + piece.closing_value - value
        piece = piece.next(duration)
    end = value
    if basis.method is not Method.NET_PREMIUM or basis.paid_up_expense:
        closing = value_with_premium(later(policy, duration, price_rise), basis, piece.premium)
        end = retained_value(policy, closing.value, closing.expense_value)
    return Expected(
        start=start,
        end=end,
        provided=provided + value - end,
        interest=interest,
        office_premiums=office_premiums,
        valuation_premiums=valuation_premiums,
        expenses=expenses,
        annuities=annuities * kept,
        reinsured_annuities=annuities * policy.reinsured,
        mortality=mortality,
    )


def _next_stop(policy: Policy, end: Amounts) -> Amounts:
    return np.asarray(np.minimum(np.floor(policy.duration) + 1, end))


@dataclass(frozen=True)
class _Payments:
    """Their total, and the mean and variance of the durations at which they fall."""

    amount: Amounts
    date: Amounts
    variance: Amounts = 0.0

    @classmethod
    def instalments(cls, start: Amounts, end: Amounts, frequency: Amounts, in_arrears: Flags = False) -> "_Payments":
        """Of 1 a year."""
        due = instalments_due(start, end, frequency, in_arrears)
        interval = np.where(frequency == CONTINUOUS, 0.0, 1 / np.maximum(frequency, 1))
        variance = np.maximum(due**2 - interval**2, 0.0) / 12
        return cls(due, mean_due_date(start, end, frequency, in_arrears), variance)

    def times(self, factor: Amounts) -> "_Payments":
        return replace(self, amount=self.amount * factor)

    def growing(self, force: Amounts, since: Amounts) -> "_Payments":
        """Each multiplied by exp(force x the time from `since` to its date), to the second order in the force."""
        factor = np.exp(force * (self.date - since)) * (1 + force**2 * self.variance / 2)
        return _Payments(self.amount * factor, self.date + force * self.variance, self.variance)


@dataclass(frozen=True)
class _Piece:
    """Part of one policy year. `first` is the policy as it was valued, and `policy` as the basis expects it now."""

    first: Policy
    policy: Policy
    basis: Basis
    premium: Amounts
    until: Amounts
    price_rise: Amounts

    @property
    def years(self) -> Amounts:
        return self.until - self.policy.duration

    def _prices(self, duration: Amounts) -> Amounts:
        return (1 + self.basis.valued_expenses.inflation) ** (duration - self.first.duration)

    def _with_interest(self, payments: _Payments) -> _Payments:
        return payments.growing(-np.log1p(self.basis.interest), self.until)

    def _accumulated(self, payments: _Payments) -> Amounts:
        return self._with_interest(payments).amount

    @cached_property
    def _bonus_to_come(self) -> Pattern:
        if self.basis.method is Method.BONUS_RESERVE:
            return future_bonus(self.policy, self.basis)
        return Pattern(0.0)

    def _closing(self, inflation: Amounts) -> Policy:
        added = self._bonus_to_come.after(np.floor(self.until) - np.floor(self.policy.duration))
        return later(replace(self.policy, bonus=self.policy.bonus + added), self.until, inflation)

    @cached_property
    def closing(self) -> Policy:
        return self._closing(self.basis.rise_in_prices)

    def _premium_of(self, policy: Policy) -> Amounts:
        """The premium valued rises with the office premium."""
        was = self.policy.premium
        return self.premium * np.where(was > 0, policy.premium / np.where(was > 0, was, 1.0), 1.0)

    def next(self, end: Amounts) -> "_Piece":
        policy = self._closing(self.price_rise)
        return replace(self, policy=policy, premium=self._premium_of(policy), until=_next_stop(policy, end))

    def _expenses_per_policy(self, policy: Policy) -> Amounts:
        """Their value at the opening prices."""
        expenses = self.basis.valued_expenses
        per_policy = Expenses(
            renewal_per_policy=expenses.renewal_per_policy,
            claim_per_policy=expenses.claim_per_policy,
            inflation=expenses.inflation,
        )
        return expense_value(policy, with_expenses(self.basis, per_policy), 0.0, 0.0)

    def _value(self, policy: Policy) -> Amounts:
        """At the piece's end, with the expenses that the first valuation allowed for."""
        basis, expenses = self.basis, self.basis.valued_expenses
        valued = value_with_premium(policy, basis, self._premium_of(policy))
        value = retained_value(policy, valued.value, valued.expense_value)
        if expenses.inflation:
            value = value + (self._prices(self.until) - 1) * self._expenses_per_policy(policy)
        if expenses.renewal_of_benefit and np.any(rise := lasting_sum(policy) - lasting_sum(self.first)):
            of_benefit = with_expenses(basis, Expenses(renewal_of_benefit=expenses.renewal_of_benefit))
            risen = replace(policy, sum_assured=rise / share_after_guarantee(policy))
            value = value - expense_value(risen, of_benefit, 0.0, 0.0)
        return value

    @cached_property
    def closing_value(self) -> Amounts:
        return self._value(self.closing)

    @property
    def value_as_indexed(self) -> Amounts:
        follows_prices = np.any(self.policy.indexed) or np.any(self.policy.premium_indexation)
        return self._value(self._closing(self.price_rise)) if follows_prices else self.closing_value

    @cached_property
    def _premium_dates(self) -> _Payments:
        policy = self.policy
        last = np.minimum(self.until, np.minimum(policy.premium_term, policy.term))
        return _Payments.instalments(policy.duration, np.maximum(last, policy.duration), policy.frequency)

    @cached_property
    def annuity(self) -> _Payments:
        """Before reinsurance."""
        policy = self.policy
        if policy.type is not PolicyType.ANNUITY:
            return _Payments(0.0, self.until)
        dates = _Payments.instalments(policy.duration, self.until, policy.annuity_frequency, policy.in_arrears)
        return dates.times(policy.sum_assured + policy.bonus)

    @cached_property
    def _running_costs(self) -> list[_Payments]:
        policy, expenses, premiums = self.policy, self.basis.valued_expenses, self._premium_dates
        frequency = policy.annuity_frequency if policy.type is PolicyType.ANNUITY else policy.frequency
        dates = _Payments.instalments(policy.duration, self.until, frequency)
        inflated = dates.growing(np.log1p(expenses.inflation), self.first.duration)
        renewing = np.where(policy.duration >= renewals_start(policy, self.basis), 1.0, 0.0)
        initial = np.where(self.years > 0, initial_expenses(policy, expenses, self.premium), 0.0)
        return [
            _Payments(initial, policy.duration),
            inflated.times(renewing * expenses.renewal_per_policy),
            dates.times(renewing * expenses.renewal_of_benefit * lasting_sum(self.first)),
            premiums.times(renewing * expenses.renewal_of_premium * self.premium),
        ]

    @property
    def expenses(self) -> list[_Payments]:
        return [*self._running_costs, self.annuity.times(self.basis.valued_expenses.claim_of_benefit)]

    @cached_property
    def _cost_of_benefit(self) -> Amounts:
        """To the office, of each 1 that is paid."""
        return 1 - self.policy.reinsured + self.basis.valued_expenses.claim_of_benefit

    @cached_property
    def _premiums_less_costs(self) -> list[_Payments]:
        premiums = self._premium_dates.times(self.premium * (1 - self.policy.reinsured))
        return [premiums, *(each.times(-1.0) for each in self._running_costs)]

    @cached_property
    def _annuity_outgo(self) -> _Payments:
        return self.annuity.times(-self._cost_of_benefit)

    def interest(self, opening_value: Amounts) -> Amounts:
        held = [_Payments(opening_value, self.policy.duration), *self._premiums_less_costs, self._annuity_outgo]
        return sum(self._accumulated(each) - each.amount for each in held)

    def _stopped_by_death(self, payments: _Payments, earliness: Amounts) -> Amounts:
        """The part that falls after a death, on average, with interest to the piece's end.

        Of the deaths in the piece, f + earliness x f (1 - f) fall in its first part f.
        """
        accumulated, years = self._with_interest(payments), np.where(self.years > 0, self.years, 1.0)
        part = (accumulated.date - self.policy.duration) / years
        mean_square = part**2 + accumulated.variance / years**2
        return np.asarray(accumulated.amount * (part + earliness * (part - mean_square)))

    @cached_property
    def _claim(self) -> Amounts:
        """The cost of a claim on a death in the piece, at its end."""
        policy, basis, m = self.policy, self.basis, self.basis.claim_frequency
        benefit, expense = refund(policy, np.floor(policy.duration)), 0.0
        if policy.type in PAYS_ON_DEATH:
            benefit = benefit_now(policy) + (self._bonus_to_come.after(1) if basis.interim_bonus else 0.0)
            expense = basis.valued_expenses.claim_per_policy
        paid = (policy.duration + self.until) / 2
        if m == 1:
            paid = np.floor(policy.duration) + 1
        elif m != CONTINUOUS:
            paid = paid + 0.5 / m
        cost = benefit * self._cost_of_benefit + expense * self._prices(paid)
        return self._accumulated(_Payments(cost, paid))

    def _annuity_after_death(self, earliness: Amounts) -> Amounts:
        """The cost of the guaranteed payments still to come or, once there are none, the saving within the piece."""
        policy, closing, basis = self.policy, self.closing, self.basis
        if policy.type is not PolicyType.ANNUITY:
            return 0.0
        guaranteed = policy.duration < policy.guarantee
        saving = self._stopped_by_death(self._annuity_outgo, earliness)
        if not np.any(guaranteed):
            return saving
        status = certain(status_of(closing, basis.mortality))
        amounts = [basic_benefit(closing, basis.rise_in_prices), Pattern(closing.bonus)]
        if basis.method is Method.BONUS_RESERVE:
            amounts.append(future_bonus(closing, basis))
        frequency, in_arrears = policy.annuity_frequency, policy.in_arrears
        to_come = sum(
            annuity(status, basis.interest, policy.guarantee, frequency=frequency, in_arrears=in_arrears, pattern=each)
            for each in amounts
        )
        return np.where(guaranteed, to_come * self._cost_of_benefit, saving)

    def _cost_of_death(self, earliness: Amounts = 0.0) -> Amounts:
        premiums_lost = sum(self._stopped_by_death(each, earliness) for each in self._premiums_less_costs)
        return self._claim + self._annuity_after_death(earliness) + premiums_lost

    @property
    def death_strain(self) -> Amounts:
        """The chance of each death, times what it would cost less the value that is held without it.

        Each life's deaths are evenly spread, so the first of two tends to be early and the second late.
        """
        policy, mortality = self.policy, self.basis.mortality
        if policy.lives in (Lives.SINGLE, *WIDOWED):
            return chance_of_death(policy, mortality, self.until) * (self._cost_of_death() - self.closing_value)
        qx = chance_of_death(_first_life(policy), mortality, self.until)
        qy = chance_of_death(_second_life(policy), mortality, self.until)
        if policy.lives is Lives.JOINT:
            either = qx + qy - qx * qy
            return either * (self._cost_of_death(qx * qy / np.where(either > 0, either, 1.0)) - self.closing_value)
        first_alone = self._value(_first_life(self.closing))
        second_alone = self._value(_second_life(self.closing))
        if np.any(policy.reversion < 1):
            # The part that does not revert ends at the first life's death, but the survivor costs as much to pay.
            costs = self._prices(self.until) * self._expenses_per_policy(_second_life(self.closing))
            ending = self._cost_of_death() + np.where(policy.reversion > 0, costs, 0.0)
            second_alone = policy.reversion * second_alone + (1 - policy.reversion) * ending
        return (
            qy * (1 - qx) * (first_alone - self.closing_value)
            + qx * (1 - qy) * (second_alone - self.closing_value)
            + qx * qy * (self._cost_of_death(-policy.reversion) - self.closing_value)
        )


def _first_life(policy: Policy) -> Policy:
    return replace(policy, lives=Lives.FIRST_ALONE)


def _second_life(policy: Policy) -> Policy:
    """As if the whole benefit reverted."""
    return replace(policy, lives=Lives.SECOND_ALONE, reversion=1.0)
