"""The sheets of groups of contracts. All but `group_cash_flows` also serve an office."""

from returns.loaders.office.bases import INTEREST
from returns.loaders.office.scales import SCALES, RateOrScale
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Money, Number, Rate, Sheet, Text
from returns.loaders.sheets.mapping import MAPPING
from returns.model.ifrs17.groups import Model, Profitability, Transition

FINAL, FINANCIAL = "final", "financial"
LONGEST = 200
"""Dates that are more years apart than this must have been counted in different ways, as 0 and 2024."""
_YEAR, _TIME, _SIGNED, _CURVE = Number(0, 2400, whole=True), Number(-200, 2400), Money(-1e15), RateOrScale(INTEREST)

GROUP_CASH_FLOWS = Sheet(
    "group_cash_flows",
    "For `ifrs17`: cash flows by group, date and year. A treaty's are positive too: premiums paid, claims recovered.",
    (
        Column("group", Text(), "The group's name.", True),
        Column("as_at", _YEAR, "The year at whose end the estimate was made. A group starts at its first.", True),
        Column("year", _YEAR, "The year of the cash flows. If it equals as_at, they are what happened.", True),
        Column("estimate", Choice.of((FINAL, FINANCIAL)),
               "Financial rows give the cash flows after financial changes alone, beside that date's final rows.",
               default=FINAL),
        Column("premiums", Money(), "At the start of the year.", synonyms=("premium",)),
        Column("acquisition", Money(), "Attributable acquisition costs, at the start of the year.",
               synonyms=("acquisition costs",)),
        Column("claims", Money(), "Incurred, at the end of the year, with their investment component."),
        Column("investment", Money(), "The part of the claims that is repayable whatever happens.",
               synonyms=("investment component",)),
        Column("expenses", Money(), "Attributable expenses, at the end of the year."),
        Column("risk", Money(), "The risk adjustment at the start of the year.", synonyms=("risk adjustment",)),
        Column("units", Number(), "The year's coverage units. For a year that has happened, blank means as expected.",
               synonyms=("coverage units",)),
        Column("options", _SIGNED, "The time value of options and guarantees at the start of the year."),
        Column("default", Money(), "A treaty's allowance for the reinsurer's default, at the start of the year."),
        Column("investment_return", _SIGNED,
               "The amount earned at fair value on the group's assets. The variable fee approach needs it each year.",
               synonyms=("underlying return",)),
        Column("investment_oci", _SIGNED, "The part of that return which is in other comprehensive income."),
        Column("other_expenses", Money(), "Expenses that are not attributable, and so outside the service result."),
        Column("outstanding", Money(), "Claims and expenses of any year that were unpaid at this year's end."),
        Column("past_service", _SIGNED, "The year's rise in the cost of claims incurred in earlier years."),
        Column("premium_experience", _SIGNED,
               "The part of actual less expected premiums that is for cover already given, and so is revenue."),
    ),
)  # fmt: skip

GROUP_RATES = Sheet(
    "group_rates",
    "For `ifrs17`: discount rates by date. A date with no row keeps the last curve's forward rates.",
    (
        Column("group", Text(), "If blank, every group that has no row of its own for the date."),
        Column("as_at", Number(-200, 2400, whole=True), "The year at whose end the rates were current.", True),
        Column("rate", _CURVE, "One rate, or a scale of spot rates by term.", True),
    ),
)

_MODELS = Choice.of(Model, {"vfa": Model.VARIABLE_FEE, "variable fee approach": Model.VARIABLE_FEE,
                            "gmm": Model.GENERAL, "general model": Model.GENERAL, "bba": Model.GENERAL})  # fmt: skip
_TRANSITIONS = Choice.of(Transition, {"full retrospective": Transition.NONE, "modified": Transition.MODIFIED})
OPENING_COLUMNS = (
    Column("csm", _SIGNED, "The opening contractual service margin. A treaty's net cost is negative."),
    Column("loss_component", Money(), "The opening loss component."),
    Column("loss_recovery", _SIGNED, "A treaty's opening loss-recovery component. If blank, its share of the losses."),
    Column("acquisition", _SIGNED, "Acquisition costs paid and not yet amortised, at opening."),
    Column("accumulated_oci", _SIGNED,
           "Finance expense accumulated in OCI. If blank, under the general model, current less locked-in value."),
    Column("incurred_claims", Money(), "Claims and expenses unpaid at opening; for a treaty, recoveries due."),
    Column("locked_at", _TIME, "The year at whose end the group's rates were locked in."),
    Column("locked_rate", _CURVE, "Those rates. If blank, they are on the sheet group_rates."),
    Column("fair_value", _SIGNED, "At transition: the liability's fair value, in place of a CSM or loss component."),
)  # fmt: skip
PAST_COLUMNS = (
    Column("past_premiums", Money(), "Modified retrospective, general model: premiums received before transition."),
    Column("past_outgo", Money(), "All that was paid before it; for a variable fee, what did not vary with the fund."),
    Column("past_discount", _SIGNED, "General model: what discounting would have taken off the net outflows at issue."),
    Column("past_risk", Money(), "The risk adjustment released before transition."),
    Column("underlying_items", Money(), "Variable fee: their fair value at transition."),
    Column("past_charges", Money(), "Variable fee: the charges taken before transition."),
    Column("past_units", Rate(0, 1), "The share of all coverage units that is past."),
    Column("past_release", Money(), "The CSM released before transition, in place of past_units."),
)
GROUPS = Sheet(
    "groups",
    "For `ifrs17`: each group's model and opening balances. One with no row is new, under the general model.",
    (
        Column("group", Text(), "The group's name.", True),
        Column("portfolio", Text(), "Assets and liabilities are totalled by portfolio. If blank, the group is one."),
        Column("cohort", Text(), "The year of issue, as a label."),
        Column("profitability", Choice.of(Profitability), "At issue, as a label."),
        Column("model", _MODELS, "The measurement model. If blank, the general model."),
        Column("held", YES_NO, "Whether this is reinsurance held.", default="no", synonyms=("reinsurance held",)),
        Column("oci", YES_NO, "Whether part of the finance expense is in other comprehensive income.", default="no"),
        Column("discount_units", YES_NO, "Whether coverage units are discounted, at locked-in rates.", default="no"),
        Column("accretion_rate", _CURVE,
               "For interest on the CSM, where flows depend on assets. It has the date of the locked-in curve."),
        Column("transition", _TRANSITIONS, "How the first CSM was found, or is to be."),
        *OPENING_COLUMNS,
        *PAST_COLUMNS,
    ),
)  # fmt: skip

GROUP_TREATIES = Sheet(
    "group_treaties",
    "For `ifrs17`: the groups that each group of reinsurance held covers, for the recovery of their losses.",
    (
        Column("group", Text(), "The group of reinsurance held.", True, synonyms=("treaty",)),
        Column("covers", Text(), "An underlying group.", True, synonyms=("underlying",)),
        Column("share", Rate(0, 1), "The share of its claims that is recovered.", True),
    ),
)

GROUP_SHEETS = (GROUPS, GROUP_RATES, GROUP_TREATIES)
IFRS17_SHEETS = (GROUP_CASH_FLOWS, GROUP_RATES, GROUPS, GROUP_TREATIES, SCALES, MAPPING)
