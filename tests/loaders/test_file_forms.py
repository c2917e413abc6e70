"""Each form in which a file may be saved or typed gives the reserves of the clean file, or says what is in doubt."""

import csv
import datetime as dt
import io
import zipfile
from functools import cache
from xml.sax.saxutils import escape

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from helpers import by_hand, problems, sheet, shipped, write_folder, write_workbook
from pytest import approx

import returns
from returns.loaders.files.text_files import text_grid
from returns.loaders.office.experience import EXPERIENCE
from returns.loaders.office.policy_sheet import POLICIES
from returns.loaders.office.rules import RULES
from returns.loaders.office.scales import SCALES, Scales
from returns.loaders.sheets.reader import Reader

FLAGS = {"interest": "4%", "mortality": "AM92", "date": "2025-12-31"}
HEADER = ["policy_id", "type", "sum_assured", "bonus", "premium", "term", "birth_date", "start_date", "reinsured"]
ROWS = [
    ["007", "endowment", 50000, 6250, 1850.5, 25, dt.date(1975, 12, 31), dt.date(2015, 12, 31), 0.5],
    ["Zoë", "term", 1250000, 0, 3620, 20, dt.date(1980, 2, 29), dt.date(2020, 3, 4), 0.25],
    ["0090", "endowment", 8000, 500, 310, 30, dt.date(1962, 6, 7), dt.date(2001, 11, 5), 0],
]
AMOUNTS, DATES = ("sum_assured", "bonus", "premium"), ("birth_date", "start_date")
TOTAL = ["Total", None, 1308000, 6750, 5780.5]


def table(*columns, typed=None, header=HEADER):
    """The policies, with the named columns typed another way."""
    rows = [[typed(cell) if name in columns else cell for name, cell in zip(HEADER, row, strict=True)] for row in ROWS]
    return [list(header), *rows]


def headed(**names):
    return [names.get(name, name) for name in HEADER]


