import datetime as dt

import openpyxl
import pandas as pd
import pytest
from helpers import problems, run, write_folder
from ifrs17_offices import frames, small_office, two_years_as_assumed
from simulated_books import settings

import returns
from returns.resources import INPUTS

YELLOW = "FFFFF2A8"
TERM = {
    "products": "class,type,basis\nT,term,gross",
    "policies": "policy_id,class,entry_age,duration,term,sum_assured,premium\n007,T,40,3,10,100000,300",
}


def cells(path):
    """Each sheet of a workbook as a DataFrame."""
    return pd.read_excel(path, sheet_name=None, dtype=object)


def setting(sheets, name, wanted):
    return sheets[name].set_index("setting")["value"][wanted]


def bare_office(**sheets):
    whole = small_office(**TERM)
    return frames({name: whole[name] for name in ("office", "bases", "products", "policies")} | sheets)


def rolled(sheets, tmp_path, name="next.xlsx", job=returns.prepare, **options):
    job(folder := write_folder(tmp_path / "office", sheets), out=tmp_path / "run", formats="csv", **options)
    returns.next_year(folder, tmp_path / "run", tmp_path / name)
    return tmp_path / name


@pytest.fixture(scope="module")
def starter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("year end")
    returns.init("office", folder / "2025.xlsx")
    result = returns.prepare(folder / "2025.xlsx", out=folder / "run", formats="xlsx")
    assert run("next-year", folder / "2025.xlsx", folder / "run", folder / "2026.xlsx").exit_code == 0
    return folder, result


def test_closing_figures_become_opening_ones(starter):
    folder, result = starter
    was, now = cells(folder / "2025.xlsx"), cells(folder / "2026.xlsx")
    for name in ("policies", "assets", "bases"):
        pd.testing.assert_frame_equal(*(each.dropna(axis=1, how="all") for each in (now[f"opening_{name}"], was[name])))
    assert [setting(now, "office", name) for name in ("valuation_date", "opening_date", "opening_gilt_yield")] == [
        dt.datetime(2026, 12, 31), dt.datetime(2025, 12, 31), 0.046,
    ]  # fmt: skip
    assert now["units"]["opening_price"].tolist() == [2.5, 1.25]
    assert now["ledger"]["last_year"].tolist() == was["ledger"]["amount"].dropna().tolist()
    amounts = now["ledger"].dropna(subset="amount")[["account", "amount"]].values.tolist()
    assert amounts == [["fund brought forward", was["ledger"].set_index("account")["amount"]["fund carried forward"]]]
    stated = now["last_return"].set_index("cell")["value"]
    assert stated["58.29.1"] == pytest.approx(result.headlines["Surplus"]) and "III.10.1" in stated


def test_what_is_to_be_entered_is_blank_and_marked(starter):
    book = openpyxl.load_workbook(starter[0] / "2026.xlsx")
    marked = {(page.title, cell.coordinate): cell.value for page in book for row in page for cell in row
              if cell.fill.fgColor.rgb == YELLOW}  # fmt: skip
    assert set(marked.values()) == {None}
    assert {name for name, _ in marked} == {
        "office", "products", "units", "policies", "exits", "alterations", "controls", "assets", "ledger", "analysis",
    }  # fmt: skip
    assert "no policies in force" in " ".join(returns.check(starter[0] / "2026.xlsx")["message"])


def test_nothing_is_overwritten(starter):
    folder = starter[0]
    for name in ("2025.xlsx", "2026.xlsx", "run"):
        before = {path: path.read_bytes() for path in folder.rglob("*.*")}
        assert "there already" in problems(returns.next_year, folder / "2025.xlsx", folder / "run", folder / name)[0]
        assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_a_run_of_other_input_is_refused(starter, tmp_path):
    folder = starter[0]
    [found] = problems(returns.next_year, folder / "2026.xlsx", folder / "run", tmp_path / "2027.xlsx")
    assert "no run here was made from 2026.xlsx" in found and not list(tmp_path.iterdir())


def test_a_revised_scale_leaves_the_opening_assumptions_alone(starter):
    now = cells(starter[0] / "2026.xlsx")
    assert now["experience"]["withdrawals"][0] == "lapses"
    name, scales = now["opening_experience"]["withdrawals"][0], now["scales"].set_index("scale")["rate"]
    assert name != "lapses" and scales[name].tolist() == scales["lapses"].tolist() == [0.08, 0.05, 0.03]


