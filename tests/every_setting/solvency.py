"""Cases for the sheets of `solvency`, and for its columns of the asset register."""

from pathlib import Path

import pandas as pd

from every_setting.cases import label, moves, says
from every_setting.offices import ANNUITY, BOOKS, ENDOWMENT, LINKED, NON_PROFIT, TREATY
from returns.engines.solvency.investigation import Investigation
from returns.loaders.solvency.load import SolvencyOptions, load_solvency

_CURVE = [{"maturity": years, "rate": f"{3 + years / 20:.2f}%"} for years in range(1, 21)]
_FILE = str(Path(__file__).parent / "rates" / "curve.csv")
_BOND = {
    "asset": "Bond", "kind": "other fixed interest", "market_value": 4000, "nominal": 4100, "coupon": "4%",
    "redemption_date": "2032-06-30", "rating": "AA", "issuer": "Water", "currency": "GBP",
}  # fmt: skip
_REGISTER = [
    _BOND,
    {"asset": "Shares", "kind": "equities", "market_value": 3000, "rating": "A", "issuer": "Mines"},
    {"asset": "Shops", "kind": "land", "market_value": 2000},
    {"asset": "Head office", "kind": "land", "fund": "Shareholders", "market_value": 1000},
]


def _load(reader):
    return load_solvency(reader, SolvencyOptions())


def _figures(found):
    figures = {"life": found.scr.whole.basic.gross, "best_estimate": found.classes["best_estimate"].sum()}
    if funds := found.own_funds:
        figures |= {
            "scr": funds.scr,
            "cover": funds.eligible_for_scr.total / funds.mcr,
            "own_funds": funds.eligible_for_scr.total,
        }
    return {"figures": pd.DataFrame([figures])}


def capital(reader):
    return _figures(Investigation(_load(reader)).assessment)


def opening_capital(reader):
    return _figures(Investigation(_load(reader)).last_year.assessment)


def time_value(reader):
    return {"classes": Investigation(_load(reader)).assessment.classes[["time_value"]]}


def capital_items(reader):
    return {"items": pd.DataFrame([each.name for each in _load(reader).terms.capital])}


def _discounting(curves):
    return {"growth": 1 + pd.DataFrame({"basic": curves.basic.rates, "adjusted": curves.adjusted.rates})}


def curve(reader):
    return _discounting(_load(reader).curves)


def opening_curve(reader):
    return _discounting(_load(reader).opening_curves)


def assessed(office):
    settings = {"regime": "uk", "symmetric_adjustment": "1%", "last_liquid_point": 20, "ultimate_forward_rate": "3.3%"}
    return office.set("solvency", **settings).having(curve=_CURVE)


def invested(office):
    return assessed(office).having(assets=_REGISTER).set("solvency", absolute_floor=1)


WHOLE = invested(BOOKS).having(opening_assets=_REGISTER, opening_curve=_CURVE)
OWNED = invested(NON_PROFIT).having(funds="fund,shareholder_share\nLife,100%")


def curves():
    office, name = assessed(ENDOWMENT), "solvency"
    yield from moves(
        curve, office, name, curve=_FILE, volatility_adjustment="0.3%", ultimate_forward_rate="5%", alpha=0.3
    )
    early = office.set(name, last_liquid_point=10)
    yield from moves(curve, early, name, extrapolate="yes")
    yield from moves(curve, early.set(name, extrapolate="yes"), name, last_liquid_point=15)
    yield from moves(curve, office, name, regime="eu-2027")
    yield from moves(curve, office.set(name, regime="eu-2027"), name, last_liquid_forward_rate="6%")
    two = office.having(curve=[row | {"curve": each} for each in "AB" for row in _CURVE]).set("curve", rate="2.9%")
    yield from moves(curve, two.set(name, curve_name="A"), name, curve_name="B")
    yield from moves(opening_curve, WHOLE, name, opening_curve=_FILE, opening_volatility_adjustment="0.3%")
    with_va = [row | {"with_va": f"{3.2 + row['maturity'] / 20:.2f}%"} for row in _CURVE]
    adjusted = WHOLE.having(curve=with_va, opening_curve=with_va)
    for job, sheet in ((curve, "curve"), (opening_curve, "opening_curve")):
        yield from moves(job, WHOLE, sheet, rate="2.9%", maturity=0.5)
        yield from moves(job, adjusted.set(name, volatility_adjustment="published"), sheet, with_va="3.26%")
        yield from says("but the valuation is", job, WHOLE.having(**{sheet: _CURVE[-1:]}), sheet, date="2020-12-31")
        sterling = WHOLE.set("office", currency="pounds")
        yield from says("the office's currency", job, sterling, sheet, currency="USD")
        named = WHOLE.having(**{sheet: [row | {"curve": "A"} for row in _CURVE]})
        yield from says("holds 2 curves", job, named, sheet, curve="B")


