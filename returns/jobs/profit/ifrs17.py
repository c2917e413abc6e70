"""The fifth method. This is imported only for a workbook that has the IFRS 17 sheets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from returns import workers
from returns.checks import Check
from returns.engines.ifrs17 import beside_profit
from returns.engines.ifrs17.bridges import Bridges
from returns.engines.ifrs17.office.footing import is_unsold
from returns.engines.ifrs17.office.profile import profile
from returns.engines.ifrs17.office.results import OfficeYear
from returns.engines.ifrs17.office.year import office_year
from returns.engines.profit.figures import FifthColumn
from returns.engines.profit.interest import Position
from returns.engines.profit.positions import Outlook
from returns.engines.profit.year import ActualYear, position_alone
from returns.engines.statutory.annual_return import AnnualReturn
from returns.errors import Problem
from returns.jobs.ifrs17.bridges import EMBEDDED_VALUE, caveats, with_steps
from returns.jobs.parts.valuation import described
from returns.loaders.ifrs17.office import ALL_SHEETS, read_ifrs17
from returns.loaders.office.load import OfficeLoader, Overrides, Purpose
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions
from returns.model.ifrs17.terms import OfficeInput
from returns.model.office import Office, YearEnd
from returns.projection.runner import Lines
from returns.reports.report import Headline, Report


def load(reader: Reader) -> tuple[Office, OfficeInput | None]:
    """Raises InputError with every problem found. With no curve there is no fifth method."""
    loader, lacking = OfficeLoader(reader, Purpose.PROFIT, Overrides(), rated=True), list[Problem]()
    given = read_ifrs17(reader, loader, SolvencyOptions(), lacking)
    if lacking:
        remedy = "Give the setting curve on a sheet solvency, or add a sheet curve or group_rates."
        message = f"IFRS 17 is left out, since there is no risk-free curve. {remedy}"
        reader.findings.warnings.append(Problem(message, reader.book.name))
    reader.finish(replace(each, is_common_name=False) for each in ALL_SHEETS)
    reader.book.forget_cells()
    workers.give_back_memory()
    office = given.office if given else loader.office()
    assert office is not None
    return office, given


@dataclass(frozen=True)
class FifthMethod:
    given: OfficeInput
    annual: AnnualReturn

    @cached_property
    def year(self) -> OfficeYear:
        return office_year(self.given, self.annual)

    def figures(self, year: ActualYear) -> tuple[FifthColumn | None, dict[str, pd.DataFrame]]:
        """Its column of Form P1, and the tables of its own forms. There are none if its year lacks something."""
        if self.year.lacking:
            return None, {}
        funds = beside_profit.funds_of(self.year, year.funds, self.given.terms.estate_shares)
        return beside_profit.fifth_column(self.year, funds), beside_profit.form_figures(self.year, funds)

    def profile(self, policies: YearEnd) -> Lines:
        found = profile(self.given, policies, self.year if policies is self.given.office.closing else None)
        return {
            "ifrs17_profit": found.profit,
            "ifrs17_interest": found.interest,
            "csm": found.csm,
            "risk_adjustment": found.risk_adjustment,
            "csm_released": found.csm_released,
        }

    @staticmethod
    def policy_warnings(policy: YearEnd) -> list[str]:
        if is_unsold(policy.portfolio.frame).all():
            return []
        return ["A policy in force has no CSM apart from its group, so its own is estimated by fair value."]

    def with_settings(self, report: Report) -> Report:
        terms = self.given.terms
        stated = {name: value for name, value in vars(terms).items() if isinstance(value, float | int)}
        classes = {name: described(replace(each, origin="")) for name, each in terms.classes.items()}
        settings = stated | {"estate_shares": dict(terms.estate_shares), "classes": classes}
        return replace(report, assumptions={**report.assumptions, "ifrs17": settings})

    def with_office(self, report: Report, outlook: Outlook, position: Position | None) -> Report:
        """What goes with the whole office's figures. `position` is the closing one, if the report has its year."""
        checks = [replace(each, description=f"Under IFRS 17: {each.description}") for each in self._checks()]
        warnings = dict.fromkeys([*report.warnings, *self._warnings(has_year=position is not None)])
        headlines = [self._labelled(each) for each in report.headlines]
        report = replace(report, headlines=headlines, checks=[*report.checks, *checks], warnings=list(warnings))
        books, funds = self.annual.closing.books, self.given.office.funds.values()
        if books.assets is None or books.ledger is None or not any(fund.shareholder_share for fund in funds):
            return report
        position = position or position_alone(self.annual.closing, outlook)
        steps = Bridges(self.given, self.year).to_embedded_value(position, outlook.assumptions)
        return with_steps(report, {EMBEDDED_VALUE: steps}, caveats(self.year))

    def _labelled(self, headline: Headline) -> Headline:
        is_estimated = "IFRS 17" in headline.label and self.year.estimated
        return (
            replace(headline, note=". ".join(filter(None, (headline.note, "Estimated")))) if is_estimated else headline
        )

    def _checks(self) -> Iterator[Check]:
        return (replace(each, name=f"ifrs17.{each.name}") for each in self.year.checks)

    def _warnings(self, has_year: bool) -> Iterator[str]:
        year = self.year
        if year.lacking and has_year:
            yield f"The year's IFRS 17 profit is left out: it needs {', '.join(year.lacking)}."
        if year.estimated:
            yield (
                f"The IFRS 17 figures are estimates, since the first balances of {len(year.estimated):,} of the groups "
                "were found by fair value. Give each group's own on a sheet groups."
            )
        if year.risk.rows_stressed < year.risk.rows:
            yield "The risk adjustment is from a weighted sample of each group's policies, and so is approximate."
        yield from (f"Under IFRS 17: {warning}" for warning in year.warnings)
