"""Infers an insurer's exposures, by finding many stand-ins that have its balance sheet and give its charges.

The stand-ins start as draws from the spans of `unknowns`. They are then brought to the published charges by
sequential Monte Carlo: in stages, the worst are dropped, the best are copied, and each takes a few random steps.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from returns.engines.review.outline import Outline
from returns.engines.review.stand_in import StandIn
from returns.engines.review.stand_in_charges import Charges, charges_of
from returns.engines.review.stand_in_filling import stand_ins, with_stated
from returns.engines.review.unknowns import SPANS, Unknowns, unknowns_at
from returns.model.market_moves import Judgement, Submodule
from returns.model.solvency.risks import Module
from returns.model.vocabulary import Floats

STAND_INS = 2000
_STEPS_A_STAGE, _MOST_STAGES = 5, 20
_OF_THE_CHARGE, _OF_THE_BASIC_SCR = 0.03, 0.01
"""A stand-in is expected to meet a charge within the sum of these shares."""
_NET_BASIC = Submodule("basic", "total", net=True)


@dataclass(frozen=True)
class Exposures:
    given: Outline
    judgement: Judgement
    drawn: Unknowns
    start: StandIn
    charges: Charges

    @property
    def misses(self) -> dict[Submodule, float]:
        """Each charge that was fitted: the middle stand-in's less the published, in tolerances."""
        return {name: float(np.median(each)) for name, each in _misses(self).items()}


def _targets(given: Outline, judgement: Judgement) -> dict[Submodule, float]:
    scr = given.scr
    found = {Submodule(each.value, "total", scr.is_net): scr.modules[each] for each in (Module.MARKET, Module.LIFE)}
    found |= {Submodule(Module.MARKET.value, part, scr.is_net): charge for part, charge in scr.market.items()}
    return dict(judgement.charges) | found | {_NET_BASIC: given.net_basic}


def overruled(found: Exposures) -> list[Submodule]:
    """The charges that the reviewer gave, but that the templates give otherwise."""
    used = _targets(found.given, found.judgement)
    return [name for name, charge in found.judgement.charges.items() if abs(charge - used[name]) > 0.01 * used[name]]


def _misses(found: Exposures) -> dict[Submodule, Floats]:
    given, charges, misses = found.given, found.charges, {}
    for name, target in _targets(given, found.judgement).items():
        run = charges.net if name.net else charges.gross
        totals = {Module.MARKET.value: run.market, Module.LIFE.value: run.life, _NET_BASIC.module: charges.net_basic}
        charge = totals[name.module] if name.part == "total" else run.submodules[name.part]
        misses[name] = (charge - target) / (_OF_THE_CHARGE * target + _OF_THE_BASIC_SCR * given.net_basic)
    if found.judgement.rise_bites is not None:
        wrong_by = np.maximum(-charges.rise_over_fall if found.judgement.rise_bites else charges.rise_over_fall, 0)
        misses[Submodule(Module.MARKET.value, "direction for the interest", True)] = wrong_by / (
            0.002 * given.net_basic
        )
    return misses


def exposures_of(given: Outline, judgement: Judgement) -> Exposures:
    def at(normals: Floats) -> Exposures:
        drawn = with_stated(unknowns_at(normals), judgement.stated)
        start = stand_ins(given, drawn, judgement.stated)
        return Exposures(given, judgement, drawn, start, charges_of(start, start, given, drawn))

    def misfit(normals: Floats) -> Floats:
        return np.asarray(sum(each**2 for each in _misses(at(normals)).values()) / 2)

    return at(fitted(misfit, len(SPANS)))


def fitted(misfit: Callable[[Floats], Floats], unknowns: int) -> Floats:
    """Standard normal draws, made likelier by the factor exp(-misfit). The same input gives the same draws."""
    random = np.random.default_rng(0)
    normals = random.standard_normal((unknowns, STAND_INS))
    misfits, left, stride = misfit(normals), 1.0, 0.5
    for _ in range(_MOST_STAGES):
        weight, chances = _next_stage(misfits, left)
        left -= weight
        kept = np.searchsorted(np.cumsum(chances), (np.arange(STAND_INS) + 0.5) / STAND_INS)
        normals, misfits = normals[:, kept], misfits[kept]
        for _ in range(_STEPS_A_STAGE):
            # Such a step leaves standard normal draws as they are, so only the misfit decides whether it is taken.
            tried = np.sqrt(1 - stride**2) * normals + stride * random.standard_normal(normals.shape)
            theirs = misfit(tried)
            taken = (1 - left) * (theirs - misfits) < random.exponential(size=STAND_INS)
            normals, misfits = np.where(taken, tried, normals), np.where(taken, theirs, misfits)
            stride = min(stride * np.exp(2 * (taken.mean() - 0.3)), 0.95)
        if left <= 0:
            break
    return normals


def _next_stage(misfits: Floats, most: float) -> tuple[float, Floats]:
    """The further weight on the misfit that leaves about half the stand-ins, and each one's chance of being kept."""
    weight = most
    while True:
        chances = np.exp(-weight * (misfits - misfits.min()))
        chances /= chances.sum()
        if 1 / (chances**2).sum() >= 0.4 * STAND_INS:
            return weight, chances
        weight *= 0.8
