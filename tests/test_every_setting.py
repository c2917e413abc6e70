"""Every column of every sheet, changed in turn, moves a figure or brings a message that says why not."""

from functools import cache
from typing import NamedTuple

import pandas as pd
import pytest
from every_setting import books, groups, ifrs17_office, jobs, published, rolling, solvency, studies, valuation
from every_setting.cases import moves
from every_setting.offices import ENDOWMENT
from every_setting.reading import RememberingReader

from returns import InputError, currency
from returns.jobs.starters import STARTERS

COLUMNS = {
    (sheet.name, column.name): column
    for starter in STARTERS.values()
    for sheet in starter.sheets
    for column in sheet.columns
}
MODULES = (valuation, books, studies, solvency, ifrs17_office, groups, rolling, published)
CASES = [case for module in MODULES for group in module.GROUPS for case in group()]


class Outcome(NamedTuple):
    figures: dict
    warnings: list
    errors: list
    result: object = None


def run(job, office):
    with currency.shown_in():
        try:
            result = job(reader := RememberingReader(office.frames()))
        except InputError as refusal:
            return Outcome({}, [], [problem.message for problem in refusal.problems])
    figures = {
        (name, column, row): figure
        for name, table in jobs.tables_of(result).items()
        for column, cells in table.select_dtypes("number").items()
        for row, figure in enumerate(cells)
        if pd.notna(figure) and column not in ("input_row", "year")
    }
    warnings = [each.message for each in reader.findings.warnings] + list(getattr(result, "warnings", ()))
    return Outcome(figures, warnings, [], result)


run_unchanged = cache(run)


def as_number(typed):
    text = str(typed)
    return pd.to_numeric(text.removesuffix("%"), errors="coerce") / (100 if text.endswith("%") else 1)


def moved(before, after, typed):
    """The figures that differ by more than rounding, other than those that only repeat what was typed."""
    echo = pytest.approx(abs(as_number(typed)))
    pairs = {
        place: (before.figures.get(place, 0), after.figures.get(place, 0)) for place in before.figures | after.figures
    }
    return [
        place
        for place, (old, new) in pairs.items()
        if old != new and new != pytest.approx(old, rel=1e-9, abs=1e-7) and abs(new) != echo
    ]


def test_every_column_has_a_case_and_every_case_a_column():
    assert {(case.sheet, case.column) for case in CASES} == set(COLUMNS)


def test_an_echo_of_the_input_is_not_a_movement():
    def echo(reader):
        return {"policies": jobs.value(reader).tables["policies"][["premium_amount"]]}

    (case,) = moves(echo, ENDOWMENT, "policies", premium=800)
    before, after = run(echo, case.office), run(echo, case.changed)
    assert before.figures != after.figures and not moved(before, after, case.value)


@pytest.mark.sweep
@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.sheet}.{case.column}-{case.job.__name__}")
def test_a_changed_setting_is_noticed(case):
    before, after = run_unchanged(case.job, case.office), run(case.job, case.changed)
    assert not before.errors, f"unchanged: {before.errors}"
    news = [each for each in after.errors + after.warnings if each not in before.warnings]
    if case.message:
        assert any(case.message in each for each in news), f"said: {news}"
        return
    assert not after.errors, f"changed: {after.errors}"
    if case.label:
        assert case.value in repr(after.result) and case.value not in repr(before.result)
        assert not moved(before, after, case.value)
    elif case.unused:
        assert case.unused in COLUMNS[case.sheet, case.column].help
        assert not moved(before, after, case.value)
    else:
        assert moved(before, after, case.value), f"nothing moved: {news}"
