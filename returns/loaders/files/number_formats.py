"""What a number format says of a figure: the unit in which it is shown, or that it is a date or the like."""

import datetime as dt
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

IN_DOUBT = math.nan
"""The unit of a cell that may be shown in more than one. It equals no header's unit."""

_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
    "!=": operator.ne,
}
_CONDITION = re.compile(r"(<=|>=|<>|!=|<|>|=)\s*([-+]?\.?\d[\d.]*(?:[eE][-+]?\d+)?)")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![<>=]|[hms]+])[^]]*]', re.IGNORECASE)
_SCALING_COMMAS = re.compile(r"(?<=[0#?.]),+(?![,0#?])")
_TRUTH_CODES = ('"TRUE";"TRUE";"FALSE"', "BOOLEAN")
_DATE_IDS = (*range(14, 23), *range(27, 37), 45, 47, *range(50, 59))
_BUILT_IN = {9: "0%", 10: "0.00%", 46: "[h]:mm:ss"} | dict.fromkeys(_DATE_IDS, "dd/mm/yyyy")


@dataclass(frozen=True)
class Section:
    """The part of a format that shows the figures that meet a condition."""

    comparison: str
    bound: float
    unit: float

    @classmethod
    def where(cls, condition: str, unit: float) -> "Section":
        """`condition` holds a comparison such as >=1000."""
        if not (found := _CONDITION.search(condition)):
            return cls("<", math.inf, IN_DOUBT)
        return cls(found[1], float(found[2]), unit)


@dataclass(frozen=True)
class NumberFormat:
    unit: float = 1.0
    """0.01 for per cent and 1000 for thousands, for a figure that no section takes."""
    sections: tuple[Section, ...] = ()
    shows: Literal["figure", "date", "duration", "truth"] = "figure"

    def unit_of(self, figure: float) -> float:
        met = (each.unit for each in self.sections if _COMPARISONS[each.comparison](figure, each.bound))
        return next(met, self.unit)

    @property
    def scales(self) -> bool:
        return self.unit != 1 or any(each.unit != 1 for each in self.sections)

    def value_of(self, figure: float, counts_from_1904: bool) -> object:
        """Excel keeps a date as a count of days, and only the format tells it from any other figure."""
        if self.shows == "figure":
            return figure
        if self.shows == "truth":
            return bool(figure)
        try:
            elapsed = dt.timedelta(milliseconds=round(figure * 86_400_000))
            if self.shows == "duration":
                return elapsed
            # Excel counts a 29 February 1900, which never was.
            origin = (
                dt.datetime(1904, 1, 1) if counts_from_1904 else dt.datetime(1899, 12, 31 if 0 < figure < 60 else 30)
            )
            moment = origin + elapsed
        except OverflowError:
            return figure
        return moment.time() if 0 <= figure < 1 else date_or_moment(moment)


GENERAL = NumberFormat()


def date_or_moment(moment: dt.datetime) -> dt.date:
    return moment.date() if moment.time() == dt.time() else moment


@lru_cache(maxsize=1024)
def excel_format(code: str | None, built_in: int = 0) -> NumberFormat:
    """From a code such as `#,##0,;(#,##0,)` or, where a file gives none, the number of one of Excel's own."""
    if code in _TRUTH_CODES:
        return NumberFormat(shows="truth")
    parts = _LITERAL.sub("", code or _BUILT_IN.get(built_in, "")).lower().split(";")
    if re.search(r"\[[hms]+]", parts[0]):
        return NumberFormat(shows="duration")
    if re.search("[dmyhs]", parts[0]) and not re.search(r"[#?]|(?<![.0])0|standard", parts[0]):
        return NumberFormat(shows="date")
    # Unless they state conditions, the sections are for positive figures, negative figures, nil and text.
    *earlier, last = [part for part in parts[:3] if "@" not in part] or [""]
    usual = (">0", "<0") if len(earlier) == 2 else (">=0",)
    sections = [
        Section.where(part if "[" in part else condition, _unit(part))
        for part, condition in zip(earlier, usual, strict=False)
    ]
    if "[" in last:
        return NumberFormat(1.0, (*sections, Section.where(last, _unit(last))))
    return NumberFormat(_unit(last), tuple(sections))


def _unit(section: str) -> float:
    """0.00% shows hundredths. Each comma that no digit follows, as in #,##0, divides by a thousand."""
    return 0.01 if "%" in section else 1000.0 ** sum(map(len, _SCALING_COMMAS.findall(section)))
