import datetime as dt
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import by_hand, problems, sheet, shipped
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

import returns
from returns.actuarial.assets import redemption_yield
from returns.loaders.office.rules import rules_on
from returns.reports.formulas import FormulaError, parse

THREE_POLICIES = {
    "office": sheet("setting,value\nname,Three\nvaluation_date,2025-12-31"),
    "funds": sheet("fund,shareholder_share\nLife,10%"),
    "products": sheet("class,type,with_profits,declared_bonus\nE,endowment,yes,2%\nT,term,no,\nA,annuity,no,"),
    "bases": sheet("basis,interest,mortality\nall,3%,AM92"),
    "policies": sheet("""
        policy_id,class,sum_assured,bonus,premium,term,entry_age,duration,reinsured
        1,E,100000,12200,5000,20,40,6,
        2,T,900000,,9000,5,55,2,80%
        3,A,8000,,0,,65,5,
    """),
    "ledger": sheet("""
        account,amount
        fund brought forward,130000
        premiums,14000
        claims,8000
        transfer to shareholders,150
        fund carried forward,135850
    """),
    "analysis": sheet(
        "item,class,amount\nregular premiums,E,14000\nannuities,A,7700\ndeaths,E,300\nbonus on deaths,E,300"
    ),
}


def figures(office, **options):
    return returns.prepare(office, **options)["forms"].set_index("cell")["value"]


def lines(forms, form, column=1):
    return {
        int(cell.split(".")[1]): value for cell, value in forms.items() if cell.split(".")[::2] == [form, str(column)]
    }


def test_three_policies_worked_by_hand_agree_line_by_line():
    (e0_death, e0_life, e0_annuity), (e_death, e_life, e_annuity) = (
        by_hand(2360, 0.03, 40, 20),
        by_hand(2360, 0.03, 46, 14),
    )
    (t0_death, _, t0_annuity), (t_death, _, t_annuity) = by_hand(2360, 0.03, 55, 5), by_hand(2360, 0.03, 57, 3)

    def summary(count, amount, office, net, assurance, annuity):
        value = amount * assurance - net * annuity
        return np.array([count, amount, office, net, amount * assurance, office * annuity, net * annuity, 0, 0, value])

    endowment = summary(1, 112_200, 5000, 100_000 * (e0_death + e0_life) / e0_annuity, e_death + e_life, e_annuity)
    term = summary(1, 900_000, 9000, 900_000 * t0_death / t0_annuity, t_death, t_annuity)
    annuity = summary(1, 8000, 0, 0, by_hand(2360, 0.03, 70)[2], 0)
    gross, ceded = endowment + term + annuity, 0.8 * term * (np.arange(10) > 0)
    forms = figures(THREE_POLICIES)
    for line, expected in enumerate(
        [endowment, endowment, term, annuity, term + annuity, gross, ceded, ceded, gross - ceded], 1
    ):
        assert [forms.get(f"55.{line}.{column}", 0) for column in range(3, 13)] == approx(expected), line

    reserves, net = gross[-1], gross[-1] - ceded[-1]
    cost = 2200 * (e_death + e_life)
    surplus, distributed = 136_300 - (net - cost), 450 + cost
    assert lines(forms, "58") == approx({
        11: 135_850, 12: 300, 13: 150, 16: 136_300, 17: net - cost, 19: 0, 21: net - cost, 29: surplus,
        41: 300, 42: cost, 46: 300 + cost, 47: 150, 48: distributed, 49: surplus - distributed, 50: 150 / distributed,
        51: net, 52: 135_850, 55: 0,
    })  # fmt: skip

    short, other = 900_000 - term[-1], 112_200 - endowment[-1]
    assert (0.2 * short + other) / (short + other) < 0.5
    first, second = 0.04 * net, 0.5 * (0.0015 * short + 0.003 * other)
    assert lines(forms, "60") == approx({
        11: reserves, 13: 0.04, 21: reserves, 22: ceded[-1], 23: net, 24: 0.85, 25: net / reserves, 29: first,
        31: 0, 32: 0.001, 33: short, 34: 0.0015, 35: other, 36: 0.003, 41: short + other, 42: 0.2 * short + other,
        43: 0.5, 44: 0.5, 49: second, 61: first + second, 62: 0, 69: first + second, 70: (first + second) / 3,
        15: 0.01, 17: reserves, 19: ceded[-1], 26: net / reserves, 27: 1, 37: other, 39: 0.2 * short + other,
        45: 0.5, 46: 1,
    })  # fmt: skip


