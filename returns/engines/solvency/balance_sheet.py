"""Technical provisions by class, and each fund's balance sheet with its deferred tax."""

from collections.abc import Mapping
from dataclasses import astuple, replace

import pandas as pd

from returns.engines.solvency.basis import line_of
from returns.engines.solvency.counterparties import expected_default
from returns.engines.solvency.guarantees import Guarantees, shared_by
from returns.engines.solvency.position import Position
from returns.engines.solvency.results import BalanceSheet
from returns.model.accounts import SHAREHOLDERS, Account
from returns.model.office import may_vest
from returns.model.solvency.risks import Line
from returns.model.solvency.terms import CapitalKind


def class_table(position: Position, guarantees: Guarantees) -> pd.DataFrame:
    """As `Assessment.classes`, before the risk margin."""
    policies = position.year_end.portfolio.frame
    options = policies["with_profits"] | (policies["guaranteed_value"] > 0) | may_vest(policies)
    with_guarantees = set(policies["class"][options].unique())
    records = {}
    for name, value in position.liabilities.classes.items():
        product, time_value = position.year_end.products[name], guarantees.direct.get(name, 0.0)
        records[name] = {
            "description": product.description,
            "fund": product.fund,
            "line": line_of(product),
            "has_guarantees": name in with_guarantees,
            "best_estimate": value.best_estimate + time_value,
            "guaranteed": value.guaranteed,
            "discretionary": value.best_estimate - value.guaranteed + time_value,
            "time_value": time_value,
            "recoverable": value.recoverable + guarantees.ceded.get(name, 0.0),
            "guaranteed_recoverable": value.guaranteed_recoverable,
            "expected_default": expected_default(position, value),
            "capital_at_risk": value.capital_at_risk,
            "surrender_value": value.surrender_value,
            "shareholder_transfers": value.shareholder_transfers + guarantees.transfers.get(name, 0.0),
            "profit_in_future_premiums": max(value.profit_in_future_premiums, 0.0),
        }
    return pd.DataFrame.from_dict(records, orient="index").rename_axis("class")


def with_margins(classes: pd.DataFrame, position: Position, risk_margin: Mapping[str, float]) -> pd.DataFrame:
    """A fund's transitional deduction is shared in proportion to its classes' provisions."""
    classes = classes.assign(risk_margin=pd.Series(risk_margin), transitional=0.0)
    for fund, own in classes.groupby("fund"):
        provisions = {str(name): amount for name, amount in (own["best_estimate"] + own["risk_margin"]).items()}
        classes.loc[own.index, "transitional"] = pd.Series(
            shared_by(position.terms.funds[str(fund)].transitional, provisions)
        )
    return classes


def retained_discretionary(classes: pd.DataFrame) -> float:
    return float((classes["discretionary"] - (classes["recoverable"] - classes["guaranteed_recoverable"])).sum())


def _creditors(position: Position, fund: str) -> float:
    if position.books is None or (ledger := position.books.ledger) is None:
        return 0.0
    return float(ledger["amount"][(ledger["account"] == Account.CREDITORS) & (ledger["fund"] == fund)].sum())


def _profits_not_yet_taxed(position: Position, fund: str, own: pd.DataFrame, sheet: BalanceSheet) -> float:
    """The shareholders' transfers alongside bonuses or, with none, their share of the margins in the tax reserves."""
    if (own["line"] == Line.WITH_PROFITS).any():
        return float(own["shareholder_transfers"].sum())
    gains = position.untaxed_gains.get(fund, 0.0)
    if fund == SHAREHOLDERS:
        return gains
    reserves = sum(position.tax_reserves.get(name, 0.0) for name in own.index)
    margins = gains + reserves - (sheet.technical_provisions - sheet.recoverables)
    return float(position.given.office.funds[fund].shareholder_share * margins)


def balance_sheets(position: Position, classes: pd.DataFrame) -> dict[str, BalanceSheet]:
    """Subordinated debt is among the ledger's creditors: first the shareholders', and then a ring-fenced fund's."""
    assert position.holdings is not None
    terms, sheets = position.terms, {}
    debt = sum(item.amount for item in terms.capital if item.kind is CapitalKind.SUBORDINATED_DEBT)
    for fund in sorted(position.funds, key=lambda name: (name != SHAREHOLDERS, name not in position.ring_fenced)):
        own, creditors = classes[classes["fund"] == fund], _creditors(position, fund)
        subordinated = min(debt, creditors)
        debt -= subordinated
        sheet = BalanceSheet(
            investments=position.holdings["solvency_value"][position.holdings["fund"] == fund].sum(),
            recoverables=(own["recoverable"] - own["expected_default"]).sum(),
            best_estimate=own["best_estimate"].sum(),
            risk_margin=own["risk_margin"].sum(),
            transitional=own["transitional"].sum(),
            creditors=creditors - subordinated,
            subordinated_debt=subordinated,
            deferred_tax=0.0,
        )
        sheets[fund] = replace(sheet, deferred_tax=terms.tax_rate * _profits_not_yet_taxed(position, fund, own, sheet))
    return _within_justified_asset({fund: sheets[fund] for fund in position.funds}, terms.justified_tax_asset)


def _within_justified_asset(sheets: dict[str, BalanceSheet], justified: float) -> dict[str, BalanceSheet]:
    unjustified = -sum(sheet.deferred_tax for sheet in sheets.values()) - justified
    if unjustified <= 0:
        return sheets
    lost = shared_by(unjustified, {fund: -sheet.deferred_tax for fund, sheet in sheets.items()})
    return {fund: replace(sheet, deferred_tax=sheet.deferred_tax + lost[fund]) for fund, sheet in sheets.items()}


def whole(sheets: Mapping[str, BalanceSheet]) -> BalanceSheet:
    return BalanceSheet(*map(sum, zip(*map(astuple, sheets.values()), strict=True)))
