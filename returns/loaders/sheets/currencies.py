"""The currency setting, and the signs by which figures and headers name a currency."""

import re
from collections.abc import Iterable

from returns.loaders.parsing import CURRENCY_CODES, CellError, Convention, show
from returns.loaders.sheets.columns import Column, Kind

_SIGNS = {
    "£": ("gbp", "pound", "pounds", "sterling", "pounds sterling"),
    "€": ("eur", "euro", "euros"),
    "$": ("usd", "dollar", "dollars", "us$", "us dollars"),
}
_BY_NAME = {name: sign for sign, names in _SIGNS.items() for name in (sign, *names)}
_OTHER_DOLLARS = ("AUD", "CAD", "HKD", "NZD", "SGD")


class Currency(Kind):
    def parse(self, value: object, convention: Convention) -> str:
        text = " ".join(str(value).split())
        if text.casefold() in _BY_NAME:
            return _BY_NAME[text.casefold()]
        if re.fullmatch("[A-Za-z]{3}", text):
            return text.upper()
        raise CellError(f"is {show(value)}. Give pounds, euros, dollars, or a code of three letters such as CHF.")

    def describe(self) -> str:
        return "pounds, euros, dollars, or a code such as CHF"


CURRENCY_SETTING = Column(
    "currency", Currency(), "That of every amount. If blank, pounds; for `solvency`, the curve's or else the regime's."
)


def signs_in(texts: Iterable[str]) -> set[str]:
    """Sought in one string, since a column may have a million texts."""
    joined = " ".join(texts).casefold()
    present = (name for name in CURRENCY_CODES.casefold().split("|") if name in joined)
    codes = (name for name in present if re.search(rf"(?<![a-z])[kmt]?{name}[km]?(?![a-z])", joined))
    written = {_BY_NAME.get(name, name.upper()) for name in codes}
    return written | {sign for sign in _SIGNS if sign in joined}


def stands_for(sign: str, currency: str) -> bool:
    return sign == currency or (sign == "$" and currency in _OTHER_DOLLARS)
