"""One small table, laid out in each way that tables are published."""

import pytest
from helpers import by_hand, mortality, problems, published_rates, sheet, write_workbook
from pytest import approx

import returns
from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.sheets.reader import Reader

ULTIMATE = [0.1, 0.2, 0.25, 0.5, 1]
FEMALE = [0.05, 0.1, 0.2, 0.4, 1]
POLICY = "policy_id,type,sex,sum_assured,premium,term,entry_age,duration\n1,term,F,1,0,2,60,0"


def folder(path, text):
    (path / "own.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
    (path / "policies.csv").write_text(POLICY + "\n")
    return path


def tables(path, text, name="own"):
    reader = Reader(folder(path, text))
    found = MortalityTables(reader).adjusted(name)
    assert not reader.findings.problems
    return [each.table for each in found]


@pytest.mark.parametrize(
    "text",
    [
        "Table name:,House 2020|Minimum age,60|Loaded by 10%||Age x,q(x)|60,.1|61,.2|62,.25|63,.5|64,1||Source: us",
        "x,lx,dx|60,1000,100|61,900,180|62,720,180|63,540,270|64,270,270|65,0,",
        "Age,1000 qx|60,100|61,200|62,250|63,500|64,1000",
        'Age,"Rate per 100,000"|60,10000|61,20000|62,25000|63,50000|64,100000',
        "Age,qx|,per mille|60,100|61,200|62,250|63,500|64,1000",
        "Deaths per thousand|Age,qx|60,100|61,200|62,250|63,500|64,1000",
        "Rates per 1000|table,age,q|own,60,100|own,61,200|own,62,250|own,63,500|own,64,1000",
        "Age,qx|59,-|60,.1|61,.2|62,.25|63,.5|64,.9|65,|66,-|,",
        "table,age,q|own,60,.1|own,61,.2|own,62,.25|Own,63,.5|Own,64,.9|own,65,",
        "Age,qx,Age,qx|60,.1,63,.5|61,.2,64,1|62,.25,,",
        "Age;qx|60;0,1|61;0,2|62;0,25|63;0,5|64;1",
    ],
)
def test_ultimate_rates(tmp_path, text):
    male, female = tables(tmp_path, text)
    assert male is female and male.first_age == 60
    assert male.rates[60:, 0] == approx(ULTIMATE)


BY_ENTRY = "60,.01,.02,.25|61,.03,.04,.5|62,.05,.06,1"
BY_ATTAINED = "60,.01,,|61,.03,.02,|62,.05,.04,.25|63,,.06,.5|64,,,1"


@pytest.mark.parametrize(
    "text",
    [
        f"[x],q[x],q[x]+1,q(x+2)|{BY_ENTRY}",
        f"Age,q[x],q[x]+1,qx+2|{BY_ENTRY}",
        f"Age at entry,Duration 0,Duration 1,Durations 2+|{BY_ENTRY}",
        f"Issue age,Policy year,,|,1,2,3 and over|{BY_ENTRY}",
        "Age,1,2,Ultimate,Attained age|[60],.01,.02,.25,62|[61],.03,.04,.5,63|[62],.05,.06,,|,,,1,64",
        f"x,q[x],q[x-1]+1,qx|{BY_ATTAINED}",
        f"Attained age,Duration 0,Duration 1,Durations 2+|{BY_ATTAINED}",
        f",Duration,,|Attained age,0,1,Ultimate|{BY_ATTAINED}",
    ],
)
def test_select_rates(tmp_path, text):
    table, _ = tables(tmp_path, text)
    assert table.rates[[60, 61, 61, 62, 62, 63], [0, 1, 0, 1, 0, 1]].tolist() == [0.01, 0.02, 0.03, 0.04, 0.05, 0.06]
    assert table.rates[62:, 2].tolist() == [0.25, 0.5, 1]


def test_select_survivors(tmp_path):
    table, _ = tables(tmp_path, "[x],l[x],l[x]+1,l(x+2),x+2|60,1000,900,720,62|61,800,600,360,63|,,,0,64")
    assert table.rates[[60, 61, 62, 61, 62], [0, 1, 2, 0, 1]] == approx([0.1, 0.2, 0.5, 0.25, 0.4])


SIDE_BY_SIDE = "|".join(f"{age},{m},{f}" for age, m, f in zip(range(60, 65), ULTIMATE, FEMALE, strict=True))
IN_BLOCKS = "|".join(f"{age},9,{m},7,,{age},9,{f},7" for age, m, f in zip(range(60, 65), ULTIMATE, FEMALE, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        f"Age,Males,Females|{SIDE_BY_SIDE}",
        f"x,qx_m,qx_f|{SIDE_BY_SIDE}",
        f"Age,Male,Female|,q(x),q(x)|{SIDE_BY_SIDE}",
        f"National life table|Males,,,,,Females,,,|age,mx,qx,lx,,age,mx,qx,lx|{IN_BLOCKS}",
    ],
)
def test_sexes_side_by_side(tmp_path, text):
    assert [table.rates[60:, 0].tolist() for table in tables(tmp_path, text)] == [ULTIMATE, FEMALE]
    for name, reserve in (("own", 1 - 0.95 * 0.9), ("own male", 1 - 0.9 * 0.8), ("50% own F", 1 - 0.975 * 0.95)):
        result = returns.value(tmp_path, interest=0, mortality=name)
        assert (result["policies"]["reserve"].item(), result.warnings) == (approx(reserve), [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Age,Duration 0,Duration 1,Durations 2+|{BY_ENTRY}", "A1: the select rates could run by age at entry or by"),
        (f"Select rates|Age,0,1,2+|{BY_ENTRY}", "A2: the select rates could run by"),
        (f"Attained age,q[x],q[x]+1,qx+2|{BY_ENTRY}", "A1: the select rates could run by"),
        (f"Entry age,0,1,Ultimate|{BY_ENTRY}", "D1: these ultimate rates could be for the age at entry or for 2 years"),
        (f"Entry age,0,1,5+|{BY_ENTRY}", "B1: the durations must run"),
        ("Age,q[x]|60,.1|61,1", "no ultimate rates"),
        ("Age,qx|60,0.9|61,1.2", 'B3: the figure in column B is "1.2", but must be from 0 to 1. For rates per'),
        ("Per 1000|Age,qx|60,.1|61,1", "B2: a title says per 1,000, but no rate is above 1"),
        ("Age,qx,Female|60,.1,.1|61,1,1", "B1: the columns B (qx), C (Female) hold more than one table"),
        ("Age,qx,qx|60,.1,.2|61,1,1", "B1: the columns B (qx), C (qx) hold more than one table"),
        ("Age,qx|60,.1|60,.2|61,1", "B3: another figure is given for the same age"),
        ("Males|Age,qx|60,.1|61,1|Females|Age,qx|60,.1|61,1", "A7: a second table begins here"),
        ("Age,qx|60,.1|61,|62,1", "no rate for age 61"),
        ("Age,qx|60,.1|,.2|61,1", "A3: the age in column A is blank"),
        ("Age,qx|60,.1|61,#REF!|62,1", "B3: the figure in column B is #REF!"),
        ("Age,Remarks|60,low|61,high", "A1: no rates were found"),
        ("Row,1|60,.1", "no table was found"),
    ],
)  # fmt: skip
def test_a_layout_in_doubt_is_refused(tmp_path, text, message):
    (found,) = problems(returns.value, folder(tmp_path, text), interest=0, mortality="own")
    assert message in found


def test_survivors_that_stop_short_are_warned_of(tmp_path):
    (warning,) = returns.value(folder(tmp_path, "x,lx|60,1000|61,990"), interest=0, mortality="own").warnings
    assert "runs past age 61" in warning


def test_a_whole_table_in_a_workbook_of_its_own(tmp_path):
    rates = [["AM92, rates per 1,000"], [], ["Age", "qx"], *([x, 1000 * q] for x, q in published_rates(2360).items())]
    path = write_workbook(tmp_path / "table.xlsx", {"Notes": [["About this table"]], "Rates": rates})
    reserve = returns.value(sheet(POLICY), interest="4%", mortality=str(path))["policies"]["reserve"]
    assert reserve.item() == approx(by_hand(2360, 0.04, 60, 2)[0])
    write_workbook(path, {"Males": rates, "Females": rates})
    assert "each hold a table" in problems(returns.value, sheet(POLICY), interest="4%", mortality=str(path))[0]


def test_each_sex_centred_over_its_columns(tmp_path):
    path = tmp_path / "centred.csv"
    path.write_text(",,Males,,,Females,\nage,qx,lx,ex,qx,lx,ex\n60,0.01,1000,2,0.006,1000,2\n61,1,990,1,1,994,1\n")
    table = mortality(str(path))
    assert [each.table.rates[60, -1] for each in (table.male, table.female)] == [0.01, 0.006]
