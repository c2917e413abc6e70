"""Finds figures in a saved run of `review`, and pairs them with those of another."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from returns import currency
from returns.errors import InputError, Problem
from returns.reports.run_folder import SavedRun
from returns.reports.styles import Style, in_full
from returns.reports.trace import Figure

REVIEW, RESTATED = "review", "restated"
_CELL = re.compile(
    rf"\b(?:(?P<template>[A-Z]{{1,2}}(?:\.\d+)+)(?:[.\s,/:]+(?P<row>R\d+))?(?:[.\s,/:]+(?P<column>C\d+))?|{RESTATED}\b)",
    re.IGNORECASE,
)
_Node = tuple[object, ...]


class _Name(NamedTuple):
    insurer: str
    date: str
    cell: str


def figure_name(insurer: str, date: dt.date, cell: str) -> str:
    return f"{insurer}, {date.isoformat()}, {cell}"


def _figures(run: SavedRun) -> dict[_Name, Figure]:
    return {_Name(*name.rsplit(", ", 2)): figure for name, figure in run.figures.items()}


def explained(run: SavedRun, typed: str) -> Iterator[_Node]:
    """`typed` has a template and a row, and may have a column and words of the insurer's name or the date."""
    figures, asked = _figures(run), _CELL.search(typed)

    def refusal(advice: str) -> InputError:
        return InputError(Problem(f'there is no figure "{typed}". {advice}', str(run.folder)))

    if asked is None or (asked["template"] and not asked["row"]):
        raise refusal(
            f'Give a template and a row, as in S.25.01.R0100, or "{RESTATED}". An insurer and a year may go first.'
        )
    words = re.findall(r"[\w-]+", (typed[: asked.start()] + " " + typed[asked.end() :]).casefold())
    own = [name for name in figures if all(_has_word(name, word) for word in words)]
    if not own:
        raise refusal(f"This run has: {'; '.join(dict.fromkeys(f'{name.insurer}, {name.date}' for name in figures))}.")
    if asked["template"]:
        template, row, column = asked["template"].upper(), asked["row"].upper(), (asked["column"] or "").upper()
        within = [name for name in own if name.cell.startswith(f"{template}.")]
        if not within:
            templates = dict.fromkeys(name.cell.rsplit(".", 2)[0] for name in own if not name.cell.startswith(RESTATED))
            raise refusal(f"The templates are: {', '.join(templates)}.")
        if not (own := [name for name in within if f".{row}.{column}" in name.cell]):
            rows = ", ".join(sorted({name.cell.split(".")[-2] for name in within}))
            raise refusal(f"It is nil or not printed. The rows with figures are {rows}.")
    else:
        own = [name for name in own if name.cell.startswith(RESTATED)]
    for name in own:
        with currency.shown_in(figures[name].column):
            nodes = list(_nodes(name, figures[name]))
        yield from nodes


def _has_word(name: _Name, word: str) -> bool:
    """A word may be cut short, but not a number."""
    end = r"\b" if word[-1].isdigit() else ""
    return bool(re.search(rf"(?<![\w-]){re.escape(word)}{end}", f"{name.insurer} {name.date}".casefold()))


def _nodes(name: _Name, figure: Figure) -> Iterator[_Node]:
    """What a ratio is worked from are amounts."""
    is_restated = name.cell.startswith(RESTATED)
    place, rest = ("", figure.sources) if is_restated else (figure.sources[0].origin, figure.sources[1:])
    cell, about = "" if is_restated else name.cell, f"{figure.title}. {figure.caption}"
    yield 0, cell, about, figure.value, in_full(figure.value, figure.style), "", place
    for label, value, origin, parts in rest:
        working, _, verdict = ("", "", origin) if is_restated else origin.partition("\n")
        yield 1, "", label, value, in_full(value, Style.POUNDS if is_restated else figure.style), working, verdict
        for part in parts:
            yield 2, "", part.label, part.value, in_full(part.value, Style.POUNDS), "", part.origin


def paired(before: SavedRun, after: SavedRun) -> Iterator[tuple[str, str, float | None, float | None]]:
    """Each figure's name and caption, and its value in each run.

    An insurer with one date in each run is compared across the two dates. A filing that only one run has is one line.
    """
    old, new = _by_filing(before), _by_filing(after)
    for insurer in dict.fromkeys([*old, *new]):
        was, now = old.get(insurer, {}), new.get(insurer, {})
        pairs = [(*was, *now)] if len(was) == len(now) == 1 else [(date, date) for date in sorted({*was, *now})]
        for first, second in pairs:
            whose = f"{insurer}, {first if first == second else f'{first} to {second}'}"
            if first not in was or second not in now:
                counts = (float(len(each[first])) if first in each else None for each in (was, now))
                yield whose, "Number of figures: only one run has this filing", next(counts), next(counts)
                continue
            for cell, figure in (was[first] | now[second]).items():
                values = (each[cell].value if cell in each else None for each in (was[first], now[second]))
                yield f"{whose}, {cell}", figure.caption, next(values), next(values)


def _by_filing(run: SavedRun) -> dict[str, dict[str, dict[str, Figure]]]:
    found: dict[str, dict[str, dict[str, Figure]]] = defaultdict(lambda: defaultdict(dict))
    for name, figure in _figures(run).items():
        found[name.insurer][name.date][name.cell] = figure
    return found
