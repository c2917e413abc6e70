import datetime as dt

import pandas as pd
import pytest
from helpers import problems, sheet, shipped, write_folder

import returns
from returns.loaders.office.load import OFFICE_SHEETS
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions, load_solvency
from returns.loaders.solvency.sheets import ALL_SHEETS
from returns.model.solvency.risks import Loss, Module, Risk
from returns.model.solvency.terms import CapitalKind, ClassTerms, Counterparty, Tier


def curve(rate=0.04, **columns):
    return pd.DataFrame({"maturity": range(1, 151), "rate": rate} | columns)


def settings(**given):
    return pd.DataFrame(({"regime": "uk", "symmetric_adjustment": "1%"} | given).items(), columns=["setting", "value"])


def changed(sheets, changes):
    changes = {name: sheet(each) if isinstance(each, str) else each for name, each in changes.items()}
    return {name: each for name, each in (sheets | changes).items() if each is not None}


def office(**changes):
    return changed(shipped("whole-office") | {"solvency": settings(), "curve": curve()}, changes)


def bare(**changes):
    """Only what a projection needs."""
    sheets = {
        "products": "class,type,with_profits\nA,annuity,no",
        "bases": "basis,method,interest,mortality\nb,gross premium,3%,AM92",
        "experience": "experience,interest,mortality\ne,5%,AM92",
        "policies": "policy_id,class,sex,sum_assured,premium,entry_age,duration\n1,A,M,1000,0,65,4\n2,A,M,900,0,65,1",
    }
    return changed({"solvency": settings(), "curve": curve()}, sheets | changes)


def load(sheets, **options):
    return load_solvency(Reader(sheets), SolvencyOptions(**options))


def warnings(sheets, **options):
    load_solvency(reader := Reader(sheets), SolvencyOptions(**options))
    return [str(each) for each in reader.findings.warnings]


TREATIES = "treaty,reinsurer,class,kind,share\nT,North Re,A,quota share,40%\nU,South Re,A,quota share,10%"


def test_the_sheets_of_a_projection_are_enough():
    loaded = load(bare(solvency=None, curve=None), regime="eu", curve=curve())
    assert loaded.office.books is None and loaded.office.closing.date is None
    assert loaded.terms.classes == {"A": ClassTerms()} and list(loaded.terms.funds) == ["Long-term fund"]
    assert loaded.curves.basic.rates == pytest.approx(0.04) and loaded.scenarios is None


def test_an_office_with_books_is_loaded_whole():
    loaded = load(office(opening_curve=curve(0.03)))
    assert loaded.office.opening and loaded.office.opening_books.assets is not None
    assert loaded.opening_curves.basic.rates == pytest.approx(0.03)
    (shares,) = loaded.terms.capital
    assert (shares.kind, shares.amount, shares.opening_amount) == (CapitalKind.ORDINARY_SHARES, 100_000, 100_000)
    assert warnings(office()) == []


def test_a_date_stands_in_for_the_office_sheet_and_policies_need_not_have_begun():
    sheets = bare(assets="asset,kind,market_value\nBank,deposits,500")
    assert 'no sheet "office"' in problems(load, sheets)[0]
    sheets["policies"].loc[1, "duration"] = "-0.5"
    assert load(sheets, date="2025-12-31").office.books.date == dt.date(2025, 12, 31)


def test_options_take_the_place_of_settings():
    sheets = bare(solvency=settings(volatility_adjustment="0.3%"))
    assert load(sheets).curves.volatility_adjustment == pytest.approx(0.003)
    loaded = load(sheets, regime="EU 2027", curve=curve(0.02), volatility_adjustment="none")
    assert loaded.regime.name == "eu-2027" and loaded.curves.adjusted.rates[0] == pytest.approx(0.02)


def test_curve_files_are_found_beside_the_input_and_recorded(tmp_path):
    given = settings(curve="rates/now.csv", opening_curve="rates/then.csv", volatility_adjustment="0.2%")
    folder = write_folder(tmp_path / "office", office(curve=None, solvency=given))
    write_folder(folder / "rates", {"now": curve(0.05), "then": curve(0.03, date="2024-12-31")})
    loaded = load_solvency(reader := Reader(folder), SolvencyOptions())
    assert (loaded.curves.adjusted.rates[0], loaded.opening_curves.adjusted.rates[0]) == pytest.approx((0.052, 0.032))
    assert {"rates/now.csv", "rates/then.csv"} <= set(reader.book.hashes)


