"""`project`: cash flows and present values, and profit tests of new business."""

from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd

from returns import currency, progress
from returns.checks import Check, CheckKind
from returns.engines.profit.profit_tests import profit_test
from returns.engines.statutory.bonus import bonus_doubts
from returns.jobs.parts import projection as shared
from returns.jobs.parts import valuation as parts
from returns.jobs.parts.wording import largest, money
from returns.loaders.office.load import Overrides, Purpose, load_office
from returns.loaders.sheets.reader import Reader
from returns.model.office import Office, YearEnd
from returns.model.profit import ProfitBasis
from returns.model.vocabulary import Amounts
from returns.projection.asset_shares import with_asset_shares
from returns.projection.benefits import END
from returns.projection.economy import Economy
from returns.projection.engine import Projection
from returns.projection.runner import Lines, expected, gather, total_lines, yearly_flow, yearly_held
from returns.reports.report import Block, Chart, ChartKind, Column, Findings, Headline, Report, Section, Table
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_FLOWS = {
    "premiums": "Premiums",
    "reinsurance": "Cost of reinsurance",
    "investment_return": "Return after tax",
    "death_claims": "Deaths",
    "surrenders": "Surrenders",
    "maturities": "Maturities",
    "annuities": "Annuities",
    "expenses": "Expenses",
    "commission": "Commission",
    "rise_in_reserves": "Rise in reserves",
    "surplus": "Surplus",
    "transfers": "To shareholders",
}
_VALUES = {name: f"pv_{name}" for name in ("premiums", "claims", "expenses", "commission", "net")}
_HEADLINES = {
    "premiums": "Value of premiums",
    "claims": "Value of claims",
    "expenses": "Value of expenses",
    "commission": "Value of commission",
    "net": "Value of the net cash flow",
}
_YEARS_SHOWN = 45


def _flows(projection: Projection) -> dict[str, Amounts]:
    """The return includes tax relief on expenses."""
    reserves = projection.reserves
    return {
        "premiums": projection.premiums,
        "reinsurance": projection.reinsurance_premiums - projection.reinsurance_recoveries,
        "investment_return": projection.investment_return(reserves) + projection.expense_relief,
        "death_claims": projection.death_claims,
        "surrenders": projection.surrenders,
        "maturities": projection.maturities,
        "annuities": projection.annuities,
        "expenses": projection.expenses,
        "commission": projection.commission,
        "rise_in_reserves": np.diff(reserves),
        "surplus": projection.profit(reserves),
        "transfers": projection.transfers,
        "tax": projection.tax(reserves),
        "cost_of_bonus": projection.cost_of_bonus,
        "terminal_bonus": projection.terminal_bonus,
        "deaths": projection.deaths,
        "withdrawals": projection.withdrawals,
    }


def _summary(basis: ProfitBasis, projection: Projection) -> tuple[Lines, Lines]:
    projection = with_asset_shares(projection, basis)
    timeline, values = projection.timeline, projection.present_values
    values["net"] = values["premiums"] - values["claims"] - values["expenses"] - values["commission"]
    flows = _flows(projection)
    own = {_VALUES[name]: value for name, value in values.items()}
    own |= {
        "pv_surplus": projection.present_value(at_end=flows["surplus"]),
        "opening_reserve": projection.reserves[:, 0].copy(),
    }
    own["pv_retained"] = projection.present_value(
        projection.income_at_start, projection.unit_return - projection.outgo_at_end
    )
    lines = {name: yearly_flow(timeline, line) for name, line in flows.items()}
    lines["reserves"] = yearly_held(timeline, projection.reserves)[1:]
    lines["in_force"] = yearly_held(timeline, projection.held(np.ones(projection.reserves.shape)))[1:]
    return own, lines


def _steps(basis: ProfitBasis, projection: Projection) -> tuple[Lines, Lines]:
    projection = with_asset_shares(projection, basis)
    first = projection.first_state
    lines = {"duration": projection.timeline.duration / projection.timeline.per_year, "in_force": projection.in_force}
    lines |= {name: projection.timeline.whole(line) for name, line in _flows(projection).items()}
    lines |= {
        "reserves": projection.reserves[:, END],
        "surrender_value": projection.timeline.whole(first.benefits.on_surrender),
    }
    if projection.timeline.policy.with_profits:
        lines["asset_share"] = first.asset_share_at(1 + projection.economy.net_return)
    if projection.product.linked:
        lines["unit_value"] = first.units.value[:, END]
    for state in projection.states[1:]:
        lines[f"in force, {', '.join(state.path)}"] = state.account.in_force
    return {}, {name: line[0] for name, line in lines.items()}


