"""Closing balances, as the rows of the next run's sheets."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from returns.jobs.ifrs17.figures import Record
from returns.model.ifrs17.estimates import Curve
from returns.model.ifrs17.groups import Balances, Group
from returns.model.ifrs17.measured import Measured
from returns.model.ifrs17.years import History

_GROUPS = [
    "group", "portfolio", "cohort", "profitability", "model", "held", "oci", "discount_units", "transition", "csm",
    "loss_component", "loss_recovery", "acquisition", "accumulated_oci", "incurred_claims", "locked_at", "locked_rate",
    "accretion_rate",
]  # fmt: skip


class _Scales:
    """Gives each curve as one rate, or as the name of a scale that it lists."""

    def __init__(self) -> None:
        self.rows: list[tuple[str, int, int, float]] = []
        self._names: dict[bytes, str] = {}

    def rate_or_name(self, curve: Curve | None) -> str:
        if curve is None:
            return ""
        rates = curve.spot.rates
        if (rates == rates[0]).all():
            return repr(float(rates[0]))
        if (key := rates.tobytes()) not in self._names:
            # Next year's curve may come under the same name as this year's.
            name = f"{curve.spot.name.removesuffix(dated := f' at {curve.dated:g}')}{dated}"
            while name in self._names.values():
                name = f"another {name}"
            self._names[key] = name
            changes = np.flatnonzero(np.diff(rates, prepend=np.nan)).tolist()
            self.rows += [(name, month // 12 + 1, month % 12 + 1, rates[month]) for month in changes]
        return self._names[key]


def closing_tables(
    measured: Sequence[Measured], year: int, waiting: Sequence[History] = (), curves_for_all: Sequence[Curve] = ()
) -> dict[str, pd.DataFrame]:
    """Of the groups that have anything left at the year's end, and those `waiting`, which start then or later."""
    scales, starting = _Scales(), {history.group.name for history in waiting}
    continuing = {each.group.name for each in measured if each.year > year or _has_anything_left(each, year)}
    left = [each for each in measured if each.year == year and each.group.name in continuing]
    groups = [_terms(each.group) | _balances(each.group, each.carried.balances, scales) for each in left]
    curves = {(each.group.name, each.carried.curve.dated): each.carried.curve for each in left}
    for history in waiting:
        group, opening, first = history.group, history.opening, history.years[0]
        new = {"accretion_rate": scales.rate_or_name(first.accretion)}
        groups.append(_terms(group) | (_balances(group, opening.balances, scales) if opening else new))
        curve = opening.curve if opening else first.new[0].curve
        curves[group.name, curve.dated] = curve
    names = {each.group.name for each in left} | starting
    later = (each for each in measured if each.year > year and each.group.name in names)
    curves |= {(each.group.name, each.carried.curve.dated): each.carried.curve for each in later}
    own = {key: curve for key, curve in curves.items() if curve not in curves_for_all}
    curves = {("", curve.dated): curve for curve in curves_for_all} | own
    rates = [(name, dated, scales.rate_or_name(curve)) for (name, dated), curve in curves.items()]
    treaties = _treaties([*(each.group for each in left), *(history.group for history in waiting)])
    return {
        "closing_groups": pd.DataFrame(groups, columns=_GROUPS),
        "closing_group_rates": pd.DataFrame(rates, columns=["group", "as_at", "rate"]),
        "closing_group_treaties": pd.DataFrame(treaties, columns=["group", "covers", "share"]),
        "closing_scales": pd.DataFrame(scales.rows, columns=["scale", "year", "month", "rate"]),
    }


def _has_anything_left(measured: Measured, year: int) -> bool:
    return measured.year == year and (not measured.carried.estimate.is_spent or bool(measured.closing.incurred_claims))


def _terms(group: Group) -> Record:
    answers = {"held": group.held, "oci": group.oci, "discount_units": group.discounts_units}
    return {name: "yes" if answer else "no" for name, answer in answers.items()} | {
        "group": group.name,
        "portfolio": group.portfolio,
        "cohort": group.cohort,
        "profitability": str(group.profitability or ""),
        "model": str(group.model),
        "transition": str(group.transition),
    }


def _balances(group: Group, balances: Balances, scales: _Scales) -> Record:
    return {
        "csm": balances.csm,
        "loss_recovery" if group.held else "loss_component": balances.loss_component,
        "acquisition": balances.acquisition,
        "accumulated_oci": np.nan if balances.oci is None else balances.oci,
        "incurred_claims": abs(balances.incurred_claims),
        "locked_at": balances.locked.dated,
        "locked_rate": scales.rate_or_name(balances.locked),
        "accretion_rate": scales.rate_or_name(balances.accretion),
    }


def _treaties(groups: Sequence[Group]) -> Iterator[tuple[str, str, float]]:
    names = {group.name for group in groups}
    return ((group.name, name, share) for group in groups for name, share in group.covers.items() if name in names)
