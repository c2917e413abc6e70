"""Each further term against sums worked here year by year, on rates straight from pymort."""

import numpy as np
import pytest
from every_setting.cases import Office
from helpers import by_hand, problems, published_rates
from pytest import approx

import returns

AM92, AF92, PMA92 = 2360, 2361, 2365
OFFICE = Office(
    office=[{"name": "Test", "valuation_date": "2025-12-31", "steps": "yearly"}],
    funds="fund,shareholder_share\nLife,10%",
    products="class,type\nA,endowment",
    bases="basis,method,interest,mortality\nb,gross premium,3%,AM92",
    experience="experience,interest,mortality\ne,5%,80% AM92",
    policies="policy_id,class,sum_assured,premium,term,entry_age,duration\n1,A,10000,900,10,60,4",
)


def rates(number, age, years, times=1.0):
    q = published_rates(number)
    return np.array([min(times * q[x], 1) if x < max(q) else 1.0 for x in range(age, age + years)])


def alive(q):
    return np.append(1.0, np.cumprod(1 - q))


def discount(interest, years):
    return (1 + interest) ** -np.arange(years + 1.0)


def valued(office):
    return returns.value(office.frames())["policies"].iloc[0]


def projected(office):
    result = returns.project(office.frames(), policy="1")
    assert all(check.passed for check in result.checks)
    return result["steps"]


def printed_return(office, folder):
    returns.prepare(office.frames(), out=folder, formats=["html"])
    return (folder / "report.html").read_text("utf-8")


def same(line, expected):
    assert list(line)[: len(expected)] == approx(list(expected), rel=1e-9, abs=1e-9)


def endowment_reserve(age, years, sum_assured=10_000, premium=900):
    death, survival, annuity = by_hand(AM92, 0.03, age, years)
    return sum_assured * (death + survival) - premium * annuity


def test_a_smoker_takes_its_own_table_with_its_extra_mortality_and_rating():
    office = OFFICE.set("bases", smoker_mortality="AF92").set("products", type="term")
    office = office.set("policies", smoker="S", extra_mortality="50%", age_rating=3, premium=0)
    q = rates(AF92, 67, 6, 1.5)
    assert valued(office)["reserve"] == approx(10_000 * (alive(q)[:-1] * q) @ discount(0.03, 6)[1:])


SECOND_DEATH = (
    OFFICE.set("products", type="whole life")
    .set("bases", method="net premium", interest="4%")
    .set("policies", sum_assured=100_000, premium=1700, term="", entry_age=50, duration=15)
    .set("policies", lives="last survivor", second_entry_age=50)
)


def test_a_survivor_keeps_the_net_premium_for_two_lives():
    either = 1 - (1 - alive(rates(AM92, 50, 71))) ** 2
    v = discount(0.04, 71)
    net_premium = 100_000 * (-np.diff(either) @ v[1:]) / (either @ v)
    assurance, _, annuity = by_hand(AM92, 0.04, 65)
    expected = 100_000 * assurance - net_premium * annuity
    assert (net_premium, expected) == approx((1290.92, 36_939.23), abs=0.005)
    for lives in ("first life surviving", "second life surviving"):
        assert valued(SECOND_DEATH.set("policies", lives=lives))["reserve"] == approx(expected)
    stated = SECOND_DEATH.set("policies", lives="single", second_entry_age="", net_premium=net_premium)
    assert valued(stated)["reserve"] == approx(expected)


def test_each_state_of_two_lives_holds_its_own_reserve_and_bears_a_whole_expense():
    office = (
        OFFICE.set("products", type="annuity")
        .set("experience", renewal_per_policy=50)
        .set(
            "policies",
            sum_assured=1000,
            premium=0,
            term="",
            lives="last survivor",
            second_entry_age=70,
            reversion="40%",
        )
    )
    steps, years = projected(office), 20
    x, y = alive(rates(AM92, 64, years, 0.8)), alive(rates(AM92, 74, years, 0.8))
    same(steps["annuities"], 1000 * (x + 0.4 * y * (1 - x)))
    same(steps["expenses"], 50 * (x + y - x * y))

    def reserves(t):
        ax, ay, v = alive(rates(AM92, 64 + t, 60)), alive(rates(AM92, 74 + t, 60)), discount(0.03, 60)
        both = (ax + 0.4 * ay * (1 - ax)) @ v
        return 1000 * (x[t] * y[t] * both + x[t] * (1 - y[t]) * ax @ v + (1 - x[t]) * y[t] * 0.4 * ay @ v)

    same(steps["reserves"], [reserves(t) for t in range(1, years)])


