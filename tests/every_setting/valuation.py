"""Cases for the sheets that value and project policies."""

from dataclasses import replace

from every_setting import jobs
from every_setting.cases import label, moves, says
from every_setting.jobs import projection, reserves
from every_setting.offices import (
    ANNUITY,
    BONUS_RESERVE,
    BOOKS,
    DATED,
    DECREASING,
    DEFERRED,
    ENDOWMENT,
    INDEXED,
    INVESTED,
    LINKED,
    MONTHLY,
    NET_PREMIUM,
    NON_PROFIT,
    SMOKERS,
    TREATY,
    TWO_CLASSES,
    TWO_FUNDS,
    TWO_LIVES,
    UNITISED,
    a_year_on,
)

IDLE = "has no effect"
EXPENSES = {"renewal_per_policy": 30, "renewal_of_premium": "3%", "renewal_of_benefit": "0.1%",
            "claim_per_policy": 50, "claim_of_benefit": "1%"}  # fmt: skip
INITIAL = {"initial_per_policy": 100, "initial_of_premium": "30%", "initial_of_benefit": "1%"}


def _lives_and_expenses(job, name):
    """What a basis and an experience have in common."""
    improving = ENDOWMENT.set(name, improvement="1%", improvement_from=2000)
    new = ENDOWMENT.set("policies", duration=0)
    yield from moves(job, ENDOWMENT, name, interest="4%", mortality="AM80", female_mortality="AF92", **EXPENSES)
    yield from moves(job, improving, name, improvement="2%", female_improvement="3%", improvement_from=2010)
    yield from moves(job, SMOKERS, name, smoker_mortality="200% AM92")
    yield from moves(job, SMOKERS.set(name, smoker_mortality="200% AM92"), name, female_smoker_mortality="AF92")
    yield from moves(job, INDEXED, name, price_inflation="5%")
    yield from moves(job, DEFERRED, name, vested_mortality="PMA92")
    yield from moves(job, DEFERRED.set(name, vested_mortality="PMA92"), name, female_vested_mortality="PFA92")
    yield from moves(job, MONTHLY, name, fractional_ages="balducci")
    yield from moves(job, new, name, **INITIAL)
    yield from moves(job, new.set(name, renewal_per_policy=30), name, inflation="3%", renewal_from_year=1)
    yield from moves(job, LINKED, name, unit_growth="7%")
    bonus = (BONUS_RESERVE if name == "bases" else ENDOWMENT).set(name, bonus_rate="2%")
    yield from moves(job, bonus, name, bonus_rate="3%", bonus_kind="simple", interim_bonus="yes")


def bases():
    yield from _lives_and_expenses(reserves, "bases")
    yield from moves(reserves, ENDOWMENT, "bases", claims_paid="immediately")
    yield from moves(reserves, NET_PREMIUM, "bases", method="gross premium")
    yield from moves(reserves, DEFERRED, "bases", vested_interest="2%")
    yield from moves(reserves, NET_PREMIUM.set("policies", premium_term=6), "bases", paid_up_expense=30)
    yield from moves(reserves, MONTHLY, "bases", instalments="woolhouse")
    yield from moves(reserves, ENDOWMENT.set("policies", premium=5000), "bases", negative_reserves="yes")
    yield from moves(reserves, ENDOWMENT.set("policies", guaranteed_value=9000), "bases", surrender_floor="no")
    yield from moves(reserves, NET_PREMIUM, "bases", zillmer="2%", net_premium_cap="70%")
    yield from says("on the bases sheet", reserves, ENDOWMENT, "bases", basis="other")


