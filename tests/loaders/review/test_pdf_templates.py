"""Templates in PDFs that are made here, so that every figure and its place are known."""

import datetime as dt
import io
import random
from pathlib import Path

import pandas as pd
import pytest
from printed_templates import (
    RATIOS,
    Paper,
    as_read,
    made_up,
    messages,
    parts,
    quietly_wrong,
    random_style,
    typeset,
    web_page,
    written,
)

from returns.errors import InputError
from returns.loaders.review import pdf
from returns.loaders.review.pdf import read_pdf

PUBLISHED = Path(__file__).parents[4] / "shared/solvency/data/published-templates.csv"
BALANCE_SHEET = """
S.02.01.02
                 |       | C0010
Deferred tax     | R0040 | 1,234,567
Investments      | R0070 | 12,345
Property         | R0080 | 89
"""
ASSETS = {"R0040 C0010": 1234567, "R0070 C0010": 12345, "R0080 C0010": 89}
OWN_FUNDS = """
S.23.01.01
         |       | C0010     | C0020     | C0030 | C0040 | C0050
Shares   | R0010 | 1,000,500 | 1,000,500 |       | -     |
Debt     | R0140 | 7,020     |           | 20    | 7,000 | -
"""
FUNDS = {"R0010 C0010": 1000500, "R0010 C0020": 1000500, "R0140 C0010": 7020, "R0140 C0030": 20, "R0140 C0040": 7000}


def cells(found):
    return {f"{row} {column}": value for (_, row, column), value in as_read(found).items()}


def read(text, **options):
    return Paper().table(text).read(**options)


def unread(found):
    return {(each.template, each.row, each.column, each.page) for each in found.unread}


def test_each_figure_has_its_page_and_its_places():
    paper = Paper().page().table(OWN_FUNDS + "Cover | R0620 | 213.4%")
    ratio = paper.read().figures[-1]
    assert (ratio.value, ratio.decimals, ratio.page, ratio.origin) == (2.134, 3, 2, "sfcr.pdf, page 2")
    assert (ratio.insurer, ratio.date, ratio.unit) == (None, None, None)


@pytest.mark.parametrize(("turn", "rotate"), [(1, 0), (2, 0), (3, 0), (0, 90), (1, 90), (1, 270), (0, 180)])
def test_a_page_may_be_turned(turn, rotate):
    assert cells(Paper(turn=turn, rotate=rotate).table(OWN_FUNDS).read()) == FUNDS


@pytest.mark.parametrize(
    "title", ["S.02.01.02.01", "S 02.01", "SE.02.01.16", "Annex I - S.02.01.01", "S_02_01_02", "(S.02.01) 31.12.2025"]
)
def test_a_title_is_given_its_full_name(title):
    assert {each.code.template for each in read(BALANCE_SHEET.replace("S.02.01.02", title)).figures} == {"S.02.01.02"}


@pytest.mark.parametrize(
    ("printed", "value"),
    [("1 234", 1234), ("1\xa0234,5", 1234.5), ("1'234", 1234), ("(1.234)", -1234), ("( 1.234 )", -1234),
     ("1.234-", -1234), ("1.234 -", -1234), ("- 1.234", -1234), ("\u20131.234", -1234), ("1.234*", 1234),
     ("€ 1.234", 1234), ("1.234 €", 1234), ("\u2014", 0)],
)  # fmt: skip
def test_ways_of_printing_a_figure(printed, value):
    found = read(f"S.02.01.02\n||C0010\nTax|R0040|0,25\nBonds|R0130|{printed}")
    assert [each.value for each in found.figures] == [0.25, value]


@pytest.mark.parametrize("printed", ["213%", "213,0 %", "2.13", "2,13", "2.130"])
def test_ways_of_printing_a_ratio(printed):
    assert cells(read(f"S.23.01.01\n||C0010\nSCR|R0580|1.234.567\nCover|R0620|{printed}"))["R0620 C0010"] == 2.13


