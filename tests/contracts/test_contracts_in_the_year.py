"""The further terms from one year end to the next: what must be named, and what must not fail."""

import pytest
from every_setting.cases import Office
from helpers import by_hand, problems
from pytest import approx

import returns

AM92 = 2360
LIFE = {"policy_id": "1", "class": "A", "sex": "M", "birth_date": "1965-07-01", "start_date": "2020-07-01"}
ENDOWMENT = LIFE | {"sum_assured": 100_000, "premium": 4000, "term": 20}
PAID_UP = {"status": "paid up", "status_date": "2025-03-01"}
OFFICE = Office(
    office=[{"name": "Test", "valuation_date": "2025-12-31", "gilt_yield": "6%", "opening_gilt_yield": "6%"}],
    funds="fund,shareholder_share,resilience_reserve,opening_resilience_reserve\nLife,100%,0,0",
    products="class,type\nA,endowment",
    bases="basis,method,interest,mortality\nb,gross premium,3%,AM92",
)


def a_year(office, opening, closing):
    return office.having(opening_policies=[opening], policies=[closing])


def with_books(office, analysis, **accounts):
    """A fund of 300,000 that earns 15,000, with the given income and outgo."""
    outgo = accounts.get("claims", 0)
    carried = 315_000 + sum(accounts.values()) - 2 * outgo
    accounts |= {"investment_income": 15_000, "fund_brought_forward": 300_000, "fund_carried_forward": carried}
    ledger = [{"account": name.replace("_", " "), "amount": amount} for name, amount in accounts.items()]
    return office.having(ledger=ledger, analysis=f"item,class,amount\n{analysis}")


def changed_terms(office):
    return list(returns.prepare(office.frames())["unexplained_changes"]["term"])


def sources_of_surplus(office):
    result = returns.prepare(office.frames())
    assert [check.name for check in result.checks if not check.passed] == []
    return result["surplus_analysis"].set_index("source")["amount"]


@pytest.mark.parametrize(("rating", "named"), [("100%", False), ("", True)])
def test_a_second_life_keeps_its_rating_at_the_first_death(rating, named):
    both = LIFE | {"sum_assured": 100_000, "premium": 1500, "lives": "last survivor", "second_sex": "F",
                   "second_birth_date": "1968-07-01", "second_extra_mortality": "100%"}  # fmt: skip
    survivor = both | {"lives": "second life surviving", "second_extra_mortality": rating}
    office = OFFICE.set("products", type="whole life").having(exits="policy_id,cause,date,paid\n1,death,2025-04-15,0")
    assert any("extra_mortality" in term for term in changed_terms(a_year(office, both, survivor))) == named


@pytest.mark.parametrize(("rate", "named"), [("14%", []), ("", ["guaranteed_annuity_rate"])])
def test_becoming_paid_up_does_not_hide_a_lost_annuity_rate(rate, named):
    paid_up = ENDOWMENT | PAID_UP | {"sum_assured": 25_000, "guaranteed_annuity_rate": rate}
    assert changed_terms(a_year(OFFICE, ENDOWMENT | {"guaranteed_annuity_rate": "14%"}, paid_up)) == named


def test_an_indexed_policy_made_paid_up_rises_only_once():
    office = OFFICE.set("products", indexation="benefit", premium_indexation="100%")
    office = office.set("office", price_rise="5%").set("bases", price_inflation="2%")
    assert changed_terms(a_year(office, ENDOWMENT, ENDOWMENT | PAID_UP | {"sum_assured": 21_000})) == []


def test_vesting_under_a_quota_share_is_no_claim_on_the_reinsurer():
    annuity = LIFE | {"annuity": 10_000, "birth_date": "1960-07-01", "annuity_frequency": 12}
    deferred = annuity | {"class": "D", "premium": 10_000, "term": 15, "start_date": "2010-07-01"}
    office = OFFICE.having(
        products="class,type\nD,deferred annuity\nA,annuity",
        treaties="treaty,reinsurer,class,kind,share\nQ,R,D,quota share,40%\nQ,R,A,quota share,40%",
    )
    office = with_books(
        a_year(office, deferred, annuity | {"start_date": "2025-07-01"}),
        "annuities,A,5000\nreinsurance recoveries,A,2000", claims=5000, reinsurance_recoveries=2000,
    )  # fmt: skip
    with_nothing_paid = office.having(exits="policy_id,cause,date,paid\n1,maturity,2025-07-01,0")
    assert dict(sources_of_surplus(office)) == approx(dict(sources_of_surplus(with_nothing_paid)))


def test_a_stated_net_premium_changes_with_the_basis():
    policy = ENDOWMENT | {"birth_date": "1965-12-31", "start_date": "2020-12-31"}
    office = OFFICE.set("bases", method="net premium")
    office = office.having(opening_bases=office.sheets["bases"]).set("bases", interest="2%")
    office = a_year(office, policy | {"net_premium": 3500}, policy | {"net_premium": 3900})

    def reserve(interest, net_premium):
        death, survival, premiums = by_hand(AM92, interest, 60, 15)
        return 100_000 * (death + survival) - net_premium * premiums

    sources = sources_of_surplus(with_books(office, "regular premiums,A,4000", premiums=4000))
    assert sources["Change of basis"] == approx(reserve(0.03, 3500) - reserve(0.02, 3900))


def test_a_unitised_price_must_have_risen_by_its_guarantee_and_bonus():
    policy = LIFE | {"sum_assured": 0, "premium": 0, "term": 20, "units": 50_000}
    office = a_year(OFFICE.set("products", type="unitised with profits", declared_bonus="4%"), policy, policy)
    office = office.set("funds", shareholder_share="10%").having(
        linked_terms="class,unit_price,opening_unit_price,guaranteed_growth\nA,2.1008,2,1%"
    )
    assert changed_terms(office) == []
    (mistyped,) = problems(returns.prepare, office.set("linked_terms", unit_price=2.8).frames())
    assert "risen by 40.00% a year" in mistyped and "make 5.04%" in mistyped
    (missing,) = problems(returns.prepare, office.set("linked_terms", opening_unit_price="").frames())
    assert "no opening_unit_price" in missing
