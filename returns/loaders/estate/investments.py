"""A fund's assets, the rules of the asset model, and the scenarios in which it is run."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from returns.actuarial.assets import redemption_yield, stock_price
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import STOCK, AssetKind
from returns.model.estate import AssetClass, Holding, Investments, Paths, Stock
from returns.model.vocabulary import Floats

_HOLDINGS: dict[str, Holding] = {AssetKind.EQUITIES: Holding.EQUITIES, AssetKind.LAND: Holding.PROPERTY}
_PLAIN = ("growth", "income_tax", "gains_tax", "cost", "new_money", "sale_order", "fall")


def fund_holdings(register: pd.DataFrame, fund: str, date: dt.date, inflation: float) -> pd.DataFrame:
    """The admissible part of each non-linked holding. Loans, debtors and stock past its date count as cash."""
    own = register[(register["fund"] == fund) & register["linked_fund"].isna()]
    own = own.assign(
        value=own["market_value"] - own["inadmissible"],
        years=((own["redemption_date"] - pd.Timestamp(date)).dt.days / 365.25).fillna(np.inf),
    )
    own = own[own["value"] > 0]
    stock = own["kind"].isin(STOCK) & (own["years"] > 0)
    holding = own["kind"].map(_HOLDINGS).fillna(Holding.CASH).mask(stock, Holding.GILTS)
    own = own.assign(holding=holding, nominal=own["nominal"] * own["value"] / own["market_value"])
    indexed = stock & (own["kind"] == AssetKind.INDEX_LINKED)
    own.loc[indexed, ["nominal", "coupon"]] = _in_money(own[indexed], inflation)
    return own


def _in_money(stock: pd.DataFrame, inflation: float) -> Floats:
    """The nominal and coupon of fixed interest with the same price, yield and amount redeemed."""
    value, nominal, coupon, years = (stock[name].to_numpy(float) for name in ("value", "nominal", "coupon", "years"))
    rate = (1 + redemption_yield(value / nominal, coupon, years)) * (1 + inflation) - 1
    redeemed = nominal * (1 + inflation) ** np.where(np.isfinite(years), years, 0.0)
    capital = stock_price(0 * coupon, years, rate)
    return np.column_stack(
        [redeemed, (value / redeemed - capital) / (stock_price(0 * coupon + 1, years, rate) - capital)]
    )


def load_investments(
    rows: Rows, holdings: pd.DataFrame | None, assets: float, settings: Mapping[str, Any]
) -> Investments | None:
    """With no register, the assets are all cash."""
    rows.reject_repeats("kind")
    real = rows["kind"].isin([Holding.EQUITIES, Holding.PROPERTY]) | rows["kind"].isna()
    for column in ("growth", "fall"):
        rows.reject(~real & (rows[column].fillna(0) != 0), column, "only equities and property have this. Remove it.")
    for column, usual in (("gains_tax", 0), ("cost", 1)):
        wrong = (rows["kind"] == Holding.CASH) & (rows[column].fillna(usual) != usual)
        rows.reject(wrong, column, "cash has no gains. Remove it.")
    if not all(rows.is_whole(record) for _, record in rows.records()):
        return None
    if abs((total := rows["new_money"].sum()) - 1) > 1e-9:
        rows.problem(None, "new_money", f"the shares of new money add up to {total:.2%}. Make them 100%.")
    classes = {
        Holding(record["kind"]): AssetClass(
            income=record["yield"], tax_deferred=record["tax_paid"], **{name: record[name] for name in _PLAIN}
        )
        for _, record in rows.records()
    }
    values = {} if holdings is None else holdings.groupby("holding")["value"].sum().to_dict()
    for holding in (each for each in Holding if each not in classes and (each in values or each is Holding.CASH)):
        rows.problem(None, "kind", f"the fund holds {holding}, but there is no row for that. Add one.")
    stocks = [] if holdings is None else holdings[holdings["holding"] == Holding.GILTS].to_dict("records")
    return Investments(
        classes={holding: classes.get(holding, AssetClass()) for holding in Holding},
        cash=assets - sum(value for holding, value in values.items() if holding != Holding.CASH),
        equities=values.get(Holding.EQUITIES, 0.0),
        land=values.get(Holding.PROPERTY, 0.0),
        stocks=[Stock(*(stock[each.name] for each in fields(Stock))) for stock in stocks],
        gilt_term=int(settings["gilt_term"]),
        tax_month=int(settings["tax_month"]),
        indexation=settings["indexation"],
        at_book_value=settings["asset_values"],
    )


def load_paths(rows: Rows, years: int, central: Mapping[str, float]) -> Paths | None:
    """`central` fills the columns that are absent."""
    given = [name for name in central if rows.filled[name].any()]
    for name in given:
        rows.require(np.ones(len(rows), bool), name, "Fill it in for every year, or remove the column.")
    if not given:
        rows.problem(None, "", f"there are no rates. Give at least one of: {', '.join(central)}.")
    rows.reject_repeats("year", "scenario")
    frame = rows.frame
    if not given or frame[["scenario", "year", *given]].isna().any(axis=None):
        return None
    rows.warn(frame["year"] > years, "year", f"years after {years}, the last on the estate sheet, are not used.")
    used = frame[frame["year"] <= years].drop_duplicates(["scenario", "year"])
    count = frame["scenario"].map(used["scenario"].value_counts()).fillna(0)
    short = (count < years) & ~frame["scenario"].duplicated()
    rows.reject(
        short,
        "scenario",
        lambda row: (
            f"this scenario has {count[row]:g} of the years 1 to {years}. Add the rest, or shorten the years "
            "on the estate sheet."
        ),
    )
    if short.any():
        return None
    used = used.assign(order=pd.factorize(used["scenario"])[0]).sort_values(["order", "year"])
    return Paths(**{name: used[name].fillna(rate).to_numpy().reshape(-1, years) for name, rate in central.items()})
