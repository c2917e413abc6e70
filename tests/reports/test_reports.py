import csv
import json
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pypdf
import pytest
from helpers import problems, run, sheet, shipped, write_folder
from pytest import approx

import returns
from returns.reports import excel, html
from returns.reports.styles import Style, shown

FLAGS = {"interest": "4%", "mortality": "AM92"}


def pdf_pages(path):
    return [page.extract_text() for page in pypdf.PdfReader(path).pages]


@pytest.mark.parametrize(
    ("value", "style", "text"),
    [
        (-1_234_500, Style.THOUSANDS, "(1,235)"),
        (2500, Style.THOUSANDS, "3"),
        (400, Style.THOUSANDS, "0"),
        (-400, Style.THOUSANDS, "0"),
        (-0.00004, Style.PERCENT, "0.00%"),
        (0, Style.THOUSANDS, "\u2013"),
        (0.02675, Style.PERCENT, "2.68%"),
        (float("nan"), Style.POUNDS, ""),
    ],
)
def test_figures_are_shown_by_one_rule(value, style, text):
    assert shown(value, style) == text


def test_html_needs_nothing_else(sample_return):
    page = (sample_return[1] / "report.html").read_text("utf-8")
    assert all(target.startswith("#") for target in re.findall(r'(?:href|src)="([^"]*)"', page))
    assert page.count("<svg") >= 2
    assert not re.search(r">\s*(nan|None|inf)\s*<", page)


def test_pdf_has_contents_page_numbers_and_repeated_headers(sample_return):
    pages = pdf_pages(sample_return[1] / "report.pdf")
    assert "not for filing" in " ".join(pages[0].split()) and "Contents" in pages[1]
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages[1:], 2))
    assert sum("Form 65" in page and "£000" in page for page in pages) > 1


def test_workbook_totals_are_formulas_with_stored_values(sample_return):
    result, folder = sample_return
    formulas, values = (openpyxl.load_workbook(folder / "report.xlsx", data_only=only) for only in (False, True))
    form = formulas["Form 55"]
    row = next(cell.row for cell in form["B"] if cell.value == "Total before reinsurance")
    assert form.cell(row, 14).value.startswith("=")
    conventional = result["policies"].query("type != 'unit linked'")
    assert values["Form 55"].cell(row, 14).value == approx(conventional["reserve"].sum() / 1000)
    assert (form.freeze_panes, form.print_title_rows) == ("C7", "$1:$6")
    assert "(#,##0)" in form.cell(row, 14).number_format


def test_users_text_stays_text(tmp_path):
    name, code = "<b>$x^2$ & Sons</b>", "=1+1"
    office = shipped("small-office")
    office["office"].loc[0, "value"] = name
    office["products"].loc[0, ["class", "description"]] = code, "=HYPERLINK(A1)<i>"
    office["policies"].loc[[0, 1], "class"] = code
    office["policies"].loc[0, "policy_id"] = "@SUM(A1)"
    returns.prepare(office, out=tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;$x^2$ &amp; Sons" in page and "<b>" not in page and "<i>" not in page
    assert name in pdf_pages(tmp_path / "report.pdf")[0]
    cells = [cell for each in openpyxl.load_workbook(tmp_path / "report.xlsx") for row in each for cell in row]
    assert {cell.data_type for cell in cells if cell.value in (code, "=HYPERLINK(A1)<i>", "@SUM(A1)")} == {"s"}
    with (tmp_path / "tables/policies.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [rows[0]["policy_id"], rows[0]["class"], rows[1]["policy_id"]] == ["'@SUM(A1)", "'=1+1", "0002"]


def test_a_failed_check_exits_1_and_says_so_first(tmp_path):
    office = shipped("small-office") | {"controls": sheet("class,count\nTERM,3\nANN,2")}
    result = run("prepare", write_folder(tmp_path / "office", office), "--out", tmp_path / "out", "--format", "pdf")
    assert result.exit_code == 1
    assert "class TERM. Valued: 2. Control total: 3." in result.stdout
    assert "checks failed" in pdf_pages(tmp_path / "out/report.pdf")[0]


def test_tables_are_the_same_byte_for_byte_and_unrounded(tmp_path):
    first, _ = (returns.prepare(shipped("small-office"), out=tmp_path / name, formats="csv") for name in "ab")
    for path in (tmp_path / "a/tables").iterdir():
        assert path.read_bytes() == (tmp_path / "b/tables" / path.name).read_bytes()
    saved = pd.read_csv(tmp_path / "a/tables/policies.csv", engine="pyarrow")
    assert saved["reserve"].tolist() == first["policies"]["reserve"].tolist()


def test_run_json_holds_the_defaults_too(tmp_path):
    returns.value(shipped("policy-list"), **FLAGS, out=tmp_path, formats="csv")
    manifest = json.loads((tmp_path / "run.json").read_text("utf-8"))
    basis = manifest["assumptions"]["bases"]["given"]
    assert (manifest["format_version"], len(manifest["inputs"]["policies.parquet"])) == (1, 64)
    assert (basis["interest"], basis["claims_paid"], basis["net_premium_cap"]) == (0.04, "end of year", 1)
    assert all(check["passed"] for check in manifest["checks"])


def test_a_run_replaces_only_what_the_last_one_wrote(tmp_path):
    returns.value(shipped("policy-list"), **FLAGS, out=tmp_path, formats="html,csv")
    (tmp_path / "tables/mine.csv").write_text("mine")
    returns.value(shipped("policy-list"), **FLAGS, out=tmp_path, formats="xlsx")
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["mine.csv", "report.xlsx", "run.json"]
    (tmp_path / "report.html").write_text("mine")
    assert "no earlier run wrote it" in problems(returns.value, shipped("policy-list"), **FLAGS, out=tmp_path)[0]
    assert (tmp_path / "report.html").read_text() == "mine"


def test_a_report_held_open_leaves_the_earlier_run_whole(tmp_path, monkeypatch):
    options = {"mortality": "AM92", "out": tmp_path, "formats": "html,xlsx,csv"}
    returns.value(shipped("policy-list"), interest="4%", **options)
    before, replace = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}, Path.replace

    def locked(source, target):
        if source == tmp_path / "report.xlsx":
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert "Close any report" in problems(returns.value, shipped("policy-list"), interest="5%", **options)[0]
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_without_pango_the_other_formats_are_written(tmp_path, monkeypatch):
    monkeypatch.setattr(html, "can_write_pdf", lambda: False)
    result = returns.value(shipped("policy-list"), **FLAGS, out=tmp_path)
    assert "Pango" in result.warnings[0]
    assert (tmp_path / "report.html").exists() and not (tmp_path / "report.pdf").exists()


def test_a_long_listing_is_pointed_to_and_never_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "MOST_LISTED", 3)
    returns.value(shipped("policy-list"), **FLAGS, out=tmp_path, formats="xlsx")
    assert "tables/policies.csv" in openpyxl.load_workbook(tmp_path / "report.xlsx")["Policies"]["A1"].value
    assert len(pd.read_csv(tmp_path / "tables/policies.csv")) == 5
