"""Ages and terms that may be bands: 12, 16-20, 16 to 20, 80 and over, 80+, under 20, 2041-45."""

import datetime as dt
import math
import re
from dataclasses import dataclass

import pandas as pd

from returns.loaders import parsing
from returns.loaders.parsing import DASHES, CellError, Convention, show
from returns.loaders.sheets.columns import Text
from returns.loaders.sheets.rows import Rows
from returns.model.published import Band

LONGEST_TERM = 100
_UNITS = re.compile(r"\b(years?|yrs?|ages?|aged)\b\.?")
_CLOSED = re.compile(r"(\d{1,9}) ?(?:[-\u2010-\u2014\u2212]|to) ?(\d{1,9})")
_OPEN = {
    re.compile(r"(\d{1,9}) ?(?:\+|plus|(?:and|&|or) (?:over|above|more|older|up|upwards|later|after)|onwards?)"): (
        0,
        math.inf,
    ),
    re.compile(r"(?:>=|≥) ?(\d{1,9})"): (0, math.inf),
    re.compile(r"(?:over|above|more than|after|>) ?(\d{1,9})"): (1, math.inf),
    re.compile(r"(?:under|below|less than|before|<) ?(\d{1,9})"): (-math.inf, -1),
    re.compile(r"(?:up to|<=|≤) ?(\d{1,9})"): (-math.inf, 0),
    re.compile(r"(\d{1,9}) (?:and|&|or) (?:under|below|less|earlier|before)"): (-math.inf, 0),
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SHOWN_AS_DATE = re.compile(rf"(\d\d?)[- ]({'|'.join(_MONTHS)})|({'|'.join(_MONTHS)})[- ](\d\d?)")
_AS_TEXT = "Format the column as text, and type the band again, as in 6 to 10."
_USUAL_WIDTH = 5
_CALENDAR = 1000
"""A greater number is a year of the calendar."""


@dataclass(frozen=True)
class Years(Text):
    """Text, so that a starter workbook formats the column as such and Excel leaves its bands alone."""

    highest: int

    def parse(self, value: object, convention: Convention) -> str:
        if value in DASHES:
            return ""
        band = _from_date(value) if isinstance(value, dt.date) else _from_text(value, convention)
        ends = [end for end in band if math.isfinite(end)]
        if min(ends) > 10_000:
            raise CellError(f"is {show(value)}, which may be a band that Excel turned into a date. {_AS_TEXT}")
        if self.highest < _CALENDAR < min(ends):
            remedy = 'Give the years to run or the age. In Schedule 5, years of maturity go under "maturity_year".'
            raise CellError(f"is {show(value)}, which looks like a calendar year. {remedy}")
        if not 0 <= min(ends) <= max(ends) <= self.highest:
            raise CellError(f"is {show(value)}, but must be from 0 to {self.highest}. Correct it.")
        if band.low > band.high:
            raise CellError(f"is {show(value)}, which runs backwards. Put the lower figure first.")
        return band_text(band)

    def describe(self) -> str:
        return "whole years, or a band"


@dataclass(frozen=True)
class CalendarYears(Years):
    def parse(self, value: object, convention: Convention) -> str:
        if isinstance(value, dt.date):
            remedy = "Format the column as text, and type the year or band, as in 2031 or 2041 to 2045."
            raise CellError(f"is the date {value:%d %b %Y}: Excel may have made it from a band. {remedy}")
        return super().parse(value, convention)

    def describe(self) -> str:
        return "a year, or a band of years"


def band_text(band: Band) -> str:
    """As the parser reads it, and as Excel will not take for a date."""
    if math.isinf(band.high):
        return f"{band.low:g} and over"
    if math.isinf(band.low):
        return f"up to {band.high:g}"
    return f"{band.low:g}" if band.low == band.high else f"{band.low:g} to {band.high:g}"


def to_bands(rows: Rows, column: str) -> None:
    """Turn a column of Years from text to Bands. A dash is a blank."""
    rows.filled[column] &= (rows[column] != "").to_numpy()
    bands = [_from_text(text, Convention()) if isinstance(text, str) and text else None for text in rows[column]]
    rows.frame[column] = pd.Series(bands, rows.frame.index, dtype=object)


def _from_text(value: object, convention: Convention) -> Band:
    if isinstance(value, str):
        text = " ".join(_UNITS.sub("", value.casefold()).split())
        if found := _CLOSED.fullmatch(text):
            return _closed(int(found[1]), found[2])
        for pattern, (to_low, to_high) in _OPEN.items():
            if found := pattern.fullmatch(text):
                return Band(float(found[1]) + to_low, float(found[1]) + to_high)
        if found := _SHOWN_AS_DATE.fullmatch(text):
            return _recovered(value, (int(found[1] or found[4]), _MONTHS.index(found[2] or found[3]) + 1))
    try:
        figure = parsing.number(text if isinstance(value, str) else value, convention.decimal)
    except CellError:
        raise CellError(f'is {show(value)}. Type whole years, or a band such as 16-20 or "80 and over".') from None
    if figure < 0:
        raise CellError(f"is {show(value)}, which may be a band that Excel worked out as a sum. {_AS_TEXT}")
    if figure != math.floor(figure) or "%" in str(value):
        raise CellError(f"is {show(value)}, but must be whole years or a band such as 16-20.")
    return Band(figure, figure)


def _closed(low: int, high: str) -> Band:
    """A band of calendar years may leave out the second century, as in 2041-45 or 1996-00."""
    if low > _CALENDAR and len(high) == 2:
        years_on = (int(high) - low) % 100
        if years_on < 50:
            return Band(float(low), float(low + years_on))
    return Band(float(low), float(high))


def _from_date(date: dt.date) -> Band:
    """Excel reads 6-10 as a day and month in either order, and 11-15 as that or as the first of November 2015."""
    readings = [(date.day, date.month), *[(date.month, date.year % 100)] * (date.day == 1)]
    return _recovered(f"{date:%d %b %Y}", *readings)


def _recovered(shown: str, *readings: tuple[int, int]) -> Band:
    bands = {Band(float(min(pair)), float(max(pair))) for pair in readings}
    usual = [band for band in bands if band.high - band.low + 1 == _USUAL_WIDTH]
    if len(usual) != 1:
        raise CellError(f"is the date {shown}: Excel may have made it from a band. {_AS_TEXT}")
    return usual[0]
