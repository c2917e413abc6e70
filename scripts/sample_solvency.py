"""The sample office's sheets for `solvency`, and the holdings within each line of its asset register."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sample_policies import CLOSING, OPENING

from returns.model.accounts import DIVERSIFIED, UNRATED, AssetKind, Item, Treatment
from returns.model.vocabulary import PolicyType

_CURVE_NAME = "Illustrative sterling: made up, and not the PRA's"
_LAST_LIQUID_POINT = 50
SETTINGS = {
    "regime": "uk", "last_liquid_point": _LAST_LIQUID_POINT, "ultimate_forward_rate": 0.033,
    "symmetric_adjustment": 0.02, "tax_rate": 0.25, "absolute_floor": 3_500_000, "scenarios": 1000,
    "interest_volatility": 0.008, "mean_reversion": 0.05, "equity_volatility": 0.18, "property_volatility": 0.12,
    "equity_interest_correlation": -0.1, "equity_property_correlation": 0.5, "bonus_response": 0.4,
}  # fmt: skip
CLASSES = [
    *({"class": name, "asset_share_paid": 1.0} for name in ("WP-END", "WP-WL", "WP-WLL", "WP-DEF")),
    {"class": "UL-PEN", "future_premiums": "no"},
]
CAPITAL = [
    {"item": "Ordinary shares", "kind": "ordinary shares", "tier": "1", "amount": 2_000_000},
    {"item": "Subordinated notes 2040", "kind": "subordinated debt", "tier": "2", "amount": 120_000},
]
REINSURERS = {"First Specimen Re (fictional)": "AA", "Second Specimen Re (fictional)": "A"}


class Part(NamedTuple):
    """A holding, with its per cent of a line of the register. In its name, {} is the line's."""

    share: float
    asset: str
    solvency_class: Treatment | None = None
    rating: str | None = None
    issuer: str | None = None
    currency: str = "GBP"
    duration: float | None = None


def _of(company: str, share: float, holding: str, treatment: Treatment, rating: str) -> Part:
    return Part(share, f"Specimen {company} {holding}", treatment, rating, f"Specimen {company} (fictional)")


def _various(share: float, asset: str, treatment: Treatment, currency: str = "GBP", rating: str | None = None) -> Part:
    return Part(share, asset, treatment, rating, DIVERSIFIED, currency)


_BOND, _LISTED = Treatment.CORPORATE_BOND, Treatment.EQUITY_TYPE_1
# With no class, gilts are exempt or not as the regime has it.
_GILT = Part(100, "{}", None, "AA", "HM Treasury")
_CURRENT_ACCOUNT = _of("Clearing Bank", 100, "current account", Treatment.CASH, "A")
_PARTS = {
    "Debentures 5.5% 2032": (
        _of("Building Society", 20, "covered 5.5% 2032", Treatment.COVERED_BOND, "AAA"),
        _of("Telecom", 12, "5.5% 2032", _BOND, "BBB"),
        _of("Stores", 5, "5.5% 2032", _BOND, "BB"),
        _various(63, "Other debentures 5.5% 2032", _BOND, rating="A"),
    ),
    "Debentures 5% 2043": (
        _of("Water", 22, "5% 2043", _BOND, "A"),
        _of("Housing", 14, "5% 2043", _BOND, "AA"),
        _various(40, "Other debentures 5% 2043, rated A", _BOND, rating="A"),
        _various(24, "Other debentures 5% 2043, rated BBB", _BOND, rating="BBB"),
    ),
    "UK shares": (
        _of("Energy", 9, "shares", _LISTED, "AA"),
        _of("Medicines", 8, "shares", _LISTED, "A"),
        _of("Telecom", 5, "shares", _LISTED, "BBB"),
        _various(74, "Other UK shares", _LISTED),
        _of("Ventures", 4, "unlisted shares", Treatment.UNLISTED_EQUITY, UNRATED),
    ),
    "Overseas shares": (
        _various(55, "American shares", _LISTED, "USD"),
        _various(25, "European shares", _LISTED, "EUR"),
        _various(12, "Japanese shares", _LISTED, "JPY"),
        _various(8, "Indian shares", Treatment.EQUITY_TYPE_2, "INR"),
    ),
    "Offices and shops": (
        Part(45, "Let offices", Treatment.PROPERTY),
        Part(40, "Retail park", Treatment.PROPERTY),
        Part(15, "Head office", Treatment.OWN_USE_PROPERTY),
    ),
    "Loans on policies": (Part(100, "{}", Treatment.POLICY_LOAN, duration=4),),
    "Bank deposits": (
        _CURRENT_ACCOUNT._replace(share=45),
        _of("Trust Bank", 35, "call account", Treatment.CASH, "AA"),
        _of("Building Society", 20, "six-month deposit", Treatment.TERM_DEPOSIT, "A")._replace(duration=0.5),
    ),
    "Debtors": (
        Part(70, "Premiums due", Treatment.INSURANCE_RECEIVABLE),
        Part(5, "Overdue from brokers", Treatment.OVERDUE),
        Part(25, "Other debtors", Treatment.TRADE_RECEIVABLE),
    ),
    "Computers and software": (Part(100, "{}", Treatment.NIL),),
}
_LINKED_PARTS: dict[str, tuple[Part, ...]] = {
    AssetKind.EQUITIES: (
        _various(65, "{}, UK", _LISTED),
        _various(25, "{}, American", _LISTED, "USD"),
        _various(10, "{}, European", _LISTED, "EUR"),
    ),
    AssetKind.GOVERNMENT: (_GILT._replace(duration=9),),
    AssetKind.DEPOSITS: (_CURRENT_ACCOUNT._replace(asset="{}"),),
}
_AMOUNTS = ("market_value", "inadmissible", "income", "nominal")


