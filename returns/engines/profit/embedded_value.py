"""The embedded value method: the shareholders' value of the long-term business, SVLTB (O'Brien 5.1)."""

from dataclasses import dataclass

from returns.engines.profit.accruals import Accruals
from returns.engines.profit.values import discounted, discounted_to_now
from returns.engines.statutory.projected_margin import GroupRatios, margin_per_policy, ratios_for
from returns.lazy import cached_property
from returns.model.profit import ProfitBasis
from returns.model.rules import Rules
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import START
from returns.projection.engine import Projection
from returns.projection.state import State


@dataclass(frozen=True)
class ValueNow:
    """The parts of each model point's SVLTB at the valuation date."""

    transfers: Floats
    risk_margins: Floats
    margin_cost: Floats

    @property
    def deductions(self) -> Floats:
        return self.risk_margins + self.margin_cost


@dataclass(frozen=True)
class EmbeddedValue:
    accruals: Accruals
    basis: ProfitBasis
    rules: Rules
    ratios: GroupRatios | None = None

    @property
    def projection(self) -> Projection:
        return self.accruals.projection

    @cached_property
    def rate(self) -> Amounts:
        """The discount rate a step: for risk or, where margins allow for that, the earned rate (5.1.5)."""
        yearly = self.basis.risk_discount_rate
        if yearly is None:
            return self.projection.economy.net_return
        return float((1 + yearly) ** (1 / self.projection.timeline.per_year) - 1)

    @property
    def solvency_margin(self) -> Floats:
        """Held through each step."""
        ratios = ratios_for(self.projection, self.ratios)

        def of(state: State) -> Floats:
            per_policy = state.keep("margin", lambda: margin_per_policy(state, self.rules, ratios))
            return state.account.in_force * per_policy[:, START]

        return self.projection.total(of)

    @cached_property
    def margin_cost(self) -> Amounts:
        """The shareholders' capital that covers the margin earns less than they require of it."""
        projection = self.projection
        if not self.basis.charges_for_margin:
            return 0.0
        shortfall = self.rate - projection.economy.net_return
        return self.solvency_margin * (projection.shareholder_share * shortfall)

    @cached_property
    def risk_margins(self) -> Amounts:
        return self.basis.risk_margins * self.accruals.release_of_margins if self.basis.risk_margins else 0.0

    @cached_property
    def value(self) -> Floats:
        """At every date."""
        return discounted(
            self.projection, self.projection.transfers - self.risk_margins - self.margin_cost, rate=self.rate
        )

    @cached_property
    def now(self) -> ValueNow:
        lines = self.projection.transfers, self.risk_margins, self.margin_cost
        return ValueNow(*(discounted_to_now(self.projection, line, self.rate) for line in lines))

    @property
    def unwinding(self) -> Floats:
        """The return expected in each step: the discount, with the margins and cost that it releases."""
        return self.value[:, START] * self.rate + self.risk_margins + self.margin_cost
