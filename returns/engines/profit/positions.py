"""Runs the methods over a portfolio: each policy's position, the profile by year, and the sensitivities."""

from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from returns.engines.profit.discrepancies import Discrepancies, discrepancies
from returns.engines.profit.methods import Methods
from returns.engines.profit.sensitivities import Change, sensitivities
from returns.engines.statutory.projected_margin import GroupRatios, group_ratios
from returns.model.office import YearEnd
from returns.model.profit import ProfitBasis
from returns.model.rules import Rules
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, Lines, gather, total_lines

Summarise = Callable[[Methods], tuple[Lines, Lines]]
"""Gives figures for each model point, and lines to be added up over the portfolio."""


# The runner adds up arrays by name, so records travel among the lines under these.
_DISCREPANCIES, _CHANGE = "discrepancies", "change: "


@dataclass(frozen=True)
class Run:
    """Each policy's position, and the totals. `changes` are by sensitivity, and then by class."""

    policies: pd.DataFrame
    profile: Lines
    discrepancies: Discrepancies
    changes: Mapping[str, Mapping[str, Change]]


@dataclass(frozen=True)
class Outlook:
    """Everything assumed about the future at one date."""

    assumptions: Assumptions
    basis: ProfitBasis
    rules: Rules
    ratios: GroupRatios | None = field(default=None, compare=False)
    """The credit for reinsurance in the solvency margin, once `among` has found it."""

    def rolled_forward(self, years: float) -> "Outlook":
        experience = {name: each.rolled_forward(years) for name, each in self.assumptions.experience.items()}
        return replace(self, assumptions=replace(self.assumptions, experience=experience))

    def among(self, year_end: YearEnd) -> "Outlook":
        """For any policies that are a part of this portfolio, and so share its solvency margin."""
        if self.ratios is not None or not self.basis.charges_for_margin:
            return self
        return replace(self, ratios=group_ratios(year_end, self.assumptions, self.rules))

    def run(self, year_end: YearEnd, summarise: Summarise, task: str) -> tuple[pd.DataFrame, dict[str, Lines]]:
        summary = partial(_summary, summarise, self.basis, self.rules, self.among(year_end).ratios)
        young_years = max((terms.young_years for terms in self.basis.terms.values()), default=0.0)
        return gather(year_end, replace(self.assumptions, young_years=young_years), summary, task)

    def profile(self, year_end: YearEnd, among: YearEnd | None = None) -> Run:
        """With no positions and no sensitivities."""
        return _unpacked(*self.among(among or year_end).run(year_end, _profile, "Projecting profits"))

    def in_full(self, year_end: YearEnd) -> Run:
        return _unpacked(*self.run(year_end, _everything, "Projecting the closing policies"))


def _summary(
    summarise: Summarise, basis: ProfitBasis, rules: Rules, ratios: GroupRatios | None, projection: Projection
) -> tuple[Lines, Lines]:
    # Asset shares take a projection of the past, and bear on the net value only where they are paid.
    if summarise is net_value_only and not projection.experience.asset_share_paid:
        return summarise(Methods(projection, basis, rules, ratios))
    return summarise(Methods.of(projection, basis, rules, ratios))


def position_only(methods: Methods) -> tuple[Lines, Lines]:
    return methods.position(), {}


def _profile(methods: Methods) -> tuple[Lines, Lines]:
    return {}, methods.profile() | {_DISCREPANCIES: np.array(astuple(discrepancies(methods)))}


def net_value_only(methods: Methods) -> tuple[Lines, Lines]:
    return {
        "net_value": methods.net_value_now,
        "projected_reserve": methods.projection.reserves[:, 0].copy(),
    }, {}


def _everything(methods: Methods) -> tuple[Lines, Lines]:
    changes = {_CHANGE + name: np.array(astuple(change)) for name, change in sensitivities(methods).items()}
    return methods.position(), _profile(methods)[1] | changes


def _unpacked(policies: pd.DataFrame, by_class: dict[str, Lines]) -> Run:
    changes: dict[str, dict[str, Change]] = {}
    for name, lines in by_class.items():
        for key in [key for key in lines if key.startswith(_CHANGE)]:
            changes.setdefault(key.removeprefix(_CHANGE), {})[name] = Change(*lines.pop(key).tolist())
    profile = total_lines(by_class.values())
    differences = Discrepancies(*profile.pop(_DISCREPANCIES).tolist())
    return Run(policies, profile, differences, changes)
