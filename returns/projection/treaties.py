"""What a class's treaties cost and recover, beyond their share of premiums and claims on original terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from returns.model.mortality import Mortality
from returns.model.treaty import Treaty, cessions
from returns.model.vocabulary import Amounts, Floats
from returns.projection.timeline import Timeline


@dataclass(frozen=True)
class Ceded:
    """For one policy in force, in each step. Premiums and commission fall at its start."""

    sum_at_risk: Amounts
    risk_premiums: Amounts
    commission: Amounts

    @property
    def cost(self) -> Amounts:
        return self.risk_premiums - self.commission


def ceded(
    treaties: Sequence[Treaty],
    timeline: Timeline,
    premiums: Floats,
    at_risk: Amounts,
    survival: Callable[[Mortality], Floats],
) -> Ceded:
    """`at_risk` is the whole claim on death, less the reserve that it releases."""
    policy = timeline.policy
    sum_at_risk: Amounts = 0.0
    risk_premiums: Amounts = 0.0
    commission: Amounts = 0.0
    for treaty, share in cessions(treaties, policy.sum_assured, policy.treaties):
        if not np.any(share):
            continue
        paid = share * premiums
        if treaty.risk_rates:
            paid = share * at_risk * (1 - survival(treaty.risk_rates))
            sum_at_risk, risk_premiums = sum_at_risk + share * at_risk, risk_premiums + paid
        commission = commission + paid * timeline.scale(treaty.commission)
    return Ceded(sum_at_risk, risk_premiums, commission)
