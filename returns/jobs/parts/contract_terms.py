"""How the terms that only some contracts have were valued, for the statement of the bases."""

from collections.abc import Iterator

import pandas as pd

from returns.model.office import follows_prices, term_of
from returns.model.vocabulary import WIDOWED
from returns.reports.report import Paragraph


def further_terms(policies: pd.DataFrame) -> Iterator[Paragraph]:
    ratings = [
        term_of(policies, life + name) != 0 for life in ("", "second_") for name in ("extra_mortality", "age_rating")
    ]
    methods = (
        (pd.concat(ratings, axis=1).any(axis=1), "Each life takes its own extra mortality or age rating"),
        (policies["lives"].isin(WIDOWED), "A contract on which one life has died keeps any net premium for two"),
        (
            term_of(policies, "stated_net_premium").notna(),
            "Net premiums that the office states are valued, within the cap",
        ),
        (term_of(policies, "refund_rate").notna(), "Premiums returned on death are valued with their interest"),
        (
            term_of(policies, "annuity_per_cash") > 0,
            "A guaranteed annuity rate is taken up if it costs more than the cash",
        ),
        (
            follows_prices(policies) | term_of(policies, "indexed_in_payment"),
            "What follows prices rises at the basis's price inflation, within its floor and cap",
        ),
    )
    sentences = [f"{method} (policies: {policies['count'][own].sum():,.0f})." for own, method in methods if own.any()]
    if sentences:
        yield Paragraph(" ".join(sentences), "Further terms")
