"""An office's figures by fund and by class, its risk adjustment, and the years to come."""

from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from returns.engines.ifrs17.office.results import OfficeYear
from returns.engines.ifrs17.office.run_off import run_off, total
from returns.jobs.parts.projection import by_year, in_unit
from returns.model.ifrs17.terms import OfficeInput
from returns.reports.report import Block, Chart, ChartKind, Column, Paragraph, Section, Table
from returns.reports.styles import Style, Value
from returns.reports.tables import facts_table, frame_table

NOT_ON_THE_CSM = ("Risk adjustment",)
"""The tables that an estimate of the CSM leaves as they are."""
_YEARS_SHOWN, _YEARS_CHARTED = 10, 40
_BALANCE_SHEET = {
    "assets": ("Assets, at market value", 1),
    "pv": ("Present value of cash flows", -1),
    "risk_adjustment": ("Risk adjustment", -1),
    "csm": ("CSM", -1),
    "investment_contracts": ("Investment contracts", -1),
    "creditors": ("Creditors", -1),
    "estate": ("Policyholders' share of the estate", -1),
}
_RESULT = {
    "service_result": ("Insurance service result", 1),
    "investment_return": ("Investment return", 1),
    "finance_expense": ("Insurance finance expense", -1),
    "investment_contracts": ("Credited to investment contracts, and their expenses", 1),
    "between_funds": ("Policies that have moved between funds", 1),
    "other_income": ("Other income", 1),
    "other_expenses": ("Other expenses", -1),
    "tax": ("Tax not chargeable to policyholders", -1),
    "rise_in_estate": ("Rise in the policyholders' share of the estate", -1),
}


def funds_table(year: OfficeYear) -> pd.DataFrame:
    """One row for each fund and figure."""
    records = []
    for kind, balances in (("opening", year.opening or {}), ("closing", year.closing)):
        for fund, each in balances.items():
            figures = asdict(each) | ({"equity": each.equity} if year.has_assets else {})
            records += [(fund, kind, name, amount) for name, amount in figures.items()]
    for fund, result in year.funds.items():
        records += [
            (fund, "year", name, amount) for name, amount in (asdict(result) | {"profit": result.profit}).items()
        ]
    return pd.DataFrame(records, columns=["fund", "period", "figure", "amount"])


def classes_table(year: OfficeYear) -> pd.DataFrame:
    return pd.DataFrame([{"class": name, **asdict(each), "result": each.result} for name, each in year.classes.items()])


def _by_fund(records: Mapping[str, object], lines: Mapping[str, tuple[str, int]]) -> pd.DataFrame:
    """A column a fund, and then their total. Lines and funds with nothing to show are left out."""
    captions = [caption for caption, _ in lines.values()]
    signed = {fund: [sign * getattr(each, line) for line, (_, sign) in lines.items()] for fund, each in records.items()}
    amounts = pd.DataFrame(signed, captions)
    shown = amounts.abs() >= 0.005
    amounts = amounts.loc[shown.any(axis=1), shown.any(axis=0)]
    return pd.concat([amounts, amounts.sum(axis=1).rename("Total")], axis=1) if amounts.shape[1] > 1 else amounts


def _table(name: str, title: str, amounts: pd.DataFrame, total: str, style: Style, note: str) -> Table:
    """Columns go by number, since a fund may have any name."""
    columns = {str(place): Column(str(fund), style) for place, fund in enumerate(amounts)}
    frame = amounts.set_axis(list(columns), axis=1).reset_index(names="line")
    return frame_table(name, title, frame, ("line", ""), columns, total, [note])


def balance_sheet(year: OfficeYear, style: Style) -> Table:
    note = "Liabilities are in brackets, and are net of reinsurance held."
    amounts = _by_fund(year.closing, _BALANCE_SHEET)
    total = "Equity" if year.has_assets else "Total, with no assets given"
    return _table("Fund balance sheets", "Each fund's balance sheet", amounts, total, style, note)


