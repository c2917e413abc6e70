"""The checks of an assessment that lie outside its templates."""

from collections.abc import Iterator, Mapping

from returns.checks import Check, CheckKind
from returns.engines.solvency.investigation import Investigation
from returns.engines.solvency.position import units_held
from returns.engines.solvency.results import Assessment
from returns.engines.solvency.scr import Requirement
from returns.engines.statutory.valuation_checks import rows_check
from returns.jobs.solvency.bridge import Bridge
from returns.model.accounts import Account

_BALANCES = (Account.FUND_CARRIED_FORWARD, Account.INVESTMENT_RESERVE, Account.CREDITORS)


def _cash_flows(investigation: Investigation) -> Check:
    values = investigation.position.liabilities.classes.values()
    by_policy = investigation.assessment.policies["best_estimate"]
    description = "The cash flows, with tax, are worth the best estimate at the risk-free rates"
    flows = sum(each.outlook.value_of_flows for each in values)
    tolerance = 0.01 + 1e-10 * by_policy.abs().sum()
    return Check(
        "cash_flows",
        description,
        "Cash flows",
        flows,
        "Policies",
        by_policy.sum(),
        tolerance,
        kind=CheckKind.ARITHMETIC,
    )


def _transitionals(found: Assessment) -> Iterator[Check]:
    totals = found.classes.groupby("fund")[["transitional", "best_estimate", "risk_margin"]].sum()
    for fund, deduction, best_estimate, risk_margin in totals[totals["transitional"] > 0].itertuples():
        description = f"The transitional deduction is within the technical provisions: {fund}"
        yield Check(
            f"transitional.{fund}",
            description,
            "Deduction",
            deduction,
            "Provisions",
            best_estimate + risk_margin,
            at_most=True,
        )


def _register(investigation: Investigation) -> Iterator[Check]:
    """A holding that is left out, or listed twice, would go straight into own funds."""
    books = investigation.position.books
    assert books is not None and books.assets is not None
    assets = books.assets
    if (ledger := books.ledger) is not None:
        for fund in investigation.given.office.funds:
            held = assets["market_value"][assets["fund"] == fund].sum()
            booked = ledger["amount"][(ledger["fund"] == fund) & ledger["account"].isin(_BALANCES)].sum()
            description = f"The assets are the ledger's fund, investment reserve and creditors: {fund}"
            yield Check(f"assets.{fund}", description, "Register", held, "Ledger", booked, 1.0)
    if (units := books.units) is not None:
        units = units[~units["unitised"]]
        for name, value in (units["in_issue"] * units["price"]).groupby(units["linked_fund"]).sum().items():
            held = assets["market_value"][assets["linked_fund"] == name].sum()
            description = f"A linked fund's assets equal its units at their bid prices: {name}"
            yield Check(f"units.{name}", description, "Register", held, "Units", value, 1 + 1e-4 * value)


def checks(investigation: Investigation, older: Bridge | None) -> Iterator[Check]:
    found, last = investigation.assessment, investigation.last_year
    yield rows_check(investigation.given.office.closing, found.policies.rename(columns={"best_estimate": "reserve"}))
    yield _cash_flows(investigation)
    yield from _transitionals(found)
    if (funds := found.own_funds) is None:
        return
    yield from _register(investigation)
    for name, needed, held in (("SCR", funds.scr, funds.eligible_for_scr), ("MCR", funds.mcr, funds.eligible_for_mcr)):
        description = f"Eligible own funds cover the {name}"
        yield Check(
            name.lower(), description, name, needed, "Own funds", held.total, 0.01, at_most=True, kind=CheckKind.LIMIT
        )
    eligible = funds.eligible_for_scr.total
    if last and last.assessment.own_funds:
        reached = last.assessment.own_funds.eligible_for_scr.total + last.movement["amount"].sum()
        description = "Last year's own funds, with the ledger and the other movements, come to this year's"
        yield Check("movement", description, "With the movements", reached, "Own funds", eligible, 1.0)
    if older:
        reached = older.free_assets + older.steps["amount"].sum()
        description = "The bridge from the older return comes to own funds"
        yield Check("bridge", description, "Bridge", reached, "Own funds", eligible, 1.0, kind=CheckKind.ARITHMETIC)


def _notional(found: Assessment) -> Mapping[str, Requirement]:
    return found.scr.notional or {"the office": found.scr.whole}


def omissions(investigation: Investigation) -> Iterator[str]:
    """What the input gives no means to assess."""
    found, position = investigation.assessment, investigation.position
    if (holdings := found.holdings) is None:
        yield (
            "There is no asset register, so market risk, default on assets, the SCR, the MCR and own funds are left "
            "out. Add the sheets office, assets and ledger. The risk margin is whole."
        )
        return
    if position.books is None or position.books.ledger is None:
        yield "There is no ledger, so the assets are not checked, no creditors are deducted, and there is no bridge."
    elif investigation.last_year is None:
        yield "The movement in own funds is left out. It needs opening_policies, opening_assets and an opening_curve."
    if understated := [name for name, part in _notional(found).items() if part.basic.net > 1.001 * part.basic.gross]:
        yield (
            f"For {', '.join(understated)} the net basic SCR is above the gross, because bonuses are worth more after "
            "a stress and are not cut. The standard formula takes the gross, and so understates the risk."
        )
    if position.terms.tax_rate and not any(fund.shareholder_share for fund in position.given.office.funds.values()):
        yield "Shareholders have no share in any fund, so there is no deferred tax. See shareholder_share on funds."
    units = units_held(position.year_end)
    held = holdings.groupby("linked_fund")["solvency_value"].sum()
    if missing := [str(fund) for fund, value in units.items() if value and not held.get(fund, 0.0)]:
        yield (
            f"The register has no assets of the linked funds {', '.join(missing)}, so their units are not stressed, "
            "and the loss of charges on them is left out. Give each holding its linked_fund."
        )
