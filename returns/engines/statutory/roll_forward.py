"""Each opening policy, carried through the year by its own terms and by the alterations that are recorded."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from returns.actuarial.expectation import later
from returns.engines.statutory.alterations import altered_policies, recorded_alterations
from returns.engines.statutory.movements import Movements
from returns.engines.statutory.price_rises import price_rise_of, with_price_rises
from returns.engines.statutory.unit_dealing import HOLDINGS, Dealing, UnitPrices, dealing
from returns.model.accounts import Alteration, Cause
from returns.model.office import Portfolio, follows_prices, term_of
from returns.model.policy import OPTIONAL_TERMS
from returns.model.product import Product
from returns.model.vocabulary import HAS_UNITS, BonusKind, PolicyType

STAYED = ""
"""How a spell ends if it lasts to the year end, and how it begins if it dates from the opening date."""

_RISING = ("sum_assured", "bonus", "premium", "premiums_paid")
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


def _declared_bonus(policies: pd.DataFrame, products: Mapping[str, Product]) -> "pd.Series[float]":
    """At the class's rate, for policies that do not have it yet."""
    rate = policies["class"].map({name: each.declared_bonus for name, each in products.items()}).astype(float)
    compound = [name for name, each in products.items() if each.bonus_kind is BonusKind.COMPOUND]
    return rate * (policies["sum_assured"] + policies["bonus"].where(policies["class"].isin(compound), 0.0))


def with_new_bonus(policies: pd.DataFrame, stated: "pd.Series[float]", products: Mapping[str, Product]) -> pd.DataFrame:
    """A unitised policy's bonus is already in the price of its units."""
    new_bonus = stated.fillna(_declared_bonus(policies, products)).mask(policies["type"] == PolicyType.UNITISED, 0.0)
    return policies.assign(new_bonus=new_bonus, bonus=policies["bonus"] + new_bonus)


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

    @cached_property
    def alterations(self) -> pd.DataFrame:
        return recorded_alterations(self.movements)

    def _lots(self) -> pd.DataFrame:
        """The opening terms of the policies that stayed, and of each exit, with when and how each leaves."""
        movements = self.movements
        stayed, leavers = np.flatnonzero(movements.staying > 0), movements.leavers.query("position >= 0")
        stayed = stayed[np.argsort(movements.later_position[stayed], kind="stable")]
        position = np.concatenate([stayed, leavers["position"].to_numpy(np.intp)])
        year, left = movements.year[position], leavers["elapsed"].fillna(movements.years / 2).to_numpy(float)
        endings = pd.CategoricalDtype([STAYED, *map(str, Cause), *map(str, Alteration)])
        cause = np.concatenate([np.zeros(len(stayed), int), endings.categories.get_indexer(pd.Index(leavers["cause"]))])
        lots = movements.before.iloc[position].reset_index(drop=True)
        # An alteration may give a policy a term that none had at the opening date.
        lacking = [
            name for name in OPTIONAL_TERMS if name in movements.after and name not in lots and len(self.alterations)
        ]
        return lots.assign(
            **{name: OPTIONAL_TERMS[name] for name in lacking},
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
        policies, alterations = with_price_rises(self.movements, self._lots()), self.alterations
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
            was = rounds[-1].end[altered].reset_index(drop=True)
            policies = with_price_rises(self.movements, altered_policies(self.movements, self._prices, was, changes))
        return rounds[0] if len(rounds) == 1 else _joined(rounds)

    def _rolled(self, start: pd.DataFrame) -> Spells:
        """Amounts escalate or follow prices, and units are bought and cancelled. The rest follows from the duration."""
        # Rounded, so that an anniversary is not missed by the last binary digit.
        reached = (start["duration"] + start["until"] - start["since"]).round(11)
        duration = reached.clip(start["duration"], start["term"]).to_numpy()
        amounts = {name: start[name].to_numpy(copy=True) for name in _RISING if name in start}
        dealt, rises = np.zeros((len(start), len(_DEALING))), price_rise_of(start)
        moving = (
            start["type"].isin((PolicyType.ANNUITY, *HAS_UNITS))
            | follows_prices(start)
            | (term_of(start, "premiums_paid") > 0)
        )
        changing = np.flatnonzero(moving)
        for block in as_portfolio(start.iloc[changing]).blocks():
            at = changing[block.positions]
            risen = later(block.policy, duration[at], rises[at])
            for name, column in amounts.items():
                column[at] = getattr(risen, name)
            if terms := self._products[block.name].linked:
                own = start[["linked_fund", "year", "since"]].iloc[at]
                prices = (self._prices.of(own, kind) for kind, _, _ in HOLDINGS)
                units = dealing(block.policy, terms, duration[at], own["since"].to_numpy(), *prices)
                dealt[at] = np.column_stack([getattr(units, name) for name in _DEALING])
        end = start.assign(
            duration=duration, **{name: column for name, column in amounts.items() if (column != start[name]).any()}
        )
        deals = pd.DataFrame(dealt, columns=_DEALING, copy=False)
        for kind, number, value in HOLDINGS:
            end[value] = deals[value]
            end[number] = deals[value] / self._prices.of(start, kind).after(start["until"].to_numpy())
            end[f"{number}_dealt"] += deals[f"{number}_dealt"]
        return Spells(start, end, deals)

    @cached_property
    def policies(self) -> pd.DataFrame:
        """The policies that stayed, as they should stand at the year end with the new bonus, in their closing order.

        The columns are those of `Spells.end`, with `later_position`.
        """
        end, movements = self.spells.end, self.movements
        stayed = np.flatnonzero(end["ended"] == STAYED)
        later_position = movements.later_position[end["position"].to_numpy()[stayed]]
        order = np.argsort(later_position, kind="stable")
        # Unless some were altered they are the first rows, which need not be copied.
        in_place = np.array_equal(stayed[order], np.arange(len(stayed)))
        policies = end.iloc[: len(stayed)] if in_place else end.iloc[stayed[order]]
        policies = policies.reset_index(drop=True).assign(later_position=later_position[order])
        stated = pd.Series(movements.after["new_bonus"].to_numpy()[later_position[order]])
        return with_new_bonus(policies, stated, self._products)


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
