"""Assurances and annuities. Any figure may be an array, to value a block of policies at once.

Values are taken at the status's duration. `deferred` counts whole years from entry, and `term` follows it.
"""

import math
from dataclasses import replace

import numpy as np

from returns.actuarial.kernel import expected_values
from returns.actuarial.payments import IN_ADVANCE, IN_ARREARS, LEVEL, ON_DEATH, ON_SURVIVAL, Pattern, Payments
from returns.actuarial.rates import ASSUMPTIONS, flattened, rated_lives
from returns.actuarial.status import Life, Part, Status
from returns.errors import InputError
from returns.model.vocabulary import Amounts, Flags


def assurance(
    status: Status,
    interest: Amounts,
    term: Amounts = math.inf,
    *,
    deferred: Amounts = 0.0,
    frequency: Amounts = 1,
    pattern: Pattern = LEVEL,
) -> Amounts:
    """A: paid at the end of the 1/`frequency` of a year in which the status fails, or at once if CONTINUOUS."""
    return _value(status, interest, ON_DEATH, frequency, deferred, deferred + term, pattern)


def pure_endowment(status: Status, interest: Amounts, term: Amounts) -> Amounts:
    """E: paid at `term` if the status survives. It is 1 once the term is reached."""
    return _value(status, interest, ON_SURVIVAL, 1, 0.0, term, LEVEL)


def endowment_assurance(status: Status, interest: Amounts, term: Amounts, *, frequency: Amounts = 1) -> Amounts:
    return assurance(status, interest, term, frequency=frequency) + pure_endowment(status, interest, term)


def annuity(
    status: Status,
    interest: Amounts,
    term: Amounts = math.inf,
    *,
    deferred: Amounts = 0.0,
    guaranteed: Amounts = 0.0,
    frequency: Amounts = 1,
    in_arrears: Flags = False,
    pattern: Pattern = LEVEL,
    woolhouse: bool = False,
) -> Amounts:
    """ä, a or ā: 1 a year while the status survives, and for `guaranteed` years once payment has begun."""
    kind = np.where(in_arrears, float(IN_ARREARS), float(IN_ADVANCE))
    guarantee_ends = deferred + np.minimum(guaranteed, term)
    value = _value(status, interest, kind, frequency, guarantee_ends, deferred + term, pattern, woolhouse)
    if not np.any(guaranteed):
        return value
    reaches_payment = pure_endowment(status, 0.0, deferred)
    return value + reaches_payment * _value(
        certain(status), interest, kind, frequency, deferred, guarantee_ends, pattern
    )


def certain(status: Status) -> Status:
    """At the same duration, but depending on no life."""
    return replace(status, parts=(Part(1.0, ()),))


def _value(
    status: Status,
    interest: Amounts,
    kind: Amounts,
    frequency: Amounts,
    start: Amounts,
    end: Amounts,
    pattern: Pattern,
    woolhouse: bool = False,
) -> Amounts:
    if (np.floor(start) != start).any() or (np.floor(end) != end).any():
        raise InputError("Terms, deferments and guarantees must be whole years.")
    figures = (np.log1p(interest), status.duration, start, end, pattern.amount, pattern.growth, pattern.addition)
    of_lives = [each for part in status.parts for life in part.lives for each in vars(life).values() if np.ndim(each)]
    shape = np.broadcast_shapes(*map(np.shape, (kind, frequency, *figures, *of_lives)))
    kinds, frequencies = flattened(kind, shape, np.int64), flattened(frequency, shape, np.int64)
    payments = Payments(kinds, frequencies, *(flattened(each, shape) for each in figures))
    assumption = ASSUMPTIONS[status.mortality.fractional_ages]
    total: Amounts = 0.0
    for weight, joint in status.parts:
        # The kernel always takes two lives, and reads only as many as it is told to.
        rated = [rated_lives(status.mortality, life, shape) for life in joint or (Life(0.0),)]
        values = expected_values(payments, rated[0], rated[-1], len(joint), assumption, woolhouse)
        total = total + weight * values.reshape(shape)
    if np.isnan(total).any():
        raise InputError(
            f"{status.mortality.male} has no rate for one of these lives: its age is below the table's range, "
            "or improvement is assumed and its year of entry is not known."
        )
    return total
