"""What is shown of an office that has only one date: its balance sheet, and its groups."""

import pandas as pd

from returns.engines.ifrs17.office.results import OfficeYear
from returns.engines.ifrs17.values import liability
from returns.jobs.ifrs17 import overview
from returns.jobs.ifrs17.office_workings import balance_sheet
from returns.jobs.parts.projection import in_unit, money_style
from returns.jobs.parts.wording import money
from returns.reports.report import Chart, ChartKind, Findings, Headline, Section
from returns.reports.styles import Style

_AMOUNTS = ["pv", "risk_adjustment", "csm", "loss_component", "incurred_claims", "liability"]
_RESULTS = ("revenue", "service_expenses", "service_result", "finance_expense", "finance_in_oci")


def groups_table(year: OfficeYear) -> pd.DataFrame:
    records = []
    for name, each in year.carried.items():
        group, owed = each.group, liability(each.group, each.standing)
        about = (name, year.year, "year end", "held" if group.held else "issued", group.portfolio, str(group.model))
        amounts = (owed.pv, owed.risk_adjustment, owed.csm, owed.loss_component, owed.incurred_claims, owed.total)
        records.append((*about, *amounts))
    columns = ["group", "year", "at", "contracts", "portfolio", "model", *_AMOUNTS]
    return pd.DataFrame(records, columns=columns).astype(dict.fromkeys(_AMOUNTS, float))


def _style(groups: pd.DataFrame) -> Style:
    return money_style(groups[["pv", "csm"]] / 10)


def _issued(groups: pd.DataFrame) -> "pd.Series[float]":
    return groups[groups["contracts"] == "issued"][_AMOUNTS].sum()


def headlines(year: OfficeYear, groups: pd.DataFrame) -> list[Headline]:
    issued, style = _issued(groups), _style(groups)
    captions = {
        "pv": "Present value of cash flows",
        "risk_adjustment": "Risk adjustment",
        "csm": "Contractual service margin",
    }
    found = [Headline(caption, issued[name], style, "Before reinsurance") for name, caption in captions.items()]
    found.append(Headline("Liability for contracts", groups["liability"].sum(), style, "Net of assets for contracts"))
    return [*found, Headline("Equity", year.equity, style)] if year.has_assets else found


def findings(year: OfficeYear, groups: pd.DataFrame) -> Findings:
    issued, (unit, divisor) = _issued(groups), in_unit(_style(groups))
    found = [
        f"Insurance contracts issued are carried at {money(issued['liability'])}. Of that, {money(issued['csm'])} is "
        f"profit not yet earned, the contractual service margin (CSM), and {money(issued['risk_adjustment'])} is for "
        "risk."
    ]
    found.append(f"Equity is {money(year.equity)}." if year.has_assets else "With no assets given, there is no equity.")
    bars = {"Present value": "pv", "Risk adjustment": "risk_adjustment", "CSM": "csm", "Liability": "liability"}
    series = {"Liability": [issued[name] / divisor for name in bars.values()]}
    return Findings(found, chart=Chart("Contracts issued", ChartKind.WATERFALL, "", unit, list(bars), series))


def sections(year: OfficeYear, groups: pd.DataFrame) -> list[Section]:
    style = _style(groups)
    by_group = overview.by_group(groups.assign(**dict.fromkeys(_RESULTS, 0.0)), year.year, style)
    first = Section("The balance sheet", [overview.TERMS, balance_sheet(year, style)])
    return [first, by_group] if by_group.blocks else [first]
