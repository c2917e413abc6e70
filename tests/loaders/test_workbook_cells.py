"""A workbook's cells are read as a spreadsheet shows them, however its markup is written.

LibreOffice saves the files. Where it would never write some legal markup, its own is then reworded.
"""

import datetime as dt
import io
import re
import shutil
import subprocess
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter
from helpers import problems
from lxml import etree

import returns
from returns.loaders.files.grid import UNCALCULATED, BadCell, Cells, frame_grid
from returns.loaders.files.number_formats import excel_format
from returns.loaders.files.workbooks import Workbook

FLAGS = {"interest": "4%", "mortality": "AM92"}
KINDS = ["xlsx", "ods", "xls"]
HEADER = ["policy_id", "type", "sum_assured", "bonus", "premium", "term", "entry_age", "duration"]
ROWS = [["P1", "endowment", 50000, 6200, 1850, 25, 35, 10], ["P2", "endowment", 100000, 1000, 1400, 20, 40, 12]]
BENEFITS = [56200, 101000]
FORMATS = [
    ("General", 50000, 1),
    ("#,##0", 50000, 1),
    ("#,##0,", 50000, 1e3),
    ("#,##0,", 300, 1e3),
    ('0.0,,"m"', 2500000, 1e6),
    ('[$£-809]#,##0,"k"', 50000, 1e3),
    ("#,##0,;[Red](#,##0,)", -50000, 1e3),
    ("#,##0,;#,##0", -50000, 1),
    ('#,##0,;(#,##0,);"-";@', 50000, 1e3),
    ('[>=1000000]0.0,,"m";[>=1000]0,"k";0', 2500000, 1e6),
    ('[>=1000000]0.0,,"m";[>=1000]0,"k";0', 2500, 1e3),
    ('[>=1000000]0.0,,"m";[>=1000]0,"k";0', 25, 1),
    ("0.0%", 0.04, 0.01),
    ('0.0"%"', 4, 1),
    ('0 "days"', 40000, 1),
    ("0.00E+00", 50000, 1),
]
VARIED = [
    ["007", "Zoë & <Co>", "two  spaces", "two\nlines", "rich text"],
    [1, True, 0, False, 0.1],
    [True, 1, False, 0, -1.25e-7],
    [dt.date(1975, 12, 31), dt.datetime(2020, 2, 29, 13, 30), None, None, 7],
    [5, 5, 5, None, 6],
    [5, 5, 5, None, 6],
    ["down", "across", None, 8, None],
    ["down", 2, 3, BadCell("#N/A"), BadCell("#DIV/0!")],
    [10, 12, 0, None, "ab"],
]


def policies(book, header=HEADER, sums=None):
    page = book.add_worksheet("policies")
    for row, values in enumerate([header, *ROWS]):
        page.write_row(row, 0, values)
    page.write_column(1, 2, [row[2] for row in ROWS], sums and book.add_format({"num_format": sums}))
    return page


def headed_in_thousands(book, sums=None):
    return policies(book, [name.replace("assured", "assured £000") for name in HEADER], sums)


def thousands(book):
    page = headed_in_thousands(book, "#,##0,")
    page.write_comment("C1", "Agreed to the ledger")
    page.write_comment("C2", "Was 45,000 in 2024")
    page.write_comment("I3", "A comment on an empty cell")


def thousands_by_condition(book):
    rule = {"type": "cell", "criteria": ">", "value": 60000, "format": book.add_format({"num_format": "#,##0,"})}
    headed_in_thousands(book).conditional_format("C2:C3", rule)


def thousands_for_the_largest(book):
    rule = {"type": "top", "value": 1, "format": book.add_format({"num_format": "#,##0,"})}
    headed_in_thousands(book).conditional_format("C2:C3", rule)


def coloured_by_condition(book):
    rule = {"type": "cell", "criteria": ">", "value": 60000, "format": book.add_format({"font_color": "red"})}
    headed_in_thousands(book, "#,##0,").conditional_format("C2:C3", rule)


def formats(book):
    page = book.add_worksheet()
    for row, (code, figure, _) in enumerate(FORMATS):
        page.write(row, 0, figure, book.add_format({"num_format": code}))