def test_a_real_revenue_account_adds_up():
    """Ark Life's published Irish return."""
    ledger = sheet("""
        account,amount
        premiums,114030
        linked income,49789
        investment income,4654
        gains brought into account,-5699
        linked gains,295963
        claims,689625
        expenses,46632
        tax,4022
        other expenditure,4474
        fund brought forward,3764341
        fund carried forward,3478325
    """)
    account = lines(figures(THREE_POLICIES | {"ledger": ledger}), "40")
    assert [account[line] for line in (7, 14, 15, 17)] == [458_737, 744_753, -286_016, 3_478_325]


def forms_of(result):
    forms = result["forms"].groupby(result["forms"]["cell"].str.split(".").str[0])["value"]
    assert forms.apply(np.any).all(), "a form has nothing in it"
    return set(forms.groups)


def test_the_sample_office_has_every_form(sample_return):
    expected = "9 13 14 40 41 42 43 44 45 46 47 49 50 55 56 57 58 60 65 66 67 68 69 70 71 73 75 40a 40b 43a 43b 43c"
    assert set(expected.split()) <= forms_of(sample_return[0])
    surplus = sample_return[0]["surplus_analysis"].set_index("source")["amount"]
    assert abs(surplus["Left unexplained"]) < 0.005 * surplus.iloc[-1]
    assert surplus["Change of basis"] > 0


def without(office, *words):
    return {name: frame[~frame.isin(words).any(axis=1)].copy() for name, frame in office.items()}


def amend(office, **changes):
    ledger = office["ledger"].copy()
    for account, (this_year, last_year) in changes.items():
        row = (ledger["account"] == account.replace("_", " ")).idxmax()
        for column, change in (("amount", this_year), ("last_year", last_year)):
            ledger.loc[row, column] = str(int(ledger.loc[row, column]) + change)
    return office | {"ledger": ledger}


def test_a_mutual():
    office = without(shipped("whole-office"), "Shareholders", "transfer to shareholders")
    office["funds"]["shareholder_share"] = "0"
    result = returns.prepare(amend(office, tax=(9100, 8400)))
    assert result.passed and "9" in forms_of(result)
    assert not result["forms"]["caption"].str.contains("Shareholders").any()


def test_an_office_with_no_linked_business():
    office = without(shipped("whole-office"), "UL", "Managed", "linked income", "linked gains")
    del office["units"], office["linked_terms"]
    office = amend(
        office,
        premiums=(-24_000, -24_000),
        fund_brought_forward=(-143_550, -110_550),
        fund_carried_forward=(-178_750, -143_550),
        investment_reserve=(0, -2645),
    )
    result = returns.prepare(office)
    assert result.passed and not result.warnings
    assert not {"47", "49", "50", "56", "57", "73", "75"} & forms_of(result)


def test_an_office_in_its_first_year():
    office = THREE_POLICIES | {
        "office": sheet("setting,value\nname,New\nvaluation_date,2025-12-31\ngilt_yield,4.5%"),
        "policies": sheet(
            "policy_id,class,count,sum_assured,premium,term,entry_age,duration\n1,T,100,100000,400,20,40,0.5"
        ),
        "ledger": sheet("""
            account,amount
            premiums,40000
            expenses,25000
            transfer to shareholders,-90000
            fund carried forward,105000
        """),
        "analysis": sheet("item,class,amount\nregular premiums,T,40000\nacquisition expenses,T,25000"),
        "assets": sheet("asset,kind,market_value,income\nBank,deposits,105000,4200"),
        "rules": sheet("setting,value\nminimum_guarantee_fund,20000"),
    }
    result = returns.prepare(office)
    assert result.passed and not result.warnings
    assert forms_of(result) == {"9", "13", "14", "40", "41", "43", "44", "45", "55", "58", "60", "68"}
    forms = result["forms"].set_index("cell")["value"]
    assert (forms["43.1.1"], forms["43.2.1"], "58.29.2" in forms) == (0, 100, False)
    assert result["surplus_analysis"].set_index("source")["amount"]["Left unexplained"] == approx(0, abs=1e-6)


