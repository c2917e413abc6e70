"""A small office through `returns.solvency`, against sums worked here on rates straight from pymort."""

from functools import cache

import numpy as np
import pytest
from every_setting.cases import Office
from helpers import by_hand, published_rates
from pytest import approx

import returns

AM92 = 2360
YEARS = np.arange(1, 151)
SPOTS = 0.02 + 0.015 * (1 - np.exp(-YEARS / 10))
LAPSES, EXPENSE, INFLATION, CHARGE = 0.06, 50.0, 0.02, 0.01
TERMS = {
    "t": (900, 50, 15, 1900),
    "e": (300, 48, 12, 2000),
    "a": (200, 70, 51, 0),
    "l": (400, 53, 12, 0),
    "u": (100, 50, 15, 400),
}
"""Each policy's count, age, years to run and premium."""
NON_LINKED = "teau"
BARE = Office(
    office=[{"name": "Small", "valuation_date": "2025-12-31", "steps": "yearly", "currency": "EUR"}],
    funds="fund,shareholder_share\nLife,100%",
    products="class,type\nT,term\nE,endowment\nA,annuity\nL,unit linked",
    linked_terms=f"class,allocation,management_charge\nL,100%,{CHARGE}",
    units="linked_fund,kind,price,in_issue\nGrowth,accumulation,2,4000000",
    bases="basis,method,interest,mortality,unit_growth\nb,gross premium,3%,AM92,3%",
    experience=f"""experience,interest,mortality,withdrawals,renewal_per_policy,inflation,unit_growth
        e,7%,AM92,{LAPSES},{EXPENSE},{INFLATION},9%""",
    policies="""policy_id,class,count,sum_assured,premium,term,entry_age,duration,units
        t,T,900,200000,1900,20,45,5,
        e,E,300,50000,2000,20,40,8,
        a,A,200,8000,0,,65,5,
        l,L,400,0,0,15,50,3,10000
        u,T,100,200000,400,20,45,5,""",
    curve=[{"maturity": year, "rate": rate} for year, rate in zip(YEARS, SPOTS, strict=True)],
    solvency=[{"regime": "eu"}],
)
WHOLE = BARE.having(
    assets="""asset,kind,fund,linked_fund,market_value,nominal,coupon,redemption_date,solvency_class,rating,issuer,currency
        Bund,government stock,Life,,22000000,28000000,0,2036-01-01,exempt government,AAA,Germany,
        Bond,other fixed interest,Life,,5000000,6500000,0,2033-12-31,,BBB,Maker,
        Shares,equities,Life,,3000000,,,,equity type 1,,diversified,
        Abroad,equities,Life,,1000000,,,,equity type 2,,diversified,USD
        Shop,land,Life,,2000000,,,,,,Shop,
        Bank,deposits,Shareholders,,6000000,,,,cash at bank,A,Bank,
        Units,equities,Life,Growth,8000000,,,,equity type 1,,diversified,""",
    ledger="""fund,account,amount,last_year
        Life,premiums,2500000,1500000
        Life,fund carried forward,40000000,
        Life,creditors,1000000,
        Shareholders,share capital,5000000,""",
).set("solvency", symmetric_adjustment="2%", linked_expenses=21000)


@cache
def run(office):
    return returns.solvency(office.frames())


def prices(spots):
    return np.append(1.0, (1 + spots) ** -YEARS)


def endowment_reserve(age, years):
    death, survival, annuity = by_hand(AM92, 0.03, age, years)
    return max(50_000 * (death + survival) - 2000 * annuity, 0.0)


def flows(name, times=1.0, addition=0.0, lapses=LAPSES, dearer=1.0, inflation=INFLATION, spots=SPOTS, units=1.0):
    """Lines by year for all the policies of a row: premiums, expenses and annuities first, and claims at the end."""
    count, age, years, premium = TERMS[name]
    table, v, fund, rows = published_rates(AM92), prices(spots), 20_000 * units, []
    for t in range(years):
        q = 1.0 if age + t == 120 else min(table[age + t] * times + addition * (t == 0), 1.0)
        fund *= v[t] / v[t + 1] * (1 - CHARGE)
        on_death = {"e": 50_000, "a": 0, "l": fund}.get(name, 200_000)
        on_leaving = endowment_reserve(age + t + 1, years - t - 1) if name == "e" else fund * (name == "l")
        leaving = count * (1 - q) * lapses * (name != "a")
        staying = count * (1 - q) - leaving
        rows.append(
            {
                "number": count,
                "premiums": count * premium,
                "expenses": count * EXPENSE * dearer * (1 + inflation) ** t,
                "annuities": count * 8000 * (name == "a"),
                "deaths": count * q * on_death,
                "surrenders": leaving * on_leaving,
                "maturities": staying * on_leaving * (t == years - 1),
                "cover": count * on_death,
            }
        )
        count = staying
    return {line: np.array([row[line] for row in rows], float) for line in rows[0]}


def to_come(line, late=0, spots=SPOTS):
    v = prices(spots)
    return np.array([line[t:] @ v[t + late : len(line) + late] / v[t] for t in range(len(line))])


