"""The required minimum margin, in the return and in the projections."""

import pytest
from helpers import by_hand, sheet
from pytest import approx

import returns
from returns.engines.estate.bonus_reserve import LINES, ProfitTest
from returns.engines.profit.positions import Outlook
from returns.engines.statutory.projected_margin import group_ratios
from returns.loaders.office.load import Purpose, load_office
from returns.loaders.sheets.reader import Reader
from returns.projection.runner import expected, project

HEADER = "policy_id,class,sum_assured,premium,term,entry_age,duration,reinsured,units,bonus,guaranteed_value\n"


def office(policies, capped="no", risk="no"):
    return {
        "office": sheet("setting,value\nname,T\nvaluation_date,2025-12-31\ngilt_yield,4.6%"),
        "funds": sheet("fund,shareholder_share\nF,10%"),
        "products": sheet("""
            class,type,with_profits
            ANN,annuity,no
            TERM,term,no
            DEC,decreasing term,no
            END,endowment,yes
            UL,unit linked,no"""),
        "bases": sheet("basis,method,interest,mortality,unit_growth\nb,gross premium,3%,AM92,3%"),
        "experience": sheet("experience,interest,mortality,bonus_rate,interim_bonus\ne,4%,AM92,3%,yes"),
        "linked_terms": sheet(f"class,management_charge,charges_capped,investment_risk\nUL,1%,{capped},{risk}"),
        "units": sheet("linked_fund,price,in_issue\nM,1,5000000"),
        "profit": sheet("setting,value\nrisk_discount_rate,10%"),
        "policies": sheet(HEADER + policies),
    }


def form60(sheets):
    return returns.prepare(sheets)["forms"].set_index("cell")["value"]


@pytest.mark.parametrize("capped, risk, rate", [("no", "no", 0), ("yes", "no", 0.01), ("no", "yes", 0.04)])
def test_ceded_units_do_not_cut_the_margin_on_annuities(capped, risk, rate):
    form = form60(office("1,ANN,50000,0,,65,5,,,,\n2,UL,0,0,,55,5,100%,2000000,,", capped, risk))
    annuities = 50_000 * by_hand(2360, 0.03, 70)[2]
    assert form["60.29.1"] == approx(0.04 * annuities + rate * 0.85 * 2e6)
    assert [form["60.21.1"], form["60.23.1"], form["60.25.1"]] == approx([annuities + 2e6, annuities, 0.85])


def test_ceded_linked_cover_does_not_cut_the_margin_on_term_assurance():
    form = form60(office("1,TERM,100000,9000,20,40,1,,,,\n2,UL,900000,0,,40,1,100%,100000,,"))
    linked_reserve = form["60.16.1"]
    assert form["60.49.1"] == approx(0.003 * 100_000 + 0.003 * 0.5 * (900_000 - linked_reserve))


def test_a_short_linked_bond_with_no_cover_needs_no_margin():
    bond = office("1,UL,0,0,5,40,1,,1000000,,", capped="yes")
    free = bond | {"profit": sheet("setting,value\nrisk_discount_rate,10%\nsolvency_cost,no")}
    assert returns.profit(bond)["profile"]["svltb"][0] == approx(returns.profit(free)["profile"]["svltb"][0])


MIXED = """1,ANN,5000,0,,65,5,{0},,,
2,TERM,400000,900,3,50,1,{1},,,
3,TERM,300000,700,5,50,2,,,,
4,DEC,200000,300,20,45,6,{1},,,
5,END,80000,3000,25,35,12,,,9000,
6,END,20000,900,20,35,2,{0},,500,6000
7,UL,150000,0,20,45,3,{1},60000,,
8,UL,0,0,5,45,3,,40000,,"""


@pytest.mark.parametrize("ceded", [("0", "0"), ("10%", "30%"), ("100%", "95%")])
def test_the_return_the_embedded_value_and_the_bonus_reserve_hold_one_margin(ceded):
    sheets = office(MIXED.format(*ceded), capped="yes")
    loaded = load_office(Reader(sheets), Purpose.PROFIT)
    assumptions, rules = expected(loaded), loaded.books.rules
    outlook = Outlook(assumptions, loaded.profit_basis, rules)
    held, _ = outlook.run(loaded.closing, lambda each: ({"margin": each.embedded.solvency_margin[:, 0]}, {}), "")
    ratios = group_ratios(loaded.closing, assumptions, rules)

    def in_the_bonus_reserve(projection):
        test = ProfitTest(projection, projection.experience, rules, ratios)
        return test.lines(test.floor)[0, LINES.index("margin")]

    estate = sum(margin for _, margin in project(loaded.closing, assumptions, in_the_bonus_reserve))
    assert [held["margin"].sum(), estate] == approx([form60(sheets)["60.61.1"]] * 2)
