"""The templates of an office, against its own sheets and the tables of its run."""

import shutil
import subprocess
from dataclasses import replace
from functools import cache

import openpyxl
import pandas as pd
import pytest
from helpers import problems, run, sheet, shipped, write_folder

import returns
from returns.engines.solvency.investigation import Investigation
from returns.jobs.solvency.template_balance_sheet import ROWS
from returns.jobs.solvency.template_figures import POLICIES_NAMED
from returns.jobs.solvency.templates import fill_templates
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions, load_solvency
from returns.model.accounts import Treatment
from returns.reports.report import Table
from returns.reports.run_folder import read_run

REGIMES = ["eu", "eu-2027", "uk"]
ASSETS = """
    asset,kind,fund,linked_fund,market_value,nominal,coupon,redemption_date,solvency_class,rating,issuer,currency
    Treasury 2034,government stock,,,1500000,1490000,4.25%,2034-07-31,exempt government,AA,Treasury,GBP
    Water 2040,other fixed interest,,,1300000,1345000,4.25%,2040-12-07,corporate bond,A,Water,GBP
    Home shares,equities,,,700000,,,,equity type 1,NR,diversified,GBP
    American shares,equities,,,200000,,,,equity type 1,NR,diversified,USD
    Private shares,equities,,,90000,,,,unlisted equity,NR,diversified,JPY
    Subsidiary,equities,,,60000,,,,strategic type 2,NR,Subsidiary,GBP
    Shops,land,,,100000,,,,property,,,GBP
    Bank account,deposits,,,171250,,,,cash at bank,A,Bank,GBP
    Brokers,other,,,10000,,,,insurance receivable,,,GBP
    Managed fund shares,equities,,Managed,178750,,,,equity type 1,NR,diversified,GBP
    Shareholders' deposit,deposits,Shareholders,,250000,,,,cash at bank,A,Bank,GBP
"""
CAPITAL = (
    "item,kind,tier,amount\nShares,ordinary shares,,100000\nNotes,subordinated debt,2,{}\nCalls,callable capital,3,7000"
)


def office(regime="eu", **changes):
    settings = {
        "regime": regime, "symmetric_adjustment": "1%", "tax_rate": "25%", "absolute_floor": 50_000,
        "volatility_adjustment": "0.2%", "last_liquid_point": 20, "ultimate_forward_rate": "3.3%", "alpha": "0.11",
        "foreseeable_dividends": 4000, "capital_add_on": 3000, "justified_tax_asset": 5000,
    }  # fmt: skip
    sheets = shipped("whole-office") | {
        "solvency": pd.DataFrame(settings.items(), columns=["setting", "value"]),
        "curve": pd.DataFrame({"maturity": range(1, 151), "rate": 0.04}),
        "assets": ASSETS,
        "opening_assets": None,
        "capital": CAPITAL.format(15_000),
        "solvency_funds": "fund,transitional,time_value\nLife fund,90000,12000",
        "other_charges": "risk,gross,net\ndisability,9000,6000\nspread,2000,2000\nhealth,1500,1500",
    }
    sheets["office"] = pd.concat([sheets["office"], sheet("setting,value\ncurrency,GBP")], ignore_index=True)
    sheets |= changes
    return {name: sheet(each) if isinstance(each, str) else each for name, each in sheets.items() if each is not None}


def assessed(sheets):
    given = load_solvency(Reader(sheets), SolvencyOptions())
    found = Investigation(given).assessed
    return given, found.assessment, found.impacts


@cache
def standard(regime):
    return assessed(office(regime))


def cells(templates):
    return {f"{each.template}.{each.row}.{each.column}": each.value for each in templates.table.itertuples()}


def failures(templates):
    return {check.name for check in templates.checks if not check.passed}


def printed(templates):
    return {block.name: block for block in templates.sections[0].blocks if isinstance(block, Table)}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    @cache
    def folder(regime):
        root = tmp_path_factory.mktemp(regime)
        returns.solvency(write_folder(root / "office", office(regime)), out=root / "run", formats="csv,xlsx")
        return root / "run"

    return folder


@pytest.mark.parametrize("regime", REGIMES)
def test_every_template_is_given_and_agrees(regime):
    templates = fill_templates(*standard(regime))
    assert failures(templates) == set()
    assert len(printed(templates)) == (9 if regime == "uk" else 10)
    assert list(templates.table) == ["insurer", "date", "unit", "template", "row", "column", "value", "status"]
    assert set(templates.table["date"]) == {"2025-12-31"} and templates.table["value"].notna().all()
    assert templates.table["row"].str.fullmatch(r"R\d{4}").all()
    assert not templates.table["template"].str.startswith("OWN").any()


