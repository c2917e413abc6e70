"""Default, the risk margin, own funds and the MCR, on small cases worked out here apart from the code."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx

from returns.engines.solvency import default
from returns.engines.solvency.mcr import McrBase, minimum
from returns.engines.solvency.operational import OperationalBase
from returns.engines.solvency.own_funds import (
    Tiers,
    eligible_for_mcr,
    eligible_for_scr,
    own_funds,
    ring_fenced_deduction,
)
from returns.engines.solvency.risk_margin import reference_scr, risk_margin
from returns.engines.solvency.scr import Exposure
from returns.loaders.solvency.regimes import rules_of
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.risks import Loss, Module, Risk
from returns.model.solvency.terms import CapitalItem, CapitalKind, Counterparty, Tier

EU, EU_2027, UK = (rules_of(CapitalRules, "capital", regime) for regime in ("eu", "eu-2027", "uk"))


@pytest.mark.parametrize(
    ("counterparty", "per_cent"),
    [
        *((Counterparty(step), p) for step, p in enumerate([0.002, 0.01, 0.05, 0.24, 1.2, 4.2, 4.2])),
        (Counterparty(), 4.2),
        (Counterparty(is_bank=True), 0.5),
        (Counterparty(0, solvency_ratio=1.0, is_bank=True), 0.002),
        (Counterparty(solvency_ratio=3.0), 0.01),
        (Counterparty(solvency_ratio=1.625), 0.075),
        (Counterparty(solvency_ratio=1.11), 0.37),
        (Counterparty(solvency_ratio=0.85), 2.7),
        (Counterparty(solvency_ratio=0.0), 4.2),
    ],
)
def test_probability_of_default(counterparty, per_cent):
    assert default.default_probability(counterparty, EU) == approx(per_cent / 100)


@pytest.mark.parametrize(
    ("recoverable", "mitigation", "collateral", "loss"),
    [(100, 40, 0, 60), (100, 40, 30, 45), (100, 40, 500, 0), (-10, 40, 0, 5), (100, -40, 0, 50)],
)
def test_loss_on_a_reinsurers_default(recoverable, mitigation, collateral, loss):
    assert default.reinsurance_loss(recoverable, mitigation, collateral, EU) == approx(loss)


@pytest.mark.parametrize(
    ("p", "share"), [(0.0005, 3 * sqrt(0.0005 * 0.9995)), (0.012, 5 * sqrt(0.012 * 0.988)), (0.042, 1), (0, 0)]
)
def test_one_name_has_the_deviation_of_a_single_trial(p, share):
    assert default.type_1([(p, 1000)], EU) == approx(1000 * share)


def test_several_names_have_the_variance_of_the_common_shock_model():
    """Given a uniform shock u, a name defaults with probability b + (1 - b) u ** (0.25 / b), where the baseline b
    gives the name its probability overall. This integrates over the shock."""
    p, loss = np.array([0.0005, 0.0024, 0.0024, 0.012]), np.array([900.0, 400.0, 250.0, 100.0])
    baseline = 0.25 * p / (1.25 - p)
    log_shock = np.linspace(0, 1, 200_001)[:, None] ** 4 * 40
    given = baseline + (1 - baseline) * np.exp(-log_shock * 0.25 / baseline)
    second_moment = (given @ loss) ** 2 + (given * (1 - given)) @ loss**2
    density = np.exp(-log_shock[:, 0]) * second_moment
    variance = np.sum((density[1:] + density[:-1]) / 2 * np.diff(log_shock[:, 0])) - (p @ loss) ** 2
    assert default.type_1(zip(p, loss, strict=True), EU) == approx(3 * sqrt(variance))


def test_no_name_or_one_that_is_owed_money_costs_nothing():
    assert default.type_1([], EU) == 0
    assert default.type_1([(0.042, 100), (0.042, -60)], EU) == approx(100)


def test_type_2():
    assert default.type_2(10, 200, EU) == approx(9 + 30)


def test_expected_default():
    assert default.expected_default(988, 8, 0.012, EU) == approx(48)
    assert default.expected_default(-988, -8, 0.012, EU) == 0


@pytest.mark.parametrize(("rules", "cost", "taper"), [(EU, 0.06, 1), (EU_2027, 0.0475, 0.96), (UK, 0.04, 0.9)])
def test_risk_margin(rules, cost, taper):
    table = risk_margin(np.array([100, 60, 20]), np.linspace(0.02, 1.51, 150), rules)
    assert list(table.year) == [0, 1, 2]
    assert table.cost.sum() == approx(cost * (100 / 1.02 + 60 * taper / 1.03**2 + 20 * taper**2 / 1.04**3))


@pytest.mark.parametrize(("rules", "last", "taper", "floor"), [(EU_2027, 16, 0.96, 0.5), (UK, 13, 0.9, 0.25)])
def test_the_weight_of_future_capital_stops_falling(rules, last, taper, floor):
    weight = risk_margin(np.ones(40), np.zeros(150), rules).weight
    assert list(weight[last:]) == approx([taper**last] + [floor] * (39 - last))


def test_beyond_the_curve_its_last_forward_rate_continues():
    discount = risk_margin(np.ones(4), np.array([0.02, 0.03]), EU).discount
    assert list(discount) == approx([1 / 1.02, 1 / 1.03**2, 1.02 / 1.03**4, 1.02**2 / 1.03**6])


def test_no_run_off_has_no_risk_margin():
    assert risk_margin(np.array([]), np.full(150, 0.03), EU).cost.sum() == 0


@pytest.mark.parametrize(("ring_fenced", "expected"), [((), sqrt(30**2 + 40**2) + 4), (["a"], 30 + 40 + 4)])
def test_the_reference_undertaking_has_bonuses_but_no_tax_relief_or_interest_risk(ring_fenced, expected):
    losses = {Risk(Module.LIFE, "mortality"): Loss(80, 30), Risk(Module.MARKET, "interest up"): Loss(500, 500)}
    funds = {
        "a": Exposure(losses, 100, OperationalBase(100, 100), intangibles=9, tax_relief_available=50),
        "b": Exposure({Risk(Module.LIFE, "mass lapse"): Loss(40, 40)}),
    }
    assert reference_scr(funds, ring_fenced, EU) == approx(expected)


@pytest.mark.parametrize(
    ("available", "for_scr", "for_mcr"),
    [
        (Tiers(100, 10, 5, 5), Tiers(100, 10, 5, 5), Tiers(100, 10, 5, 0)),
        (Tiers(80, 26, 0, 30), Tiers(80, 20, 6, 15), Tiers(80, 20, 6, 0)),
        (Tiers(80, 30, 32, 30), Tiers(80, 20, 42, 8), Tiers(80, 20, 8, 0)),
        (Tiers(80, 0, 70, 30), Tiers(80, 0, 50, 0), Tiers(80, 0, 8, 0)),
        (Tiers(-40, 30, 0, 0), Tiers(-40, 0, 30, 0), Tiers(-40, 0, 8, 0)),
    ],
)
def test_tier_limits(available, for_scr, for_mcr):
    assert eligible_for_scr(available, 100, EU) == for_scr
    assert eligible_for_mcr(available, 40, EU) == for_mcr


def item(kind, tier, amount):
    return CapitalItem(kind, CapitalKind(kind), Tier(tier), amount)


def test_own_funds_from_every_kind_of_capital():
    items = [
        item("ordinary shares", "1", 100),
        item("share premium", "1", 20),
        item("members' funds", "1", 3),
        item("surplus funds", "1", 50),
        item("preference shares", "1 restricted", 30),
        item("subordinated debt", "2", 15),
        item("callable capital", "2", 60),
    ]
    found = own_funds(500, items, 12, 5, 10, 40, 200, 90, EU)
    assert found.reconciliation_reserve == 500 - 5 - 10 - (203 + 12) - 40
    assert (found.basic, found.ancillary) == (Tiers(403, 30, 15, 12), Tiers(two=60))
    assert found.available_for_scr == found.eligible_for_scr == Tiers(403, 30, 75, 12)
    assert found.available_for_mcr == found.eligible_for_mcr == Tiers(403, 30, 15, 0)
    assert (found.scr_ratio, found.mcr_ratio) == approx((520 / 200, 448 / 90))


def test_a_nil_requirement_has_no_ratio():
    found = own_funds(500, [], 0, 0, 0, 0, 0, 0, EU)
    assert (found.scr_ratio, found.mcr_ratio) == (None, None)


def test_callable_capital_in_tier_1_and_a_negative_tax_asset_are_refused():
    with pytest.raises(ValueError, match="tier 2 or 3"):
        own_funds(500, [item("callable capital", "1", 5)], 0, 0, 0, 0, 100, 40, EU)
    with pytest.raises(ValueError, match="net liability"):
        own_funds(500, [], -1, 0, 0, 0, 100, 40, EU)


@pytest.mark.parametrize(("excess", "transfers", "deducted"), [(100, 15, 55), (40, 15, 0), (-20, 0, 0), (100, -9, 70)])
def test_a_ring_fenced_funds_surplus_counts_only_up_to_its_notional_scr(excess, transfers, deducted):
    assert ring_fenced_deduction(excess, transfers, 30) == deducted


@pytest.mark.parametrize(("scr", "floor", "total"), [(120, 10, 42.4), (400, 10, 100), (60, 10, 27), (60, 35, 35)])
def test_the_mcr_stays_in_its_corridor_and_above_the_absolute_floor(scr, floor, total):
    found = minimum(McrBase(1000, 300, 2000, -500, 10_000), scr, floor, EU)
    assert found.base.other == 0
    assert found.linear == approx(37 - 15.6 + 14 + 7)
    assert found.total == approx(total)


def test_each_regime_has_its_absolute_floor():
    assert [rules.absolute_floor for rules in (EU, EU_2027, UK)] == [4_000_000, 4_000_000, 3_500_000]
