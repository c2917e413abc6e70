"""Small, varied offices for `solvency`, each made from a seed, and the same offices a year on."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from pymort import MortXML

from returns.engines.solvency.investigation import Investigation
from returns.engines.solvency.own_funds import OwnFunds
from returns.engines.solvency.results import Assessment
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions, load_solvency

KINDS = ("protection", "annuity", "linked", "with-profits", "mixed")
YEAR, AM92 = 2024, 2360
OWNERS, NON_PROFIT, WITH_PROFITS = "Shareholders", "Non-profit", "With-profits"
_CLASSES = {"protection": "TERM", "annuity": "ANN", "linked": "UL", "with-profits": "WP"}
_YEARS = np.arange(1, 151)
_SPREADS = {"AA": 0.006, "A": 0.01, "BBB": 0.016}
_INCOME = {"equities": 0.03, "land": 0.045}


def own_funds(found: Assessment) -> OwnFunds:
    assert found.own_funds is not None
    return found.own_funds


@dataclass(frozen=True)
class Insurer:
    """Its stock pays no coupons, and has a `term` and a `spread` over the curve."""

    year: int
    spots: np.ndarray
    policies: pd.DataFrame
    assets: pd.DataFrame
    debt: float
    settled: dict[str, Any]
    """The sheets that do not change."""

    @property
    def date(self) -> dt.date:
        return dt.date(self.year, 12, 31)

    def price(self, term: pd.Series, spread: pd.Series) -> pd.Series:
        return pd.Series((1 + np.interp(term, _YEARS, self.spots) + spread) ** -term)

    @cached_property
    def run(self) -> Investigation:
        sheets = dict(self.settled, policies=self.policies, curve={"maturity": _YEARS, "rate": self.spots})
        sheets["office"] = [self.settled["office"][0] | {"valuation_date": str(self.date)}]
        if units := (self.policies["units"] * self.policies["count"]).sum():
            sheets["units"] = [{"linked_fund": "Managed", "price": 1, "in_issue": units}]
        if len(self.assets):
            held, stock = self.assets, self.assets["term"].notna()
            sheets["assets"] = held.drop(columns=["term", "spread"]).assign(
                asset=[f"Holding {at}" for at in range(len(held))],
                nominal=held["market_value"] / self.price(held["term"], held["spread"]),
                coupon=np.where(stock, 0.0, np.nan),
                redemption_date=held["term"].map(lambda term: f"{self.year + term:.0f}-12-31", na_action="ignore"),
            )
            sheets["ledger"] = [{"fund": OWNERS, "account": "creditors", "amount": self.debt}] + [
                {"fund": fund, "account": "fund carried forward", "amount": value}
                for fund, value in held.groupby("fund")["market_value"].sum().drop(OWNERS).items()
            ]
            if self.debt:
                sheets["capital"] = [{"item": "Notes", "kind": "subordinated debt", "tier": "2", "amount": self.debt}]
        frames = {name: pd.DataFrame(sheet).astype(object).fillna("") for name, sheet in sheets.items()}
        return Investigation(load_solvency(Reader(frames), SolvencyOptions()))


def _policies(rng: np.random.Generator, name: str, size: float, rate: float) -> pd.DataFrame:
    points = 6
    left = np.maximum(np.round(rng.uniform(6, 18) * rng.uniform(0.3, 1.7, points)), 2)
    gone, age = rng.integers(2, 14, points), rng.integers(28, 48, points)
    own: dict[str, Any] = {"term": gone + left, "entry_age": age, "duration": gone, "premium": 0.0, "units": 0.0}
    if name == "TERM":
        cost = [_rates()[first : first + int(term)].mean() for first, term in zip(age, own["term"], strict=True)]
        own |= {"sum_assured": 150e3, "premium": 150e3 * np.array(cost) * rng.uniform(0.75, 1.7) + 60, "count": 20e3}
        own["reinsured"] = rng.choice([0, 0, 0.3])
    elif name == "ANN":
        own |= {"term": np.nan, "entry_age": age - 38 + rng.integers(55, 70), "sum_assured": 6000.0, "count": 2500.0}
        own |= {"annuity_timing": "arrears", "escalation": rng.choice([0, 0, 0.03])}
    elif name == "UL":
        own |= {"sum_assured": 0.0, "units": rng.uniform(15e3, 60e3, points), "count": 9000.0}
    else:
        premium = 40e3 / ((1.02 ** own["term"] - 1) / 0.02) * rng.uniform(1.0, 1.25)
        share = premium * (1.04**gone - 1) / 0.04 * rng.uniform(0.95, 1.3)
        own |= {"sum_assured": 40e3, "premium": premium, "asset_share": share, "count": 9000.0}
        own["bonus"] = 40e3 * ((1 + rate / 5) ** gone - 1)
    own["count"] = own["count"] * size * rng.uniform(0.5, 1.5, points)
    return pd.DataFrame({"policy_id": [f"{name}{at}" for at in range(points)], "class": name, **own})


@cache
def _rates() -> np.ndarray:
    return np.asarray(MortXML.from_id(AM92).Tables[-1].Values["vals"].reindex(range(122)).fillna(1.0))


def _sheets(rng: np.random.Generator, seed: int, names: list[str], rate: float) -> dict[str, Any]:
    regime, types = ("eu", "eu", "uk")[seed % 3], {"TERM": "term", "ANN": "annuity", "UL": "unit linked"}
    funds = {name: WITH_PROFITS if name == "WP" else NON_PROFIT for name in names}
    sheets: dict[str, Any] = {
        "office": [{"name": f"Office {seed}", "steps": "yearly", "currency": "GBP" if regime == "uk" else "EUR"}],
        "funds": [{"fund": each, "shareholder_share": 0.1 if each == WITH_PROFITS else 1} for each in
                  sorted(set(funds.values()))],
        "products": [{"class": name, "type": types.get(name, "endowment"), "with_profits": "yes" if name == "WP" else
                      "no", "fund": funds[name], "experience": name} for name in names],
        "bases": [{"basis": "b", "method": "gross premium", "interest": max(rate - 0.01, 0.002), "mortality": "AM92"}],
        "experience": [
            {"experience": name, "interest": rate, "mortality": "65% AM92" if name == "ANN" else "80% AM92",
             "withdrawals": 0 if name == "ANN" else rng.uniform(0.02, 0.09), "inflation": 0.025,
             "renewal_per_policy": rng.uniform(25, 70) * (2 if name == "UL" else 1),
             "bonus_rate": rate * rng.uniform(0, 0.3) * (name == "WP"), "asset_share_paid": 1 * (name == "WP")}
            for name in names
        ],
        "solvency": [{"regime": regime, "symmetric_adjustment": rng.uniform(-0.06, 0.08),
                      "tax_rate": rng.choice([0, 0.19, 0.25, 0.3]), "last_liquid_point": 50 if regime == "uk" else 20,
                      "ultimate_forward_rate": 0.033, "extrapolate": "yes"}],
    }  # fmt: skip
    if "UL" in names:
        sheets["linked_terms"] = [{"class": "UL", "management_charge": rng.uniform(0.006, 0.016)}]
    if "WP" in names:
        sheets["solvency_funds"] = [{"fund": WITH_PROFITS, "ring_fenced": rng.choice(["yes", "no"])}]
    return sheets


def _holdings(
    rng: np.random.Generator, fund: str, home: str, term: float, equities: float, land: float
) -> pd.DataFrame:
    """Worth 1 in all."""
    cash, credit, abroad = rng.uniform(0.01, 0.06), rng.uniform(0.05, 0.8), rng.uniform(0, 0.5)
    bonds, rating = 1 - equities - land - cash, rng.choice(list(_SPREADS))
    rows = [
        {"kind": "equities", "market_value": equities * (1 - abroad), "solvency_class": "equity type 1"},
        {"kind": "equities", "market_value": equities * abroad, "currency": "USD",
         "solvency_class": rng.choice(["equity type 1", "equity type 2"])},
        {"kind": "land", "market_value": land, "solvency_class": "property"},
        {"kind": "deposits", "market_value": cash, "solvency_class": "cash at bank", "rating": "A", "issuer": "Bank"},
    ]  # fmt: skip
    shorter = rng.uniform(0.55, 1.1)
    longer = min((1 - credit * shorter) / (1 - credit), 2)
    for part in (0.35, 0.9, 1.75):
        rows += [
            {"kind": "government stock", "market_value": bonds * (1 - credit) / 3, "term": term * part * longer,
             "spread": 0.001, "solvency_class": "exempt government", "rating": "AA", "issuer": "Treasury"},
            {"kind": "other fixed interest", "market_value": bonds * credit / 3, "term": term * part * shorter,
             "spread": _SPREADS[rating], "solvency_class": "corporate bond", "rating": rating},
        ]  # fmt: skip
    held = pd.DataFrame(rows).fillna({"currency": home, "issuer": "diversified"}).query("market_value > 0")
    return held.assign(fund=fund, linked_fund=None, term=held["term"].round().clip(2, 45))


def _times(held: pd.DataFrame, factor: "float | pd.Series | np.ndarray") -> pd.DataFrame:
    return held.assign(market_value=held["market_value"] * factor)


def simulated(seed: int) -> Insurer:
    """Seeds run through the kinds of office in turn. Every other round of them is matched."""
    rng, kind, matched = np.random.default_rng(seed), KINDS[seed % 5], seed // 5 % 2
    names = sorted(rng.choice(list(_CLASSES.values()), rng.integers(2, 5), replace=False))
    names, rate = [_CLASSES[kind]] if kind in _CLASSES else list(map(str, names)), rng.uniform(0.015, 0.045)
    spots = rate + rng.uniform(-0.012, 0.004) * np.exp(-_YEARS / 6)
    policies = pd.concat([_policies(rng, name, rng.uniform(0.3, 1.5), rate) for name in names], ignore_index=True)
    bare = Insurer(YEAR, spots, policies, pd.DataFrame(), 0.0, _sheets(rng, seed, names, rate))
    found, home = bare.run.assessment, bare.settled["office"][0]["currency"]
    life, units = found.scr.whole.basic.gross, (policies["units"] * policies["count"]).sum()
    parts = []
    for fund, classes in found.classes.groupby("fund"):
        own = found.policies[found.policies["class"].isin(classes.index.drop("UL", errors="ignore"))]
        owed = max(own["best_estimate"].sum(), 0) + classes["risk_margin"].sum()
        owed *= rng.uniform(1.0, 1.2) if fund == WITH_PROFITS else 1
        flows = found.cash_flows[found.cash_flows["class"].isin(own["class"])]
        outgo = flows["guaranteed_benefits"] + flows["expenses"] - flows["premiums"] - flows["reinsurance"]
        term = np.clip((flows["year"] * outgo * (1 + rate) ** -flows["year"]).sum() / owed, 3, 16)
        term *= rng.uniform(0.95, 1.15) if matched else rng.choice([rng.uniform(0.4, 0.8), rng.uniform(1.25, 1.6)])
        risky = rng.uniform(0.05, 0.5) if fund == WITH_PROFITS else rng.choice([0, rng.uniform(0, 0.12)])
        in_land = rng.choice([0, rng.uniform(0.1, 0.5)])
        parts.append(_times(_holdings(rng, str(fund), home, term, risky * (1 - in_land), risky * in_land), owed))
    if units:
        managed = _holdings(rng, NON_PROFIT, home, rng.uniform(3, 9), rng.uniform(0.2, 0.8), rng.uniform(0, 0.1))
        parts.append(_times(managed.assign(linked_fund="Managed"), units))
    free = _holdings(rng, OWNERS, home, rng.uniform(2, 9), rng.choice([0, 0.1, 0.3]), rng.choice([0, 0, 0.1]))
    justified = life * rng.choice([0, 0, 0.1, 0.5]) * bool(bare.settled["solvency"][0]["tax_rate"])
    settled = bare.settled | {"solvency": [bare.settled["solvency"][0] | {"justified_tax_asset": justified}]}
    trial = replace(bare, assets=pd.concat([*parts, _times(free, life)], ignore_index=True), settled=settled)
    funds = own_funds(trial.run.assessment)
    capital = max(life + rng.uniform(1.15, 2.9) * funds.scr - funds.eligible_for_scr.total, 0.2 * funds.scr)
    debt = min(capital, funds.scr * rng.choice([0, rng.uniform(0.2, 0.65)]))
    return replace(trial, assets=pd.concat([*parts, _times(free, capital)], ignore_index=True), debt=debt)


def _by_fund(assets: pd.DataFrame, cash: pd.Series) -> pd.DataFrame:
    """Each fund buys or sells a slice of all that it holds. The shareholders meet what a fund cannot."""
    own = assets["linked_fund"].isna()
    held = assets["market_value"][own].groupby(assets["fund"]).sum()
    after = held.add(cash, fill_value=0.0)
    kept = np.maximum(after, 0.01 * held)
    kept[OWNERS] = max(kept[OWNERS] - (kept - after).sum(), 0.01 * held[OWNERS])
    return _times(assets, assets["fund"].map(kept / held).where(own, 1.0))


def _run_off(insurer: Insurer) -> Insurer:
    """A year of expected deaths, lapses and cash flows, with the spot curve and share prices as they were."""
    found, assets, policies, rate = insurer.run.assessment, insurer.assets, insurer.policies, insurer.spots[0]
    pulled = insurer.price(assets["term"] - 1, assets["spread"]) / insurer.price(assets["term"], assets["spread"])
    growth = pulled.where(assets["term"].notna(), 1 + assets["kind"].map(_INCOME).fillna(rate))
    grown, pot = _times(assets, growth).assign(term=assets["term"] - 1), assets["linked_fund"].fillna(assets["fund"])
    earned = grown["market_value"].groupby(pot).sum() / assets["market_value"].groupby(pot).sum()
    basis = pd.DataFrame(insurer.settled["experience"]).set_index("experience").loc[policies["class"]].reset_index()
    dying = _rates()[policies["entry_age"] + policies["duration"]] * np.where(policies["class"] == "ANN", 0.65, 0.8)
    charge = insurer.settled.get("linked_terms", [{}])[0].get("management_charge", 0.0)
    later = policies.assign(
        count=policies["count"] * (1 - dying) * (1 - basis["withdrawals"]),
        duration=policies["duration"] + 1,
        units=policies["units"] * earned.get("Managed", 1.0) * (1 - charge),
        sum_assured=policies["sum_assured"] * (1 + pd.Series(policies.get("escalation", 0), policies.index).fillna(0)),
    )
    if WITH_PROFITS in earned:
        later["bonus"] += (policies["sum_assured"] + policies["bonus"]) * basis["bonus_rate"]
        share = (policies["asset_share"] + policies["premium"] - basis["renewal_per_policy"]) * earned[WITH_PROFITS]
        later["asset_share"] = (share - dying * (later["sum_assured"] + later["bonus"])) / (1 - dying)
    flows = found.cash_flows.query("year == 1").set_index("class")
    cash = (flows["premiums"] - flows["expenses"]) * (1 + rate) + flows["reinsurance"]
    cash = (cash - flows["guaranteed_benefits"] - flows["discretionary_benefits"]).groupby(found.classes["fund"]).sum()
    if (linked := assets["linked_fund"].notna()).any():
        held, owed = grown["market_value"][linked].sum(), (later["units"] * later["count"]).sum()
        cash[NON_PROFIT] += held - owed
        grown = _times(grown, np.where(linked, owed / held, 1.0))
    cash[OWNERS] = -insurer.debt * (rate + 0.02)
    dearer = [each | {"renewal_per_policy": each["renewal_per_policy"] * (1 + each["inflation"])} for each in
              insurer.settled["experience"]]  # fmt: skip
    settled = insurer.settled | {"experience": dearer}
    return replace(insurer, year=insurer.year + 1, policies=later, assets=_by_fund(grown, cash), settled=settled)


def a_year_on(insurer: Insurer, rng: np.random.Generator) -> Insurer:
    """After tax. Half the offices are open, and take on like business at its provisions. Half pay a dividend."""
    closed = _run_off(insurer)

    def taxable(each: Insurer) -> float:
        reserves = {name: amount for name, amount in each.run.position.tax_reserves.items() if name != "WP"}
        return float(each.assets["market_value"][each.assets["fund"] != WITH_PROFITS].sum() - sum(reserves.values()))

    tax = max(taxable(closed) - taxable(insurer), 0.0) * insurer.run.position.terms.tax_rate
    before, after = insurer.run.assessment, closed.run.assessment
    made = own_funds(after).basic.total - own_funds(before).basic.total - tax
    dividend, new = max(made, 0.0) * rng.choice([0, rng.uniform(0.5, 1.5)]), rng.choice([0, rng.uniform(0.04, 0.16)])
    linked = closed.assets["linked_fund"].notna()
    provisions = {name: each.technical_provisions - each.recoverables for name, each in (after.funds or {}).items()}
    cash = new * pd.Series(provisions, dtype=float)
    if linked.any():
        cash[NON_PROFIT] -= new * closed.assets["market_value"][linked].sum()
    cash[OWNERS] -= tax + dividend
    assets = _by_fund(_times(closed.assets, np.where(linked, 1 + new, 1.0)), cash)
    return replace(closed, policies=closed.policies.assign(count=closed.policies["count"] * (1 + new)), assets=assets)
