"""A policy's premium a year, from however an extract gives it."""

import numpy as np

from returns.loaders.files.grid import Mask
from returns.loaders.office.policy_sheet import FREQUENCY, SINGLE_PREMIUM
from returns.loaders.sheets.rows import Rows
from returns.model.vocabulary import CONTINUOUS, PolicyType, Status

_ROUNDING, _MOST_LOADING = 0.005, 0.1
"""How far instalments may stray from the premium: unremarked, and as a loading for paying more often."""


def set_premiums(rows: Rows, unsold: Mask) -> None:
    """The rows must have their durations. Afterwards `premium` is what is payable in a year."""
    frame = rows.frame
    frequencies_from_headers(rows)
    single, paid_up = frame["frequency"] == SINGLE_PREMIUM, frame["status"] == Status.PAID_UP
    if single.any():
        in_payment = single & frame["type"].isin([PolicyType.ANNUITY, PolicyType.DEFERRED_ANNUITY])
        rows.require(in_payment, "annuity_frequency", "The frequency is that of the single premium.")
        frame["frequency"] = frame["frequency"].mask(single, 1)
        frame["premium_term"] = frame["premium_term"].mask(single, 1.0)
        rows.filled["premium_end_date"] = rows.filled["premium_end_date"] & ~single.to_numpy()
    settled = (paid_up | (single & ~unsold)).to_numpy()
    if rows.filled["instalment"].any():
        _from_instalments(rows, rows.filled["instalment"] & ~settled)
    frame["premium"] = frame["premium"].mask(settled, 0.0)
    rows.filled["premium"] = rows.filled["premium"] | settled


def frequencies_from_headers(rows: Rows) -> None:
    """What is headed "monthly" is paid monthly, unless a column says otherwise."""
    frame, stated = rows.frame, rows.filled["frequency"]
    for amount, column in (("premium", "frequency"), ("instalment", "frequency"), ("annuity", "annuity_frequency")):
        if (periods := rows.periods.get(amount)) not in FREQUENCY.options.values():
            continue
        given = (frame[amount] > 0).to_numpy()
        known = rows.filled[column] | (stated & (frame["type"] == PolicyType.ANNUITY).to_numpy())
        frequency = frame[column].where(rows.filled[column], frame["frequency"])
        differs = given & known & (frequency != periods).to_numpy() & (frame["status"] != Status.PAID_UP).to_numpy()
        message = f"the header is for {periods:g} payments a year, but this policy's frequency is not."
        if amount == "instalment":
            rows.reject(differs, amount, f"{message} Correct one.")
        else:
            rows.warn(differs, amount, f"{message} If this is the amount of each payment, the yearly figure is wrong.")
        frame[column] = frame[column].mask(given & ~known, periods)
        rows.filled[column] = rows.filled[column] | (given & ~known)


def _from_instalments(rows: Rows, given: Mask) -> None:
    frame, frequency = rows.frame, rows["frequency"].astype(float)
    paying = given & (frame["instalment"] != 0).to_numpy()
    stated = rows.filled["premium"]
    rows.require(paying & ~stated, "frequency", "An instalment needs the number of payments a year.")
    message = "premiums paid continuously have no instalment. Give the premium a year."
    rows.reject(paying & (frequency == CONTINUOUS), "instalment", message)
    yearly = frame["instalment"] * frequency
    gap = ((yearly - frame["premium"]).abs() / np.maximum(yearly, frame["premium"])).where(paying)

    def differs(row: int) -> str:
        return f"the instalments come to {yearly[row]:,.2f} a year, but the premium is {frame['premium'][row]:,.2f}."

    rows.reject(gap > _MOST_LOADING, "instalment", lambda row: f"{differs(row)} Correct one, or the frequency.")
    loaded = (gap > _ROUNDING) & (gap <= _MOST_LOADING)
    rows.warn(loaded, "instalment", lambda row: f"{differs(row)} The premium was valued.")
    frame["premium"] = frame["premium"].mask(given & ~stated, yearly)
    rows.filled["premium"] = stated | given