def varied(book):
    page = book.add_worksheet("Tom's & Co")
    for row, values in enumerate(VARIED[:6]):
        page.write_row(row, 0, values)
    page.write("B4", VARIED[3][1], book.add_format({"num_format": "yyyy-mm-dd hh:mm"}))
    page.write_rich_string("E1", "rich ", book.add_format({"bold": True}), "text")
    page.merge_range("A7:A8", "down")
    page.merge_range("B7:C7", "across")
    page.write("D7", 8)
    page.write_row("B8", [2, 3])
    page.write_formula("D8", "=NA()", None, "#N/A")
    page.write_formula("E8", "=1/0", None, "#DIV/0!")
    page.write_array_formula("A9:B9", "{={5,6}*2}", None, 10)
    page.write("B9", 12)
    page.write_formula("C9", "=A5-B5", None, 0)
    page.write_formula("E9", '="a"&"b"', None, "")


def early_mac(book):
    book.add_worksheet().write("A1", dt.date(1975, 12, 31))


def true_bonus(book):
    policies(book).write_column("D2", [1, True])


def shown_as_true(book):
    policies(book).write("D3", 1, book.add_format({"num_format": '"TRUE";"TRUE";"FALSE"'}))


def formulas(book):
    page = policies(book)
    page.write_formula("D2", "=6000+200", None, 6200)
    page.write_formula("D3", "=500*2", None, 1000)


def array(book):
    page = policies(book)
    page.write_array_formula("D2:D3", "{={6200;1000}}", None, 6200)
    page.write("D3", 1000)


def error(book):
    policies(book).write_formula("D2", "=NA()", None, "#N/A")


def covered(book):
    page = policies(book)
    page.merge_range("D2:D3", 6200)
    page.write("D3", 1000)


def stray_space(book):
    page = policies(book)
    page.write("IV65536", " ")
    page.write("CQ1048576", " ")


def stray_text(book):
    policies(book).write("IV65536", "x")


BOOKS = [
    *(policies, thousands, thousands_by_condition, thousands_for_the_largest),
    *(coloured_by_condition, formats, varied, early_mac, true_bonus, shown_as_true, formulas, array, error, covered),
    *(stray_space, stray_text),
]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The path of each book as LibreOffice saves it in each format."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("workbooks")
    drafts = [folder / f"{write.__name__}.xlsx" for write in BOOKS]
    for write, path in zip(BOOKS, drafts, strict=True):
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", "date_1904": write is early_mac}) as book:
            write(book)
    soffice = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    for kind in KINDS:
        command = [*soffice, "--convert-to", kind, "--outdir", folder / "saved", *drafts]
        subprocess.run(command, check=True, capture_output=True)
    return lambda write, kind: folder / "saved" / f"{write.__name__}.{kind}"


