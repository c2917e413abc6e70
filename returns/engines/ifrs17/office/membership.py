"""Follows each policy's group through the year, which it never leaves (24)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from returns.engines.ifrs17.office.footing import is_unsold
from returns.engines.ifrs17.office.grouping import NO_GROUP, OUTSIDE, Register
from returns.engines.ifrs17.office.new_business import Written
from returns.engines.ifrs17.office.projected import Codes
from returns.engines.statutory.movements import Movements, positions_in
from returns.errors import InputError, Problem
from returns.model.vocabulary import PolicyType

_MOST_NAMED = 20


@dataclass(frozen=True)
class Members:
    """The code of each opening policy, each closing one, each of the year's new contracts, and each exit."""

    opening: Codes
    closing: Codes
    new: Codes
    leavers: Codes


def refuse(policies: pd.DataFrame, source: str, wrong: np.ndarray, messages: list[str]) -> None:
    """`messages` are for the first few that are wrong."""
    rows = policies[wrong][:_MOST_NAMED]
    if len(rows):
        named = zip(rows.index, rows["policy_id"], messages, strict=False)
        raise InputError(*(Problem(f'policy "{name}" {text}', f"{source}, row {row}") for row, name, text in named))


def refuse_investments_without_units(policies: pd.DataFrame, source: str, codes: Codes) -> None:
    wrong = (codes == OUTSIDE) & (policies["type"] != PolicyType.UNIT_LINKED).to_numpy()
    message = (
        "is or was an investment contract, but is not unit linked. If it has become insurance, enter it as a new "
        "policy with a reference of its own (72). Otherwise give it a group."
    )
    refuse(policies, source, wrong, [message] * _MOST_NAMED)


def _same_contract(movements: Movements) -> Codes:
    """For each opening policy, its closing row; or -1 if it has gone, even though a new one has its reference."""
    is_new = np.append(movements.arrivals.new > 0, True)
    return np.where(is_new[movements.later_position], -1, movements.later_position)


def _stated_at_opening(register: Register, movements: Movements) -> "pd.Categorical":
    """A group that is given for a policy at only one date holds at both."""
    members, later = register.given.members, _same_contract(movements)
    earlier = members.opening if members.opening is not None else pd.Categorical([None] * len(later))
    names = earlier.categories.union(members.closing.categories)
    was = earlier.set_categories(names).codes
    now = np.append(members.closing.set_categories(names).codes, -1)[later]
    moved = (was >= 0) & (now >= 0) & (was != now)
    rows = later[moved][:_MOST_NAMED]
    messages = [
        f'was in the group "{names[before]}", and cannot move to "{names[after]}" (24). Correct one.'
        for before, after in zip(was[moved][:_MOST_NAMED], now[moved], strict=False)
    ]
    source = movements.closing.year_end.portfolio.source
    refuse(movements.after.iloc[rows], source, np.ones(len(rows), bool), messages)
    return pd.Categorical.from_codes(np.where(was >= 0, was, now), names)


def opening_codes(register: Register, movements: Movements) -> Codes:
    """One that begins on the opening date has NO_GROUP, unless the user gives it one."""
    before = movements.before
    codes = register.stated_codes(before, _stated_at_opening(register, movements))
    begun = ~is_unsold(before).to_numpy()
    codes[begun] = register.with_old(codes[begun], before[["class", "duration"]][begun], register.given.year - 1)
    if movements.opening:
        refuse_investments_without_units(before, movements.opening.year_end.portfolio.source, codes)
    return codes


def stated_for_new(register: Register, movements: Movements, written: Written, opening: Codes) -> Codes:
    """A reference that is used again does not bring the old contract's group with it."""
    new = movements.after.iloc[written.closing_rows]
    stated = register.given.members.closing[written.closing_rows]
    earlier = np.append(opening, NO_GROUP)[positions_in(movements.before, new["policy_id"])]
    inherited = np.asarray(stated.astype(object)) == np.array([*register.names, ""], object)[earlier]
    stated = pd.Categorical.from_codes(np.where(inherited, -1, stated.codes), stated.categories)
    return np.append(register.stated_codes(new, stated), opening[written.opening_rows])


def new_in_old_groups(register: Register, before: pd.DataFrame, opening: Codes, new: Codes) -> list[str]:
    """Warnings, for groups whose contracts were certainly issued more than a year apart."""
    old = opening[(before["duration"] > 1).to_numpy()]
    return [
        f'New contracts were put in the group "{register.names[code]}", whose others began over a year earlier. The '
        "standard does not allow that (22), unless the EU's exemption applies. They take its locked-in rates, and "
        "its CSM absorbs any loss on them."
        for code in np.intersect1d(old, new)
        if code != OUTSIDE
    ]


def members(register: Register, movements: Movements, written: Written, opening: Codes, new: Codes) -> Members:
    """A policy that is revived, or is in neither list of last year's, joins the group that its age suggests."""
    after, later, year = movements.after, _same_contract(movements), register.given.year
    opening = opening.copy()
    opening[written.opening_rows] = new[len(written.closing_rows) :]
    closing = np.full(len(after), NO_GROUP)
    closing[later[later >= 0]] = opening[later >= 0]
    closing[written.closing_rows] = new[: len(written.closing_rows)]
    rest = np.flatnonzero((closing == NO_GROUP) & ~is_unsold(after).to_numpy())
    others = after.iloc[rest]
    stated = register.stated_codes(others, register.given.members.closing[rest])
    closing[rest] = register.with_old(stated, others.assign(duration=others["duration"] - 1), year - 1)
    refuse_investments_without_units(after, movements.closing.year_end.portfolio.source, closing)
    return Members(opening, closing, new, _of_leavers(register, movements, written, opening, new))


def _of_leavers(register: Register, movements: Movements, written: Written, opening: Codes, new: Codes) -> Codes:
    """One that came and went within the year, and so cannot be tested, joins most of its class's new contracts."""
    leavers = movements.leavers
    codes = np.append(opening, NO_GROUP)[leavers["position"].to_numpy()]
    of_model_point = np.append(new, NO_GROUP)[positions_in(written.policies, leavers["policy_id"])]
    codes = np.where(codes == NO_GROUP, of_model_point, codes)
    for name in leavers["class"][codes == NO_GROUP].unique():
        alike = new[(written.policies["class"] == name).to_numpy()]
        if len(alike):
            code = int(np.bincount(alike).argmax())
        elif register.given.terms.classes[name].investment_contracts:
            code = OUTSIDE
        else:
            code = register.usual_code(name, str(register.given.year))
        codes[(codes == NO_GROUP) & (leavers["class"] == name).to_numpy()] = code
    return codes