def test_the_analysis_of_surplus_finds_each_source_and_hides_nothing():
    def sources(office):
        return returns.prepare(office)["surplus_analysis"].set_index("source")["amount"]

    base = sources(shipped("whole-office"))
    changed = sources(amend(shipped("whole-office"), investment_income=(5000, 0), premiums=(700, 0))) - base
    assert changed[changed.abs() > 1e-6].tolist() == approx([5000, 5000, 700, 5700])
    assert changed[["Interest", "Left unexplained"]].tolist() == approx([5000, 700])
    assert abs(base["Left unexplained"]) < 0.002 * base.iloc[-1]


def test_last_years_forms_serve_as_the_comparatives():
    office = shipped("whole-office")
    last = {name: office.get(f"opening_{name}", frame) for name, frame in office.items() if "opening" not in name}
    last = {name: frame for name, frame in last.items() if name not in ("exits", "controls")}
    last["office"] = sheet("setting,value\nname,X\nvaluation_date,2024-12-31\nage_definition,nearest\ngilt_yield,4.4%")
    last |= {
        name: office[name].assign(amount=office[name]["last_year"], last_year="") for name in ("ledger", "analysis")
    }
    last["units"] = office["units"].assign(
        price=office["units"]["opening_price"], in_issue=office["units"]["opening_in_issue"]
    )
    result = returns.prepare(office | {"last_return": returns.prepare(last)["forms"]})
    check = next(check for check in result.checks if check.name == "comparatives")
    assert check.passed and check.first > 100


def test_five_year_bands():
    single, banded = (returns.prepare(shipped("whole-office"), bands=bands) for bands in (False, True))
    assert single["schedule5"]["unexpired_term"].dropna().tolist() == [7, 13, 24, 17]
    assert banded["schedule5"]["unexpired_term"].dropna().tolist() == ["7", "13", "21-25", "16-20"]
    assert banded["schedule5"]["age"].dropna().tolist() == ["71-75", "41-45"]
    assert banded.passed


@pytest.mark.parametrize(
    ("date", "share", "gilts", "limit"),
    [
        (dt.date(1985, 12, 31), 0.925, 0.10, 0.072),
        (dt.date(1996, 12, 31), 0.975, 0.08, 0.065),
        (dt.date(2000, 5, 28), 0.975, 0.05, 0.05),
        (dt.date(2000, 5, 29), 0.975, 0.06, 0.05),
        (dt.date(2005, 12, 31), 0.975, 0.12, 0.065),
    ],
)
def test_rules_are_chosen_by_date(date, share, gilts, limit):
    assert (rules_on(date).yield_share, rules_on(date).reinvestment_limit(gilts)) == approx((share, limit))


def test_redemption_yields():
    def by_search(price, coupon, years):
        dates = np.arange(years, 0, -0.5)
        return brentq(lambda i: coupon / 2 * ((1 + i) ** -dates).sum() + (1 + i) ** -years - price, -0.5, 1)

    stocks = [(1.0, 0.06, 10.0), (0.81, 0.035, 21.3), (1.3, 0.01, 4.75), (0.6, 0.0, 12.0)]
    assert redemption_yield(*np.array(stocks).T) == approx([by_search(*stock) for stock in stocks])
    assert redemption_yield(*np.array([[1.0, 0.06, 10], [0.5, 0.025, np.inf]]).T) == approx([1.03**2 - 1, 1.025**2 - 1])


def test_the_resilience_reserve_worked_by_hand():
    """Deposits keep their value when yields fall from 5% to 2%, while the annuity is revalued at 97.5% of that."""
    office = {name: THREE_POLICIES[name] for name in ("office", "products", "bases")}
    office |= {
        "policies": THREE_POLICIES["policies"][2:],
        "assets": sheet("asset,kind,market_value,income\nBank,deposits,200000,10000"),
    }
    needed = 8000 * (by_hand(2360, 0.975 * 0.02, 70)[2] - by_hand(2360, 0.03, 70)[2])
    assert figures(office)["60.12.1"] == approx(needed)


def test_a_stock_about_to_be_redeemed_does_not_swamp_the_yield():
    office = shipped("whole-office")
    office["assets"].loc[7] = ["Short", "government stock", "", "", "20000", "", "", "20000", "4.25%", "2026-01-03"]
    assert figures(office)["60.12.1"] == approx(figures(shipped("whole-office"))["60.12.1"], rel=0.03)


def test_the_reinvestment_limit_in_the_resilience_test_binds_policy_by_policy():
    office = shipped("whole-office")
    office["policies"].loc[office["policies"]["class"] == "WP-END", "premium"] = "0"
    paid_up = figures(office)["60.12.1"]
    office["policies"].loc[9] = office["policies"].loc[0].to_dict() | {
        "policy_id": "x",
        "count": "0.01",
        "premium": "100",
    }
    assert figures(office)["60.12.1"] == approx(paid_up, rel=1e-3)


