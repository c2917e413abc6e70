"""Cases for the sheets of the Estate, the mutual and the published returns."""

from every_setting import jobs
from every_setting.cases import label, moves, says, unused
from every_setting.jobs import estate, mix, revalue
from every_setting.offices import ASSET_MODEL, ESTATE, MUTUAL, PUBLISHED, STOCHASTIC, published_as


def the_estate():
    name, expected = "estate", ESTATE.sheets["experience"][0]
    two = ESTATE.having(
        experience=[
            expected,
            *(expected | {"experience": each, "interest": rate} for each, rate in (("f", "4%"), ("g", "3%"))),
        ]
    )
    reserved = two.having(reserving="experience,reserving\ne,f")
    yield from says("on the funds sheet", jobs.position, ESTATE, name, fund="Other")
    yield from moves(jobs.position, ESTATE, name, assets=9500)
    yield from moves(
        jobs.model_office, two, name, earned="f", growth="8%", size_growth="4%", expense_growth="9%", years=4
    )
    row = ESTATE.sheets["policies"][0]
    yield from moves(
        estate, ESTATE.having(policies=[row, row | {"policy_id": "2", "entry_age": 64}]), name, model_points=20
    )
    yield from moves(estate, ESTATE, name, target_return="9%", extra_assets=3000)
    yield from moves(
        jobs.remedies, reserved, name, interest_rise="2%", bonus_cut="1%", terminal_bonus_cut="50%", premium_rise="9%",
        growth_cut="1%",
    )  # fmt: skip
    yield from moves(jobs.asset_model, ASSET_MODEL, name, asset_values="book", tax_month=3, indexation="no")
    yield from moves(jobs.solvency, STOCHASTIC, name, gilt_term=5)
    yield from moves(jobs.position, reserved, "reserving", reserving="g")
    yield from says("no reserving basis", jobs.position, reserved, "reserving", experience="g")

    name, closed = "closed_form", ESTATE.set("estate", growth=0).having(new_business=None)
    stated = closed.having(closed_form="case,estate,net_interest,growth,alpha\none,1000,6%,8%,-100")
    repaid = stated.set(name, alpha="", strain=500, return_on_strain="2%", term=10)
    yield from label("it names the row of results", estate, stated, name, case="Slow growth")
    yield from moves(estate, stated, name, estate=1500, net_interest="5%", growth="9%", alpha=-150)
    yield from moves(estate, repaid, name, strain=600, return_on_strain="3%", term=12)


def asset_model():
    name = "investment"
    yield from says("is also in row", jobs.asset_model, ASSET_MODEL, name, kind="property")
    yield from says("100%", jobs.asset_model, ASSET_MODEL, name, new_money="50%")
    yield from moves(
        jobs.asset_model, ASSET_MODEL, name, yield_="3%", growth="7%", income_tax="30%", tax_paid="at once",
        gains_tax="10%", cost="60%", sale_order=3, fall="25%",
    )  # fmt: skip
    yield from moves(
        jobs.solvency, STOCHASTIC, "economy", scenarios=30, seed=2, inflation_volatility="3%",
        inflation_persistence=0.2,
        yield_volatility="12%", yield_persistence=0.5, yield_to_inflation=0.8, equity_volatility="25%",
        equity_yield_correlation=0.2, property_volatility="15%", property_equity_correlation=0.1,
        reversionary_response="50%", terminal_response="200%", smoothing=2,
    )  # fmt: skip
    rates = {"inflation": "3%", "cash_yield": "4%", "gilt_yield": "5%", "equity_growth": "5%", "property_growth": "2%"}
    given = ASSET_MODEL.having(scenarios=[{"scenario": "s", "year": year} | rates for year in (1, 2, 3)])
    yield from moves(jobs.solvency, given, "scenarios", **dict.fromkeys(rates, "9%"))
    yield from says("of the years 1 to 3", jobs.solvency, given, "scenarios", scenario="t", year=2)


