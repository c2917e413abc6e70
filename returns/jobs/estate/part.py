"""What each section adds to the report, and the wording and tables that they share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from returns.checks import Check
from returns.engines.estate.business import Business
from returns.model.estate import LONG_RUN
from returns.model.vocabulary import Floats
from returns.reports.report import Block, Chart, ChartKind, Column, Headline, Table
from returns.reports.styles import Style, Value, millions
from returns.reports.tables import frame_table

NEAR = slice(0, 26)
"""The years charted where later ones would dwarf those in which the office can still act."""

_ACCOUNT_LINES = {
    "premiums": "Premiums", "interest": "Investment return", "claims": "Claims", "expenses": "Expenses", "tax": "Tax",
    "transfers": "Transfers", "to_units": "To units",
}  # fmt: skip


@dataclass(frozen=True)
class Part:
    """`findings` are sentences for the report's first page, and `attention` those that are bad news."""

    title: str
    blocks: Sequence[Block]
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    findings: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    checks: Sequence[Check] = ()
    warnings: Sequence[str] = ()
    attention: Sequence[str] = ()
    chart: Chart | None = None

    def alarming(self, is_bad_news: bool) -> "Part":
        return replace(self, findings=(), attention=self.findings) if is_bad_news else self


def years_shown(years: float) -> Value:
    return f"Over {LONG_RUN}" if math.isnan(years) else float(years) or "Insolvent today"


def growth_shown(growth: float) -> Value:
    return "None" if math.isnan(growth) else "Over 50%" if math.isinf(growth) else growth


def worded(figures: "pd.Series[float]", words: str) -> "pd.Series[float]":
    """With words in place of what is not a finite number."""
    return figures.astype(object).where(np.isfinite(figures), words)


def terminal_bonus_notes(*businesses: Business) -> list[str]:
    """Names the scales, so that one which was fitted says so wherever its claims are shown."""
    bases = [basis for business in businesses for basis in business.expected.values()]
    names = dict.fromkeys(f'"{basis.terminal_bonus}"' for basis in bases if basis.terminal_bonus)
    return [f"Deaths and surrenders get terminal bonus on the scale {', '.join(names)}."] if names else []


def accounts_table(
    name: str, title: str, accounts: pd.DataFrame, balances: Mapping[str, str], notes: Sequence[str]
) -> Table:
    """In thousands if pounds would not fit the page."""
    captions = {line: caption for line, caption in _ACCOUNT_LINES.items() if accounts[line].fillna(0).any()}
    captions.update(balances)
    style = Style.THOUSANDS if accounts[list(captions)].abs().max().max() >= 1e7 else Style.POUNDS
    columns = {line: Column(caption, style) for line, caption in captions.items()}
    return frame_table(name, title, accounts, ("year", "Year"), columns, notes=notes)


def some_years(frame: pd.DataFrame) -> pd.DataFrame:
    """The first fifteen, every fifth after that, and the last."""
    year = frame["year"]
    return pd.DataFrame(frame[(year <= 15) | (year % 5 == 0) | (year == year.max())])


def fifth_years(frame: pd.DataFrame) -> pd.DataFrame:
    year = frame["year"]
    return pd.DataFrame(frame[(year % 5 == 0) | year.isin((1, year.max()))])


def estate_chart(
    title: str, series: Mapping[str, Floats], ranges: Mapping[str, Iterable[Floats]] | None = None
) -> Chart:
    """By year, in millions. Lines stop soon after they fall below nil, since deficits then grow without limit."""
    lines = np.array(list(series.values()))
    sunk = np.flatnonzero((lines < 0).all(axis=0) & (lines[:, 0] >= 0).any())
    years = min(max(sunk[0] + 2, 6), lines.shape[1]) if len(sunk) and not ranges else lines.shape[1]
    deepest = -np.inf if ranges or lines.max() <= 0 else min(-0.25 * lines[:, :years].max(), 2 * lines[:, 0].min())

    def in_millions(values: Floats) -> list[float]:
        return [value / 1e6 if value >= deepest else math.nan for value in values[:years]]

    shaded = {name: (in_millions(low), in_millions(high)) for name, (low, high) in (ranges or {}).items()}
    drawn = {name: in_millions(values) for name, values in series.items()}
    return Chart(title, ChartKind.LINES, "Years from now", millions(), list(range(years)), drawn, shaded)
