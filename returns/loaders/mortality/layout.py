"""Where a table lies on its sheet: its header, and the columns that a name picks by letter or by header."""

import re
from dataclasses import dataclass, replace

from returns.errors import InputError, Problem, suggestion
from returns.loaders.files.grid import Grid, cell_reference
from returns.loaders.mortality.headings import (
    Ages,
    Heading,
    cell_text,
    find_headings,
    headings_above,
    names_ages,
    unheaded_ages,
)
from returns.loaders.mortality.names import WORDS, TableName, folded, listed


def letter(position: int) -> str:
    return cell_reference(0, position)[:-1]


@dataclass(frozen=True)
class Layout:
    """`body` is the rows under the header, or those of them that the name asks for."""

    grid: Grid
    name: TableName
    header: range
    headings: list[Heading]
    body: range

    @property
    def ages(self) -> list[int]:
        return [at for at, each in enumerate(self.headings) if isinstance(each.holds, Ages)]

    def text(self, position: int, row: int) -> str:
        return cell_text(self.grid.columns[position][row])

    def at(self, message: str, position: int, row: int | None = None) -> Problem:
        cell = cell_reference(max(self.header.stop - 1, 0) if row is None else row, position)
        return Problem(message, self.grid.file, self.grid.sheet, cell)

    def refusal(self, message: str, position: int, row: int | None = None) -> InputError:
        return InputError(self.at(message, position, row))

    def caption(self, position: int) -> str:
        """Its heading, after any title that stands over some of the columns but not all."""
        above = [cell_text(value) for value in self.grid.row(self.header.start - 1)] if self.header.start else []
        title = next(filter(None, reversed(above[: position + 1])), "") if sum(map(bool, above)) > 1 else ""
        return f"{title} {self.headings[position].text}".strip()

    def label(self, position: int) -> str:
        return f"{letter(position)} ({caption})" if (caption := self.caption(position)) else letter(position)

    def reference(self, first: int, last: int | None = None) -> str:
        """What to type for a column or a run of them. F:F is a letter even where a header is "F"."""
        if last in (None, first) and not self._headed(letter(first)):
            return letter(first)
        return f"{letter(first)}:{letter(first if last is None else last)}"

    def key_word(self, position: int) -> str:
        """What to type before the equals sign for a key column."""
        text = self.headings[position].text
        usable = re.fullmatch(r"\w[\w .-]+", text) and folded(text) not in WORDS and len(self._headed(text)) == 1
        return text if usable else self.reference(position)

    def positions(self, typed: str) -> range:
        """From a header, a letter, or letters such as B:D."""
        letters = {letter(at): at for at in range(len(self.grid.columns))}
        first, _, last = folded(typed).upper().partition(":")
        if first in letters and last in letters and letters[first] <= letters[last]:
            return range(letters[first], letters[last] + 1)
        found = set(self._headed(typed))
        if first in letters and not last and self.grid.columns[letters[first]].filled.any():
            found.add(letters[first])
        if len(found) > 1:
            choices = " or ".join(self.reference(at) for at in sorted(found))
            raise self.refusal(f'"{typed}" could be more than one column. In its place type {choices}.', min(found))
        if not found:
            known = {each.text: self.label(at) for at, each in enumerate(self.headings) if each.text}
            advice = suggestion(typed, known, f"Choose from: {listed(known.values())}.")
            raise self.refusal(f'there is no column "{typed}". {advice}', 0)
        return range(min(found), min(found) + 1)

    def position(self, typed: str) -> int:
        first, *others = self.positions(typed)
        if others:
            raise self.refusal(f'"{typed}" is several columns, where one is needed. Name one.', first)
        return first

    def _headed(self, typed: str) -> list[int]:
        return [at for at, each in enumerate(self.headings) if folded(each.text) == folded(typed)]


def find_layout(grid: Grid, name: TableName) -> Layout:
    first, last = map(int, name.answers.get("rows", f"1:{grid.height}").split(":"))
    found = find_headings(grid)
    if found and "rows" in name.answers:
        # Of tables one below another, the header is the last that stands above the rows asked for.
        column = grid.columns[next(at for at, each in enumerate(found[1]) if isinstance(each.holds, Ages))]
        for row in range(found[0].stop, min(last, grid.height)):
            if names_ages(cell_text(column[row])) and not _has_figure(grid, range(first - 1, row)):
                found = find_headings(grid, row) or found
    header, headings = found or _unheaded(grid, name)
    layout = Layout(grid, name, header, headings, range(max(header.stop, first - 1), min(last, grid.height)))
    if "age" not in name.answers:
        return layout
    position = layout.position(name.answers["age"])
    others = [replace(each, holds=None) if isinstance(each.holds, Ages) else each for each in headings]
    named = headings[position] if position in layout.ages else Heading(headings[position].text, Ages.UNSTATED)
    return replace(layout, headings=[*others[:position], named, *others[position + 1 :]])


def _has_figure(grid: Grid, rows: range) -> bool:
    return any(cell_text(value).isdecimal() for row in rows for value in grid.row(row))


def _unheaded(grid: Grid, name: TableName) -> tuple[range, list[Heading]]:
    if not (start := unheaded_ages(grid)):
        message = 'no table was found. Head one column "age", and beside it put q(x) or l(x).'
        raise InputError(Problem(message, grid.file, grid.sheet))
    row, position = start
    header, headings = headings_above(grid, row)
    if "age" not in name.answers:
        layout = Layout(grid, name, header, headings, range(0))
        example = name.to_type({"age": layout.reference(position)})
        message = f'no column is headed "age". If column {letter(position)} holds the ages, type {example}.'
        raise layout.refusal(message, position)
    return header, headings
