"""`revalue` against the true value of simulated offices: python benchmarks/revaluation.py [FIRST_SEED] [COUNT]

The method's constants were chosen on seeds below 1,000. The figures in docs/revalue.md are from the default seeds.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parent.parent / "scripts"))
from simulated_office import BY_AGE, Line, average_maturity_age, in_force, schedule4_row, schedule5_rows, sold, values

import returns

START = 2000
_ASSURED, _ANNUITANTS = ("A49/52", "A67/70", "AM80", "AM92"), ("a(55)M", "a(90)M", "PA(90)M")
_ROUND, _ODD, _RETIREMENT = "Endowment, round terms", "Endowment, any term", "Endowment to 60 or 65"
_AS_IN_THE_PAPER = {"updater": "reserve to premium ratio", "implied_ages": "no"}


def random_lines(rng: np.random.Generator) -> list[Line]:
    """Only the first class is sold for round terms, and even that has uneven sales and a turn in their growth."""

    def line(name: str, kind: str, entry_ages: tuple[int, int], **more: Any) -> Line:
        years_on_sale = int(rng.integers(2, 8) if rng.random() < 0.45 else rng.integers(8, 41))
        return Line(
            name,
            kind,
            launched=START - years_on_sale + 1,
            entry_age=rng.uniform(*entry_ages),
            age_spread=rng.uniform(5, 10),
            growth=rng.uniform(-0.08, 0.3 if years_on_sale < 8 else 0.15),
            turning_year=int(START + rng.integers(-8, 12)),
            later_growth=rng.uniform(-0.25, 0.25),
            noise=rng.uniform(0, 0.25),
            lapses=0.0 if kind == "annuity" else rng.uniform(0.01, 0.08),
            **more,
        )

    def round_terms() -> dict[int, float]:
        terms = rng.choice([10, 15, 20, 25, 30, 35], rng.integers(2, 6), False, [0.2, 0.2, 0.2, 0.25, 0.1, 0.05])
        return dict(zip(terms.tolist(), rng.dirichlet(np.full(len(terms), 2.0)), strict=True))

    odd_terms = {term: rng.exponential() for term in range(8, 33)}
    return [
        line(_ROUND, "endowment", (28, 42), terms=round_terms(), bonus=rng.choice([0, 0.03])),
        line(_ODD, "endowment", (28, 42), terms=odd_terms),
        line(_RETIREMENT, "endowment", (30, 45)),
        line("Pure endowment", "pure endowment", (30, 45), terms=round_terms()),
        line("Whole life", "whole life", (30, 55), bonus=rng.choice([0, 0.03])),
        line("Whole life, limited premiums", "whole life", (30, 45), premiums_cease_at=65),
        line("Whole life, joint lives", "whole life", (35, 55), joint=True),
        line("Annuity", "annuity", (60, 72)),
        line("Deferred annuity", "deferred annuity", (32, 48), retirement_ages=(65,)),
        line("Term", "term", (30, 42), terms=round_terms()),
    ]


def measure(seed: int) -> pd.DataFrame:
    """Each class's error in the net liability, one to five years after Schedule 5, over its value of benefits."""
    rng = np.random.default_rng(seed)
    end, singly_to = START + int(rng.integers(1, 6)), int(rng.choice([15, 15, 15, 0]))
    interest = round(rng.uniform(0.025, 0.06), 4)
    later_interest = interest + (rng.choice([-0.015, -0.0075, 0.005, 0.01]) if rng.random() < 0.5 else 0)
    own_interest, new_table, states_age = round(rng.uniform(0.02, 0.08), 4), rng.random() < 0.3, rng.random() < 0.5
    schedule4, schedule5, bases, notes, truth = [], [], [], [], {}
    for line in random_lines(rng):
        table, later_table, own_table = map(str, rng.choice(_ANNUITANTS if "annuity" in line.type else _ASSURED, 3))
        sales = sold(line, end, rng)
        for year, basis in ((START, (table, interest)), (end, (later_table if new_table else table, later_interest))):
            cohorts = in_force(line, sales, year)
            stated = line.type == "deferred annuity" or (states_age and line.type not in BY_AGE)
            maturity_age = round(average_maturity_age(cohorts)) if stated else None
            schedule4.append(schedule4_row(line, cohorts, year, *basis) | {"maturity_age": maturity_age})
        schedule5.append(schedule5_rows(line, in_force(line, sales, START), START, singly_to))
        bases.append({"class": line.name, "interest": own_interest, "mortality": own_table})
        notes.append({"class": line.name, "premiums_cease_at": 65 if line.premiums_cease_at == 65 else None})
        truth[line.name] = values(line, cohorts, own_table, own_interest)
    true = pd.DataFrame(truth).T
    true_liability = true["benefit_value"] - true["premium_value"]

    def compared(label: str, names: list[str], **more_notes: str) -> pd.DataFrame:
        sheets = {
            "schedule4": pd.DataFrame(schedule4),
            "schedule5": pd.concat(schedule5),
            "independent_basis": pd.DataFrame(bases),
            "class_notes": pd.DataFrame([each | more_notes for each in notes]),
        }
        lines = returns.revalue({name: sheet[sheet["class"].isin(names)] for name, sheet in sheets.items()})
        found = lines["rollforward"].query(f"year == {end}").set_index("class")
        liability, benefits = true_liability[found.index], true["benefit_value"][found.index]
        figures = {
            "error": (found["net_liability"] - liability).abs() / benefits,
            "range": (found["high"] - found["net_liability"]) / benefits,
            "held": liability.between(found["low"], found["high"]),
        }
        return pd.DataFrame(figures).rename(lambda name: name + label)

    def against_even(label: str, names: list[str], **more_notes: str) -> pd.DataFrame:
        even = compared(label, names, spread="even", **more_notes)
        return compared(label, names, **more_notes).assign(even=even["error"], gap=end - START)

    return pd.concat(
        [
            against_even("", list(truth)),
            against_even(", reserve to premium ratio", ["Term"], updater="reserve to premium ratio"),
            against_even(", that ratio and no implied ages", ["Term"], **_AS_IN_THE_PAPER),
        ]
    )


def summary(results: pd.DataFrame) -> str:
    endowments = results.loc[[_ROUND, _ODD, _RETIREMENT]]
    groups = {"**All endowments**": endowments} | {
        str(name): rows for name, rows in results.groupby(level=0, sort=False)
    }
    groups |= {f"Endowments, gap of {gap}": endowments[endowments["gap"] == gap] for gap in (1, 3, 5)}
    lines = [
        "| Class | Cases | Median | 90th | Even bands: median | 90th | Median range | Truth in range |",
        "|---" * 8 + "|",
    ]
    for name, rows in groups.items():
        errors = [f"{rows[column].quantile(at):.2%}" for column in ("error", "even") for at in (0.5, 0.9)]
        cells = [name, str(len(rows)), *errors, f"{rows['range'].median():.2%}", f"{rows['held'].mean():.1%}"]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


if __name__ == "__main__":
    first, count = (int(sys.argv[at]) if len(sys.argv) > at else usual for at, usual in ((1, 10_000), (2, 200)))
    with ProcessPoolExecutor() as pool:
        print(summary(pd.concat(pool.map(measure, range(first, first + count)))))
