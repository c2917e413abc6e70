"""A revaluation as tables, unrounded."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields

import pandas as pd

from returns.engines.independent.ranges import Doubt
from returns.engines.independent.revaluation import Carried, RevaluedClass, Valued
from returns.engines.independent.schedule5 import Start, first_gap, office_basis, per_unit
from returns.engines.independent.updater import Working
from returns.model.published import Side, Updater, basis_name

FROM_SCHEDULE5, OFFICE_FIGURE, NOT_VALUED = "schedule 5", "office's figure", "not valued"
DOUBTS = [f"doubt_{field.name}" for field in fields(Doubt)]
_VALUES = ["benefit_value", "premium_value", "net_liability", "future_bonus_value", "expense_value"]


def rollforward(classes: Sequence[RevaluedClass]) -> pd.DataFrame:
    """One row for each row of Schedule 4."""
    records = [
        {
            "class": line.summary.name,
            "year": line.summary.year,
            **(_valued(line) if isinstance(line, Valued) else _carried(line)),
            "published_liability": line.summary.net_liability,
            "type": line.summary.type,
        }
        for each in classes
        for line in each.years
    ]
    columns = ["class", "year", "method", *_VALUES, "low", "high", "published_liability", "type", "benefit_amount"]
    columns += ["premium_amount", "schedule5_year", "rebasing", *DOUBTS, "reason"]
    return pd.DataFrame(records, columns=columns).astype(
        {"schedule5_year": "Int64", "rebasing": "str", "reason": "str"}
    )


def _valued(line: Valued) -> dict[str, object]:
    estimate = line.estimate
    return {
        "method": str(estimate.updater or FROM_SCHEDULE5),
        **{name: getattr(estimate, name) for name in _VALUES},
        "low": estimate.net_liability - line.doubt.total,
        "high": estimate.net_liability + line.doubt.total,
        "benefit_amount": estimate.benefits.amount,
        "premium_amount": estimate.premiums.amount,
        "schedule5_year": estimate.start.summary.year,
        "rebasing": estimate.rebasing and str(estimate.rebasing),
        **{f"doubt_{name}": figure for name, figure in asdict(line.doubt).items()},
    }


def _carried(line: Carried) -> dict[str, object]:
    published = ("benefit_value", "premium_value", "net_liability", "benefit_amount", "premium_amount")
    return {
        "method": OFFICE_FIGURE if line.by_design else NOT_VALUED,
        **{name: getattr(line.summary, name) for name in published},
        **dict.fromkeys(("low", "high"), line.summary.net_liability),
        "reason": line.reason,
    }


def totals(lines: pd.DataFrame) -> pd.DataFrame:
    """The whole office by year. Ranges are added, because the classes' errors tend to run the same way."""
    carried = {"carried": OFFICE_FIGURE, "not_valued": NOT_VALUED}
    parts = {name: lines["net_liability"].where(lines["method"] == method, 0.0) for name, method in carried.items()}
    columns = ["published_liability", "net_liability", "low", "high", *carried, "future_bonus_value", "expense_value"]
    by_year = lines.assign(**parts).groupby("year")[columns].sum().reset_index()
    return by_year.assign(difference=by_year["net_liability"] - by_year["published_liability"])