@pytest.mark.parametrize(
    ("stated", "of_curve", "regime", "code", "sign"),
    [("dollars", None, "eu", "USD", "$"), (None, "CHF", "eu", "CHF", "CHF"), (None, None, "eu", "EUR", "€"),
     (None, None, "uk", "GBP", "£"), ("pounds", None, "eu", "GBP", "£")],
)  # fmt: skip
def test_the_currency_is_the_offices_or_the_curves_or_the_regimes(stated, of_curve, regime, code, sign):
    own = f"setting,value\nname,X\nvaluation_date,2025-12-31\ncurrency,{stated or ''}"
    reader = Reader(bare(office=own, curve=curve(currency=of_curve)))
    assert (load_solvency(reader, SolvencyOptions(regime)).terms.currency, reader.currency) == (code, sign)


def test_a_floor_in_another_currency_must_be_given():
    sterling = curve(currency="GBP")
    assert "absolute_floor" in problems(load, office(curve=sterling), regime="eu")[0]
    loaded = load(office(curve=sterling, solvency=settings(absolute_floor=3_400_000)), regime="eu")
    assert loaded.terms.absolute_floor == 3_400_000


@pytest.mark.parametrize(
    ("sheets", "regime", "fenced"),
    [
        (office(), "uk", True),
        (office(funds="fund,shareholder_share\nLife fund,0%"), "uk", False),
        (office(solvency_funds="fund,ring_fenced\nLife fund,no"), "uk", False),
        (office(solvency_funds="fund,transitional\nLife fund,5"), "eu", True),
        (bare(), "uk", False),
        (bare(solvency_funds="matching_adjustment\n1%"), "uk", True),
        (bare(solvency_funds="matching_adjustment\n1%"), "eu", True),
        (bare(solvency_funds="matching_adjustment\n1%"), "eu-2027", False),
    ],
)
def test_which_funds_are_ring_fenced(sheets, regime, fenced):
    (fund,) = load(sheets, regime=regime).terms.funds.values()
    assert fund.ring_fenced is fenced


def test_the_terms_are_as_typed():
    terms = load(
        office(
            solvency=settings(tax_rate="25%", own_shares=7),
            solvency_classes="class,future_premiums,reviewed_every,managed_fund\nterm,,5,\nUL,yes,,yes",
            capital="item,kind,tier,amount,opening_amount\nShares,ordinary shares,,100000,\n"
            "Notes,subordinated debt,Tier 2,15000,0",
            other_charges="risk,fund,gross,net\ndisability,,900,400\nhealth,Shareholders,50,",
        )
    ).terms
    assert (terms.symmetric_adjustment, terms.tax_rate, terms.own_shares) == (0.01, 0.25, 7)
    assert (terms.classes["TERM"], terms.classes["UL"]) == (ClassTerms(None, 5, False), ClassTerms(True, None, True))
    assert [(each.tier, each.opening_amount) for each in terms.capital] == [(Tier.UNRESTRICTED, 100_000), (Tier.TWO, 0)]
    assert [(each.fund, each.risk, each.loss) for each in terms.charges] == [
        ("Life fund", Risk(Module.LIFE, "disability"), Loss(900, 400)),
        ("Shareholders", Risk(Module.HEALTH, "total"), Loss(50, 50)),
    ]


def test_reinsurers():
    stated = "reinsurer,rating,solvency_ratio,collateral\nnorth re,Aa2,,10\nSouth Re,NR,180%,"
    assert load(bare(treaties=TREATIES, reinsurers=stated)).terms.reinsurers == {
        "North Re": Counterparty(1, collateral=10),
        "South Re": Counterparty(None, 1.8),
    }


def register(**cells):
    assets = shipped("whole-office")["assets"].assign(**dict.fromkeys(cells, ""))
    assets.loc[2, list(cells)] = list(cells.values())
    return assets


def matched(product, policy):
    policies = f"policy_id,class,sex,sum_assured,entry_age,duration,term,premium,cash_option\n1,A,M,100,50,4,{policy}"
    products = f"class,type,with_profits\nA,{product}"
    return bare(products=products, policies=policies, solvency_funds="matching_adjustment\n1%")