def experience():
    name, bonus = "experience", MONTHLY.set("experience", bonus_rate="2%")
    costly = ENDOWMENT.set(name, renewal_of_premium="5%", inflation="3%", renewal_per_policy=10)
    yield from _lives_and_expenses(projection, name)
    yield from moves(
        projection, ENDOWMENT, name, tax_rate="20%", withdrawals="9%", decrements="together", commission="2%",
        deaths_paid="start of step", terminal_bonus="10%", maturity_bonus="10%",
    )  # fmt: skip
    yield from moves(projection, costly, name, expense_relief="20%", premium_expenses_inflate="yes")
    yield from moves(projection, ENDOWMENT, name, paid_up="5%", overheads=100, investment_expenses="0.2%")
    yield from moves(projection, ENDOWMENT.set(name, overheads=100), name, overheads_fixed_for=3)
    yield from moves(projection, costly.set(name, price_inflation="2%"), name, expenses_follow_prices="yes")
    yield from moves(projection, DEFERRED.set("policies", cash_option=5000), name, cash_take_up="30%")
    yield from moves(projection, bonus, name, reserve_accrues_bonus="yes")
    yield from moves(projection, ENDOWMENT.set("policies", asset_share=9000), name, asset_share_paid="95%")
    yield from says("on the experience sheet", projection, ENDOWMENT, name, experience="other")


def _class_terms(name):
    yield DEFERRED, {"return_of_premiums": "yes"}
    yield DEFERRED.set(name, return_of_premiums="yes"), {"refund_interest": "4%"}
    yield NON_PROFIT, {"guaranteed_annuity_rate": "15%"}
    indexed = INDEXED.set("policies", indexation="", premium_indexation="")
    changes = {"indexation": "none", "premium_indexation": "50%", "index_floor": "4%", "index_cap": "2%"}
    yield indexed.set(name, indexation="benefit", premium_indexation="100%"), changes


def _terms():
    """The offices and changes that serve every list of policies."""
    yield ENDOWMENT, {"count": 3, "sum_assured": 12000, "bonus": 900, "premium": 800, "term": 9, "premium_term": 6}
    yield ENDOWMENT, {"entry_age": 65, "reinsured": "40%"}
    yield MONTHLY, {"frequency": 4}
    yield TWO_CLASSES, {"class": "B"}
    yield ENDOWMENT.set("bases", female_mortality="AF92"), {"sex": "M"}
    yield MONTHLY.set("policies", premium="", instalment=75), {"instalment": 70}
    yield DATED, {"birth_date": "1955-03-01"}
    yield DECREASING, {"loan_rate": "8%"}
    yield DEFERRED, {"cash_option": 30000}
    yield ANNUITY.set("policies", sum_assured="", annuity=1000), {"annuity": 1200, "guarantee": 10, "escalation": "3%"}
    yield ANNUITY.set("office", steps="monthly"), {"annuity_frequency": 12, "annuity_timing": "arrears"}
    yield TWO_LIVES, {"lives": "joint life", "second_sex": "F", "second_entry_age": 75, "reversion": "50%"}
    born = {"second_entry_age": "", "second_birth_date": "1940-01-01", "duration": "", "start_date": "2021-12-31"}
    yield TWO_LIVES.set("policies", **born), {"second_birth_date": "1945-01-01"}
    yield ENDOWMENT, {"extra_mortality": "50%", "age_rating": 5}
    smoking = {"smoker_mortality": "200% AM92"}
    yield SMOKERS.set("bases", **smoking).set("experience", **smoking), {"smoker": "no"}
    two_smokers = TWO_LIVES.set("policies", smoker="no", second_smoker="no").set("bases", **smoking)
    yield two_smokers.set("experience", **smoking), {"second_smoker": "yes"}
    yield TWO_LIVES, {"second_extra_mortality": "50%", "second_age_rating": 5, "lives": "second life surviving"}
    yield NET_PREMIUM, {"net_premium": 1000}
    yield DEFERRED.set("policies", return_of_premiums="yes", premium=0, premiums_paid=900), {"premiums_paid": 2000}
    yield from _class_terms("policies")
    yield LINKED, {"linked_fund": "N", "units": 1200, "capital_units": 700}


def _of_every_list(job):
    for office, changes in _terms():
        yield from moves(job, office, "policies", **changes)
    yield from says("is endowment, not term", job, ENDOWMENT, "policies", type="term")
    second = ENDOWMENT.sheets["policies"][0] | {"policy_id": "2"}
    pair = ENDOWMENT.having(policies=[*ENDOWMENT.sheets["policies"], second])
    yield from says("is also in row", job, pair, "policies", policy_id="2")
    yield from moves(job, pair, "policies", status="cancelled")


def _pair(**cells):
    row = DATED.sheets["policies"][0]
    return DATED.having(policies=[row | cells, row | {"policy_id": "2"}])


