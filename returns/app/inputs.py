"""The inputs that have been dropped in: each is a copy of some files, and how they are to be read."""

import datetime as dt
import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from returns.app.folder import Folder, RefusedError, is_plain, not_found, save, saved

FILES = "Your files"
"""Messages and reports name a folder of CSV files by this."""
TOGETHER = "/"
"""As a source: the folder, whose CSV files are each a sheet, or whose files each have templates to review."""
MAPPING = "mapping.csv"
SHEET_FILES = (".csv", ".tsv", ".parquet")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
KINDS = (*WORKBOOKS, *SHEET_FILES, ".txt", ".xml", ".xtbml", ".pdf")
_COPY_NUMBER = re.compile(r" ?\(\d+\)$")
_RELEASE = version("life-returns")


@dataclass(frozen=True)
class Input:
    path: Path
    changed: str
    source: str
    """The name of the file that is read, or TOGETHER; blank until it has been guessed."""
    settings: dict[str, str]

    @property
    def id(self) -> str:
        return self.path.name

    @property
    def folder(self) -> Path:
        return self.path / FILES

    @property
    def files(self) -> list[Path]:
        return sorted((each for each in self.folder.glob("*") if is_plain(each) and each.is_file()), key=_lowered)

    @property
    def mapping(self) -> Path | None:
        return next((each for each in self.files if _is_mapping(each)), None)

    @property
    def sources(self) -> list[str]:
        """What might be read as the input. Any other file is one that it names."""
        files = [each for each in self.files if not _is_mapping(each)]
        names = [each.name for each in files]
        return [TOGETHER, *names] if len(names) > 1 else names

    @property
    def name(self) -> str:
        if self.source not in (TOGETHER, ""):
            return self.source
        names = [each.name for each in self.files]
        first = next((each for each in names if each.lower().startswith("policies")), names[0] if names else "No files")
        return first if len(names) < 2 else f"{first} and {len(names) - 1} more"

    def path_of(self, source: str) -> Path:
        return self.folder if source == TOGETHER else self.folder / source

    def file(self, name: str) -> Path:
        for each in self.files:
            if each.name == name:
                return each
        raise not_found()

    @property
    def file_states(self) -> list[list[object]]:
        return [[each.name, each.stat().st_size, each.stat().st_mtime_ns] for each in self.files]

    @property
    def state(self) -> list[object]:
        """Changes if anything does that bears on a check, even from outside the page."""
        return [_RELEASE, self.source, self.settings, self.file_states]

    @property
    def checked(self) -> dict[str, Any]:
        """What the last check found, if it still holds."""
        found = saved(self.path / "checked.json")
        return found if found.get("state") == self.state else {}

    def keep_check(self, found: dict[str, Any]) -> None:
        save(self.path / "checked.json", found | {"state": self.state})

    def read_as(self, source: str, settings: dict[str, str] | None = None) -> "Input":
        now = dt.datetime.now().isoformat(timespec="seconds")
        about = {"changed": now, "source": source, "settings": self.settings if settings is None else settings}
        save(self.path / "input.json", about)
        return read_input(self.path)


def _lowered(path: Path) -> str:
    return path.name.casefold()


def _sheet_name(path: Path) -> str:
    """A browser numbers a file that it downloads twice."""
    return _COPY_NUMBER.sub("", path.stem).casefold()


def _is_mapping(path: Path) -> bool:
    return _sheet_name(path) == "mapping"


def read_input(path: Path) -> Input:
    try:
        return Input(path, **saved(path / "input.json"))
    except TypeError:
        raise not_found() from None


def all_inputs(folder: Folder) -> list[Input]:
    found = []
    for path in folder.inputs.glob("*"):
        with suppress(RefusedError):
            found.append(read_input(folder.entry(folder.inputs, path.name)))
    return sorted(found, key=lambda each: each.changed, reverse=True)


def new_input(folder: Folder, arrived: Sequence[Path]) -> Input:
    if all(map(_is_mapping, arrived)):
        raise RefusedError("A mapping goes with an extract. Drop the two in together.")
    made = Input(folder.new_scratch(), "", "", {})
    made.folder.mkdir()
    add_files(made, arrived)
    return read_input(made.path.rename(folder.inputs / f"{dt.date.today()}-{secrets.token_hex(3)}"))


def add_files(given: Input, arrived: Sequence[Path]) -> Input:
    """Each takes the place of any file of the same name."""
    if not is_plain(given.folder):
        raise not_found()
    for path in arrived:
        name = f"mapping{path.suffix.lower()}" if _is_mapping(path) else path.name
        for old in given.files:
            if _lowered(old) == _lowered(path):
                name = name if _is_mapping(path) else old.name
            elif _is_mapping(old) and _is_mapping(path):
                old.unlink()
        path.replace(given.folder / name)
    return given.read_as(given.source)


def add_further(given: Input, arrived: Sequence[Path]) -> Input:
    """More sheets beside a CSV file, or more templates to review, are read with it. So the source is guessed afresh."""
    are_sheets = all(each.suffix.lower() in SHEET_FILES for each in (Path(given.source), *arrived))
    is_review = any(each["job"] == "review" and each["allowed"] for each in given.checked.get("jobs", ()))
    added = add_files(given, arrived)
    return added.read_as("") if are_sheets or is_review else added


def correct_files(given: Input, arrived: Sequence[Path]) -> Input:
    """As `add_files`; but whatever its name, a corrected file is never left unread beside the one that it corrects."""
    own = {_lowered(each) for each in given.files}
    fresh = [each for each in arrived if _lowered(each) not in own and not _is_mapping(each)]
    if not fresh:
        return add_files(given, arrived)
    if given.source == TOGETHER:
        sheets = {(_sheet_name(each), each.suffix.lower()): each for each in given.files}
        for path in fresh:
            if (_sheet_name(path), path.suffix.lower()) not in sheets:
                remedy = "Give it that file's name, or add it as a further file."
                raise RefusedError(f"It is not clear which file {path.name} corrects. {remedy}")
        renamed = [path.rename(path.with_name(sheets[_sheet_name(path), path.suffix.lower()].name)) for path in fresh]
        return add_files(given, [*(each for each in arrived if each not in fresh), *renamed])
    if given.source.casefold() in map(_lowered, arrived):
        return add_files(given, arrived)
    if len(fresh) > 1:
        raise RefusedError(f"It is not clear which of these corrects {given.name}. Drop in that one alone.")
    add_files(given, arrived)
    if given.source in given.sources:
        given.file(given.source).unlink()
    return given.read_as(fresh[0].name)


def remove_file(given: Input, name: str) -> None:
    path = given.file(name)
    if given.sources == [name]:
        raise RefusedError("This is the input's only file. Delete the input instead.")
    path.unlink()
    given.read_as(given.source if given.source in given.sources else "")
