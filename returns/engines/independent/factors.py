"""The value of 1 of benefit or premium, at the ages and terms that Schedule 5 lists."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from returns.actuarial.benefits import benefit_value, future_bonus
from returns.actuarial.policy_values import guaranteed_benefit_value, premium_annuity
from returns.model.basis import Basis
from returns.model.mortality import Mortality
from returns.model.policy import Policy
from returns.model.published import LISTED_BY_AGE, ClassNotes, Side
from returns.model.vocabulary import Amounts, Floats, Lives, PolicyType

_LONGEST_TERM, _OLDEST_AGE = 60, 105


@dataclass(frozen=True)
class Contract:
    """The typical policy of a class at the end of `year`. `age_shift` makes every life so many years older."""

    type: PolicyType
    year: int
    notes: ClassNotes
    maturity_age: float
    lives: Lives = Lives.SINGLE
    female_share: float = 0.0
    second_life_older_by: float = 0.0
    premiums_cease_at: float = math.inf
    cash_per_annuity: float = 0.0
    age_shift: float = 0.0

    @property
    def by_age(self) -> bool:
        return self.type in LISTED_BY_AGE

    @property
    def guarantee_is_running(self) -> bool:
        return self.type is PolicyType.ANNUITY and self.notes.guarantee > 0

    def guarantee_left(self, age: Floats) -> Amounts:
        """A guarantee runs from the annuity's start, so one in payment has used some or all of it."""
        if not self.guarantee_is_running:
            return self.notes.guarantee
        years_paid = np.maximum(age - self.notes.assumed_annuity_start_age, 0.0)
        return np.maximum(self.notes.guarantee - years_paid, 0.0)


@dataclass(frozen=True, eq=False)
class Points:
    """Model points: one entry for each single age or unexpired term."""

    age: Floats
    term: Floats
    premium_years: Floats
    second_age: Floats
    cash_per_annuity: Floats


def ultimate(mortality: Mortality) -> Mortality:
    """Schedule 5 gives no durations, so select rates cannot be applied."""
    return mortality.changed(lambda table: replace(table, select=False))


def youngest_age(mortality: Mortality) -> float:
    return max(max(each.table.first_age - each.rating, 0.0) for each in (mortality.male, mortality.female))


def for_each_sex(contract: Contract, points: Points, basis: Basis, value: Callable[[Policy, Basis], Amounts]) -> Floats:
    """`value` of a policy of 1 at each point, averaged over men and women. A second life is of the other sex."""
    vested = basis.vested_mortality and ultimate(basis.vested_mortality)
    basis = replace(basis, mortality=ultimate(basis.mortality), vested_mortality=vested)
    youngest: Amounts = youngest_age(basis.mortality)
    if vested and contract.type is PolicyType.DEFERRED_ANNUITY:
        youngest = np.maximum(youngest, youngest_age(vested) - points.term)
    notes = contract.notes
    policy = Policy(
        contract.type,
        entry_age=np.maximum(points.age + contract.age_shift, youngest),
        sum_assured=1.0,
        term=points.term,
        frequency=notes.frequency,
        with_profits=True,
        entry_year=contract.year + 1.0,
        lives=contract.lives,
        second_entry_age=np.maximum(points.second_age + contract.age_shift, youngest),
        reversion=notes.reversion,
        annuity_frequency=notes.frequency,
        in_arrears=notes.in_arrears,
        guarantee=contract.guarantee_left(points.age),
        escalation=notes.escalation,
        cash_per_annuity=points.cash_per_annuity,
        loan_rate=notes.loan_rate,
    )
    women = contract.female_share if basis.mortality.by_sex or basis.mortality_after_vesting.by_sex else 0.0
    values = [
        share * _between_guarantees(replace(policy, female=female, second_female=not female), basis, value)
        for female, share in ((False, 1 - women), (True, women))
        if share
    ]
    return np.asarray(np.sum(values, axis=0))


