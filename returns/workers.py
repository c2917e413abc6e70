"""Runs pieces of work on every core, or on a cluster. Results come in order, so totals never depend on who ran what."""

import ctypes
import os
import pickle
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache, partial
from importlib.metadata import version
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from returns import progress
from returns.errors import InputError

Piece = TypeVar("Piece")
Done = TypeVar("Done")


_client: ContextVar[Any] = ContextVar("cluster", default=None)
_LARGE_STAGE = 50_000
_PATIENCE = 5
"""Seconds to wait for a scheduler to answer, or for it to have a worker."""


def each(work: Callable[[Piece], Done], pieces: Iterable[Piece]) -> Iterator[tuple[Piece, Done]]:
    """Each piece with its result. For a cluster, `work` must be a module's function or a partial of one."""
    if (client := _client.get()) is not None:
        # Sent as a task, not as data, so that the scheduler can make it again if its worker dies.
        shared = client.submit(_unpickled, pickle.dumps(work), pure=False)
        submit = partial(client.submit, _apply, shared, pure=False)
        yield from _in_order(submit, partial(_from_cluster, client), pieces, sum(client.nthreads().values()))
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Freeing one large block teaches glibc to keep freed memory, which spares each chunk's arrays their page faults.
    np.empty(30_000_000, np.uint8)
    # Compiled loops and NumPy release the interpreter's lock, so threads use every core.
    # BLAS keeps to one thread, as on a Dask worker: its last digits depend on how many it has.
    with _libraries(len(sys.modules)).limit(limits=1), ThreadPoolExecutor(cores) as pool:
        yield from _in_order(lambda piece: pool.submit(work, piece), Future.result, pieces, cores)


def give_back_memory() -> None:
    """glibc keeps what a stage of a large job has freed, though the next stage can use little of it."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()


@lru_cache(maxsize=1)
def _libraries(modules_loaded: int) -> Any:
    """Finding them is slow, so it is done again only when something more has been imported."""
    return ThreadpoolController()


def _in_order(
    submit: Callable[[Piece], Any], wait: Callable[[Any], Done], pieces: Iterable[Piece], cores: int
) -> Iterator[tuple[Piece, Done]]:
    """Only a few pieces are in hand at once."""
    pending: deque[tuple[Piece, Any]] = deque()
    for piece in pieces:
        pending.append((piece, submit(piece)))
        if len(pending) > 4 * max(cores, 1):
            yield pending[0][0], wait(pending.popleft()[1])
    for piece, future in pending:
        yield piece, wait(future)


def _unpickled(work: bytes) -> Any:
    return pickle.loads(work)


def _apply(work: Callable[[Piece], Done], piece: Piece) -> Done:
    return work(piece)


def _from_cluster(client: Any, future: Any) -> Any:
    from distributed import KilledWorker

    try:
        while True:
            with suppress(TimeoutError):
                return future.result(timeout=_PATIENCE)
            # Time for a worker that has died to be started again.
            client.wait_for_workers(1, timeout=6 * _PATIENCE)
    except (OSError, CancelledError, KilledWorker) as error:
        raise InputError(
            f"--scheduler: the cluster lost its scheduler or its workers ({type(error).__name__})."
        ) from None


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Within this, `each` sends its pieces to the Dask scheduler at the address, if one is given."""
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler: this needs the cluster extra. Install it with pip install ".[cluster]".'
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}. Check the address and that it is running."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
            releases = set(client.run(version, "life-returns").values())
        except TimeoutError:
            raise InputError(f"--scheduler: the scheduler at {address} has no workers. Start some.") from None
        except ImportError:
            releases = set()
        if releases != {version("life-returns")}:
            raise InputError(f"--scheduler: every worker must have life-returns {version('life-returns')} installed.")
        token = _client.set(client)
        try:
            yield
        finally:
            _client.reset(token)


def with_progress(results: Iterable[Done], task: str, total: int, size: Callable[[Done], int]) -> Iterator[Done]:
    """A large stage starts and ends by giving back what memory it can."""
    done = 0
    if total >= _LARGE_STAGE:
        give_back_memory()
    for result in results:
        done += size(result)
        progress.report(task, done, total)
        yield result
    if total >= _LARGE_STAGE:
        give_back_memory()
