"""Each charge against a sum made here, with the figures of the rules typed out again."""

import datetime as dt
import math

import numpy as np
import pandas as pd
import pytest
from helpers import sheet
from scipy.optimize import brentq

from returns.engines.solvency.holdings import default_exposures, holdings
from returns.engines.solvency.market import market_falls, revalued
from returns.loaders.office.assets import REGISTER, load_assets
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.regimes import rules_of
from returns.model.solvency.curves import Curves, Shocked
from returns.model.solvency.market_rules import MarketRules
from returns.model.solvency.terms import FundTerms, Terms

DATE = dt.date(2025, 12, 31)
YEARS = np.arange(1, 151)
BASIC = 0.045 - 0.02 * np.exp(-YEARS / 8)
UP, DOWN = BASIC + 0.01 + 0.01 / YEARS, 0.6 * BASIC
FUNDS = {"A": FundTerms(), "B": FundTerms(), "Ring": FundTerms(ring_fenced=True)}
every_regime = pytest.mark.parametrize("regime", ["eu", "eu-2027", "uk"])


def curves(basic=BASIC, up=UP, down=DOWN):
    shocked = Shocked(basic, up, down)
    # The assets must take no notice of a volatility adjustment.
    return Curves("made up", "", shocked, Shocked(basic + 0.003, up + 0.005, down + 0.001))


def held(text, regime="uk", currency="GBP", **columns):
    typed = sheet(text) if isinstance(text, str) else pd.DataFrame(text, dtype=object).fillna("")
    usual = {"asset": [f"holding {n}" for n in range(len(typed))], "fund": "A", "market_value": 1000} | columns
    reader = Reader({"assets": typed.assign(**{name: each for name, each in usual.items() if name not in typed})})
    register = load_assets(reader.read(REGISTER), FUNDS, ["Managed"], DATE)
    reader.findings.raise_problems()
    return holdings(register, DATE, currency, 0.03, rules_of(MarketRules, "market", regime))


def falls(text, regime="uk", currency="GBP", adjustment=0.0, **columns):
    terms = Terms({}, FUNDS, currency, symmetric_adjustment=adjustment)
    own, _ = held(text, regime, currency, **columns)
    return market_falls(own, curves(), terms, rules_of(MarketRules, "market", regime))


def spot(rates, t):
    """Forward rates are level within each year."""
    whole = min(math.floor(t), 149)
    before, after = ((1 + rates[n - 1]) ** n if n else 1.0 for n in (whole, whole + 1))
    return (before * (after / before) ** (t - whole)) ** (1 / t) - 1


def payments(nominal, coupon, redeemed, inflation=0.0):
    t = (dt.date.fromisoformat(redeemed) - DATE).days / 365.25
    due = [(t, nominal)]
    while t > 0:
        due.append((t, nominal * coupon / 2))
        t -= 0.5
    return [(t, amount * (1 + inflation) ** t) for t, amount in due]


def value_on(rates, due, value, widening=0.0):
    def worth(rates, spread):
        return sum(amount / (1 + spot(rates, t) + spread) ** t for t, amount in due)

    return worth(rates, widening + brentq(lambda spread: worth(BASIC, spread) - value, -0.2, 0.5, xtol=1e-14))


def modified_duration(due, value):
    rate = brentq(lambda i: sum(amount / (1 + i) ** t for t, amount in due) - value, -0.2, 0.5, xtol=1e-14)
    return sum(t * amount / (1 + rate) ** (t + 1) for t, amount in due) / value


STOCKS = """
    kind,market_value,nominal,coupon,redemption_date,rating
    government stock,950,1000,4%,2040-03-07,
    other fixed interest,1100,1000,7%,2031-08-15,BBB
    other fixed interest,200,1000,0%,2060-01-01,A
    index-linked stock,1150,1000,1%,2045-11-22,AA
    government stock,1002,1000,2%,2026-06-07,
"""
DUE = [
    (payments(1000, 0.04, "2040-03-07"), 950),
    (payments(1000, 0.07, "2031-08-15"), 1100),
    (payments(1000, 0.0, "2060-01-01"), 200),
    (payments(1000, 0.01, "2045-11-22", 0.03), 1150),
    (payments(1000, 0.02, "2026-06-07"), 1002),
]


