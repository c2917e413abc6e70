import re

import pytest
from helpers import run, shipped, write_folder
from pytest import approx

import returns


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder, office = tmp_path_factory.mktemp("runs"), shipped("whole-office")
    returns.prepare(write_folder(folder / "office", office), out=folder / "before", formats="html,csv")
    office["bases"].loc[2, "interest"] = "3%"
    office["policies"].loc[1, "sum_assured"] = "81000"
    office["policies"] = office["policies"][::-1]
    returns.prepare(write_folder(folder / "office", office), out=folder / "after", formats="csv")
    return folder / "before", folder / "after"


def test_explain_goes_down_to_classes_assumptions_and_input_rows(runs):
    result = run("explain", runs[0], "58.29")
    assert result.exit_code == 0
    for expected in [
        "58.16.1 - 58.21.1",
        "40.17.1",
        "WP-END",
        "policies.csv, rows 2, 3, 7",
        '"with profits": net premium, 2.5%',
        "ledger.csv, cell C2",
    ]:
        assert expected in result.stdout


def test_every_figure_is_the_total_of_its_records_or_follows_from_its_parts(runs):
    figures = returns.api.read_run(runs[0]).figures
    assert len(figures) > 500
    for name, figure in figures.items():
        assert figure.value == 0 or figure.parts or figure.sources, name
        if figure.parts and "(" not in figure.formula and "*" not in figure.formula:
            signs = re.findall(r"([-+]?) ?\{\d+\}", figure.formula)
            values = [figures[part].value if part in figures else 0 for part in figure.parts]
            assert figure.value == approx(
                sum(-v if sign == "-" else v for sign, v in zip(signs, values, strict=True)), abs=1e-6
            ), name


def test_every_figure_in_the_html_links_to_its_sources(runs):
    page = (runs[0] / "report.html").read_text("utf-8")
    links = set(re.findall(r'href="#(f[\w.]+)"', page))
    assert "f58.29.1" in links and links <= set(re.findall(r'<aside id="([^"]+)"', page))


def test_explain_one_policy_after_its_input_has_changed(runs):
    valued = returns.prepare(shipped("whole-office"))["policies"].set_index("policy_id")
    steps = returns.explain(runs[0], policy="0002")["steps"]
    assert 25 * steps["policy_value"][0] == approx(valued["reserve"]["0002"])
    now, then = steps.iloc[0], steps.iloc[1]
    needed = now["chance_of_death"] * now["cost_on_death"] + (1 - now["chance_of_death"]) * then["policy_value"]
    assert now["policy_value"] == approx(now["outgo_less_premium"] + now["discount"] * needed)
    assert "Non unit reserve" in run("explain", runs[0], "--policy", "0005").stdout


@pytest.mark.parametrize("arguments", [["58.99"], ["nonsense"], ["--policy", "nobody"], []])
def test_explain_refuses_what_is_not_there(runs, arguments):
    assert run("explain", runs[0], *arguments).exit_code == 2


def test_a_folder_that_is_no_run(tmp_path):
    assert "not a whole run" in run("explain", tmp_path, "58.29").stderr


def test_diff_names_the_cells_and_the_figures(runs):
    changes = returns.diff(*runs)
    inputs = changes[changes["kind"] == "input"][["where", "what", "before", "after"]].values.tolist()
    assert inputs == [["bases", "annuities: interest", 0.0325, 0.03], ["policies", "0002: sum_assured", 80_000, 81_000]]
    figures = changes[changes["kind"] == "figure"].set_index("where")["change"]
    assert figures["58.29.1"] < 0 and "40.17.1" not in figures
    assert "annuities: interest" in run("diff", *runs).stdout
    assert "same inputs and the same figures" in run("diff", runs[0], runs[0]).stdout


def test_explain_works_on_profits(tmp_path):
    returns.profit(shipped("whole-office"), out=tmp_path, formats="csv")
    tree = returns.explain(tmp_path, "P6.19")["tree"]
    assert {"P2.9.1", "P3.31.1"} <= set(tree["cell"]) and tree["origin"].str.contains("policies, rows").any()
