"""Every cross-check and rule is made to fail by spoiling one input of an office that otherwise passes."""

import json
import re

import pandas as pd
import pytest
from helpers import run, sheet, shipped, write_folder

import returns
from returns.reports.form_layouts import regime
from returns.resources import REGIME


def put(name, key, column, value):
    """Change a cell, in the first row that has `key` in it."""

    def spoil(office):
        row = office[name].index[(office[name] == key).any(axis=1)][0]
        office[name][column] = office[name].get(column, "")
        office[name].loc[row, column] = value

    return spoil


def add(name, text):
    def spoil(office):
        office[name] = pd.concat([office.get(name), sheet(text)], ignore_index=True).fillna("")

    return spoil


def drop(name, key):
    return lambda office: office.update({name: office[name][~(office[name] == key).any(axis=1)]})


WRONG_RESERVES = add("ledger", "account,amount\nmathematical reserves,3800000")
SPOILS = [
    (["solvency"], put("rules", "minimum_guarantee_fund", "value", "900000")),
    (["surplus"], put("funds", "Life fund", "resilience_reserve", "400000")),
    (["fund.40", "fund.58"], put("ledger", "tax", "amount", "16500")),
    (["fund.brought_forward"], put("ledger", "fund carried forward", "last_year", "3661000")),
    (["fund.last_year"], put("ledger", "fund brought forward", "last_year", "")),
    (["assets.last_year"], put("opening_assets", "UK shares", "market_value", "990000")),
    (["rule.class_yield"], put("bases", "annuities", "interest", "9%")),
    (["premiums"], put("analysis", "regular premiums", "amount", "192000")),
    (["expenses"], put("analysis", "maintenance expenses", "amount", "4200")),
    (["claims"], put("analysis", "annuities", "amount", "41000")),
    (["reserves.55", "reserves.58", "reserves.60"], WRONG_RESERVES),
    (["assets.14"], put("assets", "UK shares", "market_value", "1060000")),
    (["assets.45"], put("assets", "UK shares", "income", "")),
    (["assets.46"], put("assets", "Treasury 4.25% 2034", "redemption_date", "2024-07-31")),
    (["assets.49", "assets.50"], put("units", "accumulation", "in_issue", "67000")),
    (["units"], put("units", "accumulation", "held", "60000")),
    (["exits", "movements.count", "movements.benefits", "movements.premiums"], drop("exits", "0007")),
    (["exits"], add("exits", "policy_id,cause\n0003,lapse")),
    (["continuing", "movements.benefits"], put("policies", "0003", "sum_assured", "50000")),
    (["surplus.unexplained"], put("policies", "0005", "units", "650")),
    (["claims.exits"], put("exits", "0006", "paid", "39000")),
    (["comparatives"], add("last_return", "cell,value\n40.17.1,3600000")),
    (["controls.count"], put("controls", "TERM", "count", "31")),
    (["controls.premium_amount"], put("controls", "TERM", "premium_amount", "35000")),
    (["controls.benefit_amount"], put("controls", "ANN", "benefit_amount", "42500")),
    (["rule.yield"], put("assets", "Treasury 4.25% 2040", "nominal", "700000")),
    (["rule.reinvestment"], put("bases", "protection", "interest", "3.5%")),
    (["rule.zillmer"], put("bases", "with profits", "zillmer", "4%")),
    (["rule.no_asset"], put("bases", "with profits", "negative_reserves", "yes"),
     put("policies", "0008", "start_date", "2025-12-15")),
    (["rule.net_premium"], put("bases", "with profits", "net_premium_cap", "none"),
     put("policies", "0008", "premium", "900")),
    (["rule.guaranteed_values"], put("bases", "with profits", "surrender_floor", "no"),
     put("policies", "0001", "guaranteed_value", "60000")),
    (["rule.net_premium_minimum"], put("products", "WP-END", "basis", "protection")),
    (["rule.funding"], put("linked_terms", "UL", "funding_rate", "6%")),
    (["rule.resilience"], put("funds", "Life fund", "resilience_reserve", "1000")),
    (["rule.miscellaneous"], put("products", "ANN", "miscellaneous", "yes")),
    (["rule.transfer"], put("funds", "Life fund", "shareholder_share", "5%")),
]  # fmt: skip


def test_the_office_passes_until_it_is_spoilt():
    result = returns.prepare(shipped("whole-office"))
    assert result.passed and not result.warnings


@pytest.mark.parametrize("case", SPOILS, ids=lambda case: case[0][0])
@pytest.mark.sweep
def test_a_spoilt_input_fails_its_check_with_both_figures(tmp_path, case):
    (names, *spoils), office = case, shipped("whole-office")
    for spoil in spoils:
        spoil(office)
    result = run("prepare", write_folder(tmp_path / "office", office), "--out", tmp_path / "out", "--format", "csv")
    assert result.exit_code == 1, result.stderr
    failed = {
        each["name"]: each
        for each in json.loads((tmp_path / "out/run.json").read_text())["checks"]
        if not each["passed"]
    }
    for check in (failed[name] for name in names):
        description, first, second = (re.escape(check[key]) for key in ("description", "first_label", "second_label"))
        figures = re.search(rf"FAILED: {description}\. {first}: (\S+)\. {second}: (\S+)\.", result.stdout)
        assert figures[1] != figures[2]


def test_every_declared_cross_check_is_spoilt_above():
    """No input can part Schedule 5 from Schedule 4, so test_schedules.py spoils the figures between them."""
    spoilt = {name for names, *_ in SPOILS for name in names}
    assert {check.name for check in regime(REGIME).checks} - spoilt == {
        f"schedule5.{n}" for n in ("count", "benefits", "premiums")
    }


def test_a_policy_that_vanishes_is_named():
    office = shipped("whole-office")
    drop("exits", "0007")(office)
    result = returns.prepare(office)
    assert result["unexplained_policies"]["policy_id"].tolist() == ["0007"]
    assert "0007" in next(check.description for check in result.checks if check.name == "exits")


def test_a_check_is_left_out_or_is_of_arithmetic_when_no_input_could_fail_it():
    def kinds(office):
        return {check.name: (check.kind, check.by_construction) for check in returns.prepare(office).checks}

    office = shipped("whole-office")
    unbooked = kinds(office)
    assert unbooked["reserves.55"] == ("arithmetic", False) and unbooked["assets.46"] == ("data", False)
    WRONG_RESERVES(office)
    drop("assets", "government stock")(office)
    booked = kinds(office)
    assert booked["reserves.55"] == ("data", False) and "assets.46" not in booked
