"""What a return leaves out, or does not test."""

from collections.abc import Iterator

from returns.statutory.annual_return import AnnualReturn


def omissions(annual: AnnualReturn) -> Iterator[str]:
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
        unbacked = set(annual.closing.classes.query("linked == 'no'")["fund"]) - {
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