def test_figures_that_can_be_read_off_the_sheets():
    found = cells(fill_templates(*standard("eu")))
    expected = {
        "S.02.01.02.R0090.C0010": 60_000,
        "S.02.01.02.R0110.C0010": 900_000,
        "S.02.01.02.R0130.C0010": 2_800_000,
        "S.02.01.02.R0220.C0010": 178_750,
        "S.02.01.02.R0410.C0010": 421_250,
        "S.02.01.02.R0840.C0010": 5_000,
        "S.02.01.02.R0870.C0010": 15_000,
        "S.05.01.02.R1410.C0220": 192_273,
        "S.05.01.02.R1600.C0240": 34_605 - 17_250,
        "S.05.01.02.R1610.C0220": 83_000,
        "S.05.01.02.R2600.C0300": 10_000,
        "S.05.01.02.R2700.C0300": 43_000,
        "S.22.01.21.R0010.C0030": 90_000,
        "S.23.01.01.R0140.C0040": 15_000,
        "S.23.01.01.R0400.C0050": 7_000,
        "S.25.01.21.R0040.C0110": 1_500,
        "S.25.01.21.R0210.C0100": 3_000,
        "S.26.01.01.R0221.C0040": 0.6 * 1_078_750,
        "S.26.01.01.R0270.C0040": 0.78 * 60_000,
        "S.26.01.01.R0300.C0080": 25_000,
        "S.26.01.01.R0600.C0080": 0.25 * 290_000,
        "S.26.03.01.R0300.C0060": 6_000,
        "S.26.03.01.R0300.C0080": 9_000,
        "S.28.01.01.R0350.C0070": 50_000,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_the_uk_shows_annuities_apart_and_the_transitional_on_its_own_row():
    found = cells(fill_templates(*standard("uk")))
    assert found["IR.05.03.02.R0150.C0030"] == 42_000 and found["IR.05.03.02.R0440.C0070"] == 6_200
    assert found["IR.02.01.02.R0565.C0010"] == pytest.approx(90_000)


def test_the_scr_with_ring_fencing_is_the_sum_of_the_notional_scrs():
    templates = fill_templates(*standard("eu"))
    found = {name.split(".")[4]: value for name, value in cells(templates).items() if name.startswith("S.25")}
    lost = next(row for row in printed(templates)["S.25.01.21"].rows if row.line == "RFF").cells[1].value
    assert lost > 1000
    assert found["R0200"] == pytest.approx(found["R0410"] + found["R0420"])
    assert found["R0200"] == pytest.approx(lost + sum(found[row] for row in ("R0100", "R0130", "R0140", "R0150")))


def test_cash_flows_fall_in_their_years():
    given, assessment, impacts = standard("eu")
    found, flows = cells(fill_templates(given, assessment, impacts)), assessment.cash_flows
    annuities = flows[flows["class"].isin(["ANN", "TERM"])].groupby("year")["guaranteed_benefits"].sum()
    for row, (first, last) in {"R0010": (1, 1), "R0300": (30, 30), "R0310": (31, 40), "R0320": (41, 50)}.items():
        assert found[f"S.13.01.01.{row}.C0091"] == pytest.approx(annuities.loc[first:last].sum())


def test_every_solvency_class_has_a_row():
    assert set(ROWS) == set(Treatment)


def test_what_cannot_be_filled_is_left_out():
    given, assessment, _ = standard("eu")
    assert "S.22.01.21" not in printed(fill_templates(given, assessment, {}))
    assert "S.05.01.02" not in printed(fill_templates(*assessed(office(analysis=None))))
    bare = fill_templates(*assessed(office(assets=None)))
    assert list(printed(bare)) == ["S.12.01.02", "S.13.01.01", "S.26.03.01"] and failures(bare) == set()


def test_what_is_unconfirmed_says_so():
    eu, uk = (printed(fill_templates(*standard(regime))) for regime in ("eu", "uk"))
    assert "Unconfirmed formulas: C0150, R0200." in eu["S.12.01.02"].notes
    assert "Unconfirmed formulas: R0900." in eu["S.26.03.01"].notes
    assert "Second-hand codes: C0010, R0070, R0090, R0220." in uk["IR.02.01.02"].notes
    assert all(table.title.endswith(("unconfirmed)", "second-hand)", "own layout)")) for table in uk.values())


@pytest.mark.parametrize(("regime", "template"), [("eu", "S.05.01.02"), ("uk", "IR.05.03.02")])
@pytest.mark.parametrize("account", ["premiums", "claims", "expenses"])
def test_a_ledger_that_differs_from_its_analysis_fails(regime, template, account):
    given, assessment, impacts = standard(regime)
    ledger = given.office.books.ledger
    books = replace(
        given.office.books, ledger=ledger.assign(amount=ledger["amount"] + 50 * (ledger["account"] == account))
    )
    spoiled = replace(given, office=replace(given.office, books=books))
    assert failures(fill_templates(spoiled, assessment, impacts)) == {f"{template}.{account}"}


@pytest.mark.parametrize(("regime", "template"), [("eu", "S.23.01.01"), ("uk", "IR.23.01.01")])
def test_debt_in_own_funds_that_is_not_on_the_balance_sheet_fails(regime, template):
    given, assessment, impacts = standard(regime)
    funds = {name: replace(each, subordinated_debt=0.0) for name, each in assessment.funds.items()}
    assert f"{template}.debt" in failures(fill_templates(given, replace(assessment, funds=funds), impacts))


def more(frame, column):
    return frame.assign(**{column: frame[column] + 100})


@pytest.mark.parametrize("regime", ["eu", "uk"])
@pytest.mark.parametrize(
    ("template", "field", "spoil"),
    [
        ("02.01", "holdings", lambda found: more(found.holdings, "solvency_value")),
        ("12.01", "policies", lambda found: more(found.policies, "best_estimate")),
        ("22.01", "classes", lambda found: more(found.classes, "risk_margin")),
        ("23.01", "own_funds", lambda found: replace(found.own_funds, foreseeable_dividends=0.0)),
        (
            "25.0",
            "stresses",
            lambda found: more(more(found.stresses, "liabilities_after_gross"), "liabilities_after_net"),
        ),
        ("26.01", "falls", lambda found: 1.01 * found.falls),
        ("26.03", "stresses", lambda found: more(found.stresses, "liabilities_after_net")),
        ("28.01", "policies", lambda found: found.policies.assign(capital_at_risk=0.0)),
    ],
)
def test_a_spoiled_figure_fails_its_templates_totals(regime, template, field, spoil):
    given, assessment, impacts = standard(regime)
    failed = failures(fill_templates(given, replace(assessment, **{field: spoil(assessment)}), impacts))
    assert [name for name in failed if f".{template}" in name and name.endswith(".totals")]


@pytest.mark.parametrize(
    ("regime", "typed", "cell", "reaches"),
    [
        ("eu", "S.25.01.R0030", "S.25.01.21.R0030.C0110", "Policy "),
        ("eu", "s.25.01.21.r0030.c0110", "S.25.01.21.R0030.C0110", "Policy "),
        ("eu", "S.25.01.R0010", "S.25.01.21.R0010.C0110", "Water 2040"),
        ("eu", "S.02.01.R0670", "S.02.01.02.R0670.C0010", "Policy "),
        ("eu", "S.26.03.R0200", "S.26.03.01.R0200.C0080", "Class ANN"),
        ("eu", "S.23.01.R0620", "S.23.01.01.R0620.C0010", "American shares"),
        ("eu", "S.12.01.R0200", "S.12.01.02.R0200.C0150", "Time value"),
        ("uk", "ir.25.04.r0270", "IR.25.04.21.R0270.C0010", "Policy "),
        ("uk", "IR.02.01.R0546", "IR.02.01.02.R0546.C0010", "Policy "),
    ],
)
def test_explain_goes_down_to_input_rows(saved, regime, typed, cell, reaches):
    tree = returns.explain(saved(regime), typed)["tree"]
    assert tree["cell"][0] == cell and tree["caption"].str.startswith(reaches).any()
    policies = tree[tree["caption"].str.startswith("Policy ")]
    assert policies["origin"].str.contains(r"policies\.csv, row \d+").all()


@pytest.mark.parametrize("regime", ["eu", "uk"])
def test_the_records_behind_each_figure_add_up_to_it(saved, regime):
    def check(name, value, sources):
        if sources and value:
            assert sum(each.value for each in sources) == pytest.approx(value, abs=0.01), name
        for each in sources:
            check(f"{name}: {each.label}", each.value, each.parts)

    for name, figure in read_run(saved(regime)).figures.items():
        assert figure.value == 0 or figure.parts or figure.sources, name
        check(name, figure.value, figure.sources)


def test_only_the_largest_policies_of_a_class_are_named():
    given, assessment, impacts = standard("eu")
    one = assessment.policies[assessment.policies["class"] == "ANN"].iloc[[0] * 50]
    one = one.assign(policy_id=[f"A{n}" for n in range(50)], best_estimate=range(1, 51)).set_axis(range(900, 950))
    policies = pd.concat([assessment.policies[assessment.policies["class"] != "ANN"], one])
    table = printed(fill_templates(given, replace(assessment, policies=policies), impacts))["S.12.01.02"]
    sources = (source for cell in table.rows[0].cells for source in cell.sources)
    parts = next(source for source in sources if source.label.startswith("Class ANN")).parts
    assert [(each.label, each.value) for each in parts[:2]] == [("Policy A49", 50), ("Policy A48", 49)]
    assert parts[0].origin.endswith("row 949")
    assert parts[POLICIES_NAMED][:3] == ("45 smaller policies", 45 * 46 / 2, "tables/policies.csv")


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("58.29", "This run's templates are: S.02.01.02"),
        ("S.26.R0100", "Give a template and a row"),
        ("S.25.01", "The rows of S.25.01.21 with figures are R0010"),
        ("S.25.01.R0050", "That row is nil or not filled"),
        ("S.25.01.R0030.C0100", "with figures are C0110"),
    ],
)
def test_explain_says_what_there_is(saved, typed, advice):
    assert advice in problems(returns.explain, saved("eu"), typed)[0]


