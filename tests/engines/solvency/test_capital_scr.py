"""The SCR of small insurers, each worked out here apart from the code."""

from math import hypot, nan, sqrt

import numpy as np
import pytest
from pytest import approx

from returns.engines.solvency import aggregation, operational
from returns.engines.solvency.operational import OperationalBase
from returns.engines.solvency.scr import Exposure, requirement
from returns.loaders.solvency.regimes import rules_of
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.risks import REMAINING, Loss, Module, Risk

EU, EU_2027, UK = (rules_of(CapitalRules, "capital", regime) for regime in ("eu", "eu-2027", "uk"))


def life(part):
    return Risk(Module.LIFE, part)


def market(part):
    return Risk(Module.MARKET, part)


def fund(losses, **rest):
    """A plain number is both the gross loss and the net."""
    pairs = {risk: loss if isinstance(loss, tuple) else (loss, loss) for risk, loss in losses.items()}
    return Exposure({risk: Loss(*pair) for risk, pair in pairs.items()}, **rest)


def scr(ring_fenced=(), tax_rate=0.0, add_on=0.0, **funds):
    return requirement(funds, ring_fenced, tax_rate, add_on, EU)


def root(charges, matrix):
    vector = np.array(list(charges.values()))
    return sqrt(vector @ np.array(matrix) @ vector)


def test_the_life_matrix():
    charges = {
        "mortality": 11, "longevity": 23, "disability": 37, "expense": 41, "revision": 59, "lapse": 67,
        "catastrophe": 73,
    }  # fmt: skip
    matrix = [
        [1, -0.25, 0.25, 0.25, 0, 0, 0.25],
        [-0.25, 1, 0, 0.25, 0.25, 0.25, 0],
        [0.25, 0, 1, 0.5, 0, 0, 0.25],
        [0.25, 0.25, 0.5, 1, 0.5, 0.5, 0.25],
        [0, 0.25, 0, 0.5, 1, 0, 0],
        [0, 0.25, 0, 0.5, 0, 1, 0.25],
        [0.25, 0, 0.25, 0.25, 0, 0.25, 1],
    ]
    assert aggregation.life(charges, EU) == approx(root(charges, matrix))


@pytest.mark.parametrize(
    ("rules", "rises", "a", "b"),
    [
        (EU, True, 0, 0),
        (EU, False, 0.5, 0.5),
        (UK, False, 0.5, 0.5),
        (EU_2027, True, 0, 0),
        (EU_2027, False, 0.5, 0.25),
    ],
)
def test_the_market_matrix(rules, rises, a, b):
    charges = {"interest": 11, "equity": 23, "property": 37, "spread": 41, "currency": 59, "concentration": 67}
    matrix = [
        [1, a, a, b, 0.25, 0],
        [a, 1, 0.75, 0.75, 0.25, 0],
        [a, 0.75, 1, 0.5, 0.25, 0],
        [b, 0.75, 0.5, 1, 0.25, 0],
        [0.25, 0.25, 0.25, 0.25, 1, 0],
        [0, 0, 0, 0, 0, 1],
    ]
    assert aggregation.market(charges, rises, rules) == approx(root(charges, matrix))


def test_the_basic_scr_has_every_module_and_intangibles():
    charges = {
        market("spread"): 11,
        Risk(Module.DEFAULT, "type 2"): 23,
        life("expense"): 37,
        Risk(Module.HEALTH, "total"): 41,
        Risk(Module.NON_LIFE, "total"): 59,
    }
    matrix = [
        [1, 0.25, 0.25, 0.25, 0.25],
        [0.25, 1, 0.25, 0.25, 0.5],
        [0.25, 0.25, 1, 0.25, 0],
        [0.25, 0.25, 0.25, 1, 0],
        [0.25, 0.5, 0, 0, 1],
    ]
    found = scr(a=fund(charges, intangibles=10))
    assert found.whole.intangibles == approx(8)
    assert found.total == approx(root(charges, matrix) + 8)
    assert (found.notional, found.ring_fencing) == ({}, 0)


