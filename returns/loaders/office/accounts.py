"""The funds, the ledger, its analysis, the exits and last year's return."""

import datetime as dt
import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from returns.loaders.office.ages import years_between
from returns.loaders.office.assets import FUND, refer_to_fund
from returns.loaders.office.policy_sheet import POLICIES, SINGLE_PREMIUM
from returns.loaders.office.products import CATEGORY, TERRITORY
from returns.loaders.sheets.columns import Choice, Column, Date, Money, Number, Rate, Sheet, Text, Yearly
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import BONUS_PAID, SHAREHOLDERS, Account, Cause, Fund, Item
from returns.model.product import Product
from returns.model.treaty import shares_ceded
from returns.model.vocabulary import PAYS_ON_DEATH, Floats

_SIGNED = Money(-1e15)
_MAY_BE_NEGATIVE = (
    Account.GAINS, Account.LINKED_GAINS, Account.OTHER_INCOME, Account.TAX, Account.OTHER_EXPENDITURE, Account.TRANSFER,
    Account.INVESTMENT_RESERVE, Account.FUND_BROUGHT_FORWARD, Account.FUND_CARRIED_FORWARD, Account.RESERVES,
    Account.INVESTMENT_INCOME,
)  # fmt: skip
_SHAREHOLDERS_ONLY = (Account.DIVIDENDS, Account.SHARE_CAPITAL)
_SHAREHOLDERS_TOO = (
    Account.INVESTMENT_INCOME, Account.GAINS, Account.OTHER_INCOME, Account.OTHER_EXPENDITURE, Account.TAX,
    Account.CREDITORS,
)  # fmt: skip

FUNDS = Sheet(
    "funds",
    "The long-term funds, one a row. With no such sheet there is one fund, and shareholders have no share in it.",
    (
        Column("fund", Text(), "The name that other sheets use.", True, synonyms=("name",)),
        Column(
            "shareholder_share", Rate(), "Their share of the surplus distributed: 10%, 100%, or 0 in a mutual.", True
        ),
        Column(
            "tax_rate", Rate(0, 0.9), "Tax on life business's investment return, for the rules on yields.", default=0
        ),
        Column("resilience_reserve", Money(), "The amount held. If blank, what the resilience test requires."),
        Column("opening_resilience_reserve", Money(), "The same at the opening date."),
    ),
)
LEDGER = Sheet(
    "ledger",
    "The general ledger: each fund's revenue for the year and its closing balances. Rows for one account are added.",
    (
        FUND,
        Column("account", Choice.of(Account), "The account. Income and outgo are both positive.", True),
        Column("amount", _SIGNED, "This year's figure.", synonyms=("this year",)),
        Column("last_year", _SIGNED, "Last year's figure."),
    ),
    ("general ledger", "trial balance"),
)
ANALYSIS = Sheet(
    "analysis",
    "Premiums, expenses and claims by class, from the office's other records. They are checked against the ledger.",
    (
        Column(
            "item", Choice.of(Item), "Claims include, and the bonus items repeat, interim and terminal bonus.", True
        ),
        Column("class", Text(), "A class on the products sheet. Overheads may instead give the next three."),
        FUND,
        CATEGORY,
        TERRITORY,
        Column("amount", Money(), "This year's figure.", synonyms=("this year",)),
        Column("last_year", Money(), "Last year's figure."),
    ),
)
EXITS = Sheet(
    "exits",
    "The policies that left during the year.",
    (
        POLICIES["policy_id"],
        Column("cause", Choice.of(Cause, {"died": "death", "matured": "maturity", "vesting": "maturity",
                                          "expired": "expiry", "surrendered": "surrender", "lapsed": "lapse"}),
               "Why it left.", True, synonyms=("reason",)),
        Column("date", Date(past=True), "When it left. If blank, at its term or else in mid-year.",
               synonyms=("exit date",)),
        Column("count", Number(), "How many of a model point's policies left. If blank, all."),
        Column("paid", Money(), "The whole claim, before reinsurance.", synonyms=("claim", "amount", "amount paid")),
        Column("class", Text(), "Needed only for a policy that was also written during the year."),
        Column("sum_assured", Money(), "For such a policy, its sum or annuity a year. If blank, a death's claim.",
               synonyms=POLICIES["sum_assured"].synonyms),
        Column("premium", Yearly(), "For such a policy, its office premium a year.",
               synonyms=POLICIES["premium"].synonyms),
        Column("frequency", POLICIES["frequency"].kind, "For such a policy, its premiums a year. If blank, 1."),
        Column("start_date", Date(past=True), "For such a policy, its date of entry. If blank, halfway to its exit.",
               synonyms=POLICIES["start_date"].synonyms),
        Column("reinsured", Rate(), "For such a policy, the share reinsured."),
    ),
    ("offs", "terminations"),
)  # fmt: skip
LAST_RETURN = Sheet(
    "last_return",
    "Figures from last year's return, against which the comparatives are checked. Last year's tables/forms.csv serves.",
    (
        Column("cell", Text(), "The form, line and column, as in 58.29.1.", True),
        Column("caption", Text(), "The line's caption. Where lines are numbered as they come, it finds the line."),
        Column(
            "value",
            Number(-1e15),
            "The figure; amounts in full, not in thousands.",
            True,
            synonyms=("figure", "amount"),
        ),
    ),
    ("last year's return",),
)


