import pandas as pd
import pytest
import sample_office
from helpers import by_hand, sheet
from pytest import approx

import returns
from returns.engines.statutory import schedules, valuation
from returns.loaders.starters import write_workbook
from returns.resources import INPUTS

OFFICE = {
    "office": sheet("setting,value\nname,Test\nvaluation_date,2025-12-31"),
    "products": sheet("class,type\nE,endowment\nW,whole life"),
    "bases": sheet("basis,interest,mortality\nall,4%,AM92"),
    "policies": sheet("""
        policy_id,class,sum_assured,premium,term,entry_age,duration,reinsured
        1,E,10000,500,20,40,5,
        2,E,30000,1100,25,39,10,50%
        3,W,5000,100,,30,20.4,
    """),
}


def test_schedule4_values_office_premiums():
    result = returns.prepare(OFFICE)
    endowments = result["schedule4"].iloc[0]
    first, second = by_hand(2360, 0.04, 45, 15), by_hand(2360, 0.04, 49, 15)
    assert endowments[["year", "class", "type", "interest", "mortality"]].tolist() == [
        2025,
        "E",
        "endowment",
        0.04,
        "AM92",
    ]
    assert endowments[["benefit_amount", "premium_amount", "maturity_age"]].tolist() == [40_000, 1600, 63]
    assert endowments["benefit_value"] == approx(10_000 * sum(first[:2]) + 30_000 * sum(second[:2]))
    assert endowments["premium_value"] == approx(500 * first[2] + 1100 * second[2])
    assert result["reinsurance"]["benefit_value"].item() == approx(15_000 * sum(second[:2]))


def test_schedule5_groups_by_term_or_age():
    groups = returns.prepare(OFFICE)["schedule5"][
        ["class", "unexpired_term", "age", "benefit_amount", "premium_amount"]
    ]
    assert groups.fillna(-1).values.tolist() == [["E", 15, -1, 40_000, 1600], ["W", -1, 50, 5000, 100]]


def failures(office):
    return [check.name for check in returns.prepare(office).checks if not check.passed]


def test_a_group_lost_from_schedule5_is_caught(monkeypatch):
    whole = schedules.schedule5
    monkeypatch.setattr(schedules, "schedule5", lambda *arguments: whole(*arguments)[1:].reset_index(drop=True))
    assert failures(OFFICE) == ["schedule5.count", "schedule5.benefits", "schedule5.premiums"]


def test_a_wrong_factor_is_caught(monkeypatch):
    right = valuation.value_block
    monkeypatch.setattr(valuation, "value_block", lambda *a: (v := right(*a)) | {"reserve": v["reserve"] * 1.0001})
    assert failures(OFFICE) == ["recalculation"]


def test_the_sample_office_passes_every_check(sample_return):
    result, _ = sample_return
    assert result.passed and not result.warnings
    assert 4500 < len(result["policies"]) < 6000
    assert result["policies"]["type"].nunique() == 9


@pytest.mark.sweep
def test_the_script_makes_the_shipped_sample_office(tmp_path):
    write_workbook(tmp_path / "made.xlsx", sample_office.sample_office())
    paths = (tmp_path / "made.xlsx", INPUTS / "sample-office.xlsx")
    made, kept = (pd.read_excel(path, None, engine="calamine") for path in paths)
    assert list(made) == list(kept)
    for name in made:
        pd.testing.assert_frame_equal(made[name], kept[name])