def test_a_second_life_gets_the_whole_annuity_until_its_guarantee_ends():
    office = OFFICE.set("products", type="annuity").set(
        "policies", sum_assured=1000, premium=0, term="", lives="second life surviving", second_entry_age=70,
        reversion="40%", guarantee=7,
    )  # fmt: skip
    y, v = alive(rates(AM92, 74, 60)), discount(0.03, 60)
    assert valued(office)["reserve"] == approx(1000 * (v[:3].sum() + 0.4 * y[3:] @ v[3:]))
    assert valued(office.set("policies", guarantee=4))["reserve"] == approx(1000 * y @ v)


DEFERRED = (
    OFFICE.set("products", type="deferred annuity")
    .set("experience", vested_mortality="PMA92")
    .set("policies", sum_assured=1000, cash_option=11_000)
)


def test_a_deferred_annuity_runs_on_with_those_who_do_not_take_cash():
    steps = projected(DEFERRED.set("experience", cash_take_up="25%", renewal_per_policy=30))
    vesting, in_payment = alive(rates(AM92, 64, 6, 0.8))[-1], alive(rates(PMA92, 70, 30))
    assert steps["maturities"][5] == approx(0.25 * vesting * 11_000)
    same(steps["annuities"][6:], 750 * vesting * in_payment)
    same(steps["expenses"][6:], 0.75 * 30 * vesting * in_payment)
    assert steps["reserves"][5] == approx(750 * vesting * by_hand(AM92, 0.03, 70)[2])


def test_an_annuity_that_vests_today_is_worth_one_in_payment():
    office = OFFICE.having(
        products="class,type\nD,deferred annuity\nA,annuity",
        policies="policy_id,class,annuity,premium,term,entry_age,duration\nD,D,1000,0,10,55,9.9999999\nA,A,1000,0,,65,0",
    ).set("experience", mortality="PMA92")
    for steps in ("monthly", "yearly"):
        values = returns.project(office.set("office", steps=steps).frames())["policies"]["pv_claims"]
        assert list(values) == approx([1000 * by_hand(PMA92, 0.05, 65)[2]] * 2)


def test_a_guaranteed_annuity_rate_is_valued_when_it_costs_more_than_the_cash():
    death, survival, premiums = by_hand(AM92, 0.03, 64, 6)
    for rate in (0.05, 0.12):
        office = OFFICE.set("policies", guaranteed_annuity_rate=rate)
        at_term = max(1, rate * by_hand(AM92, 0.03, 70)[2])
        assert valued(office)["reserve"] == approx(10_000 * (death + survival * at_term) - 900 * premiums)
    same(projected(office)["annuities"][6:], 1200 * alive(rates(AM92, 64, 30, 0.8))[6:])


def test_a_guaranteed_rate_applies_to_the_whole_payout_but_not_to_a_surrender():
    plain = OFFICE.set("products", with_profits="yes").set("experience", withdrawals="5%", asset_share_paid="100%")
    plain = plain.set("policies", asset_share=9000)
    cash, steps = (
        projected(plain),
        projected(plain.set("policies", guaranteed_annuity_rate="12%").set("experience", cash_take_up="40%")),
    )
    same(steps["surrenders"], cash["surrenders"])
    assert (steps["maturities"][5], steps["annuities"][6]) == approx(
        cash["maturities"][5] * np.array([0.4, 0.6 * 0.12])
    )


def test_schedule_4_names_the_table_for_a_guaranteed_annuity_rate(tmp_path):
    office = OFFICE.set("bases", vested_mortality="PMA92").set("policies", guaranteed_annuity_rate="9%")
    assert "AM92, then PMA92" in printed_return(office, tmp_path)