def policies():
    name = "policies"
    yield from _of_every_list(reserves)
    yield from moves(reserves, ENDOWMENT, name, duration=5, status="paid up")
    yield from moves(reserves, ENDOWMENT.set(name, reinsured="40%"), name, guaranteed_value=9000)
    yield from moves(reserves, DATED, name, start_date="2020-12-31", premium_end_date="2027-12-31")
    yield from moves(reserves, DATED.set(name, term="", maturity_date="2029-12-31"), name, maturity_date="2030-12-31")
    for column in ("status_date", "exit_date"):
        yield from says(
            "after the valuation date",
            reserves,
            _pair(status="lapsed", **{column: "2025-06-30"}),
            name,
            **{column: "2027-06-30"},
        )
    yield from moves(jobs.cost_of_bonus, ENDOWMENT, name, new_bonus=200)
    paid_by_share = ENDOWMENT.set("experience", asset_share_paid="100%").set(name, asset_share=9000)
    yield from moves(projection, paid_by_share, name, asset_share=9500)


def new_business():
    def as_new(office):
        rows = office.sheets["policies"]
        start = [{"start_date": "2025-12-31"} if row.get("start_date") else {"duration": 0} for row in rows]
        return office.having(new_business=[row | begins for row, begins in zip(rows, start, strict=True)])

    name, job, dated = "new_business", jobs.new_business, as_new(DATED)
    for case in _of_every_list(job):
        yield replace(case, office=as_new(case.office), sheet=name)
    yield from says("has begun", job, as_new(ENDOWMENT), name, duration=1)
    yield from moves(job, dated, name, start_date="2026-12-31", premium_end_date="2030-12-31")
    yield from moves(job, dated.set(name, term="", maturity_date="2033-12-31"), name, maturity_date="2034-12-31")
    yield from moves(job, as_new(ENDOWMENT), name, guaranteed_value=5000)
    yield from says(
        IDLE,
        job,
        dated,
        name,
        status_date="2025-12-31",
        exit_date="2026-06-30",
        claim_paid=500,
        new_bonus=100,
        asset_share=500,
    )


def last_years():
    """The opening sheets have this year's columns, and so take this year's cases."""
    at_opening = {reserves: jobs.opening_reserves, projection: jobs.opening_projection,
                  jobs.cost_of_bonus: jobs.opening_cost_of_bonus}  # fmt: skip
    for case in (*policies(), *bases(), *experience()):
        name = f"opening_{case.sheet}"
        office = a_year_on(case.office).having(**{name: case.office.sheets[case.sheet]})
        yield replace(case, job=at_opening[case.job], office=office, sheet=name)


def products():
    name, declared = "products", ENDOWMENT.set("products", declared_bonus="2%").set("experience", bonus_rate="2%")
    on_basis = TWO_CLASSES.set(name, surrender_basis="c").set("policies", premium=1300)
    yield from says("on the products sheet", reserves, ENDOWMENT, name, class_="Z")
    for office, changes in _class_terms(name):
        yield from moves(reserves, office, name, **changes)
    yield from moves(projection, ENDOWMENT.set("experience", paid_up="5%"), name, paid_up_value="proportionate")
    yield from label("the caption on the forms", jobs.prepare, ENDOWMENT, name, description="Savings plans")
    yield from moves(reserves, NON_PROFIT, name, type="pure endowment")
    yield from moves(reserves, BONUS_RESERVE.set("policies", bonus=""), name, with_profits="no")
    yield from moves(reserves, TWO_CLASSES, name, basis="c")
    yield from moves(jobs.cost_of_bonus, declared, name, declared_bonus="3%", bonus_kind="simple")
    yield from moves(jobs.opening_cost_of_bonus, a_year_on(ENDOWMENT), name, opening_declared_bonus="2%")
    yield from moves(projection, TWO_CLASSES, name, experience="f", surrender_basis="c", surrender_after=6)
    yield from moves(projection, on_basis, name, surrender_bonus_interest="8%", surrender_zillmer="50%")
    yield from moves(
        projection, ENDOWMENT.set(name, accrued_premiums="80%"), name, accrued_premiums="90%", accrual_rate="3%"
    )
    yield from moves(jobs.limits, INVESTED.set("funds", tax_rate="20%"), name, category="pensions", miscellaneous="yes")
    yield from moves(jobs.prepare, BOOKS, name, territory="overseas")
    movable = TWO_FUNDS.having(analysis=None)
    movable = movable.set(name, with_profits="no").set("policies", bonus="").set("opening_policies", bonus="")
    yield from moves(jobs.prepare, movable, name, fund="Other")


