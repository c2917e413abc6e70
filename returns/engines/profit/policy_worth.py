"""What each closing policy adds to SVLTB: as it stands, and as it should stand."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from returns.engines.profit.positions import Outlook, net_value_only
from returns.engines.statutory.continuity import Continuity
from returns.engines.statutory.movements import positions_in
from returns.engines.statutory.roll_forward import as_portfolio
from returns.engines.statutory.successors import successors
from returns.engines.statutory.valuation import value_portfolio
from returns.model.office import YearEnd
from returns.model.vocabulary import Floats
from returns.projection.timeline import share


@dataclass(frozen=True)
class Worth:
    """For one policy of each row: its net value, and the shareholders' share of its timing."""

    net_value: Floats
    timing: Floats

    @classmethod
    def of(cls, figures: pd.DataFrame, year_end: YearEnd) -> "Worth":
        count = year_end.portfolio.frame["count"].to_numpy(float)
        timing = figures["timing"] * figures["share"]
        return cls(share(figures["net_value"].to_numpy(), count), share(timing.to_numpy(), count))

    def total(self, number: Floats) -> float:
        return float(number @ (self.net_value + self.timing))


def with_funds(figures: pd.DataFrame, year_end: YearEnd, valued: pd.DataFrame, outlook: Outlook) -> pd.DataFrame:
    """`timing` is the projection's opening reserve, struck at the next monthly date, less the valuation's."""
    classes = year_end.portfolio.frame["class"]
    return figures.assign(
        fund=classes.map({name: product.fund for name, product in year_end.products.items()}).astype("category"),
        share=classes.map(dict(outlook.assumptions.shareholder_shares)).astype(float),
        timing=figures["projected_reserve"] - valued["net_reserve"],
    )


def worth_on(outlook: Outlook, year_end: YearEnd, task: str) -> Worth:
    figures, _ = outlook.run(year_end, net_value_only, task)
    return Worth.of(with_funds(figures, year_end, value_portfolio(year_end), outlook), year_end)


def as_rolled_forward(found: Worth, continuity: Continuity, outlook: Outlook, year_end: YearEnd) -> Worth:
    """A policy that agrees with its rolled-forward terms has been projected already, so only the rest are."""
    if continuity.agrees.all():
        return found
    closing, net_value, timing = year_end.portfolio.frame, found.net_value.copy(), found.timing.copy()
    for expected in (successors(continuity.rolled)[0], continuity.rolled.policies):
        positions = positions_in(closing, expected["policy_id"])
        differs = ~continuity.agrees[positions]
        if not differs.any():
            continue
        at = positions[differs]
        unforeseen = {name: closing[name].to_numpy()[at] for name in ("guaranteed_value", "asset_share")}
        policies = expected[differs].assign(count=np.ones(len(at)), **unforeseen)
        worth = worth_on(
            outlook, replace(year_end, portfolio=as_portfolio(policies)), "Projecting policies that differ"
        )
        net_value[at], timing[at] = worth.net_value, worth.timing
    return Worth(net_value, timing)
