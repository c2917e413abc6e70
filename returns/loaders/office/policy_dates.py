"""A policy's term and premium term, from the dates on which it and its premiums end."""

import datetime as dt

import numpy as np

from returns.loaders.files.grid import Mask
from returns.loaders.office.ages import years_between
from returns.loaders.sheets.rows import Rows
from returns.model.vocabulary import Floats, PolicyType, Status

_HALF_A_MONTH = 1 / 24
"""With a duration in place of a start date, an anniversary is known only so well."""


def set_terms_from_dates(rows: Rows, date: dt.date | None) -> None:
    """The rows must have their durations and premiums. Also sets `paid_up_at`."""
    frame = rows.frame
    frame["paid_up_at"] = np.nan
    if rows.filled["maturity_date"].any():
        years, on_anniversary = _years_to(rows, "maturity_date", date)
        # A whole life policy's date only marks an extreme age.
        nominal = (frame["type"] == PolicyType.WHOLE_LIFE).to_numpy()
        _set_whole_years(rows, "term", "maturity_date", years, on_anniversary | nominal, rows.filled["maturity_date"])
    paid_up = (frame["status"] == Status.PAID_UP).to_numpy()
    if (paid_up & rows.filled["status_date"]).any():
        frame["paid_up_at"] = np.where(paid_up, _years_to(rows, "status_date", date)[0], np.nan)
    if rows.filled["premium_end_date"].any():
        _set_premium_term(rows, date)


def _set_premium_term(rows: Rows, date: dt.date | None) -> None:
    frame, dated = rows.frame, rows.filled["premium_end_date"]
    years, on_anniversary = _years_to(rows, "premium_end_date", date)
    paying = (frame["premium"] > 0).to_numpy()
    stopped = dated & (years < frame["duration"].to_numpy())
    # Premiums that stopped between anniversaries, or before their term was up, make the policy paid up.
    early = stopped & (~on_anniversary | ~paying | (np.round(years) < frame["premium_term"].to_numpy()) | (years < 0.5))
    said_to_pay = rows.filled["status"] & (frame["status"] == Status.IN_FORCE).to_numpy()
    message = 'premiums stopped early on this date, but the status is not "paid up". Correct one.'
    rows.reject(early & paying & said_to_pay, "premium_end_date", message)
    message = "premiums stopped early on this date, so the policy was valued as paid up."
    rows.warn(early & paying & ~said_to_pay, "premium_end_date", message)
    frame["paid_up_at"] = frame["paid_up_at"].mask(early, years)
    frame["premium"] = frame["premium"].mask(early, 0.0)
    rows.filled["premium"] = rows.filled["premium"] | early
    instalment = 1 / np.maximum(frame["frequency"].astype(float).to_numpy(), 1)
    last_due = paying & ~stopped & ~on_anniversary & (np.abs(np.ceil(years) - years - instalment) < 2 / 365)
    message = "this is one instalment before an anniversary, so it was taken as the date of the last premium."
    rows.warn(last_due, "premium_end_date", message)
    a_year_short = paying & (instalment == 1) & on_anniversary & (years == frame["term"].to_numpy() - 1)
    message = "no premium was valued on this date. If the last is due then, leave the date blank."
    rows.warn(a_year_short & ~early & ~rows.filled["premium_term"], "premium_end_date", message)
    years = np.where(last_due, np.ceil(years), years)
    _set_whole_years(
        rows, "premium_term", "premium_end_date", years, on_anniversary | last_due, dated & paying & ~early
    )


def _years_to(rows: Rows, column: str, date: dt.date | None) -> tuple[Floats, Mask]:
    """From entry to the date, and whether it is an anniversary or the day before one."""
    ends, starts = rows[column].to_numpy().astype("M8[D]"), rows["start_date"].to_numpy()
    years = years_between(starts, ends)
    a_day_on = years_between(starts, ends + np.timedelta64(1, "D"))
    # The anniversary of 29 February may be put on 1 March.
    a_day_back = years_between(starts, ends - np.timedelta64(1, "D"))
    on_anniversary = (years % 1 == 0) | (a_day_on % 1 == 0) | (_is_leap_day(rows) & (a_day_back % 1 == 0))
    undated = np.isnat(starts) & ~np.isnat(ends) & ~rows.filled["start_date"]
    if date is None and undated.any():
        rows.problem(
            None, column, f"the {rows.sheet[column].label} needs start dates or a valuation date. Give --date."
        )
    elif undated.any():
        from_duration = rows["duration"].to_numpy() + years_between(np.array(date, "M8[D]"), ends)
        years = np.where(undated, from_duration, years)
        on_anniversary |= undated & (np.abs(years - np.round(years)) < _HALF_A_MONTH)
    rows.reject(
        years < -_HALF_A_MONTH * undated,
        column,
        "this is before the policy started. Correct it, with the year in full.",
    )
    return np.where(on_anniversary, np.round(years), np.where(years < 0, np.nan, years)), on_anniversary


def _is_leap_day(rows: Rows) -> Mask:
    starts = rows["start_date"].dt
    return np.asarray((starts.month == 2) & (starts.day == 29))


def _set_whole_years(rows: Rows, column: str, date_column: str, years: Floats, whole: Mask, dated: Mask) -> None:
    frame, label = rows.frame, rows.sheet[column].label
    stated, known = frame[column].to_numpy(), dated & ~np.isnan(years)
    given = rows.filled[column] & (stated != 0)
    rows.reject(
        known & given & (np.abs(years - stated) >= 1),
        date_column,
        f"this is a year or more from the end of the {label}. Correct one of them.",
    )
    between = known & ~whole
    message = f"this is not a policy anniversary, and only whole years can be valued. Correct it, or give the {column}."
    rows.reject(between & ~given, date_column, message)
    message = f"this is not a policy anniversary, so the {label} in whole years was valued."
    rows.warn(between & given & (np.abs(years - stated) < 1), date_column, message)
    frame[column] = np.where(known & whole & ~given, np.ceil(years), stated)
    rows.filled[column] = rows.filled[column] | dated
