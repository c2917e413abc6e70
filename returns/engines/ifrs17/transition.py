"""A group's first balances, where they cannot be rebuilt in full (C6 to C24)."""

from collections.abc import Mapping
from dataclasses import replace

from returns.engines.ifrs17.values import liability
from returns.model.ifrs17.estimates import first
from returns.model.ifrs17.groups import Group, Model, Past, Standing, StatedGroup


def opened(stated: StatedGroup, standing: Standing) -> Standing:
    """With the CSM and loss component that the input leaves to be worked out."""
    if stated.fair_value is not None:
        return at_fair_value(stated.group, standing, stated.fair_value)
    if stated.past is not None:
        return modified_retrospective(stated.group, standing, stated.past)
    return standing


def with_loss_recovery(treaty: Group, standing: Standing, losses: Mapping[str, float]) -> Standing:
    """C16A and C20A: the treaty's share of the loss components that the groups have at its opening date."""
    recovery = sum(share * losses.get(name, 0.0) for name, share in treaty.covers.items())
    return replace(standing, balances=replace(standing.balances, loss_component=-recovery))


def at_fair_value(group: Group, standing: Standing, fair_value: float) -> Standing:
    """C20. The fair value is that of the liability for remaining coverage, so negative for an asset.

    A treaty keeps the loss-recovery component that `standing` has (C20A).
    """
    margin = fair_value - liability(group, standing).fulfilment
    if group.held:
        return replace(standing, balances=replace(standing.balances, csm=margin))
    return _with_margin(standing, margin)


def margin_before_release(group: Group, standing: Standing, past: Past) -> float:
    """The CSM that the modified retrospective approach rebuilds, or the loss if it is negative."""
    if group.model is Model.VARIABLE_FEE:  # C17
        fee = past.underlying_items - liability(group, standing).fulfilment
        return fee + past.charges - past.outgo - past.risk_released
    estimate = standing.estimate  # C12 to C14
    net_outflows = float(estimate.flows.net.sum()) + first(estimate.options) + past.outgo - past.premiums
    return -(net_outflows - past.discount + first(estimate.risk) + past.risk_released)


def modified_retrospective(group: Group, standing: Standing, past: Past) -> Standing:
    """For contracts issued. Under the variable fee approach, no loss component is carried in (C17(e))."""
    margin = margin_before_release(group, standing, past)
    if margin < 0 and group.model is Model.VARIABLE_FEE:
        return _with_margin(standing, 0.0)
    released = margin * past.share_of_units if past.csm_released is None else past.csm_released
    return _with_margin(standing, margin - released)


def _with_margin(standing: Standing, margin: float) -> Standing:
    balances = replace(standing.balances, csm=max(margin, 0.0), loss_component=max(-margin, 0.0))
    return replace(standing, balances=balances)
