"""The earned profits method: assets less what is apportioned to policyholders (O'Brien 7.3 to 7.6)."""

from dataclasses import dataclass

import numpy as np

from returns.engines.profit.values import discounted, minimum_actuarial_reserve, reported_profit
from returns.lazy import cached_property
from returns.model.profit import Approach, ProfitTerms
from returns.model.vocabulary import Amounts, Floats, PolicyType
from returns.projection.benefits import END, START
from returns.projection.engine import Projection
from returns.projection.timeline import share


def shareholders_accrued_interest(assets: Amounts, apportioned: Amounts, expense_provision: Amounts) -> Amounts:
    """What is neither apportioned to policyholders nor needed for future expenses (7.3.7)."""
    return assets - apportioned - expense_provision


def policyholders_apportionment(
    assets: Amounts, accrued: Amounts, provision: Amounts, shareholder_share: Amounts
) -> Amounts:
    """CPA: the benefits accrued, and the policyholders' share of the surplus over them (7.4.26, 7.9.4)."""
    return accrued + (1 - shareholder_share) * (assets - accrued - provision)


def approach_for(kind: PolicyType, terms: ProfitTerms) -> Approach:
    return terms.approach or (Approach.CURRENT_PRICE if kind is PolicyType.ANNUITY else Approach.PROVISIONS)


