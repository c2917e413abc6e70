"""The instalments of a premium or an annuity that fall due between two durations."""

import numpy as np

from returns.actuarial.payments import TIME_TOLERANCE
from returns.model.policy import Policy
from returns.model.vocabulary import CONTINUOUS, Amounts, Flags


def _paid_by(duration: Amounts, m: Amounts, in_arrears: Flags) -> Amounts:
    """One that is due now is still to come if paid in advance, and already paid if in arrears."""
    return np.where(in_arrears, np.floor((duration + TIME_TOLERANCE) * m), np.ceil((duration - TIME_TOLERANCE) * m))


def instalments_due(start: Amounts, end: Amounts, frequency: Amounts, in_arrears: Flags = False) -> Amounts:
    """The share of a yearly amount that falls due between two durations, as the valuation counts them."""
    m = np.maximum(frequency, 1)
    instalments = _paid_by(end, m, in_arrears) - _paid_by(start, m, in_arrears)
    return np.maximum(np.where(frequency == CONTINUOUS, end - start, instalments / m), 0.0)


def mean_due_date(start: Amounts, end: Amounts, frequency: Amounts, in_arrears: Flags = False) -> Amounts:
    """The average duration at which those instalments fall."""
    m = np.maximum(frequency, 1)
    first, last = _paid_by(start, m, in_arrears), _paid_by(end, m, in_arrears) - 1
    mean = ((first + last) / 2 + np.where(in_arrears, 1, 0)) / m
    return np.where(frequency == CONTINUOUS, (start + end) / 2, mean)


def premiums_due(policy: Policy, start: Amounts, end: Amounts) -> Amounts:
    """As a share of a year's premium."""
    return instalments_due(start, np.minimum(end, np.minimum(policy.premium_term, policy.term)), policy.frequency)
