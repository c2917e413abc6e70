"""Templates as they are laid out in a workbook, and the headings that say whose they are."""

import datetime as dt
import random

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from printed_templates import RATIOS, as_read, made_up, messages, parts, written

import returns
from returns.loaders.files.books import open_book
from returns.loaders.review.laid_out import is_laid_out, read_workbook
from returns.loaders.review.pdf import read_pdf
from returns.loaders.review.printed import headings
from returns.loaders.review.printed.pieces import Kind, Piece

YEAR_END = dt.date(2025, 12, 31)
ASSETS = [[None, None, "C0010"], ["Tax", "R0040", 1234], ["Bonds", "R0130", 56]]


@pytest.fixture
def read(tmp_path):
    """A cell is a value, or a value and its format."""

    def read(sheets, **options):
        with xlsxwriter.Workbook(tmp_path / "qrt.xlsx") as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for r, row in enumerate(rows):
                    for c, cell in enumerate(row):
                        value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                        sheet.write(r, c, value, book.add_format({"num_format": shown}))
        return read_workbook(open_book(tmp_path / "qrt.xlsx"), **options)

    return read


def laid_out(figures, show, caption=lambda row: ["Voce 1", row]):
    sheets = {}
    for name, tables in parts():
        sheets[name] = []
        for rows, columns in tables:
            sheets[name] += [[], [None] * len(caption("")) + columns]
            cells = ([(name, row, column) for column in columns] for row in rows)
            sheets[name] += [caption(line[0][1]) + [show(c) if c in figures else None for c in line] for line in cells]
    return sheets


FIGURES = made_up(random.Random(1))


def test_a_sheet_for_each_template_after_a_cover(read):
    cover = [["Undertaking name", "Example Life"], ["Reference date", (YEAR_END, "dd/mm/yyyy")], ["In EUR thousands"]]
    found = read({"Cover": cover} | laid_out(FIGURES, lambda c: (FIGURES[c], "0%" if c[:2] in RATIOS else "#,##0")))
    assert (as_read(found), found.unread) == (FIGURES, ())
    assert {(each.insurer, each.date, each.unit) for each in found.figures} == {("Example Life", YEAR_END, 1000)}


def test_one_sheet_of_text_with_the_codes_in_the_captions(read):
    sheets = laid_out(FIGURES, lambda cell: written(cell, FIGURES[cell]), lambda row: [f"{row} Voce 1"])
    found = read({"QRT": [row for name, rows in sheets.items() for row in [[f"Modello {name}"], *rows]]})
    assert (as_read(found), found.unread) == (FIGURES, ())


def test_our_own_row_for_ring_fencing_is_left_out(read):
    found = read({"S.25.01": [[None, "C0100"], ["R0130", 5], ["RFF", 7], ["R0200", 12]]})
    assert (list(as_read(found).values()), found.unread) == ([5, 12], ())


@pytest.mark.parametrize(
    ("heading", "currency"),
    [("Belopp i TSEK", "SEK"), ("in migliaia di euro", "€"), ("£000", "£"), ("In thousands", None),
     ("£000, converted from € thousands", None)],
)  # fmt: skip
def test_a_currency_is_taken_from_the_statement_of_the_unit(read, heading, currency):
    found = read({"S.02.01": [[heading], ["Bonds in USD are included"], *ASSETS]})
    assert {(each.unit, each.currency) for each in found.figures} == {(1000, currency)}


def test_a_review_is_in_the_currency_of_the_heading(read, tmp_path):
    read({"S.02.01": [["Björk Liv AB"], ["2025-12-31"], ["Belopp i TSEK"], *ASSETS]})
    assert set(returns.review(tmp_path / "qrt.xlsx")["restated"]["currency"]) == {"SEK"}


def test_small_letters_and_wide_digits(read):
    assert as_read(read({"s.02.01": [[None, "c0010"], ["r0040", "\uff11\uff12"]]})) == {
        ("S.02.01.02", "R0040", "C0010"): 12
    }


def test_a_figure_names_its_cell(read):
    assert read({"S.02.01": ASSETS}).figures[0].origin == "qrt.xlsx, sheet S.02.01, cell C2"


def test_tables_side_by_side_and_last_years_column(read):
    right = [[None, None, None, "C0010"], [999, "Provisions", "R0600", 7], [888, "Other", "R0880", 8]]
    found = read({"S.02.01": [one + other for one, other in zip(ASSETS, right, strict=True)]})
    assert {row: value for (_, row, _), value in as_read(found).items()} == {
        "R0040": 1234, "R0130": 56, "R0600": 7, "R0880": 8,
    }  # fmt: skip


def test_several_insurers_and_years(read):
    def sheet(insurer, heading):
        return [["S.02.01.02"], [f"Company: {insurer}"], [heading], *ASSETS]

    found = read({"a": sheet("A", "31/12/2025, €k"), "b": sheet("A", "31/12/2024, €m"), "c": sheet("B", "")})
    assert {(each.insurer, each.date, each.unit) for each in found.figures} == {
        ("A", YEAR_END, 1e3), ("A", dt.date(2024, 12, 31), 1e6), ("B", None, None),
    }  # fmt: skip


def test_a_sheet_of_an_earlier_year_does_not_take_the_covers_date(read):
    found = read({"Cover": [["At 31 December 2025"]], "S.02.01 2024": ASSETS})
    assert {each.date for each in found.figures} == {dt.date(2024, 12, 31)}


