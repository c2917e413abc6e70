"""The sheets that `solvency` reads besides the office's own."""

from returns.loaders.office.assets import FUND
from returns.loaders.office.solvency_register import RATING, RATING_FORMS
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Money, Rate, Sheet, Span, Text
from returns.model.solvency.risks import DefaultRisk, LifeRisk, MarketRisk, Module, Risk
from returns.model.solvency.terms import CapitalKind, Tier

TERMS_SETTINGS = (
    Column("symmetric_adjustment", Rate(-0.2, 0.2), "To the equity stresses, as the regulator publishes it for the "
           "date. If blank, none, with a warning."),
    Column("tax_rate", Rate(0, 0.9), "On shareholders' profits, for deferred tax.", default=0),
    Column("justified_tax_asset", Money(), "The most deferred tax asset that future profits would support, on the "
           "balance sheet and after a loss. The UK needs permission for the second.", default=0),
    Column("foreseeable_dividends", Money(), "Taken from own funds.", default=0),
    Column("own_shares", Money(), "Those among the assets, which are taken from own funds.", default=0),
    Column("capital_add_on", Money(), "Any that the supervisor has set.", default=0),
    Column("linked_expenses", Money(), "Those of linked business in the past year, for operational risk. If blank, "
           "those expected in the coming year."),
    Column("absolute_floor", Money(), "Of the MCR, in the office's currency. Needed if that is not the regime's."),
)  # fmt: skip
_AS_NOW = "The same at the opening date. If blank, as now."
OPENING_SETTINGS = {each.name: Column(f"opening_{each.name}", each.kind, _AS_NOW) for each in TERMS_SETTINGS}
"""By the setting of which each is last year's."""
SOLVENCY_CLASSES = Sheet(
    "solvency_classes",
    "Contract boundaries, mass lapse and payouts, for the classes that need a row.",
    (
        Column("class", Text(), "A class on the products sheet.", True),
        Column("future_premiums", YES_NO, "Whether they are within the boundary. If blank, they are unless a linked "
               "policy has no cover or guarantee. A class with a sum assured cannot leave them out."),
        Column("reviewed_every", Span(1 / 12, 125), "For level term and unit linked classes, the years from entry "
               "between the dates at which the office may cancel or fully reprice. Cover ends at the next."),
        Column("managed_fund", YES_NO, "Whether it is group pension fund management, which has the greater mass lapse.",
               default="no"),
        Column("asset_share_paid", Rate(0.01, 2), "With profits, the share of its asset share that a surrender or "
               "maturity gets, or a whole life policy on death, in place of the experience's terminal bonus."),
    ),
)  # fmt: skip
SOLVENCY_FUNDS = Sheet(
    "solvency_funds",
    "Ring-fencing, and the adjustments that are inputs, for the long-term funds that need a row.",
    (
        Column("fund", Text(), "A row of the funds sheet. It may be blank if there is one fund."),
        Column("ring_fenced", YES_NO, "If blank, a fund with a with-profits class is, unless it is a mutual's only "
               "fund. So is one with a matching adjustment, except under eu-2027."),
        Column("matching_adjustment", Rate(0, 0.05), "As approved, for a fund of without-profits annuities with no "
               "future premiums or cash option. It takes the place of any volatility adjustment.", default=0),
        Column("opening_matching_adjustment", Rate(0, 0.05), _AS_NOW),
        Column("transitional", Money(), "The approved deduction from technical provisions.", default=0),
        Column("opening_transitional", Money(), "The same at the opening date.", default=0),
        Column("time_value", Money(), "Of the guarantees on its with-profits policies, in place of scenarios."),
        Column("opening_time_value", Money(), "The same at the opening date."),
    ),
)  # fmt: skip
CAPITAL = Sheet(
    "capital",
    "The items of own funds, other than the reconciliation reserve and deferred tax. With no such sheet, the ledger's "
    "share capital is ordinary shares. Subordinated debt is taken to be within the ledger's creditors.",
    (
        Column("item", Text(), "Its name.", True, synonyms=("name", "description")),
        Column("kind", Choice.of(CapitalKind, {"share capital": "ordinary shares", "members funds": "members' funds"}),
               "The kind of capital.", True, synonyms=("type",)),
        Column("tier", Choice.of(Tier, {f"{prefix}{tier}": tier for tier in Tier for prefix in ("tier ", "T")}
                                 | {"1 unrestricted": "1", "restricted tier 1": "1 restricted", "RT1": "1 restricted"}),
               "Needed for preference shares, subordinated debt and callable capital. The rest are tier 1."),
        Column("amount", Money(), "At the valuation date.", True, synonyms=("this year",)),
        Column("opening_amount", Money(), "At the opening date. If blank, the same.", synonyms=("last year",)),
    ),
    ("capital items",),
)  # fmt: skip
REINSURERS = Sheet(
    "reinsurers",
    "The standing of each reinsurer. One that has no row is unrated.",
    (
        Column("reinsurer", Text(), "Its name on the treaties sheet.", True, synonyms=("name",)),
        Column("rating", RATING, f"{RATING_FORMS} If blank, unrated.",
               synonyms=("credit rating", "credit quality step", "CQS")),
        Column("solvency_ratio", Rate(0, 15), "If it is unrated but under these rules, its own funds over its SCR."),
        Column("collateral", Money(), "Held from it, after the adjustment for its risk.", default=0),
    ),
)  # fmt: skip
STATED_RISKS = {
    **{str(part): Risk(Module.LIFE, part) for part in LifeRisk},
    **{str(part): Risk(Module.MARKET, part) for part in MarketRisk},
    **{f"default {part}": Risk(Module.DEFAULT, part) for part in DefaultRisk},
    **{str(module): Risk(module, "total") for module in (Module.HEALTH, Module.NON_LIFE)},
}
OTHER_CHARGES = Sheet(
    "other_charges",
    "Charges that are not computed, as for disability or securitisations. Each is added to the loss on its risk.",
    (
        Column("risk", Choice.of(STATED_RISKS), "The risk.", True),
        FUND,
        Column("gross", Money(), "The fall in assets less liabilities.", True, synonyms=("amount", "charge")),
        Column("net", Money(), "The same after discretionary benefits have responded. If blank, as the gross."),
        Column("opening_gross", Money(), "The gross charge at the opening date. If blank, both are as now."),
        Column("opening_net", Money(), "The net charge then. If blank, as the gross."),
    ),
)
# These three are only as much as other commands need to know. `loaders.solvency.sheets` has them in full.
SOLVENCY = Sheet(
    "solvency",
    "The regime and the other terms of `solvency`: each setting's name in one column, and its value in the next.",
    TERMS_SETTINGS,
    settings=True,
)
_SPOT_RATES = (Column("maturity", Text(), ""), Column("rate", Text(), ""))
_CURVE = Sheet("curve", "", _SPOT_RATES, ("curves", "yield curve", "risk-free curve", "spot rates"))
_OPENING_CURVE = Sheet("opening_curve", "", _SPOT_RATES, ("opening curves", "last year's curve"))
SOLVENCY_SHEETS = (
    SOLVENCY, _CURVE, _OPENING_CURVE, SOLVENCY_CLASSES, SOLVENCY_FUNDS, CAPITAL, REINSURERS, OTHER_CHARGES,
)  # fmt: skip