CAPITAL = "item,kind,tier,amount,opening_amount\n"
TWO_FUNDS = {"funds": "fund,shareholder_share\nF,100%\nG,100%", "products": "class,type,fund\nA,annuity,F"}
REFUSALS = [
    (bare(solvency=None), "", "needs a regime"),
    (bare(curve=None), "", "needs a risk-free curve"),
    (bare(solvency=settings(regime="us")), "B2", "Choose from: eu, eu-2027, uk"),
    (bare(solvency=settings(curve="absent.csv")), "B4", "no such file"),
    (bare(solvency=settings(volatility_adjustment="some")), "B4", '"published"'),
    (bare(solvency=settings(volatility_adjustment=0.35)), "B4", "Type 0.35%"),
    (bare(solvency=settings(symmetric_adjustment="-12%")), "B3", "within 10%"),
    (bare(solvency=settings(last_liquid_forward_rate="3%")), "B4", "no last liquid forward rate"),
    (bare(solvency="regime,tax_rate\nuk,1%\neu,2%"), "", "one value"),
    (office(opening_curve=curve(date="2025-12-31")), "C2", "the valuation is at 2024-12-31"),
    (office(solvency_classes="class,reviewed_every\nWP-END,5"), "B2", "Only level term and unit linked"),
    (office(solvency_classes="class,managed_fund\nXX,yes"), "A2", 'no class "XX"'),
    (office(solvency_classes="class,managed_fund\nUL,yes\nul,no"), "A3", "also in row 2"),
    (office(solvency_funds="fund,ring_fenced\nShareholders,yes"), "A2", "only long-term funds"),
    (office(solvency_funds="fund,ring_fenced\nOther,yes"), "A2", 'no fund "Other"'),
    (office(solvency_funds="fund,transitional\n,1\nLife fund,2"), "A3", "also in row 2"),
    (office(solvency_funds="fund,matching_adjustment\n,1%"), "B2", "is not an annuity"),
    (matched("deferred annuity,yes", "15,0,"), "A2", "is with profits"),
    (matched("deferred annuity,no", "15,50,"), "A2", "has future premiums"),
    (matched("deferred annuity,no", "15,0,1200"), "A2", "has a cash option"),
    (bare(solvency_funds="time_value\n100"), "A2", "no with-profits policies"),
    (bare(solvency_funds="fund,transitional\nG,100", **TWO_FUNDS), "B2", "has no policies"),
    (office(capital=CAPITAL + "S,ordinary shares,2,100000,"), "C2", "cannot be in this tier"),
    (office(capital=CAPITAL + "S,subordinated debt,1,1,"), "C2", "cannot be in this tier"),
    (office(capital=CAPITAL + "S,callable capital,1 restricted,1,"), "C2", "Choose from: 2, 3"),
    (office(capital=CAPITAL + "S,preference shares,,1,"), "C2", "tier is blank"),
    (office(capital=CAPITAL + "S,subordinated debt,2,20002,0"), "D2", "ledger's creditors"),
    (office(capital=CAPITAL + "S,subordinated debt,2,5,20002"), "E2", "at the opening date"),
    (office(capital=CAPITAL + "S,surplus funds,,5,\nS,surplus funds,,5,"), "A3", "also in row 2"),
    (bare(treaties=TREATIES, reinsurers="reinsurer,rating\nEast,A"), "A2", 'no reinsurer "East"'),
    (bare(treaties=TREATIES, reinsurers="reinsurer,rating\nNorth Re,good"), "B2", "Choose from: AAA"),
    (bare(treaties=TREATIES.replace("South Re", "NORTH RE")), "B3", "Type them alike"),
    (bare(reinsurers="reinsurer,rating\nNorth Re,A"), "A1", "no reinsurer is named"),
    (office(other_charges="risk,gross,net\nspread,5,6"), "C2", "exceeds the gross"),
    (bare(other_charges="risk,gross,net\nrevision,5,4"), "C2", "no discretionary benefits"),
    (office(other_charges="risk,gross\nweather,5"), "A2", "Choose from"),
    (office(assets=register(rating="7")), "K4", "Choose from: AAA"),
    (office(assets=register(currency="yen and won")), "K4", "three letters"),
    (office(assets=register(solvency_class="covered bond")), "K4", "does not suit equities"),
    (office(assets=register(duration="4")), "K4", "have a duration"),
    (office(assets=register(collateral="4")), "K4", "residential mortgage"),
    (office(assets="asset,kind,market_value,solvency_class\nX,loans,5,securitisation"), "C2", "other_charges"),
    (office(assets=register(issuers="X")), "K1", 'Did you mean "issuer"'),
]


