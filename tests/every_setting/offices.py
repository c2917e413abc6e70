"""Tiny offices. The first row of each sheet is the one that the cases change."""

from every_setting.cases import Office

ENDOWMENT = Office(
    office=[{"name": "Test", "valuation_date": "2025-12-31", "steps": "yearly"}],
    products="class,type,with_profits,basis,experience\nA,endowment,yes,b,e",
    bases="basis,method,interest,mortality\nb,gross premium,3%,AM92",
    experience="experience,interest,mortality,withdrawals\ne,5%,AM92,5%",
    policies="policy_id,class,sex,sum_assured,bonus,premium,term,entry_age,duration\n1,A,F,10000,700,900,8,60,4",
)
NET_PREMIUM = ENDOWMENT.set("bases", method="net premium").set("policies", premium=1300)
BONUS_RESERVE = ENDOWMENT.set("bases", method="bonus reserve", bonus_rate="2%")
MONTHLY = ENDOWMENT.set("office", steps="monthly").set("policies", frequency=12)
NON_PROFIT = ENDOWMENT.set("products", with_profits="no").set("policies", bonus="")
DECREASING = NON_PROFIT.set("products", type="decreasing term").set("policies", premium=10)
DEFERRED = NON_PROFIT.set("products", type="deferred annuity").set("policies", sum_assured=1000)
ANNUITY = NON_PROFIT.set("products", type="annuity").set("policies", premium=0, term="", entry_age=85)
TWO_LIVES = (
    ANNUITY.set("bases", female_mortality="AF92")
    .set("experience", female_mortality="AF92")
    .set("policies", lives="last survivor", second_sex="M", second_entry_age=80)
)
DATED = ENDOWMENT.set("policies", entry_age="", duration="", birth_date="1961-03-01", start_date="2021-12-31")
TWO_CLASSES = ENDOWMENT.having(
    products="class,type,with_profits,basis,experience\nA,endowment,yes,b,e\nB,endowment,yes,c,f",
    bases="basis,method,interest,mortality\nb,gross premium,3%,AM92\nc,net premium,2%,AM92",
    experience="experience,interest,mortality,withdrawals\ne,5%,AM92,5%\nf,6%,AM92,5%",
)
LINKED = (
    NON_PROFIT.set("products", type="unit linked")
    .set("bases", renewal_per_policy=400)
    .set("policies", units=1000, capital_units=500, linked_fund="M")
    .having(
        linked_terms="class,management_charge,capital_years,capital_charge,capital_penalty\nA,1%,1,3%,30%",
        units="""linked_fund,kind,price,in_issue,opening_price,opening_in_issue
        M,accumulation,2,1100,1.9,1050
        M,capital,1,600,0.9,600
        N,accumulation,3,100,2.9,100
        N,capital,1.5,100,1.4,100""",
    )
)
UNITISED = (
    LINKED.set("products", type="unitised with profits", with_profits="yes")
    .set("policies", capital_units="", linked_fund="", sum_assured=0, units=4000, asset_share=3000)
    .set("experience", asset_share_paid="100%")
    .having(linked_terms="class,unit_price,mvr_limit,mvr_free_year\nA,2,50%,5", units=None)
)
SMOKERS = ENDOWMENT.set("policies", smoker="yes")
INDEXED = (
    NON_PROFIT.set("office", price_rise="3%")
    .set("bases", price_inflation="3%")
    .set("experience", price_inflation="3%")
    .set("policies", indexation="benefit", premium_indexation="100%")
)
TREATY = NON_PROFIT.having(
    treaties="treaty,reinsurer,class,kind,share,commission\nT,R,A,quota share,40%,10%",
)
ASSETS = """asset,kind,market_value,income,nominal,coupon,redemption_date
Gilt,government stock,4000,,4100,4%,2028-06-30
Shares,equities,3000,150,,,
Shops,land,2000,120,,,"""
INVESTED = ENDOWMENT.having(funds="fund,shareholder_share\nLife,10%", assets=ASSETS).set("office", gilt_yield="4%")
LONG = INVESTED.set("policies", term=20, premium=250)


