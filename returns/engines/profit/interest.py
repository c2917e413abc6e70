"""The shareholders' interest in the long-term funds at one date, on each method."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from returns.engines.profit.earned import policyholders_apportionment, shareholders_accrued_interest
from returns.engines.profit.shortfall import Cover
from returns.engines.statutory.year import Valuation
from returns.model.accounts import SHAREHOLDERS, Account
from returns.model.office import Books
from returns.model.profit import ProfitMethod

INTEREST = {ProfitMethod.EMBEDDED: "embedded", ProfitMethod.ACCRUALS: "accruals", ProfitMethod.EARNED: "earned"}


def booked(books: Books, *accounts: Account) -> "pd.Series[float]":
    assert books.ledger is not None
    return books.ledger["amount"].where(books.ledger["account"].isin(accounts), 0.0).groupby(books.ledger["fund"]).sum()


def net_assets(books: Books) -> "pd.Series[float]":
    """By fund: the register's market values, inadmissible assets included, less the ledger's creditors."""
    assert books.assets is not None
    return books.assets.groupby("fund")["market_value"].sum().sub(booked(books, Account.CREDITORS), fill_value=0.0)


@dataclass(frozen=True)
class Position:
    """The shareholders' interest at one date. `policies` has each policy's figures from the methods."""

    valuation: Valuation
    policies: pd.DataFrame
    deferred_gains: float = 0.0

    @cached_property
    def classes(self) -> pd.DataFrame:
        """Differences from the reserve come from the projection; the reserve itself is the valuation's."""
        figures = [str(name) for name, dtype in self.policies.dtypes.items() if dtype == "float64" and name != "share"]
        by_class = self.policies.groupby(self.valuation.policies["class"], observed=True)
        # A column at a time, since a copy of them all would be large.
        totals = pd.DataFrame({name: by_class[name].sum() for name in figures}).rename(index=str)
        about = self.valuation.classes[
            ["class", "description", "fund", "with_profits", "label", "origin", "net_reserve", "cost_of_bonus"]
        ]
        classes = about.join(totals, on="class")
        share = classes["fund"].map({name: fund.shareholder_share for name, fund in self.valuation.funds.items()})
        return classes.assign(
            beyond_needed=share * (classes["projected_reserve"] - classes["assets_needed"]),
            beyond_accrued=share * (classes["projected_reserve"] - classes["accrued_benefits"]),
            beyond_asset_shares=share * (classes["projected_reserve"] - classes["assets"]),
            own_provision=share * classes["expense_provision"],
            own_dac=share * classes["dac"],
            own_ormac_profit=share * (classes["ormac"] - classes["dac"]),
            embedded=classes["transfers_at_risk_rate"] - classes["risk_margins"] - classes["margin_cost"],
            accruals=classes["transfers_at_earned_rate"] - classes["planned_margins"],
            earned=classes["earned_interest"],
        )

    @cached_property
    def _totals(self) -> pd.DataFrame:
        """By fund: its books, and the sums of its classes."""
        valuation, books = self.valuation, self.valuation.books
        funds = pd.DataFrame({"share": {name: fund.shareholder_share for name, fund in valuation.funds.items()}})
        funds["assets"], funds["reserves"] = net_assets(books), [valuation.reserves(name) for name in funds.index]
        funds["resilience"] = valuation.resilience.set_index("fund")["amount"]
        funds["surplus"] = booked(books, Account.FUND_CARRIED_FORWARD) - funds["reserves"]
        funds["investment_reserve"] = booked(books, Account.INVESTMENT_RESERVE)
        classes = self.classes.drop(columns="assets").groupby("fund").sum(numeric_only=True)
        return funds.join(classes.drop(columns=list(INTEREST.values()))).fillna(0.0)

    @cached_property
    def covers(self) -> list[Cover]:
        """The assets are moved, by `timing`, to the date at which the projection starts."""
        proprietary = bool(self._totals["share"].any())
        return [
            Cover(
                fund=str(name),
                assets=fund["assets"] + fund["timing"],
                guarantees=fund["guarantees"],
                minimum_reserve=fund["minimum_reserve"],
                shareholder_share=fund["share"],
                proprietary=proprietary,
            )
            for name, fund in self._totals.iterrows()
        ]

    @cached_property
    def _not_needed(self) -> "pd.Series[float]":
        """The shareholders' share of the assets that future transfers do not need."""
        funds = self._totals
        return funds["share"] * (funds["assets"] - funds["reserves"] + funds["resilience"]) + funds["beyond_needed"]

    @cached_property
    def shared_value(self) -> "pd.Series[float]":
        """SVLTB by fund, before any shortfall, margins for risk and the cost of the solvency margin."""
        return self._not_needed + self._totals["transfers_at_risk_rate"]

    def _embedded(self) -> pd.DataFrame:
        funds = self._totals
        shortfall = pd.Series(list(map(Cover.borne_on_transfers, self.covers, self.shared_value)), funds.index)
        value = self.shared_value - shortfall - funds["risk_margins"] - funds["margin_cost"]
        return pd.DataFrame({"embedded": value, "embedded_shortfall": shortfall})

    def _accruals(self) -> pd.DataFrame:
        funds = self._totals
        # Smoothing is for the office as a whole, so it is shared among the funds as their assets are.
        weights = funds["share"] * funds["assets"]
        deferred = (self.deferred_gains * weights / weights.sum()).fillna(0.0)
        shared = self._not_needed + funds["transfers_at_earned_rate"] - deferred
        shortfall = pd.Series(list(map(Cover.borne_on_transfers, self.covers, shared)), funds.index)
        interest = shared - shortfall - funds["planned_margins"]
        return pd.DataFrame({"accruals": interest, "accruals_shortfall": shortfall, "deferred_gains": deferred})

    def _earned(self) -> pd.DataFrame:
        funds = self._totals
        assets, provision = (funds["assets"] + funds["ormac"]).to_numpy(), funds["expense_provision"].to_numpy()
        accrued = (funds["accrued_benefits"] - funds["timing"]).to_numpy()
        cpa = policyholders_apportionment(assets, accrued, provision, funds["share"].to_numpy())
        shared = np.asarray(shareholders_accrued_interest(assets, cpa, provision))
        shortfall = np.array(list(map(Cover.borne_on_earned_profits, self.covers, shared)))
        figures = {"earned": shared - shortfall, "earned_shortfall": shortfall, "cpa": cpa + shortfall}
        return pd.DataFrame(figures, funds.index)

    @cached_property
    def funds(self) -> pd.DataFrame:
        funds = pd.concat([self._totals, self._embedded(), self._accruals(), self._earned()], axis=1)
        funds["statutory"] = 0.0
        own = {
            f"own_{name}": funds["share"] * funds[name]
            for name in ("assets", "reserves", "resilience", "surplus", "investment_reserve")
        }
        origin = "the assets, ledger and funds sheets, and the valuation"
        return funds.assign(**own, fund=funds.index, label=funds.index, origin=origin)

    @property
    def shareholders_fund(self) -> float:
        return float(net_assets(self.valuation.books).get(SHAREHOLDERS, 0.0))

    def balance_sheet(self, method: ProfitMethod) -> pd.DataFrame:
        """Where a method puts the shareholders' interest in the statutory formats (O'Brien 6.7.2, 7.8)."""
        funds, classes = (
            self.funds,
            self.valuation.classes.groupby("fund").sum(numeric_only=True).reindex(self.funds.index),
        )
        classes = classes.reindex(columns=["net_liability", "reinsured_reserve", "unit_reserve"]).fillna(0.0)
        interest, free = funds[INTEREST.get(method, "statutory")], funds["surplus"] + funds["investment_reserve"]
        theirs, earned = funds["share"] == 1, method is ProfitMethod.EARNED
        released = (funds["resilience"] + funds["beyond_accrued"] - funds["own_provision"]) * (theirs & earned)
        accrual = (interest - funds["own_assets"] + funds["own_reserves"]) * (
            theirs & (method in (ProfitMethod.EMBEDDED, ProfitMethod.ACCRUALS))
        )
        items = {
            "provision": classes["net_liability"] - classes["unit_reserve"] + funds["resilience"] - released,
            "linked": classes["unit_reserve"],
            "reinsurers": classes["reinsured_reserve"],
            "dac": funds["dac"] * earned,
            "prepayments": (funds["ormac"] - funds["dac"]) * earned + accrual,
            "ffa": free + funds["ormac"] * earned + released + accrual - interest,
        }
        return pd.DataFrame(items).assign(label=funds["label"], origin=funds["origin"])
