"""The reserve held for a policy value: not negative, and not below a value guaranteed in the coming year."""

import numpy as np

from returns.actuarial.policy_values import reserve, retained_value
from returns.model.basis import Basis
from returns.model.policy import Policy
from returns.model.vocabulary import Amounts


def floored(value: Amounts, guaranteed_value: Amounts, basis: Basis) -> Amounts:
    held = reserve(value, basis)
    if not (basis.surrender_floor and np.any(guaranteed_value)):
        return held
    return np.where(guaranteed_value > 0, np.maximum(held, guaranteed_value), held)


def net_reserve(policy: Policy, basis: Basis, value: Amounts, expense_value: Amounts) -> Amounts:
    """The floors apply afresh to what the office keeps. So it may need more after reinsurance than before."""
    guaranteed = (1 - policy.reinsured) * policy.guaranteed_value
    return floored(retained_value(policy, value, expense_value), guaranteed, basis)
