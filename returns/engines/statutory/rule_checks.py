"""Tests of the valuation against the rules. Each names its rule, the limit and the figure."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from returns import currency
from returns.checks import Check, CheckKind
from returns.engines.statutory.reinvestment import FREE_YEARS, limited_rate
from returns.engines.statutory.resilience import after_tax, class_reserves
from returns.engines.statutory.year import Valuation
from returns.model.accounts import Account, transfer_per_bonus
from returns.model.basis import Basis
from returns.model.office import may_vest
from returns.model.vocabulary import Method

_RATE_TOLERANCE = 1e-9
_MOSTLY = 0.5
_NO_ASSET, _GUARANTEES, _RESILIENCE = (f"SI 1994/1516 regulation {number}" for number in (73, 72, 75))


def rule_checks(valuation: Valuation) -> list[Check]:
    """For each rule, every breach or, if there is none, the case nearest its limit."""
    checks = []
    for rule in (
        _yields,
        _best_yields,
        _reinvestment,
        _zillmer,
        _net_premiums,
        _no_asset,
        _guarantees,
        _net_premium_minimum,
        _funding,
        _resilience,
        _miscellaneous,
        _transfers,
    ):
        cases = list(rule(valuation))
        checks += [case for case in cases if not case.passed] or sorted(
            cases, key=lambda case: case.second - case.first
        )[:1]
    return checks


def _limit(
    name: str, rule: str, source: str, label: str, figure: float, limit: float, unit: str | None = None
) -> Check:
    unit = currency.symbol() if unit is None else unit
    tolerance = _RATE_TOLERANCE if unit == "%" else 1.0
    description = f"{rule} ({source})" if source else rule
    return Check(f"rule.{name}", description, label, figure, "Limit", limit, tolerance, True, unit, CheckKind.LIMIT)


def _yields(valuation: Valuation) -> Iterator[Check]:
    rules = valuation.books.rules
    for backing in (each for each in valuation.backings if each.has_liabilities):
        rule = f"The valuation rate is at most {rules.yield_share * 100:g}% of the assets' yield: {backing.fund.name}"
        permitted = backing.permitted_rate(backing.assets)
        yield _limit(
            "yield", rule, rules.sources["yield_share"], "Average rate, gross", backing.valuation_rate, permitted, "%"
        )


def gross_rate(valuation: Valuation, name: str, *, vested: bool = False) -> float:
    """A class's rate before tax or, if `vested`, the rate that its annuities take once in payment."""
    product = valuation.year_end.products[name]
    basis = valuation.year_end.bases[product.basis]
    rate = basis.interest_after_vesting if vested else basis.interest
    return rate / after_tax(product, valuation.funds[product.fund])


def _best_yields(valuation: Valuation) -> Iterator[Check]:
    """However the assets are shared out, no class can earn more than the best of them that would cover it."""
    source = valuation.books.rules.sources["yield_share"]
    for backing in (each for each in valuation.backings if each.has_liabilities):
        for name in backing.classes["class"]:
            rule = f"No class's rate is above that share of the best yield that could back it: {name}"
            yield _limit(
                "class_yield", rule, source, "Rate, gross", gross_rate(valuation, name), backing.best_rate(name), "%"
            )


def reinvestment_limits(valuation: Valuation) -> dict[str, float | None]:
    """Each class's highest gross rate, given what must be invested later; None if that turns on assets not listed."""
    limit = valuation.books.rules.reinvestment_limit(valuation.books.gilt_yield)
    backings = {backing.fund.name: backing for backing in valuation.backings}
    policies = valuation.year_end.portfolio.frame
    long = set(policies["class"][policies["term"] - policies["duration"] > FREE_YEARS])
    limits: dict[str, float | None] = {}
    for name in (name for name in valuation.classes["class"] if name in long):
        backing = backings.get(valuation.year_end.products[name].fund)
        if backing is None:
            limits[name] = limit if valuation.outlook.most_by_premiums[name] >= _MOSTLY else None
        elif (share := backing.share_invested_later(name)) > 0:
            limits[name] = limited_rate(max(backing.best_rate(name), limit), limit, share)
    return limits


def _reinvestment(valuation: Valuation) -> Iterator[Check]:
    """A separate rate after vesting is earned wholly on money invested then."""
    year_end, rules = valuation.year_end, valuation.books.rules
    source = rules.sources["reinvestment_ceiling"]
    for name, limit in reinvestment_limits(valuation).items():
        if limit is not None:
            rule = f"The rate is within the limit, given the money still to be invested or reinvested: {name}"
            yield _limit("reinvestment", rule, source, "Rate, gross", gross_rate(valuation, name), limit, "%")
    policies, limit = year_end.portfolio.frame, rules.reinvestment_limit(valuation.books.gilt_yield)
    vesting = may_vest(policies) & (policies["term"] - policies["duration"] > FREE_YEARS)
    for name in policies["class"][vesting].unique():
        if year_end.bases[year_end.products[name].basis].vested_interest is not None:
            rule = f"The rate after vesting is within the limit for money still to be invested: {name}"
            rate = gross_rate(valuation, name, vested=True)
            yield _limit("reinvestment", rule, source, "Rate, gross", rate, limit, "%")


