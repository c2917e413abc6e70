"""Everything that the return shows: both year ends, and what happened between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from returns.checks import Check
from returns.engines.statutory import schedules
from returns.engines.statutory.bonus_paid import bonus_as_stated, with_bonus_kept
from returns.engines.statutory.business_changes import changes_in_business, new_and_in_force, new_business
from returns.engines.statutory.continuity import Continuity
from returns.engines.statutory.movements import Movements
from returns.engines.statutory.origins import some_of
from returns.engines.statutory.roll_forward import RollForward
from returns.engines.statutory.rule_checks import rule_checks
from returns.engines.statutory.surplus_analysis import FundYear
from returns.engines.statutory.surplus_figures import fund_years
from returns.engines.statutory.treaties import ceded_by_treaty
from returns.engines.statutory.valuation_checks import control_checks, recalculation_check, rows_check
from returns.engines.statutory.year import Valuation, ledger_figures
from returns.model.accounts import STOCK, Account, Item
from returns.model.office import Office

_CLAIMS = (Item.DEATHS, Item.MATURITIES, Item.SURRENDERS)


@dataclass(frozen=True)
class AnnualReturn:
    office: Office
    bands: bool = False

    @cached_property
    def closing(self) -> Valuation:
        office = self.office
        assert office.books is not None
        books = with_bonus_kept(office.books, office.opening or office.closing, office.exits)
        return Valuation(office.closing, books, office.funds)

    @cached_property
    def opening(self) -> Valuation | None:
        office = self.office
        if office.opening is None or office.opening_books is None:
            return None
        return Valuation(office.opening, with_bonus_kept(office.opening_books, office.opening), office.funds, True)

    @cached_property
    def years(self) -> float:
        """Between the two dates, to the nearest month."""
        start, end = self.office.opening_books and self.office.opening_books.date, self.office.closing.date
        return max(round((end - start).days / 365.25 * 12), 1) / 12 if start and end else 1.0

    @property
    def first_year(self) -> bool:
        return self.opening is None and bool((self.closing.policies["duration"] < self.years).all())

    @cached_property
    def movements(self) -> Movements | None:
        if self.opening is None and not self.first_year:
            return None
        return Movements(self.opening, self.closing, self.office.exits, self.years, self.office.alterations)

    @cached_property
    def continuity(self) -> Continuity | None:
        """The closing policies against the opening ones, which its `rolled` carries through the year."""
        if self.movements is None:
            return None
        return Continuity(RollForward(self.movements), self.office.tolerances.unit_prices)

    @cached_property
    def schedule5(self) -> pd.DataFrame:
        return schedules.schedule5(self.office.closing, self.closing.policies, self.bands)

    @cached_property
    def treaties(self) -> pd.DataFrame:
        return ceded_by_treaty(self.office.closing, self.closing.policies)

    def _brought_forward(self) -> pd.DataFrame | None:
        """Each fund's opening surplus: the fund brought forward less last year's reserves."""
        ledger = self.closing.books.ledger
        if ledger is None or self.movements is None:
            return None
        funds = ledger[ledger["account"] == Account.FUND_BROUGHT_FORWARD].assign(label="Fund brought forward")
        opening = self.opening
        reserves = [
            (fund, -opening.reserves(fund), "Less last year's reserves", opening.year_end.portfolio.source)
            if opening
            else (fund, 0.0, "", "")
            for fund in self.office.funds
        ]
        return pd.concat([funds, pd.DataFrame(reserves, columns=["fund", "amount", "label", "origin"])])

    @cached_property
    def figures(self) -> dict[str, pd.DataFrame]:
        """The tables that the forms are filled from, with this year's records and last year's."""
        this: dict[str, pd.DataFrame | None] = {**self.closing.figures(), **self._what_can_be_tested()}
        this |= {"schedule5": self.schedule5, "brought_forward": self._brought_forward()}
        this |= {"funds": pd.DataFrame({"fund": list(self.office.funds)}), "linked_funds": self.closing.units}
        if self.movements and self.continuity:
            this["new_business"] = new_business(self.movements)
            this["movements"] = movements = changes_in_business(self.continuity)
            this["segments"] = movements.sort_values("segment", key=lambda names: names.str.replace("UK", ""))
        else:
            this["new_business"] = new_and_in_force(self.closing, self.years)
        last = ledger_figures(self.office.opening_books) if self.office.opening_books else {}
        if self.opening:
            last = self.opening.figures()
            stated = self.office.last_return
            # Only last year's return knows of the policies that came and went within that year.
            if stated is None or not stated["cell"].str.startswith("44.").any():
                last["new_business"] = new_and_in_force(self.opening, self.years)
            # Nor does anything else know how much of last year's terminal bonus was reinsured.
            estimated = self.opening.books is not self.office.opening_books
            if (
                estimated
                and stated is not None
                and (bonus := bonus_as_stated(stated, list(self.office.funds))) is not None
            ):
                last["bonus_paid"] = bonus
        both: dict[str, list[pd.DataFrame]] = {}
        for period, tables in (("this", this), ("last", last)):
            for name, table in tables.items():
                if table is not None and len(table):
                    both.setdefault(name, []).append(table.assign(period=period))
        return {name: pd.concat(tables, ignore_index=True) for name, tables in both.items()}

    def _what_can_be_tested(self) -> dict[str, pd.DataFrame]:
        """Tables that cross-checks name among their `needs`, so as to be left out when there is nothing to test."""
        ledger, assets, tables = self.closing.books.ledger, self.closing.books.assets, {}
        if ledger is not None and not (ledger["account"] == Account.RESERVES).any():
            tables["unbooked_new_bonus"] = self.closing.policies.query("new_bonus > 0")[["new_bonus"]].head(1)
        if assets is not None:
            tables["non_linked_assets"] = non_linked = assets[assets["linked_fund"].isna()]
            tables["fixed_interest"] = non_linked[non_linked["kind"].isin(STOCK)]
        if self.opening:
            tables["opening_business"] = self.opening.classes[["class"]]
        return tables

    def fund_years(self) -> dict[str, FundYear]:
        """What the analysis of surplus needs, by fund; empty if the books or the opening policies are lacking."""
        books = self.closing.books
        if self.continuity is None or books.ledger is None or books.analysis is None:
            return {}
        return fund_years(self.continuity, books.ledger, books.analysis)

    def checks(self) -> Iterator[Check]:
        """Those on the data and the rules. The cross-checks between forms are declared with the forms."""
        yield from rule_checks(self.closing)
        yield from self.data_checks()

    def data_checks(self) -> Iterator[Check]:
        office, valued = self.office, self.closing.policies
        yield rows_check(office.closing, valued)
        if self.opening:
            yield rows_check(self.opening.year_end, self.opening.policies, "opening_rows")
        yield from () if office.controls is None else control_checks(office.controls, valued)
        yield from recalculation_check(office.closing, valued)
        if self.opening and self.movements and self.continuity:
            lost = self.movements.unexplained()
            description = "Every opening policy is either still in force or among the exits"
            if len(lost):
                description += f". Not so: {some_of(lost['policy_id'].tolist(), len(lost))}"
            yield Check("exits", description, "Unaccounted for", lost["missing"].abs().sum(), "Limit", 0, 1e-9, unit="")
            yield self.continuity.check()
        analysis = self.closing.books.analysis
        # With no exits sheet, the part surrenders are all the claims.
        recorded = [each["paid"] for each in (office.exits, office.alterations) if each is not None]
        if analysis is not None and recorded and recorded[0].notna().any():
            paid = sum(each.sum() for each in recorded)
            analysed = analysis["amount"][analysis["item"].isin(_CLAIMS)].sum()
            description = "The claims paid on the exits and part surrenders are those of the analysis"
            yield Check("claims.exits", description, "Exits", paid, "Form 42", analysed, 1.0)
