"""What the commands print. Whatever needs pandas is imported late, since `returns --help` loads this file."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table as RichTable
from rich.text import Text

from returns import currency, progress
from returns.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from returns.api import Result

CHECK_FAILED, BAD_INPUT, FAULT = 1, 2, 3
_CHANGES_SHOWN = 500


def say(text: str = "", style: str = "", *, error: bool = False) -> None:
    """Users' text is never read as markup, and a line is never broken."""
    Console(stderr=error).print(Text(text, style), soft_wrap=True)


@contextmanager
def running() -> Iterator[None]:
    """Show progress on a terminal, and turn a user's mistakes into messages and exit code 2."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
    try:
        with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:

            def show(task: str, done: int, total: int | None) -> None:
                if not bar.tasks or bar.tasks[0].description != task:
                    for finished in bar.task_ids:
                        bar.remove_task(finished)
                    bar.add_task(task, total=total)
                bar.update(bar.task_ids[0], completed=done)

            progress.listener.set(show)
            yield
    except InputError as error:
        say(str(error), error=True)
        count = len(error.problems)
        say(f"{count} {'problem' if count == 1 else 'problems'}. Nothing was written.", "bold red", error=True)
        raise typer.Exit(BAD_INPUT) from None
    finally:
        progress.listener.set(None)


def print_result(result: Result) -> None:
    from returns.reports.styles import check_figures, with_unit

    report = result._report
    say(f"{report.title}: {report.subject}", "bold")
    width = max(len(headline.label) for headline in report.headlines)
    for headline in report.shown_headlines:
        say(f"  {headline.label:<{width}}  {with_unit(headline.value, headline.style):>16}")
    for warning in report.warnings:
        say(f"Warning: {warning}", "yellow", error=True)
    for sentence in report.findings.attention:
        say(f"Needs attention: {sentence}", "red")
    for check in report.failures:
        say(f"FAILED: {check.description}. {check_figures(check)}", "red")
    if report.verdict:
        say(report.verdict, "green" if report.is_all_well else "" if result.passed else "bold red")
    for path in dict.fromkeys(path.parent if path.suffix == ".csv" else path for path in result.paths):
        say(f"  {path}")


def finish(*results: Result) -> None:
    for result in results:
        with currency.shown_in(result._report.currency):
            print_result(result)
    if not all(result.passed for result in results):
        raise typer.Exit(CHECK_FAILED)


def _print_grid(captions: list[str], figures: list[bool], rows: list[list[str]]) -> None:
    grid = RichTable(box=box.SIMPLE_HEAD, pad_edge=False)
    for caption, right in zip(captions, figures, strict=True):
        grid.add_column(Text(caption), justify="right" if right else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    # A pipe has no width to keep to.
    Console(width=None if sys.stdout.isatty() else 250).print(grid)


def print_first_table(result: Result, captions: tuple[str, ...]) -> None:
    from returns.reports.report import Table
    from returns.reports.styles import Style, shown

    table = result._report.sections[0].blocks[0]
    if not isinstance(table, Table):
        return
    kept = [(at, column) for at, column in enumerate(table.columns) if column.caption in captions]
    rows = [[row.caption, *(shown(row.cells[at].value, column.style) for at, column in kept)] for row in table.rows]
    figures = [True, *(column.style is not Style.TEXT for _, column in kept)]
    _print_grid([table.caption, *(column.caption for _, column in kept)], figures, rows)


def _text(value: Any) -> str:
    import pandas as pd

    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:,.2f}" if abs(value) >= 100 else f"{value:.6g}"
    return "" if value is None or value is pd.NA else str(value)


def print_tree(nodes: pd.DataFrame) -> None:
    for depth, cell, caption, _, figure, working, origin in nodes.itertuples(index=False):
        indent = "    " * depth
        say(
            f"{indent}{cell + '  ' if cell else ''}{caption}: {figure}" + f"  ({working})" * bool(working),
            "bold" * (not depth),
        )
        for place in origin.splitlines():
            say(f"{indent}    {place}", "dim")


def print_changes(changes: pd.DataFrame) -> None:
    if changes.empty:
        say("The two runs have the same inputs and the same figures.")
    for kind, own in changes.groupby("kind", sort=False):
        say(f"{str(kind).capitalize()}s that changed: {len(own):,}", "bold")
        print_frame(own.drop(columns="kind").replace("", None)[:_CHANGES_SHOWN])
        if len(own) > _CHANGES_SHOWN:
            say(f"And {len(own) - _CHANGES_SHOWN:,} more. returns.diff() in Python gives them all.")


def print_frame(frame: pd.DataFrame) -> None:
    from pandas.api.types import is_numeric_dtype

    frame = frame.dropna(axis=1, how="all")
    rows = [[_text(value) for value in row] for row in frame.itertuples(index=False)]
    figures = [is_numeric_dtype(column.infer_objects()) for _, column in frame.items()]
    _print_grid([str(name).replace("_", " ").capitalize() for name in frame], figures, rows)
