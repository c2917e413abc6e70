"""A plain table of spot rates: a column for each curve, or a row for each curve and maturity."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from returns.errors import Problem
from returns.loaders import parsing
from returns.loaders.files.grid import Cells, Grid
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import Column, Date, Sheet, Text, spelling
from returns.loaders.sheets.conversions import at
from returns.loaders.sheets.headers import Header
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import RawRows, Rows
from returns.loaders.solvency.curve_columns import CurveColumns, curve_columns
from returns.loaders.solvency.curve_currencies import currency_named
from returns.loaders.solvency.curve_quotes import SPOT_RATE, Maturity, Quotes, Where, chosen, refusal, refuse_per_cent
from returns.model.solvency.curves import LONGEST_MATURITY

CURVE = Sheet(
    "curve",
    "The risk-free curve at the valuation date, unless --curve gives a file.",
    (
        Column(
            "maturity",
            Maturity(),
            "Give the term of each rate.",
            required=True,
            synonyms=("term", "tenor", "year", "years", "month", "months", "duration", "time", "t", "maturities"),
        ),
        Column(
            "rate",
            SPOT_RATE,
            "Give the basic spot rate, compounded yearly.",
            required=True,
            synonyms=("basic", "spot", "spot rate", "zero rate", "risk-free rate", "rfr", "interest rate", "yield"),
        ),
        Column("with_va", SPOT_RATE, "The rate with the volatility adjustment. It is used only if that is asked for."),
        Column("curve", Text(), "The curve's name, if the sheet holds several.", synonyms=("name", "curve name")),
        Column("date", Date(), "The curve's date, to be checked.", synonyms=("as at", "as of", "valuation date")),
        Column("currency", Text(), "The curve's currency, to be checked.", synonyms=("ccy",)),
    ),
    synonyms=("curves", "yield curve", "risk-free curve", "spot rates"),
)
OPENING_CURVE = replace(
    CURVE,
    name="opening_curve",
    help="The risk-free curve at last year's valuation date, for the movement in own funds.",
    synonyms=("opening curves", "last year's curve"),
)

_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{1,2}[-/.]\d{1,2}[-/.]\d{4}|\d{1,2}(?:st|nd|rd|th)?[ -][A-Za-z]{3,9}[ -]\d{4}")
_OTHER_DATE = re.compile(r"publish|print|download|produc|export|extract|generat|creat|updat|\brun\b", re.IGNORECASE)


def table_quotes(
    reader: Reader, grid: Grid, sheet: Sheet, name: str | None, date: dt.date | None, adjusted: bool, where: Where
) -> Quotes | None:
    """`adjusted` asks for the rates with the volatility adjustment too. None if a cell was reported."""
    problems = len(reader.findings.problems)
    columns = curve_columns(grid, reader.with_own_headings(sheet), name, adjusted, where, reader.findings)
    raw = reader.raw_rows(columns.grid, sheet)
    raw, name = _rows_of_curve(raw, columns, name, where)
    refuse_per_cent(raw, "rate")
    rows = _rows_of_date(reader.parse(raw, sheet), date)
    if spelling(raw.headings["maturity"]) in ("month", "months") and "maturity" not in raw.factors:
        rows.frame["maturity"] = rows["maturity"] / 12
    _check(rows)
    if len(reader.findings.problems) > problems:
        return None
    frame = rows.frame[rows["maturity"] > 0].sort_values("maturity")
    if not len(frame) or frame["maturity"].iloc[-1] < 1:
        raise refusal(raw.locate(None, "rate"), "there is no rate for a year or more. Add the curve's rates.")
    with_adjustment = frame["with_va"].to_numpy(float) if rows.filled["with_va"].any() else None
    own_date, date_place = _date(rows, grid, columns, date)
    currency, currency_place = _currency(rows, grid, columns.header, name, own_date)
    return Quotes(
        name=name or "Risk-free curve",
        place=raw.locate(None, "rate"),
        maturities=frame["maturity"].to_numpy(float),
        rates=frame["rate"].to_numpy(float),
        date=own_date,
        date_place=date_place,
        currency=currency,
        currency_place=currency_place,
        with_adjustment=with_adjustment,
        adjustment=None if with_adjustment is None else round(float(with_adjustment[0] - frame["rate"].iloc[0]), 12),
    )


def _rows_of_curve(raw: RawRows, columns: CurveColumns, name: str | None, where: Where) -> tuple[RawRows, str | None]:
    """Only these are parsed, so that a fault in another curve does not matter."""
    key = next((each for each in ("curve", "currency") if each in raw.cells and raw.cells[each].filled.any()), None)
    if key is None or columns.name:
        return raw, columns.name or name
    cells = raw.cells[key]
    names = {spelling(each): str(each) for each in reversed(cells.values) if each is not None}
    if key == "currency" and len(names) == 1:
        return raw, name
    if len(names) > 1 and not cells.filled.all():
        raise refusal(raw.locate(raw.numbers[~cells.filled][0], key), f"the {key} is blank. Give it in every row.")
    listed = list(reversed(names.values()))
    name = listed[chosen(name, listed, raw.locate(None, key), where)]
    own = [n for n, each in enumerate(cells.values) if each is None or spelling(each) == spelling(name)]
    kept = np.flatnonzero(np.isin(cells.codes, own))
    taken: dict[str, Cells] = {column: each.take(kept) for column, each in raw.cells.items()}
    return replace(raw, cells=taken, numbers=raw.numbers[kept]), name


def _rows_of_date(rows: Rows, date: dt.date | None) -> Rows:
    """A table may hold the curves of several dates."""
    dates = rows["date"].dt.date
    if dates.nunique() < 2:
        return rows
    if not (dates == date).any():
        wanted = f", and none is {date}" if date else ""
        raise refusal(rows.locate(None, "date"), f"the rates have several dates{wanted}. Give the valuation date's.")
    rows.require(np.ones(len(rows), bool), "date", "Give it in every row.")
    return rows.only((dates == date).to_numpy())


def _check(rows: Rows) -> None:
    maturities, first = rows["maturity"], dict[float, int]()
    for row, maturity in zip(rows.frame.index, maturities, strict=True):
        if first.setdefault(maturity, row) != row and not np.isnan(maturity):
            message = f"the maturity {maturity:g} is also in row {first[maturity]}. Remove or correct one."
            rows.problem(row, "maturity", message)
    if len(too_long := rows.frame.index[maturities > LONGEST_MATURITY]):
        remedy = 'If these are months, put "(months)" in the header. Otherwise remove the later rows.'
        rows.problem(too_long[0], "maturity", f"the maturity is over {LONGEST_MATURITY} years. {remedy}")
    if rows.filled["with_va"].any():
        rows.require(np.ones(len(rows), bool), "with_va", "Give it at every maturity.")
    if len(currencies := rows["currency"].dropna().map(spelling)):
        differs = rows["currency"].notna() & (rows["currency"].map(spelling) != currencies.iloc[0])
        rows.reject(differs, "currency", f"the currency is not that of row {currencies.index[0]}. Correct it.")


def _titles(grid: Grid, header: Header) -> list[tuple[str, Problem]]:
    """Each row over the header as one text, with the place of its last cell."""
    titles = []
    for row in range(header.row - header.rows_above):
        if cells := {position: str(value) for position, value in enumerate(grid.row(row)) if value is not None}:
            titles.append((" ".join(cells.values()), at(grid, "", (row, max(cells)))))
    return titles


def _date(
    rows: Rows, grid: Grid, columns: CurveColumns, wanted: dt.date | None
) -> tuple[dt.date | None, Problem | None]:
    """From its column or, failing that, the curve's heading or a title. Of several, the one wanted is taken."""
    if len(dates := rows["date"].dropna()):
        return dates.iloc[0].date(), rows.locate(dates.index[0], "date")
    for texts in ([(columns.heading, rows.locate(None, "rate"))], _titles(grid, columns.header)):
        found: dict[dt.date, Problem] = {}
        for text, place in texts:
            for typed in [] if _OTHER_DATE.search(text) else _DATE.findall(text):
                for day_first in (True, False):
                    with suppress(CellError):
                        found.setdefault(parsing.date(typed, Convention(day_first=day_first)), place)
        if found:
            date = wanted if wanted in found else next(iter(found))
            return date, found[date]
    return None, None


def _currency(
    rows: Rows, grid: Grid, header: Header, name: str | None, date: dt.date | None
) -> tuple[str | None, Problem | None]:
    if len(stated := rows["currency"].dropna()):
        place, text = rows.locate(stated.index[0], "currency"), stated.iloc[0]
        if not (currency := currency_named(text, date)) and not re.fullmatch("[A-Za-z]{3}", text):
            raise refusal(place, f'the currency is "{text}". Give a code of three letters, such as EUR.')
        return currency or text.upper(), place
    named = rows.locate(rows.frame.index[0], "curve") if rows.filled["curve"].any() else rows.locate(None, "rate")
    for text, place in ((name or "", named), (" ".join(text for text, _ in _titles(grid, header)), at(grid, ""))):
        if currency := currency_named(text, date):
            return currency, place
    return None, None
