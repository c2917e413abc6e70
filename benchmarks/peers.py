"""The engine beside lifelib, and the loader beside pandas, on the same work and with the results checked equal."""

import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

import basic_term
import modelx
import numpy as np
import pandas as pd
from portfolio import enlarged_office

from returns.loaders.office.load import Purpose, load_office
from returns.loaders.sheets.reader import Reader
from returns.projection import runner

Answer = TypeVar("Answer")
COPIES, ROWS = 10, 100_000


def best_of(runs: int, work: Callable[[], Answer]) -> tuple[float, Answer]:
    """The least time, which leaves out any compiling in the first run."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def lifelib() -> tuple[float, pd.DataFrame]:
    model = modelx.read_model(str(basic_term.MODEL))
    model.Projection.model_point_table = basic_term.model_points(COPIES).set_index("policy_id")

    def run() -> pd.DataFrame:
        model.clear_all()
        return pd.DataFrame(model.Projection.result_pv())

    return best_of(3, run)


def projection() -> None:
    office = load_office(Reader(basic_term.ordinary_input(basic_term.model_points(COPIES))), Purpose.PROJECTION)

    def engine() -> pd.DataFrame:
        values, _ = runner.gather(office.closing, runner.expected(office), lambda each: (each.present_values, {}), "")
        return values.assign(net=values["premiums"] - values["claims"] - values["expenses"] - values["commission"])

    # By itself lifelib spends much time on page faults. In this process the allocator keeps its memory.
    with ProcessPoolExecutor(1, get_context("spawn")) as apart:
        theirs, expected = apart.submit(lifelib).result()
    (ours, values), (warmed, _) = best_of(5, engine), lifelib()
    np.testing.assert_allclose(values.sum(), expected.sum(), rtol=1e-9)
    print(f"projection: {theirs / ours:.1f}x lifelib")
    print(f"  {len(values):,} points in {ours:.2f} s, against {theirs:.2f} s in a process of its own")
    print(f"  {warmed / ours:.1f}x against {warmed:.2f} s in the engine's process")


def loading(scratch: Path) -> None:
    folder, path = enlarged_office(scratch / "office", 18), scratch / "office.xlsx"
    policies = pd.read_csv(
        folder / "policies.csv", nrows=ROWS, parse_dates=["birth_date", "start_date"], low_memory=False
    )
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        policies.dropna(axis="columns", how="all").to_excel(book, sheet_name="policies", index=False)
        for name in (
            "office",
            "products",
            "bases",
            "funds",
            "linked_terms",
            "scales",
            "units",
            "experience",
            "treaties",
            "improvements",
        ):
            pd.read_csv(folder / f"{name}.csv").to_excel(book, sheet_name=name, index=False)
    ours, office = best_of(3, lambda: load_office(Reader(path), Purpose.VALUATION))
    theirs, frame = best_of(1, lambda: pd.read_excel(path, "policies", engine="openpyxl"))
    loaded = office.closing.portfolio.frame
    np.testing.assert_array_equal(loaded["policy_id"], frame["policy_id"])
    np.testing.assert_allclose(loaded["premium"], frame["premium"].fillna(0), rtol=1e-12)
    print(f"loading: {ours / theirs:.2f} of the time of pandas with openpyxl")
    print(f"  {len(frame):,} rows loaded and validated in {ours:.1f} s against {theirs:.1f} s")


if __name__ == "__main__":
    projection()
    with tempfile.TemporaryDirectory() as scratch:
        loading(Path(scratch))
