"""Improvement, the kind of bonus and a declared bonus count wherever they are given, or a message says why not."""

import pytest
from helpers import by_hand, problems, published_rates, sheet, shipped
from pytest import approx

import returns

DATED = sheet("setting,value\nname,T\nvaluation_date,2025-12-31")


def improving_annuity(age, year):
    """On AM92, falling by 2% a year from 2000. The table's last rate stays 1."""
    q, alive, value = published_rates(2360), 1.0, 0.0
    for later in range(max(q) + 1 - age):
        value += alive / 1.04**later
        alive *= 1 - q[age + later] * 0.98 ** (year + later - 2000)
    return value


def pensions(mortality="AM92"):
    return {
        "office": DATED,
        "products": sheet("class,type\nA,annuity\nD,deferred annuity"),
        "bases": sheet(
            "basis,method,interest,mortality,vested_mortality,improvement,improvement_from\n"
            f"b,gross premium,4%,{mortality},{mortality},2%,2000"
        ),
        "experience": sheet("experience,interest,mortality\ne,4%,AM92"),
        "policies": sheet(
            "policy_id,class,sum_assured,premium,entry_age,duration,term\n1,A,1000,0,65,5,\n2,D,1000,0,45,5,20"
        ),
    }


def improved_reserves():
    deferred = by_hand(2360, 0.04, 50, 15)[1] * improving_annuity(65, 2041)
    return approx([1000 * improving_annuity(70, 2026), 1000 * deferred], rel=2e-5)


def test_a_vested_table_leaves_other_policies_their_improvement():
    valued = returns.value(pensions())
    assert valued.passed and valued["policies"]["reserve"].tolist() == improved_reserves()
    assert returns.project(pensions())["policies"]["opening_reserve"].tolist() == improved_reserves()


def test_the_mortality_option_keeps_the_improvement():
    valued = returns.value(pensions("PMA92"), mortality="AM92")
    assert valued["policies"]["reserve"].tolist() == improved_reserves()
    assert "improvement still applies" in valued.warnings[0]


def endowments(basis_kind="", simple="simple", experience_kind=""):
    return {
        "office": DATED,
        "products": sheet(
            f"class,type,with_profits,bonus_kind,declared_bonus\nS,endowment,yes,{simple},3%\nC,endowment,yes,compound,3%"
        ),
        "bases": sheet(
            f"basis,method,interest,mortality,bonus_rate,bonus_kind\nb,bonus reserve,4%,AM92,3%,{basis_kind}"
        ),
        "experience": sheet(f"experience,interest,mortality,bonus_rate,bonus_kind\ne,4%,AM92,3%,{experience_kind}"),
        "policies": sheet("""
            policy_id,class,sum_assured,bonus,premium,entry_age,duration,term
            1,S,10000,3000,0,40,10,20
            2,C,10000,3000,0,40,10,20
        """),
    }


def with_bonus(benefit):
    """The value of a ten-year endowment from 50, whose benefit is a function of the bonuses added."""
    q, alive, value = published_rates(2360), 1.0, 0.0
    for year in range(10):
        value += alive * q[50 + year] * benefit(year) / 1.04 ** (year + 1)
        alive *= 1 - q[50 + year]
    return value + alive * benefit(10) / 1.04**10


@pytest.mark.parametrize(
    ("kinds", "disagree"),
    [(("", "simple", ""), 0), (("compound", "simple", "compound"), 2), (("simple", "", ""), 1)],
)
def test_each_class_keeps_its_kind_of_bonus(kinds, disagree):
    office = endowments(*kinds)
    reserves = [with_bonus(lambda years: 13_000 + 300 * years), with_bonus(lambda years: 13_000 * 1.03**years)]
    result, projected = returns.prepare(office), returns.project(office)
    assert result.passed and result["policies"]["reserve"].tolist() == approx(reserves)
    costs = [with_bonus(lambda years: 300), with_bonus(lambda years: 13_000 * 0.03 / 1.03 * 1.03**years)]
    assert result["policies"]["cost_of_bonus"].tolist() == approx(costs)
    assert projected["policies"]["opening_reserve"].tolist() == approx(reserves)
    paid = projected["class_cash_flows"].groupby("class")["maturities"].sum() / by_hand(2360, 0, 50, 10)[1]
    assert paid[["S", "C"]].tolist() == approx([16_000, 13_000 * 1.03**10])
    assert sum("bonus_kind" in each for each in projected.warnings) == disagree


def test_past_bonuses_may_be_simple_on_a_net_premium_basis():
    contract = {"type": "endowment", "age": 40, "term": 20, "sum_assured": 10_000}
    result = returns.policy(**contract, interest="4%", mortality="AM92", past_bonus_rate="3%", bonus_kind="simple")
    assert result["policy_values"]["bonus"][10] == approx(3000) and not result.warnings


def test_a_declared_bonus_that_no_policy_has_is_refused():
    office = endowments()
    office["policies"]["bonus"] = ["", "3000"]
    (found,) = problems(returns.prepare, office)
    assert 'row 2: class "S" has a declared_bonus' in found
    office["policies"]["new_bonus"] = ["0", ""]
    assert returns.prepare(office)["policies"]["cost_of_bonus"][0] == 0


@pytest.mark.parametrize("job", [returns.prepare, returns.project])
def test_a_bonus_too_small_to_include_the_declaration_is_named(job):
    office = endowments()
    office["policies"]["bonus"] = ["100", "3000"]
    assert sum("more than the whole bonus of policy 1." in each for each in job(office).warnings) == 1


@pytest.mark.parametrize(
    ("name", "row", "column", "typed"),
    [
        ("bases", 0, "vested_interest", "2%"),
        ("bases", 2, "vested_mortality", "AM92"),
        ("bases", 1, "unit_growth", "5%"),
        ("bases", 2, "claim_per_policy", "100"),
        ("bases", 3, "claims_paid", "immediately"),
        ("bases", 3, "negative_reserves", "yes"),
        ("experience", 1, "withdrawals", "5%"),
        ("experience", 1, "bonus_rate", "2%"),
        ("experience", 1, "terminal_bonus", "20%"),
        ("experience", 0, "premium_expenses_inflate", "yes"),
        ("products", 3, "surrender_basis", "with profits"),
        ("products", 1, "surrender_after", "2"),
        ("products", 1, "bonus_kind", "simple"),
    ],
)
def test_a_setting_that_nothing_can_use_is_reported(name, row, column, typed):
    office = shipped("whole-office")
    office[name].loc[row, column] = typed
    office[name] = office[name].fillna("")
    (warning,) = [each for each in returns.value(office).warnings if "has no effect" in each]
    assert warning.startswith("products, cell ") and f"the {column} " in warning


def test_idle_rules_and_fund_settings_are_reported():
    office = endowments() | {
        "funds": sheet("fund,shareholder_share,tax_rate,opening_resilience_reserve\nF,10%,20%,500"),
        "rules": sheet("setting,value\nreinvestment_follows_gilts,no\nreinvestment_share,50%"),
    }
    office["products"]["category"] = "pensions"
    idle = " ".join(each for each in returns.prepare(office).warnings if "has no effect" in each)
    assert all(name in idle for name in ("reinvestment_share", "tax_rate", "opening_resilience_reserve"))
