"""The martingale test: 1 invested in any asset, deflated, must have a mean of 1 at every date."""

import numpy as np
import pandas as pd

from returns.engines.solvency.sampling import draws, standard_error
from returns.engines.solvency.scenarios import forward_growth
from returns.model.solvency.scenarios import Paths
from returns.model.vocabulary import Floats

STANDARD_ERRORS, ROUNDING = 5, 0.001
"""The tolerance is so many standard errors, since skewed values are tested in every year, and this for rounding."""
CURVE = "zero-coupon bond"


def martingale_test(paths: Paths, rates: Floats, years: int) -> pd.DataFrame:
    """By `asset` and `year`: the `mean`, its `standard_error`, the `tolerance`, and the share of that `used`.

    The zero-coupon bond is bought on the curve and held to that year, and so tests the deflators against the curve.
    """
    growth = {
        CURVE: forward_growth(rates, years)[None, :],
        "cash": paths.cash,
        "equities": paths.equities,
        "property": paths.property,
        "bonds": paths.bonds,
    }
    tests = []
    for asset, each in growth.items():
        if each is None:
            continue
        deflated = paths.deflators[:, :years] * np.cumprod(each[:, :years], axis=1)
        if asset == "cash" and np.allclose(deflated, 1.0, rtol=0, atol=1e-9):
            continue  # The one was worked out from the other.
        figures = {"mean": deflated.mean(axis=0), "standard_error": _error_of_mean(deflated)}
        tests.append(pd.DataFrame({"asset": asset, "year": np.arange(years) + 1} | figures))
    table = pd.concat(tests, ignore_index=True)
    table["tolerance"] = STANDARD_ERRORS * table["standard_error"] + ROUNDING
    return table.assign(used=(table["mean"] - 1).abs() / table["tolerance"])


def _error_of_mean(deflated: Floats) -> Floats:
    """A sample that lacks its few great values has too low a spread as well as too low a mean, and would fail.

    So the error is taken to be at least that of antithetic pairs from a lognormal with the same variance of logs.
    """
    independent = draws(deflated)
    least = np.sqrt((np.cosh(np.minimum(np.log(deflated).var(axis=0), 100)) - 1) / len(independent))
    return np.asarray(np.fmax(standard_error(independent), least))


def worst_years(table: pd.DataFrame) -> pd.DataFrame:
    """For each asset, the year that uses most of its tolerance."""
    return table.loc[table.groupby("asset", sort=False)["used"].idxmax()]
