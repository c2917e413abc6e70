"""Cases for the sheets of the return and the accounts."""

from every_setting import jobs
from every_setting.cases import label, moves, says
from every_setting.jobs import limits, prepare, profit
from every_setting.offices import (
    ANNUITY,
    ASSETS,
    BOOKS,
    DATED,
    DECREASING,
    DEFERRED,
    ENDOWMENT,
    INVESTED,
    LINKED,
    LONG,
    MONTHLY,
    NET_PREMIUM,
    NON_PROFIT,
    TWO_CLASSES,
    TWO_FUNDS,
    TWO_LIVES,
    a_year_on,
)


def office():
    name, capped = "office", BOOKS.set("rules", consols_cap="yes")
    capped = capped.set(name, consols_yield="4%", opening_consols_yield="4%")
    yield from label("it heads the report", jobs.value, ENDOWMENT, name, name="Provident")
    yield from label("amounts are not converted", jobs.value, ENDOWMENT, name, currency="€")
    yield from moves(jobs.reserves, DATED, name, valuation_date="2026-06-30", age_definition="last birthday")
    yield from moves(jobs.opening_reserves, a_year_on(DATED), name, opening_date="2026-06-30")
    yield from moves(jobs.projection, MONTHLY, name, steps="yearly")
    yield from moves(jobs.verdicts, LONG, name, gilt_yield="2%")
    yield from moves(limits, capped, name, consols_yield="2%")
    yield from moves(jobs.opening_resilience, capped, name, opening_consols_yield="2%")
    long = a_year_on(LONG).having(opening_assets=ASSETS).set(name, opening_gilt_yield="4%")
    yield from moves(jobs.opening_resilience, long, name, opening_gilt_yield="2%")
    yield from moves(prepare, BOOKS.set("policies", sum_assured=9000), name, surplus_tolerance=100_000)
    dealt = a_year_on(LINKED).set("policies", units=1400).set(name, unit_price_tolerance="90%")
    yield from moves(jobs.unexplained_changes, dealt, name, unit_price_tolerance="0.01%")


def funds():
    yield from says("on the funds sheet", limits, TWO_FUNDS, "funds", fund="Third")
    yield from moves(limits, BOOKS.set("products", declared_bonus="2%"), "funds", shareholder_share="20%")
    yield from moves(limits, INVESTED, "funds", tax_rate="20%")
    yield from moves(prepare, BOOKS, "funds", resilience_reserve=333, opening_resilience_reserve=333)


def rules():
    name, ceded = "rules", INVESTED.set("policies", reinsured="80%")
    yield from moves(limits, INVESTED.set("office", consols_yield="2%"), name, yield_share="90%", consols_cap="yes")
    yield from moves(jobs.verdicts, LONG, name, reinvestment_ceiling="2%")
    yield from moves(
        limits,
        LONG.set(name, yield_share="95%"),
        name,
        reinvestment_follows_gilts="no",
        reinvestment_base="1%",
        reinvestment_share="10%",
    )
    yield from moves(jobs.verdicts, NET_PREMIUM.set("bases", zillmer="2%"), name, zillmer_limit="1%")
    yield from moves(limits, NON_PROFIT, name, net_premium_for_non_profit="yes")
    yield from moves(jobs.verdicts, INVESTED.set("products", miscellaneous="yes"), name, miscellaneous_limit="100%")
    yield from moves(jobs.resilience, INVESTED, name, interest_shock="1%", equity_fall="40%", property_fall="20%")
    yield from moves(
        jobs.margin, ceded, name, margin_of_reserves="5%", least_reserve_ratio="70%", margin_of_risk="0.5%",
        least_risk_ratio="70%",
    )  # fmt: skip
    yield from moves(jobs.margin, BOOKS, name, minimum_guarantee_fund=9000)
    yield from moves(
        jobs.margin, LINKED.set("linked_terms", charges_capped="yes"), name, margin_of_linked_reserves="2%"
    )
    for term in (3, 5):
        short = NON_PROFIT.set("products", type="term").set("policies", term=term, duration=1, premium=50)
        yield from moves(jobs.margin, short, name, **{f"margin_of_risk_to_{term}_years": "0.2%"})