def in_detail(register: pd.DataFrame) -> pd.DataFrame:
    """Each line's holdings add up to it, and have its yield."""
    records: list[dict[Any, Any]] = []
    for line in register.to_dict("records"):
        parts = _LINKED_PARTS[line["kind"]] if pd.notna(line["linked_fund"]) else _PARTS.get(line["asset"], (_GILT,))
        so_far = np.cumsum([0, *(part.share for part in parts)]) / 100
        assert so_far[-1] == 1, line["asset"]
        amounts = {name: np.diff(np.round(line[name] * so_far, 2)).round(2) for name in _AMOUNTS}
        for at, part in enumerate(parts):
            own = {name: each[at] for name, each in amounts.items()}
            records.append(line | part._asdict() | own | {"asset": part.asset.format(line["asset"])})
    return pd.DataFrame(records).drop(columns="share")


def curve(date: pd.Timestamp, lower_by: float) -> pd.DataFrame:
    """A Nelson-Siegel curve that runs a little under the yields of the office's gilts."""
    maturity = np.arange(1, _LAST_LIQUID_POINT + 1)
    rate = 0.0495 - lower_by - 0.0135 * (1 - np.exp(-maturity / 5)) / (maturity / 5)
    return pd.DataFrame(
        {"maturity": maturity, "rate": rate.round(5), "curve": _CURVE_NAME, "date": date, "currency": "GBP"}
    )


def sheets(office: dict[str, pd.DataFrame], rise_in_yields: float) -> dict[str, pd.DataFrame]:
    """Those to add to the office's, or to put in their place."""
    products, analysis = office["products"], office["analysis"]
    linked = analysis[analysis["class"].isin(products["class"][products["type"] == PolicyType.UNIT_LINKED])]
    expenses = linked["amount"][linked["item"].isin([Item.ACQUISITION_EXPENSES, Item.MAINTENANCE_EXPENSES])]
    return {
        "assets": in_detail(office["assets"]),
        "opening_assets": in_detail(office["opening_assets"]),
        "solvency": pd.DataFrame([SETTINGS | {"linked_expenses": round(expenses.sum(), 2)}]),
        "curve": curve(CLOSING, 0.0),
        "opening_curve": curve(OPENING, rise_in_yields),
        "solvency_classes": pd.DataFrame(CLASSES),
        "capital": pd.DataFrame(CAPITAL),
        "reinsurers": pd.DataFrame(REINSURERS.items(), columns=["reinsurer", "rating"]),
    }
