"""Projects model points in every scenario. Each row of a chunk is one point in one scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from returns import workers
from returns.engines.solvency.sampling import controlled
from returns.engines.solvency.scenarios import FundPaths, NetPaths, after_tax, with_bonuses, yearly_curve
from returns.model.solvency.scenarios import BonusRule
from returns.model.vocabulary import MONTHLY, YEARLY, Floats
from returns.projection.benefits import END, START
from returns.projection.economy import Markets
from returns.projection.engine import Projection
from returns.projection.runner import Chunk
from returns.projection.timeline import first_step

_CELLS = 100_000
"""Rows x years in a piece of work."""


class World(NamedTuple):
    """A fund's curve, and what its asset shares are multiplied by."""

    rates: Floats
    asset_factor: float = 1.0


class Values(NamedTuple):
    """Present values. The best estimate is `gross` and `net` of reinsurance."""

    gross: Floats
    net: Floats
    transfers: Floats

    @classmethod
    def of(cls, projection: Projection) -> "Values":
        totals = projection.totals
        gross = totals.claims + totals.expenses + totals.commission - totals.premiums - totals.expense_relief
        return cls(gross, totals.net_outgo, totals.bonus_transfers)


@dataclass(frozen=True)
class Outcomes:
    """One row a scenario. `excess` has the Values less the central run's, and `controls` have a true mean of nil."""

    excess: Floats
    controls: Floats
    size: float
    """The central value of the claims."""

    def __add__(self, other: "Outcomes") -> "Outcomes":
        return Outcomes(self.excess + other.excess, self.controls + other.controls, self.size + other.size)

    def less(self, other: "Outcomes") -> "Outcomes":
        """In those scenarios that this one has."""
        count = len(self.excess)
        return Outcomes(self.excess - other.excess[:count], self.controls - other.controls[:count], self.size)

    @property
    def draws(self) -> Values:
        return Values(*controlled(self.excess, self.controls, negligible=1e-9 * self.size).T)


def in_yearly_steps(chunk: Chunk) -> Chunk:
    """Each policy moves to its nearest anniversary, and its asset share by the premiums so skipped or paid again."""
    policy, per_year = chunk.policy, chunk.per_year
    period = np.maximum(
        per_year // np.where(np.isin(policy.frequency, range(1, MONTHLY)), policy.frequency, MONTHLY), 1
    )
    paid_to = np.ceil(first_step(policy.duration, per_year) / period) * period / per_year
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
        run = run.on(replace(chunk.experience, interest=yearly_curve(world.rates)))
        economy, sharing = run.economy, [state for state in run.states if state.timeline.policy.with_profits]
        fund = np.sum(
            [state.asset_share_at(economy.asset_growth) * state.account.in_force for state in sharing], (0, 1)
        )
        flows = run.income_at_start.sum(axis=0), run.outgo_at_end.sum(axis=0), fund * economy.discount[END]
        runs.append(_Central(np.sum(Values.of(run), axis=1), run.totals.claims.sum(), economy.discount, *flows))
    return runs


class _Piece(NamedTuple):
    """Some scenarios, in each of the worlds."""

    chunk: Chunk
    scenarios: slice
    paths: Sequence[NetPaths]
    asset_factors: Sequence[float]


def _in_scenarios(piece: _Piece) -> Floats:
    """By world and scenario, the Values. What no scenario changes is worked out once for all the worlds."""
    points, scenarios = len(piece.chunk.count), len(piece.paths[0].growth)
    tiled, values = piece.chunk.take(np.tile(np.arange(points), scenarios)).projection(), []
    for paths, factor in zip(piece.paths, piece.asset_factors, strict=True):
        growth, discount = (np.repeat(each, points, axis=0) for each in (paths.growth, paths.discount))
        rates = None if paths.bonus_rates is None else np.repeat(paths.bonus_rates, points, axis=0)
        run = tiled.in_markets(Markets(growth, discount, rates, factor))
        values.append(np.reshape(Values.of(run), (-1, scenarios, points)).sum(axis=2).T)
    return np.array(values)


def run_scenarios(
    chunks: Sequence[Chunk], fund: FundPaths, worlds: Sequence[World], rule: BonusRule, scenarios: int
) -> list[Outcomes]:
    """In each world, for the first so many scenarios. The chunks are of one class, in yearly steps."""
    tax_rate, bonus_rate = chunks[0].experience.tax_rate, chunks[0].experience.bonus_rate
    funds = (fund.on_curve(world.rates) for world in worlds)
    paths = [with_bonuses(after_tax(each, tax_rate), each, tax_rate, bonus_rate, rule) for each in funds]
    central = [runs for _, runs in workers.each(_central, ((chunk, worlds) for chunk in chunks))]
    factors = [world.asset_factor for world in worlds]

    def pieces() -> Iterator[_Piece]:
        for chunk, runs in zip(chunks, central, strict=True):
            years = len(runs[0].fund)
            at_once = max(_CELLS // (len(chunk.count) * years), 1)
            for start in range(0, scenarios, at_once):
                some = slice(start, min(start + at_once, scenarios))
                yield _Piece(chunk, some, [each.part(some, years) for each in paths], factors)

    values = np.zeros((len(worlds), scenarios, len(Values._fields)))
    for piece, found in workers.each(_in_scenarios, pieces()):
        values[:, piece.scenarios] += found
    return [
        Outcomes(
            found - sum(run.values for run in runs),
            np.sum([run.controls(own.part(slice(scenarios), len(run.fund))) for run in runs], axis=0),
            sum(run.size for run in runs),
        )
        for found, own, runs in zip(values, paths, zip(*central, strict=True), strict=True)
    ]
