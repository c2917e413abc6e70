"""The currency of a curve, from its name."""

import datetime as dt
import re

from returns.loaders.parsing import CURRENCY_CODES
from returns.loaders.sheets.columns import spelling

EURO_AREA = {
    "AT": "Austria", "BE": "Belgium", "BG": "Bulgaria", "CY": "Cyprus", "DE": "Germany", "EE": "Estonia",
    "ES": "Spain", "FI": "Finland", "FR": "France", "GR": "Greece", "HR": "Croatia", "IE": "Ireland", "IT": "Italy",
    "LT": "Lithuania", "LU": "Luxembourg", "LV": "Latvia", "MT": "Malta", "NL": "Netherlands", "PT": "Portugal",
    "SI": "Slovenia", "SK": "Slovakia",
}  # fmt: skip
_BEFORE_THE_EURO = {"BG": (dt.date(2026, 1, 1), "BGN"), "HR": (dt.date(2023, 1, 1), "HRK")}
_COUNTRIES = {code: (name, "EUR") for code, name in EURO_AREA.items()} | {
    "AU": ("Australia", "AUD"), "BR": ("Brazil", "BRL"), "CA": ("Canada", "CAD"), "CH": ("Switzerland", "CHF"),
    "CL": ("Chile", "CLP"), "CN": ("China", "CNY"), "CO": ("Colombia", "COP"), "CZ": ("Czechia", "CZK"),
    "DK": ("Denmark", "DKK"), "GB": ("Great Britain", "GBP"), "HK": ("Hong Kong", "HKD"), "HU": ("Hungary", "HUF"),
    "IN": ("India", "INR"), "IS": ("Iceland", "ISK"), "JP": ("Japan", "JPY"), "KR": ("South Korea", "KRW"),
    "LI": ("Liechtenstein", "CHF"), "MX": ("Mexico", "MXN"), "MY": ("Malaysia", "MYR"), "NO": ("Norway", "NOK"),
    "NZ": ("New Zealand", "NZD"), "PL": ("Poland", "PLN"), "RO": ("Romania", "RON"), "RU": ("Russia", "RUB"),
    "SE": ("Sweden", "SEK"), "SG": ("Singapore", "SGD"), "TH": ("Thailand", "THB"), "TR": ("Turkey", "TRY"),
    "TW": ("Taiwan", "TWD"), "UK": ("United Kingdom", "GBP"), "US": ("United States", "USD"),
    "ZA": ("South Africa", "ZAR"),
}  # fmt: skip
_WORDS = {"euro": "EUR", "euros": "EUR", "€": "EUR", "sterling": "GBP", "pounds": "GBP", "£": "GBP", "uk": "GBP"}
_WORDS |= {code.casefold(): code for code in CURRENCY_CODES.split("|")}


def currency_of_country(code: str, date: dt.date | None = None) -> str | None:
    """From the letters with which EIOPA's name for a curve begins."""
    if code in _BEFORE_THE_EURO and date is not None and date < _BEFORE_THE_EURO[code][0]:
        return _BEFORE_THE_EURO[code][1]
    return _COUNTRIES[code][1] if code in _COUNTRIES else currency_named(code, countries=False)


def currency_named(text: str, date: dt.date | None = None, *, countries: bool = True) -> str | None:
    """The one currency that a name such as "Euro", "GBP spot" or "Sweden" shows, if any."""
    for code, (name, currency) in _COUNTRIES.items():
        if text.upper() == currency:
            return currency
        if countries and spelling(text) == spelling(name):
            return currency_of_country(code, date)
    named = {_WORDS[word] for word in re.findall(r"[a-z]+|[€£]", text.casefold()) if word in _WORDS}
    return named.pop() if len(named) == 1 else None
