"""The risk adjustment: the cost of the capital held for mortality, longevity, lapse and expense risk (37, B86-B92).

    RA(t) = cost x the sum, over years k from t, of capital(k) x discount(t, k + 1)

The capital is the whole office's, after diversification. Each policy has a share of it in proportion to its own losses,
so the groups add up to the office however they are drawn.

    opening = Risks.of(year_end, assumptions, basis, groups)
    opening.by_group(groups).gross["Term 2019"]
    new = Risks.of(new_business, assumptions, basis, alongside=opening)
    new.by_policy                     # to test each contract, and so to find its group
    new.by_group(new_groups)
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from returns.engines.ifrs17.life_risks import LAPSES, RISKS, ByRisk, RiskBasis, Stressed, sample_within, stress
from returns.engines.solvency.counterparties import life_charge
from returns.model.office import YearEnd
from returns.model.solvency.risks import LifeRisk
from returns.model.vocabulary import YEARLY, Floats
from returns.projection.runner import Assumptions, add_lines
from returns.projection.timeline import share

__all__ = ["Ceded", "RiskAdjustment", "RiskBasis", "Risks", "add_by_group", "confidence_level", "to_first_nil"]

Key = TypeVar("Key")
_CAPITAL_LEVEL = 0.995


class Ceded(NamedTuple):
    """What one treaty takes of one group. A share that is under no treaty has solvency's UNNAMED for its treaty."""

    treaty: str
    group: str


def confidence_level(risk_adjustment: float, capital: float) -> float | None:
    """If a year's loss were normal, with the capital as its 99.5% point (119). None where there is no risk."""
    if capital <= 0:
        return None
    return NormalDist().cdf(NormalDist().inv_cdf(_CAPITAL_LEVEL) * risk_adjustment / capital)


@dataclass(frozen=True)
class RiskAdjustment:
    """Each array is by whole years from the valuation date, which is its first entry. Its last is nil."""

    gross: Mapping[str, Floats]
    """For every group, before reinsurance."""
    ceded: Mapping[Ceded, Floats]
    """The risk transferred (64), as a positive amount."""
    capital: float
    """These policies' share of the diversified capital at the valuation date, before reinsurance."""
    ceded_capital: float
    charges: Mapping[LifeRisk, float]
    """Their loss in each stress, before diversification and reinsurance."""
    rows_stressed: int
    rows: int

    @property
    def total(self) -> float:
        return float(sum(each[0] for each in self.gross.values()))

    @property
    def total_ceded(self) -> float:
        return float(sum(each[0] for each in self.ceded.values()))

    @property
    def confidence(self) -> float | None:
        return confidence_level(self.total, self.capital)

    @property
    def confidence_after_reinsurance(self) -> float | None:
        return confidence_level(self.total - self.total_ceded, self.capital - self.ceded_capital)


