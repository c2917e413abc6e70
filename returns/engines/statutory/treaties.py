"""What is ceded under each treaty."""

import numpy as np
import pandas as pd

from returns.engines.statutory.margin import valued_exposure
from returns.model.office import YearEnd, term_of
from returns.model.treaty import cessions

AMOUNTS = ["count", "benefit_amount", "premium_amount", "at_risk", "reserve"]
_ABOUT = ["treaty", "reinsurer", "class", "terms", "share", "retention"]


def ceded_by_treaty(year_end: YearEnd, valued: pd.DataFrame) -> pd.DataFrame:
    """One row for each treaty and class. A treaty on risk premiums takes no part of the premiums or the reserves."""
    policies, records = year_end.portfolio.frame, []
    for name, product in year_end.products.items():
        if not product.treaties:
            continue
        rows = np.flatnonzero(policies["class"] == name)
        own, values = policies.iloc[rows], valued.iloc[rows]
        at_risk = valued_exposure(own, values).at_risk
        per_share = (values["reinsured_reserve"] / own["reinsured"].where(own["reinsured"] > 0)).fillna(0.0)
        for treaty, share in cessions(
            product.treaties, own["sum_assured"].to_numpy(), term_of(own, "treaties").to_numpy()
        ):
            shared = 0.0 * share if treaty.risk_rates else share
            terms = "risk premiums" if treaty.risk_rates else "original terms"
            about = treaty.name, treaty.reinsurer, name, terms, treaty.share, treaty.retention
            amounts = (
                own["count"] @ (share > 0), values["benefit_amount"] @ share, values["premium_amount"] @ shared,
                at_risk @ share, per_share @ shared,
            )  # fmt: skip
            records.append((*about, *map(float, amounts)))
    return pd.DataFrame(records, columns=[*_ABOUT, *AMOUNTS])
