"""What the office keeps after reinsurance, and the expenses that it bears in full."""

import pytest
from helpers import by_hand, published_rates, sheet
from pytest import approx

import returns

DATED = sheet("setting,value\nname,T\nvaluation_date,2025-12-31")


def term_office(premium, share, guaranteed=0, negative="no"):
    return {
        "office": DATED,
        "products": sheet("class,type\nT,term"),
        "bases": sheet(
            "basis,method,interest,mortality,renewal_per_policy,negative_reserves\n"
            f"b,gross premium,3%,AM92,50,{negative}"
        ),
        "experience": sheet("experience,interest,mortality\ne,3%,AM92"),
        "policies": sheet(
            "policy_id,class,sum_assured,premium,term,entry_age,duration,reinsured,guaranteed_value\n"
            f"1,T,100000,{premium},20,40,3,{share:.0%},{guaranteed}"
        ),
    }


def kept(premium, share):
    assurance, _, annuity = by_hand(2360, 0.03, 43, 17)
    return (1 - share) * (100_000 * assurance - premium * annuity) + 50 * annuity


@pytest.mark.parametrize("premium", [100, 300, 600])
@pytest.mark.parametrize("share", [0.5, 0.9, 1.0])
def test_the_floor_applies_to_what_the_office_keeps(premium, share):
    office, expected = term_office(premium, share), max(kept(premium, share), 0)
    valued = returns.value(office)["policies"].iloc[0]
    assert (valued["reserve"], valued["net_reserve"]) == approx((max(kept(premium, 0), 0), expected))
    assert returns.project(office)["policies"]["opening_reserve"].item() == approx(expected)


@pytest.mark.parametrize(("guaranteed", "negative"), [(1000, "no"), (9000, "no"), (0, "yes")])
def test_the_office_keeps_its_share_of_a_guaranteed_value(guaranteed, negative):
    valued = returns.value(term_office(600, 0.9, guaranteed, negative))["policies"]
    assert valued["net_reserve"].item() == approx(max(kept(600, 0.9), 0.1 * guaranteed))


def test_the_forms_show_a_reserve_that_is_greater_after_reinsurance():
    result = returns.prepare(term_office(600, 1.0))
    assert result.passed
    assert result["reinsurance"]["net_liability"].item() == approx(-kept(600, 1.0))


def test_linked_business_wholly_reinsured_keeps_its_expenses():
    office = term_office(600, 1.0) | {
        "products": sheet("class,type\nT,unit linked"),
        "linked_terms": sheet("class,management_charge\nT,1%"),
        "units": sheet("linked_fund,price,in_issue\nM,1,90000"),
    }
    office["policies"] = office["policies"].assign(linked_fund="M", units="90000", sum_assured="0")
    q, alive, expenses = published_rates(2360), 1.0, 0.0
    for year in range(17):
        for month in range(12):
            expenses += 50 / 12 * alive * (1 - q[43 + year] * month / 12) * 1.03 ** -(year + month / 12)
        alive *= 1 - q[43 + year]
    assert returns.value(office)["policies"]["net_reserve"].item() == approx(expenses)


def two_lives(reversion):
    """1 a year to a man of 70, and then the reversion to one of 60."""
    q, x, y, value = published_rates(2360), 1.0, 1.0, 0.0
    for year in range(62):
        value += (x + reversion * y * (1 - x)) / 1.04**year
        x, y = x * (1 - q.get(70 + year, 1)), y * (1 - q.get(60 + year, 1))
    return value


@pytest.mark.parametrize(("reversion", "paid_for"), [(1.0, 1), (0.4, 1), (0.0, 0)])
def test_expenses_per_policy_run_in_full_while_anyone_is_paid(reversion, paid_for):
    costs = "renewal_per_policy,renewal_of_benefit"
    office = {
        "office": sheet("setting,value\nname,T\nvaluation_date,2025-12-31\nsteps,yearly"),
        "products": sheet("class,type\nA,annuity"),
        "bases": sheet(f"basis,method,interest,mortality,{costs}\nb,gross premium,4%,AM92,80,1%"),
        "experience": sheet(f"experience,interest,mortality,{costs}\ne,4%,AM92,80,1%"),
        "policies": sheet(
            "policy_id,class,annuity,entry_age,second_entry_age,lives,reversion,duration\n"
            f"1,A,1000,68,58,last survivor,{reversion:.0%},2"
        ),
    }
    expenses = 80 * two_lives(paid_for) + 10 * two_lives(reversion)
    valued, projected = returns.value(office), returns.project(office)["policies"]
    assert valued.passed and valued["policies"]["expense_value"].item() == approx(expenses)
    assert projected["pv_expenses"].item() == approx(expenses)
    assert projected["opening_reserve"].item() == approx(1000 * two_lives(reversion) + expenses)


@pytest.mark.parametrize("contract", [{"type": "annuity"}, {"type": "deferred annuity", "term": 10}])
def test_recursion_and_thiele_agree_on_a_part_reversion(contract):
    lives = {"age": 60, "second_age": 55, "lives": "last survivor", "reversion": "50%", "premium": 0}
    basis = {"method": "gross premium", "interest": "4%", "mortality": "AM92", "claims_paid": "immediately"}
    costs = {"renewal_per_policy": 80, "claim_per_policy": 300, "inflation": "2%"}
    timing = {"frequency": "continuous", "annuity_frequency": "continuous"}
    office = {"policies": sheet("policy_id\n1").assign(**contract, **lives, **timing, sum_assured=1000, duration=2)}
    office["policies"] = office["policies"].rename(columns={"age": "entry_age", "second_age": "second_entry_age"})
    office["bases"] = sheet("basis\nb").assign(**basis, **costs)
    assert {check.name: check.passed for check in returns.value(office).checks}["recalculation"]
    result = returns.policy(sum_assured=1000, **contract, **lives, **basis, **costs, **timing)
    assert [(check.name, check.passed) for check in result.checks] == [("recursion", True), ("thiele", True)]