def linked():
    name = "linked_terms"
    yield from says("on the products sheet", reserves, LINKED, name, class_="Z")
    yield from moves(
        reserves, LINKED, name, allocation="95%", bid_offer_spread="5%", policy_fee=24, management_charge="2%",
        mortality_charge="AM92", capital_years=6, capital_charge="4%",
    )  # fmt: skip
    yield from moves(reserves, LINKED.set("bases", renewal_per_policy=0), name, funding_rate="2%")
    yield from moves(projection, LINKED, name, capital_penalty="50%", unit_penalty="5%")
    yield from moves(jobs.prepare, LINKED, name, investment_risk="yes", charges_capped="yes")
    yield from moves(reserves, UNITISED, name, unit_price=2.5, guaranteed_growth="5%")
    yield from says("the price has risen by", reserves, UNITISED, name, opening_unit_price=1.5)
    yield from moves(projection, UNITISED, name, mvr_limit="5%", mvr_free_year=6, mvr_free_every=1)
    yield from moves(reserves, LINKED, "units", price=2.5)
    yield from says("has no price", reserves, LINKED, "units", linked_fund="Z")
    yield from says("is also in row", reserves, LINKED, "units", kind="capital")
    yield from moves(jobs.opening_reserves, a_year_on(LINKED), "units", opening_price=1.5)
    yield from moves(
        jobs.prepare, a_year_on(LINKED), "units", in_issue=1300, held=900, opening_in_issue=1200, opening_held=950
    )


def treaties():
    name = "treaties"
    surplus = TREATY.set(name, kind="surplus", retention=4000)
    risk = TREATY.set(name, terms="risk premiums", risk_rates="AM92").set("policies", smoker="yes")
    yield from label("the treaty's name", jobs.prepare, TREATY, name, treaty="First quota", reinsurer="Specimen Re")
    yield from says("on the products sheet", reserves, TREATY, name, class_="Z")
    yield from moves(reserves, TREATY, name, share="50%", written_from="2024-01-01", written_to="2020-01-01")
    yield from says("has no retention", reserves, surplus, name, kind="quota share")
    yield from says("is used only if", reserves, risk, name, terms="original terms")
    yield from moves(reserves, surplus, name, retention=6000)
    yield from moves(projection, TREATY, name, commission="20%")
    yield from moves(projection, risk, name, risk_rates="AM80", female_risk_rates="AF92", smoker_risk_rates="AM80")
    yield from moves(projection, risk.set(name, smoker_risk_rates="AM80"), name, female_smoker_risk_rates="AF80")


def indexation():
    stock = INVESTED.set("assets", kind="index-linked stock").set("office", price_inflation="2%")
    yield from moves(jobs.resilience, stock, "office", price_inflation="3%")
    earlier = a_year_on(stock).having(opening_assets=stock.sheets["assets"])
    yield from moves(jobs.opening_resilience, earlier, "office", opening_price_inflation="3%")
    yield from moves(jobs.unexplained_changes, a_year_on(INDEXED), "office", price_rise="9%")


