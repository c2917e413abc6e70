"""What the parts of the report share."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import pandas as pd

from returns import currency
from returns.reports.report import Column
from returns.reports.styles import Style

Tables: TypeAlias = Mapping[str, pd.DataFrame]


def year_name(year: int) -> str:
    """Years may be counted from 0, as the paper counts them."""
    return str(year) if year > 1000 else f"year {year}"


def pounds(amount: float) -> str:
    """To three or four figures, which is as many as an estimate deserves."""
    sign, size = "minus " if amount <= -0.5 else "", abs(amount)
    if size < 1e6:
        return sign + currency.before(f"{round(size, -2 if size >= 1e4 else 0):,.0f}")
    return sign + currency.before(f"{size / 1e6:,.{2 if size < 1e8 else 1}f}m")


def money_style(amounts: Iterable[float]) -> Style:
    return Style.THOUSANDS if max(map(abs, amounts), default=0) >= 1e7 else Style.POUNDS


def columns(style: Style, **captions: str) -> dict[str, Column]:
    return {name: Column(caption, style) for name, caption in captions.items()}