def _signature(projection: Projection) -> tuple[Lines, Lines]:
    """The shareholders' transfers or, where they have no share, the surplus; for the points not yet begun."""
    new = projection.timeline.first <= 0
    profit = projection.transfers if projection.shareholder_share else projection.profit(projection.reserves)
    lines = {"signature": profit, "premiums": projection.premiums}
    return {}, {name: (line * new).sum(axis=0) for name, line in lines.items()}


def _profit_tests(office: Office, new: YearEnd) -> tuple[pd.DataFrame, pd.DataFrame]:
    assumptions, rate, per_year = expected(office), office.profit_basis.risk_discount_rate, office.steps_a_year
    tests, signatures = [], []
    for name, lines in gather(new, assumptions, _signature, "Testing profits")[1].items():
        signature, steps = lines["signature"], len(lines["signature"])
        if lines["premiums"].any() or signature.any():
            earned = Economy(assumptions.experience[name], steps, per_year).discount
            discount = earned if rate is None else (1 + rate) ** -(np.arange(steps + 1) / per_year)
            test = profit_test(signature, lines["premiums"], discount, per_year)
            tests.append({"class": name, "description": office.products[name].description, **asdict(test)})
            yearly = np.add.reduceat(signature, np.arange(0, steps, per_year))
            signatures += [(name, year, profit) for year, profit in enumerate(yearly, 1)]
    return pd.DataFrame(tests), pd.DataFrame(signatures, columns=["class", "year", "profit"])


def _profit_test_section(tests: pd.DataFrame, signatures: pd.DataFrame, rate: float | None) -> Section:
    columns = {
        "present_value": Column("Present value", Style.POUNDS),
        "return_on_capital": Column("Return on capital", Style.PERCENT),
        "margin": Column("Margin on premiums", Style.PERCENT),
        "payback_years": Column("Years to pay back", Style.ONE_PLACE),
    }
    discounted_at = "the earned rate" if rate is None else f"{rate:.2%}"
    note = (
        f"Profit is the shareholders' or, where they have no share, the surplus, discounted at {discounted_at}. "
        "With no strain at the outset there is no return on capital and no payback."
    )
    early = signatures.pivot_table("profit", "year", "class", fill_value=0.0, sort=False).iloc[:15]
    series = {str(name): column.tolist() for name, column in list(early.items())[:8]}
    chart = Chart("Profit signatures", ChartKind.LINES, "Year", currency.symbol(), early.index.tolist(), series)
    return Section(
        "Profit tests",
        [frame_table("Profit tests", "New business", tests, ("description", "Class"), columns, notes=[note]), chart],
    )


def project_report(reader: Reader, overrides: Overrides, policy_id: str | None = None) -> Report:
    progress.report("Reading the input")
    office = load_office(reader, Purpose.PROJECTION, overrides)
    currency.use(reader.currency)
    year_end, basis = office.closing if policy_id is None else shared.one_policy(office, policy_id), office.profit_basis
    values, lines = gather(year_end, expected(office), partial(_summary, basis), "Projecting")
    policies = pd.concat([year_end.portfolio.frame[["policy_id", "class", "count"]], values], axis=1)
    classes = (
        policies.drop(columns="policy_id").groupby("class", observed=True).sum().reindex(list(lines)).reset_index()
    )
    totals, yearly = values.sum(), shared.by_year(total_lines(lines.values()), 1)
    tables = {
        "present_values": classes.drop(columns="pv_retained"),
        "cash_flows": yearly,
        "class_cash_flows": pd.concat(
            [shared.by_year(own, 1).assign(**{"class": name}) for name, own in lines.items()], ignore_index=True
        ),
        "policies": parts.policy_listing(policies.drop(columns="pv_retained")),
    }
    sections = [Section("Present values", [_values_table(classes)]), Section("Cash flows", [_flow_table(yearly)])]
    if policy_id is not None:
        (steps,) = gather(year_end, expected(office), partial(_steps, basis), "Projecting")[1].values()
        tables["steps"] = pd.DataFrame({"step": np.arange(len(steps["duration"])) + 1} | steps)
    new = year_end if policy_id is not None or office.new_business is None else office.new_business
    if (new.portfolio.frame["duration"] <= 0).any():
        tables["profit_tests"], tables["signatures"] = _profit_tests(office, new)
        sections.append(_profit_test_section(tables["profit_tests"], tables["signatures"], basis.risk_discount_rate))
    description = "The value of the surpluses is the opening reserve plus the value of the cash flows"
    sides = (
        "Surpluses",
        totals["pv_surplus"],
        "Reserve and cash flows",
        totals["opening_reserve"] + totals["pv_retained"],
    )
    return Report(
        command="project",
        title="Projection" if policy_id is None else f"Projection of policy {policy_id}",
        subject=office.name,
        period=f"From {parts.long_date(year_end.date)}" if year_end.date else "",
        headlines=[Headline(label, totals[_VALUES[name]]) for name, label in _HEADLINES.items()],
        sections=[
            *sections,
            Section(
                "The assumptions",
                [
                    shared.experience_table(office),
                    *(each for each in parts.bases_section(office).blocks if isinstance(each, Table)),
                ],
            ),
        ],
        tables=tables,
        checks=[Check("surplus", description, *sides, 0.01 + 1e-10 * totals["pv_claims"], kind=CheckKind.ARITHMETIC)],
        warnings=[*map(str, reader.findings.warnings), *shared.step_warnings(office), *bonus_doubts(year_end)],
        listings=["policies" if policy_id is None else "steps"],
        assumptions=parts.assumptions(office, reader) | shared.experience_assumptions(office),
        inputs=reader.book.hashes,
        findings=_findings(office, classes.set_index("class"), yearly, tables.get("profit_tests")),
    )


