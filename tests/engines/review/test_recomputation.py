from pathlib import Path

import pandas as pd
import pytest
from published_figures import by_cell, failures, figures, no_roll_forward, review, table, without  # noqa: F401

import returns
from returns.resources import INPUTS

FIVE = Path(__file__).parents[4] / "shared" / "solvency" / "data" / "published-templates.csv"
SCR, FUNDS, MCR, SHEET = "S.25.01.21", "S.23.01.01", "S.28.01.01", "S.02.01.02"


def tenfold():
    """So large that the MCR is at its cap, and not at the absolute floor."""
    larger = {cell: value if "R06" in cell and value < 10 else 10 * value for cell, value in without("S.22").items()}
    # A fifth of the MCR, 19,584, may be tier 2.
    funds = "R0600 19584; R0550 C0040 3917; R0550 73917; R0640 3.77"
    minimum = "R0200 C0040 24611; R0300 24611; R0320 19584; R0340 19584; R0350 4000; R0400 19584"
    return larger | figures({SCR: "R0060 C0110 -14322; R0100 C0110 55678; R0130 4172", MCR: minimum, FUNDS: funds})


@pytest.mark.skipif(not FIVE.exists(), reason="../shared is absent")
def test_five_real_insurers_are_reproduced():
    result = returns.review(FIVE)
    found = result["recomputed"]
    assert result.passed and not found.duplicated(["insurer", "template", "row", "column"]).any()
    assert (found["published"] - found["computed"]).abs().max() <= 2
    for row in ("R0100", "R0220", "R0300", "R0400", "R0500", "R0540", "R0620", "R0760"):
        assert found.loc[found["row"] == row, "insurer"].nunique() == 5
    assert by_cell(found[found["insurer"] == "Cardif Vita"], "computed")[f"{MCR} R0010 C0010"] == pytest.approx(
        55.83, 1e-3
    )
    assert any("Helvetia" in each and "an old absolute floor" in each for each in result.warnings)


def test_the_allowance_is_half_a_place_for_each_term_and_inputs_are_not_passed():
    result = review()
    allowed = by_cell(result["recomputed"], "tolerance")
    assert result.passed
    assert allowed[f"{SHEET} R0500 C0010"] == pytest.approx(4 * 0.5)
    assert allowed[f"{MCR} R0320 C0070"] == pytest.approx(0.5 + 0.45 * 0.5)
    assert allowed[f"{FUNDS} R0620 C0010"] == pytest.approx(0.005 + 9176.5 / 4351.5 - 9176 / 4352)
    assert f"{SCR} R0130 C0100" not in allowed
    assert "Operational risk" in set(result["not_recomputed"]["what"])
    assert review({f"{SHEET} R0410 C0010": 3164}).passed
    assert not review({f"{SHEET} R0410 C0010": 3165}).passed


@pytest.mark.parametrize(
    ("cell", "value", "cause"),
    [
        (f"{SHEET} R0410 C0010", 3_162_000, "a slip of units"),
        (f"{SHEET} R0780 C0010", 781, "two digits transposed"),
        (f"{SHEET} R0500 C0010", 114_913, "this figure alone"),
        (f"{SCR} R0010 C0110", 4321, "the other figures make it 4,000"),
        (f"{SCR} R0100 C0110", 5700, "this figure alone"),
        (f"{SCR} R0140 C0100", 982, "a wrong sign"),
        (f"{SCR} R0130 C0100", None, "a figure left out. It is not printed"),
        (f"{FUNDS} R0540 C0040", 2421, "this figure alone"),
        (f"{FUNDS} R0580 C0010", 43520, "decimal mark"),
        (f"{FUNDS} R0620 C0010", 2.31, "this figure alone"),
        (f"{FUNDS} R0760 C0060", 5100, "this figure alone"),
        (f"{MCR} R0210 C0050", 70.215, "1,000 times too small"),
        (f"{MCR} R0400 C0070", 1958, "this figure alone"),
        ("S.22.01.21 R0090 C0010", 4532, "two digits transposed"),
    ],
)
def test_a_spoilt_figure_is_named_once_with_its_cause(cell, value, cause):
    result = review({cell: value})
    (failure,) = failures(result)
    assert cell in failure and cause in failure
    assert set(result["recomputed"].query("result == 'differs'")["suspect"]) == {cell}


def test_two_spoilt_figures_are_both_named():
    first, second = failures(review({f"{SHEET} R0220 C0010": -20417, f"{SCR} R0030 C0110": 3500}))
    assert f"{SCR} R0030" in first and f"{SHEET} R0220" in second


