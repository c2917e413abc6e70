"""Puts a new run in the place of the last: whole or not at all, one run at a time, and with nothing of the user's lost.

A file is the run's to replace only if an earlier run wrote it, it is unchanged since, and this run did not read it.
"""

import hashlib
import json
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from filelock import FileLock, Timeout

from returns import progress
from returns.errors import InputError, Problem

PROGRAM = "life-returns"
MANIFEST, KEPT_INPUTS = "run.json", "inputs"
_UNFINISHED, _LOCK = ".unfinished-", ".life-returns.lock"
_PATIENCE_SECONDS = 900
_COPYING_SECONDS = 60
"""A folder that was copied has files whose times differ by up to about this."""


def replace_run(folder: Path, write: Callable[[Path], dict[str, Any]], read: Iterable[Path]) -> list[str]:
    """`write` fills a new folder and returns its manifest. Returns the names of the files."""
    typed, folder = str(folder), folder.resolve()
    try:
        with made_for_now(folder), _locked(folder):
            _settle_all(folder)
            # Not a temporary folder of the system's: on Windows its files would stay private to their owner.
            staged = folder / f"{_UNFINISHED}{uuid.uuid4().hex[:8]}"
            try:
                manifest = write(staged / "new")
                _change_places(folder, staged, manifest, list(read))
            finally:
                _settle(folder, staged)
    except OSError as error:
        remedy = "Close any report that is open, free some space, or choose another --out."
        displaced = next(folder.glob(f"{_UNFINISHED}*/old"), None)
        earlier = f"partly in {displaced}, until the next run" if displaced else "as they were"
        message = (
            f"the results could not be written ({error.strerror or error}), and earlier ones are {earlier}. {remedy}"
        )
        raise InputError(Problem(message, typed)) from error
    return [*manifest["files"], MANIFEST]


def recover(folder: Path) -> None:
    """Wait for a run that is changing places with the last, or put back what a killed run displaced."""
    if _unfinished(folder):
        with _locked(folder):
            _settle_all(folder)


@contextmanager
def made_for_now(folder: Path) -> Iterator[None]:
    """Make the folder. After a failure, remove those that were made for it, if they are still empty."""
    new = [each for each in (folder, *folder.parents) if not each.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for each in new:
            with suppress(OSError):
                each.rmdir()
        raise


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system lets go of the lock when a run is killed."""
    lock = FileLock(folder / _LOCK, mode=0o666)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        progress.report("Waiting for another run")
        try:
            lock.acquire(timeout=_PATIENCE_SECONDS)
        except Timeout:
            message = "another run is writing here. Wait for it, or choose another --out."
            raise InputError(Problem(message, str(folder))) from None
    try:
        yield
    finally:
        # Removed while still held, so that a run that is waiting starts again on a new file.
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _saved_manifest(folder: Path) -> dict[str, Any]:
    """With its files kept to the places where a run can write. Empty if there is none of this program's."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text("utf-8"))
        if manifest["program"] == PROGRAM:
            return manifest | {"files": list(filter(_is_in_a_run, manifest["files"]))}
    return {}


def _is_in_a_run(name: str) -> bool:
    path = PurePosixPath(name)
    if "\\" in name or ":" in name or ".." in path.parts:
        return False
    return str(path.parent) in (".", "tables") or path.parts[0] == KEPT_INPUTS


def _as_written(folder: Path) -> list[str]:
    """The last run's files that are as it wrote them, its manifest first."""
    if not (manifest := _saved_manifest(folder)):
        return []

    def is_unchanged(name: str) -> bool:
        path = folder / name
        if "written" in manifest:
            return bool(manifest["written"].get(name) == _digest(path))
        # The first release recorded the digests of its inputs alone.
        if name.startswith(f"{KEPT_INPUTS}/"):
            return bool(manifest["inputs"].get(name.removeprefix(f"{KEPT_INPUTS}/")) == _digest(path))
        return path.stat().st_mtime <= (folder / MANIFEST).stat().st_mtime + _COPYING_SECONDS

    return [MANIFEST, *(name for name in manifest["files"] if (folder / name).is_file() and is_unchanged(name))]


def _is_among(path: Path, others: Iterable[Path]) -> bool:
    """By the files themselves, since on Windows two names that differ in case are one file."""
    return any(other.exists() and path.samefile(other) for other in others)


def _change_places(folder: Path, staged: Path, manifest: dict[str, Any], read: list[Path]) -> None:
    """The old manifest leaves first and the new one comes last, so a mixture never passes for a run."""
    new, written = staged / "new", _as_written(folder)
    leaving = [name for name in written if not _is_among(folder / name, read)]
    digests = {name: _digest(new / name) for name in manifest["files"]}
    arriving = []
    for name in [*manifest["files"], MANIFEST]:
        path = folder / name
        if not path.exists() or _is_among(path, (folder / each for each in leaving)):
            arriving.append(name)
        elif not path.is_file() or digests.get(name) != _digest(path):
            raise InputError(
                Problem(f"{name} {_why_kept(folder, name, read)}. Move it, or choose another --out.", str(folder))
            )
        elif name not in written:
            # It serves this run as it is, but stays the user's.
            del digests[name]
    text = json.dumps(manifest | {"written": digests}, indent=2, ensure_ascii=False)
    (new / MANIFEST).write_text(text + "\n", "utf-8")
    (staged / "old").mkdir()
    _move(leaving, folder, staged / "old")
    _move(arriving, new, folder)


def _why_kept(folder: Path, name: str, read: list[Path]) -> str:
    if _is_among(folder / name, read):
        return "is an input of this run, and would be replaced"
    if name in _saved_manifest(folder).get("files", ()):
        return "has been changed since a run wrote it, and would be replaced"
    return "is here already, and no earlier run wrote it"


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(target / name)


def _unfinished(folder: Path) -> list[Path]:
    named = (each for each in folder.glob(_UNFINISHED + "?" * 8) if each.is_dir())
    return [each for each in named if {part.name for part in each.iterdir()} <= {"new", "old"}]


def _settle_all(folder: Path) -> None:
    """While the lock is held, whatever is unfinished was left by a run that has died."""
    for staged in _unfinished(folder):
        _settle(folder, staged)


def _settle(folder: Path, staged: Path) -> None:
    """Undo a replacement that stopped part-way, and clear up. If that fails too, nothing is deleted."""
    old, new = staged / "old", staged / "new"
    names = [name for each in (old, new) for name in _saved_manifest(each).get("files", ())]
    if old.exists() and (new / MANIFEST).exists():
        arrived = _saved_manifest(new)["files"]
        _move([name for name in arrived if not (new / name).exists() and (folder / name).is_file()], folder, new)
        displaced = [*_saved_manifest(old).get("files", ()), MANIFEST]
        _move([name for name in displaced if (old / name).is_file()], old, folder)
        (new / MANIFEST).unlink()
    shutil.rmtree(staged, ignore_errors=True)
    for emptied in sorted({parent for name in names for parent in PurePosixPath(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / emptied).rmdir()
