"""The asset register."""

import datetime as dt
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from returns.actuarial.assets import asset_figures
from returns.loaders.office.solvency_register import REGISTER_COLUMNS, check_solvency_columns
from returns.loaders.sheets.columns import Choice, Column, Date, Money, Rate, Sheet, Text, Yearly
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import SHAREHOLDERS, STOCK, AssetKind

FUND = Column("fund", Text(), f'A row of the funds sheet, or "{SHAREHOLDERS}". It may be blank if there is one fund.')
_KIND = Choice.of(
    AssetKind,
    {"gilts": "government stock", "gilt": "government stock", "bonds": "other fixed interest", "equity": "equities",
     "shares": "equities", "property": "land", "mortgages": "loans", "cash": "deposits", "debtors": "other",
     "index-linked": "index-linked stock", "index-linked gilts": "index-linked stock"},
)  # fmt: skip

REGISTER = Sheet(
    "assets",
    "The asset register at the valuation date, one row a holding.",
    (
        Column("asset", Text(), "The holding's name.", True, synonyms=("name", "holding", "description")),
        Column("kind", _KIND, "The kind of asset.", True, synonyms=("category", "asset class", "type")),
        FUND,
        Column("linked_fund", Text(), "The linked fund that it belongs to, if any."),
        Column("market_value", Money(), "With any accrued interest.", True, synonyms=("value", "MV")),
        Column("inadmissible", Money(), "The part of the market value that may not be counted.", default=0),
        Column("income", Yearly(), "Expected next year, before tax. For stock, the coupons if blank."),
        Column(
            "nominal",
            Money(),
            "For stock, the amount redeemed; if index-linked, at today's prices.",
            synonyms=("par", "face value"),
        ),
        Column("coupon", Rate(0, 0.24), "For stock, the rate a year, paid half-yearly."),
        Column("redemption_date", Date(), "For stock; blank if undated.", synonyms=("maturity date",)),
        *REGISTER_COLUMNS,
    ),
    ("asset register", "investments"),
)
OPENING_REGISTER = replace(
    REGISTER, name="opening_assets", help="The asset register at the opening date; columns as for assets.", synonyms=()
)
_FOR_SOLVENCY = frozenset(column.name for column in REGISTER_COLUMNS)
ASSETS, OPENING_ASSETS = (replace(sheet, passed_over=_FOR_SOLVENCY) for sheet in (REGISTER, OPENING_REGISTER))
"""As every command but `solvency` reads them."""


def refer_to_fund(rows: Rows, funds: Collection[str]) -> None:
    """A blank is the only long-term fund, where there is just one."""
    if len(funds) == 1:
        rows.frame["fund"] = rows["fund"].mask(~rows.filled["fund"], next(iter(funds)))
    else:
        rows.require(rows["fund"].isna(), "fund", f"Choose from: {', '.join([*funds, SHAREHOLDERS])}.")
    rows.refer("fund", [*funds, SHAREHOLDERS], "funds")


def load_assets(
    rows: Rows, funds: Collection[str], linked_funds: Collection[str], date: dt.date | None
) -> pd.DataFrame:
    refer_to_fund(rows, funds)
    if not linked_funds:
        rows.reject(rows.filled["linked_fund"], "linked_fund", "there is no sheet units to list this fund. Add one.")
    rows.refer("linked_fund", linked_funds, "units")
    fixed = rows["kind"].isin(STOCK).to_numpy()
    yielding = fixed & ~rows.filled["linked_fund"] & (rows["fund"] != SHAREHOLDERS).to_numpy()
    for column in ("nominal", "coupon"):
        rows.require(yielding, column, "The redemption yield needs it.")
    for column in ("nominal", "coupon", "redemption_date"):
        message = "only fixed interest and index-linked stock have this. Remove it, or correct the kind."
        rows.reject(rows[column].notna() & rows["kind"].notna() & ~fixed, column, message)
    price = rows["market_value"] / rows["nominal"]
    message = "the market value is under a fiftieth, or over five times, the nominal. Check that both are in one unit."
    rows.reject(yielding & ((price < 0.02) | (price > 5)) & (rows["market_value"] > 0), "market_value", message)
    rows.reject(
        rows["inadmissible"] > rows["market_value"], "inadmissible", "this exceeds the market value. Correct it."
    )
    assets = rows.frame.assign(origin=rows.origins("market_value"))
    if rows.sheet.passed_over:
        assets = assets.drop(columns=list(rows.sheet.passed_over))
    else:
        check_solvency_columns(rows)
    assets["income"] = assets["income"].fillna(assets["nominal"] * assets["coupon"])
    if date:
        yields = asset_figures(assets, date)["yield"].where(
            (assets["income"].notna() | yielding) & price.fillna(1).between(0.02, 5)
        )
        remedy = "Check it against the income or the nominal, and include any accrued interest."
        wild = (yields > 0.25) | (yields < -0.1)
        rows.reject(wild, "market_value", lambda row: f"this value means a yield of {yields[row]:.0%}. {remedy}")
    return assets
