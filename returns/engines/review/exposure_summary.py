"""What the stand-ins say of an insurer's exposures, in the terms that an actuary would ask for."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from returns.engines.review.exposures import Exposures
from returns.engines.review.roll_forward import NINE_IN_TEN, tax_of
from returns.engines.review.stand_in import Shift, Stream, loss
from returns.model.vocabulary import Floats

_TRIAL_LOSS = 0.01
"""Of the with-profits assets."""


class Measure(StrEnum):
    AMOUNT = "amount"
    SHARE = "share"
    YEARS = "years"


class Exposure(NamedTuple):
    """Nine in ten of the stand-ins lie between `low` and `high`."""

    exposure: str
    measure: Measure
    estimate: float
    low: float
    high: float


def _among(name: str, measure: Measure, figures: Floats) -> Exposure:
    return Exposure(name, measure, float(np.median(figures)), *map(float, np.quantile(figures, NINE_IN_TEN)))


def _duration(*streams: Stream) -> Floats:
    return np.asarray(sum(each.sensitivity for each in streams) / (sum(each.value for each in streams) + 1))


def chance_that_a_rise_bites(found: Exposures) -> float:
    return float((found.charges.rise_over_fall > 0).mean())


def main_exposures(found: Exposures) -> Iterator[Exposure]:
    given, start = found.given, found.start
    one, other = start.with_profits, start.other
    yield _among("Equities, outside linked funds", Measure.AMOUNT, one.equities + other.equities)
    yield _among("Property, outside linked funds", Measure.AMOUNT, one.land + other.land)
    yield _among(
        "Corporate bonds and loans, outside linked funds", Measure.AMOUNT, one.credit.value + other.credit.value
    )
    yield _among("Duration of corporate bonds and loans", Measure.YEARS, _duration(one.credit, other.credit))
    bonds = one.government, one.credit, other.government, other.credit
    yield _among("Duration of all bonds and loans", Measure.YEARS, _duration(*bonds))
    if given.with_profits or given.lines.other:
        yield _among("Duration of guaranteed liabilities", Measure.YEARS, _duration(start.guaranteed, start.annuities))
    gain = -loss(start, start.after(Shift(asset_rates=0.01, liability_rates=0.01))).total
    yield _among("Gain if rates rise a point, before tax and risk margin", Measure.AMOUNT, gain)
    if given.lines.discretionary:
        trial = _TRIAL_LOSS * one.value + 1
        absorbed = (start.bonuses.value - start.bonuses.after(-trial).value) / trial
        yield _among("Policyholders' share of a 1% loss on with-profits assets", Measure.SHARE, absorbed)
    if given.sheet.assets.linked:
        yield _among("Value of future charges on linked funds", Measure.AMOUNT, start.charges.value)
        yield _among("Share of linked funds in equities", Measure.SHARE, found.drawn.linked_equities)
    yield _among("Rate of tax", Measure.SHARE, tax_of(found).rate)


def market_charges(found: Exposures) -> Iterator[Exposure]:
    for basis, run in (("Gross", found.charges.gross), ("Net", found.charges.net)):
        for name, charge in run.submodules.items():
            yield _among(f"{basis} {name} charge", Measure.AMOUNT, charge)
