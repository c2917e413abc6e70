"""Checks on the valuation itself: that it is complete, and that a second method gets the same values."""

import numpy as np
import pandas as pd

from returns import currency
from returns.actuarial.cash_flows import cash_flows
from returns.actuarial.contract import contract
from returns.actuarial.recursion import loss
from returns.checks import Check, CheckKind, condensed
from returns.model.office import YearEnd
from returns.model.product import class_basis
from returns.model.vocabulary import HAS_UNITS

_SAMPLED_PER_CLASS = 4
_MOST_SAMPLED = 200
_CONTROLS = {"count": "Policies", "benefit_amount": "Benefits", "premium_amount": "Office premiums"}


def rows_check(year_end: YearEnd, valued: pd.DataFrame, name: str = "rows") -> Check:
    portfolio = year_end.portfolio
    return Check(
        name,
        f"Every policy row of {portfolio.source} was valued",
        "Policy rows read",
        portfolio.rows_read - sum(portfolio.set_aside.values()),
        "Rows valued",
        int(np.isfinite(valued["reserve"]).sum()),
        unit="",
        kind=CheckKind.ARITHMETIC,
        by_construction=True,
    )


def recalculation_check(year_end: YearEnd, valued: pd.DataFrame) -> list[Check]:
    """The largest policies of each class without units, valued again by listing every future payment."""
    valued = valued.reset_index(drop=True)
    eligible = valued.loc[(valued["count"] > 0) & ~valued["type"].isin(HAS_UNITS), ["class", "benefit_value"]]
    largest = eligible.sort_values("benefit_value", ascending=False, kind="stable")
    sample = valued.loc[largest.groupby("class", observed=True).head(_SAMPLED_PER_CLASS).index[:_MOST_SAMPLED]]
    by_factors = (sample["reserve"] - sample["negative_value_eliminated"] - sample["guarantee_addition"]).abs().sum()
    by_cash_flows = 0.0
    for position, name, basis_name, count, premium in sample[["class", "basis", "count", "net_premium"]].itertuples():
        basis = class_basis(year_end.bases[basis_name], year_end.products.get(name))
        flows = cash_flows(contract(year_end.portfolio.policy(position), basis, premium / count))
        by_cash_flows += abs(count * loss(flows).mean)
    check = Check(
        "recalculation",
        f"{len(sample)} of the largest policies, across the classes, have the same value by cash flows as by factors",
        "By factors",
        by_factors,
        "By cash flows",
        by_cash_flows,
        # The cash flows take continuous payments in daily steps.
        tolerance=0.005 + 1e-6 * sample["benefit_value"].sum(),
        kind=CheckKind.ARITHMETIC,
    )
    return [check] if len(sample) else []


def control_checks(controls: pd.DataFrame, valued: pd.DataFrame) -> list[Check]:
    totals = valued.groupby(valued["class"].astype(str))[list(_CONTROLS)].sum().reindex(controls.index, fill_value=0.0)
    checks = []
    for column, label in _CONTROLS.items():
        name, description = f"controls.{column}", f"{label} agree with the office's control totals"
        # Control totals are commonly given to the pound.
        tolerance, unit = (1e-6, "") if column == "count" else (1.0, currency.symbol())
        by_class = [
            Check(
                name,
                f"{description}: class {each}",
                "Valued",
                totals[column][each],
                "Control total",
                stated,
                tolerance,
                unit=unit,
            )
            for each, stated in controls[column].dropna().reset_index().to_numpy()
        ]
        checks += condensed(by_class, name, f"{description} in each class")
    return checks
