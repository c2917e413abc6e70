"""An extract as an administration system writes it gives the result of the same policies typed cleanly."""

import re
from pathlib import Path

import lifelib
import openpyxl
import pandas as pd
import pytest
from helpers import by_hand, problems, run, sheet, shipped, write_folder

import returns

FLAGS = {"interest": "4%", "mortality": "AM92", "date": "2025-12-31"}
EXTRACT = """
    Policy Number,Plan Type,Status,Gender,Date of Birth,Commencement Date,Maturity Date,Sum Assured,Modal Premium,Freq
    B1,Endowment,In force,Male,19/05/1972,01/03/2008,01/03/2033,"60,000",150.25,Monthly
    B2,Level Term,Active,Female,23/10/1980,17/08/2016,16/08/2036,"180,000",75.00,Quarterly
    B3,Whole of Life,Paid-up,Male,02/02/1951,01/04/1987,31/12/9999,"12,000",14.00,Monthly
    B4,Level Term,Lapsed,U,00/00/0000,20/04/2002,20/04/2012,"90,000",170.00,0
    B5,Endowment,In force,Female,01/01/1970,29/02/2016,01/03/2031,"30,000",21000,Single
"""
CLEAN = """
    policy_id,type,sex,birth_date,start_date,term,sum_assured,premium,frequency
    B1,endowment,M,1972-05-19,2008-03-01,25,60000,1803,12
    B2,term,F,1980-10-23,2016-08-17,20,180000,300,4
    B3,whole life,M,1951-02-02,1987-04-01,,12000,0,12
    B5,endowment,F,1970-01-01,2016-02-29,15,30000,0,1
"""
ONE = {"policy_id": "E", "type": "endowment", "entry_age": 35, "duration": 10, "term": 25, "sum_assured": 20000}


def one(*without, **columns):
    return pd.DataFrame([{name: value for name, value in ONE.items() if name not in without} | columns])


def valued(source, **options):
    return returns.value(source, **FLAGS | options)


def reserve(source, **options):
    return valued(source, **options)["policies"]["reserve"].sum()


def refused(source, **options):
    return " ".join(problems(valued, source, **options))


def test_an_extract_gives_the_clean_lists_values_and_shows_what_has_left(tmp_path):
    result = valued(sheet(EXTRACT), out=tmp_path, formats="html")
    pd.testing.assert_frame_equal(*(r["policies"].drop(columns="input_row") for r in (result, valued(sheet(CLEAN)))))
    assert result["left_out"][["policy_id", "status", "input_row"]].values.tolist() == [["B4", "lapsed", 5]]
    assert result.passed and [each for each in result.warnings if "B4 (lapsed)" in each] == result.warnings
    assert "Less policies that have left: lapsed" in (tmp_path / "report.html").read_text("utf-8")


def test_a_paid_up_policy_is_worth_its_benefit_alone():
    assurance, endowment, _ = by_hand(2360, 0.04, 45, 15)
    for columns in ({"status": "PUP", "premium": 600}, {"premium": 600, "premium_end_date": "2023-05-17"}):
        assert reserve(one(**columns)) == pytest.approx(20000 * (assurance + endowment))


