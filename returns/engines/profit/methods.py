"""The four methods side by side for one chunk, and what is kept of them."""

from dataclasses import dataclass, replace

import numpy as np

from returns.engines.profit.accruals import Accruals, accrued_interest
from returns.engines.profit.earned import EarnedProfits
from returns.engines.profit.embedded_value import EmbeddedValue
from returns.engines.profit.values import (
    assets_needed,
    assets_needed_now,
    discounted_to_now,
    reported_profit,
    value_of_guarantees,
)
from returns.engines.statutory.projected_margin import GroupRatios
from returns.lazy import cached_property
from returns.model.profit import ProfitBasis, ProfitTerms
from returns.model.rules import Rules
from returns.model.vocabulary import Amounts, Floats
from returns.projection.asset_shares import with_asset_shares
from returns.projection.engine import Projection
from returns.projection.runner import yearly_flow, yearly_held

THIN, THICK = 0.5, 2.0


@dataclass(frozen=True)
class Methods:
    projection: Projection
    basis: ProfitBasis
    rules: Rules
    ratios: GroupRatios | None = None

    @classmethod
    def of(
        cls, projection: Projection, basis: ProfitBasis, rules: Rules, ratios: GroupRatios | None = None
    ) -> "Methods":
        return cls(with_asset_shares(projection, basis), basis, rules, ratios)

    @property
    def terms(self) -> ProfitTerms:
        return self.basis.terms.get(self.projection.product.name) or ProfitTerms()

    @cached_property
    def accruals(self) -> Accruals:
        return Accruals(self.projection, self.terms)

    @cached_property
    def embedded(self) -> EmbeddedValue:
        return EmbeddedValue(self.accruals, self.basis, self.rules, self.ratios)

    @cached_property
    def earned(self) -> EarnedProfits:
        return EarnedProfits(self.projection, self.terms)

    @cached_property
    def assets_needed(self) -> Floats:
        return assets_needed(self.projection)

    @cached_property
    def net_value(self) -> Floats:
        """What the policies add to SVLTB beyond the shareholders' share of the fund's assets."""
        return self.embedded.value - self.projection.shareholder_share * self.assets_needed

    @cached_property
    def net_value_now(self) -> Floats:
        now = self.embedded.now
        return now.transfers - now.deductions - self.projection.shareholder_share * assets_needed_now(self.projection)

    @cached_property
    def guarantees(self) -> Floats:
        """Their value for each model point, at the valuation date."""
        return value_of_guarantees(self.projection)

    def discounted_at(self, rate: float) -> "Methods":
        return replace(self, basis=replace(self.basis, risk_discount_rate=rate))

    def position(self) -> dict[str, Floats]:
        """For each model point, at the valuation date."""
        held = {
            "projected_reserve": self.projection.reserves,
            "assets": self.earned.assets,
            "accrued_benefits": self.earned.accrued_benefits,
            "expense_provision": self.earned.expense_provision,
            "ormac": self.earned.ormac,
            "dac": self.earned.deferred_acquisition_costs,
            "earned_interest": self.earned.interest_within_fund,
            "minimum_reserve": self.earned.minimum_reserve,
        }
        projection, embedded = self.projection, self.embedded.now
        return {name: line[:, 0].copy() for name, line in held.items()} | {
            "assets_needed": assets_needed_now(projection).copy(),
            "transfers_at_risk_rate": embedded.transfers,
            "risk_margins": embedded.risk_margins,
            "margin_cost": embedded.margin_cost,
            "net_value": self.net_value_now,
            "transfers_at_earned_rate": discounted_to_now(projection, projection.transfers),
            "planned_margins": discounted_to_now(projection, self.accruals.release_of_margins),
            "guarantees": self.guarantees,
        }

    def profile(self) -> dict[str, Floats]:
        """For all the model points, by year. Year 0 has the values held at the valuation date."""
        projection, earned, accruals = self.projection, self.earned, self.accruals
        transfers, svltb, of_transfers, of_margins, revenue, expenses = (
            line.sum(axis=0, keepdims=True)
            for line in (
                projection.transfers,
                self.embedded.value,
                accruals.value_of_transfers,
                accruals.value_of_margins,
                earned.revenue,
                earned.expenses,
            )
        )
        flows: dict[str, Amounts] = {
            "premiums": projection.premiums,
            "investment_income": earned.investment_income,
            "deaths": projection.death_claims,
            "surrenders": projection.surrenders + projection.maturities,
            "annuities": projection.annuities,
            "reinsurance": projection.reinsurance_premiums - projection.reinsurance_recoveries,
            "passed_to_fund": earned.passed_to_fund,
            "made_good_by_fund": earned.made_good_by_fund,
            "revenue": revenue,
            "expenses": expenses,
            "statutory_profit": transfers,
            "embedded_profit": reported_profit(transfers, svltb),
            "accruals_profit": reported_profit(transfers, accrued_interest(of_transfers, of_margins)),
            "thin_margins_profit": reported_profit(transfers, accrued_interest(of_transfers, of_margins, THIN)),
            "thick_margins_profit": reported_profit(transfers, accrued_interest(of_transfers, of_margins, THICK)),
            "margins_released": accruals.release_of_margins,
            "earned_profit": revenue - expenses,
        }
        held = {
            "assets": earned.assets,
            "ormac": earned.ormac,
            "dac": earned.deferred_acquisition_costs,
            "cpa": earned.apportioned,
            "expense_provision": earned.expense_provision,
            "sai": earned.accrued_interest,
            "accruals_sai": accrued_interest(of_transfers, of_margins),
            "svltb": svltb,
        }
        timeline = projection.timeline
        lines = {name: np.concatenate([[0.0], yearly_flow(timeline, line)]) for name, line in flows.items()}
        return lines | {name: yearly_held(timeline, line) for name, line in held.items()}
