"""Paths of inflation, yields and prices: the central one, and an illustrative generator of others about it."""

import numpy as np

from returns.model.estate import Generator, Investments, Paths
from returns.model.vocabulary import MONTHLY, Floats


def central_path(investments: Investments, inflation: float, years: int, copies: int = 1) -> Paths:
    rates = investments.central_rates(inflation)
    return Paths(**{name: np.full((copies, years), rate) for name, rate in rates.items()})


def generate(generator: Generator, central: Paths, numbers: range) -> Paths:
    """Each scenario has a stream of its own, so it is the same however many are run, and wherever."""
    years = central.inflation.shape[1]
    draws = [np.random.default_rng([generator.seed, number]).standard_normal((years, 4)) for number in numbers]
    prices, yields, equities, land = np.moveaxis(np.array(draws), 2, 0)
    equities = _correlated(equities, yields, generator.equity_yield_correlation)
    land = _correlated(land, equities, generator.property_equity_correlation)
    surprise = _persisting(generator.inflation_volatility * prices, generator.inflation_persistence)
    level = np.exp(_persisting(generator.yield_volatility * yields, generator.yield_persistence))
    cash, gilts = (
        np.maximum(rate + generator.yield_to_inflation * surprise, 0.0) * level
        for rate in (central.cash_yield, central.gilt_yield)
    )
    return Paths(
        inflation=(1 + central.inflation) * np.exp(surprise) - 1,
        cash_yield=cash,
        gilt_yield=gilts,
        equity_growth=_lognormal(central.equity_growth, generator.equity_volatility, equities),
        property_growth=_lognormal(central.property_growth, generator.property_volatility, land),
    )


def _correlated(own: Floats, other: Floats, correlation: float) -> Floats:
    return np.asarray(correlation * other + np.sqrt(1 - correlation**2) * own)


def _persisting(shocks: Floats, persistence: float) -> Floats:
    """x = persistence x last year's x + this year's shock."""
    path = shocks.copy()
    for year in range(1, path.shape[1]):
        path[:, year] += persistence * path[:, year - 1]
    return path


def _lognormal(mean: Floats, volatility: float, shocks: Floats) -> Floats:
    return np.asarray((1 + mean) * np.exp(volatility * shocks - volatility**2 / 2) - 1)


def monthly_index(yearly: Floats) -> Floats:
    """From each year's growth factor, an index at each monthly date that is 1 now."""
    monthly = np.repeat(yearly ** (1 / MONTHLY), MONTHLY, axis=1)
    return np.pad(np.cumprod(monthly, axis=1), ((0, 0), (1, 0)), constant_values=1.0)
