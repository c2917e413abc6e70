"""Says which methods were used for term assurance, and why."""

from collections.abc import Sequence

import pandas as pd

from returns.engines.independent.figures import FROM_SCHEDULE5
from returns.engines.independent.revaluation import RevaluedClass
from returns.engines.independent.schedule5 import Start, first_gap, implies_ages
from returns.engines.independent.updater import Estimate, Rebasing
from returns.model.published import TERM_ASSURANCES, Side, Updater
from returns.reports.report import Column, Section
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_COLUMNS = {
    "year": Column("Year"),
    "ages": Column("Ages"),
    "age_shift": Column("Years added", Style.ONE_PLACE),
    "method": Column("Method"),
    "why": Column("Why"),
}
_NOTE = (
    "The value of term assurance turns on ages, of which the returns say little. Implied ages are those at which "
    "Schedule 5 gives the office's own value of benefits, so they take that value on trust. The value ratio moves the "
    "independent value with the office's, after any change of basis. The columns implied_ages and updater of "
    "class_notes overrule these choices."
)
_STATED = "stated in class_notes"
_NO_GAP = 0.001


def methods(classes: Sequence[RevaluedClass]) -> pd.DataFrame:
    records = [
        (
            estimate.summary.name,
            estimate.summary.year,
            _ages(estimate.start),
            estimate.start.contract.age_shift,
            str(estimate.updater or FROM_SCHEDULE5),
            _why(estimate),
        )
        for each in classes
        for estimate in each.estimates
        if estimate.summary.type in TERM_ASSURANCES
    ]
    return pd.DataFrame(records, columns=["class", *_COLUMNS])


def sections(chosen: pd.DataFrame) -> list[Section]:
    if chosen.empty:
        return []
    title = "How term assurance was valued"
    table = frame_table("Term methods", title, chosen, ("class", "Class"), _COLUMNS, notes=[_NOTE])
    return [Section("Term assurance", [table])]


def _ages(start: Start) -> str:
    if start.listing is None:
        return "not known: Schedule 5 came already valued"
    if start.contract.age_shift:
        return "implied by the office's value"
    given = "as listed" if start.listing.ages_listed else "from the maturity age"
    if not implies_ages(start.contract):
        return f"{given}: {_STATED}"
    if abs(first_gap(start, Side.BENEFITS)) < _NO_GAP:
        return f"{given}: they give the office's value"
    return f"{given}: no ages give the office's value"


def _why(estimate: Estimate) -> str:
    if estimate.updater is None:
        return "the year has a Schedule 5"
    if estimate.start.contract.notes.updater:
        return _STATED
    if estimate.updater is Updater.VALUE_RATIO:
        return "the office's values can be compared"
    if estimate.benefits.rebasing is Rebasing.BRIDGED:
        return "the office's change of basis cannot be measured"
    return "the office's values give no ratio"
