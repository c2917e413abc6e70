"""The layouts against the list of codes from which they were written, and against five insurers' published figures."""

import re
from pathlib import Path

import pandas as pd
import pytest

from returns.reports.template_filler import Entry, FilledTemplates, validations
from returns.reports.template_layouts import Address, template_set

SHARED = Path(__file__).parents[3] / "shared" / "solvency"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/solvency is absent")
LISTED_AS = {"eu": ["EU", "EU-2026"], "eu-2027": ["EU", "EU-2027"], "uk": ["UK"]}
# Declarations of simplifications, of parameters specific to the insurer and of the method for tax hold no amounts.
DECLARATIONS = ["S.25.01.21.03", "S.25.01.21.04", "S.26.01.01.03", "S.26.03.01.02", "S.26.03.01.03"]
EVERY_TEMPLATE = [
    (regime, name) for regime in LISTED_AS for name in template_set(regime).templates if not name.startswith("OWN")
]


def listed(regime, name):
    codes = pd.read_csv(SHARED / "templates.csv", dtype=str, keep_default_na=False)
    codes = codes[codes["regime"].isin(LISTED_AS[regime]) & (codes["template"] == name)]
    return codes[~codes["table"].isin(DECLARATIONS) & ~((name == "S.25.01.21") & (codes["code"] == "C0120"))]


@needs_shared
@pytest.mark.parametrize(("regime", "name"), EVERY_TEMPLATE)
def test_codes_and_their_standing_are_as_listed(regime, name):
    codes, template = listed(regime, name), template_set(regime).templates[name]
    ours = {code: status for code, status in template.code_statuses().items() if status != "own"}
    assert ours == dict(zip(codes["code"], codes["status"], strict=True))


@needs_shared
@pytest.mark.parametrize(("regime", "name"), EVERY_TEMPLATE)
def test_open_cells_are_as_listed(regime, name):
    codes, template = listed(regime, name), template_set(regime).templates[name]
    columns = codes[codes["code"].str.startswith("C")]
    expected = set()
    for row in codes[codes["code"].str.startswith("R")].itertuples():
        named = row.open_columns.split() or re.findall(r"^(C\d{4}) only", row.note) or ["all"]
        if named == ["all"]:
            named = [
                code
                for code in columns["code"][columns["table"] == row.table]
                if (name, code) != ("IR.23.01.01", "C0060")
            ]
        expected |= {(row.code, column) for column in named if (name, column) != ("S.25.01.21", "C0120")}
    assert {cell[1:] for cell in template.cells() if cell.row != "RFF"} == expected


@needs_shared
@pytest.mark.parametrize(("regime", "name"), EVERY_TEMPLATE)
def test_formulas_and_their_standing_are_as_listed(regime, name):
    codes, template = listed(regime, name), template_set(regime).templates[name]
    codes = codes[codes["formula"] != ""]
    statuses = codes["formula_status"].replace("checked", "read")
    assert template.formula_statuses() == dict(zip(codes["code"], statuses, strict=True))
    for code, formula in zip(codes["code"], codes["formula"], strict=True):
        line = {**template.rows, **template.columns}[code]
        ours = re.sub(r"\[(\w+)(\.C\d+)?\]", r"\1", (line.formula or line.cells["C0020"]).replace(" + [RFF]", ""))
        assert re.sub(r"ratio\((\w+), (\w+)\)", r"\1 / \2", ours) == formula


@pytest.mark.parametrize("regime", LISTED_AS)
def test_every_validation_names_open_cells_and_fails_on_a_spoiled_one(regime):
    templates = template_set(regime).templates
    nil = {cell: 0.0 for template in templates.values() for cell in template.cells()}
    assert all(check.passed for check in validations(templates, nil, 1))
    for template in templates.values():
        for name, validation in template.validations.items():
            cell = Address(template.name, "", "").at(validation.cell)
            for spoiled in (cell, *map(cell.at, re.findall(r"\[(.*?)\]", validation.equals))):
                assert spoiled in nil
                failed = [check.name for check in validations(templates, nil | {spoiled: 5.0}, 1) if not check.passed]
                assert f"{template.name}.{name}" in failed


def published():
    figures = pd.read_csv(SHARED / "data" / "published-templates.csv")
    for insurer, own in figures.groupby("insurer"):
        yield insurer, {Address(each.template, each.row, each.column): each.value for each in own.itertuples()}


@needs_shared
def test_five_insurers_published_totals_follow_from_the_formulas():
    templates, worked = template_set("eu").templates, 0
    for insurer, figures in published():
        for cell, figure in figures.items():
            if rule := templates[cell.template].rule(cell):
                # Each published figure is rounded: amounts to a thousand, and ratios to a per cent.
                rounding = 0.005 if "ratio" in rule.formula else 0.5 * (1 + sum(c in figures for c in rule.operands))
                assert rule.value(figures) == pytest.approx(figure, abs=rounding), (insurer, cell)
                worked += 1
        assert [check.name for check in validations(templates, figures, 1) if not check.passed] == [], insurer
    assert worked > 200


def test_a_shaded_cell_cannot_be_filled():
    with pytest.raises(ValueError, match=r"S\.23\.01\.01\.R0010\.C0050"):
        FilledTemplates(template_set("eu").templates, {Address("S.23.01.01", "R0010", "C0050"): Entry(1.0)})
