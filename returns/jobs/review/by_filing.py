"""Tables and charts with a line or a bar for each filing, which must read well for one insurer or for thirty."""

import math
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence

from returns.jobs.review.reviewed import Reviewed, latest
from returns.reports.report import Cell, Chart, ChartKind, Column, Row, Table
from returns.reports.styles import Style, Value

MOST_BARS = 10
_LONGEST_LABEL = 32
_DOUBT = "† Some of these published figures do not agree, or could not be read. They are used as they stand."
Values = Callable[[Reviewed], Mapping[str, float | None]]


def label(review: Reviewed, among: Sequence[Reviewed]) -> str:
    """The insurer and the date, or whichever tells it from the others."""
    dates, insurers = {each.given.date for each in among}, {each.given.insurer for each in among}
    date = review.given.date
    when = str(date.year) if len({(each.month, each.day) for each in dates}) == 1 else date.isoformat()
    name = (
        review.given.insurer if len(dates) == 1 else when if len(insurers) == 1 else f"{review.given.insurer}, {when}"
    )
    return name + " †" * review.is_in_doubt


def filings_table(
    name: str,
    title: str,
    reviews: Sequence[Reviewed],
    columns: Sequence[Column],
    values: Callable[[Reviewed], Sequence[Value]],
    notes: Sequence[str] = (),
) -> Table:
    rows = [Row(label(each, reviews), [Cell(value) for value in values(each)]) for each in reviews]
    is_one = len({each.given.insurer for each in reviews}) == 1 < len(reviews)
    doubt = [_DOUBT] if any(each.is_in_doubt for each in reviews) else []
    return Table(name, title, "Date" if is_one else "Insurer", columns, rows, notes=[*notes, *doubt])


def shares_table(name: str, title: str, reviews: Sequence[Reviewed], shares: Values, *notes: str) -> Iterator[Table]:
    """Columns with nothing in them are left out, and so is a table with no columns."""
    if items := _items(reviews, shares):
        columns = [Column(f"{item}, %", Style.ONE_PLACE) for item in items]
        yield filings_table(name, title, reviews, columns, lambda r: [_percent(shares(r).get(i)) for i in items], notes)


def charts(title: str, kind: ChartKind, reviews: Sequence[Reviewed], shares: Values) -> Iterator[Chart]:
    """One insurer's dates, or each insurer at its latest, in as many charts as keep the names legible."""
    among = reviews if len(latest(reviews)) == 1 else latest(reviews)
    shown, items = [each for each in among if any(shares(each).values())], _items(among, shares)
    count = math.ceil(len(shown) / MOST_BARS)
    for number in range(count):
        part = shown[number * len(shown) // count : (number + 1) * len(shown) // count]
        series = {item: [_percent(shares(each).get(item)) or 0.0 for each in part] for item in items}
        names = [
            textwrap.shorten(label(each, among), _LONGEST_LABEL + 60 // len(part), placeholder="…") for each in part
        ]
        yield Chart(f"{title} ({number + 1} of {count})" if count > 1 else title, kind, "", "%", names, series)


def _items(reviews: Sequence[Reviewed], shares: Values) -> list[str]:
    each = [shares(review) for review in reviews]
    return [item for item in dict.fromkeys(item for own in each for item in own) if any(own.get(item) for own in each)]


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share