def test_the_rate_after_vesting_is_within_the_reinvestment_limit():
    office = shipped("small-office")
    office["bases"]["vested_interest"] = ["", "", "", "20%"]
    assert [check.name for check in returns.prepare(office).checks if not check.passed] == ["rule.reinvestment"]


def test_last_years_reinsurance_still_shows_once_it_has_ended():
    def net_last_year(office):
        forms = returns.prepare(office)["forms"]
        return forms["value"][
            forms["cell"].str.match(r"55\.\d+\.13") & forms["caption"].str.endswith("after reinsurance")
        ].item()

    office = shipped("whole-office")
    office["policies"]["reinsured"] = ""
    assert net_last_year(office) == approx(net_last_year(shipped("whole-office")))


def test_reinsurance_leaves_the_gross_linked_reserve_alone():
    office = shipped("whole-office")
    office["bases"].loc[3, "renewal_per_policy"] = "900"
    gross = figures(office)["56.1.8"]
    office["policies"].loc[4, "reinsured"] = "90%"
    assert figures(office)["56.1.8"] == gross > 0


def test_the_first_year_of_linked_business():
    office = shipped("whole-office")
    office["opening_policies"] = office["opening_policies"].query("`class` != 'UL'")
    office["opening_assets"] = office["opening_assets"].query("linked_fund == ''")
    office["units"] = office["units"].assign(opening_price="", opening_in_issue="")
    forms = figures(office)
    assert forms["43.3.1"] == 10 and "50.1.6" not in forms
    assert "profits" in returns.profit(office)


@pytest.mark.parametrize(
    ("name", "row", "column", "typed", "message"),
    [
        ("ledger", 6, "amount", "-125000", "cannot be negative"),
        ("ledger", 0, "account", "premums", "Did you mean"),
        ("assets", 0, "coupon", "", "redemption yield needs it"),
        ("assets", 0, "nominal", "1490", "both are in one unit"),
        ("assets", 0, "market_value", "300000", "means a yield of"),
        ("assets", 5, "linked_fund", "Mangaed", 'Did you mean "Managed"'),
        ("exits", 1, "policy_id", "0060", "not an opening policy"),
        ("exits", 1, "date", "2026-01-01", "not between"),
        ("linked_terms", 0, "capital_penalty", "penalties", 'Did you mean "penalty"'),
        ("products", 3, "basis", "with profits", "gross premium basis"),
        ("policies", 0, "units", "10", "only to unit linked"),
    ],
)
def test_bad_books(name, row, column, typed, message):
    office = shipped("whole-office")
    office[name].loc[row, column] = typed
    (found,) = problems(returns.prepare, office)
    assert found.startswith(f"{name}, cell ") and message in found


@given(st.text("[]0123456789.+-*/(), maxinrto_{}\0e"))
def test_a_formula_is_understood_or_refused(text):
    try:
        formula = parse(text)
    except FormulaError:
        return
    assert formula.excel(["A1"] * len(formula.references))


@pytest.mark.parametrize(
    "text", ["__import__('os')", "[1].real", "[1] ** 9", "abs([1])", "[1] if 1 else 2", "'a'", "_0"]
)
def test_a_formula_is_only_arithmetic(text):
    with pytest.raises(FormulaError):
        parse(text)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_recalculates_the_stored_values(sample_return, tmp_path):
    """The workbook is saved again without its stored values, so LibreOffice has to work every one out."""
    written = sample_return[1] / "report.xlsx"
    book = openpyxl.load_workbook(written)
    del book["Policies"]
    book.save(tmp_path / "bare.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        tmp_path / "done",
        tmp_path / "bare.xlsx",
    ]
    subprocess.run(command, check=True, capture_output=True)
    stored, worked = (
        pd.read_excel(path, book.sheetnames, header=None, engine="calamine")
        for path in (written, tmp_path / "done/bare.xlsx")
    )
    formulas = [
        (page.title, cell.row - 1, cell.column - 1)
        for page in book
        for row in page
        for cell in row
        if cell.data_type == "f"
    ]
    assert len(formulas) > 500
    for name, row, column in formulas:
        assert worked[name].iat[row, column] == approx(stored[name].iat[row, column], rel=1e-11, abs=1e-8), (
            name,
            row,
            column,
        )
