import inspect
import io
import shutil
import signal

import pandas as pd
import psutil
import pytest
from helpers import by_hand
from page_client import started, wait_for
from pages import LIST, files_in, long_list, serving

import returns
from returns.app import catalogue, inputs
from returns.app.folder import RefusedError, opened
from returns.app.wording import plain
from returns.loaders.files.confinement import confined_to
from returns.resources import INPUTS

BASIS = {"interest": "4%", "mortality": "AM92"}
TABLE = "age,qx\n" + "".join(f"{age},{0.01 if age < 110 else 1}\n" for age in range(111))


def test_every_option_is_a_keyword_of_its_job_and_every_job_is_offered():
    for name, job in catalogue.JOBS.items():
        assert set(job.options) <= set(inspect.signature(getattr(returns, name)).parameters)
        assert all(job.option(each).label for each in job.options)
    assert set(returns.describe(INPUTS / "policy-list")["jobs"]["job"]) == set(catalogue.JOBS)


def test_messages_name_the_pages_fields_in_place_of_flags():
    assert plain("Give --date-order dmy or mdy.") == "Give “Order of dates”."
    assert plain("--interest", "review") == "“Move in risk-free rates”"
    assert plain('the class "--date" is not known') == 'the class "--date" is not known'


def test_a_confined_input_reads_a_named_file_from_its_own_folder_or_not_at_all(tmp_path):
    (own := tmp_path / "own").mkdir()
    (own / "list.csv").write_bytes(LIST)
    (outside := tmp_path / "rates.csv").write_text(TABLE)

    def messages(table):
        with confined_to(own):
            return " ".join(returns.check(own / "list.csv", interest="4%", mortality=table)["message"])

    assert returns.check(own / "list.csv", interest="4%", mortality=str(outside)).empty
    for typed in (str(outside), "../rates.csv", "..\\rates.csv"):
        assert "not among those given" in messages(typed)
    (own / "rates.csv").symlink_to(outside)
    assert "leads outside" in messages("rates.csv")
    (own / "rates.csv").unlink()
    outside.rename(own / "Rates.csv")
    assert messages("C:\\Tables\\rates.csv") == ""


def test_a_runs_copy_of_its_input_still_finds_the_files_that_it_names(tmp_path):
    (tmp_path / "inputs" / "tables").mkdir(parents=True)
    (tmp_path / "inputs" / "list.csv").write_bytes(LIST)
    (tmp_path / "inputs" / "tables" / "rates.csv").write_text(TABLE)
    with confined_to(tmp_path):
        assert returns.check(tmp_path / "inputs" / "list.csv", interest="4%", mortality="tables/rates.csv").empty


def test_two_paths_that_end_alike_are_not_taken_for_one_file(tmp_path):
    (tmp_path / "list.csv").write_bytes(LIST)
    (tmp_path / "rates.csv").write_text(TABLE)
    (tmp_path / "bases.csv").write_text("basis,interest,mortality\na,4%,2024/rates.csv\nb,4%,2025/rates.csv\n")
    with confined_to(tmp_path):
        assert "a name of its own" in " ".join(returns.check(tmp_path)["message"])


@pytest.fixture
def folder(tmp_path):
    with opened(tmp_path / "page") as folder:
        yield folder


def arriving(folder, *names):
    paths = [folder.new_scratch() / name for name in names]
    for path in paths:
        path.write_text(path.name)
    return paths


def contents(given):
    return {each.name: each.read_text() for each in given.files}


def test_a_corrected_workbook_takes_the_place_of_the_old_whatever_its_name(folder):
    given = inputs.new_input(folder, arriving(folder, "a.xlsx", "curve.csv")).read_as("a.xlsx")
    given = inputs.correct_files(given, arriving(folder, "a (marked).xlsx"))
    assert given.source == "a (marked).xlsx" and set(contents(given)) == {"a (marked).xlsx", "curve.csv"}
    given = inputs.correct_files(given, arriving(folder, "CURVE.csv", "Mapping (2).csv"))
    assert given.source == "a (marked).xlsx"
    assert contents(given).items() >= {"curve.csv": "CURVE.csv", "mapping.csv": "Mapping (2).csv"}.items()


def test_a_corrected_csv_file_must_be_known_by_its_name(folder):
    given = inputs.new_input(folder, arriving(folder, "policies.csv", "bases.csv")).read_as(inputs.TOGETHER)
    with pytest.raises(RefusedError, match="not clear which"):
        inputs.correct_files(given, arriving(folder, "mended.csv"))
    given = inputs.correct_files(given, arriving(folder, "policies (1).csv"))
    assert contents(given) == {"bases.csv": "bases.csv", "policies.csv": "policies (1).csv"}


def test_a_second_server_leaves_the_first_ones_work_alone(folder):
    (waiting,) = arriving(folder, "a.csv")
    with opened(folder.root):
        assert waiting.exists()


