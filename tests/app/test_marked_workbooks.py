import shutil
import subprocess
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from helpers import problems, run, write_workbook
from lxml import etree

import returns

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

HEADER = ["policy_id", "type", "sum_assured", "premium", "term", "entry_age", "duration"]


@pytest.fixture
def faulty(tmp_path):
    """With what a library that rewrites a workbook would lose: stored values, a chart, a button, a sparkline."""
    with xlsxwriter.Workbook(tmp_path / "mine.xlsx") as book:
        page, other = book.add_worksheet("policies"), book.add_worksheet("guide")
        page.write_row(0, 0, [*HEADER, "Loading"], book.add_format({"bold": True}))
        page.write_row(1, 0, ["P1", "endowmnt <&>", 50000, 1850, 25, 35, 10, 1])
        page.write_row(2, 0, ["P2", "term", 50000, -100, 25, 35, 10], book.add_format({"bg_color": "#00ff00"}))
        page.write_row(3, 0, [None, "term", None, 100, 25, 35, 10])
        page.write_formula("C4", "=C3*2", None, 100000)
        page.write_comment("D3", "Ask Finance")
        page.write_comment("E2", "From the schedule")
        page.conditional_format("D2:D9", {"type": "data_bar", "data_bar_2010": True})
        page.data_validation("E2:E9", {"validate": "integer", "criteria": ">", "value": 0})
        page.insert_button("K1", {"caption": "Go"})
        page.add_sparkline("J1", {"range": "policies!C2:C4"})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=policies!$C$2:$C$4"})
        other.insert_chart("A1", chart)
    return tmp_path / "mine.xlsx"


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def notes(path):
    page = openpyxl.load_workbook(path)["policies"]
    return {cell.coordinate: cell.comment.text for row in page.iter_rows() for cell in row if cell.comment}


def colours(path):
    found = {}
    for formatting in openpyxl.load_workbook(path)["policies"].conditional_formatting:
        for rule in (each for each in formatting.rules if each.dxf):
            found |= dict.fromkeys(str(formatting.sqref).split(), rule.dxf.fill.bgColor.rgb)
    return found


def boxes(path):
    (drawing,) = (etree.fromstring(text) for name, text in parts(path).items() if name.endswith(".vml"))
    assert len(ids := [each.get("id") for each in drawing.iterfind("{*}shape")]) == len(set(ids))
    return len(drawing.findall(".//{*}ClientData[@ObjectType='Note']"))


def test_each_cell_is_coloured_and_has_its_message_above_the_users_note(faulty, tmp_path):
    found = returns.check(faulty, mark=(marked := tmp_path / "marked.xlsx"))
    assert colours(marked) == dict.fromkeys(["B2", "D3", "A4"], "FFFFC7CE") | {"H1": "FFFFEB9C"}
    texts = notes(marked)
    assert all(message in texts[cell] for cell, message in zip(found["cell"], found["message"], strict=True))
    assert texts["D3"].endswith("\nAsk Finance") and texts["E2"] == "From the schedule"
    assert boxes(marked) == len(texts) == 5
    pd.testing.assert_frame_equal(returns.check(marked).drop(columns="file"), found.drop(columns="file"))


def test_nothing_else_is_changed(faulty, tmp_path):
    returns.check(faulty, mark=tmp_path / "marked.xlsx")
    before, after = parts(faulty), parts(tmp_path / "marked.xlsx")
    sheet = "xl/worksheets/sheet1.xml"
    changed = {name for name in after if after[name] != before[name]}
    assert set(before) == set(after)
    assert changed == {sheet, "xl/styles.xml", "xl/comments1.xml", "xl/drawings/vmlDrawing1.vml"}
    for name in changed - {"xl/comments1.xml"}:
        old, new = ([etree.tostring(each) for each in etree.fromstring(side[name])] for side in (before, after))
        lost = [each for each in old if each not in new]
        assert all(each.startswith((b"<conditionalFormatting", b"<dxfs", b"<o:shapelayout")) for each in lost)
    rules = etree.fromstring(after[sheet]).iterfind("{*}conditionalFormatting/{*}cfRule")
    assert sorted((each.get("priority"), each.get("type")) for each in rules) == [
        ("1", "expression"),
        ("2", "expression"),
        ("3", "dataBar"),
    ]


def test_marking_again_takes_off_the_marks_of_what_was_put_right(faulty, tmp_path):
    returns.check(faulty, mark=tmp_path / "first.xlsx")
    book = openpyxl.load_workbook(tmp_path / "first.xlsx", data_only=True)
    book["policies"]["B2"], book["policies"]["D3"] = "endowment", 100
    book.save(tmp_path / "mended.xlsx")
    returns.check(tmp_path / "mended.xlsx", mark=(second := tmp_path / "second.xlsx"))
    assert set(colours(second)) == {"A4", "H1"} and set(notes(second)) == {"A4", "H1", "D3", "E2"}
    assert notes(second)["D3"] == "Ask Finance" and notes(second)["A4"].count("Problem") == 1


def test_a_workbook_with_no_notes_gains_the_parts_for_them(tmp_path):
    plain = write_workbook(tmp_path / "a.xlsx", {"policies": [HEADER, ["P1", "term", "x", 100, 25, 35, 10]]})
    assert run("check", plain, "--mark", marked := tmp_path / "marked.xlsx").exit_code == 2
    assert list(notes(marked)) == list(colours(marked)) == ["C2"] and boxes(marked) == 1


def test_other_input_gets_a_list_in_which_text_stays_text(tmp_path):
    (source := tmp_path / "=a.csv").write_text(",".join(HEADER) + "\nP1,term,x,100,25,35,10\n")
    returns.check(source, mark=tmp_path / "list.xlsx")
    row = openpyxl.load_workbook(tmp_path / "list.xlsx").active[2]
    assert [cell.value for cell in row[:4:3]] == ["Problem", "C2"] and (row[1].value, row[1].data_type) == (
        "=a.csv",
        "s",
    )


def test_no_file_is_overwritten_or_misnamed(faulty, tmp_path):
    before = faulty.read_bytes()
    assert "there already" in problems(returns.check, faulty, mark=faulty)[0] and faulty.read_bytes() == before
    assert ".xlsm" in problems(returns.check, faulty.rename(tmp_path / "a.xlsm"), mark=tmp_path / "b.xlsx")[0]


@pytest.mark.sweep
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_keeps_the_marks_and_what_it_saves_can_be_marked_again(faulty, tmp_path):
    returns.check(faulty, mark=(marked := tmp_path / "marked.xlsx"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved", marked]
    subprocess.run(command, check=True, capture_output=True)
    saved = tmp_path / "saved" / "marked.xlsx"
    assert colours(saved) == colours(marked) and set(notes(saved)) == set(notes(marked))
    returns.check(saved, mark=(again := tmp_path / "again.xlsx"))
    assert colours(again) == colours(marked)
    assert all(text.count("(life-returns)") <= 1 for text in notes(again).values())
