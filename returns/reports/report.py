"""What every command builds, and every writer reads."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import pandas as pd

from returns import currency
from returns.checks import Check, CheckKind
from returns.reports.styles import LOOKS, Style, Value, money_style, with_unit

if TYPE_CHECKING:
    from returns.reports.trace import Figure

_CHECK_TITLES = {
    CheckKind.DATA: ("Checks of your data", "of the data"),
    CheckKind.LIMIT: ("Regulatory limits", "of regulatory limits"),
    CheckKind.ARITHMETIC: ("Checks of the program's own arithmetic", "of the program's arithmetic"),
}


class Term(NamedTuple):
    """A cell by position, in this table or the one named. A sign of 0 stands for a figure that is absent."""

    sign: int
    row: int
    column: int
    table: str = ""


class Source(NamedTuple):
    """A record behind a figure. `origin` says where in the input it comes from, one place a line."""

    label: str
    value: float
    origin: str
    parts: tuple["Source", ...] = ()
    """What it is made of, as a class is of policies. Only `explain` shows them."""


@dataclass(frozen=True)
class Cell:
    """With `terms`, the value is their sum or their `formula`, and the workbook keeps it live."""

    value: Value = None
    terms: tuple[Term, ...] = ()
    style: Style | None = None
    formula: str = ""
    sources: tuple[Source, ...] = ()
    shaded: bool = False
    """On a template, one that is never filled."""


class RowKind(StrEnum):
    LINE = "line"
    HEADING = "heading"
    SUBTOTAL = "subtotal"
    TOTAL = "total"


@dataclass(frozen=True)
class Row:
    caption: str
    cells: Sequence[Cell] = ()
    line: str = ""
    kind: RowKind = RowKind.LINE
    full_caption: str = ""
    """With the headings above it, where the caption alone would not tell it from another line."""
    indent: int = 0


@dataclass(frozen=True)
class Column:
    caption: str
    style: Style = Style.TEXT
    number: str = ""

    @property
    def unit(self) -> str:
        return LOOKS[self.style].unit


@dataclass(frozen=True)
class Table:
    """`name` is short and unique in the report: it names the sheet. `caption` heads the rows' captions."""

    name: str
    title: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    form: str = ""
    notes: Sequence[str] = ()
    is_template: bool = False

    @property
    def heading(self) -> str:
        return f"{'Template' if self.is_template else 'Form'} {self.form}: {self.title}" if self.form else self.title

    @property
    def line_heading(self) -> str:
        return "Row" if self.is_template else "Line"

    @property
    def numbered(self) -> bool:
        return any(row.line for row in self.rows)


class ChartKind(StrEnum):
    STACKED = "stacked"
    BARS = "bars"
    LINES = "lines"
    WATERFALL = "waterfall"
    """One series: an opening figure, the steps from it, and the closing figure."""


@dataclass(frozen=True)
class Chart:
    """Values are in the unit that `y_label` names."""

    title: str
    kind: ChartKind
    x_label: str
    y_label: str
    x: Sequence[float] | Sequence[str]
    series: Mapping[str, Sequence[float]]
    ranges: Mapping[str, tuple[Sequence[float], Sequence[float]]] = field(default_factory=dict)
    """Shaded between a low and a high figure, behind the lines."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    heading: str = ""


Block: TypeAlias = Table | Chart | Paragraph


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Headline:
    label: str
    value: Value
    style: Style = Style.POUNDS
    note: str = ""
    last_year: Value = None

    @property
    def footnote(self) -> str:
        earlier = "" if self.last_year is None else f"Last year {with_unit(self.last_year, self.style)}"
        return ". ".join(filter(None, (self.note, earlier)))


@dataclass(frozen=True)
class Findings:
    """The first page: a few plain sentences, and one chart."""

    found: Sequence[str] = ()
    moved: Sequence[str] = ()
    """What has changed since last year, and why."""
    attention: Sequence[str] = ()
    """Bad news that no failed check gives, such as a fund that cannot pay its way."""
    chart: Chart | None = None


@dataclass(frozen=True)
class Report:
    """`tables` are the unrounded data, written as CSV. Those in `listings` also get a sheet of the workbook."""

    command: str
    title: str
    subject: str
    period: str
    headlines: Sequence[Headline]
    sections: Sequence[Section]
    tables: Mapping[str, pd.DataFrame]
    checks: Sequence[Check] = ()
    warnings: Sequence[str] = ()
    listings: Sequence[str] = ()
    assumptions: Mapping[str, object] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)
    kept_inputs: Mapping[str, bytes] = field(default_factory=dict)
    """Copied into the run's folder, for the audit trail."""
    input_file: str = ""
    """The input's name, if it is one file."""
    currency: str = field(default_factory=currency.symbol)
    findings: Findings = Findings()
    standing: str = ""
    """For the cover: which rules the report follows, and what it is not for."""
    carried_forward: Sequence[str] = ()
    """The tables that next year's input takes, which are written whatever the formats."""
    traced: Mapping[str, "Figure"] = field(default_factory=dict)
    """For `explain` and `diff`, figures that stand on none of the report's forms."""

    @property
    def forms(self) -> list[Table]:
        return [
            block for section in self.sections for block in section.blocks if isinstance(block, Table) and block.form
        ]

    @property
    def shown_headlines(self) -> list[Headline]:
        """With all the large amounts in one unit."""
        amounts = [each for each in self.headlines if each.style in (Style.POUNDS, Style.THOUSANDS)]
        style = money_style(each.value for each in amounts if isinstance(each.value, float | int))
        return [replace(each, style=style) if each in amounts else each for each in self.headlines]

    @property
    def policy_listings(self) -> list[str]:
        """Those that name each policy, and so are not for sharing."""
        return [name for name in self.listings if "policy_id" in self.tables[name]]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def other_warnings(self) -> list[str]:
        """Those that the first page has not already given."""
        return [warning for warning in self.warnings if warning not in self.findings.attention]

    @property
    def is_all_well(self) -> bool:
        return not (self.failures or self.findings.attention)

    @property
    def checks_by_kind(self) -> dict[str, list[Check]]:
        """Under their titles, with failures first."""
        ordered = sorted(self.checks, key=lambda check: (check.passed, not check.counts))
        kinds = dict.fromkeys([*(check.kind for check in self.failures), *CheckKind])
        groups = {_CHECK_TITLES[kind][0]: [check for check in ordered if check.kind is kind] for kind in kinds}
        return {title: checks for title, checks in groups.items() if checks}

    @property
    def verdict(self) -> str:
        """Counts only the checks that could have failed."""
        counted = [check for check in self.checks if check.counts]
        if failed := self.failures:
            advice = "Do not rely on these figures until that is explained."
            return f"{len(failed)} of {len(counted)} checks failed: {_by_kind(failed)}. {advice}"
        if not counted:
            return ""
        passed = {1: "The check passed", 2: "Both checks passed"}.get(len(counted), f"All {len(counted)} checks passed")
        return f"{passed}: {_by_kind(counted)}."


def _by_kind(checks: Sequence[Check]) -> str:
    counts = Counter(check.kind for check in checks)
    return ", ".join(f"{counts[kind]} {of}" for kind, (_, of) in _CHECK_TITLES.items() if counts[kind])
