"""Which heading gives each column, and what to say of the headings that give none."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from returns.errors import Problem
from returns.loaders.parsing import show
from returns.loaders.sheets.columns import Column, Date, Sheet, Span, Yearly, spelling
from returns.loaders.sheets.header_units import Unit, unit_of, without_units
from returns.loaders.sheets.headers import Heading
from returns.loaders.sheets.rows import Findings

_NEVER_VALUED = re.compile(
    r"smok|tobacco|\brat(ing|ed)|\bloading|extra ?(mort|prem|risk)|\bem\b|impair|underwr|substandard|occup|medical"
    r"|index|\b(rpi|cpi|lpi)\b|escal|increas|waiver|\bwop\b|\bfib\b|family inc|rider|critical|\bci\b|accident|\badb\b"
    r"|moratori|waiting|overlap|proportion|\bvp\b|protection|return of|\brop\b|commut|\bga[or]\b|option|variant|mort\b"
    r"|mortality|currency|\bccy\b|review|\bloan|\bmvr\b|death"
)
_HAS_A_COLUMN = re.compile(
    r"prem|benefit|\bsum\b|assured|\bcover|bonus|annuit|income|guarant|status|lapse|surrender|paid ?up|reins|reass"
    r"|matur|expir|cessation|\bterm\b|freq|\bmode\b|timing|joint|second|spouse|depend[ae]nt|revers|\bunits?\b|\bcount\b"
    r"|\bpols\b|duration|\bage\b|birth|\bsex\b|\brate\b|interest|expense|charge|\btax"
    r"|in ?force|\bactive|cancel|\bexit|terminat|claim"
)
"""A mapping that sets such a column aside has chosen another in its place, so that needs no warning."""
_LOOKALIKE = re.compile(r"paid ?to|\b(due|next|last|first|review|change)\b")
"""A date such as "paid to" is spelt much like one that is read, but means something else."""


@dataclass(frozen=True)
class Candidate:
    heading: Heading
    place: Problem
    is_empty: Callable[[], bool]


def name_columns(
    sheet: Sheet, candidates: Sequence[Candidate], findings: Findings
) -> tuple[dict[str, int], frozenset[str]]:
    """Each known column's position among the candidates, and the columns that seem to be misspelt."""
    positions = _positions(sheet, candidates, findings)
    taken = {*positions, *sheet.passed_over}
    absent = {typed: column for typed, column in sheet.spellings.items() if column.name not in taken}
    misspelt, unused = set(), []
    for each in (each for each in candidates if each.heading.text and not each.heading.column):
        text, set_aside = each.heading.text, bool(each.heading.own)
        # A misspelt optional column would otherwise be valued at its default.
        if not set_aside and (near := _nearest(text, absent)):
            misspelt.add(near.name)
            remedy = 'If not, rename it, or give it as "not used" in a mapping.'
            message = f"{show(text)} is not a known name. {_hint(text, near)} {remedy}"
            findings.problems.append(replace(each.place, message=message))
        elif _bears_on_value(text, set_aside) and not each.is_empty():
            message = f"{show(text)} may bear on the figures, but was not used. They make no allowance for it."
            findings.warnings.append(replace(each.place, message=message))
        elif not set_aside:
            unused.append(show(text))
    if unused:
        message = f"not known, and so not used: {', '.join(unused)}."
        findings.warnings.append(replace(candidates[0].place, cell="", message=message))
    return positions, frozenset(misspelt)


def _positions(sheet: Sheet, candidates: Sequence[Candidate], findings: Findings) -> dict[str, int]:
    """Of "Annual premium" and "Monthly premium", the one that needs no converting is read."""
    positions: dict[str, int] = {}
    for at, each in sorted(enumerate(candidates), key=lambda pair: pair[1].heading.unit.periods != 1):
        column = each.heading.column
        if not column or column.name in sheet.passed_over or positions.setdefault(column.name, at) == at:
            continue
        first = candidates[positions[column.name]]
        if first.heading.unit.periods == 1 != each.heading.unit.periods:
            message = f"{show(each.heading.text)} was not used: the {column.label} is taken from {first.place.cell}."
            if isinstance(column.kind, Span):
                message += " If these are months over and above those years, add the two in one column."
            findings.warnings.append(replace(each.place, message=message))
        else:
            message = f'{show(each.heading.text)} gives the "{column.name}" again, after {first.place.cell}.'
            findings.problems.append(replace(each.place, message=f"{message} Remove or rename one."))
    return dict(sorted(positions.items(), key=lambda pair: pair[1]))


def _nearest(text: str, absent: dict[str, Column]) -> Column | None:
    if _LOOKALIKE.search(_words(text)):
        absent = {name: column for name, column in absent.items() if not isinstance(column.kind, Date)}
    quantities = {name: column for name, column in absent.items() if column.kind.is_quantity}
    for typed, known in (
        (spelling(re.sub(r"\(.*\)", "", text)), absent),
        (without_units(text, of_time_too=True), quantities if unit_of(text) != Unit() else {}),
    ):
        near = get_close_matches(typed, known, n=1, cutoff=0.8) or [s for s in known if sorted(s) == sorted(typed)]
        if near:
            return known[near[0]]
    return None


def _hint(text: str, column: Column) -> str:
    """The bare name would lose any unit that the heading has, whether or not it was understood."""
    if isinstance(column.kind, Yearly):
        hint = f'Did you mean "{column.name}", the amount a year? For one a month, put "{column.name} (monthly)".'
    elif isinstance(column.kind, Span):
        hint = f'Did you mean "{column.name}", in years? For months, put "{column.name} (months)".'
    else:
        hint = f'Did you mean "{column.name}"?'
    has_unit = unit_of(text) != Unit() or "(" in text
    return f"{hint} Keep its unit in the header." if has_unit and column.kind.is_quantity else hint


def _words(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", text).casefold()


def _bears_on_value(text: str, set_aside: bool) -> bool:
    words = _words(text)
    return bool(_NEVER_VALUED.search(words) or (not set_aside and _HAS_A_COLUMN.search(words)))
