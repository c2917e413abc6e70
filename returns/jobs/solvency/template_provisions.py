"""Technical provisions by line of business, and their cash flows: S.12.01, IR.12.01 and S.13.01."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from returns.engines.solvency.basis import line_of
from returns.engines.solvency.results import Assessment
from returns.jobs.solvency.template_figures import Draft, Records
from returns.model.product import Product
from returns.model.solvency.risks import Line
from returns.model.vocabulary import ANNUITIES
from returns.reports.report import Source

_BY_LINE = {Line.WITH_PROFITS: "C0020", Line.LINKED: "C0030", Line.OTHER: "C0060"}
_WITHOUT_GUARANTEES = {Line.WITH_PROFITS: "C0020", Line.LINKED: "C0040", Line.OTHER: "C0070"}
_WITH_GUARANTEES = {Line.WITH_PROFITS: "C0020", Line.LINKED: "C0050", Line.OTHER: "C0080"}
_UK_LINES, _UK_ANNUITIES = {Line.WITH_PROFITS: "C0010", Line.LINKED: "C0020", Line.OTHER: "C0050"}, "C0030"
_FLOWS = ("guaranteed_benefits", "discretionary_benefits", "outgo", "premiums", "recoverable")
_FLOW_COLUMNS = {
    Line.WITH_PROFITS: ("C0011", "C0015", "C0020", "C0030", "C0045"),
    Line.LINKED: ("C0051", "C0055", "C0060", "C0070", "C0085"),
    Line.OTHER: ("C0091", "C0095", "C0100", "C0110", "C0125"),
}
_MARGIN = "its share of the cost of holding each future year's SCR"
_TRANSITIONAL = "its share of the transitional on the solvency_funds sheet"


def uk_column(product: Product) -> str:
    line = line_of(product)
    return _UK_ANNUITIES if line is Line.OTHER and product.type in ANNUITIES else _UK_LINES[line]


def time_value(records: Records, name: str) -> Source:
    amount = records.assessment.classes["time_value"][name]
    return Source("Time value of guarantees", amount, "from the scenarios, or as stated on the solvency_funds sheet")


def _recoverable(records: Records, name: str, *others: Source) -> Source:
    on_policies = records.of_class(name, "recoverable").value
    ceded = records.assessment.classes["recoverable"][name] - on_policies
    # Only a class with a time value has a part that belongs to no one policy.
    shared = Source("Reinsurers' share of the time value", ceded if time_value(records, name).value else 0.0, "")
    return records.of_class(name, "recoverable", shared, *others)


def _expected_default(records: Records, name: str) -> Source:
    amount = records.assessment.classes["expected_default"][name]
    return Source("Less expected default", -amount, "from each reinsurer's standing on the reinsurers sheet")


def _expect_totals(draft: Draft, classes: pd.DataFrame, column: str) -> None:
    provisions = classes["best_estimate"] + classes["risk_margin"] - classes["transitional"]
    draft.expect("R0200", column, provisions.sum())
    draft.expect("R0080", column, (classes["recoverable"] - classes["expected_default"]).sum())


def eu_provisions(draft: Draft, records: Records) -> None:
    classes = records.assessment.classes
    off_margin = np.minimum(classes["transitional"], classes["risk_margin"])
    for name, line in zip(classes.index, map(Line, classes["line"]), strict=True):
        column = (_WITH_GUARANTEES if classes["has_guarantees"][name] else _WITHOUT_GUARANTEES)[line]
        deducted = Source("Less the transitional", off_margin[name] - classes["transitional"][name], _TRANSITIONAL)
        draft.add("R0030", column, [records.of_class(name, "best_estimate", time_value(records, name), deducted)])
        draft.add("R0080", column, [_recoverable(records, name, _expected_default(records, name))])
        margin = Source(records.label(name), classes["risk_margin"][name], _MARGIN)
        relief = Source(f"Less the transitional of class {name}", -off_margin[name], _TRANSITIONAL)
        draft.add("R0100", _BY_LINE[line], [margin, relief])
    _expect_totals(draft, classes, "C0150")
    if classes["transitional"].any():
        draft.notes.append(
            "The template has no row for the transitional deduction. It is taken from each class's risk margin first, "
            "and then from its best estimate. That order is unconfirmed."
        )
    if classes["has_guarantees"][classes["line"] != Line.WITH_PROFITS].any():
        draft.notes.append(
            "A class is with guarantees if any of its policies has a guaranteed value or an annuity option."
        )


def uk_provisions(draft: Draft, records: Records, impacts: Mapping[str, Assessment]) -> None:
    classes, funds = records.assessment.classes, records.given.terms.funds
    for name in classes.index:
        product, label = records.given.office.products[name], records.label(name)
        column, estimate = uk_column(product), records.of_class(name, "best_estimate", time_value(records, name))
        draft.add("R0025", column, [estimate])
        draft.add("R0050", column, [_recoverable(records, name)])
        draft.add("R0080", column, [_recoverable(records, name, _expected_default(records, name))])
        draft.add("R0100", column, [Source(label, classes["risk_margin"][name], _MARGIN)])
        draft.add("R0180", column, [Source(label, classes["transitional"][name], _TRANSITIONAL)])
        if product.is_linked:
            draft.add("R0300", column, [Source(label, classes["surrender_value"][name], "if every policy left today")])
        matched = funds[product.fund].matching_adjustment
        measure, rows = (
            ("matching adjustment", ("R0350", "R0360")) if matched else ("volatility adjustment", ("R0330", "R0340"))
        )
        if measure in impacts:
            without = impacts[measure].classes
            provisions = without["best_estimate"][name] + without["risk_margin"][name]
            draft.add(rows[0], column, [estimate])
            draft.add(rows[1], column, [Source(label, provisions, f"valued again without the {measure}")])
    draft.link("R0180", "C0070", draft.template.columns["C0070"].formula)
    _expect_totals(draft, classes, "C0070")
    draft.notes.append(
        "All reinsurance is shown as traditional. The parts of the transitional (R0140 to R0170) and the values of "
        "units (R0302 and R0304) are not filled."
    )


def cash_flows(draft: Draft, records: Records) -> None:
    classes, flows = records.assessment.classes, records.assessment.cash_flows
    first_years = pd.Series({code: row.from_year for code, row in draft.template.rows.items()})
    lost = (classes["expected_default"] / classes["recoverable"].where(classes["recoverable"] != 0)).fillna(0.0)
    flows = flows.assign(
        row=first_years.index[np.searchsorted(first_years, flows["year"], side="right") - 1],
        line=flows["class"].map(classes["line"]),
        outgo=flows["expenses"] + flows["tax"],
        recoverable=flows["reinsurance"] * (1 - flows["class"].map(lost).astype(float)),
    )
    totals = flows.groupby(["row", "line", "class"], observed=True, sort=False)[list(_FLOWS)].sum()
    for (row, line, name), amounts in zip(totals.index, totals.to_numpy(), strict=True):
        for column, amount in zip(_FLOW_COLUMNS[line], amounts, strict=True):
            draft.add(row, column, [Source(records.label(name), amount, "")])
    draft.notes.append(
        "These are on the central projection, so they hold no time value of guarantees. Other outgo is commission and "
        "tax. Recoverables are after their cost, and each class's expected default is spread over them in proportion."
    )
