"""`profit`: the year's profit on four methods, the bridges between them, the accounts, and the profile over life."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from returns import currency, progress
from returns.checks import Check
from returns.errors import InputError
from returns.jobs import projection_parts as shared
from returns.jobs import valuation_parts as parts
from returns.loaders.columns import Sheet
from returns.loaders.office import Purpose, load_office
from returns.loaders.profit_basis import PROFIT
from returns.loaders.reader import Reader
from returns.model.office import Office, YearEnd
from returns.model.profit import Approach, ProfitMethod
from returns.profit.earned import approach_for
from returns.profit.positions import SENSITIVITY, Outlook, profile_only
from returns.profit.year import METHOD_COLUMNS, ActualYear
from returns.projection.runner import Lines, expected, total_lines
from returns.reports.form_layouts import regime
from returns.reports.forms import Forms
from returns.reports.report import Block, Chart, ChartKind, Column, Headline, Report, Section, Table
from returns.reports.styles import Style, with_unit
from returns.reports.tables import facts_table, frame_table
from returns.reports.trace import figures_table
from returns.resources import REGIME
from returns.statutory.annual_return import AnnualReturn

_PROFITS = {
    "statutory_profit": "Statutory",
    "embedded_profit": "Embedded value",
    "accruals_profit": "Accruals",
    "earned_profit": "Earned profits",
}
_THICKNESS = {
    "thin_margins_profit": "Margins halved",
    "accruals_profit": "As planned",
    "thick_margins_profit": "Margins doubled",
}
_HELD = {"svltb": "SVLTB", "accruals_sai": "SAI, accruals", "sai": "SAI, earned", "ormac": "ORMAC", "cpa": "CPA"}
_YEARS_SHOWN = 25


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
        report = _with_profile(
            report, "profile", f"policy {policy_id}", _profile_of(shared.one_policy(office, policy_id), outlook)
        )
    elif lacking:
        report = replace(
            report, warnings=[*report.warnings, f"The year's actual profit is left out: it needs {', '.join(lacking)}."]
        )
        report = _with_profile(report, "profile", "the policies", _profile_of(office.closing, outlook))
    else:
        report = _with_year(report, ActualYear(annual, outlook, _opening_outlook(office, outlook)), chosen)
    if office.new_business and policy_id is None:
        report = _with_profile(
            report, "new_business_profile", "new business", _profile_of(office.new_business, outlook)
        )
    assumptions = Section("The assumptions", [_settings_table(office), shared.experience_table(office)])
    return replace(report, sections=[*report.sections, assumptions])


def _lacking(annual: AnnualReturn) -> Iterator[str]:
    books, before = annual.closing.books, annual.office.opening_books
    yield from (f"a sheet {name}" for name in ("ledger", "analysis", "assets") if getattr(books, name) is None)
    if annual.opening is None:
        yield from ["a sheet opening_policies"] * (books.ledger is None or not annual.first_year)
    elif before is not None:
        yield from ["a sheet opening_assets"] * (before.assets is None) + ["last year's ledger"] * (
            before.ledger is None
        )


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


def _profile_of(year_end: YearEnd, outlook: Outlook) -> Lines:
    return total_lines(outlook.run(year_end, profile_only, "Projecting profits")[1].values())


def _with_year(report: Report, year: ActualYear, method: ProfitMethod) -> Report:
    agreement = _agreement_of_books(year.annual)
    forms, sections = Forms(regime("uk-profit"), year.figures(method)), []
    lines = total_lines(year.lines.values())
    changes = {
        name.removeprefix(SENSITIVITY): lines.pop(name)[0] for name in sorted(lines) if name.startswith(SENSITIVITY)
    }
    sensitivities = pd.DataFrame({"change": list(changes), "svltb": list(changes.values())})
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
        Headline(
            f"{label} profit".replace("profits profit", "profit"),
            forms.figure(f"P1.total.{column}"),
            Style.THOUSANDS,
            "After tax",
        )
        for column, label in enumerate(_PROFITS.values(), 1)
    ]
    headlines += [
        Headline(label, forms.figure(f"P10.{line}"), Style.THOUSANDS)
        for label, line in (("Embedded value", 7), ("Value of new business", 8))
    ]
    checks, warnings = [*forms.checks(), *agreement], [*report.warnings, *_doubts(year)]
    report = replace(report, headlines=headlines, sections=sections, checks=checks, warnings=warnings)
    frames = {
        "profits": year.by_class[["class", "description", "fund", *METHOD_COLUMNS]],
        "movement": pd.DataFrame({"source": list(year.movement), "amount": list(year.movement.values())}),
        "sensitivities": sensitivities,
        "forms": figures_table(report),
    }
    return _with_profile(replace(report, tables=frames), "profile", "the business in force", lines)


def _agreement_of_books(annual: AnnualReturn) -> list[Check]:
    """The return's cross-checks, since the profits rest on the same policies and books."""
    checks = [*Forms(regime(REGIME), annual.figures, annual.office.last_return).checks(), *annual.data_checks()]
    agreements = [check for check in checks if check.name.partition(".")[0] not in ("solvency", "surplus")]
    failed = [replace(each, description=f"In the return: {each.description}") for each in agreements if not each.passed]
    description = "The policies and books pass the return's cross-checks"
    return failed or [
        Check("return", description, "Passed", len(agreements) - len(failed), "Made", len(agreements), unit="")
    ]


