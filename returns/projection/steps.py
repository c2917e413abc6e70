"""The compiled steps of a projection. Arrays have one row a policy and one column a step."""

import math

import numpy as np

from returns.actuarial.rates import BALDUCCI, CONSTANT_FORCE, UNIFORM, RatedLives, survive, write_rates
from returns.compiled import compilable, compiled, formula
from returns.model.vocabulary import MONTHLY, YEARLY, Amounts, Floats
from returns.projection.figures import Whole, at


@compiled
def survival(
    lives: RatedLives, first: Whole, end: Whole, steps: int, per_year: int, assumption: int, addition: float
) -> tuple[Floats, bool]:
    """The chance of living through each step, and whether the table had every rate.

    It is 1 before entry and after the end. Durations are in steps, and `addition` is to each yearly rate.
    """
    chances, covered = np.ones((len(first), steps)), True
    rates, from_anniversary = np.empty(steps // per_year + 2), np.empty(steps + 2 * per_year)
    for policy in range(len(first)):
        begin, stop = max(first[policy], 0), min(end[policy], first[policy] + steps)
        first_year = begin // per_year
        years = max((stop + per_year - 1) // per_year - first_year, 0)
        write_rates(rates, lives, policy, first_year, years, assumption)
        for year in range(years):
            covered = covered and not math.isnan(rates[year])
            rates[year] = min(rates[year] + addition, 1.0)
        _within_years(from_anniversary, rates, years, per_year, assumption)
        found, wanted = from_anniversary[begin % per_year :], chances[policy, begin - first[policy] :]
        for step in range(stop - begin):
            wanted[step] = found[step]
    return chances, covered


@formula
def _within_years(chances: Floats, rates: Floats, years: int, per_year: int, assumption: int) -> None:
    for year in range(years):
        q = rates[year]
        if per_year == YEARLY:
            chances[year] = 1 - q
        elif assumption == UNIFORM or q >= 1:
            for month in range(MONTHLY):
                later, now = survive(q, (month + 1) / MONTHLY, UNIFORM), survive(q, month / MONTHLY, UNIFORM)
                chances[year * MONTHLY + month] = later / now
        elif assumption == CONSTANT_FORCE:
            level = survive(q, 1 / MONTHLY, CONSTANT_FORCE)
            for month in range(MONTHLY):
                chances[year * MONTHLY + month] = level
        else:
            for month in range(MONTHLY):
                later, now = survive(q, (month + 1) / MONTHLY, BALDUCCI), survive(q, month / MONTHLY, BALDUCCI)
                chances[year * MONTHLY + month] = later / now


@compiled
def by_duration(rates: Floats, first: Whole, steps: int) -> Floats:
    """Each policy's rate in each step, from rates by duration. The first serves before entry, and the last runs on."""
    found = np.empty((len(first), steps))
    for policy in range(len(first)):
        for step in range(steps):
            found[policy, step] = rates[min(max(first[policy] + step, 0), len(rates) - 1)]
    return found


@compiled
def by_year(amounts: Floats, first: Whole, end: Whole, passed: Whole, dates: int, per_year: int) -> Floats:
    """From amounts by the anniversaries reached beyond those `passed`, the amount at each date. The last runs on."""
    found = np.empty((len(first), dates))
    for policy in range(len(first)):
        year, anniversary = 0, (passed[policy] + 1) * per_year
        for date in range(dates):
            while anniversary <= min(first[policy] + date, end[policy]):
                year, anniversary = year + 1, anniversary + per_year
            found[policy, date] = at(amounts, policy, year)
    return found


@compiled
def instalments(share_due: Floats, period: Whole, first: Whole, stop: Whole, steps: int) -> Floats:
    """Each policy's row of the shares due, from its entry until the duration `stop`."""
    due = np.zeros((len(first), steps))
    for policy in range(len(first)):
        for step in range(max(-first[policy], 0), min(stop[policy] - first[policy], steps)):
            due[policy, step] = share_due[period[policy], first[policy] + step]
    return due


@compiled
def survivorship(start: Floats, chances: Floats) -> Floats:
    """The number left at the start of each step, and at the end of the last."""
    left = np.empty((chances.shape[0], chances.shape[1] + 1))
    for policy in range(chances.shape[0]):
        number = left[policy, 0] = start[policy]
        for step in range(chances.shape[1]):
            number *= chances[policy, step]
            left[policy, step + 1] = number
    return left


@compiled
def accumulate(start: Floats, payments: Floats, growth: Floats) -> Floats:
    """F' = (F + payment) x growth, at the start of each step and at the end of the last."""
    fund = np.empty((payments.shape[0], payments.shape[1] + 1))
    for policy in range(payments.shape[0]):
        fund[policy, 0] = start[policy]
        for step in range(payments.shape[1]):
            fund[policy, step + 1] = (fund[policy, step] + payments[policy, step]) * growth[policy, step]
    return fund


@compiled
def discount_back(outgo: Floats, factor: Floats, floor: Floats, policies: int, steps: int) -> Floats:
    """V = the larger of the floor and outgo + factor x V', at the start of each step. It is nil after the last."""
    value = np.zeros((policies, steps + 1))
    for policy in range(policies):
        later = 0.0
        for step in range(steps - 1, -1, -1):
            later = max(at(floor, policy, step), at(outgo, policy, step) + at(factor, policy, step) * later)
            value[policy, step] = later
    return value


@compiled
def later_flows(at_start: Floats, at_end: Floats, v: Floats, first: Whole, end: Whole) -> Floats:
    """Their value at each date by which a policy has entered and not yet ended. `v` is each step's discount."""
    value = np.zeros((len(first), len(v) + 1))
    for policy in range(len(first)):
        later = 0.0
        for step in range(min(max(end[policy] - first[policy], 1), len(v)) - 1, max(-first[policy], -1), -1):
            later = at(at_start, policy, step) + at(at_end, policy, step) * v[step] + v[step] * later
            value[policy, step] = later
    return value


@compiled
def held(opening: Floats, continuing: Floats, per_policy: Floats) -> Floats:
    """For the number in force at the valuation date, and for those that continue after each step."""
    total = np.empty((continuing.shape[0], continuing.shape[1] + 1))
    for policy in range(continuing.shape[0]):
        total[policy, 0] = opening[policy] * per_policy[policy, 0]
        for step in range(continuing.shape[1]):
            total[policy, step + 1] = continuing[policy, step] * per_policy[policy, step + 1]
    return total


@compilable
def investment_return(held: Amounts, income_at_start: Amounts, net_return: Amounts, unit_return: Amounts) -> Amounts:
    return (held + income_at_start) * net_return + unit_return


@compiled
def profits(held: Floats, income: Floats, outgo: Floats, net_return: Floats, unit_return: Floats) -> Floats:
    """What emerges at each step's end if assets equal to `held` are kept (Bunch 4.1)."""
    profit = np.empty(income.shape)
    for p in range(income.shape[0]):
        for step in range(income.shape[1]):
            earned = investment_return(held[p, step], income[p, step], net_return[step], at(unit_return, p, step))
            profit[p, step] = income[p, step] + earned - outgo[p, step] - (held[p, step + 1] - held[p, step])
    return profit


@compiled
def accumulation_units(
    start: Floats, net_allocation: Floats, uncovered_sum: Floats, mortality_charge: Floats, growth: Floats
) -> tuple[Floats, Floats]:
    """The bid value at the start of each step, and after that step's allocation and charges. It cannot go below nil."""
    opening, invested = np.empty((growth.shape[0], growth.shape[1] + 1)), np.empty(growth.shape)
    for policy in range(growth.shape[0]):
        opening[policy, 0] = start[policy]
        for step in range(growth.shape[1]):
            units = opening[policy, step] + net_allocation[policy, step]
            units = max(units - mortality_charge[policy, step] * max(uncovered_sum[policy, step] - units, 0.0), 0.0)
            invested[policy, step], opening[policy, step + 1] = units, units * growth[policy, step]
    return opening, invested
