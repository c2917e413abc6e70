"""What a year end might lose or change without a word."""

import datetime as dt

import pandas as pd
import pytest
from helpers import write_folder
from ifrs17_offices import frames, small_office
from simulated_books import settings
from test_next_year import TERM, bare_office, cells, rolled, setting

import returns
from returns.loaders.sheets.left_blank import LEFT_BLANK

CURVE = pd.DataFrame({"maturity": range(1, 151), "rate": 0.04})


def blanks(sheets):
    found = returns.check(frames(sheets))
    return found[found["message"] == LEFT_BLANK][["file", "cell"]].values.tolist()


def with_solvency(**stated):
    office = small_office(**TERM, opening_policies=TERM["policies"].replace(",3,", ",2,"), group_rates=None)
    return office | {"curve": CURVE, "opening_curve": CURVE, "solvency": settings(regime="uk", **stated)}


@pytest.mark.parametrize("name", ["foreseeable_dividends", "volatility_adjustment"])
def test_a_setting_that_last_year_had_is_missed(name):
    assert blanks(with_solvency(**{name: None, f"opening_{name}": 0.01})) == [["solvency", "B3"]]
    assert blanks(with_solvency(**{name: 0, f"opening_{name}": 0.01})) == []
    assert blanks(with_solvency(**{name: None, f"opening_{name}": 0})) == []


def test_an_account_or_an_inadmissible_amount_that_last_year_had_is_missed():
    register = "asset,kind,market_value,inadmissible\nCash,deposits,1000000,"
    ledger = "account,amount,last_year\ntax,,500\nfund carried forward,1000000,1000000"
    office = small_office(**TERM, ledger=ledger, assets=register, opening_assets=register + "9000")
    assert blanks(office) == [["ledger", "B2"], ["assets", "D2"]]


@pytest.mark.parametrize(("now", "then"), [("2027-02-28", (2028, 2, 29)), ("2028-02-29", (2029, 2, 28))])
def test_a_year_ends_with_february(tmp_path, now, then):
    sheets = cells(rolled(bare_office(office=settings(name="Small", valuation_date=now)), tmp_path))
    assert setting(sheets, "office", "valuation_date") == dt.datetime(*then)


@pytest.mark.parametrize("name", ["mortality", "House"])
def test_a_table_keeps_the_scale_that_the_mapping_gave_it(tmp_path, name):
    office = bare_office(
        bases="basis,method,interest,mortality\ngross,gross premium,3%,House",
        mapping="yours,means,scale\nRate in house,q,0.5",
        **{name: pd.DataFrame({"table": "House", "age": range(35, 70), "Rate in house": 0.02})},
    )
    sheets = cells(rolled(office, tmp_path)) | {"policies": office["policies"].assign(duration=4)}
    seven_years = sum((0.99 / 1.03) ** year for year in range(7))
    opening = returns.prepare(sheets)["opening_schedule4"]["net_liability"].item()
    assert opening == pytest.approx((100_000 * 0.01 / 1.03 - 300) * seven_years)


def test_a_curve_with_a_mapping_is_checked_without_a_crash():
    office = with_solvency() | {"curve": CURVE.rename(columns={"maturity": "Laufzeit"})}
    office["mapping"] = "sheet,yours,means\ncurve,Laufzeit,maturity\n,Name of curve,not used\n,Zins,rate"
    assert "Laufzeit" not in " ".join(returns.check(frames(office))["message"])


@pytest.mark.sweep
def test_a_restated_year_is_on_the_first_page(tmp_path):
    office = with_solvency(volatility_adjustment="0.2%")
    folder, jobs = write_folder(tmp_path / "office", office), (returns.solvency, returns.ifrs17)
    for job in jobs:
        job(folder, out=tmp_path / "out" / job.__name__, formats="csv")
    returns.next_year(folder, tmp_path / "out", tmp_path / "next.xlsx")
    sheets = cells(tmp_path / "next.xlsx")
    assert pd.isna(setting(sheets, "solvency", "volatility_adjustment"))
    assert setting(sheets, "solvency", "opening_volatility_adjustment") == 0.002
    sheets |= {"policies": office["policies"].assign(duration=4), "assets": office["assets"], "curve": CURVE}
    for name in ("ledger", "analysis"):
        sheets[name]["amount"] = sheets[name]["amount"].fillna(sheets[name]["last_year"])
    assert not any("worked out again" in each for job in jobs for each in job(sheets).attention)
    sheets["opening_assets"]["market_value"] += 7000
    for job, figure in zip(jobs, ("eligible own funds", "equity"), strict=True):
        assert f"{figure} (£7,000 higher)" in job(sheets).attention[-1]


def test_a_loss_is_not_hidden_where_shareholders_bear_none_of_it():
    office = bare_office(experience="experience,interest,mortality\nusual,4%,AM92")
    office["policies"] = office["policies"].assign(premium=10, duration=0)
    assert "the fund bears a loss of" in returns.profit(office).attention[0]


def test_a_loss_in_the_year_needs_attention_though_a_surplus_remains():
    opening = TERM["policies"].replace(",3,", ",2,")
    ledger = "account,amount,last_year\nexpenses,50000,\nfund brought forward,1000000,\nfund carried forward,950000,1e6"
    result = returns.prepare(small_office(**TERM, opening_policies=opening, ledger=ledger))
    assert result.attention == ["The long-term business made a loss of £50k in the year."]


@pytest.mark.sweep
def test_the_workbook_that_solvency_writes_is_offered_for_review(tmp_path):
    returns.solvency(with_solvency(), out=tmp_path / "run", formats="xlsx")
    assert returns.describe(tmp_path / "run" / "report.xlsx")["jobs"].query("allowed")["job"].tolist() == ["review"]