def workings(classes: Sequence[RevaluedClass]) -> pd.DataFrame:
    """Every step of every estimate by average age, those made only to be back-tested included."""
    figures = [field.name for field in fields(Working) if field.type is float]
    records = []
    for each in classes:
        estimates = [*each.estimates, *(test.estimated.estimate for test in each.back_tests)]
        for estimate in sorted(estimates, key=lambda one: (one.start.summary.year, one.summary.year)):
            start_year, year = estimate.start.summary.year, estimate.summary.year
            for side, steps in estimate.workings.items():
                if estimate.updater is Updater.AVERAGE_AGE and steps.amount:
                    bases = (
                        estimate.start.office_basis,
                        steps.rebased_to,
                        office_basis(estimate.summary),
                        estimate.basis,
                    )
                    about = (each.published.name, start_year, year, str(side), str(steps.rebasing))
                    records.append(
                        (*about, *map(basis_name, bases), *(getattr(steps, n) for n in figures), steps.value)
                    )
    columns = [
        "class",
        "schedule5_year",
        "year",
        "side",
        "rebasing",
        "old_basis",
        "rebased_to",
        "new_basis",
        "own_basis",
    ]
    frame = pd.DataFrame(records, columns=[*columns, *figures, "value"])
    return frame.assign(
        start_own_value=frame["start_amount"] * frame["start_own_factor"],
        published_value=frame["amount"] * frame["office_factor"],
        change_in_age=frame["office_age"] - frame["start_office_age"],
    )


def back_tests(classes: Sequence[RevaluedClass]) -> pd.DataFrame:
    records = []
    for test in (test for each in classes for test in each.back_tests):
        estimate = test.estimated.estimate
        about = (estimate.summary.name, estimate.start.summary.year, estimate.summary.year, str(estimate.updater))
        pairs = [(getattr(estimate, name), getattr(test.actual, name)) for name in _VALUES[:3]]
        figures = [each for ours, true in pairs for each in (ours, true, per_unit(ours - true, abs(true)))]
        share = per_unit(test.error, test.actual.benefit_value)
        records.append((*about, *figures, share, test.estimated.doubt.total, "yes" if test.within_range else "no"))
    compared = [f"{part}_{name}" for name in _VALUES[:3] for part in ("estimated", "actual", "error_in")]
    last = ["error_over_benefits", "range", "within_range"]
    return pd.DataFrame(records, columns=["class", "schedule5_year", "year", "method", *compared, *last])


def _listed(classes: Sequence[RevaluedClass]) -> Iterator[Start]:
    return (start for each in classes for start in each.starts if start.listing)


def agreement(classes: Sequence[RevaluedClass]) -> pd.DataFrame:
    """By how much each Schedule 5 exceeds its Schedule 4, before any band was leant towards Schedule 4.

    Values are compared on the office's basis and for equal amounts.
    """
    records = []
    for start in (start for each in classes for start in each.starts):
        summary, listing = start.summary, start.listing
        amounts, values = [], []
        for side, published in zip(Side, (summary.benefit_amount, summary.premium_amount), strict=True):
            unlisted = 1.0 if start.amount(side) > 0 and published == 0 else math.nan
            excess = start.amount(side) / published - 1 if published > 0 else unlisted
            # Ages that were implied by the value of benefits cannot be tested by it.
            comparable = not start.contract.age_shift if side is Side.BENEFITS else summary.values_office_premiums
            amounts.append(excess if listing else math.nan)
            values.append(first_gap(start, side) if comparable else math.nan)
        records.append((summary.name, summary.year, *amounts, *values, listing.description if listing else ""))
    gaps = ["benefit_amount_gap", "premium_amount_gap", "benefit_value_gap", "premium_value_gap"]
    return pd.DataFrame(records, columns=["class", "year", *gaps, "spread"])


def single_years(classes: Sequence[RevaluedClass]) -> pd.DataFrame:
    """Each Schedule 5 as it was valued, one row for each single age or unexpired term."""
    frames = [
        pd.DataFrame(
            {
                "year": start.summary.year,
                "class": start.summary.name,
                "unexpired_term": math.nan if start.contract.by_age else listing.points.term,
                "age": listing.layout.year.astype(float) if start.contract.by_age else math.nan,
                "benefit_amount": listing.amounts[Side.BENEFITS],
                "premium_amount": listing.amounts[Side.PREMIUMS],
                "average_age": listing.points.age,
            }
        )
        for start in _listed(classes)
        if (listing := start.listing)
    ]
    columns = ["year", "class", "unexpired_term", "age", "benefit_amount", "premium_amount", "average_age"]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)
