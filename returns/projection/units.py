"""A policy's units, linked or with profits, step by step."""

from dataclasses import dataclass, replace

import numpy as np

from returns.lazy import cached_property
from returns.model.basis import Basis
from returns.model.product import LinkedTerms
from returns.model.vocabulary import Amounts, Floats
from returns.projection import steps
from returns.projection.factors import Factors
from returns.projection.timeline import Timeline


@dataclass(frozen=True)
class Units:
    """Bid values for a policy in force. `growth` is the fund's return in each step, after tax and before charges.

    Premiums are allocated, and the fee and mortality charge taken, at the start of a step; fund charges at its end.
    """

    timeline: Timeline
    terms: LinkedTerms
    basis: Basis
    growth: Amounts

    @cached_property
    def _allocated(self) -> Floats:
        timeline, terms = self.timeline, self.terms
        invested = timeline.scale(terms.allocation) * (1 - terms.bid_offer_spread)
        return np.asarray(timeline.policy.premium * timeline.premium_dates * invested)

    @cached_property
    def _to_capital(self) -> Floats:
        return np.asarray(
            self._allocated * (self.timeline.duration < self.terms.capital_years * self.timeline.per_year)
        )

    def _net_growth(self, charge: float) -> Floats:
        return np.where(self.timeline.covered, (1 + self.growth) * (1 - charge) ** (1 / self.timeline.per_year), 1.0)

    @cached_property
    def capital(self) -> Floats:
        growth = self._net_growth(self.terms.management_charge + self.terms.capital_charge)
        return self.timeline.accumulate(self.timeline.policy.capital_value, self._to_capital, growth)

    @cached_property
    def _accumulation(self) -> tuple[Floats, Floats]:
        timeline, terms = self.timeline, self.terms
        return steps.accumulation_units(
            timeline.whole(timeline.policy.unit_value)[:, 0].copy(),
            timeline.whole(
                self._allocated - self._to_capital - terms.policy_fee / timeline.per_year * timeline.covered
            ),
            timeline.whole(timeline.policy.sum_assured - self.capital[:, :-1] - self._to_capital),
            timeline.whole(1 - timeline.survival(terms.mortality_charge) if terms.mortality_charge else 0.0),
            self._net_growth(terms.management_charge),
        )

    def option_cost(self, factors: Factors) -> Floats:
        """At each date, what a guaranteed annuity rate costs for each 1 of units then held."""
        kept = self._net_growth(self.terms.management_charge) * factors.endowment
        return self.timeline.value(self.timeline.final * kept * (factors.at_term - 1), kept * ~self.timeline.final)

    @property
    def accumulation(self) -> Floats:
        return self._accumulation[0]

    @cached_property
    def value(self) -> Floats:
        return self.accumulation + self.capital

    @cached_property
    def funding_factor(self) -> Floats:
        """Actuarial funding holds capital units only as an assurance at the funding rate, not in full."""
        if not self.terms.funding_rate:
            return np.ones_like(self.capital)
        basis = replace(self.basis, interest=self.terms.funding_rate, claim_frequency=self.timeline.per_year)
        timeline = self.timeline.for_cash()
        return timeline.keep(basis, lambda: Factors(timeline.apart(), basis)).level_benefit

    @cached_property
    def reserve(self) -> Floats:
        return self.accumulation + self.capital * self.funding_factor

    @cached_property
    def invested(self) -> Floats:
        """What the office holds in units during each step."""
        held = self._accumulation[1] + (self.capital[:, :-1] + self._to_capital) * self.funding_factor[:, :-1]
        return np.asarray(held * self.timeline.covered)

    def surrender_value(self, at: slice) -> Floats:
        """With each step's penalties, on the units at its start (`[:-1]`) or its end (`[1:]`)."""
        timeline, terms = self.timeline, self.terms
        accumulation = self.accumulation[:, at] * (1 - timeline.scale(terms.unit_penalty))
        return np.asarray(accumulation + self.capital[:, at] * (1 - timeline.scale(terms.capital_penalty)))
