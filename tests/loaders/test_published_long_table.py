import pandas as pd
import pytest
from published_figures import by_cell, failures, figures, no_roll_forward, table  # noqa: F401

import returns
from returns.errors import InputError
from returns.loaders.review.recognise import is_for_review
from returns.loaders.sheets.reader import ReadOptions
from returns.resources import INPUTS

CASH, RATIO = "S.02.01.02 R0410 C0010", "S.23.01.01 R0620 C0010"


def test_continental_figures_short_codes_and_per_cent(tmp_path):
    def printed(value):
        text = f"{abs(value):,.0f}".replace(",", ".")
        return f"{value:.0%}" if 0 < value < 10 else f"({text})" if value < 0 else text

    frame = table(unit="thousands")
    frame = frame.assign(value=frame["value"].map(printed), template=frame["template"].str[:7].str.lower())
    frame.to_csv(tmp_path / "figures.csv", sep=";", index=False)
    result = returns.review(tmp_path / "figures.csv", decimal=",")
    assert result.passed and by_cell(result["templates"], "value") == figures()


def test_units_may_differ_by_template_and_a_ratio_may_lack_its_sign():
    frame = table(figures() | {RATIO: 211})
    in_units = frame["template"] == "S.25.01.21"
    frame.loc[in_units, ["value", "unit"]] *= [1000, 0.001]
    result = returns.review(frame)
    assert result.passed and by_cell(result["templates"], "value")[RATIO] == 2.11
    assert any("taken as 211%" in each for each in result.warnings)


def test_options_fill_what_is_unsaid_and_are_never_ignored_in_silence():
    bare = table().drop(columns=["insurer", "date", "unit"])
    with pytest.raises(InputError, match=r"(?s)--insurer.*--date.*--unit"):
        returns.review(bare)
    assert returns.review(bare, insurer="A", date="2025-12-31", unit=1000).passed
    assert any("--unit was not used" in each for each in returns.review(table(), unit=1).warnings)


def test_a_figure_given_twice_stands_only_if_alike():
    assert returns.review([table(), table({CASH: 3_162_321}, unit=1)]).passed
    result = returns.review([table(), table({CASH: 3262})])
    assert CASH in failures(result)[0]
    assert "S.02.01.02 R0500 C0010" in by_cell(result["not_recomputed"], "why")
    assert failures(returns.review(result["templates"]))


def test_an_unread_cell_is_unknown_until_it_is_filled_in():
    unread = table({CASH: 1}, status="unread").assign(value=None)
    result = returns.review(pd.concat([table(figures() | {CASH: None}), unread]))
    assert len(failures(result)) == 1 and set(result["recomputed"]["result"]) == {"agrees"}
    corrected = result["templates"].fillna({"value": 3162})
    assert returns.review(corrected).passed


def test_a_bad_value_is_refused_by_its_cell():
    with pytest.raises(InputError, match=r"cell D2.*not a number"):
        returns.review(table({CASH: "about 3"}))


def test_a_run_is_fed_back_explained_and_compared(tmp_path):
    returns.review(table(page=7), out=tmp_path / "a", formats="csv")
    assert by_cell(returns.review(tmp_path / "a")["templates"], "value") == figures()
    tree = returns.explain(tmp_path / "a", "example 2025 S.25.01.R0100")["tree"]
    assert list(tree["value"][:4]) == pytest.approx([5568e3, 31e12**0.5, 4e6, 3e6])
    assert "page 7" in tree["origin"][2]
    returns.review(table(figures() | {CASH: 3500}, date="2026-12-31"), out=tmp_path / "b", formats="csv")
    changes = returns.diff(tmp_path / "a", tmp_path / "b").query("kind == 'figure'")
    assert list(changes["change"]) == [338_000]


def test_insurers_keep_their_own_currencies():
    result = returns.review([table(currency="euros"), table(insurer="Other", currency="SEK")])
    assert result.passed and set(result["restated"]["currency"]) == {"€", "SEK"}
    shares = result["comparison"].query("insurer == 'Other'").set_index("item")["share"]
    assert shares["Market"] == pytest.approx(4000 / 7417) and shares["Tier 2"] == pytest.approx(2176 / 9176)
    assert shares["Cash"] == pytest.approx(3162 / (91234 + 3162))


def test_check_can_tell_this_input_from_an_office():
    assert is_for_review(INPUTS / "published-templates", ReadOptions()) and is_for_review(table(), ReadOptions())
    assert not is_for_review(INPUTS / "solvency-office", ReadOptions())
