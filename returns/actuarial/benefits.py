"""What each type of policy pays, and what that is worth."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from returns.actuarial.indexation import benefit_rise, rise_after_vesting
from returns.actuarial.life_functions import annuity, assurance, certain, pure_endowment
from returns.actuarial.payments import LEVEL, Pattern, accumulation
from returns.actuarial.status import share_after_guarantee, status_of
from returns.model.basis import Basis
from returns.model.policy import Policy
from returns.model.vocabulary import PAYS_AT_MATURITY, PAYS_ON_DEATH, Amounts, BonusKind, Flags, PolicyType


def benefit_now(policy: Policy) -> Amounts:
    """The sum assured or the annuity a year, with its bonuses."""
    return basic_benefit(policy, 0.0).amount + policy.bonus


def is_level(policy: Policy) -> bool:
    """Whether the basic benefit stays as it is until the end of the term."""
    escalates = policy.type is PolicyType.ANNUITY and np.any(policy.escalation)
    return not (policy.type is PolicyType.DECREASING_TERM or escalates or np.any(policy.indexed))


def basic_benefit(policy: Policy, inflation: Amounts) -> Pattern:
    """The sum assured or annuity without bonuses, from the current policy year on."""
    if policy.type is PolicyType.DECREASING_TERM:
        # The balance of a loan repaid by level yearly instalments; at 0% it falls in a straight line.
        growth = 1 + policy.loan_rate
        instalment = policy.sum_assured * growth**policy.term / accumulation(policy.loan_rate, policy.term)
        loan = Pattern(policy.sum_assured, growth, -instalment)
        return replace(loan, amount=np.maximum(loan.after(np.floor(policy.duration)), 0.0))
    return Pattern(policy.sum_assured, 1 + benefit_rise(policy, inflation))


def future_bonus(policy: Policy, basis: Basis) -> Pattern:
    """Reversionary bonuses not yet declared, each added at a policy anniversary."""
    rate = basis.bonus_rate if policy.with_profits else 0.0
    if basis.bonus_kind is BonusKind.SIMPLE:
        return Pattern(0.0, 1.0, rate * policy.sum_assured)
    return Pattern(0.0, 1 + rate, rate * (policy.sum_assured + policy.bonus))


def benefit_value(policy: Policy, basis: Basis, benefit: Pattern = LEVEL, *, bonus_to_come: bool = False) -> Amounts:
    """The value of `benefit`, paid on whatever events this type of policy pays on."""
    status = status_of(policy, basis.mortality)
    if policy.type is PolicyType.ANNUITY:
        return _annuity_value(policy, basis, benefit)
    value: Amounts = 0.0
    if policy.type in PAYS_ON_DEATH:
        on_death = benefit.next_year() if bonus_to_come and basis.interim_bonus else benefit
        value = assurance(status, basis.interest, policy.term, frequency=basis.claim_frequency, pattern=on_death)
    if policy.vests:
        value = value + _at_term(policy, benefit) * vesting_options(policy, basis).greater
    elif policy.type in PAYS_AT_MATURITY:
        value = value + _at_term(policy, benefit) * pure_endowment(status, basis.interest, policy.term)
    return value


def _annuity_value(policy: Policy, basis: Basis, benefit: Pattern) -> Amounts:
    status, lasting = status_of(policy, basis.mortality), share_after_guarantee(policy)
    paid = partial(annuity, frequency=policy.annuity_frequency, in_arrears=policy.in_arrears, pattern=benefit)
    value = paid(status, basis.interest, policy.term, guaranteed=policy.guarantee, woolhouse=basis.woolhouse)
    if np.all(lasting == 1):
        return value
    guaranteed = paid(certain(status), basis.interest, np.minimum(policy.guarantee, policy.term))
    return lasting * value + (1 - lasting) * guaranteed


def _at_term(policy: Policy, benefit: Pattern) -> Amounts:
    return benefit.after(policy.term - np.floor(policy.duration))


@dataclass(frozen=True)
class VestingOptions:
    """For 1 of benefit, the value of the annuity and that of the cash, one of which is taken at vesting."""

    annuity: Amounts
    cash: Amounts

    @property
    def greater(self) -> Amounts:
        return np.maximum(self.annuity, self.cash)

    @property
    def takes_cash(self) -> Flags:
        return self.cash > self.annuity


def vesting_options(policy: Policy, basis: Basis) -> VestingOptions:
    reaches_vesting = pure_endowment(status_of(policy, basis.mortality), basis.interest, policy.term)
    return VestingOptions(
        annuity_at_vesting(policy) * deferred_annuity(policy, basis), cash_at_vesting(policy) * reaches_vesting
    )


def annuity_at_vesting(policy: Policy) -> Amounts:
    """A year, for 1 of benefit."""
    return 1.0 if policy.type is PolicyType.DEFERRED_ANNUITY else policy.annuity_per_cash


def cash_at_vesting(policy: Policy) -> Amounts:
    return policy.cash_per_annuity if policy.type is PolicyType.DEFERRED_ANNUITY else 1.0


def deferred_annuity(policy: Policy, basis: Basis) -> Amounts:
    """1 a year from vesting, on one basis in deferment and perhaps another in payment."""
    deferring = status_of(policy, basis.mortality)
    vested = status_of(replace(policy, duration=policy.term), basis.mortality_after_vesting)
    value: Amounts = 0.0
    for part in deferring.parts:
        in_payment = annuity(
            replace(vested, parts=(part._replace(weight=1.0),)),
            basis.interest_after_vesting,
            deferred=policy.term,
            guaranteed=policy.guarantee,
            frequency=policy.annuity_frequency,
            in_arrears=policy.in_arrears,
            pattern=Pattern(1.0, 1 + rise_after_vesting(policy, basis.rise_in_prices)),
            woolhouse=basis.woolhouse,
        )
        value = value + pure_endowment(replace(deferring, parts=(part,)), basis.interest, policy.term) * in_payment
    return value


def capital_sum(policy: Policy, basis: Basis) -> Amounts:
    """The basic sum assured or, for a deferred annuity, its capital value at vesting."""
    if policy.type is PolicyType.DEFERRED_ANNUITY:
        return policy.sum_assured * vesting_options(replace(policy, duration=policy.term), basis).greater
    return policy.sum_assured