def test_explain_gives_a_policys_row(saved):
    policy = pd.read_csv(saved("eu") / "tables" / "policies.csv", dtype={"policy_id": str}).iloc[2]
    facts = returns.explain(saved("eu"), policy=policy["policy_id"])["facts"].set_index("name")["value"]
    assert facts["best_estimate"] == pytest.approx(policy["best_estimate"]) and facts["class"] == policy["class"]
    assert "mass lapse" in run("explain", saved("eu"), "--policy", policy["policy_id"]).output
    assert 'no policy "nobody"' in problems(returns.explain, saved("eu"), policy="nobody")[0]


def test_diff_names_the_input_and_the_cells(saved, tmp_path):
    sheets = office(capital=CAPITAL.format(12_000))
    sheets["solvency"] = sheets["solvency"].replace("1%", "2%")
    returns.solvency(write_folder(tmp_path / "office", sheets), out=tmp_path / "run", formats="csv")
    changes = returns.diff(saved("eu"), tmp_path / "run")
    assert set(changes["where"][changes["kind"] == "input"]) == {"capital", "solvency"}
    figures = changes[changes["kind"] == "figure"].set_index("where")["change"]
    assert figures["S.02.01.02.R0870.C0010"] == -3000
    assert figures["S.26.01.01.R0221.C0040"] == pytest.approx(-0.01 * 1_078_750)
    assert returns.diff(saved("eu"), saved("eu")).empty


