"""The relations that the templates' own sums do not give: the correlations, the limits on tiers and the MCR."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, replace
from functools import partial

from returns.engines.review import published as rows
from returns.engines.review.published import COMPOSITE, STANDARD_FORMULA, TIER_COLUMNS, UK_SCR
from returns.engines.review.relations import Relation
from returns.engines.solvency import aggregation, mcr, own_funds
from returns.engines.solvency.aggregation import SUBMODULES
from returns.engines.solvency.own_funds import Tiers
from returns.model import filings
from returns.model.filings import Code, Filing, ReviewRules
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.risks import Module

Combine = Callable[[Mapping[str, float]], float]

_NOT_STANDARD = (
    "the charges do not combine by the standard formula's correlations, as with an internal model or ring-fenced funds"
)
_LIFE_ROWS = ("R0100", "R0200", "R0300", "R0500", "R0600", "R0400", "R0700")
_UK_LIFE_ROWS = ("R0190", "R0200", "R0210", "R0220", "R0230", "R0240", "R0250")
_TIER_NAMES = ("Unrestricted tier 1", "Restricted tier 1", "Tier 2", "Tier 3")


def standard_relations(filing: Filing, rules: CapitalRules, further: ReviewRules) -> Iterator[Relation]:
    if STANDARD_FORMULA in filing.templates:
        yield from _basic_scr(rules)
    if UK_SCR in filing.templates:
        yield from _uk_scr(rules)
    for column in ("C0060", "C0080"):
        if template := filing.template(filings.MARKET_RISK):
            yield _market(Code(template, "R0700", column), rows.MARKET_ROWS, rules)
        if template := filing.template(filings.LIFE_RISK):
            yield _life(Code(template, "R0800", column), _LIFE_ROWS, rules)
    if template := filing.template(filings.OWN_FUNDS):
        yield from _eligible(template, rules)
        if balance_sheet := filing.template(filings.BALANCE_SHEET):
            yield _deferred_tax(template, balance_sheet)
    if (template := filing.template(filings.MCR)) == COMPOSITE:
        yield from _composite(filing, rules, further)
    elif template:
        yield _non_life(Code(template, "R0010", "C0010"), "C0020", "C0030", further)


def _listed(count: int) -> str:
    return ", ".join(f"{{{n}}}" for n in range(count))


def _diversification(what: str, cell: Code, charges: Mapping[str, str], combine: Combine) -> Relation:
    """`charges` has the row of each risk."""

    def formula(amounts: Sequence[float]) -> float:
        return combine(dict(zip(charges, amounts, strict=True))) - sum(amounts)

    operands = tuple(cell._replace(row=row) for row in charges.values())
    working = f"the correlated total of {_listed(len(operands))}, less their sum"
    return Relation(f"Diversification {what}", cell, operands, formula, working, hint=_NOT_STANDARD)


def _between_modules(cell: Code, modules: Mapping[Module, str], rules: CapitalRules) -> Relation:
    charges = {module.value: row for module, row in modules.items()}
    return _diversification("between modules", cell, charges, lambda each: aggregation.basic_scr(each, 0.0, rules))


def _market(cell: Code, charges: Mapping[str, str], rules: CapitalRules) -> Relation:
    """The figures do not always show which shock to interest bites, so either will do."""
    falls, rises = (
        _diversification(what, cell, charges, partial(aggregation.market, interest_rises=up, rules=rules))
        for up, what in ((False, "within market risk, as rates fall"), (True, "within market risk, as rates rise"))
    )
    return replace(falls, alternatives=(rises,))


def _life(cell: Code, charges: Sequence[str], rules: CapitalRules) -> Relation:
    named = dict(zip(SUBMODULES[Module.LIFE], charges, strict=True))
    return _diversification("within life risk", cell, named, partial(aggregation.life, rules=rules))


def _basic_scr(rules: CapitalRules) -> Iterator[Relation]:
    def formula(amounts: Sequence[float]) -> float:
        *modules, intangibles = amounts
        return aggregation.basic_scr(dict(zip(rows.MODULE_ROWS, modules, strict=True)), intangibles, rules)

    cell = Code(STANDARD_FORMULA, "R0100", "C0110")
    operands = tuple(cell._replace(row=row) for row in (*rows.MODULE_ROWS.values(), "R0070"))
    working = f"the correlated total of {_listed(5)}, plus {{5}}"
    yield Relation("The basic SCR, from its modules", cell, operands, formula, working, hint=_NOT_STANDARD)
    yield _between_modules(cell._replace(row="R0060"), rows.MODULE_ROWS, rules)


def _uk_scr(rules: CapitalRules) -> Iterator[Relation]:
    at = partial(Code, UK_SCR, column="C0010")
    types = dict(zip(SUBMODULES[Module.DEFAULT], ("R0150", "R0160"), strict=True))
    yield _market(at("R0130"), rows.UK_MARKET_ROWS, rules)
    yield _diversification("within default risk", at("R0170"), types, partial(aggregation.default, rules=rules))
    yield _life(at("R0260"), _UK_LIFE_ROWS, rules)
    yield _between_modules(at("R0436"), rows.UK_MODULE_ROWS, rules)


def _eligible(template: str, rules: CapitalRules) -> Iterator[Relation]:
    def tier(limited: Callable[[Tiers, float, CapitalRules], Tiers], at: int, amounts: Sequence[float]) -> float:
        needed, *available = amounts
        return float(astuple(limited(Tiers(*available), needed, rules))[at])

    hint = "the limits on tiers seem not to have been applied as the rules have them"
    for name, row, available, needed, limited, tiers in (
        ("SCR", "R0540", "R0500", "R0580", own_funds.eligible_for_scr, TIER_COLUMNS),
        ("MCR", "R0550", "R0510", "R0600", own_funds.eligible_for_mcr, TIER_COLUMNS[:3]),
    ):
        sources = tuple(Code(template, available, column) for column in tiers)
        what = f"{_TIER_NAMES[0]} eligible for the {name}"
        yield Relation(what, Code(template, row, tiers[0]), sources[:1], sum, "{0}")
        for at in range(1, len(tiers)):
            operands = (Code(template, needed, "C0010"), *sources[: at + 1])
            others = ", ".join(f"{{{n}}}" for n in range(at + 1))
            yield Relation(
                f"{_TIER_NAMES[at]} eligible for the {name}",
                Code(template, row, tiers[at]),
                operands,
                partial(tier, limited, at),
                f"{{{at + 1}}}, within the limits set by {others}",
                hint=hint,
            )


def _deferred_tax(own_funds_template: str, balance_sheet: str) -> Relation:
    """An asset and a liability are not set off where they are owed to different authorities."""
    cell, what = Code(own_funds_template, "R0160", "C0010"), "The net deferred tax asset"
    asset, liability = Code(balance_sheet, "R0040", "C0010"), Code(balance_sheet, "R0780", "C0010")
    gross = Relation(what, cell, (asset,), sum, "{0}", is_agreement=True)
    net = replace(gross, operands=(asset, liability), formula=lambda x: max(0.0, x[0] - x[1]))
    return replace(net, working="max(0, {0} - {1})", alternatives=(gross,))


def _non_life(cell: Code, provisions: str, premiums: str, rules: ReviewRules) -> Relation:
    lines = rules.non_life_factors
    operands = tuple(Code(cell.template, row, column) for row in lines for column in (provisions, premiums))
    factors = [factor for pair in lines.values() for factor in pair]

    def formula(amounts: Sequence[float]) -> float:
        return sum(factor * max(amount, 0.0) for factor, amount in zip(factors, amounts, strict=True))

    working = " + ".join(f"{factor:g} * {{{n}}}" for n, factor in enumerate(factors))
    return Relation("The linear MCR for non-life", cell, operands, formula, working)


def linear_life(cell: Code, estimates: str, at_risk: str, rules: CapitalRules) -> Relation:
    """With each best estimate floored at nil, as the rules have it."""
    lines = [Code(cell.template, row, estimates) for row in ("R0210", "R0220", "R0230", "R0240")]
    operands = (*lines, Code(cell.template, "R0250", at_risk))
    working = f"the linear formula on {_listed(5)}"
    return Relation(
        "The linear MCR for life", cell, operands, lambda x: mcr.linear_mcr(mcr.McrBase(*x), rules), working
    )


def _composite(filing: Filing, rules: CapitalRules, further: ReviewRules) -> Iterator[Relation]:
    at = partial(Code, COMPOSITE)
    yield _non_life(at("R0010", "C0010"), "C0030", "C0040", further)
    yield _non_life(at("R0010", "C0020"), "C0050", "C0060", further)
    yield linear_life(at("R0200", "C0070"), "C0090", "C0100", rules)
    yield linear_life(at("R0200", "C0080"), "C0110", "C0120", rules)
    if (requirement := rows.published(filing).requirement) and requirement.add_on:
        return
    for column in ("C0140", "C0150"):
        notional = at("R0510", column)
        shares = (at("R0310", "C0130"), at("R0300", "C0130"), at("R0500", column))
        yield Relation("The notional SCR", notional, shares, _shared, "{0} * {2} / {1}")
        for what, row, share in (("cap", "R0520", rules.mcr_cap), ("floor", "R0530", rules.mcr_floor)):
            formula = partial(_times, share)
            yield Relation(f"The notional {what}", at(row, column), (notional,), formula, f"{share:g} * {{0}}")


def _shared(amounts: Sequence[float]) -> float:
    scr, linear, part = amounts
    return scr * part / linear if linear else 0.0


def _times(share: float, amounts: Sequence[float]) -> float:
    return share * amounts[0]
