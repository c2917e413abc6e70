"""Present values, and a group's liability at a date."""

from returns.model.ifrs17.estimates import CashFlows, Curve, Estimate, first
from returns.model.ifrs17.groups import Group, Model, Standing
from returns.model.ifrs17.measured import Liability
from returns.model.vocabulary import Floats


def value(amounts: Floats, flows: CashFlows, curve: Curve, at: float) -> float:
    """The value at a time of amounts that fall when the flows do."""
    return float(amounts @ curve.discount(at, flows.time))


def present_value(estimate: Estimate, curve: Curve) -> float:
    """Of outflows less inflows, with the time value of guarantees and the allowance for default."""
    flows = estimate.flows
    return value(flows.net, flows, curve, estimate.as_at) + first(estimate.options) + first(estimate.default)


def signed(group: Group, estimate: Estimate) -> Estimate:
    """With the signs of a liability."""
    return estimate.ceded() if group.held else estimate


def liability(group: Group, standing: Standing) -> Liability:
    estimate, balances = signed(group, standing.estimate), standing.balances
    return Liability(
        pv=present_value(estimate, standing.curve),
        risk_adjustment=first(estimate.risk),
        csm=balances.csm,
        loss_component=balances.loss_component,
        incurred_claims=balances.incurred_claims,
    )


def current_less_locked(group: Group, standing: Standing) -> float:
    """What the general model accumulates in other comprehensive income (B130 and B131)."""
    estimate = signed(group, standing.estimate)
    return present_value(estimate, standing.curve) - present_value(estimate, standing.balances.locked)


def accumulated_oci(group: Group, standing: Standing) -> float:
    if standing.balances.oci is not None:
        return standing.balances.oci
    return current_less_locked(group, standing) if group.oci and group.model is Model.GENERAL else 0.0
