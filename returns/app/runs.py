"""Finished runs. Each is an ordinary run folder, with a note of what the page shows of it."""

import datetime as dt
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from returns.app.folder import Folder, RefusedError, is_plain, not_found, save, saved

_ABOUT = "page.json"


@dataclass(frozen=True)
class Run:
    path: Path
    job: str
    input_id: str
    input_name: str
    options: dict[str, str]
    finished: str
    passed: bool
    verdict: str
    attention: list[str]
    files: list[str]

    @property
    def id(self) -> str:
        return self.path.name

    def file(self, name: str) -> Path:
        path = self.path / name
        if name not in self.files or not (is_plain(path) and path.is_relative_to(self.path) and path.is_file()):
            raise not_found()
        return path


def read_run(folder: Folder, name: str) -> Run:
    path = folder.entry(folder.runs, name)
    try:
        return Run(path, **saved(path / _ABOUT))
    except TypeError:
        raise not_found() from None


def all_runs(folder: Folder) -> list[Run]:
    found = []
    for path in folder.runs.glob("*"):
        with suppress(RefusedError):
            found.append(read_run(folder, path.name))
    return sorted(found, key=lambda each: each.finished, reverse=True)


def keep_run(folder: Folder, written: Path, about: dict[str, Any]) -> Run:
    """It is listed from the moment that it moves, and not before."""
    now = dt.datetime.now()
    save(written / _ABOUT, about | {"finished": now.isoformat()})
    name = f"{now:%Y-%m-%d-%H%M}-{about['job']}-{secrets.token_hex(2)}"
    return read_run(folder, written.rename(folder.runs / name).name)