def save_csv(path, rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def save_xlsx(path, rows, formats=None, hidden=(), from_1904=False):
    with xlsxwriter.Workbook(path, {"date_1904": from_1904, "default_date_format": "dd/mm/yyyy"}) as book:
        page = book.add_worksheet("Policies")
        for row, values in enumerate(rows):
            page.set_row(row, None, None, {"hidden": row in hidden})
            for column, value in enumerate(values):
                code = (formats or {}).get((row, column))
                page.write(row, column, value, book.add_format({"num_format": code}) if code else None)
    return path


def save_xls(path, rows, formats=None, hidden=(), from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    page = book.add_sheet("Policies")
    for row, values in enumerate(rows):
        page.row(row).hidden = row in hidden
        for column, value in enumerate(values):
            code = "dd/mm/yyyy" if isinstance(value, dt.date) else (formats or {}).get((row, column), "General")
            page.write(row, column, value, xlwt.easyxf(num_format_str=code))
    book.save(path)
    return path


def save_ods(path, rows, formats=None, hidden=(), from_1904=False):
    def cell(value, code):
        if isinstance(value, dt.date):
            kind, shown = f'"date" office:date-value="{value}"', value
        elif isinstance(value, str):
            kind, shown = '"string"', escape(value)
        else:
            kind = f'"{"percentage" if "%" in code else "float"}" office:value="{value}"'
            shown = f"{value / 1000:,.0f}" if code.endswith(",") else value
        return f"<table:table-cell office:value-type={kind}><text:p>{shown}</text:p></table:table-cell>"

    body = "".join(
        ('<table:table-row table:visibility="collapse">' if row in hidden else "<table:table-row>")
        + "".join(cell(value, (formats or {}).get((row, column), "")) for column, value in enumerate(values))
        + "</table:table-row>"
        for row, values in enumerate(rows)
    )
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    styles = '<office:automatic-styles table:display-factor="1000"/>' * bool(formats)
    origin = '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}>{styles}<office:body><office:spreadsheet>{origin * from_1904}"
            f'<table:table table:name="Policies">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


@pytest.fixture(params=["xlsx", "xlsm", "xls", "ods"])
def workbook(request, tmp_path):
    save = {"xls": save_xls, "ods": save_ods}.get(request.param, save_xlsx)
    return lambda rows, **how: save(tmp_path / f"list.{request.param}", rows, **how)


@cache
def clean():
    return returns.value(pd.DataFrame(ROWS, columns=HEADER), **FLAGS)["policies"].drop(columns="input_row")


def same_as_clean(source, **options):
    result = returns.value(source, **FLAGS, **options)
    pd.testing.assert_frame_equal(result["policies"].drop(columns="input_row"), clean(), rtol=1e-13)
    return result


def test_the_clean_file_is_right():
    deaths, survival, _ = by_hand(2360, 0.04, 50, 15)
    assert clean()["policy_id"].tolist() == ["007", "Zoë", "0090"]
    assert clean()["benefit_value"].iloc[0] == approx(56250 * (deaths + survival))


@pytest.mark.parametrize(
    ("encoding", "delimiter"),
    [("utf-8", "\t"), ("utf-8-sig", ","), ("utf-16", "\t"), ("utf-16-le", ","), ("utf-16-be", ";"), ("cp1252", ";")],
)
def test_encodings_and_delimiters(tmp_path, encoding, delimiter):
    result = same_as_clean(save_csv(tmp_path / "list.csv", table(), encoding, delimiter=delimiter))
    assert any("--encoding" in warning for warning in result.warnings) == (encoding == "cp1252")


def test_another_code_page_is_named_by_an_option(tmp_path):
    assert not same_as_clean(save_csv(tmp_path / "list.csv", table(), "cp850"), encoding="cp850").warnings


def continental(figure):
    return f"{figure:,}".translate(str.maketrans(",.", ".,"))


def test_decimal_commas(tmp_path):
    same_as_clean(save_csv(tmp_path / "list.csv", table(*AMOUNTS, "reinsured", typed=continental), delimiter=";"))


def test_a_decimal_mark_in_doubt(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("policy_id;type;sum_assured;premium;term;entry_age;duration\n1;term;50.000;0;10;40;1\n")
    assert "--decimal" in problems(returns.value, path, **FLAGS)[0]
    amounts = [returns.value(path, **FLAGS, decimal=mark)["policies"]["benefit_amount"].item() for mark in ",."]
    assert amounts == [50000, 50]


def thousands(figure):
    return figure / 1000


def serial(date, origin=dt.date(1899, 12, 30)):
    return (date - origin).days


def dates(pattern):
    return table(*DATES, typed=lambda date: date.strftime(pattern))


IN_THOUSANDS = table(*AMOUNTS, typed=thousands)[1:]
FORMS = {
    "titles and notes": [["Example Life"], ["Policies in force at 31 December 2025"], [], *table()],
    "blank rows and columns": [[], *([None, *row[:3], None, *row[3:]] for row in table()[:2]), [],
                               *([None, *row[:3], None, *row[3:]] for row in ROWS[1:]), []],
    "footnotes": [*table(), [], ["* Includes one paid-up policy"], ["Source: the policy master file"]],
    "two-row header": [["Policy", None, "Sum", None, "Annual", None, "Date of", "Start", None],
                       ["number", "Type", "assured", "Bonus", "premium", "Term", "birth", "date", "Reinsured"], *ROWS],
    "units row": [HEADER, [None, None, "£000", "£000", "£000", "years", "dd/mm/yyyy", None, None], *IN_THOUSANDS],
    "repeated header": [*table()[:2], HEADER, *ROWS[1:]],
    "total": [*table(), TOTAL],
    "subtotals": [*table()[:3], ["Subtotal", None, 1300000], ROWS[2], ["Subtotal", None, 8000], TOTAL],
    "case and spacing": table(header=[f" {name.upper().replace('_', '  ')} " for name in HEADER]),
    "synonyms": table(header=headed(policy_id="Policy No", sum_assured="SA", birth_date="D.O.B.")),
    "sum insured": table(header=headed(sum_assured="Sum Insured (£)", premium="Annual premium")),
    "pounds and separators": table(*AMOUNTS, typed=lambda figure: f"£{figure:,.2f}"),
    "a dash for nil": table("bonus", "reinsured", typed=lambda figure: figure or "-"),
    "numbers as text": table(*AMOUNTS, "term", typed=lambda figure: f" {figure} "),
    "per cent typed": table("reinsured", typed=lambda share: f"{share:.0%}"),
    "headed %": table("reinsured", typed=lambda share: share * 100, header=headed(reinsured="Reinsured %")),
    "headed £000": table("sum_assured", typed=thousands, header=headed(sum_assured="Sum assured (£000)")),
    "titled £000": [["Policies in force (£000)"], HEADER, *IN_THOUSANDS],
    "serials": table(*DATES, typed=serial),
    **{f"dates as {pattern}": dates(pattern) for pattern in (
        "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d/%m/%y", "%d-%b-%y", "%d %B %Y", "%B %d, %Y", "%Y%m%d", "%Y/%m/%d",
        "%Y-%m-%d 00:00:00",
    )},
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_as_typed(tmp_path, form):
    width = max(map(len, FORMS[form]))
    same_as_clean(save_csv(tmp_path / "list.csv", [row + [None] * (width - len(row)) for row in FORMS[form]]))
    same_as_clean(save_xlsx(tmp_path / "list.xlsx", FORMS[form]))


def test_workbooks(workbook):
    assert not same_as_clean(workbook(table())).warnings


def test_parquet(tmp_path):
    pd.DataFrame(ROWS, columns=HEADER).to_parquet(tmp_path / "list.parquet")
    same_as_clean(tmp_path / "list.parquet")


def test_the_1904_system(workbook):
    same_as_clean(workbook(table(), from_1904=True))
    same_as_clean(workbook(table(*DATES, typed=lambda date: serial(date, dt.date(1904, 1, 1))), from_1904=True))


def test_hidden_rows_are_read_with_a_warning(workbook):
    (warning,) = same_as_clean(workbook(table(), hidden=[1, 2])).warnings
    assert "2 hidden rows" in warning


def test_cells_formatted_as_per_cent_under_a_per_cent_header(workbook):
    rows = table(header=headed(reinsured="Reinsured (%)"))
    same_as_clean(workbook(rows, formats={(1, 8): "0%", (2, 8): "0.0%"}))
    assert "could be in per cent or in fractions" in problems(returns.value, workbook(rows), **FLAGS)[0]
    rows[1][8] = 50
    (found,) = problems(returns.value, workbook(rows, formats={(2, 8): "0%"}), **FLAGS)
    assert "cell I2: the reinsured is not formatted in the same unit throughout" in found


def test_pounds_shown_in_thousands_under_a_thousands_header(workbook):
    rows = table(header=headed(sum_assured="Sum assured £000"))
    same_as_clean(workbook(rows, formats={(row, 2): "#,##0," for row in (1, 2, 3)}))


def test_merged_headers_behind_a_cover_sheet(tmp_path):
    upper = ["Policy no", "Type", "Amounts in £000", None, None, "Term", "Date of", None, "Reinsured"]
    lower = [None, None, "Sum assured", "Bonus", "Premium", None, "birth", "entry", None]
    cover = [["Example Life"], ["Prepared by", "The actuary"]]
    path = write_workbook(tmp_path / "list.xlsx", {"Cover": cover, "Extract": [upper, lower, *IN_THOUSANDS]})
    book = openpyxl.load_workbook(path)
    for cells in ("A1:A2", "B1:B2", "C1:E1", "F1:F2", "G1:H1", "I1:I2"):
        book["Extract"].merge_cells(cells)
    book.save(path)
    assert same_as_clean(path).warnings == ["list.xlsx, sheet Cover: this sheet was not used."]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*table()[:3], TOTAL[:3]], "cell C4: this total is 1,308,000.00, but the rows add up to 1,300,000.00"),
        ([[*HEADER, "count"], *([*row, 2] for row in ROWS), ["Total", *[None] * 8, 7]], "cell J5: this total is 7"),
        ([["Sums assured in £000"], *table()], "cell A1: this title names a unit"),
        ([*table("premium", typed="{:.2f}".format)[:3], [*ROWS[2][:4], "310,5", *ROWS[2][5:]]], "with a decimal point"),
        (dates("%d%m%y"), "six digits could have the day or the year first"),
        ([HEADER, [*ROWS[0][:6], "29/02/1975", *ROWS[0][7:]]], "no such date"),
        ([*dates("%d/%m/%Y")[:3], [*ROWS[2][:6], "06/17/1962", *ROWS[2][7:]]], "write every date in one order"),
    ],
)
def test_what_is_wrong_or_in_doubt(tmp_path, rows, message):
    found = problems(returns.value, save_xlsx(tmp_path / "list.xlsx", rows), **FLAGS)
    assert all(message in each for each in found), found


