import datetime as dt
import hashlib
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from returns.errors import Problem
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.curves import OPENING_CURVE, CurveChoice, load_curves
from returns.loaders.solvency.regimes import regimes
from returns.model.solvency.curves import Extrapolation, Method

SHARED = Path(__file__).parents[4] / "shared/solvency/data"
EIOPA, EXTRACT = SHARED / "EIOPA_RFR_20251231_Term_Structures.xlsx", SHARED / "curves-2025-12-31.csv"
needs_shared = pytest.mark.skipif(not EIOPA.exists(), reason="../shared does not have EIOPA's workbook")
YEAR_END = dt.date(2025, 12, 31)
YEARS = np.arange(1, 151)
RATES = (0.033 - 0.012 / YEARS**0.5).round(5)
SHORT = "maturity,rate\n1,0.02\n2,0.025\n3,0.03\n"


def load(source, regime="eu", currency=None, date=YEAR_END, **choice):
    """The curves, and the problems and the warnings as text."""
    reader = Reader()
    curves = load_curves(reader, CurveChoice(source, **choice), regimes()[regime], date, currency)
    assert (curves is None) == bool(reader.findings.problems)
    return curves, *("\n".join(map(str, each)) for each in (reader.findings.problems, reader.findings.warnings))


@pytest.fixture
def table(tmp_path):
    def write(text):
        (path := tmp_path / "rates.csv").write_text(text, "utf-8")
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Made-up rates in EIOPA's layout. Each further column is a point higher."""

    def write(date="31_12_2025", curves=(("Euro", "EUR"), ("Italy", "IT"), ("United Kingdom", "UK")), **cells):
        book = openpyxl.Workbook()
        book.active.title, book.active["A1"] = "Main_Menu", "2021-11-15"
        for title, adjustment in (("RFR_spot_no_VA", None), ("RFR_spot_with_VA", 14), ("Spot_NO_VA_shock_UP", None)):
            page = book.create_sheet(title)
            labels = ["Main menu", None, "Coupon_freq", "LLP", "Convergence", "UFR", "alpha", "CRA", "VA", *YEARS]
            columns = [labels]
            for n, (name, code) in enumerate(curves):
                rates = RATES + n / 100 + (adjustment or 0) / 10_000 * np.minimum(1, 20 / YEARS)
                head = [name, f"{code}_{date}_SWP_LLP_20_EXT_40_UFR_3.30", 1, 20, 40, 3.3, 0.1, 10, adjustment]
                columns.append([*head, *([0.01] * 150 if "shock" in title else rates.round(5))])
            page.append([None])
            for row in zip(*columns, strict=True):
                page.append([None, *row])
        for cell, value in cells.items():
            book["RFR_spot_with_VA" if cell.startswith("va_") else "RFR_spot_no_VA"][cell.removeprefix("va_")] = value
        book.save(path := tmp_path / "rfr.xlsx")
        return path

    return write


def assert_as_published(source, name):
    expected = pd.read_csv(EXTRACT).query("curve == @name")
    curves, _, warnings = load(source, name=name.upper(), volatility_adjustment="published")
    assert not warnings
    for column, found in (("basic", curves.basic), ("with_va", curves.adjusted)):
        assert found.rates == pytest.approx(expected[column].to_numpy(), abs=1e-15)
        assert found.up == pytest.approx(expected[f"{column}_up"].to_numpy(), abs=0.000005 + 1e-15)
        assert found.down == pytest.approx(expected[f"{column}_down"].to_numpy(), abs=0.000005 + 1e-15)


@needs_shared
@pytest.mark.parametrize("source", [EIOPA, EXTRACT], ids=["workbook", "table"])
@pytest.mark.parametrize("name", ["Euro", "United Kingdom"])
def test_the_published_curves(source, name):
    assert_as_published(source, name)


@needs_shared
@pytest.mark.sweep
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_the_workbook_saved_again_by_libreoffice(tmp_path, kind):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path, EIOPA], check=True)
    assert_as_published(tmp_path / f"{EIOPA.stem}.{kind}", "Euro")


def test_the_layout_gives_its_parameters_and_adds_nothing_unasked(workbook):
    curves, _, warnings = load(workbook(), currency="EUR", name="euro")
    assert (curves.name, curves.date, curves.currency, warnings) == ("Euro", YEAR_END, "EUR", "")
    assert curves.origin == "rfr.xlsx, sheet RFR_spot_no_VA, cell C2"
    assert curves.extrapolation == Extrapolation(20, 0.033, 60, 0.1)
    assert (curves.basic.rates == RATES).all() and (curves.adjusted.rates == RATES).all()
    assert curves.basic.up[0] == pytest.approx(0.021 * 1.7)


