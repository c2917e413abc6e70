"""Files laid out as their publishers lay them out, and the answers that pick one table from several."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from helpers import problems, sheet, shipped, write_folder, write_workbook
from pytest import approx

import returns
from returns.jobs.parts.bases_statement import bases_blocks
from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.sheets.reader import Reader
from returns.model.basis import Basis
from returns.model.mortality import Mortality
from returns.model.vocabulary import Method

HEADER = "policy_id,type,sex,sum_assured,premium,term,entry_age,duration"
COUPLE = f"{HEADER}\n1,term,M,1000,0,1,61,0\n2,term,F,1000,0,1,61,0"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(text, name="t.csv", encoding="utf-8"):
    Path(name).write_text(text.replace("|", "\n") + "\n", encoding)


def per_thousand(name, source=None):
    """The rates at 61 for a man and for a woman."""
    result = returns.value(sheet(COUPLE) if source is None else source, interest=0, mortality=name)
    return result["policies"]["reserve"].round(9).tolist()


def refusal(name):
    (found,) = problems(returns.value, sheet(COUPLE), interest=0, mortality=name)
    return found


def offered(name):
    return re.findall(r'"([^"]*\[[^"]*=[^"]*)"', refusal(name))


def adjusted(name):
    return MortalityTables(Reader()).adjusted(name)


WIDE = "60,.009,.005|61,.01,.006|62,1,1"
LONG = "M,60,.009|M,61,.01|M,62,1|F,60,.005|F,61,.006|F,62,1"


@pytest.mark.parametrize(
    "text",
    [
        f"Age,qx,qy|{WIDE}",
        f"x/y,q(x),q(y)|{WIDE}",
        f"Alter,qx2001,qy2001|{WIDE}",
        f"Leeftijd,Mannen,Vrouwen|{WIDE}",
        f"age (ANB),Male,Female|{WIDE}",
        f"Age last birthday (years),Male mort_rate,Female mort_rate|{WIDE}",
        "x,qx,y,qy|60,.009,60,.005|61,.01,61,.006|62,1,62,1",
        "x,lx,ly|61,1000,1000|62,990,994|63,0,0",
        "Age,1000 qx,1000 qy|61,10,6|62,1000,1000",
        f"sex,age,qx|{LONG}",
        f"Gender,Age,mort_rate|{LONG.replace('M', 'Male').replace('F', 'female')}",
        f"sexe,âge,qx|{LONG.replace('M', 'H')}",
        "table,age,sex,q,note|A,61,M,.01,fitted|A,61,F,.006,set back|A,62,M,1,closed|A,62,F,1,closed",
    ],
)
def test_each_sex_gets_its_own_rates(text):
    save(text)
    assert per_thousand("t.csv") == [10, 6]


SIDE_TABLES = (
    "Annuity table,,,,,,|,Loaded male,,Loaded female,,Unloaded,|Age,qx2001,AAx,qy2001,AAy,Male,Female|"
    "60,.009,.02,.005,.01,.01,.006|61,.01,.02,.006,.01,.012,.007|62,1,0,1,0,1,1"
)
SMOKERS = "smoker,sex,age,q|" + "|".join([*(f"N,{row}" for row in LONG.split("|")), "S,M,61,.02|S,F,61,.03"])
SMOKERS += "|S,M,62,1|S,F,62,1"
YEARS = "Year,Age,mx,qx,ax,lx,Lx|2020,61,9,.01,.5,9,8|2020,62+,9,1,1,8,7|2021,61,9,.02,.5,9,8|2021,62+,9,1,1,8,7"


@pytest.mark.parametrize(
    ("text", "example", "its_rates", "other", "other_rates"),
    [
        (SIDE_TABLES, "male=B, female=D", [10, 6], "male=Male; female=g", [12, 7]),
        (SMOKERS, "smoker=N", [10, 6], "Smoker = s", [20, 30]),
        (YEARS, "Year=2020", [10, 10], "year=2021", [20, 20]),
        (f"Age,qx,Smokers|{WIDE}", "column=B", [10, 10], "column=smokers", [6, 6]),
        (f"Age,2020,2021|{WIDE}", "column=B", [10, 10], "column=2021", [6, 6]),
        (f"Age,10,20|{WIDE}", "column=B", [10, 10], "column=C", [6, 6]),
        (f"Age,qx,qx with trend|{WIDE}", "column=B", [10, 10], "column=C", [6, 6]),
        ("Age,q lapse|61,.01|62 and over,1", "column=B", [10, 10], "column=q lapse", [10, 10]),
        ("Age,qx,Age,qx|61,.01,61,.02|62,1,62,1", "column=B", [10, 10], "column=D", [20, 20]),
        ("Men|Age,qx|61,.01|62,1|Women|Age,lx|61,50|62,49", "rows=3:4", [10, 10], "rows=5:8", [20, 20]),
        ("Age,qx|61,.01|62,1|Revised|61,.02|62,1", "rows=2:3", [10, 10], "rows=5:6", [20, 20]),
        ("table,age,q|T1.1,61,.01|T1.1,62,1|T11,61,.02|T11,62,1", "table=T1.1", [10, 10], "table=t11", [20, 20]),
        ("sex,age,q|1,61,.01|1,62,1|2,61,.02|2,62,1", "sex=1", [10, 10], "sex=2", [20, 20]),
        (f",M,F|{WIDE}", "age=A", [10, 6], "age=A, column=F", [6, 6]),
        ("Age,1,,2,|,M,F,M,F|61,.01,.006,.02,.03|62,1,1,1,1", "male=B, female=C", [10, 6], "column=E", [30, 30]),
    ],
)  # fmt: skip
def test_several_tables_are_asked_about_and_the_answer_offered_works(text, example, its_rates, other, other_rates):
    save(text)
    assert offered("t.csv") == [f"t.csv[{example}]"]
    assert per_thousand(f"t.csv[{example}]") == its_rates
    assert per_thousand(f"t.csv[{other}]") == other_rates


def test_the_answer_offered_keeps_the_adjustments():
    save(SMOKERS)
    assert offered("50% t.csv F +1 year") == ["50% t.csv[smoker=N] F +1 year"]
    assert per_thousand("50% t.csv[smoker=N] F -1 year") == [2.5, 2.5]


@pytest.mark.parametrize(
    ("text", "answers", "message"),
    [
        (SMOKERS, "smoker=X", 'no row has "X" in this column. Choose from: N, S.'),
        (SMOKERS, "smokes=N", 'there is no column "smokes". Did you mean "smoker"?'),
        (SMOKERS, "smoker=N, smoker=S", 'give "smoker" once'),
        (SMOKERS, "smoker=N, sheet=2020", 'there is no sheet "2020"'),
        (SMOKERS, "smoker=N, ages=entry", "there are no select rates here"),
        (SMOKERS, "rows=90:99", "there are no rates in these rows"),
        (SMOKERS, "per=7", "a power of ten"),
        (SIDE_TABLES, "male=B", "give both male= and female="),
        (SIDE_TABLES, "column=C", "holds neither q(x) nor l(x)"),
        (YEARS, "year=2020, column=mx", "holds neither q(x) nor l(x)"),
        (f"Age,C,B|{WIDE}", "column=B", "type B:B or C:C"),
        ("Age,1000 qx|61,10|62,1000", "per=100", "this header gives a unit of its own"),
        ("Age,0,1,2+|60,.1,.2,.3|61,.2,.3,1", "column=D", "only if its rates are for the age in their own row"),
        ("Entry age,0,1,2+|60,.1,.2,.3|61,.2,.3,1", "ages=attained", "the headers say otherwise"),
    ],
)
def test_an_answer_that_does_not_fit_is_refused(text, answers, message):
    save(text)
    assert message in refusal(f"t.csv[{answers}]")


def test_a_published_table_takes_no_answers():
    assert '"sheet=" does not apply to AM92' in refusal("AM92[sheet=1]")


def test_units_and_survivors_can_be_stated():
    save("Age,TH 00-02,Deaths|61,1000,10|62,990,1000")
    assert per_thousand("t.csv[column=B, figures=lx]") == per_thousand("t.csv[column=C, per=1000]") == [10, 10]


def test_a_trend_that_is_not_applied_is_warned_of():
    save("age,qx,trend|61,.01,.015|62,1,.02")
    (warning,) = returns.value(sheet(COUPLE), interest=0, mortality="t.csv").warnings
    assert "C1: this trend was not applied" in warning


def test_columns_lined_up_with_spaces():
    lines = [" ".join(f"{cell:>9}" for cell in line.split(",")) for line in YEARS.split("|")]
    save("|".join(["Utopia, Life tables (period 1x1), Males\tLast modified: 1 May 2024;  v6", "", *lines]), "t.txt")
    assert offered("t.txt") == ["t.txt[Year=2020]"]
    assert per_thousand("t.txt[Year=2021]") == [20, 20]


def period(male, female):
    names = ["age", "mx", "qx", "lx", "dx", "ex"]
    ages = [(60, 0.001, 0.001), (61, male, female), (62, 0.4, 0.4)]
    rows = [[x, 0.3, m, 900, 9, 20.5, None, x, 0.3, f, 950, 5, 22.5] for x, m, f in ages]
    return [["National life tables"], [], ["Males", *[None] * 6, "Females"], [*names, None, *names], *rows]


def test_a_sheet_for_each_period(tmp_path):
    sheets = {"Notes": [["Period tables"]], "2018-2020": period(0.01, 0.006), "UK, select -2": period(0.02, 0.03)}
    write_workbook(tmp_path / "ultimate select.xlsx", sheets)
    assert offered("ultimate select.xlsx") == ["ultimate select.xlsx[sheet=2018-2020]"]
    assert per_thousand("ultimate select.xlsx[sheet=2018-2020]") == [10, 6]
    assert per_thousand("ultimate select.xlsx [sheet=uk, select -2]") == [20, 30]


def select_rates(name):
    """For entry at 60: the two select years, and the ultimate rate that follows."""
    return adjusted(name)[0].table.rates[[60, 61, 62], [0, 1, 2]].tolist()


def test_select_rates_whose_ages_must_be_stated():
    save("Age,0,1,2|60,.01,.02,.03|61,.04,.05,.06|62,.07,.08,.09|63,1,1,1")
    assert offered("t.csv") == ["t.csv[ages=entry]", "t.csv[ages=attained]"]
    assert offered("t.csv[ages=entry]") == ["t.csv[ages=entry, ultimate=D]"]
    assert select_rates("t.csv[ages=entry, ultimate=D]") == [0.01, 0.02, 0.03]
    assert select_rates("t.csv[ages=attained, ultimate=D]") == [0.01, 0.05, 0.09]


def test_a_title_that_says_the_ages_are_attained():
    save("Values of q[x-t]+t|Age x,Duration 0,Duration 1,Durations 2+|60,.01,,.03|61,.04,.05,.06|62,,.08,.09|63,,,1")
    assert select_rates("t.csv") == [0.01, 0.05, 0.09]


def test_select_rates_listed_by_sex():
    rows = ["60,1,.01", "60,2,.02", "62,ultimate,.03", "63,,1"]
    save("|".join(["sex,age,policy year,q", *(f"M,{row}" for row in rows), *(f"F,{row}" for row in rows)]))
    assert select_rates("t.csv F") == [0.01, 0.02, 0.03]


def export(*tables, scaling=0, content="Insured Lives Mortality"):
    lines = ["Table Name:,House \u2013 2020", "Table Identity:,0", f"Content Type:,{content}"]
    for number, (axes, oldest, grid) in enumerate(tables, 1):
        about = {"id": axes, "AxisName": axes, "MinScaleValue": 60, "MaxScaleValue": oldest}
        lines += ["", f"Table # ,{number}", f"Table Description:,Part {number}", f"Scaling Factor:,{scaling}"]
        lines += [f'"Row, Column (if applicable)->{label}:",{value}' for label, value in about.items()]
        lines += ["", f"Row\\Column,{grid}"]
    return "|".join(lines)


ULTIMATE = ("Age", 63, "1|61,.01|62,.03|63,1")
SELECT = ("Age,Duration", "61,2", "1,2|60,.001,.002|61,.004,.005")


def test_the_society_of_actuaries_export(tmp_path):
    save(export(ULTIMATE), encoding="cp1252")
    assert per_thousand("t.csv") == [10, 10]
    save(export(SELECT, ULTIMATE), encoding="cp1252")
    assert select_rates("t.csv") == [0.001, 0.002, 0.03]
    cells = pd.read_csv("t.csv", names=range(3), encoding="cp1252").astype(object)
    write_workbook(tmp_path / "t.xlsx", {"Sheet1": cells.where(cells.notna(), None).to_numpy().tolist()})
    assert per_thousand("t.xlsx select") == [4, 4]


def test_an_export_that_is_scaled_or_holds_several_tables():
    save(export(("Age", 62, "1|61,10|62,1000"), scaling=3))
    assert offered("t.csv") == ["t.csv[per=1000]", "t.csv[per=1]"]
    assert per_thousand("t.csv[per=1000]") == [10, 10]
    save(export(ULTIMATE, ("Age", 62, "1|61,.02|62,1")))
    assert offered("t.csv") == ["t.csv[table=1]"]
    assert per_thousand("t.csv[table=2]") == [20, 20]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (export(ULTIMATE, content="Termination Voluntary"), "not mortality"),
        (export(SELECT), "no ultimate rates"),
        (export(("Age,Year", 61, "2020,2021|61,.1,.2")), "calendar year"),
        (export(("Age", 99, "1|61,.01|62,.03")), "stops short of its stated last age"),
        (export(("Age", 62, "1|61,#REF!|62,1")), "B14: the rate is #REF!"),
    ],
)
def test_an_export_that_cannot_be_used(text, message):
    save(text)
    assert message in refusal("t.csv")


def test_names_that_differ_in_punctuation_are_different_tables(tmp_path):
    (tmp_path / "a").mkdir()
    for name, rate in (("a/b.csv", 0.01), ("ab.csv", 0.02), ("a b.csv", 0.03)):
        save(f"age,q|61,{rate}|62,1", name)
    tables = MortalityTables(Reader())
    found = [tables.adjusted(name)[0].table.rates[61, 0] for name in ("a/b.csv", "ab.csv", "a b.csv")]
    assert found == [0.01, 0.02, 0.03]
    source = {
        "policies": sheet(COUPLE),
        "mortality": sheet("table,age,q\nT1.1,61,.01\nT1.1,62,1\nT11,61,.02\nt 11,62,1"),
        "H2.1": sheet("age,q\n61,.03\n62,1"),
        "H21": sheet("age,q\n61,.04\n62,1"),
    }
    assert [per_thousand(name, source)[0] for name in ("t1.1", "T11", "h2.1", "H 21")] == [10, 20, 30, 40]


def test_the_mortality_sheet_with_a_column_of_sexes():
    rows = "\n".join(f"House,{row}" for row in LONG.split("|"))
    source = {"policies": sheet(COUPLE), "mortality": sheet(f"table,sex,age,q\n{rows}")}
    assert per_thousand("house", source) == per_thousand("mortality[table=House]", source) == [10, 6]


def test_a_file_in_the_input_folder_is_not_called_unused(tmp_path):
    save(SMOKERS)
    save(COUPLE, "policies.csv")
    assert returns.value(tmp_path, interest=0, mortality="t.csv[smoker=N]").warnings == []


def test_the_name_that_a_run_records_reads_back(tmp_path):
    rows = "|".join(f"{age},.00{age},.01{age},.00{age - 9},.01{age - 9},.5" for age in range(55, 66))
    save(f",Male,,Female,|Age,q[x],qx,q[x],qx,Other|{rows}".replace("Female,|", "Female,,Old|"))
    typed = "90% t.csv[male=B:C, female=D:E] select -2 years"
    returns.value(sheet(COUPLE), interest=0, mortality=typed, out="run", formats=["csv"])
    recorded = json.dumps(json.loads((tmp_path / "run/run.json").read_text()))
    men, women = (f"90% t.csv[male=B:C, female=D:E] {sex} select -2 years" for sex in "MF")
    assert men in recorded and women in recorded
    assert per_thousand(typed) == approx([5.31, 4.5])
    assert (per_thousand(men), per_thousand(women)) == (approx([5.31, 5.31]), approx([4.5, 4.5]))


def test_the_report_states_the_cells_used_and_some_rates(tmp_path):
    write_workbook(tmp_path / "t.xlsx", {"2019": period(0.02, 0.03), "2020": period(0.01, 0.006)})
    mortality = Mortality(*adjusted("t.xlsx[sheet=2020]"))
    basis = Basis(name="Main", method=Method.NET_PREMIUM, interest=0.04, mortality=mortality)
    _, women = bases_blocks({"Main": basis}, {})[-1].rows
    assert [cell.value for cell in women.cells] == [
        "own table in t.xlsx (sheet 2020): ages in H (age); rates in J (Females qx); rows 5 to 7",
        "60 to 62",
        "q(60) = 0.001000, q(61) = 0.006000",
    ]


def test_answers_on_the_bases_sheet_reach_schedule_4_and_read_back(tmp_path):
    office = shipped("small-office")
    office["bases"]["mortality"] = "90% t.csv[smoker=N] -2 years"
    office["bases"]["female_mortality"] = ""
    write_folder(tmp_path / "office", office)
    loadings = {"N,M": 2, "N,F": 1, "S,M": 4, "S,F": 3}
    rows = [f"{key},{age},{loading * age / 10000}" for key, loading in loadings.items() for age in range(121)]
    save("|".join(["smoker,sex,age,q", *rows]), "office/t.csv")
    returns.prepare("office", out="run", formats=["csv"])
    stated = pd.read_csv("run/tables/schedule4.csv").iloc[0]
    kept = MortalityTables(Reader("run/inputs"))
    men, women = kept.adjusted(stated["mortality"])[0], kept.adjusted(stated["female_mortality"])[1]
    assert (men.table.rates[50, 0], women.table.rates[50, 0], men.proportion, women.rating) == (0.01, 0.005, 0.9, -2)