def mutual():
    name = "mutual"
    yield from label("it heads the report", mix, MUTUAL, name, name="Provident")
    yield from label("amounts are not converted", mix, MUTUAL, name, currency="€")
    yield from moves(
        mix, MUTUAL, name, interest="9%", term=6, bonus_rate="3%", overheads=25000, yearly_overheads=1000,
        variation="30%", non_profit_change="10%", with_profits_change="10%", expenses_change="10%",
    )  # fmt: skip
    yield from moves(mix, MUTUAL.set(name, yearly_overheads=1000), name, overhead_inflation="5%")
    name = "tranches"
    yield from says("no row", mix, MUTUAL, name, tranche="with profits")
    yield from moves(
        mix, MUTUAL, name, policies=500, initial_commission="10%", renewal_commission="2%", initial_expense=20,
        renewal_expense=9, investment_expense="0.2%", inflation="5%", initial_charge=250, premium_charge="2%",
        renewal_charge=15, fund_charge="0.5%", margin=123,
    )  # fmt: skip
    yield from moves(mix, MUTUAL.set(name, premium_charge="2%"), name, premium=700)
    yield from moves(mix, MUTUAL.set(name, mortality="AM92", entry_age=40), name, mortality="AM80", entry_age=60)


def _women(office):
    return office.having(schedule4=[row | {"female_share": "50%"} for row in office.sheets["schedule4"]])


PENSIONS = published_as("deferred annuity").having(
    schedule5="year,class,unexpired_term,benefit_amount,premium_amount\n2020,A,10,100000,40000"
)
PENSIONS = PENSIONS.having(
    schedule4=[row | {"benefit_amount": float(row["benefit_amount"]) / 10} for row in PENSIONS.sheets["schedule4"]]
)
ANNUITIES = published_as("annuity", premium_amount=0, premium_value=0, benefit_amount=70000).having(
    schedule5="year,class,age,benefit_amount\n2020,A,70,70000"
)
WHOLE_LIFE = published_as("whole life").having(
    schedule5="year,class,age,benefit_amount,premium_amount\n2020,A,60,1000000,40000"
)
VALUED = "year,class,interest,mortality,benefit_value,premium_value\n2020,A,4%,AM92,660000,320000"


def _basis(name, office=PUBLISHED, pensions=PENSIONS):
    office, pensions = _women(office), _women(pensions)
    improving = office.set(name, improvement="1%", improvement_from=2000)
    yield from moves(
        revalue, office, name, interest="3.5%", mortality="AM80", female_mortality="AF92", claims_paid="immediately"
    )
    yield from moves(revalue, improving, name, improvement="2%", female_improvement="3%", improvement_from=2010)
    yield from moves(revalue, office.set(name, claims_paid="immediately"), name, fractional_ages="balducci")
    yield from moves(revalue, pensions, name, vested_interest="2%", vested_mortality="PMA92")
    yield from moves(revalue, pensions.set(name, vested_mortality="PMA92"), name, female_vested_mortality="PFA92")


def schedules():
    name, reader = "schedule4", "It has no part in the independent value"
    yield from _basis(name)
    yield from moves(
        revalue, PUBLISHED, name, year=2024, class_="B", benefit_amount=1150000, benefit_value=830000,
        premium_amount=43000, premium_value=360000, net_liability=480000, future_bonus_value=9000, expense_value=9000,
        negative_values_eliminated=9000, maturity_age=65,
    )  # fmt: skip
    yield from says("its own class", revalue, PUBLISHED, name, type="term")
    net = published_as("endowment", premium_value="", net_premium_amount=36000, net_premium_value=300000)
    yield from moves(revalue, net, name, net_premium_amount=37000, net_premium_value=310000)
    yield from moves(revalue, PUBLISHED.set("independent_basis", bonus_rate="2%"), name, with_profits="no")
    yield from moves(revalue, PUBLISHED.having(schedule4=PUBLISHED.sheets[name][::-1]), name, lives="joint life")
    yield from moves(revalue, PUBLISHED.set("independent_basis", female_mortality="AF92"), name, female_share="50%")
    yield from unused(
        reader, revalue, PUBLISHED, name, description="Savings", method="net premium", count=9, reinsured_reserve=9
    )

    name, aged = "schedule5", PUBLISHED.set("schedule5", unexpired_term=10)
    yield from moves(
        revalue, PUBLISHED, name, year=2023, unexpired_term="6-10", benefit_amount=690000, premium_amount=27000
    )
    yield from says("no row in Schedule 4", revalue, PUBLISHED, name, class_="B")
    yield from moves(revalue, PUBLISHED.set(name, unexpired_term="", maturity_year=2030), name, maturity_year=2031)
    yield from moves(revalue, WHOLE_LIFE, name, age=62)
    yield from moves(revalue, PENSIONS, name, cash_option=3_000_000)
    yield from moves(revalue, aged, name, average_age=40, premium_years=5)
    yield from moves(revalue, published_as("endowment", lives="joint life"), name, second_age=70)
    yield from unused(reader, revalue, PUBLISHED, name, description="Savings", type="endowment", count=9, unit_value=9)

    name = "schedule5_values"
    valued = PUBLISHED.having(schedule5=None, schedule5_values=VALUED).set("independent_basis", interest="4%")
    pensions = PENSIONS.having(schedule5=None, schedule5_values=VALUED).set("independent_basis", interest="4%")
    for case in _basis("independent_basis", valued, pensions):
        if case.column == "fractional_ages":
            yield from says("whatever its fractional ages", revalue, valued, name, fractional_ages=case.value)
            continue
        # Values serve only for the basis that they were struck on.
        matched = case.office.set(name, **case.office.sheets["independent_basis"][0])
        yield from says("is not given valued on", revalue, matched, name, **{case.column: case.value})
    yield from moves(revalue, valued, name, year=2023, benefit_value=670000, premium_value=330000)
    yield from says("in no Schedule 5", revalue, valued, name, class_="B")


