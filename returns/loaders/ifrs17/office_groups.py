"""The groups that an office states: their members, and their rows of the sheet `groups`."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from returns.loaders.ifrs17.groups import load_groups
from returns.loaders.ifrs17.rates import GroupRates
from returns.loaders.ifrs17.sheets import GROUP_RATES, GROUP_TREATIES, GROUPS
from returns.loaders.office.ifrs17_sheets import POLICY_GROUPS
from returns.loaders.office.scales import Scales
from returns.loaders.sheets.columns import code
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.ifrs17.groups import StatedGroup
from returns.model.ifrs17.terms import GROUP, INVESTMENT_CONTRACTS, StatedMembers
from returns.model.office import Office, YearEnd

_FROM_POLICIES = ("portfolio", "cohort", "profitability", "model", "held", "oci")


@dataclass(frozen=True)
class Stated:
    groups: dict[str, StatedGroup]
    left_blank: dict[str, frozenset[str]]
    rates: GroupRates


def load_stated(reader: Reader, scales: Scales, start: int) -> Stated:
    """`start` is the year at whose end the balances stand."""
    names: list[str] = []
    if rows := reader.read(GROUPS):
        rows.spell_alike("group")
        outside = rows["group"].map(code, na_action="ignore") == code(INVESTMENT_CONTRACTS)
        rows.reject(outside, "group", "investment contracts are outside the standard, and make no group. Remove this.")
        names = list(rows["group"].dropna().unique())
    for sheet in (GROUP_RATES, GROUP_TREATIES):
        if not names and (orphans := reader.read(sheet)):
            orphans.reject(orphans.filled["group"], "group", "this group has no row on a sheet groups. Add one.")
    rates = GroupRates(reader, scales, names, GROUPS.name)
    stated = load_groups(reader, scales, rates, dict.fromkeys(names, start), GROUPS.name)
    blank = {}
    for name, row in stated.row_of.items():
        assert stated.rows is not None
        at, group = stated.rows.frame.index.get_loc(row), stated.groups[name].group
        unfilled = [column for column in _FROM_POLICIES if not stated.rows.filled[column][at]]
        blank[name] = frozenset(unfilled if group.covers else [*unfilled, "covers"])
        if stated.rows["incurred_claims"].fillna(0)[row]:
            message = "an office's unpaid claims are among the ledger's creditors. Remove this."
            stated.problem(name, "incurred_claims", message)
    _reject_idle_rates(reader, dict(stated.groups), rates)
    return Stated(dict(stated.groups), blank, rates)


def _reject_idle_rates(reader: Reader, groups: dict[str, StatedGroup], rates: GroupRates) -> None:
    """An office's assets and liabilities are projected on one current curve, so a group's own can only be locked in."""
    if not groups or not (rows := reader.read(GROUP_RATES)):
        return
    rows.refer("group", groups, GROUPS.name)
    for row, record in rows.records():
        if (name := record["group"]) and rows.is_whole(record):
            balances = groups[name].balances
            if balances is None or balances.locked is not rates.at(name, record["as_at"]):
                message = "for an office, a group's own row can give only its locked-in curve, and this is not that."
                rows.problem(row, "group", f"{message} Remove the row, or the group's name.")


def _spelt_alike(labels: "pd.Series[str]", known: dict[str, str]) -> "pd.Categorical":
    typed = pd.Categorical(labels)
    places, names = pd.factorize(
        pd.Index([known.setdefault(code(each), each) for each in typed.categories], dtype="str")
    )
    return pd.Categorical.from_codes(np.append(places, -1)[typed.codes], pd.Index(names))


def _of(year_end: YearEnd, listed: Rows | None, known: dict[str, str], *, is_opening: bool) -> "pd.Categorical":
    policies = year_end.portfolio.frame
    labels = policies[GROUP].astype("str") if GROUP in policies else pd.Series(None, policies.index, "str")
    if listed is not None:
        once = listed.frame[~listed["policy_id"].duplicated()]
        at = pd.Index(once["policy_id"]).get_indexer(pd.Index(policies["policy_id"]))
        from_list = pd.Series(once["group"].array.take(at, allow_fill=True), policies.index)
        both = labels.notna() & from_list.notna() & (labels != from_list)
        # A closing policy may have the reference of one that has left, and is tested when the year is followed.
        clashes = both & is_opening
        clashes[clashes] = labels[clashes].map(code) != from_list[clashes].map(code)
        message = f"this policy has another {GROUP} on its own row. Correct one."
        listed.reject(listed.frame.index.isin(once.index[at[clashes.to_numpy()]]), "group", message)
        labels = labels.fillna(from_list)
    return _spelt_alike(labels, known)


def load_members(reader: Reader, office: Office, groups: Collection[str]) -> StatedMembers:
    """From the sheet `policy_groups`, or each policy's own row."""
    known = {code(name): name for name in (INVESTMENT_CONTRACTS, *groups)}
    if (listed := reader.read(POLICY_GROUPS)) is not None:
        listed.reject_repeats("policy_id")
        found = listed["policy_id"].isna()
        for year_end in filter(None, (office.closing, office.opening)):
            found |= listed.among("policy_id", year_end.portfolio.frame["policy_id"])
        listed.warn(~found, "policy_id", "no policy in force has this reference, so its group was not used.")
    opening = _of(office.opening, listed, known, is_opening=True) if office.opening else None
    return StatedMembers(_of(office.closing, listed, known, is_opening=opening is None), opening)
