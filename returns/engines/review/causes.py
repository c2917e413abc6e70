"""From the relations that fail to the figure that is to blame, and what kind of slip it is.

A figure is suspected if changing it alone mends a relation and breaks none. The suspect that mends most is named.
"""

import math
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from returns.engines.review.published import STANDARD_FORMULA, UK_SCR
from returns.engines.review.relations import Amount, Amounts, Comparison, Relation, compare
from returns.model.filings import Code, Filing

_SLIPS_OF_UNIT = (1e3, 1e-3, 1e6, 1e-6)
_SLIPS_OF_POINT = (10, 0.1, 100, 0.01)
_MOST_NAMED, _MOST_STEPS = 4, 30
_EXPECTED = (Code(STANDARD_FORMULA, "R0130", "C0100"), Code(UK_SCR, "R0422", "C0010"))
"""Every insurer has operational risk, so where it is blank it is the likeliest figure to have been left out."""
_TRANSPOSED = "two digits transposed"
_CHANCE = 10
"""Two digits swapped prove nothing unless they alter the figure by this many times the allowance."""


@dataclass(frozen=True)
class Finding:
    """One fault, with every comparison that it spoils. The first of those is the one to quote."""

    comparisons: Sequence[Comparison]
    cause: str
    suspect: Code | None = None
    """A blank row stands for a whole template, and a blank template for them all. None if the figures do not tell."""
    likely: float | None = None
    """What the other figures would make the suspect."""


@dataclass(frozen=True)
class _Theory:
    suspect: Code
    changes: Amounts
    slip: str
    mends: frozenset[int]
    leaves: int
    """Relations of the suspect's that still fail."""

    @property
    def strength(self) -> tuple[int, int, bool, bool]:
        return len(self.mends), -self.leaves, bool(self.slip), not self.suspect.template


def findings(comparisons: Sequence[Comparison], amounts: Amounts, filing: Filing) -> list[Finding]:
    inquiry, found = _Inquiry(comparisons, amounts, filing), []
    while theories := list(inquiry.theories()):
        strongest = max(each.strength for each in theories)
        best = [each for each in theories if each.strength == strongest]
        rivals = [each for each in best if each.mends == best[0].mends]
        finding = inquiry.concluded(rivals)
        # Among many digits, some pair may fit by chance.
        if finding.cause == _TRANSPOSED and sum(each.mends == best[0].mends for each in theories) > 1:
            finding = replace(finding, cause=f"{_TRANSPOSED}, unless another figure in the same formula is wrong")
        found.append(finding)
    return found + inquiry.unexplained()


