import pandas as pd
import pytest
from helpers import problems, sheet, shipped, write_folder, write_workbook

import returns

FLAGS = {"interest": "4%", "mortality": "AM92"}
CLEAN = """
    policy_id,type,sex,sum_assured,bonus,premium,frequency,term,entry_age,duration
    1,endowment,M,50000,6200,1800,12,25,35,10.5
    2,term,F,250000,0,600,1,20,38,4.25
"""
EXTRACT = """
    POLREF,PLAN,sex,BEN (£000),REVBON,premium,ANNPRM,frequency,term,entry_age,duration
    1,e01,1,50,6200,150,1800,01,25,35,10.5
    2,T-1,2,250,0,600,600,12,20,38,4.25
"""
MAPPING = """
    sheet,column,yours,means
    ,,POLREF,policy_id
    ,,Plan,type
    policies,,BEN,sum assured
    ,,REVBON,bonus
    ,,premium,not used
    ,,ANNPRM,premium
    ,type,E01,endowment
    ,type,T-1,term
    ,sex,1,M
    ,sex,2,F
    ,frequency,1,monthly
    ,frequency,12,1
"""


def extract(*more):
    return {"policies": sheet(EXTRACT), "mapping": sheet(MAPPING + "".join(f"    {row}\n" for row in more))}


def test_an_extract_in_its_own_names_and_codes(tmp_path):
    expected = returns.value(sheet(CLEAN), **FLAGS)["policies"]
    sheets = {"extract": sheet(EXTRACT), "Mapping": sheet(MAPPING)}
    rows = {name: [list(frame), *frame.values.tolist()] for name, frame in sheets.items()}
    rows["extract"][1][2], rows["extract"][1][7] = 1, 1
    for source in (write_folder(tmp_path / "folder", sheets), write_workbook(tmp_path / "book.xlsx", rows)):
        result = returns.value(source, **FLAGS)
        pd.testing.assert_frame_equal(result["policies"], expected)
        assert not result.warnings
        assert returns.check(source).empty


def test_product_codes_and_a_setting_across_an_office(tmp_path):
    office = shipped("whole-office")
    expected = returns.value(office)["policies"]
    for name in ("policies", "opening_policies"):
        office[name].loc[0, "class"], office[name].loc[1, "class"] = "E01", "E02"
    office["office"] = office["office"].replace("valuation_date", "As at")
    office["ledger"] = office["ledger"].rename(columns={"amount": "CY"})
    office["mapping"] = sheet(
        "sheet,column,yours,means\n,class,E01,WP-END\n,class,E02,WP-END\noffice,,As at,date\nledger,,CY,amount"
    )
    result = returns.value(office)
    pd.testing.assert_frame_equal(result["policies"], expected)
    assert not [warning for warning in result.warnings if "mapping" in warning]
    assert not returns.check(office)["severity"].eq("error").any()
    office["mapping"].loc[3, "yours"] = "YC"
    assert 'no column is headed "YC". Correct or remove this row.' in returns.check(office)["message"].tolist()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",,REINS,reinsured", 'C14: no column is headed "REINS"'),
        ("polices,,X,count", 'A14: "polices" is not a known sheet. Did you mean "policies"?'),
        (",,X,reinsurd", 'D14: no column "reinsurd". Did you mean "reinsured"?'),
        (",clas,X,Y", 'B14: no column "clas". Did you mean "class"?'),
        (",type,W1,hole life", 'D14: the type is "hole life". Did you mean "whole life"?'),
        ("policies,type,e01,term", 'C14: "e01" is also in row 8'),
        ("policies,term,99,long", 'D14: the term is "long", which is not a number'),
        (",interest,,4%", 'A14: policies have no "interest". Name the sheet that has'),
        (",,extrct,policies", 'C14: there is no sheet or file "extrct"'),
    ],
)
def test_a_row_that_cannot_be_right(row, message):
    (found,) = problems(returns.value, extract(row), **FLAGS)
    assert found.startswith(f"mapping, cell {message}")


def test_a_code_that_no_policy_has_is_warned_of():
    (warning,) = returns.value(extract(",type,T1,whole life"), **FLAGS).warnings
    assert warning.startswith('mapping, cell C14: "T1" was not found')
