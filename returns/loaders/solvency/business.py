"""What the user states of each class, fund and reinsurer. `office` is None if its own sheets have problems."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from returns.errors import Problem
from returns.loaders.office.assets import refer_to_fund
from returns.loaders.office.solvency_sheets import REINSURERS, SOLVENCY_CLASSES, SOLVENCY_FUNDS
from returns.loaders.office.treaties import TREATIES
from returns.loaders.sheets.columns import code
from returns.loaders.sheets.reader import Reader
from returns.model.accounts import SHAREHOLDERS
from returns.model.office import Office, may_vest
from returns.model.solvency.market_rules import MarketRules
from returns.model.solvency.regime import Regime
from returns.model.solvency.risks import REMAINING
from returns.model.solvency.terms import ClassTerms, Counterparty, FundTerms
from returns.model.vocabulary import ANNUITIES, PolicyType

_REVIEWABLE = (PolicyType.TERM, PolicyType.UNIT_LINKED)


def load_classes(reader: Reader, office: Office | None) -> dict[str, ClassTerms]:
    products = office.products if office else {}
    terms = dict.fromkeys(products, ClassTerms())
    if not (rows := reader.read(SOLVENCY_CLASSES)):
        return terms
    rows.refer("class", products, "products")
    rows.reject_repeats("class")
    for row, record in rows.records():
        if not (product := products.get(record.pop("class"))):
            continue
        if record["reviewed_every"] and product.type not in _REVIEWABLE:
            message = f"this class is {product.type}. Only level term and unit linked cover can end at a review."
            rows.problem(row, "reviewed_every", f"{message} Remove this.")
        assert office is not None
        policies = office.closing.portfolio.frame
        policies = policies[policies["class"] == product.name]
        if record["reviewed_every"] and may_vest(policies).any():
            rows.problem(row, "reviewed_every", "a guaranteed annuity rate outlives any review. Remove this.")
        covered = (policies["premium"] > 0) & (policies["sum_assured"] > 0)
        if record["future_premiums"] is False and covered.any():
            message = (
                f'policy "{policies["policy_id"][covered].iloc[0]}" has a sum assured, which would be valued with no '
                "premiums to pay for it. Remove this, or give reviewed_every."
            )
            rows.problem(row, "future_premiums", message)
        if record["asset_share_paid"] and not product.with_profits:
            rows.problem(row, "asset_share_paid", "this class is without profits. Remove this.")
        terms[product.name] = ClassTerms(**record)
    return terms


def load_funds(
    reader: Reader, office: Office | None, regime: Regime | None, *, matching_is_ring_fenced: bool
) -> dict[str, FundTerms]:
    rows = reader.read(SOLVENCY_FUNDS)
    if office is None:
        return {}
    terms = {name: FundTerms(ring_fenced=_shares_profits_apart(office, name)) for name in office.funds}
    if REMAINING in terms:
        message = f'"{REMAINING}" is what is left outside the ring-fenced funds. Give this fund another name.'
        reader.findings.problems.append(Problem(message, reader.book.name, "funds"))
    if not rows:
        return terms
    if regime and (date := office.closing.date) and date >= regime.transitionals_end:
        message = f"transitional deductions end on {regime.transitionals_end}. Remove this."
        rows.reject(rows["transitional"] > 0, "transitional", message)
    refer_to_fund(rows, office.funds)
    rows.reject(rows["fund"] == SHAREHOLDERS, "fund", "list only long-term funds here.")
    rows.reject_repeats("fund")
    for row, record in rows.records():
        if (name := record.pop("fund")) not in terms or not rows.is_whole(record):
            continue
        for column, message in _unsuited(record, _policies_of(office, name)):
            rows.problem(row, column, message)
        if record["ring_fenced"] is None:
            matched = matching_is_ring_fenced and record["matching_adjustment"] > 0
            record["ring_fenced"] = terms[name].ring_fenced or matched
        terms[name] = FundTerms(**record, origin=rows.origin(row, "fund"))
    return terms


def _shares_profits_apart(office: Office, fund: str) -> bool:
    """All of a mutual with one fund belongs to its members, so nothing is kept from the rest."""
    policies = _policies_of(office, fund)
    is_whole_mutual = len(policies) == len(office.closing.portfolio.frame) and not office.funds[fund].shareholder_share
    return not is_whole_mutual and bool(policies["with_profits"].any())


def _policies_of(office: Office, fund: str) -> pd.DataFrame:
    policies = office.closing.portfolio.frame
    return policies[policies["class"].isin([name for name, each in office.products.items() if each.fund == fund])]


def _unsuited(record: dict[str, Any], policies: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """The column and the message for each input that the fund's policies cannot have."""
    if not policies["with_profits"].any():
        for column in ("time_value", "opening_time_value"):
            if record[column]:
                yield column, "this fund has no with-profits policies, so no guarantees to value. Remove this."
    if policies.empty:
        for column in ("matching_adjustment", "transitional"):
            if record[column]:
                yield column, "this fund has no policies. Remove this, or correct the fund."
    elif record["matching_adjustment"] or record["opening_matching_adjustment"]:
        bars = {
            "is not an annuity": ~policies["type"].isin(ANNUITIES),
            "is with profits": policies["with_profits"],
            "has future premiums": (policies["premium"] > 0) & (policies["premium_term"] > policies["duration"]),
            "has a cash option": policies["cash_per_annuity"] > 0,
        }
        for reason, barred in bars.items():
            if barred.any():
                fault = f'policy "{policies["policy_id"][barred].iloc[0]}" of this fund {reason}'
                column = "matching_adjustment" if record["matching_adjustment"] else "opening_matching_adjustment"
                yield column, f"{fault}. Put the annuities that qualify in a fund of their own."
                return


