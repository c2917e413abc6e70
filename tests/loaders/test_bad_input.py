import pytest
import xlsxwriter
import xlwt
from helpers import problems, run, sheet, shipped, write_folder, write_workbook

import returns

HEADER = ["policy_id", "type", "sum_assured", "bonus", "premium", "term", "entry_age", "duration"]
FLAGS = {"interest": "4%", "mortality": "AM92"}


def test_every_problem_is_reported_in_one_pass_and_nothing_is_written(tmp_path):
    office = shipped("small-office")
    policies = office["policies"]
    policies.loc[1, "policy_id"] = "0001"
    policies.loc[2, "birth_date"] = "1961-02-30"
    policies.loc[3, "sum_assured"] = "-60000"
    policies.loc[4, "term"] = "5"
    policies.loc[5, "start_date"] = "2026-01-01"
    office["policies"] = policies.rename(columns={"reinsured": "reinsurd"})
    office["bases"].loc[0, "interest"] = "4"
    office["bases"].loc[1, "mortality"] = "A67/07"
    result = run("prepare", write_folder(tmp_path / "office", office), "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert not (tmp_path / "out").exists()
    for expected in [
        "office/bases.csv, cell C2: the interest is 4, which means 400%. Type 4% or 0.04.",
        'office/bases.csv, cell D3: no mortality table "A67/07". Did you mean "A67/70"?',
        'office/policies.csv, cell T1: "reinsurd" is not a known name. Did you mean "reinsured"?',
        'cell A3: the policy id "0001" is also in row 2',
        'cell K4: the birth date is "1961-02-30", and there is no such date',
        'cell D5: the sum assured is "-60000", but cannot be negative',
        "cell I6: the policy has already expired",
        "cell L7: the policy starts after the valuation date",
        "8 problems",
    ]:
        assert expected in result.stderr


@pytest.mark.parametrize(
    ("name", "row", "column", "typed", "message"),
    [
        ("policies", 0, "class", "WP-EDN", 'Did you mean "WP-END"'),
        ("policies", 0, "sex", "", "a table for each sex"),
        ("policies", 0, "term", "", "the term is blank"),
        ("policies", 0, "term", "25.5", "whole number"),
        ("policies", 0, "premium", "", "the premium is blank"),
        ("policies", 0, "frequency", "1.2", "the frequency is"),
        ("policies", 0, "premium_term", "30", "longer than the term"),
        ("policies", 0, "birth_date", "1999-01-01", "needs rates below age 19"),
        ("policies", 0, "birth_date", "2010-01-01", "born after the policy started"),
        ("policies", 0, "guarantee", "5", "applies only to annuities"),
        ("policies", 0, "second_birth_date", "1970-01-01", "applies only to policies whose lives"),
        ("policies", 2, "term", "20", "a whole life policy has no term"),
        ("policies", 4, "bonus", "100", "without profits"),
        ("policies", 4, "reinsured", "50", "Type 50% or 0.5"),
        ("policies", 5, "second_birth_date", "", "the second birth date is blank"),
        ("policies", 7, "premium", "120000", "purchase price"),
        ("policies", 8, "birth_date", "1890-01-01", "beyond age 120"),
        ("bases", 0, "renewal_per_policy", "40", "makes no use of"),
        ("bases", 1, "zillmer", "2%", "makes no use of"),
        ("bases", 2, "improvement_from", "", "go together"),
        ("bases", 2, "improvement", "1.5", "Type 1.5%"),
        ("products", 0, "basis", "with profit", 'Did you mean "with profits"'),
        ("office", 1, "value", "2025", "a year alone"),
    ],
)
def test_one_spoilt_cell_gives_one_message(name, row, column, typed, message):
    office = shipped("small-office")
    office[name].loc[row, column] = typed
    (found,) = problems(returns.prepare, office)
    assert found.startswith(f"{name}, cell ") and f"{row + 2}: " in found
    assert message in found


def test_missing_sheets_and_columns():
    office = shipped("small-office")
    office["policies"] = office["policies"].drop(columns=["policy_id", "premium"])
    office["control"] = sheet("class,count\nTERM,2")
    del office["bases"]
    found = "\n".join(problems(returns.prepare, office))
    for expected in ['no sheet "bases"', 'no "policy_id"', 'no "premium"', 'Did you mean "controls"']:
        assert expected in found


def test_error_cells_and_uncalculated_formulas_in_optional_columns(tmp_path):
    rows = [HEADER, ["1", "term", 1000, "#N/A", 5, 10, 40, 1], ["2", "term", 1000, "=C3/10", "#REF!", 10, 40, 1]]
    found = problems(returns.value, write_workbook(tmp_path / "list.xlsx", {"Policies": rows}), **FLAGS)
    assert [each.split(". ")[0] for each in found] == [
        "list.xlsx, sheet Policies, cell D2: the bonus is #N/A",
        "list.xlsx, sheet Policies, cell D3: the bonus is a formula with no stored value",
        "list.xlsx, sheet Policies, cell E3: the premium is #REF!",
    ]


@pytest.mark.parametrize("stored", [0, 100])
def test_formulas_count_only_once_calculated(tmp_path, stored):
    with xlsxwriter.Workbook(tmp_path / "list.xlsx") as book:
        page = book.add_worksheet()
        page.write_row(0, 0, HEADER)
        page.write_row(1, 0, ["1", "term", 1000, None, 5, 10, 40, 1])
        page.write_formula(1, 3, "=C2/10", None, stored)
    if stored:
        assert returns.value(tmp_path / "list.xlsx", **FLAGS)["policies"]["benefit_amount"].item() == 1100
    else:
        assert "no stored value" in problems(returns.value, tmp_path / "list.xlsx", **FLAGS)[0]


def test_error_cell_in_xls(tmp_path):
    book = xlwt.Workbook()
    page = book.add_sheet("policies")
    for row, values in enumerate([HEADER, ["1", "term", 1000, None, 5, 10, 40, 1]]):
        for column, value in enumerate(values):
            page.row(row).set_cell_error(column, "#DIV/0!") if value is None else page.write(row, column, value)
    book.save(tmp_path / "list.xls")
    assert "cell D2: the bonus is #DIV/0!" in problems(returns.value, tmp_path / "list.xls", **FLAGS)[0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("empty.csv", b"", "empty"),
        ("header.csv", ",".join(HEADER).encode(), "no policies"),
        ("text.xlsx", b"policy_id,type", "not a workbook"),
        ("cut.xlsx", b"PK\x03\x04 and no more", "damaged"),
        ("picture.csv", bytes(range(256)), "cannot be read as text"),
        ("other.csv", b"a,b\n1,2\n", "no header row"),
        ("quote.csv", ",".join(HEADER).encode() + b'\n"1,term,1000,0,5,10,40,1\n2,term,1,0,5,10,40,1\n', "quotation"),
        ("comma.csv", ",".join(HEADER).encode() + b"\n1,term,10,000,0,5,10,4,1\n", "more fields than the header"),
    ],
)
def test_files_that_cannot_be_used(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    result = run("value", tmp_path / name, "--interest", "4%", "--mortality", "AM92", "--out", tmp_path / "out")
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_bad_flags():
    listed = shipped("policy-list")
    assert problems(returns.value, listed, interest=4, mortality="AM92") == [
        "--interest: the interest is 4, which means 400%. Type 4% or 0.04."
    ]
    assert "--interest and --mortality" in problems(returns.value, listed)[0]
    assert "--format" in problems(returns.value, listed, formats="doc", **FLAGS)[0]
    assert problems(returns.policy, type="term", age=10, sum_assured=1, **FLAGS)[0].startswith("--term: ")


def test_check_reports_and_computes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("returns.actuarial.life_functions.expected_values", None)
    office = shipped("small-office")
    assert run("check", write_folder(tmp_path / "good", office)).exit_code == 0
    assert returns.check(shipped("policy-list")).empty
    office["policies"].loc[0, "premium"] = "lots"
    assert returns.check(office)[["severity", "cell"]].values.tolist() == [["error", "G2"]]
    assert run("check", write_folder(tmp_path / "bad", office)).exit_code == 2


def test_a_row_that_says_only_no_is_not_taken_for_units():
    office = shipped("whole-office")
    rules = returns.prepare(office | {"rules": sheet("reinvestment_follows_gilts\nno")})._report.assumptions["rules"]
    assert rules["reinvestment_follows_gilts"] is False