@pytest.fixture
def reworded(saved, tmp_path):
    """A saved book with each change made to its markup. A change is a function, or a pattern and its replacement."""

    def reword(write, kind, *changes):
        with zipfile.ZipFile(saved(write, kind)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        for change in changes:
            before = dict(parts)
            for name in (name for name in parts if name.endswith((".xml", ".rels"))):
                xml = parts[name].decode()
                xml = change(xml) if callable(change) else re.sub(*change, xml)
                parts[name] = xml if isinstance(xml, bytes) else xml.encode()
            assert parts != before, change
        with zipfile.ZipFile(path := tmp_path / f"list.{kind}", "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        return path

    return reword


def grid_of(path):
    book = Workbook(path.read_bytes(), path.name)
    return book.grid(book.sheet_names[0])


def typed(rows):
    """So that True is not equal to 1."""
    return [[(value, isinstance(value, bool)) for value in row] for row in rows]


def cells_of(path):
    grid = grid_of(path)
    return typed(grid.row(row) for row in range(grid.height))


def benefits(path):
    return returns.value(path, **FLAGS)["policies"]["benefit_amount"].tolist()


def refusal(path):
    (found,) = problems(returns.value, path, **FLAGS)
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_cell(saved, kind):
    assert cells_of(saved(varied, kind)) == typed(VARIED)


@pytest.mark.parametrize("kind", KINDS)
def test_the_1904_system(saved, kind):
    grid = grid_of(saved(early_mac, kind))
    assert (grid.row(0), grid.counts_from_1904) == ([dt.date(1975, 12, 31)], True)


@pytest.mark.parametrize("kind", KINDS)
def test_the_unit_of_each_number_format(saved, kind):
    grid = grid_of(saved(formats, kind))
    units = grid.shown_units(0)
    assert [(code, grid.columns[0][row], units.get(row, 1)) for row, (code, _, _) in enumerate(FORMATS)] == FORMATS


@pytest.mark.parametrize(("code", "unit"), [("#,##0,.0", 1e3), ("0.0, ", 1e3), ("0,0", 1), ("0\\%", 1), ("0,;@", 1e3)])
def test_rarer_format_codes(code, unit):
    assert excel_format(code).unit_of(5000) == unit


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("write", [thousands, coloured_by_condition])
def test_pounds_shown_in_thousands_are_not_scaled_again(saved, write, kind):
    assert benefits(saved(write, kind)) == BENEFITS


SHOWN_TEXT = (r'(office:value="\d+"[^>]*>(?:<office:annotation.*?</office:annotation>)?)<text:p>\d+</text:p>', r"\1")
SUM_STYLE = r' table:style-name="(\w+)"(?= office:value-type="float" office:value="(?:50000|100000)")'


def style_of_sums(move):
    """The style is taken from the cells that hold the sums assured, and given to `move` to put elsewhere."""

    def change(xml):
        found = re.search(SUM_STYLE, xml)
        return move(re.sub(SUM_STYLE, "", xml), found[1]) if found else xml

    return change


def to_columns(xml, style):
    columns = '<table:table-column table:number-columns-repeated="2"/>'
    columns += f'<table:table-column table:default-cell-style-name="{style}"/>'
    return re.sub(r"(<table:table-column [^>]*>)+", columns, xml)


def to_rows(xml, style):
    return xml.replace("<table:table-row ", f'<table:table-row table:default-cell-style-name="{style}" ')


def to_a_parent(xml, style):
    child = f'<style:style style:name="child" style:family="table-cell" style:parent-style-name="{style}"/>'
    return to_columns(xml, "child").replace("</office:automatic-styles>", f"{child}</office:automatic-styles>")


@pytest.mark.parametrize("move", [to_columns, to_rows, to_a_parent])
def test_an_ods_scale_is_found_wherever_the_style_is_given(reworded, move):
    assert benefits(reworded(thousands, "ods", style_of_sums(move), SHOWN_TEXT)) == BENEFITS


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
@pytest.mark.parametrize("write", [thousands_by_condition, thousands_for_the_largest])
def test_a_unit_that_depends_on_a_condition_is_refused(saved, write, kind):
    assert "cell C2: the sum assured is not formatted in the same unit throughout" in refusal(saved(write, kind))


LATER_CONDITION = (
    '<extLst><ext><conditionalFormatting xmlns="urn:later"><cfRule><f>C2>1</f><dxf><numFmt formatCode="0,"/></dxf>'
    "</cfRule><sqref>C2:C3</sqref></conditionalFormatting></ext></extLst></worksheet>"
)


@pytest.mark.parametrize(
    "change",
    [
        ("<sheetData>", '<cols><col min="3" max="3" style="1"/></cols><sheetData>'),
        (r'<row r="([23])"[^>]*>', r'<row r="\1" s="1" customFormat="1">'),
        ("</worksheet>", LATER_CONDITION),
    ],
    ids=["column", "row", "later conditional format"],
)
def test_an_xlsx_scale_that_is_not_the_cells_own_is_refused(reworded, change):
    bare = (r'(<c r="C[23]") s="1"', r"\1")
    assert benefits(reworded(thousands, "xlsx", bare)) == [50_006_200, 100_001_000]
    assert "not formatted in the same unit" in refusal(reworded(thousands, "xlsx", bare, change))


def single_quotes(xml):
    return re.sub(r'="([^"]*)"', lambda found: "='" + found[1].replace("'", "&apos;") + "'", xml)


def spaced_out(xml):
    xml = re.sub(r'(?<=") (?=[\w:]+=")', "\n\t", xml).replace('="', ' = "').replace("<v>", "<v >\n ")
    return re.sub(r"(</?(?:c|r|row|si|table:table-cell)(?:\s[^>]*)?>|</v>|</t>)", r"\1\n  ", xml)


def attributes_reversed(xml):
    root = etree.fromstring(xml.encode())
    for element in root.iter("*"):
        attributes = element.items()
        element.attrib.clear()
        element.attrib.update(attributes[::-1])
    return etree.tostring(root)


def other_prefixes(xml):
    if 'xmlns="http://schemas.openxmlformats.org/spreadsheetml' in xml:
        return re.sub(r"<(/?)(\w+)(?=[ />])", r"<\1x:\2", xml).replace('xmlns="', 'xmlns:x="')
    return re.sub(r"(?<=[< /:])(table|office|text|style|number|calcext)(?=:[a-z-]+[ =/>]|=)", r"my\1", xml)


def strict(xml):
    for name in ("spreadsheetml", "officeDocument"):
        xml = xml.replace(f"schemas.openxmlformats.org/{name}/2006", f"purl.oclc.org/ooxml/{name}")
    return xml


def utf_16(xml):
    return xml.replace('encoding="UTF-8"', 'encoding="UTF-16"').encode("utf-16")


EITHER = {
    "single quotes": single_quotes,
    "white space": spaced_out,
    "order of attributes": attributes_reversed,
    "prefixes": other_prefixes,
    "UTF-16": utf_16,
    "CDATA": (r"<(v|text:p)>([^<&]+)<", r"<\1><![CDATA[\2]]><"),
    "character references": (r'(<v>|value="|<text:p>)5', r"\1&#53;"),
    "XML comments": (r"(<v>.|<text:p>\w)", r'\1<!-- <c r="A1" t="e"><v>9</v></c> --><?note 9?>'),
}
REWORDINGS = {
    **{f"{kind}, {name}": (kind, change) for kind in ("xlsx", "ods") for name, change in EITHER.items()},
    "strict": ("xlsx", strict),
    "rows with no reference": ("xlsx", (r'<row r="\d+"', "<row")),
    "cells with no reference": ("xlsx", (r'<c r="[A-C]\d+"', "<c")),
    "neither with a reference": ("xlsx", (r'<(row|c) r="[A-C]?\d+"', r"<\1")),
    "a dimension too small": ("xlsx", ('<dimension ref="[^"]*"', '<dimension ref="A1"')),
    "a dimension too large": ("xlsx", ('<dimension ref="[^"]*"', '<dimension ref="A1:XFD1048576"')),
    "phonetic runs": ("xlsx", ("</si>", '<rPh sb="0" eb="1"><t>ヨミ</t></rPh></si>')),
    "groups of rows": (
        "ods",
        ("(<table:table-row .*</table:table-row>)", r"<table:table-row-group>\1</table:table-row-group>"),
    ),
}


@pytest.mark.parametrize("name", REWORDINGS)
def test_legal_markup_changes_nothing(reworded, name):
    assert cells_of(reworded(varied, *REWORDINGS[name])) == typed(VARIED)
    assert grid_of(reworded(thousands, *REWORDINGS[name])).shown_units(2) == {1: 1000, 2: 1000}


def test_inline_strings_and_dates_as_text(reworded):
    runs = "<r><rPr><b/></rPr><t>0</t></r>\n<r><t>_x0030_7</t></r><rPh><t>ヨミ</t></rPh>"
    inline = ('<c r="A1".*?</c>', f'<c r="A1" t="inlineStr"><is>{runs}</is></c>')
    date = ('<c r="A4".*?</c>', '<c r="A4" t="d"><v>1975-12-31T00:00:00</v></c>')
    assert cells_of(reworded(varied, "xlsx", inline, date)) == typed(VARIED)


@pytest.mark.parametrize("kind", KINDS)
def test_an_error_or_true_is_named(saved, kind):
    assert "cell D2: the bonus is #N/A" in refusal(saved(error, kind))
    for write in (true_bonus, shown_as_true):
        assert "cell D3: the bonus is True, which is not a number" in refusal(saved(write, kind))


def test_an_error_in_single_quotes_is_named(reworded):
    assert "cell D2: the bonus is #N/A" in refusal(reworded(error, "xlsx", single_quotes))


AWAITING = ("<calcPr ", '<calcPr fullCalcOnLoad="1" ')
NOT_WORKED_OUT = {
    "no value": (formulas, "xlsx", ("<v>1000</v>", "")),
    "an empty value": (formulas, "xlsx", ("<v>1000</v>", "<v/>")),
    "nil, awaiting calculation": (formulas, "xlsx", ("<v>1000</v>", "<v>0</v>"), AWAITING),
    "shared": (formulas, "xlsx", (r"<f[^>]*>500\*2</f><v>1000</v>", '<f t="shared" si="0"/>')),
    "the rest of an array": (array, "xlsx", ('<c r="D3".*?</c>', "")),
    "nil in the rest of an array": (array, "xlsx", ("<v>1000</v>", "<v>0</v>"), AWAITING),
    "ods": (formulas, "ods", (' office:value-type="float" office:value="1000".*?</text:p>', ">")),
    "the rest of an ods array": (array, "ods", (' office:value-type="float" office:value="1000".*?</text:p>', ">")),
}


@pytest.mark.parametrize("name", NOT_WORKED_OUT)
def test_an_uncalculated_formula_among_calculated_ones_is_named(saved, reworded, name):
    assert benefits(saved(*NOT_WORKED_OUT[name][:2])) == BENEFITS
    assert f"cell D3: the bonus is {UNCALCULATED.what}" in refusal(reworded(*NOT_WORKED_OUT[name]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_value_under_a_merged_cell_is_not_read(saved, kind):
    result = returns.value(saved(covered, kind), **FLAGS)
    assert result["policies"]["benefit_amount"].tolist() == [56200, 106200]
    assert any("hidden under merged cells, first at D3" in warning for warning in result.warnings)


@pytest.mark.parametrize("kind", KINDS)
def test_a_stray_cell_takes_no_memory(saved, kind):
    assert "reaches row 65,536 and column 256 (IV65536), but only 25 of" in refusal(saved(stray_text, kind))
    tracemalloc.start()
    try:
        cells = cells_of(saved(stray_space, kind))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert cells == typed([HEADER, *ROWS])
    assert peak < 40e6


def test_a_stray_cell_far_to_the_right_is_refused(reworded):
    assert "column 16,384 (XFD3)" in refusal(reworded(policies, "xlsx", ('r="H3"', 'r="XFD3"')))


@pytest.mark.parametrize("part", ["worksheet", "sst", "styleSheet", "workbook", "office:document-content"])
@pytest.mark.parametrize("entity", ['"6200"', 'SYSTEM "bonus.txt"'])
def test_a_part_that_declares_entities_is_refused(reworded, part, entity):
    declared = (f"<{part} ", f"<!DOCTYPE {part} [<!ENTITY bonus {entity}>]><{part} ")
    assert "declares a document type" in refusal(reworded(policies, "ods" if ":" in part else "xlsx", declared))


@pytest.mark.parametrize(
    "change",
    [
        ("xlsx", ("</sheetData>.*", "")),
        ("xlsx", ('<c r="D2"', '<c r="D0"')),
        ("xlsx", ('t="s"><v>1<', 't="s"><v>-1<')),
        ("ods", ("<table:table-row ", '<table:table-row table:number-rows-repeated="-1" ')),
    ],
)
def test_broken_markup_is_refused(reworded, change):
    assert "damaged" in refusal(reworded(policies, *change))


def test_a_sheet_longer_than_one_helping_of_the_parser():
    rows, content = [[f"P{row}", row + 0.5] for row in range(2000)], io.BytesIO()
    pd.DataFrame(rows).to_excel(content, header=False, index=False)
    grid = Workbook(content.getvalue(), "list.xlsx").grid("Sheet1")
    assert [grid.row(row) for row in range(grid.height)] == rows


@pytest.mark.parametrize("values", [[1, True, 0.0, False], [True, 1.0, False, 0], [1, np.True_, None, "a"]])
def test_true_and_1_stay_apart(values):
    expected = [value.item() if isinstance(value, np.bool_) else value for value in values]
    for cells in (Cells.of(values), Cells.of(pd.Series(values, dtype=object))):
        assert typed([[cells[row] for row in range(4)]]) == typed([expected])


ODD_COLUMNS = {
    "lists": [[1, 2], []],
    "dicts": [{"a": 1}, None],
    "sets": [{1}, True],
    "arrays": [np.arange(2), np.arange(3)],
    "lists in tuples": [([1],), ([2],)],
    "intervals": pd.interval_range(0, 2),
    "bands": pd.cut([1, 9], 2),
    "Arrow lists": pd.arrays.ArrowExtensionArray(pa.array([[1], [2]])),
}


@pytest.mark.parametrize("name", ODD_COLUMNS)
def test_a_frame_may_have_a_column_of_anything(name):
    grid = frame_grid(pd.DataFrame(ROWS, columns=HEADER).assign(other=ODD_COLUMNS[name]), "DataFrame")
    assert grid.row(1)[:-1] == ROWS[0]
    assert grid.columns[-1].filled.tolist() == [True, True, name != "dicts"]
