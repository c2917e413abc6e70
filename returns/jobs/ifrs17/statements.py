"""From measured years to the report's statements, disclosures, tables and checks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from returns.checks import Check
from returns.engines.ifrs17.disclosures import disclose
from returns.engines.ifrs17.identities import identity_checks
from returns.jobs.ifrs17 import overview
from returns.jobs.ifrs17.closing import closing_tables
from returns.jobs.ifrs17.figures import form_figures
from returns.jobs.ifrs17.tables import disclosures_table, groups_table, income_table, movements_table
from returns.jobs.parts.projection import money_style
from returns.model.ifrs17.groups import Model, Profitability
from returns.model.ifrs17.measured import Measured
from returns.model.ifrs17.years import Item, Line
from returns.reports.form_layouts import Regime, regime
from returns.reports.forms import Forms
from returns.reports.report import Findings, Headline, Report, Section
from returns.reports.styles import Style, with_unit
from returns.reports.trace import figures_table


@dataclass(frozen=True)
class Statements:
    headlines: Sequence[Headline]
    findings: Findings
    sections: Sequence[Section]
    """The statements, the disclosures, the groups and the years."""
    tables: Mapping[str, pd.DataFrame]
    """`groups`, `movements`, `income`, `disclosures` and `forms`; and `closing_groups` and the like."""
    checks: Sequence[Check]
    warnings: Sequence[str]
    profit: float
    """The reporting year's, after tax."""
    equity: float | None
    """At its end. None unless the items include assets."""


def statements(measured: Sequence[Measured], items: Sequence[Item], year: int) -> Statements:
    """The forms are for `year`, beside the year before if that was measured. The tables have every year.

    The investment return and other expenses come from `items` alone, not from the groups' own. Where they have assets
    at both ends of the year, the rise in equity is checked against profit, OCI and capital.
    """
    disclosed, this_year = [disclose(each) for each in measured], [each for each in measured if each.year == year]
    groups, income = groups_table(measured), income_table(measured, items)
    results = dict(income.set_index("year").astype(float).iterrows())
    result = results[year]
    style = _style(groups)
    forms = Forms(_in_style(regime("ifrs17"), style), form_figures(disclosed, items, year))
    sections = [
        Section(title, [overview.TERMS, *tables] if schedule == "A" else tables)
        for schedule, title, tables in forms.schedules()
    ]
    if (by_group := overview.by_group(groups, year, style)).blocks:
        sections.append(by_group)
    if len(income) > 1:
        sections.append(overview.by_year(income, year, style))
    has_assets = any(item.line is Line.ASSETS and item.year == year for item in items)
    equity = forms.figure("BS.equity") if has_assets else None
    tables = {
        "groups": groups,
        "movements": movements_table(measured),
        "income": income,
        "disclosures": disclosures_table(disclosed),
        "forms": figures_table(Report("ifrs17", "", "", "", [], sections, {})),
    }
    return Statements(
        headlines=_headlines(this_year, result, equity, style),
        findings=overview.findings(this_year, result, style, results.get(year - 1)),
        sections=sections,
        tables=tables | closing_tables(measured, year),
        checks=[*forms.checks(), *identity_checks(disclosed)],
        warnings=list(_warnings(measured)),
        profit=float(result["profit"]),
        equity=equity,
    )


def _style(groups: pd.DataFrame) -> Style:
    amounts = groups[["pv", "csm", "revenue"]]
    return Style.PENCE if amounts.abs().to_numpy().max() < 1e4 else money_style(amounts / 10)


def _in_style(layouts: Regime, style: Style) -> Regime:
    """The forms are in thousands unless the amounts are small."""
    forms = [
        form.model_copy(update={"columns": [column.model_copy(update={"style": style}) for column in form.columns]})
        for form in layouts.forms
    ]
    return layouts.model_copy(update={"forms": forms})


def _headlines(
    years: Sequence[Measured], result: "pd.Series[float]", equity: float | None, style: Style
) -> list[Headline]:
    issued = [year.closing for year in years if not year.group.held]
    headlines = [
        Headline("Insurance revenue", result["revenue"], style),
        Headline("Insurance service result", result["service_result"], style),
        Headline("Profit", result["profit"], style),
        Headline("Contractual service margin", sum(each.csm for each in issued), style, "Before reinsurance"),
        Headline("Risk adjustment", sum(each.risk_adjustment for each in issued), style, "Before reinsurance"),
    ]
    if equity is None:
        headlines.append(Headline("Liability for contracts", result["liability"], style, "Net of assets for contracts"))
    else:
        headlines.append(Headline("Equity", equity, style))
    return headlines


def _warnings(measured: Sequence[Measured]) -> Iterator[str]:
    for year in measured:
        group, oci = year.group, year.carried.balances.oci or 0.0
        if year.is_first and not group.held and group.profitability is not None:
            if year.new.loss and group.profitability is not Profitability.ONEROUS:
                yield f'Group "{group.name}" is onerous at recognition, but is not labelled so. Check the grouping.'
            elif year.new.csm and group.profitability is Profitability.ONEROUS:
                yield f'Group "{group.name}" is labelled onerous, but has a CSM at recognition. Check the grouping.'
        later = year.carried.estimate
        if abs(year.service.csm_released) >= 0.5 and later.flows.claims.any() and not later.units.any():
            yield (
                f'Group "{group.name}" has claims after year {year.year} but no coverage units, so all of its CSM is '
                "released by then. If there is cover in those years, give it units."
            )
        has_ended = year.carried.estimate.is_spent and year.opening.fulfilment
        if has_ended and group.model is Model.VARIABLE_FEE and abs(oci) >= 1:
            yield (
                f'Group "{group.name}" ends in year {year.year} with {with_unit(oci, Style.POUNDS)} of finance expense '
                "left in OCI, since that on its underlying items does not add up to nil. It stays there (91(b))."
            )
