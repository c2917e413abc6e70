"""A run replaces only what an earlier run wrote, and a fault of the machine is never taken for a failed check."""

import errno
import json
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import problems, published_rates, sheet, shipped, write_folder

import returns
from returns.cli import commands
from returns.reports import run_folder

FLAGS = {"interest": "4%", "mortality": "AM92"}
FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def edit(path):
    book = openpyxl.load_workbook(path)
    book.create_sheet("my notes")["A1"] = "an afternoon's work"
    book.save(path)
    return path.read_bytes()


@pytest.fixture(params=["this release", "format 1"])
def run(request, tmp_path):
    if request.param == "format 1":
        return Path(shutil.copytree(FORMAT_1 / "run", tmp_path / "run", copy_function=shutil.copyfile))
    returns.prepare(FORMAT_1 / "office.xlsx", out=tmp_path / "run", formats="csv")
    return tmp_path / "run"


def test_a_run_keeps_the_files_that_it_read(run):
    returns.value(run / "inputs" / "office.xlsx", out=run, formats="csv")
    assert (run / "inputs" / "office.xlsx").read_bytes() == (FORMAT_1 / "office.xlsx").read_bytes()
    assert not (run / "trace.json").exists()


def test_revalue_keeps_the_tables_that_it_read(run):
    returns.revalue(run / "tables", **FLAGS, out=run, formats="html")
    assert (run / "tables" / "schedule4.csv").exists()


@pytest.mark.sweep
def test_an_edited_copy_stays_the_users_through_later_runs(run):
    edited = edit(copy := run / "inputs" / "office.xlsx")
    for _ in range(2):
        returns.prepare(copy, out=run, formats="csv")
    assert len(returns.explain(run, policy="0001")["steps"])
    (found,) = problems(returns.prepare, FORMAT_1 / "office.xlsx", out=run, formats="csv")
    assert "inputs/office.xlsx has been changed since a run wrote it" in found
    returns.value(FORMAT_1 / "office.xlsx", out=run, formats="csv")
    assert copy.read_bytes() == edited


def test_an_edited_table_is_not_replaced(run):
    (table := run / "tables" / "policies.csv").write_text("mine")
    os.utime(table, (table.stat().st_mtime + 3600,) * 2)
    assert "has been changed" in problems(returns.prepare, FORMAT_1 / "office.xlsx", out=run, formats="csv")[0]
    assert table.read_text() == "mine"


def test_a_failed_run_removes_only_what_it_made(tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "notes.txt").write_text("mine")
    monkeypatch.setattr(run_folder, "write_csv", full_disk)
    for out in ("new/../mine", "a/b/c"):
        assert problems(returns.value, shipped("policy-list"), **FLAGS, out=tmp_path / out, formats="csv")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["mine", "notes.txt"]


def test_two_runs_on_one_folder_take_turns(tmp_path, monkeypatch):
    write, inside, most = run_folder.write_csv, [], []
    second_has_come = threading.Event()

    def slowly(table, path):
        inside.append(path)
        second_has_come.wait(0.3)
        most.append(len(inside))
        write(table, path)
        inside.remove(path)

    def value(rate):
        return returns.value(shipped("policy-list"), interest=rate, mortality="AM92", out=tmp_path, formats="csv")

    value("2%")
    monkeypatch.setattr(run_folder, "write_csv", slowly)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(value, ["3%", "4%", "5%"]))
    saved = json.loads((tmp_path / "run.json").read_text("utf-8"))
    assert max(most) == 1 and not list(tmp_path.glob(".*"))
    assert pd.read_csv(tmp_path / "tables" / "policies.csv")["reserve"].sum() == pytest.approx(
        saved["headlines"]["Reserve"]
    )


def test_an_input_renamed_only_in_case(tmp_path):
    """Two links to one file stand in for a disk on which case does not matter."""
    shutil.copyfile(FORMAT_1 / "office.xlsx", tmp_path / "office.xlsx")
    returns.prepare(tmp_path / "office.xlsx", out=tmp_path / "run", formats="csv")
    edited = edit((tmp_path / "office.xlsx").rename(tmp_path / "Office.xlsx"))
    if not (twin := tmp_path / "run" / "inputs" / "Office.xlsx").exists():
        twin.hardlink_to(twin.with_name("office.xlsx"))
    returns.prepare(tmp_path / "Office.xlsx", out=tmp_path / "run", formats="csv")
    assert twin.read_bytes() == edited


def test_reports_are_staged_in_a_folder_as_open_as_any_other(tmp_path, monkeypatch):
    """On Windows a file keeps the permissions of the folder in which it was made."""
    modes = []
    monkeypatch.setattr(
        run_folder, "write_csv", lambda _, path: (path.touch(), modes.append(path.parents[2].stat().st_mode))
    )
    returns.value(shipped("policy-list"), **FLAGS, out=tmp_path / "run", formats="csv")
    assert set(modes) == {(tmp_path / "run").stat().st_mode}


