"""The roll-forward, on insurers plain enough to be worked by hand, and on real and simulated ones."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from rolled_insurers import DATE, MILLION, basic, insurer
from scipy import integrate, stats

from returns.engines.review import exposures
from returns.engines.review.stand_in import Stream
from returns.jobs.review.roll_forward import roll_forward_part
from returns.loaders.solvency.regimes import rules_of
from returns.model.filings import Code, Figure, Filing
from returns.model.market_moves import Judgement, MarketMove, Moves, Submodule
from returns.model.solvency.capital_rules import CapitalRules

RULES = {"eu": rules_of(CapitalRules, "capital", "eu")}
REAL = Path(__file__).parents[4] / "shared" / "solvency" / "data" / "published-templates.csv"
NEXT_YEAR = dt.date(2026, 12, 31)
LAND = {"land": 400, "cash": 300, "annuities": 400, "market": 100, "life": 20}
"""Its property gives the whole market charge, if its annuities are so short that interest costs nothing."""
SHORT = Judgement({"liability_duration": 0}, charges={Submodule("market", "concentration", False): 0})
FALL = MarketMove("Fall", property=-0.2)
ANNUITIES = {"bonds": 1200, "annuities": 1000, "market": 60, "life": 55}


@pytest.fixture(autouse=True)
def fewer_stand_ins(monkeypatch):
    monkeypatch.setattr(exposures, "STAND_INS", 400)


def part(filings, *moves, judgement=None):
    judgements = {(filings[-1].insurer, filings[-1].date): judgement} if judgement else {}
    return roll_forward_part(filings, RULES, Moves(moves, judgements))


def rolled(filing, *moves, judgement=None):
    """In millions: the published row, and then one for each move."""
    table = part([filing], *moves, judgement=judgement).tables["roll_forward"]
    table.loc[:, "market":] /= MILLION
    return list(table.itertuples())


def test_a_stream_is_the_value_of_its_payments():
    payments = stats.gamma(2, scale=4)
    value = integrate.quad(lambda t: 100 * payments.pdf(t) * np.exp(-0.01 * t), 0, np.inf)[0]
    mean = integrate.quad(lambda t: 100 * t * payments.pdf(t) * np.exp(-0.01 * t), 0, np.inf)[0] / value
    assert Stream(np.array(100.0), np.array(8.0)).after(0.01) == approx((value, mean))


def test_the_fit_finds_a_known_posterior():
    """A standard normal, seen as 2 with an error of 0.5, has a mean of 1.6 and a variance of 0.2."""
    seen, unseen = exposures.fitted(lambda normals: (normals[0] - 2) ** 2 / (2 * 0.25), 2)
    assert (seen.mean(), seen.var()) == approx((1.6, 0.2), abs=0.06)
    assert (unseen.mean(), unseen.std()) == approx((0, 1), abs=0.2)


def test_a_fall_in_property_costs_its_value_and_lowers_the_charge():
    _, after = rolled(insurer(**LAND), FALL, judgement=SHORT)
    assert after.eligible == approx(300 - 80, abs=0.01)
    assert (after.market, after.life) == approx((80, 20), rel=0.002)
    assert after.ratio == approx(220 / basic(80, 20), rel=0.002)
    assert after.low < after.ratio < after.high


def test_tier_two_is_limited_by_the_new_scr():
    _, after = rolled(insurer(**LAND, debt=50), FALL, judgement=SHORT)
    assert after.available == approx(220, abs=0.01)
    assert after.eligible == approx(170 + basic(80, 20) / 2, rel=0.002)


def test_a_loss_releases_deferred_tax_and_leaves_less_to_absorb_the_scr():
    """The relief of 26.7 is within the liability of 30, so the rate is 25%. The loss of 80 leaves 10 of it."""
    _, after = rolled(insurer(**LAND, tax_rate=0.25, deferred_tax=30), FALL, judgement=SHORT)
    assert after.eligible == approx(270 - 0.75 * 80, abs=0.01)
    assert 10 < -after.absorbed_by_tax < 0.25 * basic(80, 20)


def test_no_tax_asset_arises_where_none_was_justified():
    """The relief of 10.7 is limited to the liability, and no more than that can be released."""
    liability = 0.1 * basic(100, 20)
    _, after = rolled(insurer(**LAND, tax_rate=0.1, deferred_tax=liability), FALL, judgement=SHORT)
    assert after.eligible == approx(220, abs=0.01)
    assert after.absorbed_by_tax == approx(0, abs=0.01)


def test_stated_durations_give_the_cost_of_a_mismatch():
    stated = Judgement({"bond_duration": 4, "liability_duration": 10})
    _, after = rolled(insurer(**ANNUITIES), MarketMove("Fall", interest=-0.0001), judgement=stated)
    assert after.eligible - 200 == approx((1200 * 4 - 1000 * 10) * 0.0001, rel=0.002)


def test_an_unknown_direction_widens_the_range_and_a_stated_one_settles_it():
    move, filing = MarketMove("Rise", interest=0.01), insurer(**ANNUITIES)
    before, unknown = rolled(filing, move)
    (_, long), (_, short) = (rolled(filing, move, judgement=Judgement(rise_bites=each)) for each in (True, False))
    assert long.eligible < before.eligible < short.eligible
    assert unknown.low < long.ratio < short.ratio < unknown.high


def test_an_adjustment_offsets_a_move_in_spreads_only_if_that_is_stated():
    filing = insurer(credit=1200, annuities=1000, market=130, life=55, more={"S.22.01.21 C0090": {"R0010": 80}})
    move, stated = MarketMove("Wider", spreads=0.0001), {"credit_duration": 8, "liability_duration": 9}
    assert "matching adjustment would offset" in part([filing], move).warnings[0]
    for offset in (0, 0.8):
        _, after = rolled(filing, move, judgement=Judgement(stated | {"spread_offset": offset}))
        assert after.eligible - 200 == approx((offset * 1000 * 9 - 1200 * 8) * 0.0001, rel=0.005)


def test_a_fall_in_linked_funds_costs_only_the_charges_on_them():
    filing = insurer(cash=50, linked=1000, units=960, market=15, life=20)
    found = part([filing], MarketMove("Fall", equities=-0.25), judgement=Judgement({"linked_equities": 0.5}))
    charges = found.tables["exposures"].set_index("exposure")["estimate"]["Value of future charges on linked funds"]
    assert 40 * MILLION < charges < 80 * MILLION
    assert 90 * MILLION - found.tables["roll_forward"]["eligible"][1] == approx(0.25 * 0.5 * charges, rel=0.1)


def test_bonuses_take_most_of_a_loss_and_a_ring_fenced_surplus_more():
    office = {"land": 400, "bonds": 700, "guaranteed": 600, "bonuses": 350, "market": 105, "life": 15, "absorbed": 75}
    before, after = rolled(insurer(**office), FALL)
    assert 0.15 * 80 < before.eligible - after.eligible < 0.4 * 80
    assert -after.absorbed_by_provisions < 75
    before, fenced = rolled(insurer(**office, deducted=60), FALL)
    assert before.eligible - fenced.eligible < 150 - after.eligible


def test_dividends_and_the_run_off_of_a_transitional_come_from_own_funds():
    move, steady = MarketMove("Later", NEXT_YEAR), {"growth": 0, "liability_duration": 0}
    _, kept = rolled(insurer(**LAND), move, judgement=Judgement(steady, dividends=0))
    _, paid = rolled(insurer(**LAND), move, judgement=Judgement(steady, dividends=25 * MILLION))
    assert kept.eligible - paid.eligible == approx(25, rel=0.001)
    relieved = insurer(**LAND, more={"S.22.01.21 C0030": {"R0010": 60}})
    _, fading = rolled(relieved, move, judgement=Judgement(steady, dividends=0))
    assert kept.eligible - fading.eligible == approx(60 / 6, rel=0.002)


def test_the_year_before_is_a_back_test_and_only_the_latest_is_rolled():
    filings = [insurer(**LAND | {"land": 500, "market": 125}, date=dt.date(2024, 12, 31)), insurer(**LAND)]
    found = part(filings, replace(FALL, to=DATE), MarketMove("Later", NEXT_YEAR))
    assert found.tables["roll_forward"][["date", "move"]].values.tolist() == [
        ["2025-12-31", "As published"],
        ["2025-12-31", "Later"],
    ]
    (test,) = found.tables["back_tests"].itertuples()
    assert (test.move, test.later_ratio) == ("Fall", approx(300 / basic(100, 20)))


def scaled(filing, template):
    wrong = {code: replace(each, unit=1000) for code, each in filing.figures.items() if code.template == template}
    return replace(filing, figures=dict(filing.figures) | wrong)


def without(filing, template):
    return replace(filing, figures={code: each for code, each in filing.figures.items() if code.template != template})


@pytest.mark.parametrize(
    ("filing", "reason"),
    [
        (without(insurer(**LAND), "S.28.01.01"), "minimum capital requirement is missing"),
        (without(insurer(**LAND, more={"S.25.05.21 C0100": {"R0220": 90}}), "S.25.01.21"), "internal model"),
        (scaled(insurer(**LAND), "S.25.01.21"), "the SCR differs"),
        (scaled(insurer(**LAND), "S.02.01.02"), "far from those of its balance sheet"),
        (scaled(insurer(**LAND), "S.28.01.01"), "best estimates by line"),
    ],
)
def test_what_cannot_be_rolled_is_left_out_with_the_reason(filing, reason):
    found = part([filing], FALL)
    assert found.tables["roll_forward"].empty and reason in found.warnings[0]
    assert reason in found.sections[0].blocks[0].text


def test_charges_that_the_balance_sheet_cannot_give_are_warned_of():
    (warning,) = part([insurer(**LAND | {"market": 15})], FALL).warnings
    assert "no likely set of exposures gives its market charge" in warning


def test_a_stated_charge_that_contradicts_the_templates_is_warned_of():
    stated = Judgement(charges={Submodule("life", "total", False): 30 * MILLION})
    (warning,) = part([insurer(**LAND)], FALL, judgement=stated).warnings
    assert "the life charge on the sheet submodules differs" in warning


def test_a_move_beyond_the_tests_or_the_rules_is_warned_of():
    warnings = part([insurer(**LAND)], MarketMove("Far", dt.date(2027, 12, 31))).warnings
    assert "its rules change after 2027-01-29" in warnings[0] and "goes beyond" in warnings[1]


@pytest.mark.skipif(not REAL.exists(), reason="The five insurers' templates are not beside this checkout.")
def test_real_insurers_keep_their_ratios_with_no_move_and_lose_as_spreads_widen():
    filings = [
        Filing(name, DATE, "eu", {Code(*each[4:7]): Figure(each.value, 1000, "") for each in rows.itertuples()})
        for name, rows in pd.read_csv(REAL).groupby("insurer")
    ]
    found = part(filings, MarketMove("None"), MarketMove("Wider", spreads=0.005))
    table = found.tables["roll_forward"].set_index(["move", "insurer"])
    still, wider = table.loc["None"], table.loc["Wider"]
    assert not found.warnings and still["ratio"].round(2).tolist() == [1.91, 3.22, 2.13, 2.64, 2.02]
    assert still["ratio"]["Athora Italia"] == still["low"]["Athora Italia"] == 384086 / 200750
    assert (wider["ratio"] - still["ratio"]).between(-0.3, -0.03).all()
    parts = wider.loc[:, "market":"absorbed_by_tax"].sum(axis=1)
    assert parts.tolist() == approx(wider["scr"].tolist(), abs=2000)


@pytest.mark.sweep
def test_simulated_offices_are_nearer_than_no_change_and_mostly_in_range():
    from roll_forward import case, errors

    table = errors([case(seed) for seed in range(2000, 2005)])
    markets = table[~table["move"].str.startswith("A year")]
    assert markets["error"].median() < 0.6 * markets["change"].abs().median()
    assert table["holds"].mean() >= 0.8
