"""Compiles with Numba on first use, so that commands which compute nothing never load it.

Set NUMBA_DISABLE_JIT=1 to run everything as plain Python.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from traceback import walk_tb
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

on_compiling: list[Callable[[], None]] = []
"""Called when something has to be compiled because it is not in the cache."""

_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []


def compilable(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A plain function that compiled functions may also call."""
    _unregistered.append(function)
    return function


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A loop that is compiled once, cached on disk, and run without the interpreter's lock."""
    dispatcher: Callable[Arguments, Returned] | None = None

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        nonlocal dispatcher
        if dispatcher is None:
            with _lock:
                dispatcher = dispatcher or _dispatcher(function)
        try:
            return dispatcher(*arguments, **keywords)
        except Exception as error:
            if not _arose_in_the_cache(error):
                raise
        with _lock:
            uncached: Callable[Arguments, Returned] = _without_cache(function)
            dispatcher = uncached
        return uncached(*arguments, **keywords)

    return call


def _dispatcher(function: Callable[..., Any]) -> Any:
    import numba.extending

    _listen()
    while _unregistered:
        numba.extending.register_jitable(_unregistered.pop())
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except (RuntimeError, OSError):
        # Neither the package nor the user's cache folder can be written to.
        return numba.njit(nogil=True)(function)


def _arose_in_the_cache(error: Exception) -> bool:
    """A full disk or a damaged file may raise anything, but always before the function has begun to run."""
    return any(frame.f_globals.get("__name__") == "numba.core.caching" for frame, _ in walk_tb(error.__traceback__))


def _without_cache(function: Callable[..., Any]) -> Any:
    import numba

    # This empties the cache's index, so that a damaged cache is written afresh by the next run.
    with suppress(Exception):
        numba.njit(cache=True, nogil=True)(function).recompile()
    return numba.njit(nogil=True)(function)


@cache
def _listen() -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            while on_compiling:
                on_compiling.pop()()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Announcer())
