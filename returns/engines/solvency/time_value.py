"""The time value of with-profits guarantees: the mean over risk-neutral scenarios, less the central run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
import pandas as pd

from returns import progress
from returns.engines.solvency.martingale import martingale_test
from returns.engines.solvency.sampling import FEWEST_FOR_CONTROLS, draws, standard_error
from returns.engines.solvency.scenario_runs import Outcomes, Values, World, in_yearly_steps, run_scenarios
from returns.engines.solvency.scenarios import FundPaths, generate, to_horizon
from returns.errors import InputError
from returns.model.office import YearEnd, may_vest
from returns.model.solvency.scenarios import AssetMix, Generator, MarketState, Paths, ScenarioFile, ScenarioPlan
from returns.model.vocabulary import YEARLY, Floats
from returns.projection.benefits import END
from returns.projection.engine import Projection
from returns.projection.representatives import representatives, traits_of
from returns.projection.runner import Assumptions, Chunk, Lines, chunks, gather, total_lines, yearly_flow

TAIL = 0.01
"""The share of the claims, by value, that may fall after a file's last year. The martingale test stops there too."""
_FINER, _FINER_SCENARIOS = 5, 200


class FinerPoints(NamedTuple):
    """What the time value changes by on more model points, in the first scenarios."""

    points: int
    scenarios: int
    change: float
    sampling_error: float


@dataclass(frozen=True)
class TimeValue:
    """Every with-profits class is in each mapping. `by_class` is before reinsurance, and `stressed` after it."""

    by_class: Mapping[str, float]
    ceded_by_class: Mapping[str, float]
    transfers_by_class: Mapping[str, float]
    stressed: Mapping[str, Mapping[str, float]]
    classes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Those projected: `policies`, `points`, the best estimate `by_policy` and `on_points`, and `sampling_error`."""
    sampling_error: float = 0.0
    """The standard error of the total before reinsurance. It is NaN if there are too few scenarios to tell."""
    plain_mean: float = 0.0
    """That total without control variates."""
    finer: FinerPoints | None = None
    """None if every policy is its own point."""
    martingale: pd.DataFrame = field(default_factory=pd.DataFrame)
    """As from `martingale_test`. It is empty if no class responds to a scenario."""
    mixes: Mapping[str, AssetMix] = field(default_factory=dict)
    scenarios: int = 0
    file: str = ""
    """The scenarios' name, unless they were generated."""
    warnings: Sequence[str] = ()

    @property
    def total(self) -> float:
        return sum(self.by_class.values())

    @property
    def points(self) -> int:
        return int(self.classes["points"].sum()) if len(self.classes) else 0

    @property
    def grouping_error(self) -> float:
        """In the deterministic best estimate. It cancels from the time value, whose own error `finer` estimates."""
        return float((self.classes["on_points"] - self.classes["by_policy"]).sum()) if len(self.classes) else 0.0