def assets():
    linked = a_year_on(LINKED).having(assets=ASSETS, opening_assets=ASSETS)
    for name, job in (("assets", jobs.resilience), ("opening_assets", jobs.opening_resilience)):
        shares = BOOKS.having(**{name: BOOKS.sheets[name][::-1]})
        yield from label("it names the holding in the trace", prepare, BOOKS, name, asset="Treasury stock")
        yield from moves(job, shares, name, kind="equities", income=200)
        yield from moves(
            job, BOOKS, name, fund="Shareholders", market_value=3900, inadmissible=500, nominal=4300, coupon="5%",
            redemption_date="2035-06-30",
        )  # fmt: skip
        yield from moves(job, linked, name, linked_fund="M")


def accounts():
    yield from moves(prepare, BOOKS, "ledger", fund="Shareholders", account="other income", amount=500, last_year=450)
    yield from moves(
        prepare, BOOKS, "analysis", item="acquisition expenses", category="pensions", territory="overseas", amount=60,
    )  # fmt: skip
    commission = {"item": "renewal commission", "class": "A", "amount": 10, "last_year": 10}
    yield from moves(prepare, BOOKS.having(analysis=[*BOOKS.sheets["analysis"], commission]), "analysis", last_year=45)
    yield from moves(prepare, TWO_FUNDS, "analysis", fund="Other")
    yield from moves(prepare, BOOKS.set("products", territory="overseas"), "analysis", class_="A")
    yield from moves(
        prepare, BOOKS.having(last_return="cell,value\n40.1.1,900"), "last_return", cell="40.17.1", value=5000
    )
    first_year = ENDOWMENT.set("policies", duration=0.5).having(last_return="cell,value\n44.1.1,7")
    yield from moves(prepare, first_year, "last_return", caption="Another class")
    controlled = TWO_CLASSES.having(controls="class,count,benefit_amount,premium_amount\nA,1,10700,900")
    yield from moves(
        jobs.data_checks, controlled, "controls", class_="B", count=2, benefit_amount=9000, premium_amount=950
    )


def exits():
    name = "exits"
    left = BOOKS.set("opening_policies", count=3).set("policies", count=2)
    left = left.having(exits="policy_id,cause,date,count,paid\n1,surrender,2026-03-31,1,6000")
    yield from moves(prepare, left, name, cause="death", date="2026-09-30", count=2)
    claims = [*BOOKS.sheets["analysis"], {"item": "surrenders", "class": "A", "amount": 6000}]
    yield from moves(jobs.data_checks, left.having(analysis=claims), name, paid=6500)
    yield from says("not an opening policy", jobs.data_checks, left, name, policy_id="9")
    brief = BOOKS.having(
        products=TWO_CLASSES.set("products", territory="overseas").sheets["products"],
        bases=TWO_CLASSES.sheets["bases"],
        experience=TWO_CLASSES.sheets["experience"],
        exits="policy_id,cause,date,class,count,sum_assured,premium\n9,lapse,2026-10-31,A,2,5000,400",
    )
    yield from moves(
        prepare,
        brief,
        name,
        class_="B",
        sum_assured=6000,
        premium=500,
        frequency=12,
        reinsured="50%",
    )
    yield from moves(prepare, brief.set(name, frequency=12), name, start_date="2026-02-01")
    row = BOOKS.sheets["policies"][0]
    gone = BOOKS.set("opening_policies", policy_id="2").sheets["opening_policies"]
    listed = BOOKS.having(
        opening_policies=[*gone, *BOOKS.sheets["opening_policies"]],
        policies=[row | {"policy_id": "2", "status": "surrendered", "claim_paid": 6000}, row],
    )
    yield from moves(prepare, listed, "policies", status_date="2026-02-01", exit_date="2026-02-01")
    yield from moves(
        jobs.data_checks,
        listed.having(analysis=claims).set("policies", exit_date="2026-02-01"),
        "policies",
        claim_paid=6500,
    )
    yield from says("has no effect", jobs.opening_reserves, BOOKS, "opening_policies", claim_paid=500)


def _altered(office, **terms):
    """The closing policy has each new term, and the alteration at first leaves it out."""
    for column, value in terms.items():
        later = a_year_on(office).set("policies", **{column: value})
        same = {"sex": "F"} if column != "sex" else {"reinsured": 0}
        later = later.set("alterations", policy_id="1", date="2026-12-31", **same)
        yield from moves(jobs.unexplained_changes, later, "alterations", **{column: value})


