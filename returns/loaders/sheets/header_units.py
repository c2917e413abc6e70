"""The units that a header may give: of money, of a rate, and of time."""

import re
from dataclasses import dataclass

from returns.loaders.parsing import CURRENCY_CODES
from returns.loaders.sheets.columns import spelling


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_MONEY = rf"(?:[£$€]|\b(?:{CURRENCY_CODES}))"
_AFTER = rf"(?:[£$€]|(?:{CURRENCY_CODES})\b)"
_THOUSANDS = _pattern(
    rf"{_MONEY}\s?(['\u2019,]?000'?s?|k)\b|\b[kt]{_AFTER}"
    r"|['\u2019(_]000'?s?\b|(^|(?<=[a-z]) )000'?s?$|[_(]k\b|(?<![a-z])thousands?\b"
)
_MILLIONS = _pattern(rf"{_MONEY}\s?mn?\b|\bm(io\.? ?)?{_AFTER}|(?<![a-z])millions?\b")
_PER_CENT = _pattern(r"%|\bper ?cent\b|\bpct\b")
_PER_THOUSAND = _pattern(r"‰|\bper (mille|thousand|1,?000)\b")
_SCALES = {_PER_THOUSAND: 0.001, _THOUSANDS: 1e3, _MILLIONS: 1e6, _PER_CENT: 0.01}
_PENCE = _pattern(r"(?<![a-z])(pence|cents)\b|\(p\)")
_PLAIN = _pattern(
    rf"[£$€*]|\b({CURRENCY_CODES}|pounds|euros?|dollars|in|per (annum|year)|a year|years?|yrs?|p\.?a\b\.?|date"
    r"|text|number|no\b\.?|m/f|dd.mm.y+|mm.dd.y+|y+.mm.dd)\b|\bp\.a\."
)
MONEY_UNIT = _pattern(
    rf"{_MONEY}\s?(?:['\u2019,]?000'?s?|k|mn?|thousands?|millions?)\b|\b[kmt]{_AFTER}|(?<![\d,.])['\u2019]?000'?s\b"
    rf"|(?<!\d)['\u2019]000\b|\bin (?:{_MONEY} ?)?(?:thousands|millions|pence|cents)\b|\b(?:thousands|millions) of\b"
    r"|(?<=\()(?:thousands|millions|pence|000)(?=\))"
)

_MONTH = r"(?:monthly|months?|mn?thly|mn?ths?)"
_PERIODS = (
    (1, rf"\b(12|twelve)[- ]?{_MONTH}"),
    (2, rf"half[- ]?year(ly|s)?|semi[- ]?annual(ly)?|\b(6|six)[- ]?{_MONTH}"),
    (4, rf"quarter(ly|s)?|qtrly|qtly|qtrs?|\b(3|three)[- ]?{_MONTH}"),
    (12, rf"{_MONTH}|\b(mos?|pm|pcm)\b|\bp\.m\b\.?|/ ?m\b"),
    (13, r"\b(4|four)[- ]?week(ly|s)?"),
    (26, r"fortnight(ly|s)?|\b(2|two|bi)[- ]?week(ly|s)?"),
    (52, r"week(ly|s)?|wkly|\b(wks?|pw)\b"),
    (365.25, r"\b(daily|days?)\b"),
)
"""How many times each goes into a year. Within a header the first that fits is taken."""
_PERIOD = _pattern(r"(\b(per|an?|each) )?(" + "|".join(f"(?P<p{n}>{p})" for n, (_, p) in enumerate(_PERIODS)) + ")")
_A_DATE = _pattern(r"(month|mth|quarter|qtr)[- ]?end|\b(end of( the)?|this|last|current|prior) (month|quarter)")
_YEAR = _pattern(r"annual|\b(years?|yearly|yrs?|annum|pa)\b|\bp\.a\b")
_BIMONTHLY = _pattern(r"\b(bi|semi|half|2|two|4|four)[- ]?month")


@dataclass(frozen=True)
class Unit:
    """`scale` is such as 1,000 for £000 or 0.01 for per cent. `periods` is 12 for "monthly" or "months"."""

    scale: float = 1.0
    pence: bool = False
    periods: float = 1.0
    doubtful: bool = False
    """It names more than one unit of time."""

    def otherwise(self, other: "Unit") -> "Unit":
        """What this leaves unsaid, the other supplies."""
        timed = self if self.periods != 1 or self.doubtful else other
        return Unit(
            other.scale if self.scale == 1 else self.scale, self.pence or other.pence, timed.periods, timed.doubtful
        )


def _words(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)


def scale_of(text: str) -> float:
    return next((scale for unit, scale in _SCALES.items() if unit.search(text)), 1.0)


def unit_of(text: str) -> Unit:
    words = _A_DATE.sub(" ", _words(text))
    named = {periods for found in _PERIOD.finditer(words) for n, (periods, _) in enumerate(_PERIODS) if found[f"p{n}"]}
    if named and (_YEAR.search(_PERIOD.sub(" ", words)) or _BIMONTHLY.search(words)):
        named.add(1)
    return Unit(scale_of(text), bool(_PENCE.search(text)), max(named, default=1), len(named) > 1)


def without_units(text: str, *, of_time_too: bool = False) -> str:
    """The spelling of what is left."""
    for unit in (*_SCALES, _PENCE):
        text = unit.sub(" ", text)
    if of_time_too:
        text = _PERIOD.sub(" ", _words(text))
    return spelling(_PLAIN.sub(" ", text))


def is_unit(text: str) -> bool:
    return not without_units(text, of_time_too=True)