def test_a_mark_in_doubt_is_reported_or_settled_by_the_option():
    text = "S.02.01.02\n||C0010\nTax|R0040|1.234\nBonds|R0130|56.789"
    assert not read(text).figures
    assert "--decimal" in messages(read(text))
    assert cells(read(text, decimal=","))["R0040 C0010"] == 1234
    assert cells(read(text, decimal="."))["R0040 C0010"] == 1.234
    assert cells(read(text + "\nCash|R0410|12"))["R0040 C0010"] == 1234
    assert cells(read(BALANCE_SHEET, decimal=",")) == ASSETS


def test_a_report_with_both_marks_is_read_page_by_page():
    paper = Paper().table(BALANCE_SHEET).page().table(OWN_FUNDS.replace(",", "."))
    found = paper.page().table("S.25.01.21\n||C0110\nMarket|R0010|1.234").read()
    assert cells(found) == ASSETS | FUNDS
    assert unread(found) == {("S.25.01.21", "R0010", "C0110", 3)}


def test_codes_may_be_broken_or_have_a_letter_for_nought():
    text = BALANCE_SHEET.replace("R0040", "R0 040").replace("R0070", "ROO70").replace("C0010", "C00 10")
    assert cells(read(text)) == ASSETS


def test_captions_may_hold_numbers_and_codes():
    text = BALANCE_SHEET.replace("Deferred tax", "Article 304").replace("Investments", "Sum (R0080 + R0090)")
    found = read(text.replace("Property", "Tier 1, see R0070"))
    assert (cells(found), found.unread) == (ASSETS, ())


def test_a_footnote_mark_is_no_digit():
    paper = Paper().table(BALANCE_SHEET).text(267, 105, "1", size=5).text(269, 93, "2)", size=5)
    assert cells(paper.read()) == ASSETS


def test_bold_made_by_printing_twice():
    assert cells(Paper().table(OWN_FUNDS).table(OWN_FUNDS, x=40.2).read()) == FUNDS


def test_a_minus_at_the_far_left_of_its_cell_is_not_the_last_columns_nil():
    found = Paper().table(OWN_FUNDS).text(273, 84, "-").text(203, 96, "-").read()
    assert cells(found) == FUNDS | {"R0010 C0020": -1000500, "R0140 C0010": -7020}


def test_two_tables_side_by_side():
    liabilities = "\n\n||C0010\nProvisions|R0600|5,000\nOther|R0880|17"
    found = Paper().table(BALANCE_SHEET).table(liabilities, x=330, y=84).read()
    assert cells(found) == ASSETS | {"R0600 C0010": 5000, "R0880 C0010": 17}
    found = Paper().table(BALANCE_SHEET).table("S.25.01.21\n||C0110\nMarket|R0010|5,000\nLife|R0030|7", x=330).read()
    assert as_read(found)["S.25.01.21", "R0030", "C0110"] == 7
    assert as_read(found)["S.02.01.02", "R0080", "C0010"] == 89


def test_a_table_runs_on_to_a_page_with_another_margin_and_no_header():
    found = Paper().table(OWN_FUNDS).page().table("Total|R0290|9|5|1|3", x=75).read()
    assert cells(found) == FUNDS | {"R0290 C0010": 9, "R0290 C0020": 5, "R0290 C0030": 1, "R0290 C0040": 3}


def test_a_header_is_not_carried_to_columns_that_have_moved():
    found = Paper().table(OWN_FUNDS).page().table("Total|R0290|9,000|5,000|1,000|3,000", step=50).read()
    assert cells(found) == FUNDS
    assert unread(found) == {("S.23.01.01", "R0290", None, 2)}


def test_a_title_or_a_header_may_end_the_page_before():
    assert cells(Paper().text(40, 400, "S.02.01.02").page().table(BALANCE_SHEET[11:]).read()) == ASSETS
    paper = Paper().table(OWN_FUNDS + "||C0060").page().table("Excess|R0700|55")
    assert cells(paper.read()) == FUNDS | {"R0700 C0060": 55}


