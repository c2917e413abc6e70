"""An office's own names and codes, and what they stand for."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from returns.errors import suggestion
from returns.loaders import parsing
from returns.loaders.files.grid import BadCell, Cells
from returns.loaders.parsing import CellError, Convention, Stated
from returns.loaders.sheets.columns import Column, Number, Sheet, Text, code, spelling
from returns.loaders.sheets.rows import RawRows, Rows

NOT_USED, BLANK = "not used", "blank"


class Multiplier(Number):
    """A figure, or a fraction such as 1/12."""

    def parse(self, value: object, convention: Convention) -> float | None:
        if isinstance(value, str) and (fraction := re.fullmatch(r"(\d+) ?/ ?([1-9][\d.]*)", value)):
            return float(fraction[1]) / parsing.number(fraction[2])
        return super().parse(value, convention)

    def describe(self) -> str:
        return "number or fraction"


MAPPING = Sheet(
    "mapping",
    "Your own names and codes, one a row, so that an extract can be read as it comes.",
    (
        Column("sheet", Text(), "The sheet to which the row applies. If blank, every sheet that has the column; or, "
               "for a value given to every row, every list of policies."),
        Column("column", Text(), "For a code or a value, the column that holds it, as in class. For a name, blank."),
        Column("yours", Text(), "The name of a column or a sheet, or a code, as your file has it. "
               "If blank, every row that has nothing in that column."),
        Column("means", Text(), f'The column, sheet or value that it stands for. "{NOT_USED}" sets a column aside, '
               f'and "{BLANK}" a code.', True),
        Column("scale", Multiplier(-1e9, 1e9), "What the column's figures are multiplied by, in place of any unit in "
               "its header or title."),
    ),
    ("mappings",),
)  # fmt: skip


def as_figure(text: str) -> str:
    """Excel turns the code 01 into 1, on either sheet."""
    return whole[1] if (whole := re.fullmatch(r"0*([0-9]+)(?:[.,]0*)?", text)) else text


@dataclass(frozen=True)
class Entry:
    row: int
    sheet: str | None
    column: str | None
    yours: str | None
    means: str
    scale: float | None

    @property
    def key(self) -> str:
        return code(self.yours or "") if self.column else spelling(self.yours or "")

    @property
    def sets_aside(self) -> bool:
        return not self.column and spelling(self.means) == spelling(NOT_USED)

    def target(self, sheet: Sheet) -> Column | None:
        return sheet.spellings.get(spelling(self.column or self.means))

    def applies_to(self, sheet: Sheet) -> bool:
        # A duration or a count means something else on other sheets, so a value is not given to them unasked.
        of_sheet = sheet.is_called(self.sheet) if self.sheet else bool(self.yours) or sheet.lists_policies
        return of_sheet and (self.sets_aside or bool(self.target(sheet)))


class OwnNames:
    """Applies the mapping to each sheet as it is read, and then accounts for the rows that matched nothing."""

    def __init__(self, rows: Rows, sheet_names: Iterable[str]) -> None:
        self._rows, self._sheet_names = rows, set(map(spelling, sheet_names))
        nameless = ~rows.filled["yours"] & ~rows.filled["column"]
        remedy = "Give your name for the column or, to give every row one value, name the column under column."
        rows.reject(nameless, "yours", f"this is blank. {remedy}")
        message = "a scale goes with a column's name, not with a code or a value. Remove it."
        rows.reject(rows.filled["scale"] & rows.filled["column"], "scale", message)
        rows.reject(rows["scale"] == 0, "scale", "the scale is 0. Leave it blank if there is none.")
        records = rows.only(~nameless).records()
        self.entries = [Entry(row, **record) for row, record in records if rows.is_whole(record)]
        self._matched: set[Entry] = set()
        self._read: set[str] = set()

    def as_named(self, sheet: Sheet) -> Sheet:
        """With the office's own names for it and for its columns."""
        titles = [
            entry
            for entry in self.entries
            if not entry.column and entry.key in self._sheet_names and sheet.is_called(entry.means)
        ]
        self._matched.update(titles)
        entries = self._for(sheet, None).items()
        headings = tuple((key, target.name if (target := entry.target(sheet)) else None) for key, entry in entries)
        if not titles and not headings:
            return sheet
        scales = tuple((key, entry.scale) for key, entry in entries if entry.scale)
        synonyms = (*sheet.synonyms, *(entry.key for entry in titles))
        return replace(sheet, synonyms=synonyms, own_headings=headings, own_scales=scales)

    def with_values(self, raw: RawRows, sheet: Sheet) -> RawRows:
        """With codes put into words, and blanks filled in."""
        self._read.add(sheet.name)
        for key, entry in self._for(sheet, None).items():
            if key in raw.own_headings:
                self._matched.add(entry)
                if entry.scale and not ((target := entry.target(sheet)) and target.kind.figures):
                    self._rows.problem(entry.row, "scale", "only a column of figures can be scaled. Remove this.")
        cells = dict(raw.cells)
        for column in sheet.columns:
            codes = self._for(sheet, column)
            if column.name not in cells and "" in codes:
                cells[column.name] = Cells([None], np.zeros(len(raw.numbers), np.int8))
            if codes and column.name in cells:
                cells[column.name] = self._decoded(cells[column.name], codes, column)
        return replace(raw, cells=cells)

    def finish(self, known: Collection[Sheet], present: Iterable[Sheet]) -> None:
        rows, unread = self._rows, [each for each in present if each.name not in self._read and each is not MAPPING]
        for entry in self.entries:
            if entry in self._matched or not self._names_known_things(entry, known):
                continue
            may_match_unread = any(map(entry.applies_to, unread))
            if entry.sheet and may_match_unread:
                continue
            if not entry.yours:
                remedy = f'To overrule a column of your own, give it as "{NOT_USED}".'
                message = f"no row that was read lacks its {entry.column}, so this row was not used. {remedy}"
                rows.warn(rows.frame.index == entry.row, "means", message)
            elif entry.column or may_match_unread:
                # A code may rightly outlive its last policy.
                message = f'"{entry.yours}" was not found in the sheets that were read, so this row was not used.'
                rows.warn(rows.frame.index == entry.row, "yours", message)
            else:
                rows.problem(entry.row, "yours", f'no column is headed "{entry.yours}". Correct or remove this row.')

    def _for(self, sheet: Sheet, column: Column | None) -> dict[str, Entry]:
        """The sheet's column names or, given a column, its codes. The code for a blank is empty."""
        found: dict[str, Entry] = {}
        for entry in self.entries:
            if not entry.applies_to(sheet) or (entry.target(sheet) if entry.column else None) is not column:
                continue
            if (first := found.setdefault(entry.key, entry)) is not entry:
                self._matched.add(entry)
                what = f'"{entry.yours}"' if entry.yours else f"a value for every {entry.column}"
                self._rows.problem(entry.row, "yours", f"{what} is also in row {first.row}. Remove one.")
        return found

    def _decoded(self, cells: Cells, codes: dict[str, Entry], column: Column) -> Cells:
        meanings = {entry: self._meaning(entry, column) for entry in codes.values()}
        keys = [None if isinstance(value, BadCell) else code("" if value is None else value) for value in cells.values]
        # Where the sheet has both 01 and 1 as text, they are two codes.
        exact = {key for key, value in zip(keys, cells.values, strict=True) if isinstance(value, str)}
        for_texts = {as_figure(key): entry for key, entry in codes.items() if key not in exact}
        for_numbers = {as_figure(key): entry for key, entry in codes.items()}
        values = []
        for key, value in zip(keys, cells.values, strict=True):
            among = for_texts if isinstance(value, str) else for_numbers
            entry = None if key is None else codes.get(key) or among.get(as_figure(key))
            if entry:
                self._matched.add(entry)
            values.append(meanings[entry] if entry else value)
        return Cells(values, cells.codes)

    def _meaning(self, entry: Entry, column: Column) -> object:
        if spelling(entry.means) == BLANK:
            return None
        try:
            return Stated(column.kind.parse(entry.means, Convention(parsing.decimal_evidence(entry.means) or ".")))
        except CellError as fault:
            self._rows.problem(entry.row, "means", f"the {column.label} {fault}")
            return BadCell(f'"{entry.yours or ""}"', f"Correct row {entry.row} of the mapping.")

    def _names_known_things(self, entry: Entry, known: Collection[Sheet]) -> bool:
        sheets = [sheet for sheet in known if not entry.sheet or sheet.is_called(entry.sheet)]
        targets = [target for sheet in sheets if (target := entry.target(sheet))]
        if not sheets:
            advice = suggestion(entry.sheet or "", (sheet.name for sheet in known), "Correct it or leave it blank.")
            self._rows.problem(entry.row, "sheet", f'"{entry.sheet}" is not a known sheet. {advice}')
        elif not targets and not entry.column and any(sheet.is_called(entry.means) for sheet in known):
            self._rows.problem(entry.row, "yours", f'there is no sheet or file "{entry.yours}". Correct this row.')
        elif not targets and not entry.sets_aside:
            name, names = entry.column or entry.means, (column.name for sheet in sheets for column in sheet.columns)
            advice = suggestion(name, names, "Correct it. For a code, name its column under column.")
            self._rows.problem(entry.row, "column" if entry.column else "means", f'no column "{name}". {advice}')
        elif not entry.yours and not any(map(entry.applies_to, known)):
            self._rows.problem(entry.row, "sheet", f'policies have no "{entry.column}". Name the sheet that has.')
        else:
            return True
        return False
