"""Benefits and premiums that follow prices. Each rises at the policy's anniversaries."""

import numpy as np

from returns.model.policy import Policy
from returns.model.vocabulary import Amounts, PolicyType


def _within_limits(policy: Policy, inflation: Amounts) -> Amounts:
    return np.clip(inflation, policy.index_floor, policy.index_cap)


def benefit_rise(policy: Policy, inflation: Amounts) -> Amounts:
    """In the sum assured or the annuity, if prices have risen by `inflation` in the year."""
    fixed = policy.escalation if policy.type is PolicyType.ANNUITY else 0.0
    return np.where(policy.indexed, _within_limits(policy, inflation), fixed) if np.any(policy.indexed) else fixed


def rise_after_vesting(policy: Policy, inflation: Amounts) -> Amounts:
    return np.where(policy.indexed_in_payment, _within_limits(policy, inflation), policy.escalation)


def premium_rise(policy: Policy, inflation: Amounts) -> Amounts:
    return policy.premium_indexation * _within_limits(policy, inflation) if np.any(policy.premium_indexation) else 0.0