def cost_of_capital(capital: Floats, discount: Floats, cost: float) -> Floats:
    """From the capital at the start of each year, whose cost is paid at the year's end."""
    to_come = (capital * discount[1:])[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.pad(cost * to_come / discount[:-1], ((0, 0), (0, 1)))


def diversified(charges: ByRisk, basis: RiskBasis) -> ByRisk:
    """In each year, the capital needed for each 1 of loss. Of the three lapses, only the office's worst counts."""
    worst = np.argmax([charges[risk] for risk in LAPSES], axis=0)
    counts = {risk: worst == LAPSES.index(risk) if risk in LAPSES else np.ones(len(worst)) for risk in RISKS}
    capital = [
        life_charge({risk: charges[risk][year] for risk in RISKS}, basis.capital_rules) for year in range(len(worst))
    ]
    kept = share(np.array(capital), np.sum([charges[risk] * counts[risk] for risk in RISKS], axis=0))
    return {risk: kept * counts[risk] for risk in RISKS}


def add_by_group(totals: dict[Key, Floats], keys: Sequence[Key], codes: ArrayLike, rows: Floats) -> None:
    """Adds each row to the total of the key that its code picks."""
    present, places = np.unique(codes, return_inverse=True)
    sums = np.zeros((len(present), rows.shape[1]))
    np.add.at(sums, places, rows)
    for code, line in zip(present, sums, strict=True):
        totals[keys[code]] = add_lines(totals.get(keys[code], np.zeros(1)), line)


@dataclass(frozen=True)
class Risks:
    """The life risks of the policies at one date."""

    basis: RiskBasis
    chunks: Sequence[Stressed]
    rows: int
    others: ByRisk
    """By year, the losses of any business alongside which these policies are diversified."""
    is_sample: bool

    @classmethod
    def of(
        cls,
        year_end: YearEnd,
        assumptions: Assumptions,
        basis: RiskBasis,
        groups: ArrayLike | None = None,
        alongside: "Risks | None" = None,
    ) -> "Risks":
        """`assumptions` are those of the fulfilment cash flows, with the discount curve as their interest.

        `groups` has a label for each row, and lets a large portfolio be sampled. Without it every row is stressed.
        """
        rows = len(year_end.portfolio.frame)
        multiples = np.ones(rows)
        if groups is not None and rows > basis.most_in_full and assumptions.per_year != YEARLY:
            multiples = sample_within(year_end, assumptions, basis, groups)
        chunks = list(stress(year_end, assumptions, basis, multiples))
        others = alongside.charges if alongside else dict.fromkeys(RISKS, np.zeros(1))
        return cls(basis, chunks, rows, others, is_sample=not multiples.all())

    @cached_property
    def charges(self) -> ByRisk:
        """The loss on each risk at the start of each year, before reinsurance."""
        total = dict.fromkeys(RISKS, np.zeros(1))
        for chunk in self.chunks:
            total = {risk: add_lines(total[risk], chunk.losses[risk] @ chunk.run_off[risk]) for risk in RISKS}
        return total

    @cached_property
    def _weights(self) -> ByRisk:
        return diversified({risk: add_lines(self.charges[risk], self.others[risk]) for risk in RISKS}, self.basis)

    def _capital(self, chunk: Stressed, losses: ByRisk) -> Floats:
        """For each policy, at the start of each year."""
        years = len(chunk.discount) - 1
        by_risk = (losses[risk][:, None] * chunk.run_off[risk] * self._weights[risk][:years] for risk in RISKS)
        return np.asarray(sum(by_risk))

    def _cost(self, chunk: Stressed, capital: Floats) -> Floats:
        return cost_of_capital(capital, chunk.discount, self.basis.cost_of_capital)

    @cached_property
    def by_policy(self) -> Floats:
        """Each row's risk adjustment at the valuation date, before reinsurance. A group's is the sum of its rows'."""
        if self.is_sample:
            raise ValueError("Only a sample was stressed. Give no groups, so that every policy is.")
        each = np.zeros(self.rows)
        for chunk in self.chunks:
            each[chunk.positions] = self._cost(chunk, self._capital(chunk, chunk.losses))[:, 0]
        return each

    def by_group(self, groups: ArrayLike) -> RiskAdjustment:
        """`groups` has a label for each row. With a sample, they are those within which it was taken."""
        codes, names = pd.factorize(pd.Series(groups))
        gross = {name: np.zeros(1) for name in names}
        ceded: dict[Ceded, Floats] = {}
        capital = ceded_capital = 0.0
        for chunk in self.chunks:
            own, held = codes[chunk.positions], self._capital(chunk, chunk.losses)
            add_by_group(gross, list(names), own, self._cost(chunk, held))
            capital += held[:, 0].sum()
            for treaty, losses in chunk.ceded.items():
                # A treaty that adds to a policy's risk transfers none.
                saved = np.maximum(self._capital(chunk, losses), 0.0)
                ceding, keys = saved.any(axis=1), [Ceded(treaty, name) for name in names]
                add_by_group(ceded, keys, own[ceding], self._cost(chunk, saved[ceding]))
                ceded_capital += saved[:, 0].sum()
        return RiskAdjustment(
            gross={name: to_first_nil(each) for name, each in gross.items()},
            ceded={name: to_first_nil(each) for name, each in ceded.items()},
            capital=capital,
            ceded_capital=ceded_capital,
            charges={risk: float(each[0]) for risk, each in self.charges.items()},
            rows_stressed=sum(len(chunk.positions) for chunk in self.chunks),
            rows=self.rows,
        )


def to_first_nil(by_year: Floats) -> Floats:
    """Without the years after the group's end, which a chunk has for its longer policies."""
    return np.append(np.trim_zeros(by_year, "b"), 0.0)
