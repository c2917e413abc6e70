import numpy as np
import pandas as pd
import pytest
from helpers import problems, sheet, write_folder
from pytest import approx
from scenario_files import plan_from, read_plan

from returns.loaders.sheets.reader import Reader
from returns.model.solvency.scenarios import AssetMix, BonusRule, Generator, ScenarioPlan

GENERATOR = {
    "scenarios": "500", "interest_volatility": "0.8%", "mean_reversion": "5%", "equity_volatility": "18%",
    "property_volatility": "12%",
}  # fmt: skip
FILE = """
    scenario,year,deflator,equity_return
    a,1,0.98,10%
    a,2,0.95,-5%
    b,1,0.97,-0.02
    b,2,0.93,0.07"""


def settings(**named):
    return pd.DataFrame(list(named.items()), columns=["setting", "value"])


def reader_of(**named):
    return Reader({"solvency": settings(**named)})


def test_every_setting_reaches_the_plan():
    correlations = {"equity_interest_correlation": "-0.2", "property_interest_correlation": "10%"}
    mix = {"equity_share": "40%", "property_share": "10%", "bond_share": "45%", "bond_duration": "9"}
    others = {"seed": "7", "equity_property_correlation": "0.4", "bonus_response": "50%", "bonus_smoothing": "3"}
    assert read_plan(reader_of(**GENERATOR, **correlations, **mix, **others, model_points="80")) == ScenarioPlan(
        Generator(500, 7, 0.008, 0.05, 0.18, 0.12, -0.2, 0.1, 0.4), BonusRule(0.5, 3), 80, AssetMix(0.4, 0.1, 0.45, 9)
    )


def test_flags_take_the_place_of_settings():
    source = read_plan(reader_of(**GENERATOR, seed="7"), scenarios=40, seed="9").source
    assert (source.scenarios, source.seed) == (40, 9)
    assert read_plan(reader_of(**GENERATOR), scenarios=0) is None


def test_nothing_is_added_unasked():
    assert read_plan(Reader()) is None
    reader = reader_of(equity_volatility="18%")
    assert read_plan(reader) is None
    assert "no use is made of equity_volatility" in str(reader.findings.warnings[0])


def test_volatilities_have_no_defaults():
    assert len(problems(read_plan, Reader(), scenarios=100)) == 3
    (problem,) = problems(read_plan, reader_of(**{k: v for k, v in GENERATOR.items() if k != "mean_reversion"}))
    assert "mean_reversion" in problem and "calibrated to no market" in problem


@pytest.mark.parametrize(
    ("changes", "cell", "words"),
    [
        ({"equity_volatility": "18"}, "B5", "Type 18% or 0.18"),
        ({"interest_volatility": "0.8"}, "B3", "Type 0.8% or 0.008"),
        ({"scenarios": "501"}, "B2", "an even number"),
        ({"equity_interest_correlation": "0.9", "equity_property_correlation": "0.9"}, "B8", "cannot all hold"),
        ({"equity_share": "70%", "property_share": "40%"}, "B8", "come to 110.0%"),
        ({"bond_share": "70%", "bond_duration": ""}, "B8", "needed with a bond_share"),
    ],
)
def test_a_bad_setting_is_named_by_cell(changes, cell, words):
    (problem,) = problems(read_plan, reader_of(**GENERATOR | changes))
    assert f"cell {cell}:" in problem and words in problem


def test_a_file_named_on_the_sheet_is_found_beside_it_and_recorded(tmp_path):
    write_folder(tmp_path, {"solvency": settings(scenario_file="esg/paths.csv", seed="3")})
    write_folder(tmp_path / "esg", {"paths": sheet(FILE)})
    reader = Reader(tmp_path)
    paths = read_plan(reader).source.paths
    assert paths.cash == approx(np.array([[1 / 0.98, 0.98 / 0.95], [1 / 0.97, 0.97 / 0.93]]))
    assert paths.equities == approx(np.array([[1.1, 0.95], [0.98, 1.07]]))
    assert "esg/paths.csv" in reader.book.hashes and "no use is made of seed" in str(reader.findings.warnings[0])
    assert read_plan(Reader(tmp_path), scenarios=0) is None


def test_indices_from_year_0_in_any_order_give_the_same_paths(tmp_path):
    indices = """
        Trial,Time,Deflator,Equity index
        a,2,0.95,104.5
        b,0,1,200
        a,0,1,100
        b,2,0.93,209.72
        a,1,0.98,110
        b,1,0.97,196"""
    first, second = (plan_from(sheet(text), tmp_path / "esg.csv").source.paths for text in (FILE, indices))
    assert second.deflators == approx(first.deflators)
    assert second.equities == approx(first.equities)


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("\n    b,1,0.97,-0.02", "", "cell A4", 'scenario "b" has no year 1'),
        ("b,2,", "b,1,", "cell B5", "also in row 4"),
        ("-0.02", "", "cell D4", "is blank"),
        ("-5%", "-5", "cell D3", "Type -5% or -0.05"),
        ("b,1,0.97,-0.02\n    b,2,0.93", "b,1,97,-0.02\n    b,2,93", "cell C4", "as a factor"),
        ("0.93", "0", "cell C5", "is nil"),
        ("0.07", "0.07\n    b,0,1,0.04", "cell D6", "Number the years from 1"),
        ("0.07", "0.07\n    b,0,0.99,", "cell C6", "year 0 must be 1"),
        ("deflator", "bond_return", "esg.csv", 'neither a "deflator" nor a "cash_return"'),
    ],
)
def test_a_fault_in_a_file_is_named(tmp_path, old, new, place, words):
    (problem,) = problems(plan_from, sheet(FILE.replace(old, new)), tmp_path / "esg.csv")
    assert problem.startswith("esg.csv") and place in problem and words in problem


def test_an_index_from_100_needs_its_base(tmp_path):
    table = sheet("scenario,year,cash_return,equity_index\n1,1,3%,104\n1,2,3%,109")
    (problem,) = problems(plan_from, table, tmp_path / "esg.csv")
    assert "cell D2" in problem and "give year 0 its base" in problem


def test_a_missing_file_is_named(tmp_path):
    assert "absent.csv" in problems(read_plan, Reader(), scenario_file=tmp_path / "absent.csv")[0]
