"""The risk margin: the cost of the capital that an insurer taking over the business would hold."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from returns.engines.solvency.scr import Exposure, requirement
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.risks import MarketRisk, Module, Risk
from returns.model.vocabulary import Floats

_INTEREST = (Risk(Module.MARKET, MarketRisk.INTEREST_UP), Risk(Module.MARKET, MarketRisk.INTEREST_DOWN))


def risk_margin(scr_by_year: Floats, basic_rates: Floats, rules: CapitalRules) -> pd.DataFrame:
    """By `year` from 0. `cost` is weighted and discounted from the year's end, so its total is the risk margin."""
    scr = np.asarray(scr_by_year, dtype=float)
    year = np.arange(len(scr))
    weight = np.maximum(rules.taper**year, rules.taper_floor)
    discount = _discount(np.asarray(basic_rates, dtype=float), len(scr))
    cost = rules.cost_of_capital * scr * weight * discount
    return pd.DataFrame({"year": year, "scr": scr, "weight": weight, "discount": discount, "cost": cost})


def reference_scr(funds: Mapping[str, Exposure], ring_fenced: Collection[str], rules: CapitalRules) -> float:
    """The reference undertaking has no interest risk, intangibles, relief from tax or add-on.

    Any other market or default loss in `funds` is taken to be one that it could not avoid.
    """
    taken_over = {name: _taken_over(fund) for name, fund in funds.items()}
    return requirement(taken_over, ring_fenced, tax_rate=0.0, add_on=0.0, rules=rules).total


def _taken_over(fund: Exposure) -> Exposure:
    losses = {risk: loss for risk, loss in fund.losses.items() if risk not in _INTEREST}
    return replace(fund, losses=losses, intangibles=0.0)


def _discount(spot_rates: Floats, years: int) -> Floats:
    """From the end of each year. Beyond the curve, its last forward rate continues."""
    prices = np.append(1.0, (1 + spot_rates) ** -np.arange(1.0, len(spot_rates) + 1))
    beyond = prices[-1] * (prices[-1] / prices[-2]) ** np.arange(1, years - len(spot_rates) + 1)
    return np.concatenate([prices[1:], beyond])[:years]
