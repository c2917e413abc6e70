"""Time and memory of whole commands on the sample office, enlarged to 100,000 and to a million policies."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from release import CHECKOUT, checked_out, compare, timed

COPIES, COPIES_IN_RELEASE = (17, 170), 19
COMMANDS = ("value", "prepare", "profit")
DAYS_EITHER_WAY = 3 * 365
_BIRTHS = ["birth_date", "second_birth_date"]
_MONEY = [
    "sum_assured",
    "annuity",
    "bonus",
    "new_bonus",
    "premium",
    "cash_option",
    "units",
    "capital_units",
    "paid",
    "net_premium",
]
_BOOKS = {
    "ledger": ["amount", "last_year"],
    "analysis": ["amount", "last_year"],
    "assets": ["market_value", "inadmissible", "income", "nominal"],
    "opening_assets": ["market_value", "inadmissible", "income", "nominal"],
    "capital": ["amount", "opening_amount"],
    "units": ["in_issue", "held", "opening_in_issue", "opening_held"],
}


def _read(path: Path, figures: list[str]) -> pd.DataFrame:
    frame = pd.read_csv(path, dtype=str)
    return frame.astype({column: float for column in figures if column in frame})


def enlarged_office(folder: Path, copies: int, code: Path = CHECKOUT, *, with_ifrs17: bool = False) -> Path:
    """Each copy has ages and amounts of its own, about the original's, so that nothing is gained from repeats."""
    timed(code, ["init", "sample-office", folder])
    sizes, shifts = np.linspace(0.9, 1.1, copies), np.linspace(-DAYS_EITHER_WAY, DAYS_EITHER_WAY, copies).round()
    for name in ("policies", "opening_policies", "exits"):
        frame = _read(folder / f"{name}.csv", _MONEY)
        money = frame.columns.intersection(_MONEY)
        born = {column: pd.to_datetime(frame[column]) for column in _BIRTHS if column in frame}
        for copy, (size, shift) in enumerate(zip(sizes, shifts, strict=True)):
            own = frame.assign(policy_id=frame["policy_id"] + f"-{copy}", **(frame[money] * size).round(2))
            own = own.assign(**{column: dates + pd.Timedelta(days=shift) for column, dates in born.items()})
            own.to_csv(folder / f"{name}.csv", index=False, mode="a" if copy else "w", header=not copy)
    for name, figures in _BOOKS.items():
        if (path := folder / f"{name}.csv").exists():
            frame = _read(path, figures)
            frame.assign(**frame[frame.columns.intersection(figures)] * copies).to_csv(path, index=False)
    settings = pd.read_csv(folder / "office.csv", dtype=str, index_col="setting")
    # Rounded ages would repeat.
    settings.loc["age_definition", "value"] = "exact"
    settings.to_csv(folder / "office.csv")
    for name in ("controls", "last_return"):
        (folder / f"{name}.csv").unlink()
    for path in () if with_ifrs17 else folder.glob("ifrs17*.csv"):
        path.unlink()
    return folder


def measure(*arguments: object) -> tuple[float, float, float]:
    """Seconds, processor seconds, and peak memory in GB."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "returns", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    # The books are only scaled up, so a cross-check may fail. The work is the same.
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        raise SystemExit(f"returns {arguments[0]} failed")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


def main(commands: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "out"
        warm, *offices = (enlarged_office(Path(scratch) / str(copies), copies) for copies in (2, *COPIES))
        for command in commands:
            measure(command, warm, "--format", "csv", "--out", out / command)  # Fills the compiler's cache.
            times = []
            for office in offices:
                seconds, processor, memory = measure(command, office, "--format", "csv", "--out", out / command)
                with (office / "policies.csv").open() as lines:
                    policies = sum(1 for _ in lines) - 1
                cost = f"{seconds:.1f} s ({processor:.0f} s of processor), {memory:.2f} GB"
                print(f"{command}, {policies:,} policies: {cost}", flush=True)
                times.append(seconds)
            print(f"{command}: {times[1] / times[0]:.1f}x the time for ten times the policies", flush=True)
        if "profit" in commands:
            with checked_out() as release:
                # The release cannot read all that the sample office now holds.
                office = enlarged_office(Path(scratch) / "released", COPIES_IN_RELEASE, release)
                timing = compare(release, ["profit", office, "--format", "csv", "--out", out / "compared"], 1)
            print(f"profit, on the sample office of the release, enlarged: {timing}")


if __name__ == "__main__":
    main(sys.argv[1:] or list(COMMANDS))
