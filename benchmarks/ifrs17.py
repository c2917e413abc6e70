"""`ifrs17` beside `profit` on four methods, on the enlarged sample office.

python benchmarks/ifrs17.py [hundred-thousand] [million]
"""

import sys
import tempfile
from pathlib import Path

from portfolio import COPIES, enlarged_office, measure


def enlarged(scratch: Path, copies: int, *, shown: bool = True) -> None:
    office = enlarged_office(scratch / str(copies), copies, with_ifrs17=True)
    flags = ("--format", "csv", "--out")
    timings = {"ifrs17": measure("ifrs17", office, *flags, scratch / "ifrs17")}
    for path in office.glob("ifrs17*.csv"):
        path.unlink()
    timings["profit"] = measure("profit", office, *flags, scratch / "profit")
    for command, (seconds, processor, memory) in timings.items() if shown else ():
        figures = f"{seconds:.1f} s, {processor:.1f} s of processor time, {memory:.2f} GB"
        print(f"{command}, {copies} copies of the sample office: {figures}", flush=True)


def main(parts: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        enlarged(Path(folder), 2, shown=False)  # Fills the compiler's cache.
        for name, copies in zip(("hundred-thousand", "million"), COPIES, strict=True):
            if name in parts:
                enlarged(Path(folder), copies)


if __name__ == "__main__":
    main(sys.argv[1:] or ["hundred-thousand", "million"])
