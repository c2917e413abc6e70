"""The review's roll-forward: each insurer's ratio after a move in markets, or at a later date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from returns.model.filings import Filing
from returns.model.market_moves import Moves
from returns.model.solvency.capital_rules import CapitalRules
from returns.reports.report import Section


@dataclass(frozen=True)
class RollForwardPart:
    sections: list[Section] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def roll_forward_part(filings: Sequence[Filing], rules: Mapping[str, CapitalRules], moves: Moves) -> RollForwardPart:
    """`rules` are by regime."""
    return RollForwardPart()
