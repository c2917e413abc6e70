"""From the older return's free assets to own funds. Each line is a figure of one or the other."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from returns.engines.solvency.movement import adjustments
from returns.engines.solvency.results import Assessment
from returns.engines.statutory.annual_return import AnnualReturn
from returns.model.office import Office
from returns.reports.form_layouts import regime
from returns.reports.forms import Forms
from returns.resources import REGIME


class Bridge(NamedTuple):
    free_assets: float
    steps: pd.DataFrame


def bridge(office: Office, found: Assessment) -> Bridge | None:
    """None if the input lacks what the older return's Form 9 needs."""
    if found.holdings is None or office.books is None or office.books.ledger is None:
        return None
    older = AnnualReturn(replace(office, opening=None, opening_books=None, exits=None, alterations=None))
    forms, classes = Forms(regime(REGIME), older.figures, None), found.classes
    if forms.form("9") is None:
        return None
    steps = {
        "The older return's required margin": forms.figure("9.41.1"),
        "Inadmissible assets": found.holdings["inadmissible"].sum(),
        "Resilience reserve": older.closing.resilience["amount"].sum(),
        "Mathematical reserves, after reinsurance": older.closing.classes["net_reserve"].sum(),
        "Best estimate of guaranteed benefits": -classes["guaranteed"].sum(),
        "Future discretionary benefits": -(classes["discretionary"] - classes["time_value"]).sum(),
        **adjustments(found),
    }
    return Bridge(
        forms.figure("9.42.1"), pd.DataFrame({"heading": "", "step": list(steps), "amount": list(steps.values())})
    )
