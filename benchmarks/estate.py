"""Times `estate` on Bunch's office with more and more scenarios: python benchmarks/estate.py [COUNT ...]"""

import resource
import sys
import time

import returns
from returns.resources import INPUTS

OFFICE = INPUTS / "bunch-office"


def main(counts: list[int]) -> None:
    returns.estate(OFFICE, scenarios=0)  # Loads the compiled loops and the mortality tables.
    print("| Scenarios | Seconds | Peak memory, MB |\n|---|---|---|")
    for count in counts:
        start = time.perf_counter()
        returns.estate(OFFICE, scenarios=count)
        seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| {count:,} | {seconds:.1f} | {peak:.0f} |")


if __name__ == "__main__":
    main([int(each) for each in sys.argv[1:]] or [0, 5_000, 50_000])
