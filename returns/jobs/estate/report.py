"""Puts the sections together."""

from collections.abc import Iterator
from dataclasses import replace

from returns import currency, progress
from returns.engines.estate.model_office import ModelOffice
from returns.engines.estate.solvency import Liabilities, Simulation
from returns.jobs.estate import bases, growth, investment, position, projection
from returns.jobs.estate.new_business import new_business
from returns.jobs.estate.part import Part
from returns.jobs.parts.valuation import assumptions, long_date
from returns.loaders.estate.load import EstateOptions, load_investigation
from returns.loaders.sheets.reader import Reader
from returns.model.estate import BonusRule, Investigation
from returns.projection.model_points import model_points
from returns.reports.report import Findings, Report, Section


def estate_report(reader: Reader, options: EstateOptions) -> Report:
    progress.report("Reading the input")
    study = load_investigation(reader, options)
    currency.use(reader.currency)
    full = office = ModelOffice.of(study)
    if study.age_band:
        office = replace(
            full, in_force=full.in_force.with_policies(model_points(full.in_force.policies, study.age_band))
        )
    parts = list(_parts(study, full, office))
    findings = Findings(
        found=[sentence for part in parts for sentence in part.findings],
        attention=[sentence for part in parts for sentence in part.attention],
        chart=next(part.chart for part in parts if part.chart),
    )
    return Report(
        command="estate",
        title="Bonuses, growth and the Estate",
        subject=study.office.name + f": {study.fund}" * (len(study.office.funds) > 1),
        period=f"At {long_date(study.office.closing.date)}",
        headlines=[headline for part in parts for headline in part.headlines],
        sections=[Section(part.title, part.blocks) for part in parts],
        tables={name: table for part in parts for name, table in part.tables.items()},
        checks=[check for part in parts for check in part.checks],
        warnings=[*map(str, reader.findings.warnings), *(warning for part in parts for warning in part.warnings)],
        listings=[name for part in parts for name in part.tables if name in _LISTED],
        assumptions=assumptions(study.office, reader) | bases.stated(study, office),
        inputs=reader.book.hashes,
        findings=findings,
    )


_LISTED = ("policies", "model_office", "closed_office", "solvency")


def _parts(study: Investigation, full: ModelOffice, office: ModelOffice) -> Iterator[Part]:
    """`office` is `full` or, on request, its model points."""
    yield position.position(study, office)
    if office is not full:
        yield position.grouping(study, full, office)
    if office.new_business:
        yield (new := new_business(study, office.new_business.business))
    yield projection.model_office(study, office)
    if office.new_business:
        yield growth.growth(study, office, new.tables["subsidy"])
    if study.cases:
        yield growth.stated_cases(study)
    yield projection.remedies(study, office)
    if study.investments:
        rule = study.bonus_rule if study.scenarios else BonusRule()
        liabilities = Liabilities.of(office, study.years, rule)
        simulation = Simulation(liabilities, study.investments, rule, study.earned.expense_inflation, study.years)
        yield investment.asset_model(simulation, office)
        if study.scenarios:
            yield investment.stochastic(simulation, study.scenarios)
    yield bases.bases(study, office)
