"""How a sheet is declared. One declaration drives the loader, the starter workbook and the reference page."""

import datetime as dt
import math
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import pandas as pd

from returns.errors import suggestion
from returns.loaders import parsing
from returns.loaders.parsing import DASHES, CellError, Convention, show


def spelling(text: object) -> str:
    """Text without the case, spacing and punctuation that do not change its meaning."""
    return re.sub(r"[\W_]+", "", str(text).casefold())


def code(text: object) -> str:
    """Two codes or names are one if they are the same but for case and spacing. 1.1 is not 11, nor SAVER+ SAVER."""
    return "".join(str(text).casefold().split())


def _word(text: str) -> str:
    """A word of the vocabulary may also have hyphens and full stops. Between figures they change the meaning."""
    return re.sub(r"(?<![0-9])[-\u2010-\u2013_.']|[-_.](?=[a-z])", "", code(text))


class Kind(ABC):
    """What a column holds."""

    dtype: ClassVar[str] = "object"

    @abstractmethod
    def parse(self, value: object, convention: Convention) -> object:
        """The value, or None for a blank. Raises CellError."""

    def describe(self) -> str:
        return type(self).__name__.lower()

    @property
    def figures(self) -> "Number | None":
        """What a figure in the column is read as, if a header's unit can apply to it."""
        return None

    @property
    def is_quantity(self) -> bool:
        """Whether a unit would change its meaning."""
        if isinstance(self, Choice):
            return any(option.isdigit() for option in self.options)
        return type(self) is not Text and not isinstance(self, Date)


class Text(Kind):
    def parse(self, value: object, convention: Convention) -> str:
        if isinstance(value, float):
            if abs(value) >= 1e15:
                raise CellError(f"is {show(value)}: too long a number for Excel to keep. Format the column as text.")
            return f"{value:.15g}"
        text = str(value)
        # Pasted text may differ unseen from typed text, and names must match from sheet to sheet.
        return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


@dataclass(frozen=True)
class Number(Kind):
    lowest: float = 0.0
    highest: float = 1e15
    whole: bool = False
    dtype: ClassVar[str] = "float64"

    def parse(self, value: object, convention: Convention) -> float | None:
        # Nearly every cell of a large workbook is a sound figure.
        if type(value) is float and convention.scale == 1 and self.lowest <= value <= self.highest and not self.whole:
            return value
        if value in DASHES and not isinstance(self, Money | Rate):
            return None
        if isinstance(value, str) and "%" in value and not isinstance(self, Rate):
            raise CellError(f"is {show(value)}, a percentage. Type the figure itself.")
        figure = parsing.number(value, convention.decimal) * convention.scale
        if convention.scale != 1:
            # 252 months must be 21 years exactly.
            figure = float(f"{figure:.15g}")
        if not self.lowest <= figure <= self.highest:
            raise CellError(self._out_of_range(value, figure))
        if self.whole and figure != math.floor(figure):
            converted = "" if convention.scale == 1 else f", which makes {figure:.6g}"
            raise CellError(f"is {show(value)}{converted}, but must be a whole number.")
        return figure

    def _out_of_range(self, value: object, figure: float) -> str:
        if figure < 0 <= self.lowest:
            return f"is {show(value)}, but cannot be negative. Correct the sign or the figure."
        return f"is {show(value)}, but must be from {self.lowest:,.16g} to {self.highest:,.16g}. Correct it."

    def describe(self) -> str:
        return "whole number" if self.whole else super().describe()

    @property
    def figures(self) -> "Number":
        return self


class Money(Number):
    def describe(self) -> str:
        return "amount"


class Yearly(Money):
    """An amount a year. A header may give it by the month, the quarter or the week."""

    def describe(self) -> str:
        return "amount a year"


class Payment(Money):
    """An amount each time that it is paid, whatever period its header names."""


class Span(Number):
    """An age or a length of time in years. A header may give it in months."""

    def describe(self) -> str:
        return "whole years" if self.whole else "years"


@dataclass(frozen=True)
class Rate(Number):
    """Typed as 4% or 0.04. `highest` is low enough to catch 4 typed for 4%."""

    highest: float = 1.0

    def parse(self, value: object, convention: Convention) -> float | None:
        marked = isinstance(value, str) and "%" in value
        return super().parse(value, Convention(convention.decimal) if marked else convention)

    def _out_of_range(self, value: object, figure: float) -> str:
        if "%" not in str(value) and self.lowest <= figure / 100 <= self.highest:
            return f"is {figure:g}, which means {figure * 100:g}%. Type {figure:g}% or {figure / 100:g}."
        return f"is {figure * 100:g}%, but must be from {self.lowest * 100:g}% to {self.highest * 100:g}%. Correct it."


