"""What a return leaves out, does not test, or takes on trust."""

from collections.abc import Iterator

from returns.engines.statutory.annual_return import AnnualReturn
from returns.engines.statutory.bonus import bonus_doubts
from returns.engines.statutory.origins import some_of
from returns.engines.statutory.rule_checks import gross_rate, reinvestment_limits
from returns.engines.statutory.year import Valuation
from returns.model.accounts import AssetKind
from returns.model.office import term_of
from returns.model.vocabulary import HAS_UNITS, PAYS_ON_DEATH, Category, PolicyType


def omissions(annual: AnnualReturn) -> Iterator[str]:
    yield from _lacking(annual)
    yield from _left_at_nil(annual.closing)
    yield from _untested_rates(annual.closing)
    yield from _idle_settings(annual)
    yield from doubts(annual)


def doubts(annual: AnnualReturn) -> Iterator[str]:
    """Bonuses and exits that are taken as given, but do not fit their policies."""
    for valuation in filter(None, (annual.closing, annual.opening)):
        yield from bonus_doubts(valuation.year_end, valuation.opening)
    if annual.movements and (early := annual.movements.ended_early()):
        yield (
            f"Policy {some_of(early, len(early))} is said to have matured or expired before the end of its term. "
            "Check the cause and the date of its exit."
        )
    if annual.movements and (repriced := annual.movements.lost_net_premium()):
        yield (
            f"Policy {some_of(repriced, len(repriced))} was on two lives and is now entered on one, so its net premium "
            'has risen to that for one. Give its lives as "first life surviving" or "second life surviving", or '
            "state its net_premium."
        )
    if annual.movements and (owed := annual.movements.died_within_guarantee()):
        yield (
            f"Annuity {some_of(owed, len(owed))} ended by death within its guarantee, and nothing is held for the "
            "payments still owed. Keep it in force with its term altered to the guarantee, or give what was paid "
            "in their place."
        )


def _left_at_nil(valuation: Valuation) -> Iterator[str]:
    """Each stress, rate or minimum that is nil, where the office has something that it would apply to."""
    policies, backings, products = valuation.year_end.portfolio.frame, valuation.backings, valuation.year_end.products
    linked = [
        terms for name in valuation.classes["class"] if (terms := products[name].linked) and products[name].is_linked
    ]
    held = {kind for backing in backings for kind in backing.assets["kind"]}
    if linked:
        held |= {kind for backing in backings for kind in backing.linked_assets["kind"]}
    at_risk = policies["type"].isin((*PAYS_ON_DEATH, *HAS_UNITS)).any()
    terms_of_cover = policies["term"][policies["type"].isin((PolicyType.TERM, PolicyType.DECREASING_TERM))]
    capped, ceded = (
        any(each.charges_capped for each in linked),
        (policies["reinsured"] + term_of(policies, "risk_reinsured")).any(),
    )
    no_margin, in_full = "no margin is required on", "reinsurance counts in full against the margin on"
    for name, applies, effect in (
        ("property_fall", AssetKind.LAND in held, "the resilience test has no fall in land"),
        ("equity_fall", AssetKind.EQUITIES in held, "the resilience test has no fall in equities"),
        ("interest_shock", bool(backings), "the resilience test has no change in yields"),
        ("minimum_guarantee_fund", True, "the guarantee fund and the required margin have no minimum"),
        ("margin_of_reserves", True, f"{no_margin} the reserves"),
        ("margin_of_linked_reserves", capped, f"{no_margin} linked reserves"),
        ("margin_of_risk", at_risk, f"{no_margin} capital at risk"),
        ("margin_of_risk_to_5_years", terms_of_cover.between(4, 5).any(), f"{no_margin} terms of 4 or 5 years"),
        ("margin_of_risk_to_3_years", (terms_of_cover <= 3).any(), f"{no_margin} terms of up to 3 years"),
        ("least_reserve_ratio", ceded, f"{in_full} reserves"),
        ("least_risk_ratio", ceded and at_risk, f"{in_full} capital at risk"),
    ):
        if applies and not getattr(valuation.books.rules, name):
            yield f"The {name} is nil, so {effect}. Set it on the rules sheet."


def _untested_rates(valuation: Valuation) -> Iterator[str]:
    ceiling = valuation.books.rules.reinvestment_limit(valuation.books.gilt_yield)
    for name, limit in reinvestment_limits(valuation).items():
        if limit is None and gross_rate(valuation, name) > ceiling:
            yield (
                f"The rate for {name} is above the reinvestment limit of {ceiling:.2%} gross. It is allowed only if "
                "assets secure it for long enough, which could not be tested. List the fund's assets."
            )


def _idle_settings(annual: AnnualReturn) -> Iterator[str]:
    """Those on the rules, linked_terms and funds sheets that the loaders could not judge."""
    rules, products = annual.closing.books.rules, annual.office.products.values()
    for name in ("reinvestment_base", "reinvestment_share"):
        if rules.sources[name].startswith("overridden") and not rules.reinvestment_follows_gilts:
            yield f"The rules sheet's {name} has no effect, since reinvestment_follows_gilts is no at this date."
    policies = annual.office.closing.portfolio.frame
    with_capital = set(policies["class"][policies["capital_units"] > 0])
    for product in products:
        if (terms := product.linked) and not terms.capital_years and product.name not in with_capital:
            for name in ("capital_charge", "capital_penalty", "funding_rate"):
                if getattr(terms, name):
                    yield f"The {name} of {product.name} has no effect, since it has no capital_years or capital units."
    for name, fund in annual.office.funds.items():
        if fund.tax_rate and not any(each.fund == name and each.category is Category.LIFE for each in products):
            yield f"The tax_rate of {name} has no effect, since it has no class in the life category."
        if fund.opening_resilience_reserve and annual.opening is None:
            yield f"The opening_resilience_reserve of {name} has no effect, since there are no opening policies."


def _lacking(annual: AnnualReturn) -> Iterator[str]:
    """What could not be done for want of data."""
    books, rules = annual.closing.books, annual.closing.books.rules
    if books.ledger is None:
        yield "There is no ledger, so Forms 9, 14, 40 and 58 are left out."
    if books.analysis is None:
        yield (
            "There is no analysis sheet, so Forms 41 and 42 and the analysis of surplus are left out, Form 58 "
            "shows no interim or terminal bonus, and the shareholders' share is not tested."
        )
    if books.assets is None:
        yield (
            "There is no assets sheet, so Forms 9, 13, 45, 46 and 49 and the tests on assets are left out. The "
            "reserves include no resilience reserve, unless the funds sheet states one."
        )
    else:
        unbacked = set(annual.closing.backed_classes.query("linked == 'no' or backed >= 1")["fund"]) - {
            each.fund.name for each in annual.closing.backings
        }
        yield from (
            f"{fund} has no non-linked assets, so its yield and resilience were not tested."
            for fund in sorted(unbacked)
        )
        if rules.consols_cap and books.consols_yield is None:
            yield "The office sheet gives no consols_yield, so yields on equities and land were not limited to it."
    if rules.reinvestment_follows_gilts and books.gilt_yield is None:
        yield "The office sheet gives no gilt_yield, so only the ceiling of the reinvestment limit was applied."
    if annual.movements is None:
        yield "There are no opening policies, so Form 43 and the analysis of surplus are left out."
    elif (
        annual.opening
        and books.assets is not None
        and annual.opening.assets is None
        and annual.closing.resilience["required"].any()
    ):
        yield "There are no opening assets, so last year's resilience reserve is only what the funds sheet states."
