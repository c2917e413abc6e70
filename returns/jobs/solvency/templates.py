"""The regime's templates, filled from an assessment, with their checks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from returns.checks import Check
from returns.engines.solvency.results import Assessment
from returns.jobs.solvency import template_capital, template_provisions, template_risks, template_scr
from returns.jobs.solvency.template_balance_sheet import balance_sheet
from returns.jobs.solvency.template_business import Business
from returns.jobs.solvency.template_figures import Draft, Records
from returns.model.solvency.inputs import SolvencyInput
from returns.reports.report import Paragraph, Section
from returns.reports.template_filler import FilledTemplates
from returns.reports.template_layouts import template_set
from returns.reports.template_tables import PrintedTemplates, long_table

_INTRODUCTION = (
    "These set out the assessment by the templates' row and column codes. They are not a filing: they have passed no "
    "supervisor's validations, and declarations such as the simplifications used are not made. Rows and columns with "
    "nothing in them are left out. The figures are in full in tables/templates.csv."
)


@dataclass(frozen=True)
class Templates:
    sections: list[Section]
    checks: list[Check]
    table: pd.DataFrame
    """`insurer`, `date`, `unit`, `template`, `row`, `column`, `value` and `status`. The unit is 1."""


class _Names(NamedTuple):
    balance_sheet: str
    business: str
    provisions: str
    measures: str
    own_funds: str
    scr: str
    market: str
    life: str
    mcr: str


_EU = _Names(
    "S.02.01.02", "S.05.01.02", "S.12.01.02", "S.22.01.21", "S.23.01.01", "S.25.01.21", "S.26.01.01", "S.26.03.01",
    "S.28.01.01",
)  # fmt: skip
_UK = _Names(
    "IR.02.01.02", "IR.05.03.02", "IR.12.01", "IR.22.01.21", "IR.23.01.01", "IR.25.04.21", "OWN.26.01", "OWN.26.03",
    "IR.28.01.01",
)  # fmt: skip
_CASH_FLOWS = "S.13.01.01"


def fill_templates(given: SolvencyInput, assessment: Assessment, impacts: Mapping[str, Assessment]) -> Templates:
    """Each of `impacts` lacks its own measure and those before it."""
    layouts, records = template_set(given.regime.name), Records(given, assessment)
    drafts = {name: Draft(template) for name, template in layouts.templates.items()}
    names = _UK if _UK.scr in drafts else _EU
    _enter_liabilities(drafts, names, records, impacts)
    business = None
    if assessment.balance_sheet:
        _enter_capital(drafts, names, records, impacts)
        business = _enter_business(drafts[names.business], names, records)
    entries = {cell: entry for draft in drafts.values() for cell, entry in draft.entries.items()}
    filled = FilledTemplates(layouts.templates, entries)
    tables = PrintedTemplates(filled).tables({name: draft.notes for name, draft in drafts.items()})
    checks = [
        *(business.checks(filled.figures) if business else ()),
        *filled.agreements(),
        *(_classified(check, names) for check in filled.validations()),
    ]
    table, date = long_table(filled), given.office.closing.date
    about = pd.DataFrame({"insurer": given.office.name, "date": date and date.isoformat(), "unit": 1}, table.index)
    section = Section("Templates", [Paragraph(_INTRODUCTION), Paragraph(layouts.credit), *tables])
    return Templates([section], checks, about.join(table))


def _enter_liabilities(
    drafts: Mapping[str, Draft], names: _Names, records: Records, impacts: Mapping[str, Assessment]
) -> None:
    if names is _UK:
        template_provisions.uk_provisions(drafts[names.provisions], records, impacts)
    else:
        template_provisions.eu_provisions(drafts[names.provisions], records)
        template_provisions.cash_flows(drafts[_CASH_FLOWS], records)
    template_risks.life_risk(drafts[names.life], records)


def _enter_capital(
    drafts: Mapping[str, Draft], names: _Names, records: Records, impacts: Mapping[str, Assessment]
) -> None:
    balance_sheet(drafts[names.balance_sheet], records)
    template_risks.market_risk(drafts[names.market], records)
    (template_scr.uk_scr if names is _UK else template_scr.eu_scr)(drafts[names.scr], records)
    template_capital.own_funds(drafts[names.own_funds], records)
    template_capital.minimum(drafts[names.mcr], records)
    if impacts:
        template_capital.measures(drafts[names.measures], records, impacts)


def _enter_business(draft: Draft, names: _Names, records: Records) -> Business | None:
    books = records.given.office.books
    if books is None or books.analysis is None or books.ledger is None:
        return None
    business = Business(draft, records, books.analysis, books.ledger)
    business.fill_uk() if names is _UK else business.fill_eu()
    return business


def _classified(validation: Check, names: _Names) -> Check:
    """A figure that stands twice is taken from one place, but for the debt: that is from the ledger and the capital."""
    return replace(validation, by_construction=validation.name != f"{names.own_funds}.debt")
