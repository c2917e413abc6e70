"""`value`: every policy's value, and the totals by class."""

import pandas as pd

from returns import currency, progress
from returns.engines.statutory.bonus import bonus_doubts
from returns.engines.statutory.valuation import AMOUNTS, value_portfolio
from returns.jobs.parts import valuation as parts
from returns.jobs.parts.wording import counted, largest, money
from returns.loaders.office.load import Overrides, Purpose, load_office
from returns.loaders.sheets.reader import Reader
from returns.reports.report import Column, Findings, Headline, Report, Section
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_COLUMNS = {
    "count": Column("Number of policies", Style.COUNT),
    "benefit_amount": Column("Amount of benefits", Style.POUNDS),
    "premium_amount": Column("Office premiums a year", Style.POUNDS),
    "benefit_value": Column("Value of benefits", Style.POUNDS),
    "future_bonus_value": Column("Value of future bonus", Style.POUNDS),
    "expense_value": Column("Value of expenses", Style.POUNDS),
    "premium_value": Column("Value of premiums", Style.POUNDS),
    "negative_value_eliminated": Column("Negative values removed", Style.POUNDS),
    "guarantee_addition": Column("Raised to guaranteed values", Style.POUNDS),
    "reserve": Column("Reserve", Style.POUNDS),
    "reinsured_reserve": Column("Of which reinsured", Style.POUNDS),
}


def value_report(reader: Reader, overrides: Overrides) -> Report:
    progress.report("Reading the input")
    office = load_office(reader, Purpose.VALUATION, overrides)
    currency.use(reader.currency)
    reader.book.contents.clear()  # This run keeps no copy of its input.
    valued = value_portfolio(office.closing)
    classes = valued.groupby("class", observed=True)[["count", *AMOUNTS, "net_reserve"]].sum().reset_index()
    classes = classes.drop(columns="reinsured_addition")
    totals = classes.sum(numeric_only=True)
    shown = {name: column for name, column in _COLUMNS.items() if name == "reserve" or classes[name].any()}
    notes = ["Each policy's figures are in tables/policies.csv and, unless --no-listing was given, in the workbook."]
    summary = frame_table("By class", "Policy values by class", classes, ("class", "Class"), shown, "Total", notes)
    headlines = [
        Headline("Policies", totals["count"], Style.COUNT),
        Headline("Value of benefits", totals["benefit_value"]),
        Headline("Value of premiums", totals["premium_value"]),
        Headline("Reserve", totals["reserve"]),
    ]
    if totals["reinsured_reserve"]:
        headlines.append(Headline("Reserve after reinsurance", totals["net_reserve"]))
    return Report(
        command="value",
        title="Valuation of policies",
        subject=office.name,
        period=f"At {parts.long_date(office.closing.date)}" if office.closing.date else "",
        headlines=headlines,
        sections=[
            Section("Results", [summary]),
            parts.bases_section(office),
            parts.data_section([(office.closing, valued)], reader),
        ],
        tables={"policies": parts.policy_listing(valued), "classes": classes, **parts.left_out(office.closing)},
        checks=parts.valuation_checks(office, valued),
        warnings=[*map(str, reader.findings.warnings), *bonus_doubts(office.closing)],
        listings=["policies"],
        assumptions=parts.assumptions(office, reader),
        inputs=reader.book.hashes,
        findings=_findings(classes.set_index("class")),
    )


def _findings(classes: pd.DataFrame) -> Findings:
    totals = classes.sum()
    found = [f"The reserve for {counted(totals['count'], 'policy', 'policies')} is {money(totals['reserve'])}."]
    if totals["reinsured_reserve"]:
        found[0] += f" After reinsurance it is {money(totals['net_reserve'])}."
    if len(classes) > 1 and (chief := largest({str(name): each for name, each in classes["reserve"].items()})):
        found.append(f"The largest classes are {chief}.")
    if raised := totals["negative_value_eliminated"] + totals["guarantee_addition"]:
        found.append(f"It includes {money(raised)} for raising values to nil, or to those that are guaranteed.")
    return Findings(found, chart=parts.chart_by_class("Reserve by class", {"Reserve": classes["reserve"]}))
