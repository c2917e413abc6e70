"""Each opening policy, carried through the year by its own terms and by the alterations that are recorded."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from returns.actuarial.expectation import later
from returns.actuarial.payments import TIME_TOLERANCE
from returns.model.accounts import ALTERABLE, Alteration, Cause
from returns.model.office import Portfolio
from returns.model.product import Product
from returns.model.vocabulary import BonusKind, Floats, Lives, PolicyType
from returns.statutory.movements import HALF_A_MONTH, Movements, positions_in
from returns.statutory.unit_dealing import Dealing, UnitPrices, dealing

STAYED = ""
"""How a spell ends if it lasts to the year end, and how it begins if it dates from the opening date."""

_HOLDINGS = (("accumulation", "units", "unit_value"), ("capital", "capital_units", "capital_value"))
_DEALING = [each.name for each in fields(Dealing)]


@dataclass(frozen=True)
class Spells:
    """The stretches of time for which policies kept the same terms. The three tables match row for row.

    `start` and `end` have a portfolio's columns, and these:

    - `position`, among the opening policies, and `count`: a model point has a row for each exit, and one for the rest
    - `since` and `until`, in years from the opening date
    - `began`: STAYED or an Alteration; and `ended`: STAYED, an Alteration or a Cause
    - `leaver`: the row of `Movements.leavers` to which the spell leads, or -1
    """

    start: pd.DataFrame
    end: pd.DataFrame
    dealing: pd.DataFrame
    """The fields of Dealing, for one policy; nil unless it is linked."""


def as_portfolio(policies: pd.DataFrame) -> Portfolio:
    return Portfolio(policies, "", len(policies))


def declared_bonus(policies: pd.DataFrame, products: Mapping[str, Product]) -> "pd.Series[float]":
    """At the class's rate, for policies that do not have it yet."""
    rate = policies["class"].map({name: each.declared_bonus for name, each in products.items()}).astype(float)
    compound = [name for name, each in products.items() if each.bonus_kind is BonusKind.COMPOUND]
    return rate * (policies["sum_assured"] + policies["bonus"].where(policies["class"].isin(compound), 0.0))