@pytest.mark.parametrize(("typed", "name"), [("EUR", "Euro"), ("gbp", "United Kingdom"), ("UK", "United Kingdom")])
def test_a_curve_may_be_named_by_its_currency(workbook, typed, name):
    assert load(workbook(), name=typed)[0].name == name


@pytest.mark.parametrize("asked", ["published", 0.0014])
def test_the_published_adjustment_takes_its_sheet(workbook, asked):
    curves, _, warnings = load(workbook(), name="Euro", volatility_adjustment=asked)
    assert (curves.volatility_adjustment, warnings) == (0.0014, "")
    assert (curves.adjusted.rates - RATES)[[0, 39]] == pytest.approx([0.0014, 0.0007])


def test_another_adjustment_fades_after_the_liquid_rates(workbook):
    curves, _, warnings = load(workbook(), name="Euro", volatility_adjustment=0.003)
    gap = curves.adjusted.rates - RATES
    assert gap[:20] == pytest.approx(0.003) and (np.diff(gap[20:]) < 0).all() and 0 < gap[-1] < 0.001
    assert "0.30%, and was used, but rfr.xlsx has 0.14%" in warnings


@pytest.mark.parametrize(
    ("cells", "choice", "expected"),
    [
        ({"date": "30_11_2025"}, {}, "RFR_spot_no_VA, cell C3: this curve is for 2025-11-30, but the valuation is at"),
        ({}, {"currency": "GBP"}, "cell C2: this curve is for EUR, but the office's currency is GBP"),
        ({}, {"name": "Itlay"}, '--curve-name: there is no curve "Itlay" in rfr.xlsx, sheet RFR_spot_no_VA. Did you'),
        ({}, {"name": None}, "this holds 3 curves. Give --curve-name"),
        ({"C20": "#N/A"}, {}, "cell C20: the rate is #N/A"),
        ({"C20": None}, {}, "cell C20: the rate is blank"),
        ({"C20": 3.1}, {}, "cell C20: the rate is 3.1, which means 310%"),
        ({"B20": 9}, {}, "cell B20: the maturity 9 is repeated"),
        ({"B20": None, "C20": None}, {}, "cell B21: the maturity 10 is missing"),
        ({"C7": 0.033}, {}, "cell C7: the UFR is 0.033"),
        ({"C10": 14}, {}, "cell C10: these rates already hold a volatility adjustment"),
        ({"va_C10": "n/a"}, {"volatility_adjustment": "published"}, 'has no volatility adjustment for "Euro"'),
        ({"va_C3": "EUR_30_11_2025_SWP"}, {"volatility_adjustment": "published"}, "RFR_spot_with_VA, cell C3: this"),
        ({}, {"volatility_adjustment": 14}, "--volatility-adjustment: the volatility adjustment is 1400%"),
        ({}, {"last_liquid_forward_rate": 0.03}, "has no last liquid forward rate"),
    ],
)
def test_faults_in_the_layout(workbook, cells, choice, expected):
    problems = load(workbook(**cells), **{"name": "Euro"} | choice)[1]
    assert expected in problems and "\n" not in problems


def test_a_fault_in_another_curve_does_not_matter(workbook):
    assert load(workbook(D20="#N/A"), name="Euro")[1] == ""


def test_the_uk_is_warned_of_eiopas_sterling_curve(workbook):
    assert "Solvency UK needs the PRA's" in load(workbook(), "uk", "GBP", name="United Kingdom")[2]
    assert load(workbook(curves=(("GBP", "GB"), ("USD", "US"))), "uk", "GBP", name="GBP")[1:] == ("", "")


def test_2027_keeps_an_older_tail_unless_asked(workbook):
    kept, _, warnings = load(workbook(), "eu-2027", name="Euro")
    assert (kept.basic.rates == RATES).all() and "Smith-Wilson tail" in warnings
    new, _, warnings = load(workbook(), "eu-2027", name="Euro", extrapolate=True, last_liquid_forward_rate=0.025)
    forward = np.log(1.033) + (0.025 - np.log(1.033)) * (1 - np.exp(-1.1)) / 1.1
    assert (1 + new.basic.rates[29]) ** 30 == pytest.approx((1 + RATES[19]) ** 20 * np.exp(10 * forward))
    assert (new.basic.rates[:20] == RATES[:20]).all() and "were replaced" in warnings


def test_a_workbook_of_2027_has_the_new_tail(workbook):
    curves, _, warnings = load(workbook("31_03_2027"), "eu-2027", date=dt.date(2027, 3, 31), name="Euro")
    assert (curves.extrapolation, warnings) == (Extrapolation(20, 0.033, None, 0.1, Method.SMOOTHING), "")


