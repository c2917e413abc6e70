"""The value of future expenses."""

from dataclasses import replace

import numpy as np

from returns.actuarial.benefits import annuity_at_vesting, benefit_value, deferred_annuity, vesting_options
from returns.actuarial.indexation import premium_rise
from returns.actuarial.life_functions import annuity
from returns.actuarial.payments import LEVEL, Pattern
from returns.actuarial.status import on_the_books, share_after_guarantee, status_of
from returns.model.basis import Basis, Expenses
from returns.model.policy import Policy
from returns.model.vocabulary import Amounts, Method, PolicyType

_NEVER = 999


def initial_expenses(policy: Policy, expenses: Expenses, premium: Amounts) -> Amounts:
    """All fall at outset, so a policy that has begun has none to come."""
    return np.where(policy.duration == 0, expenses.at_outset(premium, policy.sum_assured), 0.0)


def renewals_start(policy: Policy, basis: Basis) -> Amounts:
    """The duration from which they are valued: on the net premium method, that at which premiums stop."""
    if basis.method is not Method.NET_PREMIUM:
        return basis.expenses.renewal_from_year - 1
    return np.where(policy.premium > 0, np.minimum(np.minimum(policy.premium_term, policy.term), _NEVER), 0.0)


def with_expenses(basis: Basis, expenses: Expenses) -> Basis:
    """The basis that values only these, from the same duration."""
    own = replace(expenses, renewal_from_year=basis.expenses.renewal_from_year)
    return replace(basis, expenses=own, paid_up_expense=expenses.renewal_per_policy)


def in_real_terms(basis: Basis) -> Basis:
    """An amount that inflates until it is paid is a level amount valued at the real rate of interest."""
    rise = 1 + basis.expenses.inflation
    return replace(
        basis, interest=(1 + basis.interest) / rise - 1, vested_interest=(1 + basis.interest_after_vesting) / rise - 1
    )


def expense_value(policy: Policy, basis: Basis, premium: Amounts, value_of_benefits: Amounts) -> Amounts:
    expenses = basis.valued_expenses
    real = in_real_terms(basis)
    value = initial_expenses(policy, expenses, premium) + expenses.claim_of_benefit * value_of_benefits
    if expenses.renewal_of_premium:
        paying = np.minimum(policy.premium_term, policy.term)
        rising = Pattern(premium, 1 + premium_rise(policy, basis.rise_in_prices))
        value = value + expenses.renewal_of_premium * _renewals(policy, basis, paying, policy.frequency, rising)
    if expenses.renewal_of_benefit:
        value = value + expenses.renewal_of_benefit * lasting_sum(policy) * _while_in_force(policy, basis, basis)
    if expenses.renewal_per_policy:
        value = value + expenses.renewal_per_policy * _while_in_force(policy, basis, real, per_policy=True)
    if expenses.claim_per_policy and policy.type is not PolicyType.ANNUITY:
        claims = replace(on_the_books(policy), annuity_per_cash=0.0)
        if policy.type is PolicyType.DEFERRED_ANNUITY:
            claims = replace(claims, type=PolicyType.PURE_ENDOWMENT)
        before_vesting = replace(real, mortality=status_of(policy, basis.mortality).mortality)
        value = value + expenses.claim_per_policy * benefit_value(claims, before_vesting)
    return value


def lasting_sum(policy: Policy) -> Amounts:
    """That of which a renewal expense is a share. It stays level, whatever the benefit does."""
    return policy.sum_assured * share_after_guarantee(policy)


def _renewals(policy: Policy, basis: Basis, until: Amounts, frequency: Amounts, amounts: Pattern = LEVEL) -> Amounts:
    status, wait = status_of(policy, basis.mortality), renewals_start(policy, basis)
    return annuity(
        status,
        basis.interest,
        until - wait,
        deferred=wait,
        frequency=frequency,
        pattern=amounts,
        woolhouse=basis.woolhouse,
    )


def _while_in_force(policy: Policy, basis: Basis, discounting: Basis, *, per_policy: bool = False) -> Amounts:
    """1 a year in advance, as often as premiums are paid or, once an annuity is in payment, as often as it is."""
    frequency = policy.annuity_frequency if policy.type is PolicyType.ANNUITY else policy.frequency
    paid = on_the_books(policy) if per_policy else policy
    value = _renewals(paid, discounting, policy.term, frequency)
    if policy.vests:
        in_payment = while_in_payment(paid, discounting) * (1.0 if per_policy else annuity_at_vesting(policy))
        value = value + np.where(vesting_options(policy, basis).takes_cash, 0.0, in_payment)
    return value


def while_in_payment(policy: Policy, basis: Basis) -> Amounts:
    """1 a year in advance from vesting, as often as the annuity is paid."""
    return deferred_annuity(
        replace(policy, guarantee=0.0, escalation=0.0, indexed_in_payment=False, in_arrears=False), basis
    )
