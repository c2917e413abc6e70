"""From the figures of every source to one filing for each insurer and date."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from returns.errors import Problem
from returns.loaders.sheets.columns import code as plain
from returns.loaders.sheets.rows import Findings
from returns.loaders.solvency.regimes import regimes
from returns.model.filings import Code, Figure, Filing

_DIVIDED = {"R0620": ("R0540", "R0580"), "R0640": ("R0550", "R0600")}
_LEAST_PER_CENT = 30


@dataclass(frozen=True)
class Entry:
    """A figure as one source gives it or, with `why_unread`, cells that the source has but that are not known."""

    insurer: str | None
    date: dt.date | None
    unit: float | None
    code: Code
    value: float | None
    origin: str
    place: Problem
    page: int | None = None
    decimals: int | None = None
    currency: str | None = None
    regime: str | None = None
    why_unread: str = ""

    @property
    def figure(self) -> Figure:
        return Figure(self.value or 0.0, self.unit or 1.0, self.origin, self.page, self.decimals)


def gathered(entries: Sequence[Entry], findings: Findings) -> tuple[list[Filing], list[Entry]]:
    """The filings, and the entries that were unread or in conflict. Insurers keep the order in which they came."""
    names: dict[str, str] = {}
    groups: dict[tuple[str, dt.date], list[Entry]] = defaultdict(list)
    unread = []
    for entry in entries:
        if entry.insurer and entry.date:
            name = names.setdefault(plain(entry.insurer), entry.insurer)
            groups[name, entry.date].append(replace(entry, insurer=name))
        elif entry.why_unread:
            unread.append(entry)
    filings, order = [], list(names.values())
    for insurer, date in sorted(groups, key=lambda key: (order.index(key[0]), key[1])):
        own = groups[insurer, date]
        figures, lost = _settled(_with_plain_ratios(own, findings))
        unread += lost
        if not figures:
            continue
        stated = _only(own, "regime", findings)
        regime = _regime(own, date, stated, findings)
        codes = frozenset(each.code for each in lost if each.code.template)
        currency = _only(own, "currency", findings)
        filings.append(Filing(insurer, date, regime, figures, currency, codes, regime_is_stated=bool(stated)))
    return filings, unread


def _settled(entries: Iterable[Entry]) -> tuple[dict[Code, Figure], list[Entry]]:
    """A figure that is given twice stands if the two agree. If not, neither is chosen."""
    given: dict[Code, list[Entry]] = defaultdict(list)
    unread: list[Entry] = []
    for entry in entries:
        (unread if entry.why_unread else given[entry.code]).append(entry)
    figures = {}
    for code, alike in given.items():
        finest = min(alike, key=lambda each: (not each.value, _in_full(each)[1]))
        amount, place = _in_full(finest)
        if other := next((e for e in alike if abs(_in_full(e)[0] - amount) > 0.501 * max(place, _in_full(e)[1])), None):
            why = f"it is {finest.value:,.15g} at {finest.origin}, but {other.value:,.15g} at {other.origin}."
            units = " Their units differ." if finest.unit != other.unit else ""
            unread += [replace(each, why_unread=f"{why}{units} Remove or correct one.") for each in alike]
        else:
            figures[code] = finest.figure
    return figures, [each for each in unread if each.code not in figures]


def _in_full(entry: Entry) -> tuple[float, float]:
    """The amount, and the last place to which it is given."""
    figure = entry.figure
    if entry.code.is_ratio:
        return figure.value, max(min(figure.last_digit, 0.01), 1e-9)
    return figure.value * figure.unit, max(min(figure.last_digit, 1.0) * figure.unit, 0.01)


def _with_plain_ratios(entries: list[Entry], findings: Findings) -> list[Entry]:
    """213 with no sign is 213%, unless the figures divided show that it is 21,300%."""
    amounts = {each.code: _in_full(each)[0] for each in entries}

    def made_plain(entry: Entry) -> Entry:
        if not (entry.code.is_ratio and entry.value):
            return entry
        funds, needed = (amounts.get(entry.code._replace(row=row)) for row in _DIVIDED[entry.code.row])
        if funds and needed and math.isclose(entry.value, funds / needed, rel_tol=0.1):
            return entry
        is_near = bool(funds and needed and math.isclose(entry.value, 100 * funds / needed, rel_tol=0.1))
        if not is_near and abs(entry.value) < _LEAST_PER_CENT:
            return entry
        message = f"the ratio {entry.value:.10g} has no % sign, and was taken as {entry.value:.10g}%."
        findings.warnings.append(replace(entry.place, message=message))
        places = max(entry.decimals or 0, -round(math.log10(entry.figure.last_digit)))
        return replace(entry, value=float(f"{entry.value / 100:.15g}"), decimals=places + 2)

    return [made_plain(each) for each in entries]


def _only(entries: Sequence[Entry], what: str, findings: Findings) -> str:
    """The currency or the regime, of which a filing has one."""
    stated = {str(getattr(each, what)): each for each in entries if getattr(each, what)}
    if len(stated) > 1:
        last = list(stated.values())[-1]
        message = f"{last.insurer} at {last.date} has more than one {what}: {', '.join(stated)}. Keep one."
        findings.problems.append(replace(last.place, message=message))
    return next(iter(stated), "")


def _regime(entries: Sequence[Entry], date: dt.date, stated: str, findings: Findings) -> str:
    """A UK insurer may still print the EU's codes, but no other prints the UK's."""
    uk = next((each for each in entries if each.code.template.startswith("IR.")), None)
    if uk and any(each.code.template.startswith("S.") for each in entries):
        message = f"{uk.insurer} at {date} has both the UK's templates and the EU's. Keep one set, or rename one."
        findings.problems.append(replace(uk.place, message=message))
    elif uk and stated not in ("", "uk"):
        message = f"{uk.code.template} is a UK template, but the regime is given as {stated}. Correct or remove that."
        findings.problems.append(replace(uk.place, message=message))
    return stated or ("uk" if uk else "eu" if regimes()["eu"].applies_on(date) else "eu-2027")
