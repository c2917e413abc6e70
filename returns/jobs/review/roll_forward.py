"""The review's roll-forward: each insurer's ratio after a move in markets, or at a later date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from returns.engines.review.exposure_summary import (
    Exposure,
    Measure,
    chance_that_a_rise_bites,
    main_exposures,
    market_charges,
)
from returns.engines.review.forecasts import Forecasts, forecasts
from returns.engines.review.outline import Rulebook
from returns.engines.review.roll_forward import Estimate, Rolled, estimate
from returns.jobs.review.roll_forward_pages import lowest_estimate, roll_forward_section
from returns.loaders.solvency.regimes import regimes, rules_of
from returns.model.filings import Filing
from returns.model.market_moves import AS_PUBLISHED, SHIFTS, MarketMove, Moves
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.curves import InterestRules
from returns.model.solvency.life_rules import LifeRules
from returns.model.solvency.market_rules import MarketRules
from returns.reports.report import Section

_ROLLED = ["insurer", "date", "move", "to", *SHIFTS, "published_ratio", "ratio", "low", "high"]


@dataclass(frozen=True)
class RollForwardPart:
    sections: list[Section]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]
    answer: Sequence[str] = ()
    """For the first page, if a move was asked for."""
    rolled: Sequence[str] = ()
    """The names of the filings that were rolled forward."""


def rulebook(regime: str, capital: CapitalRules) -> Rulebook:
    life, market = rules_of(LifeRules, "life", regime), rules_of(MarketRules, "market", regime)
    return Rulebook(regimes()[regime], capital, life, market, rules_of(InterestRules, "interest", regime))


def roll_forward_part(filings: Sequence[Filing], rules: Mapping[str, CapitalRules], moves: Moves) -> RollForwardPart:
    """`rules` are by regime."""
    found = forecasts(filings, {each.regime: rulebook(each.regime, rules[each.regime]) for each in filings}, moves)
    tables = {"roll_forward": _rolled(found), "exposures": _exposures(found)}
    if found.back_tests:
        tables["back_tests"] = _back_tests(found)
    # Unasked, the section says who is left out, and that is enough.
    left_out = [f"{name} is not rolled forward, because {why}." for name, why in found.left_out.items()]
    section = roll_forward_section(found, tables["roll_forward"], moves, left_out)
    warnings = [*(left_out if moves.asked else ()), *found.warnings]
    answer = list(lowest_estimate(found.latest)) if moves.asked else []
    return RollForwardPart([section], tables, warnings, answer, [each.filing.name for each in found.latest])


def _record(filing: Filing, published: float, move: MarketMove, found: Estimate) -> list[object]:
    dates = filing.date.isoformat(), (move.to or filing.date).isoformat()
    return [filing.insurer, dates[0], move.name, dates[1], *move.shifts, published, found.ratio, found.low, found.high]


def _rolled(found: Forecasts) -> pd.DataFrame:
    records = [
        [*_record(filing, exposures.given.ratio, move, each), *each.figures.values()]
        for filing, exposures, estimates in found.latest
        for move, each in [(AS_PUBLISHED, estimate(exposures, AS_PUBLISHED)), *estimates]
    ]
    return pd.DataFrame(records, columns=[*_ROLLED, *Rolled._fields])


def _back_tests(found: Forecasts) -> pd.DataFrame:
    records = [[*_record(*each[:4]), each.later_ratio] for each in found.back_tests]
    return pd.DataFrame(records, columns=[*_ROLLED, "later_ratio"])


def _exposures(found: Forecasts) -> pd.DataFrame:
    records: list[list[object]] = []
    for filing, exposures, _ in found.latest:
        chance = ["Chance that a rise in rates gives the charge", Measure.SHARE, chance_that_a_rise_bites(exposures)]
        for each in (*main_exposures(exposures), (*chance, None, None), *market_charges(exposures)):
            records.append([filing.insurer, filing.date.isoformat(), *each])
    return pd.DataFrame(records, columns=["insurer", "date", *Exposure._fields]).astype({"measure": str})
