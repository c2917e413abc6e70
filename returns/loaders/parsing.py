"""Numbers and dates as people type them. Every parser returns a value or raises CellError."""

import calendar
import datetime as dt
import math
import re
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real


class CellError(ValueError):
    """Completes "the premium ...": what is wrong, and what to do."""


@dataclass(frozen=True)
class Convention:
    """How one column is written. None means that nothing has settled the matter."""

    decimal: str | None = "."
    day_first: bool | None = None
    scale: float = 1.0
    latest_year: int = 2068
    """A two-digit year is the latest that is not after this."""
    counts_from_1904: bool = False
    """Whether serial numbers are in the date system of early Excel for the Mac."""


@dataclass(frozen=True)
class Stated:
    """A value that the mapping supplies. It is in the column's own unit, however the sheet is written."""

    value: object


DASHES = ("-", "\u2013", "\u2014", "\u2212")
_PLAIN = re.compile(r"-?[0-9]{1,15}(\.[0-9]*)?")
CURRENCY_CODES = "GBP|EUR|USD|CHF|SEK|NOK|DKK|PLN|CZK|HUF|AUD|CAD|HKD|NZD|SGD|JPY|CNY|INR|ZAR"
_CURRENCY = re.compile(f"[£$€]|{CURRENCY_CODES}", re.IGNORECASE)
_GROUPERS = "' \xa0\u2009\u202f\u2019"
_BODY = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[{other}{_GROUPERS}][0-9]{{2,3}})*[{other}{_GROUPERS}][0-9]{{3}})"
        rf"(?:[{mark}]([0-9]*))?(?:[eE]([-+]?[0-9]{{1,3}}))?"
    )
    for mark, other in ((".", ","), (",", "."))
}


def show(value: object) -> str:
    """A cell's value for a message."""
    if isinstance(value, str):
        return f'"{value if len(value) <= 60 else value[:57] + "..."}"'
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def number(value: object, decimal: str | None = ".") -> float:
    """Reads currency signs, thousands separators, brackets for negatives, a dash for nil and per cent."""
    if isinstance(value, str):
        if decimal == "." and _PLAIN.fullmatch(value):
            return float(value)
        readings = {reading for mark in decimal or ".," if (reading := _reading(value, mark)) is not None}
        if len(readings) > 1:
            raise CellError(f'{show(value)} could have a decimal point or comma. Give --decimal "." or --decimal ",".')
        if readings:
            return readings.pop()
        if decimal and decimal_evidence(value):
            mark = "point" if decimal == "." else "comma"
            remedy = "Write every figure one way, or give --decimal."
            raise CellError(f"is {show(value)}, which is not a number with a decimal {mark}. {remedy}")
    elif isinstance(value, float | Real | Decimal) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return float(value)
        except OverflowError:
            pass
    raise CellError(f"is {show(value)}, which is not a number. Type it in figures.")


def _reading(text: str, mark: str) -> float | None:
    text = _CURRENCY.sub("", text).strip().replace("\u2212", "-").replace("\u2013", "-")
    if text in DASHES:
        return 0.0
    sign, shift = "", 0
    if text.endswith("%"):
        text, shift = text[:-1].strip(), 2
    if text.startswith("(") and text.endswith(")"):
        sign, text = "-", text[1:-1].strip()
    elif text.startswith(("-", "+")):
        sign, text = text[0], text[1:].strip()
    elif text.endswith("-"):
        sign, text = "-", text[:-1].strip()
    if text.endswith("%") and not shift:
        text, shift = text[:-1].strip(), 2
    body = _BODY[mark].fullmatch(text)
    if not body or not (body[1] or body[2]):
        return None
    # Shifting the exponent, not dividing by 100, makes 4.1% exactly 0.041.
    reading = float(f"{sign}{re.sub('[^0-9]', '', body[1]) or 0}.{body[2] or 0}e{int(body[3] or 0) - shift}")
    return reading if math.isfinite(reading) else None


def decimal_evidence(text: str) -> str | None:
    """The decimal mark, if this text is a number with only one of the two."""
    if "." not in text and "," not in text:
        return None
    if _PENCE.fullmatch(text):
        return "."
    marks = [mark for mark in ".," if _reading(text, mark) is not None]
    return marks[0] if len(marks) == 1 else None


