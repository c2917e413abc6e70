"""The published assets, at market value and as discounted income (Macdonald 2.2)."""

import math
from typing import Any

import numpy as np
import pandas as pd

from returns.engines.independent.cash_flows import TIMES
from returns.model.published import AssetKind, Band
from returns.model.vocabulary import Floats

_GROWING = (AssetKind.EQUITIES, AssetKind.PROPERTY)
_OPEN_BAND_YEARS = 10


def asset_values(assets: pd.DataFrame, interest: float, growth: float) -> pd.DataFrame:
    """Adds `discounted_value` and `duration`. What has no income to discount is `at_market`, with no duration."""
    figures = [_discounted(holding, interest, growth) for holding in assets.to_dict("records")]
    valued = assets.join(pd.DataFrame(figures, assets.index, ["discounted_value", "duration"], dtype=float))
    at_market = valued["discounted_value"].isna()
    return valued.assign(
        at_market=at_market, discounted_value=valued["discounted_value"].fillna(assets["market_value"])
    )


def asset_cash_flows(assets: pd.DataFrame, growth: float) -> Floats:
    """Income at the end of each year, and redemptions. Cash is there at once."""
    return np.asarray(np.sum([_cash_flows(holding, growth) for holding in assets.to_dict("records")], axis=0))


def _cash_flows(holding: dict[Any, Any], growth: float) -> Floats:
    income = np.nan_to_num(holding["income"]) * (TIMES > 0)
    if holding["kind"] == AssetKind.CASH:
        return np.asarray(holding["market_value"] * (TIMES == 0))
    if holding["kind"] in _GROWING:
        return np.asarray(income * (1 + growth) ** (TIMES - 1))
    if holding["kind"] != AssetKind.FIXED_INTEREST:
        return np.zeros(len(TIMES))
    if not isinstance(term := holding["term"], Band):
        return np.asarray(income)
    first = min(term.high, 1) if math.isinf(term.low) else term.low
    last = first + _OPEN_BAND_YEARS - 1 if math.isinf(term.high) else term.high
    redeemed = ((first <= TIMES) & (last >= TIMES)) / (last - first + 1)
    outstanding = np.cumsum(redeemed[::-1])[::-1]
    repayable = holding["market_value"] if math.isnan(holding["redemption"]) else holding["redemption"]
    return np.asarray(income * outstanding + repayable * redeemed)


def _discounted(holding: dict[Any, Any], interest: float, growth: float) -> tuple[float, float]:
    kind, unknown = holding["kind"], (math.nan, math.nan)
    if kind == AssetKind.CASH:
        return holding["market_value"], 0.0
    if math.isnan(holding["income"]) or kind not in (AssetKind.FIXED_INTEREST, *_GROWING):
        return unknown
    if isinstance(holding["term"], Band):
        return value_and_duration(_cash_flows(holding, growth), interest)
    net_rate = interest - (growth if kind in _GROWING else 0.0)
    return (holding["income"] / net_rate, (1 + interest) / net_rate) if net_rate > 0 < holding["income"] else unknown


def value_and_duration(cash_flows: Floats, interest: float) -> tuple[float, float]:
    """The present value, and the mean term of the payments weighted by theirs."""
    discounted = cash_flows / (1 + interest) ** TIMES
    value = float(discounted.sum())
    return value, float(discounted @ TIMES) / value if value else math.nan
