"""The value of future expenses."""

from dataclasses import replace

import numpy as np

from returns.actuarial.benefits import benefit_value, deferred_annuity, vesting_options
from returns.actuarial.life_functions import annuity
from returns.actuarial.status import on_the_books, status_of
from returns.model.basis import Basis, Expenses
from returns.model.policy import Policy
from returns.model.vocabulary import Amounts, PolicyType


def initial_expenses(policy: Policy, expenses: Expenses, premium: Amounts) -> Amounts:
    """All fall at outset, so a policy that has begun has none to come."""
    return np.where(policy.duration == 0, expenses.at_outset(premium, policy.sum_assured), 0.0)


def expense_value(policy: Policy, basis: Basis, premium: Amounts, value_of_benefits: Amounts) -> Amounts:
    expenses = basis.expenses
    # An amount that inflates until it is paid is a level amount valued at the real rate of interest.
    real = replace(
        basis,
        interest=(1 + basis.interest) / (1 + expenses.inflation) - 1,
        vested_interest=(1 + basis.interest_after_vesting) / (1 + expenses.inflation) - 1,
    )
    value = initial_expenses(policy, expenses, premium) + expenses.claim_of_benefit * value_of_benefits
    if expenses.renewal_of_premium:
        paying = np.minimum(policy.premium_term, policy.term)
        value = value + expenses.renewal_of_premium * premium * _renewals(policy, basis, paying, policy.frequency)
    if expenses.renewal_of_benefit:
        value = value + expenses.renewal_of_benefit * policy.sum_assured * _while_in_force(policy, basis, basis)
    if expenses.renewal_per_policy:
        value = value + expenses.renewal_per_policy * _while_in_force(policy, basis, real, per_policy=True)
    if expenses.claim_per_policy and policy.type is not PolicyType.ANNUITY:
        vests = policy.type is PolicyType.DEFERRED_ANNUITY
        claims = replace(policy, type=PolicyType.PURE_ENDOWMENT) if vests else policy
        value = value + expenses.claim_per_policy * benefit_value(on_the_books(claims), real)
    return value


def _renewals(policy: Policy, basis: Basis, until: Amounts, frequency: Amounts) -> Amounts:
    wait = basis.expenses.renewal_from_year - 1
    status = status_of(policy, basis.mortality)
    return annuity(status, basis.interest, until - wait, deferred=wait, frequency=frequency, woolhouse=basis.woolhouse)


def _while_in_force(policy: Policy, basis: Basis, discounting: Basis, *, per_policy: bool = False) -> Amounts:
    """1 a year in advance, as often as premiums are paid or, once an annuity is in payment, as often as it is."""
    frequency = policy.annuity_frequency if policy.type is PolicyType.ANNUITY else policy.frequency
    paid = on_the_books(policy) if per_policy else policy
    value = _renewals(paid, discounting, policy.term, frequency)
    if policy.type is PolicyType.DEFERRED_ANNUITY:
        in_payment = deferred_annuity(replace(paid, guarantee=0.0, escalation=0.0, in_arrears=False), discounting)
        value = value + np.where(vesting_options(policy, basis).takes_cash, 0.0, in_payment)
    return value