@dataclass(frozen=True)
class EarnedProfits:
    projection: Projection
    terms: ProfitTerms

    @cached_property
    def _fund(self) -> Floats:
        """A with-profits policy's own cash flows, accumulated after transfers."""
        projection, growth = self.projection, 1 + self.projection.economy.net_return
        net = projection.income_at_start - (projection.outgo_at_end + projection.transfers) / growth
        opening = projection.first_state.opening_asset_shares[:, None] * (1 - projection.timeline.policy.reinsured)
        return projection.timeline.accumulate(opening, net, growth)

    @cached_property
    def assets(self) -> Floats:
        """Monetary assets after the statutory transfer: the asset share or, without profits, the reserve."""
        with_profits = self.projection.timeline.policy.with_profits
        return self._fund * self.projection.timeline.running if with_profits else self.projection.reserves

    @cached_property
    def passed_to_fund(self) -> Floats:
        """What goes to the fund's other policyholders: their share of a surplus, or what a policy leaves behind."""
        projection = self.projection
        if projection.timeline.policy.with_profits:
            return np.asarray(self._fund[:, END] * projection.timeline.final)
        return projection.surplus - projection.transfers

    @property
    def made_good_by_fund(self) -> Amounts:
        """The part of that which runs the other way, where a with-profits policy's own assets fail to pay it."""
        return np.maximum(-self.passed_to_fund, 0.0) if self.projection.timeline.policy.with_profits else 0.0

    @cached_property
    def minimum_reserve(self) -> Floats:
        return minimum_actuarial_reserve(self.projection)

    @cached_property
    def accrued_benefits(self) -> Floats:
        """The surrender value without terminal bonus (7.4.12), or today's price of what is to come (7.3.4)."""
        projection, terms = self.projection, self.terms
        if approach_for(projection.timeline.policy.type, terms) is not Approach.PROVISIONS:
            return self._current_price(projection, self.minimum_reserve)
        accrued = projection.total(lambda state: state.held(state.benefits.cash_value * state.retained))
        if (vested := projection.in_payment) and approach_for(PolicyType.ANNUITY, terms) is not Approach.PROVISIONS:
            in_payment = vested.held(np.ones(accrued.shape)) > 0
            accrued = accrued + in_payment * self._current_price(vested, minimum_actuarial_reserve(vested))
        return accrued

    def _current_price(self, projection: Projection, minimum_reserve: Floats) -> Floats:
        priced_in = self.terms.price_loading * (projection.renewal_expenses + projection.claim_expenses)
        priced_in += self.terms.price_margin / projection.timeline.per_year * projection.reserves[:, START]
        # A liability is never negative (7.4.18).
        return np.maximum(minimum_reserve + discounted(projection, priced_in), 0.0)

    @cached_property
    def _apportioned_before_ormac(self) -> Amounts:
        if not self.projection.timeline.policy.with_profits:
            return self.accrued_benefits
        return policyholders_apportionment(self.assets, self.accrued_benefits, 0.0, self.projection.shareholder_share)

    @cached_property
    def expense_provision(self) -> Floats:
        """It lifts the liabilities to the minimum actuarial reserve, so a loss foreseen is taken at once (7.3.6)."""
        return np.maximum(self.minimum_reserve - self._apportioned_before_ormac, 0.0)

    @cached_property
    def _liabilities(self) -> Floats:
        return self._apportioned_before_ormac + self.expense_provision

    @cached_property
    def has_young_policies(self) -> bool:
        """Only those have anything outstanding or deferred."""
        timeline = self.projection.timeline
        return bool(timeline.first.min() < self.terms.young_years * timeline.per_year)

    @cached_property
    def a_date(self) -> Floats:
        """In steps from entry: when the liabilities first rise above nil (7.6.4, 7.6.8), or the limit of 7.6.12."""
        timeline, terms = self.projection.timeline, self.terms
        if terms.a_date is not None:
            return np.full((timeline.shape[0], 1), terms.a_date * timeline.per_year)
        before, after = self._liabilities[:, START], self._liabilities[:, END]
        crossing = timeline.duration + np.clip(share(-before, after - before), 0, 1)
        latest = terms.recovery_years * timeline.per_year
        return np.asarray(
            np.where((after > 0) | (before > 0), crossing, latest).min(axis=1, keepdims=True).clip(max=latest)
        )

    @cached_property
    def profit_on_services(self) -> Floats:
        """A step's profit for each policy, judged from the year that follows the 'A' date (7.6.4)."""
        projection, timeline = self.projection, self.projection.timeline
        since = timeline.duration - np.ceil(self.a_date)
        following = (since >= 0) & (since < timeline.per_year)
        surplus = self.assets - self.accrued_benefits - self.expense_provision
        profit = reported_profit(projection.transfers, projection.shareholder_share * surplus)
        total, policies = ((line * following).sum(axis=1, keepdims=True) for line in (profit, projection.in_force))
        return np.maximum(share(total, policies), 0.0)

    @cached_property
    def _outstanding_revenue(self) -> Floats:
        """Premiums until the 'A' date, less the claims, expenses and profit of the services until then (7.6.5)."""
        projection = self.projection
        owing = np.clip(self.a_date - projection.timeline.duration, 0, 1)
        if not owing.any():
            return np.zeros_like(self.assets)
        income = (
            projection.income_at_start + projection.initial_expenses - self.profit_on_services * projection.in_force
        )
        claims = projection.outgo_at_end - (projection.surrenders + projection.maturities) * (
            1 - projection.timeline.policy.reinsured
        )
        return self.terms.ormac_prudence * np.maximum(discounted(projection, -claims * owing, income * owing), 0.0)

    def costs_unrecovered(self, by_step: Amounts) -> Floats:
        """Acquisition costs, written off evenly until that duration."""
        projection, timeline = self.projection, self.projection.timeline
        policy, commission = timeline.policy, projection.experience.commission.rates
        initial_commission = max(commission[:12].mean() - commission[-1], 0.0) * policy.premium
        costs = projection.experience.expenses.at_outset(policy.premium, policy.sum_assured) + initial_commission
        gone = timeline.first + np.arange(timeline.steps + 1)
        return projection.held(costs * np.clip(1 - gone / np.maximum(by_step, 1e-9), 0, 1))

    @cached_property
    def _deferred_by_loadings(self) -> Amounts:
        """Where nothing is owing, the lower of the loadings still to come and the cost not yet written off (7.6.11)."""
        projection, terms = self.projection, self.terms
        if not terms.acquisition_loading:
            return 0.0
        until = terms.recovery_years * projection.timeline.per_year
        loadings = terms.acquisition_loading * projection.premiums * (projection.timeline.duration < until)
        return np.minimum(discounted(projection, 0.0, loadings), self.costs_unrecovered(until))

    @cached_property
    def deferred_acquisition_costs(self) -> Floats:
        if not self.has_young_policies:
            return np.zeros(self.assets.shape)
        within_ormac = np.minimum(self._outstanding_revenue, self.costs_unrecovered(self.a_date))
        return self._recoverable(np.maximum(within_ormac, self._deferred_by_loadings))

    def _recoverable(self, asset: Amounts) -> Floats:
        """Nothing is carried forward that would take the liabilities, net of it, below the minimum reserve."""
        spare = np.maximum(self._apportioned_before_ormac - self.minimum_reserve, 0.0)
        if not self.projection.timeline.policy.with_profits:
            return np.asarray(np.minimum(asset, spare))
        # The policyholders' part of the asset joins CPA, so only the shareholders' part uses up what is spare.
        own = self.projection.shareholder_share
        return np.asarray(np.minimum(asset, spare / own) if own else np.where(spare > 0, asset, 0.0))

    @cached_property
    def ormac(self) -> Floats:
        """Outstanding revenue matching acquisition costs: those deferred, and any profit beyond them (7.6.9)."""
        if not self.has_young_policies:
            return self.deferred_acquisition_costs
        profit_too = self._recoverable(self._outstanding_revenue) * self.terms.ormac_profit
        return np.maximum(self.deferred_acquisition_costs, profit_too)

    @cached_property
    def apportioned(self) -> Floats:
        """CPA. A with-profits policy is owed the minimum reserve, so it bears no part of its own provision (7.4.22)."""
        assets = self.assets + self.ormac
        provision = 0.0 if self.projection.timeline.policy.with_profits else self.expense_provision
        return np.asarray(
            policyholders_apportionment(assets, self.accrued_benefits, provision, self.projection.shareholder_share)
        )

    @cached_property
    def accrued_interest(self) -> Floats:
        return np.asarray(
            shareholders_accrued_interest(self.assets + self.ormac, self.apportioned, self.expense_provision)
        )

    @property
    def interest_within_fund(self) -> Floats:
        """SAI where the fund's surplus meets the provision, which is then shared like any other cost."""
        surplus = self.assets + self.ormac - self.accrued_benefits - self.expense_provision
        return self.projection.shareholder_share * surplus

    # The same profit as revenue less expenses (7.3.11).

    @cached_property
    def investment_income(self) -> Floats:
        """After tax, and with the relief on expenses."""
        return self.projection.investment_return(self.assets) + self.projection.expense_relief

    @cached_property
    def revenue(self) -> Floats:
        """What policyholders forgo."""
        projection = self.projection
        income = projection.premiums - projection.reinsurance_premiums + self.investment_income + np.diff(self.ormac)
        claims = projection.claims - projection.reinsurance_recoveries
        return np.asarray(income - claims - np.diff(self.apportioned) - self.passed_to_fund)

    @cached_property
    def expenses(self) -> Floats:
        return np.asarray(self.projection.expenses + self.projection.commission + np.diff(self.expense_provision))
