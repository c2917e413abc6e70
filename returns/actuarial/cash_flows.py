"""One policy's payments on a grid of dates fine enough to hold them all."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from returns.actuarial.contract import Contract
from returns.actuarial.payments import TIME_TOLERANCE
from returns.actuarial.rates import survive
from returns.model.vocabulary import CONTINUOUS, Floats

CONTINUOUS_STEPS = 360
"""Steps a year where something is paid continuously. The error falls with the square of the step."""


@dataclass(frozen=True)
class CashFlows:
    """Outgo less income in each step between successive `times`.

    `at_start` and `at_end` are paid if the status is then alive. `death_benefit` and `death_expense` are what a
    failure in the step costs, valued at the step's end. `at_term` is paid on survival to the last time.
    """

    times: Floats
    discount: Floats
    weights: Floats
    survival: Floats
    """The chance of surviving each step, one row for each part of the status."""
    at_start: Floats
    at_end: Floats
    death_benefit: Floats
    death_expense: Floats
    claim_loading: float
    at_term: float

    @property
    def on_death(self) -> Floats:
        return self.death_benefit * (1 + self.claim_loading) + self.death_expense


@dataclass(frozen=True)
class _Steps:
    start: Floats
    end: Floats
    policy_year: Floats

    def instalments(self, m: int, arrears: bool, woolhouse: NDArray[np.bool_]) -> Floats:
        """The share of a yearly rate paid at the start (row 0) and at the end (row 1) of each step."""
        if m == CONTINUOUS:
            exact = np.array([self.end - self.start] * 2) / 2
        else:
            exact = np.array([_falls_due(self.start, m) * (not arrears), _falls_due(self.end, m) * arrears]) / m
        lag = 0.5 if m == CONTINUOUS else (m + 1 if arrears else m - 1) / (2 * m)
        two_terms = np.array([(1 - lag) * _falls_due(self.start, 1), lag * _falls_due(self.end, 1)])
        return np.where(woolhouse, two_terms, exact)


def _falls_due(times: Floats, m: int) -> Floats:
    return (np.abs(times - np.round(times * m) / m) < TIME_TOLERANCE).astype(float)


def _times(contract: Contract) -> Floats:
    policy = contract.policy
    frequencies = [int(policy.frequency), int(policy.annuity_frequency), contract.basis.claim_frequency]
    steps = math.lcm(*(m for m in frequencies if m != CONTINUOUS))
    if CONTINUOUS in frequencies:
        steps *= math.ceil(CONTINUOUS_STEPS / steps)
    grid = math.floor(policy.duration) + np.arange(len(contract.years) * steps + 1) / steps
    return np.concatenate([[float(policy.duration)], grid[grid > policy.duration + TIME_TOLERANCE]])


def cash_flows(contract: Contract) -> CashFlows:
    policy, basis, expenses = contract.policy, contract.basis, contract.expenses
    times = _times(contract)
    steps = _Steps(times[:-1], times[1:], np.floor(times[:-1] + TIME_TOLERANCE))
    year = (steps.policy_year - math.floor(policy.duration)).astype(int)
    discount = np.exp(-contract.force[year] * (steps.end - steps.start))
    woolhouse = basis.woolhouse & (steps.policy_year >= policy.duration)
    guaranteed, renewing = contract.guaranteed[year], contract.renewing[year]

    with_premiums = steps.instalments(int(policy.frequency), False, woolhouse)
    with_annuity = steps.instalments(int(policy.annuity_frequency), False, woolhouse)
    annuity_dates = steps.instalments(int(policy.annuity_frequency), bool(policy.in_arrears), woolhouse & ~guaranteed)
    annuity = contract.annuity[year] * annuity_dates
    premiums = contract.premium[year] * (1 - expenses.renewal_of_premium * renewing) * with_premiums
    renewal_dates = renewing * np.where(contract.in_payment[year], with_annuity, with_premiums)
    survival = np.array([_survival(contract, lives, steps, year) for lives in contract.rates])
    policies = _policies_per_unit(contract, survival)
    renewals = contract.renewal_expense(
        np.array([steps.start, steps.end]), year, np.array([policies[:-1], policies[1:]])
    )
    renewals = renewals * renewal_dates
    at_start, at_end = annuity * (1 + expenses.claim_of_benefit) + renewals - premiums
    at_start[:1] += contract.initial_expense
    at_term = contract.maturity_benefit * (1 + expenses.claim_of_benefit)
    vesting = np.abs(steps.start - policy.term) < TIME_TOLERANCE
    at_start += vesting * contract.expense_at_term * policies[:-1]
    at_term += 0.0 if vesting.any() else contract.expense_at_term * policies[-1]

    m = basis.claim_frequency
    paid = (steps.start + steps.end) / 2 if m == CONTINUOUS else np.ceil((steps.end - TIME_TOLERANCE) * m) / m
    to_step_end = np.exp(-contract.force[year] * (paid - steps.end))
    guarantee = guaranteed * _still_to_pay(annuity * guaranteed, discount)
    return CashFlows(
        times=times,
        discount=discount,
        weights=np.array(contract.weights),
        survival=survival,
        at_start=at_start,
        at_end=at_end,
        death_benefit=contract.death_benefit[year] * to_step_end + guarantee,
        death_expense=contract.death_expense(paid, year) * to_step_end,
        claim_loading=expenses.claim_of_benefit,
        at_term=at_term,
    )


def _policies_per_unit(contract: Contract, survival: Floats) -> Floats:
    """At each time, the policies on the books for each whole benefit in force: over 1 if only part of it reverts."""
    alive = np.cumprod(np.pad(survival, ((0, 0), (1, 0)), constant_values=1.0), axis=1)
    policies, benefits = np.dot(contract.expense_weights, alive), np.dot(contract.weights, alive)
    return np.asarray(np.divide(policies, benefits, out=np.ones(len(benefits)), where=benefits > 0))


def _still_to_pay(payments: Floats, discount: Floats) -> Floats:
    """At the end of each step, the value of the payments certain from then on."""
    to_end = np.cumprod(discount)
    at_start, at_end = payments[0] * to_end / discount, payments[1] * to_end
    return np.asarray((np.cumsum((at_start + at_end)[::-1])[::-1] - at_start) / to_end)


def _survival(contract: Contract, lives: tuple[Floats, ...], steps: _Steps, year: NDArray[np.int64]) -> Floats:
    chance = np.ones(len(year))
    for q in lives:
        chance *= survive(q[year], steps.end - steps.policy_year, contract.assumption)
        chance /= survive(q[year], steps.start - steps.policy_year, contract.assumption)
    return chance
