"""The sheets that `ifrs17` reads besides the office's own and those of `solvency`."""

from contextlib import suppress

from returns.errors import InputError
from returns.loaders.office.policy_sheet import POLICIES
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Money, Number, Rate, Sheet, Text
from returns.loaders.sheets.layout import settings_rows
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Findings
from returns.model.ifrs17.groups import Model
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS

INVESTMENT = "investment"
_PREMIUM = Rate(0, 0.05)
_MODELS = Choice.of(
    [*Model, INVESTMENT],
    {"vfa": Model.VARIABLE_FEE, "variable fee approach": Model.VARIABLE_FEE, "gmm": Model.GENERAL,
     "general model": Model.GENERAL, "bba": Model.GENERAL, "investment contracts": INVESTMENT, "IFRS 9": INVESTMENT},
)  # fmt: skip

IFRS17 = Sheet(
    "ifrs17",
    "The office's choices under IFRS 17: each setting's name in one column, and its value in the next.",
    (
        Column("illiquidity_premium", _PREMIUM, "Added to the curve, for classes under the general model.", default=0),
        Column("opening_illiquidity_premium", _PREMIUM, "The same at the opening date. If blank, as now."),
        Column("cost_of_capital", Rate(0, 0.3), "For the risk adjustment. If blank, that of the regime's risk margin."),
        Column("opening_cost_of_capital", Rate(0, 0.3), "The same at the opening date. If blank, as now."),
        Column("risk_adjustment", Money(), "The office's, before reinsurance, in place of a cost of capital."),
        Column("opening_risk_adjustment", Money(), "The same at the opening date."),
        Column("attributable_overheads", Rate(), "The share of the experience's overheads that is attributable to "
               "portfolios.", default="100%"),
        Column("attributable_acquisition", Rate(), "The same for acquisition expenses. Commission always is.",
               default="100%"),
        Column("oci", YES_NO, "Whether the general model puts the effect of changes in rates in other comprehensive "
               "income, in funds that shareholders own wholly.", default="no"),
        Column("estate_share", Rate(), "The policyholders' share of the estate, in a fund that they share with "
               "shareholders. If blank, their share of its surplus."),
        Column("fair_value_cost", Rate(0, 0.5), "The cost of capital that a buyer would charge, for opening balances "
               "that are estimated by fair value.", default="10%"),
        Column("merge_cohorts", YES_NO, "Whether a portfolio's policies in force that are given no group make one "
               "group, and not one for each year of issue.", default="no"),
        Column("safe_multiple", Number(0, 1000), "A new contract whose margin is so many times its risk adjustment is "
               "unlikely to become onerous.", default=3),
    ),
    ("IFRS 17 settings",),
    settings=True,
    companions=("groups", "group_rates", "group_treaties"),
    is_common_name=True,
)  # fmt: skip
IFRS17_CLASSES = Sheet(
    "ifrs17_classes",
    "The terms of each class under IFRS 17, for the classes that need a row.",
    (
        Column("class", Text(), "A class on the products sheet.", True),
        Column("portfolio", Text(), "Classes of one fund with similar risks may share one. If blank, the class."),
        Column("model", _MODELS, "If blank: variable fee if linked or with profits, and otherwise general; but a "
               "linked policy with no cover or guarantee is an investment contract, outside the standard."),
        Column("illiquidity_premium", _PREMIUM, "In place of the setting."),
        Column("opening_illiquidity_premium", _PREMIUM, "The same at the opening date. If blank, the class's own as "
               "now; or, with none, the setting."),
        Column("oci", YES_NO, "In place of the setting."),
        Column("deferment_weight", Number(0, 1000), "For deferred annuities, the coverage units of a year's deferment, "
               "for each 1 a year of annuity. A year in payment has 1."),
        Column("time_value", Money(), "Of its options and guarantees, in place of any that `solvency` has for it."),
        Column("opening_time_value", Money(), "The same at the opening date."),
    ),
)  # fmt: skip
POLICY_GROUPS = Sheet(
    "policy_groups",
    "For `ifrs17`: the group of each policy that has one. Last year's tables/closing_policy_groups.csv serves.",
    (
        POLICIES["policy_id"],
        Column("group", Text(), f'Its group, or "{INVESTMENT_CONTRACTS}".', True, synonyms=("ifrs17 group",)),
    ),
    lists_policies=True,
    is_common_name=True,
)
OWN_IFRS17_SHEETS = (IFRS17, IFRS17_CLASSES, POLICY_GROUPS)


def states_ifrs17(reader: Reader) -> bool:
    """An older workbook may have notes of its own on a sheet "IFRS 17", so that name alone is not enough."""
    with suppress(InputError):
        if grid := reader.grid(IFRS17):
            raw = settings_rows(grid, reader.with_own_headings(IFRS17), Findings())
            if raw.cells or raw.misspelt:
                return True
    return reader.has(IFRS17_CLASSES)
