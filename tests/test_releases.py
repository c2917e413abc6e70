"""The two promises: programs keep working, and saved files keep opening. Add to the fixtures; never rewrite them."""

import inspect
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import typer.main

import returns
from returns.cli.commands import app

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
RELEASED = json.loads((FORMAT_1 / "interface.json").read_text("utf-8"))


def arguments(function):
    return [f"{each.kind.name.lower()} {each.name}" for each in inspect.signature(function).parameters.values()]


def flags(command):
    return [flag for each in typer.main.get_command(app).commands[command].params for flag in each.opts]


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_a_function_takes_what_it_took_and_needs_no_more(name):
    function, released = getattr(returns, name), RELEASED["functions"][name]
    assert name in returns.__all__ and set(released) <= set(arguments(function))
    positional = [each for each in released if each.startswith("positional")]
    assert arguments(function)[: len(positional)] == positional
    inspect.signature(function).bind(*[None] * RELEASED["required"][name])


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_keeps_its_flags(command):
    assert set(RELEASED["commands"][command]) <= set(flags(command))


def test_results_and_errors_keep_their_attributes():
    result = returns.value(FORMAT_1 / "office.xlsx")
    assert isinstance(result, returns.Result)
    assert {"checks", "headlines", "passed", "paths", "warnings"} <= set(dir(result))
    with pytest.raises(returns.InputError) as raised:
        returns.value(FORMAT_1 / "absent.xlsx")
    assert {"message", "file", "sheet", "cell"} <= set(dir(raised.value.problems[0]))


def test_a_format_1_workbook_gives_the_tables_of_its_saved_run():
    result = returns.prepare(FORMAT_1 / "office.xlsx")
    assert result.passed
    assert [warning.split(" is nil")[0] for warning in result.warnings] == ["The minimum_guarantee_fund"]
    for path in (FORMAT_1 / "run" / "tables").glob("*.csv"):
        saved = pd.read_csv(path)
        assert set(saved) <= set(result[path.stem])
        if path.stem in ("policies", "schedule4", "schedule5"):
            for column in saved.select_dtypes("float"):
                now = result[path.stem][column].astype(float)
                assert list(now) == pytest.approx(list(saved[column]), rel=1e-9, nan_ok=True), column


@pytest.mark.parametrize("job", RELEASED["columns"])
def test_other_jobs_keep_their_columns(job, tmp_path):
    starter, tables = RELEASED["columns"][job]
    returns.init(starter, tmp_path / "input")
    result = getattr(returns, job)(tmp_path / "input", **({"scenarios": 50} if job == "estate" else {}))
    for name, columns in tables.items():
        assert set(columns) <= set(result[name]), name


def test_a_format_1_run_can_be_explained_compared_and_revalued(tmp_path):
    run = FORMAT_1 / "run"
    forms = pd.read_csv(run / "tables" / "forms.csv", index_col="cell")["value"]
    assert returns.explain(run, "58.29")["tree"]["value"][0] == pytest.approx(forms["58.29.1"])
    assert len(returns.explain(run, policy="0001")["steps"])
    returns.prepare(FORMAT_1 / "office.xlsx", out=tmp_path, formats="csv")
    # The saved run pooled linked and other business in the margin's reinsurance ratios. Nothing else has moved.
    moved = returns.diff(run, tmp_path).query("kind != 'headline'")["where"]
    assert len(moved) and moved.str.match(r"60\.|9\.4[1-4]\.").all()
    assert len(returns.revalue(run / "tables", interest="4%", mortality="AM92")["totals"]) == 1


@pytest.mark.parametrize("name", ["templates", "treaties", "alterations", "improvements", "Solvency II", "Capitals"])
def test_an_office_may_keep_notes_under_a_name_that_has_since_been_taken(name, tmp_path):
    returns.init("valuation", tmp_path)
    (tmp_path / f"{name}.csv").write_text("Date,Note\n2025-03-01,See the minutes\n", "utf-8")
    found = returns.check(tmp_path)
    assert list(found["severity"]) == ["warning"] and "not used" in found["message"][0]


def test_a_misspelt_sheet_is_still_refused_where_solvency_would_read_it(tmp_path):
    returns.init("solvency", tmp_path)
    (tmp_path / "capital.csv").rename(tmp_path / "capitol.csv")
    assert 'Did you mean "capital"?' in " ".join(returns.check(tmp_path).query("severity == 'error'")["message"])


def test_the_opening_balance_sheet_keeps_its_nil_for_profit_retained(tmp_path):
    returns.init("office", tmp_path)
    (tmp_path / "last_return.csv").write_text("cell,value\nIII.13.1,5000\n", "utf-8")
    cells = returns.profit(tmp_path)["forms"].set_index("cell")["value"]
    assert (cells["BS.23.2"], cells["III.13.2"]) == (0, 5000)
    assert cells["BS.23.1"] == cells["III.13.1"] != 0
    assert cells["BS.29.2"] == pytest.approx(cells["BS.19.2"])


def test_a_policy_is_explained_with_its_saved_reserve_where_that_differs(tmp_path):
    run = shutil.copytree(FORMAT_1 / "run", tmp_path / "run")
    policies = pd.read_csv(run / "tables" / "policies.csv", dtype={"policy_id": str})
    policies.loc[0, "reserve"] = 1234 * policies["count"][0]
    policies.to_csv(run / "tables" / "policies.csv", index=False)
    changed, *others = (
        returns.explain(run, policy=each)["facts"].query("part == 'as saved'") for each in policies["policy_id"]
    )
    assert changed["value"].iloc[0] == pytest.approx(1234)
    assert others and all(each.empty for each in others)


def test_a_default_that_an_earlier_run_did_not_record_is_no_change(tmp_path):
    returns.init("office", tmp_path / "input")
    returns.project(tmp_path / "input", out=tmp_path / "now", formats="csv")
    manifest = shutil.copytree(tmp_path / "now", tmp_path / "then") / "run.json"
    saved = json.loads(manifest.read_text("utf-8"))
    for experience in saved["assumptions"]["experience"].values():
        del experience["overheads"]
    manifest.write_text(json.dumps(saved), "utf-8")
    assert returns.diff(tmp_path / "then", tmp_path / "now").empty
