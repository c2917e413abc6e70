"""The balance sheet: S.02.01 and IR.02.01."""

import pandas as pd

from returns.jobs.solvency.template_figures import Draft, Records, holdings_behind
from returns.model.accounts import GOVERNMENT_BONDS, Account, Treatment
from returns.reports.report import Source

_COLUMN, _LINKED = "C0010", "R0220"
_TREATMENTS = {
    "R0030": (Treatment.INTANGIBLE,),
    "R0060": (Treatment.OWN_USE_PROPERTY,),
    "R0080": (Treatment.PROPERTY,),
    "R0090": (Treatment.STRATEGIC_TYPE_1, Treatment.STRATEGIC_TYPE_2),
    "R0110": (Treatment.EQUITY_TYPE_1, Treatment.EQUITY_TYPE_2, Treatment.LONG_TERM_EQUITY),
    "R0120": (Treatment.UNLISTED_EQUITY, Treatment.INFRASTRUCTURE_PROJECT, Treatment.INFRASTRUCTURE_COMPANY),
    "R0140": GOVERNMENT_BONDS,
    "R0150": (Treatment.CORPORATE_BOND, Treatment.COVERED_BOND),
    "R0170": (Treatment.SECURITISATION,),
    "R0180": (Treatment.COLLECTIVE,),
    "R0200": (Treatment.TERM_DEPOSIT,),
    "R0240": (Treatment.POLICY_LOAN,),
    "R0250": (Treatment.MORTGAGE,),
    "R0260": (Treatment.LOAN,),
    "R0360": (Treatment.INSURANCE_RECEIVABLE, Treatment.OVERDUE),
    "R0380": (Treatment.TRADE_RECEIVABLE,),
    "R0410": (Treatment.CASH,),
    "R0420": (Treatment.OTHER, Treatment.NIL),
}
ROWS = {treatment: row for row, treatments in _TREATMENTS.items() for treatment in treatments}
_PROVISIONS = {
    "S.02.01.02": {
        "R0330": "[S.12.01.02.R0080.C0020] + [S.12.01.02.R0080.C0070] + [S.12.01.02.R0080.C0080]",
        "R0340": "[S.12.01.02.R0080.C0040] + [S.12.01.02.R0080.C0050]",
        "R0670": "[S.12.01.02.R0030.C0020] + [S.12.01.02.R0030.C0070] + [S.12.01.02.R0030.C0080]",
        "R0680": "[S.12.01.02.R0100.C0020] + [S.12.01.02.R0100.C0060]",
        "R0710": "[S.12.01.02.R0030.C0040] + [S.12.01.02.R0030.C0050]",
        "R0720": "[S.12.01.02.R0100.C0030]",
    },
    "IR.02.01.02": {
        "R0315": "[IR.12.01.R0080.C0010] + [IR.12.01.R0080.C0030] + [IR.12.01.R0080.C0050]",
        "R0340": "[IR.12.01.R0080.C0020]",
        "R0546": "[IR.12.01.R0030.C0070]",
        "R0556": "[IR.12.01.R0100.C0070]",
        "R0565": "[IR.12.01.R0180.C0070]",
    },
}
_TAX = "the tax rate on the solvency sheet, on profits that are not yet taxed"


def balance_sheet(draft: Draft, records: Records) -> None:
    holdings, funds, whole = records.assessment.holdings, records.assessment.funds, records.assessment.balance_sheet
    assert holdings is not None and funds and whole
    rows = holdings["treatment"].map(ROWS).mask(holdings["linked_fund"].notna(), _LINKED)
    for row, values in holdings["solvency_value"].groupby(rows):
        draft.add(str(row), _COLUMN, holdings_behind(holdings, values))
    for row, formula in _PROVISIONS[draft.template.name].items():
        draft.link(row, _COLUMN, formula)
    tax_row, sign = ("R0780", 1) if whole.deferred_tax >= 0 else ("R0040", -1)
    for fund, sheet in funds.items():
        booked = _creditors_cells(records, fund)
        draft.add("R0840", _COLUMN, [Source(f"Creditors, {fund}", sheet.creditors, booked)])
        draft.add("R0870", _COLUMN, [Source(f"Among the creditors, {fund}", sheet.subordinated_debt, booked)])
        draft.add(tax_row, _COLUMN, [Source(f"Deferred tax, {fund}", sign * sheet.deferred_tax, _TAX)])
    draft.expect("R1000", _COLUMN, whole.excess_of_assets)
    draft.notes.append(
        "Each holding's row follows from its solvency class. The ledger's creditors are all shown in R0840, "
        "but for subordinated debt."
    )
    if holdings["treatment"].isin((Treatment.INFRASTRUCTURE_PROJECT, Treatment.INFRASTRUCTURE_COMPANY)).any():
        draft.notes.append("Infrastructure equity is shown as unlisted.")


def _creditors_cells(records: Records, fund: str) -> str:
    books = records.given.office.books
    ledger: pd.DataFrame | None = books.ledger if books else None
    if ledger is None:
        return ""
    return "\n".join(ledger["origin"][(ledger["account"] == Account.CREDITORS) & (ledger["fund"] == fund)])
