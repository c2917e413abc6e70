"""The choices and the assumptions on which an office's figures rest."""

import numpy as np
import pandas as pd

from returns.engines.ifrs17.office.results import OfficeYear
from returns.jobs.parts.projection import experience_table
from returns.jobs.parts.valuation import described
from returns.jobs.parts.wording import listed
from returns.model.ifrs17.terms import ClassTerms, OfficeInput
from returns.model.vocabulary import MONTHLY
from returns.reports.report import Block, Column, Paragraph, Section, Table
from returns.reports.styles import Style, Value
from returns.reports.tables import facts_table, frame_table

_TERMS_SHOWN = np.array([1, 2, 5, 10, 20, 30, 50])
_MOST_NAMED = 12
_GROUPS = (
    "A group is a portfolio's contracts of one financial year. Each new contract is tested when it begins, on the "
    'assumptions and the curve of the year\'s start, which its group locks in. A name that ends in "onerous" has those '
    'expected to make a loss, and one that ends in "secure" those unlikely ever to. A policy never leaves its group.'
)
_FLOWS = (
    "Cash flows are projected on the experience below. Units and asset shares grow at the discount rate. Tax at an "
    "experience's rate is taken to be chargeable to policyholders. The investment component of a claim is its fund or "
    "surrender value. Coverage units are the sum assured with bonuses, the annuity payable, or the greater of the sum "
    "and the fund."
)
_BOOKS = (
    "Each class's premiums and annuities are shared among its groups as they fell due, its claims as the exits show, "
    "and its expenses as they were expected. The result is in tables/shared_books.csv. Financial changes are taken "
    "before others. Assets are at fair value through profit. There is no deferred tax."
)


def assumptions(given: OfficeInput) -> dict[str, object]:
    terms = given.terms
    stated = {name: value for name, value in vars(terms).items() if isinstance(value, float | bool)}
    classes = {name: described(each) for name, each in terms.classes.items()}
    return {"ifrs17": stated | {"estate_shares": dict(terms.estate_shares), "classes": classes}}


def _model(terms: ClassTerms) -> str:
    return "Investment contracts" if terms.investment_contracts else str(terms.model).capitalize()


def _classes(given: OfficeInput) -> Table:
    frame = pd.DataFrame(
        {
            "class": name,
            "portfolio": each.portfolio,
            "model": _model(each),
            "premium": each.illiquidity_premium or None,
            "opening": None if (was := each.opening_illiquidity_premium) == each.illiquidity_premium else was,
            "oci": "yes" if each.oci else None,
            "weight": each.deferment_weight,
        }
        for name, each in given.terms.classes.items()
    )
    columns = {
        "portfolio": Column("Portfolio"),
        "model": Column("Model"),
        "premium": Column("Illiquidity premium", Style.PERCENT),
        "opening": Column("Last year's, if other", Style.PERCENT),
        "oci": Column("OCI"),
        "weight": Column("Weight of deferment", Style.PERCENT),
    }
    columns = {name: column for name, column in columns.items() if frame[name].notna().any()}
    products, notes = given.office.products, []
    if any(
        products[name].is_linked and each.investment_contracts is None for name, each in given.terms.classes.items()
    ):
        notes.append(
            "A linked policy with no cover or guarantee is an investment contract, carried at its units' value."
        )
    return frame_table("Models", "Portfolios and models", frame, ("class", "Class"), columns, notes=notes)


def _curves(given: OfficeInput) -> Table:
    curves = {"This year": given.curve, "Last year": given.opening_curve}
    rates = {name: each.at(_TERMS_SHOWN * MONTHLY - 1) for name, each in curves.items() if each is not None}
    frame, columns = pd.DataFrame(rates | {"term": _TERMS_SHOWN}), {name: Column(name, Style.PERCENT) for name in rates}
    note = "Spot rates, before any illiquidity premium (paragraph 120)."
    return frame_table("Discount rates", "Discount rates", frame, ("term", "Years"), columns, notes=[note])


def _choices(given: OfficeInput) -> Table:
    terms = given.terms
    facts: list[tuple[str, Value, Style]] = [
        ("Overheads that are attributable", terms.attributable_overheads, Style.PERCENT),
        ("Acquisition expenses that are attributable", terms.attributable_acquisition, Style.PERCENT),
        ("Margin of a secure contract, as a multiple of its risk adjustment", f"{terms.safe_multiple:g}", Style.TEXT),
    ]
    shares = terms.estate_shares.items()
    facts += [(f"Policyholders' share of the estate: {fund}", share, Style.PERCENT) for fund, share in shares if share]
    return facts_table("Choices", "Choices", facts)


def _estimates(given: OfficeInput, year: OfficeYear) -> Paragraph:
    names = list(year.estimated)
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more, which tables/groups.csv marks"]
    text = (
        "Where no balances were given, a group's fair value is taken to be the present value of its cash flows, and "
        f"the cost of its capital at {100 * given.terms.fair_value_cost:.4g}%. The CSM is what that leaves over the "
        f"risk adjustment. This is an estimate, and not a valuation of the business. It was made for {listed(names)}."
    )
    return Paragraph(text, "Estimated balances")


def section(given: OfficeInput, year: OfficeYear) -> Section:
    blocks: list[Block] = [Paragraph(_GROUPS, "Groups"), Paragraph(_FLOWS, "Cash flows")]
    if not year.lacking:
        blocks.append(Paragraph(_BOOKS, "The year"))
    if year.estimated:
        blocks.append(_estimates(given, year))
    experience = experience_table(given.office, without=("interest", "unit_growth"))
    return Section("The basis", [*blocks, _classes(given), _choices(given), _curves(given), experience])
