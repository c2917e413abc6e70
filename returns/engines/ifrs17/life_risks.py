"""What each policy would lose in the life stresses of `solvency`, now and in each future year."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from returns.engines.solvency.discontinuance import Discontinuance
from returns.engines.solvency.life_stresses import Losses, life_losses, without_fixed_overheads
from returns.engines.solvency.recoverables import by_treaty
from returns.engines.solvency.run_off import risk_drivers
from returns.engines.solvency.sample import sample_multiples
from returns.engines.solvency.values import WithBonuses
from returns.model.office import YearEnd, term_of
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.life_rules import LifeRules
from returns.model.solvency.risks import LifeRisk
from returns.model.vocabulary import YEARLY, Floats
from returns.projection.benefits import START
from returns.projection.economy import discount_factors
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, Lines, gather, project
from returns.projection.timeline import share

LAPSES = (LifeRisk.MASS_LAPSE, LifeRisk.LAPSE_UP, LifeRisk.LAPSE_DOWN)
RISKS = (LifeRisk.MORTALITY, LifeRisk.LONGEVITY, LifeRisk.EXPENSE, *LAPSES)

_FEWEST = 16
"""From each class of each group: enough for the weights to meet every total."""

ByRisk = dict[LifeRisk, Floats]


@dataclass(frozen=True)
class RiskBasis:
    """Of `capital_rules`, only the correlations between the life risks are used."""

    cost_of_capital: float
    life_rules: LifeRules
    capital_rules: CapitalRules
    managed_funds: Collection[str] = ()
    """The classes that take the greater mass lapse."""
    most_in_full: int = 10_000
    """With more rows than this, and monthly steps, a sample of each group is stressed."""


class Stressed(NamedTuple):
    """A chunk of policies, with a row for each. `positions` are their places in the whole portfolio."""

    positions: NDArray[np.intp]
    losses: ByRisk
    """Before reinsurance."""
    ceded: dict[str, ByRisk]
    """The part that each treaty bears."""
    run_off: ByRisk
    """The share of each loss that is left at the start of each year."""
    discount: Floats
    """Before tax, to the start of each year and to the end of the last."""


def stress(year_end: YearEnd, assumptions: Assumptions, basis: RiskBasis, multiples: Floats) -> Iterator[Stressed]:
    """Each policy counts so many times, and is left out if that is nil."""
    taken, policies = np.flatnonzero(multiples), year_end.portfolio.frame
    if np.any(multiples != 1):
        policies = policies.iloc[taken].assign(count=policies["count"].to_numpy()[taken] * multiples[taken])
    sample = replace(year_end, portfolio=replace(year_end.portfolio, frame=policies))
    for chunk, own in project(sample, assumptions, partial(_stress_chunk, basis), "Finding the risk adjustment"):
        yield own._replace(positions=taken[chunk.positions])


def _losses(projection: Projection, basis: RiskBasis) -> dict[LifeRisk, Losses]:
    """With future bonuses, which respond to a stress where the asset share is paid."""
    base, rules = WithBonuses.of(projection), basis.life_rules
    varying = without_fixed_overheads(base)
    leaving = rules.mass_lapse_of_managed_funds if projection.product.name in basis.managed_funds else rules.mass_lapse
    return life_losses(base, varying, rules) | {LifeRisk.MASS_LAPSE: Discontinuance(varying).mass_lapse(leaving)}


def _stress_chunk(basis: RiskBasis, projection: Projection) -> Stressed:
    # First, since the lines bring their present values with them.
    drivers = risk_drivers(projection)
    losses, ceded = _losses(projection, basis), {}
    for treaty, alone in by_treaty(projection).items():
        own = losses if alone is projection else _losses(alone, basis)
        ceded[treaty] = {risk: (own[risk].direct - own[risk].net) * (own[risk].direct > 0) for risk in RISKS}
    left = {risk: drivers[risk] * share(1.0, drivers[risk][:, :1]) for risk in RISKS if risk not in LAPSES[1:]}
    left |= dict.fromkeys(LAPSES, left[LAPSES[0]])
    discount = discount_factors(projection.experience.interest, left[LifeRisk.EXPENSE].shape[1], 1)
    gross = {risk: np.maximum(losses[risk].direct, 0.0) for risk in RISKS}
    return Stressed(np.arange(len(projection.count)), gross, ceded, left, discount)


def _sizes(basis: RiskBasis, projection: Projection) -> tuple[Lines, Lines]:
    """The totals that a sample must meet. They are in yearly steps, which move a policy to its nearest anniversary."""
    drivers, losses, timeline = risk_drivers(projection), _losses(projection, basis), projection.now
    years = {risk: share(drivers[risk] @ projection.economy.discount[START], drivers[risk][:, 0]) for risk in RISKS}
    lasting = {risk: np.maximum(losses[risk].direct, 0.0) * years[risk] for risk in RISKS}
    lapse = np.sum([lasting[risk] for risk in LAPSES], axis=0)
    in_all = np.sum(list(lasting.values()), axis=0)
    moved = np.ravel(timeline.first - timeline.policy.duration)
    return {
        "all": in_all,
        "lapse": lapse,
        "moved": in_all * (1 + moved),
        "premiums moved": projection.count * np.ravel(timeline.policy.premium) * (1 + moved),
        "ceded": np.sum([np.abs(losses[risk].direct - losses[risk].net) * years[risk] for risk in RISKS], axis=0),
    }, {}


def sample_within(year_end: YearEnd, assumptions: Assumptions, basis: RiskBasis, groups: ArrayLike) -> Floats:
    """How many times each policy counts. Yearly steps are quick, so the sample meets each group's losses in those."""
    policies, points = year_end.portfolio.frame, basis.most_in_full // 4
    yearly = replace(assumptions, per_year=YEARLY)
    sizes = gather(year_end, yearly, partial(_sizes, basis), "Sampling for the risk adjustment")[0].to_numpy()
    keys = {"group": groups, "class": policies["class"].array, "treaties": term_of(policies, "treaties").array}
    strata = pd.DataFrame(keys).groupby(list(keys), observed=True, dropna=False, sort=False).ngroup().to_numpy()
    order = np.lexsort((policies["entry_age"] + policies["duration"], policies["term"] - policies["duration"], strata))
    multiples = np.zeros(len(policies))
    for rows in np.split(order, np.flatnonzero(np.diff(strata[order])) + 1):
        # With profits, the loss on a lapse is a small difference of large amounts, and so varies more.
        fewest = _FEWEST * (2 if policies["with_profits"].iat[rows[0]] else 1)
        multiples[rows] = sample_multiples(sizes[rows], max(points * len(rows) // len(policies), fewest))
    return multiples
