"""The compiled loop behind every life function."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from returns.actuarial.payments import IN_ARREARS, ON_DEATH, ON_SURVIVAL, TIME_TOLERANCE, Payments
from returns.actuarial.rates import UNIFORM, RatedLives, survive, write_rates
from returns.compiled import compilable, compiled
from returns.model.vocabulary import CONTINUOUS, Floats

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


@compilable
def continuous_annuity(qx: float, qy: float, gone: float, force: float, assumption: int) -> float:
    """1 a year paid continuously from `gone` to the end of a policy year, valued at the year's start."""
    half, total = (1 - gone) / 2, 0.0
    for node in range(len(_GAUSS_NODES)):
        time = gone + half * (1 + _GAUSS_NODES[node])
        total += _GAUSS_WEIGHTS[node] * math.exp(-force * time) * both_survive(qx, qy, time, assumption)
    return half * total


@compilable
def instalments(qx: float, qy: float, gone: float, force: float, assumption: int, m: int, arrears: bool) -> float:
    """The instalments of 1 a year still to come in a policy year, valued at the year's start."""
    # One due now is still to come if paid in advance, and already paid if in arrears.
    first = math.floor((gone + TIME_TOLERANCE) * m) + 1 if arrears else math.ceil((gone - TIME_TOLERANCE) * m)
    step, total = math.exp(-force / m), 0.0
    discount = step**first
    for instalment in range(first, m + 1 if arrears else m):
        total += discount * both_survive(qx, qy, instalment / m, assumption)
        discount *= step
    return total / m


@compilable
def claims(qx: float, qy: float, gone: float, force: float, assumption: int, m: int) -> float:
    """1 paid on a death after `gone` in a policy year, valued at the year's start."""
    alive = both_survive(qx, qy, gone, assumption)
    if m == CONTINUOUS:
        fall = alive * math.exp(-force * gone) - (1 - qx) * (1 - qy) * math.exp(-force)
        return fall - force * continuous_annuity(qx, qy, gone, force, assumption)
    first = math.floor(gone * m) + 1
    step, total = math.exp(-force / m), 0.0
    discount = step**first
    for period in range(first, m + 1):
        still_alive = both_survive(qx, qy, period / m, assumption)
        total += discount * (alive - still_alive)
        alive, discount = still_alive, discount * step
    return total


@compilable
def both_survive(qx: float, qy: float, part: float, assumption: int) -> float:
    return survive(qx, part, assumption) * (survive(qy, part, assumption) if qy != 0 else 1.0)


@compilable
def year_value(
    kind: int, m: int, qx: float, qy: float, gone: float, force: float, assumption: int, woolhouse: bool
) -> float:
    if kind == ON_DEATH:
        return claims(qx, qy, gone, force, assumption, m)
    if woolhouse and gone == 0:
        # Woolhouse's two terms, a year at a time; a broken first year is always summed exactly.
        half_period = 0.0 if m == CONTINUOUS else 0.5 / m
        lag = 0.5 + half_period if kind == IN_ARREARS else 0.5 - half_period
        return 1 - lag * (1 - math.exp(-force) * (1 - qx) * (1 - qy))
    if m == CONTINUOUS:
        return continuous_annuity(qx, qy, gone, force, assumption)
    return instalments(qx, qy, gone, force, assumption, m, kind == IN_ARREARS)


class WholeYear(NamedTuple):
    """The value of a whole year's payments, if neither life dies in the year, if one does, and if both do.

    Under uniform deaths these depend only on the interest and on how the payments fall, so they serve every age.
    """

    neither_dies: float
    one_dies: float
    both_die: float


@compilable
def whole_year(kind: int, m: int, force: float, woolhouse: bool) -> WholeYear:
    return WholeYear(
        year_value(kind, m, 0.0, 0.0, 0.0, force, UNIFORM, woolhouse),
        year_value(kind, m, 1.0, 0.0, 0.0, force, UNIFORM, woolhouse),
        year_value(kind, m, 1.0, 1.0, 0.0, force, UNIFORM, woolhouse),
    )


@compilable
def expected(year: WholeYear, qx: float, qy: float) -> float:
    px, py = 1 - qx, 1 - qy
    return px * py * year.neither_dies + (qx * py + px * qy) * year.one_dies + qx * qy * year.both_die


@compiled
def expected_values(
    payments: Payments, x: RatedLives, y: RatedLives, lives: int, assumption: int, woolhouse: bool
) -> Floats:
    """The value of each policy's payments while none, one or both of its lives are needed to survive."""
    values = np.zeros(len(payments.duration))
    years_to_run = _years_to_run(payments, x, lives)
    longest = max(years_to_run) if len(values) else 0
    qx, qy = np.zeros(longest), np.zeros(longest)
    terms, v, whole = (ON_SURVIVAL, 0, math.nan), math.nan, WholeYear(math.nan, math.nan, math.nan)
    for policy in range(len(values)):
        kind, m, force = payments.kind[policy], payments.frequency[policy], payments.force[policy]
        years, now = years_to_run[policy], math.floor(payments.duration[policy])
        if years == 0:
            values[policy] = 1.0 if kind == ON_SURVIVAL else 0.0
            continue
        if (kind, m, force) != terms:
            terms, v, whole = (kind, m, force), math.exp(-force), whole_year(kind, m, force, woolhouse)
        if lives > 0:
            write_rates(qx, x, policy, now, years, assumption)
        if lives > 1:
            write_rates(qy, y, policy, now, years, assumption)
        # Yearly payments do not depend on when in the year the deaths fall.
        as_if_uniform = assumption == UNIFORM or m == 1
        gone, start = payments.duration[policy] - now, payments.start[policy]
        amount, growth, addition = payments.amount[policy], payments.growth[policy], payments.addition[policy]
        endowment, total = math.exp(force * gone) / both_survive(qx[0], qy[0], gone, assumption), 0.0
        for year in range(years):
            if kind != ON_SURVIVAL and now + year >= start:
                if gone == 0 and as_if_uniform:
                    value = expected(whole, qx[year], qy[year])
                else:
                    value = year_value(kind, m, qx[year], qy[year], gone, force, assumption, woolhouse)
                total += endowment * amount * value
            endowment *= v * (1 - qx[year]) * (1 - qy[year])
            amount = amount * growth + addition
            gone = 0.0
        values[policy] = endowment if kind == ON_SURVIVAL else total
    return values


@compilable
def _years_to_run(payments: Payments, x: RatedLives, lives: int) -> NDArray[np.int64]:
    """Policy years, counting the present one, until the payments or the table end."""
    years = np.zeros(len(payments.duration), np.int64)
    for policy in range(len(years)):
        now = math.floor(payments.duration[policy])
        left = payments.end[policy] - now
        if lives > 0:
            left = min(left, max(1.0, x.rates.shape[1] - x.rated_entry_age[policy] - now + 1))
        years[policy] = max(math.ceil(left), 0)
    return years
