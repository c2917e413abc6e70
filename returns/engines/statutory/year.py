"""A year end's valuation, and the tables of figures that its forms are filled from."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import pandas as pd

from returns.actuarial.assets import asset_figures
from returns.engines.statutory import schedules
from returns.engines.statutory.bonus import bonus_costs, new_bonuses
from returns.engines.statutory.margin import margin_figures
from returns.engines.statutory.origins import group_rows
from returns.engines.statutory.reinvestment import Outlook, outlook
from returns.engines.statutory.resilience import Backing, backings, resilience_test
from returns.engines.statutory.valuation import value_portfolio
from returns.model.accounts import BONUS_PAID, COMMISSION_RECEIVED, SHAREHOLDERS, Account, Fund
from returns.model.office import Books, YearEnd


@dataclass(frozen=True)
class Valuation:
    year_end: YearEnd
    books: Books
    funds: Mapping[str, Fund]
    opening: bool = False

    @cached_property
    def new_bonus(self) -> "pd.Series[float]":
        return new_bonuses(self.year_end, self.opening)

    @cached_property
    def policies(self) -> pd.DataFrame:
        valued = value_portfolio(self.year_end)
        return pd.concat([valued, bonus_costs(self.year_end, valued, self.new_bonus)], axis=1)

    @cached_property
    def classes(self) -> pd.DataFrame:
        return schedules.class_totals(self.year_end, self.policies)

    @cached_property
    def assets(self) -> pd.DataFrame | None:
        return (
            None
            if self.books.assets is None or not self.books.date
            else asset_figures(self.books.assets, self.books.date, self.books.price_inflation)
        )

    @cached_property
    def backings(self) -> list[Backing]:
        if self.assets is None:
            return []
        return list(backings(self.year_end, self.books, self.funds, self.backed_classes, self.assets, self.outlook))

    @cached_property
    def backed_classes(self) -> pd.DataFrame:
        """The classes, with the reserve that non-linked assets must back: after reinsurance, and without units."""
        valued, retained = self.policies, 1 - self.year_end.portfolio.frame["reinsured"]
        backed = valued["net_reserve"] - retained * valued.get("unit_reserve", 0.0)
        by_class = backed.groupby(valued["class"], observed=True).sum()
        return self.classes.assign(backed=self.classes["class"].map(by_class.to_dict()))

    @cached_property
    def outlook(self) -> Outlook:
        return outlook(self.year_end)

    @cached_property
    def resilience_scenarios(self) -> pd.DataFrame:
        return pd.DataFrame([scenario for backing in self.backings for scenario in resilience_test(backing)])

    @cached_property
    def resilience(self) -> pd.DataFrame:
        """By fund: what the test requires, and the reserve held, which is that unless the office states its own."""
        records = []
        for fund in self.funds.values():
            tested = self.resilience_scenarios.query("fund == @fund.name") if self.backings else pd.DataFrame()
            worst = tested.iloc[tested["needed"].argmax()] if len(tested) else {"needed": 0.0, "scenario": "no assets"}
            stated = fund.opening_resilience_reserve if self.opening else fund.resilience_reserve
            origin = f"the resilience test: {worst['scenario']}" if stated is None else "stated on the funds sheet"
            records.append(
                (fund.name, worst["needed"], stated, worst["needed"] if stated is None else stated, fund.name, origin)
            )
        return pd.DataFrame(records, columns=["fund", "required", "stated", "amount", "label", "origin"])

    def reserves(self, fund: str) -> float:
        """A fund's mathematical reserves after reinsurance and after the new bonus."""
        by_class = self.classes.loc[self.classes["fund"] == fund, "net_reserve"].sum()
        return float(by_class + self.resilience.loc[self.resilience["fund"] == fund, "amount"].sum())

    @cached_property
    def units(self) -> pd.DataFrame | None:
        """Each kind of unit: those in issue and held, against those allocated to policies and those needed."""
        units = self.books.units
        if units is None or units["unitised"].all() or "unit_value" not in self.policies:
            return None
        policies, valued = self.year_end.portfolio.frame, self.policies
        funded = (valued["funded_capital_value"] / (policies["capital_value"] * policies["count"])).fillna(1.0)
        units = units[~units["unitised"]].assign(
            label=lambda each: each["linked_fund"] + ", " + each["kind"] + " units"
        )
        rows = group_rows(self.year_end.portfolio.source, [policies["linked_fund"]])
        for kind, column, share in (("accumulation", "units", 1.0), ("capital", "capital_units", funded)):
            allocated = policies[column] * policies["count"]
            for name, number in (("allocated", allocated), ("needed", allocated * share * (1 - policies["reinsured"]))):
                totals = number.groupby(policies["linked_fund"], observed=True).sum()
                of_kind = units["kind"] == kind
                units.loc[of_kind, name] = (
                    units.loc[of_kind, "linked_fund"].map(totals.to_dict()).astype(float).fillna(0.0)
                )
        units["origin"] += [f"\n{rows[fund]}" if fund in rows else "" for fund in units["linked_fund"]]
        return units.assign(
            **{f"{name}_value": units[name] * units["price"] for name in ("in_issue", "held", "needed")}
        )

    def figures(self) -> dict[str, pd.DataFrame]:
        """Every table that this year end has the data for."""
        rules = self.books.rules
        named = [
            (each.name, getattr(rules, each.name), rules.sources[each.name])
            for each in fields(rules)
            if each.name in rules.sources
        ]
        tables = {
            "classes": _with_provisions(self.classes),
            "reinsurance": _with_provisions(schedules.reinsurance_ceded(self.year_end, self.policies)),
            "margin": margin_figures(self.year_end, self.policies),
            "resilience": self.resilience,
            "rules": pd.DataFrame(named, columns=["label", "amount", "origin"]).astype({"amount": float}),
            "assets": self.assets,
            "units": self.units,
        }
        return ledger_figures(self.books) | {name: table for name, table in tables.items() if table is not None}


def ledger_figures(books: Books) -> dict[str, pd.DataFrame]:
    tables = {}
    if (ledger := books.ledger) is not None:
        # The revenue account shows premiums and claims less reinsurance.
        deducted = ledger["account"].isin((Account.REINSURANCE_PREMIUMS, Account.RECOVERIES))
        ledger = ledger.assign(
            label=ledger["account"] + ", " + ledger["fund"], revenue=ledger["amount"].mask(deducted, -ledger["amount"])
        )
        tables["ledger"], tables["long_term_ledger"] = ledger, ledger[ledger["fund"] != SHAREHOLDERS]
        tables["booked_reserves"] = ledger[ledger["account"] == Account.RESERVES]
    if (analysis := books.analysis) is not None:
        tables["analysis"] = analysis.assign(
            label=analysis["item"] + ", " + analysis["class"].fillna(analysis["fund"]),
            cost=analysis["amount"].mask(analysis["item"].isin(COMMISSION_RECEIVED), -analysis["amount"]),
        )
        tables["bonus_paid"] = tables["analysis"].assign(amount=analysis["bonus_kept"])[
            analysis["item"].isin(BONUS_PAID)
        ]
    return tables


def _with_provisions(classes: pd.DataFrame) -> pd.DataFrame:
    return classes.assign(
        provisions=classes["future_bonus_value"] + classes["expense_value"],
        additions=classes["negative_values_eliminated"] + classes["guarantee_addition"],
    )
