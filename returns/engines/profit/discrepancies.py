"""A second route to each value that the methods hold, for every policy at every date.

The methods work back from the end by recursion. These routes add up discounted cash flows, and test the provision
and ORMAC by the conditions that define them. They share the cash flows and the judgements, such as the 'A' date.
"""

from dataclasses import dataclass

import numpy as np

from returns.compiled import compiled
from returns.engines.profit.methods import Methods
from returns.model.vocabulary import Amounts, Floats
from returns.projection.engine import Projection
from returns.projection.figures import at, figure


@dataclass(frozen=True)
class Discrepancies:
    """Each is a sum of differences without regard to sign. `size` is the like sum of the amounts compared."""

    below_minimum_reserve: float
    expense_provision: float
    ormac: float
    embedded_value: float
    accruals: float
    size: float


def summed(projection: Projection, at_start: Amounts, at_end: Amounts, discount: Floats | None = None) -> Floats:
    """The value of all later flows at each date."""
    timeline = projection.timeline
    discount = projection.economy.discount if discount is None else discount
    return _summed(figure(at_start), figure(at_end), discount, timeline.running)


@compiled
def _summed(at_start: Floats, at_end: Floats, discount: Floats, running: Floats) -> Floats:
    values, accumulation = np.zeros(running.shape), 1 / discount
    for policy in range(len(running)):
        today = 0.0
        for step in range(len(discount) - 2, -1, -1):
            today += at(at_start, policy, step) * discount[step] + at(at_end, policy, step) * discount[step + 1]
            values[policy, step] = today * accumulation[step] * running[policy, step]
    return values


def _net_liabilities(methods: Methods) -> Floats:
    """As reported, less ORMAC. What a fund's other policyholders get from a non-profit policy is not owed to it."""
    earned = methods.earned
    owed = earned.apportioned if methods.projection.timeline.policy.with_profits else earned.accrued_benefits
    return owed + earned.expense_provision - earned.ormac


def _ormac_if_recoverable(methods: Methods) -> Amounts:
    """O'Brien 7.6.5, 7.6.9 and 7.6.11."""
    projection, earned, terms = methods.projection, methods.earned, methods.terms
    timeline, retained = projection.timeline, 1 - projection.timeline.policy.reinsured
    if timeline.first.min() >= max(terms.recovery_years, terms.a_date or 0.0) * timeline.per_year:
        return 0.0
    before_a_date = np.clip(earned.a_date - timeline.duration, 0, 1)
    receipts = projection.income_at_start + projection.initial_expenses
    receipts = receipts - earned.profit_on_services * projection.in_force
    claims = projection.outgo_at_end - retained * (projection.surrenders + projection.maturities)
    owing = terms.ormac_prudence * summed(projection, receipts * before_a_date, -claims * before_a_date).clip(min=0)
    if not terms.ormac_profit:
        owing = np.minimum(owing, earned.costs_unrecovered(earned.a_date))
    if not terms.acquisition_loading:
        return np.asarray(owing)
    limit = terms.recovery_years * timeline.per_year
    loadings = summed(projection, terms.acquisition_loading * projection.premiums * (timeline.duration < limit), 0.0)
    return np.asarray(np.maximum(owing, np.minimum(loadings, earned.costs_unrecovered(limit))))


def _embedded_value(methods: Methods) -> Floats:
    projection, embedded, rate = methods.projection, methods.embedded, methods.basis.risk_discount_rate
    discount = None if rate is None else (1 + rate) ** -projection.timeline.time
    return summed(projection, 0.0, projection.transfers - embedded.risk_margins - embedded.margin_cost, discount)


def _accrued_interest(methods: Methods, minimum_reserve: Floats) -> Floats:
    """Without profits, all future surplus is worth the reserve less the minimum actuarial reserve."""
    projection = methods.projection
    margins = summed(projection, 0.0, methods.accruals.release_of_margins)
    if projection.timeline.policy.with_profits:
        return summed(projection, 0.0, projection.transfers) - margins
    return projection.shareholder_share * (projection.reserves - minimum_reserve) - margins


def discrepancies(methods: Methods) -> Discrepancies:
    projection, earned = methods.projection, methods.earned
    minimum_reserve = summed(projection, -projection.income_at_start, projection.outgo_at_end - projection.unit_return)
    spare = _net_liabilities(methods) - minimum_reserve
    # A provision is held only where nothing is spare, and only there is ORMAC cut. So the lesser of each pair is nil.
    provision = np.minimum(earned.expense_provision, spare)
    ormac = np.minimum(_ormac_if_recoverable(methods) - earned.ormac, spare)
    embedded_value = _embedded_value(methods)
    # The value that is reported for the valuation date is found apart from those at later dates.
    reported = methods.net_value_now + projection.shareholder_share * methods.assets_needed[:, 0]
    return Discrepancies(
        below_minimum_reserve=_total(np.minimum(spare, 0.0)),
        expense_provision=_total(provision),
        ormac=_total(ormac),
        embedded_value=_total(methods.embedded.value - embedded_value) + _total(reported - embedded_value[:, 0]),
        accruals=_total(methods.accruals.accrued_interest() - _accrued_interest(methods, minimum_reserve)),
        size=_total(minimum_reserve) + _total(earned.assets),
    )


def _total(differences: Floats) -> float:
    return float(np.abs(differences).sum())
