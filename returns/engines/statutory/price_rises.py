"""The rise in prices that each indexed policy was given in the year.

The office states one figure for the year, but each policy takes the index of its own month. So a policy's own rise
is accepted if it is near that figure.
"""

import numpy as np
import pandas as pd

from returns.engines.statutory.movements import Movements, Positions
from returns.model.office import term_of
from returns.model.vocabulary import Floats

NEAR = 0.03


def price_rises(movements: Movements, policies: pd.DataFrame, positions: Positions) -> Floats:
    """For these opening policies, at a yearly rate."""
    stated, now = (
        movements.closing.books.price_rise or 0.0,
        movements.closing_terms(positions, "sum_assured", "premium"),
    )
    anniversaries = np.floor((policies["duration"] + movements.year[positions]).round(11)) - np.floor(
        policies["duration"]
    )
    of_sum, of_premium = ((now[name] / policies[name]) ** (1 / anniversaries.clip(lower=1)) - 1 for name in now)
    own = of_sum.where(term_of(policies, "indexed"), of_premium / term_of(policies, "premium_indexation"))
    return np.asarray(own.where((own - stated).abs() <= NEAR, stated))


def price_rise_of(spells: pd.DataFrame) -> Floats:
    """Nil if nothing is indexed."""
    return spells["price_rise"].to_numpy() if "price_rise" in spells else np.broadcast_to(0.0, len(spells))
