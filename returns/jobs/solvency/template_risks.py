"""The market and life modules, from each stress to the module's charge: S.26.01 and S.26.03."""

from collections.abc import Collection, Iterator
from enum import StrEnum

import pandas as pd

from returns.engines.solvency.aggregation import CURRENCY, EQUITIES, EQUITY, INTEREST, LAPSE, SUBMODULES
from returns.jobs.solvency.template_figures import Draft, Records, diversification, holdings_behind, kept, made_of
from returns.model.accounts import Treatment
from returns.model.solvency.risks import LifeRisk, Loss, MarketRisk, Module, Risk, currency_risk
from returns.reports.report import Source
from returns.reports.template_filler import Entry


class Run(StrEnum):
    """Before discretionary benefits respond to a loss, or after."""

    GROSS = "gross"
    NET = "net"

    def of(self, loss: Loss) -> float:
        return loss.gross if self is Run.GROSS else loss.net


_CHARGE = {Run.GROSS: "C0080", Run.NET: "C0060"}
_LIABILITIES_AFTER = {Run.GROSS: "C0070", Run.NET: "C0050"}
LIFE_ROWS: dict[str, str] = {
    LifeRisk.MORTALITY: "R0100", LifeRisk.LONGEVITY: "R0200", LifeRisk.DISABILITY: "R0300", LAPSE: "R0400",
    LifeRisk.LAPSE_UP: "R0410", LifeRisk.LAPSE_DOWN: "R0420", LifeRisk.MASS_LAPSE: "R0430", LifeRisk.EXPENSE: "R0500",
    LifeRisk.REVISION: "R0600", LifeRisk.CATASTROPHE: "R0700",
}  # fmt: skip
MARKET_ROWS: dict[str, str] = {
    INTEREST: "R0100", MarketRisk.INTEREST_DOWN: "R0110", MarketRisk.INTEREST_UP: "R0120", EQUITY: "R0200",
    MarketRisk.EQUITY_TYPE_1: "R0210", MarketRisk.EQUITY_TYPE_2: "R0250", MarketRisk.INFRASTRUCTURE_COMPANIES: "R0291",
    MarketRisk.INFRASTRUCTURE_PROJECTS: "R0292", MarketRisk.PROPERTY: "R0300", MarketRisk.SPREAD: "R0410",
    MarketRisk.CONCENTRATION: "R0500", CURRENCY: "R0600",
}  # fmt: skip
_ORDINARY_EQUITY = {
    MarketRisk.EQUITY_TYPE_1: "R0221", MarketRisk.EQUITY_TYPE_2: "R0261",
    MarketRisk.INFRASTRUCTURE_COMPANIES: "R0293", MarketRisk.INFRASTRUCTURE_PROJECTS: "R0296",
}  # fmt: skip
_SPECIAL_EQUITY = {
    Treatment.STRATEGIC_TYPE_1: "R0230", Treatment.LONG_TERM_EQUITY: "R0231", Treatment.STRATEGIC_TYPE_2: "R0270",
}  # fmt: skip


def stated(records: Records, risk: Risk, run: Run) -> list[Source]:
    charges = (each for each in records.given.terms.charges if each.risk == risk)
    return [Source(f"Charge stated for {each.fund}", run.of(each.loss), each.origin) for each in charges]


def _stresses(records: Records, risk: Risk) -> pd.DataFrame:
    stresses = records.assessment.stresses
    return stresses[(stresses["module"] == risk.module) & (stresses["part"] == risk.part)].set_index("fund")


def _by_fund(label: str, amounts: "pd.Series[float]") -> list[Source]:
    return [Source(f"{label}, {fund}", amount, "") for fund, amount in amounts.items()]


def _losses(records: Records, risk: Risk, run: Run) -> Iterator[Source]:
    """Who bears a stress: the policies by class, or the holdings with the liabilities that move with them."""
    found, own = records.assessment, _stresses(records, risk)
    if found.holdings is not None and found.falls is not None and risk.part in found.falls:
        yield made_of("Fall in assets", holdings_behind(found.holdings, found.falls[risk.part]))
    if risk.part in found.policies:
        classes = [records.of_class(name, risk.part) for name in found.classes.index]
        yield from classes if risk.module is Module.LIFE else [made_of("Change in liabilities", classes)]
    else:
        yield from _by_fund("Change in liabilities", own["liabilities_after_gross"] - own["liabilities"])
    if run is Run.NET:
        yield from _by_fund("Change in discretionary benefits", own["net"] - own["gross"])
    yield from stated(records, risk, run)


def _shock(draft: Draft, records: Records, row: str, risks: Collection[Risk], *, with_assets: bool = True) -> None:
    """The balance sheet before and after, from which the template's own formula gives the charge."""
    for risk in risks:
        own = _stresses(records, risk)
        if own.empty:
            continue
        if with_assets:
            draft.add(row, "C0020", _by_fund("Assets that the stress moves", own["assets"]))
            draft.add(row, "C0040", _by_fund("Their value after it", own["assets_after"]))
        draft.add(row, "C0030", _by_fund("Best estimate that the stress moves, after reinsurance", own["liabilities"]))
        for run in Run:
            after = _by_fund("Its value after the stress", own[f"liabilities_after_{run}"])
            draft.add(row, _LIABILITIES_AFTER[run], [*after, *stated(records, risk, run)])
            losses = _losses(records, risk, run)
            draft.add(row, _CHARGE[run], losses if len(risks) == 1 else [made_of(risk.part.capitalize(), losses)])
    for run in Run if len(risks) == 1 else ():
        draft.expect(row, _CHARGE[run], sum(run.of(records.assessment.scr.whole.parts[risk]) for risk in risks))


