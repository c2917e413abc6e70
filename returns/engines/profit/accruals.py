"""The accruals method: future transfers, less the profit planned for work and risk still to come (O'Brien 6.2, 6.4)."""

from dataclasses import dataclass

import numpy as np

from returns.engines.profit.values import discounted
from returns.lazy import cached_property
from returns.model.profit import ProfitTerms
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import END, START
from returns.projection.engine import Projection

SERVICES = ("mortality", "withdrawals", "expenses", "investment")


@dataclass(frozen=True)
class Accruals:
    projection: Projection
    terms: ProfitTerms

    @cached_property
    def planned_margins(self) -> dict[str, Amounts]:
        """The shareholders' part of the margin planned in each step, by assumption. It is released as profit then."""
        projection, terms = self.projection, self.terms

        def on_strain(margin: float, number: Floats, benefit: Amounts) -> Amounts:
            if not margin:
                return 0.0
            at_risk = benefit - projection.timeline.final * projection.benefits.on_maturity
            retained = at_risk * (1 - projection.timeline.policy.reinsured)
            return margin * np.abs(number * (retained - projection.reserve_per_policy[:, END]))

        margins = (
            on_strain(terms.mortality_margin, projection.deaths, projection.benefits.on_death),
            on_strain(terms.withdrawal_margin, projection.withdrawals, projection.benefits.on_surrender),
            terms.expense_margin * (projection.renewal_expenses + projection.claim_expenses),
            terms.investment_margin / projection.timeline.per_year * np.maximum(projection.reserves[:, START], 0),
        )
        return {name: projection.shareholder_share * margin for name, margin in zip(SERVICES, margins, strict=True)}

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
        """SAI, at the earned rate (6.2.4, 6.4.5). Thicker margins leave less of the profit to the outset (6.5.2)."""
        return self.value_of_transfers - thickness * self.value_of_margins


def deferred_gains(opening: float, investment_variance: float, smoothing_years: float) -> float:
    """What smoothing still holds back at the end of the year (6.4.5)."""
    return (opening + investment_variance) * (1 - 1 / smoothing_years)
