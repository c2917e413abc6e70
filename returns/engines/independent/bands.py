"""Sharing each band of Schedule 5 among its single years. Every band keeps its total.

Macdonald 4.11 shows why an even spread fails: policies are sold for round terms, so a young or growing class is
bunched at the top of each band.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from returns.model.vocabulary import Floats

_YEARS_ON_SALE = (*range(1, 11), 12, 14, 17, 20, 25, 30, 50)
_FALL_WITH_DURATION = (-0.2, -0.1, -0.05, 0.0, 0.04, 0.08, 0.12, 0.17, 0.23, 0.3, 0.4, 0.55)
"""Growth in sales and lapses cannot be told apart: both make each year's cohort smaller than the next one's."""
_SHARE_AT_FULL_TERM = (1.0, 0.5, 0.0)
"""The newest cohort shows its full term, or a year less, according to how the office rounds."""
_ODDS_OF_ANOTHER_TERM = 0.4
"""Any history fits better with more original terms, so the simpler is preferred."""
_WORST_MISFIT = 0.3
_EVEN_SHARE = 0.02
"""No year of a band is ruled out altogether."""
_USUAL_GAP, _WIDEST_GAP = 0.005, 0.02
"""Between Schedule 4's value and that of a sound spread, as a share of the value."""
_STEEPEST_TILT = 1.0


@dataclass(frozen=True, eq=False)
class Layout:
    """One entry for each single `year` of age or term in each `row` of the schedule."""

    row: NDArray[np.intp]
    year: NDArray[np.intp]

    @classmethod
    def of(cls, low: Floats, high: Floats) -> "Layout":
        years = [np.arange(first, last + 1, dtype=np.intp) for first, last in zip(low, high, strict=True)]
        return cls(np.repeat(np.arange(len(years)), [len(each) for each in years]), np.concatenate(years))

    @property
    def banded(self) -> bool:
        return len(self.row) > int(self.row[-1]) + 1

    @property
    def starts(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.row, prepend=-1))

    def totals(self, figures: Floats) -> Floats:
        """The sum over each entry's row, for one set of figures or a stack of them."""
        return np.asarray(np.add.reduceat(figures, self.starts, axis=-1)[..., self.row])

    def shares(self, density: Floats) -> Floats:
        """Each entry's share of its row."""
        positive = np.maximum(density, 0.0) + 1e-200
        return positive / self.totals(positive)

    @property
    def even(self) -> Floats:
        return self.shares(np.ones(len(self.row)))

    def cumulative(self, amounts: Floats) -> tuple[NDArray[np.intp], Floats]:
        """The years at which rows begin or end, and the amount below each."""
        by_year = np.bincount(self.year, amounts[self.row] * self.even)
        last = np.append(self.starts[1:], len(self.row)) - 1
        edges = np.union1d(self.year[self.starts], self.year[last] + 1)
        return edges, np.append(0.0, np.cumsum(by_year))[edges]


class Shape(NamedTuple):
    """Each entry's share of its row, and in words how that was reached."""

    shares: Floats
    description: str


class Target(NamedTuple):
    """The office's factor at each entry, and the average of it that Schedule 4 implies (NaN if unknown)."""

    factors: Floats
    average: float

    def gap(self, amounts: Floats) -> Floats:
        return np.asarray(amounts @ self.factors / amounts.sum(axis=-1) / self.average - 1)


def smooth_shape(layout: Layout, amounts: Floats) -> Shape:
    """A monotone curve through the running total, which dies away above the last band."""
    from scipy.interpolate import PchipInterpolator

    edges, below = layout.cumulative(amounts)
    running_total = PchipInterpolator(np.append(edges, edges[-1] + 5), np.append(below, below[-1]))
    return Shape(_loosened(layout, running_total(layout.year + 1) - running_total(layout.year)), "a smooth curve")


