"""Charts as inline SVG."""

import io
import re
import textwrap
import warnings
from typing import Any

import numpy as np

from returns.reports.report import Chart, ChartKind
from returns.reports.styles import Style, shown

COLOURS = ("#1f3a5f", "#3f88b5", "#d9a036", "#5b9a6b", "#b0533c", "#8d7bb0", "#8a949e", "#9cc7dd", "#e8cf8e", "#2f5d3a")
_RISE, _FALL = COLOURS[3], COLOURS[4]


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def svg(chart: Chart) -> str:
    import matplotlib
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    # Users' text is never read as mathematics, and the same chart always gets the same ids.
    settings: Any = {"text.parse_math": False, "svg.hashsalt": chart.title, "font.size": 8.5}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(7.2, 2.7), layout="constrained")
        axes = figure.subplots()
        if any(isinstance(each, str) for each in chart.x):
            x = np.arange(len(chart.x), dtype=float)
            axes.set_xticks(x, [textwrap.fill(str(each), max(100 // len(x), 11)) for each in chart.x], fontsize=7.5)
        else:
            x = np.array(chart.x, dtype=float)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if keys := _DRAW[chart.kind](axes, x, chart):
            figure.legend(list(keys.values()), list(keys), loc="outside lower center", ncols=4, frameon=False)
        axes.yaxis.set_major_formatter(lambda y, _: f"{round(y, 9) + 0:,.10g}")
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label, axisbelow=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["bottom", "left"]].set_color("#8a949e")
        axes.grid(axis="y", color="#e3e7eb", linewidth=0.6)
        drawing = io.StringIO()
        # savefig would draw everything twice.
        canvas: Any = FigureCanvasSVG(figure)
        canvas.print_svg(drawing, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    # Comments repeat users' text, and the groups' ids would be the same in every chart of a page.
    picture = drawing.getvalue()[drawing.getvalue().index("<svg") :]
    return re.sub(r'<!--.*?-->|(?<=<g) id="[^"]*"', "", picture, flags=re.DOTALL)


def _lines(axes: Any, x: np.ndarray, chart: Chart) -> dict[str, Any]:
    look = {"linewidth": 1.6, "marker": "o" * (len(x) < 13), "markersize": 4}
    keys = {name: axes.plot(x, y, color=colour(n), **look)[0] for n, (name, y) in enumerate(chart.series.items())}
    for number, (name, (low, high)) in enumerate(chart.ranges.items()):
        keys[name] = axes.fill_between(x, low, high, color=COLOURS[1], alpha=0.18 + 0.12 * number, linewidth=0)
    return keys


def _stacked(axes: Any, x: np.ndarray, chart: Chart) -> dict[str, Any]:
    from matplotlib.collections import PolyCollection

    keys, above, below = {}, np.zeros(len(x)), np.zeros(len(x))
    for number, (name, values) in enumerate(chart.series.items()):
        y = np.array(values)
        feet = np.where(y < 0, below, above)
        # One shape for the whole series: axes.bar is slow with hundreds of bars.
        bars = [
            [(left, foot), (right, foot), (right, head), (left, head)]
            for left, right, foot, head in zip(x - 0.4, x + 0.4, feet, feet + y, strict=True)
        ]
        keys[name] = axes.add_collection(PolyCollection(bars, facecolors=colour(number), linewidths=0))
        above, below = above + np.maximum(y, 0), below + np.minimum(y, 0)
    axes.autoscale_view()
    axes.set_ylim(1.05 * below.min(), 1.05 * above.max() or 1)
    return keys


def _bars(axes: Any, x: np.ndarray, chart: Chart) -> dict[str, Any]:
    width = 0.8 / len(chart.series)
    return {
        name: axes.bar(x - 0.4 + width * (number + 0.5), y, width, color=colour(number))
        for number, (name, y) in enumerate(chart.series.items())
    }


def _waterfall(axes: Any, x: np.ndarray, chart: Chart) -> dict[str, Any]:
    (y,) = (np.array(values) for values in chart.series.values())
    starts = np.concatenate([[0], np.cumsum(y)[:-2], [0]])
    colours = [COLOURS[0], *(_RISE if step >= 0 else _FALL for step in y[1:-1]), COLOURS[0]]
    labels = [shown(float(value), Style.COUNT if np.abs(y).max() >= 100 else Style.TWO_PLACES) for value in y]
    axes.use_sticky_edges = False
    axes.margins(y=0.12)
    axes.bar_label(axes.bar(x, y, 0.7, starts, color=colours), labels, padding=2, fontsize=7.5)
    axes.axhline(0, color="#8a949e", linewidth=0.8)
    return {}


_DRAW = {ChartKind.LINES: _lines, ChartKind.STACKED: _stacked, ChartKind.BARS: _bars, ChartKind.WATERFALL: _waterfall}
