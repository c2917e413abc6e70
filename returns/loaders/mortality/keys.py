"""The rows of one table, on a sheet that lists several by sex, smoker, year or the like, or stacks them."""

import re
from dataclasses import dataclass
from itertools import pairwise

from returns.errors import suggestion
from returns.loaders.mortality.headings import Figures, sex_of
from returns.loaders.mortality.layout import Layout
from returns.loaders.mortality.names import folded, listed
from returns.loaders.parsing import DASHES

_DURATION = re.compile(r"(select)?(duration|dur|policy_?year)")
_REMARKS = re.compile(r"provenance|source|notes?|comments?|remarks?")
_USUAL_KEY = re.compile(r"sex|gender|smok|table|basis|year|period|cohort|country|class")
_SEX_LETTERS = {"h": "M", "w": "F", "v": "F"}
"""Hommes, weiblich and vrouwen. They count only in a column that shows both sexes."""
_BLANK = "blank"


@dataclass(frozen=True)
class KeyedRows:
    """`sexes` gives each row's sex where a column does. `keys` are the columns whose values were asked for."""

    rows: list[int]
    keys: dict[int, str]
    sex_position: int | None
    sexes: dict[int, str]
    duration_position: int | None

    @property
    def positions(self) -> set[int]:
        return {at for at in (*self.keys, self.sex_position, self.duration_position) if at is not None}


def keyed_rows(layout: Layout) -> KeyedRows:
    """The rows that the name asks for. Refuses, with what to type, if they still hold several tables."""
    rows = [row for row in layout.body if _is_data(layout, row)]
    if not rows:
        raise layout.refusal("there are no rates in these rows. Check the name of the table.", layout.ages[0])
    keys = {}
    for word, value in layout.name.keys.items():
        at = layout.position(word)
        values = _values(layout, at, rows)
        if folded(value) not in values:
            advice = suggestion(value, values.values(), f"Choose from: {listed(values.values())}.", cutoff=0.8)
            raise layout.refusal(f'no row has "{value}" in this column. {advice}', at)
        keys[at] = values[folded(value)]
        rows = [row for row in rows if folded(_value(layout, at, row)) == folded(value)]
    others = [at for at, each in enumerate(layout.headings) if _may_be_key(layout, at, rows) and at not in keys]
    sex = next((at for at in others if {"M", "F"} <= set(_sexes(layout, at, rows).values())), None)
    duration = next((at for at, each in enumerate(layout.headings) if _DURATION.fullmatch(folded(each.text))), None)
    duration = None if duration in keys else duration
    found = KeyedRows(rows, keys, sex, {} if sex is None else _sexes(layout, sex, rows), duration)
    _check_one_table(layout, found, [at for at in others if at not in found.positions])
    return found


def _is_data(layout: Layout, row: int) -> bool:
    """Titles, footnotes and a header that is printed again are not."""
    cells, headings = layout.grid.row(row), layout.headings
    if any(_is_age(layout.text(at, row)) for at in layout.ages):
        return True
    is_header = any(cells == layout.grid.row(each) for each in layout.header)
    figures = [layout.text(at, row) for at, each in enumerate(headings) if isinstance(each.holds, Figures) or each.text]
    figures = [text for text in figures if text and text not in DASHES]
    return not is_header and any(re.fullmatch(r"[-+\d.,eE %]+", text) for text in figures)


def _is_age(text: str) -> bool:
    return bool(re.match(r"\[?\d{1,3}([.,]\d+)?]?\s*\+?$", text))


def _value(layout: Layout, at: int, row: int) -> str:
    return layout.text(at, row) or _BLANK


def _values(layout: Layout, at: int, rows: list[int]) -> dict[str, str]:
    """A column's distinct values, as folded and as spelt."""
    return {folded(text): text for text in dict.fromkeys(_value(layout, at, row) for row in rows)}


def _may_be_key(layout: Layout, at: int, rows: list[int]) -> bool:
    heading = layout.headings[at]
    if heading.holds or heading.is_life_table_function or heading.is_trend or _REMARKS.fullmatch(folded(heading.text)):
        return False
    is_usual = _USUAL_KEY.search(heading.text.casefold())
    values = _values(layout, at, rows)
    return len(values) > 1 and bool(is_usual or not any(re.fullmatch(r"\d*[.,]\d+(e-\d+)?", each) for each in values))


def _sexes(layout: Layout, at: int, rows: list[int]) -> dict[int, str]:
    known = {key: _SEX_LETTERS.get(key) or sex_of(text, alone=True) for key, text in _values(layout, at, rows).items()}
    return {row: known[folded(_value(layout, at, row))] for row in rows}


def _check_one_table(layout: Layout, found: KeyedRows, candidates: list[int]) -> None:
    rows = [row for row in found.rows if layout.text(layout.ages[0], row)]
    of_sex = [] if found.sex_position is None else [found.sex_position]
    index = [layout.ages[0], *found.positions]

    def distinct(positions: list[int]) -> int:
        return len({tuple(folded(layout.text(at, row)) for at in positions) for row in rows})

    keys: list[int] = []
    # A column that is called "smoker" is a likelier key than one of remarks, so it is tried first.
    for at in sorted(candidates, key=lambda at: not _USUAL_KEY.search(layout.headings[at].text.casefold())):
        parts_repeats = distinct([*index, *keys, at]) > distinct([*index, *keys])
        is_usual = _USUAL_KEY.search(layout.headings[at].text.casefold())
        parts_ages = distinct([*of_sex, *keys]) < distinct([*of_sex, *keys, at]) <= len(rows) / 2
        if parts_repeats or (is_usual and parts_ages):
            keys.append(at)
    if keys:
        choices = " and ".join(f"{layout.key_word(at)} ({listed(_values(layout, at, rows).values())})" for at in keys)
        example = layout.name.to_type({layout.key_word(at): _value(layout, at, rows[0]) for at in keys})
        raise layout.refusal(f"there are several tables here, by {choices}. Name one, as in {example}.", keys[0])
    if distinct(index) < len(rows):
        _refuse_stacked(layout, rows)


def _refuse_stacked(layout: Layout, rows: list[int]) -> None:
    """Where the ages start again. An age that is merely repeated is reported later, at its cell."""
    position = layout.ages[0]
    ages = {row: int(age[0]) for row in rows if (age := re.search(r"\d+", layout.text(position, row)))}
    runs = [[row] for row in list(ages)[:1]]
    for earlier, row in pairwise(ages):
        if ages[row] < ages[earlier]:
            runs.append([])
        runs[-1].append(row)
    if len(runs) > 1:
        spans = [f"{run[0] + 1}:{run[-1] + 1}" for run in runs]
        example = layout.name.to_type({"rows": spans[0]})
        message = f"a second table begins here. The tables are in rows {listed(spans)}. Name one, as in {example}."
        raise layout.refusal(message, position, runs[1][0])