def _zillmer(valuation: Valuation) -> Iterator[Check]:
    rules = valuation.books.rules
    for name, basis in valuation.year_end.bases.items():
        if basis.method is Method.NET_PREMIUM:
            rule = f'The Zillmer allowance is within its limit: basis "{name}"'
            yield _limit(
                "zillmer", rule, rules.sources["zillmer_limit"], "Allowance", basis.zillmer, rules.zillmer_limit, "%"
            )


def _net_premiums(valuation: Valuation) -> Iterator[Check]:
    policies = valuation.policies
    excess = (policies["net_premium"] - policies["premium_amount"]).clip(lower=0)
    source = valuation.books.rules.sources["zillmer_limit"]
    yield _limit(
        "net_premium", "No net premium exceeds the office premium", source, _by(excess, "Excess"), excess.sum(), 0
    )


def _by(amounts: "pd.Series[float]", what: str) -> str:
    """Names the worst policy's input row, so that a breach can be found."""
    return f"{what}, most in row {amounts.idxmax()}" if amounts.max() > 0 else what


def _no_asset(valuation: Valuation) -> Iterator[Check]:
    negative = (-valuation.policies["reserve"]).clip(lower=0)
    yield _limit(
        "no_asset",
        "No contract is treated as an asset",
        _NO_ASSET,
        _by(negative, "Negative reserves"),
        negative.sum(),
        0,
    )


def _guarantees(valuation: Valuation) -> Iterator[Check]:
    policies = valuation.year_end.portfolio.frame
    guaranteed = policies["guaranteed_value"] * policies["count"]
    if guaranteed.any():
        short = (guaranteed - valuation.policies["reserve"]).clip(lower=0).where(guaranteed > 0, 0.0)
        rule = "Each reserve covers any surrender value guaranteed within twelve months"
        yield _limit("guaranteed_values", rule, _GUARANTEES, _by(short, "Shortfall"), short.sum(), 0)


def _net_premium_minimum(valuation: Valuation) -> Iterator[Check]:
    """On the class's own interest and mortality, with the most Zillmer allowed."""
    year_end, rules = valuation.year_end, valuation.books.rules
    held = valuation.classes.set_index("class")
    bases: dict[str, Basis] = {
        name: replace(
            year_end.bases[product.basis], method=Method.NET_PREMIUM, zillmer=rules.zillmer_limit, net_premium_cap=1.0
        )
        for name, product in year_end.products.items()
        if name in held.index and not product.linked and held["method"][name] != Method.NET_PREMIUM
        if product.with_profits or rules.net_premium_for_non_profit
    }
    least = class_reserves(year_end, bases, "Testing the net premium minimum")
    for name in bases:
        source = rules.sources["net_premium_for_non_profit"]
        rule = f"A reserve by another method is at least the net premium reserve: {name} ({source})"
        yield Check(
            "rule.net_premium_minimum",
            rule,
            "Minimum",
            least[name],
            "Reserve held",
            held["net_reserve"][name],
            1.0,
            True,
            kind=CheckKind.LIMIT,
        )


def _funding(valuation: Valuation) -> Iterator[Check]:
    if any(product.linked and product.linked.funding_rate for product in valuation.year_end.products.values()):
        short = valuation.policies["funding_shortfall"]
        rule = "Surrender penalties cover the capital units not held, now and in every later month"
        yield _limit("funding", rule, "Macdonald 2.4", _by(short, "Shortfall"), short.sum(), 0)


def _resilience(valuation: Valuation) -> Iterator[Check]:
    """A fund that states no reserve holds what the test requires, so there is then nothing to test."""
    for fund, required, stated in valuation.resilience.dropna(subset="stated")[["fund", "required", "stated"]].values:
        rule = f"The resilience reserve is at least what the test requires: {fund} ({_RESILIENCE})"
        yield Check("rule.resilience", rule, "Required", required, "Held", stated, 1.0, True, kind=CheckKind.LIMIT)


def _miscellaneous(valuation: Valuation) -> Iterator[Check]:
    classes, rules = valuation.classes, valuation.books.rules
    miscellaneous = classes["class"].map(lambda name: valuation.year_end.products[name].miscellaneous)
    if miscellaneous.any() and (total := classes["net_reserve"].sum()):
        share, source = classes["net_reserve"][miscellaneous].sum() / total, rules.sources["miscellaneous_limit"]
        rule = "Miscellaneous business is within its share of the net liability"
        yield _limit("miscellaneous", rule, source, "Its share", share, rules.miscellaneous_limit, "%")


def _transfers(valuation: Valuation) -> Iterator[Check]:
    ledger, analysis, classes = valuation.books.ledger, valuation.books.analysis, valuation.classes
    for name, fund in valuation.funds.items():
        if ledger is not None and analysis is not None and fund.shareholder_share < 1:
            transfer = ledger["amount"][(ledger["fund"] == name) & (ledger["account"] == Account.TRANSFER)].sum()
            bonus = classes["cost_of_bonus"][classes["fund"] == name].sum()
            bonus += analysis["bonus_kept"][analysis["fund"] == name].sum()
            rule = (
                f"Shareholders get at most their {fund.shareholder_share * 100:g}% of the surplus distributed: {name}"
            )
            yield _limit(
                "transfer",
                rule,
                "",
                "Transfer",
                transfer,
                bonus * transfer_per_bonus(fund.shareholder_share),
            )