def test_a_list_of_contents_is_no_title():
    found = Paper().table("S.23.01.01 Own funds\nS.02.01.02 Balance sheet").page().table(BALANCE_SHEET[11:]).read()
    assert not found.figures
    assert "page 2: no template's code stands over rows R0040 to R0080" in messages(found)


def test_a_table_with_no_title_is_not_taken_for_the_last_template():
    found = Paper().table(BALANCE_SHEET).page().table(OWN_FUNDS[11:]).read()
    assert cells(found) == ASSETS
    assert "does not fit" in messages(found)


def test_last_years_column_is_left_out():
    for text in (
        "S.02.01.02\n||C0010\nTax|R0040|1,234,567|1,000\nBonds|R0130||77",
        "S.02.01.02\n|||C0010\nTax|R0040|1,000|1,234,567\nBonds|R0130|77",
        "S.02.01.02\n||2024|2025\n||C0010|C0010\nTax|R0040|1,000|1,234,567\nBonds|R0130|77",
    ):
        found = read(text)
        assert (cells(found), found.unread) == ({"R0040 C0010": 1234567}, ())
        assert "left out" in found.notes[0].message


@pytest.mark.parametrize(
    ("paper", "words"),
    [
        (Paper().table("S.02.01.02\n||C0010|C0010\nTax|R0040|1,000,000|5"), "printed twice"),
        (Paper().table("S.02.01.02\n\nTax|R0040|1,000,000|5").text(270, 72, "C0010", "center"), "one column"),
        (Paper().table("S.02.01.02\n||C0010\nTax|R0040|1,000,000").text(267, 84, "77,777", "right"), "more than one"),
        (Paper().table("S.02.01.02\n||C0010\nTax|R0040|1,000,000 (1)"), "more than one|one column"),
        (Paper().table("S.02.01.02\n||C0010\nTax|R0040|1,2O4"), "not a number"),
        (Paper().table("S.02.01.02\n||C0010\nTax|R0040|#######"), "not a number"),
        (Paper().table("S.02.01.02\n||C0010\nTax|R0040|1,234)"), "not a number"),
        (Paper().table("S.02.01.02\n||C0010\nTax|R0040|12%"), "percentage"),
        (Paper().table("S.02.01.02\n||C0010\nTax|R0040\nOf which||1,234\nBonds|R0130"), "one row"),
        (Paper().table("S.02.01.02\nTax|R0040|1,234"), "no column's code"),
        (Paper().table("S.25.01.21\n||C0110\nMarket|R0010\nLife|R0030\nOperational|R0130|12"), "has no cell"),
    ],
)
def test_what_cannot_be_placed_is_reported_and_not_guessed(paper, words):
    found = paper.read()
    assert not as_read(found)
    assert any(each in messages(found) for each in words.split("|"))
    assert {each.page for each in found.unread} == {1}


@pytest.mark.parametrize("code", ["C0020", "C0030", "C0040"])
def test_a_column_whose_code_is_lost_is_not_given_to_its_neighbour(code):
    found = read(OWN_FUNDS.replace(code, ""))
    assert not quietly_wrong(found, {("S.23.01.01", *cell.split()): value for cell, value in FUNDS.items()})
    assert found.unread


def test_a_figure_that_has_come_apart_is_not_read_in_part():
    paper = Paper().table("S.02.01.02\n||C0010\nTax|R0040").text(235, 84, "234").text(230, 84, "1", "right")
    assert (as_read(paper.read()), unread(paper.read())) == ({}, {("S.02.01.02", "R0040", None, 1)})


def test_figures_that_have_run_together_are_not_taken_for_one():
    found = read(BALANCE_SHEET + "Cash|R0410|12 345")
    assert (cells(found), unread(found)) == (ASSETS, {("S.02.01.02", "R0410", "C0010", 1)})


def test_the_far_side_of_a_wide_table_is_reported():
    found = Paper().table(OWN_FUNDS).page().table("||C0050\n||1,000\n||2,000").read()
    assert unread(found) == {("S.23.01.01", None, "C0050", 2)}


