"""The time value of with-profits guarantees: the mean over risk-neutral scenarios, less the central run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from returns import progress
from returns.engines.solvency.martingale import martingale_test
from returns.engines.solvency.sampling import FEWEST_FOR_CONTROLS, standard_error
from returns.engines.solvency.scenario_inputs import file_warnings, mix_of, paths_for, years_that_matter
from returns.engines.solvency.scenario_runs import Outcomes, Values, World, in_yearly_steps, run_scenarios
from returns.engines.solvency.scenarios import FundPaths
from returns.model.office import YearEnd, may_vest
from returns.model.solvency.scenarios import AssetMix, MarketState, ScenarioFile, ScenarioPlan
from returns.model.vocabulary import YEARLY, Floats
from returns.projection.benefits import END
from returns.projection.engine import Projection
from returns.projection.representatives import representatives, traits_of
from returns.projection.runner import Assumptions, Chunk, Lines, chunks, gather, total_lines, yearly_flow

_FINER, _FINER_SCENARIOS = 5, 200
"""The grouping is tested on so many times the points, in so many scenarios."""
_FEWEST_FOR_STRESSES = 250
_COARSE = 0.05
"""The share of the time value by which it may then change without a warning."""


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
    """As from `martingale_test`, with the first fund's bonds."""
    mixes: Mapping[str, AssetMix] = field(default_factory=dict)
    scenarios: int = 0
    """Nil if no class responds to a scenario. Then none was run, and the tables are empty."""
    file: str = ""
    """The scenarios' name, unless they were generated."""
    warnings: Sequence[str] = ()

    @property
    def total(self) -> float:
        return sum(self.by_class.values())

    @property
    def points(self) -> int:
        return int(self.classes["points"].sum()) if self.scenarios else 0

    @property
    def grouping_error(self) -> float:
        """In the deterministic best estimate. It cancels from the time value, whose own error `finer` estimates."""
        return float((self.classes["on_points"] - self.classes["by_policy"]).sum()) if self.scenarios else 0.0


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
    frame = year_end.portfolio.frame
    nil = dict.fromkeys(frame.loc[frame["with_profits"], "class"].unique(), 0.0)
    by_scale = [name for name in nil if not _pays_asset_share(assumptions, name)]
    responding = [name for name in nil if plan.bonus.response or name not in by_scale]
    policies = frame[frame["with_profits"] & (frame["count"] > 0) & frame["class"].isin(responding)]
    warnings = list(_class_warnings(by_scale, policies, plan))
    if policies.empty:
        return TimeValue(nil, nil, nil, dict.fromkeys(stresses, nil), warnings=warnings)
    year_end = replace(year_end, portfolio=replace(year_end.portfolio, frame=policies))
    value = _projected(year_end, assumptions, rates, mixes, plan, stresses, central)
    return replace(
        value,
        by_class=nil | dict(value.by_class),
        ceded_by_class=nil | dict(value.ceded_by_class),
        transfers_by_class=nil | dict(value.transfers_by_class),
        stressed={stress: nil | dict(each) for stress, each in value.stressed.items()},
        warnings=[*warnings, *value.warnings, *_method_warnings(value, plan)],
    )


