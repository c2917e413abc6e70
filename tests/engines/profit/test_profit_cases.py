"""Policies and books that are out of the ordinary, through `project` and `profit`."""

import pytest
from helpers import by_hand, problems, sheet, shipped
from pytest import approx

import returns


def office(policy, kind="endowment", steps="yearly", method="net premium", experience="4%,AM92,0,0", **sheets):
    """One class in a fund that its shareholders own, valued at 3%."""
    return {
        "office": sheet(f"setting,value\nname,One\nvaluation_date,2025-12-31\nsteps,{steps}"),
        "funds": sheet("fund,shareholder_share\nLife,100%"),
        "products": sheet(f"class,type\nA,{kind}"),
        "bases": sheet(f"basis,method,interest,mortality\nb,{method},3%,AM92"),
        "experience": sheet(f"experience,interest,mortality,tax_rate,withdrawals\ne,{experience}"),
        "policies": sheet("policy_id,class,{}\n1,A,{}".format(*policy.split("\n"))),
    } | {name: sheet(text) for name, text in sheets.items()}


def test_in_yearly_steps_a_young_policy_is_not_sold_again():
    young = office("annuity,entry_age,duration\n10000,65,0.3", "annuity", experience="3%,AM92,0,0")
    assert returns.profit(young)["profile"]["statutory_profit"].to_numpy() == approx(0, abs=1e-6)


@pytest.mark.parametrize("method", ["net premium", "gross premium"])
def test_a_new_annuity_is_tested_with_its_purchase_price(method):
    new = office("annuity,premium,entry_age,duration\n10000,140000,65,0", "annuity", method=method)
    value = 140_000 - 10_000 * by_hand(2360, 0.04, 65)[2]
    result = returns.project(new)
    assert result["profit_tests"]["present_value"][0] == approx(value) and not result.warnings
    assert returns.profit(new)["profile"]["embedded_profit"][1] == approx(1.04 * value)
    new["policies"]["premium"] = "0"
    assert "purchase price" in returns.project(new).warnings[0]
    new["policies"][["premium", "duration"]] = "140000", "2"
    assert "no yearly premium" in problems(returns.project, new)[0]


@pytest.mark.parametrize("steps", ["yearly", "monthly"])
def test_a_payment_takes_the_spot_rate_of_its_year_and_tax_is_by_the_year(steps):
    policy, curve = "sum_assured,premium,term,entry_age,duration\n1000,0,12,40,10", "scale,year,rate\nc,1,2%\nc,2,5%"
    taxed = office(policy, "pure endowment", steps, experience="c,AM92,20%,0", scales=curve)
    taxed["products"]["surrender_after"] = "20"
    growth = (1 + 0.8 * 0.02) * (1 + 0.8 * (1.05**2 / 1.02 - 1))
    claims = returns.project(taxed)["present_values"]["pv_claims"][0]
    assert claims == approx(1000 * by_hand(2360, 0.0, 50, 2)[1] / growth)


def test_a_guaranteed_value_is_paid_for_twelve_months():
    policy = "sum_assured,premium,term,entry_age,duration,guaranteed_value\n100000,0,20,40,10,95000"
    flows = returns.project(office(policy, experience="4%,AM92,0,10%"))["cash_flows"].set_index("year")
    alive = [by_hand(2360, 0.0, 50, years)[1] for years in (1, 2)]
    reserve = 100_000 * sum(by_hand(2360, 0.03, 52, 8)[:2])
    assert flows["surrenders"][[1, 2]].tolist() == approx([0.1 * alive[0] * 95_000, 0.09 * alive[1] * reserve])


@pytest.mark.parametrize("guarantee", [0, 90_000])
def test_a_first_years_business_is_all_new_whatever_its_reserve(guarantee):
    first_year = office(
        f"sum_assured,premium,term,entry_age,duration,guaranteed_value\n100000,0,11,49,0.9999999,{guarantee}",
        ledger="account,amount\npremiums,100000\nfund carried forward,100000",
        analysis="item,class,amount\nsingle premiums,A,100000",
        assets="asset,kind,market_value,income\nBank,deposits,100000,4000",
    )
    result, value = returns.profit(first_year), 100_000 - 100_000 * sum(by_hand(2360, 0.04, 50, 10)[:2])
    assert result.passed
    assert [result.headlines[name] for name in ("Embedded value", "Value of new business")] == approx([value, value])


def test_no_margin_is_planned_on_what_is_wholly_reinsured():
    policy = "sum_assured,premium,term,entry_age,duration,reinsured\n100000,4000,20,40,10,100%"
    ceded = office(policy, experience="4%,AM92,0,10%", profit_terms="mortality_margin,withdrawal_margin\n10%,10%")
    ceded["policies"] = ceded["policies"].iloc[[0, 0]].assign(policy_id=["1", "2"], reinsured=["100%", "0"])
    margins = [returns.profit(ceded, policy=each)["profile"]["margins_released"].sum() for each in "12"]
    assert margins[0] == approx(0, abs=1e-9) and margins[1] > 10


def test_payback_counts_from_the_sale():
    def payback(duration):
        policy = f"sum_assured,premium,term,entry_age,duration\n100000,600,20,40,{duration}"
        sheets = office(policy, "term")
        sheets["experience"]["initial_per_policy"] = "700"
        return returns.project(sheets)["profit_tests"]["payback_years"][0]

    assert payback(-2) == payback(0) > 1


def test_books_that_fail_the_return_fail_here_too():
    spoilt = shipped("whole-office")
    spoilt["policies"] = spoilt["policies"][spoilt["policies"]["class"] != "ANN"]
    result = returns.profit(spoilt)
    failed = {check.name for check in result.checks if not check.passed}
    assert {"exits", "controls.count", "movement.unexplained", "surplus.unexplained"} <= failed
