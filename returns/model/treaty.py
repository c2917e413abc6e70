"""A reinsurance treaty, and the share of each policy that it takes."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from returns.model.mortality import Mortality
from returns.model.scale import NIL, Scale
from returns.model.vocabulary import Amounts, Floats


@dataclass(frozen=True)
class Treaty:
    """It takes `share` of what earlier treaties leave above the `retention`, which is nil for a quota share."""

    name: str
    reinsurer: str
    share: float
    retention: float = 0.0
    risk_rates: Mortality | None = None
    """With none, the treaty is on original terms."""
    commission: Scale = NIL
    written_from: dt.date | None = None
    written_to: dt.date | None = None


def cessions(treaties: Sequence[Treaty], sum_assured: Amounts, covering: Amounts) -> Iterator[tuple[Treaty, Floats]]:
    """Each treaty's share of the whole policy. `covering` is as `Policy.treaties`."""
    left: Amounts = 1.0
    for number, treaty in enumerate(treaties):
        retained = treaty.retention / np.maximum(sum_assured, 1e-9)
        share = np.asarray(covering // 2**number % 2 * treaty.share * np.maximum(left - retained, 0.0))
        left = left - share
        yield treaty, share


def shares_ceded(treaties: Sequence[Treaty], sum_assured: Floats, covering: Floats) -> tuple[Floats, Floats]:
    """In all: on original terms, and on risk premiums."""
    original, risk = np.zeros((2, len(sum_assured)))
    for treaty, share in cessions(treaties, sum_assured, covering):
        total = risk if treaty.risk_rates else original
        total += share
    return original, risk
