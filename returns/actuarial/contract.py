"""One policy's future, written out by policy year.

Cash flows, recursions and Thiele's equation start from here. They share no summation with the life functions,
so each route checks the other.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from returns.actuarial.benefits import annuity_at_vesting, basic_benefit, cash_at_vesting, future_bonus, vesting_options
from returns.actuarial.expenses import initial_expenses, lasting_sum, renewals_start
from returns.actuarial.indexation import premium_rise, rise_after_vesting
from returns.actuarial.rates import ASSUMPTIONS, policy_year_rates, rated_lives
from returns.actuarial.refunds import refund
from returns.actuarial.status import Life, on_the_books, share_after_guarantee, status_of, youngest_entrant
from returns.errors import InputError
from returns.model.basis import Basis, Expenses
from returns.model.mortality import Mortality
from returns.model.policy import Policy
from returns.model.vocabulary import PAYS_AT_MATURITY, PAYS_ON_DEATH, Amounts, Floats, Method, PolicyType


@dataclass(frozen=True)
class Contract:
    """Arrays hold one entry for each policy year left. Premiums, annuities and renewals are rates a year."""

    policy: Policy
    basis: Basis
    expenses: Expenses
    years: Floats
    force: Floats
    weights: tuple[float, ...]
    expense_weights: tuple[float, ...]
    """For expenses per policy, which do not fall when only part of an annuity reverts."""
    rates: tuple[tuple[Floats, ...], ...]
    """Rates of mortality for each life of each part of the status."""
    premium: Floats
    death_benefit: Floats
    annuity: Floats
    in_payment: NDArray[np.bool_]
    guaranteed: NDArray[np.bool_]
    renewing: NDArray[np.bool_]
    expense_of_benefit: Floats
    initial_expense: float
    maturity_benefit: float

    @property
    def assumption(self) -> int:
        return ASSUMPTIONS[self.basis.mortality.fractional_ages]

    def prices(self, time: Floats) -> Floats:
        return np.asarray((1 + self.expenses.inflation) ** (time - self.policy.duration))

    def renewal_expense(self, time: Floats, year: NDArray[np.int64] | int, policies: Amounts = 1.0) -> Floats:
        """The yearly rate of the renewal expenses that do not depend on the premium."""
        per_policy = self.expenses.renewal_per_policy * policies * self.prices(time)
        return np.asarray(per_policy + self.expense_of_benefit[year])

    def death_expense(self, time: Floats, year: NDArray[np.int64] | int) -> Floats:
        covered = (self.policy.type in PAYS_ON_DEATH) * ~self.in_payment[year]
        return np.asarray(self.expenses.claim_per_policy * self.prices(time) * covered)

    @property
    def expense_at_term(self) -> float:
        """The cost of paying a maturity, or of putting a deferred annuity into payment."""
        if self.policy.type not in (*PAYS_AT_MATURITY, PolicyType.DEFERRED_ANNUITY):
            return 0.0
        return self.expenses.claim_per_policy * float(self.prices(np.asarray(self.policy.term)))


def contract(policy: Policy, basis: Basis, premium: float) -> Contract:
    """Write out a single policy that pays `premium` a year."""
    term, now = float(policy.term), math.floor(policy.duration)
    deferred, inflation = policy.vests, basis.rise_in_prices
    vests = deferred and not vesting_options(policy, basis).takes_cash
    payment_starts = term if vests else 0.0 if policy.type is PolicyType.ANNUITY else math.inf
    years = np.arange(now, min(math.inf if vests else term, _horizon(policy, basis)), dtype=float)
    vested = deferred & (years >= term)
    in_payment = years >= payment_starts

    def benefit(anniversaries: Floats, interim: bool = False) -> Floats:
        to_come = future_bonus(policy, basis).after(anniversaries + interim)
        bonus = policy.bonus + (to_come if basis.method is Method.BONUS_RESERVE else 0.0)
        return np.asarray(basic_benefit(policy, inflation).after(anniversaries) + bonus)

    at_term = float(benefit(np.asarray(term - now))) if math.isfinite(term) else 0.0
    guaranteed = in_payment & (years < payment_starts + policy.guarantee)
    if vests:
        annuity = at_term * annuity_at_vesting(policy) * (1 + rise_after_vesting(policy, inflation)) ** (years - term)
    else:
        annuity = benefit(years - now) * np.where(guaranteed, 1.0, share_after_guarantee(policy))
    cash = float(cash_at_vesting(policy) * (not vests) if deferred else policy.type in PAYS_AT_MATURITY)
    on_death = benefit(years - now, basis.interim_bonus) * (policy.type in PAYS_ON_DEATH) + refund(policy, years)
    premiums = premium * (1 + premium_rise(policy, inflation)) ** (years - now)
    expenses = basis.valued_expenses
    status = status_of(policy, basis.mortality)
    parts = status.parts

    def rates(life: Life) -> Floats:
        before, after = (
            _rates(life, each, now, len(years)) for each in (status.mortality, basis.mortality_after_vesting)
        )
        q = np.where(vested, after, before)
        if np.isnan(q).any():
            raise InputError(f"{basis.mortality.male} has no rate for a life that entered at {life.entry_age:g}.")
        return q

    return Contract(
        policy=policy,
        basis=basis,
        expenses=expenses,
        years=years,
        force=np.log1p(np.where(vested, basis.interest_after_vesting, basis.interest)),
        weights=tuple(float(part.weight) for part in parts),
        expense_weights=tuple(float(part.weight) for part in status_of(on_the_books(policy), basis.mortality).parts),
        rates=tuple(tuple(rates(life) for life in part.lives) for part in parts),
        premium=np.where(years < min(float(policy.premium_term), term), premiums, 0.0),
        death_benefit=np.where(vested, 0.0, on_death),
        annuity=np.where(in_payment, annuity, 0.0),
        in_payment=in_payment,
        guaranteed=guaranteed,
        renewing=(years >= renewals_start(policy, basis)) | vested,
        expense_of_benefit=expenses.renewal_of_benefit
        * lasting_sum(policy)
        * np.where(vested, annuity_at_vesting(policy), 1.0),
        initial_expense=float(initial_expenses(policy, expenses, premium)),
        maturity_benefit=at_term * cash,
    )


def _horizon(policy: Policy, basis: Basis) -> int:
    """A duration by which every life has died and every guaranteed payment has been made."""
    oldest = max(basis.mortality.oldest_age, basis.mortality_after_vesting.oldest_age)
    return math.ceil(oldest - float(youngest_entrant(policy)) + float(policy.guarantee)) + 2


def _rates(life: Life, mortality: Mortality, first_year: int, years: int) -> Floats:
    lives = rated_lives(mortality, life, (1,))
    return policy_year_rates(lives, 0, first_year, years, ASSUMPTIONS[mortality.fractional_ages])
