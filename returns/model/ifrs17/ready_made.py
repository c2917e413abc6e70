"""Cash flows by group, from another system."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from returns.model.ifrs17.estimates import Curve
from returns.model.ifrs17.groups import StatedGroup
from returns.model.ifrs17.years import History


@dataclass(frozen=True, eq=False)
class ReadyMade:
    stated: Sequence[StatedGroup]
    histories: Sequence[History]
    """In the same order. An opening CSM that `stated` leaves to be worked out is nil here."""
    year: int
    """The last that has happened or, if none has, the first."""
    has_happened: bool
    later_rows: pd.DataFrame
    """The estimates that stand at that year's end, as rows of the next run's sheet."""
    curves_for_all: Sequence[Curve] = ()
    """The one that stands at that year's end, and any later ones. Next year's new groups need them."""
