"""The payments expected on a class, year by year. Premiums and annuities are yearly, and claims at the year's end."""

from dataclasses import replace

import numpy as np
import pandas as pd

from returns.actuarial.benefits import basic_benefit, vesting_options
from returns.actuarial.life_functions import pure_endowment
from returns.actuarial.status import status_of
from returns.engines.independent.factors import Points, bonus_factors, factors, for_each_sex
from returns.engines.independent.schedule5 import Listing
from returns.engines.independent.updater import Estimate, Working
from returns.model.basis import Basis
from returns.model.policy import Policy
from returns.model.published import Side, Updater
from returns.model.vocabulary import PAYS_AT_MATURITY, PAYS_ON_DEATH, Amounts, Floats, PolicyType

TIMES = np.arange(121.0)
"""Years from the valuation date."""
_EACH_TIME = TIMES[:, None]


def liability_cash_flows(estimate: Estimate, listing: Listing) -> pd.DataFrame:
    """Schedule 5's groups, aged as the updater aged them, and scaled to have the values that it found."""
    contract = estimate.contract
    own = estimate.basis if estimate.summary.with_profits else replace(estimate.basis, bonus_rate=0.0)
    points = _aged(listing.points, estimate, estimate.benefits)
    unit_values = factors(Side.BENEFITS, contract, points, own) + bonus_factors(contract, points, own)
    amounts = _scaled(listing.amounts[Side.BENEFITS], unit_values, estimate.benefit_value + estimate.future_bonus_value)
    benefits = for_each_sex(contract, points, own, _benefits) @ amounts

    points = _aged(listing.points, estimate, estimate.premiums)
    listed = listing.amounts[Side.PREMIUMS] if listing.amounts[Side.PREMIUMS].any() else listing.amounts[Side.BENEFITS]
    amounts = _scaled(listed, factors(Side.PREMIUMS, contract, points, own), estimate.premium_value)
    payable = np.clip(points.premium_years - _EACH_TIME, 0, 1)
    premiums = (payable * for_each_sex(contract, points, own, _alive)) @ amounts
    expenses = own.expenses.claim_of_benefit * benefits + own.expenses.renewal_of_premium * premiums
    return pd.DataFrame({"benefits": benefits, "expenses": expenses, "premiums": premiums}, TIMES)


def _aged(points: Points, estimate: Estimate, steps: Working) -> Points:
    older = steps.own_age - steps.start_own_age
    years = round(older) if estimate.updater is Updater.AVERAGE_AGE and np.isfinite(older) else 0
    term, premium_years = (np.maximum(each - years, 0) for each in (points.term, points.premium_years))
    return Points(points.age + years, term, premium_years, points.second_age + years, points.cash_per_annuity)


def _scaled(amounts: Floats, unit_values: Floats, value: float) -> Floats:
    listed = float(amounts @ unit_values)
    return amounts * (value / listed if listed else 0.0)


def _alive(policy: Policy, basis: Basis, times: Amounts = _EACH_TIME) -> Amounts:
    return pure_endowment(status_of(policy, basis.mortality), 0.0, times)


def _benefits(policy: Policy, basis: Basis) -> Amounts:
    alive, bonus = np.asarray(_alive(policy, basis)), 1 + basis.bonus_rate
    if policy.type is PolicyType.ANNUITY:
        return _annuity(policy, alive, _EACH_TIME) * bonus**_EACH_TIME
    paid = np.zeros_like(alive)
    if policy.type in PAYS_ON_DEATH:
        years = _EACH_TIME[:-1]
        cover = basic_benefit(replace(policy, term=np.maximum(policy.term, 1)), 0.0).after(years)
        paid[1:] = (years < policy.term) * -np.diff(alive, axis=0) * cover * bonus**years
    if policy.type in PAYS_AT_MATURITY:
        paid += (policy.term == _EACH_TIME) * alive * bonus**_EACH_TIME
    if policy.type is PolicyType.DEFERRED_ANNUITY:
        vested = replace(policy, duration=policy.term)
        in_payment = np.asarray(_alive(vested, replace(basis, mortality=basis.mortality_after_vesting)))
        annuity = _annuity(policy, in_payment, _EACH_TIME - policy.term)
        cash = (policy.term == _EACH_TIME) * policy.cash_per_annuity
        chosen = np.where(vesting_options(policy, basis).takes_cash, cash, annuity)
        paid = chosen * _alive(policy, basis, policy.term) * bonus**policy.term
    return paid


def _annuity(policy: Policy, alive: Floats, years_paid: Floats) -> Floats:
    due = years_paid - np.asarray(policy.in_arrears, float)
    return np.asarray((due >= 0) * np.where(due < policy.guarantee, 1.0, alive) * (1 + policy.escalation) ** due)
