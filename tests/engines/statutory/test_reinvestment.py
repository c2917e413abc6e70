"""The reinvestment limit, the resilience test, and stresses that are left at nil."""

import pytest
from helpers import by_hand, published_rates, sheet
from pytest import approx

import returns

DEPOSIT = sheet("asset,kind,market_value,income\nBank,deposits,100000,13000")


def zero_coupon(years):
    """Yielding 13%, and redeemed that many years of 365.25 days after the valuation."""
    return sheet(
        "asset,kind,market_value,nominal,coupon,redemption_date\n"
        f"Strip,government stock,100000,{100_000 * 1.13**years},0%,{1990 + years}-12-31"
    )


def pure_endowment(premium, assets):
    office = {
        "office": sheet("setting,value\nname,T\nvaluation_date,1990-12-31\nconsols_yield,10%"),
        "products": sheet("class,type,category\nP,pure endowment,pensions"),
        "bases": sheet("basis,method,interest,mortality\nb,gross premium,10%,AM92"),
        "policies": sheet(f"policy_id,class,sum_assured,premium,entry_age,duration,term\n1,P,500000,{premium},35,5,25"),
    }
    return office if assets is None else office | {"assets": assets}


def limit_on(result):
    return next((check for check in result.checks if check.name == "rule.reinvestment"), None)


def resilience(result):
    return result["forms"].set_index("cell")["value"].get("60.12.1", 0.0)


@pytest.mark.parametrize(("assets", "secure"), [(DEPOSIT, 3), (zero_coupon(8), 8)])
def test_a_paid_up_policy_is_bound_once_its_assets_run_out(assets, secure):
    check = limit_on(returns.prepare(pure_endowment(0, assets)))
    growth = (1 + 0.925 * 0.13) ** secure * 1.072 ** (20 - secure)
    assert not check.passed and check.second == approx(growth ** (1 / 20) - 1, rel=1e-6)


def test_a_small_holding_at_a_high_yield_backs_only_its_own_amount():
    assets = sheet("asset,kind,market_value,income\nBank,deposits,100000,13000\nOther bank,deposits,1000,240")
    reserve = 500_000 * by_hand(2360, 0, 40, 20)[1] / 1.1**20
    best = (1000 * 0.24 + (reserve - 1000) * 0.13) / reserve
    check = limit_on(returns.prepare(pure_endowment(0, assets)))
    assert check.second == approx(((1 + 0.925 * best) ** 3 * 1.072**17) ** (1 / 20) - 1, rel=1e-6)


def test_the_resilience_test_reinvests_a_deposit_at_the_limit():
    survives = by_hand(2360, 0, 40, 20)[1]
    after_the_fall = 500_000 * survives / ((1 + 0.925 * 0.10) ** 3 * 1.072**17)
    needed = after_the_fall - 500_000 * survives / 1.1**20
    assert resilience(returns.prepare(pure_endowment(0, DEPOSIT))) == approx(needed, rel=1e-6)


@pytest.mark.parametrize(("assets", "passes"), [(DEPOSIT, False), (zero_coupon(20), True), (None, True)])
def test_there_is_no_cliff_between_a_premium_of_0_and_of_1(assets, passes):
    nil, one = (returns.prepare(pure_endowment(premium, assets)) for premium in (0, 1))
    assert nil.passed == one.passed == passes
    assert resilience(one) == approx(resilience(nil), abs=150)
    for result in (nil, one):
        assert any("above the reinvestment limit" in each for each in result.warnings) == (assets is None)


@pytest.mark.parametrize("assets", [zero_coupon(20), None])
def test_regular_premiums_take_the_limit_in_full(assets):
    check = limit_on(returns.prepare(pure_endowment(5000, assets)))
    assert not check.passed and check.second == approx(0.072)


def nil_settings(office):
    return [each.split()[1] for each in returns.prepare(office).warnings if " is nil, so " in each]


@pytest.mark.parametrize(
    ("kind", "rules", "named"),
    [
        ("land", "zillmer_limit,3%", ["property_fall", "minimum_guarantee_fund"]),
        ("land", "property_fall,20%\nminimum_guarantee_fund,1000\nequity_fall,0\nmargin_of_risk,0", []),
        ("deposits", "minimum_guarantee_fund,1000\ninterest_shock,0", ["interest_shock"]),
        (
            "equities",
            "minimum_guarantee_fund,1\nequity_fall,0\nmargin_of_reserves,0",
            ["equity_fall", "margin_of_reserves"],
        ),
    ],
)
def test_what_is_nil_is_reported_where_it_could_matter(kind, rules, named):
    office = pure_endowment(0, DEPOSIT.assign(kind=kind)) | {"rules": sheet(f"setting,value\n{rules}")}
    assert nil_settings(office) == named


def sterling_reserve(units, growth, interest):
    """Expenses of 600 a year, less a charge of 1%, for ten years from age 50. Every month makes a loss."""
    q, reserve = published_rates(2360), 0.0
    net_growth = ((1 + growth) * 0.99) ** (1 / 12)
    for month in reversed(range(120)):
        rate, part = q[50 + month // 12], month % 12
        survives = (1 - rate * (part + 1) / 12) / (1 - rate * part / 12)
        charge = units * net_growth**month * ((1 + growth) ** (1 / 12) - net_growth)
        reserve = 50 + (survives * reserve - charge) / (1 + interest) ** (1 / 12)
    return reserve


@pytest.mark.parametrize(("kind", "price"), [("equities", 0.75), ("deposits", 1.0)])
def test_sterling_reserves_are_in_the_resilience_test(kind, price):
    office = {
        "office": sheet("setting,value\nname,T\nvaluation_date,2025-12-31"),
        "products": sheet("class,type\nU,unit linked"),
        "linked_terms": sheet("class,management_charge\nU,1%"),
        "units": sheet("linked_fund,price,in_issue\nM,1,20000"),
        "bases": sheet("basis,method,interest,unit_growth,mortality,renewal_per_policy\nb,gross,3%,4%,AM92,600"),
        "policies": sheet("policy_id,class,premium,entry_age,duration,term,linked_fund,units\n1,U,0,45,5,15,M,20000"),
        "assets": sheet(f"asset,kind,linked_fund,market_value,income\nBank,deposits,,9000,450\nUnits,{kind},M,20000,"),
    }
    needed = sterling_reserve(20_000 * price, 0.01, 0.975 * 0.02) - sterling_reserve(20_000, 0.04, 0.03)
    assert resilience(returns.prepare(office)) == approx(needed)
