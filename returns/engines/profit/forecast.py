"""What the opening projection expected of the year that followed."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from returns.engines.profit.methods import Methods
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import END
from returns.projection.economy import Economy
from returns.projection.runner import Lines
from returns.projection.timeline import share


@dataclass(frozen=True)
class Forecast:
    """For each opening model point, after reinsurance. The first three are the shareholders' part."""

    unwinding: Floats
    value_at_sale: Floats
    """Of policies that start on the opening date, after the costs of their first step."""
    value_of_a_survivor: Floats
    """The net value of one policy at the year end."""

    net_rate: Floats
    return_on_assets_needed: Floats
    """With the tax relief on expenses."""
    return_on_surplus: Floats
    """On what emerges during the year, until it is transferred at the year end."""
    premiums: Floats
    death_claims: Floats
    """With annuities, and the cost of reinsurance on risk premiums."""
    surrenders: Floats
    maturities: Floats
    """With the annuities of those that vest."""
    costs_of_sale: Floats
    renewal_costs: Floats
    transfers_with_bonus: Floats

    deaths: Floats
    withdrawals: Floats
    endings: Floats

    @classmethod
    def taken_from(cls, figures: pd.DataFrame) -> "Forecast":
        """Removes its columns from what `first_year` gave, and so leaves the position."""
        return cls(**{each.name: figures.pop(each.name).to_numpy() for each in fields(cls)})


def first_year(years: float, methods: Methods) -> tuple[Lines, Lines]:
    """Each policy's opening position and forecast; and in total, the planned margins that the year releases."""
    projection, timeline, embedded = methods.projection, methods.projection.timeline, methods.embedded
    steps = max(round(years * timeline.per_year), 1)
    projected, kept = min(steps, timeline.steps), 1 - np.ravel(timeline.policy.reinsured)

    def in_year(line: Amounts) -> Floats:
        return np.asarray(np.broadcast_to(line, timeline.shape)[:, :projected].sum(axis=1))

    def entering(line: Amounts) -> Floats:
        return np.asarray(np.broadcast_to(line, timeline.shape)[:, 0] * (timeline.first[:, 0] == 0))

    # The policies may all end within the year, while the assets go on earning.
    growth = np.cumprod(1 + Economy(projection.experience, steps, timeline.per_year).net_return)
    surplus, unwinding, own = projection.profit(methods.assets_needed), embedded.unwinding, projection.shareholder_share
    sold = entering(embedded.value[:, END]) - entering(unwinding) + own * entering(surplus)
    with_bonus = projection.transfers if timeline.policy.with_profits else 0.0
    commission = projection.commission - projection.reinsurance_commission
    costs_of_sale = entering(projection.initial_expenses) + entering(commission)
    cost_of_risk = in_year(projection.risk_premiums) - in_year(projection.risk_recoveries)
    once_vested = in_year(projection.in_payment.annuities) if projection.in_payment else 0.0
    forecast = Forecast(
        unwinding=in_year(unwinding),
        value_at_sale=sold + (1 - own) * entering(with_bonus),
        value_of_a_survivor=share(methods.net_value[:, projected], projection.continuing[:, projected - 1]),
        net_rate=np.full(len(projection.count), growth[-1] ** (years * timeline.per_year / steps) - 1),
        return_on_assets_needed=in_year(projection.investment_return(methods.assets_needed))
        + in_year(projection.expense_relief),
        return_on_surplus=surplus[:, :projected] @ (growth[-1] / growth[:projected] - 1),
        premiums=in_year(projection.premiums) * kept,
        death_claims=(in_year(projection.death_claims) + in_year(projection.annuities) - once_vested) * kept
        + cost_of_risk,
        surrenders=in_year(projection.surrenders) * kept,
        maturities=(in_year(projection.maturities) + once_vested) * kept,
        costs_of_sale=costs_of_sale,
        renewal_costs=in_year(projection.expenses) + in_year(commission) - costs_of_sale,
        transfers_with_bonus=in_year(with_bonus),
        deaths=in_year(projection.deaths),
        withdrawals=in_year(projection.withdrawals),
        endings=in_year(projection.ending),
    )
    margins = {name: in_year(margin).sum(keepdims=True) for name, margin in methods.accruals.planned_margins.items()}
    return methods.position() | vars(forecast), margins
