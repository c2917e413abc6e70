"""The required minimum margin at each date of a projection: Form 60 as it would then be, for these policies."""

from collections.abc import Mapping

import numpy as np

from returns.engines.statutory.margin import Exposure, Group, Ratios, capital_at_risk, solvency_margin
from returns.model.office import YearEnd, term_of
from returns.model.rules import Rules
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import START
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, add_lines, project
from returns.projection.state import State
from returns.projection.timeline import Timeline

GroupRatios = Mapping[Group, Ratios]
"""For each group of classes, at the valuation date and at each step's end."""


def at_dates(in_step: Amounts, timeline: Timeline) -> Floats:
    """A figure of each step, set at the step's start; it is nil at the end of the last."""
    held = np.empty((len(timeline.first), timeline.steps + 1))
    held[:, START], held[:, -1] = in_step, 0.0
    return held


def _payable_on_death(state: State) -> Amounts:
    """As the valuation has it: at the date itself, with no bonus or growth of units still to come."""
    amounts = state.benefits.at_risk_now
    return at_dates(amounts, state.timeline) if np.ndim(amounts) else amounts


def _exposure(state: State) -> Exposure:
    """Per policy."""
    policy = state.timeline.policy
    return Exposure.of(
        _payable_on_death(state), state.gross_reserve, state.reserve_per_policy, policy.reinsured, policy.risk_reinsured
    )


def _total_exposure(projection: Projection) -> Floats:
    """One row for each field of `Exposure`."""

    def of(state: State) -> Floats:
        in_force = state.in_force_alone()
        return np.stack([np.einsum("ps,ps->s", in_force, each[:, START]) for each in vars(_exposure(state)).values()])

    return projection.total(of)


def group_ratios(year_end: YearEnd, assumptions: Assumptions, rules: Rules) -> GroupRatios | None:
    """The limits on credit for reinsurance apply to totals, so these come first. None if nothing is reinsured."""
    policies = year_end.portfolio.frame
    groups = {name: Group.of(product) for name, product in year_end.products.items()}
    ceding = {
        groups[name]
        for name in policies["class"][policies["reinsured"] + term_of(policies, "risk_reinsured") > 0].unique()
    }
    if not ceding:
        return None
    classes, totals = [name for name, group in groups.items() if group in ceding], dict[Group, Floats]()
    for chunk, own in project(year_end, assumptions, _total_exposure, "Finding the credit for reinsurance", classes):
        group = Group.of(chunk.product)
        totals[group] = add_lines(totals[group], own) if group in totals else own
    # Nothing is in force after the last step.
    return {group: Ratios.of(Exposure(*np.pad(total, ((0, 0), (0, 1)))), rules) for group, total in totals.items()}


def ratios_for(projection: Projection, ratios: GroupRatios | None) -> Ratios | None:
    return None if ratios is None else ratios.get(Group.of(projection.product))


def margin_per_policy(state: State, rules: Rules, group: Ratios | None) -> Floats:
    """At the valuation date and at each step's end. With no ratios for its `group`, each policy stands alone."""
    timeline, policy, reserve = state.timeline, state.timeline.policy, state.gross_reserve
    if group is not None:
        dates = np.arange(timeline.steps + 1)
        own = Ratios(group.reserves.take(dates, mode="clip"), group.risk.take(dates, mode="clip"))
    elif np.any(policy.reinsured + policy.risk_reinsured):
        own = Ratios.of(_exposure(state), rules)
    else:
        own = Ratios(np.ones(1), np.ones(1))
    at_risk = capital_at_risk(_payable_on_death(state), reserve)
    return solvency_margin(state.product, policy.term, reserve, at_risk, own, rules)
