"""The sheets of the profit methods."""

from collections.abc import Collection
from typing import Any

from returns.loaders.office.scales import RateOrScale, Scales
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Money, Number, Rate, Sheet, Text
from returns.loaders.sheets.reader import Reader
from returns.model.profit import Approach, ProfitBasis, ProfitMethod, ProfitTerms

METHOD = Choice.of(ProfitMethod, {"embedded": "embedded value", "EV": "embedded value", "earned profits": "earned"})

PROFIT = Sheet(
    "profit",
    "Settings of the profit methods: each name in one column, and its value in the next.",
    (
        Column("risk_discount_rate", Rate(0, 0.5), "For the embedded value. If blank, the earned rate after tax."),
        Column("opening_risk_discount_rate", Rate(0, 0.5), "The same at the opening date, if it differed."),
        Column("risk_margins", Rate(0, 5), "The share of the planned margins that it also holds back.", default=0),
        Column("solvency_cost", YES_NO, "Whether it allows for the cost of holding the margin.", default="yes"),
        Column("tax_on_profits", Rate(0, 0.9), "The rate at which profits are grossed up.", default=0),
        Column("injections", Choice({"loss": False, "capital": True}), "What a transfer into a fund is.",
               default="loss"),
        Column("smoothing_years", Number(1, 20), "Accruals: one over this of investment variances is taken each year.",
               default=1),
        Column("opening_deferred_gains", Money(-1e15), "Accruals: what smoothing held back at the opening date.",
               default=0),
        Column("goodwill_multiple", Number(0, 50), "Future new business, as a multiple of this year's value.",
               default=0),
        Column("past_returns", RateOrScale(Rate(-0.9, 2)),
               "Returns after tax by calendar year, to build the asset shares that are not given."),
        Column("method", METHOD, "The method of the Companies Act accounts.", default="earned"),
    ),
    ("profit basis",),
    settings=True,
)  # fmt: skip
PROFIT_TERMS = Sheet(
    "profit_terms",
    "Planned margins for the accruals method, and the judgements of the earned profits method, by class.",
    (
        Column("class", Text(), "A class on the products sheet. A row with none serves every class not listed."),
        Column("mortality_margin", Rate(), "Planned margin, as a share of the expected death strain.", default=0),
        Column("withdrawal_margin", Rate(), "As a share of the expected gain or loss on withdrawals.", default=0),
        Column("expense_margin", Rate(), "As a share of running and claim expenses.", default=0),
        Column("investment_margin", Rate(0, 0.05), "A year, as a share of the reserve.", default=0),
        Column("approach", Choice.of(Approach), "If blank, current price for annuities and provisions for the rest."),
        Column("price_loading", Rate(), "Current price: the profit in it, as a share of expenses.", default=0),
        Column("price_margin", Rate(0, 0.05), "Current price: profit a year, as a share of the reserve.", default=0),
        Column("a_date", Number(0, 10), "The 'A' date in years from entry. If blank, it is worked out."),
        Column("ormac_prudence", Rate(), "The share of outstanding revenue that is taken.", default="100%"),
        Column("ormac_profit", YES_NO, "Whether the profit within it is taken, or only costs.", default="yes"),
        Column("acquisition_loading", Rate(), "The share of premiums priced to meet acquisition costs.", default=0),
        Column("recovery_years", Number(0.5, 10), "The most years for which those costs are deferred.", default=3),
    ),
    ("margins",),
)  # fmt: skip


def load_profit_basis(reader: Reader, classes: Collection[str], scales: Scales) -> ProfitBasis:
    settings: dict[str, Any] = {}
    if rows := reader.read(PROFIT):
        row, record = next(rows.records())
        if rows.is_whole(record):
            settings = record | {"method": ProfitMethod(record["method"])}
            settings["injections_are_capital"] = settings.pop("injections")
            if record["past_returns"] is not None:
                settings["past_returns"] = scale = scales.get(rows, row, "past_returns", from_year_one=False)
                settings["first_past_year"] = scales.first_years.get(scale.name, 1900)
                if settings["first_past_year"] < 1900:
                    rows.problem(row, "past_returns", "this scale must run by calendar year, as in 1995. Correct it.")
            if record["opening_deferred_gains"] and record["smoothing_years"] == 1:
                rows.problem(
                    row, "opening_deferred_gains", "nothing is smoothed. Give smoothing_years, or remove this."
                )
    terms: dict[str | None, ProfitTerms] = {}
    if rows := reader.read(PROFIT_TERMS):
        rows.refer("class", classes, "products")
        rows.reject_repeats("class")
        rows.reject(~rows.filled["class"] & rows["class"].duplicated(), "class", "only one row may have no class.")
        for _, record in rows.records():
            name, approach = record.pop("class"), record.pop("approach")
            terms[name] = ProfitTerms(**record, approach=approach and Approach(approach))
    return ProfitBasis(
        **settings, terms={name: terms.get(name) or terms.get(None) or ProfitTerms() for name in classes}
    )
