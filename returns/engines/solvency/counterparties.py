"""Those who might default on the office: its reinsurers, its banks and its debtors."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from returns.engines.solvency import aggregation, default
from returns.engines.solvency.aggregation import LAPSE
from returns.engines.solvency.guarantees import Guarantees, shared_by
from returns.engines.solvency.holdings import default_exposures
from returns.engines.solvency.liabilities import ClassValue
from returns.engines.solvency.position import Position
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.risks import DefaultRisk, LifeRisk, Module, Risk
from returns.model.solvency.terms import Counterparty

REINSURANCE, CASH, RECEIVABLE, OVERDUE = "reinsurance", "cash", "receivable", "overdue"
_LAPSES = (LifeRisk.LAPSE_UP, LifeRisk.LAPSE_DOWN, LifeRisk.MASS_LAPSE)


class Owed(NamedTuple):
    name: str
    fund: str
    kind: str
    exposure: float
    default_probability: float
    loss_given_default: float


def _reinsurer(position: Position, name: str) -> Counterparty:
    return position.terms.reinsurers.get(name, Counterparty())


def expected_default(position: Position, value: ClassValue) -> float:
    """On one class's recoverables."""
    rules = position.given.capital_rules
    return sum(
        default.expected_default(
            each.value,
            each.sensitivity / each.value,
            default.default_probability(_reinsurer(position, name), rules),
            rules,
        )
        for name, each in value.reinsurers.items()
        if each.value
    )


def life_charge(losses: dict[str, float], rules: CapitalRules) -> float:
    """From the loss on each life risk, with the worst of the three lapses."""
    charges = {name: max(loss, 0.0) for name, loss in losses.items() if name not in _LAPSES}
    return aggregation.life(charges | {LAPSE: max(0.0, *(losses.get(name, 0.0) for name in _LAPSES))}, rules)


def _mitigation(position: Position, fund: str, reinsurer: str) -> float:
    """What the fund's life charge would rise by without this reinsurer.

    A class's reinsurers share what is saved on it in proportion to the claims that each is expected to meet.
    """
    held: dict[str, float] = defaultdict(float)
    without: dict[str, float] = defaultdict(float)
    for name, value in position.liabilities.classes.items():
        if position.fund_of(name) == fund:
            claims = {each: float(owed.recoveries.sum()) for each, owed in value.reinsurers.items()}
            part = shared_by(1.0, claims).get(reinsurer, 0.0)
            for risk, loss in value.losses.items():
                if risk.module is Module.LIFE:
                    held[risk.part] += loss.gross
                    without[risk.part] += loss.gross + part * (loss.direct - loss.gross)
    return life_charge(without, position.given.capital_rules) - life_charge(held, position.given.capital_rules)


def _reinsurers(position: Position, guarantees: Guarantees) -> Iterator[Owed]:
    rules = position.given.capital_rules
    owed: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for name, value in position.liabilities.classes.items():
        claims = {each: float(recoverable.recoveries.sum()) for each, recoverable in value.reinsurers.items()}
        for reinsurer, time_value in shared_by(guarantees.ceded.get(name, 0.0), claims).items():
            owed[reinsurer][position.fund_of(name)] += value.reinsurers[reinsurer].value + time_value
    for reinsurer, by_fund in owed.items():
        party = _reinsurer(position, reinsurer)
        collateral, probability = shared_by(party.collateral, by_fund), default.default_probability(party, rules)
        for fund, amount in by_fund.items():
            loss = default.reinsurance_loss(amount, _mitigation(position, fund, reinsurer), collateral[fund], rules)
            yield Owed(reinsurer, fund, REINSURANCE, amount, probability, loss)


def _banks_and_debtors(position: Position) -> Iterator[Owed]:
    if position.holdings is None:
        return
    for each in default_exposures(position.holdings).to_dict("records"):
        bank = Counterparty(None if pd.isna(each["step"]) else int(each["step"]), is_bank=True)
        probability = default.default_probability(bank, position.given.capital_rules)
        amount = each["exposure"]
        yield Owed(
            each["name"],
            each["fund"],
            each["kind"],
            amount,
            probability if each["kind"] == CASH else float("nan"),
            amount,
        )


def counterparties(position: Position, guarantees: Guarantees) -> pd.DataFrame:
    return pd.DataFrame([*_reinsurers(position, guarantees), *_banks_and_debtors(position)], columns=list(Owed._fields))


def default_charges(owed: pd.DataFrame, position: Position) -> dict[str, dict[Risk, float]]:
    """By fund. Type 1 is worked for each ring-fenced fund and for the rest, whose funds then share it."""
    rules, charges = position.given.capital_rules, {name: dict[Risk, float]() for name in position.funds}
    named = owed[owed["kind"].isin((REINSURANCE, CASH))]
    for _, part in named.groupby(named["fund"].where(named["fund"].isin(position.ring_fenced), "")):
        losses = part.groupby("name")["loss_given_default"].sum()
        weighted = (part["default_probability"] * part["loss_given_default"]).groupby(part["name"]).sum()
        charge = default.type_1(zip((weighted / losses).fillna(0.0), losses, strict=True), rules)
        by_fund = {str(fund): float(loss) for fund, loss in part.groupby("fund")["loss_given_default"].sum().items()}
        for fund, amount in shared_by(charge, by_fund).items():
            charges[fund][Risk(Module.DEFAULT, DefaultRisk.TYPE_1)] = amount
    for name, own in owed[owed["kind"].isin((RECEIVABLE, OVERDUE))].groupby("fund"):
        overdue, other = (float(own["exposure"][own["kind"] == kind].sum()) for kind in (OVERDUE, RECEIVABLE))
        charges[str(name)][Risk(Module.DEFAULT, DefaultRisk.TYPE_2)] = default.type_2(overdue, other, rules)
    return charges
