"""What a reader of the first page is told of the roll-forward."""

import pytest
from published_figures import figures, table

from returns import currency
from returns.engines.review import exposures
from returns.jobs.review.report import review_report
from returns.loaders.review.load import ReviewOptions
from returns.loaders.sheets.reader import ReadOptions


@pytest.fixture
def report(monkeypatch):
    monkeypatch.setattr(exposures, "STAND_INS", 200)

    def report(changes=(), **move):
        with currency.shown_in():
            return review_report([table(figures() | dict(changes))], ReadOptions(), ReviewOptions(**move), [])

    return report


def test_a_move_that_is_asked_for_is_answered_on_the_first_page(report):
    found = report(equities="-25%")
    ratio = found.tables["roll_forward"]["ratio"].iloc[-1]
    sentence = found.findings.found[-1]
    assert '"Equities down 25%"' in sentence and f"from 211% to about {ratio:.0%}" in sentence
    assert not any("in doubt" in each for each in found.warnings)


def test_a_roll_forward_from_figures_that_disagree_is_warned_of(report):
    found = report({"S.23.01.01 R0540 C0010": 9276})
    assert any("roll-forward use the figures as they stand" in each for each in found.warnings)
    assert not any("Rolled forward" in each for each in found.findings.found)