def test_infrastructure_is_added_to_type_2_equities():
    falls = {"equity type 1": 40, "equity type 2": 10, "infrastructure projects": 5, "infrastructure companies": 15}
    found = scr(a=fund({market(part): fall for part, fall in falls.items()}))
    assert found.whole.submodules[market("equity")].gross == approx(sqrt(40**2 + 30**2 + 1.5 * 40 * 30))


def test_a_gain_offsets_another_funds_loss_but_no_other_risk():
    found = scr(a=fund({market("property"): 50, life("expense"): -70}), b=fund({market("property"): -20}))
    assert found.whole.parts[life("expense")] == (0, 0)
    assert found.total == approx(30)


def test_the_scenario_worst_on_the_net_run_serves_for_gross():
    losses = {
        life("mass lapse"): (100, 10),
        life("lapse down"): (30, 25),
        market("interest down"): (90, 5),
        market("interest up"): (40, 30),
        market("property"): 30,
    }
    found = scr(a=fund(losses, discretionary=1000))
    assert (found.scenarios.lapse, found.scenarios.interest) == ("lapse down", "interest up")
    assert found.whole.submodules[life("lapse")] == (30, 25)
    assert found.whole.parts[life("mass lapse")] == (100, 10)
    assert found.whole.modules[Module.MARKET] == approx((50, hypot(30, 30)))


@pytest.mark.parametrize("nets", [(0, 0), (-1, -9), (1e-12, 0), (7, 7)])
def test_a_tie_on_the_net_run_goes_to_the_worse_gross(nets):
    found = scr(a=fund({life("mass lapse"): (20, nets[0]), life("lapse up"): (50, nets[1])}))
    assert found.scenarios.lapse == "lapse up"


def test_each_currency_has_its_own_worse_scenario():
    moves = {"up USD": -25, "down USD": 25, "up JPY": (8, 6), "down JPY": (9, 2)}
    found = scr(a=fund({market(f"currency {move}"): loss for move, loss in moves.items()}))
    assert found.scenarios.currencies == {"JPY": "currency up JPY", "USD": "currency down USD"}
    assert found.whole.submodules[market("currency")] == (33, 31)


@pytest.mark.parametrize("risk", [life("lapse"), market("equity"), life("currency up USD"), Risk(Module.HEALTH, "x")])
def test_a_loss_on_an_unknown_risk_is_refused(risk):
    with pytest.raises(ValueError, match=f"no risk '{risk.part}'"):
        scr(a=fund({risk: 1}))


def test_a_misnamed_submodule_is_refused():
    with pytest.raises(ValueError, match="no risk 'mass lapse'"):
        aggregation.life({"mass lapse": 1}, EU)


def test_a_loss_that_is_not_a_number_is_not_floored_to_nil():
    with pytest.raises(ValueError, match="expense, is not a number"):
        scr(a=fund({life("expense"): nan}))


@pytest.mark.parametrize(
    ("net", "discretionary", "absorbed"), [(30, 500, -70), (30, 40, -40), (120, 500, 0), (30, -5, 0)]
)
def test_provisions_absorb_no_more_than_the_discretionary_benefits(net, discretionary, absorbed):
    found = scr(a=fund({market("property"): (100, net)}, discretionary=discretionary))
    assert found.absorbed_by_provisions == approx(absorbed)
    assert found.total == approx(100 + absorbed)


@pytest.mark.parametrize(("rich_net", "absorbed"), [(50, -10), (30, -10 - 20)])
def test_one_funds_bonuses_do_not_absorb_anothers_losses(rich_net, absorbed):
    poor = fund({market("property"): (100, 20)}, discretionary=10)
    rich = fund({market("property"): (50, rich_net)}, discretionary=1000)
    assert scr(poor=poor, rich=rich).absorbed_by_provisions == approx(absorbed)


