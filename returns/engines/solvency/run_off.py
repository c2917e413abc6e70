"""A chunk's cash flows year by year, and how each of its life risks runs off."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from returns.actuarial.payments import TIME_TOLERANCE
from returns.engines.solvency.life_stresses import Losses
from returns.engines.solvency.values import Projections
from returns.model.solvency.risks import LifeRisk
from returns.model.vocabulary import Amounts, Floats, PolicyType
from returns.projection.benefits import END, START
from returns.projection.engine import Projection
from returns.projection.timeline import share


class Flows(NamedTuple):
    """In each year from the valuation date. `reinsurance` is recoveries less their cost."""

    guaranteed_benefits: Floats
    discretionary_benefits: Floats
    expenses: Floats
    tax: Floats
    premiums: Floats
    reinsurance: Floats


class Dated(NamedTuple):
    """For all the policies, at the start of each step and at its end."""

    early: Floats
    late: Floats

    def to_come(self, discount: Floats) -> Floats:
        """The value at the start of each step."""
        values = self.early * discount[START] + self.late * discount[END]
        return np.asarray(values[::-1].cumsum()[::-1] / discount[START])


class Outlook(NamedTuple):
    flows: Flows
    best_estimate: Floats
    discretionary: Floats
    """These two are at the start of each year."""
    interest: Floats
    """On the best estimate in each year, before tax."""
    paid_early: float
    """Annuities in arrears that fall due just after the first year's end, but are projected as within it."""
    value_of_flows: float
    """With tax as a cash flow, at the risk-free rates themselves."""


def total(line: Amounts, projection: Projection) -> Floats:
    return np.sum(line, axis=0) if np.ndim(line) else np.zeros(projection.now.steps)


def yearly(line: Floats, projection: Projection) -> Floats:
    return np.add.reduceat(line, np.arange(0, projection.now.steps, projection.now.per_year), axis=-1)


def _outgo(projection: Projection) -> Dated:
    """Less income, and before reinsurance."""
    early_claims, late_claims = (total(line, projection) for line in projection.claims_by_date)
    early_costs = (projection.commission, projection.initial_expenses, projection.renewal_expenses)
    early = early_claims + sum(total(line, projection) for line in early_costs) - total(projection.premiums, projection)
    late = late_claims + total(projection.claim_expenses, projection) - total(projection.expense_relief, projection)
    return Dated(early, late)


def _paid_early(projection: Projection) -> float:
    timeline = projection.now
    if timeline.steps < timeline.per_year or not np.ndim(projection.annuities):
        return 0.0
    moved_on = timeline.first > (timeline.policy.duration + TIME_TOLERANCE) * timeline.per_year
    return float(projection.annuities_in_arrears[:, timeline.per_year - 1] @ np.ravel(moved_on))


def outlook(both: Projections) -> Outlook:
    projection, economy = both.total, both.total.economy
    outgo = _outgo(projection)
    provision = outgo.to_come(economy.discount)
    benefits = guaranteed_benefits = total(projection.claims, projection)
    discretionary = np.zeros(len(provision))
    if both.guaranteed is not projection:
        guaranteed_benefits = total(both.guaranteed.claims, projection)
        discretionary = provision - _outgo(both.guaranteed).to_come(economy.discount)
    tax_on_return = (provision - outgo.early) * (economy.gross_return - economy.net_return)
    flows = (
        guaranteed_benefits,
        benefits - guaranteed_benefits,
        total(projection.expenses, projection) + total(projection.commission, projection),
        tax_on_return - total(projection.expense_relief, projection),
        total(projection.premiums, projection),
        total(projection.reinsurance_recoveries - projection.reinsurance_premiums, projection)
        if projection.is_reinsured
        else np.zeros(len(provision)),
    )
    risk_free = np.concatenate([[1.0], 1 / np.cumprod(1 + economy.gross_return)])
    value = Dated(outgo.early, outgo.late + tax_on_return).to_come(risk_free)[0]
    years = slice(None, None, projection.now.per_year)
    interest = yearly((provision - outgo.early) * economy.gross_return, projection)
    by_year = Flows(*(yearly(line, projection) for line in flows))
    return Outlook(by_year, provision[years], discretionary[years], interest, _paid_early(projection), value)


def value_to_come(projection: Projection, line: Amounts) -> Floats:
    """For each policy, at the start of each year."""
    discount = projection.economy.discount[START]
    values = yearly(np.broadcast_to(line * discount, projection.now.shape), projection)
    return np.asarray(values[:, ::-1].cumsum(axis=1)[:, ::-1] / discount[:: projection.now.per_year])


def risk_drivers(projection: Projection) -> dict[LifeRisk, Floats]:
    """For each policy, at the start of each year."""
    to_come = partial(value_to_come, projection)
    states = [state for state in projection.states if state.timeline.policy.type is not PolicyType.ANNUITY]
    years_in_force = to_come(projection.in_force)
    years_free_to_leave = to_come(sum((state.account.in_force for state in states), 0.0))
    average_claim = share(yearly(projection.death_claims, projection), yearly(projection.deaths, projection))
    drivers = {
        LifeRisk.MORTALITY: to_come(projection.death_claims),
        LifeRisk.LONGEVITY: to_come(projection.annuities + projection.maturities),
        LifeRisk.EXPENSE: to_come(projection.expenses),
        LifeRisk.LAPSE_UP: years_free_to_leave,
        LifeRisk.LAPSE_DOWN: years_free_to_leave,
        LifeRisk.MASS_LAPSE: years_free_to_leave,
        LifeRisk.CATASTROPHE: average_claim * projection.in_force[:, :: projection.now.per_year],
    }
    return {risk: np.where(driver[:, :1] > 0, driver, years_in_force) for risk, driver in drivers.items()}


def run_off(projection: Projection, losses: Mapping[LifeRisk, Losses]) -> dict[LifeRisk, Floats]:
    """The gross and the net loss at the start of each year. Each policy's falls as its own driver does."""
    return {
        risk: share(np.stack([losses[risk].gross, losses[risk].net]), np.stack([driver[:, 0]] * 2)) @ driver
        for risk, driver in risk_drivers(projection).items()
    }
