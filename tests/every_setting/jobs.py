"""The least work that shows a setting's effect. Each job reads sheets as its command does, and gives tables."""

from functools import partial

import pandas as pd

from returns.engines.estate.model_office import ModelOffice
from returns.engines.estate.solvency import Liabilities, Simulation
from returns.engines.statutory.annual_return import AnnualReturn
from returns.engines.statutory.rule_checks import rule_checks
from returns.engines.statutory.valuation import value_portfolio
from returns.jobs.estate import investment
from returns.jobs.estate.report import _parts, estate_report
from returns.jobs.mix import mix_report
from returns.jobs.prepare.report import return_report
from returns.jobs.profit.report import profit_report
from returns.jobs.project import _summary
from returns.jobs.revalue import revaluation_report
from returns.jobs.value import value_report
from returns.loaders.estate.load import EstateOptions, load_investigation
from returns.loaders.office.load import Overrides, Purpose, load_office
from returns.loaders.published.bases import BasisOptions
from returns.model.estate import BonusRule
from returns.projection.runner import expected, gather

_VALUES = ["reserve", "net_reserve"]


def _sides(checks):
    return pd.DataFrame([(each.first, each.second, each.tolerance) for each in checks], dtype=float)


def _annual(reader):
    return AnnualReturn(load_office(reader, Purpose.RETURN))


def reserves(reader, **options):
    return {"policies": value_portfolio(load_office(reader, Purpose.VALUATION, Overrides(**options)).closing)[_VALUES]}


def reserves_on_another_table(reader):
    return reserves(reader, mortality="AM80")


def opening_reserves(reader):
    return {"policies": value_portfolio(load_office(reader, Purpose.RETURN).opening)[_VALUES]}


def cost_of_bonus(reader):
    return {"policies": _annual(reader).closing.policies[["cost_of_bonus"]]}


def opening_cost_of_bonus(reader):
    return {"policies": _annual(reader).opening.policies[["cost_of_bonus"]]}


def _projected(office, year_end, assumptions):
    return {"values": gather(year_end, assumptions, partial(_summary, office.profit_basis), "Projecting")[0]}


def projection(reader):
    office = load_office(reader, Purpose.PROJECTION)
    return _projected(office, office.closing, expected(office))


def opening_projection(reader):
    office = load_office(reader, Purpose.PROFIT)
    return _projected(office, office.opening, expected(office, opening=True))


def new_business(reader):
    office = load_office(reader, Purpose.PROJECTION)
    return _projected(office, office.new_business, expected(office))


def limits(reader):
    return {"checks": _sides(rule_checks(_annual(reader).closing))}


def verdicts(reader):
    """For a limit that its check shows only as it was typed."""
    return {"failures": pd.DataFrame([sum(not each.passed for each in rule_checks(_annual(reader).closing))])}


def margin(reader):
    return {"headlines": pd.DataFrame([{each.label: each.value for each in return_report(reader).headlines}])}


def _stresses(valuation):
    return {"scenarios": valuation.resilience_scenarios}


def resilience(reader):
    return _stresses(_annual(reader).closing)


def opening_resilience(reader):
    return _stresses(_annual(reader).opening)


def unexplained_changes(reader):
    """How many terms the roll-forward misses, and so not the terms themselves."""
    return {"changes": pd.DataFrame([len(_annual(reader).continuity.differences)])}


def data_checks(reader):
    checks = list(_annual(reader).data_checks())
    return {"gaps": pd.DataFrame([each.first - each.second for each in checks])}


def _estate_table(name):
    def job(reader):
        study = load_investigation(reader, EstateOptions())
        office = ModelOffice.of(study)
        return next({name: part.tables[name]} for part in _parts(study, office, office) if name in part.tables)

    job.__name__ = name
    return job


def _simulated(reader):
    study = load_investigation(reader, EstateOptions())
    office, rule = ModelOffice.of(study), study.bonus_rule if study.scenarios else BonusRule()
    liabilities = Liabilities.of(office, study.years, rule)
    return study, office, Simulation(liabilities, study.investments, rule, study.earned.expenses.inflation, study.years)


def asset_model(reader):
    _, office, simulation = _simulated(reader)
    return dict(investment.asset_model(simulation, office).tables)


def solvency(reader):
    study, _, simulation = _simulated(reader)
    return dict(investment.stochastic(simulation, study.scenarios).tables)


position, model_office, remedies = map(_estate_table, ("position", "model_office", "remedies"))


def value(reader):
    return value_report(reader, Overrides())


def prepare(reader):
    return return_report(reader)


def profit(reader):
    return profit_report(reader)


def estate(reader):
    return estate_report(reader, EstateOptions())


def mix(reader):
    return mix_report(reader)


def revalue(reader):
    return revaluation_report(reader, BasisOptions())


def tables_of(result):
    """A whole report gives its checks, headlines and charts too."""
    if isinstance(result, dict):
        return result
    charts = [block for section in result.sections for block in section.blocks if hasattr(block, "series")]
    return {
        **result.tables,
        "checks": _sides(result.checks).assign(passed=[float(each.passed) for each in result.checks]),
        "headlines": pd.DataFrame([{each.label: each.value for each in result.headlines}]),
        **{chart.title: pd.DataFrame(list(chart.series.values())) for chart in charts},
    }
