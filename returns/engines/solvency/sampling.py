"""Means over scenarios, and their standard errors."""

import math

import numpy as np

from returns.model.vocabulary import Floats

FEWEST_FOR_CONTROLS = 50
_FARTHEST_CONTROL = 5
"""Standard errors from nil."""


def draws(by_scenario: Floats) -> Floats:
    """The mean of each two neighbours. These are independent whether or not the two are an antithetic pair."""
    if len(by_scenario) % 2:
        return by_scenario
    return (by_scenario[::2] + by_scenario[1::2]) / 2


def standard_error(independent: Floats) -> Floats:
    """Of the mean down each column. One draw cannot give it."""
    if len(independent) < 2:
        return np.full(independent.shape[1:], math.nan)
    return np.asarray(independent.std(axis=0, ddof=1) / math.sqrt(len(independent)))


def controlled(values: Floats, controls: Floats, negligible: float) -> Floats:
    """Draws of the `values`, less what regression on the `controls` explains. Each control's true mean is nil.

    One that hardly varies, or whose mean is plainly not nil, is left out: unsound scenarios are not to be mended here.
    """
    values, controls = draws(values), draws(controls)
    if len(values) < FEWEST_FOR_CONTROLS:
        return values
    error = standard_error(controls)
    sound = (error > negligible) & (np.abs(controls.mean(axis=0)) <= _FARTHEST_CONTROL * error)
    if not sound.any():
        return values
    scaled = controls[:, sound] / error[sound]
    slopes = np.linalg.lstsq(scaled - scaled.mean(axis=0), values - values.mean(axis=0), rcond=1e-6)[0]
    return np.asarray(values - scaled @ slopes)