def _projected(
    year_end: YearEnd,
    assumptions: Assumptions,
    rates: Floats,
    mixes: Mapping[str, AssetMix],
    plan: ScenarioPlan,
    stresses: Mapping[str, MarketState],
    central: Mapping[str, float],
) -> TimeValue:
    """For a portfolio of which every class responds."""
    traits = traits_of(year_end, replace(assumptions, per_year=YEARLY))
    points = representatives(year_end, traits, plan.model_points)
    finer = None if points is year_end else representatives(year_end, traits, _FINER * plan.model_points)
    own, lines = gather(points, assumptions, _deterministic, "Projecting model points")
    work, finer_work = _by_class(points, assumptions), _by_class(finer, assumptions) if finer else {}
    years = max(chunk.projection().now.steps for each in (*work.values(), *finer_work.values()) for chunk in each)
    years_tested = min(years_that_matter(total_lines(lines.values())["claims"], plan.source), years)

    fund_of = {name: year_end.products[name].fund for name in lines}
    used = {fund: mix_of(fund, mixes, plan) for fund in fund_of.values()}
    paths = {fund: paths_for(fund, mix, plan.source, rates, years) for fund, mix in used.items()}
    first, now = next(iter(paths.values())), World(tuple(rates))
    count = len(first.cash)

    base: dict[str, Outcomes] = {}
    changes: list[Outcomes] = []
    stressed: dict[str, dict[str, float]] = {stress: {} for stress in stresses}
    for done, (name, fund) in enumerate(fund_of.items(), 1):
        earned = FundPaths.of(paths[fund], used[fund], rates)
        after = {stress: World.after(state, fund) for stress, state in stresses.items()}
        base[name] = run_scenarios(work[name], earned, [now], plan.bonus, count)[now]
        worlds = list(dict.fromkeys([now, *after.values()]))
        outcomes = run_scenarios(work[name], earned, worlds, plan.bonus, _for_stresses(count)) if after else {}
        for stress, world in after.items():
            rise = outcomes[world].draws.net.mean() - outcomes[now].draws.net.mean()
            stressed[stress][name] = float(base[name].draws.net.mean() + rise)
        if finer:
            on_finer = run_scenarios(finer_work[name], earned, [now], plan.bonus, min(count, _FINER_SCENARIOS))
            changes.append(on_finer[now].less(base[name]))
        progress.report("Projecting scenarios", done, len(fund_of))

    found = {name: each.draws for name, each in base.items()}
    in_class = points.portfolio.frame["class"].astype(str)
    classes = {
        "policies": year_end.portfolio.frame["class"].astype(str).value_counts(),
        "points": in_class.value_counts(),
        "by_policy": pd.Series({name: central[name] for name in found}),
        "on_points": own["best_estimate"].groupby(in_class).sum(),
        "sampling_error": pd.Series({name: float(standard_error(each.gross)) for name, each in found.items()}),
    }
    return TimeValue(
        by_class={name: float(each.gross.mean()) for name, each in found.items()},
        ceded_by_class={name: _ceded(each, work[name]) for name, each in found.items()},
        transfers_by_class={name: float(each.transfers.mean()) for name, each in found.items()},
        stressed=stressed,
        classes=pd.DataFrame(classes, pd.Index(list(found), name="class")),
        sampling_error=float(standard_error(np.sum([each.gross for each in found.values()], axis=0))),
        plain_mean=float(sum(Values(*each.excess.T).gross.mean() for each in base.values())),
        finer=_finer_points(len(finer.portfolio.frame), changes) if finer else None,
        martingale=martingale_test(first, rates, years_tested),
        mixes=used,
        scenarios=count,
        file=plan.source.name if isinstance(plan.source, ScenarioFile) else "",
        warnings=list(file_warnings(plan.source, used, years)) if isinstance(plan.source, ScenarioFile) else [],
    )


def _for_stresses(scenarios: int) -> int:
    """A quarter, in whole pairs. Most of the sampling error cancels from a change measured on the same scenarios."""
    return min(scenarios, max(2 * (scenarios // 8), _FEWEST_FOR_STRESSES))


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


def _ceded(found: Values, work: Sequence[Chunk]) -> float:
    is_reinsured = any(np.any(chunk.policy.reinsured) or np.any(chunk.policy.treaties) for chunk in work)
    return float((found.gross - found.net).mean()) if is_reinsured else 0.0


def _finer_points(points: int, changes: Sequence[Outcomes]) -> FinerPoints:
    total = np.sum([each.draws.gross for each in changes], axis=0)
    return FinerPoints(points, len(changes[0].excess), float(total.mean()), float(standard_error(total)))


def _class_warnings(by_scale: Sequence[str], projected: pd.DataFrame, plan: ScenarioPlan) -> Iterator[str]:
    if by_scale:
        effect = "only its reversionary bonus responds" if plan.bonus.response else "its time value is taken as nil"
        yield (
            f"No asset_share_paid is given for {', '.join(by_scale)}. The terminal bonus of such a class cannot follow "
            f"a scenario, so {effect}, and the cost of its guarantees is missed. Give it on solvency_classes."
        )
    elif projected.empty:
        yield "No policy is with profits, so no scenario was run."
    if vesting := list(projected.loc[may_vest(projected), "class"].unique()):
        yield (
            f"In {', '.join(vesting)} the choice between cash and an annuity is the same in every scenario, so the "
            "time value leaves out that of the option to choose."
        )


def _method_warnings(value: TimeValue, plan: ScenarioPlan) -> Iterator[str]:
    if not value.file:
        yield "The scenario generator is calibrated to no market, so it gives no compliant time value of guarantees."
    if value.scenarios < 2 * FEWEST_FOR_CONTROLS:
        yield f"With so few scenarios ({value.scenarios}), the sampling error and the martingale test mean little."
    if plan.mix is not None and not any(mix is plan.mix for mix in value.mixes.values()):
        yield "The scenarios take each fund's mix from the assets sheet, and not from equity_share and the like."
    if (finer := value.finer) and abs(finer.change) > max(_COARSE * abs(value.total), 2 * finer.sampling_error):
        yield (
            f"On {finer.points:,} model points in place of {value.points:,}, the time value of guarantees changes by "
            f"over {_COARSE:.0%}. Raise the setting model_points."
        )
