"""An input's sheets, and what each is read as."""

from contextlib import suppress
from dataclasses import dataclass

from returns.errors import InputError
from returns.loaders.ifrs17.office import ALL_SHEETS
from returns.loaders.ifrs17.sheets import IFRS17_SHEETS
from returns.loaders.mutual import MUTUAL_SHEETS
from returns.loaders.office.policy_sheet import POLICIES
from returns.loaders.published.sheets import PUBLISHED_SHEETS
from returns.loaders.sheets.columns import spelling
from returns.loaders.sheets.headers import find_header
from returns.loaders.sheets.mapping import MAPPING
from returns.loaders.sheets.reader import Reader

KNOWN_SHEETS = {sheet.name: sheet for sheet in (*MUTUAL_SHEETS, *PUBLISHED_SHEETS, *IFRS17_SHEETS, *ALL_SHEETS)}
ENOUGH_HEADINGS = 3
"""With so many known headings, a row is a header and a sheet is a list of policies."""
_NOT_OF_AN_OFFICE = set(KNOWN_SHEETS) - {each.name for each in ALL_SHEETS}


@dataclass(frozen=True)
class InputSheet:
    yours: str
    means: str
    """Blank if it is not known."""
    suggested: str = ""
    mapping_row: int | None = None


def input_sheets(reader: Reader) -> list[InputSheet]:
    named = {name: reader.with_own_headings(sheet) for name, sheet in KNOWN_SHEETS.items()}
    entries = [each for each in reader.own_names.entries if not each.column] if reader.own_names else []
    sheets = []
    for yours in (each for each in reader.book.sheets if each.casefold() != "guide"):
        means = next((name for name, sheet in named.items() if sheet.is_called(yours)), "")
        own = (each for each in entries if means and each.key == spelling(yours) and named[means].is_called(each.means))
        sheets.append(InputSheet(yours, means, mapping_row=next((each.row for each in own), None)))
    if {each.means for each in sheets} & {POLICIES.name, *_NOT_OF_AN_OFFICE}:
        return sheets
    return _with_list_of_policies(reader, sheets)


def _with_list_of_policies(reader: Reader, sheets: list[InputSheet]) -> list[InputSheet]:
    """A bare list is read under any name. In an office, or among other sheets, it is only suggested."""
    likeness: dict[str, tuple[int, int]] = {}
    for each in (each for each in sheets if not each.means):
        with suppress(InputError):
            grid = reader.book.sheets[each.yours]()
            recognised = find_header(grid, reader.with_own_headings(POLICIES)).recognised
            likeness[each.yours] = recognised if recognised >= ENOUGH_HEADINGS else 0, grid.height * len(grid.columns)
    if not likeness:
        return sheets
    likeliest = max(likeness, key=likeness.__getitem__)
    alone = sum(not MAPPING.is_called(name) for name in reader.book.sheets) == 1
    found = InputSheet(likeliest, POLICIES.name) if alone else InputSheet(likeliest, "", POLICIES.name)
    return [found if each.yours == likeliest else each for each in sheets]
