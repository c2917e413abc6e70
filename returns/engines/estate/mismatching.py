"""The least assets that see the business in force out, if prices fall when the fund starts to sell (Bunch 8)."""

import math

import numpy as np
import pandas as pd

from returns.engines.estate.assets import Fund
from returns.engines.estate.scenarios import central_path
from returns.model.estate import Investments
from returns.model.vocabulary import MONTHLY

_TRIED, _ROUNDS, _MOST = 128, 4, 20.0


def least_assets(investments: Investments, in_force: pd.DataFrame, inflation: float, *, fall: bool) -> float:
    """In the present mix, such that the fund never runs out. NaN if twenty times the present assets would."""
    years = math.ceil((len(in_force) - 1) / MONTHLY)
    flows = in_force.reindex(range(years * MONTHLY), fill_value=0.0)
    income, outgo = (flows[name].to_numpy()[None] for name in ("income_at_start", "outgo_at_end"))
    paths, low, high = central_path(investments, inflation, years, _TRIED), 0.0, _MOST
    for _ in range(_ROUNDS):
        scales = np.linspace(low, high, _TRIED)
        short = np.flatnonzero(Fund(investments, paths, scales, fall=fall).run(income, outgo).lowest < 0)
        if not len(short):
            return low * investments.value
        if short[-1] == _TRIED - 1:
            return math.nan
        # More assets put off the fall, and so can do worse. The answer is above every amount that fails.
        low, high = scales[short[-1] : short[-1] + 2]
    return high * investments.value