def test_the_order_of_day_and_month_is_reported_or_asked_for(tmp_path):
    reader = Reader(save_csv(tmp_path / "list.csv", dates("%m/%d/%Y")))
    reader.read(POLICIES, under_any_name=True)
    assert reader.choices == {f"policies: {name}": "month before day" for name in DATES}
    path = save_csv(tmp_path / "list.csv", dates("%d/%m/%Y")[::3])
    assert all("--date-order" in each for each in problems(returns.value, path, **FLAGS))
    reserve = returns.value(path, **FLAGS, date_order="dmy")["policies"]["reserve"].item()
    assert reserve == clean()["reserve"].iloc[2]


def test_names_and_brackets_in_a_whole_office():
    office = shipped("whole-office")
    expected = returns.prepare(office)["forms"]
    office["units"].loc[1, "linked_fund"] = "MANAGED"
    office["ledger"] = office["ledger"].replace({"-20000": "(20,000)", "-60000": "(£60,000)"})
    assert "(20,000)" in office["ledger"]["amount"].tolist()
    renamed = {f"{name.replace('_', ' ').title()} ": frame for name, frame in office.items()}
    pd.testing.assert_frame_equal(returns.prepare(renamed)["forms"], expected)


def test_pasted_text_is_the_same_as_typed_text():
    rows = Reader({"scales": sheet("scale,year,rate\nZoe\u0308\xa0one,1,8%")}).read(SCALES)
    assert rows["scale"].item() == "Zoë one"


