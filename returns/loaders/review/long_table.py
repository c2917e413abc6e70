"""The long table: one published figure a row."""

import re
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from returns.errors import Problem
from returns.loaders import parsing
from returns.loaders.files.grid import Grid
from returns.loaders.parsing import CellError, Convention, show
from returns.loaders.review.entries import Entry
from returns.loaders.sheets.columns import Choice, Column, Date, Kind, Money, Number, Sheet, Text, spelling
from returns.loaders.sheets.currencies import Currency
from returns.loaders.sheets.header_units import is_unit, scale_of
from returns.loaders.sheets.headers import find_header
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.regimes import regimes
from returns.model.filings import SCR, Code, full_name, is_about

UNREAD = "unread"
_BY_WAY_OF = " (by way of "


class Unit(Kind):
    """Not a Number, so that a header such as "unit (EUR)" does not scale it."""

    def parse(self, value: object, convention: Convention) -> float | None:
        text = str(value).strip().casefold()
        if text in ("units", "unit") or (isinstance(value, str) and is_unit(text) and scale_of(text) >= 1):
            return scale_of(text)
        # No unit has decimals, so either mark is one of thousands.
        unit = float(re.sub(r"\D", "", text)) if re.fullmatch(r"1([., ]000)+", text) else None
        unit = unit or Number(1, 1e9).parse(value, Convention(convention.decimal))
        if unit and not re.fullmatch("10*", f"{unit:.12g}"):
            raise CellError(f"is {show(value)}. Give 1, 1000 or 1000000: no currency is converted.")
        return unit

    def describe(self) -> str:
        return "1, 1000, 1000000, or a word such as thousands"


@dataclass(frozen=True)
class Printed(Money):
    """An amount or a ratio. A header's unit is left for the loader to apply, since ratios take no notice of it."""

    lowest: float = -1e18
    highest: float = 1e18

    def parse(self, value: object, convention: Convention) -> float | None:
        if isinstance(value, str) and "%" in value:
            return parsing.number(value, convention.decimal)
        return super().parse(value, Convention(convention.decimal))

    def describe(self) -> str:
        return "amount or ratio"


class TemplateName(Text):
    def parse(self, value: object, convention: Convention) -> str:
        if (name := full_name(str(value))) is None:
            raise CellError(f"is {show(value)}. Give its code, as in S.02.01.02.")
        return name

    def describe(self) -> str:
        return "code"


@dataclass(frozen=True)
class LineCode(Text):
    letter: str

    def parse(self, value: object, convention: Convention) -> str:
        typed = super().parse(value, convention).upper().replace(" ", "")
        if not (digits := re.fullmatch(rf"{self.letter}?(\d{{1,4}})", typed)):
            raise CellError(f"is {show(value)}. Give its code, as in {self.letter}0010.")
        return f"{self.letter}{int(digits[1]):04d}"

    def describe(self) -> str:
        return "code"


def _holds_words(frame: pd.DataFrame, column: str) -> "pd.Series[bool] | None":
    """The SCR's template names simplifications and scenarios, which are not figures."""
    if column != "value":
        return None
    of_scr = frame["template"].fillna("").map(lambda name: is_about(name, SCR)).astype(bool)
    return of_scr & (frame["column"].isin(["C0080", "C0090", "C0109", "C0120"]) | frame["row"].isin(["R0490", "R0495"]))