def provisions(name, **changes):
    each, spots = flows(name, **changes), changes.get("spots", SPOTS)
    early = each["expenses"] + each["annuities"] - each["premiums"]
    return to_come(early, 0, spots) + to_come(each["deaths"] + each["surrenders"] + each["maturities"], 1, spots)


def rises(**changes):
    return np.array([provisions(name, **changes)[0] - provisions(name)[0] for name in TERMS])


@cache
def mass_lapse():
    """The endowment is surrendered for its reserve, or that buys a paid-up policy on the same basis."""
    table, v, reserve = published_rates(AM92), prices(SPOTS), endowment_reserve(48, 12)
    paid_up_sum, number, paid_up = reserve / sum(by_hand(AM92, 0.03, 48, 12)[:2]), 300.0, 0.0
    for t in range(12):
        q, value = table[48 + t], paid_up_sum * sum(by_hand(AM92, 0.03, 49 + t, 11 - t)[:2])
        paid_up += number * EXPENSE * (1 + INFLATION) ** t * v[t]
        paid_up += number * (q * paid_up_sum + (1 - q) * (1 if t == 11 else LAPSES) * value) * v[t + 1]
        number *= (1 - q) * (1 - LAPSES)
    leaving = {"t": 0.0, "u": 0.0, "e": max(300 * reserve, paid_up), "l": 400 * 20_000}
    return np.array([0.4 * max(leaving[name] - provisions(name)[0], 0) if name in leaving else 0 for name in TERMS])


@cache
def life_losses():
    return {
        "mortality": rises(times=1.15).clip(0),
        "longevity": rises(times=0.8).clip(0),
        "expense": rises(dearer=1.1, inflation=INFLATION + 0.01),
        "lapse up": rises(lapses=0.09).clip(0),
        "lapse down": rises(lapses=0.03).clip(0),
        "mass lapse": mass_lapse(),
        "catastrophe": rises(addition=0.0015).clip(0),
    }


def correlated(charges, matrix):
    return float(np.sqrt(np.array(charges) @ np.array(matrix) @ np.array(charges)))


def life_module(losses):
    lapse = max(losses[name] for name in ("lapse up", "lapse down", "mass lapse"))
    matrix = [
        [1, -0.25, 0.25, 0, 0.25],
        [-0.25, 1, 0.25, 0.25, 0],
        [0.25, 0.25, 1, 0.5, 0.25],
        [0, 0.25, 0.5, 1, 0.25],
        [0.25, 0, 0.25, 0.25, 1],
    ]
    return correlated(
        [losses["mortality"], losses["longevity"], losses["expense"], lapse, losses["catastrophe"]], matrix
    )


def charges(result, module):
    table = result["scr"]
    return table[table["module"] == module].set_index("part")["gross"].to_dict()


def test_the_best_estimate_of_each_policy():
    assert list(run(BARE)["policies"]["best_estimate"]) == approx([provisions(name)[0] for name in TERMS], rel=1e-9)


def test_every_life_charge():
    losses = {name: each.sum() for name, each in life_losses().items()}
    assert all(losses.values())
    found = charges(run(BARE), "life")
    assert {name: found[name] for name in losses} == approx(losses, rel=1e-9)
    assert found["total"] == approx(life_module(losses), rel=1e-9)


def test_with_no_assets_what_is_left_out_is_named():
    result = run(BARE)
    assert set(result["scr"]["module"]) == {"life"} and "Solvency ratio" not in result.headlines
    assert "market risk" in result.warnings[0] and result.passed


def shocked(sign):
    up = [70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26, 20]
    down = [75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29, 20]
    size = np.interp(YEARS, [*range(1, 21), 90], up if sign > 0 else down) / 100
    return SPOTS + np.maximum(0.01, size * SPOTS) if sign > 0 else SPOTS * (1 - size)


def fall_in_stock(spots):
    """Both have no coupons. The days come to 10.0014 years and to 8."""
    fall = 0.0
    for value, nominal, years in ((22e6, 28e6, 3653 / 365.25), (5e6, 6.5e6, 8.0)):
        before, after = (np.exp(-np.interp(years, range(151), np.log(prices(each))) / years) for each in (SPOTS, spots))
        spread = (nominal / value) ** (1 / years) - before
        fall += value - nominal / (after + spread) ** years
    return fall


@cache
def market_charges():
    duration = 8 / (6.5 / 5) ** (1 / 8)
    return {
        "interest up": max(fall_in_stock(shocked(1)) + rises(spots=shocked(1)).sum(), 0),
        "interest down": max(fall_in_stock(shocked(-1)) + rises(spots=shocked(-1)).sum(), 0),
        "equity type 1": 0.41 * 11e6 + rises(units=0.59).sum(),
        "equity type 2": 0.51 * 1e6,
        "property": 0.25 * 2e6,
        "spread": 5e6 * (0.125 + 0.015 * (duration - 5)),
        # Of the 33 million that are neither linked nor cash, only the bond is above its threshold.
        "concentration": 0.27 * (5e6 - 0.015 * 33e6),
        "currency": 0.25 * 1e6,
    }