@pytest.fixture
def client(tmp_path):
    with serving(tmp_path / "page") as client:
        yield client


def reserve(client, run):
    return pd.read_csv(io.BytesIO(client.get(f"{run}/files/tables/policies.csv").content))["reserve"][0]


def copy_of_input(given, run, path):
    shutil.copy(given, path)


@pytest.mark.sweep
def test_runs_outlive_a_restart_and_can_be_compared_and_deleted(tmp_path):
    with serving(tmp_path) as first:
        given = first.drop({"list.csv": LIST}).next_path
        runs = [first.run(given, "value", interest=rate, mortality="AM92") for rate in ("4%", "3%")]
    with serving(tmp_path) as second:
        assert all(run in second.get("/").text for run in runs) and first.key_query != second.key_query
        expected = [50_000 * (1 - by_hand(2360, i, 45, 15)[2] / by_hand(2360, i, 35, 25)[2]) for i in (0.04, 0.03)]
        assert [reserve(second, run) for run in runs] == pytest.approx(expected)
        before, after = (run.rpartition("/")[2] for run in runs)
        assert f"{expected[1] - expected[0]:,.2f}" in second.get(f"/compare?before={before}&after={after}").text
        for path in (*runs, given):
            assert second.post(f"{path}/delete").status == 200 and second.get(path).status == 404
        assert not any(files_in(tmp_path).values())


@pytest.mark.sweep
def test_files_that_come_together_are_told_apart_and_a_run_can_be_followed_on(client, monkeypatch):
    office = {path.name: path.read_bytes() for path in (INPUTS / "small-office").iterdir()}
    given = client.drop({"policies.csv": office.pop("policies.csv")}).next_path
    assert "Run Annual return" not in client.settled(given)
    client.drop(office, f"{given}/add")
    assert "Run Annual return" in client.settled(given)

    workbook = client.get("/starters/valuation").content
    given = client.drop({"a table.csv": TABLE.encode(), "mine.xlsx": workbook}).next_path
    assert "<h1>mine.xlsx</h1>" in client.settled(given)
    run = client.run(given, "prepare")
    monkeypatch.setitem(catalogue.FOLLOW_ONS, "next.xlsx", catalogue.FollowOn("Carry on", copy_of_input, ("prepare",)))
    assert "Carry on" in client.get(run).text and client.get(f"{run}/next/next.xlsx").content == workbook


@pytest.mark.sweep
def test_a_file_that_cannot_be_opened_gets_its_message_and_no_jobs(client):
    page = client.settled(client.drop({"cut.xlsx": b"PK\x03\x04 and no more"}).next_path)
    assert "damaged or cut short" in page and "marked copy" not in page and "Run " not in page


@pytest.mark.sweep
def test_a_job_that_fails_or_is_killed_leaves_the_page_working_and_earlier_runs_whole(client, tmp_path):
    given = client.drop({"list.csv": LIST}).next_path
    run, folder = client.run(given, "value", **BASIS), client.site.folder
    before = files_in(folder.runs)
    (outside := tmp_path / "rates.csv").write_text(TABLE)
    failed = client.post(f"{given}/jobs/value", interest="4%", mortality=str(outside)).next_path
    assert "not among those given" in client.settled(failed)

    killed = client.post(f"{given}/jobs/value", **BASIS).next_path
    assert client.post(f"{given}/jobs/value", **BASIS).status == client.post(f"{given}/delete").status == 409
    wait_for(lambda: "Writing" in client.get(f"{killed}/state").json["step"])
    client.site.tasks._processes[killed.rpartition("/")[2]].kill()
    assert "stopped without a result" in client.settled(killed)
    assert files_in(folder.runs) == before and not list(folder.scratch.iterdir())
    assert client.get(f"{run}/report").status == 200


@pytest.mark.sweep
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopping_the_server_stops_its_job_and_leaves_no_half_run(tmp_path, how):
    with started(tmp_path) as (client, process):
        given = client.drop({"list.csv": long_list()}).next_path
        client.post(f"{given}/settings", source="list.csv")
        task = client.post(f"{given}/jobs/value", **BASIS).next_path
        wait_for(lambda: client.get(f"{task}/state").json["step"] != "Starting")
        children = psutil.Process(process.pid).children()
        client.get("/absent")
        process.send_signal(how)
        printed = process.stdout.read()
        assert process.wait() == (-how if how == signal.SIGKILL else 0)
    assert children and wait_for(lambda: not any(map(is_alive, children)))
    assert client.key_query not in printed and "Traceback" not in printed
    with opened(tmp_path) as folder:
        assert not list(folder.runs.iterdir())
        assert {each.stem for each in folder.scratch.parent.iterdir()} == {folder.scratch.name}


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