def test_totals_are_live_in_the_workbook(saved):
    book = openpyxl.load_workbook(saved("eu") / "report.xlsx")
    rows = {name: {row[0].value: row for row in book[name].iter_rows()} for name in ("S.25.01.21", "S.26.03.01")}
    assert rows["S.25.01.21"]["R0030"][2].value == f"='S.26.03.01'!{rows['S.26.03.01']['R0900'][-1].coordinate}"
    assert rows["S.26.03.01"]["R0200"][-1].value.startswith("=MAX(0,")


@pytest.mark.sweep
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("regime", ["eu", "uk"])
def test_libreoffice_works_the_templates_out_to_the_same_figures(saved, tmp_path, regime):
    """Saving the workbook again drops its stored values."""
    book = openpyxl.load_workbook(saved(regime) / "report.xlsx")
    book.save(tmp_path / "bare.xlsx")
    soffice = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    command = [*soffice, "--convert-to", "xlsx", "--outdir", tmp_path / "done", tmp_path / "bare.xlsx"]
    subprocess.run(command, check=True, capture_output=True)
    paths = (saved(regime) / "report.xlsx", tmp_path / "done" / "bare.xlsx")
    stored, worked = (openpyxl.load_workbook(path, data_only=True) for path in paths)
    pages = [page for page in book if page.title.startswith(("S.", "IR.", "OWN."))]
    formulas = [
        (page.title, cell.coordinate) for page in pages for row in page for cell in row if cell.data_type == "f"
    ]
    assert len(formulas) > 150
    for name, at in formulas:
        assert worked[name][at].value == pytest.approx(stored[name][at].value, abs=1e-6), (name, at)
