"""Projects model points in every scenario. Each row of a chunk is one point in one scenario."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from returns import workers
from returns.engines.solvency.sampling import controlled
from returns.engines.solvency.scenarios import FundPaths, NetPaths, after_tax, with_bonuses, yearly_curve
from returns.engines.solvency.values import best_estimate
from returns.model.solvency.scenarios import BonusRule, MarketState
from returns.model.vocabulary import YEARLY, Floats
from returns.projection.benefits import END, START
from returns.projection.economy import Markets
from returns.projection.engine import Projection
from returns.projection.moves import paid_until
from returns.projection.runner import Chunk
from returns.projection.timeline import first_step

_CELLS, _BATCHES = 80_000, 6
"""Rows x years in a batch of scenarios, and batches in a piece of work."""

Curve = tuple[float, ...]
"""Yearly spot rates."""


class World(NamedTuple):
    """A fund's curve, and what its asset shares are multiplied by."""

    curve: Curve
    asset_factor: float = 1.0

    @classmethod
    def after(cls, stress: MarketState, fund: str) -> "World":
        return cls(tuple(stress.rates), stress.asset_factors.get(fund, 1.0))


class Values(NamedTuple):
    """Present values. The best estimate is `gross` and `net` of reinsurance."""

    gross: Floats
    net: Floats
    transfers: Floats

    @classmethod
    def of(cls, projection: Projection) -> "Values":
        return cls(*best_estimate(projection), projection.totals.bonus_transfers)


@dataclass(frozen=True)
class Outcomes:
    """One row a scenario. `excess` has the Values less the central run's, and `controls` have a true mean of nil."""

    excess: Floats
    controls: Floats
    size: float
    """The central value of the claims."""

    def less(self, other: "Outcomes") -> "Outcomes":
        """In those scenarios that this one has."""
        count = len(self.excess)
        return Outcomes(self.excess - other.excess[:count], self.controls - other.controls[:count], self.size)

    @property
    def draws(self) -> Values:
        return Values(*controlled(self.excess, self.controls, negligible=1e-9 * self.size).T)


def in_yearly_steps(chunk: Chunk) -> Chunk:
    """Each policy moves to its nearest anniversary, and its asset share by the premiums so skipped or paid again."""
    policy, timeline = chunk.policy, chunk.projection().now
    paid_to = paid_until(timeline)[:, 0] / chunk.per_year
    paying = np.minimum(policy.premium_term, policy.term)
    skipped = np.clip(first_step(policy.duration, YEARLY), 0, paying) - np.clip(paid_to, 0, paying)
    moved = replace(policy, asset_share=policy.asset_share + policy.premium * skipped)
    return replace(chunk, policy=moved, per_year=YEARLY)


class _Central(NamedTuple):
    """The totals of a chunk's central run. The `fund` is the asset shares in each year, discounted."""

    values: Floats
    size: float
    discount: Floats
    income: Floats
    outgo: Floats
    fund: Floats

    def controls(self, paths: NetPaths) -> Floats:
        """The gain on the central premiums and claims from a scenario's deflators, and on the fund from its returns."""
        change = paths.discount - self.discount
        deflated = np.cumprod(paths.growth, axis=1) * paths.discount[:, END]
        gains = change[:, START] * self.income, change[:, END] * self.outgo, np.diff(deflated, prepend=1.0) * self.fund
        return np.column_stack([each.sum(axis=1) for each in gains])


def _central(piece: tuple[Chunk, Sequence[World]]) -> list[_Central]:
    chunk, worlds = piece
    base, runs = chunk.projection(), []
    for world in worlds:
        run = base.with_asset_shares_times(world.asset_factor)
        run = run.on(replace(chunk.experience, interest=yearly_curve(np.array(world.curve))))
        economy, sharing = run.economy, [state for state in run.states if state.timeline.policy.with_profits]
        fund = np.sum(
            [state.asset_share_at(economy.asset_growth) * state.account.in_force for state in sharing], (0, 1)
        )
        flows = run.income_at_start.sum(axis=0), run.outgo_at_end.sum(axis=0), fund * economy.discount[END]
        runs.append(_Central(np.sum(Values.of(run), axis=1), run.totals.claims.sum(), economy.discount, *flows))
    return runs


class _Piece(NamedTuple):
    """Some scenarios on each of the worlds' curves, to be projected so many `at_once`."""

    chunk: Chunk
    scenarios: slice
    at_once: int
    paths: Mapping[Curve, NetPaths]
    worlds: Sequence[World]


def _in_scenarios(piece: _Piece) -> Floats:
    """By world and scenario, the Values. The same rows serve each batch, so that their benefits are worked out once."""
    points, count = len(piece.chunk.count), piece.scenarios.stop - piece.scenarios.start
    tiled = piece.chunk.take(np.tile(np.arange(points), piece.at_once)).projection()
    values = np.empty((len(piece.worlds), count, len(Values._fields)))
    on_central_bonuses: dict[object, Any] = {}
    for start in range(0, count, piece.at_once):
        batch = np.minimum(start + np.arange(piece.at_once), count - 1)
        rows = np.repeat(batch, points)
        for curve, paths in piece.paths.items():
            markets = Markets(paths.growth[rows], paths.discount[rows], kept=on_central_bonuses)
            if paths.bonus_rates is not None:
                markets = replace(markets, bonus_rates=paths.bonus_rates[rows], kept={})
            for place, world in enumerate(piece.worlds):
                if world.curve == curve:
                    run = replace(tiled, markets=replace(markets, asset_factor=world.asset_factor))
                    values[place, batch] = np.reshape(Values.of(run), (-1, len(batch), points)).sum(axis=2).T
    return values


def run_scenarios(
    chunks: Sequence[Chunk], fund: FundPaths, worlds: Sequence[World], rule: BonusRule, scenarios: int
) -> dict[World, Outcomes]:
    """For the first so many scenarios. The chunks are of one class, in yearly steps."""
    tax_rate, bonus_rate = chunks[0].experience.tax_rate, chunks[0].experience.bonus_rate
    paths = {}
    for curve in dict.fromkeys(world.curve for world in worlds):
        shifted = fund.on_curve(np.array(curve))
        paths[curve] = with_bonuses(after_tax(shifted, tax_rate), shifted, tax_rate, bonus_rate, rule)
    central = [runs for _, runs in workers.each(_central, ((chunk, worlds) for chunk in chunks))]

    def pieces() -> Iterator[_Piece]:
        for chunk, runs in zip(chunks, central, strict=True):
            years = len(runs[0].fund)
            most = max(_CELLS // (len(chunk.count) * years), 1)
            for some in _evenly(scenarios, _BATCHES * most):
                at_once = _evenly(some.stop - some.start, most)[0].stop
                yield _Piece(chunk, some, at_once, {c: each.part(some, years) for c, each in paths.items()}, worlds)

    values = np.zeros((len(worlds), scenarios, len(Values._fields)))
    for piece, found in workers.each(_in_scenarios, pieces()):
        values[:, piece.scenarios] += found
    outcomes = {}
    for world, found, runs in zip(worlds, values, zip(*central, strict=True), strict=True):
        controls = [run.controls(paths[world.curve].part(slice(scenarios), len(run.fund))) for run in runs]
        excess = found - sum(run.values for run in runs)
        outcomes[world] = Outcomes(excess, np.sum(controls, axis=0), sum(run.size for run in runs))
    return outcomes


def _evenly(count: int, most: int) -> list[slice]:
    """The fewest runs of no more than `most`, of like length."""
    length = math.ceil(count / math.ceil(count / most))
    return [slice(start, min(start + length, count)) for start in range(0, count, length)]
