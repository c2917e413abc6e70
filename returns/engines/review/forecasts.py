"""Which filings are rolled forward by which moves, and what the reviewer should be warned of."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from returns import progress
from returns.engines.review.exposures import Exposures, exposures_of, overruled
from returns.engines.review.outline import CannotRollError, Outline, Rulebook, outline_of
from returns.engines.review.published import MATCHING, VOLATILITY, published
from returns.engines.review.roll_forward import Estimate, estimate
from returns.model.filings import Filing
from returns.model.market_moves import MOST_YEARS, STANDARD_MOVES, Judgement, MarketMove, Moves, within_reach
from returns.model.solvency.risks import Module

_POOR_FIT = 3.0
"""In tolerances."""
_TESTED = MarketMove(equities=0.4, property=0.3, interest=0.015, spreads=0.015)
"""The greatest moves on which the error was measured."""


class Forecast(NamedTuple):
    filing: Filing
    exposures: Exposures
    estimates: list[tuple[MarketMove, Estimate]]


class BackTest(NamedTuple):
    """The filing before the latest, rolled to the latest's date."""

    filing: Filing
    ratio: float
    move: MarketMove
    estimate: Estimate
    later_ratio: float


@dataclass(frozen=True)
class Forecasts:
    latest: list[Forecast] = field(default_factory=list)
    back_tests: list[BackTest] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """By the filing's name, why."""
    warnings: list[str] = field(default_factory=list)


def forecasts(filings: Sequence[Filing], rules: Mapping[str, Rulebook], moves: Moves) -> Forecasts:
    found, used = Forecasts(), set[tuple[str, dt.date]]()

    def exposures(filing: Filing) -> Exposures | None:
        key = filing.insurer, filing.date
        try:
            given = outline_of(published(filing), rules[filing.regime])
        except CannotRollError as reason:
            found.left_out[filing.name] = str(reason)
            return None
        progress.report(f"Rolling {filing.insurer} forward")
        used.add(key)
        fitted = exposures_of(given, moves.judgements.get(key, Judgement()))
        found.warnings.extend(f"{filing.name}: {doubt}" for doubt in _doubts_of_fit(fitted))
        return fitted

    for insurer in dict.fromkeys(filing.insurer for filing in filings):
        *earlier, latest = sorted((each for each in filings if each.insurer == insurer), key=lambda each: each.date)
        if (now := exposures(latest)) is None:
            continue
        asked = list(moves.asked or STANDARD_MOVES)
        if earlier and within_reach(earlier[-1].date, latest.date) and (before := exposures(earlier[-1])):
            # A move that ends at the latest templates is already in them.
            past = [move for move in asked if move.to == latest.date]
            asked = [move for move in asked if move not in past]
            for move in past or [MarketMove("Markets unchanged", latest.date)]:
                test = BackTest(earlier[-1], before.given.ratio, move, estimate(before, move), now.given.ratio)
                found.back_tests.append(test)
        possible = [move for move in asked if move.to is None or within_reach(latest.date, move.to)]
        found.warnings.extend(
            f'{latest.name} is not rolled by "{move.name}", whose date is not within the next {MOST_YEARS} years.'
            for move in asked
            if move not in possible
        )
        found.latest.append(Forecast(latest, now, [(move, estimate(now, move)) for move in possible]))
        found.warnings.extend(f"{latest.name}: {doubt}" for doubt in _doubts_of_moves(latest, now, possible))
    found.warnings.extend(
        f"The judgements or submodules of {insurer}, {date} are not used, as those templates are not rolled forward."
        for insurer, date in moves.judgements
        if (insurer, date) not in used
    )
    found.warnings.extend(
        f'"{move.name}" goes beyond the moves on which the roll-forward was tested, so its range is less sure.'
        for move in moves.asked
        if _is_untested(move, [each.filing.date for each in found.latest])
    )
    return found


def _is_untested(move: MarketMove, dates: Sequence[dt.date]) -> bool:
    is_far = move.to is not None and any((move.to - date).days > 366 for date in dates)
    return is_far or any(abs(shift) > most for shift, most in zip(move.shifts, _TESTED.shifts, strict=True))


def _doubts_of_fit(found: Exposures) -> Iterator[str]:
    if poor := [name for name, miss in found.misses.items() if abs(miss) > _POOR_FIT]:
        names = ", ".join(dict.fromkeys(name.caption for name in poor))
        stated = ", or with your judgements" * (found.judgement != Judgement())
        yield (
            f"no likely set of exposures gives its {names}. Derivatives or unusual business may be the cause, or a "
            f"fault in the figures{stated}. Do not rely on its roll-forward or the range."
        )
    for name in overruled(found):
        yield f"the {name.caption} on the sheet submodules differs from that of its templates, which is used instead."
    modules = found.given.scr.modules
    if modules[Module.HEALTH] + modules[Module.NON_LIFE] > 0.25 * sum(modules.values()):
        yield "much of its risk is health or non-life, which the roll-forward takes not to respond to markets."


def _doubts_of_moves(filing: Filing, found: Exposures, moves: Sequence[MarketMove]) -> Iterator[str]:
    stated, measures = found.judgement.stated, published(filing).measures or {}
    spreads, dates = any(move.spreads for move in moves), [move.to for move in moves if move.to]
    adjustments = [name for name in (VOLATILITY, MATCHING) if name in measures and measures[name].provisions]
    if spreads and adjustments and "spread_offset" not in stated:
        yield (
            f"its {' and '.join(adjustments)} would offset part of a move in spreads, but is held as it is, so the "
            "effect is overstated. Give spread_offset on a sheet judgements."
        )
    if "spread_offset" in stated and not spreads:
        yield "its spread_offset is not used, as no move changes spreads."
    if ("growth" in stated or found.judgement.dividends is not None) and not dates:
        yield "its growth and dividends are not used, as no move is to a later date."
    yield from _change_of_rules(found.given, dates)


def _change_of_rules(given: Outline, dates: Sequence[dt.date]) -> Iterator[str]:
    if (until := given.rules.regime.until) and any(date > until for date in dates):
        yield f"its rules change after {until}, but the roll-forward keeps those of its templates."
