"""Compiles with Numba on first use, so that commands which compute nothing never load it.

Set NUMBA_DISABLE_JIT=1 to run everything as plain Python.
"""

import ast
import hashlib
import inspect
import sys
import threading
import tokenize
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, wraps
from importlib.util import resolve_name
from traceback import walk_tb
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Options = Mapping[str, object]

on_compiling: list[Callable[[], None]] = []
"""Called when something has to be compiled because it is not in the cache."""

_lock = threading.Lock()
_unregistered: list[tuple[Callable[..., Any], Options]] = []
_LEAN = {"_nrt": False, "error_model": "numpy"}
"""No counting of references to arrays, and no test for a division by nil: either would stop a loop being vectorised."""


def compilable(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A plain function that compiled functions may also call."""
    _unregistered.append((function, {}))
    return function


def formula(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """One that a `compiled_pass` takes into itself. It makes no array, and its sums may be added up in any order."""
    _unregistered.append((function, _LEAN | {"fastmath": {"reassoc"}, "forceinline": True}))
    return function


def inlined(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A formula that returns part of an array."""
    _unregistered.append((function, {"inline": "always", "_nrt": True}))
    return function


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A loop that is compiled once, cached on disk, and run without the interpreter's lock."""
    return _on_first_use(function, {"nogil": True})


def compiled_pass(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """The same, for a loop that composes formulas and works only in the arrays that it is given."""
    return _on_first_use(function, _LEAN | {"nogil": True})


def _on_first_use(function: Callable[Arguments, Returned], options: Options) -> Callable[Arguments, Returned]:
    dispatcher: Callable[Arguments, Returned] | None = None

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        nonlocal dispatcher
        if dispatcher is None:
            with _lock:
                dispatcher = dispatcher or _dispatcher(function, options)
        try:
            return dispatcher(*arguments, **keywords)
        except Exception as error:
            if not _arose_in_the_cache(error):
                raise
        with _lock:
            uncached: Callable[Arguments, Returned] = _without_cache(function, options)
            dispatcher = uncached
        return uncached(*arguments, **keywords)

    return call


def _dispatcher(function: Callable[..., Any], options: Options) -> Any:
    import numba.extending

    _listen()
    while _unregistered:
        helper, own = _unregistered.pop()
        register = numba.extending.register_jitable
        (register(**own) if own else register)(helper)
    try:
        return _cached(function, options)
    except (RuntimeError, OSError):
        # Neither the package nor the user's cache folder can be written to.
        return numba.njit(**options)(function)


def _cached(function: Callable[..., Any], options: Options) -> Any:
    """As numba.njit(cache=True), whose own cache notices changes only to the file that holds the function."""
    import numba
    from numba.core.caching import FunctionCache, IndexDataCacheFile
    from numba.core.runtime import rtsys

    class Cache(FunctionCache):  # type: ignore[misc]
        def __init__(self) -> None:
            super().__init__(function)
            stamp = (self._impl.locator.get_source_stamp(), _fingerprint(function.__module__))
            self._cache_file = IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)

        def load_overload(self, signature: object, context: object) -> object:
            # Numba would first import the whole of its compiler. Code that is already compiled needs only the runtime.
            rtsys.initialize(context)
            return self._load_overload(signature, context)

    dispatcher = numba.njit(**options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = Cache()
    return dispatcher


def _fingerprint(module: str) -> list[str]:
    """Of a module and all that it imports from its package, since their helpers and constants are compiled in."""
    reached, waiting = set(), {module}
    while waiting:
        reached |= waiting
        waiting = {name for each in waiting for name in _imported_by(each)} - reached
    return [hashlib.sha256(_source(name).encode()).hexdigest() for name in sorted(reached)]


@cache
def _imported_by(module: str) -> list[str]:
    names = []
    for statement in ast.parse(_source(module)).body:
        if isinstance(statement, ast.Import):
            names += [each.name for each in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            origin = resolve_name("." * statement.level + (statement.module or ""), sys.modules[module].__package__)
            names += [origin, *(f"{origin}.{each.name}" for each in statement.names)]
    return [name for name in names if name in sys.modules and name.split(".")[0] == module.split(".")[0]]


@cache
def _source(module: str) -> str:
    with tokenize.open(inspect.getfile(sys.modules[module])) as file:
        return file.read()


def _arose_in_the_cache(error: Exception) -> bool:
    """A full disk or a damaged file may raise anything, but always before the function has begun to run."""
    return any(frame.f_globals.get("__name__") == "numba.core.caching" for frame, _ in walk_tb(error.__traceback__))


def _without_cache(function: Callable[..., Any], options: Options) -> Any:
    import numba

    # This empties the cache's index, so that a damaged cache is written afresh by the next run.
    with suppress(Exception):
        _cached(function, options).recompile()
    return numba.njit(**options)(function)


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
