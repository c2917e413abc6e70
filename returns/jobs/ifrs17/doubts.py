"""Ready-made cash flows that can be measured, but may not mean what the figures suggest."""

from collections.abc import Iterator, Sequence

import numpy as np

from returns.engines.ifrs17.values import current_less_locked
from returns.jobs.parts.wording import listed
from returns.model.ifrs17.estimates import Curve, first
from returns.model.ifrs17.groups import Model, Transition
from returns.model.ifrs17.measured import Measured
from returns.model.ifrs17.years import History
from returns.reports.styles import Style, with_unit

_SHOWN = 0.5
"""Less than this is lost in rounding."""
_STEP = 0.001
"""A spot rate that is level for years and then moves by this much was given at a few terms only."""


def warnings(histories: Sequence[History], measured: Sequence[Measured]) -> list[str]:
    found = [*_of_groups(histories), *_of_openings(histories), *_of_curves(histories)]
    once_a_group: dict[tuple[str, str], str] = {}
    for year in measured:
        for doubt, words in _of_results(year):
            once_a_group.setdefault((year.group.name, doubt), words)
    return [*found, *once_a_group.values()]


def _of_groups(histories: Sequence[History]) -> Iterator[str]:
    unpriced = []
    for history in histories:
        group, opening = history.group, history.opening
        estimate = opening.estimate if opening else history.years[0].new[0].estimate
        if group.model is Model.VARIABLE_FEE and not estimate.options.any():
            unpriced.append(group.name)
        if group.model is Model.VARIABLE_FEE and group.oci and not any(year.investment_oci for year in history.years):
            yield (
                f'Group "{group.name}" takes the option of OCI but has no investment_oci, which under the variable fee '
                "approach is what goes there. So all of its finance expense is in profit."
            )
        if group.held and not group.covers:
            yield f'The treaty "{group.name}" has no row on a sheet group_treaties, so it recovers no group\'s losses.'
    if unpriced:
        yield f"No time value of guarantees is given under options, so none is allowed for: {', '.join(unpriced)}."


def _of_openings(histories: Sequence[History]) -> Iterator[str]:
    earliest = min(history.years[0].year for history in histories)
    for history in histories:
        group, opening, year = history.group, history.opening, history.years[0].year
        if opening is None:
            continue
        is_bare = not (opening.balances.csm or opening.balances.loss_component)
        if is_bare and group.transition is Transition.NONE and opening.estimate.flows.premiums.any():
            yield f'Group "{group.name}" opens with no CSM and no loss component. If it is new, leave both blank.'
        if year > earliest:
            yield (
                f'Group "{group.name}" has opening balances as at {year - 1}, later than the first date, '
                f"{earliest - 1}. Earlier years leave it out, so year {year} does not open as the year before closed."
            )
        if group.oci and group.model is Model.GENERAL and opening.balances.oci is not None:
            gap = opening.balances.oci - current_less_locked(group, opening)
            if abs(gap) >= 1:
                yield (
                    f'The accumulated OCI of group "{group.name}" differs by {with_unit(abs(gap), Style.POUNDS)} from '
                    "its value at current less locked-in rates. The first year moves that between OCI and profit."
                )


def _of_curves(histories: Sequence[History]) -> Iterator[str]:
    curves = dict.fromkeys(curve for history in histories for curve in _curves(history) if curve)
    if stepped := list(dict.fromkeys(f'"{curve.spot.name}"' for curve in curves if _has_steps(curve))):
        yield (
            f"Spot rates are not interpolated, and jump after being level for years in {listed(stepped)}. That "
            "distorts each year's interest. Give a rate for every term on the sheet scales."
        )


def _curves(history: History) -> Iterator[Curve | None]:
    if opening := history.opening:
        yield from (opening.curve, opening.balances.locked, opening.balances.accretion)
    for year in history.years:
        yield from (year.curve, year.accretion, *(new.curve for new in year.new))


def _has_steps(curve: Curve) -> bool:
    moves = np.diff(curve.spot.rates[11::12], append=curve.spot.rates[-1])
    return bool(((moves[:-1] == 0) & (np.abs(moves[1:]) >= _STEP)).any())


def negative_revenue(year: Measured) -> Iterator[str]:
    if not year.group.held and year.revenue <= -_SHOWN and year.service.loss_allocated >= _SHOWN:
        words = f'Group "{year.group.name}" has negative revenue in year {year.year}.'
        yield f"{words} Its loss component exceeds the claims, expenses and risk that it is set against."


def _of_results(year: Measured) -> Iterator[tuple[str, str]]:
    group, later = year.group, year.carried.estimate
    paid = year.cash.claims_and_expenses * (-1 if group.held else 1)
    if paid <= -_SHOWN:
        words = f'Group "{group.name}" has negative payments of claims in year {year.year}.'
        yield "paid", f"{words} Its outstanding is more than was owed, or its past_service releases more. Check them."
    yield from (("revenue", words) for words in negative_revenue(year))
    if group.held and -year.closing.loss_component >= later.flows.claims.sum() + first(later.risk) + _SHOWN:
        words = f'The treaty "{group.name}" has a loss recovery in year {year.year} above all its later recoveries.'
        yield "recovery", f"{words} Check its share on the sheet group_treaties."
