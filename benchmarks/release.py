"""Times a command in this checkout and in the last release, on the same machine and with the same libraries."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

COMMIT = "2360698"
CHECKOUT = Path(__file__).resolve().parent.parent


class Seconds(NamedTuple):
    elapsed: float
    processor: float


@contextmanager
def checked_out() -> Iterator[Path]:
    """A temporary folder that holds the release."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=CHECKOUT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def timed(code: Path, arguments: Sequence[str | Path]) -> Seconds:
    """One run of `returns` from the folder `code`, which is also the working folder. A failed check is no error."""
    # An installed package has its bytecode.
    environment = os.environ | {"PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-m", "returns", *map(str, arguments)]
    before, start = os.times(), time.perf_counter()
    done = subprocess.run(command, cwd=code, env=environment, capture_output=True, text=True)
    elapsed, after = time.perf_counter() - start, os.times()
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        raise RuntimeError(f"returns {arguments[0]} failed in {code}:\n{done.stdout}{done.stderr}")
    return Seconds(elapsed, after.children_user + after.children_system - before.children_user - before.children_system)


def compare(release: Path, arguments: Sequence[str | Path], runs: int) -> str:
    """The best of `runs` each, taken in turn, after one run that fills the caches."""
    rounds = [[timed(code, arguments) for code in (release, CHECKOUT)] for _ in range(1 + runs)][1:]
    then, now = (
        Seconds(min(run.elapsed for run in own), min(run.processor for run in own)) for own in zip(*rounds, strict=True)
    )
    return (
        f"{now.elapsed:.2f} s against {then.elapsed:.2f} s at {COMMIT}, or {now.elapsed / then.elapsed:.2f} of it "
        f"(processor time {now.processor:.2f} s against {then.processor:.2f} s)"
    )