def test_funds_with_ample_bonuses_absorb_the_whole_fall_from_gross_to_net():
    a = fund({market("property"): (40, 4)}, discretionary=100)
    b = fund({market("concentration"): (30, 3)}, discretionary=100)
    assert scr(a=a, b=b).absorbed_by_provisions == approx(5 - 50)


@pytest.mark.parametrize(("available", "absorbed"), [(100, -20), (12, -12), (-3, 0)])
def test_tax_absorbs_its_share_of_the_loss_after_bonuses(available, absorbed):
    base = OperationalBase(linked_expenses=80)
    a = fund({life("expense"): (100, 60)}, discretionary=90, operational=base, tax_relief_available=available)
    found = scr(a=a, tax_rate=0.25, add_on=7)
    assert found.absorbed_by_tax == approx(absorbed)
    assert found.total == approx(100 - 40 + 20 + absorbed + 7)


@pytest.mark.parametrize(
    ("base", "basic_scr", "expected"),
    [
        (OperationalBase(1000, 900, 2000), 500, 40),
        (OperationalBase(1000, 500, 2000), 500, 40 + 16),
        (OperationalBase(1000, 900, 20_000), 500, 90),
        (OperationalBase(1000, 900, 20_000, 40), 100, 30 + 10),
        (OperationalBase(0, 0, -5000), 500, 0),
    ],
)
def test_operational_risk(base, basic_scr, expected):
    assert operational.charge(base, basic_scr, EU) == approx(expected)


def test_ring_fenced_funds_lose_diversification_and_take_the_whole_insurers_scenarios():
    bonuses = fund(
        {market("property"): (120, 40), market("interest down"): (20, 10), market("interest up"): (-30, -15)},
        discretionary=70,
        operational=OperationalBase(best_estimate=4000),
        tax_relief_available=2,
    )
    annuities = fund(
        {market("interest down"): -50, market("interest up"): 80},
        operational=OperationalBase(300, 300, 1000, linked_expenses=8),
        tax_relief_available=100,
    )
    shareholders = fund({market("concentration"): 60})
    found = scr(["bonuses"], 0.2, 5, bonuses=bonuses, annuities=annuities, shareholders=shareholders)

    whole = sqrt(120**2 + 50**2 + 60**2)
    # Operational risk is 0.45% of 5,000, shared as 18 on provisions to 12 on premiums; and 2 on linked expenses.
    fenced, remaining = 120 + 13.5 - 70 - 2, (100 + 9 + 2) * 0.8
    assert found.scenarios.interest == "interest up"
    assert found.whole.basic.gross == approx(whole)
    assert {name: part.total for name, part in found.notional.items()} == approx(
        {"bonuses": fenced, REMAINING: remaining}
    )
    lines = [found.ring_fencing, found.operational, found.absorbed_by_provisions, found.absorbed_by_tax, found.add_on]
    assert lines == approx([220 - whole, 24.5, -70, -2 - 22.2, 5])
    assert found.total == approx(fenced + remaining + 5)
    assert found.total == approx(found.whole.basic.gross + sum(lines))


def test_where_the_insurer_gains_either_way_a_ring_fenced_fund_takes_the_lesser_gain():
    fenced = fund({market("interest up"): 10, market("interest down"): -10})
    rest = fund({market("interest up"): -11, market("interest down"): -5})
    assert scr(["fenced"], fenced=fenced, rest=rest).total == approx(10)


def test_an_insurer_of_one_ring_fenced_fund_loses_nothing():
    only = fund({life("expense"): (90, 50)}, discretionary=100, operational=OperationalBase(100, 100))
    found = scr(["only"], only=only)
    assert (found.notional[REMAINING].total, found.ring_fencing) == (0, 0)
    assert found.total == approx(50 + 4)


def test_a_ring_fenced_fund_cannot_have_the_remaining_parts_name():
    with pytest.raises(ValueError, match="another name"):
        requirement({REMAINING: fund({})}, [REMAINING], 0, 0, EU)