def tables():
    falls = "scale,age,year,rate\nown,66,2027,2%\nown,60,2027,1%\nown,66,2020,1%\nown,60,2020,3%"
    improving = ENDOWMENT.set("bases", improvement="own", improvement_from=2020).having(improvements=falls)
    yield from moves(reserves, improving, "improvements", rate="4%")
    yield from says("has no rate for age", reserves, improving, "improvements", scale="other", age=65, year=2028)
    scaled = MONTHLY.set("experience", withdrawals="s").having(scales="scale,year,rate\ns,6,2%\ns,1,5%\nt,1,1%")
    yield from moves(projection, scaled, "scales", scale="t", year=7, month=7, rate="3%", monthly="yes")
    rates = [{"table": "own", "age": age, "q": age / 2000} for age in range(55, 100)]
    select = ENDOWMENT.set("policies", duration=0).set("bases", mortality="own select")
    select = select.having(mortality=[{"table": "own", "age": 60, "duration": 0, "q": 0.01}, *rates])
    living = [{"table": "own", "age": age, "lx": 1000 - 10 * (age - 64)} for age in range(64, 100)]
    yield from moves(reserves, select, "mortality", q=0.02)
    yield from says("own", reserves, select, "mortality", duration=1, table="other")
    yield from says("needs rates below age 61", reserves, select, "mortality", age=61)
    yield from moves(reserves, ENDOWMENT.set("bases", mortality="own").having(mortality=living), "mortality", lx=1005)


def mapping():
    name = "mapping"
    renamed = ENDOWMENT.set("policies", extra=3, other=5).having(mapping="sheet,yours,means\npolicies,extra,count")
    coded = TWO_CLASSES.set("policies", class_="A").having(mapping="column,yours,means\nclass,A,B")
    yield from moves(reserves, renamed, name, yours="other", means="not used")
    yield from moves(reserves, renamed.set(name, means="guaranteed_value"), name, scale=3000)
    yield from says('no column is headed "extra"', reserves, renamed, name, sheet="new_business")
    yield from moves(reserves, coded.set(name, sheet="policies"), name, column="policy_id")


def combinations():
    """Where two features meet, and a setting was once lost or might be."""
    improving = {"improvement": "1%", "improvement_from": 2000}
    for office in (ANNUITY, DEFERRED, ENDOWMENT, LINKED):
        plain = office.set("bases", **improving)
        for job in (reserves, jobs.reserves_on_another_table, projection):
            for each in (plain, plain.set("bases", vested_mortality="PMA92")):
                yield from moves(job, each, "bases", improvement="2%")
    for office in (NET_PREMIUM, ENDOWMENT, BONUS_RESERVE):
        bonus = office.set("experience", bonus_rate="2%")
        yield from moves(projection, bonus, "products", bonus_kind="simple")
        yield from moves(projection, bonus, "experience", bonus_kind="simple")
        yield from moves(jobs.cost_of_bonus, office, "products", declared_bonus="2%")
        yield from says(
            "bonus_kind", projection, bonus.set("products", bonus_kind="compound"), "experience", bonus_kind="simple"
        )
        yield from moves(reserves, office, "bases", claims_paid="immediately", interest="2%")
    yield from moves(reserves, BONUS_RESERVE, "products", bonus_kind="simple")
    yield from moves(reserves, BONUS_RESERVE, "bases", **EXPENSES)
    yield from says(
        "bonus_kind", reserves, BONUS_RESERVE.set("products", bonus_kind="compound"), "bases", bonus_kind="simple"
    )
    yield from says("no more bonus", projection, ENDOWMENT, "products", declared_bonus="2%")
    yield from says("makes no use of", reserves, NET_PREMIUM, "bases", bonus_rate="2%", **EXPENSES, **INITIAL)
    yield from says(
        "makes no use of", reserves, ENDOWMENT, "bases", bonus_rate="2%", zillmer="2%", net_premium_cap="90%"
    )
    yield from moves(reserves, LINKED, "bases", interest="2%", mortality="AM80", inflation="3%", **EXPENSES)
    yield from moves(projection, LINKED, "experience", mortality="AM80", withdrawals="9%", commission="2%", **EXPENSES)
    yield from says(
        IDLE, reserves, LINKED, "bases", claims_paid="immediately", instalments="woolhouse", negative_reserves="yes"
    )
    yield from says(IDLE, projection, LINKED, "products", surrender_after=6, accrued_premiums="80%")
    yield from says(IDLE, projection, NON_PROFIT, "experience", bonus_rate="2%", terminal_bonus="5%", unit_growth="4%")
    yield from says(IDLE, reserves, ENDOWMENT, "bases", vested_interest="2%", unit_growth="4%", inflation="3%")


GROUPS = (
    bases,
    experience,
    policies,
    new_business,
    last_years,
    products,
    linked,
    treaties,
    indexation,
    tables,
    mapping,
    combinations,
)