def alterations():
    name = "alterations"
    yield from _altered(
        ENDOWMENT, sum_assured=12000, bonus=900, premium=800, frequency=12, term=9, premium_term=7, sex="M",
        entry_age=62, duration=6, reinsured="40%",
    )  # fmt: skip
    yield from _altered(TWO_CLASSES, class_="B")
    yield from _altered(DATED, birth_date="1955-03-01", start_date="2020-12-31")
    yield from _altered(TWO_LIVES, lives="joint life", second_sex="F", second_entry_age=75, reversion="50%")
    born = {"second_entry_age": "", "second_birth_date": "1940-01-01", "duration": "", "start_date": "2021-12-31"}
    yield from _altered(TWO_LIVES.set("policies", **born), second_birth_date="1945-01-01")
    yield from _altered(
        ANNUITY.set("policies", sum_assured="", annuity=1000), annuity=1200, annuity_frequency=12,
        annuity_timing="arrears", guarantee=10, escalation="3%",
    )  # fmt: skip
    yield from _altered(DEFERRED, cash_option=30000)
    yield from _altered(DECREASING, loan_rate="8%")
    yield from _altered(LINKED.set("policies", premium=0), linked_fund="N", units=3000, capital_units=900)
    raised = BOOKS.set("policies", sum_assured=9000).set(name, policy_id="1", date="2026-03-31", sum_assured=9000)
    yield from says("not an opening policy", jobs.data_checks, raised, name, policy_id="9")
    yield from moves(prepare, raised, name, date="2026-09-30", kind="paid up", arrears=300)
    cashed = a_year_on(LINKED.set("policies", premium=0, capital_units=0)).set("policies", units=300)
    cashed = cashed.set(name, policy_id="1", date="2026-12-31", kind="part surrender", paid=100)
    yield from moves(jobs.unexplained_changes, cashed, name, paid=1400)
    revived = BOOKS.set("policies", count=3).set(name, policy_id="1", date="2026-03-31", kind="revival", count=1)
    yield from moves(jobs.data_checks, revived, name, count=2)


def profits():
    name = "profit"
    outlook = INVESTED.having(assets=None).set("experience", renewal_per_policy=30, initial_per_policy=400)
    outlook = outlook.set("products", with_profits="no").set("policies", bonus="", duration=0, premium=1250)
    books = BOOKS.set(name, risk_discount_rate="8%")
    yield from moves(
        profit, outlook.set(name, risk_discount_rate="8%"), name, risk_discount_rate="9%", solvency_cost="no"
    )
    yield from moves(profit, outlook.set("profit_terms", expense_margin="20%"), name, risk_margins="50%")
    yield from moves(
        profit, books, name, opening_risk_discount_rate="10%", tax_on_profits="25%", smoothing_years=3,
        method="statutory",
    )  # fmt: skip
    yield from moves(profit, books.set(name, smoothing_years=3), name, opening_deferred_gains=40)
    new = BOOKS.sheets["policies"][0] | {"policy_id": "2", "duration": 0.5, "bonus": ""}
    yield from moves(profit, books.having(policies=[*BOOKS.sheets["policies"], new]), name, goodwill_multiple=5)
    injected = books.having(ledger=[*BOOKS.sheets["ledger"], {"account": "transfer to shareholders", "amount": -100}])
    yield from moves(profit, injected, name, injections="capital")
    by_share = INVESTED.set("experience", asset_share_paid="100%").set(name, past_returns="5%")
    yield from moves(profit, by_share, name, past_returns="7%")
    yield from moves(
        profit, books.having(opening_experience=BOOKS.sheets["experience"]), "opening_experience", interest="4%"
    )
    yield from moves(profit, books.having(opening_bases=BOOKS.sheets["bases"]), "opening_bases", interest="2%")

    name = "profit_terms"
    terms = (
        outlook.set("experience", withdrawals="5%")
        .set("products", accrued_premiums="70%")
        .set(name, expense_margin="5%")
    )
    yield from says("on the products sheet", profit, terms, name, class_="Z")
    yield from moves(
        profit, terms, name, mortality_margin="10%", withdrawal_margin="10%", expense_margin="20%",
        investment_margin="0.5%", approach="current price", a_date=2, acquisition_loading="5%",
    )  # fmt: skip
    yield from moves(profit, terms.set(name, approach="current price"), name, price_loading="10%", price_margin="0.5%")
    yield from moves(profit, terms.set(name, a_date=4), name, ormac_prudence="1%")
    yield from moves(profit, terms.set(name, a_date=7), name, ormac_profit="no")
    yield from moves(profit, terms.set(name, acquisition_loading="5%"), name, recovery_years=1)


GROUPS = (office, funds, rules, assets, accounts, exits, alterations, profits)
