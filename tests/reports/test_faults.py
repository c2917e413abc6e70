"""Files too large or unfit to read are refused in one line, and a run that fails leaves the last one whole."""

import errno
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from helpers import problems, run, shipped, write_workbook

import returns
from returns.loaders.files import limits
from returns.reports import run_folder
from returns.resources import INPUTS

FLAGS = {"interest": "4%", "mortality": "AM92"}
HEADER = ["policy_id", "type", "sum_assured", "premium", "term", "entry_age", "duration", "bonus"]
ROWS = [[str(number), "endowment", 1000, 50, 20, 40, 5, 100] for number in range(5)]
FRAME = pd.DataFrame(ROWS, columns=HEADER)


def refusal(path):
    out = path.parent / "out"
    result = run("value", path, "--interest", "4%", "--mortality", "AM92", "--out", out)
    assert (result.exit_code, out.exists()) == (2, False)
    (line,) = [line for line in result.stderr.splitlines() if path.name in line]
    return line


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def xlsx():
    return write_workbook(io.BytesIO(), {"policies": [HEADER, *ROWS]}).getvalue()


def xls():
    book, content = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("policies").write(0, 0, "policy_id")
    book.save(content)
    return content.getvalue()


def locked_xls():
    """The record that follows the start of the workbook is made FILEPASS, which declares the rest encrypted."""
    return xls().replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00", 1)


LOCKED_XLSX = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".ljust(1024, b"\0") + "EncryptedPackage".encode("utf-16-le")
LOCKED_ODS = {
    "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": "<manifest:manifest><manifest:file-entry><manifest:encryption-data>"
    "</manifest:encryption-data></manifest:file-entry></manifest:manifest>",
    "content.xml": "cipher text",
}
VAST_ODS = LOCKED_ODS | {
    "META-INF/manifest.xml": "<manifest/>",
    "content.xml": '<office:spreadsheet xmlns:office="o" xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0">'
    '<table:table table:name="policies"><table:table-row table:number-rows-repeated="10000">'
    '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    "</table:table-row></table:table></office:spreadsheet>",
}
UNFIT = {
    "locked.xlsx": (lambda: LOCKED_XLSX, "has a password"),
    "locked.xls": (locked_xls, "has a password"),
    "locked.ods": (lambda: zipped(LOCKED_ODS), "has a password"),
    "vast.ods": (lambda: zipped(VAST_ODS), "reaches row 10,000 and column 16,000"),
    "cut.xlsx": (lambda: xlsx()[:-500], "damaged or cut short"),
    "cut.xls": (lambda: xls()[:1500], "damaged or cut short"),
    "cut.parquet": (lambda: FRAME.to_parquet()[:-500], "damaged"),
    "cut.csv": (lambda: FRAME.to_csv(index=False).strip()[:-4].encode(), "stops part-way through row 6"),
    "letter.xlsx": (lambda: zipped({"word/document.xml": "<document/>"}), "not an xlsx, xlsm, xls or ods workbook"),
    "page.xls": (lambda: b"<html><table></table></html>", "not a workbook"),
    "printed.csv": (lambda: b"%PDF-1.7\n", "this is a PDF"),
}


@pytest.mark.parametrize("name", UNFIT)
def test_files_unfit_to_read(tmp_path, name):
    content, message = UNFIT[name]
    (tmp_path / name).write_bytes(content())
    assert message in refusal(tmp_path / name)


def test_a_workbook_named_csv_is_read_alone_and_refused_in_a_folder(tmp_path):
    (tmp_path / "policies.csv").write_bytes(xlsx())
    assert returns.value(tmp_path / "policies.csv", **FLAGS)["policies"]["benefit_amount"].tolist() == [1100] * 5
    assert "this is a workbook" in problems(returns.value, tmp_path, **FLAGS)[0]


