"""The actual year: the shareholders' interest at both dates, and what moved it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import pandas as pd

from returns.model.office import YearEnd
from returns.profit.accruals import deferred_gains
from returns.profit.by_class import FundYear
from returns.profit.fund_years import fund_year, market_returns
from returns.profit.interest import Position
from returns.profit.movement import INVESTMENT, NEW_BUSINESS, Movement, first_year, kinds, new_business_value
from returns.profit.positions import Outlook, Run, net_value_only
from returns.profit.sensitivities import Change, change_in_svltb
from returns.statutory.annual_return import AnnualReturn
from returns.statutory.valuation import value_portfolio

SHORTFALL = "Shortfall of a fund, beyond the shareholders' share"


@dataclass(frozen=True)
class ActualYear:
    annual: AnnualReturn
    outlook: Outlook
    opening_outlook: Outlook

    def _with_funds(self, figures: pd.DataFrame, year_end: YearEnd, valued: pd.DataFrame) -> pd.DataFrame:
        """`timing` is the projection's opening reserve, struck at the next monthly date, less the valuation's.

        What raises a reserve to a guaranteed value is apart from that, since the projection pays the guarantee.
        """
        policies = year_end.portfolio.frame
        funds = {name: product.fund for name, product in year_end.products.items()}
        shares = {name: self.annual.office.funds[fund].shareholder_share for name, fund in funds.items()}
        for_guarantees = valued["guarantee_addition"] * (1 - policies["reinsured"])
        return figures.assign(
            fund=policies["class"].map(funds).astype("category"),
            share=policies["class"].map(shares).astype(float),
            kind=pd.Categorical(kinds(policies["type"])),
            for_guarantees=for_guarantees,
            timing=figures["projected_reserve"] + for_guarantees - valued["net_reserve"],
        )

    @cached_property
    def closing_run(self) -> Run:
        return self.outlook.in_full(self.annual.closing.year_end)

    @cached_property
    def _closing_policies(self) -> pd.DataFrame:
        return self._with_funds(self.closing_run.policies, self.annual.closing.year_end, self.annual.closing.policies)

    @cached_property
    def opening(self) -> Position | None:
        """None in an office's first year."""
        if (opening := self.annual.opening) is None:
            return None
        figures, _ = self.opening_outlook.run(
            opening.year_end, partial(first_year, self.annual.years), "Projecting the opening policies"
        )
        figures = self._with_funds(figures, opening.year_end, opening.policies)
        return Position(opening, figures, self.outlook.basis.opening_deferred_gains)

    @cached_property
    def closing(self) -> Position:
        basis = self.outlook.basis
        deferred = deferred_gains(
            basis.opening_deferred_gains, self._shared_sources.get(INVESTMENT, 0.0), basis.smoothing_years
        )
        return Position(self.annual.closing, self._closing_policies, deferred)

    @cached_property
    def market_returns(self) -> "pd.Series[float]":
        opening = self.annual.opening.books if self.annual.opening else None
        returns = market_returns(self.annual.closing.books, opening)
        return returns.reindex(list(self.annual.office.funds), fill_value=0.0)

    def _on_opening_assumptions(self, opening: YearEnd) -> pd.DataFrame:
        """The closing policies, as they would stand had no assumption or basis changed."""
        year_end = self.annual.closing.year_end
        bases = {**year_end.bases, **opening.bases}
        same_bases = all(bases[name] is basis for name, basis in year_end.bases.items())
        if same_bases and self.opening_outlook == self.outlook:
            return self._closing_policies
        year_end = replace(year_end, bases=bases)
        figures, _ = self.opening_outlook.run(year_end, net_value_only, "Projecting on the opening assumptions")
        return self._with_funds(figures, year_end, value_portfolio(year_end))

    @cached_property
    def _shared_sources(self) -> dict[str, float]:
        opening, movements = self.opening, self.annual.movements
        if opening is None or movements is None:
            return {}
        unchanged = self._on_opening_assumptions(opening.valuation.year_end)
        return Movement(
            movements, opening.policies, self._closing_policies, unchanged, opening.funds, self.market_returns
        ).sources()

    @cached_property
    def movement(self) -> dict[str, float]:
        """Embedded value profit by source. Each source is at the shareholders' share, so a shortfall stands apart."""
        rise = sum(fund.rise_in_shortfall.embedded for fund in self.funds)
        if self._shared_sources and rise:
            return self._shared_sources | {SHORTFALL: -rise}
        return self._shared_sources

    @property
    def value_of_new_business(self) -> float:
        if self.movement:
            return self.movement[NEW_BUSINESS]
        # In an office's first year, all its business is new.
        return new_business_value(self.annual.closing, self.closing.policies, 1.0, self.closing.funds["share"])

    @cached_property
    def funds(self) -> list[FundYear]:
        as_capital = self.outlook.basis.injections_are_capital
        return [fund_year(name, self.closing, self.opening, as_capital) for name in self.annual.office.funds]

    @cached_property
    def sensitivities(self) -> dict[str, float]:
        """The change in SVLTB, fund by fund, since a change may exhaust one."""
        products, totals = self.annual.office.products, {}
        for shock, by_class in sorted(self.closing_run.changes.items()):
            totals[shock] = 0.0
            for cover in self.closing.covers:
                own = [change for name, change in by_class.items() if products[name].fund == cover.fund]
                totals[shock] += change_in_svltb(Change.total(own), cover, self.closing.shared_value[cover.fund])
        return totals
