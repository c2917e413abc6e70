"""How the model office's lines move when the rate of reversionary bonus does. No class's bonus falls below nil."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from returns.engines.estate.bonus_reserve import LINES
from returns.engines.estate.business import Business
from returns.engines.estate.model_office import ModelOffice
from returns.engines.estate.scenarios import monthly_index
from returns.model.accounts import transfer_per_bonus
from returns.model.office import may_vest
from returns.model.vocabulary import MONTHLY, Floats

NUDGE = 0.1
"""The change by which a line's response is measured."""


@dataclass(frozen=True, eq=False)
class BonusSeries:
    """The with-profits classes that have one rate and kind of bonus, and so one floor on a cut.

    `in_force` and `tranche` have how far each line would move if the benefits that earn bonus doubled. A tranche is
    new business of volume 1, by months since entry.
    """

    rate: float
    simple: bool
    in_force: pd.DataFrame
    tranche: pd.DataFrame
    volumes: Floats
    shareholder_share: float

    def movement(self, name: str, bonus_change: Floats) -> Floats:
        """The change in a line at each date, for each scenario's change in the rate of bonus in each year."""
        benefits = self._benefits(np.maximum(bonus_change, -self.rate))
        if name != "outgo_at_end":
            return self._gained(name, benefits, benefits)
        at_end = np.column_stack([benefits[:, 1:], benefits[:, -1]])
        outgo = self._gained(name, at_end, benefits)
        if not self.shareholder_share:
            return outgo
        # Shareholders share in the statutory cost of the month's extra bonus, or in the saving.
        cost = self._reserve_gained(at_end, benefits) - self._reserve_gained(benefits, benefits)
        return np.asarray(outgo + transfer_per_bonus(self.shareholder_share) * cost)

    def _benefits(self, change: Floats) -> Floats:
        """At each date, 1 and the extra bonus so far on each 1 that earns it."""
        if not self.simple:
            return monthly_index(1 + change / (1 + self.rate))
        monthly = np.repeat(change / MONTHLY, MONTHLY, axis=1)
        return 1 + np.pad(np.cumsum(monthly, axis=1), ((0, 0), (1, 0)))

    def _gained(self, name: str, benefits: Floats, at_entry: Floats) -> Floats:
        """A tranche gains only since its entry."""
        in_force = (benefits - 1) * self.in_force[name].to_numpy()
        written = self._written(name, np.ones((1, len(self.volumes))))
        if self.simple:
            return np.asarray(in_force + benefits * written - self._written(name, at_entry))
        return np.asarray(in_force + benefits * self._written(name, 1 / at_entry) - written)

    def _reserve_gained(self, benefits: Floats, at_entry: Floats) -> Floats:
        """In the statutory reserve without the margin."""
        return self._gained("statutory_reserve", benefits, at_entry) - self._gained("margin", benefits, at_entry)

    def _written(self, name: str, weights: Floats) -> Floats:
        """The sum over all tranches so far, each weighted as at its entry."""
        tranche = np.trim_zeros(self.tranche[name].to_numpy(), "b")
        if not len(tranche):
            return np.zeros_like(weights)
        # Row by row, since a matrix product would round differently on machines with more cores.
        return np.array([np.convolve(row, tranche)[: len(row)] for row in self.volumes * weights])


def bonus_series(office: ModelOffice, dates: int) -> list[BonusSeries]:
    new = office.new_business
    businesses = [office.in_force, new.business] if new else [office.in_force]
    classes: dict[tuple[float, bool], list[str]] = {}
    for business in businesses:
        for name in business.policies.loc[business.policies["with_profits"], "class"].unique():
            terms = business.expected[name].bonus_rate, business.has_simple_bonus(name)
            classes.setdefault(terms, []).append(name)
    return [
        BonusSeries(
            rate,
            simple,
            in_force=_response(office.in_force, names, dates),
            tranche=_response(new.business if new else None, names, dates),
            volumes=new.volumes(office.growth)[:dates] if new else np.zeros(dates),
            shareholder_share=office.in_force.shareholder_share,
        )
        for (rate, simple), names in classes.items()
    ]


def _response(business: Business | None, classes: list[str], dates: int) -> pd.DataFrame:
    if business is None or not (chosen := business.policies["class"].isin(classes)).any():
        return pd.DataFrame(0.0, range(dates), list(LINES))
    own = business if chosen.all() else business.with_policies(business.policies[chosen])
    if may_vest(own.policies).any():
        # An annuity earns no bonus once it has vested, so what it has gained is settled then.
        own = replace(own, bought_out=True)
    moved = own.with_benefits_times(1 + NUDGE).lines - own.lines
    return moved.reindex(range(dates), fill_value=0.0) / NUDGE
