"""From a position to its balance sheet, its capital requirements and its own funds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from returns.engines.solvency import balance_sheet
from returns.engines.solvency.counterparties import counterparties, default_charges
from returns.engines.solvency.exposures import losses_of, operational_bases, stress_table
from returns.engines.solvency.future_capital import RiskMargin, find_risk_margin
from returns.engines.solvency.guarantees import Guarantees
from returns.engines.solvency.mcr import McrBase, minimum
from returns.engines.solvency.own_funds import own_funds, ring_fenced_deduction
from returns.engines.solvency.position import Position
from returns.engines.solvency.results import Assessment, BalanceSheet
from returns.engines.solvency.scr import Exposure, Scr, requirement
from returns.model.accounts import SHAREHOLDERS, Treatment
from returns.model.solvency.risks import Line

BASIC_CURVE = "basic curve"
"""The state of the markets in which there is no volatility adjustment."""


@dataclass(frozen=True)
class Assessed:
    """With what each measure for long-term guarantees is worth: each assessment lacks it and those before it."""

    assessment: Assessment
    impacts: Mapping[str, Assessment]


def _without_measures(position: Position) -> Iterator[tuple[str, Position]]:
    """Those that change the curve."""
    if position.curves.volatility_adjustment:
        curves = replace(position.curves, adjusted=position.curves.basic, volatility_adjustment=0.0)
        yield "volatility adjustment", (position := replace(position, curves=curves))
    if any(fund.matching_adjustment for fund in position.terms.funds.values()):
        # The fence round a matching portfolio goes with the adjustment.
        funds = {
            name: replace(fund, matching_adjustment=0.0, ring_fenced=False) if fund.matching_adjustment else fund
            for name, fund in position.terms.funds.items()
        }
        yield "matching adjustment", replace(position, terms=replace(position.terms, funds=funds))


def assess(position: Position, guarantees: Guarantees) -> Assessed:
    without, on_basic_curve = dict(_without_measures(position)), guarantees.in_state(BASIC_CURVE)
    bare = [position, *without.values()][-1]
    bases, _ = operational_bases(bare, balance_sheet.class_table(bare, on_basic_curve))
    margin = find_risk_margin(bare, counterparties(bare, on_basic_curve), bases)
    impacts = {}
    if any(fund.transitional for fund in position.terms.funds.values()):
        impacts["transitional"] = _assessment(position, guarantees, margin, transitional=False)
    impacts |= {name: _assessment(each, on_basic_curve, margin, transitional=False) for name, each in without.items()}
    return Assessed(_assessment(position, guarantees, margin, transitional=True), impacts)


def _assessment(position: Position, guarantees: Guarantees, margin: RiskMargin, *, transitional: bool) -> Assessment:
    terms, rules = position.terms, position.given.capital_rules
    classes = balance_sheet.with_margins(balance_sheet.class_table(position, guarantees), position, margin.by_class)
    if not transitional:
        classes["transitional"] = 0.0
    owed = counterparties(position, guarantees)
    stresses = stress_table(position, guarantees, default_charges(owed, position))
    sheets = None if position.holdings is None else balance_sheet.balance_sheets(position, classes)
    operational, estimated = operational_bases(position, classes)
    relief = _tax_relief(position, sheets) if sheets else {}
    exposures = {
        fund: Exposure(
            losses_of(stresses, fund),
            max(balance_sheet.retained_discretionary(classes[classes["fund"] == fund]), 0.0),
            operational[fund],
            _intangibles(position, fund),
            relief.get(fund, 0.0),
        )
        for fund in position.funds
    }
    found = Assessment(
        policies=position.liabilities.policies,
        classes=classes,
        cash_flows=_cash_flows(position),
        stresses=stresses,
        scr=requirement(exposures, position.ring_fenced, terms.tax_rate, terms.capital_add_on, rules),
        risk_margin=margin.years,
        counterparties=owed,
        holdings=position.holdings,
        falls=position.falls,
        time_value=guarantees.found,
        warnings=[*guarantees.warnings, *position.warnings, *estimated],
    )
    return _with_own_funds(found, position, sheets) if sheets else found


def _intangibles(position: Position, fund: str) -> float:
    if (held := position.holdings) is None:
        return 0.0
    return float(held["solvency_value"][(held["treatment"] == Treatment.INTANGIBLE) & (held["fund"] == fund)].sum())


def _tax_relief(position: Position, sheets: Mapping[str, BalanceSheet]) -> dict[str, float]:
    """A ring-fenced fund can release only its own liability. The rest of the office has whatever else there is."""
    in_all = balance_sheet.whole(sheets).deferred_tax + position.terms.justified_tax_asset
    fenced = {fund: max(sheets[fund].deferred_tax, 0.0) for fund in position.ring_fenced}
    total = sum(fenced.values())
    if total > in_all:
        return {fund: relief * max(in_all, 0.0) / total for fund, relief in fenced.items() if relief}
    return fenced | {SHAREHOLDERS: in_all - total}


def _cash_flows(position: Position) -> pd.DataFrame:
    frames = [
        pd.DataFrame(
            {"class": name, "year": np.arange(len(value.outlook.flows.tax)) + 1} | value.outlook.flows._asdict()
        )
        for name, value in position.liabilities.classes.items()
    ]
    return pd.concat(frames, ignore_index=True)


def mcr_base(classes: pd.DataFrame) -> McrBase:
    retained = classes["best_estimate"] - classes["recoverable"] + classes["expected_default"]
    with_profits = classes["line"] == Line.WITH_PROFITS
    discretionary = balance_sheet.retained_discretionary(classes[with_profits])
    return McrBase(
        guaranteed=retained[with_profits].sum() - discretionary,
        discretionary=discretionary,
        linked=retained[classes["line"] == Line.LINKED].sum(),
        other=retained[classes["line"] == Line.OTHER].sum(),
        capital_at_risk=classes["capital_at_risk"].sum(),
    )


def restrictions(
    position: Position, classes: pd.DataFrame, sheets: Mapping[str, BalanceSheet], scr: Scr
) -> dict[str, float]:
    """What each ring-fenced fund holds that can meet no loss elsewhere. Transfers count after their tax."""
    transfers = classes.groupby("fund")["shareholder_transfers"].sum() * (1 - position.terms.tax_rate)
    held = {fund: sheet.excess_of_assets + sheet.subordinated_debt for fund, sheet in sheets.items()}
    return {
        fund: ring_fenced_deduction(held[fund], transfers.get(fund, 0.0), scr.notional[fund].total)
        for fund in position.ring_fenced
    }


def _with_own_funds(found: Assessment, position: Position, sheets: Mapping[str, BalanceSheet]) -> Assessment:
    terms, rules, whole = position.terms, position.given.capital_rules, balance_sheet.whole(sheets)
    floor = rules.absolute_floor if terms.absolute_floor is None else terms.absolute_floor
    mcr = minimum(mcr_base(found.classes), found.scr.total, floor, rules)
    restricted = restrictions(position, found.classes, sheets, found.scr)
    funds = own_funds(
        whole.excess_of_assets,
        terms.capital,
        max(-whole.deferred_tax, 0.0),
        terms.own_shares,
        terms.foreseeable_dividends,
        sum(restricted.values()),
        found.scr.total,
        mcr.total,
        rules,
    )
    return replace(found, funds=sheets, balance_sheet=whole, own_funds=funds, mcr=mcr, restrictions=restricted)