def _findings(office: Office, classes: pd.DataFrame, yearly: pd.DataFrame, tests: pd.DataFrame | None) -> Findings:
    totals = classes.sum()
    outgo = totals["pv_claims"] + totals["pv_expenses"] + totals["pv_commission"]
    found = [
        f"On the experience assumed, future claims, expenses and commission are worth {money(outgo)}, and future "
        f"premiums {money(totals['pv_premiums'])}.",
        f"With the opening reserve of {money(totals['opening_reserve'])}, and after reinsurance and tax, the future "
        f"surpluses are worth {money(totals['pv_surplus'])}.",
    ]
    short = {str(name): -surplus for name, surplus in classes["pv_surplus"].items() if surplus < 0}
    with_profits = {name: short.pop(name) for name in list(short) if office.products[name].with_profits}
    if names := largest(with_profits, most=5):
        found.append(f"The bonuses assumed need assets beyond the reserves in {names}.")
    attention = []
    if names := largest(short, most=5):
        attention.append(f"On this experience the reserves are too small in {names}.")
    if tests is not None and len(tests):
        new = {name: -value for name, value in tests[["class", "present_value"]].values if value < 0}
        if losses := largest(new, most=5):
            attention.append(f"New business in these classes makes a loss, of the present value shown: {losses}.")
    return Findings(found, attention=attention, chart=_flow_chart(yearly))


def _values_table(classes: pd.DataFrame) -> Table:
    style = shared.money_style(classes[list(_VALUES.values())])
    columns = {column: Column(name.capitalize(), style) for name, column in _VALUES.items()}
    columns |= {"opening_reserve": Column("Opening reserve", style), "pv_surplus": Column("Future surpluses", style)}
    note = "At the earned rate after tax. The first five are before reinsurance and tax relief; the last two are after."
    return frame_table("Present values", "By class", classes, ("class", "Class"), columns, "Total", [note])


def _flow_chart(yearly: pd.DataFrame) -> Chart:
    shown, (unit, divisor) = yearly[:_YEARS_SHOWN], shared.in_unit(shared.money_style(yearly[list(_FLOWS)]))
    claims = shown[["death_claims", "surrenders", "maturities", "annuities"]].sum(axis=1)
    series = {
        "Premiums": shown["premiums"],
        "Claims": claims,
        "Expenses and commission": shown["expenses"] + shown["commission"],
        "Surplus": shown["surplus"],
    }
    return Chart(
        "Cash flows by year",
        ChartKind.LINES,
        "Year",
        unit,
        shown["year"].tolist(),
        {name: (line / divisor).tolist() for name, line in series.items()},
    )


def _flow_table(flows: pd.DataFrame) -> Block:
    style = shared.money_style(flows[list(_FLOWS)])
    columns = {line: Column(caption, style) for line, caption in _FLOWS.items() if flows[line].any()}
    later = flows[_YEARS_SHOWN:].sum().to_frame().T.assign(year="Later")
    shown = pd.concat([flows[:_YEARS_SHOWN], later]) if len(flows) > _YEARS_SHOWN else flows
    note = (
        "The return is on the reserves, with tax relief on expenses. The surplus is after bonuses and before transfers."
    )
    return frame_table(
        "Cash flows", "For each year from the valuation date", shown, ("year", "Year"), columns, "Total", [note]
    )
