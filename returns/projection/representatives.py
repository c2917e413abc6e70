"""A few with-profits policies, weighted to stand for all in the value of their guarantees.

Each is a real policy, so that its terms belong together, which those of an average would not.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from returns.model.office import YearEnd
from returns.model.vocabulary import Floats
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, Lines, gather
from returns.projection.timeline import share

_LIKENESS = ["years", "cover", "to_pay"]


def _traits(projection: Projection) -> tuple[Lines, Lines]:
    totals, timeline, claims = projection.totals, projection.now, projection.claims
    mean_term = share(projection.present_value(at_end=claims * timeline.time[1:]), totals.claims)
    funds = projection.first_state.opening_asset_shares + totals.premiums - totals.expenses - totals.commission
    guaranteed = totals.claims - projection.present_value(at_end=projection.terminal_bonus)
    return {
        "size": totals.claims,
        "years": np.minimum(mean_term, np.ravel(timeline.end - timeline.first) / timeline.per_year),
        "cover": np.clip(share(funds, guaranteed), 0.0, 3.0),
        "to_pay": np.minimum(share(totals.premiums, totals.claims), 3.0),
    }, {}


def traits_of(year_end: YearEnd, assumptions: Assumptions) -> pd.DataFrame:
    """For each policy: the value of its claims as its `size`, and the `years` until they are paid or vest.

    `cover` is its asset share and premiums over its guaranteed benefits, and `to_pay` its premiums over its claims.
    """
    return gather(year_end, assumptions, _traits, "Choosing model points")[0]


def representatives(year_end: YearEnd, traits: pd.DataFrame, points: int) -> YearEnd:
    """About so many policies, each with its count raised so that the value of its group's claims is kept."""
    portfolio = year_end.portfolio
    if len(traits) <= points:
        return year_end
    size, likeness = traits["size"].to_numpy(), traits[_LIKENESS].to_numpy()
    blocks = [block.positions[size[block.positions] > 0] for block in portfolio.blocks(len(size))]
    blocks = [rows for rows in blocks if len(rows)]
    # By the root of its size, so that a small class is not left with one point.
    claim_to_points = [math.sqrt(size[rows].sum()) for rows in blocks]
    multiples = np.zeros(len(size))
    for rows, claim in zip(blocks, claim_to_points, strict=True):
        multiples[rows] = _multiples(size[rows], likeness[rows], math.ceil(points * claim / sum(claim_to_points)))
    chosen = portfolio.frame[multiples > 0]
    return replace(
        year_end, portfolio=replace(portfolio, frame=chosen.assign(count=chosen["count"] * multiples[multiples > 0]))
    )


def _multiples(size: Floats, likeness: Floats, points: int) -> Floats:
    """How many times each policy counts. Groups are of like size: bands of years, each cut into slices by cover."""
    if len(size) <= points:
        return np.ones(len(size))
    spread = likeness.std(axis=0)
    scaled, multiples = likeness / np.where(spread > 0, spread, 1.0), np.zeros(len(size))
    years, cover, _ = likeness.T
    bands = _cut(np.arange(len(size)), years, size, round(math.sqrt(points)))
    for band in bands:
        for group in _cut(band, cover, size, round(points / len(bands))):
            centre = np.average(scaled[group], axis=0, weights=size[group])
            nearest = group[np.square(scaled[group] - centre).sum(axis=1).argmin()]
            multiples[nearest] = size[group].sum() / size[nearest]
    return multiples


def _cut(rows: NDArray[np.intp], by: Floats, size: Floats, parts: int) -> list[NDArray[np.intp]]:
    rows = rows[np.argsort(by[rows], kind="stable")]
    middles = np.cumsum(size[rows]) - size[rows] / 2
    return np.split(rows, np.flatnonzero(np.diff(np.floor(middles / size[rows].sum() * parts))) + 1)