def funds_section(year: OfficeYear, style: Style) -> Section:
    note = "Charges are in brackets. The results are net of reinsurance held."
    result = _table("Fund results", "Each fund's profit", _by_fund(year.funds, _RESULT), "Profit", style, note)
    classes = classes_table(year)
    classes = classes.assign(finance_expense=-classes["finance_expense"])
    captions = {
        "service_result": "Service result",
        "investment_return": "Return on its assets",
        "finance_expense": "Finance expense",
        "investment_contracts": "Investment contracts",
        "result": "Result",
    }
    columns = {name: Column(caption, style) for name, caption in captions.items() if classes[name].any()}
    note = (
        "Before tax, and before any share for policyholders. A class's assets are its units, or else are equal to its "
        "liabilities and earn its fund's rate."
    )
    by_class = frame_table(
        "Class results", "Each class's result", classes, ("class", "Class"), columns, "Total", [note]
    )
    return Section("The funds and the classes", [result, balance_sheet(year, style), by_class])


def run_off_table(year: OfficeYear) -> pd.DataFrame:
    """Net of reinsurance held. The first row is the valuation date."""
    return by_year(total(map(run_off, year.carried.values()))._asdict(), year.year)


def run_off_section(table: pd.DataFrame, style: Style) -> Section:
    captions = {
        "cash": "Net cash received",
        "risk_released": "Risk adjustment released",
        "csm_released": "CSM released",
        "pv": "Closing present value",
        "risk_adjustment": "Closing risk adjustment",
        "csm": "Closing CSM",
    }
    note = (
        "If all goes as assumed, and with no new business. The figures are net of reinsurance held. The CSM earns its "
        "interest, or its share of the return. Later years are in tables/run_off.csv."
    )
    columns = {name: Column(caption, style) for name, caption in captions.items()}
    rows = table[1 : _YEARS_SHOWN + 1]
    blocks: list[Block] = [frame_table("Run-off", "The expected run-off", rows, ("year", "Year"), columns, "", [note])]
    if len(years := table[1 : _YEARS_CHARTED + 1]) > 1:
        (unit, divisor), lines = in_unit(style), {"CSM": "csm_released", "Risk adjustment": "risk_released"}
        series = {caption: (years[name] / divisor).tolist() for caption, name in lines.items()}
        title = "Margins expected to be released"
        blocks.append(Chart(title, ChartKind.LINES, "Year", unit, years["year"].tolist(), series))
    return Section("The years to come", blocks)


def risk_section(given: OfficeInput, year: OfficeYear, style: Style) -> Section:
    risk, is_stated = year.risk, given.terms.risk_adjustment is not None
    facts: list[tuple[str, Value, Style]] = [
        ("Risk adjustment of contracts issued", risk.total, style),
        ("Cost of capital that this implies" if is_stated else "Cost of capital", year.cost_of_capital, Style.PERCENT),
        ("Capital, after diversification", risk.capital, style),
        ("Confidence level", risk.confidence, Style.PERCENT),
    ]
    if risk.ceded:
        facts.append(("Risk transferred to reinsurers", risk.total_ceded, style))
        facts.append(("Confidence level, after reinsurance", risk.confidence_after_reinsurance, Style.PERCENT))
    facts += [(f"Loss in the {name} stress", loss, style) for name, loss in risk.charges.items() if loss >= 0.5]
    notes = ["The confidence level (paragraph 119) is over one year, and takes the loss to be normally distributed."]
    if risk.rows_stressed < risk.rows:
        notes.append(f"A sample of {risk.rows_stressed:,} of the {risk.rows:,} rows of policies was stressed.")
    method = (
        "The risk adjustment is as stated. It is shared among the groups, and runs off, as the cost of capital would."
        if is_stated
        else "The risk adjustment is the cost of holding capital in every future year."
    )
    text = (
        f"{method} The capital would meet the worst year in 200 for mortality, longevity, lapses and expenses, by the "
        f"stresses of {given.solvency.regime.title}. Of the three lapse stresses only the worst counts."
    )
    return Section(
        "The risk adjustment", [Paragraph(text), facts_table(NOT_ON_THE_CSM[0], "The risk adjustment", facts, notes)]
    )