def test_a_setting_that_differs_from_the_workbooks_replaces_its_tail(workbook):
    assert (load(workbook(), name="Euro", ultimate_forward_rate=0.033)[0].basic.rates == RATES).all()
    curves, _, warnings = load(workbook(), name="Euro", ultimate_forward_rate=0.04)
    assert (1 + curves.basic.rates[-1]) ** 150 / (1 + curves.basic.rates[-2]) ** 149 == pytest.approx(1.04, abs=1e-6)
    assert "were replaced" in warnings


@pytest.mark.parametrize(
    "text",
    [
        SHORT,
        "Term,Spot rate\n3,3%\n1,2%\n2,2.5%\n",
        "Our curve as at 31 December 2025\n\nMaturity (years),Spot rate (%)\n1,2\n2,2.5\n3,3\n",
        "maturity,rate\nyears,%\n1,2\n2,2.5\n3,3\n",
        "maturity;rate\n1;0,02\n2;0,025\n3;0,03\n",
        "Maturity (months),rate\n0,0\n12,0.02\n24,0.025\n36,0.03\n",
        "month,rate\n12,0.02\n24,0.025\n36,0.03\n",
        "Tenor,EUR\n12M,0.02\n2Y,0.025\n3 years,0.03\n",
        "year,discount factor,spot,forward\n1,0.98,0.02,0.02\n2,0.95,0.025,0.03\n3,0.92,0.03,0.04\n",
        "date,maturity,rate\n2024-12-31,1,0.05\n2025-12-31,1,0.02\n2025-12-31,2,0.025\n2025-12-31,3,0.03\n",
    ],
)
def test_forms_of_one_table(table, text):
    curves, problems, warnings = load(table(text), currency="EUR")
    assert not problems and list(curves.basic.rates[:3]) == [0.02, 0.025, 0.03]
    assert (1 + curves.basic.rates[9]) ** 10 == pytest.approx(1.03**3 * (1.03**3 / 1.025**2) ** 7)
    assert "continued at the last forward rate" in warnings and "\n" not in warnings


@pytest.mark.parametrize(
    "text",
    [
        "maturity,GBP,GBP with VA,Euro (%),Euro with VA (%)\n1,0.04,0.05,2,2.1\n2,0.04,0.05,3,3.1\n",
        "curve,maturity,basic,with_va,id\nGBP,1,x,,1\nEuro,1,0.02,0.021,2\neuro,2,0.03,0.031,3\n",
        "currency,maturity,rate,rate with VA\nGBP,1,0.04,0.05\nEUR,1,0.02,0.021\nEUR,2,0.03,0.031\n",
    ],
)
def test_one_curve_among_several(table, text):
    curves, problems, _ = load(table(text), name="euro", volatility_adjustment="published")
    assert not problems and (curves.currency, curves.volatility_adjustment) == ("EUR", 0.001)
    assert [*curves.basic.rates[:2], *curves.adjusted.rates[:2]] == pytest.approx([0.02, 0.03, 0.021, 0.031])


def test_cells_shown_as_per_cent_under_a_header_that_says_so(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], page = "Read me", book.create_sheet("Rates")
    for row in (["Maturity", "Sterling %"], [1, 0.02], [2, 0.03]):
        page.append(row)
    page["B2"].number_format = page["B3"].number_format = "0.00%"
    book.save(tmp_path / "own.xlsx")
    curves = load(tmp_path / "own.xlsx")[0]
    assert (list(curves.basic.rates[:2]), curves.currency) == ([0.02, 0.03], "GBP")


def test_gaps_are_filled_and_named(table):
    curves, _, warnings = load(table("maturity,rate\n1,0.02\n5,0.03\n150,0.03\n"))
    assert (1 + curves.basic.rates[2]) ** 3 == pytest.approx((1.02 * 1.03**5) ** 0.5)
    assert "no rate for year 2 and 146 later years" in warnings


def test_smith_wilson_is_fitted_to_the_maturities_given(table):
    def wilson(t, u):
        return 1.033 ** -(t + u) * (0.1 * min(t, u) - np.exp(-0.1 * max(t, u)) * np.sinh(0.1 * min(t, u)))

    terms, prices = (1, 5), np.array([1.02**-1, 1.03**-5])
    zeta = np.linalg.solve([[wilson(t, u) for u in terms] for t in terms], prices - [1.033**-t for t in terms])
    expected = [(1.033**-t + zeta @ [wilson(t, u) for u in terms]) ** (-1 / t) - 1 for t in range(1, 151)]
    curves = load(table("maturity,rate\n1,0.02\n5,0.03\n"), ultimate_forward_rate=0.033, alpha=0.1)[0]
    assert curves.basic.rates == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("last", [40, 150])
def test_rates_past_the_last_liquid_point_are_kept(last):
    frame = pd.DataFrame({"maturity": YEARS, "rate": RATES})[:last]
    curves = load(frame, last_liquid_point=20, ultimate_forward_rate=0.04)[0]
    assert (curves.basic.rates[:last] == RATES[:last]).all() and curves.extrapolation.last_liquid_point == 20


