"""The report on an office: its actual year or, with only one date, its balance sheet; and the years to come."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from returns import currency, progress, workers
from returns.engines.ifrs17.office.results import OfficeYear
from returns.engines.ifrs17.office.year import office_year
from returns.engines.solvency.basis import doubts, with_payouts
from returns.engines.statutory.annual_return import AnnualReturn
from returns.errors import InputError, Problem
from returns.jobs.ifrs17 import office_basis, office_position, office_workings
from returns.jobs.ifrs17.bridges import with_bridges
from returns.jobs.ifrs17.closing import closing_tables
from returns.jobs.ifrs17.doubts import negative_revenue
from returns.jobs.ifrs17.statements import statements
from returns.jobs.parts import projection as shared
from returns.jobs.parts import valuation as parts
from returns.jobs.parts.restated import with_restatements
from returns.jobs.parts.wording import counted, listed, money
from returns.loaders.ifrs17.office import load_ifrs17
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions
from returns.model.ifrs17.terms import OfficeInput
from returns.model.ifrs17.years import GroupYear, History
from returns.model.vocabulary import PolicyType
from returns.projection.runner import Assumptions
from returns.reports.report import Block, Report, Section, Table
from returns.reports.styles import Style
from returns.reports.trace import figures_table

_ON_THE_CSM = ("Contractual service margin", "Profit", "Equity", "Insurance revenue", "Insurance service result")


def office_report(reader: Reader, options: SolvencyOptions) -> Report:
    progress.report("Reading the input")
    given = load_ifrs17(reader, options)
    currency.use(reader.currency)
    office, annual = given.office, AnnualReturn(given.office)
    year = office_year(given, annual)
    if not (year.measured or year.carried):
        message = (
            "no policy is an insurance contract that has begun, so IFRS 17 has nothing to measure. If linked policies "
            "with no sum assured are within the standard, give their model on the sheet ifrs17_classes."
        )
        raise InputError(Problem(message, office.closing.portfolio.source))
    workers.give_back_memory()
    date = parts.long_date(office.closing.date)
    report = Report(
        command="ifrs17",
        title="IFRS 17 statements",
        subject=office.name,
        period=f"At {date}" if year.lacking else f"Year to {date}",
        headlines=[],
        sections=[],
        tables={},
        warnings=[*map(str, reader.findings.warnings), *year.warnings, *shared.step_warnings(office), *_doubts(given)],
        assumptions=parts.assumptions(office, reader)
        | shared.experience_assumptions(office)
        | office_basis.assumptions(given),
        inputs=reader.book.hashes,
        kept_inputs=reader.book.contents,
    )
    report = _with_position(report, year) if year.lacking else _with_year(report, year, annual)
    report = _with_workings(report, given, year)
    report = _labelled(with_bridges(report, given, year, annual), year)
    report = replace(report, sections=[*report.sections, office_basis.section(given, year)])
    report = replace(report, warnings=list(dict.fromkeys(report.warnings)))
    return replace(report, tables={**report.tables, "forms": figures_table(report)}) if report.forms else report


def _with_year(report: Report, year: OfficeYear, annual: AnnualReturn) -> Report:
    found = statements(year.measured, year.items, year.year)
    # Next year's current curves come from `solvency`, or from rows of group_rates that are for every group.
    tables = {name: table for name, table in found.tables.items() if name != "closing_group_rates"}
    report = replace(
        report,
        headlines=found.headlines,
        findings=found.findings,
        sections=found.sections,
        tables=tables,
        checks=[*found.checks, *year.checks, *annual.data_checks()],
        warnings=[
            *report.warnings,
            *found.warnings,
            *(each for own in year.measured for each in negative_revenue(own)),
        ],
    )
    forms = found.tables["forms"]
    opening = forms[forms["cell"].str.fullmatch(r"BS\.\d+\.2")]
    return with_restatements(report, dict(opening[["caption", "value"]].values), annual.office.last_return)


def _with_position(report: Report, year: OfficeYear) -> Report:
    waiting = [History(each.group, each.standing, [GroupYear(year.year + 1)]) for each in year.carried.values()]
    tables = closing_tables([], year.year, waiting)
    del tables["closing_group_rates"]
    groups = office_position.groups_table(year)
    left_out = f"The year's result and its disclosures are left out: they need {listed(year.lacking)}."
    findings = office_position.findings(year, groups)
    return replace(
        report,
        headlines=office_position.headlines(year, groups),
        findings=replace(findings, found=[*findings.found, left_out]),
        sections=office_position.sections(year, groups),
        tables={"groups": groups, **tables},
        warnings=[left_out, *report.warnings],
    )


def _with_workings(report: Report, given: OfficeInput, year: OfficeYear) -> Report:
    style = next(each.style for each in report.headlines if each.style in (Style.PENCE, Style.POUNDS, Style.THOUSANDS))
    run_off, policies = office_workings.run_off_table(year), given.office.closing.portfolio.frame
    members = pd.DataFrame({"policy_id": policies["policy_id"].array, "group": year.members}).dropna()
    tables = {
        "closing_policy_groups": members.reset_index(drop=True),
        "run_off": run_off,
        "funds": office_workings.funds_table(year),
        "classes": office_workings.classes_table(year) if year.classes else None,
        "shared_books": year.shared,
        "new_contracts": year.new_contracts,
    }
    sections = [office_workings.run_off_section(run_off, style), office_workings.risk_section(given, year, style)]
    if not year.lacking:
        sections.insert(0, office_workings.funds_section(year, style))
    found = {name: table for name, table in tables.items() if table is not None}
    return replace(
        report,
        findings=replace(report.findings, attention=[*report.findings.attention, *_policyholders_csm(given, year)]),
        sections=[*report.sections, *sections],
        tables={**report.tables, **found},
        listings=[name for name in ("groups", "closing_policy_groups", "new_contracts") if len(found.get(name, [0]))],
    )


def _policyholders_csm(given: OfficeInput, year: OfficeYear) -> Iterator[str]:
    """In a fund that policyholders share, what is released adds to the estate."""
    theirs = sum(share * year.closing[fund].csm for fund, share in given.terms.estate_shares.items())
    if theirs >= 0.5:
        yield f"Of the CSM, {money(theirs)} will add to the policyholders' share of the estate, and not to profit."


def _labelled(report: Report, year: OfficeYear) -> Report:
    """Wherever a figure rests on balances that were estimated, it says so."""
    if not year.estimated:
        return report

    def noted(block: Block) -> Block:
        is_affected = isinstance(block, Table) and block.name not in office_workings.NOT_ON_THE_CSM
        return replace(block, notes=[*block.notes, note]) if isinstance(block, Table) and is_affected else block

    note = f"Based on {'a' if year.lacking else 'an opening'} CSM that is estimated by fair value."
    which = counted(len(year.estimated), "group has", "groups have")
    warning = (
        f"{which} no balances on a sheet groups, so the {'' if year.lacking else 'opening '}CSM is an estimate, "
        "by fair value. Give the office's own before relying on the CSM, the profit or the equity."
    )
    headlines = [
        replace(each, note=". ".join(filter(None, (each.note, "Estimated")))) if each.label in _ON_THE_CSM else each
        for each in report.headlines
    ]
    groups = report.tables["groups"]
    return replace(
        report,
        headlines=headlines,
        findings=replace(report.findings, attention=[*report.findings.attention, warning]),
        sections=[Section(each.title, [*map(noted, each.blocks)]) for each in report.sections],
        tables={**report.tables, "groups": groups.assign(estimated=groups["group"].isin(year.estimated))},
        warnings=[warning, *report.warnings],
    )


def _doubts(given: OfficeInput) -> Iterator[str]:
    office, terms = given.office, given.solvency.terms
    policies = office.closing.portfolio.frame
    present = list(policies["class"].unique())
    deferred = [name for name in present if office.products[name].type is PolicyType.DEFERRED_ANNUITY]
    if unweighted := [name for name in deferred if given.terms.classes[name].deferment_weight is None]:
        yield (
            f"No CSM is released for the deferment of {listed(unweighted)}, unless a group has no annuity to come. If "
            "they give an investment service, give deferment_weight on the sheet ifrs17_classes."
        )
    if reviewed := [name for name in present if terms.classes[name].reviewed_every and office.opening]:
        yield (
            f"The cover of {listed(reviewed)} ends at each review. What follows a review in the year stays in the same "
            "group, as a change in estimates, though the standard would take it as a new contract (35)."
        )
    linked = policies["type"] == PolicyType.UNIT_LINKED
    guaranteed = (linked & (policies["sum_assured"] > 0)) | (policies["cash_per_annuity"] > 0)
    if "annuity_per_cash" in policies:
        guaranteed |= policies["annuity_per_cash"] > 0
    classes = policies["class"][guaranteed & ~policies["with_profits"]].unique()
    own = given.terms.classes
    if unpriced := [n for n in classes if own[n].time_value is None and not own[n].investment_contracts]:
        yield (
            f"The guarantees and options of {listed(unpriced)} are valued on one path, and so have no time value. Give "
            "each class's time_value on the sheet ifrs17_classes, or 0."
        )
    named = {
        n: office.experience[p.experience] for n, p in office.products.items() if p.experience in office.experience
    }
    with_premiums = replace(
        terms, classes={n: replace(each, future_premiums=True) for n, each in terms.classes.items()}
    )
    assumptions = with_payouts(Assumptions(named, per_year=office.steps_a_year), terms)
    for doubt in doubts(office.closing, assumptions, with_premiums, office.profit_basis):
        yield doubt.replace("the best estimate", "the fulfilment cash flows")
