import json
import re

import openpyxl
import pytest
from helpers import sheet, shipped

import returns
from returns.reports.glossary import with_terms_explained
from returns.reports.report import Column, Headline, Report, Row, Section, Table
from returns.reports.styles import Style, excel_format
from returns.resources import INPUTS


def summary_of(folder):
    page = (folder / "report.html").read_text("utf-8")
    return page[page.index('<section id="summary">') : page.index("<nav>")]


def findings_of(folder):
    return json.loads((folder / "run.json").read_text("utf-8"))["findings"]


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("return")
    return returns.prepare(shipped("whole-office"), out=folder, formats="html,xlsx"), folder


def test_the_return_opens_with_what_was_found_and_what_moved(prepared):
    result, folder = prepared
    now, before = result["policies"]["net_reserve"].sum(), result["opening_schedule4"]
    rise = now - (before["net_liability"] - before["reinsured_reserve"]).sum()
    findings = findings_of(folder)
    assert f"for 120 policies is £{now / 1000:,.0f}k" in findings["found"][0]
    assert f"rose by £{rise / 1000:,.0f}k" in findings["moved"][0]
    assert not findings["attention"]
    assert summary_of(folder).count("<svg") == 1 and "Passed" not in summary_of(folder)


def test_the_index_links_to_every_sheet_and_each_table_links_back(prepared):
    book = openpyxl.load_workbook(prepared[1] / "report.xlsx")
    linked = {cell.hyperlink.location for cell in book["Index"]["A"] if cell.hyperlink}
    assert linked == {f"'{name}'!A1" for name in book.sheetnames if name != "Index"}
    assert book["Form 58"]["A3"].hyperlink.location == "'Index'!A1"


def test_a_failure_comes_before_the_findings(tmp_path):
    returns.prepare(shipped("small-office") | {"controls": sheet("class,count\nTERM,3")}, out=tmp_path, formats="html")
    summary = summary_of(tmp_path)
    assert summary.index("What needs attention") < summary.index("class TERM") < summary.index("The liability for")


def test_an_insolvent_fund_is_bad_news_though_every_check_passes(tmp_path):
    office = shipped("bunch-office")
    office["assets"] = office["assets"][:1]
    result = returns.estate(office, scenarios=0, out=tmp_path, formats="html")
    summary = summary_of(tmp_path)
    assert result.passed and result.headlines["Years to insolvency"] == "Insolvent today"
    assert summary.index("fall short of the bonus reserve") < summary.index("checks passed")
    assert 'class="passed"' not in summary


def report_of(headlines=(), sections=()):
    return Report("value", "", "", "", headlines, sections, {})


def test_like_headlines_share_a_unit():
    large = report_of(
        [Headline("A", 167_692_301.0), Headline("B", 12_000.0, Style.THOUSANDS), Headline("C", 1, Style.COUNT)]
    )
    assert [each.style for each in large.shown_headlines] == [Style.THOUSANDS, Style.THOUSANDS, Style.COUNT]
    assert report_of([Headline("B", 400.0, Style.THOUSANDS)]).shown_headlines[0].style is Style.POUNDS


def test_an_abbreviation_is_explained_once_a_section():
    table = Table("A", "", "", [Column("SVLTB")], [Row("SAID"), Row("Rise in ORMAC")])
    first, second = with_terms_explained(report_of(sections=[Section("", [table, table])])).sections[0].blocks
    assert re.findall(r"(\w+) is (?:the|out)", first.notes[0]) == ["ORMAC", "SVLTB"] and not second.notes


def test_a_workbook_keeps_brackets_for_what_shows_as_negative():
    assert excel_format(Style.THOUSANDS, -400.0).startswith("[<=-0.500](#,##0);")
    assert excel_format(Style.THOUSANDS, -600.0) == excel_format(Style.THOUSANDS)


@pytest.mark.sweep
def test_negative_free_assets_are_not_said_to_cover_the_margin():
    found = returns.revalue(INPUTS / "published-office", interest="0.5%")._report.findings.found[0]
    assert "free assets are minus" in found and "nothing is left to cover" in found and "times" not in found