def test_a_stray_number_in_a_shaded_cell_is_left_out():
    found = read(OWN_FUNDS.replace("1,000,500 |       |", "1,000,500 | 44 |"))
    assert (cells(found), found.unread) == (FUNDS, ())
    assert '"44" is in C0030' in found.notes[0].message


def test_the_supervisors_version_of_the_scr_gives_its_gross_charges():
    assert as_read(read("S.25.01.01\n||C0030|C0040\nMarket|R0010|70|90")) == {("S.25.01.21", "R0010", "C0110"): 90}


def test_a_composites_mcr():
    found = read("S.28.02.01\n||C0070|C0080\nLinear|R0200||41\n||C0090|C0100|C0110|C0120\nLinked|R0230|||900")
    assert as_read(found) == {("S.28.02.01", "R0200", "C0080"): 41, ("S.28.02.01", "R0230", "C0110"): 900}


@pytest.mark.parametrize(("title", "words"), [("S.23.01.22", "a group's"), ("S.17.01.02", "not used")])
def test_other_templates_are_passed_over(title, words):
    found = read(OWN_FUNDS.replace("S.23.01.01", title))
    assert (found.figures, found.unread) == ((), ())
    assert words in found.notes[0].message


def test_an_extract_in_the_narrative_gives_way_to_the_whole():
    found = Paper().table("S.02.01.02 (EUR m)\n||C0010\nTax|R0040|1,235").page().page().table(BALANCE_SHEET).read()
    assert cells(found) == ASSETS
    assert {each.unit for each in found.figures} == {None}


def test_two_printings_that_differ_are_both_refused_unless_their_headings_part_them():
    other = BALANCE_SHEET.replace("89", "98")
    found = Paper().table(BALANCE_SHEET).page().table(other).read()
    assert (found.figures, unread(found)) == ((), {("S.02.01.02", None, None, 2)})
    paper = Paper().table("31.12.2025" + BALANCE_SHEET).page().table("31.12.2024" + other)
    assert {each.date.year: each.value for each in paper.read().figures if each.code.row == "R0080"} == {
        2025: 89,
        2024: 98,
    }


def test_the_narratives_unit_is_not_the_templates():
    paper = Paper().table("\n".join(["The amounts in this chapter are in millions of euros, as are those before"] * 6))
    assert {each.unit for each in paper.page().table(BALANCE_SHEET).read().figures} == {None}


def test_a_scan_is_reported_by_its_pages():
    found = Paper().table(BALANCE_SHEET).page().picture().page().picture().text(40, 40, "S.23.01.01").read()
    assert cells(found) == ASSETS
    assert messages(found).startswith("sfcr.pdf, pages 2 to 3: each is a scan")


def test_text_recognised_from_a_scan_is_not_trusted():
    paper = Paper().picture().text(40, 40, "S.02.01.02", mode=3).text(240, 60, "C0010", mode=3)
    found = paper.text(170, 72, "R0040", mode=3).text(240, 72, "123", mode=3).read()
    assert not found.figures
    assert "page 1: this page is a scan" in messages(found)


def test_text_with_no_usable_encoding_is_reported():
    found = Paper().table("\n".join(["\x03\x13\x14\x15\x16\x17\x18\x11" * 4] * 5)).read()
    assert "does not say which letters" in messages(found)


def test_a_locked_or_damaged_file_is_refused():
    from pypdf import PdfWriter

    content = Paper().table(BALANCE_SHEET).content()

    def locked(password):
        writer, out = PdfWriter(clone_from=io.BytesIO(content)), io.BytesIO()
        writer.encrypt(password, "owner")
        writer.write(out)
        return out.getvalue()

    assert cells(read_pdf(locked(""), "a.pdf")) == ASSETS
    for bad, words in ((locked("secret"), "locked"), (content[:200], "damaged"), (b"text", "not a PDF")):
        with pytest.raises(InputError, match=words):
            read_pdf(bad, "a.pdf")


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_PAGES", "MOST_TEMPLATE_PAGES"])
def test_the_limits(limit, monkeypatch):
    monkeypatch.setattr(pdf, limit, 1)
    with pytest.raises(InputError, match="the limit is"):
        Paper().table(BALANCE_SHEET).page().table(OWN_FUNDS).read()


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.sweep) for n in range(1, 8))])
def test_no_style_gives_a_wrong_figure_or_loses_many(seed):
    chance = random.Random(seed)
    figures = made_up(chance)
    found = typeset(figures, random_style(chance), chance).read()
    assert not quietly_wrong(found, figures)
    assert len(as_read(found)) >= 0.98 * len(figures)
    assert {(f.insurer, f.date, f.unit) for f in found.figures} == {
        ("Esempio Vita S.p.A.", dt.date(2025, 12, 31), 1000)
    }


