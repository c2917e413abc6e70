"""Everything that the return shows: both year ends, and what happened between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from returns.checks import Check
from returns.model.accounts import Account, Cause, Item
from returns.model.office import Office
from returns.statutory import schedules
from returns.statutory.movements import Movements, new_business
from returns.statutory.rule_checks import rule_checks
from returns.statutory.surplus_analysis import SurplusAnalysis
from returns.statutory.valuation_checks import control_checks, recalculation_check, rows_check
from returns.statutory.year import Valuation, ledger_figures

_CLAIMS = {Cause.DEATH: Item.DEATHS, Cause.MATURITY: Item.MATURITIES, Cause.SURRENDER: Item.SURRENDERS}
_POLICIES_NAMED = 5


@dataclass(frozen=True)
class AnnualReturn:
    office: Office
    bands: bool = False

    @cached_property
    def closing(self) -> Valuation:
        assert self.office.books is not None
        return Valuation(self.office.closing, self.office.books, self.office.funds)

    @cached_property
    def opening(self) -> Valuation | None:
        office = self.office
        return (
            Valuation(office.opening, office.opening_books, office.funds, True)
            if office.opening and office.opening_books
            else None
        )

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
        known = self.opening is not None or self.first_year
        return Movements(self.opening, self.closing, self.office.exits, self.years) if known else None

    @cached_property
    def schedule5(self) -> pd.DataFrame:
        return schedules.schedule5(self.office.closing, self.closing.policies, self.bands)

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
        this: dict[str, pd.DataFrame | None] = {
            **self.closing.figures(),
            "new_business": new_business(self.closing, self.years),
        }
        this |= {"schedule5": self.schedule5, "brought_forward": self._brought_forward()}
        this |= {"funds": pd.DataFrame({"fund": list(self.office.funds)}), "linked_funds": self.closing.units}
        if self.movements:
            this["movements"] = movements = self.movements.figures()
            this["segments"] = movements.sort_values("segment", key=lambda names: names.str.replace("UK", ""))
        last = ledger_figures(self.office.opening_books) if self.office.opening_books else {}
        if self.opening:
            last = self.opening.figures() | {"new_business": new_business(self.opening, self.years)}
        both: dict[str, list[pd.DataFrame]] = {}
        for period, tables in (("this", this), ("last", last)):
            for name, table in tables.items():
                if table is not None and len(table):
                    both.setdefault(name, []).append(table.assign(period=period))
        return {name: pd.concat(tables, ignore_index=True) for name, tables in both.items()}

    def surplus_by_source(self) -> dict[str, float] | None:
        books = self.closing.books
        known = self.movements and books.ledger is not None and books.analysis is not None
        return SurplusAnalysis(self.movements).sources() if known and self.movements else None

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
        if self.opening and self.movements:
            lost = self.movements.unexplained()
            named = ", ".join(lost["policy_id"][:_POLICIES_NAMED]) + ", and more" * (len(lost) > _POLICIES_NAMED)
            description = (
                "Every opening policy is either still in force or among the exits"
                + f". Not so: {named}" * bool(len(lost))
            )
            yield Check("exits", description, "Unaccounted for", lost["missing"].abs().sum(), "Limit", 0, 1e-9, unit="")
        analysis = self.closing.books.analysis
        if office.exits is not None and analysis is not None and office.exits["paid"].notna().any():
            analysed = analysis["amount"][analysis["item"].isin(list(_CLAIMS.values()))].sum()
            description = "The claims paid on the exits are those of the analysis"
            yield Check("claims.exits", description, "Exits", office.exits["paid"].sum(), "Form 42", analysed, 1.0)