def independent_opinion():
    name = "independent_basis"
    yield from _basis(name)
    yield from moves(revalue, PUBLISHED, name, renewal_of_premium="5%", claim_of_benefit="1%", bonus_rate="2%")
    yield from says("is in the schedules", revalue, PUBLISHED, name, class_="B")

    name, noted = "class_notes", PUBLISHED.set("class_notes", class_="A")
    yield from says("is in the schedules", revalue, noted, name, class_="B")
    yield from moves(
        revalue, noted, name, frequency=12, implied_ages="yes", spread="even", original_terms="15, 25", launched=2015,
        updater="reserve to premium ratio",
    )  # fmt: skip
    annuities = ANNUITIES.set(name, class_="A")
    yield from moves(revalue, annuities, name, annuity_timing="arrears", guarantee=10, escalation="3%")
    yield from moves(revalue, annuities.set(name, guarantee=10), name, annuity_start_age=68)
    survivors = annuities.having(schedule4=[row | {"lives": "last survivor"} for row in ANNUITIES.sheets["schedule4"]])
    yield from moves(revalue, survivors, name, reversion="50%")
    loans = published_as("decreasing term", benefit_value=20000).set(name, class_="A")
    yield from moves(revalue, loans, name, loan_rate="8%")
    yield from moves(revalue, WHOLE_LIFE.set(name, class_="A"), name, premiums_cease_at=75)
    renamed = PUBLISHED.set("schedule4", class_="B").having(class_map="class,treat_as\nB,A")
    yield from moves(revalue, renamed, "class_map", treat_as="C")
    yield from says("is in the schedules", revalue, renamed, "class_map", class_="C")

    whole = PUBLISHED.having(
        published_assets="""year,kind,term,market_value,income
        2023,fixed interest,7,400000,16000
        2023,equities,,200000,6000""",
        published_accounts="""year,required_margin,fund,premium_income,investment_income,acquisition_expenses,maintenance_expenses,new_premiums
        2023,20000,550000,42000,22000,3000,2000,5000
        2022,19000,500000,41000,21000,3000,2000,5000""",
        published_units="year,fund,units_allocated,units_held,unit_price\n2023,M,1000,1100,2",
        opinion=[{"shareholders_share": "10%", "new_business_margin": "15%", "new_business_years": 5}],
    )
    name = "published_assets"
    yield from moves(revalue, whole, name, year=2020, term=12, market_value=410000, income=17000, redemption=420000)
    yield from moves(revalue, whole.set(name, term=""), name, kind="cash")
    yield from moves(
        revalue, whole, "published_accounts", other_liabilities=9000, required_margin=25000,
        shareholders_funds=9000, fund=560000, premium_income=45000, investment_income=25000, acquisition_expenses=3500,
        maintenance_expenses=2500, new_premiums=6000,
    )  # fmt: skip
    yield from says("the latest year", revalue, whole, "published_accounts", year=2020)
    yield from says(
        "In 2020 the fund", revalue, whole.set("published_units", units_held=900), "published_units", year=2020
    )
    yield from moves(revalue, whole, "published_units", units_allocated=1050, units_held=900, unit_price=3)
    yield from label("it names the row of results", revalue, whole, "published_units", fund="Managed")
    yield from label("it heads the report", revalue, whole, "opinion", name="Provident")
    yield from label("amounts are not converted", revalue, whole, "opinion", currency="€")
    yield from moves(
        revalue, whole, "opinion", asset_interest="6%", income_growth="1%", shareholders_share="20%",
        new_business_margin="20%", new_business_years=3,
    )  # fmt: skip


GROUPS = (the_estate, asset_model, mutual, schedules, independent_opinion)
