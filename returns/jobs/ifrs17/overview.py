"""The answer in words, and the tables and charts by group and by year."""

from collections.abc import Iterator, Sequence

import pandas as pd

from returns.jobs.parts.projection import in_unit
from returns.model.ifrs17.groups import Model
from returns.model.ifrs17.measured import Measured
from returns.reports.report import Block, Chart, ChartKind, Column, Paragraph, Section
from returns.reports.styles import LOOKS, Style, with_unit
from returns.reports.tables import frame_table

_MOST_NAMED = 5
_TERMS = (
    "The contractual service margin (CSM) is profit not yet earned, which is released as cover is given. The risk "
    "adjustment is the price of bearing non-financial risk. A group that is expected to make a loss is onerous: the "
    "loss is taken at once, and tracked as a loss component. Revenue leaves out investment components, which are "
    "repaid whatever happens. OCI is other comprehensive income."
)


def as_shown(frame: pd.DataFrame, style: Style) -> pd.DataFrame:
    """An amount that rounds to nil is nil, and so is never printed as (0)."""
    amounts = frame.select_dtypes("float")
    return frame.assign(**amounts.mask(amounts.abs() < _least(style), 0.0))


def _least(style: Style) -> float:
    return 0.5 * LOOKS[style].divisor / 10.0 ** LOOKS[style].places


def answer(years: Sequence[Measured], income: "pd.Series[float]", style: Style) -> Section:
    text = " ".join(_sentences(years, income, style))
    return Section("The result", [Paragraph(text), Paragraph(_TERMS, "Terms")])


def _sentences(years: Sequence[Measured], income: "pd.Series[float]", style: Style) -> Iterator[str]:
    def money(amount: float) -> str:
        return with_unit(abs(amount) if abs(amount) >= _least(style) else 0.0, style)

    def result(amount: float) -> str:
        return f"a {'loss' if amount < 0 else 'profit'} of {money(amount)}" if abs(amount) >= _least(style) else "nil"

    issued = [year for year in years if not year.group.held]
    yield f"The year's result is {result(income['profit'])}, on insurance revenue of {money(income['revenue'])}."
    financial = income["investment_return"] - income["finance_expense"]
    yield (
        f"The insurance service result is {result(income['service_result'])}, and the investment return less "
        f"finance expense is {result(financial)}."
    )
    if abs(income["other_and_tax"]) >= _least(style):
        yield f"Other items {'take' if income['other_and_tax'] > 0 else 'add'} {money(income['other_and_tax'])}."
    opening, closing = sum(year.opening.csm for year in issued), sum(year.closing.csm for year in issued)
    added, released = sum(year.new.csm for year in issued), sum(year.service.csm_released for year in issued)
    if max(opening, closing, released) >= _least(style):
        new = f"new contracts added {money(added)}, and " if added >= _least(style) else ""
        yield (
            f"The CSM of contracts issued went from {money(opening)} to {money(closing)}: {new}{money(released)} "
            "was released to profit."
        )
    if onerous := [year for year in issued if year.closing.loss_component >= _least(style)]:
        names = ", ".join(year.group.name for year in onerous[:_MOST_NAMED])
        names += f" and {len(onerous) - _MOST_NAMED} more" if len(onerous) > _MOST_NAMED else ""
        loss = sum(year.closing.loss_component for year in onerous)
        which = "One group is" if len(onerous) == 1 else f"{len(onerous)} groups are"
        yield f"{which} onerous at the year's end, with {money(loss)} of loss still to run off: {names}."


def by_group(years: Sequence[Measured], groups: pd.DataFrame, style: Style) -> Section:
    frame = groups[(groups["year"] == years[0].year) & (groups["at"] == "year end")]
    kinds = {year.group.name: _kind(year) for year in years}
    frame = as_shown(frame.assign(kind=frame["group"].map(kinds)), style)
    balances = {
        "pv": "Present value",
        "risk_adjustment": "Risk adjustment",
        "csm": "CSM",
        "incurred_claims": "Incurred claims",
        "liability": "Liability",
        "loss_component": "Of which loss component",
    }
    results = {
        "revenue": "Revenue",
        "service_expenses": "Service expenses",
        "service_result": "Service result",
        "finance_expense": "Finance expense",
        "finance_in_oci": "Finance expense in OCI",
    }
    held = any(year.group.held for year in years)

    def table(name: str, title: str, captions: dict[str, str], first: dict[str, Column], note: str) -> Block:
        columns = first | {
            column: Column(caption, style) for column, caption in captions.items() if frame[column].any()
        }
        return frame_table(name, title, frame, ("group", "Group"), columns, "All groups", [note] if held else [])

    assets = "Reinsurance held is in brackets where it is an asset. Its loss component is the loss recovered."
    netted = "For reinsurance held, revenue is minus the premiums allocated, and expenses are minus the recoveries."
    blocks = [
        table("Group balances", "Balances at the year's end", balances, {"kind": Column("Measured by")}, assets),
        table("Group results", "The year's results", results, {}, netted),
    ]
    return Section("The groups", blocks)


def _kind(year: Measured) -> str:
    if year.group.held:
        return "Reinsurance held"
    return "Variable fee" if year.group.model is Model.VARIABLE_FEE else "General model"


def by_year(income: pd.DataFrame, year: int, style: Style) -> Section:
    captions = {
        "revenue": "Revenue",
        "service_expenses": "Service expenses",
        "reinsurance_result": "Reinsurance result",
        "investment_return": "Investment return",
        "finance_expense": "Finance expense",
        "other_and_tax": "Other expenses",
        "profit": "Profit",
        "oci": "OCI",
    }
    frame = as_shown(income, style)
    columns = {name: Column(caption, style) for name, caption in captions.items() if frame[name].any()}
    notes = [f"Years after {year} are as expected."] if income["year"].max() > year else []
    table = frame_table("Years", "The result of each year", frame, ("year", "Year"), columns, "All years", notes)
    unit, divisor = in_unit(style)
    years = [str(each) for each in income["year"]]
    profit = {"Service result": income["service_result"], "Profit": income["profit"]}
    series = {name: (amounts / divisor).tolist() for name, amounts in profit.items()}
    chart = Chart("The service result and profit", ChartKind.BARS, "Year", unit, years, series)
    if len(years) > 12:
        chart = Chart(chart.title, ChartKind.LINES, "Year", unit, income["year"].tolist(), series)
    return Section("Year by year", [chart, table])