def _doubts(year: ActualYear) -> Iterator[str]:
    profit, office = year.by_class["embedded"].sum(), year.annual.office
    if year.movement and abs(left := profit - sum(year.movement.values())) > max(abs(profit) / 100, 1):
        yield f"Over 1% of the embedded value profit is unexplained: {with_unit(abs(left), Style.POUNDS)}. See Form P7."
    if not year.movement and office.profit_basis.smoothing_years > 1:
        yield "With no opening position there is no investment variance, so nothing was smoothed."
    if any((each.portfolio.frame["duration"] == 0).any() for each in (office.closing, office.opening) if each):
        yield "Policies that start on a valuation date count as not yet sold then, and add no future profits at it."


def _waterfall(bridge: Table) -> Chart:
    steps = {row.caption: row.cells[0].value for row in bridge.rows}
    amounts = pd.Series(steps, dtype=float).fillna(0.0)
    unit, divisor = shared.in_unit(shared.money_style(10 * amounts))
    return Chart(bridge.title, ChartKind.WATERFALL, "", unit, list(steps), {"Profit": (amounts / divisor).tolist()})


def _with_profile(report: Report, name: str, subject: str, lines: Lines) -> Report:
    profile = shared.by_year(lines, 0)
    style, shown = shared.money_style(profile[[*_PROFITS, "svltb"]] * 10), profile[: _YEARS_SHOWN + 1]
    (unit, divisor), years = shared.in_unit(style), shown[1:]
    totals, opening = profile.sum(), profile.iloc[0]
    later = profile[_YEARS_SHOWN + 1 :][list(_PROFITS)].sum().to_frame().T.assign(year="Later")
    rows = pd.concat([years, later]) if len(profile) > len(shown) else years
    note = "Over the whole life each method gives the statutory total, less the value that it held at the start."
    title = subject.removeprefix("the ").capitalize()
    blocks: list[Block] = [
        Chart(
            f"Profit by year: {subject}",
            ChartKind.LINES,
            "Year",
            unit,
            years["year"].tolist(),
            {label: (years[line] / divisor).tolist() for line, label in _PROFITS.items()},
        ),
        frame_table(
            f"{title} profits"[:31],
            "Profits",
            rows,
            ("year", "Year"),
            {line: Column(label, style) for line, label in _PROFITS.items()},
            "Total",
            [note],
        ),
        frame_table(
            f"{title} values"[:31],
            "Values held at each year's end",
            shown,
            ("year", "Year"),
            {line: Column(label, style) for line, label in _HELD.items()},
            notes=[
                "These are for the policies alone, each with its own assets. Form P3 takes the funds' actual assets."
            ],
        ),
    ]
    if profile["margins_released"].any() and not opening["svltb"]:
        series = {label: (years[line] / divisor).tolist() for line, label in _THICKNESS.items()}
        blocks.append(
            Chart(
                f"Accruals profit with thin and thick margins: {subject}",
                ChartKind.LINES,
                "Year",
                unit,
                years["year"].tolist(),
                series,
            )
        )
    description = f"Over the life of {subject}, revenue less expenses comes to the transfers"
    sides = (
        "Earned, with opening SAI",
        totals["earned_profit"] + opening["sai"],
        "Transfers",
        totals["statutory_profit"],
    )
    check = Check(
        f"lifetime.{name}", description, *sides, 0.01 + 1e-8 * profile[["premiums", "cpa"]].abs().to_numpy().max()
    )
    first = profile.iloc[min(1, len(profile) - 1)]
    headlines = [Headline("Transfers over the whole life", totals["statutory_profit"], style)]
    headlines += [Headline(f"First year: {label.lower()}", first[line], style) for line, label in _PROFITS.items()]
    return replace(
        report,
        period=report.period if report.headlines else report.period.replace("Year to", "From"),
        headlines=report.headlines or headlines,
        sections=[*report.sections, Section(f"Profile over the life of {subject}", blocks)],
        tables={**report.tables, name: profile},
        checks=[*report.checks, check],
    )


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
            "yes" if basis.solvency_cost and basis.risk_discount_rate is not None else "no",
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