def market_module():
    each = market_charges()
    a = 0.0 if each["interest up"] > each["interest down"] else 0.5
    equity = correlated([each["equity type 1"], each["equity type 2"]], [[1, 0.75], [0.75, 1]])
    matrix = [
        [1, a, a, a, 0.25, 0],
        [a, 1, 0.75, 0.75, 0.25, 0],
        [a, 0.75, 1, 0.5, 0.25, 0],
        [a, 0.75, 0.5, 1, 0.25, 0],
        [0.25, 0.25, 0.25, 0.25, 1, 0],
        [0, 0, 0, 0, 0, 1],
    ]
    interest = max(each["interest up"], each["interest down"])
    return correlated(
        [interest, equity, each["property"], each["spread"], each["currency"], each["concentration"]], matrix
    )


def test_every_market_charge():
    found = charges(run(WHOLE), "market")
    assert {name: found[name] for name in market_charges()} == approx(market_charges(), rel=1e-7)
    assert found["total"] == approx(market_module(), rel=1e-7)


def padded(line):
    return np.pad(line, (0, 51 - len(line)))


def drivers(name):
    each = flows(name)
    in_force = to_come(each["number"])
    found = {
        "mortality": to_come(each["deaths"]),
        "longevity": to_come(each["annuities"] + each["maturities"]),
        "expense": to_come(each["expenses"]),
        "catastrophe": each["cover"],
    }
    lines = {risk: found.get(risk, in_force) for risk in life_losses()}
    return {risk: padded(line / line[0] if line[0] else in_force / in_force[0]) for risk, line in lines.items()}


def future_scr():
    by_policy = [drivers(name) for name in TERMS]
    losses = {
        risk: sum(loss * own[risk] for loss, own in zip(each, by_policy, strict=True))
        for risk, each in life_losses().items()
    }
    life = np.array([life_module({risk: line[t] for risk, line in losses.items()}) for t in range(51)])
    on_premiums = 0.04 * sum(padded(flows(name)["premiums"]) for name in NON_LINKED)
    on_premiums[0] = 0.04 * 2.5e6 + 0.04 * (2.5e6 - 1.2 * 1.5e6)
    on_provisions = 0.0045 * sum(padded(provisions(name)) for name in NON_LINKED)
    linked = padded(np.append(21_000, flows("l")["expenses"][1:]))
    return life + np.minimum(0.3 * life, np.maximum(on_premiums, on_provisions)) + 0.25 * linked


@pytest.mark.parametrize(
    ("regime", "cost", "taper", "floor"), [("eu", 0.06, 1, 0), ("eu-2027", 0.0475, 0.96, 0.5), ("uk", 0.04, 0.9, 0.25)]
)
def test_the_risk_margin(regime, cost, taper, floor):
    weights = np.maximum(taper ** np.arange(51.0), floor) * prices(SPOTS)[1:52]
    office = WHOLE.set("solvency", regime=regime, **({"absolute_floor": 4e6} if regime == "uk" else {}))
    assert run(office).headlines["Risk margin"] == approx(cost * future_scr() @ weights, rel=1e-9)


def test_the_scr_the_mcr_and_own_funds():
    life = life_module({name: each.sum() for name, each in life_losses().items()})
    default = 3 * 6e6 * np.sqrt(0.0005 * 0.9995)
    basic = correlated([market_module(), default, life], [[1, 0.25, 0.25], [0.25, 1, 0.25], [0.25, 0.25, 1]])
    values = {name: provisions(name)[0] for name in TERMS}
    other = sum(values[name] for name in NON_LINKED)
    scr = basic + max(0.04 * 3.2e6, 0.0045 * other) + 0.25 * 21_000
    margin = 0.06 * future_scr() @ prices(SPOTS)[1:52]
    at_risk = 1000 * 200_000 - values["t"] - values["u"] + 300 * 50_000 - values["e"] + 8e6 - values["l"]
    linear = 0.021 * other + 0.007 * values["l"] + 0.0007 * at_risk
    result = run(WHOLE)
    assert result.headlines["Solvency capital requirement"] == approx(scr, rel=1e-7)
    assert result.headlines["Eligible own funds"] == approx(47e6 - 1e6 - sum(values.values()) - margin, rel=1e-9)
    assert result.headlines["Minimum capital requirement"] == 4e6
    cells = result["templates"].query("template.str.startswith('S.28') and row == 'R0300'", engine="python")
    assert (cells["value"] * cells["unit"]).item() == approx(linear, rel=1e-9)


def test_a_sensitivity_is_the_run_on_the_changed_input():
    dearer = run(WHOLE.set("experience", renewal_per_policy=1.1 * EXPENSE)).headlines
    found = run(WHOLE)["sensitivities"].set_index("change").loc["Expenses up 10%"]
    assert (found["own_funds"], found["scr"]) == approx(
        (dearer["Eligible own funds"], dearer["Solvency capital requirement"])
    )
