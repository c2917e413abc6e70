"""IFRS 17 beside the other four methods, and its bridges, on offices whose books are kept apart from the product."""

import random
import subprocess
import sys
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from helpers import run, sheet, shipped
from pytest import approx
from simulated_books import settings, simulated_office

import returns
from returns.engines.ifrs17.office import year as office_years
from returns.jobs.parts import limits
from returns.resources import INPUTS

METHODS = ["statutory", "embedded", "accruals", "earned", "ifrs17"]
PENNY = 0.01


def seeds(count, *quick):
    return [seed if seed in quick else pytest.param(seed, marks=pytest.mark.sweep) for seed in range(count)]


def figures(result):
    return result["forms"].set_index("cell")["value"]


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def gap(result, name):
    (check,) = (each for each in result.checks if each.name == name)
    return check.first - check.second


def curve(first, slope=0.0):
    years = range(1, 151)
    return pd.DataFrame({"maturity": years, "rate": [f"{first + slope * min(year, 20):.10%}" for year in years]})


def with_ifrs17(sheets, seed):
    chance = random.Random(seed)
    choices = {
        "illiquidity_premium": chance.choice(["0%", "0.4%"]),
        "oci": chance.choice(["yes", "no"]),
        "estate_share": chance.choice(["90%", "70%"]),
    }
    return sheets | {
        "ifrs17": settings(**choices),
        "solvency": settings(regime="uk", tax_rate="25%", volatility_adjustment=chance.choice(["0%", "0.2%"])),
        "curve": curve(chance.uniform(0.01, 0.05), 0.0004),
        "opening_curve": curve(chance.uniform(0.01, 0.05)),
    }


@cache
def starter(command):
    return getattr(returns, command)(INPUTS / "ifrs17-office")


def test_the_fifth_column_is_the_profit_of_the_income_statement():
    result, stated = starter("profit"), starter("ifrs17").headlines
    assert result.passed and result.headlines["IFRS 17 profit"] == approx(stated["Profit"])
    assert list(result["profits"].columns) == ["class", "description", "fund", *METHODS]
    assert result["profits"]["ifrs17"].sum() == approx(figures(result)["P16.19.1"])
    assert figures(result)["EV.1.1"] == approx(stated["Equity"])


@pytest.mark.sweep
def test_the_other_four_are_as_they_are_without_it():
    sheets = shipped("ifrs17-office")
    four = returns.profit({n: each for n, each in sheets.items() if "ifrs17" not in n and "group" not in n})
    five = starter("profit")
    assert figures(five)[figures(four).index].tolist() == figures(four).tolist()
    for name in ("profits", "profile", "movement"):
        pd.testing.assert_frame_equal(five[name].iloc[: len(four[name]), : four[name].shape[1]], four[name])
    assert "ifrs17" not in four["profits"] and "IFRS 17 profit" not in four.headlines