def fitted_shape(
    layout: Layout, amounts: Floats, target: Target, original_terms: tuple[int, ...], years_on_sale: int | None
) -> Shape | None:
    """The average of many histories of sales, each weighted by how well it explains what was printed.

    None if no history explains it.
    """
    from scipy.optimize import nnls

    edges, below = layout.cumulative(amounts / amounts.sum())
    # Terms that the schedule passes over are evidence too. A term of nil is not: offices differ in listing it.
    cells = np.union1d(edges[edges > 0], np.arange(1, edges[0]))
    printed = np.diff(np.interp(cells, edges, below))
    if not printed.any():
        return None
    terms = np.array(original_terms or range(5, cells[-1] + 5, 5))
    lives = [years_on_sale] if years_on_sale else _YEARS_ON_SALE
    histories = np.array(list(itertools.product(lives, _FALL_WITH_DURATION, _SHARE_AT_FULL_TERM)))
    in_force = _in_force(histories, terms, np.arange(cells[-1]))
    # Chance variation grows with the square root of the amount.
    weight = 1 / np.sqrt(printed + 0.2 * printed.mean())
    designs = np.add.reduceat(in_force, cells[:-1], axis=1) * weight[:, None]
    fits = [nnls(design, printed * weight, maxiter=1000) for design in designs]
    sales = np.array([sold for sold, _ in fits])
    misfit = np.array([residual for _, residual in fits]) / np.linalg.norm(printed * weight)
    if misfit.min() > _WORST_MISFIT:
        return None
    shares = _loosened(layout, np.einsum("hyt,ht->hy", in_force, sales)[:, layout.year])
    shares = layout.shares(shares * (layout.year <= terms.max()))
    # The likelihood is tempered, because neighbouring groups do not err independently.
    belief = ((misfit.min() ** 2 + 1e-4) / (misfit**2 + 1e-4)) ** (len(printed) / 4)
    belief *= _ODDS_OF_ANOTHER_TERM ** np.count_nonzero(sales > 1e-9, axis=1)
    if math.isfinite(target.average):
        belief /= 1 + (target.gap(shares * amounts[layout.row]) / _USUAL_GAP) ** 2
    # A long history can be mimicked by a short one with more terms, so of the likely ones the longest is described.
    likely = np.flatnonzero(belief >= 0.1 * belief.max())
    best = max(likely, key=lambda at: (histories[at, 0], belief[at]))
    held = in_force[best].sum(axis=0) * sales[best]
    on_sale, fall, at_full_term = histories[best]
    oldest = min(on_sale - (at_full_term == 1), terms.max())
    description = (
        f"original terms {', '.join(map(str, terms[held > 0.05 * held.sum()]))}; "
        f"durations up to {oldest:.0f}; growth and lapse {fall:.0%} a year"
    )
    return Shape(belief @ shares / belief.sum(), description)


def _in_force(histories: Floats, terms: NDArray[np.int64], unexpired: NDArray[np.int64]) -> Floats:
    """What is left of level sales, by history, unexpired term and original term."""
    on_sale, fall, at_full_term = histories.T[:, :, None, None]
    duration = terms - unexpired[:, None]
    cohort = np.where(duration == 0, at_full_term, np.where(duration == on_sale, 1 - at_full_term, 1.0))
    return np.asarray(((duration >= 0) & (duration <= on_sale)) * cohort * np.exp(-fall * np.maximum(duration, 0)))


def _loosened(layout: Layout, density: Floats) -> Floats:
    return (1 - _EVEN_SHARE) * layout.shares(density) + _EVEN_SHARE * layout.even


def tilted(layout: Layout, shares: Floats, amounts: Floats, target: Target) -> Floats:
    """Lean every band the same way, until the office's basis gives the office's own value.

    Schedule 4 was worked from the single years, so it says where in the bands they lie. A gap too wide for the
    bands to explain has some other cause, and is left to be reported.
    """
    from scipy.optimize import brentq

    from_start = layout.year - layout.year[layout.starts][layout.row]

    def leaning(tilt: float) -> Floats:
        return layout.shares(shares * np.exp(tilt * from_start))

    def gap(tilt: float) -> float:
        return float(target.gap(leaning(tilt) * amounts[layout.row]))

    down, up = gap(-_STEEPEST_TILT), gap(_STEEPEST_TILT)
    if not abs(up - down) > 1e-12:
        return shares
    if down * up <= 0:
        return leaning(brentq(gap, -_STEEPEST_TILT, _STEEPEST_TILT, xtol=1e-13))
    if min(abs(down), abs(up)) > _WIDEST_GAP:
        return shares
    return leaning(-_STEEPEST_TILT if abs(down) < abs(up) else _STEEPEST_TILT)