@every_regime
def test_each_stock_is_revalued_on_its_own_payments_at_its_own_spread(regime):
    found = falls(STOCKS, regime)
    for risk, rates in (("interest up", UP), ("interest down", DOWN)):
        assert list(found[risk]) == pytest.approx([value - value_on(rates, due, value) for due, value in DUE])


def test_modified_durations():
    assert list(held(STOCKS)[0]["duration"]) == pytest.approx([modified_duration(*each) for each in DUE], rel=1e-6)


def test_undated_stock_is_a_perpetuity():
    own, _ = held("kind,market_value,nominal,coupon\ngovernment stock,800,1000,4%")
    level = curves(*(np.full(150, rate) for rate in (0.04, 0.05, 0.03)))
    found = market_falls(own, level, Terms({}, FUNDS), rules_of(MarketRules, "market", "uk"))
    rate = 1.025**2 - 1
    assert 800 - found["interest up"].item() == pytest.approx(20 / ((1.01 + rate) ** 0.5 - 1), rel=1e-4)
    assert own["duration"].item() == pytest.approx(800 / 20 / 2 / 1.025, rel=1e-6)


def test_a_loan_moves_as_one_payment_of_its_duration():
    found = falls("kind,duration,solvency_class\nloans,6,\ndeposits,0.5,\nloans,3,policy loan\ndeposits,,")
    times = [duration * (1 + spot(BASIC, duration)) for duration in (6, 0.5, 3)]
    expected = [1000 - 1000 * ((1 + spot(BASIC, t)) / (1 + spot(UP, t))) ** t for t in times]
    assert list(found["interest up"]) == pytest.approx([*expected, 0])


def test_stock_at_or_past_redemption_hardly_moves():
    text = "kind,nominal,coupon,redemption_date\nbonds,950,0%,2026-01-02\nbonds,1000,5%,2025-06-30"
    found = falls(text, fund="Shareholders", linked_fund="", market_value=0)
    assert not found.to_numpy().any()
    found = falls(text, fund="Shareholders")
    assert list(found["interest up"]) == pytest.approx([1000 * 0.02 * 2 / 365, 0], abs=0.005)
    assert list(found["spread"]) == pytest.approx([30, 30])


def test_a_holding_of_unknown_duration_loses_but_never_gains():
    found = falls("kind,rating\nloans,A\nbonds,A", fund="Shareholders")
    assert (found["interest up"] > 150).all() and not found["interest down"].any()
    assert list(found["spread"]) == pytest.approx([155, 155])


@every_regime
def test_equities_and_property(regime):
    expected = {
        "equity type 1": ("equity type 1", 0.39 - 0.04),
        "equity type 2": ("equity type 2", 0.49 - 0.04),
        "unlisted equity": ("equity type 2", 0.49 - 0.04),
        "collective fund": ("equity type 2", 0.49 - 0.04),
        "other asset": ("equity type 2", 0.49 - 0.04),
        "long-term equity": ("equity type 1", 0.22),
        "strategic type 1": ("equity type 1", 0.22),
        "strategic": ("equity type 2", 0.22),
        "infrastructure project": ("infrastructure projects", 0.30 - 0.77 * 0.04),
        "infrastructure company": ("infrastructure companies", 0.36 - 0.92 * 0.04),
        "property": ("property", 0.25),
        "own use": ("property", 0.25),
    }
    rows = [{"kind": "other", "solvency_class": name} for name in expected]
    found = falls(rows, regime, adjustment=-0.04, issuer="diversified", inadmissible=400)
    for (_, row), (risk, share) in zip(found.iterrows(), expected.values(), strict=True):
        assert row[row != 0].to_dict() == pytest.approx({risk: 1000 * share})