@pytest.mark.parametrize("name", ["next.xlsx", "next"])
def test_an_extract_opens_the_next_year_as_it_was_read(tmp_path, name):
    extract = """
        Ref,Plan,Age in,Years,term,Cover,Monthly premium,status
        =A1,01,40,3,10,100,25,L
        007,01,45,2,20,250,40,L
        008,01,45,2,20,250,40,X"""
    mapping = """
        column,yours,means,scale
        ,Ref,policy_id,
        ,Plan,class,
        ,Age in,entry_age,
        ,Years,duration,
        ,Cover,sum_assured,1000
        class,01,T,
        status,L,in force,
        status,X,lapsed,"""
    office = bare_office(policies=extract, mapping=mapping)
    path = rolled(office, tmp_path, name)
    later = office["policies"][:2].assign(Years=[4, 3])
    if path.is_file():
        result = returns.prepare(cells(path) | {"policies": later})
    else:
        result = returns.prepare(write_folder(path, {"policies": later}))
    assert result["opening_schedule4"]["net_liability"].tolist() == pytest.approx(
        returns.prepare(office)["schedule4"]["net_liability"].tolist()
    )
    assert result.passed and result["policies"]["policy_id"].tolist() == ["=A1", "007"]


def test_a_table_of_ones_own_is_kept(tmp_path):
    house = "age,q\n" + "\n".join(f"{age},{0.002 * (age - 30):.3f}" for age in range(35, 70))
    office = bare_office(bases="basis,method,interest,mortality\ngross,gross premium,3%,House", House=house)
    sheets = cells(rolled(office, tmp_path)) | {"policies": office["policies"].assign(duration=4)}
    opening = returns.prepare(sheets)["opening_schedule4"]["net_liability"].item()
    assert opening == pytest.approx(returns.value(office)["policies"]["reserve"].item())


def test_ready_made_cash_flows_restart_where_they_stopped(tmp_path):
    first = returns.ifrs17(INPUTS / "ifrs17-cash-flows", out=tmp_path / "run", formats="html")
    returns.next_year(INPUTS / "ifrs17-cash-flows", tmp_path / "run", tmp_path / "next.xlsx")
    was, now = (
        each["groups"].set_index(["group", "year"])["csm"] for each in (first, returns.ifrs17(tmp_path / "next.xlsx"))
    )
    last = was.index.get_level_values("year").max()
    assert len(now) > 5 and now.xs(last - 1, level="year").tolist() == pytest.approx(
        was.xs(last - 1, level="year").tolist()
    )


def filled_in(sheets, year):
    """As a user would, from the books of the second year."""
    filled = sheets | {name: year[name] for name in ("policies", "exits", "assets", "bases", "experience")}
    for name, keys in (("ledger", ["fund", "account"]), ("analysis", ["item", "class"])):
        filled[name] = sheets[name][[*keys, "last_year"]].merge(year[name][[*keys, "amount"]], "outer")
    filled["units"] = sheets["units"].assign(**{name: year["units"][name] for name in ("price", "in_issue")})
    filled["products"] = sheets["products"].assign(declared_bonus=year["products"]["declared_bonus"])
    filled["curve"] = year["curve"]
    return filled


@pytest.mark.sweep
@pytest.mark.parametrize(("seed", "given"), [(0, ""), (1, "ifrs17"), (2, "prepare")])
def test_two_years_that_are_linked_pass_every_check(tmp_path, seed, given):
    first, second = two_years_as_assumed(seed, cost_of_capital="6%", oci="yes")
    for year, rate, dividends in ((first, 0.04, 30_000), (second, 0.045, 80_000)):
        del year["group_rates"]
        year["curve"] = pd.DataFrame({"maturity": range(1, 151), "rate": rate})
        year["solvency"] = settings(regime="uk", symmetric_adjustment="2%", foreseeable_dividends=dividends)
    first["opening_curve"] = first["curve"]
    jobs, folder = (returns.prepare, returns.solvency, returns.ifrs17), write_folder(tmp_path / "office", first)
    before = [job(folder, out=tmp_path / "out" / job.__name__, formats="csv") for job in jobs]
    returns.next_year(folder, tmp_path / "out" / given, tmp_path / "next.xlsx")
    sheets = filled_in(cells(tmp_path / "next.xlsx"), second)
    for name, value in (("symmetric_adjustment", -0.03), ("foreseeable_dividends", 80_000)):
        sheets["solvency"].loc[sheets["solvency"]["setting"] == name, "value"] = value
    after = [job(sheets) for job in jobs]
    assert [check.description for each in (*before, *after) for check in each.checks if not check.passed] == []
    assert "comparatives" in {check.name for check in after[0].checks}
    ratio = next(each for each in after[1]._report.headlines if each.label == "Solvency ratio")
    assert ratio.last_year == pytest.approx(before[1].headlines["Solvency ratio"], rel=1e-9)
    closed, opened = (
        each["forms"].set_index("cell")["value"].filter(regex=rf"^BS\.\d+\.{column}$").to_numpy()
        for each, column in ((before[2], 1), (after[2], 2))
    )
    assert opened[opened != 0] == pytest.approx(closed[closed != 0], rel=1e-9)
