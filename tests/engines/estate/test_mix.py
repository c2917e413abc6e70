"""A mutual's mix of business, against Chadburn's tables and equations."""

import math

import pandas as pd
import pytest
from helpers import problems, published_rates, run, sheet, shipped, write_folder
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import returns
from returns.engines.estate.mix import Mix, offset
from returns.model.mutual import Lever
from returns.resources import INPUTS

N, W, E = Lever.NON_PROFIT, Lever.WITH_PROFITS, Lever.EXPENSES


def mutual(tranches="tranche,policies,margin\nwith profits,1000,3500\nnon-profit,400,250", **settings):
    terms = {"name": "Test", "interest": "10%", "term": 10, "bonus_rate": "5%", "overheads": 150_000} | settings
    return {"mutual": pd.DataFrame([terms], dtype=object), "tranches": sheet(tranches)}


@pytest.fixture(scope="module")
def chadburn():
    return returns.mix(INPUTS / "chadburn-mutual")


def test_tables_1_to_3(chadburn):
    printed = {(N, W): "EEEI", (N, E): "EEII", (W, N): "IIIE", (W, E): "EIII", (E, W): "IEEE", (E, N): "IIEE"}
    ranges = chadburn["responses"].query("range != 'This office'").groupby(["lever", "cause"])["efficient"]
    assert {pair: "".join("IE"[each] for each in own) for pair, own in ranges} == printed


def test_the_offices_of_table_4_and_the_ratios_of_table_5(chadburn):
    assert list(chadburn["implied_bonus"]["non_profit_policies"][:6]) == approx(
        [4771, 1228, 704.62, 380.4, 260.5, 159.8], rel=2e-4
    )
    assert list(chadburn["ratios"]["multiple"]) == approx([2 / 3, 2, 1, 1, 1.5, 0.5])
    assert chadburn.passed and not chadburn.warnings


def test_the_margins_with_mortality_are_those_of_a6_and_a7():
    result = returns.mix(
        mutual(
            """
            tranche,policies,premium,initial_expense,renewal_expense,inflation,initial_charge,renewal_charge,mortality,entry_age
            with profits,1000,600,360,20,5%,,,AM92,70
            non-profit,400,600,360,20,5%,500,45,AM92,60
            """,
            yearly_overheads=1000,
            overhead_inflation="10%",
        )
    )
    q = published_rates(2360)

    def alive(age, years):
        return math.prod(1 - q[age + year] for year in range(years))

    def paid_out(payments):
        """Each payment, through the with-profits deaths and maturities that take it."""
        on_death = sum(q[70 + k] * alive(70 + r, k - r) * payments[r] / 1.1**r for k in range(10) for r in range(k + 1))
        return on_death + sum(alive(70 + r, 10 - r) * payments[r] / 1.1**r for r in range(10))

    with_profits = paid_out([240, *(alive(70, r) * (600 - 20 * 1.05 ** (r - 1)) for r in range(1, 10))])
    non_profit = paid_out([140, *(alive(60, r) * 25 * 1.05 ** (r - 1) for r in range(1, 10))])
    assert list(result["margins"]["used"]) == approx([with_profits, non_profit])
    assert result.headlines["Expense ratio R"] == approx(160_000 / (400 * non_profit))
    assert result.headlines["Return per with-profits policy"] == approx(
        with_profits + (400 * non_profit - 160_000) / 1000
    )
    assert result.passed and len(result.checks) == 2


@given(st.floats(0.05, 6), st.sampled_from(list(Lever)), st.lists(st.floats(-0.9, 2), min_size=2, max_size=2))
def test_an_offset_fed_back_in_keeps_the_return(ratio, lever, sizes):
    mix = Mix(1000, 400, 3500, 250, ratio * 100_000)
    changes = dict(zip([each for each in Lever if each is not lever], sizes, strict=True))
    if not math.isnan(needed := offset(ratio, lever, changes)):
        assert mix.after(changes | {lever: needed}).return_per_policy == approx(mix.return_per_policy)


def test_where_there_is_no_solution():
    assert math.isnan(offset(0.8, W, {E: 0.3})) and offset(0.8, W, {E: 0.2}) == approx(-0.8)  # Table 2's note.
    assert math.isnan(offset(0.4, E, {N: -0.5})) and offset(0.4, E, {N: -0.4}) == approx(-1)  # Table 3's note.
    assert math.isnan(offset(1.0, W, {N: -0.1}))
    assert math.isnan(offset(3.0, N, {E: -0.5}))


def test_a_plan_is_offset_by_each_lever():
    offsets = returns.mix(mutual(with_profits_change="20%", expenses_change="10%"))["offsets"]
    plan = offsets.query("change == 'The plan'").set_index("lever")
    # With R = 1.5, equation 7 is n = -0.5 w + 1.5 e.
    assert list(plan["offset"]) == approx([0.05, 0.3, 0.1 / 1.5])
    assert list(plan["efficient"]) == [True, False, True]


@pytest.mark.parametrize(
    ("overheads", "words"),
    [
        (60_000, "Keep up non-profit volume"),
        (100_000, "hardly affects the return"),
        (150_000, "A small rise in non-profit volume does more"),
        (300_000, "A small rise in with-profits volume does more"),
    ],
)
def test_the_statement_depends_on_the_ratio(tmp_path, overheads, words):
    assert returns.mix(mutual(overheads=overheads), out=tmp_path, formats="html").passed
    assert words in (tmp_path / "report.html").read_text("utf-8")


def test_a_stated_margin_that_overrides_changed_assumptions_is_warned_of():
    sheets = shipped("chadburn-mutual")
    (warning,) = returns.mix(mutual() | {"tranches": sheets["tranches"].assign(fund_charge=["", "1%"])}).warnings
    assert "the margin given, 255.69, is used" in warning


def test_faults_are_named_in_one_pass(tmp_path):
    sheets = shipped("chadburn-mutual")
    sheets["mutual"].loc[1, "value"] = "10"
    sheets["tranches"] = sheets["tranches"].assign(
        policies=[1000, 0], initial_charge=[5, 500], mortality=["AM29", "AM92"], entry_age=[40, 5]
    )
    found = problems(returns.mix, write_folder(tmp_path / "mutual", sheets))
    places = {each.split(": ")[0].rsplit("/")[-1] for each in found}
    assert places == {"mutual.csv, cell B3", *(f"tranches.csv, cell {cell}" for cell in ("B3", "J2", "O2", "P3"))}
    assert run("check", tmp_path / "mutual").exit_code == 2


def test_loss_making_non_profit_business_is_refused():
    tranches = "tranche,policies,premium,initial_expense\nwith profits,10,600,0\nnon-profit,10,600,50"
    assert "marginal profit is -50.00" in problems(returns.mix, mutual(tranches))[0]


def test_the_starter_gives_the_same_answer(tmp_path, chadburn):
    assert run("init", "mutual", tmp_path / "start.xlsx").exit_code == 0
    assert run("mix", tmp_path / "start.xlsx", "--out", tmp_path, "--format", "csv").exit_code == 0
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "tables" / "implied_bonus.csv"), chadburn["implied_bonus"])
