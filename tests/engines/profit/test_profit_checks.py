"""A wrong method, or wrong books, must fail a check of `profit`."""

import numpy as np
import pytest
from helpers import sheet, shipped
from pytest import approx

import returns
from returns.checks import CheckKind
from returns.engines.profit import by_class
from returns.engines.profit.accruals import Accruals
from returns.engines.profit.earned import EarnedProfits, policyholders_apportionment
from returns.engines.profit.embedded_value import EmbeddedValue
from returns.engines.profit.methods import Methods
from returns.engines.profit.shortfall import Cover
from returns.engines.profit.values import discounted


def failed(office):
    return {check.name for check in returns.profit(office).checks if not check.passed}


def at_random(method):
    timeline = method.projection.timeline
    return np.random.default_rng(1).uniform(0, 100, timeline.running.shape) * timeline.running


def nil(method):
    return 0.0 * method.projection.timeline.running


def provision_shared(method):
    assets, share = method.assets + method.ormac, method.projection.shareholder_share
    return policyholders_apportionment(assets, method.accrued_benefits, method.expense_provision, share)


def paid_a_step_early(method):
    return discounted(method.projection, 0.0, method.projection.transfers)


def papers_policy():
    return shipped("obrien-endowment")


def underpriced():
    return papers_policy() | {"experience": sheet("experience,interest,mortality\ne,-2%,AM92")}


@pytest.mark.parametrize(
    "office, method, value, wrong, check",
    [
        (papers_policy, EarnedProfits, "ormac", at_random, "ormac"),
        (papers_policy, EarnedProfits, "ormac", nil, "ormac"),
        (papers_policy, EarnedProfits, "expense_provision", at_random, "provision"),
        (underpriced, EarnedProfits, "expense_provision", nil, "minimum_reserve"),
        (underpriced, EarnedProfits, "apportioned", provision_shared, "minimum_reserve"),
        (underpriced, EarnedProfits, "minimum_reserve", nil, "minimum_reserve"),
        (papers_policy, EmbeddedValue, "value", paid_a_step_early, "svltb"),
        (papers_policy, Methods, "net_value_now", lambda method: method.projection.count, "svltb"),
        (papers_policy, Accruals, "value_of_transfers", paid_a_step_early, "accruals"),
    ],
)
def test_a_spoilt_method_fails(monkeypatch, office, method, value, wrong, check):
    assert not failed(office())
    monkeypatch.setattr(method, value, property(wrong))
    assert f"{check}.profile" in failed(office())


def test_ormac_capped_as_if_it_were_all_the_shareholders_fails(monkeypatch):
    office = papers_policy()
    office["funds"]["shareholder_share"] = "5%"
    monkeypatch.setattr(
        EarnedProfits, "_recoverable", lambda self, asset: np.minimum(asset, self._liabilities - self.minimum_reserve)
    )
    assert failed(office) == {"ormac.profile"}


def test_random_values_fail_in_the_actual_year(monkeypatch):
    monkeypatch.setattr(EarnedProfits, "ormac", property(at_random))
    monkeypatch.setattr(EarnedProfits, "expense_provision", property(at_random))
    assert {"ormac.profile", "provision.profile"} <= failed(shipped("whole-office"))


def test_a_shortfall_left_to_the_policyholders_fails(monkeypatch):
    office = shipped("whole-office")
    office["experience"]["interest"] = "0%"
    assert not failed(office)
    monkeypatch.setattr(Cover, "borne_on_earned_profits", lambda cover, interest: 0.0)
    assert failed(office) == {"minimum_reserve.funds"}


def test_what_belongs_to_no_class_does_not_absorb_an_error():
    office = shipped("whole-office")
    before = returns.profit(office)["profits"].set_index("class")
    premiums = office["analysis"].index[office["analysis"]["class"] == "TERM"][0]
    assert office["analysis"]["item"][premiums] == "regular premiums"
    office["analysis"].loc[premiums, "amount"] = str(float(office["analysis"]["amount"][premiums]) + 5000)
    result = returns.profit(office)
    after = result["profits"].set_index("class")
    assert after["statutory"]["Life fund"] == approx(before["statutory"]["Life fund"])
    assert after["statutory"]["Life fund: unexplained"] == approx(-0.1 * 5000)
    assert after["statutory"].sum() == approx(before["statutory"].sum())
    assert "classes" in {check.name for check in result.checks if not check.passed}


def test_a_wrong_profit_for_a_class_fails(monkeypatch):
    right = by_class.class_profit
    monkeypatch.setattr(by_class, "class_profit", lambda *each: right(*each) + by_class.ByMethod(earned=100.0))
    assert "classes" in failed(shipped("whole-office"))


def test_each_check_says_what_it_tests():
    checks = {check.name: check for check in returns.profit(shipped("whole-office")).checks}
    kinds = [checks[name].kind for name in ("statutory", "bridge.earned", "premiums", "ormac.profile")]
    assert kinds == [CheckKind.LIMIT, CheckKind.DATA, CheckKind.DATA, CheckKind.ARITHMETIC]
    assert not checks["lifetime.profile"].counts and checks["ormac.profile"].counts
