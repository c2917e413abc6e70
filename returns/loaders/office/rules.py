"""The rules in force on a date, and the sheet that overrides them."""

import datetime as dt
import tomllib
from typing import Any

from returns.loaders.sheets.columns import YES_NO, Column, Money, Rate, Sheet
from returns.loaders.sheets.rows import Rows
from returns.model.rules import Rules
from returns.resources import FORMS, REGIME

_SMALL = Rate(0, 0.24)

RULES = Sheet(
    "rules",
    "Overrides for the rules of the valuation date: each name in one column, and its value in the next.",
    (
        Column("yield_share", Rate(), "The most of the assets' yield that the valuation rate may take."),
        Column("consols_cap", YES_NO, "Whether the yield on equities and land is limited to that on Consols."),
        Column("reinvestment_ceiling", _SMALL, "The highest gross rate for money invested over three years ahead."),
        Column("reinvestment_follows_gilts", YES_NO, "Whether that limit also depends on the gilt yield."),
        Column("reinvestment_base", _SMALL, "The gilt yield up to which all of it counts."),
        Column("reinvestment_share", Rate(), "The share that counts of the gilt yield above that."),
        Column("zillmer_limit", _SMALL, "The highest Zillmer allowance."),
        Column("net_premium_for_non_profit", YES_NO, "Whether the net premium minimum binds non-profit business."),
        Column("miscellaneous_limit", Rate(), "The most of the net liability that may be miscellaneous."),
        Column("interest_shock", _SMALL, "The resilience test's rise and fall in yields."),
        Column("equity_fall", Rate(0, 0.95), "The resilience test's fall in equities."),
        Column("property_fall", Rate(0, 0.95), "The resilience test's fall in land."),
        Column("margin_of_reserves", _SMALL, "The first result's rate where the office bears investment risk."),
        Column("margin_of_linked_reserves", _SMALL, "Its rate for other linked business with charges capped."),
        Column("least_reserve_ratio", Rate(), "The least ratio of net to gross reserves that counts."),
        Column("margin_of_risk", Rate(0, 0.05), "The second result's rate on capital at risk."),
        Column("margin_of_risk_to_5_years", Rate(0, 0.05), "Its rate for term assurance of up to five years."),
        Column("margin_of_risk_to_3_years", Rate(0, 0.05), "Its rate for term assurance of up to three years."),
        Column("least_risk_ratio", Rate(), "The least ratio of net to gross capital at risk that counts."),
        Column("minimum_guarantee_fund", Money(), "The least guarantee fund, and so the least required margin."),
    ),
    settings=True,
)


def rules_on(date: dt.date, overrides: Rows | None = None) -> Rules:
    entries = tomllib.loads((FORMS / REGIME / "rules.toml").read_text("utf-8"))["rules"]
    values: dict[str, Any] = {}
    sources = {}
    for entry in entries:
        start, source = entry.pop("from"), entry.pop("source")
        for name, value in entry.items():
            if start <= date or name not in values:
                values[name], sources[name] = value, source
    for row, record in overrides.records() if overrides else ():
        for name, value in record.items():
            if value is not None and overrides:
                values[name], sources[name] = value, f"overridden in {overrides.origin(row, name)}"
    return Rules(**values, sources=sources)
