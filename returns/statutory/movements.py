"""The year's changes in business (Forms 43 and 44), from the opening policies, the closing policies and the exits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from returns.actuarial.payments import TIME_TOLERANCE
from returns.model.accounts import Cause
from returns.model.product import Product
from returns.model.vocabulary import Territory
from returns.statutory.origins import group_rows
from returns.statutory.year import Valuation

_AMOUNTS = ["count", "benefit_amount", "premium_amount"]


def segment(product: Product) -> str:
    return f"{'UK' if product.territory is Territory.UK else 'Overseas'} {product.category}"


def by_class(amounts: pd.DataFrame, classes: "pd.Series[str]", source: str) -> pd.DataFrame:
    """Totals by class of records that are indexed by their input row."""
    classes = classes.astype(str).rename("class")
    totals = amounts.groupby(classes).sum()
    return totals.assign(origin=group_rows(source, [classes]) if len(classes) else "", label=totals.index).reset_index()


def new_business(valuation: Valuation, years: float) -> pd.DataFrame:
    """Written in the year and in force at its end."""
    new = valuation.policies[valuation.policies["duration"] < years - TIME_TOLERANCE]
    totals, products = (
        by_class(new[_AMOUNTS], new["class"], valuation.year_end.portfolio.source),
        valuation.year_end.products,
    )
    totals = totals.sort_values("class", key=lambda names: names.map(list(products).index))
    listed = [products[name] for name in totals["class"]]
    return totals.assign(description=[each.description for each in listed], segment=list(map(segment, listed)))


@dataclass(frozen=True)
class Movements:
    """`opening` is None in an office's first year. A policy is followed by its reference and its class."""

    opening: Valuation | None
    closing: Valuation
    exits: pd.DataFrame | None
    years: float

    @cached_property
    def _before(self) -> pd.DataFrame:
        policies = self.opening.policies if self.opening else self.closing.policies.iloc[:0]
        return policies[["policy_id", "class", "duration", *_AMOUNTS]].astype({"class": str})

    @cached_property
    def _after(self) -> pd.DataFrame:
        return self.closing.policies[["policy_id", "class", "duration", *_AMOUNTS]].astype({"class": str})

    @cached_property
    def later_position(self) -> np.ndarray:
        """For each opening policy, its position among the closing policies, or -1."""
        return np.asarray(pd.Index(self._after["policy_id"]).get_indexer(pd.Index(self._before["policy_id"])))

    @cached_property
    def leavers(self) -> pd.DataFrame:
        """The exits, each with its class, its count and its position among the opening policies, or -1."""
        columns = ["policy_id", "cause", "date", "count", "paid", "class", "origin", "source", "row"]
        exits = (
            pd.DataFrame(columns=columns).astype({"count": float, "date": "M8[s]"})
            if self.exits is None
            else self.exits
        )
        position = pd.Index(self._before["policy_id"]).get_indexer(pd.Index(exits["policy_id"]))
        was = self._before.reset_index(drop=True).reindex(position).set_axis(exits.index)
        count = exits["count"].fillna(was["count"]).fillna(1.0)
        share = (count / was["count"]).fillna(0.0)
        amounts = {name: (was[name] * share).fillna(0.0) for name in _AMOUNTS[1:]}
        return exits.assign(position=position, count=count, **amounts, **{"class": was["class"].fillna(exits["class"])})

    @cached_property
    def _still_there(self) -> np.ndarray:
        """For each opening policy, how many of its count are among the closing policies, in whatever class."""
        there = np.append(self._after["count"].to_numpy(), 0.0)[self.later_position]
        return np.asarray(np.minimum(there, self._before["count"].to_numpy()))

    @cached_property
    def _same_class(self) -> np.ndarray:
        return np.asarray(
            np.append(self._after["class"].to_numpy(), "")[self.later_position] == self._before["class"].to_numpy()
        )

    @cached_property
    def continuing(self) -> np.ndarray:
        """For each opening policy, how many of its count are still in force in the same class."""
        return np.asarray(self._still_there * self._same_class)

    @cached_property
    def _left(self) -> np.ndarray:
        known = self.leavers[self.leavers["position"] >= 0]
        return np.bincount(known["position"].to_numpy(int), known["count"].to_numpy(float), len(self._before))

    @cached_property
    def moved(self) -> np.ndarray:
        """Those now in another class, unless an exit (a vesting, say) already takes them out of the old one."""
        return np.asarray(
            np.clip(self._before["count"].to_numpy() - self._left, 0, self._still_there) * ~self._same_class
        )

    @cached_property
    def added(self) -> np.ndarray:
        """For each closing policy, how many of its count were not in force in that class at the opening date."""
        found = self.later_position >= 0
        return np.asarray(
            self._after["count"].to_numpy()
            - np.bincount(self.later_position[found], self.continuing[found], len(self._after))
        )

    @cached_property
    def missing(self) -> np.ndarray:
        """For each opening policy, how many have gone with no exit. Negative if an exit is still in force."""
        return np.asarray(self._before["count"].to_numpy() - self._left - self.continuing - self.moved)

    @cached_property
    def spells(self) -> tuple[pd.DataFrame, np.ndarray]:
        """The opening terms of each policy that stayed and of each exit, and their opening positions.

        `years` is how long it stayed, and `cause` is blank unless it left.
        """
        assert self.opening is not None and self.opening.year_end.date is not None
        leavers, stayed = self.leavers.query("position >= 0"), np.flatnonzero(self.continuing > 0)
        positions = np.concatenate([stayed, leavers["position"].to_numpy(int)])
        spells = self.opening.year_end.portfolio.frame.iloc[positions].reset_index(drop=True)
        spells["count"] = np.concatenate([self.continuing[stayed], leavers["count"].to_numpy(float)])
        spells["cause"] = pd.Series([""] * len(stayed) + leavers["cause"].tolist(), dtype=str)
        dated = (leavers["date"] - pd.Timestamp(self.opening.year_end.date)).dt.days.to_numpy(float) / 365.25
        years = np.concatenate([np.full(len(stayed), self.years), np.where(np.isnan(dated), self.years / 2, dated)])
        to_term = (spells["term"] - spells["duration"]).to_numpy()
        ended = spells["cause"].isin((Cause.MATURITY, Cause.EXPIRY)).to_numpy() & (
            to_term <= self.years + TIME_TOLERANCE
        )
        return spells.assign(years=np.minimum(np.where(ended, to_term, years), to_term)), positions

    def unexplained(self) -> pd.DataFrame:
        return self._before.assign(missing=self.missing).query("abs(missing) > 1e-9")

    def figures(self) -> pd.DataFrame:
        """One row for each movement and class."""
        before, after, leavers = self._before, self._after, self.leavers
        opening = self.opening.year_end.portfolio.source if self.opening else ""
        closing = self.closing.year_end.portfolio.source

        def part(policies: pd.DataFrame, number: np.ndarray) -> pd.DataFrame:
            return policies[_AMOUNTS].mul(number / policies["count"].where(policies["count"] > 0, 1.0), axis=0)

        staying = after["count"].to_numpy() - self.added
        found = self.later_position >= 0
        was = part(before, self.continuing)[found].set_axis(after.index[self.later_position[found]])
        is_new = (after["duration"] < self.years - TIME_TOLERANCE).to_numpy()
        exits = [(str(source), own.set_index("row")) for source, own in leavers.groupby("source", sort=False)]
        movements = [
            ("opening", before[_AMOUNTS], before, opening),
            ("new", part(after, self.added * is_new), after, closing),
            *(("new", own.loc[own["position"] < 0, _AMOUNTS], own, source) for source, own in exits),
            ("moved in", part(after, self.added * ~is_new), after, closing),
            ("altered", part(after, staying).sub(was, fill_value=0.0).assign(count=0.0), after, closing),
            *(
                (str(cause), own.loc[own["cause"] == cause, _AMOUNTS], own, source)
                for cause in Cause
                for source, own in exits
            ),
            ("moved out", part(before, self.moved), before, opening),
            ("closing", after[_AMOUNTS], after, closing),
        ]
        totals = []
        for name, amounts, records, source in movements:
            amounts = amounts[(amounts.abs() > 1e-9).any(axis=1)]
            totals.append(by_class(amounts, records["class"][amounts.index], source).assign(movement=name))
        figures = pd.concat([each for each in totals if len(each)], ignore_index=True)
        return figures.assign(segment=figures["class"].map(lambda name: segment(self.closing.year_end.products[name])))