def test_a_template_or_a_filing_in_the_wrong_unit_is_one_fault():
    (failure,) = failures(review({cell: 1000 * value for cell, value in figures().items() if cell.startswith(SCR)}))
    assert f"{SCR} (Solvency capital requirement)" in failure and "1,000 times too large" in failure
    (failure,) = failures(returns.review(table(unit=1)))
    assert "a slip of units" in failure and "every amount" in failure


def test_thousands_multiplied_out_pass_and_a_small_difference_in_them_is_no_slip_of_units():
    whole = {cell: value if 0 < value < 10 else 1000 * value for cell, value in figures().items()}
    assert returns.review(table(whole, unit=1)).passed
    (failure,) = failures(returns.review(table(whole | {f"{SHEET} R0410 C0010": 3_262_000}, unit=1)))
    assert "R0410" in failure and "units" not in failure


def test_an_old_floor_fails_only_where_it_alters_the_mcr():
    alone = {cell: value for cell, value in figures().items() if cell.startswith(MCR)}
    old = alone | {f"{MCR} R0350 C0070": 3700, f"{MCR} R0400 C0070": 3700}
    assert "an old absolute floor" in failures(review(base=old))[0]
    assert returns.review(table(old, date="2021-12-31")).passed


@pytest.mark.parametrize(("floor", "cause"), [(400, "10 times too small"), (-4000, "a wrong sign")])
def test_a_misprinted_floor_fails_though_it_does_not_alter_the_mcr(floor, cause):
    (failure,) = failures(review({f"{MCR} R0350 C0070": floor}, tenfold()))
    assert f"{MCR} R0350" in failure and cause in failure


def test_a_wrong_floor_is_no_evidence_of_a_slip_of_units_that_would_not_mend_it():
    rough = {f"{SCR} R0060 C0110": -14320, f"{SCR} R0100 C0110": 55680, f"{SCR} R0130 C0100": 4170}
    found = failures(review(rough | {f"{MCR} R0350 C0070": 400}, tenfold()))
    assert any("10 times too small" in each for each in found) and not any("units" in each for each in found)


def test_ring_fencing_is_tested_by_the_notional_scrs():
    alone = {cell: value for cell, value in figures().items() if cell.startswith(SCR)}
    raised = alone | {f"{SCR} R0200 C0100": 4700, f"{SCR} R0220 C0100": 4700}
    assert "ring-fenced funds" in failures(review(base=raised))[0]
    shown = review({f"{SCR} R0410 C0100": 3500, f"{SCR} R0420 C0100": 1200}, raised)
    assert shown.passed and f"{SCR} R0200 C0100" in by_cell(shown["not_recomputed"], "why")
    assert not review({f"{SCR} R0410 C0100": 3500, f"{SCR} R0420 C0100": 1300}, raised).passed


def test_other_correlations_point_to_an_internal_model():
    (failure,) = failures(review({f"{SCR} R0010 C0110": 4500, f"{SCR} R0060 C0110": -1932}))
    assert "internal model" in failure


def test_an_internal_model_has_its_totals_recomputed_and_no_more():
    model = figures({"S.25.05.21": "R0110 7417; R0060 -1432; R0300 -982; R0310 -651; R0200 4352; R0220 4352"})
    result = review(model, without(SCR))
    assert result.passed and {"Diversification", "The loss absorbed by provisions"} <= set(
        result["not_recomputed"]["what"]
    )
    assert "S.25.05.21 R0220" in failures(review(model | {"S.25.05.21 R0220 C0100": 4999}, without(SCR)))[0]


def test_a_composite():
    # 0.131 of 500 and 0.085 of 900 make 142.
    text = """R0010 C0010 142; R0030 C0030 500; R0030 C0040 900; R0200 C0080 2461; R0210 C0110 70215; R0220 C0110 8120;
        R0230 C0110 20111; R0240 C0110 4640; R0250 C0120 67410; R0300 C0130 2603; R0310 C0130 4352; R0320 C0130 1958;
        R0330 C0130 1088; R0340 C0130 1958; R0350 C0130 4000; R0400 C0130 4000; R0500 C0140 142; R0500 C0150 2461;
        R0510 C0140 237; R0510 C0150 4115; R0520 C0150 1852"""
    composite = without(MCR) | figures({"S.28.02.01": text})
    result = review(base=composite)
    assert result.passed and by_cell(result["recomputed"], "computed")["S.28.02.01 R0010 C0010"] == pytest.approx(142)
    assert "S.28.02.01 R0400 C0130" in failures(review({"S.28.02.01 R0400 C0130": 4400}, composite))[0]
    added = review({f"{SCR} R0210 C0100": 100}, composite)
    assert "add-on" in by_cell(added["not_recomputed"], "why")["S.28.02.01 R0520 "]
    assert "S.28.02.01 R0550 " in by_cell(result["not_recomputed"], "why")


