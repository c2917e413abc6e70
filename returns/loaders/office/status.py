"""Which policies of an extract are in force, and the exits that those which have left stand for."""

import datetime as dt
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from returns.loaders.office.ages import years_between
from returns.loaders.office.policy_sheet import SINGLE_PREMIUM
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import Cause
from returns.model.vocabulary import Floats, Lives, Status

CAUSES = {
    Status.LAPSED: Cause.LAPSE,
    Status.SURRENDERED: Cause.SURRENDER,
    Status.MATURED: Cause.MATURITY,
    Status.EXPIRED: Cause.EXPIRY,
    Status.DEAD: Cause.DEATH,
    Status.CANCELLED: Cause.LAPSE,
}
_POLICIES_NAMED = 5


@dataclass(frozen=True)
class Leavers:
    """The rows of policies that have left. Their terms are not tested, since they are not valued."""

    rows: Rows

    @property
    def listing(self) -> pd.DataFrame:
        return self.rows.frame[["policy_id", "class", "status", "exit_date"]].astype({"status": "str"})


def part_by_status(rows: Rows, date: dt.date | None) -> tuple[Rows, Leavers | None]:
    """Those in force on the date, and the rest. A status that dates from later does not count yet."""
    frame, as_at = rows.frame, pd.Timestamp(date or "2200-12-31")
    rows.reject_repeats("policy_id")
    gone, paid_up = frame["status"].isin(list(CAUSES)), frame["status"] == Status.PAID_UP
    in_force = frame["status"] == Status.IN_FORCE
    if (in_force & rows.filled["status"]).any():
        rows.warn(~rows.filled["status"], "status", "the status is blank, so the policy was taken to be in force.")
    if date:
        message = "this policy has a date of exit, but its status does not say that it has left. Correct one."
        rows.reject((frame["exit_date"] <= as_at) & (in_force | paid_up), "exit_date", message)
    frame["exit_date"] = frame["exit_date"].fillna(frame["status_date"].where(gone))
    message = "the policy left before it started. Correct one of the dates, with the year in full."
    rows.reject(
        gone & (frame["exit_date"] < frame["start_date"]) & (frame["status"] != Status.CANCELLED), "status", message
    )
    later = (gone & (frame["exit_date"] > as_at)) | (paid_up & (frame["status_date"] > as_at))
    message = "this status dates from after the valuation date, so the policy was valued as in force."
    rows.warn(later, "status", message)
    frame.loc[later, "status"] = Status.IN_FORCE
    left = (gone & ~later).to_numpy()
    if not left.any():
        return rows, None
    leavers = rows.only(left)
    _warn_of(leavers)
    _warn_of_what_outlives_a_death(leavers, date)
    set_aside = rows.set_aside | Counter(map(str, leavers["status"]))
    return replace(rows.only(~left), set_aside=set_aside), Leavers(leavers)


def _warn_of(leavers: Rows) -> None:
    first = leavers.frame[:_POLICIES_NAMED]
    named = ", ".join(f"{name} ({status})" for name, status in zip(first["policy_id"], first["status"], strict=True))
    if len(leavers) > _POLICIES_NAMED:
        named += f" and {len(leavers) - _POLICIES_NAMED:,} more"
    message = f"left out, as no longer in force: {named}."
    leavers.findings.warnings.append(replace(leavers.locate(None, ""), message=message))


def _warn_of_what_outlives_a_death(leavers: Rows, date: dt.date | None) -> None:
    dead = leavers["status"] == Status.DEAD
    duration = leavers["duration"].fillna(pd.Series(_years_since_entry(leavers, date), leavers.frame.index))
    message = "this annuity was not valued, but its guarantee may still be running. If so, provide for what is left."
    leavers.warn(dead & (leavers["guarantee"] > duration.fillna(0.0)), "status", message)
    message = "this policy runs to the second death, and was not valued. If one life survives, say which under lives."
    leavers.warn(dead & (leavers["lives"] == Lives.LAST_SURVIVOR), "status", message)


def _years_since_entry(rows: Rows, date: dt.date | None) -> Floats:
    return years_between(rows["start_date"].to_numpy(), np.array(date or "NaT", "M8[D]"))


def exits_of(
    leavers: Leavers,
    exits: pd.DataFrame | None,
    opening: pd.DataFrame | None,
    products: Collection[str],
    start: dt.date,
    end: dt.date,
) -> pd.DataFrame | None:
    """The exits sheet, with a row for each policy that left on a date in the year and is not on it already."""
    rows, since = leavers.rows, pd.Timestamp(start)
    was_in_force = rows.among("policy_id", None if opening is None else opening["policy_id"])
    listed = rows.among("policy_id", None if exits is None else exits["policy_id"])
    message = f"this policy left before {start:%d %B %Y}, but is among the opening policies. Correct one."
    rows.reject(was_in_force & ~listed & (rows["exit_date"] < since), "status", message)
    # A leaver's duration may run to its exit or to the valuation date. Either way, one over a year shows its age.
    older = (rows["start_date"] <= since) | (rows["start_date"].isna() & (rows["duration"] > (end - start).days / 365))
    during = (rows["exit_date"] > since) | (was_in_force & (rows["exit_date"] == since))
    if opening is not None:
        message = "this policy left during the year, but is not among the opening policies. Add it, or correct a date."
        rows.reject(during & ~listed & ~was_in_force & older, "policy_id", message)
    # A policy that was cancelled in the year of its sale was never business in force.
    new = ~was_in_force & ~older & (rows["status"] != Status.CANCELLED)
    rows = rows.only((during & ~listed & (was_in_force | new)).to_numpy())
    if not len(rows):
        return exits
    unknown = rows.only(~was_in_force[rows.frame.index].to_numpy())
    unknown.frame["class"] = unknown["class"].fillna(unknown["type"].astype("str"))
    unknown.refer("class", products, "products")
    unknown.require(unknown["class"].isna(), "class", "Give a class from the products sheet.")
    for column in ("sum_assured", "annuity", "premium", "instalment", "frequency", "start_date", "reinsured"):
        if column in unknown.excused:
            message = f"the {unknown.sheet[column].label} cannot be read, and is needed for the year's new business."
            unknown.reject(unknown.excused[column], column, message)
    frequency = unknown["frequency"].astype(float)
    if "premium" in rows.periods:
        frequency = frequency.where(unknown.filled["frequency"], rows.periods["premium"])
    single = frequency == SINGLE_PREMIUM
    stood_for = pd.DataFrame(
        {
            "policy_id": rows["policy_id"],
            "cause": rows["status"].map(CAUSES).astype(str).astype(object),
            "date": rows["exit_date"],
            "count": rows["count"].where(rows.filled["count"], np.nan),
            "paid": rows["claim_paid"],
            "class": unknown["class"],
            "sum_assured": unknown["annuity"].where(unknown["annuity"] > 0, unknown["sum_assured"]),
            "premium": unknown["premium"].fillna(unknown["instalment"] * frequency).mask(single, 0.0),
            "frequency": frequency.mask(single, 1.0),
            "start_date": unknown["start_date"],
            "reinsured": unknown["reinsured"].where(unknown["reinsured"] > 0),
            "origin": rows.origins("status"),
        },
        index=rows.frame.index,
    )
    stood_for = stood_for.assign(source=rows.origin(None), row=stood_for.index)
    return stood_for if exits is None else pd.concat([exits, stood_for], ignore_index=True)
