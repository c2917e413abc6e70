"""A template's name as it is printed, and the cells that it has."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from returns.resources import FORMS

_NAME = re.compile(
    r"(?<![A-Za-z0-9.])(?P<series>S[ER]?|IRR?|OWN|P(?=\.\d\d\.\d\d\.)|(?:s|ir)(?=[._]))"
    r"(?:[ ._-]{0,2}(\d\d)(\. ?|[ _-])(\d\d)(?:\3(\d\d))?|[._]?(\d\d)(\d\d)(\d\d)(?:\d\d)?)(?!\d)"
)
_SERIES = {"SE": "S", "P": "S"}
_GROUP_VARIANTS = ("04", "22")
_WHOLE = ("S.02.01.02", "S.22.01.21", "S.23.01.01", "S.25.01.21", "S.28.01.01", "S.28.02.01")
"""Those whose forms have every cell that holds an amount."""
_OTHER_COLUMNS = {"S.02.01.02": ("C0020",), "S.25.01.21": ("C0030", "C0050", "C0080", "C0090", "C0109", "C0120")}
"""Statutory values, net charges and declarations, which are printed beside the figures but not read."""
_RENAMED_COLUMNS = {"S.25.01.21": {"C0040": "C0110"}}
"""Some insurers print the supervisor's own version, S.25.01.01, which has the gross charges in C0040."""


@dataclass(frozen=True)
class Shape:
    """`cells` has each row's unshaded columns. It is empty unless they are all known."""

    name: str
    cells: Mapping[str, frozenset[str]]

    def column(self, printed: str, header: Collection[str]) -> str:
        renamed = _RENAMED_COLUMNS.get(self.name, {}).get(printed, printed)
        return printed if renamed in header else renamed

    def reads(self, column: str) -> bool:
        return column not in _OTHER_COLUMNS.get(self.name, ())

    def is_shaded(self, row: str, column: str) -> bool:
        return row in self.cells and column not in self.cells[row]

    def fits(self, rows: Collection[str], header: Collection[str], closely: bool) -> bool:
        """Whether a table could be part of this template. One far from its title must fit closely."""
        columns = {self.column(each, header) for each in header if self.reads(each)}
        if not self.cells or not columns:
            return True
        share = sum(bool(self.cells.get(row, frozenset()) & columns) for row in rows) / len(rows)
        if closely:
            return share >= 0.8 and columns <= frozenset().union(*self.cells.values())
        return share >= 0.5


def names_in(text: str) -> list[str]:
    """Each template that the text names, under its full name where that is known."""
    names = []
    for found in _NAME.finditer(text):
        series = found["series"].upper()
        first, second, variant = found.group(2, 4, 5) if found[2] else found.group(6, 7, 8)
        family = f"{_SERIES.get(series, series)}.{first}.{second}"
        printed = f"{family}.{variant}" if variant else family
        names.append(printed if variant in _GROUP_VARIANTS else _full_names().get(family, printed))
    return list(dict.fromkeys(names))


def shape_of(name: str) -> Shape | None:
    """None for a template that a review does not use."""
    return _shapes().get(name)


def is_of_group(name: str) -> bool:
    return name.count(".") == 3 and name.endswith(_GROUP_VARIANTS) and _family(name) in _full_names()


def _family(name: str) -> str:
    return ".".join(name.split(".")[:3])


@cache
def _full_names() -> dict[str, str]:
    return {_family(name): name for name in _shapes()}


@cache
def _shapes() -> dict[str, Shape]:
    """A cell counts as unshaded if it is so under any regime."""
    forms: dict[str, list[dict[str, Any]]] = {}
    for path in sorted(FORMS.glob("solvency-*/*.toml")):
        if path.stem.startswith(("S.", "IR.")):
            forms.setdefault(path.stem, []).append(tomllib.loads(path.read_text("utf-8")))
    shapes = {name: Shape(name, {}) for name in forms}
    for name in shapes.keys() & _WHOLE:
        cells: dict[str, frozenset[str]] = {}
        for form in forms[name]:
            parent = next((each for each in forms.get(form.get("like", ""), []) if "like" not in each), {})
            for row, columns in _open_cells(form, parent):
                cells[row] = cells.get(row, frozenset()).union(columns)
        shapes[name] = Shape(name, cells)
    return shapes


def _open_cells(form: dict[str, Any], parent: dict[str, Any]) -> Iterator[tuple[str, list[str]]]:
    sets, columns, rows = (parent.get(part, {}) | form.get(part, {}) for part in ("open", "columns", "rows"))
    for code, row in rows.items():
        declared = (parent.get("rows", {}).get(code, {}) | row).get("open", list(columns))
        yield code, sets[declared] if isinstance(declared, str) else declared