def test_a_status_from_after_the_valuation_date_does_not_count_yet():
    for status, column in (("dead", "exit_date"), ("lapsed", "status_date"), ("paid up", "status_date")):
        result = valued(one(premium=600, status=status, **{column: "20/01/26"}))
        assert result["policies"]["reserve"].sum() == reserve(one(premium=600))
        assert "after the valuation date" in result.warnings[0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"premium": 600, "status": "suspended"}, 'the status is "suspended"'),
        ({"premium": 600, "date of death": "2025-03-01"}, "does not say that it has left"),
        ({"premium": 600, "status": "lapsed"}, "no policies in force"),
        ({"instalment": 50}, 'there is no "frequency"'),
        ({"instalment": 50, "premium": 50, "frequency": 12}, "the instalments come to 600.00 a year"),
        ({"Monthly instalment": 50, "frequency": 4}, "the header is for 12 payments a year"),
        ({"premium": 600, "maturity_date": "2042-12-31"}, "a year or more from the end of the term"),
        ({"premium": 600, "premium_end_date": "2030-06-30"}, "not a policy anniversary"),
        ({"premium": 600, "frequency": "1/2"}, 'the frequency is "1/2"'),
        ({"Annual premium paid monthly": 600}, "Keep its unit in the header"),
        ({"premium": 600, "Bonus (monthly)": 5}, "the bonus cannot be in the unit"),
        ({"premium": 600, "Premium term (months)": 246}, "which makes 20.5, but must be a whole number"),
        ({"premium": 600, "status": "premium paying", "premium_end_date": "2025-11-15"}, 'status is not "paid up"'),
        ({"premium": 600, "Frequency (months)": 1}, "Give what each figure means in a mapping"),
        ({"premium": 600, "status": "dead", "exit_date": "15/01/26", "frequency": 0}, "the frequency cannot be read"),
        ({"premum_mth": 50}, 'the amount a year? For one a month, put "premium (monthly)"'),
        ({"premium": 600, "premium_term_m": 240}, 'in years? For months, put "premium_term (months)"'),
    ],
)
def test_what_cannot_be_read_safely_is_refused(columns, message):
    assert message in refused(one(**columns))


@pytest.mark.parametrize(
    "columns",
    [
        {"premium_mth": 50},
        {"Monthly Premium": 50},
        {"PremiumPerMonth": 50},
        {"Premium (£ p.m.)": 50},
        {"Premium (pence per month)": 5000},
        {"Monthly instalment": 50},
        {"Quarterly premium": 150, "frequency": 12},
        {"Annual premium": 600, "Monthly premium": 51, "frequency": 12},
        {"instalment": 50, "frequency": "monthly"},
    ],
    ids=str,
)
def test_a_premium_by_the_month(columns):
    assert reserve(one(**columns)) == pytest.approx(reserve(one(premium=600, frequency=12)), rel=1e-12)


def test_terms_and_durations_in_months_or_by_dates():
    expected = reserve(one(premium=700, term=21, premium_term=19, duration=10.5))
    in_months = {"Term (months)": 252, "premium_term_mths": 228, "Months in force": 126}
    mapping = sheet("yours,means\nMonths in force,duration")
    assert reserve(one("term", "duration", premium=700, **in_months), mapping=mapping) == expected
    by_dates = {"maturity_date": "2036-06-30", "premium_end_date": "2034-06-29"}
    assert reserve(one("term", premium=700, duration=10.5, **by_dates)) == expected


@pytest.mark.parametrize(
    "title", ["£ thousands", "Extract (000s)", "TEUR", "Amounts in CHF'000", "In thousands of pounds", "'000"]
)
def test_a_title_in_thousands(tmp_path, title):
    (tmp_path / "list.csv").write_text(f"{title}\n" + one(sum_assured=20, premium=0.6).to_csv(index=False), "utf-8")
    assert reserve(tmp_path / "list.csv") == reserve(one(premium=600))


def test_a_title_in_pence_is_refused(tmp_path):
    (tmp_path / "list.csv").write_text("All amounts in pence\n" + one(premium=600).to_csv(index=False))
    assert "this title names a unit" in refused(tmp_path / "list.csv")


def test_a_single_premium_written_on_the_valuation_date_has_been_paid():
    assurance, endowment, _ = by_hand(2360, 0.04, 35, 25)
    assert reserve(one(premium=8000, frequency="single", duration=0)) == pytest.approx(20000 * (assurance + endowment))


