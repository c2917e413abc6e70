"""Form layouts and cross-checks, as declared in TOML under forms/. docs/architecture.md describes the files."""

import tomllib
from functools import cache
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict

from returns.checks import CheckKind
from returns.reports.formulas import parse
from returns.reports.styles import Style
from returns.resources import FORMS

Where = dict[str, str | list[str]]
"""Selects records: each named field must hold the value, or one of the values."""
FormulaText = Annotated[str, AfterValidator(lambda text: parse(text) and text)]


class _Declared(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class ColumnLayout(_Declared):
    """Shows the field `value` of each line's records, or a `formula` of other columns. Columns count from 1."""

    caption: str
    style: Style = Style.THOUSANDS
    value: str = ""
    where: Where = {}
    formula: FormulaText = ""
    weight: str = ""
    """For a rate, the field by which it is averaged."""
    last_year: int = 0
    """The column of which this one is the comparative."""
    optional: bool = False
    """Left out, keeping the others' numbers, when it has nothing to show."""


class LineLayout(_Declared):
    """The total of some records; a `formula`; or a line for `each` value of a field, and then their total."""

    number: int = 0
    id: str = ""
    caption: str = ""
    heading: str = ""
    source: str = ""
    where: Where = {}
    value: str = ""
    formula: FormulaText = ""
    otherwise: FormulaText = ""
    """The formula to use when there are no records."""
    each: str = ""
    group_by: str = ""
    labels: dict[str, str] = {}
    """Captions for the values of `group_by` or `each`, and their order."""
    style: Style | None = None
    total: bool = False
    optional: bool = False
    from_last_return: bool = False
    """Whether its comparative can only be stated, since this year's input has too little to work it out."""
    needs: list[str] = []
    """Tables of figures without which the line is left out."""


class FormLayout(_Declared):
    number: str
    number_status: Literal["in the paper", "read", "unconfirmed", "own"]
    schedule: str
    title: str
    caption: str = ""
    source: str = ""
    where: Where = {}
    needs: list[str] = []
    parts: str = ""
    """A field for each of whose values the form is repeated, as 40a, 40b and so on, after their summary."""
    notes: list[str] = []
    columns: list[ColumnLayout]
    lines: list[LineLayout]


class CheckLayout(_Declared):
    """Each side is a formula of cells. It is made for each part of form `each_part`, or each line of `each_line`."""

    name: str
    description: str
    first_label: str
    first: FormulaText
    second_label: str
    second: FormulaText
    unit: str | None = None
    """If none, the figures are amounts."""
    tolerance: float = 1.0
    relative_tolerance: float = 0.0
    at_most: bool = False
    kind: CheckKind = CheckKind.DATA
    by_construction: bool = False
    needs: list[str] = []
    each_part: str = ""
    each_line: str = ""


class Regime(_Declared):
    schedules: dict[str, str]
    forms: list[FormLayout]
    checks: list[CheckLayout]


@cache
def regime(name: str) -> Regime:
    declared = tomllib.loads((FORMS / name / "regime.toml").read_text("utf-8"))
    files = sorted((FORMS / name).glob("schedule*.toml"))
    forms = [form for file in files for form in tomllib.loads(file.read_text("utf-8"))["forms"]]
    return Regime(**declared, forms=forms)
