"""Cells of the sheet `groups` that contradict each other."""

import numpy as np

from returns.loaders.files.grid import Mask
from returns.loaders.ifrs17.sheets import OPENING_COLUMNS, PAST_COLUMNS
from returns.loaders.sheets.rows import Rows
from returns.model.ifrs17.groups import Model, Transition


def reject_faults(rows: Rows) -> None:
    held, variable = rows["held"].eq(True).to_numpy(bool), rows["model"].eq(Model.VARIABLE_FEE).to_numpy(bool)
    rows.reject(held & variable, "model", "reinsurance cannot take the variable fee approach (B109). Give general.")
    rows.reject(
        held & rows["profitability"].eq("onerous"), "profitability", "reinsurance held is never onerous. Remove it."
    )
    rows.reject(
        variable & rows.filled["accretion_rate"],
        "accretion_rate",
        "nothing accretes under the variable fee approach. Remove it.",
    )
    rows.spell_alike("portfolio")
    first_choice = rows.frame.groupby(["portfolio", "held"])["oci"].transform("first")
    rows.reject(
        first_choice.notna() & rows["oci"].notna() & (rows["oci"] != first_choice),
        "oci",
        "the choice of OCI is made for a whole portfolio (B129). Give its groups the same.",
    )
    _balances(rows, held)
    _transition(rows, held, variable)


def has_amount(rows: Rows, column: str) -> Mask:
    return np.asarray(rows[column].fillna(0) != 0)


def _balances(rows: Rows, held: Mask) -> None:
    rows.reject(
        ~held & (rows["csm"] > 0) & (rows["loss_component"] > 0),
        "loss_component",
        "a group cannot have both a CSM and a loss component. Give one of them, or split the group.",
    )
    rows.reject(~held & (rows["csm"] < 0), "csm", "only a treaty's CSM can be negative. Give a loss_component instead.")
    rows.reject(
        held & has_amount(rows, "loss_component"), "loss_component", "a treaty has none. Give it as loss_recovery."
    )
    rows.reject(~held & has_amount(rows, "loss_recovery"), "loss_recovery", "only reinsurance held has one. Remove it.")
    rows.reject(held & has_amount(rows, "acquisition"), "acquisition", "a treaty has no acquisition costs. Remove it.")
    rows.reject(
        rows["oci"].eq(False) & has_amount(rows, "accumulated_oci"),
        "accumulated_oci",
        "the group does not take the option of OCI. Give yes under oci, or remove this.",
    )


def _transition(rows: Rows, held: Mask, variable: Mask) -> None:
    filled = rows.filled
    stated = filled["csm"] | filled["loss_component"]
    past = np.asarray(np.any([filled[column.name] for column in PAST_COLUMNS], axis=0))
    is_new = ~(stated | past | filled["fair_value"])
    remedy = "Give the opening csm too, as 0 if there is none; or remove this, if the group is new."
    for column in OPENING_COLUMNS:
        rows.reject(is_new & filled[column.name], column.name, f"this is an opening balance. {remedy}")
    method = rows["transition"]
    rows.reject(
        is_new & method.notna() & (method != Transition.NONE),
        "transition",
        "a new group has no transition. Give its csm, its fair_value or its past amounts; or remove this.",
    )
    twice = "the opening CSM is given in more than one way. Keep one: csm, fair_value or the past amounts."
    rows.reject(filled["fair_value"] & (stated | past), "fair_value", twice)
    for name in ("csm", "loss_component"):
        rows.reject(past & filled[name], name, twice)
    for given, name in ((filled["fair_value"] & ~past, Transition.FAIR_VALUE), (past, Transition.MODIFIED)):
        wrong = given & method.notna() & (method != name)
        rows.reject(wrong, "transition", f'the row has the amounts for "{name}". Give that, or remove them.')
    rows.reject(past & held, "held", "a treaty's CSM cannot be rebuilt from past amounts. Give its csm or fair_value.")
    for name in ("past_premiums", "past_discount"):
        rows.reject(variable & filled[name], name, "this is only for the general model. Remove it.")
    for name in ("underlying_items", "past_charges"):
        rows.reject(~variable & filled[name], name, "this is only for the variable fee approach. Remove it.")
    needs = "The modified retrospective approach needs it."
    rows.require(past & variable, "underlying_items", needs)
    rows.require(past & ~variable, "past_premiums", needs)
    rows.require(past & ~filled["past_release"], "past_units", f"{needs} Give it, or past_release.")
    rows.reject(filled["past_units"] & filled["past_release"], "past_release", "give this or past_units, not both.")
