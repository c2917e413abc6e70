"""New contracts, and how a change in fulfilment cash flows divides between the CSM and a loss."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from returns.engines.ifrs17.values import present_value, value
from returns.model.ifrs17.estimates import Curve, first
from returns.model.ifrs17.measured import Recognition
from returns.model.ifrs17.years import NewContracts


class Split(NamedTuple):
    """Changes in the CSM and in the loss component."""

    csm: float
    loss: float


def absorb(worsening: float, csm: float, loss_component: float) -> Split:
    """A worsening exhausts the CSM, and then is a loss (48). An improvement first clears the loss component (50(b))."""
    if worsening >= 0:
        return Split(csm=-min(worsening, csm), loss=max(worsening - csm, 0.0))
    return Split(csm=max(-worsening - loss_component, 0.0), loss=-min(-worsening, loss_component))


def fulfilment(new: NewContracts) -> float:
    return present_value(new.estimate, new.curve) + first(new.estimate.risk)


def recognise(contracts: Sequence[NewContracts], split: Split) -> Recognition:
    outgo = acquisition = premiums = risk = 0.0
    for new in contracts:
        estimate, flows = new.estimate, new.estimate.flows
        outgo += value(flows.outgo, flows, new.curve, estimate.as_at) + first(estimate.options)
        outgo += first(estimate.default)
        acquisition += value(flows.acquisition, flows, new.curve, estimate.as_at)
        premiums += value(flows.premiums, flows, new.curve, estimate.as_at)
        risk += first(estimate.risk)
    time = min((new.estimate.as_at for new in contracts), default=None)
    return Recognition(outgo, acquisition, premiums, risk, split.csm, split.loss, time)


def interest_on_csm(opening: float, added: float, contracts: Sequence[NewContracts], curve: Curve, year: int) -> float:
    """44(b). What new contracts added earns from their dates, which are weighted by the size of their margins."""
    for_the_year = float(curve.discount(year, year - 1)) - 1
    weights = [abs(fulfilment(new)) for new in contracts]
    if not any(weights):
        return (opening + added) * for_the_year
    since_recognition = curve.discount(year, [new.estimate.as_at for new in contracts]) - 1
    return opening * for_the_year + added * float(np.average(since_recognition, weights=weights))