_PENCE = re.compile(r"[0-9]+\.[0-9]{1,2}")
"""The commonest figure, and one that can be read only one way."""
_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"[T ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M|Z|[-+]\d\d:?\d\d)?$", re.IGNORECASE)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_NUMERIC_DATE = re.compile(r"([0-9]{1,4})[-/. ] ?([0-9]{1,2})[-/. ] ?([0-9]{1,4})")
_LAST_SERIAL = 80_000


def date(value: object, convention: Convention) -> dt.date:
    if isinstance(value, dt.date):
        return value.date() if isinstance(value, dt.datetime) else value
    if isinstance(value, str) and not _PLAIN.fullmatch(value):
        return _date(value, *_date_parts(value, convention))
    if re.fullmatch(r"[0-9]{6}(\.0)?", str(value)):
        raise CellError(f"is {show(value)}: six digits could have the day or the year first. Type it as 2025-12-31.")
    if isinstance(value, str) and value.startswith("0"):
        raise _not_a_date(value)
    serial = number(value) if isinstance(value, str | Real) and not isinstance(value, bool) else 0.0
    if 18000101 <= serial <= 22001231:
        return _date(value, int(serial // 10000), int(serial // 100 % 100), int(serial % 100))
    if 1880 <= serial <= 2100:
        raise CellError(f"is {show(value)}, which looks like a year alone. Type the whole date, as 2025-12-31.")
    if 366 <= serial <= _LAST_SERIAL:
        origin = dt.date(1904, 1, 1) if convention.counts_from_1904 else dt.date(1899, 12, 30)
        return origin + dt.timedelta(days=int(serial))
    raise _not_a_date(value)


def is_serial(value: object) -> bool:
    """Whether a date was given as a count of days."""
    figure = float(value) if isinstance(value, str) and _PLAIN.fullmatch(value) else value
    return isinstance(figure, int | float) and figure <= _LAST_SERIAL


def day_and_month(value: object) -> tuple[int, int] | None:
    """The first two figures of a date such as 01/02/2025, whose order is a matter of custom."""
    parts = _NUMERIC_DATE.fullmatch(_TIME.sub("", value)) if isinstance(value, str) else None
    return (int(parts[1]), int(parts[2])) if parts and len(parts[1]) <= 2 else None


def day_first_evidence(text: str) -> bool | None:
    """Whether the day comes first, if this text can be read only one way."""
    first, second = day_and_month(text) or (0, 0)
    return True if 12 < first <= 31 and second <= 12 else False if 12 < second <= 31 and first <= 12 else None


def _date_parts(value: str, convention: Convention) -> tuple[int, int, int]:
    text = _WEEKDAY.sub("", _TIME.sub("", value))
    if parts := _NUMERIC_DATE.fullmatch(text):
        first, second = int(parts[1]), int(parts[2])
        if len(parts[1]) == 4:
            return first, second, int(parts[3])
        if convention.day_first is None and first != second and max(first, second) <= 12:
            raise CellError(f"{show(value)} could have the day or the month first. Give --date-order dmy or mdy.")
        day_first = second <= 12 if convention.day_first is None else convention.day_first
        month, day = (second, first) if day_first else (first, second)
        return _year(value, parts[3], convention), month, day
    words = re.findall(r"[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text.lower()))
    figures = re.findall(r"[0-9]+", text)
    months = [n for n, name in enumerate(_MONTHS.split(), 1) if len(words) == 1 and name.startswith(words[0])]
    if len(months) != 1 or len(figures) != 2 or max(map(len, figures)) > 4:
        raise _not_a_date(value)
    year, day_text = figures if len(figures[0]) == 4 else reversed(figures)
    return _year(value, year, convention), months[0], int(day_text)


def _year(value: str, digits: str, convention: Convention) -> int:
    if len(digits) not in (2, 4):
        raise _not_a_date(value)
    latest = convention.latest_year
    return int(digits) if len(digits) == 4 else latest - (latest - int(digits)) % 100


def _date(value: object, year: int, month: int, day: int) -> dt.date:
    if 1800 <= year <= 2200 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
        return dt.date(year, month, day)
    raise CellError(f"is {show(value)}, and there is no such date. Correct it, and write every date in one order.")


def _not_a_date(value: object) -> CellError:
    return CellError(f"is {show(value)}, which is not a date. Type it as 2025-12-31 or 31 Dec 2025.")
