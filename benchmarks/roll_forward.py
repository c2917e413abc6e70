"""The errors of the review's roll-forward, against full runs of `solvency` on simulated offices.

python benchmarks/roll_forward.py [--first SEED] [--offices N] [--cache FOLDER]
"""

import argparse
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from simulated_insurers import KINDS, Insurer, a_year_on, own_funds, simulated

from returns.engines.review.exposures import exposures_of
from returns.engines.review.outline import outline_of
from returns.engines.review.published import published as amounts
from returns.engines.review.roll_forward import estimate
from returns.engines.solvency.assessment import assess
from returns.engines.solvency.guarantees import Guarantees
from returns.engines.solvency.results import Assessment
from returns.engines.solvency.sensitivities import Move, _after, _markets_moved
from returns.jobs.review.roll_forward import rulebook
from returns.jobs.solvency.templates import fill_templates
from returns.loaders.solvency.regimes import rules_of
from returns.model.filings import Code, Figure, Filing
from returns.model.market_moves import Judgement, MarketMove
from returns.model.solvency.capital_rules import CapitalRules

MOVES = (
    "Equities", "Property", "Interest up", "Interest down", "Spreads", "All four markets", "A year on",
    "A year on, and all four",
)  # fmt: skip
_PUBLIC = ("02", "05", "12", "22", "23", "25", "28")
_RATIOS = ("R0620", "R0640")
_HELD_THROUGH_FUNDS = {"R0080": (), "R0110": ("R0100",), "R0140": ("R0130",), "R0150": ("R0130",)}
"""Each row of the balance sheet, with its subtotal."""


@dataclass(frozen=True)
class Case:
    kind: str
    filing: Filing
    ratio: float
    full_runs: list[tuple[MarketMove, float]]


def published(insurer: Insurer, in_funds: float) -> Filing:
    """The public templates, in thousands. A share of the investments shows only as collective funds."""
    run = insurer.run
    table = fill_templates(run.given, run.assessment, run.assessed.impacts).table
    values = {
        Code(template, row, column): float(value)
        for template, row, column, value in table[["template", "row", "column", "value"]].to_numpy()
        if template.split(".")[1] in _PUBLIC and not isinstance(value, str)
    }
    sheet = next(code.template for code in values if ".02." in code.template)
    for row, subtotals in _HELD_THROUGH_FUNDS.items():
        hidden = in_funds * values.get(Code(sheet, row, "C0010"), 0.0)
        for changed, sign in ((row, -1), *((subtotal, -1) for subtotal in subtotals), ("R0180", 1)):
            code = Code(sheet, changed, "C0010")
            values[code] = values.get(code, 0.0) + sign * hidden
    figures = {
        code: Figure(
            round(value, 2) if ".23." in code.template and code.row in _RATIOS else round(value / 1e3), 1e3, ""
        )
        for code, value in values.items()
    }
    return Filing(run.given.office.name, insurer.date, run.given.regime.name, figures)


def _ratio(found: Assessment) -> float:
    funds = own_funds(found)
    return funds.eligible_for_scr.total / funds.scr


def full_run(insurer: Insurer, move: MarketMove) -> float:
    position = insurer.run.position
    if after := _after(position, Move(move.interest, move.equities, move.property, move.spreads)):
        return _ratio(assess(_markets_moved(position, after), Guarantees()).assessment)
    return _ratio(insurer.run.assessment)


def case(seed: int) -> Case:
    insurer, rng = simulated(seed), np.random.default_rng([seed, 1])
    later = a_year_on(insurer, rng)

    def together() -> dict[str, float]:
        limits = {
            "equities": (-0.3, 0.2),
            "property": (-0.2, 0.1),
            "interest": (-0.01, 0.015),
            "spreads": (-0.003, 0.012),
        }
        return {name: rng.uniform(*between) for name, between in limits.items()}

    moves = [
        MarketMove("Equities", equities=rng.choice([-1, -1, 1]) * rng.uniform(0.1, 0.4)),
        MarketMove("Property", property=-rng.uniform(0.1, 0.3)),
        MarketMove("Interest up", interest=rng.uniform(0.0025, 0.015)),
        MarketMove("Interest down", interest=-rng.uniform(0.0025, 0.0125)),
        MarketMove("Spreads", spreads=rng.uniform(0.0025, 0.015)),
        MarketMove("All four markets", None, **together()),
        MarketMove("A year on", later.date),
        MarketMove("A year on, and all four", later.date, **together()),
    ]
    filing = published(insurer, rng.choice([0, rng.uniform(0.05, 0.35)]))
    runs = [(move, full_run(later if move.to else insurer, move)) for move in moves]
    return Case(KINDS[seed % len(KINDS)], filing, _ratio(insurer.run.assessment), runs)


def cached(seed: int, folder: Path | None) -> Case:
    if folder is None:
        return case(seed)
    if not (path := folder / f"{seed}.pickle").exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(vars(case(seed))))
    return Case(**pickle.loads(path.read_bytes()))


def errors(cases: list[Case]) -> pd.DataFrame:
    """In points of ratio, for each office and move."""
    records = []
    for each in cases:
        regime = each.filing.regime
        given = outline_of(amounts(each.filing), rulebook(regime, rules_of(CapitalRules, "capital", regime)))
        found = exposures_of(given, Judgement())
        for move, ratio in each.full_runs:
            guess = estimate(found, move)
            # The published ratio is rounded, by way of its two amounts.
            change = 100 * (ratio - each.ratio)
            low, middle, high = (100 * (figure - given.ratio) for figure in (guess.low, guess.ratio, guess.high))
            records.append(
                {"office": each.filing.insurer, "kind": each.kind, "regime": regime, "move": move.name}
                | {"change": change, "estimate": middle, "low": low, "high": high}
            )
    table = pd.DataFrame(records)
    return table.assign(
        error=(table["estimate"] - table["change"]).abs(),
        width=table["high"] - table["low"],
        holds=table["change"].between(table["low"] - 1e-6, table["high"] + 1e-6),
    )


def _line(name: str, rows: pd.DataFrame) -> str:
    figures = [each.quantile(share) for each in (rows["error"], rows["change"].abs()) for share in (0.5, 0.9)]
    cells = [name, len(rows), *(f"{each:.1f}" for each in figures), f"{rows['holds'].mean():.0%}"]
    return f"| {' | '.join(map(str, cells))} | {rows['width'].median():.1f} |"


def summary(table: pd.DataFrame) -> str:
    """A move in something that the office plainly does not hold would flatter the figures, and is left out."""
    table = table[(table["change"] != 0) | (table["width"] > 0)]
    lines = ["| | Cases | Median | 90th | No change: median | 90th | Range holds | Median width |", "|---" * 8 + "|"]
    lines.append(_line("**All**", table))
    for by in ("move", "kind", "regime"):
        order = {"kind": KINDS, "move": MOVES}.get(by, ("eu", "uk"))
        lines += [_line(name, rows) for name in order if len(rows := table[table[by] == name])]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1000, help="The method was settled on seeds 0 to 59.")
    parser.add_argument("--offices", type=int, default=60)
    parser.add_argument("--cache", type=Path, help="A folder in which to keep the full runs.")
    asked = parser.parse_args()
    print(summary(errors([cached(seed, asked.cache) for seed in range(asked.first, asked.first + asked.offices)])))


if __name__ == "__main__":
    main()
