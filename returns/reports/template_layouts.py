"""The solvency templates, as declared under forms/solvency-REGIME: their cells, formulas and validations.

Nothing here knows where figures come from, so it serves published templates as well as our own.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from returns.reports.form_layouts import FormulaText
from returns.reports.formulas import parse
from returns.reports.styles import Style
from returns.resources import FORMS

Standing = Literal["read", "second-hand", "unconfirmed", "own"]
"""How far a code or a formula has been confirmed. What is "own" is this project's, and no supervisor's."""

_PARENT, _PUBLISHED = "eu", "published"
_REFERENCE = re.compile(r"(?:(?P<template>[A-Z]+(?:\.\d+)+)(?:\.|$))?(?P<row>R\w+)?\.?(?P<column>C\d{4})?")


class Address(NamedTuple):
    template: str
    row: str
    column: str

    def __str__(self) -> str:
        return ".".join(self)

    def at(self, reference: str) -> "Address":
        """The cell that a reference names, taking from this one whatever it leaves out."""
        if not (named := _REFERENCE.fullmatch(reference)):
            raise ValueError(f"{reference!r} names no template, row or column.")
        return self._replace(**{part: code for part, code in named.groupdict().items() if code})


class Rule(NamedTuple):
    """A formula, and the cell for each of its references."""

    formula: str
    operands: tuple[Address, ...]

    @classmethod
    def of(cls, formula: str, cell: Address) -> "Rule":
        return cls(formula, tuple(map(cell.at, parse(formula).references)))

    def value(self, figures: Mapping[Address, float]) -> float:
        """A figure that is absent counts as nil."""
        return parse(self.formula).value([figures.get(each, 0.0) for each in self.operands])


class _Declared(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class TemplateColumn(_Declared):
    """A status that is not given is the template's."""

    caption: str
    formula: FormulaText | Literal[""] = ""
    status: Standing | None = None
    formula_status: Standing | None = None


class TemplateRow(TemplateColumn):
    heading: str = ""
    indent: int = 0
    total: bool = False
    style: Style | None = None
    open: list[str] | str | None = None
    """Its unshaded columns, or the name of a set of them. If none is given, all."""
    cells: dict[str, FormulaText] = {}
    """Formulas for single columns, in place of the row's."""
    column_formulas: bool = True
    from_year: int = 0
    """For cash flows, the first year that it holds."""


class Validation(_Declared):
    description: str
    cell: str
    equals: FormulaText
    status: Standing = "own"


class Template(_Declared):
    name: str
    title: str
    status: Standing
    caption: str = ""
    main: str = ""
    """The column that is meant when only a row is named. If none is given, the row's first."""
    notes: list[str] = []
    open: dict[str, list[str]] = {}
    columns: dict[str, TemplateColumn]
    rows: dict[str, TemplateRow]
    validations: dict[str, Validation] = {}

    def open_columns(self, row: str) -> list[str]:
        declared = self.rows[row].open
        return self.open[declared] if isinstance(declared, str) else declared or list(self.columns)

    def cells(self) -> Iterator[Address]:
        """Those that are not shaded."""
        return (Address(self.name, row, column) for row in self.rows for column in self.open_columns(row))

    def rule(self, cell: Address) -> Rule | None:
        """A row's formula comes before a column's, which holds only where it has an open cell to work on."""
        row, column = self.rows[cell.row], self.columns[cell.column]
        if formula := row.cells.get(cell.column, row.formula):
            return Rule.of(formula, cell)
        if not (column.formula and row.column_formulas):
            return None
        rule = Rule.of(column.formula, cell)
        return rule if any(each.column in self.open_columns(cell.row) for each in rule.operands) else None

    def code_statuses(self) -> dict[str, Standing]:
        return {code: line.status or self.status for code, line in self._lines.items()}

    def formula_statuses(self) -> dict[str, Standing]:
        worked = (code for code, line in self._lines.items() if line.formula or getattr(line, "cells", None))
        return {code: self._lines[code].formula_status or self.status for code in worked}

    @property
    def _lines(self) -> dict[str, TemplateColumn]:
        return {**self.columns, **self.rows}


@dataclass(frozen=True)
class TemplateSet:
    templates: Mapping[str, Template]
    credit: str


def template_regimes() -> list[str]:
    return sorted(path.parent.name.removeprefix("solvency-") for path in FORMS.glob("solvency-*/regime.toml"))


@cache
def template_set(regime: str) -> TemplateSet:
    about = _read(regime, "regime")
    about = _read(about["like"], "regime") | about if "like" in about else about
    templates = {name: Template(name=name, **_declared(regime, name)) for name in about["templates"]}
    return TemplateSet(templates, about["credit"])


@cache
def published_layouts() -> dict[str, Template]:
    """Every template that an insurer may publish, under any regime, each in its fullest form."""
    about = _read(_PUBLISHED, "about")
    filled = [each for regime in template_regimes() for each in template_set(regime).templates.values()]
    layouts = {each.name: each for each in sorted(filled, key=lambda each: len(list(each.cells())))}
    layouts |= {name: Template(name=name, **_declared(_PUBLISHED, name)) for name in about["templates"]}
    for name, further in about["validations"].items():
        validations = layouts[name].validations | {key: Validation(**each) for key, each in further.items()}
        layouts[name] = layouts[name].model_copy(update={"validations": validations})
    return {name: layout for name, layout in layouts.items() if layout.status != "own"}


def _read(regime: str, name: str) -> dict[str, Any]:
    return tomllib.loads((FORMS / f"solvency-{regime}" / f"{name}.toml").read_text("utf-8"))


def _declared(regime: str, name: str) -> dict[str, Any]:
    own = _read(regime if (FORMS / f"solvency-{regime}" / f"{name}.toml").exists() else _PARENT, name)
    if not (like := own.pop("like", None)):
        return own
    parent, without = _read(_PARENT, like) if like == name else _declared(regime, like), own.pop("without", [])
    if like != name:
        # What was confirmed of one template says nothing of another.
        parent.pop("validations", None)
        for line in (*parent["columns"].values(), *parent["rows"].values()):
            line.pop("formula_status", None)
    lines = {part: _amended(parent[part], own.get(part, {}), without) for part in ("columns", "rows")}
    return parent | own | lines


def _amended(lines: dict[str, Any], changes: dict[str, Any], without: list[str]) -> dict[str, Any]:
    """A new code goes before the first that is higher."""
    codes = [code for code in lines if code not in without]
    for code in changes:
        if code not in codes:
            codes.insert(next((at for at, each in enumerate(codes) if each > code), len(codes)), code)
    return {code: lines.get(code, {}) | changes.get(code, {}) for code in codes}