@pytest.mark.parametrize(("sheets", "cell", "words"), REFUSALS, ids=[words for *_, words in REFUSALS])
def test_bad_input_is_refused_by_cell(sheets, cell, words):
    (problem,) = problems(load, sheets)
    assert words in problem and (not cell or f"cell {cell}:" in problem)


def test_every_problem_is_given_at_once():
    sheets = office(solvency=settings(tax_rate=25), capital=CAPITAL + "S,shares,,1,", curve=curve(date="2020-01-01"))
    assert len(problems(load, sheets)) == 3


DATED = {"office": "setting,value\nname,X\nvaluation_date,2025-12-31", "assets": "asset,kind,market_value\nB,cash,5"}
WARNINGS = [
    (bare(office="setting,value\nname,X\nvaluation_date,2024-06-30"), "applies from 31 December 2024"),
    (office(solvency=settings(symmetric_adjustment="")), "no symmetric_adjustment"),
    (office(solvency=settings(opening_volatility_adjustment="0.1%")), "no opening curve"),
    (bare(opening_curve=curve()), "opening curve was not used"),
    (office(capital=CAPITAL + "S,ordinary shares,,90000,"), "share capital is 100,000"),
    (bare(treaties=TREATIES, reinsurers="reinsurer,rating\nNorth Re,A", **DATED), "taken as unrated: South Re"),
    (bare(treaties=TREATIES, reinsurers="reinsurer,rating,solvency_ratio\nNorth Re,A,200%"), "ratio is not used"),
    (bare(treaties=TREATIES, reinsurers="reinsurer,collateral\nNorth Re,5"), "no rating or solvency ratio"),
]


@pytest.mark.parametrize(("sheets", "words"), WARNINGS, ids=[words for _, words in WARNINGS])
def test_warnings(sheets, words):
    (warning,) = warnings(sheets)
    assert words in warning


def test_check_covers_the_sheets_but_leaves_the_regime_and_curve_to_options():
    assert returns.check(office()).empty
    found = returns.check(office(solvency_classes="class,reviewed_every\nANN,5", curve=curve(date="2020-01-01")))
    assert list(found["severity"]) == ["error"] * 2
    assert list(returns.check(office(assets=register(rating="good")))["cell"]) == ["K4"]
    found = returns.check(office(solvency=None, curve=None, solvency_funds="ring_fenced\nno"))
    assert list(found["severity"]) == ["warning"] * 2


@pytest.mark.parametrize(
    "columns",
    [
        {"Rating": "good", "Issuer": 1e18, "Currency": "#N/A", "Duration": "long", "collateral": -1},
        {"Ratings": "A", "Issue": "1994", "Mod duration": "7"},
    ],
)
def test_an_older_workbook_may_use_the_same_names_for_other_things(columns):
    plain = shipped("whole-office")
    own = changed(plain, {"assets": plain["assets"].assign(**columns), "Capital": "what,how much\nShares,lots"})
    assert "error" not in set(returns.check(own)["severity"])
    before, after = returns.prepare(plain), returns.prepare(own)
    assert set(before) == set(after)
    for name, table in before.items():
        pd.testing.assert_frame_equal(table, after[name])


def test_the_starter_is_whole_and_sound_as_a_workbook(tmp_path):
    returns.init("solvency", tmp_path / "start.xlsx")
    assert returns.check(tmp_path / "start.xlsx").empty
    as_workbook, as_shipped = load(tmp_path / "start.xlsx"), load(shipped("solvency-office"))
    assert as_workbook.terms.classes == as_shipped.terms.classes
    assert as_workbook.curves.basic.rates == pytest.approx(as_shipped.curves.basic.rates)
    registers = (each.office.books.assets.drop(columns="origin") for each in (as_workbook, as_shipped))
    pd.testing.assert_frame_equal(*registers)


def test_other_commands_know_the_sheets_by_all_their_names():
    assert [(each.name, each.synonyms) for each in OFFICE_SHEETS] == [(each.name, each.synonyms) for each in ALL_SHEETS]
    assert returns.prepare(office(opening_curve=curve())).warnings == returns.prepare(shipped("whole-office")).warnings