def terms():
    name = "solvency"
    yield from moves(
        capital, OWNED, name, symmetric_adjustment="-5%", tax_rate="25%", foreseeable_dividends=300, own_shares=200,
        capital_add_on=100, absolute_floor=9000,
    )  # fmt: skip
    yield from moves(capital, OWNED.set(name, tax_rate="25%"), name, justified_tax_asset=5000)
    yield from moves(capital, invested(LINKED), name, linked_expenses=700)
    before = WHOLE.set("solvency_funds", fund="Life", ring_fenced="no")
    yield from moves(
        opening_capital, before, name, opening_symmetric_adjustment="-5%",
        opening_foreseeable_dividends=300, opening_own_shares=200, opening_capital_add_on=100,
        opening_absolute_floor=9e7,
    )  # fmt: skip
    yield from moves(opening_capital, before, name, opening_linked_expenses=700)
    owned = before.set("funds", shareholder_share="60%")
    yield from moves(opening_capital, owned.set(name, justified_tax_asset=5000), name, opening_tax_rate="25%")
    yield from moves(opening_capital, owned.set(name, tax_rate="25%"), name, opening_justified_tax_asset=5000)

    name, linked = "solvency_classes", assessed(LINKED).set("solvency_classes", class_="A", managed_fund="no")
    yield from says("on the products sheet", capital, linked, name, class_="B")
    yield from moves(capital, linked, name, reviewed_every=5)
    yield from moves(capital, linked.set("policies", sum_assured=0), name, managed_fund="yes", future_premiums="yes")
    yield from moves(capital, WHOLE.set(name, class_="A", managed_fund="no"), name, asset_share_paid="150%")

    name = "solvency_funds"
    funded = WHOLE.set(name, fund="Life", transitional=0)
    yield from says("on the funds sheet", capital, funded, name, fund="Other")
    yield from moves(capital, funded, name, ring_fenced="no", time_value=250)
    yield from moves(capital, funded.set(name, ring_fenced="no"), name, transitional=100)
    unfenced = funded.set(name, ring_fenced="no")
    yield from moves(opening_capital, unfenced, name, opening_transitional=100, opening_time_value=250)
    yield from moves(capital, assessed(ANNUITY).set(name, transitional=0), name, matching_adjustment="1%")
    yield from says("is not an annuity", capital, funded, name, opening_matching_adjustment="1%")

    name = "other_charges"
    charged = WHOLE.set(name, risk="disability", gross=400)
    yield from moves(capital, charged, name, risk="health", gross=900, fund="Shareholders")
    yield from moves(capital, charged.set("experience", bonus_rate="3%"), name, net=100)
    yield from moves(opening_capital, charged, name, opening_gross=900)
    with_bonus = charged.set("experience", bonus_rate="3%").set(name, opening_gross=400)
    yield from moves(opening_capital, with_bonus, name, opening_net=100)


def own_funds():
    name = "capital"
    owing = WHOLE.having(ledger=[*WHOLE.sheets["ledger"], {"account": "creditors", "amount": 500, "last_year": 500}])
    notes = owing.set(name, item="Notes", kind="subordinated debt", tier="2", amount=400).set(
        "solvency_funds", ring_fenced="no"
    )
    yield from moves(capital, notes, name, kind="preference shares", tier="3", amount=100)
    yield from moves(opening_capital, notes, name, opening_amount=100)
    yield from label("it names the item", capital_items, notes, name, item="Bonds 2040")

    name = "reinsurers"
    ceded = invested(TREATY).set(name, reinsurer="R", rating="NR")
    yield from says("on the treaties sheet", capital, ceded, name, reinsurer="S")
    yield from moves(capital, ceded, name, rating="AA", solvency_ratio="190%", collateral=500)


def register():
    mortgage = {"asset": "Homes", "kind": "loans", "market_value": 4000, "solvency_class": "residential mortgage"}
    for job, name in ((capital, "assets"), (opening_capital, "opening_assets")):
        yield from moves(
            job, WHOLE, name, solvency_class="covered bond", rating="BB", issuer="Mines", currency="USD", duration=2
        )
        yield from moves(job, WHOLE.having(**{name: [mortgage, *_REGISTER[1:]]}), name, collateral=3000)


def scenarios():
    name = "solvency"
    generated = (
        assessed(ENDOWMENT)
        .set("policies", asset_share=4000)
        .set("experience", asset_share_paid="100%", bonus_rate="2%")
        .set(
            name, scenarios=20, interest_volatility="1%", mean_reversion="5%", equity_volatility="20%",
            property_volatility="12%", equity_share="40%", property_share="20%", bond_share="20%", bond_duration=8,
            bonus_response="50%",
        )
    )  # fmt: skip
    yield from moves(
        time_value, generated, name, scenarios=40, seed=2, interest_volatility="2%", mean_reversion="30%",
        equity_volatility="30%", property_volatility="25%", equity_interest_correlation="50%",
        property_interest_correlation="50%", equity_property_correlation="50%", bonus_response="10%",
        bonus_smoothing=1, equity_share="60%", property_share="5%", bond_share="40%", bond_duration=20,
    )  # fmt: skip
    yield from says("no such file", time_value, generated, name, scenario_file="absent.csv")
    (policy,) = generated.sheets["policies"]
    several = [policy | {"policy_id": str(n), "asset_share": 3000 + 500 * n} for n in range(6)]
    yield from moves(time_value, generated.having(policies=several), name, model_points=1)


GROUPS = (curves, terms, own_funds, register, scenarios)