@dataclass(frozen=True)
class RollForward:
    movements: Movements

    @property
    def _products(self) -> Mapping[str, Product]:
        return self.movements.closing.year_end.products

    @cached_property
    def _prices(self) -> UnitPrices:
        opening = self.movements.opening
        return UnitPrices(opening.books.units if opening else None, self.movements.closing.books.units)

    def _closing(self, positions: "np.ndarray | pd.Series[int]", *columns: str) -> pd.DataFrame:
        """Some closing terms of the policies at these opening positions; missing for one that has gone."""
        terms = self.movements.after[list(columns)].reset_index(drop=True)
        return terms.reindex(self.movements.later_position[np.asarray(positions)]).reset_index(drop=True)

    @cached_property
    def year(self) -> Floats:
        """For each opening policy, the time between the two dates: the rise in its duration, if that is credible."""
        before, years = self.movements.before.reset_index(drop=True), self.movements.years
        now = self._closing(np.arange(len(before)), "duration", "start_date")
        rise = now["duration"] - before["duration"]
        rounding: float | Floats = HALF_A_MONTH
        if years % 1:
            in_whole_years = (now["duration"] % 1 == 0) & (before["duration"] % 1 == 0)
            rounding = np.where(in_whole_years, 1.0, 0.1 + TIME_TOLERANCE)
        dated = now["start_date"].notna() & before["start_date"].notna()
        credible = np.where(dated, now["start_date"] == before["start_date"], (rise - years).abs() < rounding)
        return np.where(credible & (rise >= 0), rise, years)

    @cached_property
    def alterations(self) -> pd.DataFrame:
        """Those of opening policies in order of date, from the sheet and from the closing policies' statuses.

        The columns are as in Office, with `position`. `elapsed` is missing if there is no date.
        """
        recorded = self.movements.alterations
        if recorded is None:
            recorded = pd.DataFrame(columns=["policy_id", "elapsed", "kind", "paid", "arrears", "cash_option"])
            recorded = recorded.astype(float).reindex(columns=[*recorded, *ALTERABLE])
        recorded = recorded[recorded["kind"] != Alteration.REVIVAL]
        recorded = recorded.assign(position=positions_in(self.movements.before, recorded["policy_id"]))
        stopped = recorded["position"][(recorded["kind"] == Alteration.PAID_UP) | (recorded["premium"] == 0)]
        by_status = self._paid_up_by_status()
        both = pd.concat([recorded, by_status[~by_status["position"].isin(stopped)]], ignore_index=True)
        return both.iloc[np.argsort(both["elapsed"].fillna(self.movements.years / 2).to_numpy(), kind="stable")]

    def _paid_up_by_status(self) -> pd.DataFrame:
        before = self.movements.before.reset_index(drop=True)
        now = self._closing(np.arange(len(before)), "paid_up", "paid_up_at")
        last_due = np.minimum(before["premium_term"], before["term"])
        stopped_at = now["paid_up_at"].fillna(before["duration"] + self.year)
        early = (before["premium"] > 0) & (before["duration"] < last_due) & (stopped_at < last_due)
        position = np.flatnonzero(early & (now["paid_up"].eq(True) | now["paid_up_at"].notna()))
        elapsed = (now["paid_up_at"] - before["duration"]).clip(lower=0).to_numpy()
        return pd.DataFrame(
            {
                "policy_id": before["policy_id"].iloc[position].to_numpy(),
                "position": position,
                "elapsed": elapsed[position],
                "kind": Alteration.PAID_UP.value,
            }
        )

    def _lots(self) -> pd.DataFrame:
        """The opening terms of the policies that stayed, and of each exit, with when and how each leaves."""
        movements = self.movements
        stayed, leavers = np.flatnonzero(movements.staying > 0), movements.leavers.query("position >= 0")
        position = np.concatenate([stayed, leavers["position"].to_numpy(np.intp)])
        year, left = self.year[position], leavers["elapsed"].fillna(movements.years / 2).to_numpy(float)
        endings = pd.CategoricalDtype([STAYED, *map(str, Cause), *map(str, Alteration)])
        cause = np.concatenate([np.zeros(len(stayed), int), endings.categories.get_indexer(pd.Index(leavers["cause"]))])
        lots = movements.before.iloc[position].reset_index(drop=True)
        return lots.assign(
            position=position,
            count=np.concatenate([movements.staying[stayed], leavers["count"].to_numpy(float)]),
            leaver=np.concatenate([np.full(len(stayed), -1), leavers.index.to_numpy(int)]),
            year=year,
            since=0.0,
            leaves=np.minimum(np.concatenate([year[: len(stayed)], left]), year),
            began=pd.Categorical.from_codes(np.zeros(len(lots), int), dtype=endings),
            cause=pd.Categorical.from_codes(cause, dtype=endings),
            units_dealt=0.0,
            capital_units_dealt=0.0,
        )

    @cached_property
    def spells(self) -> Spells:
        """Each round takes every policy up to its next alteration, so most policies need only one."""
        policies, alterations = self._lots(), self.alterations
        turn, rounds = alterations.groupby("position").cumcount(), list[Spells]()
        while not rounds or len(policies):
            changes = alterations[turn == len(rounds)].set_index("position")
            changed_at = policies["position"].map(changes["elapsed"].fillna(self.movements.years / 2)).astype(float)
            changed_at = changed_at.clip(policies["since"], policies["year"])
            to_term = policies["since"] + policies["term"] - policies["duration"]
            at_term = policies["cause"].isin((Cause.MATURITY, Cause.EXPIRY)) & (to_term <= policies["year"])
            leaves = policies["leaves"].mask(at_term, to_term)
            altered = changed_at <= leaves
            changes = changes.loc[policies["position"][altered]].reset_index(drop=True)
            ended = policies["cause"].copy()
            ended[altered] = changes["kind"].astype(str).to_numpy()
            until = leaves.mask(altered, changed_at).clip(policies["since"], to_term)
            rounds.append(self._rolled(policies.assign(until=until, ended=ended)))
            policies = self._altered(rounds[-1].end[altered].reset_index(drop=True), changes)
        return rounds[0] if len(rounds) == 1 else _joined(rounds)

    def _rolled(self, start: pd.DataFrame) -> Spells:
        """Annuities escalate, and units are bought and cancelled. Other terms follow from the duration."""
        # Rounded, so that an anniversary is not missed by the last binary digit.
        reached = (start["duration"] + start["until"] - start["since"]).round(11)
        duration = reached.clip(start["duration"], start["term"]).to_numpy()
        sum_assured, dealt = start["sum_assured"].to_numpy(copy=True), np.zeros((len(start), len(_DEALING)))
        changing = np.flatnonzero(start["type"].isin((PolicyType.ANNUITY, PolicyType.UNIT_LINKED)))
        for block in as_portfolio(start.iloc[changing]).blocks():
            at = changing[block.positions]
            sum_assured[at] = later(block.policy, duration[at]).sum_assured
            if terms := self._products[block.name].linked:
                own = start[["linked_fund", "year", "since"]].iloc[at]
                prices = (self._prices.of(own, kind) for kind, _, _ in _HOLDINGS)
                units = dealing(block.policy, terms, duration[at], own["since"].to_numpy(), *prices)
                dealt[at] = np.column_stack([getattr(units, name) for name in _DEALING])
        end, deals = start.assign(duration=duration, sum_assured=sum_assured), pd.DataFrame(dealt, columns=_DEALING)
        for kind, number, value in _HOLDINGS:
            end[value] = deals[value]
            end[number] = deals[value] / self._prices.of(start, kind).after(start["until"].to_numpy())
            end[f"{number}_dealt"] += deals[f"{number}_dealt"]
        return Spells(start, end, deals)

    def _altered(self, was: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
        """The policies just after an alteration each."""
        if not len(was):
            return was
        now = with_terms(was, changes, self._products).assign(since=was["until"], began=was["ended"])
        now = self._with_corrected_dates(now, changes)
        now = self._made_paid_up(now, changes)
        return self._with_units(was, now, changes)

    def _with_corrected_dates(self, now: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
        """Ages and durations are as the closing policy has them; its dates are compared with those recorded."""
        closing = self._closing(now["position"], "entry_age", "second_entry_age", "duration", "entry_year")
        restarted = changes["start_date"].notna()
        for age, born in (("entry_age", "birth_date"), ("second_entry_age", "second_birth_date")):
            now[age] = closing[age].where(restarted | changes[born].notna()).fillna(now[age])
        duration = (closing["duration"] - (now["year"] - now["since"])).clip(0, now["term"])
        now["duration"] = duration.where(restarted).fillna(now["duration"])
        now["entry_year"] = (
            closing["entry_year"].where(restarted | changes["duration"].notna()).fillna(now["entry_year"])
        )
        return now

    def _made_paid_up(self, now: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
        """Where no paid-up sum is recorded, the closing policy gives it, so long as it is no more than before."""
        paid_up = changes["kind"] == Alteration.PAID_UP
        closing = self._closing(now["position"], "sum_assured", "bonus", "frequency")
        later_position = self.movements.later_position[now["position"].to_numpy()]
        closing["bonus"] -= self.movements.closing.new_bonus.to_numpy()[later_position]
        for name in ("sum_assured", "bonus"):
            reduced = paid_up & changes[name].isna() & (closing[name] < now[name])
            now[name] = now[name].mask(reduced, closing[name])
        now["frequency"] = closing["frequency"].where(paid_up).fillna(now["frequency"])
        return now.assign(premium=now["premium"].mask(paid_up, 0.0))

    def _with_units(self, was: pd.DataFrame, now: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
        """Where no holding is recorded, a switch keeps the units' value and a part surrender takes what it paid."""
        linked = now["type"] == PolicyType.UNIT_LINKED
        switched = now["linked_fund"].astype(object) != was["linked_fund"].astype(object)
        in_all = self.movements.before["count"].to_numpy()[now["position"].to_numpy()]
        taken: pd.Series[float] = (changes["paid"].astype(float).fillna(0.0) / in_all).where(
            changes["capital_units"].isna(), 0.0
        )
        for kind, number, value in _HOLDINGS:
            price = self._prices.of(now, kind).after(now["since"].to_numpy())
            cancelled = np.minimum(taken, was[value])
            stated = changes[number].astype(float)
            dealt = np.where(switched, was[value] / price, was[f"{number}_dealt"]) + cancelled / price
            now[number] = stated.fillna((was[value] - cancelled) / price).where(linked, 0.0)
            now[f"{number}_dealt"] = np.where(stated.isna(), dealt, 0.0)
            now[value] = now[number] * price
            taken = taken - cancelled
        return now.assign(linked_fund=now["linked_fund"].where(linked))

    @cached_property
    def policies(self) -> pd.DataFrame:
        """The policies that stayed, as they should stand at the year end with the new bonus, in their closing order.

        The columns are those of `Spells.end`, with `later_position`.
        """
        end, movements = self.spells.end, self.movements
        stayed = np.flatnonzero(end["ended"] == STAYED)
        later_position = movements.later_position[end["position"].to_numpy()[stayed]]
        order = np.argsort(later_position, kind="stable")
        policies = end.iloc[stayed[order]].reset_index(drop=True).assign(later_position=later_position[order])
        stated = pd.Series(movements.after["new_bonus"].to_numpy()[later_position[order]])
        new_bonus = stated.fillna(declared_bonus(policies, self._products))
        return policies.assign(new_bonus=new_bonus, bonus=policies["bonus"] + new_bonus)


def with_terms(was: pd.DataFrame, changes: pd.DataFrame, products: Mapping[str, Product]) -> pd.DataFrame:
    """The policies with whatever terms are stated for them, row for row, and those that follow from these."""
    now = was.copy()
    for name in ALTERABLE:
        stated = changes[name].notna().to_numpy()
        if stated.any():
            values = pd.Series(np.where(stated, changes[name].astype(object), was[name].astype(object)), was.index)
            now[name] = values.astype("category" if was[name].dtype == "category" else was[name].dtype)
    classes = now["class"].astype(str)
    now["type"] = classes.map({name: str(each.type) for name, each in products.items()}).astype("category")
    now["basis"] = classes.map({name: each.basis for name, each in products.items()}).astype("category")
    now["with_profits"] = classes.map({name: each.with_profits for name, each in products.items()}).astype(bool)
    now["term"] = now["term"].mask((now["type"] == PolicyType.WHOLE_LIFE) | (now["term"] == 0), np.inf)
    paid_throughout = (was["premium_term"] == was["term"]) & changes["premium_term"].isna().to_numpy()
    now["premium_term"] = now["premium_term"].mask(paid_throughout, now["term"]).clip(upper=now["term"])
    in_step = (was["annuity_frequency"] == was["frequency"]) & changes["annuity_frequency"].isna().to_numpy()
    in_step &= now["type"] != PolicyType.DEFERRED_ANNUITY
    now["annuity_frequency"] = now["annuity_frequency"].mask(in_step, now["frequency"])
    cash = changes["cash_option"].to_numpy(float) / now["sum_assured"].where(now["sum_assured"] > 0)
    now["cash_per_annuity"] = cash.fillna(now["cash_per_annuity"])
    now["reversion"] = now["reversion"].where(now["lives"] == Lives.LAST_SURVIVOR, 1.0)
    return now


def _joined(rounds: list[Spells]) -> Spells:
    def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        for name in tables[0].select_dtypes("category"):
            categories = list(dict.fromkeys(each for table in tables for each in table[name].cat.categories))
            tables = [table.assign(**{str(name): table[name].cat.set_categories(categories)}) for table in tables]
        return pd.concat(tables, ignore_index=True)

    return Spells(
        stacked([each.start for each in rounds]),
        stacked([each.end for each in rounds]),
        stacked([each.dealing for each in rounds]),
    )
