"""Small offices in yearly steps, each worked again in plain loops."""

import pytest
from helpers import by_hand, published_rates
from ifrs17_offices import RATE, by_name, loaded, measured, small_office
from simulated_books import settings

from returns.engines.ifrs17.office.profile import profile
from returns.model.ifrs17.groups import Profitability

AM92, V = 2360, 1 / (1 + RATE)
Q = published_rates(AM92)


def alive(age, years):
    """At the start of each year, of one life."""
    numbers = [1.0]
    for year in range(years - 1):
        numbers.append(numbers[-1] * (1 - Q[age + year]))
    return numbers


def term_value(age, years, sum_assured, premium, rate=RATE):
    assurance, _, annuity = by_hand(AM92, rate, age, years)
    return sum_assured * assurance - premium * annuity


def passes(year):
    return year.checks and all(check.passed for check in year.checks)


TERM = {
    "products": "class,type,with_profits,basis,experience\nT,term,no,net,usual",
    "experience": "experience,interest,mortality,initial_per_policy\nusual,5%,AM92,200",
    "policies": """policy_id,class,count,sum_assured,premium,term,entry_age,duration
    dear,T,998,100000,400,5,40,0.99
    cheap,T,100,100000,90,5,40,0.99""",
    "exits": "policy_id,cause,count,paid,class\ndear,death,2,200000,T",
}
TERM_BOOKS = [("regular premiums", "T", 409_000), ("acquisition expenses", "T", 220_000), ("deaths", "T", 200_000)]


@pytest.fixture(scope="module")
def term():
    """With a quota share of 30% on original terms."""
    ceded = [("reinsurance premiums", "T", 0.3 * 409_000), ("reinsurance recoveries", "T", 60_000)]
    treaties = "treaty,reinsurer,class,kind,share\nQS,Re,T,quota share,30%"
    return measured(small_office(TERM_BOOKS + ceded, **TERM, treaties=treaties, reinsurers="reinsurer,rating\nRe,BB"))


def test_new_term_assurance(term):
    found = by_name(term)["T 2025"]
    first_csm = -1000 * (term_value(40, 5, 100_000, 400) + 200)
    survivor = term_value(41, 4, 100_000, 400)
    margin = first_csm * (1 + RATE) - (998 - 1000 * (1 - Q[40])) * survivor
    provided = 1000 / (1000 + 998 * sum(alive(41, 4)))
    assert (found.new.csm, found.closing.pv) == pytest.approx((first_csm, 998 * survivor))
    assert found.closing.csm == pytest.approx(margin * (1 - provided))
    assert found.revenue == pytest.approx(1000 * Q[40] * 100_000 + (margin + 200_000) * provided)
    assert found.service_expenses == pytest.approx(200_000 + 200_000 * provided)


def test_each_contract_is_tested_so_that_no_profit_hides_a_loss(term):
    found = by_name(term)["T 2025 onerous"]
    assert found.group.profitability is Profitability.ONEROUS
    assert (found.new.loss, found.new.csm) == pytest.approx((100 * (term_value(40, 5, 100_000, 90) + 200), 0))
    assert list(term.members) == ["T 2025", "T 2025 onerous"]


def test_a_treaty_takes_its_share_and_recovers_that_of_a_loss(term):
    groups = by_name(term)
    assert groups["QS: T 2025"].closing.pv == pytest.approx(-0.3 * 998 * term_value(41, 4, 100_000, 400))
    assert groups["QS: T 2025"].cash.net == pytest.approx(60_000 - 0.3 * 400_000)
    assert groups["QS: T 2025 onerous"].new.loss == pytest.approx(-0.3 * groups["T 2025 onerous"].new.loss)


def test_a_reinsurer_that_owes_is_expected_to_default_in_part(term):
    """Half is lost, at the 1.2% a year of a BB rating, over the modified duration."""
    owed = [(0.3 * 100 * number * -90, n) for n, number in enumerate(alive(41, 4))]
    owed += [(0.3 * 100 * number * Q[41 + n] * 100_000, n + 1) for n, number in enumerate(alive(41, 4))]
    value, sensitivity = (sum(amount * V**n * weight(n) for amount, n in owed) for weight in (lambda n: 1, V.__mul__))
    default = 0.5 * 0.012 / (1 - 0.012) * sensitivity
    assert by_name(term)["QS: T 2025 onerous"].closing.pv == pytest.approx(default - value)


def test_a_new_contracts_profile_is_its_margin_released_and_the_interest_on_its_surplus():
    new = "policy_id,class,count,sum_assured,premium,term,entry_age,duration\nN,T,1000,100000,400,5,40,0"
    experience = f"experience,interest,mortality,initial_per_policy\nusual,{RATE},AM92,200"
    given = loaded(small_office(TERM_BOOKS, **TERM | {"experience": experience}, new_business=new))
    found, csm, numbers = (
        profile(given, given.office.new_business),
        -1000 * (term_value(40, 5, 100_000, 400) + 200),
        alive(40, 5),
    )
    for year in range(1, 6):
        released = csm * (1 + RATE) * numbers[year - 1] / sum(numbers[year - 1 :])
        csm = csm * (1 + RATE) - released
        assert (found.csm_released[year], found.csm[year]) == pytest.approx((released, csm), abs=1e-6)
        assert found.profit[year] == pytest.approx(released + RATE * found.interest[year - 1])


