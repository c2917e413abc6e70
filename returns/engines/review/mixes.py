"""What is compared between insurers and years, as shares, so that neither size nor currency matters."""

from collections.abc import Mapping
from dataclasses import astuple

from returns.engines.review.published import Published
from returns.model.solvency.risks import Module

Shares = dict[str, float]
_RISKS = dict(zip(Module, ("Market", "Default", "Life", "Health", "Non-life"), strict=True))
_TIERS = ("Tier 1, unrestricted", "Tier 1, restricted", "Tier 2", "Tier 3")


def risks(insurer: Published) -> Shares:
    """Of the modules' charges added up, before diversification between them or any later absorption of losses."""
    if (scr := insurer.requirement) is None or not any(scr.modules.values()):
        return {}
    modules = {_RISKS[module]: charge for module, charge in scr.modules.items()}
    return _shares(modules | {"Operational": scr.operational, "Intangibles": scr.intangibles})


def reliefs(insurer: Published) -> Shares:
    """What brings those charges down to the SCR, as shares of them."""
    if (scr := insurer.requirement) is None or not (risks(insurer) and scr.basic):
        return {}
    charges = sum(scr.modules.values()) + scr.intangibles
    amounts = {"Diversified": charges - scr.basic, "Absorbed by tax": abs(scr.absorbed_by_tax)}
    if not scr.is_net:
        amounts["Absorbed by provisions"] = abs(scr.absorbed_by_provisions)
    return {name: amount / (charges + scr.operational) for name, amount in amounts.items()}


def tiers(insurer: Published) -> Shares:
    """Of the own funds eligible for the SCR."""
    return _shares(dict(zip(_TIERS, astuple(insurer.funds.eligible), strict=True))) if insurer.funds else {}


def reliance(insurer: Published) -> Shares:
    """Softer capital, as shares of basic own funds."""
    if (funds := insurer.funds) is None or funds.basic.total <= 0:
        return {}
    amounts = {"Subordinated debt": funds.subordinated.total}
    if not (insurer.filing.regime == "uk" and not funds.profit_in_future_premiums):
        amounts["Profit in future premiums"] = funds.profit_in_future_premiums
    return {name: amount / funds.basic.total for name, amount in amounts.items()}


def assets(insurer: Published) -> Shares:
    """Of the investments, loans and cash that are not linked."""
    if insurer.balance_sheet is None:
        return {}
    held = insurer.balance_sheet.assets
    return _shares(
        {
            "Government bonds": held.government_bonds,
            "Other bonds": held.other_bonds,
            "Equities": held.equities + held.participations,
            "Property": held.property,
            "Pooled funds": held.pooled_funds,
            "Loans": held.loans,
            "Cash": held.cash,
        }
    )


def linked(insurer: Published) -> Shares:
    sheet = insurer.balance_sheet
    return {"Linked, of all assets": sheet.assets.linked / sheet.assets.total} if sheet else {}


def _shares(amounts: Mapping[str, float]) -> Shares:
    total = sum(amounts.values())
    return {name: amount / total for name, amount in amounts.items()} if total > 0 else {}
