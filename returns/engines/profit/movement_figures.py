"""Lines up the books, the exits and the projections as the records on which `movement` states its formulas."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from returns.actuarial.instalments import instalments_due
from returns.engines.profit.forecast import Forecast
from returns.engines.profit.interest import Position, booked
from returns.engines.profit.movement import Entrants, Exits, Flow, Movement, Sales, Stayers
from returns.engines.profit.policy_worth import Worth
from returns.engines.statutory import surplus_analysis
from returns.engines.statutory.movements import Mask, Movements, total_at
from returns.engines.statutory.roll_forward import STAYED, RollForward
from returns.engines.statutory.surplus_analysis import FundYear
from returns.model.accounts import Account, Alteration, Cause, Item
from returns.model.vocabulary import Floats, Lives, PolicyType


@dataclass(frozen=True)
class SharedBooks:
    """The shareholders' part of the year's books, as the analysis of surplus has lined them up by fund."""

    movements: Movements
    funds: Mapping[str, FundYear]

    def _shared(self, amounts: "pd.Series[float]") -> float:
        funds = self.movements.closing.funds
        return float(sum(fund.shareholder_share * amounts.get(name, 0.0) for name, fund in funds.items()))

    def total(self, figure: Callable[[FundYear], object]) -> float:
        return self._shared(pd.Series({name: figure(year) for name, year in self.funds.items()}, dtype=float))

    def bonus_paid(self, item: Item) -> float:
        analysis = self.movements.closing.books.analysis
        assert analysis is not None
        return self._shared(analysis[analysis["item"] == item].groupby("fund")["bonus_kept"].sum())

    def after_tax(self, returns: "pd.Series[float]") -> float:
        return self._shared(returns) - self.total(lambda year: year.actual.tax)

    def transfers_beyond_share(self) -> float:
        transfers = booked(self.movements.closing.books, Account.TRANSFER)
        return float(transfers.reindex(list(self.funds)).sum()) - self._shared(transfers)

    def entrants(self, kind: Callable[[FundYear], surplus_analysis.Entrants], value: float) -> Entrants:
        return Entrants(
            self.total(lambda year: kind(year).premiums), self.total(lambda year: kind(year).annuities), value
        )

    def sales(self, worth: Worth, planned: float = 0.0) -> Sales:
        return Sales(
            written=self.entrants(lambda year: year.new, float(self.movements.arrivals.new @ worth.net_value)),
            single_premiums=self.total(lambda year: year.actual.single_premiums),
            costs=self.total(lambda year: year.actual.acquisition_costs),
            planned=planned,
        )


@dataclass(frozen=True)
class ClosingValues:
    """Of the closing policies. The last two are on the opening assumptions."""

    on_closing_assumptions: Worth
    as_found: Worth
    as_rolled_forward: Worth


@dataclass(frozen=True)
class MovementFigures:
    rolled: RollForward
    books: SharedBooks
    market_returns: "pd.Series[float]"
    opening: Position
    forecast: Forecast
    closing: ClosingValues

    def movement(self) -> Movement:
        books, forecast, closing, expected = self.books, self.forecast, self.closing, self._expected
        arrivals, worth = self._movements.arrivals, closing.as_rolled_forward
        count = self._movements.after["count"].to_numpy(float)
        free_return = self._return_on_free_assets() + expected(forecast.return_on_surplus)
        premiums_due = books.total(lambda year: year.expected.office_premiums + year.linked.premiums)
        opening_timing = expected(self.opening.policies["timing"].to_numpy())
        return Movement(
            unwinding=float(forecast.unwinding.sum()),
            return_on_free_assets=free_return,
            investment_return=Flow(
                expected(forecast.return_on_assets_needed) + free_return, books.after_tax(self.market_returns)
            ),
            rise_in_timing=float((count - arrivals.unrecorded) @ worth.timing) - opening_timing,
            sales=books.sales(worth, float(forecast.value_at_sale.sum()) + expected(forecast.costs_of_sale)),
            deaths=self._deaths(),
            withdrawals=self._withdrawals(),
            maturities=self._maturities(),
            stayers=self._stayers(),
            survivors=books.entrants(lambda year: year.survivors, float(arrivals.survivors @ worth.net_value)),
            vested=books.entrants(lambda year: year.vested, float(arrivals.vested @ worth.net_value)),
            revived=books.entrants(lambda year: year.revived, float(arrivals.revived @ worth.net_value)),
            premiums=Flow(expected(forecast.premiums), premiums_due - self._altered_premiums),
            premiums_from_alterations=self._altered_premiums
            + books.total(lambda year: year.actual.paid_on_alterations),
            renewal_costs=Flow(expected(forecast.renewal_costs), books.total(lambda year: year.actual.renewal_costs)),
            transfers_beyond_share=Flow(
                float(forecast.transfers_with_bonus @ (1 - self._shares)), books.transfers_beyond_share()
            ),
            other_income=books.total(lambda year: year.actual.other_income - year.actual.other_expenditure),
            on_opening_assumptions=closing.as_found.total(count),
            on_closing_assumptions=closing.on_closing_assumptions.total(count),
        )

    @property
    def _movements(self) -> Movements:
        return self.rolled.movements

    @property
    def _shares(self) -> Floats:
        return self.opening.policies["share"].to_numpy()

    def _expected(self, amounts: Floats) -> float:
        return float(amounts @ self._shares)

    def _value_lost(self, expected: Floats, *causes: Cause) -> Flow:
        leavers, value = self._movements.leavers, self.forecast.value_of_a_survivor
        own = leavers[leavers["cause"].isin(causes)]
        return Flow(float(expected @ value), float(total_at(own["position"], own["count"], len(value)) @ value))

    def _deaths(self) -> Exits:
        def paid(year: FundYear) -> float:
            claims, recoveries = year.actual.claims, year.actual.recoveries
            annuities = surplus_analysis.annuities_paid(year) - sum(each.annuities for each in year.entrants)
            return claims.deaths - recoveries.deaths + year.actual.risk_premiums + annuities

        actual = self.books.total(paid) + self.books.bonus_paid(Item.BONUS_ON_DEATHS)
        claims = Flow(self._expected(self.forecast.death_claims), actual)
        return Exits(claims, self._value_lost(self.forecast.deaths, Cause.DEATH))

    def _withdrawals(self) -> Exits:
        paid = self.books.total(lambda year: year.actual.claims.surrenders - year.actual.recoveries.surrenders)
        claims = Flow(self._expected(self.forecast.surrenders), paid + self.books.bonus_paid(Item.BONUS_ON_SURRENDERS))
        return Exits(claims, self._value_lost(self.forecast.withdrawals, Cause.SURRENDER, Cause.LAPSE))

    def _maturities(self) -> Exits:
        paid = self.books.total(lambda year: year.actual.claims.maturities - year.actual.recoveries.maturities)
        claims = Flow(self._expected(self.forecast.maturities), paid + self.books.bonus_paid(Item.BONUS_ON_MATURITIES))
        return Exits(claims, self._value_lost(self.forecast.endings, Cause.MATURITY, Cause.EXPIRY))

    def _stayers(self) -> Stayers:
        movements, alterations, before = self._movements, self.rolled.alterations, self._movements.before
        projected = movements.staying * self.forecast.value_of_a_survivor
        # One that has gone is at position -1, and takes the nil.
        rolled = movements.staying * np.append(self.closing.as_rolled_forward.net_value, 0.0)[movements.later_position]
        positions, part = np.arange(len(before)), alterations["kind"] == Alteration.PART_SURRENDER
        reasons: list[Mask] = [
            np.isin(positions, alterations["position"][part]),
            np.isin(positions, alterations["position"]),
            (before["type"] == PolicyType.UNIT_LINKED).to_numpy(),
            (before["lives"] == Lives.LAST_SURVIVOR).to_numpy(),
            np.ones(len(before), bool),
        ]
        first_reason = np.argmax(reasons, axis=0)
        part_surrendered, altered, linked, last_survivor, others = (
            Flow(float(projected[first_reason == each].sum()), float(rolled[first_reason == each].sum()))
            for each in range(len(reasons))
        )
        return Stayers(part_surrendered, altered, linked, last_survivor, others)

    @cached_property
    def _altered_premiums(self) -> float:
        """Those due since each alteration, less those that would have been due on the opening terms."""
        spells = self.rolled.spells.start
        altered = spells[spells["began"] != STAYED]
        positions = altered["position"].to_numpy()
        was, lasted = self._movements.before.iloc[positions], (altered["until"] - altered["since"]).to_numpy()
        now = _premiums_kept(altered, altered["duration"].to_numpy(), lasted)
        unaltered = _premiums_kept(was, was["duration"].to_numpy() + altered["since"].to_numpy(), lasted)
        # A change of class may take a policy to a fund in which the shareholders have another share.
        closing = self._movements.closing
        shares = {name: closing.funds[each.fund].shareholder_share for name, each in closing.year_end.products.items()}
        share_now = altered["class"].map(shares).to_numpy(float)
        return float((now * share_now - unaltered * self._shares[positions]) @ altered["count"].to_numpy())

    def _return_on_free_assets(self) -> float:
        """At each fund's expected rate, averaged by the assets that its policies need; or, with none, the office's."""
        policies, funds = self.opening.policies, self.opening.funds
        weights = policies["assets_needed"].abs().to_numpy() + 1e-6
        total = 0.0
        for name, fund in funds.iterrows():
            own = (policies["fund"] == name).to_numpy()
            among = own if own.any() else ~own
            rate = np.average(self.forecast.net_rate[among], weights=weights[among])
            total += fund["share"] * rate * (fund["assets"] + fund["timing"] - fund["assets_needed"])
        return float(total)


def _premiums_kept(policies: pd.DataFrame, duration: Floats, years: Floats) -> Floats:
    """Due on one policy of each row, in so many years from that duration."""
    last = policies["premium_term"].to_numpy()
    due = instalments_due(
        np.minimum(duration, last), np.minimum(duration + years, last), policies["frequency"].to_numpy()
    )
    return np.asarray((policies["premium"] * (1 - policies["reinsured"])).to_numpy() * due)
