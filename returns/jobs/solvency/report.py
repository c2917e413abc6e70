"""`solvency`: the report."""

from dataclasses import replace

import pandas as pd

from returns import currency, progress, workers
from returns.engines.solvency.investigation import Investigation
from returns.engines.solvency.results import Assessment
from returns.engines.statutory.bonus import bonus_doubts
from returns.jobs.parts import projection as shared
from returns.jobs.parts import valuation as parts
from returns.jobs.parts.restated import with_restatements
from returns.jobs.solvency import workings
from returns.jobs.solvency.board import board_section
from returns.jobs.solvency.bridge import Bridge, bridge
from returns.jobs.solvency.checks import checks, omissions
from returns.jobs.solvency.findings import STANDING, findings
from returns.jobs.solvency.guarantees import guarantee_checks, guarantee_tables, guarantees_section
from returns.jobs.solvency.ifrs17 import read_for_bridge, with_bridge
from returns.jobs.solvency.templates import fill_templates
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions, load_solvency
from returns.model.solvency.inputs import SolvencyInput
from returns.model.solvency.risks import Module
from returns.reports.report import Headline, Report
from returns.reports.styles import Style
from returns.reports.trace import figures_table


def solvency_report(reader: Reader, options: SolvencyOptions) -> Report:
    progress.report("Reading the input")
    measured = read_for_bridge(reader, options)
    given = measured.solvency if measured else load_solvency(reader, options)
    currency.use(reader.currency)
    office, investigation = given.office, Investigation(given)
    found, last = investigation.assessment, investigation.last_year
    workers.give_back_memory()
    older, templates = bridge(office, found), fill_templates(given, found, investigation.assessed.impacts)
    workers.give_back_memory()
    sections = [board_section(investigation, older)] if found.own_funds else []
    sections += [workings.provisions_section(found), workings.capital_section(found)]
    tables = _tables(investigation, older) | {"templates": templates.table}
    all_checks = [*checks(investigation, older), *templates.checks]
    if found.time_value and given.scenarios:
        sections.append(guarantees_section(found.time_value, given.scenarios))
        tables |= guarantee_tables(found.time_value)
        all_checks += guarantee_checks(found.time_value)
    data = parts.data_section([(office.closing, found.policies.rename(columns={"best_estimate": "reserve"}))], reader)
    report = Report(
        command="solvency",
        title=given.regime.title,
        subject=office.name,
        period=f"At {parts.long_date(office.closing.date)}" if office.closing.date else "",
        headlines=_headlines(found, last.assessment if last else None),
        sections=[*sections, *templates.sections, workings.basis_section(given), data],
        tables=tables,
        checks=all_checks,
        warnings=[
            *omissions(investigation),
            *map(str, reader.findings.warnings),
            *found.warnings,
            *(last.warnings if last else ()),
            *shared.step_warnings(office),
            *bonus_doubts(office.closing),
        ],
        listings=["policies"],
        assumptions=parts.assumptions(office, reader)
        | shared.experience_assumptions(office)
        | _assumptions(given)
        | {"curve_is_an_option": options.curve is not None},
        inputs=reader.book.hashes,
        kept_inputs=reader.book.contents,
        findings=findings(investigation),
        standing=STANDING,
    )
    report = replace(report, tables=tables | {"forms": figures_table(report)})
    report = with_restatements(report, {each.label: each.last_year for each in report.headlines}, office.last_return)
    return with_bridge(report, measured, investigation) if measured else report


def _figures(found: Assessment) -> dict[str, tuple[float | None, Style]]:
    classes, funds = found.classes, found.own_funds
    style = shared.money_style(classes["best_estimate"]) if funds is None else Style.THOUSANDS
    provisions = {
        "Best estimate": (classes["best_estimate"].sum(), style),
        "Risk margin": (classes["risk_margin"].sum(), style),
    }
    if funds is None:
        return provisions | {"Life risk": (found.scr.whole.modules[Module.LIFE].gross, style)}
    return {
        "Solvency ratio": (funds.scr_ratio, Style.PERCENT),
        "Eligible own funds": (funds.eligible_for_scr.total, style),
        "Solvency capital requirement": (funds.scr, style),
        "Minimum capital requirement": (funds.mcr, style),
        **provisions,
    }


def _headlines(found: Assessment, before: Assessment | None) -> list[Headline]:
    earlier = _figures(before) if before else {}
    return [
        Headline(label, value, style, last_year=earlier[label][0] if earlier else None)
        for label, (value, style) in _figures(found).items()
    ]


def _tables(investigation: Investigation, older: Bridge | None) -> dict[str, pd.DataFrame]:
    given, found, last = investigation.given, investigation.assessment, investigation.last_year
    tables = {
        "policies": parts.policy_listing(found.policies),
        "classes": found.classes.reset_index(),
        "cash_flows": found.cash_flows,
        "scr": workings.scr_table(found),
        "stresses": found.stresses,
        "risk_margin": found.risk_margin,
        "counterparties": found.counterparties,
        "curves": workings.curves_table(given.curves),
        "rules": workings.rules_table(given),
        "sensitivities": investigation.sensitivities,
        "movement": last.movement if last else None,
        "bridge": older.steps.drop(columns="heading") if older else None,
        **parts.left_out(given.office.closing),
    }
    if found.holdings is not None and found.falls is not None:
        about = ["asset", "fund", "linked_fund", "solvency_value", "treatment", "step", "duration"]
        tables["holdings"] = pd.concat([found.holdings[about], found.falls], axis=1).reset_index(names="input_row")
    if found.funds:
        sheets = [
            {"fund": name, **vars(each), "excess_of_assets": each.excess_of_assets}
            for name, each in found.funds.items()
        ]
        tables["balance_sheets"] = pd.DataFrame(sheets)
    return {name: table for name, table in tables.items() if table is not None}


def _assumptions(given: SolvencyInput) -> dict[str, object]:
    terms, curves = given.terms, given.curves
    stated: dict[str, object] = {name: value for name, value in vars(terms).items() if isinstance(value, float | str)}
    for name, records in (("classes", terms.classes), ("funds", terms.funds), ("reinsurers", terms.reinsurers)):
        stated[name] = {key: parts.described(each) for key, each in records.items()}
    stated |= {"curve": curves.name, "volatility_adjustment": curves.volatility_adjustment}
    stated |= {f"opening_{name}": value for name, value in terms.at_opening.items()}
    return {"regime": given.regime.name, "solvency": stated}
