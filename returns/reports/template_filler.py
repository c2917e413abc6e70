"""Works out the solvency templates from the figures entered in them, and checks them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from returns.checks import Check, CheckKind
from returns.reports.formulas import parse
from returns.reports.report import Source
from returns.reports.styles import Style
from returns.reports.tables import without_dust
from returns.reports.template_layouts import Address, Rule, Template

_PENNY, _LAST_PLACES = 0.01, 1e-9


@dataclass(frozen=True)
class Entry:
    """A figure, or a `link`: a formula of other cells. The template's own formula comes before either.

    `expected` is what the cell should come to, by another route. `value` serves if no formula has anything to work on.
    """

    value: float | str | None = None
    sources: tuple[Source, ...] = ()
    link: str = ""
    expected: float | None = None


class FilledTemplates:
    """Holds only the templates that have an entry. `rules` has the formula of each figure that was worked out."""

    def __init__(self, templates: Mapping[str, Template], entries: Mapping[Address, Entry]) -> None:
        entered = {cell.template for cell in entries}
        self.templates = {name: template for name, template in templates.items() if name in entered}
        self.entries = entries
        self.figures: dict[Address, float] = {}
        self.rules: dict[Address, Rule] = {}
        cells = [cell for template in self.templates.values() for cell in template.cells()]
        self._waiting = set(cells)
        if shaded := set(entries) - self._waiting:
            raise ValueError(f"These are not open cells: {', '.join(sorted(map(str, shaded)))}.")
        for cell in cells:
            self._work_out(cell)

    def _work_out(self, cell: Address) -> None:
        if cell not in self._waiting:
            return
        self._waiting.remove(cell)
        entry = self.entries.get(cell, Entry())
        link = Rule.of(entry.link, cell) if entry.link else None
        for rule in filter(None, (self.templates[cell.template].rule(cell), link)):
            for operand in rule.operands:
                self._work_out(operand)
            if operands := [self.figures[each] for each in rule.operands if each in self.figures]:
                value = rule.value(self.figures)
                self.figures[cell] = value if self._is_ratio(cell) else without_dust(value, operands)
                self.rules[cell] = rule
                return
        if entry.value is not None and not isinstance(entry.value, str):
            self.figures[cell] = float(entry.value)

    def _is_ratio(self, cell: Address) -> bool:
        return self.templates[cell.template].rows[cell.row].style is Style.PERCENT

    def agreements(self) -> list[Check]:
        """For each template, whether its cells come to what was expected: one check if so, or one for each miss."""
        checks = []
        for name in self.templates:
            own = [self._agreement(cell, entry.expected) for cell, entry in self.entries.items()
                   if cell.template == name and entry.expected is not None]  # fmt: skip
            if failed := [check for check in own if not check.passed]:
                checks += failed
            elif own:
                sides = ("Figures that agree", len(own), "Compared", len(own))
                description = f"{name}, worked out from its own cells, gives the figures of the assessment"
                checks.append(Check(f"{name}.totals", description, *sides, unit="", kind=CheckKind.ARITHMETIC))
        return checks

    def _agreement(self, cell: Address, expected: float) -> Check:
        description = f"{cell}, worked out from the template's cells, is the figure of the assessment"
        sides = ("Template", self.figures.get(cell, 0.0), "Assessment", expected)
        check = Check(f"{cell.template}.totals", description, *sides, self._tolerance, kind=CheckKind.ARITHMETIC)
        return replace(check, unit="%", tolerance=1e-6) if self._is_ratio(cell) else check

    @property
    def _tolerance(self) -> float:
        """A charge is the difference of far larger amounts, and so is only as exact as they are."""
        return _PENNY + _LAST_PLACES * max(filter(math.isfinite, map(abs, self.figures.values())), default=0.0)

    def validations(self) -> list[Check]:
        return list(validations(self.templates, self.figures, self._tolerance))


def validations(
    templates: Mapping[str, Template], figures: Mapping[Address, float], tolerance: float
) -> Iterator[Check]:
    """Those whose templates all have figures. An absent figure is nil."""
    given = {cell.template for cell in figures}
    for template in templates.values():
        for name, validation in template.validations.items():
            cell = Address(template.name, "", "").at(validation.cell)
            rule = Rule.of(validation.equals, cell)
            if not given.issuperset(each.template for each in (cell, *rule.operands)):
                continue
            others = [each.template for each in rule.operands if each.template != template.name]
            where = f"on {template.name} and {others[0]}" if others else f"within {template.name}"
            codes = " (codes unconfirmed)" if template.status == "unconfirmed" else ""
            working = parse(rule.formula).text.format(*(f"{each.row}.{each.column}" for each in rule.operands))
            yield Check(
                f"{template.name}.{name}",
                f"{validation.description}: the same {where}{codes}",
                f"{cell.row}.{cell.column}",
                figures.get(cell, 0.0),
                working,
                rule.value(figures),
                tolerance,
                kind=CheckKind.ARITHMETIC,
            )
