"""Five Italian life insurers' solvency reports for 2025, in thousands of euros, recomputed from their own parts."""

import csv
from collections import defaultdict
from pathlib import Path

import pytest

from returns.engines.solvency import aggregation
from returns.engines.solvency.mcr import McrBase, minimum
from returns.engines.solvency.operational import OperationalBase
from returns.engines.solvency.own_funds import own_funds
from returns.engines.solvency.scr import Exposure, absorbed_by_provisions, requirement
from returns.loaders.solvency.regimes import rules_of
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.risks import Loss, Module, Risk
from returns.model.solvency.terms import CapitalItem, CapitalKind, Tier

DATA = Path(__file__).resolve().parents[4] / "shared" / "solvency" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the published figures in ../shared/solvency/data are absent")

EU = rules_of(CapitalRules, "capital", "eu")
INSURERS = ["Crédit Agricole Vita", "Zurich Investments Life", "Helvetia Vita", "Cardif Vita", "Athora Italia"]
each_insurer = pytest.mark.parametrize("insurer", INSURERS)
MODULE_ROWS = {"market": "R0010", "default": "R0020", "life": "R0030", "health": "R0040", "non-life": "R0050"}
TIER_COLUMNS = {Tier.UNRESTRICTED: "C0020", Tier.RESTRICTED: "C0030", Tier.TWO: "C0040", Tier.THREE: "C0050"}
ITEM_ROWS = {
    CapitalKind.ORDINARY_SHARES: "R0010",
    CapitalKind.SHARE_PREMIUM: "R0030",
    CapitalKind.SUBORDINATED_DEBT: "R0140",
}


def rows(name):
    return csv.DictReader((DATA / name).read_text("utf-8").splitlines())


def template(insurer, code):
    """A blank cell is nil."""
    found = [row for row in rows("published-templates.csv") if (row["insurer"], row["template"]) == (insurer, code)]
    assert found
    return defaultdict(float, {(row["row"], row["column"]): float(row["value"]) for row in found})


def athora(basis, module):
    found = [row for row in rows("published-submodules.csv") if (row["basis"], row["module"]) == (basis, module)]
    parts = {row["part"].replace("type", "type "): float(row["value"]) for row in found}
    return parts, parts.pop("total")


@each_insurer
def test_basic_scr_and_diversification(insurer):
    cells = template(insurer, "S.25.01.21")
    modules = {module: cells[row, "C0110"] for module, row in MODULE_ROWS.items()}
    assert aggregation.basic_scr(modules, 0, EU) == pytest.approx(cells["R0100", "C0110"], abs=1)
    assert aggregation.diversification(modules, EU) == pytest.approx(cells["R0060", "C0110"], abs=1)


@each_insurer
def test_scr(insurer):
    """From the published basic SCR, which stands as one risk. The reports lack the inputs of operational risk and of
    loss absorption, so the published amounts stand as the charge on linked expenses and as the limits on absorption."""
    cells = template(insurer, "S.25.01.21")
    fund = Exposure(
        {Risk(Module.MARKET, "spread"): Loss(cells["R0100", "C0110"], 0)},
        discretionary=-cells["R0140", "C0100"],
        operational=OperationalBase(linked_expenses=4 * cells["R0130", "C0100"]),
        tax_relief_available=-cells["R0150", "C0100"],
    )
    assert requirement({"all": fund}, (), 0.3082, 0, EU).total == pytest.approx(cells["R0220", "C0100"], abs=1)


@each_insurer
def test_mcr(insurer):
    cells = template(insurer, "S.28.01.01")
    provisions = [cells[row, "C0050"] for row in ("R0210", "R0220", "R0230", "R0240")]
    base = McrBase(*provisions, cells["R0250", "C0060"])
    found = minimum(base, cells["R0310", "C0070"], cells["R0350", "C0070"], EU)
    assert found.linear == pytest.approx(cells["R0200", "C0040"], abs=1)
    published = [cells[row, "C0070"] for row in ("R0320", "R0330", "R0340", "R0400")]
    assert [found.cap, found.floor, found.combined, found.total] == pytest.approx(published, abs=1)


@each_insurer
def test_own_funds(insurer):
    cells = template(insurer, "S.23.01.01")
    items = [
        CapitalItem(kind, kind, tier, cells[row, column])
        for kind, row in ITEM_ROWS.items()
        for tier, column in TIER_COLUMNS.items()
    ]
    found = own_funds(
        excess_of_assets=cells["R0700", "C0060"],
        items=items,
        deferred_tax_asset=cells["R0160", "C0010"],
        own_shares=cells["R0710", "C0060"],
        foreseeable_dividends=cells["R0720", "C0060"],
        ring_fenced_deduction=cells["R0740", "C0060"],
        scr=cells["R0580", "C0010"],
        mcr=cells["R0600", "C0010"],
        rules=EU,
    )
    assert found.reconciliation_reserve == pytest.approx(cells["R0760", "C0060"], abs=1)
    lines = {
        "R0290": found.basic,
        "R0500": found.available_for_scr,
        "R0510": found.available_for_mcr,
        "R0540": found.eligible_for_scr,
        "R0550": found.eligible_for_mcr,
    }
    for row, tiers in lines.items():
        published = [cells[row, column] for column in ("C0010", *TIER_COLUMNS.values())]
        computed = [tiers.total, tiers.unrestricted, tiers.restricted, tiers.two, tiers.three]
        assert computed == pytest.approx(published, abs=1), row
    ratios = [cells["R0620", "C0010"], cells["R0640", "C0010"]]
    assert [found.scr_ratio, found.mcr_ratio] == pytest.approx(ratios, abs=0.005)


@pytest.mark.parametrize(
    ("basis", "module", "combine"),
    [
        ("gross", "life", lambda parts: aggregation.life(parts, EU)),
        ("net", "life", lambda parts: aggregation.life(parts, EU)),
        ("net", "market", lambda parts: aggregation.market(parts, True, EU)),
        ("net", "default", lambda parts: aggregation.default(parts, EU)),
        ("net", "basic", lambda parts: aggregation.basic_scr(parts, 0, EU)),
    ],
)
def test_athoras_modules_from_their_parts(basis, module, combine):
    parts, total = athora(basis, module)
    assert combine(parts) == pytest.approx(total, abs=2)


def test_athoras_provisions_absorb_the_fall_from_its_gross_basic_scr_to_its_net():
    cells = template("Athora Italia", "S.25.01.21")
    basic = Loss(cells["R0100", "C0110"], aggregation.basic_scr(athora("net", "basic")[0], 0, EU))
    discretionary = template("Athora Italia", "S.28.01.01")["R0220", "C0050"]
    assert absorbed_by_provisions(basic, discretionary) == pytest.approx(cells["R0140", "C0100"], abs=2)
