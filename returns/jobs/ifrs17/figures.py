"""The records from which the forms are filled: this year's, and last year's for the comparatives."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from returns.engines.ifrs17.disclosures import ByComponent, ByCoverage, Disclosed
from returns.model.ifrs17.groups import Group, Transition
from returns.model.ifrs17.measured import Measured
from returns.model.ifrs17.years import Item, Line

Record = dict[str, Any]
_CHARGES = (Line.OTHER_EXPENSES, Line.ESTATE_RISE, Line.TAX)


def side(group: Group) -> str:
    return "held" if group.held else "issued"


def income(year: Measured) -> dict[str, float]:
    """The group's lines of the income statement, each as it adds to profit."""
    if year.group.held:
        lines = ("reinsurance premiums", "reinsurance recoveries", "reinsurance finance", "reinsurance finance in OCI")
    else:
        lines = ("revenue", "service expenses", "finance", "finance in OCI")
    amounts = (year.revenue, -year.service_expenses, -year.finance.in_profit, -year.finance.in_oci)
    return dict(zip(lines, amounts, strict=True))


def as_income(item: Item) -> float:
    return -item.amount if item.line in _CHARGES else item.amount


def form_figures(disclosed: Sequence[Disclosed], items: Sequence[Item], year: int) -> dict[str, pd.DataFrame]:
    tables: dict[str, list[Record]] = defaultdict(list)
    for period, number in (("this", year), ("last", year - 1)):
        of_year = [each for each in disclosed if each.measured.year == number]
        for table, record in (*_of_groups(of_year), *_of_entity(items, number, has_income=bool(of_year))):
            tables[table].append(record | {"period": period})
    if not any(each.measured.year == year - 1 for each in disclosed):
        # The opening balances stand in for last year's closing ones.
        this_year = [record for record in tables["coverage"] if record["line"] == "opening"]
        tables["balances"] += [_balance(record) | {"period": "last"} for record in this_year]
    return {name: pd.DataFrame(records) for name, records in tables.items()}


def _balance(record: Record) -> Record:
    """On the balance sheet, assets and liabilities are both positive."""
    total = sum(record[column] for column in ByCoverage._fields)
    return record | {"amount": -total if record["position"] == "asset" else total}


def _positions(years: Sequence[Measured]) -> dict[tuple[str, bool, str], str]:
    """Whether each portfolio is an asset or a liability, at opening and at closing (paragraph 78)."""
    totals: dict[tuple[str, bool, str], float] = defaultdict(float)
    for year in years:
        totals[year.group.portfolio, year.group.held, "opening"] += year.opening.total
        totals[year.group.portfolio, year.group.held, "closing"] += year.closing.total
    return {key: "asset" if total < 0 else "liability" for key, total in totals.items()}


def _of_groups(disclosed: Sequence[Disclosed]) -> Iterator[tuple[str, Record]]:
    positions = _positions([each.measured for each in disclosed])
    for each in disclosed:
        year, group = each.measured, each.measured.group
        about = {"label": group.name, "origin": year.origin, "contracts": side(group), "transition": group.transition}
        reconciliations: dict[str, Mapping[str, ByCoverage | ByComponent]]
        reconciliations = {"coverage": each.coverage, "components": each.components}
        for table, lines in reconciliations.items():
            for line, amounts in lines.items():
                position = positions.get((group.portfolio, group.held, line), "")
                record = about | {"line": line, "position": position} | amounts._asdict()
                yield table, record
                if (table, line) == ("coverage", "closing"):
                    yield "balances", _balance(record)
        about["onerous"] = "yes" if year.new.loss * (-1 if group.held else 1) > 0 else "no"
        listed = {"income": income(year), "revenue": each.revenue, "new": each.new_contracts}
        for table, amounts_by_line in (listed | {"run_off": each.csm_run_off}).items():
            for line, amount in amounts_by_line.items():
                yield table, about | {"line": line, "amount": amount}
        yield side(group), about
        if group.transition is not Transition.NONE:
            yield f"{side(group)}_in_transition", about


def _of_entity(items: Sequence[Item], year: int, has_income: bool) -> Iterator[tuple[str, Record]]:
    for item in items:
        if item.year == year:
            record = {"label": item.label, "origin": item.origin, "line": item.line.value, "amount": as_income(item)}
            if item.line in (Line.ASSETS, Line.OTHER_LIABILITIES, Line.ESTATE):
                yield "entity", record
            elif has_income:
                yield "income", record
            if item.line is Line.ASSETS:
                yield "assets", record
