"""Policies and funds that cannot pay their way, and the limit on ORMAC."""

import pytest
from helpers import by_hand, sheet, shipped
from pytest import approx

import returns


def guarantees(interest, age, term):
    """Of a hundred paid-up endowments of 10,000."""
    return 1e6 * sum(by_hand(2360, interest, age, term)[:2])


def fund(opening, interest="1%", bonus="0", share="10%", paid_in=0.0):
    """A year at 4% in which no one leaves, after which the fund expects to earn `interest`."""
    closing, columns = opening * 1.04 + paid_in, "policy_id,class,count,sum_assured,premium,term,entry_age,duration"
    experience = "experience,interest,mortality,bonus_rate\ne,{},AM92,{}"
    sheets = {
        "office": "setting,value\nname,T\nvaluation_date,2025-12-31\nsteps,yearly",
        "funds": f"fund,shareholder_share,resilience_reserve,opening_resilience_reserve\nF,{share},0,0",
        "products": "class,type,with_profits\nE,endowment,yes",
        "bases": "basis,method,interest,mortality\nb,gross premium,4%,AM92",
        "experience": experience.format(interest, bonus),
        "opening_experience": experience.format("4%", "0"),
        "profit": "setting,value\nrisk_discount_rate,8%\nsolvency_cost,no",
        "policies": f"{columns}\n1,E,100,10000,0,20,40,10",
        "opening_policies": f"{columns}\n1,E,100,10000,0,20,40,9",
        "analysis": "item,class,amount\nmaintenance expenses,E,0",
        "ledger": f"""account,amount,last_year
investment income,{0.04 * opening},0
transfer to shareholders,{-paid_in},0
fund brought forward,{opening},{opening}
fund carried forward,{closing},{opening}""",
        "assets": f"asset,kind,market_value,income\nCash,deposits,{closing},30000",
        "opening_assets": f"asset,kind,market_value,income\nCash,deposits,{opening},30000",
    }
    return {name: sheet(text) for name, text in sheets.items()}


def interests(result, column=1):
    """SVLTB, and SAI on accruals and on earned profits."""
    return result["forms"].set_index("cell")["value"][[f"P3.{line}.{column}" for line in (19, 29, 39)]].tolist()


@pytest.mark.parametrize("method", ["statutory", "embedded value", "accruals", "earned"])
def test_the_shareholders_bear_all_of_a_shortfall_on_guarantees(method):
    result, short = returns.profit(fund(750_000), method=method), guarantees(0.01, 50, 10) - 780_000
    assert interests(result) == approx([-short] * 3)
    assert interests(result, 2) == approx([0.1 * (750_000 - guarantees(0.04, 49, 11))] * 3)
    assert result.headlines["Shortfall on guarantees"] == approx(short)
    assert any("cannot meet its guarantees" in each and f"{short:,.0f}" in each for each in result.warnings)
    assert result["movement"]["amount"].sum() == approx(result["profits"]["embedded"].sum())
    assert result.passed


def test_a_fund_that_can_pay_is_shared():
    result = returns.profit(fund(1e6))
    assert interests(result) == approx([0.1 * (1.04e6 - guarantees(0.01, 50, 10))] * 3)
    assert "Shortfall on guarantees" not in result.headlines and not any("cannot" in each for each in result.warnings)


def test_paying_in_a_shortfall_is_no_second_loss():
    short = guarantees(0.01, 50, 10) - 780_000
    before, after = (returns.profit(fund(750_000, paid_in=each)) for each in (0.0, short))
    methods = ["embedded", "accruals", "earned"]
    assert after["profits"][methods].sum().tolist() == approx(before["profits"][methods].sum().tolist())
    assert after["profits"]["statutory"].sum() == approx(-short)


def test_bonuses_that_cannot_be_paid_are_no_guarantee():
    result, short = returns.profit(fund(750_000, bonus="2%")), guarantees(0.01, 50, 10) - 780_000
    # A death brings the bonuses of completed years, and maturity those of all ten.
    deaths = [by_hand(2360, 0.01, 50, years)[0] for years in range(11)]
    on_death = sum((deaths[year + 1] - deaths[year]) * 1.02**year for year in range(10))
    minimum_reserve = 1e6 * (on_death + by_hand(2360, 0.01, 50, 10)[1] * 1.02**10)
    assert interests(result) == approx([-short, -short, 780_000 - minimum_reserve])
    assert any("cannot pay the bonuses assumed" in each for each in result.warnings)


def test_a_sensitivity_that_exhausts_the_fund_is_not_shared():
    result = returns.profit(fund(850_000, interest="2%"))
    before, after = (884_000 - guarantees(rate, 50, 10) for rate in (0.02, 0.01))
    change = result["sensitivities"].set_index("change")["svltb"]["Future investment return 1 point lower"]
    assert before > 0 > after and change == approx(after - 0.1 * before)


def test_a_mutual_has_no_one_to_bear_a_shortfall():
    result = returns.profit(fund(750_000, share="0%"))
    assert result.headlines["Embedded value"] == 0 and any("no shareholders to bear" in w for w in result.warnings)


def test_a_policys_liabilities_are_at_least_its_minimum_reserve(tmp_path):
    policy = shipped("obrien-endowment")
    policy["experience"] = sheet("experience,interest,mortality\ne,1%,AM92")
    policy["policies"]["sum_assured"] = "15000"
    result = returns.profit(policy, out=tmp_path, formats="html")
    death, survival, annuity = by_hand(2360, 0.01, 36, 24)
    first = result["profile"].iloc[1]
    minimum_reserve = by_hand(2360, 0.0, 35, 1)[1] * (15_000 * (death + survival) - 400 * annuity)
    assert first["cpa"] + first["expense_provision"] == approx(minimum_reserve)
    death, survival, annuity = by_hand(2360, 0.01, 35, 25)
    drawn = (15_000 * (death + survival) - 400 * annuity) * 1.01**25
    assert result.headlines["Passed to the fund over the whole life"] == approx(-drawn)
    assert any(f"{drawn:,.0f}" in each for each in result.warnings)
    assert "A negative amount is drawn from the fund" in next(tmp_path.glob("*.html")).read_text("utf-8")


@pytest.mark.parametrize("share", ["2%", "5%", "10%"])
def test_ormac_is_the_papers_formula_whatever_the_shareholders_share(share):
    policy = shipped("obrien-endowment")
    policy["funds"]["shareholder_share"] = share
    profile = returns.profit(policy)["profile"]
    # O'Brien's appendix: 4/9 of the second year's premiums, less its death claims and its revenue, at 98%.
    second = profile.iloc[2]
    owing = 4 / 9 * (second["premiums"] - second["deaths"] - second["revenue"]) * 0.98
    assert profile["ormac"][1] == approx(owing, rel=0.01)