def test_a_setting_with_no_name_is_warned_of():
    reader = Reader({"rules": sheet("setting,value\nzillmer limit,3%\n,90%")})
    reader.read(RULES)
    assert [(each.cell, "has no name" in each.message) for each in reader.findings.warnings] == [("B3", True)]


def test_experience_with_only_a_header_is_refused():
    office = shipped("whole-office")
    office["experience"] = office["experience"].iloc[:0]
    assert "no experience below the header" in problems(returns.project, office)[0]


def test_a_scale_whose_name_changes_case_is_one_scale():
    reader = Reader({"scales": sheet("scale,year,rate\nlapses,1,8%\nLapses,2,5%\nLAPSES,3,3%")})
    rows = reader.read_options(EXPERIENCE, {"withdrawals": "lapses"})
    assert Scales(reader).get(rows, 1, "withdrawals").rates[::12].tolist() == [0.08, 0.05, 0.03]


@pytest.mark.parametrize(
    "text",
    [
        "Amounts in £000\nzillmer limit (%),3.5\nminimum guarantee fund,650",
        "setting,value,unit\nzillmer limit,3.5,%\nminimum guarantee fund,650,£000",
    ],
)
def test_units_of_settings(tmp_path, text):
    (tmp_path / "rules.csv").write_text(text + "\n", "utf-8")
    rows = Reader(tmp_path).read(RULES)
    assert (rows["zillmer_limit"].item(), rows["minimum_guarantee_fund"].item()) == approx((0.035, 650_000))


def test_a_per_cent_header_over_columns_that_may_hold_names():
    reader = Reader({"experience": sheet("experience,interest,withdrawals %,improvement %\na,4%,5,0.1\nb,4%,1,")})
    assert reader.read(EXPERIENCE)["withdrawals"].tolist() == approx([0.05, 0.01])
    assert [each.cell for each in reader.findings.problems if "per cent or in fractions" in each.message] == ["D1"]


def test_a_workbook_among_a_folder_of_csv_files_is_not_passed_over(tmp_path):
    write_workbook(write_folder(tmp_path, shipped("small-office")) / "Controls.xlsx", {"controls": [["class"]]})
    (found,) = problems(returns.prepare, tmp_path)
    assert "Controls.xlsx: only a folder's CSV and Parquet files are read" in found


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("flaw", ["", "\n", "short,row\n"])
def test_a_large_file_reads_the_same_with_and_without_quotes(ending, flaw):
    """Only a file with no quotes is left to Arrow's reader."""
    text = (
        "\ufeffid,name,amount\n"
        + "".join(f"00{n}, Zo\u00eb {n} ,{'NA' if n % 7 else ''}\n" for n in range(9000))
        + flaw
    )
    plain, quoted = (
        text_grid(each.replace("\n", ending).encode(), "a.csv", None) for each in (text, text.replace("id,", '"id",'))
    )
    assert plain.row(2) == ["001", "Zo\u00eb 1", "NA"]
    assert [plain.row(n) for n in range(plain.height)] == [quoted.row(n) for n in range(quoted.height)]
    assert list(plain.widths) == list(quoted.widths)