def test_a_row_of_units_may_give_months(tmp_path):
    header, row = "policy_id,type,entry_age,duration,term,sum_assured,premium\n", "E,endowment,35,10,300,20000,50\n"
    for text in (header + ",,years,years,months,£,£ a month\n" + row, ",,,,months,,monthly\n" + header + row):
        (tmp_path / "list.csv").write_text(text, "utf-8")
        assert reserve(tmp_path / "list.csv") == reserve(one(premium=600, frequency=12))


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        ({"PREMMTH": 50}, ",PREMMTH,premium,"),
        ({"PREMMTH": 50}, ",PREMMTH,premium,12"),
        ({"P": 60000}, ",P,premium,1/100\nfrequency,,monthly,"),
        ({"Premium at month end": 600}, ",Premium at month end,premium,\nfrequency,,12,"),
        ({"premium": 600, "frequency": "", "premium_term": 99}, "frequency,,12,\npremium_term,99,blank,"),
    ],
)
def test_the_mapping_converts_scales_and_fills_in(columns, rows):
    result = valued(one(**columns), mapping=sheet(f"column,yours,means,scale\n{rows}"))
    assert result["policies"]["reserve"].sum() == pytest.approx(reserve(one(premium=600, frequency=12)))
    assert not result.warnings


def test_a_header_with_two_units_of_time_needs_a_scale():
    policies = one(**{"Annual premium paid monthly": 600})
    assert "more than one unit of time" in refused(
        policies, mapping=sheet(f"yours,means\n{policies.columns[-1]},premium")
    )
    scaled = sheet(f"yours,means,scale\n{policies.columns[-1]},premium,1")
    assert reserve(policies, mapping=scaled) == reserve(one(premium=600))


def test_one_class_and_duration_for_every_row():
    office = {
        "policies": sheet("policy_id,sex,entry_age,sum_assured,premium\nW1,F,70,5000,400"),
        "products": sheet("class,type\nWOL,whole life\nTA,term"),
        "mapping": sheet("column,yours,means\nclass,,WOL\nduration,,5"),
    }
    assert reserve(office) == pytest.approx(5000 * (1 - by_hand(2360, 0.04, 75)[2] / by_hand(2360, 0.04, 70)[2]))
    office["policies"]["duration"] = "2"
    assert "no row that was read lacks its duration" in valued(office).warnings[0]


def test_a_mapping_beside_one_file_is_kept_with_the_run(tmp_path):
    office = shipped("small-office")
    office["policies"] = office["policies"].rename(columns={"policy_id": "REF"})
    folder = write_folder(tmp_path / "office", office)
    (tmp_path / "mapping.csv").write_text("yours,means\nREF,policy_id\n")
    assert (
        run(
            "prepare", folder, "--mapping", tmp_path / "mapping.csv", "--out", tmp_path / "run", "--format", "csv"
        ).exit_code
        == 0
    )
    (tmp_path / "mapping.csv").rename(tmp_path / "moved.csv")
    assert len(returns.explain(tmp_path / "run", policy=office["policies"]["REF"][0])["steps"])
    one(premium=600).to_csv(tmp_path / "list.csv", index=False)
    (tmp_path / "moved.csv").rename(tmp_path / "mapping.csv")
    assert "To use it, give --mapping" in valued(tmp_path / "list.csv").warnings[0]


@pytest.mark.parametrize(
    ("typed", "product"), [("1.1", "11"), ("SAVER+", "SAVER"), ("A-1", "A1"), ("ab", "Ab,term\nAB")]
)
def test_a_code_is_not_taken_for_its_neighbour(typed, product):
    office = {
        "policies": one("type", premium=600, **{"class": typed}),
        "products": sheet(f"class,type\n{product},term"),
    }
    assert f'no class "{typed}" on the products sheet' in refused(office)


def test_a_slip_of_punctuation_does_not_take_a_row_out_of_its_scale():
    office = shipped("whole-office")
    office["scales"].loc[1, "scale"] += "."
    assert "only in punctuation" in problems(returns.project, office)[0]


