"""The unit, date and insurer, where a heading states them plainly in one of the EU's larger languages."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise

from returns.loaders.parsing import CURRENCY_CODES
from returns.loaders.review.printed.pieces import Kind, Piece, lines, of_kind
from returns.loaders.sheets.currencies import signs_in

_CURRENCY = rf"(?:[£$€]|(?:{CURRENCY_CODES.lower()}|ron|bgn|isk|euro(?:s|a|ina)?|pounds?|sterling|kr|zl)(?![a-z]))"
_MONEY = rf"(?:[£$€]|(?<![a-z]){_CURRENCY})"
_THOUSAND = (
    r"thousands?|migliaia|mila|milliers?|miles|milhares|tausend|tsd|duizend(?:en|tallen)?|tusen(?:tals?)?|tusinde?r?"
    r"|tys(?:iacach)?|tis(?:icich|icoch)?|ezer|tuhat(?:ta)?|tuhansina|mii|χιλιαδε[σς]"
)
_MILLION = r"millions?|millionen|milion[a-z]*|millones|milhoes|miljoen(?:en)?|miljoner|millioner|mio|mln|mill|mn"
_OF = r"\.? ?(?:of |di |de |d'|van )?"
_NOUGHTS = r"(?<![0-9.,])(?<![0-9][ '])(?:1[., ]?)?000(?![.,' ]?[0-9])"


def _scale(words: str, letters: str, *others: str) -> re.Pattern[str]:
    """A number before the word makes it an amount in a sentence, and not a unit."""
    forms = (
        rf"(?<![0-9] )(?<![0-9])\b(?:{words})\b{_OF}\(?{_MONEY}",
        rf"\brounded to (?:the nearest )?(?:{words})\b",
        rf"{_MONEY}[ ,(/]*(?:in |en )?(?:{words})\b",
        rf"(?:\b(?:in|en|em|i|w|v)|^|\() ?(?:{words})\b\.?(?! of [a-df-z])",
        rf"(?<![a-z0-9])(?<![0-9] )(?:{letters}) ?{_CURRENCY}",
        rf"(?:[£$€]|\b(?:{CURRENCY_CODES.lower()}|euro))[ /']?(?:{letters})(?![a-z'])",
    )
    return re.compile("|".join((*forms, *others)))


_SCALES = {
    1e3: _scale(
        _THOUSAND,
        "k|t|th",
        rf"{_MONEY}[ /'(x]*{_NOUGHTS}",
        rf"(?:'|\bx ?|\bin |^|\(){_NOUGHTS}(?:'?s\b| ?{_MONEY}|\)|$)(?<!^1.000)(?<!^1000)",
    ),
    1e6: _scale(_MILLION, "m|mm", rf"(?:\bx ?|/){_MONEY}? ?1[., ]?000[., ]?000\b"),
    1e9: _scale("billions?|miliardi|milliards?|milliarden|mrd|mld", "bn"),
}
_IN_UNITS = re.compile(
    rf"\b(?:in|en|em|i|w) (?:whole |unita di |unidades de |unites d'|units of )?{_MONEY}(?: units)?[ .]*(?:$|\))"
    r"|\bin (?:units|unita)(?:$|\))"
)
_ANY_SCALE = re.compile(rf"\b(?:{_THOUSAND}|{_MILLION})\b|{_NOUGHTS}")
_CURRENCY_ALONE = re.compile(rf"\(?{_MONEY}\)?")
_CURRENCY_LABEL = re.compile("currency|valuta|devise|monnaie|wahrung|moneda|divisa|moeda|waluta")
_MONTHS = (
    "jan genn ene stycz",
    "feb fev lut",
    "mar maa mrt",
    "apr avr abr kwie",
    "may mag mai mei maj",
    "jun giu juin czer",
    "jul lug juil lip",
    "aug ago aou sierp",
    "sep set wrze",
    "oct ott okt out pazd",
    "nov listop",
    "dec dic dez des grud joulu prosin",
)
_DATES = (
    re.compile(
        r"(?<![\d.])(?P<day>\d{1,2})(?:st|nd|rd|th|er)?[. -]*(?:de |of )?"
        r"(?P<month>[a-z]{3,})[., -]*(?:del? )?(?P<year>20\d\d)"
    ),
    re.compile(r"(?P<month>[a-z]{3,})\.? (?P<day>\d{1,2})(?:st|nd|rd|th)?,? (?P<year>20\d\d)"),
    re.compile(r"(?<![\d.])(?P<day>\d{1,2})[./-] ?(?P<month>\d{1,2})[./-] ?(?P<year>20\d\d)(?!\d)"),
    re.compile(r"(?<![\d.])(?P<month>12)/(?P<day>31)/(?P<year>20\d\d)"),
    re.compile(r"(?<![\d.])(?P<day>31)[./](?P<month>12)[./](?P<year>\d\d)(?![\d.])"),
    re.compile(r"(?P<year>20\d\d)[-./](?P<month>\d\d)[-./](?P<day>\d\d)(?!\d)"),
)
_AS_AT = re.compile(
    r"(?:\b(?:at|as of|al|au|zum|per|ended|ending|stichtag)|(?:reference|reporting|valuation) date"
    r"|data di riferimento|date de reference|fecha de referencia)[: ]*$"
)
_NAME_LABEL = re.compile(
    r"(?:(?:undertaking|company|entity|insurer|firm)(?: name)?|name of (?:the )?(?:undertaking|company|insurer)"
    r"|denominazione(?: dell'impresa)?|nom de l'entreprise|name des unternehmens|nombre de la empresa) ?(?::|$)",
    re.IGNORECASE,
)
_COMPANY = re.compile(
    r"(?:[A-ZÀ-Þ][\w&'\u2019.-]*,? )(?:(?:[A-ZÀ-Þ(][\w&'\u2019.()-]*,?|&|and|of|de|di|e|et|y|und) ){0,6}"
    r"(?:S\.?[pP]\.?A\.?|S\.?A\.?(?:U\.?)?|Ltd\.?|Limited|plc|PLC|AG|SE|N\.?V\.?|dac|DAC|a\.G\.|VVaG|AB|A/S|ASA|Oyj?)"
)
_NOT_THE_INSURER = re.compile(
    r"kpmg|deloitte|pricewaterhouse|pwc|ernst|\bey\b|mazars|\bbdo\b|sfcr|solv|report|group|grupp"
)
_OUR_HEADING = re.compile(r"(.+), At \d{1,2} [A-Z][a-z]+ \d{4}")
_OUR_DATE = re.compile(r"At \d{1,2} [A-Z][a-z]+ \d{4}")


def folded(text: str) -> str:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("\u2019", "'").replace("\u2018", "'").replace("ł", "l"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).lower()


def units_in(pieces: Iterable[Piece]) -> set[float]:
    texts = [folded(piece.text) for piece in pieces if piece.stored is None]
    scaled = {unit for unit, pattern in _SCALES.items() if any(map(pattern.search, texts))}
    # Beside a scale that is not understood, "in EUR" only names the currency.
    return scaled or {1.0 for text in texts if _IN_UNITS.search(text) and not _ANY_SCALE.search(text)}


def currencies_in(pieces: Iterable[Piece]) -> set[str]:
    """Those named with a unit, as in "TSEK" or "migliaia di euro"."""
    texts = [folded(piece.text) for piece in pieces if units_in([piece])]
    return signs_in(re.sub(r"euro(?:s|a|ina)?", "eur", text) for text in texts)


def lone_currencies(pieces: Iterable[Piece]) -> list[Piece]:
    """Such as "£" or "(EUR)", but not after a label that only asks for the currency."""
    unlabelled = (line for line in lines(pieces) if not any(_CURRENCY_LABEL.search(folded(each.text)) for each in line))
    return [piece for line in unlabelled for piece in line if _CURRENCY_ALONE.fullmatch(folded(piece.text))]


def dates_in(pieces: Iterable[Piece]) -> set[dt.date]:
    """Those introduced as a valuation date or, failing that, any 31 December. Others may be dates of publication."""
    introduced, year_ends = set(), set()
    for line in lines(pieces):
        text = folded(" ".join(piece.text for piece in of_kind(line, Kind.TEXT, Kind.FIGURE)))
        for found in (each for pattern in _DATES for each in pattern.finditer(text)):
            if day := _date(found):
                if _AS_AT.search(text[: found.start()]):
                    introduced.add(day)
                elif (day.month, day.day) == (12, 31):
                    year_ends.add(day)
    return introduced if any((day.month, day.day) != (12, 31) for day in introduced) else introduced | year_ends


def _date(found: re.Match[str]) -> dt.date | None:
    day, month = int(found["day"]), found["month"]
    if month.isdigit():
        if day <= 12 and found.start("day") < found.start("year"):
            return None
        number = int(month)
    else:
        number = next((n for n, starts in enumerate(_MONTHS, 1) if month.startswith(tuple(starts.split()))), 0)
    with suppress(ValueError):
        return dt.date(2000 + int(found["year"]) % 100, number, day)
    return None


def labelled_insurers(pieces: Sequence[Piece]) -> set[str]:
    """A name that follows a label such as "Undertaking name", or is where this program's own reports have it."""
    names = set()
    for line in lines(of_kind(pieces, Kind.TEXT)):
        for text, following in pairwise([*(piece.text for piece in line), ""]):
            if label := _NAME_LABEL.match(text):
                names.add(text[label.end() :].strip() or (following if len(line) == 2 else ""))
            elif ours := _OUR_HEADING.fullmatch(text):
                names.add(ours[1])
            elif len(line) == 2 and _OUR_DATE.fullmatch(following) and not _NOT_THE_INSURER.search(folded(text)):
                names.add(text)
    return names - {""}


def companies_in(pieces: Iterable[Piece]) -> set[str]:
    """Names that stand alone and end in a legal form, such as S.p.A. or Limited."""
    parts = (part.strip() for piece in of_kind(pieces, Kind.TEXT) for part in re.split(r" [-|•·] ", piece.text))
    return {part for part in parts if _COMPANY.fullmatch(part) and not _NOT_THE_INSURER.search(folded(part))}
