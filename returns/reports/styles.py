"""How figures are shown. Every format rounds a figure on its own, with halves away from zero as Excel does."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from enum import StrEnum
from typing import TypeAlias

from returns import currency
from returns.checks import Check

Value: TypeAlias = float | str | None


class Style(StrEnum):
    TEXT = "text"
    COUNT = "count"
    THOUSANDS = "thousands"
    POUNDS = "pounds"
    PENCE = "pence"
    PERCENT = "percent"
    PRICE = "price"
    ONE_PLACE = "one place"
    TWO_PLACES = "two places"
    FACTOR = "factor"


@dataclass(frozen=True)
class Look:
    places: int = 0
    is_money: bool = False
    divisor: float = 1.0
    nil_as_dash: bool = True

    @property
    def unit(self) -> str:
        if not self.is_money:
            return ""
        return currency.before("000") if self.divisor == 1000 else currency.symbol()


LOOKS = {
    Style.TEXT: Look(),
    Style.COUNT: Look(),
    Style.THOUSANDS: Look(is_money=True, divisor=1000),
    Style.POUNDS: Look(is_money=True),
    Style.PENCE: Look(2, is_money=True),
    Style.PERCENT: Look(2, nil_as_dash=False),
    Style.PRICE: Look(4, is_money=True, nil_as_dash=False),
    Style.ONE_PLACE: Look(1, nil_as_dash=False),
    Style.TWO_PLACES: Look(2, nil_as_dash=False),
    Style.FACTOR: Look(6, nil_as_dash=False),
}
NIL = "\u2013"


def is_blank(value: Value) -> bool:
    return value is None or (not isinstance(value, str) and not math.isfinite(value))


def shown(value: Value, style: Style) -> str:
    """The figure without its unit, negatives in brackets."""
    if value is None or is_blank(value):
        return ""
    if isinstance(value, str):
        return value
    if style is Style.TEXT:
        return f"{value:.10g}"
    look, percent = LOOKS[style], style is Style.PERCENT
    if value == 0 and look.nil_as_dash:
        return NIL
    exact = Decimal(f"{abs(value) / look.divisor:.15g}") * (100 if percent else 1)
    rounded = exact.quantize(Decimal(10) ** -look.places, ROUND_HALF_UP, Context(prec=400))
    text = f"{rounded:,}{'%' * percent}"
    return f"({text})" if value < 0 and rounded else text


def money_style(amounts: Iterable[float]) -> Style:
    """Thousands, once any of the amounts reaches a million."""
    return Style.THOUSANDS if any(abs(amount) >= 1e6 for amount in amounts) else Style.POUNDS


def with_unit(value: Value, style: Style) -> str:
    """For a figure that stands alone, outside a headed column."""
    text, unit = shown(value, style), LOOKS[style].unit
    if not unit or not text or isinstance(value, str):
        return "0" if text == NIL else text
    figure = currency.before("0" if text == NIL else text.strip("()") + ("k" if style is Style.THOUSANDS else ""))
    return f"({figure})" if text.startswith("(") else figure


def in_full(value: Value, style: Style) -> str:
    """To the pound, where a form shows thousands."""
    return with_unit(value, Style.POUNDS if style is Style.THOUSANDS else style)


def millions() -> str:
    """The unit of a chart's axis."""
    return f"{currency.symbol()} million"


def excel_format(style: Style, value: Value = None) -> str:
    """A negative `value` that rounds to nil gets a format that keeps its brackets for amounts that would show."""
    if style is Style.TEXT:
        return "General"
    look = LOOKS[style]
    digits = "#,##0" + ("." + "0" * look.places) * bool(look.places) + "%" * (style is Style.PERCENT)
    if isinstance(value, float) and value < 0 and not shown(value, style).startswith("("):
        least = 0.5 / 10 ** (look.places + 2 * (style is Style.PERCENT))
        return f"[<=-{least:.{look.places + 3}f}]({digits});[<0]{digits}_);{digits}_)"
    return f"{digits}_);({digits})" + f';"{NIL}"_)' * look.nil_as_dash


def check_style(check: Check) -> Style:
    """Fine enough to show the difference between the two figures of a check that failed."""
    if check.unit == "%":
        return Style.PERCENT
    size = max(abs(check.first), abs(check.second))
    if check.is_of_money:
        close = not check.passed and abs(check.first - check.second) < 2
        return Style.FACTOR if 0 < size < 10 else Style.PENCE if close or 0 < size < 1000 else Style.POUNDS
    whole = float(check.first).is_integer() and float(check.second).is_integer()
    return Style.COUNT if whole else Style.TWO_PLACES if size >= 10 else Style.FACTOR


def check_result(check: Check) -> str:
    if not check.passed:
        return "FAILED"
    return "Passed" if check.counts else "Holds by construction"


def check_figures(check: Check) -> str:
    style = check_style(check)
    first, second = with_unit(check.first, style), with_unit(check.second, style)
    return f"{check.first_label}: {first or 'no figure'}. {check.second_label}: {second or 'no figure'}."
