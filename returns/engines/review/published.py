"""A filing's amounts by their meaning, whatever the regime and the variant of each template.

Amounts are in whole currency. A part is None if its template is missing, or if a cell that it needs could not be read.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from returns.engines.review.published_parts import Assets, BalanceSheet, Effect, Funds, Minimum, Requirement
from returns.engines.solvency.mcr import McrBase
from returns.engines.solvency.own_funds import Tiers
from returns.model import filings
from returns.model.filings import Code, Filing
from returns.model.solvency.risks import Module

Part = TypeVar("Part")

TIER_COLUMNS = ("C0020", "C0030", "C0040", "C0050")
MODULE_ROWS = dict(zip(Module, ("R0010", "R0020", "R0030", "R0040", "R0050"), strict=True))
UK_MODULE_ROWS = dict(zip(Module, ("R0140", "R0180", "R0270", "R0320", "R0370"), strict=True))
UK_MARKET_ROWS = {
    "interest": "R0070", "equity": "R0080", "property": "R0090", "spread": "R0100", "concentration": "R0110",
    "currency": "R0120",
}  # fmt: skip
MARKET_ROWS = dict(zip(UK_MARKET_ROWS, ("R0100", "R0200", "R0300", "R0400", "R0500", "R0600"), strict=True))
TRANSITIONALS, VOLATILITY, MATCHING = "transitionals", "volatility adjustment", "matching adjustment"
_MEASURE_COLUMNS = {TRANSITIONALS: ("C0014", "C0030", "C0050"), VOLATILITY: ("C0070",), MATCHING: ("C0090",)}
STANDARD_FORMULA, UK_SCR, COMPOSITE = "S.25.01.21", "IR.25.04.21", "S.28.02.01"


@dataclass(frozen=True)
class Published:
    filing: Filing
    balance_sheet: BalanceSheet | None
    requirement: Requirement | None
    funds: Funds | None
    minimum: Minimum | None
    measures: Mapping[str, Effect] | None
    """By TRANSITIONALS, VOLATILITY and MATCHING, in the order in which they are taken away."""


def published(filing: Filing) -> Published:
    def part(subject: str, read: Callable[[_Cells], Part]) -> Part | None:
        if (template := filing.template(subject)) is None:
            return None
        try:
            return read(_Cells(filing, template))
        except _UnknownError:
            return None

    return Published(
        filing,
        part(filings.BALANCE_SHEET, _balance_sheet),
        part(filings.SCR, _requirement),
        part(filings.OWN_FUNDS, _funds),
        part(filings.MCR, _minimum),
        part(filings.MEASURES, _measures),
    )


class _UnknownError(Exception):
    pass


@dataclass(frozen=True)
class _Cells:
    filing: Filing
    template: str

    def sum(self, column: str, *rows: str) -> float:
        codes = [Code(self.template, row, column) for row in rows]
        if any(map(self.filing.is_unread, codes)):
            raise _UnknownError
        return sum(map(self.filing.amount, codes))

    def needed(self, column: str, row: str) -> float:
        """A figure that no insurer has as nil."""
        if not (amount := self.sum(column, row)):
            raise _UnknownError
        return amount

    def tiers(self, *rows: str) -> Tiers:
        return Tiers(*(self.sum(column, *rows) for column in TIER_COLUMNS))


def _balance_sheet(cells: _Cells) -> BalanceSheet:
    def rows(*codes: str) -> float:
        return cells.sum("C0010", *codes)

    is_uk = cells.template.startswith("IR")
    return BalanceSheet(
        assets=Assets(
            government_bonds=rows("R0140"),
            other_bonds=rows("R0130") - rows("R0140"),
            equities=rows("R0100"),
            participations=rows("R0090"),
            property=rows("R0060", "R0080"),
            pooled_funds=rows("R0180"),
            loans=rows("R0230"),
            cash=rows("R0200", "R0410"),
            linked=rows("R0220"),
            recoverables=rows("R0270"),
            total=cells.needed("C0010", "R0500"),
        ),
        provisions=rows("R0505") if is_uk else rows("R0510", "R0600", "R0690"),
        linked_provisions=None if is_uk else rows("R0690"),
        risk_margin=rows("R0552") if is_uk else rows("R0550", "R0590", "R0640", "R0680", "R0720"),
        deferred_tax_asset=rows("R0040"),
        deferred_tax_liability=rows("R0780"),
        subordinated_debt=rows("R0850"),
        excess_of_assets=rows("R1000"),
    )


def _requirement(cells: _Cells) -> Requirement:
    if cells.template == UK_SCR:
        return _uk_requirement(cells)
    total, add_on = cells.needed("C0100", "R0220"), cells.sum("C0100", "R0210")
    if cells.template != STANDARD_FORMULA:
        # What is absorbed is only for information here, and is printed with either sign.
        by_provisions, by_tax = (-abs(cells.sum("C0100", row)) for row in ("R0300", "R0310"))
        return Requirement(total, add_on, by_provisions, by_tax, is_internal_model=True)
    market = cells.filing.template(filings.MARKET_RISK)
    charges = {name: _Cells(cells.filing, market).sum("C0080", row) for name, row in MARKET_ROWS.items() if market}
    return Requirement(
        total=total,
        add_on=add_on,
        absorbed_by_provisions=cells.sum("C0100", "R0140"),
        absorbed_by_tax=cells.sum("C0100", "R0150"),
        modules={module: cells.sum("C0110", row) for module, row in MODULE_ROWS.items()},
        market=charges,
        intangibles=cells.sum("C0110", "R0070"),
        basic=cells.sum("C0110", "R0100"),
        operational=cells.sum("C0100", "R0130"),
        is_ring_fenced=bool(cells.sum("C0100", "R0420", "R0430")),
    )


def _uk_requirement(cells: _Cells) -> Requirement:
    def rows(*codes: str) -> float:
        return cells.sum("C0010", *codes)

    return Requirement(
        total=cells.needed("C0010", "R0480"),
        add_on=rows("R0472", "R0474"),
        absorbed_by_provisions=rows("R0440"),
        absorbed_by_tax=rows("R0450"),
        modules={module: rows(row) for module, row in UK_MODULE_ROWS.items()},
        market={name: rows(row) for name, row in UK_MARKET_ROWS.items()},
        intangibles=rows("R0400"),
        basic=rows("R0438") - rows("R0430"),
        operational=rows("R0430"),
        is_net=True,
        is_ring_fenced=bool(rows("R0455")),
    )


def _funds(cells: _Cells) -> Funds:
    return Funds(
        basic=cells.tiers("R0290"),
        ancillary=cells.tiers("R0400"),
        subordinated=cells.tiers("R0050", "R0140"),
        eligible=cells.tiers("R0540"),
        eligible_for_scr=cells.needed("C0010", "R0540"),
        eligible_for_mcr=cells.sum("C0010", "R0550"),
        scr=cells.needed("C0010", "R0580"),
        mcr=cells.sum("C0010", "R0600"),
        ring_fenced_deduction=cells.sum("C0060", "R0740"),
        foreseeable_dividends=cells.sum("C0060", "R0720"),
        profit_in_future_premiums=cells.sum("C0060", "R0790"),
    )


def _minimum(cells: _Cells) -> Minimum:
    if cells.template == COMPOSITE:
        estimates, at_risk, overall = ["C0090", "C0110"], ["C0100", "C0120"], "C0130"
    else:
        estimates, at_risk, overall = ["C0050"], ["C0060"], "C0070"
    lines = (sum(cells.sum(column, row) for column in estimates) for row in ("R0210", "R0220", "R0230", "R0240"))
    return Minimum(
        base=McrBase(*[*lines, sum(cells.sum(column, "R0250") for column in at_risk)]),
        linear=cells.needed(overall, "R0300"),
        absolute_floor=cells.sum(overall, "R0350"),
        total=cells.needed(overall, "R0400"),
    )


def _measures(cells: _Cells) -> dict[str, Effect]:
    rows = ("R0010", "R0020", "R0050", "R0090", "R0100", "R0110")
    return {
        measure: Effect(*(sum(cells.sum(column, row) for column in columns) for row in rows))
        for measure, columns in _MEASURE_COLUMNS.items()
    }
