"""The capital that an insurer taking over the business would hold in each year, and each class's share of its cost."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from returns.engines.solvency.counterparties import REINSURANCE, default_charges, life_charge
from returns.engines.solvency.exposures import expected_base
from returns.engines.solvency.guarantees import shared_by
from returns.engines.solvency.liabilities import ClassValue
from returns.engines.solvency.operational import OperationalBase
from returns.engines.solvency.position import Position
from returns.engines.solvency.risk_margin import reference_scr, risk_margin
from returns.engines.solvency.scr import Exposure
from returns.model.solvency.risks import Loss, Module, Risk
from returns.model.vocabulary import Floats
from returns.projection.runner import add_lines

_UNDERWRITING = (Module.LIFE, Module.HEALTH, Module.NON_LIFE)


class RiskMargin(NamedTuple):
    years: pd.DataFrame
    by_class: dict[str, float]


def _of_first(line: Floats) -> Floats:
    """As a share of its first figure. With nothing to go by, a charge lasts for a year."""
    return np.asarray(line / line[0] if line[0] > 0 else np.eye(1, len(line))[0])


def _losses_by_year(
    position: Position, fund: str, own: list[ClassValue], on_default: Mapping[Risk, float], years: int
) -> dict[Risk, Floats]:
    """A row of gross losses and one of net. Default runs off with the recoveries, and stated charges with expenses."""
    losses: dict[Risk, Floats] = {}

    def add(risk: Risk, by_year: Floats) -> None:
        losses[risk] = add_lines(losses.get(risk, np.zeros((2, years))), by_year)

    recoveries = expenses = np.zeros(years)
    for value in own:
        expenses = add_lines(expenses, value.outlook.flows.expenses)
        for owed in value.reinsurers.values():
            recoveries = add_lines(recoveries, owed.recoveries)
        for part, by_year in value.run_off.items():
            add(Risk(Module.LIFE, part), by_year)
    rates = position.curves.basic.rates
    discount = (1 + rates.take(np.arange(years) - 1, mode="clip")) ** -np.arange(years)
    for risk, charge in on_default.items():
        add(risk, np.outer([charge, charge], _of_first(recoveries[::-1].cumsum()[::-1] / discount)))
    for stated in position.terms.charges:
        if stated.fund == fund and stated.risk.module in _UNDERWRITING:
            add(stated.risk, np.outer(stated.loss, _of_first((expenses * discount)[::-1].cumsum()[::-1] / discount)))
    return losses


def find_risk_margin(position: Position, owed: pd.DataFrame, operational: Mapping[str, OperationalBase]) -> RiskMargin:
    """`position` must be on the basic curve. `operational` serves for the first year."""
    classes, rules = position.liabilities.classes, position.given.capital_rules
    years = max((len(value.outlook.best_estimate) for value in classes.values()), default=1)
    on_default = default_charges(owed[owed["kind"] == REINSURANCE], position)
    exposures: list[dict[str, Exposure]] = [{} for _ in range(years)]
    for fund in position.funds:
        own = [value for name, value in classes.items() if position.fund_of(name) == fund]
        losses, discretionary = _losses_by_year(position, fund, own, on_default[fund], years), np.zeros(years)
        for value in own:
            discretionary = add_lines(discretionary, value.outlook.discretionary)
        for year, funds in enumerate(exposures):
            funds[fund] = Exposure(
                {risk: Loss(*each[:, year]) for risk, each in losses.items()},
                max(discretionary[year], 0.0),
                expected_base(position, fund, year) if year else operational[fund],
            )
    scr = np.array([reference_scr(funds, position.ring_fenced, rules) for funds in exposures])
    table = risk_margin(scr, position.curves.basic.rates, rules)
    weights = (table["weight"] * table["discount"]).to_numpy()

    def alone(value: ClassValue) -> float:
        return life_charge({risk: net @ weights[: len(net)] for risk, (_, net) in value.run_off.items()}, rules)

    return RiskMargin(table, shared_by(table["cost"].sum(), {name: alone(value) for name, value in classes.items()}))
