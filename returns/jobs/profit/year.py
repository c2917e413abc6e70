"""The part of the profit report that gives the actual year: its forms, its checks and its warnings."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from returns.engines.profit.figures import FifthColumn, form_figures, profits
from returns.engines.profit.year import ActualYear
from returns.engines.statutory.omissions import doubts
from returns.jobs.parts import projection as shared
from returns.jobs.profit.checks import checks_of_the_return, year_checks
from returns.jobs.profit.findings import findings
from returns.model.profit import ProfitMethod
from returns.reports.form_layouts import Regime, regime
from returns.reports.forms import Forms
from returns.reports.report import Block, Chart, ChartKind, Column, Headline, Report, Section, Table
from returns.reports.styles import Style, with_unit
from returns.reports.tables import frame_table
from returns.reports.trace import figures_table

if TYPE_CHECKING:
    from returns.jobs.profit.ifrs17 import FifthMethod

_HEADLINES = ("Statutory profit", "Embedded value profit", "Accruals profit", "Earned profit")


def with_year(report: Report, year: ActualYear, method: ProfitMethod, fifth: "FifthMethod | None") -> Report:
    column, own_figures = fifth.figures(year) if fifth else (None, {})
    layouts = _with_five_profits(regime("uk-profit")) if column else regime("uk-profit")
    figures = form_figures(year, method, column or FifthColumn()) | own_figures
    forms, sections = Forms(layouts, figures, _last_accounts(year, method)), []
    sensitivities = pd.DataFrame({"change": list(year.sensitivities), "svltb": list(year.sensitivities.values())})
    for schedule, title, tables in forms.schedules():
        blocks: list[Block] = [
            block for table in tables for block in ((table, _waterfall(table)) if schedule == "B" else (table,))
        ]
        if schedule == "D":
            note = (
                "Assets, reserving bases and bonus rates are left as they are. Deferred annuities change only until "
                "they vest, when they are bought out on the reserving basis."
            )
            columns = {"svltb": Column("Change in SVLTB", Style.THOUSANDS)}
            blocks.append(
                frame_table(
                    "Sensitivities",
                    "Sensitivities of the embedded value",
                    sensitivities,
                    ("change", "If"),
                    columns,
                    notes=[note],
                )
            )
        sections.append(Section(f"{title}, on the {method} method" if schedule == "E" else title, blocks))
    headlines = [
        Headline(label, forms.figure(f"P1.total.{number}"), Style.THOUSANDS, "After tax")
        for number, label in enumerate((*_HEADLINES, "IFRS 17 profit") if column else _HEADLINES, 1)
    ]
    headlines += [
        Headline(label, forms.figure(f"P10.{line}"), Style.THOUSANDS)
        for label, line in (("Embedded value", 7), ("Value of new business", 8))
    ]
    if short := sum(cover.short_of_guarantees for cover in year.closing.covers if cover.shareholder_share < 1):
        headlines.append(
            Headline("Shortfall on guarantees", short, Style.THOUSANDS, "In funds shared with policyholders")
        )
    checks = [*forms.checks(), *year_checks(year, column or FifthColumn()), *checks_of_the_return(year)]
    shortfalls = list(_shortfalls(year))
    warnings = [*report.warnings, *shortfalls, *_doubts(year)]
    report = replace(report, headlines=headlines, sections=sections, checks=checks, warnings=warnings)
    report = replace(report, findings=findings(forms, year.movement, shortfalls, has_ifrs17=bool(column)))
    by_class = profits(year, column or FifthColumn()).drop(columns=["label", "origin"])
    frames = {
        "profits": by_class if column else by_class.drop(columns="ifrs17"),
        "movement": pd.DataFrame({"source": list(year.movement), "amount": list(year.movement.values())}),
        "sensitivities": sensitivities,
        "forms": figures_table(report),
    }
    return replace(report, tables=frames)


def _last_accounts(year: ActualYear, method: ProfitMethod) -> pd.DataFrame | None:
    """Last year's profit and loss accounts. They were on the workbook's own method, and are no guide on another."""
    stated = year.annual.office.last_return
    if stated is None or method is not year.annual.office.profit_basis.method:
        return None
    return stated[stated["cell"].str.match(r"(II|III)\.")]


def _with_five_profits(layouts: Regime) -> Regime:
    note = "Under IFRS 17 a class has the shareholders' share of its result after tax, and Form P15 has the rest."
    forms = [
        form.model_copy(update={"title": "The five profits, by class", "notes": [*form.notes, note]})
        if form.number == "P1"
        else form
        for form in layouts.forms
    ]
    return layouts.model_copy(update={"forms": forms})


def _shortfalls(year: ActualYear) -> Iterator[str]:
    for cover in year.closing.covers:
        if cover.shareholder_share == 1:
            continue
        if cover.short_of_guarantees:
            amount = with_unit(cover.short_of_guarantees, Style.POUNDS)
            who = "The office has no shareholders to bear it."
            if cover.proprietary:
                who = (
                    "The shareholders bear all of the shortfall: now on the embedded value, accruals and earned "
                    "profits methods, and on the statutory method when they pay it in. See Form P3."
                )
            yield f'The fund "{cover.fund}" cannot meet its guarantees: it is {amount} short. {who}'
        if cover.short_of_minimum_reserve > cover.short_of_guarantees + 1:
            amount = with_unit(cover.short_of_minimum_reserve, Style.POUNDS)
            charged = ", and earned profits charge that to the shareholders" if cover.proprietary else ""
            yield (
                f'The fund "{cover.fund}" cannot pay the bonuses assumed: with them it is {amount} short{charged}. '
                "If they would be cut, lower them on the experience sheet."
            )


def _doubts(year: ActualYear) -> Iterator[str]:
    office = year.annual.office
    yield from doubts(year.annual)
    if not year.movement and office.profit_basis.smoothing_years > 1:
        yield "With no opening position there is no investment variance, so nothing was smoothed."
    if any((each.portfolio.frame["duration"] == 0).any() for each in (office.closing, office.opening) if each):
        yield "Policies that start on a valuation date count as not yet sold then, and add no future profits at it."


def _waterfall(bridge: Table) -> Chart:
    steps = {row.caption: row.cells[0].value for row in bridge.rows}
    amounts = pd.Series(steps, dtype=float).fillna(0.0)
    unit, divisor = shared.in_unit(shared.money_style(10 * amounts))
    return Chart(bridge.title, ChartKind.WATERFALL, "", unit, list(steps), {"Profit": (amounts / divisor).tolist()})