def a_year_on(office):
    """The office's policies become last year's, and are still in force."""
    closing = [
        row | {"duration": float(row["duration"]) + 1} if row.get("duration") else row
        for row in office.sheets["policies"]
        if "status" not in row
    ]
    later = office.set("office", valuation_date="2026-12-31")
    return later.having(opening_policies=office.sheets["policies"], policies=closing)


BOOKS = a_year_on(INVESTED).having(
    opening_assets=ASSETS,
    ledger="""account,amount,last_year
    investment income,430,400
    premiums,900,900
    expenses,50,40
    fund brought forward,7500,6240
    fund carried forward,8780,7500
    investment reserve,220,1500""",
    analysis="item,class,amount,last_year\nmaintenance expenses,,50,40\nregular premiums,A,900,900",
)
TWO_FUNDS = BOOKS.having(
    funds="fund,shareholder_share\nLife,10%\nOther,100%",
    **{name: [row | {"fund": "Life"} for row in BOOKS.sheets[name]]
       for name in ("products", "assets", "opening_assets", "ledger", "analysis")},
)  # fmt: skip
TWO_FUNDS = TWO_FUNDS.having(
    ledger=TWO_FUNDS.sheets["ledger"]
    + [
        {"fund": "Other", "account": f"fund {way} forward", "amount": 0, "last_year": 0}
        for way in ("brought", "carried")
    ]
)

ESTATE = (
    ENDOWMENT.set("office", steps="monthly")
    .set("bases", method="net premium")
    .set("policies", term=3, duration=1, premium=3500)
    .set("experience", bonus_rate="2%", maturity_bonus="5%", renewal_per_policy=20, inflation="3%")
    .set("estate", assets=9000, years=3, growth="5%")
    .having(reserving="experience,reserving\ne,e")
    .having(new_business="policy_id,class,sex,sum_assured,premium,term,entry_age,duration\nN,A,F,10000,3500,3,60,0")
)
ASSET_MODEL = (
    ESTATE.set("estate", assets="", growth=0)
    .having(new_business=None, assets=ASSETS + "\nBank,deposits,500,,,,")
    .having(
        investment="""kind,yield,growth,income_tax,tax_paid,gains_tax,cost,new_money,sale_order
        equities,4%,5%,20%,after the year end,30%,80%,40%,2
        gilts,5%,,20%,,,,30%,2
        property,6%,2%,20%,,30%,80%,20%,2
        cash,4%,,20%,,,,10%,1"""
    )
)
STOCHASTIC = ASSET_MODEL.set(
    "economy", scenarios=20, inflation_volatility="2%", yield_volatility="8%", equity_volatility="18%",
    property_volatility="10%", reversionary_response="25%", terminal_response="100%",
)  # fmt: skip

MUTUAL = Office(
    mutual=[{"name": "Test", "interest": "8%", "term": 5, "bonus_rate": "4%", "overheads": 20000}],
    tranches="""tranche,policies,premium,renewal_expense,initial_charge
    non-profit,400,600,6,200
    with profits,1000,600,6,""",
)

PUBLISHED = Office(
    schedule4="""year,class,type,interest,mortality,benefit_amount,benefit_value,premium_amount,premium_value,with_profits
    2023,A,endowment,3%,AM92,1100000,820000,42000,350000,yes
    2020,A,endowment,3%,AM92,1000000,730000,40000,340000,yes""",
    schedule5="year,class,unexpired_term,benefit_amount,premium_amount\n2020,A,6-15,700000,28000\n2020,A,16,300000,12000",
    independent_basis="interest,mortality\n5%,AM92",
)


def published_as(type_, **cells):
    rows = [row | {"type": type_, "with_profits": "no"} | cells for row in PUBLISHED.sheets["schedule4"]]
    return PUBLISHED.having(schedule4=rows)