def time_value(
    year_end: YearEnd,
    assumptions: Assumptions,
    rates: Floats,
    mixes: Mapping[str, AssetMix],
    plan: ScenarioPlan,
    stresses: Mapping[str, MarketState],
    central: Mapping[str, float],
) -> TimeValue:
    """`central` is each class's deterministic best estimate before reinsurance, policy by policy."""
    frame, source = year_end.portfolio.frame, plan.source
    in_force = frame["with_profits"] & (frame["count"] > 0)
    nil = dict.fromkeys(frame.loc[frame["with_profits"], "class"].unique(), 0.0)
    held = list(frame.loc[in_force, "class"].unique())
    by_scale = [name for name in held if not _pays_asset_share(assumptions, name)]
    responding = [name for name in held if plan.bonus.response or name not in by_scale]
    warnings = (
        list(_warnings_of_scales(by_scale, plan)) if held else ["No policy is with profits, so no scenario was run."]
    )
    if not responding:
        return TimeValue(nil, nil, nil, dict.fromkeys(stresses, nil), warnings=warnings)

    policies = frame[in_force & frame["class"].isin(responding)]
    year_end = replace(year_end, portfolio=replace(year_end.portfolio, frame=policies))
    traits = traits_of(year_end, replace(assumptions, per_year=YEARLY))
    points = representatives(year_end, traits, plan.model_points)
    finer = representatives(year_end, traits, _FINER * plan.model_points) if points is not year_end else None
    own, lines = gather(points, assumptions, _deterministic, "Projecting model points")
    work, finer_work = _by_class(points, assumptions), _by_class(finer, assumptions) if finer else {}
    years = max(chunk.projection().now.steps for each in (*work.values(), *finer_work.values()) for chunk in each)
    years_that_matter = min(_years_that_matter(total_lines(lines.values())["claims"], source), years)

    fund_of = {name: year_end.products[name].fund for name in work}
    used = {fund: _mix(fund, mixes, plan) for fund in fund_of.values()}
    funds, tests = {}, []
    for fund, mix in used.items():
        paths = _paths(source, rates, years, mix, fund)
        funds[fund] = FundPaths.of(paths, mix, rates)
        tests.append(martingale_test(paths, rates, years_that_matter))
    count = len(paths.cash)

    base, on_finer, stressed = {}, {}, {stress: dict(nil) for stress in stresses}
    for done, (name, fund) in enumerate(fund_of.items()):
        progress.report("Projecting scenarios", done, len(work))
        worlds, places = _worlds(rates, stresses, fund)
        outcomes = run_scenarios(work[name], funds[fund], worlds, plan.bonus, count)
        base[name] = outcomes[0]
        for stress, place in places.items():
            stressed[stress][name] = float(outcomes[place].draws.net.mean())
        if finer:
            some = min(count, _FINER_SCENARIOS)
            (on_finer[name],) = run_scenarios(finer_work[name], funds[fund], worlds[:1], plan.bonus, some)

    found = {name: each.draws for name, each in base.items()}
    classes = pd.DataFrame(
        {
            "policies": policies.groupby("class", observed=True).size(),
            "points": points.portfolio.frame.groupby("class", observed=True).size(),
            "by_policy": pd.Series({name: central[name] for name in work}),
            "on_points": own["best_estimate"].groupby(points.portfolio.frame["class"], observed=True).sum(),
            "sampling_error": pd.Series({name: float(standard_error(each.gross)) for name, each in found.items()}),
        },
        pd.Index(list(work), name="class"),
    )
    return TimeValue(
        by_class=nil | {name: float(each.gross.mean()) for name, each in found.items()},
        ceded_by_class=nil | {name: _ceded(each, work[name]) for name, each in found.items()},
        transfers_by_class=nil | {name: float(each.transfers.mean()) for name, each in found.items()},
        stressed=stressed,
        classes=classes,
        sampling_error=float(standard_error(reduce(add, (each.gross for each in found.values())))),
        plain_mean=float(sum(Values(*draws(each.excess).T).gross.mean() for each in base.values())),
        finer=_finer(len(finer.portfolio.frame), on_finer, base) if finer else None,
        martingale=tests[0],
        mixes=used,
        scenarios=count,
        file=source.name if isinstance(source, ScenarioFile) else "",
        warnings=[*warnings, *_other_warnings(plan, used, policies, count, years)],
    )


def _pays_asset_share(assumptions: Assumptions, name: str) -> bool:
    return name in assumptions.experience and bool(assumptions.experience[name].asset_share_paid)


def _deterministic(projection: Projection) -> tuple[Lines, Lines]:
    claims = yearly_flow(projection.timeline, projection.claims * projection.economy.discount[END])
    return {"best_estimate": Values.of(projection).gross}, {"claims": claims}


def _by_class(points: YearEnd, assumptions: Assumptions) -> dict[str, list[Chunk]]:
    work: dict[str, list[Chunk]] = {}
    for chunk in chunks(points, assumptions):
        work.setdefault(chunk.product.name, []).append(in_yearly_steps(chunk))
    return work


def _years_that_matter(claims: Floats, source: Generator | ScenarioFile) -> int:
    """From the value of each year's claims. A file must reach so far."""
    years = int(np.argmax(np.cumsum(claims) >= (1 - TAIL) * claims.sum())) + 1
    if isinstance(source, ScenarioFile) and (given := source.paths.cash.shape[1]) < years:
        message = (
            f"the scenarios end at year {given}, but {claims[given:].sum() / claims.sum():.1%} of the with-profits "
            f"claims, by value, fall later. Give at least {years} years."
        )
        raise InputError(replace(source.last_year, message=message))
    return years


