import os
import re
import shutil
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
import reference
from helpers import run

import returns
from returns.resources import INPUTS


@pytest.mark.parametrize(("name", "job"), [("office", "prepare"), ("notes", "value"), ("linked", "project")])
def test_starters_run_alike_as_a_workbook_and_as_a_folder(tmp_path, name, job):
    results = []
    for path in (tmp_path / "start.xlsx", tmp_path / "folder"):
        assert run("init", name, path).exit_code == 0
        results.append(getattr(returns, job)(path))
        assert results[-1].passed and not results[-1].warnings
    pd.testing.assert_frame_equal(results[0]["policies"], results[1]["policies"])


@pytest.mark.parametrize("job", ["solvency", "prepare"])
def test_the_starter_on_the_first_screen_passes_every_check(tmp_path, job):
    run("init", "solvency", tmp_path / "office.xlsx")
    assert run(job, tmp_path / "office.xlsx", "--format", "csv", "--out", tmp_path / job).exit_code == 0


def test_the_starter_has_help_and_lists_and_is_never_overwritten(tmp_path):
    assert "sample-office" in run("init").stdout
    run("init", "policies", tmp_path / "start.xlsx")
    page = openpyxl.load_workbook(tmp_path / "start.xlsx")["policies"]
    assert all(cell.comment.text for cell in page[1])
    assert any("pure endowment" in rule.formula1 for rule in page.data_validations.dataValidation)
    before = (tmp_path / "start.xlsx").read_bytes()
    assert run("init", "office", tmp_path / "start.xlsx").exit_code == 2
    assert (tmp_path / "start.xlsx").read_bytes() == before


def test_policy_from_flags(tmp_path):
    flags = "--type endowment --age 30 --term 30 --sum-assured 1 --frequency quarterly --interest 4% --duration 14.75"
    result = run("policy", *flags.split(), "--mortality", "A1967-70", "--out", tmp_path, "--format", "csv")
    assert result.exit_code == 0
    assert " 0.01856" in result.stdout and " 0.3550" in result.stdout


@pytest.mark.sweep
def test_demo_links_to_every_report(tmp_path):
    assert run("demo", "--out", tmp_path, "--format", "html").exit_code == 0
    links = re.findall(r'href="([^"]+)"', (tmp_path / "index.html").read_text("utf-8"))
    assert {tmp_path / link for link in links if link.endswith(".html")} == set(tmp_path.glob("*/report.html"))
    assert "prepare/report.html" in links


def modules_loaded_by(*arguments):
    code = "import atexit, sys, returns.cli; atexit.register(lambda: print(*sys.modules)); returns.cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True, check=True
    )
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["prepare", "--help"]])
def test_help_loads_no_numerical_library(arguments):
    assert not modules_loaded_by(*arguments) & {"numpy", "pandas", "numba", "matplotlib", "weasyprint"}


def test_a_command_loads_only_its_own_job():
    assert {name for name in modules_loaded_by("tables", "AM92") if name.startswith("returns.jobs.")} == {
        "returns.jobs.tables"
    }


def test_the_help_of_policy_lists_the_columns():
    assert all(flag in run("policy", "--help").stdout for flag in ("--out", "--sum-assured", "--alter-at"))


def test_every_public_name_is_listed_and_callable():
    assert all(name in dir(returns) and callable(getattr(returns, name)) for name in returns.__all__)
    assert not hasattr(returns, "valu")


def test_the_reference_page_is_current():
    assert reference.PAGE.read_text("utf-8") == reference.reference(), "Run make generated."


def command_in_a_new_process(*arguments, **environment):
    """What it printed, and whether it loaded Numba."""
    code = "import atexit, sys, returns.cli; atexit.register(lambda: print('numba' in sys.modules)); returns.cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        capture_output=True,
        text=True,
        check=True,
        cwd=environment.get("PYTHONPATH"),
        env={name: value for name, value in os.environ.items() if not name.startswith("NUMBA")} | environment,
    )
    return done.stdout + done.stderr, done.stdout.split()[-1] == "True"


@pytest.mark.parametrize("arguments", [["--help"], ["check", INPUTS / "whole-office"]])
def test_help_and_check_compile_nothing(arguments):
    assert not command_in_a_new_process(*arguments)[1]


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere the user's cache is in another place.")
def test_only_the_first_run_compiles_though_the_install_cannot_be_written_to(tmp_path):
    install = tmp_path / "install"
    for name in ("returns", "forms", "templates"):
        shutil.copytree(INPUTS.parent / name, install / name, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the cache folder's place stops even root, which permissions would not.
    for package in list(install.rglob("__init__.py")):
        (package.parent / "__pycache__").touch()
    arguments = ("value", INPUTS / "small-office", "--out", tmp_path / "out", "--format", "csv")
    environment = {"PYTHONPATH": str(install), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    first, second = (command_in_a_new_process(*arguments, **environment)[0] for _ in range(2))
    assert "Compiling" in first and "Compiling" not in second
    assert list((tmp_path / "cache").rglob("*.nbi"))
