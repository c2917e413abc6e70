"""The risk adjustment and the time value by group, against sums worked on rates straight from pymort."""

import numpy as np
import pytest
from engines.solvency.test_small_office import (
    AM92,
    BARE,
    SPOTS,
    TERMS,
    drivers,
    flows,
    life_losses,
    life_module,
    prices,
    to_come,
)
from helpers import published_rates, shipped
from pytest import approx
from scipy.stats import norm

import returns
from returns.engines.ifrs17.guarantees import guarantee_costs, time_values
from returns.engines.ifrs17.risk_adjustment import Ceded, RiskBasis, Risks
from returns.engines.solvency.position import Position
from returns.engines.solvency.recoverables import UNNAMED
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions, load_solvency

COST, V = 0.05, prices(SPOTS)
LAPSES = ("mass lapse", "lapse up", "lapse down")
GROUPS = ["term", "savings", "annuities", "savings", "term"]


def position_of(sheets):
    return Position.closing(load_solvency(Reader(sheets), SolvencyOptions()))


def risks_of(office, groups=None, alongside=None, **basis):
    position = position_of(office.frames())
    given = position.given
    basis = RiskBasis(COST, given.life_rules, given.capital_rules, **basis)
    return Risks.of(position.year_end, position.assumptions, basis, groups, alongside)


def only(*names):
    return BARE.having(policies=[row for row in BARE.sheets["policies"] if row["policy_id"] in names])


def losses_by_year(names):
    """Without the catastrophe."""
    return {
        risk: sum(
            loss * drivers(name)[risk] * (risk != "catastrophe")
            for name, loss in zip(TERMS, each, strict=True)
            if name in names
        )
        for risk, each in life_losses().items()
    }


def capital_by_year(names):
    losses = losses_by_year(names)
    return np.array([life_module({risk: line[t] for risk, line in losses.items()}) for t in range(51)])


def share_of_capital(names, among):
    """In proportion to the undiversified charges, with the lapse that is worst for the whole."""
    own, whole = losses_by_year(names), losses_by_year(among)

    def plain_sum(losses, t):
        worst = max(LAPSES, key=lambda risk: whole[risk][t])
        return sum(losses[risk][t] for risk in ("mortality", "longevity", "expense", worst))

    return [plain_sum(own, t) / plain_sum(whole, t) * capital for t, capital in enumerate(capital_by_year(among))]


def cost_of(capital):
    return np.array([COST * sum(capital[k] * V[k + 1] / V[t] for k in range(t, 51)) for t in range(52)])


def padded(line):
    return np.pad(line, (0, 52 - len(line)))


@pytest.fixture(scope="module")
def risks():
    return risks_of(BARE)


def test_the_office_has_the_cost_of_its_diversified_capital_in_every_year(risks):
    found, capital = risks.by_group(["all"] * 5), capital_by_year(TERMS)
    assert found.gross["all"] == approx(cost_of(capital), rel=1e-9)
    assert found.capital == approx(capital[0], rel=1e-9) and not found.ceded


def test_the_confidence_level(risks):
    capital = capital_by_year(TERMS)
    assert risks.by_group(GROUPS).confidence == approx(norm.cdf(2.576 * cost_of(capital)[0] / capital[0]), abs=1e-4)


def test_each_group_has_its_share_and_ends_with_its_policies(risks):
    found = risks.by_group(GROUPS).gross
    for group, names, years in (("term", "tu", 15), ("savings", "el", 12), ("annuities", "a", 51)):
        assert len(found[group]) == years + 1
        assert padded(found[group]) == approx(cost_of(share_of_capital(names, TERMS)), rel=1e-9)


def test_each_policy_has_its_share(risks):
    assert risks.by_policy == approx([cost_of(share_of_capital(name, TERMS))[0] for name in TERMS], rel=1e-9)


def test_new_contracts_diversify_with_the_business_in_force():
    new = risks_of(only("t"), alongside=risks_of(only("a", "e")))
    assert new.by_policy == approx([cost_of(share_of_capital("t", "tae"))[0]], rel=1e-9)
    assert new.by_policy[0] < cost_of(capital_by_year("t"))[0]


def test_each_treaty_takes_its_own_risks():
    """A quota share takes its part of all but the expenses. One on risk premiums takes its part of what that leaves."""
    office = only("u").having(
        treaties="""treaty,reinsurer,class,kind,share,terms,risk_rates
            Quota,Re,T,quota share,40%,original terms,
            Risk,Re,T,quota share,50%,risk premiums,110% AM92"""
    )
    office = office.set("experience", renewal_per_policy=0)
    found = risks_of(office).by_group(["term"])
    assert found.ceded[Ceded("Quota", "term")] == approx(0.4 * found.gross["term"], rel=1e-9)
    assert found.ceded_capital < found.capital

    def value(premiums, part, **changes):
        each = flows("u", **changes)
        return part * to_come(each["deaths"], 1)[0] - to_come(premiums(each))[0]

    # With no reserve the whole sum is at risk, and the premium for it is due at the start of each year.
    office = office.set("bases", mortality="10% AM92").set("experience", withdrawals=0)
    rates = 1.1 * np.array([published_rates(AM92)[50 + t] for t in range(15)])
    gross, ceded = (
        value(premiums, part, times=1.15, lapses=0) - value(premiums, part, lapses=0)
        for premiums, part in ((lambda each: each["premiums"], 1), (lambda each: 0.3 * rates * each["cover"], 0.3))
    )
    found = risks_of(office).by_group(["term"])
    assert found.ceded[Ceded("Risk", "term")] == approx(ceded / gross * found.gross["term"], rel=1e-9)