def _between_guarantees(policy: Policy, basis: Basis, value: Callable[[Policy, Basis], Amounts]) -> Floats:
    """An average age leaves part of a year of guarantee, which is valued between the whole years on either side."""
    whole_years = np.floor(policy.guarantee)
    part = policy.guarantee - whole_years
    shorter = np.asarray(value(replace(policy, guarantee=whole_years), basis))
    if not np.any(part):
        return shorter
    return np.asarray(shorter + part * (value(replace(policy, guarantee=whole_years + 1), basis) - shorter))


def _benefits(policy: Policy, basis: Basis) -> Amounts:
    if policy.type is PolicyType.DECREASING_TERM:
        # A loan with no term left has no instalments to repay it.
        running = replace(policy, term=np.maximum(policy.term, 1))
        return np.greater(policy.term, 0) * guaranteed_benefit_value(running, basis)
    return guaranteed_benefit_value(policy, basis)


def _future_bonus(policy: Policy, basis: Basis) -> Amounts:
    return benefit_value(policy, basis, future_bonus(policy, basis), bonus_to_come=True)


def factors(side: Side, contract: Contract, points: Points, basis: Basis) -> Floats:
    if side is Side.BENEFITS:
        return for_each_sex(contract, points, basis, _benefits)
    whole_years = np.floor(points.premium_years)
    part = np.subtract(points.premium_years, whole_years, out=np.zeros(len(whole_years)), where=whole_years < math.inf)

    def annuity(policy: Policy, basis: Basis) -> Amounts:
        shorter = premium_annuity(replace(policy, premium_term=whole_years), basis)
        if not part.any():
            return shorter
        return shorter + part * (premium_annuity(replace(policy, premium_term=whole_years + 1), basis) - shorter)

    return for_each_sex(contract, points, basis, annuity)


def bonus_factors(contract: Contract, points: Points, basis: Basis) -> Floats:
    return for_each_sex(contract, points, basis, _future_bonus)


@dataclass(frozen=True, eq=False)
class Curve:
    """A factor at ages a year apart, and straight lines between them (Macdonald 4.7)."""

    ages: Floats
    factors: Floats

    @property
    def flat(self) -> bool:
        return bool(np.ptp(self.factors) < 1e-12)

    def factor_at(self, age: float) -> float:
        return float(np.interp(age, self.ages, self.factors))

    def average_age(self, factor: float) -> float:
        """The one age that has this factor; NaN if none has, or several."""
        excess = self.factors - factor
        excess[np.abs(excess) < 1e-13] = 0.0
        crossed = np.flatnonzero(excess[:-1] * excess[1:] < 0)
        between = self.ages[crossed] + excess[crossed] / (excess[crossed] - excess[crossed + 1])
        ages = [*self.ages[excess == 0], *between]
        return float(ages[0]) if len(ages) == 1 else math.nan


def typical_points(contract: Contract, basis: Basis) -> Points:
    """The typical policy at every age that it could have."""
    if contract.by_age:
        age = np.arange(math.ceil(youngest_age(basis.mortality)), _OLDEST_AGE + 1.0)
        term = np.full(len(age), math.inf)
    else:
        term = np.arange(min(_LONGEST_TERM, math.floor(contract.maturity_age)), -1.0, -1)
        age = contract.maturity_age - term
    premium_years = np.clip(contract.premiums_cease_at - age, 0, term)
    cash = np.full(len(age), contract.cash_per_annuity)
    return Points(age, term, premium_years, age + contract.second_life_older_by, cash)


@lru_cache(maxsize=1024)
def curve(side: Side, contract: Contract, basis: Basis) -> Curve:
    points = typical_points(contract, basis)
    return Curve(points.age, factors(side, contract, points, basis))


def bonus_curve(contract: Contract, basis: Basis) -> Curve:
    points = typical_points(contract, basis)
    return Curve(points.age, bonus_factors(contract, points, basis))