class _Inquiry:
    def __init__(self, comparisons: Sequence[Comparison], amounts: Amounts, filing: Filing) -> None:
        self._comparisons, self._amounts, self._filing = comparisons, dict(amounts), filing
        self._failing = {at for at, each in enumerate(comparisons) if not each.agrees}
        self._set_aside: set[int] = set()
        self._within: dict[Code, set[int]] = defaultdict(set)
        for at, each in enumerate(comparisons):
            for cell in each.relation.cells:
                self._within[cell].add(at)

    def theories(self) -> Iterator[_Theory]:
        cells = dict.fromkeys(cell for at in sorted(self._failing) for cell in self._comparisons[at].relation.cells)
        for template in dict.fromkeys(["", *(cell.template for cell in cells)] if cells else []):
            yield from self._of_units(Code(template, "", ""))
        for cell in cells:
            tried = (self._tried(cell, {cell: amount}, slip) for amount, slip in self._corrections(cell))
            if viable := [each for each in tried if each]:
                yield max(viable, key=lambda each: each.strength)

    def _tried(self, suspect: Code, changes: Amounts, slip: str) -> _Theory | None:
        touched = {at for cell in changes for at in self._within.get(cell, ())} - self._set_aside
        amounts = ChainMap(dict(changes), self._amounts)
        fail = {at for at in touched & self._failing if not compare(self._comparisons[at].relation, amounts).agrees}
        mends = frozenset(touched & self._failing - fail)
        if mends and all(compare(self._comparisons[at].relation, amounts).agrees for at in touched - self._failing):
            return _Theory(suspect, changes, slip, mends, len(fail))
        return None

    def _of_units(self, scope: Code) -> Iterator[_Theory]:
        """Only something outside the scope can show its unit: another template, or the floor that the rules set."""
        failing = ((at, self._comparisons[at].relation) for at in self._failing)
        evidence = {at for at, each in failing if not each.operands or len(set(map(scope.covers, each.cells))) > 1}
        if not evidence:
            return
        own = {cell: each for cell, each in self._amounts.items() if scope.covers(cell) and not cell.is_ratio}
        for factor in _SLIPS_OF_UNIT:
            changes = {cell: _divided(each, factor) for cell, each in own.items()}
            if scope.template:
                slip = f"a slip of units: beside the other templates, all of this one is {_times(factor)}"
            else:
                slip = f"a slip of units: the absolute floor is {_times(factor)}, and so perhaps is every amount"
            if (theory := self._tried(scope, changes, slip)) and theory.mends & evidence:
                yield theory

    def _corrections(self, cell: Code) -> Iterator[tuple[Amount, str]]:
        value, rounding = self._amounts.get(cell, Amount())
        failing = [self._comparisons[at] for at in sorted(self._within[cell] & self._failing)]
        if value:
            for factor in (*_SLIPS_OF_UNIT, *_SLIPS_OF_POINT):
                if factor > 1 and abs(value) / factor < 2 * min(each.allowance for each in failing):
                    continue  # Any figure that ought to be nil would pass for this slip.
                kind = "a slip of units" if factor in _SLIPS_OF_UNIT else "a digit or the decimal mark out of place"
                yield _divided(Amount(value, rounding), factor), f"{kind}: it is {_times(factor)}"
            yield Amount(-value, rounding), "a wrong sign"
            for other in self._transposed(cell):
                if cell.is_ratio or abs(other - value) > _CHANCE * min(each.allowance for each in failing):
                    yield Amount(other, rounding), _TRANSPOSED
            if cell.is_ratio:
                yield Amount(value + rounding, rounding), "the ratio is cut short, and not rounded"
        solved = (_solved(each.relation, cell, self._amounts) for each in failing)
        for amount in sorted(filter(None, solved), key=lambda each: each.rounding):
            yield amount, "a figure left out" if not value and cell in _EXPECTED else ""

    def _transposed(self, cell: Code) -> Iterator[float]:
        if (figure := self._filing.figures.get(cell)) is None:
            return
        place = min(figure.last_digit, 0.01 if cell.is_ratio else 1.0)
        digits, scale = str(round(abs(figure.value) / place)), self._filing.amount(cell) / abs(figure.value) * place
        for at in range(len(digits) - 1):
            yield int(digits[:at] + digits[at + 1] + digits[at] + digits[at + 2 :]) * scale

    def concluded(self, rivals: Sequence[_Theory]) -> Finding:
        """Rivals explain the same failures equally well."""
        first = rivals[0]
        self._failing -= first.mends
        spoilt = [self._comparisons[at] for at in sorted(first.mends)]
        if len(rivals) > 1 and first.suspect.row:
            self._set_aside |= first.mends
            return Finding(spoilt, self._undecided(rivals, spoilt[0]))
        suspect, was_printed = first.suspect, self._filing.amount(first.suspect)
        self._amounts |= first.changes
        if not suspect.row:
            return Finding(spoilt, first.slip, suspect)
        spoilt.sort(key=lambda each: each.relation.cell != suspect)
        hint = spoilt[0].relation.hint if len(spoilt) == 1 else ""
        plain = "this figure alone disagrees with the others" if was_printed else "a figure left out"
        return Finding(spoilt, first.slip or hint or plain, suspect, first.changes[suspect].value)

    def _undecided(self, rivals: Sequence[_Theory], first: Comparison) -> str:
        printed = [each for each in rivals if self._filing.amount(each.suspect)]
        names = [_beside(each.suspect, first.relation.cell) for each in printed[:_MOST_NAMED]]
        more = " or another of its parts" if len(printed) > _MOST_NAMED else ""
        slips = " or ".join(dict.fromkeys(each.slip.partition(":")[0] for each in printed if each.slip))
        causes = [f"{slips or 'a wrong figure'} in {' or '.join(names)}{more}"] if printed else []
        if len(printed) < len(rivals):
            causes.append("a figure left out")
        return "; or ".join(filter(None, (", or ".join(causes), _hint(first))))

    def unexplained(self) -> list[Finding]:
        """Failures that share a hint, such as that of an internal model, are one finding."""
        groups: dict[object, list[Comparison]] = defaultdict(list)
        for at in sorted(self._failing):
            groups[_hint(self._comparisons[at]) or at].append(self._comparisons[at])
        several = "no one figure explains it, so more than one may be wrong"
        return [Finding(each, _hint(each[0]) or several) for each in groups.values()]


def _divided(amount: Amount, factor: float) -> Amount:
    """A figure that ends in the factor's noughts was rounded before it was multiplied, and so keeps its rounding."""
    value = amount.value / factor
    is_padded = (
        factor > 1 and amount.rounding and abs(math.remainder(value, 2 * amount.rounding)) < 1e-6 * amount.rounding
    )
    return Amount(value, amount.rounding if is_padded else amount.rounding / factor)


def _hint(comparison: Comparison) -> str:
    """What would make a figure more than its parts does not explain one that is less."""
    hint = comparison.relation.hint
    return "" if "more than its parts" in hint and comparison.difference < 0 else hint


def _beside(cell: Code, other: Code) -> str:
    if cell.template != other.template:
        return str(cell)
    return cell.row if cell.column == other.column else f"{cell.row} {cell.column}"


def _times(factor: float) -> str:
    return f"{factor:,.0f} times too large" if factor > 1 else f"{1 / factor:,.0f} times too small"


def _solved(relation: Relation, cell: Code, amounts: dict[Code, Amount]) -> Amount | None:
    """The value of one cell at which the relation holds, by secants, and how closely the rounding fixes it."""

    def at(value: float) -> Comparison:
        return compare(relation, ChainMap({cell: Amount(value)}, amounts))

    last = amounts.get(cell, Amount()).value
    value, before = last + max(abs(last) / 100, 1.0), at(last)
    for _ in range(_MOST_STEPS):
        now = at(value)
        if value == last or not (slope := (now.difference - before.difference) / (value - last)):
            return None
        if abs(now.difference) <= now.allowance / 100:
            return Amount(value, now.allowance / abs(slope))
        last, before, value = value, now, value - now.difference / slope
        if not math.isfinite(value) or abs(value) > 1e20:
            return None
    return None
