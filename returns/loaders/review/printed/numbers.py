"""Printed figures as numbers. The decimal mark is decided from the whole document."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from returns.loaders import parsing
from returns.loaders.parsing import CellError

_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SPACED = re.compile(r"[0-9] [0-9]")
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class Reading:
    value: float
    decimals: int | None


@dataclass(frozen=True)
class Notation:
    decimal: str | None
    groups_by_space: bool = True
    """If not, "12 345" is two figures that have run together."""

    def amount(self, text: str) -> Reading:
        if _SPACED.search(text) and not self.groups_by_space:
            raise CellError(f"is {parsing.show(text)}, which may be two figures. Type it in the table.")
        return _reading(text, self.decimal)

    def ratio(self, text: str) -> Reading:
        """A ratio is often written with the other mark, and is never in the thousands unless it is a percentage."""
        marks = [mark for mark in text if mark in ".,"]
        if len(marks) == 1 and "%" not in text:
            return _reading(text, marks[0])
        return _reading(text, parsing.decimal_evidence(text) or self.decimal)


def evidence_in(amounts: Iterable[str]) -> set[str]:
    """The decimal marks that these figures prove."""
    return {mark for text in amounts if (mark := parsing.decimal_evidence(text))}


def notation_of(amounts: list[str], ratios: list[str], otherwise: str | None) -> Notation:
    """`otherwise` is the user's choice, which settles only what the figures leave in doubt."""
    bodies = [text.strip("-+()£$€ ") for text in amounts]
    marks = {found[1] for body in bodies if (found := _EITHER_WAY.fullmatch(body))}
    if proved := evidence_in(amounts):
        decimal = proved.pop() if len(proved) == 1 else None
    else:
        decimal = otherwise or (_if_grouping(marks.pop(), bodies, ratios) if len(marks) == 1 else None)
    spaced = sum(bool(_SPACED.search(body)) for body in bodies)
    marked = sum(_OTHER[decimal] in body for body in bodies) if decimal else 0
    return Notation(decimal, spaced >= marked)


def _if_grouping(mark: str, bodies: list[str], ratios: list[str]) -> str | None:
    """Beside a plain 567, or a ratio of 2,13, the figure 1.234 cannot have been printed to three places."""
    whole = [body for body in bodies if body.isdigit() and int(body)]
    if any(len(body) > 3 or _SPACED.search(body) for body in whole) or any(map(_SPACED.search, bodies)):
        return None
    return _OTHER[mark] if whole or evidence_in(ratios) == {_OTHER[mark]} else None


def _reading(text: str, decimal: str | None) -> Reading:
    value = parsing.number(text, decimal)
    mark = decimal or parsing.decimal_evidence(text) or "."
    places = re.search(rf"[{mark}]([0-9]*)", text)
    decimals = (len(places[1]) if places else 0) + (2 if "%" in text else 0)
    if power := re.search(r"[eE]([-+][0-9]+)", text):
        decimals -= int(power[1])
    return Reading(value or 0.0, decimals)
