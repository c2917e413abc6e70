"""`profit`: the year's profit on four methods, the bridges between them, the accounts, and the profile over life."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from returns import currency, progress
from returns.engines.profit.earned import approach_for
from returns.engines.profit.figures import METHOD_COLUMNS, form_figures, profits
from returns.engines.profit.positions import Outlook, Run
from returns.engines.profit.year import ActualYear
from returns.engines.statutory.annual_return import AnnualReturn
from returns.engines.statutory.omissions import doubts
from returns.errors import InputError
from returns.jobs.parts import projection as shared
from returns.jobs.parts import valuation as parts
from returns.jobs.profit.checks import checks_of_the_return, year_checks
from returns.jobs.profit.profile import calls_on_the_fund, with_profile
from returns.loaders.office.load import Purpose, load_office
from returns.loaders.office.profit_basis import PROFIT
from returns.loaders.sheets.columns import Sheet
from returns.loaders.sheets.reader import Reader
from returns.model.office import Office
from returns.model.profit import Approach, ProfitMethod
from returns.projection.runner import expected
from returns.reports.form_layouts import regime
from returns.reports.forms import Forms
from returns.reports.report import Block, Chart, ChartKind, Column, Headline, Report, Section, Table
from returns.reports.styles import Style, with_unit
from returns.reports.tables import facts_table, frame_table
from returns.reports.trace import figures_table

_HEADLINES = ("Statutory profit", "Embedded value profit", "Accruals profit", "Earned profit")


def profit_report(reader: Reader, method: str | None = None, policy_id: str | None = None) -> Report:
    progress.report("Reading the input")
    option = reader.read_options(Sheet("options", "", (replace(PROFIT["method"], default=None),)), {"method": method})
    office = load_office(reader, Purpose.PROFIT)
    currency.use(reader.currency)
    assert office.books is not None
    chosen = ProfitMethod(option["method"].iloc[0] or office.profit_basis.method)
    outlook, annual = Outlook(expected(office), office.profit_basis, office.books.rules), AnnualReturn(office)
    lacking = list(_lacking(annual))
    if method is not None and (lacking or policy_id is not None):
        raise InputError("--method: it chooses the method of the accounts, and this run has none. Leave it out.")
    report = Report(
        command="profit",
        title="Profit on four methods",
        subject=office.name,
        period=f"Year to {parts.long_date(office.closing.date)}",
        headlines=[],
        sections=[],
        tables={},
        warnings=[*map(str, reader.findings.warnings), *shared.step_warnings(office), *_cautions(office)],
        assumptions=parts.assumptions(office, reader)
        | shared.experience_assumptions(office)
        | {"profit": parts.described(replace(office.profit_basis, terms={}, method=chosen))}
        | {"profit_terms": {name: parts.described(terms) for name, terms in office.profit_basis.terms.items()}},
        inputs=reader.book.hashes,
        kept_inputs=reader.book.contents,
    )
    if policy_id is not None:
        run = outlook.profile(shared.one_policy(office, policy_id), among=office.closing)
        report = _with_profile_alone(report, f"policy {policy_id}", run)
    elif lacking:
        report = replace(
            report, warnings=[*report.warnings, f"The year's actual profit is left out: it needs {', '.join(lacking)}."]
        )
        report = _with_profile_alone(report, "the policies", outlook.profile(office.closing))
    else:
        report = _with_year(report, ActualYear(annual, outlook, _opening_outlook(office, outlook)), chosen)
    if office.new_business and policy_id is None:
        report = with_profile(report, "new_business_profile", "new business", outlook.profile(office.new_business))
    assumptions = Section("The assumptions", [_settings_table(office), shared.experience_table(office)])
    return replace(report, sections=[*report.sections, assumptions])


def _lacking(annual: AnnualReturn) -> Iterator[str]:
    books, before = annual.closing.books, annual.office.opening_books
    yield from (f"a sheet {name}" for name in ("ledger", "analysis", "assets") if getattr(books, name) is None)
    if annual.opening is None:
        if books.ledger is None or not annual.first_year:
            yield "a sheet opening_policies"
    elif before is not None:
        if before.assets is None:
            yield "a sheet opening_assets"
        if before.ledger is None:
            yield "last year's ledger"


def _cautions(office: Office) -> Iterator[str]:
    basis, frame = office.profit_basis, office.closing.portfolio.frame
    if not any(fund.shareholder_share for fund in office.funds.values()):
        yield "Shareholders have no share in any fund, so every profit is nil. Give their share on a sheet funds."
    if basis.risk_discount_rate is None and not basis.risk_margins:
        yield "The embedded value allows for no risk. Give risk_discount_rate or risk_margins on a sheet profit."
    terms = {name: basis.terms[name] for name in frame["class"].unique()}
    if bare := [
        name
        for name, t in terms.items()
        if not (t.mortality_margin or t.withdrawal_margin or t.expense_margin or t.investment_margin)
    ]:
        yield f"With no margins on a sheet profit_terms, accruals take all profit at once: {', '.join(bare)}."
    priced = [
        name for name, t in terms.items() if approach_for(office.products[name].type, t) is Approach.CURRENT_PRICE
    ]
    if at_cost := [name for name in priced if not (terms[name].price_loading or terms[name].price_margin)]:
        yield f"With no profit in the current price, earned profits take it all at once: {', '.join(at_cost)}."
    if (
        basis.past_returns is None
        and (frame["with_profits"] & frame["asset_share"].isna() & (frame["duration"] > 0)).any()
    ):
        yield "With no past_returns, the asset shares that are not given start from the reserve."


def _opening_outlook(office: Office, outlook: Outlook) -> Outlook:
    basis, earlier = outlook.basis, outlook.basis.opening_risk_discount_rate
    return replace(
        outlook,
        assumptions=expected(office, opening=True),
        basis=basis if earlier is None else replace(basis, risk_discount_rate=earlier),
    )


def _with_profile_alone(report: Report, subject: str, run: Run) -> Report:
    report = replace(report, warnings=[*report.warnings, *calls_on_the_fund(subject, run)])
    return with_profile(report, "profile", subject, run)


def _with_year(report: Report, year: ActualYear, method: ProfitMethod) -> Report:
    forms, sections = Forms(regime("uk-profit"), form_figures(year, method)), []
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
        Headline(label, forms.figure(f"P1.total.{column}"), Style.THOUSANDS, "After tax")
        for column, label in enumerate(_HEADLINES, 1)
    ]
    headlines += [
        Headline(label, forms.figure(f"P10.{line}"), Style.THOUSANDS)
        for label, line in (("Embedded value", 7), ("Value of new business", 8))
    ]
    if short := sum(cover.short_of_guarantees for cover in year.closing.covers if cover.shareholder_share < 1):
        headlines.append(
            Headline("Shortfall on guarantees", short, Style.THOUSANDS, "In funds shared with policyholders")
        )
    checks = [*forms.checks(), *year_checks(year), *checks_of_the_return(year)]
    warnings = [*report.warnings, *_shortfalls(year), *_doubts(year)]
    report = replace(report, headlines=headlines, sections=sections, checks=checks, warnings=warnings)
    frames = {
        "profits": profits(year)[["class", "description", "fund", *METHOD_COLUMNS]],
        "movement": pd.DataFrame({"source": list(year.movement), "amount": list(year.movement.values())}),
        "sensitivities": sensitivities,
        "forms": figures_table(report),
    }
    return with_profile(replace(report, tables=frames), "profile", "the business in force", year.closing_run)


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


def _settings_table(office: Office) -> Table:
    basis = office.profit_basis
    facts = [
        (
            "Risk discount rate",
            "the earned rate" if basis.risk_discount_rate is None else basis.risk_discount_rate,
            Style.PERCENT,
        ),
        ("Share of planned margins held back from the embedded value", basis.risk_margins, Style.PERCENT),
        (
            "Cost of holding the solvency margin allowed for",
            "yes" if basis.charges_for_margin else "no",
            Style.TEXT,
        ),
        ("Rate of grossing up", basis.tax_on_profits, Style.PERCENT),
        ("A transfer into a fund is", "capital" if basis.injections_are_capital else "a loss", Style.TEXT),
        ("Years over which accruals smooth investment variances", basis.smoothing_years, Style.TEXT),
        *(
            (f"Shareholders' share: {name}", fund.shareholder_share, Style.PERCENT)
            for name, fund in office.funds.items()
        ),
    ]
    return facts_table(
        "Settings", "Settings of the methods", facts, ["Each class's margins and judgements are in run.json."]
    )