SPREAD = [
    # The class, the rating, the duration and the fall in per cent.
    ("corporate bond", "AAA", 0.2, 0.9),
    ("corporate bond", "Aaa", 22, 12 + 0.5 * 2),
    ("corporate bond", "AA-", 7, 5.5 + 0.6 * 2),
    ("corporate bond", "Aa3", 12, 8.5 + 0.5 * 2),
    ("corporate bond", "A+", 5, 7),
    ("corporate bond", "2", 17, 13 + 0.5 * 2),
    ("corporate bond", "Baa1", 9, 12.5 + 1.5 * 4),
    ("corporate bond", "bbb", 14, 20 + 4),
    ("corporate bond", "BB", 20, 44 + 0.5 * 5),
    ("corporate bond", "Ba2", 21, 46.6 + 0.5),
    ("corporate bond", "B", 6, 37.5 + 4.2),
    ("corporate bond", "Caa1", 140, 100),
    ("corporate bond", "NR", 12, 23.5 + 1.2 * 2),
    ("loan", "", 8, 15 + 1.7 * 3),
    ("term deposit", "A", 0.5, 1.4),
    ("exempt government", "BB", 10, 0),
    ("other government", "AA", 10, 0),
    ("other government", "A", 12, 8.4 + 0.5 * 2),
    ("other government", "BBB", 12, 10.5 + 0.5 * 2),
    ("other government", "BB", 12, 20 + 2),
    ("other government", "CCC", 22, 46.5 + 0.5 * 2),
    ("other government", "NR", 3, 9),
    ("government in another currency", "AA", 3, 3.3),
    ("covered bond", "AAA", 4, 0.7 * 4),
    ("covered bond", "AAA", 18, 3.5 + 0.5 * 13),
    ("covered bond", "AA", 8, 4.5 + 0.5 * 3),
    ("covered bond", "A", 4, 1.4 * 4),
    ("residential mortgage", "", 8, 0),
    ("securitisation", "AAA", 8, 0),
    ("cash at bank", "B", 0, 0),
]


@every_regime
def test_spread(regime):
    rows = [dict(zip(("solvency_class", "rating", "duration"), each, strict=False)) for each in SPREAD]
    assert list(falls(rows, regime, kind="other")["spread"]) == pytest.approx([10 * each[-1] for each in SPREAD])


@pytest.mark.parametrize(("regime", "charged"), [("uk", [0, 1, 1, 0]), ("eu", [1, 0, 1, 1]), ("eu-2027", [1, 0, 1, 1])])
def test_which_governments_are_exempt(regime, charged):
    text = """
        kind,currency,issuer
        government stock,GBP,HM Treasury
        government stock,euros,Italy
        government stock,USD,United States
        index-linked stock,GBP,H.M. TREASURY
    """
    found = falls(text, regime, rating="BBB", duration=4, nominal=1000, coupon="2%", redemption_date="2030-06-30")
    assert list(found["spread"]) == pytest.approx([56 * each for each in charged])


@every_regime
def test_each_foreign_currency_moves_by_a_quarter(regime):
    found = falls("kind,currency,linked_fund\nequities,$,\nland,usd,Managed\ndeposits,GBP,\nland,,", regime, "EUR")
    assert {risk: list(found[risk]) for risk in found if risk.startswith("currency")} == {
        "currency up GBP": [0, 0, -250, 0],
        "currency down GBP": [0, 0, 250, 0],
        "currency up USD": [-250, -250, 0, 0],
        "currency down USD": [250, 250, 0, 0],
    }


@every_regime
def test_concentration_within_each_ring_fenced_fund_and_the_rest(regime):
    text = """
        asset,solvency_class,fund,linked_fund,market_value,issuer,rating
        Bond,corporate bond,A,,600,Alpha plc,AA
        Shares,equity type 1,Shareholders,,200,ALPHA PLC.,BBB
        Covered,covered bond,B,,1800,Alpha plc,AAA
        Small,corporate bond,B,,100,Beta,BB
        Unrated,loan,B,,300,Gamma,NR
        Foreign,other government,A,,700,Delta,BBB
        Tower,property,A,,1300,,
        Shop,property,A,,900,,
        Home,exempt government,A,,3000,Home,BB
        Many,equity type 1,A,,1100,Diversified,
        Cash,cash at bank,A,,5000,Alpha plc,AA
        Debts,trade receivable,A,,5000,,
        Software,intangible,A,,5000,,
        Goodwill,goodwill,A,,5000,,
        Linked,corporate bond,A,Managed,5000,Alpha plc,AA
        Fenced,corporate bond,Ring,,400,Alpha plc,AA
        Fenced gilt,exempt government,Ring,,1600,,
    """
    found = falls(text, regime, kind="other")["concentration"].to_numpy()
    # The rest has assets of 10,000. Alpha's mean step is 1.5, which is rounded up.
    charges = [0.21 * (800 - 300), 0.12 * (1800 - 1500), 0.73 * (300 - 150), 0.21 * (700 - 150), 0.12 * (1300 - 1000)]
    assert found[:15].sum() == pytest.approx(math.hypot(*charges))
    assert found[15] == pytest.approx(0.12 * (400 - 60))
    assert list(np.flatnonzero(found)) == [0, 1, 2, 4, 5, 6, 15]
    assert found[0] == pytest.approx(3 * found[1])


