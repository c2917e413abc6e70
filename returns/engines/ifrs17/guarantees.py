"""The time value of with-profits guarantees, as `solvency` has it, shared among groups and run off.

Each policy has a share in proportion to the value of its claims still to come, now and in each future year. A new
contract takes the same proportion as its class.

    costs = guarantee_costs(year_end, assumptions, stated, solvency)
    time_values(year_end, assumptions, groups, costs).gross["Endowments 2019"]
    time_values(new_business, assumptions, new_groups, costs).by_policy
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from returns.engines.ifrs17.risk_adjustment import Ceded, add_by_group, to_first_nil
from returns.engines.solvency.discontinuance import now
from returns.engines.solvency.guarantees import Guarantees, guarantees_of
from returns.engines.solvency.position import Position
from returns.engines.solvency.recoverables import original_terms
from returns.engines.solvency.run_off import value_to_come
from returns.engines.solvency.values import best_estimate
from returns.model.office import YearEnd
from returns.model.solvency.inputs import SolvencyInput
from returns.model.solvency.scenarios import ScenarioFile
from returns.model.vocabulary import Floats
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, project


@dataclass(frozen=True)
class GuaranteeCosts:
    """By class, the time value for each 1 of the value of claims, and for each 1 of that of reinsured claims."""

    rates: Mapping[str, float] = field(default_factory=dict)
    ceded_rates: Mapping[str, float] = field(default_factory=dict)
    lacking: Sequence[str] = ()
    """The with-profits classes that have policies, but neither a stated time value nor scenarios."""
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class TimeValues:
    """Each mapping's arrays are by whole years from the valuation date, and end in nil. A group with none is absent."""

    gross: Mapping[str, Floats]
    ceded: Mapping[Ceded, Floats]
    by_policy: Floats
    """At the valuation date, before reinsurance."""


class ClassTotals(NamedTuple):
    best_estimate: float
    claims: float
    ceded_claims: float


def _totals(projection: Projection) -> Floats:
    claims = value_to_come(projection, projection.claims)[:, 0]
    ceded = claims @ now(projection.now.policy.reinsured, projection)
    return np.array([best_estimate(projection).direct.sum(), claims.sum(), ceded])


def _class_totals(year_end: YearEnd, assumptions: Assumptions, classes: Sequence[str]) -> dict[str, ClassTotals]:
    totals = {name: np.zeros(len(ClassTotals._fields)) for name in classes}
    for chunk, own in project(year_end, assumptions, _totals, "Sharing the time value", classes):
        totals[chunk.product.name] += own
    return {name: ClassTotals(*each) for name, each in totals.items()}


def _from_scenarios(solvency: SolvencyInput, central: Mapping[str, float], opening: bool) -> Guarantees:
    plan = solvency.scenarios
    # A file's scenarios are of this year's date.
    if plan is None or not central or (opening and isinstance(plan.source, ScenarioFile)):
        return Guarantees()
    position = Position.opening(solvency) if opening else Position.closing(solvency)
    return guarantees_of(position, plan, central, {}) if position else Guarantees()


def guarantee_costs(
    year_end: YearEnd,
    assumptions: Assumptions,
    stated: Mapping[str, float],
    solvency: SolvencyInput | None = None,
    *,
    opening: bool = False,
    known: Mapping[str, ClassTotals] | None = None,
) -> GuaranteeCosts:
    """`stated` is by fund, at this date. Another fund has what `solvency` states for it, or finds on scenarios.

    `known` has every class's totals, if the policies have been projected already.
    """
    if solvency:
        theirs = {n: f.opening_time_value if opening else f.time_value for n, f in solvency.terms.funds.items()}
        stated = {fund: amount for fund, amount in theirs.items() if amount is not None} | dict(stated)
    present = set(year_end.portfolio.frame["class"].unique())
    fund_of = {name: each.fund for name, each in year_end.products.items() if each.with_profits and name in present}
    unstated = [name for name, fund in fund_of.items() if fund not in stated]
    wanted = [name for name, fund in fund_of.items() if stated.get(fund, bool(solvency and solvency.scenarios))]
    totals = _class_totals(year_end, assumptions, wanted) if known is None else {name: known[name] for name in wanted}
    central = {name: totals[name].best_estimate for name in unstated if name in totals}
    found = _from_scenarios(solvency, central, opening) if solvency else Guarantees()

    rates = {name: _per(amount, totals[name].claims) for name, amount in found.direct.items()}
    for fund, amount in stated.items():
        own = [name for name in totals if fund_of[name] == fund]
        rates |= dict.fromkeys(own, _per(amount, sum(totals[name].claims for name in own)))
    ceded_rates = {name: _per(amount, totals[name].ceded_claims) for name, amount in found.ceded.items()}
    warnings = list(found.found.warnings) if found.found else []
    if lacking := [name for name in unstated if name not in rates]:
        prefix = "opening_" if opening else ""
        warnings.append(
            f"The {'opening ' if opening else ''}time value of guarantees is left out for {', '.join(lacking)}, so the "
            f"fulfilment cash flows are too low. Give each fund's {prefix}time_value on the solvency_funds sheet, or "
            "ask for scenarios on the solvency sheet."
        )
    return GuaranteeCosts(rates, ceded_rates, lacking, warnings)


def _per(amount: float, claims: float) -> float:
    return amount / claims if claims > 0 else 0.0


def _run_off(costs: GuaranteeCosts, projection: Projection) -> tuple[Floats, dict[str, Floats]]:
    """For each policy at the start of each year: before reinsurance, and what each treaty takes."""
    claims, name = value_to_come(projection, projection.claims), projection.product.name
    ceded_rate = costs.ceded_rates.get(name, 0.0)
    shares = original_terms(projection, attrgetter("name")) if ceded_rate else {}
    return costs.rates[name] * claims, {treaty: ceded_rate * part * claims for treaty, part in shares.items()}


def time_values(year_end: YearEnd, assumptions: Assumptions, groups: ArrayLike, costs: GuaranteeCosts) -> TimeValues:
    """`groups` has a label for each row."""
    codes, names = pd.factorize(pd.Series(groups))
    gross: dict[str, Floats] = {}
    ceded: dict[Ceded, Floats] = {}
    by_policy, classes = np.zeros(len(codes)), [name for name, rate in costs.rates.items() if rate]
    work = project(year_end, assumptions, partial(_run_off, costs), "Running off the time value", classes)
    for chunk, (own, by_treaty) in work:
        by_policy[chunk.positions] = own[:, 0]
        add_by_group(gross, list(names), codes[chunk.positions], own)
        for treaty, taken in by_treaty.items():
            ceding, keys = taken.any(axis=1), [Ceded(treaty, name) for name in names]
            add_by_group(ceded, keys, codes[chunk.positions][ceding], taken[ceding])
    return TimeValues(
        {name: to_first_nil(each) for name, each in gross.items()},
        {name: to_first_nil(each) for name, each in ceded.items()},
        by_policy,
    )
