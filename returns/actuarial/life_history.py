"""One policy followed from entry: its premium, and its values at later durations."""

import math
from dataclasses import dataclass, replace

from returns.actuarial.benefits import basic_benefit, future_bonus
from returns.actuarial.cash_flows import cash_flows
from returns.actuarial.contract import Contract, contract
from returns.actuarial.policy_values import equivalence_premium, net_premium
from returns.actuarial.recursion import DEATH_BENEFITS, OnDeath, premium_for, recursive_values
from returns.errors import InputError
from returns.model.basis import Basis
from returns.model.policy import Policy
from returns.model.vocabulary import Method, PolicyType


@dataclass(frozen=True)
class LifeHistory:
    """`policy` and `basis` are as at entry. `premium` is the yearly premium that is valued."""

    policy: Policy
    basis: Basis
    premium: float
    past_bonus_rate: float
    on_death: OnDeath

    def at(self, duration: float) -> tuple[Policy, Basis]:
        """The policy with the bonuses and increases, and the basis with the inflation, of the years gone by."""
        policy, expenses, years = self.policy, self.basis.expenses, math.floor(duration)
        bonus = future_bonus(policy, replace(self.basis, bonus_rate=self.past_bonus_rate)).after(years)
        amount = basic_benefit(policy, 0.0).after(years) if policy.type is PolicyType.ANNUITY else policy.sum_assured
        prices = (1 + expenses.inflation) ** duration
        expenses = replace(
            expenses,
            renewal_per_policy=expenses.renewal_per_policy * prices,
            claim_per_policy=expenses.claim_per_policy * prices,
            # This expense is level, though the annuity has risen.
            renewal_of_benefit=expenses.renewal_of_benefit * float(policy.sum_assured / amount if amount else 1),
        )
        return replace(policy, duration=duration, bonus=bonus, sum_assured=amount), replace(
            self.basis, expenses=expenses
        )

    def contract_at(self, duration: float) -> Contract:
        return contract(*self.at(duration), self.premium)

    def recursive_value(self, duration: float) -> float:
        return float(recursive_values(cash_flows(self.contract_at(duration)), DEATH_BENEFITS[self.on_death])[0])

    @property
    def last_duration(self) -> int:
        """The term, or the last anniversary that every life can reach within its table."""
        rates = [q for lives in self.contract_at(0).rates for q in lives]
        return int(min(float(self.policy.term), *([*q, 1.0].index(1.0) for q in rates)))


def life_history(
    policy: Policy, basis: Basis, priced: bool, past_bonus_rate: float = 0.0, on_death: OnDeath = OnDeath.SUM_ASSURED
) -> LifeHistory:
    """If `priced`, the office premium is found by the equivalence principle; an annuity's is a single premium."""
    if priced and policy.type is PolicyType.ANNUITY:
        policy = replace(policy, premium_term=1.0, frequency=1)
    history = LifeHistory(policy, basis, float(policy.premium), past_bonus_rate, on_death)
    if not priced and (basis.method is not Method.NET_PREMIUM or not policy.premium):
        return history
    if on_death is not OnDeath.SUM_ASSURED:
        premium = premium_for(
            lambda trial: replace(history, premium=trial).recursive_value(0), float(policy.sum_assured)
        )
    elif basis.method is Method.NET_PREMIUM:
        premium = float(net_premium(replace(policy, premium=1.0), replace(basis, net_premium_cap=None)))
    else:
        premium = float(equivalence_premium(policy, basis))
    if not premium > 0:
        raise InputError("No premium pays for this policy. Check the sum assured, the premium term and the expenses.")
    if priced:
        return replace(history, policy=replace(policy, premium=premium), premium=premium)
    cap = math.inf if basis.net_premium_cap is None else basis.net_premium_cap * float(policy.premium)
    return replace(history, premium=min(premium, cap))