def test_a_worthless_guaranteed_rate_changes_no_reserve():
    office = OFFICE.set("bases", vested_mortality="PMA92", improvement="2%", improvement_from=1992)
    assert valued(office.set("policies", guaranteed_annuity_rate="1%"))["reserve"] == approx(valued(office)["reserve"])


def test_premiums_are_returned_on_death_with_interest():
    office = DEFERRED.set("policies", premium_term=7).set("products", return_of_premiums="yes", refund_interest="4%")
    refunds = np.array([sum(900 * 1.04 ** (year - paid) for paid in range(min(year + 1, 7))) for year in range(4, 10)])
    deaths = -np.diff(alive(rates(AM92, 64, 6)))
    without = valued(DEFERRED.set("policies", premium_term=7))["reserve"]
    assert valued(office)["reserve"] - without == approx(deaths * refunds @ discount(0.03, 6)[1:])
    same(projected(office)["death_claims"], -np.diff(alive(rates(AM92, 64, 6, 0.8))) * refunds)


def test_indexation_follows_the_curve_within_its_floor_and_cap():
    spot = np.array([0.08, 0.05, 0.02, 0.02, 0.02, 0.02])
    office = (
        OFFICE.set("bases", price_inflation="6%")
        .set("experience", price_inflation="prices", renewal_per_policy=40, expenses_follow_prices="yes")
        .set("policies", indexation="benefit", premium_indexation="150%", index_floor=0, index_cap="5%")
        .having(scales=[{"scale": "prices", "year": year + 1, "rate": rate} for year, rate in enumerate(spot)])
    )
    prices = np.append(1.0, (1 + spot) ** np.arange(1, 7))
    rises = np.clip(prices[1:] / prices[:-1] - 1, 0, 0.05)
    sums, premiums = (np.append(1.0, np.cumprod(1 + times * rises)) for times in (1, 1.5))
    steps, expected = projected(office), alive(rates(AM92, 64, 6, 0.8))
    same(steps["premiums"], (900 * premiums * expected)[:-1])
    same(steps["death_claims"], -10_000 * sums[:-1] * np.diff(expected))
    same(steps["expenses"], (40 * prices * expected)[:-1])
    assert steps["maturities"][5] == approx(10_000 * sums[6] * expected[6])

    def reserve(t):
        left, v, years = alive(rates(AM92, 64 + t, 6 - t)), discount(0.03, 6 - t), np.arange(7 - t)
        benefits = -np.diff(left) * 1.05 ** years[:-1] @ v[1:] + (left * 1.05**years * v)[-1]
        return 10_000 * sums[t] * benefits - 900 * premiums[t] * (left * 1.075**years * v)[:-1].sum()

    assert valued(office)["reserve"] == approx(reserve(0))
    same(steps["reserves"], [expected[t] * reserve(t) for t in range(1, 6)])


def test_index_linked_stock_yields_its_real_rate_and_inflation():
    stock = "asset,kind,market_value,nominal,coupon,redemption_date\nIL,index-linked stock,9000,9000,2%,2035-12-31"
    office = OFFICE.having(assets=stock)
    assert "needs a price_inflation" in problems(returns.prepare, office.frames())[0]
    forms = returns.prepare(office.set("office", price_inflation="3%").frames())["forms"].set_index("cell")["value"]
    assert (forms["13.8.1"], forms["46.1.2"]) == approx((9000, 1.01**2 * 1.03 - 1), abs=1e-5)


UNITISED = (
    OFFICE.set("products", type="unitised with profits")
    .set("experience", mortality="0% AM92", withdrawals="10%", bonus_rate="2%", asset_share_paid="100%")
    .set("policies", sum_assured=0, units=2500, asset_share=3000)
    .having(linked_terms="class,unit_price,allocation,guaranteed_growth,mvr_limit,mvr_free_year\nA,2,90%,1%,20%,6")
)