ANNUITY = {
    "products": "class,type,with_profits,basis,experience\nA,annuity,no,gross,usual",
    "opening_policies": "policy_id,class,count,annuity,entry_age,duration,term\n1,A,100,1000,65,5,15",
    "policies": "policy_id,class,count,annuity,entry_age,duration,term\n1,A,95,1000,65,6,15",
    "exits": "policy_id,cause,count,date\n1,death,5,2025-06-30",
    "groups": "group,csm,locked_at,locked_rate\nA 2020,50000,2019,2%",
    "group_rates": f"as_at,rate\n2024,{RATE}\n2025,5%",
}
ANNUITY_BOOKS = [("annuities", "A", 100_000)]


def annuity_value(age, years, rate):
    return 1000 * by_hand(AM92, rate, age, years)[2]


def test_annuities_adjust_the_margin_at_the_locked_in_rate_and_put_the_change_of_rates_in_oci():
    choices = settings(cost_of_capital=0, oci="yes")
    year = measured(small_office(ANNUITY_BOOKS, earned=30_000, **ANNUITY, ifrs17=choices))
    found, expected = by_name(year)["A 2020"], 100 * (1 - Q[70])
    margin = 50_000 * 1.02 + (expected - 95) * annuity_value(71, 9, 0.02)
    released = margin * 100 / (100 + 95 * sum(alive(71, 9)))
    in_oci = 95 * (annuity_value(71, 9, 0.05) - annuity_value(71, 9, 0.02))
    in_oci -= 100 * (annuity_value(70, 10, RATE) - annuity_value(70, 10, 0.02))
    interest = 0.02 * (50_000 + 100 * (annuity_value(70, 10, 0.02) - 1000))
    assert (found.closing.pv, found.closing.csm) == pytest.approx((95 * annuity_value(71, 9, 0.05), margin - released))
    assert (year.profit, year.oci) == pytest.approx((released + 30_000 - interest, -in_oci))
    assert year.equity == pytest.approx(930_000 - found.closing.pv - found.closing.csm)
    assert passes(year) and not year.estimated


def test_a_rise_in_prices_on_indexed_annuities_is_finance_and_leaves_the_margin_alone():
    def office(rise):
        rows = "policy_id,class,count,annuity,entry_age,duration,term,indexation\n1,A,{},{},65,{},15,benefit"
        changed = {
            "office": settings(name="Small", valuation_date="2025-12-31", steps="yearly", price_rise=rise),
            "bases": "basis,method,interest,mortality,price_inflation\ngross,gross premium,3%,AM92,2%",
            "experience": "experience,interest,mortality,price_inflation\nusual,5%,AM92,2%",
            "opening_policies": rows.format(100, 1000, 5),
            "policies": rows.format(100 * (1 - Q[70]), 1000 * (1 + rise), 6),
            "exits": f"policy_id,cause,count,date\n1,death,{100 * Q[70]},2025-06-30",
        }
        return by_name(measured(small_office(ANNUITY_BOOKS, **ANNUITY | changed)))["A 2020"]

    found = office(0.06)
    assert found.future.csm == pytest.approx(0, abs=1e-6)
    assert found.finance.assumptions == pytest.approx(100 * (1 - Q[70]) * 0.04 * annuity_value(71, 9, 1.05 / 1.02 - 1))


def linked_value(age, years, fund, sum_assured):
    """Units earn the discount rate, less 1% a year. Death pays at least the sum assured."""
    value = 0.0
    for year, number in enumerate(alive(age, years)):
        fund *= (1 + RATE) * 0.99
        value += number * Q[age + year] * max(sum_assured, fund) * V ** (year + 1)
    return value + number * (1 - Q[age + years - 1]) * fund * V**years