def load_funds(rows: Rows) -> dict[str, Fund]:
    rows.reject_repeats("fund")
    rows.reject(rows["fund"].str.casefold() == SHAREHOLDERS.casefold(), "fund", "list only long-term funds here.")
    return {record["fund"]: Fund(record.pop("fund"), **record) for _, record in rows.records() if record["fund"]}


def _by_year(rows: Rows, frame: pd.DataFrame) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    rows.require(~rows.filled["last_year"], "amount", "Give the figure, or 0.")
    years = (
        frame.assign(amount=rows[name], origin=rows.origins(name)).dropna(subset="amount")
        for name in ("amount", "last_year")
    )
    this, last = (year if len(year) else None for year in years)
    return this, last


def load_ledger(rows: Rows, funds: Collection[str]) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """This year's and last year's."""
    refer_to_fund(rows, funds)
    for column in ("amount", "last_year"):
        negative = (rows[column] < 0) & rows["account"].notna() & ~rows["account"].isin(_MAY_BE_NEGATIVE)
        rows.reject(negative, column, "this account cannot be negative. Give income and outgo both as positive.")
    outside, known = rows["fund"] == SHAREHOLDERS, rows["account"].notna() & rows["fund"].notna()
    wrong = np.where(
        outside, ~rows["account"].isin(_SHAREHOLDERS_ONLY + _SHAREHOLDERS_TOO), rows["account"].isin(_SHAREHOLDERS_ONLY)
    )
    rows.reject(wrong & known, "account", "this fund cannot have this account. Correct the fund or the account.")
    closed = rows["fund"][rows["account"] == Account.FUND_CARRIED_FORWARD]
    for fund in sorted(set(funds) - set(closed)) if known.all() else ():
        rows.problem(
            None, "account", f'there is no "{Account.FUND_CARRIED_FORWARD}" for {fund}. Add its closing balance.'
        )
    return _by_year(rows, rows.frame[["fund", "account"]])


