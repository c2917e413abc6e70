"""A check of `estate` or `verify` is counted only if a wrong method would fail it."""

import pytest
from estates import bunch
from pytest import approx

import returns
from returns.engines.estate.bonus_reserve import ProfitTest
from returns.engines.estate.model_office import ModelOffice
from returns.projection.state import State


def test_the_checks_are_of_arithmetic_and_are_counted():
    checks = returns.estate(bunch()).checks
    assert {check.name for check in checks} == {"no-losses", "asset-shares", "subsidy", "estate"}
    assert all(check.kind == "arithmetic" and check.counts and check.passed for check in checks)


@pytest.mark.parametrize(
    ("owner", "line", "factor", "failing"),
    [
        (ProfitTest, "bonus_reserve", 0.9, {"no-losses"}),
        (State, "asset_share_at", 1.5, {"asset-share-new", "subsidy"}),
        (ModelOffice, "fund", 1.001, {"estate"}),
    ],
)
def test_a_wrong_method_fails(monkeypatch, owner, line, factor, failing):
    right = vars(owner)[line]
    wrong = property(lambda self: factor * right.__get__(self, owner))
    monkeypatch.setattr(owner, line, (lambda *arguments: factor * right(*arguments)) if callable(right) else wrong)
    assert {check.name for check in returns.estate(bunch()).checks if not check.passed} == failing


def test_without_an_asset_share_the_tests_of_subsidy_cannot_disagree():
    sheets = bunch()
    sheets["products"] = sheets["products"].assign(with_profits="no")
    sheets["policies"] = sheets["policies"].assign(bonus=0)
    [subsidy] = [check for check in returns.estate(sheets).checks if check.name == "subsidy"]
    assert not subsidy.counts


def test_verify_shows_each_difference():
    result = returns.verify()
    figures = result["verify"].set_index("id")
    assert len(figures) == 663 and all(check.kind == "arithmetic" and check.counts for check in result.checks)
    assert list(figures["published"] + figures["difference"]) == approx(list(figures["computed"]))
    # Bunch's Table 5 has a deficit of 176,542 in year 15. A greater deficit is a shortfall.
    last = figures.loc["bunch.table5.estate.15"]
    assert last["relative_difference"] == approx((last["computed"] + 176_542) / 176_542)
