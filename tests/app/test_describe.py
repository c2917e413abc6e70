import pandas as pd
import pytest
from helpers import run, sheet, shipped, write_workbook
from pages import EXTRACT, EXTRACT_IN_PLAIN_WORDS

import returns
from returns.app import mapping, work
from returns.app.folder import RefusedError
from returns.resources import INPUTS

BASIS = {"interest": "4%", "mortality": "AM92", "date": "2025-12-31"}


def allowed(source):
    jobs = returns.describe(source)["jobs"]
    return {job: needs for job, is_allowed, _, needs in jobs.itertuples(index=False) if is_allowed}


@pytest.mark.parametrize(
    ("name", "jobs"),
    [
        ("policy-list", {"value": "interest, mortality"}),
        ("small-office", {"prepare": "", "value": ""}),
        ("chadburn-mutual", {"mix": ""}),
        ("macdonald-office-x", {"revalue": ""}),
        ("ifrs17-general-model", {"ifrs17": ""}),
        ("solvency-office", dict.fromkeys(["solvency", "ifrs17", "prepare", "value", "project", "profit"], "")),
    ],
)
def test_the_jobs_that_an_input_allows(name, jobs):
    assert allowed(INPUTS / name) == jobs


def test_published_templates_allow_a_review_alone():
    table = sheet("insurer,date,unit,template,row,column,value\nA,2025-12-31,1000,S.02.01,R0500,C0010,5")
    assert allowed(table) == {"review": ""}


@pytest.mark.sweep
def test_a_job_does_refuse_an_input_for_the_sheets_that_it_is_said_to_lack():
    office = shipped("bunch-office")
    assert allowed(office)["solvency"] == "regime, curve"
    for name in ("office", "products", "experience", "reserving"):
        without = {each: frame for each, frame in office.items() if each != name}
        for job, _, lacks, _ in returns.describe(without)["jobs"].itertuples(index=False):
            if lacks == f"the sheet {name}":
                with pytest.raises(returns.InputError, match=name):
                    getattr(returns, job)(without)


def described(source, **reading):
    return {name: work._records(table) for name, table in returns.describe(source, **reading).items()}


def choices(tables, **by_name):
    """What the page sends: each suggestion, but for those that are changed."""
    return {
        f"{table}-{at}": by_name.get(each["yours"], each["means"] or each["suggested"])
        for table in ("sheets", "columns", "codes")
        for at, each in enumerate(tables[table])
    }


def test_an_extract_is_shown_with_samples_and_suggestions_that_are_not_applied(tmp_path):
    (source := tmp_path / "POL_DEC25.csv").write_bytes(EXTRACT)
    columns = returns.describe(source)["columns"].set_index("yours")
    assert list(columns["suggested"]) == [
        *("policy_id", "", "sex", "sum_assured", "premium", "term", "birth_date", "start_date", "")
    ]
    assert not columns["means"].any() and not allowed(source)
    assert list(columns.loc["KIND", ["cell", "samples"]]) == ["B2", "E | WL"]
    assert "SUMASS" in run("describe", source).stdout


def test_a_mapping_made_in_two_steps_gives_the_values_of_the_plain_list(tmp_path):
    (source := tmp_path / "POL_DEC25.csv").write_bytes(EXTRACT)
    saved, first = tmp_path / "own.csv", described(source)
    chosen = choices(first, KIND="type", BRANCH="not used") | {"scale-4": "12"}
    mapping.write_mapping(mapping.rows_of(first, chosen), saved)
    second = described(source, mapping=saved)
    assert [(each["yours"], each["rows"], each["suggested"]) for each in second["codes"]] == [
        *(("E", 2, "endowment"), ("WL", 1, "whole life"), ("1", 2, ""), ("2", 1, ""))
    ]
    mapping.write_mapping(mapping.rows_of(second, choices(second, **{"1": "M", "2": "F"}) | {"scale-4": "12"}), saved)
    ours = returns.value(source, mapping=saved, date_order="dmy", **BASIS)["policies"]
    plain = returns.value(sheet(EXTRACT_IN_PLAIN_WORDS), **BASIS)["policies"]
    pd.testing.assert_frame_equal(ours.drop(columns="input_row"), plain.drop(columns="input_row"))


def test_saving_keeps_the_rows_that_the_page_does_not_show(tmp_path):
    own = """
        sheet,column,yours,means,scale
        ,,Mths,term,1/12
        assets,,MV,market_value,
        ,sex,01,M,
        ,sex,09,F,
        ,duration,,3,
    """
    tables = described({"policies": sheet("policy_id,Mths,sex\nA,240,1"), "mapping": sheet(own)})
    chosen = choices(tables, **{"1": "F"}) | {"scale-1": "1/12", "values-0": "", "value-column": "count", "value": "2"}
    mapping.write_mapping(mapping.rows_of(tables, chosen), tmp_path / "own.csv")
    expected = own.replace("01,M", "01,F").replace("duration,,3", "count,,2")
    pd.testing.assert_frame_equal(sheet((tmp_path / "own.csv").read_text()), sheet(expected))


def test_two_columns_cannot_be_matched_to_one(tmp_path):
    tables = described(sheet("policy_id,premium,GROSS\nA,1,2"))
    with pytest.raises(RefusedError, match="both matched to premium"):
        mapping.rows_of(tables, choices(tables, GROSS="premium"))


def test_in_an_office_the_list_is_found_and_its_classes_are_offered(tmp_path):
    sheets = {
        "Notes": [["Prepared in January"]],
        "products": [["class", "type"], ["WP-END", "endowment"], ["TERM", "term"]],
        "DEC25": [["policy_id", "class", "frequency"], ["A", "wp end", "S"], ["B", "term", "M"], ["C", "X9", "M"]],
    }
    tables = returns.describe(write_workbook(tmp_path / "a.xlsx", sheets))
    assert list(tables["sheets"]["suggested"]) == ["", "", "policies"]
    codes = {each.yours: (each.means, each.suggested) for each in tables["codes"].itertuples()}
    # S could be single or semi-annual.
    assert codes == {"wp end": ("", "WP-END"), "term": ("TERM", ""), "X9": ("", ""), "M": ("12", ""), "S": ("", "")}
