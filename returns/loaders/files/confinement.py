"""Keeps the reading of an input to one folder, for files that were handed in and may name any path."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from returns.errors import InputError, Problem


@dataclass(frozen=True)
class _Confinement:
    folder: Path
    named: dict[str, PureWindowsPath] = field(default_factory=dict)


_current: ContextVar[_Confinement | None] = ContextVar("confinement", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    token = _current.set(_Confinement(folder.resolve()))
    try:
        yield
    finally:
        _current.reset(token)


def check(path: Path) -> None:
    if (confinement := _current.get()) and not path.resolve().is_relative_to(confinement.folder):
        raise InputError(
            Problem("this leads outside the input's folder, and is not read. Add the file itself.", path.name)
        )


def file_named(typed: str, kept: Path) -> Path | None:
    """The folder's file of that name, whatever path is typed before it. None unless reading is confined.

    `kept` is where a run's copy of its input would have it.
    """
    if (confinement := _current.get()) is None:
        return None
    if kept.parent.resolve() != confinement.folder and kept.is_file():
        return kept
    path = PureWindowsPath(typed)
    name = path.name.casefold()
    # Last year's curve and this year's may differ only in their folders.
    if (first := confinement.named.setdefault(name, path)) != path:
        raise InputError(Problem(f"this has the same name as {first}. Give each file a name of its own.", typed))
    for each in confinement.folder.iterdir():
        if each.name.casefold() == name:
            return each
    raise InputError(Problem("this file is not among those given. Add it as a further file.", path.name or typed))
