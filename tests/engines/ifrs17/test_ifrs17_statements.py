"""The forms, their trace, and a way in which each check fails."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from pytest import approx

import returns
from returns.engines.ifrs17.disclosures import disclose
from returns.engines.ifrs17.identities import identity_checks
from returns.engines.ifrs17.measurement import measure
from returns.jobs.ifrs17 import statements as job
from returns.loaders.ifrs17.load import load_ready_made
from returns.loaders.sheets.reader import Reader
from returns.model.ifrs17.years import Item, Line
from returns.resources import INPUTS


@cache
def measured(source="ifrs17-loss-recovery"):
    return measure(load_ready_made(Reader(INPUTS / source)).histories)


def cells(found):
    return found.tables["forms"].set_index("cell")["value"]


def test_the_forms_of_example_12c():
    first, second = (cells(job.statements(measured(), [], year)) for year in (1, 2))
    assert [second[f"PL.{line}.1"] for line in (1, 2, 3, 4, 15)] == approx([360, -280, -102, 84, 62])
    assert [second[f"PL.{line}.2"] for line in (1, 2, 3, 4, 15)] == approx([370, -360, -105, 108, 13])
    assert [second[name] for name in ("BS.5.1", "BS.5.2", "BS.2.1", "BS.2.2")] == approx([420, 800, 120, 228])
    assert [second[f"100R.15.{column}"] for column in (1, 2, 3)] == approx([-108, -12, 0])
    assert [second[f"101.{line}.1"] for line in (8, 9)] == approx([20, 10])
    assert (first["107.5.1"], first["107.6.2"], first["107R.5.2"]) == approx((300, 90, -27))
    assert (first["109.1.1"], first["109.2.1"], first["109R.9.1"]) == approx((100, 100, -48))


def test_portfolios_that_are_assets_are_totalled_apart():
    def run(portfolios):
        flows = {"group": ["a", "a", "b", "b"], "as_at": 0, "year": [1, 2, 1, 2], "units": 1}
        flows |= {"premiums": [0, 200, 500, 0], "claims": [100, 100, 250, 250]}
        sheets = {"group_cash_flows": flows, "group_rates": {"as_at": [0], "rate": [0]}}
        sheets["groups"] = {"group": ["a", "b"], "portfolio": portfolios}
        forms = returns.ifrs17({name: pd.DataFrame(each) for name, each in sheets.items()})["forms"]
        return list(forms.set_index("cell")["value"][["BS.1.1", "BS.5.1", "100.17.4", "100.18.4"]])

    assert run(["p", "q"]) == [100, 250, 250, -100]
    assert run(["p", "p"]) == [0, 150, 150, 0]


def test_explain_reaches_the_groups_and_their_rows(tmp_path):
    returns.ifrs17(INPUTS / "ifrs17-loss-recovery", out=tmp_path / "run", formats=["csv"])
    tree = returns.explain(tmp_path / "run", "PL.1")["tree"].set_index("caption")
    assert tree["value"][["profitable", "onerous"]].tolist() == approx([290, 70])
    assert "rows 7 to 9" in tree["origin"]["onerous"] and "rows 10 to 11" in tree["origin"]["onerous"]


def entity(closing_assets):
    """Year 2 of example 12C: claims of 300 are paid, and 90 recovered."""
    amounts = {Line.INVESTMENT_RETURN: 30, Line.OTHER_EXPENSES: 5, Line.TAX: 7, Line.CAPITAL: -20, Line.ESTATE_RISE: 3}
    amounts |= {Line.ASSETS: closing_assets, Line.OTHER_LIABILITIES: 7, Line.ESTATE: 13}
    opening = [Item(1, Line.ASSETS, "", 1000), Item(1, Line.ESTATE, "", 10)]
    return job.statements(measured(), [*opening, *(Item(2, line, "", amount) for line, amount in amounts.items())], 2)


def test_equity_is_checked_against_profit_and_capital():
    found = entity(1000 - 210 + 30 - 5 - 20)
    assert (found.profit, found.equity) == approx((62 + 30 - 5 - 7 - 3, 795 + 120 - 420 - 7 - 13))
    assert "equity" in {check.name for check in found.checks} and all(check.passed for check in found.checks)
    assert [check.name for check in entity(800).checks if not check.passed] == ["equity"]


def with_line(table, line, column=None):
    def spoil(disclosed):
        lines = getattr(disclosed, table)
        wrong = lines[line]._replace(**{column: getattr(lines[line], column) + 5}) if column else lines[line] + 5
        return replace(disclosed, **{table: lines | {line: wrong}})

    return spoil


def with_amount(part, name):
    def spoil(disclosed):
        record = getattr(disclosed.measured, part)
        return disclose(replace(disclosed.measured, **{part: replace(record, **{name: getattr(record, name) + 5})}))

    return spoil


FAULTS = {
    "100.remaining": with_amount("service", "investment_component"),
    "100.loss_component": with_amount("finance", "on_loss_component"),
    "100.incurred_claims": with_amount("cash", "claims_and_expenses"),
    "101.pv": with_amount("finance", "unwinding"),
    "101.risk_adjustment": with_amount("service", "risk_released"),
    "101.csm": with_amount("finance", "on_csm"),
    "agree.opening": with_line("coverage", "opening", "remaining"),
    "agree.closing": with_line("components", "closing", "csm"),
    "agree.cash": with_line("coverage", "premiums", "remaining"),
    "agree.finance": with_line("components", "finance in oci", "pv"),
    "agree.service": with_line("components", "experience", "pv"),
    "liability": with_amount("closing", "pv"),
    "revenue": with_line("revenue", "expected"),
    "new.line": with_line("new_contracts", "outgo"),
    "new.loss": with_amount("new", "csm"),
    "adjusting": with_amount("future", "csm"),
    "losses": with_amount("new", "risk_adjustment"),
    "run_off": with_amount("closing", "csm"),
    "onerous": with_amount("closing", "loss_component"),
    "life.revenue": with_amount("service", "acquisition_amortised"),
    "life.profit": with_amount("service", "csm_released"),
}
FORM_FAULTS = {
    "forms.100": with_line("coverage", "losses", "loss_component"),
    "forms.101": with_line("components", "premiums", "pv"),
    "forms.service": with_line("components", "experience", "pv"),
    "forms.revenue": with_line("revenue", "expected"),
}


def test_every_check_has_a_fault_that_fails_it():
    assert {check.name for check in entity(795).checks} == {"equity", *FAULTS, *FORM_FAULTS}


@pytest.mark.parametrize("name", FAULTS)
def test_an_identity_fails_and_names_the_group(name):
    first, *others = map(disclose, measured())
    (failed,) = (c for c in identity_checks([FAULTS[name](first), *others]) if c.name == name and not c.passed)
    assert ": profitable" in failed.description


@pytest.mark.parametrize("name", FORM_FAULTS)
def test_a_check_of_the_forms_fails(name, monkeypatch):
    monkeypatch.setattr(job, "disclose", lambda year: FORM_FAULTS[name](disclose(year)))
    assert name in {check.name for check in job.statements(measured(), [], 2).checks if not check.passed}


def test_the_starter_passes_without_a_warning():
    result = returns.ifrs17(INPUTS / "ifrs17-cash-flows")
    assert result.passed and not result.warnings
    assert set(result["closing_group_cash_flows"]["as_at"]) == {2024}
