"""The accruals method: future transfers, less the profit planned for work and risk still to come (O'Brien 6.2, 6.4)."""

from dataclasses import dataclass

import numpy as np

from returns.engines.profit.values import discounted
from returns.lazy import cached_property
from returns.model.profit import ProfitTerms
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import END, START
from returns.projection.engine import Projection
from returns.projection.state import State

SERVICES = ("mortality", "withdrawals", "expenses", "investment")


@dataclass(frozen=True)
class Accruals:
    projection: Projection
    terms: ProfitTerms

    @cached_property
    def planned_margins(self) -> dict[str, Amounts]:
        """The shareholders' part of the margin planned in each step, by assumption. It is released as profit then."""
        projection, terms = self.projection, self.terms

        timeline, own = projection.timeline, projection.shareholder_share

        def on_strain(state: State, number: Floats, benefit: Amounts, recovered: Amounts = 0.0) -> Floats:
            strain = state.timeline.with_final(benefit, -state.benefits.on_maturity)
            strain *= state.retained
            strain -= state.reserve_per_policy[:, END] + recovered
            return np.abs(number * strain)

        def on_deaths(state: State) -> Floats:
            recovered = state.ceded.sum_at_risk if state.ceded else 0.0
            return on_strain(state, state.cash_flows.deaths, state.benefits.on_death, recovered) + _on_first_deaths(
                state, projection
            )

        def on_withdrawals(state: State) -> Floats:
            return on_strain(state, state.cash_flows.withdrawals, state.benefits.on_surrender)

        margins = (
            own * terms.mortality_margin * projection.total(on_deaths) if terms.mortality_margin else 0.0,
            own * terms.withdrawal_margin * projection.total(on_withdrawals) if terms.withdrawal_margin else 0.0,
            own * terms.expense_margin * (projection.renewal_expenses + projection.claim_expenses),
            own * terms.investment_margin / timeline.per_year * np.maximum(projection.reserves[:, START], 0),
        )
        return dict(zip(SERVICES, margins, strict=True))

    @cached_property
    def release_of_margins(self) -> Floats:
        return np.asarray(sum(self.planned_margins.values()))

    @cached_property
    def value_of_transfers(self) -> Floats:
        return discounted(self.projection, self.projection.transfers)

    @cached_property
    def value_of_margins(self) -> Floats:
        return discounted(self.projection, self.release_of_margins)

    def accrued_interest(self, thickness: float = 1.0) -> Floats:
        return accrued_interest(self.value_of_transfers, self.value_of_margins, thickness)


def _on_first_deaths(state: State, projection: Projection) -> Amounts:
    """The strain of the first of two deaths is the change in the reserve."""
    strain: Amounts = 0.0
    for later in projection.states if state.first_deaths else ():
        if later.arrivals and later.path[:-1] == state.path and np.ndim(later.arrivals.joining):
            strain = strain + np.abs(
                later.arrivals.joining * (later.reserve_per_policy - state.reserve_per_policy)[:, END]
            )
    return strain


def accrued_interest(value_of_transfers: Floats, value_of_margins: Floats, thickness: float = 1.0) -> Floats:
    """SAI, at the earned rate (6.2.4, 6.4.5). Thicker margins leave less of the profit to the outset (6.5.2)."""
    return value_of_transfers - thickness * value_of_margins


def deferred_gains(opening: float, investment_variance: float, smoothing_years: float) -> float:
    """What smoothing still holds back at the end of the year (6.4.5)."""
    return (opening + investment_variance) * (1 - 1 / smoothing_years)