def test_holdings_with_no_issuer_are_one_name():
    found = falls([{"kind": "equities"}] * 100)
    assert found["concentration"].sum() == pytest.approx(0.73 * 0.985 * 100_000)


@pytest.mark.parametrize(("regime", "floored"), [("eu", 0), ("eu-2027", 50), ("uk", 0)])
def test_exposures_to_default(regime, floored):
    text = """
        asset,kind,solvency_class,issuer,rating,collateral,linked_fund
        Current,deposits,cash,First Bank,A,,
        Float,deposits,,FIRST BANK,,,Managed
        Term,deposits,term deposit,First Bank,A,,
        Brokers,other,overdue,,,,
        Debtors,other,trade receivable,,,,
        Thin,loans,residential mortgage,,,500,
        Safe,loans,residential mortgage,,,2000,
    """
    found = default_exposures(held(text, regime)[0])
    assert found[["name", "kind", "exposure"]].to_numpy().tolist() == [
        ["First Bank", "cash", 1000],
        ["Brokers", "overdue", 1000],
        ["Debtors", "receivable", 1000],
        ["Thin", "receivable", 600],
        ["Safe", "receivable", floored],
    ]
    assert list(found["step"].fillna(-1)) == [2, -1, -1, -1, -1]


def test_goodwill_is_worth_nothing_and_inadmissible_assets_their_market_value():
    own, _ = held("kind,solvency_class,inadmissible\nother,DAC,\nother,intangible,1000\nequities,,300")
    assert list(own["solvency_value"]) == [0, 1000, 1000]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"kind": "equities", "duration": "", "solvency_class": ""}, "taken as type 2"),
        ({"kind": "other", "duration": "", "solvency_class": ""}, "stressed as type 2"),
        ({"kind": "deposits", "duration": "", "solvency_class": ""}, "taken as cash at bank"),
        ({"kind": "index-linked stock", "solvency_class": ""}, "taken as a corporate bond"),
        ({"kind": "gilts", "solvency_class": "", "rating": "B"}, "taken as exempt"),
        ({"rating": ""}, "taken as unrated"),
        ({"issuer": ""}, "one name"),
        ({"currency": ""}, "taken to be in GBP"),
        ({"duration": ""}, "no duration"),
        ({"currency": "USD"}, "on the GBP curve"),
    ],
)
def test_one_warning_names_the_cells_of_each_kind_of_gap(change, words):
    whole = {"kind": "loans", "solvency_class": "loan", "rating": "NR", "issuer": "X", "currency": "GBP", "duration": 3}
    assert held([whole], fund="Shareholders")[1] == []
    (warning,) = held([whole] + [whole | change] * 5, fund="Shareholders")[1]
    assert words in warning and "cell I3, I4, I5 and 2 more: " in warning


def test_a_move_in_markets():
    own, _ = held(STOCKS + "    equities,500,,,,\n    land,400,,,,\n    deposits,300,,,,")
    moved = revalued(own, curves(), curves(UP), equity=-0.25, property=0.1, spread=0.01)
    widenings = (0, 0.01, 0.01, 0.01, 0)
    stock = [value_on(UP, due, value, widening) for (due, value), widening in zip(DUE, widenings, strict=True)]
    assert list(moved["solvency_value"]) == pytest.approx([*stock, 375, 440, 300])
    assert moved["duration"].iloc[0] == pytest.approx(modified_duration(DUE[0][0], stock[0]), rel=1e-6)
    pd.testing.assert_frame_equal(revalued(own, curves(), curves()), own)


@pytest.mark.parametrize("text", ["kind\nequities", "kind\ndeposits", "kind,solvency_class\nother,goodwill"])
def test_a_register_with_no_stock(text):
    own, _ = held(text)
    assert np.isfinite(falls(text).to_numpy()).all()
    pd.testing.assert_frame_equal(revalued(own, curves(), curves()), own)