def load_reinsurers(reader: Reader, office: Office | None, rules: MarketRules | None) -> dict[str, Counterparty]:
    """With an entry for every reinsurer on the treaties sheet."""
    rows = reader.read(REINSURERS)
    if office is None or rules is None:
        return {}
    names = _reinsurers_named(reader, office)
    stated: dict[str, Counterparty] = {}
    if rows:
        if not names:
            rows.problem(None, "reinsurer", "no reinsurer is named on a sheet treaties. Add that, or remove this.")
        rows.refer("reinsurer", names, "treaties")
        rows.reject_repeats("reinsurer")
        steps, ratios = rules.steps(), rows["solvency_ratio"]
        message = "this reinsurer is rated, so its solvency ratio is not used."
        rows.warn(rows["rating"].isin(steps) & ratios.notna(), "solvency_ratio", message)
        message = "this reinsurer has no rating or solvency ratio, and was taken as unrated. Give either, or NR."
        rows.warn(~rows.filled["rating"] & ~rows.filled["solvency_ratio"], "rating", message)
        for _, record in rows.records():
            step = steps.get(record["rating"])
            ratio = record["solvency_ratio"] if step is None else None
            stated[record["reinsurer"]] = Counterparty(step, ratio, collateral=record["collateral"])
    if (lacking := [name for name in names if name not in stated]) and office.books and office.books.assets is not None:
        message = f"these have no row on a sheet reinsurers, and were taken as unrated: {', '.join(lacking)}."
        reader.findings.warnings.append(Problem(message, reader.book.name, TREATIES.name))
    return {name: stated.get(name, Counterparty()) for name in names}


def _reinsurers_named(reader: Reader, office: Office) -> list[str]:
    """One reinsurer under two spellings would count as two, and so as less of a risk."""
    names = list(dict.fromkeys(treaty.reinsurer for each in office.products.values() for treaty in each.treaties))
    if len(set(map(code, names))) < len(names) and (rows := reader.read(TREATIES)):
        typed = rows["reinsurer"]
        first = typed.groupby(typed.map(code)).transform("first")
        rows.reject(
            typed != first, "reinsurer", lambda row: f'another row has this as "{first[row]}". Type them alike.'
        )
    return names
