"""Whatever is in a cell, a parser gives a value or a CellError."""

import datetime as dt
import math
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from returns.loaders import parsing
from returns.loaders.files.grid import tidy
from returns.loaders.parsing import CellError, Convention
from returns.loaders.published.bands import Years
from returns.loaders.sheets.columns import Date, Money, Number, Rate

PIECES = [
    *"0123456789.,-+/:() %£eET'<>\u2013\u2212\xa0\n²٣", "00", "12", "31", "1999", "2025", "e308", "9" * 400, "9" * 5000,
    "feb", "May", "ma", "th", "Mon ", " to ", " and over", "under ", "years", "nan", "inf",
]  # fmt: skip
CELLS = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=7).map("".join),
    st.text(max_size=12),
    st.from_regex(r"(under |over |up to )?\d{1,4}([-/. ]\d{1,4}){0,2}\+?", fullmatch=True),
    st.one_of(st.floats(), st.integers(), st.booleans(), st.decimals(allow_nan=False), st.binary(max_size=4)),
    st.one_of(st.dates(), st.datetimes(), st.times(), st.timedeltas()),
)
CONVENTIONS = st.builds(
    Convention,
    decimal=st.sampled_from([".", ",", None]),
    day_first=st.sampled_from([True, False, None]),
    scale=st.sampled_from([1.0, 0.01, 1e6]),
    counts_from_1904=st.booleans(),
)
KINDS = [(Money(-1e15), float), (Number(whole=True), float), (Rate(), float), (Date(), dt.date), (Years(120), str)]


@settings(max_examples=500)
@given(CELLS, CONVENTIONS)
def test_no_cell_gives_a_traceback(cell, convention):
    if (value := tidy(cell)) is None:
        return
    for kind, expected in KINDS:
        try:
            parsed = kind.parse(value, convention)
        except CellError as fault:
            assert str(fault).endswith(".")
        else:
            assert parsed is None or isinstance(parsed, expected)
            assert not isinstance(parsed, float) or math.isfinite(parsed)


@pytest.mark.parametrize("form", ["{}", "{}+", "5-{}", "under {}", "1/1/{}", "1 May {}", "1e{}", int, Decimal])
def test_a_figure_too_long_for_a_float_is_refused(form):
    cell = form.format("9" * 400) if isinstance(form, str) else form("9" * 400)
    for kind, _ in KINDS:
        with pytest.raises(CellError):
            kind.parse(cell, Convention())


@given(st.integers(-(10**13), 10**13), st.sampled_from(["{}", "£{}", "{} GBP"]), st.booleans(), st.sampled_from(".,"))
def test_an_amount_is_read_back(pence, currency, brackets, mark):
    text = f"{abs(pence) // 100:,}.{abs(pence) % 100:02}"
    text = currency.format(text if mark == "." else text.translate(str.maketrans(",.", ".,")))
    typed = text if pence >= 0 else f"({text})" if brackets else f"-{text}"
    assert parsing.number(typed, mark) == pence / 100


@given(
    st.dates(dt.date(1926, 1, 1), dt.date(2025, 12, 31)),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%A, %d %B %Y", "%b %d, %Y", "%Y%m%d", "%Y-%m-%dT00:00:00"]),
)
def test_a_date_is_read_back(date, pattern):
    convention = Convention(day_first=not pattern.startswith("%m"), latest_year=2025)
    assert parsing.date(date.strftime(pattern), convention) == date


@pytest.mark.parametrize("typed", ["1,23", "1.2.3", "12 34", "(5", "--5", "5k", "nan", "1e999", "£", True])
def test_what_is_not_quite_a_number_is_refused(typed):
    with pytest.raises(CellError, match="not a number"):
        parsing.number(typed)