STYLES = [
    "body {font: 7pt sans-serif} table {border-collapse: collapse; width: 100%} td, th {border: .5pt solid}"
    ".figure {text-align: right; vertical-align: bottom} .caption {width: 30%} .code {vertical-align: top}",
    "@page {size: A4 landscape; @bottom-right {content: counter(page)}} body {font: 9pt serif} td {padding: 2pt 6pt}"
    "tr:nth-child(even) {background: #ddd} .figure {text-align: right} .caption {width: 60mm; text-align: justify}",
    "body {font: 6pt monospace} td {padding: 1pt 5pt} .figure {text-align: center} thead {display: table-row-group}"
    "table {table-layout: fixed; width: 100%} th {text-align: center}",
    "body {font: 7pt sans-serif; letter-spacing: .3pt} td {padding: 1pt 4pt; vertical-align: top}"
    "th {text-align: right} .figure {text-align: right; font-weight: bold}",
    "body {font: 8pt serif} td {border-bottom: .3pt solid} .figure {text-align: right; width: 22mm}"
    "th {text-align: left}",
]


@pytest.mark.sweep
@pytest.mark.skipif(not PUBLISHED.exists(), reason="../shared, which has the five insurers' figures, is absent")
@pytest.mark.parametrize("at", range(5))
def test_five_insurers_in_italian_style(at):
    from weasyprint import HTML

    insurer, table = list(pd.read_csv(PUBLISHED).groupby("insurer"))[at]
    figures = {(each.template, each.row, each.column): each.value for each in table.itertuples()}
    figures = {cell: round(value, 4 if cell[:2] in RATIOS else 0) for cell, value in figures.items()}
    figures = {cell: value for cell, value in figures.items() if value}
    notation = {"group": "\u202f" if at == 1 else ".", "negative": "\u2212{}" if at % 2 else "({})", "ratio": "{:.2%}"}
    html = web_page(figures, STYLES[at], random.Random(at), f"{insurer} S.p.A. - 31 dicembre 2025", **notation)
    found = read_pdf(HTML(string=html).write_pdf(), "sfcr.pdf")
    assert messages(found) == ""
    assert as_read(found) == figures
    assert {(f.insurer, f.date, f.unit) for f in found.figures} == {(f"{insurer} S.p.A.", dt.date(2025, 12, 31), 1000)}


@pytest.mark.sweep
@pytest.mark.parametrize("font_type", [3, 42])
def test_tables_drawn_by_matplotlib(font_type):
    from matplotlib import rc_context
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    figures, out = made_up(random.Random(font_type)), io.BytesIO()
    with rc_context({"pdf.fonttype": font_type}), PdfPages(out) as document:
        for name, rows, columns in ((name, *table) for name, tables in parts() for table in tables):
            page = Figure((8.3, 11.7))
            axes = page.subplots()
            axes.set_axis_off()
            axes.set_title(f"{name} (£'000)")
            codes = [[(name, row, column) for column in columns] for row in rows]
            texts = [[written(c, figures[c], ",", "({})") if c in figures else "" for c in row] for row in codes]
            axes.table(texts, rowLabels=rows, colLabels=columns, colWidths=[0.2] * len(columns), loc="upper center")
            document.savefig(page)
    found = read_pdf(out.getvalue(), "sfcr.pdf")
    assert (as_read(found), messages(found)) == (figures, "")
