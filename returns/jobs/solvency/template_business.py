"""The year's premiums, claims and expenses by line of business: S.05.01 and IR.05.03."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import pandas as pd

from returns.checks import Check
from returns.engines.solvency.basis import line_of
from returns.jobs.solvency.template_figures import Draft, Records, total
from returns.jobs.solvency.template_provisions import uk_column
from returns.model.accounts import COMMISSION_RECEIVED, SHAREHOLDERS, Account, Item
from returns.model.product import Product
from returns.model.solvency.risks import Line
from returns.reports.report import Source
from returns.reports.styles import Style, in_full
from returns.reports.template_layouts import Address

_PREMIUMS = (Item.REGULAR_PREMIUMS, Item.SINGLE_PREMIUMS)
_CEDED = (Item.REINSURANCE_PREMIUMS, Item.RISK_PREMIUMS)
_CLAIMS = (Item.DEATHS, Item.MATURITIES, Item.ANNUITIES, Item.SURRENDERS)
_EXPENSES = (Item.INITIAL_COMMISSION, Item.RENEWAL_COMMISSION, Item.ACQUISITION_EXPENSES, Item.MAINTENANCE_EXPENSES)
_EU_LINES = {Line.WITH_PROFITS: "C0220", Line.LINKED: "C0230", Line.OTHER: "C0240"}
_EU_ROWS = {
    "R1410": _PREMIUMS, "R1420": _CEDED, "R1610": _CLAIMS, "R1620": (Item.RECOVERIES,), "R1900": _EXPENSES,
    "R2700": (Item.SURRENDERS,),
}  # fmt: skip
_UK_ROWS = {
    "R0010": _PREMIUMS, "R0040": _CEDED, "R0110": _CLAIMS, "R0140": (Item.RECOVERIES,), "R0160": _EXPENSES,
    "R0190": COMMISSION_RECEIVED,
}  # fmt: skip
_NET_CELLS = {"S.05.01.02": ("C0300", "R1500", "R1700", "R1900"), "IR.05.03.02": ("C0070", "R0050", "R0150", "R0200")}
"""The total column, and the rows of net premiums, claims and expenses."""


class Business:
    def __init__(self, draft: Draft, records: Records, analysis: pd.DataFrame, ledger: pd.DataFrame) -> None:
        self._draft, self._records, self._analysis, self._ledger = draft, records, analysis, ledger
        self._products = records.given.office.products
        self._counts = records.assessment.policies.groupby("class", observed=True)["count"].sum()
        self._shared: dict[Any, tuple[str, float]] = {}

    def fill_eu(self) -> None:
        draft = self._draft

        def column_of(product: Product) -> str:
            return _EU_LINES[line_of(product)]

        for row, items in _EU_ROWS.items():
            self._enter(row, items, column_of)
        self._enter("R1900", COMMISSION_RECEIVED, column_of, sign=-1)
        for column in _EU_LINES.values():
            draft.link("R1510", column, "[R1410]")
            draft.link("R1520", column, "[R1420]")
        draft.add("R2510", "C0300", [*self._booked(Account.OTHER_EXPENDITURE), *self._booked(Account.OTHER_INCOME, -1)])
        draft.notes.append("Premiums are earned as they fall due. Expenses are after commission from reinsurers.")
        self._note_what_was_shared()

    def fill_uk(self) -> None:
        for row, items in _UK_ROWS.items():
            self._enter(row, items, uk_column)
        self._draft.add("R0300", "C0070", self._booked(Account.OTHER_EXPENDITURE))
        self._draft.add("R0440", "C0070", self._booked(Account.DIVIDENDS))
        self._draft.notes.append("All business is shown as direct.")
        self._note_what_was_shared()

    def checks(self, figures: Mapping[Address, float]) -> Iterator[Check]:
        name = self._draft.template.name
        column, *rows = _NET_CELLS[name]
        booked = {
            "premiums": [*self._booked(Account.PREMIUMS), *self._booked(Account.REINSURANCE_PREMIUMS, -1)],
            "claims": [*self._booked(Account.CLAIMS), *self._booked(Account.RECOVERIES, -1)],
            "expenses": self._booked(Account.EXPENSES),
        }
        for row, (what, sources) in zip(rows, booked.items(), strict=True):
            sides = (f"{row}.{column}", figures.get(Address(name, row, column), 0.0), "Ledger", total(sources))
            yield Check(f"{name}.{what}", f"The net {what} on {name} are those of the ledger", *sides, 1.0)

    def _booked(self, account: Account, sign: int = 1) -> list[Source]:
        """Only dividends are taken from the shareholders' own fund."""
        ledger = self._ledger
        own = ledger[
            (ledger["account"] == account) & ((ledger["fund"] != SHAREHOLDERS) | (account is Account.DIVIDENDS))
        ]
        rows = own[["fund", "amount", "origin"]].itertuples(index=False)
        return [Source(f"{account}, {fund}", sign * amount, origin) for fund, amount, origin in rows]

    def _enter(self, row: str, items: Collection[Item], column_of: Callable[[Product], str], sign: int = 1) -> None:
        for key, record in self._analysis[self._analysis["item"].isin(items)].iterrows():
            classed = pd.notna(record["class"])
            shares = {column_of(self._products[record["class"]]): 1.0} if classed else self._shares(record, column_of)
            label = f"{record['item']}, {record['class' if classed else 'fund']}"
            if len(shares) > 1:
                self._shared[key] = record["item"], record["amount"]
            for column, share in shares.items():
                caption = label if len(shares) == 1 else f"{share:.1%} of {label}"
                self._draft.add(row, column, [Source(caption, sign * share * record["amount"], record["origin"])])

    def _shares(self, record: "pd.Series[Any]", column_of: Callable[[Product], str]) -> dict[str, float]:
        """By the number of policies in the same fund, category and territory or, if there are none, more widely."""
        for keys in (("fund", "category", "territory"), ("fund",), ()):
            counts: dict[str, float] = {}
            for name, count in self._counts.items():
                product = self._products[str(name)]
                if count and all(getattr(product, key) == record[key] for key in keys):
                    counts[column_of(product)] = counts.get(column_of(product), 0.0) + count
            if counts:
                return {column: count / sum(counts.values()) for column, count in counts.items()}
        return {column_of(next(iter(self._products.values()))): 1.0}

    def _note_what_was_shared(self) -> None:
        if self._shared:
            items, amounts = zip(*self._shared.values(), strict=True)
            self._draft.notes.append(
                f"The analysis gives no class for {in_full(sum(amounts), Style.POUNDS)} of "
                f"{' and '.join(dict.fromkeys(items))}. That is shared among the lines by their numbers of policies."
            )
