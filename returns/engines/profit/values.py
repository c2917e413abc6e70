"""Values held at the valuation date and at each step's end, for all the policies of each model point."""

from dataclasses import replace

import numpy as np

from returns.model.scale import NIL
from returns.model.vocabulary import Amounts, Floats
from returns.projection.engine import Projection
from returns.projection.figures import figure
from returns.projection.steps import later_flows


def discounted(projection: Projection, at_end: Amounts, at_start: Amounts = 0.0, rate: Amounts | None = None) -> Floats:
    """The value of later flows, at the net earned rate unless another rate a step is given."""
    v = 1 / (1 + (projection.economy.net_return if rate is None else rate))
    timeline = projection.timeline
    return later_flows(figure(at_start), figure(at_end), np.full(timeline.steps, v), *timeline.span)


def discounted_to_now(projection: Projection, at_end: Amounts, rate: Amounts | None = None) -> Floats:
    """The first column of `discounted`, which is all that most changes of assumption are wanted for."""
    discount = None if rate is None else np.append(1.0, np.cumprod(np.full(projection.timeline.steps, 1 / (1 + rate))))
    return once_begun(projection, projection.present_value(0.0, at_end, discount))


def once_begun(projection: Projection, values: Floats) -> Floats:
    """New business holds nothing until it has entered."""
    return np.where(projection.timeline.first.ravel() > 0, values, 0.0)


def minimum_actuarial_reserve(projection: Projection) -> Floats:
    """Future payments to policyholders, all bonuses included, and expenses, less premiums (O'Brien 7.4.5)."""
    outgo = (
        projection.outgo_at_end - projection.unit_return if np.ndim(projection.unit_return) else projection.outgo_at_end
    )
    return discounted(projection, outgo, -projection.income_at_start)


def minimum_reserve_now(projection: Projection) -> Floats:
    return once_begun(projection, projection.totals.net_outgo) - discounted_to_now(projection, projection.unit_return)


def value_of_guarantees(projection: Projection) -> Floats:
    """The minimum actuarial reserve now, if no more bonus of any kind were given."""
    if projection.timeline.policy.with_profits:
        projection = projection.on(
            replace(projection.experience, bonus_rate=0.0, terminal_bonus=NIL, maturity_bonus=NIL, asset_share_paid=NIL)
        )
    return minimum_reserve_now(projection)


def assets_needed(projection: Projection) -> Floats:
    """What the projected transfers presume: the reserve or, with profits, enough for the bonuses and transfers."""
    if not projection.timeline.policy.with_profits:
        return projection.reserves
    return minimum_actuarial_reserve(projection) + discounted(projection, projection.transfers)


def assets_needed_now(projection: Projection) -> Floats:
    if not projection.timeline.policy.with_profits:
        return projection.reserves[:, 0]
    return minimum_reserve_now(projection) + once_begun(projection, projection.totals.bonus_transfers)


def reported_profit(transfers: Floats, shareholders_interest: Floats) -> Floats:
    """The statutory transfer plus the rise in the shareholders' interest after it (O'Brien 5.1.7, 6.2.5)."""
    return np.asarray(transfers + np.diff(shareholders_interest))