@dataclass(frozen=True)
class Date(Kind):
    """A `past` date with a two-digit year is taken to be no later than the valuation year or, if it
    `may_be_later`, the year after: an extract is often taken some weeks on.

    For an `end`, a year such as 9999 is an administration system's way of saying that there is none.
    """

    past: bool = False
    may_be_later: bool = False
    end: bool = False
    dtype: ClassVar[str] = "datetime64[s]"

    def parse(self, value: object, convention: Convention) -> dt.date | None:
        if value in DASHES or (self.end and re.search(r"^(2999|9999)|\b(2999|9999)\b", str(value))):
            return None
        return parsing.date(value, convention)


@dataclass(frozen=True, eq=False)
class Choice(Kind):
    """`options` are shown to users. `synonyms` map other spellings to one of them."""

    options: Mapping[str, object]
    synonyms: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, options: Iterable[str], synonyms: Mapping[str, str] | None = None) -> "Choice":
        return cls({str(option): str(option) for option in options}, synonyms or {})

    @cached_property
    def _meanings(self) -> dict[str, object]:
        names = {name: name for name in self.options} | dict(self.synonyms)
        return {_word(typed): self.options[name] for typed, name in names.items()}

    def parse(self, value: object, convention: Convention) -> object:
        if value in DASHES:
            return None
        text = Text().parse(value, convention)
        if figure := re.fullmatch(r"(-?\d+)(?:[.,]0+)?|(-?\d*[.,]\d+)", text):
            if convention.scale != 1:
                remedy = "Give what each figure means in a mapping, as 1 for monthly."
                raise CellError(f"is {show(value)}, under a header with a unit of time. {remedy}")
            meaning = self._meanings.get(str(int(figure[1]))) if figure[1] else None
        else:
            meaning = self._meanings.get(_word(text))
        if meaning is None:
            raise CellError(f"is {show(value)}. {suggestion(text, self.options, f'Choose from: {self.describe()}.')}")
        return meaning

    def describe(self) -> str:
        return ", ".join(self.options)


YES_NO = Choice(
    {"yes": True, "no": False}, {"y": "yes", "true": "yes", "1": "yes", "n": "no", "false": "no", "0": "no"}
)


@dataclass(frozen=True)
class Column:
    """A `required` column must be there and filled. Elsewhere a blank means `default`, written as a user would."""

    name: str
    kind: Kind
    help: str
    required: bool = False
    default: object = None
    synonyms: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")


@dataclass(frozen=True)
class Sheet:
    """A table with one record a row or, for `settings`, a name in one column and its value in the next."""

    name: str
    help: str
    columns: tuple[Column, ...]
    synonyms: tuple[str, ...] = ()
    settings: bool = False
    own_headings: tuple[tuple[str, str | None], ...] = ()
    """From a mapping: the spelling of each of an office's headings, with its column, or None to set it aside."""
    own_scales: tuple[tuple[str, float], ...] = ()
    """From a mapping: the spelling of a heading, with what its figures are multiplied by."""
    lists_policies: bool = False
    excuses: "Callable[[pd.DataFrame, str], pd.Series[bool] | None] | None" = None
    """From the sheet's values and a column's name, the rows in which that column is not needed."""
    passed_over: frozenset[str] = frozenset()
    """Columns that only another command reads. Here they may hold anything, and are left blank."""
    is_common_name: bool = False
    """Whether an office may well have a sheet of its own with a name like this, which is then no misspelling."""
    companions: tuple[str, ...] = ()
    """The names of further sheets that only the same command reads, and that others pass over."""

    @cached_property
    def spellings(self) -> dict[str, Column]:
        synonyms = {spelling(name): column for column in self.columns for name in column.synonyms}
        return synonyms | {spelling(column.name): column for column in self.columns}

    def __getitem__(self, name: str) -> Column:
        return self.spellings[spelling(name)]

    def is_called(self, name: str) -> bool:
        return spelling(name) in map(spelling, (self.name, *self.synonyms))
