"""The first page's findings, and the tables and charts by group and by year."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from returns.jobs.parts.projection import in_unit
from returns.jobs.parts.wording import change, counted, listed, money
from returns.model.ifrs17.groups import Model
from returns.model.ifrs17.measured import Measured
from returns.reports.report import Chart, ChartKind, Column, Findings, Paragraph, Section, Table
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_MOST_NAMED = 5
TERMS = Paragraph(
    "The contractual service margin (CSM) is profit not yet earned, which is released as cover is given. The risk "
    "adjustment is the price of bearing non-financial risk. A group that is expected to make a loss is onerous: the "
    "loss is taken at once, and tracked as a loss component. Revenue leaves out investment components, which are "
    "repaid whatever happens."
)
_BALANCES = {
    "pv": "Present value",
    "risk_adjustment": "Risk adjustment",
    "csm": "CSM",
    "incurred_claims": "Incurred claims",
    "liability": "Liability",
    "loss_component": "Of which loss component",
}
_RESULTS = {
    "revenue": "Revenue",
    "service_expenses": "Service expenses",
    "service_result": "Service result",
    "finance_expense": "Finance expense",
    "finance_in_oci": "Finance expense in OCI",
}
_YEARS = {
    "revenue": "Revenue",
    "service_expenses": "Service expenses",
    "reinsurance_result": "Reinsurance result",
    "investment_return": "Investment return",
    "finance_expense": "Finance expense",
    "other_and_tax": "Other items",
    "profit": "Profit",
    "oci": "OCI",
}


def findings(
    years: Sequence[Measured], income: "pd.Series[float]", style: Style, last_year: "pd.Series[float] | None" = None
) -> Findings:
    since = [] if last_year is None else [_profit_moved(income, last_year)]
    issued = [year for year in years if not year.group.held]
    opening, closing = sum(year.opening.csm for year in issued), sum(year.closing.csm for year in issued)
    steps = {
        "new contracts": sum(year.new.csm for year in issued),
        "interest": sum(year.finance.on_csm for year in issued),
        "changes in estimates": sum(year.future.csm for year in issued),
        "releases to profit": -sum(year.service.csm_released for year in issued),
    }
    if not (causes := _amounts(steps)):
        return Findings(list(_found(issued, income)), since)
    moved = (
        f"The contractual service margin (CSM), which is profit not yet earned, {change(opening, closing)}, and stands "
        f"at {money(closing)} before reinsurance. That comes from {causes}."
    )
    unit, divisor = in_unit(style)
    bars = {"Opening": opening} | {name.capitalize(): step for name, step in steps.items()} | {"Closing": closing}
    series = {"CSM": [amount / divisor for amount in bars.values()]}
    chart = Chart("The CSM of contracts issued", ChartKind.WATERFALL, "", unit, list(bars), series)
    return Findings(list(_found(issued, income)), [*since, moved], chart=chart)


def named(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return listed([*names[:_MOST_NAMED], f"{more} more"] if more > 0 else names)


def _sources(income: "pd.Series[float]") -> tuple[float, float, float]:
    return income["service_result"], income["investment_return"] - income["finance_expense"], -income["other_and_tax"]


def _profit_moved(income: "pd.Series[float]", last_year: "pd.Series[float]") -> str:
    names = ("the service result", "the net financial result", "other income less expenses")
    pairs = zip(names, _sources(last_year), _sources(income), strict=True)
    causes = listed([f"{name} {change(before, now)}" for name, before, now in pairs if abs(now - before) >= 0.5])
    return f"The result {change(last_year['profit'], income['profit'])}{': ' if causes else ''}{causes}."


def _amounts(amounts: Mapping[str, float]) -> str:
    """Not in brackets, which in accounts mean a negative."""
    return listed([f"{name} of {money(amount)}" for name, amount in amounts.items() if abs(amount) >= 0.5])


def _found(issued: Sequence[Measured], income: "pd.Series[float]") -> Iterator[str]:
    profit = income["profit"]
    result = f"a {'loss' if profit < 0 else 'profit'} of {money(abs(profit))}" if abs(profit) >= 0.5 else "nil"
    yield f"The year's result is {result}, on insurance revenue of {money(income['revenue'])}."
    names = ("an insurance service result", "a net financial result", "other items")
    if parts := _amounts(dict(zip(names, _sources(income), strict=True))):
        yield f"It is made up of {parts}."
    if (losses := sum(year.losses for year in issued)) >= 0.5:
        yield f"The service result bears {money(losses)} of losses on onerous groups, before reinsurance."
    elif losses <= -0.5:
        yield f"The service result gains {money(-losses)} from the reversal of earlier losses, before reinsurance."
    if abs(oci := income["oci"]) >= 0.5:
        yield f"Other comprehensive income, which is outside profit or loss, is {money(oci)}."
    if onerous := [year for year in issued if year.closing.loss_component >= 0.5]:
        groups = [year.group.name for year in sorted(onerous, key=lambda year: -year.closing.loss_component)]
        loss = sum(year.closing.loss_component for year in onerous)
        yield (
            f"{counted(len(onerous), 'group is', 'groups are')} onerous, with {money(loss)} of future losses already "
            f"charged: {named(groups)}."
        )


def _with_amounts(frame: pd.DataFrame, captions: Mapping[str, str], style: Style) -> dict[str, Column]:
    return {name: Column(caption, style) for name, caption in captions.items() if (frame[name].abs() > 1e-6).any()}


def by_group(groups: pd.DataFrame, year: int, style: Style) -> Section:
    frame = groups[(groups["year"] == year) & (groups["at"] == "year end")]
    frame = frame.assign(model=frame["model"].map({Model.GENERAL: "General", Model.VARIABLE_FEE: "Variable fee"}))
    issued, held = (frame[frame["contracts"] == side] for side in ("issued", "held"))
    # A treaty's premiums and recoveries are shown as they are paid and received.
    held = held.assign(revenue=-held["revenue"], service_expenses=-held["service_expenses"])

    def table(name: str, title: str, rows: pd.DataFrame, columns: Mapping[str, Column]) -> Table:
        return frame_table(name, title, rows, ("group", "Group"), columns, "Total")

    tables = []
    if len(issued):
        columns = {"model": Column("Model")} | _with_amounts(issued, _BALANCES, style)
        tables.append(table("Group balances", "Contracts issued: closing balances", issued, columns))
        columns = _with_amounts(issued, _RESULTS, style)
        tables.append(table("Group results", "Contracts issued: the year's results", issued, columns))
    if len(held):
        columns = _with_amounts(held, _BALANCES | {"loss_component": "Of which loss recovery"}, style)
        tables.append(table("Treaty balances", "Reinsurance held: closing balances, assets in brackets", held, columns))
        captions = _RESULTS | {"revenue": "Premiums allocated", "service_expenses": "Amounts recovered"}
        columns = _with_amounts(held, captions, style)
        tables.append(table("Treaty results", "Reinsurance held: the year's results", held, columns))
    return Section("The groups", [each for each in tables if any(c.style is style for c in each.columns)])


def by_year(income: pd.DataFrame, year: int, style: Style) -> Section:
    columns = _with_amounts(income, _YEARS, style) | {"profit": Column("Profit", style)}
    notes = [f"Years after {year} are as expected."] if income["year"].max() > year else []
    if "other_and_tax" in columns:
        notes.append("Other items are expenses and tax, less other income.")
    table = frame_table("Years", "The result of each year", income, ("year", "Year"), columns, "All years", notes)
    unit, divisor = in_unit(style)
    results = {"Service result": income["service_result"], "Profit": income["profit"]}
    series = {name: (amounts / divisor).tolist() for name, amounts in results.items()}
    title = "The service result and profit"
    if len(income) > 12:
        return Section(
            "Year by year", [Chart(title, ChartKind.LINES, "Year", unit, list(income["year"]), series), table]
        )
    years = [str(each) for each in income["year"]]
    return Section("Year by year", [Chart(title, ChartKind.BARS, "Year", unit, years, series), table])
