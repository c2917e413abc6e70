"""Every group and year, as data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from returns.engines.ifrs17.disclosures import Disclosed
from returns.jobs.ifrs17.figures import Record, as_income, income, side
from returns.model.ifrs17.groups import Group
from returns.model.ifrs17.measured import Liability, Measured
from returns.model.ifrs17.years import Item, Line

_RESULTS = ("revenue", "service_expenses", "finance_expense", "profit", "service_result", "investment_income",
            "other_expenses", "finance_in_oci")  # fmt: skip
_FIRST = ["group", "year", "pv", "risk_adjustment", "csm", "loss_component", *_RESULTS]
_SERVICE = ["revenue", "service expenses", "reinsurance premiums", "reinsurance recoveries"]
_FINANCIAL = [Line.INVESTMENT_RETURN, "finance", "reinsurance finance"]
_OTHER = [Line.OTHER_INCOME, Line.OTHER_EXPENSES, Line.ESTATE_RISE, Line.TAX]
_OCI = [Line.INVESTMENT_OCI, "finance in OCI", "reinsurance finance in OCI"]


def groups_table(measured: Sequence[Measured]) -> pd.DataFrame:
    """Year 0 has a group's balances at recognition, or at opening. A loss at recognition is in its first year."""
    records, seen = [], set()
    for year in measured:
        if year.group.name not in seen:
            seen.add(year.group.name)
            new = year.new
            start = Liability(new.pv, new.risk_adjustment, new.csm, new.loss) if year.is_first else year.opening
            at = "recognition" if year.is_first else "opening"
            records.append(_balances(year.group, 0, at, start) | dict.fromkeys(_RESULTS, 0.0))
        records.append(_balances(year.group, year.year, "year end", year.closing) | _results(year))
    frame = pd.DataFrame(records)
    frame[frame.select_dtypes(float).columns] += 0.0  # A nil is never written as -0.0.
    return frame[[*_FIRST, *(name for name in frame if name not in _FIRST)]]


def _balances(group: Group, year: int, at: str, balances: Liability) -> Record:
    return {
        "group": group.name,
        "year": year,
        **vars(balances),
        "fulfilment": balances.fulfilment,
        "liability": balances.total,
        "liability_less_loss": balances.total - balances.loss_component,
        "at": at,
        "contracts": side(group),
        "portfolio": group.portfolio,
        "cohort": group.cohort,
        "profitability": str(group.profitability or ""),
        "model": str(group.model),
        "transition": str(group.transition),
    }


def _results(year: Measured) -> Record:
    return {
        "revenue": year.revenue,
        "service_expenses": year.service_expenses,
        "finance_expense": year.finance.in_profit,
        "profit": year.profit,
        "service_result": year.service_result,
        "investment_income": year.investment_income,
        "other_expenses": year.other_expenses,
        "finance_in_oci": year.finance.in_oci,
    }


def movements_table(measured: Sequence[Measured]) -> pd.DataFrame:
    return pd.DataFrame(map(_movements, measured))


def _movements(year: Measured) -> Record:
    new, finance = year.new, year.finance
    record = {"group": year.group.name, "year": year.year}
    record |= {f"new_{name}": amount for name, amount in vars(new).items() if name != "time"}
    record |= {"new_outflows": new.outgo + new.acquisition}
    record |= {f"finance_{name}": amount for name, amount in vars(finance).items()}
    record |= {"finance_on_cash_flows": finance.on_cash_flows}
    record |= {f"future_{name}": amount for name, amount in vars(year.future).items()}
    record |= {"finance_and_future_cash_flows": finance.on_cash_flows + year.future.cash_flows}
    record |= vars(year.service) | {"experience": year.service.incurred - year.service.expected}
    return record | {f"cash_{name}": amount for name, amount in vars(year.cash).items()}


def disclosures_table(disclosed: Sequence[Disclosed]) -> pd.DataFrame:
    """The totals of all groups, for every year."""
    totals: dict[tuple[int, str, int, str, str], float] = defaultdict(float)
    for each in sorted(disclosed, key=lambda each: (each.measured.year, each.measured.group.held)):
        year, contracts = each.measured.year, side(each.measured.group)
        for paragraph, line, column, amount in _cells(each):
            totals[year, contracts, paragraph, line, column] += amount
    records = [(*key, amount) for key, amount in totals.items()]
    return pd.DataFrame(records, columns=["year", "contracts", "paragraph", "line", "column", "amount"])


def _cells(each: Disclosed) -> Iterator[tuple[int, str, str, float]]:
    for paragraph, lines in ((100, each.coverage), (101, each.components)):
        for line, amounts in lines.items():
            for column, amount in zip(amounts._fields, amounts, strict=True):
                yield paragraph, line, column, amount
    for paragraph, listed in ((106, each.revenue), (107, each.new_contracts), (109, each.csm_run_off)):
        for line, amount in listed.items():
            yield paragraph, line, "total", amount


def income_table(measured: Sequence[Measured], items: Sequence[Item]) -> pd.DataFrame:
    """The entity's income statement in brief, for every year. Expenses are positive."""
    entries = [(year.year, line, amount) for year in measured for line, amount in income(year).items()]
    years = {year.year for year in measured}
    entries += [(item.year, item.line.value, as_income(item)) for item in items if item.year in years]
    frame = pd.DataFrame(entries, columns=["year", "line", "amount"])
    lines = frame.groupby(["year", "line"])["amount"].sum().unstack().fillna(0.0)
    lines = lines.reindex(columns=list(map(str, (*_SERVICE, *_FINANCIAL, *_OTHER, *_OCI))), fill_value=0.0)
    closing = pd.DataFrame([(y.year, y.closing.csm, y.closing.total) for y in measured], columns=["year", "csm", "net"])
    balances = closing.groupby("year").sum()
    columns = {
        "revenue": lines["revenue"],
        "service_expenses": -lines["service expenses"],
        "reinsurance_premiums": -lines["reinsurance premiums"],
        "reinsurance_recoveries": lines["reinsurance recoveries"],
        "reinsurance_result": lines["reinsurance premiums"] + lines["reinsurance recoveries"],
        "service_result": lines[_SERVICE].sum(axis=1),
        "investment_return": lines[Line.INVESTMENT_RETURN.value],
        "finance_expense": -lines["finance"] - lines["reinsurance finance"],
        "other_and_tax": -lines[_OTHER].sum(axis=1),
        "profit": lines[[*_SERVICE, *_FINANCIAL, *_OTHER]].sum(axis=1),
        "oci": lines[_OCI].sum(axis=1),
        "csm": balances["csm"],
        "liability": balances["net"],
    }
    return (pd.DataFrame(columns) + 0.0).reset_index()