@pytest.mark.parametrize(
    ("limit", "name", "message"),
    [
        ("MOST_BYTES", "list.csv", "this file is"),
        ("MOST_UNPACKED_BYTES", "list.xlsx", "this unpacks to"),
        ("MOST_UNPACKED_BYTES", "list.parquet", "this unpacks to"),
        ("MOST_ROWS", "list.csv", "6 rows, and the limit is 4"),
        ("MOST_ROWS", "list.parquet", "5 rows, and the limit is 4"),
        ("MOST_CELLS", "list.parquet", "5 rows of 8 columns"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, name, message):
    contents = {"list.csv": FRAME.to_csv(index=False).encode(), "list.xlsx": xlsx(), "list.parquet": FRAME.to_parquet()}
    (tmp_path / name).write_bytes(contents[name])
    monkeypatch.setattr(limits, limit, 4)
    assert message in refusal(tmp_path / name)


@pytest.mark.parametrize("stray", ["x", None])
def test_a_stray_value_in_the_far_corner_is_refused_but_a_stray_format_is_not(tmp_path, stray):
    with xlsxwriter.Workbook(tmp_path / "list.xlsx") as book:
        page = book.add_worksheet()
        for row, values in enumerate([HEADER, *ROWS]):
            page.write_row(row, 0, values)
        page.write("XFD10000", stray, book.add_format({"bold": True}))
    if stray:
        assert "reaches row 10,000 and column 16,384" in refusal(tmp_path / "list.xlsx")
    else:
        assert len(returns.value(tmp_path / "list.xlsx", **FLAGS)["policies"]) == 5


def test_too_many_scenarios():
    (found,) = problems(returns.estate, INPUTS / "sample-office.xlsx", scenarios=1_000_001)
    assert found.startswith("--scenarios: ") and "must be from 0 to 1,000,000" in found


def value_into(folder, interest):
    return returns.value(shipped("policy-list"), interest=interest, mortality="AM92", out=folder, formats="xlsx,csv")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {name: (folder / name).read_bytes() for path in files if (name := str(path.relative_to(folder)))[0] != "."}


@pytest.fixture
def earlier(tmp_path):
    value_into(tmp_path, "4%")
    return contents(tmp_path)


def test_a_full_disk(tmp_path, monkeypatch, earlier):
    def full(table, path):
        path.write_text("policy_id,")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(run_folder, "write_csv", full)
    (found,) = problems(value_into, tmp_path, "5%")
    assert "(No space left on device), and earlier ones are as they were" in found
    assert contents(tmp_path) == earlier and not list(tmp_path.glob(".*"))
    assert problems(value_into, tmp_path / "first", "5%") and not (tmp_path / "first").exists()


@pytest.mark.parametrize("lasting", [False, True])
def test_a_file_that_cannot_be_moved_at_any_point(tmp_path, monkeypatch, earlier, lasting):
    """A `lasting` fault stops the earlier files being put back too, until the run is next read."""
    move = Path.replace
    for failing in (0, 1, len(earlier), 2 * len(earlier) - 1):
        moves = iter(range(100))

        def held_open(source, target, moves=moves, failing=failing):
            if (number := next(moves)) == failing or (lasting and number > failing):
                raise PermissionError(errno.EACCES, "Permission denied")
            return move(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", held_open)
            (found,) = problems(value_into, tmp_path, "5%")
        assert ("as they were" in found) == (not lasting or not failing)
        run_folder.read_run(tmp_path)
        assert contents(tmp_path) == earlier and not list(tmp_path.glob(".*"))


PAUSING_RUN = """
import pathlib, sys, returns
from returns.resources import INPUTS
folder, method = sys.argv[1:]
original = getattr(pathlib.Path, method)
def pausing(path, argument):
    result = original(path, argument)
    if path.parts[-2:] == ("new", "report.xlsx"):
        print("paused", flush=True)
        sys.stdin.read()
    return result
setattr(pathlib.Path, method, pausing)
returns.value(INPUTS / "policy-list", interest="5%", mortality="AM92", out=folder, formats="xlsx,csv")
"""


def kill_a_run(folder, after):
    command = [sys.executable, "-c", PAUSING_RUN, str(folder), after]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        paused = child.stdout.readline()
        child.kill()
    assert paused == "paused\n"


def test_a_run_killed_while_writing(tmp_path, earlier):
    kill_a_run(tmp_path, after="write_bytes")
    assert contents(tmp_path) == earlier
    assert list(tmp_path.glob(".unfinished-*"))
    value_into(tmp_path, "4%")
    assert not list(tmp_path.glob(".*"))


def test_a_run_killed_while_replacing_the_last(tmp_path, earlier):
    kill_a_run(tmp_path, after="replace")
    assert not (tmp_path / "run.json").exists()
    assert returns.diff(tmp_path, tmp_path).empty
    assert contents(tmp_path) == earlier