WHOSE = (
    Column("insurer", Text(), "Its name. If blank, that of --insurer.", synonyms=("company", "undertaking")),
    Column("date", Date(), "That of the balance sheet. If blank, that of --date.", synonyms=("reporting date",)),
    Column("unit", Unit(), "What the value is multiplied by to give the amount. If blank, that of --unit.",
           synonyms=("unit_eur", "units")),
    Column("regime", Choice.of(regimes(), {"Solvency II": "eu", "Solvency UK": "uk"}),
           "If blank, that of --regime, or else it follows from the codes and the date."),
)  # fmt: skip
TEMPLATES = Sheet(
    "templates",
    "Insurers' published templates, one figure a row. A figure that is not given is nil.",
    (
        *WHOSE[:3],
        Column("template", TemplateName(), "As in S.25.01.21 or S.25.01."),
        Column("row", LineCode("R"), "As in R0030.", synonyms=("row code",)),
        Column("column", LineCode("C"), "As in C0110.", synonyms=("column code", "col")),
        Column("value", Printed(), "As printed. A ratio is 213% or 2.13, and takes no notice of the unit.",
               synonyms=("amount",)),
        Column("page", Number(1, 100_000, whole=True), "Where it is printed, for `explain`.", synonyms=("pdf_page",)),
        Column("origin", Text(), "Where it was first read, for `explain`."),
        Column("currency", Currency(), "If blank, that of --currency. Nothing is converted."),
        WHOSE[3],
        Column("status", Text(), f'"{UNREAD}", with no value, makes the cell unknown where it would be nil. Anything '
               "else is a remark."),
    ),
    ("published-templates",),
    excuses=_holds_words,
)  # fmt: skip
_ESSENTIAL = ("template", "row", "column", "value")


def is_long_table(reader: Reader, grid: Grid) -> bool:
    headings = find_header(grid, reader.with_own_headings(TEMPLATES)).headings
    return {each.column.name for each in headings if each.column}.issuperset(_ESSENTIAL)


def read_long_table(reader: Reader, grid: Grid, file: str) -> list[Entry]:
    """`file` is the name under which the run keeps it."""
    raw = reader.raw_rows(grid, TEMPLATES)
    rows = reader.parse(raw, TEMPLATES)
    is_unread = (rows["status"].str.casefold() == UNREAD).to_numpy() & ~rows.filled["value"]
    for name in _ESSENTIAL[:3]:
        rows.require(rows.filled["value"], name, TEMPLATES[name].help)
    if "value" not in rows.present:
        rows.problem(None, "value", 'there is no "value". Add it.')
    headed = raw.scales.get("value", 1.0) * raw.factors.get("value", 1.0)
    if headed != 1:
        message = "the header of the values gives another unit. Remove one of the two."
        rows.reject(rows["unit"].notna() & (rows["unit"] != headed), "unit", message)
    in_euros = spelling(raw.headings.get("unit", "")) == "uniteur"
    entries = []
    for at, (row, record) in enumerate(rows.records()):
        code = Code(*(record[name] or "" for name in _ESSENTIAL[:3]))
        is_faulty = any(rows.filled[each.name][at] and record[each.name] is None for each in WHOSE)
        if is_faulty or not (is_unread[at] or (all(code) and record["value"] is not None)):
            continue
        typed = "" if is_unread[at] else raw.cells["value"][at]
        if "%" in str(typed) and record["value"] and not code.is_ratio:
            rows.problem(row, "value", f"the value is {show(typed)}, but {code} is an amount. Type the figure itself.")
        place = replace(rows.locate(row, "value"), file=file)
        entries.append(
            Entry(
                insurer=record["insurer"],
                date=record["date"] and record["date"].date(),
                unit=record["unit"] or (headed if headed != 1 else None),
                code=code,
                value=record["value"],
                origin=_origin(record, place),
                place=place,
                page=record["page"] and int(record["page"]),
                decimals=_decimals(typed, record["value"]),
                currency=record["currency"] or ("€" if in_euros else None),
                regime=record["regime"],
                why_unread="it is marked as unread." if is_unread[at] else "",
            )
        )
    return entries


def _origin(record: dict[str, Any], place: Problem) -> str:
    """A figure that is fed back may have been corrected, so both places are named."""
    if record["origin"]:
        return f"{record['origin'].partition(_BY_WAY_OF)[0]}{_BY_WAY_OF}{place.place})"
    return place.place


def _decimals(typed: object, value: float | None) -> int | None:
    """Known only for a text that shows them: a number in a cell has lost any noughts at its end."""
    if not isinstance(typed, str) or not value:
        return None
    digits = re.sub(r"\D", "", typed)
    return next((n for n in range(len(digits) + 3) if f"{abs(value):.{n}f}".replace(".", "").lstrip("0")
                 == digits.lstrip("0")), None)  # fmt: skip