@pytest.mark.sweep
def test_nothing_of_it_is_imported_without_its_sheets():
    program = (
        f"import sys, returns; returns.profit({str(INPUTS / 'whole-office')!r}); "
        f"returns.solvency({str(INPUTS / 'ifrs17-office')!r}); "
        "print([name for name in sys.modules if name.startswith(('returns.engines.ifrs17', 'returns.jobs.ifrs17'))])"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout.strip() == "[]"


@pytest.mark.sweep
def test_the_bridges_end_at_the_figures_of_the_other_two_commands():
    forms = figures(starter("ifrs17"))
    assert forms["EV.29.1"] == approx(starter("profit").headlines["Embedded value"], abs=PENNY)
    assert forms["OF.39.1"] == approx(starter("solvency").headlines["Eligible own funds"], abs=PENNY)


@pytest.mark.sweep
def test_explain_traces_the_bridges(tmp_path):
    returns.profit(INPUTS / "ifrs17-office", out=tmp_path, formats=["csv"])
    assert "P14.5.2" in run("explain", tmp_path, "P16.8").output
    assert "Non-profit fund: on the IFRS 17 curves" in run("explain", tmp_path, "EV.15").output


@pytest.mark.sweep
def test_a_large_office_has_its_bridges_in_the_other_reports(monkeypatch):
    small = figures(starter("ifrs17"))
    assert "OF.39.1" not in figures(starter("solvency"))
    monkeypatch.setattr(limits, "MOST_ROWS_BRIDGED", 3)
    assert not figures(returns.ifrs17(INPUTS / "ifrs17-office")).index.str.match("EV|OF").any()
    result = returns.solvency(INPUTS / "ifrs17-office")
    assert result.headlines == starter("solvency").headlines and gap(result, "bridge.own_funds") == approx(0, abs=PENNY)
    own = small[small.index.str.startswith("OF")]
    assert figures(result)[own.index].tolist() == approx(own.tolist())


def test_one_policy_has_a_fifth_profile():
    policy = shipped("ifrs17-office")["policies"].query("`class` == 'TERM'")["policy_id"].iloc[0]
    result = returns.profit(INPUTS / "ifrs17-office", policy=policy)
    assert result.passed and result["profile"]["csm_released"].sum() > 0
    assert any("fair value" in warning for warning in result.warnings)


@pytest.mark.sweep
def test_with_no_opening_curve_the_year_has_four_methods_and_says_why():
    sheets = shipped("ifrs17-office")
    result = returns.profit({name: each for name, each in sheets.items() if name not in ("opening_curve", "groups")})
    assert result.passed and "ifrs17" not in result["profits"] and "ifrs17_profit" in result["profile"]
    assert any("IFRS 17 profit is left out: it needs an opening curve" in warning for warning in result.warnings)


@pytest.mark.sweep
def test_the_bridge_from_statutory_profit_fails_if_the_ledger_does_not_explain_the_fund():
    sheets = shipped("ifrs17-office")
    row = sheets["ledger"].query("fund == 'Non-profit fund' and account == 'investment income'").index[0]
    sheets["ledger"].loc[row, "amount"] = float(sheets["ledger"].loc[row, "amount"]) + 500
    assert gap(returns.profit(sheets), "bridge.ifrs17") == approx(-500)


@pytest.mark.sweep
def test_both_bridges_from_equity_fail_if_the_measurement_misses_a_cash_flow(monkeypatch):
    measure = office_years.measure

    def with_fewer_claims(histories):
        first, *others = measure(histories)
        estimate = first.carried.estimate
        flows = replace(estimate.flows, claims=0.99 * estimate.flows.claims)
        return [replace(first, carried=replace(first.carried, estimate=replace(estimate, flows=flows))), *others]

    monkeypatch.setattr(office_years, "measure", with_fewer_claims)
    assert {"bridge.embedded_value", "bridge.own_funds"} <= failed(returns.ifrs17(INPUTS / "ifrs17-office"))


@pytest.mark.parametrize("seed", seeds(7))
def test_every_bridge_arrives_on_a_random_office(seed):
    sheets = with_ifrs17(simulated_office(seed), seed)
    five, stated = returns.profit(sheets), returns.ifrs17(sheets)
    assert not failed(five) and "unexplained" not in " ".join(five["profits"]["class"])
    gaps = gap(five, "bridge.ifrs17"), gap(five, "bridge.embedded_value"), gap(stated, "bridge.own_funds")
    assert gaps == approx((0, 0, 0), abs=PENNY)
    assert five.headlines["IFRS 17 profit"] == approx(stated.headlines["Profit"], abs=PENNY)


@pytest.mark.parametrize("seed", seeds(4, 0))
def test_with_nothing_between_them_equity_csm_and_risk_adjustment_are_the_embedded_value(seed):
    chance = random.Random(seed)
    rate, steps = chance.uniform(0.01, 0.06), chance.choice(["yearly", "monthly"])
    policies = [
        {"policy_id": name, "class": name, "count": chance.randint(5, 90), "entry_age": chance.randint(35, 60)}
        | {"duration": chance.randint(1, 9), "term": term, "sum_assured": amount, "premium": premium}
        for name, term, amount, premium in (("T", 20, 90_000, 800), ("E", 15, 20_000, 1200), ("A", None, 3000, 0))
    ]
    sheets = {
        "office": settings(name="Plain", valuation_date="2025-12-31", steps=steps),
        "funds": sheet("fund,shareholder_share\nLife,100%"),
        "products": sheet("class,type\nT,term\nE,endowment\nA,annuity"),
        "bases": sheet("basis,method,interest,mortality\nb,net premium,1%,AM92"),
        "experience": sheet(
            f"experience,interest,mortality,withdrawals,renewal_per_policy\ne,{rate:.10%},80% AM92,5%,40"
        ),
        "policies": pd.DataFrame(policies),
        "assets": sheet("asset,kind,market_value\nCash,deposits,12000000"),
        "ledger": sheet("account,amount\nfund carried forward,12000000"),
        "profit": settings(risk_discount_rate=f"{rate:.10%}"),
        "ifrs17": settings(cost_of_capital="6%"),
        "curve": curve(rate),
    }
    result = returns.ifrs17(sheets)
    stated, forms = result.headlines, figures(result)
    assert stated["Contractual service margin"] > 0 and stated["Risk adjustment"] > 0
    total = stated["Equity"] + stated["Contractual service margin"] + stated["Risk adjustment"]
    assert total == approx(forms["EV.30.1"], abs=PENNY)


def test_with_no_curve_in_the_workbook_profit_gives_the_other_four():
    sheets = {name: rows for name, rows in shipped("ifrs17-office").items() if "curve" not in name}
    result = returns.profit(sheets)
    assert result.passed and "ifrs17" not in result["profits"]
    assert any("IFRS 17 is left out" in each for each in result.warnings)
