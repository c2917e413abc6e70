"""What a run on ready-made cash flows says of its own limits, and what it hands to the next."""

import numpy as np
import pandas as pd
import pytest
from helpers import problems, sheet
from pytest import approx

import returns
from returns.jobs.ifrs17.report import ifrs17_report
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions

HEAD = "group,as_at,year,premiums,claims,units,investment_return,options,outstanding"
FLOWS = f"{HEAD}\na,0,1,900,200,1,45,1,\na,0,2,,200,1,30,1,\na,0,3,,200,1,15,1,"
YEAR_1 = "\na,1,1,900,200,1,45,,0\na,1,2,,200,1,30,1,\na,1,3,,200,1,15,1,"
OTHER = "\nb,1,2,100,200,1,,,\nb,1,3,,200,1,,,"
SHORT_TREATY = "\nt,1,2,50,20,1,,,\nt,1,3,,20,1,,,"


def sheets(flows=FLOWS, rates="as_at,rate\n0,5%", **others):
    return {name: sheet(text) for name, text in ({"group_cash_flows": flows, "group_rates": rates} | others).items()}


def with_curve(*rates):
    return sheets(rates="as_at,rate\n0,c", scales="\n".join(["scale,year,rate", *(f"c,{each}" for each in rates)]))


def with_treaty(share):
    treaties = f"group,covers,share\nt,b,{share}"
    return sheets(FLOWS + OTHER + SHORT_TREATY, groups="group,held\nt,yes", group_treaties=treaties)


OWN_RATE = "group,as_at,rate\n,0,3%\na,0,5%\n,1,3%"
DOUBTFUL_AND_SOUND = {
    "groups, cell A2: group \"a\" was already open, but has no rates from its recognition": (
        sheets(groups="group,csm\na,50"), sheets(groups="group,csm,locked_at\na,50,0")),
    "group_rates, cell C4: group \"a\" takes this rate, though it had its own as at 0": (
        sheets(rates=OWN_RATE), sheets(rates=OWN_RATE + "\na,1,3%")),
    "Spot rates are not interpolated": (with_curve("1,1%", "3,5%"), with_curve("1,1%", "2,3%", "3,3%", "4,3.01%")),
    "cell G5: this is blank, and is taken as nil": (
        sheets(FLOWS + YEAR_1.replace("45", "")), sheets(FLOWS + YEAR_1.replace("45", "0"))),
    "negative payments of claims in year 1": (
        sheets(FLOWS + YEAR_1.replace(",,0", ",,201")), sheets(FLOWS + YEAR_1.replace(",,0", ",,200"))),
    "negative revenue in year 1": (
        sheets(groups="group,loss_component,locked_at\na,5000,0"),
        sheets(groups="group,loss_component,locked_at\na,500,0")),
    "has no investment_oci": (sheets(groups="group,model,oci\na,vfa,yes"), sheets(groups="group,model\na,vfa")),
    "year 2 does not open as the year before closed": (
        sheets(FLOWS + OTHER, groups="group,csm,locked_at\nb,5,0"), sheets(FLOWS + OTHER)),
    "above all its later recoveries": (with_treaty("90%"), with_treaty("10%")),
}  # fmt: skip


@pytest.mark.parametrize("words", DOUBTFUL_AND_SOUND)
def test_a_warning_comes_with_the_doubt_and_not_without(words):
    doubtful, sound = (returns.ifrs17(each).warnings for each in DOUBTFUL_AND_SOUND[words])
    assert len(doubtful) == 1 and words in doubtful[0]
    assert not sound


def test_groups_whose_years_are_counted_differently_are_refused():
    (problem,) = problems(returns.ifrs17, sheets(FLOWS + "\nb,2023,2024,9,5,1,,,", "as_at,rate\n0,5%\n2023,4%"))
    assert "cell B5" in problem and "Count all groups' years in the same way" in problem


def first_page(given):
    findings = ifrs17_report(Reader(given), SolvencyOptions()).findings
    return " ".join([*findings.found, *findings.moved])


SCOPE = {
    "leave out what starts after year 1: b.": sheets(FLOWS + YEAR_1 + OTHER),
    "the cash flows are as expected for c.": sheets(FLOWS + YEAR_1 + "\nc,0,1,90,20,1,,,"),
    "The rates run to year 2": sheets(FLOWS + YEAR_1, "as_at,rate\n0,5%\n2,3%"),
    "no investment return for the year": sheets(FLOWS.replace("45", "")),
}


@pytest.mark.parametrize("words", SCOPE)
def test_the_first_page_says_what_the_year_leaves_out(words):
    assert words in first_page(SCOPE[words])
    assert words not in first_page(sheets(FLOWS + YEAR_1))


def test_the_first_page_says_why_the_result_moved():
    """The IASB's example 2B, whose profits are 83 and -300, with finance of 39 and 27, and a loss of 113."""
    flows = """group,as_at,year,premiums,claims,risk,units
    g,0,1,900,200,120,1
    g,0,2,,200,80,1
    g,0,3,,200,40,1
    g,2,2,,400,,1
    g,2,3,,450,88,1"""
    said = first_page(sheets(flows))
    assert "The result fell by £383: the service result fell by £395 and the net financial result rose by £12." in said
    assert "bears £113 of losses on onerous groups" in said


def test_the_first_page_gives_other_comprehensive_income():
    """Claims of 200 in one and in two years are worth 400 at nil, and 371.88 at the locked-in 5%."""
    said = first_page(sheets(rates="as_at,rate\n0,5%\n1,0%", groups="group,oci\na,yes"))
    assert "outside profit or loss, is minus £28." in said


def test_next_years_new_group_finds_its_curve_among_the_closing_rates():
    closed = returns.ifrs17(sheets(FLOWS + YEAR_1, "as_at,rate\n0,5%\n1,20%"))
    carried = {name: closed[f"closing_{name}"] for name in ("group_cash_flows", "group_rates", "groups")}
    new = pd.DataFrame([{"group": "b", "as_at": 1, "year": 2, "premiums": 100, "claims": 100, "units": 1}])
    carried["group_cash_flows"] = pd.concat([carried["group_cash_flows"], new], ignore_index=True)
    assert returns.ifrs17(carried)["groups"].set_index(["group", "year"])["csm"]["b", 0] == approx(100 - 100 / 1.2)


def test_a_nil_has_no_sign():
    assert not np.signbit(returns.ifrs17(sheets())["groups"]["loss_component"]).any()


def test_explain_names_the_rates_and_diff_names_what_changed(tmp_path):
    for name, rate in (("before", "3%"), ("after", "4%")):
        (tmp_path / name).mkdir()
        texts = {"group_cash_flows": FLOWS, "group_rates": f"as_at,rate\n0,5%\n1,{rate}", "groups": "group\na"}
        for title, text in texts.items():
            (tmp_path / name / f"{title}.csv").write_text(text)
        returns.ifrs17(tmp_path / name, out=tmp_path / f"{name} run", formats=["csv"])
    origin = returns.explain(tmp_path / "after run", "PL.7")["tree"].set_index("caption")["origin"]["a"]
    assert "group_rates.csv, cell B2" in origin and "group_rates.csv, cell B3" in origin
    changed = returns.diff(tmp_path / "before run", tmp_path / "after run").query("kind == 'assumption'")
    assert changed["what"].tolist() == ["groups: a: rates: as at 1"]
