"""`solvency` beside `project` on the enlarged sample office, and the cost of its scenarios.

python benchmarks/solvency.py [scenarios] [hundred-thousand] [million]
"""

import sys
import tempfile
from pathlib import Path

from portfolio import COPIES, enlarged_office, measure

from returns.resources import INPUTS


def _timed(command: str, office: Path, out: Path, *flags: object) -> tuple[float, float]:
    seconds, _, memory = measure(command, office, "--format", "csv", "--out", out / command, *flags)
    return seconds, memory


def scenarios(out: Path) -> None:
    without, with_them = (
        _timed("solvency", INPUTS / "sample-office.xlsx", out, "--scenarios", n)[0] for n in (0, 1000)
    )
    ratio = with_them / without
    print(f"1,000 scenarios on the sample office: {with_them:.1f} s against {without:.1f} s, or {ratio:.1f}x")


def enlarged(scratch: Path, copies: int) -> None:
    office, out = enlarged_office(scratch / str(copies), copies), scratch / "out"
    projected, _ = _timed("project", office, out)
    print(f"project, {copies} copies of the sample office: {projected:.1f} s", flush=True)
    for what in ("with last year's assessment too", "at the valuation date"):
        seconds, memory = _timed("solvency", office, out, "--scenarios", 0)
        print(f"solvency, {what}: {seconds:.1f} s, or {seconds / projected:.1f}x, and {memory:.2f} GB", flush=True)
        for path in office.glob("opening_*"):
            path.unlink()
        (office / "exits.csv").unlink(missing_ok=True)


def main(parts: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for command in ("project", "solvency"):
            _timed(command, INPUTS / "sample-office.xlsx", scratch / "out")  # Fills the compiler's cache.
        if "scenarios" in parts:
            scenarios(scratch / "out")
        for name, copies in zip(("hundred-thousand", "million"), COPIES, strict=True):
            if name in parts:
                enlarged(scratch, copies)


if __name__ == "__main__":
    main(sys.argv[1:] or ["scenarios", "hundred-thousand", "million"])
