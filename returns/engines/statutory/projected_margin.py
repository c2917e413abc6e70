"""The required minimum margin at each date of a projection: Form 60 as it would then be, for these policies."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from returns.engines.statutory.margin import Exposure, Group, Ratios, capital_at_risk, solvency_margin
from returns.model.office import YearEnd
from returns.model.rules import Rules
from returns.model.vocabulary import PAYS_ON_DEATH, Amounts, Floats
from returns.projection.benefits import START, ConventionalBenefits, LinkedBenefits
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, add_lines, project

GroupRatios = Mapping[Group, Ratios]
"""For each group of classes, at the valuation date and at each step's end."""


def at_dates(in_step: Amounts, projection: Projection) -> Floats:
    """A figure of each step, set at the step's start; it is nil at the end of the last."""
    held = np.empty((len(projection.count), projection.timeline.steps + 1))
    held[:, START], held[:, -1] = in_step, 0.0
    return held


def _gross_reserve(projection: Projection) -> Floats:
    timeline = projection.timeline
    if isinstance(projection.benefits, ConventionalBenefits):
        return projection.benefits.reserve
    if np.any(timeline.policy.reinsured):
        direct = replace(timeline.policy, reinsured=0.0 * timeline.policy.reinsured)
        projection = replace(projection, timeline=replace(timeline, policy=direct))
    return projection.reserve_per_policy


def _payable_on_death(projection: Projection) -> Amounts:
    """As the valuation has it: at the date itself, with no bonus or growth of units still to come."""
    policy, benefits = projection.timeline.policy, projection.benefits
    if isinstance(benefits, LinkedBenefits):
        return at_dates(np.maximum(policy.sum_assured, benefits.units.value[:, START]), projection)
    if policy.type not in PAYS_ON_DEATH:
        return 0.0
    bonus = benefits.bonus[:, START] if policy.with_profits else 0.0
    return at_dates(benefits.basic + bonus, projection)


def _exposure(projection: Projection) -> Exposure:
    """Per policy."""
    return Exposure.of(
        _payable_on_death(projection),
        _gross_reserve(projection),
        projection.reserve_per_policy,
        projection.timeline.policy.reinsured,
    )


def _total_exposure(projection: Projection) -> Floats:
    """One row for each field of `Exposure`."""
    in_force = projection.in_force_alone()
    return np.stack([np.einsum("ps,ps->s", in_force, each[:, START]) for each in vars(_exposure(projection)).values()])


def group_ratios(year_end: YearEnd, assumptions: Assumptions, rules: Rules) -> GroupRatios | None:
    """The limits on credit for reinsurance apply to totals, so these come first. None if nothing is reinsured."""
    policies = year_end.portfolio.frame
    groups = {name: Group.of(product) for name, product in year_end.products.items()}
    ceding = {groups[name] for name in policies["class"][policies["reinsured"] > 0].unique()}
    if not ceding:
        return None
    classes, totals = [name for name, group in groups.items() if group in ceding], dict[Group, Floats]()
    for chunk, own in project(year_end, assumptions, _total_exposure, "Finding the credit for reinsurance", classes):
        group = Group.of(chunk.product)
        totals[group] = add_lines(totals[group], own) if group in totals else own
    # Nothing is in force after the last step.
    return {group: Ratios.of(Exposure(*np.pad(total, ((0, 0), (0, 1)))), rules) for group, total in totals.items()}


def margin_per_policy(projection: Projection, rules: Rules, ratios: GroupRatios | None) -> Floats:
    """At the valuation date and at each step's end. With no `ratios`, each policy stands alone."""
    timeline, reserve = projection.timeline, _gross_reserve(projection)
    if ratios is not None and Group.of(projection.product) in ratios:
        group, dates = ratios[Group.of(projection.product)], np.arange(timeline.steps + 1)
        own = Ratios(group.reserves.take(dates, mode="clip"), group.risk.take(dates, mode="clip"))
    elif np.any(timeline.policy.reinsured):
        own = Ratios.of(_exposure(projection), rules)
    else:
        own = Ratios(np.ones(1), np.ones(1))
    at_risk = capital_at_risk(_payable_on_death(projection), reserve)
    return solvency_margin(projection.product, timeline.policy.term, reserve, at_risk, own, rules)
