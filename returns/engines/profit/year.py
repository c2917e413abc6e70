"""The actual year: the shareholders' interest at both dates, and what moved it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import pandas as pd

from returns import workers
from returns.engines.profit.accruals import deferred_gains
from returns.engines.profit.by_class import FundYear
from returns.engines.profit.forecast import Forecast, first_year
from returns.engines.profit.fund_years import fund_year, market_returns
from returns.engines.profit.interest import Position
from returns.engines.profit.movement import INVESTMENT, NEW_BUSINESS, sources
from returns.engines.profit.movement_figures import ClosingValues, MovementFigures, SharedBooks
from returns.engines.profit.policy_worth import Worth, as_rolled_forward, with_funds, worth_on
from returns.engines.profit.positions import Outlook, Run, position_only
from returns.engines.profit.sensitivities import Change, change_in_svltb
from returns.engines.statutory.annual_return import AnnualReturn
from returns.engines.statutory.continuity import Continuity
from returns.engines.statutory.year import Valuation
from returns.model.office import YearEnd
from returns.projection.runner import total_lines

SHORTFALL = "Shortfall of a fund, beyond the shareholders' share"


def position_alone(valuation: Valuation, outlook: Outlook) -> Position:
    """With no profile, sensitivities or movement, and so with no gains deferred by smoothing."""
    figures, _ = outlook.run(valuation.year_end, position_only, "Finding the embedded value")
    return Position(valuation, with_funds(figures, valuation.year_end, valuation.policies, outlook))


@dataclass(frozen=True)
class Opening:
    position: Position
    forecast: Forecast
    margins_released: dict[str, float]


@dataclass(frozen=True)
class ActualYear:
    annual: AnnualReturn
    outlook: Outlook
    opening_outlook: Outlook

    @cached_property
    def _closing_outlook(self) -> Outlook:
        return self.outlook.among(self.annual.closing.year_end)

    @cached_property
    def closing_run(self) -> Run:
        run = self._closing_outlook.in_full(self.annual.closing.year_end)
        workers.give_back_memory()
        return run

    @cached_property
    def _closing_policies(self) -> pd.DataFrame:
        closing = self.annual.closing
        return with_funds(self.closing_run.policies, closing.year_end, closing.policies, self.outlook)

    @cached_property
    def _closing_worth(self) -> Worth:
        return Worth.of(self._closing_policies, self.annual.closing.year_end)

    @cached_property
    def _opening(self) -> Opening | None:
        if (opening := self.annual.opening) is None:
            return None
        figures, by_class = self.opening_outlook.run(
            opening.year_end, partial(first_year, self.annual.years), "Projecting the opening policies"
        )
        forecast = Forecast.taken_from(figures)
        figures = with_funds(figures, opening.year_end, opening.policies, self.opening_outlook)
        margins = {service: float(total.sum()) for service, total in total_lines(by_class.values()).items()}
        return Opening(Position(opening, figures, self.outlook.basis.opening_deferred_gains), forecast, margins)

    @property
    def opening(self) -> Position | None:
        """None in an office's first year."""
        return self._opening.position if self._opening else None

    @property
    def margins_released(self) -> dict[str, float]:
        """By service, as the opening projection planned them."""
        return self._opening.margins_released if self._opening else {}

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

    @cached_property
    def books(self) -> SharedBooks:
        assert self.annual.movements is not None
        return SharedBooks(self.annual.movements, self.annual.fund_years())

    def _closing_values(self, opening: YearEnd, continuity: Continuity) -> ClosingValues:
        """The opening assumptions and bases are rolled forward, so that what they foresaw is no change."""
        years, closing = self.annual.years, self.annual.closing.year_end
        bases = {name: basis.at_later_prices(years) for name, basis in opening.bases.items()}
        year_end, outlook = (
            replace(closing, bases={**closing.bases, **bases}),
            self.opening_outlook.rolled_forward(years),
        )
        if outlook == self.outlook and year_end.bases == closing.bases:
            outlook, found = self._closing_outlook, self._closing_worth
        else:
            outlook = outlook.among(year_end)
            found = worth_on(outlook, year_end, "Projecting on the opening assumptions")
        return ClosingValues(self._closing_worth, found, as_rolled_forward(found, continuity, outlook, year_end))

    @cached_property
    def _shared_sources(self) -> dict[str, float]:
        opening, continuity = self._opening, self.annual.continuity
        if opening is None or continuity is None:
            return {}
        closing = self._closing_values(opening.position.valuation.year_end, continuity)
        figures = MovementFigures(
            continuity.rolled, self.books, self.market_returns, opening.position, opening.forecast, closing
        )
        return sources(figures.movement())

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
        return self.books.sales(self._closing_worth).profit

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