@pytest.mark.parametrize("asset_share", [3000, 4700, 6000])
def test_unitised_payouts_lie_between_the_least_allowed_and_the_asset_share(asset_share):
    steps = projected(UNITISED.set("policies", asset_share=asset_share))
    number, face, fund, surrenders, transfers = 1.0, 5000.0, float(asset_share), [], []
    for year in range(5, 11):
        guaranteed = (face + 810) * 1.01
        face = guaranteed * 1.02
        on_bonus = number * (face - guaranteed) / 9
        fund = (fund + 900 * number) * 1.05 - on_bonus
        target = fund / number
        paid = face + 0.9 * (target - face) if target > face else face if year in (6, 10) else max(target, 0.8 * face)
        leaving = number if year == 10 else 0.1 * number
        surrenders.append(0.1 * number * paid)
        transfers.append(on_bonus + leaving * max(paid - face, 0) / 9)
        fund, number = fund - 0.1 * number * max(paid, target), 0.9 * number
    same(steps["surrenders"], surrenders)
    same(steps["transfers"], transfers)
    assert steps["maturities"][5] == approx(number * paid)


def test_a_unitised_reserve_is_the_face_value_or_what_the_guarantee_needs():
    paid_up = UNITISED.set("policies", premium=0).set("bases", mortality="0% AM92")
    assert valued(paid_up)["reserve"] == approx(5000)
    assert valued(paid_up.set("linked_terms", guaranteed_growth="4%"))["reserve"] == approx(5000 * (1.04 / 1.03) ** 6)


TREATIES = OFFICE.having(
    treaties="""treaty,reinsurer,class,kind,share,retention,terms,risk_rates,commission
    Quota,First Re,A,quota share,25%,,original terms,,10%
    Surplus,Second Re,A,surplus,,3000,risk premiums,90% AM92,"""
)


def test_treaties_take_their_shares_in_order():
    q = rates(AM92, 64, 6)
    in_force = alive(0.8 * q)[:-1]
    at_risk = np.array([10_000 - endowment_reserve(64 + t, 6 - t) for t in range(1, 7)])
    claims = in_force * 0.8 * q * 10_000 + np.append(np.zeros(5), alive(0.8 * q)[-1] * 10_000)
    original = 0.25 * (0.9 * 900 * in_force - claims)
    same(projected(TREATIES)["reinsurance"], original + 0.45 * at_risk * in_force * (0.9 - 0.8) * q)
    result, reserve = returns.prepare(TREATIES.frames()), endowment_reserve(64, 6)
    assert list(result["treaties"]["reinsurer"]) == ["First Re", "Second Re"]
    assert list(result["treaties"]["reserve"]) == approx([0.25 * reserve, 0])
    assert result["forms"].set_index("cell")["value"]["60.42.1"] == approx(0.3 * (10_000 - reserve))


def test_the_actuarys_report_names_business_reinsured_on_risk_premiums(tmp_path):
    page = printed_return(TREATIES, tmp_path)
    assert all(f"reinsured in part, on {terms}." in page for terms in ("original terms", "risk premiums"))


def test_overheads_stay_fixed_and_then_run_off():
    office = OFFICE.set("policies", count=40).set("experience", overheads=800, withdrawals="20%", inflation="2%")
    in_force = alive(rates(AM92, 64, 5, 0.8)) * 0.8 ** np.arange(6)
    prices = 1.02 ** np.arange(6)
    same(projected(office)["expenses"], 800 * prices * in_force)
    fixed = projected(office.set("experience", overheads_fixed_for=3))
    same(fixed["expenses"], 800 * prices * np.minimum(in_force / in_force[2], 1))


def test_investment_expenses_are_a_share_of_the_reserve():
    reserves = np.array([endowment_reserve(64 + t, 6 - t) for t in range(6)])
    expected = 0.002 * reserves * alive(rates(AM92, 64, 5, 0.8))
    same(projected(OFFICE.set("experience", investment_expenses="0.2%"))["expenses"], expected)


