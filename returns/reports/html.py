"""The report as one HTML file that needs nothing else, and as the PDF printed from it."""

import contextlib
import io
import re
from functools import cache
from importlib.metadata import version

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from returns.reports import charts, styles
from returns.reports.report import Chart, Report, Table
from returns.reports.trace import Figure, trace
from returns.resources import TEMPLATES

NO_PANGO = (
    "No PDF was written, because the Pango text library was not found. Install it (Debian or Ubuntu: apt install "
    "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0; macOS: brew install pango; Windows: pacman -S "
    "mingw-w64-x86_64-pango in MSYS2), or print report.html from a browser."
)

_PORTRAIT_COLUMNS, _PORTRAIT_CHARACTERS, _CAPTION_CHARACTERS = 7, 116, 26


def is_dense(table: Table) -> bool:
    """Whether it is set in smaller type."""
    return len(table.columns) > (4 if table.is_template else _PORTRAIT_COLUMNS)


def is_wide(table: Table) -> bool:
    """Whether it is printed in landscape, which costs a new page before it and after it."""
    if len(table.columns) <= _PORTRAIT_COLUMNS or table.is_template:
        return len(table.columns) > _PORTRAIT_COLUMNS
    rows = [row for row in table.rows if row.cells]
    width = min(_CAPTION_CHARACTERS, max((len(row.caption) for row in rows), default=0)) + 6 * table.numbered
    for at, column in enumerate(table.columns):
        texts = [styles.shown(row.cells[at].value, row.cells[at].style or column.style) for row in rows]
        width += 2 + max(map(len, ["", *texts, *column.caption.split()]))
    return width > _PORTRAIT_CHARACTERS


@cache
def templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "shown": styles.shown,
        "with_unit": styles.with_unit,
        "in_full": styles.in_full,
        "check_style": styles.check_style,
        "check_result": styles.check_result,
        "check_figures": styles.check_figures,
        "anchor": lambda name: re.sub(r"\W+", "-", name.lower()),
    }
    environment.tests |= {
        "table": lambda block: isinstance(block, Table),
        "wide": is_wide,
        "dense": is_dense,
        "chart": lambda block: isinstance(block, Chart),
    }
    environment.globals["version"] = version("life-returns")
    return environment


class Pages:
    """On screen each figure of a form links to its sources; in print it does not. The charts are drawn once."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._drawn: dict[int, Markup] = {}

    def html(self) -> str:
        return self._render(trace(self._report))

    def pdf(self) -> bytes:
        import weasyprint

        fetch_nothing = weasyprint.URLFetcher(allowed_protocols=())
        return bytes(weasyprint.HTML(string=self._render({}), url_fetcher=fetch_nothing).write_pdf())

    def _render(self, figures: dict[str, Figure]) -> str:
        return templates().get_template("report.html").render(report=self._report, figures=figures, svg=self._svg)

    def _svg(self, chart: Chart) -> Markup:
        if id(chart) not in self._drawn:
            self._drawn[id(chart)] = Markup(charts.svg(chart))
        return self._drawn[id(chart)]


@cache
def can_write_pdf() -> bool:
    try:
        # WeasyPrint prints its own advice before it fails.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (OSError, ImportError):
        return False
    return True