@pytest.mark.parametrize(
    ("regime", "choice", "expected"),
    [
        ("eu", {"volatility_adjustment": 0.002}, "this was added at every maturity"),
        ("eu", {"date": dt.date(2026, 1, 1)}, "the valuation is on the next day"),
        ("eu-2027", {}, "the table of shocks was used at every maturity"),
        ("eu-2027", {"ultimate_forward_rate": 0.033}, "the last liquid forward rate was taken as 2.956%"),
    ],
)
def test_assumptions_are_stated(table, regime, choice, expected):
    assert expected in load(table("Curve at 2025-12-31\n" + SHORT), regime, **choice)[2]


@pytest.mark.parametrize(
    ("text", "choice", "expected"),
    [
        ("maturity,rate\n1,2\n2,2.5\n3,3\n", {}, "cell B2: the rate is 2, which means 200%, and 2 more are as large"),
        ("maturity,rate (%)\n1,0.02\n2,0.03\n", {}, "cell B1: the rate could be in per cent or in fractions"),
        (SHORT + "2,0.04\n", {}, "cell A5: the maturity 2 is also in row 3"),
        (SHORT + ",0.04\n", {}, "cell A5: the maturity is blank"),
        (SHORT + "4,\n", {}, "cell B5: the rate is blank"),
        (SHORT + "4,tbc\n", {}, 'cell B5: the rate is "tbc", which is not a number'),
        (SHORT + "360,0.03\n", {}, "cell A5: the maturity is over 150 years. If these are months"),
        ("As at 30/11/2025\n" + SHORT, {}, "cell A1: this curve is for 2025-11-30"),
        ("date,maturity,rate\n2024-12-31,1,0.02\n", {}, "cell A2: this curve is for 2024-12-31"),
        ("maturity,2024-12-31\n1,0.02\n", {}, "cell B1: this curve is for 2024-12-31"),
        ("maturity,Spot rate (USD)\n1,0.02\n", {"currency": "GBP"}, "cell B1: this curve is for USD"),
        ("maturity,rate,currency\n1,0.02,usd\n", {"currency": "GBP"}, "cell C2: this curve is for USD"),
        ("maturity,forward rate\n1,0.02\n", {}, "cell B1: no column of basic spot rates"),
        ("maturity,with VA\n1,0.02\n", {}, "cell B1: no column of basic spot rates"),
        ("maturity,rate\n", {}, "no column of basic spot rates"),
        ("1,0.02\n2,0.03\n", {}, "no header row was found"),
        (SHORT, {"volatility_adjustment": "published"}, "rates.csv has no volatility adjustment"),
        (SHORT, {"alpha": 0.1}, "--alpha: this needs an ultimate forward rate"),
        (SHORT, {"extrapolate": True, "where": lambda name: Problem("", "o.xlsx", "s", name)}, "cell extrapolate: "),
        (SHORT, {"ultimate_forward_rate": 3.3}, "Type 3.3% or 0.033"),
        (SHORT, {"ultimate_forward_rate": 0.03, "last_liquid_point": 20}, "but the rates end at 3"),
        (SHORT + "150,0.03\n", {"ultimate_forward_rate": 0.03}, "this needs a last liquid point"),
        ("maturity,rate\n20,0.15\n", {"ultimate_forward_rate": 0.03, "alpha": 0.05}, "cell B1: Smith-Wilson cannot"),
    ],
)
def test_faults_in_a_table(table, text, choice, expected):
    problems = load(table(text), **choice)[1]
    assert expected in problems and "\n" not in problems


def test_the_offices_own_sheets():
    frame = pd.DataFrame({"maturity": [1, 150], "rate": [0.02, 0.02]})
    reader = Reader({"Curve": frame, "Opening curve": frame.assign(rate=0.01)})
    closing = load_curves(reader, CurveChoice(), regimes()["uk"], YEAR_END, "GBP")
    opening = load_curves(reader, CurveChoice(), regimes()["uk"], None, "GBP", OPENING_CURVE)
    assert closing.basic.rates == pytest.approx(0.02) and opening.basic.rates == pytest.approx(0.01)
    assert "there is no risk-free curve. Give --curve" in load(None)[1]


def test_each_file_is_among_the_inputs(table):
    reader, texts = Reader(), (SHORT, SHORT + "4,0.03\n")
    load_curves(reader, CurveChoice(table(texts[0])), regimes()["eu"], None, None)
    load_curves(reader, CurveChoice(path := table(texts[1])), regimes()["eu"], None, None, OPENING_CURVE)
    digests = [hashlib.sha256(text.encode()).hexdigest() for text in texts]
    assert reader.book.hashes == dict(zip(("rates.csv", "opening_curve/rates.csv"), digests, strict=True))
    assert path.resolve() in reader.book.paths
