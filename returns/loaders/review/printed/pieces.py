"""A sheet or a page as pieces of text, each with its place."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from returns.errors import Problem

UNREADABLE = "\ufffd"
OWN_ROW = "RFF"
"""A row of this program's own reports, which no supervisor's template has."""

_SAME_LINE = 0.4
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\xad", "-"))
_WIDE_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_CODE = re.compile(r"[(\[]?([RCrc])([0-2O][0-9O]{3})[)\]]?")
_FIGURE = re.compile(r"[-+(£$€ ]*(?:[A-Z]{3} ?)?[-(]?[.,]?[0-9][0-9.,'\u2019 ]*(?:[eE][-+][0-9]+)?[-%)£$€ ]*")
_NOTE_MARKS = re.compile(r"(?<=[0-9%)]) ?(?:\(\*+\)|[*†‡¹²³⁴-⁹⁽⁾]+)$")


class Kind(Enum):
    ROW = auto()
    COLUMN = auto()
    FIGURE = auto()
    DASH = auto()
    TEXT = auto()


@dataclass(frozen=True, eq=False)
class Piece:
    """A cell of a sheet, or a run of words on a page. `y` is its middle, and counts downwards."""

    kind: Kind
    text: str
    left: float
    right: float
    y: float
    size: float
    cell: str = ""
    stored: float | None = None
    """A workbook's own number."""
    shown_in: float = 1.0
    """The unit in which a workbook's format shows that number."""
    in_caption: bool = False
    """A code that stands among words, and so may only be quoted."""

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    def is_level_with(self, other: "Piece") -> bool:
        return abs(self.y - other.y) <= _SAME_LINE * max(self.size, other.size)

    def overlaps(self, other: "Piece") -> bool:
        return self.left < other.right and other.left < self.right


@dataclass(frozen=True)
class Rule:
    """A line that is drawn `at` one coordinate, from `start` to `end` of the other."""

    at: float
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Page:
    """A sheet has a name, and a page of a PDF a number."""

    file: str
    pieces: Sequence[Piece]
    sheet: str = ""
    number: int | None = None
    uprights: Sequence[Rule] = ()
    levels: Sequence[Rule] = ()
    name: str = ""
    """That of the sheet or, where a file is one sheet, of the file."""

    @property
    def is_sheet(self) -> bool:
        return self.number is None

    def problem(self, message: str, piece: Piece | None = None) -> Problem:
        if self.is_sheet:
            return Problem(message, self.file, self.sheet, piece.cell if piece else "")
        return Problem(message, f"{self.file}, page {self.number}")

    def is_ruled_across(self, one: Piece, other: Piece) -> bool:
        """Whether a line runs between two pieces that stand side by side."""
        low, high = sorted((one.centre, other.centre))
        return any(low < rule.at < high and rule.start < one.y < rule.end for rule in self.uprights)

    def is_ruled_down(self, one: Piece, other: Piece) -> bool:
        """Whether a line runs between the heights of two pieces, where the first stands."""
        low, high = sorted((one.y, other.y))
        return any(low < rule.at < high and rule.start < one.centre < rule.end for rule in self.levels)


def code_in(text: str) -> str | None:
    """R0010 from "R0 010", "RO010" or "(R0010)"."""
    if text == OWN_ROW:
        return text
    found = _CODE.fullmatch("".join(text.split()))
    return found[1].upper() + found[2].replace("O", "0") if found else None


def plain(text: str) -> str:
    """With one kind of dash, of space and of digit."""
    return " ".join(text.translate(_DASHES).translate(_WIDE_FORMS).split())


def classified(text: str) -> tuple[Kind, str]:
    text = plain(text)
    if code := code_in(text):
        return (Kind.ROW if code[0] == "R" else Kind.COLUMN), code
    if text.strip("£$€% ") in ("-", "--"):
        return Kind.DASH, "-"
    bare = _NOTE_MARKS.sub("", text)
    return (Kind.FIGURE, bare) if _FIGURE.fullmatch(bare) else (Kind.TEXT, text)


def edge_code(words: Sequence[str]) -> int | None:
    """Which of a caption's words is its code: the first or the last, if there is no other."""
    places = [at for at, word in enumerate(words) if code_in(word)]
    return places[0] if len(places) == 1 and places[0] in (0, len(words) - 1) else None


def lines(pieces: Iterable[Piece]) -> list[list[Piece]]:
    """From the top, and each from the left."""
    found: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda each: each.y):
        if found and piece.is_level_with(found[-1][0]):
            found[-1].append(piece)
        else:
            found.append([piece])
    return [sorted(line, key=lambda each: each.left) for line in found]


def of_kind(pieces: Iterable[Piece], *kinds: Kind) -> list[Piece]:
    return [piece for piece in pieces if piece.kind in kinds]