@pytest.mark.parametrize(("terms", "first"), [({"premium": 0}, 0), ({"premium_term": 7}, 3), ({}, 6)])
def test_a_net_premium_basis_reserves_for_the_years_without_a_premium(terms, first):
    office = OFFICE.set("bases", method="net premium").set("policies", **terms)
    costs = 25 * alive(rates(AM92, 64, 5)) * (1.02 / 1.03) ** np.arange(6)
    with_expense = valued(office.set("bases", paid_up_expense=25, inflation="2%"))
    assert with_expense["reserve"] - valued(office)["reserve"] == approx(costs[first:].sum(), abs=1e-8)


@pytest.mark.parametrize("rule", ["by value", "proportionate"])
def test_each_years_paid_up_policies_keep_their_own_sum(rule):
    office = OFFICE.set("products", paid_up_value=rule).set("experience", paid_up="15%", withdrawals="5%")
    steps = projected(office.set("experience", renewal_per_policy=30))
    paying, paid_up, sums, lines = 1.0, 0.0, 0.0, []
    for t, q in enumerate(rates(AM92, 64, 6, 0.8), 1):
        value, of_one = endowment_reserve(64 + t, 6 - t), endowment_reserve(64 + t, 6 - t, 1, 0)
        surrenders = 0.05 * (1 - q) * (paying * value + sums * of_one)
        lines.append((900 * paying, q * (10_000 * paying + sums), surrenders, 30 * (paying + paid_up)))
        paying, paid_up, sums = (each * (1 - q) * 0.95 for each in (paying, paid_up, sums))
        stopping = 0.15 * paying * (t < 6)
        sums += stopping * (value / of_one if rule == "by value" else 1000 * (4 + t))
        paying, paid_up = paying - stopping, paid_up + stopping
    for name, line in zip(
        ("premiums", "death_claims", "surrenders", "expenses"), zip(*lines, strict=True), strict=True
    ):
        same(steps[name], line)
    assert steps["maturities"][5] == approx(10_000 * paying + sums)


def test_a_policy_with_no_premium_left_to_pay_is_not_made_paid_up():
    office = (
        OFFICE.set("office", steps="monthly")
        .set("products", paid_up_value="proportionate")
        .set("policies", duration=9.25)
    )
    same(projected(office.set("experience", paid_up="30%"))["maturities"], projected(office)["maturities"])


INDEXED = OFFICE.set("bases", price_inflation="3%").set("experience", price_inflation="3%")
INDEXED = INDEXED.set("policies", indexation="benefit", premium_indexation="100%")


@pytest.mark.parametrize(
    ("office", "said"),
    [
        (INDEXED.set("bases", price_inflation=""), 'basis "b" needs a price_inflation'),
        (INDEXED.set("experience", price_inflation=""), 'experience "e" needs a price_inflation'),
        (INDEXED.set("bases", method="net premium"), "can find no net premium"),
        (INDEXED.set("policies", premium_indexation=""), "say how the premium does"),
        (INDEXED.set("products", with_profits="yes"), "with-profits policy cannot follow prices"),
        (INDEXED.set("experience", paid_up="2%"), "cannot be projected for a policy that follows prices"),
        (INDEXED.having(treaties=TREATIES.sheets["treaties"]), "share under surplus treaty"),
        (SECOND_DEATH.set("experience", paid_up="2%"), "on the last survivor of two lives"),
        (UNITISED.set("experience", paid_up="2%"), "for a policy with units"),
        (UNITISED.set("policies", reinsured="10%"), "cannot be reinsured"),
        (UNITISED.set("linked_terms", management_charge="1%"), "cannot have this"),
        (OFFICE.set("policies", return_of_premiums="yes"), "only on deferred annuities and pure endowments"),
        (DEFERRED.set("policies", return_of_premiums="yes", premium=0), "premiums_paid"),
        (SECOND_DEATH.set("policies", guaranteed_annuity_rate="9%"), "matures for a cash sum"),
        (OFFICE.set("experience", smoker_mortality="AF92"), "has tables for smokers"),
        (TREATIES.set("policies", reinsured="60%"), "the treaties cede 25.0%"),
    ],
)
def test_what_cannot_be_valued_is_refused(office, said):
    assert any(said in each for each in problems(returns.project, office.frames()))
