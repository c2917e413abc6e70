"""The items of own funds, and the charges that are inputs. `office` is None if its own sheets have problems."""

import pandas as pd

from returns.errors import Problem
from returns.loaders.office.assets import refer_to_fund
from returns.loaders.office.solvency_sheets import CAPITAL, OTHER_CHARGES, STATED_RISKS
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import Account, Treatment
from returns.model.office import Books, Office
from returns.model.solvency.risks import Loss, MarketRisk
from returns.model.solvency.terms import CapitalItem, CapitalKind, StatedCharge, Tier

_LOWER_TIERS = {
    CapitalKind.PREFERENCE_SHARES: (Tier.RESTRICTED, Tier.TWO, Tier.THREE),
    CapitalKind.SUBORDINATED_DEBT: (Tier.RESTRICTED, Tier.TWO, Tier.THREE),
    CapitalKind.CALLABLE: (Tier.TWO, Tier.THREE),
}
_SHARE_CAPITAL = (CapitalKind.ORDINARY_SHARES, CapitalKind.PREFERENCE_SHARES)
_ROUNDING = 1.0


def _booked(books: Books | None, account: Account) -> pd.DataFrame:
    if books is None or books.ledger is None:
        return pd.DataFrame({"amount": [], "origin": []})
    return books.ledger[books.ledger["account"] == account]


def load_capital(reader: Reader, office: Office | None) -> list[CapitalItem]:
    if not (rows := reader.read(CAPITAL)):
        return _from_ledger(office) if office else []
    rows.reject_repeats("item")
    rows.require(rows["kind"].isin(_LOWER_TIERS), "tier", "This kind of capital may be in more than one.")
    for kind in CapitalKind:
        allowed = _LOWER_TIERS.get(kind, (Tier.UNRESTRICTED,))
        wrong = (rows["kind"] == kind) & rows["tier"].notna() & ~rows["tier"].isin(allowed)
        rows.reject(wrong, "tier", f"{kind} cannot be in this tier. Choose from: {', '.join(allowed)}.")
    rows.frame["opening_amount"] = rows["opening_amount"].fillna(rows["amount"])
    if office:
        _agree_with_ledger(rows, office)
    return [
        CapitalItem(
            record["item"],
            CapitalKind(record["kind"]),
            Tier(record["tier"] or Tier.UNRESTRICTED),
            record["amount"],
            record["opening_amount"],
            rows.origin(row, "amount"),
        )
        for row, record in rows.records()
        if rows.is_whole(record)
    ]


def _from_ledger(office: Office) -> list[CapitalItem]:
    now, before = (_booked(books, Account.SHARE_CAPITAL) for books in (office.books, office.opening_books))
    if now.empty:
        return []
    amount, opening = float(now["amount"].sum()), float(before["amount"].sum()) if len(before) else None
    kind = CapitalKind.ORDINARY_SHARES
    return [CapitalItem("Share capital", kind, Tier.UNRESTRICTED, amount, opening, now["origin"].iloc[0])]


def _agree_with_ledger(rows: Rows, office: Office) -> None:
    debt, years = rows["kind"] == CapitalKind.SUBORDINATED_DEBT, {"amount": office.books}
    if office.opening_books and office.opening_books.ledger is not None:
        years["opening_amount"] = office.opening_books
    for column, books in years.items():
        owed, creditors = rows[column][debt].sum(), _booked(books, Account.CREDITORS)["amount"].sum()
        if owed > creditors + _ROUNDING:
            when = "" if column == "amount" else " at the opening date"
            message = (
                f"subordinated debt{when} comes to {owed:,.0f}, but the ledger's creditors, which must include it, to "
                f"{creditors:,.0f}. Correct one."
            )
            rows.problem(rows.frame.index[debt][-1], column, message)
    booked = _booked(office.books, Account.SHARE_CAPITAL)["amount"]
    shares = rows["amount"][rows["kind"].isin(_SHARE_CAPITAL)].sum()
    premium = rows["amount"][rows["kind"] == CapitalKind.SHARE_PREMIUM].sum()
    if len(booked) and min(abs(shares - booked.sum()), abs(shares + premium - booked.sum())) > _ROUNDING:
        message = f"the shares here come to {shares:,.0f}, but the ledger's share capital is {booked.sum():,.0f}."
        rows.warn(rows.frame.index == rows.frame.index[0], "amount", message)


def load_charges(reader: Reader, office: Office | None) -> list[StatedCharge]:
    rows = reader.read(OTHER_CHARGES)
    if office is None:
        return []
    charges = []
    if rows:
        refer_to_fund(rows, office.funds)
        with_profits = {product.fund for product in office.products.values() if product.with_profits}
        rows.require(rows.filled["opening_net"], "opening_gross", "The opening net charge needs it.")
        for gross, net in (("gross", "net"), ("opening_gross", "opening_net")):
            rows.reject(rows[net] > rows[gross], net, "this exceeds the gross charge. Correct one.")
            absorbed = (rows[net] < rows[gross]) & rows["fund"].notna() & ~rows["fund"].isin(with_profits)
            rows.reject(absorbed, net, "this fund has no discretionary benefits to take part of the loss. Remove this.")
            rows.frame[net] = rows[net].fillna(rows[gross])
        for row, each in rows.records():
            if rows.is_whole(each):
                before = None if each["opening_gross"] is None else Loss(each["opening_gross"], each["opening_net"])
                loss, origin = Loss(each["gross"], each["net"]), rows.origin(row, "gross")
                charges.append(StatedCharge(each["fund"], STATED_RISKS[each["risk"]], loss, origin, before))
    _require_for_securitisations(reader, office, charges)
    return charges


def _require_for_securitisations(reader: Reader, office: Office, charges: list[StatedCharge]) -> None:
    if office.books is None or (assets := office.books.assets) is None:
        return
    charged = {each.fund for each in charges if each.risk.part == MarketRisk.SPREAD}
    uncharged = assets[(assets["solvency_class"] == Treatment.SECURITISATION) & ~assets["fund"].isin(charged)]
    for origin, fund in uncharged.drop_duplicates("fund")[["origin", "fund"]].itertuples(index=False):
        message = f"the spread charge on securitisations is not computed. Give that of {fund} on a sheet other_charges."
        reader.findings.problems.append(Problem(message, origin))
