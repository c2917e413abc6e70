"""Premiums that are returned on death.

Interest is added at anniversaries. The refund is level within a policy year, and includes the part of that year's
premium which is paid, on average, before a death in it.
"""

import numpy as np

from returns.actuarial.life_functions import assurance
from returns.actuarial.payments import Pattern, accumulation
from returns.actuarial.status import status_of
from returns.model.basis import Basis
from returns.model.policy import Policy
from returns.model.vocabulary import CONTINUOUS, Amounts


def has_refund(policy: Policy) -> bool:
    return not np.all(np.isnan(policy.refund_rate))


def _paid_before_death(policy: Policy) -> Amounts:
    m = np.maximum(policy.frequency, 1)
    return np.where(policy.frequency == CONTINUOUS, 0.5, (m + 1) / (2 * m))


def _premium_years(policy: Policy) -> Amounts:
    return np.minimum(policy.premium_term, policy.term)


def refund(policy: Policy, year: Amounts) -> Amounts:
    """On a death in a policy year, counted from 0."""
    if not has_refund(policy):
        return 0.0
    rate, paid_years = np.nan_to_num(policy.refund_rate), np.minimum(year, _premium_years(policy))
    earlier = accumulation(rate, paid_years) * (1 + rate) ** (year - paid_years + 1)
    this_year = np.where(year < _premium_years(policy), _paid_before_death(policy), 0.0)
    stated = policy.premiums_paid * (1 + rate) ** (year - np.floor(np.maximum(policy.duration, 0)))
    return np.where(np.isnan(policy.refund_rate), 0.0, policy.premium * (earlier + this_year) + stated)


def refund_value(policy: Policy, basis: Basis) -> Amounts:
    if not has_refund(policy):
        return 0.0
    status, now, growth = (
        status_of(policy, basis.mortality),
        np.floor(policy.duration),
        1 + np.nan_to_num(policy.refund_rate),
    )
    stop, part = np.maximum(_premium_years(policy), now), _paid_before_death(policy)
    added = np.where(np.isnan(policy.refund_rate), 0.0, policy.premium * ((1 - part) * growth + part))
    paying, paid_up = (
        Pattern(refund(policy, now), growth, added),
        Pattern(refund(policy, stop) / growth ** (stop - now), growth),
    )
    m = basis.claim_frequency
    while_paying = assurance(status, basis.interest, stop, frequency=m, pattern=paying)
    return while_paying + assurance(
        status, basis.interest, policy.term - stop, deferred=stop, frequency=m, pattern=paid_up
    )