def load_analysis(
    rows: Rows, funds: Collection[str], products: Mapping[str, Product | None]
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    rows.refer("class", products, "products")
    known = {name: product for name, product in products.items() if product}
    for column in ("fund", "category", "territory"):
        of_class = rows["class"].map({name: str(getattr(product, column)) for name, product in known.items()})
        message = f"the class gives the {column}. Leave this blank."
        rows.reject(rows.filled[column] & of_class.notna() & (of_class != rows[column]), column, message)
        rows.frame[column] = rows[column].mask(of_class.notna(), of_class)
    rows.filled["fund"] |= rows.filled["class"]
    refer_to_fund(rows, funds)
    rows.reject(rows["fund"] == SHAREHOLDERS, "fund", "only long-term business is analysed here.")
    this, last = (
        None if year is None else year.assign(bonus_kept=year["amount"].where(year["item"].isin(BONUS_PAID), 0.0))
        for year in _by_year(rows, rows.frame[["item", "class", "fund", "category", "territory"]])
    )
    return this, last


def load_exits(
    rows: Rows,
    opening: pd.DataFrame | None,
    in_force: "pd.Series[str]",
    products: Collection[str],
    start: dt.date | None,
    end: dt.date | None,
) -> pd.DataFrame:
    rows.refer("class", products, "products")
    repeated = ~rows.filled["count"] & rows["policy_id"].duplicated(keep=False) & rows["policy_id"].notna()
    rows.reject(repeated, "policy_id", "this policy leaves more than once. Remove a row, or give each a count.")
    if start and end:
        reject_outside_year(rows, start, end)
    unknown = ~rows.among("policy_id", None if opening is None else opening["policy_id"]) & rows["policy_id"].notna()
    message = "this is not an opening policy. Correct the reference or, if it was written this year, give its class."
    rows.reject(unknown & ~rows.filled["class"], "policy_id", message)
    if start:
        message = "this policy began before the year, but is not an opening policy. Correct the date or the reference."
        rows.reject(unknown & (rows["start_date"] < pd.Timestamp(start)), "start_date", message)
    rows.reject(unknown & (rows["start_date"] > rows["date"]), "start_date", "this is after the exit. Correct one.")
    unsized = unknown & rows.filled["class"] & ~rows.filled["sum_assured"] & ~rows.among("policy_id", in_force)
    message = "this policy was written in the year. Give its sum_assured and premium, which Forms 43 and 44 need."
    rows.warn(unsized, "policy_id", message)
    return rows.frame.assign(origin=rows.origins("policy_id"), source=rows.origin(None), row=rows.frame.index)


def reject_outside_year(rows: Rows, start: dt.date, end: dt.date) -> None:
    outside = (rows["date"] < pd.Timestamp(start)) | (rows["date"] > pd.Timestamp(end))
    rows.reject(outside, "date", f"this is not between {start:%d %B %Y} and {end:%d %B %Y}. Correct or remove it.")


def _terms_of(events: pd.DataFrame, policies: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Of the policy that each event befell; missing if it is not among these."""
    own = policies.loc[policies["policy_id"].isin(events["policy_id"].dropna()), ["policy_id", *columns]]
    return own.drop_duplicates("policy_id").set_index("policy_id").reindex(events["policy_id"]).set_axis(events.index)


def years_since_opening(events: pd.DataFrame, opening: pd.DataFrame | None, start: dt.date) -> Floats:
    """To each event's `date`. It is counted in the policy's own months, so that its due dates fall exactly."""
    dates = events["date"].to_numpy("M8[D]")
    years = years_between(np.array(start, "M8[D]"), dates)
    if opening is None:
        return years
    was = _terms_of(events, opening, "start_date", "duration")
    own = years_between(was["start_date"].to_numpy("M8[D]"), dates) - was["duration"].to_numpy()
    return np.where(np.isnan(own), years, own)


def complete_exits(
    exits: pd.DataFrame,
    opening: pd.DataFrame | None,
    closing: pd.DataFrame,
    products: Mapping[str, Product | None],
    start: dt.date,
) -> pd.DataFrame:
    """With the time to each, and the terms of those written in the year. Part of a new model point has the rest's."""
    terms = ["sum_assured", "premium", "frequency", "reinsured", "start_date"]
    exits = exits.astype({"frequency": float}).reset_index(drop=True)
    exits[terms] = exits[terms].fillna(_terms_of(exits, closing, *terms))
    exits.loc[exits["frequency"] == SINGLE_PREMIUM, ["premium", "frequency"]] = 0.0, 1.0
    assurances = [name for name, product in products.items() if product and product.type in PAYS_ON_DEATH]
    claim = (exits["paid"] / exits["count"].fillna(1.0)).where(exits["class"].isin(assurances))
    for product in (each for each in products.values() if each and each.treaties):
        own = (exits["class"] == product.name) & exits["reinsured"].isna() & exits["sum_assured"].notna()
        open_treaties = sum(
            2**n for n, each in enumerate(product.treaties) if (each.written_to or dt.date.max) >= start
        )
        sums = exits["sum_assured"][own].to_numpy(float)
        exits.loc[own, "reinsured"] = shares_ceded(product.treaties, sums, np.full(len(sums), open_treaties))[0]
    return exits.assign(
        elapsed=years_since_opening(exits, opening, start),
        sum_assured=exits["sum_assured"].fillna(claim.where(exits["cause"] == Cause.DEATH)),
        duration=years_between(exits["start_date"].to_numpy("M8[D]"), exits["date"].to_numpy("M8[D]")),
    )


def load_last_return(rows: Rows) -> pd.DataFrame:
    cells = rows["cell"].map(lambda text: bool(re.fullmatch(r"\w+\.\w+\.\d+", text)), na_action="ignore")
    rows.reject(cells.eq(False), "cell", "give the form, the line and the column, as in 58.29.1.")
    rows.reject_repeats("cell")
    return rows.frame.assign(origin=rows.origins("value"))