def _charge(records: Records, risk: Risk, run: Run) -> Source:
    """A gain gives no charge, and so has nothing behind it."""
    amount = run.of(records.assessment.scr.whole.parts[risk])
    return Source(risk.part[0].upper() + risk.part[1:], amount, "", kept(_losses(records, risk, run)) if amount else ())


def _module(draft: Draft, records: Records, module: Module, diversified: str, total: str) -> None:
    whole = records.assessment.scr.whole
    for run, column in _CHARGE.items():
        separate = [run.of(whole.submodules[Risk(module, name)]) for name in SUBMODULES[module]]
        draft.add(diversified, column, diversification(run.of(whole.modules[module]), separate).parts)
        draft.expect(total, column, run.of(whole.modules[module]))
    draft.notes.append(
        "Assets and liabilities are those that each stress moves, with liabilities after reinsurance. The net charge "
        "lets discretionary benefits respond, and the gross holds them at their value."
    )
    if any(each.risk.module is module for each in records.given.terms.charges):
        draft.notes.append("Charges from the other_charges sheet are among the liabilities after the stress.")
    if records.assessment.scr.notional:
        apart = ", but for concentration, which adds up the funds' own charges" if module is Module.MARKET else ""
        draft.notes.append(f"The figures are for the whole insurer, as if no fund were ring-fenced{apart}.")


def life_risk(draft: Draft, records: Records) -> None:
    for part in LifeRisk:
        _shock(draft, records, LIFE_ROWS[part], [Risk(Module.LIFE, part)])
    for column in _CHARGE.values():
        draft.link(LIFE_ROWS[LAPSE], column, f"[{LIFE_ROWS[records.assessment.scr.scenarios.lapse]}]")
    _module(draft, records, Module.LIFE, "R0800", "R0900")
    draft.notes.append("The lapse stress that is worst on the net charge serves for the gross too.")


def market_risk(draft: Draft, records: Records) -> None:
    scenarios = records.assessment.scr.scenarios
    for part in (MarketRisk.INTEREST_DOWN, MarketRisk.INTEREST_UP, MarketRisk.PROPERTY, MarketRisk.SPREAD):
        _shock(draft, records, MARKET_ROWS[part], [Risk(Module.MARKET, part)])
    for row, rises in (("R0610", True), ("R0620", False)):
        _shock(
            draft,
            records,
            row,
            [Risk(Module.MARKET, currency_risk(each, rises=rises)) for each in scenarios.currencies],
        )
    _equity(draft, records)
    concentration = Risk(Module.MARKET, MarketRisk.CONCENTRATION)
    draft.add(
        "R0500",
        "C0020",
        _by_fund("Assets with issuers over their thresholds", _stresses(records, concentration)["assets"]),
    )
    for run, column in _CHARGE.items():
        draft.link(MARKET_ROWS[INTEREST], column, f"[{MARKET_ROWS[scenarios.interest]}]")
        charge = _charge(records, concentration, run)
        draft.put("R0500", column, Entry(charge.value, charge.parts))
        biting = (Risk(Module.MARKET, part) for part in scenarios.currencies.values())
        draft.add(MARKET_ROWS[CURRENCY], column, (_charge(records, risk, run) for risk in biting))
    _module(draft, records, Module.MARKET, "R0700", "R0800")
    draft.notes.append(
        "The interest stress that is worst on the net charge serves for the gross too, and so for each currency. "
        "The whole spread charge is shown under bonds and loans, undivided."
    )


def _equity(draft: Draft, records: Records) -> None:
    holdings, falls, whole = records.assessment.holdings, records.assessment.falls, records.assessment.scr.whole
    assert holdings is not None and falls is not None
    for part, ordinary in _ORDINARY_EQUITY.items():
        _shock(draft, records, MARKET_ROWS[part], [Risk(Module.MARKET, part)], with_assets=False)
        moved = holdings[falls[part] != 0]
        for row, values in moved["solvency_value"].groupby(moved["treatment"].map(_SPECIAL_EQUITY).fillna(ordinary)):
            draft.add(str(row), "C0020", holdings_behind(holdings, values))
            draft.add(str(row), "C0040", holdings_behind(holdings, values - falls[part][values.index]))
    for run, column in _CHARGE.items():
        kinds = [_charge(records, Risk(Module.MARKET, part), run) for part in EQUITIES]
        combined = diversification(
            run.of(whole.submodules[Risk(Module.MARKET, EQUITY)]), (each.value for each in kinds)
        )
        draft.add(MARKET_ROWS[EQUITY], column, [*kinds, combined] if len(kept(kinds)) > 1 else kinds)
