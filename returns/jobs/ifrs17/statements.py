"""From measured years to the report's statements, disclosures, tables and checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from returns.checks import Check
from returns.model.ifrs17.measured import Measured
from returns.model.ifrs17.years import Item
from returns.reports.report import Headline, Section


@dataclass(frozen=True)
class Statements:
    headlines: Sequence[Headline]
    sections: Sequence[Section]
    """The answer in words, the statements, the disclosures and the groups."""
    tables: Mapping[str, pd.DataFrame]
    """`groups`, `movements`, `disclosures` and `forms`; and the closing balances, as `closing_groups` and so on."""
    checks: Sequence[Check]
    warnings: Sequence[str]
    profit: float
    """The reporting year's, after tax."""
    equity: float | None
    """At its end. None unless the items include assets."""


def statements(measured: Sequence[Measured], items: Sequence[Item], year: int) -> Statements:
    """The forms are for `year`, beside the year before if that was measured. The tables have every year.

    The investment return and other expenses come from `items` alone, not from the groups' own. Where they have assets
    at both ends of the year, the rise in equity is checked against profit, OCI and capital.
    """
    raise NotImplementedError