def test_a_code_may_differ_in_case_and_spacing():
    office = {
        "policies": one("type", premium=600, **{"class": "wp  end"}),
        "products": sheet("class,type\nWP END,endowment"),
    }
    assert valued(office)["policies"]["class"].tolist() == ["WP END"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"premium": 50}, "the premium is 50.00 a year, but on this basis the benefit costs about 4"),
        ({"premium": 7200}, "the premium is 7,200.00 a year"),
        ({"premium": 0, "sum_assured": 2e8}, "a benefit of 200,000,000 is very large"),
        ({"premium": 0, "type": "whole life", "term": "", "duration": 75}, "this life is over 105"),
        ({"premium": 0, "term": 300}, "runs until its life is over 120"),
        ({"type": "annuity", "term": "", "entry_age": 65, "guarantee": 60}, "60 years, and outruns AM92"),
        ({"premium": 0, "sum_assured": "20.000"}, 'If it marks thousands, give --decimal ","'),
        ({"premium": 600, "premium_end_date": "2039-12-31"}, "no premium was valued on this date"),
        ({"premium": 600, "Paid To Date": "2025-12-15"}, 'not used: "Paid To Date"'),
        ({"premium": 600, "Exit reason": "x"}, '"Exit reason" may bear on the figures'),
        ({"type": "annuity", "term": "", "sum_assured": "", "Annuity amount": 900, "frequency": 12}, "amount a year"),
        ({"premium": 600, "Smoker": "Y"}, "has no smoker_mortality"),
        ({"premium": 600, "RPI_linked": "Y"}, '"RPI_linked" may bear on the figures'),
    ],
)
def test_what_is_possible_but_doubtful_gets_a_warning(columns, message):
    (warning,) = valued(one(**columns)).warnings
    assert message in warning


def test_a_death_may_leave_something_to_pay():
    dead = one(policy_id="A", type="annuity", term="", status="dead", guarantee=10, duration=2.6, lives="last survivor")
    warnings = " ".join(valued(pd.concat([one(premium=600), dead])).warnings)
    assert "guarantee may still be running" in warnings and "runs to the second death" in warnings


def test_the_status_stands_for_the_exits():
    office = shipped("whole-office")
    expected = returns.prepare(office)
    # Part of a model point can leave only by the exits sheet.
    office["exits"], exits, opening = office["exits"][:1], office["exits"][1:], office["opening_policies"]
    statuses = {"death": "dead", "maturity": "matured", "surrender": "surrendered", "lapse": "lapsed"}
    gone = opening.merge(exits[["policy_id", "cause", "date", "paid"]]).rename(columns={"date": "status date"})
    gone = gone.assign(status=gone.pop("cause").map(statuses), claim_paid=gone.pop("paid"))
    long_ago = gone[:1].assign(policy_id="old", **{"status date": "2019-01-01", "class": "withdrawn"})
    office["policies"] = pd.concat([office["policies"], gone, long_ago]).fillna("")
    result = returns.prepare(office)
    assert result.passed and len(result["left_out"]) == len(exits) + 1 > 1
    for name in ("forms", "surplus_analysis"):
        pd.testing.assert_frame_equal(result[name], expected[name])
    unknown = long_ago.assign(policy_id="?", start_date="", duration="9.5", **{"status date": "2025-06-01"})
    (found,) = problems(returns.prepare, office | {"policies": pd.concat([office["policies"], unknown]).fillna("")})
    assert "not among the opening policies" in found
    office["policies"]["status date"] = ""
    assert "exits" in [check.name for check in returns.prepare(office).checks if not check.passed]


SHARED_MAPPING = "policies,,pols_if_init,count\n"
LIFELIB = {
    "term_assurance": (
        "level,term\ndecreasing,decreasing term\nfib,term",
        """,,shape,class\n,,duration_inforce,duration\n,,sched_rate,loan_rate\n,,joint_first_death,lives
        ,lives,True,joint life\n,lives,False,single\n,,joint_age,second_entry_age\n,,joint_sex,second_sex""",
        ["fib_income", "joint_smoker", "wop", "mort_basis", "fib_commute_rate"],
    ),
    "whole_of_life": (
        "O50,whole life\nUW,whole life",
        """,,cell,class\n,duration,,0\n,,escalation,not used\n,,cessation_months,premium_term
        ,premium_term,0,blank""",
        ["escalation", "moratorium_months", "variant_adb_2x", "variant_paid_up"],
    ),
    "pension_annuity": (
        "PA,annuity",
        """,class,,PA\n,duration,,0\n,,annuitant_age,entry_age\n,,annuitant_sex,sex\n,,annual_income,annuity
        ,,dependant_present,lives\n,lives,True,last survivor\n,lives,False,single\n,,dependant_age,second_entry_age
        ,,dependant_sex,second_sex\n,,dependant_pct,reversion\n,,timing,annuity_timing""",
        ["rating_multiplier", "dependant_rating", "overlap", "proportion", "escalation_type", "vp_pct", "vp_basis"],
    ),
}