@pytest.mark.parametrize("names", [("male/house.csv", "female/house.csv"), ("../elsewhere/house.csv", "house.csv")])
def test_each_table_file_is_kept_under_its_own_path(tmp_path, names):
    office = shipped("small-office")
    office["bases"][["mortality", "female_mortality"]] = names
    folder = write_folder(tmp_path / "office", office)
    for name, number in zip(names, (2360, 2361), strict=True):
        (folder / name).parent.mkdir(exist_ok=True)
        pd.Series(published_rates(number), name="q").to_csv(folder / name, index_label="age")
    result = returns.prepare(folder, out=tmp_path / "run", formats="csv")
    hashes = json.loads((tmp_path / "run" / "run.json").read_text("utf-8"))["inputs"]
    assert len({digest for name, digest in hashes.items() if name.endswith("house.csv")}) == 2
    for name in names:
        (folder / name).unlink()
    for policy, count, reserve in result["policies"][["policy_id", "count", "reserve"]].values:
        facts = returns.explain(tmp_path / "run", policy=policy)["facts"].set_index("name")["value"]
        assert facts["reserve"] * count == pytest.approx(reserve)
    returns.value(shipped("small-office"), out=tmp_path / "run", formats="csv")
    assert not (tmp_path / "run" / "inputs").exists()


@pytest.mark.parametrize("name", ["new/office.xlsx", "new/office"])
def test_init_on_a_full_disk_leaves_nothing(tmp_path, monkeypatch, name):
    def part_way(path, mode="r", *arguments, opened=Path.open, **keywords):
        file = opened(path, mode, *arguments, **keywords)
        if "x" in mode:
            file.close()
            full_disk()
        return file

    monkeypatch.setattr(Path, "open", part_way)
    assert "No space left" in problems(returns.init, "office", tmp_path / name)[0]
    assert not list(tmp_path.iterdir())


CACHED = """
from returns.compiled import compiled

@compiled
def double(x):
    return 2 * x
"""
USING_THE_CACHE = """
import errno, pathlib, sys
from numba.core import caching
import cached

def again():
    return cached.compiled(cached.double.__wrapped__)(21)

print(again())
for pattern in ("*.nbc", "*.nbi"):
    files = list(pathlib.Path("__pycache__").glob(pattern))
    for path in files:
        path.write_bytes(path.read_bytes()[:40])
    print(len(files), again(), again())
for path in pathlib.Path("__pycache__").glob("*.nb?"):
    path.unlink()
def full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")
caching.IndexDataCacheFile._open_for_write = full
print(again())
"""


def test_a_damaged_or_full_compiler_cache(tmp_path):
    (tmp_path / "cached.py").write_text(CACHED)
    plain = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    done = subprocess.run(
        [sys.executable, "-c", USING_THE_CACHE], cwd=tmp_path, env=plain, capture_output=True, text=True
    )
    assert done.stdout.split() == ["42", "1", "42", "42", "1", "42", "42", "42"], done.stderr


def test_compiled_code_is_cached_until_something_that_it_imports_changes(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "helper.py").write_text(
        "from returns.compiled import compilable\nfrom package.constant import TIMES\n"
        "@compilable\ndef scaled(x): return TIMES * x"
    )
    (package / "loop.py").write_text(
        "from returns.compiled import compiled\nfrom package.helper import scaled\n"
        "@compiled\ndef loop(x): return scaled(x)"
    )
    code = (
        "from returns.compiled import on_compiling; from package.loop import loop;"
        "on_compiling.append(lambda: print('compiling')); print(loop(7))"
    )
    plain = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}

    def printed(times):
        (package / "constant.py").write_text(f"TIMES = {times}")
        done = subprocess.run([sys.executable, "-Bc", code], cwd=tmp_path, env=plain, capture_output=True, text=True)
        return done.stdout.split()

    assert [printed(2), printed(2), printed(3)] == [["compiling", "14"], ["14"], ["compiling", "21"]]


@pytest.mark.parametrize("fault", [ZeroDivisionError(), MemoryError(), BrokenPipeError(errno.EPIPE, "Broken pipe")])
def test_exit_code_1_is_kept_for_a_failed_check(monkeypatch, fault, tmp_path):
    def exit_code(*arguments):
        monkeypatch.setattr(sys, "argv", ["returns", *map(str, arguments)])
        for name in ("stdout", "stderr", "excepthook"):
            monkeypatch.setattr(sys, name, getattr(sys, name))
        with pytest.raises(SystemExit) as stop:
            commands.main()
        return stop.value.code

    def broken(*_):
        raise fault

    office = shipped("small-office") | {
        "controls": sheet(f"class,count\n{shipped('small-office')['products']['class'][0]},99")
    }
    assert (
        exit_code("value", write_folder(tmp_path / "office", office), "--out", tmp_path / "run", "--format", "csv") == 1
    )
    monkeypatch.setattr("returns.api.tables", broken)
    assert exit_code("tables") == 3


def test_the_listing_of_policies_is_marked_and_can_be_left_out(tmp_path):
    policies = shipped("policy-list")["policies"].assign(policy_id=lambda each: "SECRET" + each["policy_id"])

    def text(**options):
        returns.value(policies, **FLAGS, out=tmp_path, formats="xlsx,html", **options)
        cells = [
            cell for page in openpyxl.load_workbook(tmp_path / "report.xlsx") for row in page.values for cell in row
        ]
        return str(cells) + (tmp_path / "report.html").read_text("utf-8")

    assert "SECRET" in (listed := text()) and "This lists every policy" in listed
    assert "SECRET" not in text(listing=False)


def test_a_dataframe_with_unused_columns_of_any_kind():
    policies = shipped("policy-list")["policies"]
    count = len(policies)
    odd = policies.assign(
        band=pd.cut(range(count), 2), tags=[[1, "a"]] * count, when=pd.period_range("2020", periods=count)
    )
    result = returns.value(odd, **FLAGS)
    pd.testing.assert_frame_equal(result["policies"], returns.value(policies, **FLAGS)["policies"])
