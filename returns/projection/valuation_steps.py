"""The compiled recursions that value a policy in force at every date, working back from its end.

Each is V = the step's payments + v p V', where p is the chance of surviving the step.
"""

from typing import NamedTuple

import numpy as np

from returns.compiled import compilable, compiled
from returns.model.vocabulary import MONTHLY, Floats
from returns.projection.figures import Whole, at


class Course(NamedTuple):
    """Each policy's first and last durations in steps, and its chance of surviving each step."""

    first: Whole
    end: Whole
    survival: Floats


class Benefits(NamedTuple):
    """Figures for 1 of benefit. `on_death` is the discount to a claim's payment, by the step of the policy year."""

    on_death: Floats
    annuity_at_start: Floats
    annuity_at_end: Floats
    at_term: Floats


class Outgo(NamedTuple):
    """Figures for the expenses of one policy. `per_claim` is as `on_death` above, but at the real rate of interest."""

    initial: Floats
    per_policy: Floats
    per_claim: Floats
    per_maturity: Floats
    after_vesting: Floats
    prices: Floats
    running_dates: Floats
    renewal_from: Floats


@compilable
def last_step(course: Course, policy: int) -> int:
    """That in which a policy ends. One that ends before the projection begins is paid in the first."""
    return int(max(course.end[policy] - course.first[policy] - 1, 0))


@compiled
def benefit_values(course: Course, v: float, benefits: Benefits, amounts: Floats, guarantee: Floats) -> Floats:
    """`guarantee` is the value, at a step's end, of the annuity that a death in it leaves to be paid."""
    policies, steps = course.survival.shape
    values = np.zeros((policies, steps + 1))
    for policy in range(policies):
        first, last, value = course.first[policy], last_step(course, policy), 0.0
        for step in range(min(last, steps - 1), -1, -1):
            p = course.survival[policy, step]
            paid = (1 - p) * at(benefits.on_death, 0, (first + step) % MONTHLY)
            paid += at(benefits.annuity_at_start, policy, step) + at(benefits.annuity_at_end, policy, step) * v * p
            if step == last:
                paid += at(benefits.at_term, policy) * (v * p if first < course.end[policy] else 1.0)
            value = at(amounts, policy, step) * paid + at(guarantee, policy, step) * (1 - p) * v + v * p * value
            values[policy, step] = value
    return values


@compiled
def annuity_values(course: Course, v: float, payments: Floats) -> Floats:
    """Of payments at the start of each step."""
    policies, steps = course.survival.shape
    values = np.zeros((policies, steps + 1))
    for policy in range(policies):
        value = 0.0
        for step in range(min(last_step(course, policy), steps - 1), -1, -1):
            value = payments[policy, step] + v * course.survival[policy, step] * value
            values[policy, step] = value
    return values


@compiled
def expense_values(course: Course, v: float, outgo: Outgo) -> Floats:
    """Those that are so much a policy, and all initial expenses."""
    policies, steps = course.survival.shape
    values = np.zeros((policies, steps + 1))
    for policy in range(policies):
        first, last, value = course.first[policy], last_step(course, policy), 0.0
        per_policy, renewal_from = at(outgo.per_policy, policy), at(outgo.renewal_from, policy)
        for step in range(min(last, steps - 1), -1, -1):
            p, duration, prices = course.survival[policy, step], first + step, outgo.prices[step]
            spent = (1 - p) * prices * at(outgo.per_claim, 0, duration % MONTHLY)
            if renewal_from <= duration < course.end[policy]:
                spent += per_policy * prices * at(outgo.running_dates, policy, duration % MONTHLY)
            if duration == 0:
                spent += at(outgo.initial, policy)
            if step == last:
                spent += p * (prices * at(outgo.per_maturity, policy) + v * at(outgo.after_vesting, policy))
            value = spent + v * p * value
            values[policy, step] = value
    return values
