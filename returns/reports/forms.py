"""A regime's forms, filled in as they are needed, and its cross-checks."""

import string
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import cast

import pandas as pd

from returns import currency
from returns.checks import Check, condensed
from returns.reports.form_filler import Figures, Filler, Form, Part, Records, available, select
from returns.reports.form_layouts import CheckLayout, Regime
from returns.reports.formulas import parse
from returns.reports.report import Cell, RowKind, Source, Table
from returns.reports.styles import LOOKS, Style


class Forms:
    """`last_return` has last year's published figures: `cell`, `caption`, `value` and `origin`."""

    def __init__(
        self, regime: Regime, figures: Mapping[str, pd.DataFrame], last_return: pd.DataFrame | None = None
    ) -> None:
        self._regime = regime
        self._figures: Figures = {name: cast(Records, table.to_dict("records")) for name, table in figures.items()}
        self._layouts = {layout.number: layout for layout in regime.forms}
        self._filled: dict[tuple[str, Part | None], Form | None] = {}
        self._stated: dict[tuple[str, str, str], Cell] = {}
        for cell, caption, value, origin in (
            () if last_return is None else last_return[["cell", "caption", "value", "origin"]].values
        ):
            form, line, column = cell.split(".")
            stated = Cell(value, sources=(Source("Last year's return", value, origin),))
            self._stated[form, line, column] = stated
            if isinstance(caption, str):
                self._stated[form, caption, column] = stated
        self._captioned = last_return is not None and bool(last_return["caption"].notna().all())

    def parts(self, number: str) -> list[Part]:
        """Empty unless the form has more than one part."""
        layout = self._layouts[number]
        if not layout.parts:
            return []
        listed = select(self._figures.get(f"{layout.parts}s", []), {"period": "this"})
        values = dict.fromkeys(each[layout.parts] for each in listed)
        letters = [*string.ascii_lowercase, *(a + b for a in string.ascii_lowercase for b in string.ascii_lowercase)]
        return [Part(layout.parts, value, letter) for value, letter in zip(values, letters, strict=False)] * (
            len(values) > 1
        )

    def form(self, number: str, part: Part | None = None) -> Form | None:
        """The summary stands for a part that the form does not have."""
        part = part if part in self.parts(number) else None
        if (number, part) not in self._filled:
            parts = [] if part else [form for each in self.parts(number) if (form := self.form(number, each))]
            filler = Filler(self._layouts[number], self._figures, part, parts, self.form, self._last_years)
            self._filled[number, part] = filler.form()
        return self._filled[number, part]

    def _last_years(self, form: str, line: str, caption: str, column: int) -> Cell | None:
        # A line that is numbered as it comes may have had another number last year.
        return self._stated.get((form, caption if caption and self._captioned else line, str(column)))

    @cached_property
    def filled(self) -> list[Form]:
        forms = (self.form(number, part) for number in self._layouts for part in (None, *self.parts(number)))
        return [form for form in forms if form]

    def schedules(self) -> Iterator[tuple[str, str, list[Table]]]:
        """The number, title and forms of each schedule that has any."""
        for schedule, title in self._regime.schedules.items():
            if tables := [form.table for form in self.filled if form.layout.schedule == schedule]:
                yield schedule, title, tables

    def figure(self, reference: str, part: Part | None = None) -> float:
        """The value of form.line or form.line.column; nil if the form or the line was left out."""
        number, line, *column = reference.split(".")
        form = self.form(number, part)
        found = form and form.find(line, int(column[0]) if column else 1)
        return found[1].value if found and isinstance(found[1].value, float) else 0.0

    def checks(self) -> list[Check]:
        return [check for layout in self._regime.checks for check in self._check(layout)] + self._comparatives()

    def _check(self, layout: CheckLayout) -> list[Check]:
        cases: list[tuple[str, Part | None, str]] = [("", None, "")]
        if layout.each_part and (parts := self.parts(layout.each_part)):
            cases = [(part.value, part, "") for part in parts]
        elif layout.each_line and (form := self.form(layout.each_line)):
            cases = [(row.caption, None, row.line) for row in form.table.rows if row.kind is RowKind.LINE]
        checks = []
        for label, part, line in cases:
            if available(self._figures, layout.needs, part):
                formulas = (parse(layout.first), parse(layout.second))
                first, second = (
                    f.value([self.figure(r.replace("*", line), part) for r in f.references]) for f in formulas
                )
                tolerance = layout.tolerance + layout.relative_tolerance * abs(second)
                description = f"{layout.description}: {label}" if label else layout.description
                sides = (layout.first_label, first, layout.second_label, second)
                unit = currency.symbol() if layout.unit is None else layout.unit
                check = Check(layout.name, description, *sides, tolerance, layout.at_most, unit)
                checks.append(replace(check, kind=layout.kind, by_construction=layout.by_construction))
        return condensed(checks, layout.name, layout.description)

    def _comparatives(self) -> list[Check]:
        checks = []
        for reference, worked, stated in (each for form in self.filled for each in form.stated):
            assert isinstance(worked.value, float) and isinstance(stated.value, float) and worked.style
            look, percent = LOOKS[worked.style], worked.style is Style.PERCENT
            # Last year's figure may have been typed in as it was printed.
            tolerance = 0.5 * look.divisor * 10.0 ** -(look.places + 2 * percent)
            description = f"The comparative {reference} is last year's figure"
            unit = "%" if percent else currency.symbol() if look.is_money else ""
            sides = ("Worked out again", worked.value, "Last year's return", stated.value)
            checks.append(Check("comparatives", description, *sides, tolerance, unit=unit))
        if not checks or not all(check.passed for check in checks):
            return condensed(checks, "comparatives", "")
        description = "The comparatives are the figures of last year's return"
        agreeing = sum(check.passed for check in checks)
        return [Check("comparatives", description, "Figures that agree", agreeing, "Compared", len(checks), unit="")]
