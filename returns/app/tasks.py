"""Each piece of work has a process of its own, so that it can be stopped, and cannot take the page down with it."""

import multiprocessing
import os
import secrets
import shutil
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from returns import progress
from returns.compiled import on_compiling
from returns.errors import InputError, Problem

_SPAWN = multiprocessing.get_context("spawn")
_DIED = "The work stopped without a result. It may have run out of memory, or been ended from outside."
_FAULT = "This is a fault in life-returns, and not in your input. The window that started the page has the details."


class State(StrEnum):
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


@dataclass
class Task:
    title: str
    input_id: str = ""
    job: str = ""
    """Blank unless it makes a run."""
    options: dict[str, str] = field(default_factory=dict)
    scratch: Path | None = None
    """Removed when the task ends."""
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    state: State = State.RUNNING
    progress: tuple[str, int, int | None] = ("Starting", 0, None)
    result: Any = None
    problems: tuple[Problem, ...] = ()
    ended: threading.Event = field(default_factory=threading.Event)


class Tasks:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        """Held while a result is put away, and while a request changes an input."""
        self.by_id: dict[str, Task] = {}
        self._processes: dict[str, BaseProcess] = {}

    def running(self) -> list[Task]:
        return [each for each in list(self.by_id.values()) if each.state is State.RUNNING]

    def start(self, task: Task, work: Callable[[], Any], keep: Callable[[Any], Any] = lambda result: result) -> Task:
        """`work` must be picklable. `keep` turns what it returns into the task's result, unless it was cancelled."""
        receiver, sender = _SPAWN.Pipe(duplex=False)
        process = _SPAWN.Process(target=_in_process, args=(work, sender), daemon=True)
        with self.lock, sender:
            process.start()
            self.by_id[task.id], self._processes[task.id] = task, process
        threading.Thread(target=self._follow, args=(task, receiver, keep), daemon=True).start()
        return task

    def result_of(self, title: str, work: Callable[[], Any]) -> Any:
        """Waits for it."""
        task = self.start(Task(title), work)
        task.ended.wait()
        del self.by_id[task.id]
        if task.state is not State.DONE:
            raise InputError(*task.problems or ["The page was stopped."])
        return task.result

    def cancel(self, task: Task) -> None:
        with self.lock:
            if task.state is State.RUNNING:
                task.state = State.CANCELLED
                self._processes[task.id].kill()
                self._processes[task.id].join()

    def stop(self) -> None:
        for task in self.running():
            self.cancel(task)

    def _follow(self, task: Task, receiver: Any, keep: Callable[[Any], Any]) -> None:
        outcome: tuple[State, Any] = State.FAILED, (Problem(_DIED),)
        with receiver, suppress(EOFError, OSError):
            while (message := receiver.recv())[0] is State.RUNNING:
                task.progress = message[1]
            outcome = message
        with self.lock:
            process = self._processes.pop(task.id)
            process.kill()
            process.join()
            state = task.state
            if state is State.RUNNING:
                state, content = _attempt(lambda: keep(outcome[1])) if outcome[0] is State.DONE else outcome
                task.result, task.problems = (content, ()) if state is State.DONE else (None, content)
            if task.scratch:
                shutil.rmtree(task.scratch, ignore_errors=True)
            task.state = state
            task.ended.set()


def _attempt(work: Callable[[], Any]) -> tuple[State, Any]:
    try:
        return State.DONE, work()
    except InputError as error:
        return State.FAILED, error.problems
    except (MemoryError, OSError) as error:
        return State.FAILED, (Problem(f"The work stopped: {str(error) or 'the memory ran out'}."),)
    except Exception as error:
        traceback.print_exc()
        return State.FAILED, (Problem(f"{_FAULT} ({type(error).__name__}: {error})"),)


def _in_process(work: Callable[[], Any], sender: Any) -> None:
    # Ctrl+C reaches every process of the console, and is for the server to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_server, daemon=True).start()
    sending = threading.Lock()

    def show(step: str, done: int = 0, total: int | None = None) -> None:
        with sending:
            sender.send((State.RUNNING, (step, int(done), total and int(total))))

    progress.listener.set(show)
    on_compiling.append(lambda: show("Compiling, which is needed only on the first run"))
    outcome = _attempt(work)
    with sending:
        sender.send(outcome)


def _end_with_server() -> None:
    """Even if the server is killed, or its window is closed."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
