import datetime as dt

import pytest
from helpers import problems, run, sheet, write_folder, write_workbook

import returns
from returns.loaders.parsing import CellError, Convention
from returns.loaders.published.bands import Years

OWN = {"interest": "4%", "mortality": "AM92"}
SCHEDULE4 = """
    year,class,type,interest,mortality,benefit_amount,benefit_value,premium_amount,premium_value
    2025,END,endowment,3%,AM92,3000,2100,100,1000"""
SCHEDULE5 = """
    year,class,unexpired_term,benefit_amount,premium_amount
    2025,END,6-10,1000,50
    2025,END,11-15,2000,50"""


@pytest.mark.parametrize(
    ("typed", "band"),
    [
        (12.0, "12"),
        ("16-20", "16 to 20"),
        ("16 \u2013 20 years", "16 to 20"),
        ("16 to 20", "16 to 20"),
        ("80 and over", "80 and over"),
        ("80+", "80 and over"),
        ("Over 80", "81 and over"),
        ("under 20", "up to 19"),
        (dt.date(2025, 10, 6), "6 to 10"),
        (dt.date(2025, 6, 10), "6 to 10"),
        (dt.datetime(2015, 11, 1), "11 to 15"),
        (dt.date(2025, 11, 15), "11 to 15"),
        (dt.date(2025, 5, 1), "1 to 5"),
        ("06-Oct", "6 to 10"),
        ("Nov-15", "11 to 15"),
    ],
)
def test_bands(typed, band):
    assert Years(120).parse(typed, Convention()) == band


@pytest.mark.parametrize(
    "typed", [dt.date(2025, 3, 1), "02-Mar", 45936.0, -4.0, "20-16", "12.5", "soon", "under 0", 130.0]
)
def test_doubtful_bands_are_refused(typed):
    with pytest.raises(CellError):
        Years(120).parse(typed, Convention())


def test_bands_that_excel_made_into_dates_give_the_same_value(tmp_path):
    sheets = {"schedule4": sheet(SCHEDULE4), "schedule5": sheet(SCHEDULE5)}
    rows = {name: [list(frame), *frame.values.tolist()] for name, frame in sheets.items()}
    rows["schedule5"][1][2], rows["schedule5"][2][2] = dt.date(2026, 10, 6), dt.date(2015, 11, 1)
    spoilt = returns.revalue(write_workbook(tmp_path / "returns.xlsx", rows), **OWN)
    assert spoilt.headlines == returns.revalue(sheets, **OWN).headlines


def test_every_problem_is_named_in_one_pass(tmp_path):
    folder = write_folder(
        tmp_path / "office",
        {
            "schedule4": sheet(SCHEDULE4 + "\n    2025,WL,whole life,3%,AM29,100,900,5,"),
            "schedule5": sheet(SCHEDULE5 + "\n    2025,end,15,10,1\n    2025,WL,10,100,5"),
            "class_notes": sheet("class,escalation\nENDS,\nWL,3%"),
        },
    )
    found = "\n".join(problems(returns.revalue, folder, **OWN))
    for expected in (
        'schedule4.csv, cell E3: no mortality table "AM29"',
        "schedule4.csv, cell G3: the benefits are valued at more than their amount",
        "schedule4.csv, cell I3: the premium value is blank",
        "schedule5.csv, cell C4: 15 overlaps row 3",
        "whole life business is listed by age",
        'class_notes.csv, cell A2: no class "ENDS" is in the schedules. Did you mean "END"?',
        "class_notes.csv, cell B3: the escalation has no bearing",
    ):
        assert expected in found
    assert len(returns.check(folder).query("severity == 'error'")) == 7


def test_the_command_needs_a_basis_and_check_does_not(tmp_path):
    folder = write_folder(tmp_path / "office", {"schedule4": sheet(SCHEDULE4), "schedule5": sheet(SCHEDULE5)})
    assert run("check", folder).exit_code == 0
    out = ("--out", tmp_path / "out", "--format", "csv")
    refused = run("revalue", folder, *out)
    assert refused.exit_code == 2 and "--interest and --mortality" in refused.stderr
    basis = ("--interest", "4%", "--mortality", "AM92")
    assert "with_profits" in run("revalue", folder, *basis, "--bonus-rate", "2%", *out).stderr
    assert run("revalue", folder, *basis, *out).exit_code == 0
    header = (tmp_path / "out/tables/rollforward.csv").read_text("utf-8")
    assert header.startswith("class,year,method,benefit_value,premium_value,net_liability")


def by_maturity(*bands, **more):
    groups = sheet(SCHEDULE5).drop(columns="unexpired_term").assign(maturity_year=bands, **more)
    return {"schedule4": sheet(SCHEDULE4), "schedule5": groups}


@pytest.mark.parametrize(
    ("years", "terms"),
    [
        (("2031-2035", "2036-40"), ("6-10", "11-15")),
        (("up to 2035", "2036 and later"), ("up to 10", "11+")),
        (("before 2036", "after 2035"), ("up to 10", "11+")),
        (("2026", "2036 onwards"), ("1", "11+")),
    ],
)
def test_years_of_maturity_give_the_value_of_their_terms(years, terms):
    by_term = {"schedule4": sheet(SCHEDULE4), "schedule5": sheet(SCHEDULE5).assign(unexpired_term=terms)}
    assert returns.revalue(by_maturity(*years), **OWN).headlines == returns.revalue(by_term, **OWN).headlines


@pytest.mark.parametrize(
    ("years", "more", "expected"),
    [
        (("2031", "2024"), {}, "cell E3: 2024 is not within 100 years after the return for 2025"),
        (("2031", "12"), {}, "cell E3: 12 is not within"),
        (("2031-35", "2035"), {}, "cell E3: 2035 overlaps row 2"),
        (("2031", ""), {}, "cell E3: the maturity year is blank"),
        (("2031", "2036"), {"unexpired_term": ["6", "12"]}, "cell E3: this gives an unexpired term of 11, not 12"),
        (("2031", ""), {"unexpired_term": ["", "2036"]}, 'years of maturity go under "maturity_year"'),
    ],
)
def test_a_bad_year_of_maturity_is_named(tmp_path, years, more, expected):
    [found] = problems(returns.revalue, write_folder(tmp_path / "office", by_maturity(*years, **more)), **OWN)
    assert expected in found


def test_a_note_that_has_no_bearing_is_refused_but_a_plain_no_is_not():
    summary = "year,class,type,interest,mortality,benefit_amount,benefit_value\n2025,ANN,annuity,3%,AM92,100,1200"
    sheets = {"schedule4": sheet(summary), "schedule5": sheet("year,class,age,benefit_amount\n2025,ANN,70,100")}
    assert returns.revalue(sheets | {"class_notes": sheet("class,implied_ages\nANN,no")}, **OWN).passed
    [found] = problems(returns.revalue, sheets | {"class_notes": sheet("class,annuity_start_age\nANN,60")}, **OWN)
    assert "only a guarantee uses this" in found