@pytest.mark.parametrize("product", LIFELIB)
def test_lifelibs_model_points_go_through_prepare_unedited(product, tmp_path):
    classes, mapping, not_valued = LIFELIB[product]
    points = Path(lifelib.__file__).parent / "libraries/uklib/products" / product / "model_point_table.csv"
    (tmp_path / points.name).write_bytes(points.read_bytes())
    (tmp_path / "mapping.csv").write_text(f"sheet,column,yours,means\n{SHARED_MAPPING}{mapping}\n")
    (tmp_path / "office.csv").write_text("name,Model points\nvaluation_date,2025-12-31\n")
    (tmp_path / "products.csv").write_text(f"class,type\n{classes}\n")
    (tmp_path / "bases.csv").write_text("basis,method,interest,mortality\nall,gross premium,3%,AM92\n")
    result, given = returns.prepare(tmp_path), pd.read_csv(points)
    policies = result["policies"]
    assert result.passed and policies["policy_id"].tolist() == given["policy_id"].tolist()
    assert set(not_valued) <= set(re.findall(r'"(\w+)" may bear on the figures', " ".join(result.warnings)))
    assert ("was valued as level" in " ".join(result.warnings)) == (product == "term_assurance")
    if product == "pension_annuity":
        # Woolhouse's approximation to 6,657 a year, monthly in advance from 65.
        assert policies["reserve"][4] == pytest.approx(6657 * (by_hand(2360, 0.03, 65)[2] - 11 / 24), rel=1e-3)
    else:
        assert policies["premium_amount"].tolist() == pytest.approx((12 * given["premium_mth"]).tolist())


@pytest.mark.parametrize(
    ("job", "starter", "settings"),
    [
        ("prepare", "whole-office", "office"),
        ("profit", "whole-office", "office"),
        ("project", "whole-office", "office"),
        ("estate", "bunch-office", "office"),
        ("mix", "chadburn-mutual", "mutual"),
        ("revalue", "macdonald-office-x", None),
    ],
)
def test_the_currency_serves_every_report(job, starter, settings, tmp_path):
    sheets, options = shipped(starter), {"scenarios": 0} if job == "estate" else {}
    if settings:
        sheets[settings].loc[99] = ["currency", "euros"]
    else:
        options["currency"] = "EUR"
    getattr(returns, job)(sheets, out=tmp_path, formats="html,xlsx", **options)
    cells = [str(c) for page in openpyxl.load_workbook(tmp_path / "report.xlsx") for row in page.values for c in row]
    for text in ((tmp_path / "report.html").read_text("utf-8"), (tmp_path / "run.json").read_text("utf-8"), str(cells)):
        assert "€" in text and "£" not in text and "pounds" not in text


def test_the_currency_in_the_terminal_and_in_figures_and_headers(tmp_path):
    one("sum_assured", premium="€600", **{"Sum assured (EUR 000)": 20}).to_csv(tmp_path / "list.csv", index=False)
    flags = ["--interest", "4%", "--mortality", "AM92", "--out", tmp_path / "run", "--format", "csv"]
    said = run("value", tmp_path / "list.csv", "--currency", "eur", *flags).output
    assert f"€{reserve(one(premium=600)):,.0f}" in said and "Warning" not in said
    assert "has amounts in €, but the report is in £" in valued(tmp_path / "list.csv").warnings[0]
    assert "Use one currency" in refused(one(premium="$600", sum_assured="£20,000"))
    assert (
        "CHF 1,000"
        in run(
            "policy", "--type", "term", "--age", 40, "--term", 5, "--sum-assured", 1000, "--currency", "CHF", *flags
        ).output
    )
