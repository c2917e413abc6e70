"""Solves for a rate or a multiple."""

import math
from collections.abc import Callable


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where the function is nil. NaN if it has the same sign at both ends."""
    from scipy.optimize import brentq

    return math.nan if function(low) * function(high) > 0 else float(brentq(function, low, high, xtol=1e-12))
