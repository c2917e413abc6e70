"""Premiums, and net premium, gross premium and bonus reserve policy values, at any duration.

At a premium date the value is just before the premium is paid.
"""

from dataclasses import dataclass, replace

import numpy as np

from returns.actuarial.benefits import basic_benefit, benefit_value, capital_sum, future_bonus, is_level
from returns.actuarial.expenses import expense_value
from returns.actuarial.indexation import benefit_rise, premium_rise
from returns.actuarial.life_functions import annuity
from returns.actuarial.payments import Pattern
from returns.actuarial.refunds import refund_value
from returns.actuarial.status import as_written, status_of
from returns.model.basis import Basis
from returns.model.policy import Policy
from returns.model.vocabulary import Amounts, Method


@dataclass(frozen=True)
class PolicyValue:
    """`premium` is the yearly premium valued: the net premium, or the office premium on the other methods."""

    benefit_value: Amounts
    future_bonus_value: Amounts
    expense_value: Amounts
    premium: Amounts
    premium_annuity: Amounts

    @property
    def premium_value(self) -> Amounts:
        return self.premium * self.premium_annuity

    @property
    def value(self) -> Amounts:
        """The expected future loss, which may be negative."""
        return self.benefit_value + self.future_bonus_value + self.expense_value - self.premium_value


def policy_value(policy: Policy, basis: Basis) -> PolicyValue:
    """The prospective value by the basis's method."""
    premium = net_premium(policy, basis) if basis.method is Method.NET_PREMIUM else policy.premium
    return value_with_premium(policy, basis, premium)


def reserve(value: Amounts, basis: Basis) -> Amounts:
    return value if basis.negative_reserves else np.maximum(value, 0.0)


def retained_value(policy: Policy, value: Amounts, expense_value: Amounts) -> Amounts:
    """The office's part of a policy value. The reinsurer shares benefits and premiums, but not the expenses."""
    return value - policy.reinsured * (value - expense_value)


def value_with_premium(policy: Policy, basis: Basis, premium: Amounts) -> PolicyValue:
    benefits = guaranteed_benefit_value(policy, basis)
    bonuses: Amounts = 0.0
    expenses: Amounts = 0.0
    if basis.method is Method.BONUS_RESERVE:
        bonuses = benefit_value(policy, basis, future_bonus(policy, basis), bonus_to_come=True)
    if basis.method is not Method.NET_PREMIUM or basis.paid_up_expense:
        expenses = expense_value(policy, basis, premium, benefits + bonuses)
    return PolicyValue(benefits, bonuses, expenses, premium, premium_annuity(policy, basis))


def guaranteed_benefit_value(policy: Policy, basis: Basis) -> Amounts:
    """The value of the sum assured or annuity, with the bonuses already declared and any refund of premiums."""
    refunds = refund_value(policy, basis)
    if is_level(policy):
        return (policy.sum_assured + policy.bonus) * benefit_value(policy, basis) + refunds
    basic = benefit_value(policy, basis, basic_benefit(policy, basis.rise_in_prices)) + refunds
    return basic + policy.bonus * benefit_value(policy, basis) if np.any(policy.bonus) else basic


def premium_annuity(policy: Policy, basis: Basis) -> Amounts:
    paying = np.minimum(policy.premium_term, policy.term)
    status, rising = status_of(policy, basis.mortality), Pattern(1.0, 1 + premium_rise(policy, basis.rise_in_prices))
    return annuity(
        status, basis.interest, paying, frequency=policy.frequency, pattern=rising, woolhouse=basis.woolhouse
    )


def pays_premiums(policy: Policy) -> Amounts:
    """1 while the policy is within its premium term and has an office premium; otherwise 0."""
    return np.where((policy.premium > 0) & (policy.duration < np.minimum(policy.premium_term, policy.term)), 1.0, 0.0)


def net_premium(policy: Policy, basis: Basis) -> Amounts:
    """The yearly valuation premium, as stated or else as the basis gives it, and capped; nil if none is payable."""
    stated = ~np.isnan(policy.stated_net_premium)
    if not np.any(stated):
        return pure_premium(policy, basis)
    found = pure_premium(replace(policy, premium=np.where(stated, 0.0, policy.premium)), basis)
    return np.where(stated, _capped(policy.stated_net_premium * pays_premiums(policy), policy, basis), found)


def pure_premium(policy: Policy, basis: Basis, allowance: Amounts = 0.0) -> Amounts:
    """On the basic sum and the lives for which the contract was written, Zillmerised and then capped.

    `allowance` is any initial expense to be spread besides the basis's own Zillmer. What is indexed is taken to have
    risen since entry as the basis assumes.
    """
    paying, written = pays_premiums(policy), as_written(policy)
    if not np.any(paying):
        return paying
    # A policy with no premiums left may have entered below the table's range, so it is not taken back to entry.
    at_entry = replace(
        written, duration=policy.duration * (1 - paying), premium_term=np.maximum(policy.premium_term, 1)
    )
    annuities = np.where(paying, premium_annuity(at_entry, basis), 1.0)
    benefits = guaranteed_benefit_value(replace(at_entry, bonus=0.0), basis)
    zillmer = basis.zillmer * capital_sum(written, basis) if basis.zillmer else 0.0
    gaining = (1 + premium_rise(policy, basis.rise_in_prices)) / (1 + benefit_rise(policy, basis.rise_in_prices))
    premium = (benefits + zillmer + allowance) / annuities * gaining ** np.floor(np.maximum(policy.duration, 0))
    return _capped(paying * premium, policy, basis)


def _capped(premium: Amounts, policy: Policy, basis: Basis) -> Amounts:
    return premium if basis.net_premium_cap is None else np.minimum(premium, basis.net_premium_cap * policy.premium)


def equivalence_premium(policy: Policy, basis: Basis, assets: Amounts = 0.0) -> Amounts:
    """The yearly premium that makes the policy value equal `assets`: at outset, an expected loss of nil."""
    without_premiums = value_with_premium(policy, basis, 0.0).value
    # The value is linear in the premium, expenses that depend on it included.
    scale = np.maximum(policy.sum_assured, 1.0)
    per_unit_premium = (without_premiums - value_with_premium(policy, basis, scale).value) / scale
    payable = per_unit_premium > 0
    return np.where(payable, (without_premiums - assets) / np.where(payable, per_unit_premium, 1.0), np.nan)
