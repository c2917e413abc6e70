"""`prepare`: the annual return."""

from dataclasses import asdict, replace

import pandas as pd

from returns import currency, progress
from returns.engines.statutory.annual_return import AnnualReturn
from returns.engines.statutory.omissions import omissions
from returns.engines.statutory.year import Valuation
from returns.jobs.parts import valuation as parts
from returns.jobs.parts.bases_statement import basis_settings
from returns.jobs.prepare.actuarys_report import actuarys_report, certificates
from returns.jobs.prepare.business_profile import liability_by_class, profile_charts
from returns.jobs.prepare.findings import STANDING, findings
from returns.jobs.prepare.surplus import SurplusReport
from returns.loaders.office.load import Purpose, load_office
from returns.loaders.sheets.reader import Reader
from returns.model.office import YearEnd
from returns.reports.form_layouts import regime
from returns.reports.forms import Forms
from returns.reports.report import Block, Headline, Paragraph, Report, Section
from returns.reports.styles import Style
from returns.reports.trace import figures_table
from returns.resources import REGIME

_ROUNDING = (
    "Amounts on the forms are in thousands, with negatives in brackets and a dash for nil. Every figure, "
    "totals included, is rounded on its own from the unrounded amount, so a printed total may differ slightly from "
    "the sum of the printed lines. Checks compare unrounded amounts. The layouts are those of life-returns, not the "
    "official forms."
)
_ON_FORMS = {
    "Mathematical reserves": ("58.51", Style.THOUSANDS),
    "Surplus": ("58.29", Style.THOUSANDS),
    "Available assets": ("9.25", Style.THOUSANDS),
    "Required minimum margin": ("60.69", Style.THOUSANDS),
    "Times the margin is covered": ("9.43", Style.TWO_PLACES),
}
_BY_CLASS = {
    "Policies in force": ("count", Style.COUNT),
    "Office premiums a year": ("premium_amount", Style.THOUSANDS),
    "Liability before reinsurance": ("net_liability", Style.THOUSANDS),
    "Liability after reinsurance": ("net_reserve", Style.THOUSANDS),
}
_SCHEDULE4 = [
    "year", "class", "description", "type", "with_profits", "method", "interest", "mortality", "female_mortality",
    "count", "benefit_amount", "benefit_value", "premium_amount", "premium_value", "net_premium_amount",
    "net_premium_value", "future_bonus_value", "expense_value", "negative_values_eliminated", "net_liability",
]  # fmt: skip
_FURTHER_BASIS = [
    "improvement", "female_improvement", "improvement_from", "vested_interest", "vested_mortality",
    "female_vested_mortality", "claims_paid",
]  # fmt: skip
_SCHEDULE5 = [
    "year", "class", "description", "type", "unexpired_term", "age", "count", "benefit_amount", "premium_amount",
    "cash_option", "average_age", "second_age", "premium_years", "unit_value",
]  # fmt: skip


def return_report(reader: Reader, bands: bool = False) -> Report:
    progress.report("Reading the input")
    office = load_office(reader, Purpose.RETURN)
    currency.use(reader.currency)
    annual = AnnualReturn(office, bands)
    valuations = [each for each in (annual.closing, annual.opening) if each]
    forms = Forms(regime(REGIME), annual.figures, office.last_return)
    summaries = {parts.long_date(each.year_end.date): each.classes for each in valuations}
    profile: list[Block] = [liability_by_class(summaries), *profile_charts(office.closing, annual.closing.policies)]
    schedules = {number: Section(f"Schedule {number}: {title}", tables) for number, title, tables in forms.schedules()}
    fifth = schedules.pop("5")
    tables = _tables(annual)
    sections = [Section("The business", profile), *schedules.values(), actuarys_report(annual)]
    checks = [*forms.checks(), *annual.checks()]
    sources = None
    if years := annual.fund_years():
        surplus = SurplusReport(years, forms, office.tolerances.surplus)
        sections.append(surplus.section())
        tables |= surplus.tables()
        checks += surplus.checks()
        sources = surplus.amounts.sum(axis=1)
    data = parts.data_section([(each.year_end, each.policies) for each in valuations], reader)
    sections += [
        fifth,
        certificates(annual),
        Section(data.title, [*data.blocks, Paragraph(_ROUNDING, "Rounding and layout")]),
    ]
    rules = {name: value for name, value in asdict(annual.closing.books.rules).items() if name != "sources"}
    report = Report(
        command="prepare",
        title="Annual return",
        subject=office.name,
        period=f"Valuation at {parts.long_date(office.closing.date)}",
        headlines=_headlines(valuations, forms),
        sections=sections,
        tables=tables,
        checks=checks,
        warnings=[*map(str, reader.findings.warnings), *omissions(annual)],
        listings=["policies"],
        assumptions=parts.assumptions(office, reader) | {"regime": REGIME, "bands": bands, "rules": rules},
        inputs=reader.book.hashes,
        kept_inputs=reader.book.contents,
        findings=findings(annual, forms, sources),
        standing=STANDING,
    )
    return replace(report, tables=tables | {"forms": figures_table(report)})


def _tables(annual: AnnualReturn) -> dict[str, pd.DataFrame]:
    closing, ceded = annual.closing, annual.figures.get("reinsurance", pd.DataFrame(columns=["period"]))
    tables = {
        "schedule4": _schedule4(closing.classes, closing.year_end),
        "schedule5": annual.schedule5.reindex(columns=_SCHEDULE5),
        "reinsurance": ceded[ceded["period"] == "this"].reindex(columns=_SCHEDULE4),
        "policies": parts.policy_listing(closing.policies),
        **parts.left_out(closing.year_end),
    }
    if len(annual.treaties):
        tables["treaties"] = annual.treaties
    if annual.opening:
        tables["opening_schedule4"] = _schedule4(annual.opening.classes, annual.opening.year_end)
    if annual.opening and annual.movements and annual.continuity:
        tables["unexplained_policies"] = annual.movements.unexplained().reset_index(names="input_row")
        tables["unexplained_changes"] = annual.continuity.differences
    return tables


def _schedule4(classes: pd.DataFrame, year_end: YearEnd) -> pd.DataFrame:
    """In the form that `revalue` reads."""
    further = pd.DataFrame([basis_settings(year_end.bases[name]) for name in classes["basis"]])[_FURTHER_BASIS]
    floors = classes["negative_values_eliminated"] + classes["guarantee_addition"]
    others = classes[["reinsured_reserve", "maturity_age", "lives", "female_share"]]
    return pd.concat([classes[_SCHEDULE4].assign(negative_values_eliminated=floors), others, further], axis=1)


def _headlines(valuations: list[Valuation], forms: Forms) -> list[Headline]:
    figures = {
        label: ([each.classes[name].sum() for each in valuations], style) for label, (name, style) in _BY_CLASS.items()
    }
    for label, (cell, style) in _ON_FORMS.items():
        if forms.form(cell.partition(".")[0]):
            figures[label] = ([forms.figure(f"{cell}.1"), *filter(None, [forms.figure(f"{cell}.2")])], style)
    return [
        Headline(label, now, style, last_year=earlier[0] if earlier else None)
        for label, ((now, *earlier), style) in figures.items()
    ]
