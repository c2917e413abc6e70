"""How long the smallest commands take, against the last release."""

import tempfile
from pathlib import Path

from release import checked_out, compare, timed

RUNS = 5


def main() -> None:
    with checked_out() as release, tempfile.TemporaryDirectory() as folder:
        print("returns --help:", compare(release, ["--help"], RUNS))
        starter = Path(folder) / "starter.xlsx"
        # The release's starter, since both must be able to read it.
        timed(release, ["init", "office", starter])
        prepare: list[str | Path] = ["prepare", starter, "--format", "html", "--out", Path(folder) / "out"]
        print("returns prepare --format html, on the starter office:", compare(release, prepare, RUNS))


if __name__ == "__main__":
    main()