def test_a_format_that_shows_thousands_is_not_scaled_twice(read):
    rows = [[None, "C0010"], ["R0040", (1234567, "#,##0,")]]
    (figure,) = read({"S.02.01": [["£000"], *rows]}).figures
    assert figure.value * figure.unit == pytest.approx(1234567)
    assert "another unit" in messages(read({"S.02.01": [["Amounts in GBP"], *rows]}))


@pytest.mark.parametrize("cell", ["#REF!", "=1+1", "12 thousand", "NaN", (0.5, "0%"), (YEAR_END, "dd/mm/yyyy")])
def test_a_cell_that_is_no_amount_is_reported(read, cell):
    found = read({"S.02.01": [*ASSETS, ["Cash", "R0410", cell]]})
    assert [(each.row, each.column, each.problem.cell) for each in found.unread] == [("R0410", "C0010", "C4")]


def test_figures_beside_their_code_or_below_their_row_are_reported(read):
    for rows in ([[None, "C0010"], ["R0040", None, 5]], [[None, "C0010"], ["R0040"], [None, 5], ["R0130"]]):
        found = read({"S.02.01": rows})
        assert not found.figures
        assert "R0040" in {each.row for each in found.unread}


def test_a_sheet_with_no_title_is_reported(read):
    found = read({"S.02.01": ASSETS, "Sheet2": ASSETS})
    assert "sheet Sheet2, cell B2: no template's code" in messages(found)


def test_a_long_table_is_not_laid_out():
    long = pd.DataFrame({"row": [None, "R0040", "R0130"], "column": "C0010", "value": 1})
    wide = pd.DataFrame({"row": ["R0040", "R0130"], "C0010": 1})
    assert [is_laid_out(open_book(each).sheets["DataFrame"]()) for each in (long, wide)] == [False, True]


def said(text):
    return [Piece(Kind.TEXT, text, 0, 1, 0, 1)]


UNITS = {
    1e3: "€ thousands|EUR 000|£'000|£000s|in migliaia di euro|en milliers d\u2019euros|Tsd. EUR|TEUR|miles de euros|k€"
    "|x 1.000|x € 1.000|€/000|(000)|KEUR|EURk|Monetary amounts in thousands|w tys. zł|in Tausend Euro|Euro/migliaia"
    "|Rounded to the nearest thousand, in GBP|Values are rounded to thousands and shown in EUR",
    1e6: "£m|€ million|in Mio. €|en millions d'euros|M€|EURm|milioni di euro|x € 1.000.000|MEUR|€/mln",
    1: "in EUR|(importi in euro)|in unità di euro|Amounts in GBP",
    None: "Currency: EUR|a floor of € 4.000.000|own funds of 250 million euros|EUR 3,000|1.000|in Europe|valeur m"
    "|Market risk|€ 21.000|in ukjent EUR|000 omitted, in EUR|Amounts in 1,000 in EUR",
}


@pytest.mark.parametrize(("unit", "text"), [(unit, text) for unit, each in UNITS.items() for text in each.split("|")])
def test_units(unit, text):
    assert headings.units_in(said(text)) == ({unit} if unit else set())


@pytest.mark.parametrize(
    "text",
    ["31 December 2025", "31/12/2025", "31.12.2025", "2025-12-31", "December 31, 2025", "31. Dezember 2025",
     "31 décembre 2025", "31 de diciembre de 2025", "31-Dec-2025", "31 grudnia 2025", "31.12.25",
     "At 31 December 2025, published 31 March 2026"],
)  # fmt: skip
def test_dates(text):
    assert headings.dates_in(said(text)) == {YEAR_END}


@pytest.mark.parametrize("text", ["8 April 2026", "31 March 2026", "at 01/02/2025", "SFCR 2025", "S.31.12.20"])
def test_other_dates_are_not_the_valuations(text):
    assert not headings.dates_in(said(text))


@pytest.mark.sweep
@pytest.mark.parametrize("regime", ["uk", "eu-2027"])
def test_our_own_reports_read_back(regime, tmp_path):
    office = tmp_path / "office.xlsx"
    returns.init("solvency", office)
    book = openpyxl.load_workbook(office)
    (floor,) = (row[1] for row in book["solvency"].iter_rows() if row[0].value == "absolute_floor")
    floor.value = 3_500_000
    book.save(office)
    returns.solvency(office, regime=regime, out=tmp_path / "run")
    table = pd.read_csv(tmp_path / "run/tables/templates.csv")
    expected = {(each.template, each.row, each.column): each.value for each in table.itertuples() if each.value}
    in_pdf = read_pdf((tmp_path / "run/report.pdf").read_bytes(), "report.pdf")
    for found, rounding in ((in_pdf, 0.5), (read_workbook(open_book(tmp_path / "run/report.xlsx")), 1e-9)):
        assert messages(found) == ""
        assert {(f.insurer, str(f.date), f.unit) for f in found.figures} == {(table.insurer[0], table.date[0], 1000)}
        assert expected.keys() <= {tuple(each.code) for each in found.figures}
        for each in found.figures:
            unit, step = (1, 1e-4) if each.code.is_ratio else (1000, 1)
            assert each.value == pytest.approx(expected.get(each.code, 0) / unit, abs=rounding * step), each.code
