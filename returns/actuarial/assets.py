"""Admissible values and yields of the assets, for Forms 13, 45, 46 and 49."""

import datetime as dt

import numpy as np
import pandas as pd

from returns.model.accounts import SHAREHOLDERS, STOCK, AssetKind
from returns.model.vocabulary import Floats

_TERM_BANDS = {1: "1", 5: "5", 10: "10", 15: "15", 20: "20", 25: "25", 1000: "long", np.inf: "undated"}
"""The years at which each band ends, and its name for the forms."""


NEAR_CASH = 0.25
"""Closer to redemption than this, a penny on the price swamps the redemption yield, so the running yield is taken."""


def stock_price(coupon: Floats, years: Floats, interest: Floats) -> Floats:
    """With accrued interest, for 1 nominal: half-yearly coupons counted back from redemption, at a yearly rate."""
    v = (1 + np.where(interest == 0, 1e-9, interest)) ** -0.5
    dated = np.isfinite(years)
    halves = np.where(dated, 2 * years, 1.0)
    coupons = np.ceil(halves - 1e-9)
    to_first = halves - (coupons - 1)
    all_coupons = np.where(dated, 1 - v**coupons, 1.0) / (1 - v)
    return np.asarray(coupon / 2 * v**to_first * all_coupons + dated * v**halves)


def redemption_yield(price: Floats, coupon: Floats, years: Floats) -> Floats:
    """The effective yearly rate, before tax. The price falls as the rate rises, so bisection cannot miss it."""
    low, high = np.where(np.isfinite(years), -0.9, 1e-9), np.full(len(price), 100.0)
    for _ in range(70):
        middle = (low + high) / 2
        too_low = stock_price(coupon, years, middle) > price
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return np.asarray((low + high) / 2)


def price_at(stock: pd.DataFrame, yields: "pd.Series[float] | Floats") -> Floats:
    """For rows of `asset_figures`, at these yields in money."""
    real = (1 + np.asarray(yields, float)) / (1 + stock["inflation"].to_numpy(float)) - 1
    return stock_price(stock["coupon"].to_numpy(float), stock["years"].to_numpy(float), real)


def asset_figures(register: pd.DataFrame, date: dt.date, inflation: float | None = None) -> pd.DataFrame:
    """One row a holding. `yield` is to redemption for stock, and otherwise the running yield.

    For index-linked stock it is in money, if prices rise by `inflation` each year.
    """
    assets = register.assign(label=register["asset"], admissible=register["market_value"] - register["inadmissible"])
    assets["held_for"] = np.select(
        [assets["fund"] == SHAREHOLDERS, assets["linked_fund"].notna()], ["shareholders", "linked"], "non-linked"
    )
    value = assets["market_value"].where(assets["market_value"] > 0)
    assets["admissible_income"] = (assets["income"] * assets["admissible"] / value).where(value.notna(), 0.0)
    assets["income_known"] = np.where(assets["admissible_income"].notna(), "yes", "no")
    years = ((assets["redemption_date"] - pd.Timestamp(date)).dt.days / 365.25).fillna(np.inf)
    stock = (
        assets["kind"].isin(STOCK) & (years > 0) & (assets["nominal"] > 0) & assets["coupon"].notna() & value.notna()
    )
    assets["years"], assets["yield"] = years.where(stock), (assets["income"] / value).fillna(0.0)
    terms = (value / assets["nominal"], assets["coupon"], years)
    to_redemption = redemption_yield(*(np.asarray(each[stock], float) for each in terms))
    assets.update(pd.Series(to_redemption, assets.index[stock], name="yield")[assets["years"][stock] >= NEAR_CASH])
    assets["inflation"] = np.where(assets["kind"] == AssetKind.INDEX_LINKED, inflation or 0.0, 0.0)
    assets["yield"] += assets["inflation"] * (1 + assets["yield"])
    assets["term"] = pd.cut(assets["years"], [0, *_TERM_BANDS], labels=list(_TERM_BANDS.values()))
    return assets
