"""Lines up each fund's books and policies as the records on which `surplus_analysis` states its formulas."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from returns.actuarial.expectation import Expected
from returns.actuarial.instalments import instalments_due
from returns.engines.statutory import surplus_values
from returns.engines.statutory.continuity import Continuity
from returns.engines.statutory.movements import Mask, Movements, positions_in
from returns.engines.statutory.roll_forward import STAYED
from returns.engines.statutory.surplus_analysis import Actual, Claims, Entrants, FundYear, Linked, Released, Reserves
from returns.engines.statutory.surplus_values import ByPolicy, Closing, LinkedSpell
from returns.engines.statutory.year import Valuation
from returns.model.accounts import Account, Alteration, Cause, Item
from returns.model.office import term_of
from returns.model.vocabulary import HAS_UNITS, Floats, PolicyType

_WITHDRAWALS = (Cause.SURRENDER, Cause.LAPSE, Alteration.PART_SURRENDER)
_ALTERATIONS = tuple(each for each in Alteration if each not in _WITHDRAWALS)


def fund_years(continuity: Continuity, ledger: pd.DataFrame, analysis: pd.DataFrame) -> dict[str, FundYear]:
    rolled = continuity.rolled
    values = (
        surplus_values.conventional_spells(rolled),
        surplus_values.linked_spells(rolled),
        surplus_values.closing_policies(rolled.movements),
    )
    return {
        fund: _Fund(
            fund, continuity, ledger[ledger["fund"] == fund], analysis[analysis["fund"] == fund], *values
        ).year()
        for fund in rolled.movements.closing.funds
    }


@dataclass(frozen=True)
class _Fund:
    name: str
    continuity: Continuity
    ledger: pd.DataFrame
    analysis: pd.DataFrame
    conventional: ByPolicy[Expected]
    linked: ByPolicy[LinkedSpell]
    closing: ByPolicy[Closing]

    def year(self) -> FundYear:
        arrivals, own = self._movements.arrivals, self._own(self._spells)
        linked, new = self.linked.total(own), self._entrants(arrivals.new)
        price_gain, new_bonus = self._on_units_that_agree()
        return FundYear(
            actual=self._actual(),
            expected=self.conventional.total(own),
            linked=Linked(
                premiums=float(linked.premiums),
                charges=float(linked.charges),
                growth=float(linked.growth) - new_bonus,
                non_unit_release=float(linked.non_unit_release),
                price_gain=price_gain,
            ),
            released=Released(
                deaths=self._released(Cause.DEATH),
                withdrawals=self._released(*_WITHDRAWALS),
                maturities=self._released(Cause.MATURITY, Cause.EXPIRY),
                alterations=self._released(*_ALTERATIONS),
            ),
            new=replace(new, premiums=new.premiums + self._premiums_of_new_exits() - self._premiums_booked_as_single()),
            survivors=self._entrants(arrivals.survivors),
            vested=self._entrants(arrivals.vested),
            revived=self._entrants(arrivals.revived),
            reserves=self._reserves(),
            undated_premiums=self._undated_premiums(),
            annuities_ended=self._annuities_ended(),
        )

    @property
    def _movements(self) -> Movements:
        return self.continuity.rolled.movements

    @property
    def _spells(self) -> pd.DataFrame:
        return self.continuity.rolled.spells.start

    def _own(self, records: pd.DataFrame) -> Mask:
        products = self._movements.closing.year_end.products
        return records["class"].isin([name for name, each in products.items() if each.fund == self.name]).to_numpy()

    def _share(self, number: Floats) -> Floats:
        """Of each closing row, in this fund."""
        after = self._movements.after
        return np.where(self._own(after), number / after["count"].where(after["count"] > 0, 1.0), 0.0)

    @cached_property
    def _leavers(self) -> pd.DataFrame:
        return self._movements.leavers[self._own(self._movements.leavers)]

    def _booked(self, *accounts: Account) -> float:
        return float(self.ledger["amount"][self.ledger["account"].isin(accounts)].sum())

    def _analysed(self, *items: Item) -> float:
        return float(self.analysis["amount"][self.analysis["item"].isin(items)].sum())

    def _bonus_kept(self, item: Item) -> float:
        return float(self.analysis["bonus_kept"][self.analysis["item"] == item].sum())

    def _actual(self) -> Actual:
        booked, analysed = self._booked, self._analysed
        for_new, for_altered = self._single_premiums()
        return Actual(
            investment_return=booked(
                Account.INVESTMENT_INCOME, Account.GAINS, Account.LINKED_INCOME, Account.LINKED_GAINS
            ),
            tax=booked(Account.TAX),
            other_income=booked(Account.OTHER_INCOME),
            other_expenditure=booked(Account.OTHER_EXPENDITURE, Account.INTEREST_PAYABLE),
            renewal_costs=analysed(Item.MAINTENANCE_EXPENSES, Item.RENEWAL_COMMISSION)
            - analysed(Item.RENEWAL_COMMISSION_RECEIVED),
            acquisition_costs=analysed(Item.ACQUISITION_EXPENSES, Item.INITIAL_COMMISSION)
            - analysed(Item.INITIAL_COMMISSION_RECEIVED),
            risk_premiums=analysed(Item.RISK_PREMIUMS),
            single_premiums=for_new,
            paid_on_alterations=self._retained(self._altered["arrears"]) + for_altered,
            claims=Claims(
                deaths=analysed(Item.DEATHS) - self._bonus_kept(Item.BONUS_ON_DEATHS),
                annuities=analysed(Item.ANNUITIES),
                surrenders=analysed(Item.SURRENDERS) - self._bonus_kept(Item.BONUS_ON_SURRENDERS),
                maturities=analysed(Item.MATURITIES) - self._bonus_kept(Item.BONUS_ON_MATURITIES),
            ),
            recoveries=self._recoveries(),
        )

    @cached_property
    def _altered(self) -> pd.DataFrame:
        """The fund's rows of the alterations sheet: `paid`, `arrears`, and the policy's `class` and `reinsured`."""
        movements, terms = self._movements, ["class", "reinsured"]
        if movements.alterations is None:
            return pd.DataFrame(columns=["class", "paid", "arrears", "reinsured"], dtype=float)
        references = movements.alterations["policy_id"]
        was, now = (
            each[terms].reset_index(drop=True).reindex(positions_in(each, references)).set_axis(references.index)
            for each in (movements.before, movements.after)
        )
        altered = was.astype({"class": object}).fillna(now.astype({"class": object}))
        return altered.join(movements.alterations[["paid", "arrears"]])[self._own(altered)]

    def _retained(self, amounts: "pd.Series[float]") -> float:
        return float((amounts * (1 - self._altered["reinsured"])).sum())

    @cached_property
    def _new_for_one_premium(self) -> Mask:
        after = self._movements.after
        once = (after["premium"] == 0) | ((after["premium_term"] == 1) & (after["frequency"] == 1))
        return np.asarray(once & (self._movements.arrivals.new > 0) & self._own(after))

    def _single_premiums(self) -> tuple[float, float]:
        """For new policies, and for altered ones. In a class that has neither they are left unexplained.

        Each class's are reinsured in the same proportion as the benefits that they bought.
        """
        movements, bought, arrivals = self._movements, self._new_for_one_premium, self._movements.arrivals
        value, classes = movements.closing.policies["benefit_value"][bought], movements.after["class"][bought]
        ceded = (value * movements.after["reinsured"][bought]).groupby(classes.astype(str)).sum()
        share = ceded / value.groupby(classes.astype(str)).sum()
        single = self.analysis[self.analysis["item"] == Item.SINGLE_PREMIUMS]

        def booked_to(names: set[str]) -> "pd.Series[bool]":
            return single["class"].isin(names) | (single["class"].isna() & bool(names))

        def kept(rows: "pd.Series[bool]", reinsured: "pd.Series[float]") -> float:
            return float(
                (single["amount"] * (1 - single["class"].map(reinsured).astype(float).fillna(0.0)))[rows].sum()
            )

        arrived = movements.after["class"][(arrivals.new + arrivals.vested > 0) & self._own(movements.after)]
        new = booked_to({*arrived.unique(), *self._new_exits["class"]})
        altered = ~new & booked_to(set(self._altered["class"]))
        return kept(new, share), kept(altered, self._altered.groupby("class")["reinsured"].mean())

    def _premiums_booked_as_single(self) -> float:
        """A premium with a term of one year is not counted again as due, if its class has single premiums."""
        single = self.analysis[(self.analysis["item"] == Item.SINGLE_PREMIUMS) & (self.analysis["amount"] > 0)]
        booked = self._new_for_one_premium & self._movements.after["class"].isin(single["class"]).to_numpy()
        return float(self.closing.total(booked).premiums)

    def _recoveries(self) -> Claims:
        """Shared in proportion to the reinsurers' part of each kind of claim; or, if they had none, all on deaths."""
        leavers, opening = self._leavers, self._movements.opening
        claim = leavers["sum_assured"] * leavers["count"]
        at_risk, risk_shares = claim, 0.0 * claim
        if opening:
            was = opening.policies[["benefit_amount", "reserve", "count", "type"]].reset_index(drop=True)
            was = was.reindex(leavers["position"]).set_axis(leavers.index)
            benefit = was["benefit_amount"].mask(was["type"].isin(HAS_UNITS), was["reserve"])
            on_death = benefit.mask(was["type"].astype(str).str.contains("annuity|pure endowment"), 0.0)
            usual = on_death.where(leavers["cause"] == Cause.DEATH, was["reserve"])
            claim = (usual * leavers["count"] / was["count"]).fillna(claim).mask(leavers["goes_on"], 0.0)
            at_risk = leavers["paid"].fillna(claim) - (was["reserve"].clip(lower=0) * leavers["count"] / was["count"])
            shares = term_of(self._movements.before, "risk_reinsured").reset_index(drop=True)
            risk_shares = (
                shares.reindex(leavers["position"]).set_axis(leavers.index).where(leavers["cause"] == Cause.DEATH)
            )
        ceded = leavers["paid"].fillna(claim) * leavers["reinsured"] + (risk_shares * at_risk.clip(lower=0)).fillna(0.0)
        ceded = ceded.groupby(leavers["cause"]).sum()
        arrivals = self._movements.arrivals
        entered = self._share(arrivals.new + arrivals.survivors + arrivals.vested + arrivals.revived)
        annuities = self.conventional.total(self._own(self._spells)).reinsured_annuities
        due = Claims(
            deaths=ceded.get(Cause.DEATH, 0.0),
            annuities=float(annuities + self.closing.total(entered).reinsured_annuities),
            surrenders=ceded.get(Cause.SURRENDER, 0.0) + (self._altered["paid"] * self._altered["reinsured"]).sum(),
            maturities=ceded.get(Cause.MATURITY, 0.0),
        )
        recovered, in_all = self._analysed(Item.RECOVERIES), sum(vars(due).values())
        if in_all <= 0:
            return Claims(deaths=recovered, annuities=0.0, surrenders=0.0, maturities=0.0)
        return Claims(**{name: recovered * amount / in_all for name, amount in vars(due).items()})

    def _released(self, *events: Cause | Alteration) -> float:
        own = self._own(self._spells)
        ended, began = (own & self._spells[name].isin(events).to_numpy() for name in ("ended", "began"))
        before = self.conventional.total(ended).end + self.linked.total(ended).end
        after = self.conventional.total(began).start + self.linked.total(began).start
        return float(before - after)

    def _on_units_that_agree(self) -> tuple[float, float]:
        """The gain from dealing at other prices; and the year's bonus on unitised policies, which is a distribution."""
        movements, spells = self._movements, self._spells
        later_position = movements.later_position[spells["position"].to_numpy()]
        stayed = (spells["ended"] == STAYED) & spells["type"].isin(HAS_UNITS)
        agreeing = stayed.to_numpy() & self._own(spells) & self.continuity.agrees[later_position]
        number = np.zeros(len(movements.after))
        number[later_position[agreeing]] = spells["count"][agreeing]
        bonus = float(movements.closing.policies["cost_of_bonus"].to_numpy() @ self._share(number))
        return float(self.linked.total(agreeing).end - self.closing.total(self._share(number)).value) - bonus, bonus

    def _entrants(self, number: Floats) -> Entrants:
        total = self.closing.total(self._share(number))
        return Entrants(float(total.premiums), float(total.annuities), float(total.value))

    @cached_property
    def _new_exits(self) -> pd.DataFrame:
        """Those written in the year, with the `yearly` premiums that the office kept."""
        exits = self._leavers[self._leavers["position"] < 0]
        return exits.assign(yearly=(exits["premium"] * exits["count"] * (1 - exits["reinsured"])).fillna(0.0))

    def _premiums_of_new_exits(self) -> float:
        exits = self._new_exits
        in_force = exits["duration"].fillna(exits["elapsed"].fillna(self._movements.years / 2) / 2)
        due = instalments_due(0.0, in_force.to_numpy(float), exits["frequency"].fillna(1.0).to_numpy(float))
        return float((exits["yearly"] * due).sum())

    def _undated_premiums(self) -> float:
        """Each may be out by up to a year's premium. Many such errors offset, so they are added as squares."""
        movements, alterations = self._movements, self.continuity.rolled.alterations
        before, leavers, new = movements.before, self._leavers, self._new_exits
        yearly = np.where(self._own(before), before["premium"] * (1 - before["reinsured"]), 0.0)
        at_term = leavers["cause"].isin((Cause.MATURITY, Cause.EXPIRY))
        left = leavers[(leavers["position"] >= 0) & leavers["elapsed"].isna() & ~at_term]
        paid_up = alterations["position"][alterations["elapsed"].isna()].to_numpy(int)
        doubtful = np.concatenate(
            [
                yearly[left["position"].to_numpy()] * left["count"].to_numpy(),
                yearly[paid_up] * before["count"].to_numpy()[paid_up],
                new["yearly"][new["duration"].isna() | new["frequency"].isna()].to_numpy(),
            ]
        )
        return float(max(movements.years, 1.0) * np.sqrt(np.sum(doubtful**2)))

    def _annuities_ended(self) -> float:
        spells = self._spells
        left = spells[self._own(spells) & (spells["type"] == PolicyType.ANNUITY) & (spells["leaver"] >= 0)]
        yearly = (left["sum_assured"] + left["bonus"]) * left["count"] * (1 - left["reinsured"])
        return float(yearly.sum() + self._new_exits["sum_assured"][self._is_annuity(self._new_exits)].sum())

    def _is_annuity(self, records: pd.DataFrame) -> "pd.Series[bool]":
        products = self._movements.closing.year_end.products
        return records["class"].isin([name for name, each in products.items() if each.type is PolicyType.ANNUITY])

    def _reserves(self) -> Reserves:
        opening, closing = self._movements.opening, self._movements.closing
        own = self._own(self._movements.after)
        now = self.closing.total(own)
        return Reserves(
            opening_floors=self._floors(opening) if opening else 0.0,
            closing_floors=float(now.held - now.value),
            on_opening_basis=float(now.held),
            on_closing_basis=float(closing.policies["reserve_before_bonus"][own].sum()),
            opening_resilience=self._resilience(opening) if opening else 0.0,
            closing_resilience=self._resilience(closing),
        )

    def _floors(self, valuation: Valuation) -> float:
        return float(surplus_values.floors_held(valuation)[self._own(valuation.year_end.portfolio.frame)].sum())

    def _resilience(self, valuation: Valuation) -> float:
        return float(valuation.resilience["amount"][valuation.resilience["fund"] == self.name].sum())
