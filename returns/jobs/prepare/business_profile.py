"""The business at a glance: the liability by class against last year, and charts by term and age."""

from collections.abc import Iterator

import pandas as pd

from returns import currency
from returns.engines.statutory.schedules import BY_AGE
from returns.model.office import YearEnd
from returns.model.vocabulary import ANNUITIES, PolicyType
from returns.reports.report import Chart, ChartKind, Column, Table
from returns.reports.styles import Style, millions
from returns.reports.tables import frame_table

# Types with a term come first, so that each keeps its colour from one chart to the next.
_ORDER = sorted(PolicyType, key=lambda kind: kind in BY_AGE + ANNUITIES)


def liability_by_class(summaries: dict[str, pd.DataFrame]) -> Table:
    """`summaries` are Schedule 4 at each date, newest first."""
    columns, parts = {}, {}
    for figure, caption, style in (("count", "Policies", Style.COUNT), ("net_liability", "Liability", Style.THOUSANDS)):
        for date, summary in summaries.items():
            columns[f"{figure} {date}"] = Column(f"{caption} at {date}", style)
            parts[f"{figure} {date}"] = summary.set_index(["class", "description"])[figure]
    frame = pd.concat(parts, axis=1, sort=False).fillna(0.0).reset_index()
    title = "Policies and net liability by class, before reinsurance"
    return frame_table("By class", title, frame, ("description", "Class"), columns, "Total")


def profile_charts(year_end: YearEnd, valued: pd.DataFrame) -> Iterator[Chart]:
    unexpired = (year_end.portfolio.frame["term"] - valued["duration"] + 0.5) // 1
    by_term = valued[["benefit_amount", "type"]].assign(unexpired_term=unexpired)
    by_term = by_term[unexpired.notna() & ~valued["type"].isin(BY_AGE + ANNUITIES)]
    if len(by_term):
        title = "Sums assured with bonuses, by unexpired term"
        yield _stacked(title, "Years to run", by_term["benefit_amount"], by_term["unexpired_term"], by_term["type"])
    age = (valued["entry_age"] + valued["duration"] + 0.5) // 1
    yield _stacked(
        "Net liability before reinsurance, by age", "Age of first life", valued["reserve"], age, valued["type"]
    )


def _stacked(
    title: str, x_label: str, amounts: "pd.Series[float]", x: "pd.Series[float]", types: "pd.Series[str]"
) -> Chart:
    grid = amounts.groupby([x.astype(int), types], observed=True).sum().unstack(fill_value=0)
    grid = grid.reindex(range(grid.index.min(), grid.index.max() + 1), fill_value=0.0)
    unit, divisor = (millions(), 1e6) if grid.sum(axis=1).max() >= 2e6 else (currency.before("000"), 1e3)
    series = {kind.capitalize(): (grid[kind] / divisor).tolist() for kind in _ORDER if kind in grid}
    return Chart(title, ChartKind.STACKED, x_label, unit, grid.index.tolist(), series)