def test_a_total_without_its_parts_and_parts_without_their_total_are_warned_of():
    result = review({f"{SHEET} R0110 C0010": None, f"{SHEET} R0130 C0010": None})
    assert {f"{SHEET} R0100 C0010", f"{SHEET} R0130 C0010"} <= set(by_cell(result["not_recomputed"], "why"))
    assert "R0130" in result.warnings[0] and "R0100" in result.warnings[1]


def test_a_missing_template_is_said_to_be_so():
    result = review(base=without(SCR))
    assert result.passed and f"{SCR} is not among the templates." in set(result["not_recomputed"]["why"])
    assert pd.isna(result["restated"].set_index("basis")["scr"]["without loss absorption by tax"])


def test_restatements_against_separate_sums():
    found = review()["restated"].set_index("basis")[["eligible_for_scr", "scr", "eligible_for_mcr", "mcr"]] / 1000
    expected = {
        "as published": [9176, 4352, 7800, 4000],
        "without transitionals": [9176 - 900, 4352, 6900, 4000],
        "without the volatility and matching adjustments": [9176 - 250, 4452, 7500, 4000],
        "without transitionals or adjustments": [9176 - 1150, 4452, 6600, 4000],
        # Half of the higher SCR admits all of tier 2.
        "without loss absorption by tax": [6400 + 600 + 2421, 4352 + 651, 7800, 4000],
        "without subordinated debt": [6400, 4352, 6400, 4000],
        "without any of these": [6400 - 1200, 4452 + 651, 6400 - 1200, 4000],
    }
    for basis, amounts in expected.items():
        assert list(found.loc[basis]) == pytest.approx(amounts), basis


def test_tiers_that_do_not_give_the_eligible_own_funds_are_not_restated():
    lacking = {cell: None for cell in figures() if cell.startswith(FUNDS) and cell.endswith("C0020")}
    found = review(lacking)["restated"].set_index("basis")
    assert found["scr_ratio"].dropna().index.str.contains("published|transitionals|adjustments").all()
    assert "do not give its eligible own funds" in found["note"]["without subordinated debt"]


def test_an_scr_without_its_parts_is_not_taken_to_have_no_tax():
    bare = review({f"{SCR} R0220 C0100": 4352}, without(SCR))
    assert pd.isna(bare["restated"].set_index("basis")["scr"]["without loss absorption by tax"])
    model = review(figures({"S.25.05.21": "R0110 5784; R0060 -1432; R0200 4352; R0220 4352"}), without(SCR))
    assert "shows no loss absorbed" in model["restated"].set_index("basis")["note"]["without loss absorption by tax"]


@pytest.mark.parametrize(("linear", "is_hidden"), [(19_000, True), (24_610, False)])
def test_an_mcr_that_the_transitional_takes_to_its_cap_is_only_a_least_figure(linear, is_hidden):
    # The cap is 19,584 with the loss absorbed by tax, and 22,514 without.
    effects = figures({"S.22.01.21": f"R0010 C0030 90000; R0020 C0030 -9000; R0110 C0030 {max(19_584 - linear, 0)}"})
    minimum = {f"{MCR} R0300 C0070": linear, f"{FUNDS} R0600 C0010": min(linear, 19_584)}
    note = review(effects | minimum, tenfold())["restated"].set_index("basis")["note"]["without any of these"]
    assert ("the MCR could be higher" in note) == is_hidden


def test_the_mcr_is_worked_again_where_the_cap_binds():
    found = review(base=tenfold())["restated"].set_index("basis")
    assert found["mcr"]["without loss absorption by tax"] == pytest.approx(0.45 * 50_030_000)
    assert "S.22.01 is not among" in found["note"]["without transitionals"]


def test_the_starter_passes():
    result = returns.review(INPUTS / "published-templates")
    assert result.passed and len(result.checks) == 9


@pytest.mark.sweep
def test_the_sample_offices_own_templates_read_back_alike(tmp_path):
    own = returns.solvency(INPUTS / "sample-office.xlsx", regime="eu", out=tmp_path, formats="csv,xlsx,pdf")
    written = {cell: value for cell, value in by_cell(own["templates"], "value").items() if abs(value) > 1000}
    for source, within in ((tmp_path, 0.01), (tmp_path / "report.xlsx", 0.01), (tmp_path / "report.pdf", 500.01)):
        result = returns.review(source)
        read = result["templates"].assign(amount=lambda each: each["value"] * each["unit"])
        amounts = by_cell(read, "amount")
        assert failures(result) == []
        assert {cell: amounts.get(cell) for cell in written} == pytest.approx(written, abs=within)
