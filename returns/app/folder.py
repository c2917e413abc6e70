"""The page's own folder. Every path that a request leads to is made here."""

import json
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

_ID = re.compile(r"[a-z0-9][a-z0-9-]{0,60}")
_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_LONGEST_NAME = 150
"""In bytes. Windows allows a whole path only 260 characters."""


class RefusedError(Exception):
    """Its message is for the user."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status


def not_found() -> RefusedError:
    return RefusedError("There is no such page or file. It may have been deleted.", 404)


def file_name(name: str) -> str:
    """The name, if it is a plain file's on every system."""
    is_hidden = name.startswith((".", "~", " ")) or name.endswith((".", " "))
    is_unseen = any(unicodedata.category(each) in ("Cc", "Cf", "Cs") for each in name)
    if not name or is_hidden or is_unseen or _FORBIDDEN.search(name) or _DEVICE.fullmatch(name):
        raise RefusedError(f'A file cannot be kept as "{name}". Rename it with letters, figures and spaces.')
    if len(name.encode()) > _LONGEST_NAME:
        raise RefusedError(f'The name "{name[:40]}…" is too long. Shorten it.')
    return name


def is_plain(path: Path) -> bool:
    """Whether it is there, and is reached by no link."""
    return path.exists() and path.resolve() == path


def saved(path: Path) -> dict[str, Any]:
    """Empty if it is absent or damaged."""
    with suppress(OSError, ValueError):
        if is_plain(path) and isinstance(content := json.loads(path.read_text("utf-8")), dict):
            return content
    return {}


def save(path: Path, content: dict[str, Any]) -> None:
    unfinished = path.with_name(f".{secrets.token_hex(4)}")
    unfinished.write_text(json.dumps(content, indent=1), "utf-8")
    unfinished.replace(path)


class Folder:
    """Work is done in `scratch`, and moved to `inputs` or `runs` when it is whole."""

    def __init__(self, root: Path, scratch: Path) -> None:
        self.root, self.scratch = root, scratch
        self.inputs, self.runs = root / "inputs", root / "runs"

    def new_scratch(self) -> Path:
        path = self.scratch / secrets.token_hex(4)
        path.mkdir()
        return path

    def entry(self, parent: Path, name: str) -> Path:
        if not (_ID.fullmatch(name) and is_plain(parent / name)):
            raise not_found()
        return parent / name

    def delete(self, path: Path) -> None:
        """Moved first, so that a file that Windows will not let go leaves the rest whole."""
        holder = self.new_scratch()
        try:
            path.rename(holder / "deleted")
            shutil.rmtree(holder)
        except OSError:
            raise RefusedError("This could not be deleted. Close any of its files that are open.", 409) from None


@contextmanager
def opened(root: Path) -> Iterator[Folder]:
    """Clears away what a server that was killed has left, but not the work of one that is still running."""
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    root = root.resolve()
    for name in ("inputs", "runs", ".working"):
        (root / name).mkdir(mode=0o700, exist_ok=True)
    for left in (root / ".working").glob("????????.lock"):
        with suppress(Timeout), FileLock(left, timeout=0):
            _clear(left.with_suffix(""))
    scratch = root / ".working" / secrets.token_hex(4)
    with FileLock(scratch.with_suffix(".lock")):
        scratch.mkdir()
        try:
            yield Folder(root, scratch)
        finally:
            _clear(scratch)


def _clear(scratch: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    if not scratch.exists():
        with suppress(OSError):
            scratch.with_suffix(".lock").unlink()
