"""The time value of each with-profits class's guarantees: as stated for its fund, or from the scenarios."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from returns.engines.solvency.position import Position
from returns.engines.solvency.time_value import TimeValue, time_value
from returns.model.accounts import STOCK, AssetKind
from returns.model.solvency.risks import MarketRisk
from returns.model.solvency.scenarios import AssetMix, MarketState, ScenarioPlan
from returns.model.vocabulary import Floats

ByClass = Mapping[str, float]


@dataclass(frozen=True)
class Guarantees:
    """`rises` holds, for each market stress or other state of the markets, the rise after reinsurance."""

    direct: ByClass = field(default_factory=dict)
    ceded: ByClass = field(default_factory=dict)
    transfers: ByClass = field(default_factory=dict)
    rises: Mapping[str, ByClass] = field(default_factory=dict)
    found: TimeValue | None = None
    warnings: Sequence[str] = ()

    def in_state(self, state: str) -> "Guarantees":
        """What a further stress would add is taken to be as it was."""
        rise = self.rises.get(state, {})
        return replace(self, direct={name: value + rise.get(name, 0.0) for name, value in self.direct.items()})


def shared_by(amount: float, weights: ByClass) -> dict[str, float]:
    """In proportion to the weights that are positive or, if none is, equally."""
    positive = {name: max(weight, 0.0) for name, weight in weights.items()}
    total = sum(positive.values())
    return {name: amount * (weight / total if total else 1 / len(positive)) for name, weight in positive.items()}


def value_guarantees(position: Position, plan: ScenarioPlan | None, others: Mapping[str, MarketState]) -> Guarantees:
    """`others` are further states of the markets in which the time value is wanted."""
    central = {
        name: value.best_estimate
        for name, value in position.liabilities.classes.items()
        if position.year_end.products[name].with_profits
    }
    return guarantees_of(position, plan, central, _market_states(position) | dict(others) if plan else {})


def guarantees_of(
    position: Position, plan: ScenarioPlan | None, central: ByClass, states: Mapping[str, MarketState]
) -> Guarantees:
    """`central` is each with-profits class's best estimate. The time value is also found in each of the `states`."""
    stated: dict[str, float] = {}
    for fund, terms in position.terms.funds.items():
        if terms.time_value is not None:
            stated |= shared_by(terms.time_value, {n: central[n] for n in central if position.fund_of(n) == fund})
    warnings = ["A time value that is stated is held as it is in every stress."] if any(stated.values()) else []
    if not (central := {name: value for name, value in central.items() if name not in stated}):
        return Guarantees(stated, warnings=warnings)
    if plan is None:
        warnings.append(
            f"The time value of guarantees is left out for {', '.join(central)}, so the best estimate is too low. "
            "Ask for scenarios on the solvency sheet, or give each fund's time_value on the solvency_funds sheet."
        )
        return Guarantees(stated, warnings=warnings)
    found = _on_scenarios(position, plan, central, states)
    rises = {
        state: {name: _rise(found.by_class[name] - found.ceded_by_class[name], value) for name, value in values.items()}
        for state, values in found.stressed.items()
    }
    direct = stated | dict(found.by_class)
    return Guarantees(
        direct, found.ceded_by_class, found.transfers_by_class, rises, found, [*warnings, *found.warnings]
    )


def _rise(before: float, after: float) -> float:
    """Nil where a stress has left only rounding."""
    return 0.0 if math.isclose(before, after, rel_tol=1e-12) else after - before


def _market_states(position: Position) -> dict[str, MarketState]:
    curve = position.curves.adjusted
    shocked: dict[str, Floats] = {MarketRisk.INTEREST_UP: curve.up, MarketRisk.INTEREST_DOWN: curve.down}
    return {
        name: MarketState(shocked.get(name, curve.rates), stress.funds)
        for name, stress in position.market_stresses.items()
    }


def _on_scenarios(
    position: Position, plan: ScenarioPlan, central: ByClass, states: Mapping[str, MarketState]
) -> TimeValue:
    year_end, curve = position.year_end, position.curves.adjusted
    policies = year_end.portfolio.frame
    year_end = replace(year_end, portfolio=replace(year_end.portfolio, frame=policies[policies["class"].isin(central)]))
    mixes = {} if position.holdings is None else asset_mixes(position.holdings)
    return time_value(year_end, position.assumptions, curve.rates, mixes, plan, states, central)


def asset_mixes(holdings: pd.DataFrame) -> dict[str, AssetMix]:
    """Of each fund's assets outside the linked funds. Loans count as bonds."""
    own = holdings[holdings["linked_fund"].isna() & (holdings["solvency_value"] > 0)]
    return {str(fund): _mix(held) for fund, held in own.groupby("fund")}


def _mix(held: pd.DataFrame) -> AssetMix:
    shares = held["solvency_value"] / held["solvency_value"].sum()
    bonds = shares[held["kind"].isin((*STOCK, AssetKind.LOANS))]
    return AssetMix(
        equities=float(shares[held["kind"] == AssetKind.EQUITIES].sum()),
        property=float(shares[held["kind"] == AssetKind.LAND].sum()),
        bonds=float(bonds.sum()),
        bond_duration=float((bonds * held["duration"]).sum() / bonds.sum()) if len(bonds) else 0.0,
    )
