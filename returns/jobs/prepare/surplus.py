"""The analysis of surplus as a part of the return: its table, and the check on what it leaves unexplained."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from returns.checks import Check, condensed
from returns.engines.statutory.surplus_analysis import (
    FundYear,
    annuities_due,
    annuities_paid,
    annuity_tolerance,
    sources,
    tolerance,
)
from returns.reports.form_filler import Form
from returns.reports.forms import Forms
from returns.reports.report import Cell, Column, Row, RowKind, Section, Table, Term
from returns.reports.styles import Style
from returns.reports.tables import calculated, summed

_NOTE = (
    "Each source sets the books against what the opening basis expected, policy by policy and after reinsurance. "
    "What is left unexplained includes any difference between the premiums due and those in the ledger, and any "
    "change in a policy that is not accounted for."
)


@dataclass(frozen=True)
class SurplusReport:
    """`limit` is the office's own tolerance, for each fund."""

    years: Mapping[str, FundYear]
    forms: Forms
    limit: float | None

    def _form_58(self, fund: str) -> Form | None:
        return self.forms.form("58", next((part for part in self.forms.parts("58") if part.value == fund), None))

    @cached_property
    def amounts(self) -> pd.DataFrame:
        """By source, for each fund."""
        return pd.DataFrame({fund: sources(year) for fund, year in self.years.items()})

    @cached_property
    def _table(self) -> Table:
        """The whole office, and then each fund if there are several."""
        amounts = self.amounts
        columns = [("This year", amounts.sum(axis=1), self.forms.form("58"))]
        if len(self.years) > 1:
            columns += [(fund, amounts[fund], self._form_58(fund)) for fund in self.years]
        shown = amounts.index[(amounts.abs() >= 0.005).any(axis=1)]
        rows = [Row(name, [Cell(float(own[name])) for _, own, _ in columns]) for name in shown]
        explained, left, arising = [], [], []
        for column, (_, _, form) in enumerate(columns):
            explained.append(summed((Term(1, row, column) for row in range(len(rows))), [row.cells for row in rows]))
            arising.append(calculated("[0]", [form.find("35", 1) if form else None]))
            terms = [(Term(1, len(rows) + 2, column), arising[-1]), (Term(1, len(rows), column), explained[-1])]
            left.append(calculated("[0] - [1]", list(terms)))
        rows += [
            Row("Explained", explained, kind=RowKind.SUBTOTAL),
            Row("Left unexplained", left),
            Row("Surplus arising in the year (Form 58, line 35)", arising, kind=RowKind.TOTAL),
        ]
        headings = [Column(caption, Style.THOUSANDS) for caption, _, _ in columns]
        return Table("Surplus", "Surplus arising, by source", "Source", headings, rows, notes=[_NOTE])

    def _figures(self, fund: str) -> list[tuple[str, float]]:
        column = list(self.years).index(fund) + 1 if len(self.years) > 1 else 0
        return self._column(column)

    def _column(self, column: int) -> list[tuple[str, float]]:
        values = ((row.caption, row.cells[column].value) for row in self._table.rows)
        return [(caption, value if isinstance(value, float) else 0.0) for caption, value in values]

    def section(self) -> Section:
        return Section("Analysis of surplus", [self._table])

    def tables(self) -> dict[str, pd.DataFrame]:
        by_fund = [(fund, *figure) for fund in self.years for figure in self._figures(fund)]
        return {
            "surplus_analysis": pd.DataFrame(self._column(0), columns=["source", "amount"]),
            "surplus_by_fund": pd.DataFrame(by_fund, columns=["fund", "source", "amount"]),
        }

    def checks(self) -> list[Check]:
        return [*self._unexplained(), *self._annuities()]

    def _annuities(self) -> list[Check]:
        name, description, checks = "annuities.paid", "The annuities paid are those due on the policies", []
        for fund, year in self.years.items():
            due, paid = annuities_due(year), annuities_paid(year)
            allowed = max(annuity_tolerance(year), self.limit or 0)
            if due or paid:
                checks.append(Check(name, f"{description}: {fund}", "Due", due, "Paid", paid, allowed))
        return condensed(checks, name, f"{description} in each fund")

    def _unexplained(self) -> list[Check]:
        name, description, checks = "surplus.unexplained", "The sources of surplus explain the surplus arising", []
        for fund, year in self.years.items():
            (_, explained), _, (_, arising) = self._figures(fund)[-3:]
            allowed = tolerance(year) if self.limit is None else self.limit
            checks.append(Check(name, f"{description}: {fund}", "Explained", explained, "Form 58", arising, allowed))
        return condensed(checks, name, f"{description} in each fund")