def test_a_share_under_no_treaty_is_transferred_too():
    found = risks_of(only("t").set("policies", reinsured="25%").set("experience", renewal_per_policy=0))
    found = found.by_group(["term"])
    assert found.ceded[Ceded(UNNAMED, "term")] == approx(0.25 * found.gross["term"], rel=1e-9)
    assert found.confidence_after_reinsurance == approx(found.confidence)


def test_a_sample_of_each_group_comes_close_to_the_whole():
    draw = np.random.default_rng(1).integers
    policies = [
        {"policy_id": n, "class": "TE"[n % 2], "sum_assured": 1000 * draw(20, 200), "premium": draw(500, 4000)}
        | {"term": draw(15, 30), "entry_age": draw(25, 55), "duration": draw(1, 140) / 10}
        for n in range(2000)
    ]
    office, groups = BARE.having(policies=policies).set("office", steps="monthly"), ["TE"[n % 2] for n in range(2000)]
    whole, sample = risks_of(office, groups).by_group(groups), risks_of(office, groups, most_in_full=400)
    found = sample.by_group(groups)
    assert whole.rows_stressed == 2000 and found.rows_stressed < 500
    for group in "TE":
        assert found.gross[group][:6] == approx(whole.gross[group][:6], rel=0.02)
    with pytest.raises(ValueError, match="Only a sample"):
        _ = sample.by_policy


@pytest.mark.sweep
def test_with_profits_policies_have_the_net_losses_of_solvency():
    sheets = shipped("solvency-office")
    sheets["policies"] = sheets["policies"][:2].assign(asset_share=["24000", "38000"])
    sheets["experience"]["asset_share_paid"] = ["100%", "", ""]
    position = position_of(sheets)
    basis = RiskBasis(COST, position.given.life_rules, position.given.capital_rules)
    found = Risks.of(position.year_end, position.assumptions, basis).by_group(["a", "b"]).charges
    net = returns.solvency(sheets)["scr"].query("module == 'life'").set_index("part")["net"]
    assert found == approx({risk: net[risk] for risk in found}, abs=1e-6) and any(found.values())


WITH_PROFITS = only("e").having(products="class,type,with_profits\nE,endowment,yes", linked_terms=None, units=None)
WITH_PROFITS = WITH_PROFITS.set("funds", shareholder_share="10%")


def test_a_stated_time_value_is_shared_and_run_off_by_the_value_of_claims():
    row = WITH_PROFITS.sheets["policies"][0]
    office = WITH_PROFITS.having(policies=[row, row | {"policy_id": "f", "count": 100}])
    position = position_of(office.having(solvency_funds="fund,time_value\nLife,8000").frames())
    costs = guarantee_costs(position.year_end, position.assumptions, {}, position.given)
    found = time_values(position.year_end, position.assumptions, ["old", "new"], costs)
    each = flows("e")
    claims = np.append(to_come(each["deaths"] + each["surrenders"] + each["maturities"]), 0)
    assert found.gross["old"] == approx(6000 * claims / claims[0], rel=1e-9)
    assert found.by_policy == approx([6000, 2000]) and not costs.warnings


def test_a_time_value_that_is_not_given_is_warned_of():
    position = position_of(WITH_PROFITS.frames())
    costs = guarantee_costs(position.year_end, position.assumptions, {}, opening=True)
    assert costs.lacking == ["E"] and "opening_time_value" in costs.warnings[0]
    assert not time_values(position.year_end, position.assumptions, ["g"], costs).gross


@pytest.mark.sweep
def test_the_time_value_on_scenarios_is_that_of_solvency():
    market = {"scenarios": 20, "interest_volatility": "1%", "mean_reversion": "5%", "equity_volatility": "20%"}
    office = WITH_PROFITS.set("solvency", property_volatility="10%", equity_share="60%", **market)
    office = office.set("experience", asset_share_paid="100%").set("policies", asset_share=19000, reinsured="25%")
    position = position_of(office.frames())
    costs = guarantee_costs(position.year_end, position.assumptions, {}, position.given)
    found = time_values(position.year_end, position.assumptions, ["g"], costs)
    theirs = returns.solvency(office.frames())
    classes, policies = theirs["classes"].iloc[0], theirs["policies"].iloc[0]
    assert classes["time_value"] > 0 and found.gross["g"][0] == approx(classes["time_value"])
    assert found.ceded[Ceded(UNNAMED, "g")][0] == approx(classes["recoverable"] - policies["recoverable"])