def _mix(fund: str, mixes: Mapping[str, AssetMix], plan: ScenarioPlan) -> AssetMix:
    if (mix := mixes.get(fund, plan.mix)) is None:
        raise InputError(
            f'The scenarios need the mix of assets of the fund "{fund}". List its assets on the assets sheet, or give '
            "equity_share, property_share, bond_share and bond_duration on the solvency sheet."
        )
    return mix


def _paths(source: Generator | ScenarioFile, rates: Floats, years: int, mix: AssetMix, fund: str) -> Paths:
    if isinstance(source, Generator):
        return generate(source, rates, years, mix.bond_duration)
    paths = source.paths
    for asset, share, growth in (("equity", mix.equities, paths.equities), ("property", mix.property, paths.property)):
        if share and growth is None:
            message = f'there is no "{asset}_return" or "{asset}_index", which {share:.1%} of "{fund}" earns. Add one.'
            raise InputError(replace(source.last_year, cell="", message=message))
    return to_horizon(paths, rates, years)


def _worlds(rates: Floats, stresses: Mapping[str, MarketState], fund: str) -> tuple[list[World], dict[str, int]]:
    """Those that differ for the fund, the unstressed first; and each stress's place among them."""
    worlds, places = [World(rates)], {}
    for stress, state in stresses.items():
        factor = state.asset_factors.get(fund, 1.0)
        alike = [each.asset_factor == factor and np.array_equal(each.rates, state.rates) for each in worlds]
        places[stress] = alike.index(True) if any(alike) else len(worlds)
        if not any(alike):
            worlds.append(World(state.rates, factor))
    return worlds, places


def _ceded(found: Values, work: Sequence[Chunk]) -> float:
    is_reinsured = any(np.any(chunk.policy.reinsured) or np.any(chunk.policy.treaties) for chunk in work)
    return float((found.gross - found.net).mean()) if is_reinsured else 0.0


def _finer(points: int, on_finer: Mapping[str, Outcomes], base: Mapping[str, Outcomes]) -> FinerPoints:
    changes = [each.less(base[name]) for name, each in on_finer.items()]
    total = reduce(add, (each.draws.gross for each in changes))
    return FinerPoints(points, len(changes[0].excess), float(total.mean()), float(standard_error(total)))


def _warnings_of_scales(by_scale: Sequence[str], plan: ScenarioPlan) -> Iterator[str]:
    if by_scale:
        effect = "only its reversionary bonus responds" if plan.bonus.response else "its time value is taken as nil"
        yield (
            f"No asset_share_paid is given for {', '.join(by_scale)}. The terminal bonus of such a class cannot follow "
            f"a scenario, so {effect}, and the cost of its guarantees is understated. Give it on the experience sheet."
        )


def _other_warnings(
    plan: ScenarioPlan, used: Mapping[str, AssetMix], policies: pd.DataFrame, scenarios: int, years: int
) -> Iterator[str]:
    source = plan.source
    if isinstance(source, Generator):
        yield "The scenario generator is calibrated to no market, so its time value of guarantees is not a compliant one."
    else:
        if source.paths.bonds is None and any(mix.bonds for mix in used.values()):
            yield f"{source.name} has no bond_return, so in the scenarios bonds earn what cash does."
        if (given := source.paths.cash.shape[1]) < years:
            yield f"{source.name} ends at year {given}. The few claims after that are valued at the forward rates."
    if scenarios < 2 * FEWEST_FOR_CONTROLS:
        yield f"With {scenarios} scenarios, neither the sampling error nor the martingale test can be relied on."
    if plan.mix is not None and not any(mix is plan.mix for mix in used.values()):
        yield "The scenarios take each fund's mix from the assets sheet, and not from equity_share and the like."
    if vesting := list(policies.loc[may_vest(policies), "class"].unique()):
        yield (
            f"In {', '.join(vesting)} the choice between cash and an annuity is the same in every scenario, so the "
            "time value leaves out that of the option to choose."
        )