def test_linked_business_takes_the_variable_fee_and_savings_alone_are_outside_the_standard():
    price, columns = 1.1 * 0.99, "policy_id,class,count,sum_assured,premium,term,entry_age,duration,units"
    sheets = {
        "products": "class,type,with_profits,basis,experience\nU,unit linked,no,gross,usual",
        "linked_terms": "class,allocation,management_charge\nU,100%,1%",
        "units": f"linked_fund,price,in_issue,opening_price,opening_in_issue\nM,{price},540000,1,550000",
        "opening_policies": f"{columns}\ncover,U,50,12000,0,10,50,5,10000\nsaver,U,5,0,0,10,50,5,10000",
        "policies": f"{columns}\ncover,U,49,12000,0,10,50,6,10000\nsaver,U,5,0,0,10,50,6,10000",
        "exits": "policy_id,cause,count,date,paid\ncover,death,1,2025-12-31,12000",
        "groups": "group,model,csm\nU 2020,variable fee,20000",
    }
    year = measured(small_office([("deaths", "U", 12_000)], earned=55_000, **sheets))
    (found,) = year.measured
    opening, closing = 50 * linked_value(55, 5, 10_000, 12_000), 49 * linked_value(56, 4, 10_000 * price, 12_000)
    fund, expected_cover = 10_000 * price, 50 * Q[55] * (12_000 - 10_000 * (1 + RATE) * 0.99)
    earned = sum(500_000 * price ** (month / 12) * (1.1 ** (1 / 12) - 1) for month in range(12))
    margin = 20_000 + earned - (closing - opening + expected_cover + fund)
    later = sum(49 * n * max(12_000, 10_000 * price * (1.04 * 0.99) ** t) for t, n in enumerate(alive(56, 4), 1))
    assert (found.opening.pv, found.closing.pv, found.finance.total) == pytest.approx((opening, closing, earned))
    assert found.closing.csm == pytest.approx(margin * later / (later + 50 * 12_000))
    assert found.service.incurred == pytest.approx(12_000 - fund)
    assert year.closing["Life"].investment_contracts == pytest.approx(50_000 * price)
    assert year.classes["U"].investment_contracts == pytest.approx(-50_000 * (price - 1))
    assert passes(year)


def endowment_value(age, years, benefit, premium):
    """A bonus of 2% is added at each year's end, which a death in that year misses."""
    value = 0.0
    for year, number in enumerate(alive(age, years)):
        value += number * (Q[age + year] * benefit * V ** (year + 1) - premium * V**year)
        benefit *= 1.02
    return value + number * (1 - Q[age + years - 1]) * benefit * V**years


@pytest.mark.parametrize("share", [0.1, 0.0])
def test_with_profits_policyholders_have_their_share_of_the_estate(share):
    columns = "policy_id,class,count,sum_assured,bonus,premium,term,entry_age,duration"
    sheets = {
        "products": "class,type,with_profits,basis,experience,declared_bonus\nW,endowment,yes,net,usual,2%",
        "experience": "experience,interest,mortality,bonus_rate\nusual,5%,AM92,2%",
        "opening_policies": f"{columns}\n1,W,100,10000,1000,1000,10,40,5",
        "policies": f"{columns}\n1,W,100,10000,1220,1000,10,40,6",
        "groups": "group,model,csm\nW 2020,variable fee,30000",
    }
    year = measured(small_office([("regular premiums", "W", 100_000)], 84_000, f"{share:.0%}", **sheets))
    (found,) = year.measured
    opening, closing = 100 * endowment_value(45, 5, 11_000, 1000), 100 * endowment_value(46, 4, 11_220, 1000)
    rate = 2 * 84_000 / (1_000_000 + 1_184_000 - 84_000)
    assert (found.opening.pv, found.closing.pv) == pytest.approx((opening, closing))
    # No claim was paid, and those that were expected are taken to have been saved in mid-year.
    unpaid = 100 * Q[45] * 11_000 * ((1 + rate) ** 0.5 - 1)
    assert found.finance.total == pytest.approx(rate * (opening + 30_000 + 100_000) + unpaid)
    surplus = 1_184_000 - closing - found.closing.csm
    assert year.closing["Life"].estate == pytest.approx((1 - share) * surplus)
    assert year.profit == pytest.approx(share * (surplus - (1_000_000 - opening - 30_000)), abs=1e-6)
    assert passes(year)


def test_costs_that_are_not_attributable_are_in_no_group():
    experience = "experience,interest,mortality,initial_per_policy,overheads\nusual,5%,AM92,200,10980"
    choices = settings(cost_of_capital=0, attributable_overheads="60%", attributable_acquisition="75%")
    books = [*TERM_BOOKS, ("maintenance expenses", None, 11_000)]
    year = measured(small_office(books, **TERM | {"experience": experience}, ifrs17=choices))
    assert by_name(year)["T 2025"].closing.pv == pytest.approx(998 * term_value(41, 4, 100_000, 400 - 6))
    assert year.funds["Life"].other_expenses == pytest.approx(0.4 * 11_000 + 0.25 * 220_000)
    assert year.closing["Life"].unattributable_expenses == pytest.approx(1098 * 4 * by_hand(AM92, RATE, 41, 4)[2])


def test_books_that_do_not_agree_fail_the_checks():
    sheets = small_office(ANNUITY_BOOKS, **ANNUITY)
    sheets["assets"]["market_value"] = "900100"
    sheets["ledger"].loc[sheets["ledger"]["account"] == "claims", "amount"] += 50
    assert [check.name for check in measured(sheets).checks if not check.passed] == [
        "shared.claims.Life",
        "equity.Life",
    ]
