"""The rise in prices that each indexed policy was given in the year.

The office states one figure for the year, but each policy takes the index of its own month. So a policy's own rise
is accepted if it is near that figure.
"""

import numpy as np
import pandas as pd

from returns.engines.statutory.movements import Movements
from returns.model.office import follows_prices, term_of
from returns.model.vocabulary import Amounts, Floats, Lives

NEAR = 0.03


def anniversaries_to_come(spells: pd.DataFrame) -> "pd.Series[float]":
    """From the start of each spell to the year end."""
    closing = (spells["duration"] + spells["year"] - spells["since"]).round(11)
    return closing // 1 - spells["duration"] // 1


def with_price_rises(movements: Movements, spells: pd.DataFrame) -> pd.DataFrame:
    """At a yearly rate, for spells as they start."""
    if not follows_prices(spells).any():
        return spells
    stated, to_come = movements.closing.books.price_rise or 0.0, anniversaries_to_come(spells)
    now = movements.closing_terms(spells["position"], "sum_assured", "premium", "duration").set_axis(spells.index)
    reverts = (
        (spells["lives"] == Lives.SECOND_ALONE)
        & (spells["duration"] < spells["guarantee"])
        & (now["duration"] >= spells["guarantee"])
    )
    now["sum_assured"] /= spells["reversion"].where(reverts, 1.0)
    of_sum, of_premium = (
        (now[name] / spells[name]) ** (1 / to_come.clip(lower=1)) - 1 for name in ("sum_assured", "premium")
    )
    own = of_sum.where(term_of(spells, "indexed"), of_premium / term_of(spells, "premium_indexation"))
    return spells.assign(price_rise=own.where((own - stated).abs() <= NEAR, stated))


def limited(spells: pd.DataFrame, rise: Amounts) -> "pd.Series[float]":
    return pd.Series(np.clip(rise, term_of(spells, "index_floor"), term_of(spells, "index_cap")), spells.index)


def price_rise_of(spells: pd.DataFrame) -> Floats:
    """Nil if nothing is indexed."""
    return spells["price_rise"].fillna(0.0).to_numpy() if "price_rise" in spells else np.broadcast_to(0.0, len(spells))
