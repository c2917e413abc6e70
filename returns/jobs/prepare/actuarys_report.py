"""The actuary's report on methods and bases, written from the inputs, and the certificates."""

import math
from collections.abc import Iterable, Iterator

import pandas as pd

from returns.engines.statutory.annual_return import AnnualReturn
from returns.jobs.parts import valuation as parts
from returns.model.office import term_of
from returns.model.product import LinkedTerms, Product
from returns.model.vocabulary import HAS_UNITS, BonusKind, Method, PolicyType
from returns.reports.report import Block, Cell, Column, Paragraph, Row, Section, Table
from returns.reports.styles import Style, with_unit
from returns.reports.tables import frame_table

_SIGNATURE = "Signed " + "." * 60 + "  Name " + "." * 45 + "  Date " + "." * 25
_UNITS = {
    PolicyType.UNIT_LINKED: (
        "Linked business",
        "Units are valued at their bid prices. Each policy is projected month by month on its basis, with no "
        "withdrawals, and a non-unit reserve is held that leaves it no negative cash flow.",
    ),
    PolicyType.UNITISED: (
        "Unitised with-profits business",
        "Units are valued at their face value, with no market value reduction. More is held where a projection on the "
        "basis, with no withdrawals, would otherwise show a loss.",
    ),
}
_CERTIFICATES = {
    "The actuary": "In my opinion the records of the office are adequate for the valuation of its long-term "
    "business, and the mathematical reserves in Form 14 make proper provision at {date} for its liabilities.",
    "The directors": "We are satisfied that this return has been prepared from the books and records of {name}, and "
    "that the assets of each long-term fund were applied only for the purposes of its business.",
    "The auditors": "We have examined the forms of Schedules 1 and 3 and, relying on the actuary's certificate for the "
    "mathematical reserves, find them to agree with the books and records of {name}.",
}


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _pounds(amount: float) -> str:
    return with_unit(float(amount), Style.POUNDS)


def _percent(rate: float) -> str:
    return f"{rate * 100:.4g}%"


def actuarys_report(annual: AnnualReturn) -> Section:
    timing, *bases = parts.bases_section(annual.office).blocks
    blocks: list[Block] = [*_dates_and_contracts(annual), Paragraph(_methods(annual), "Methods"), timing, *bases]
    blocks += [*_changes_of_basis(annual), Paragraph(_expenses(annual), "Provision for expenses")]
    blocks += [
        *_linked(annual),
        Paragraph(" ".join(_reinsurance(annual)) or "No business is reinsured.", "Reinsurance"),
        *_treaties(annual),
        *_distribution(annual),
        *_resilience(annual),
    ]
    return Section("The actuary's report on methods and bases", blocks)


def _valued(annual: AnnualReturn) -> list[Product]:
    return [annual.office.products[name] for name in annual.closing.classes["class"]]


def _dates_and_contracts(annual: AnnualReturn) -> Iterator[Block]:
    previous = (
        f" The previous valuation was at {parts.long_date(annual.opening.year_end.date)}." if annual.opening else ""
    )
    first = " It is the office's first." * annual.first_year
    yield Paragraph(f"The valuation is at {parts.long_date(annual.office.closing.date)}.{previous}{first}", "Dates")
    rows = [
        Row(
            each.name,
            [
                Cell(text)
                for text in (
                    each.description,
                    f"{each.type.capitalize()}{', with profits' if each.with_profits and not each.linked else ''}",
                    each.fund,
                    f"{each.territory[0].upper()}{each.territory[1:]} {each.category}",
                )
            ],
        )
        for each in _valued(annual)
    ]
    yield Table(
        "Contracts",
        "The contracts",
        "Class",
        [Column(name) for name in ("Description", "Type", "Fund", "Business")],
        rows,
    )


def _methods(annual: AnnualReturn) -> str:
    classes, bases = annual.closing.classes, annual.office.closing.bases
    classes = classes[~classes["type"].isin(HAS_UNITS)]
    sentences = [
        f"The {method} method is used for {_listed(own['class'])}."
        for method, own in classes.groupby("method", sort=False)
    ]
    for name, basis in bases.items():
        if basis.zillmer:
            sentences.append(
                f'On basis "{name}" net premiums are Zillmerised by {_percent(basis.zillmer)} of the basic sum.'
            )
        if basis.method is Method.NET_PREMIUM and basis.net_premium_cap not in (None, 1):
            sentences.append(
                f'On basis "{name}" they are limited to {_percent(basis.net_premium_cap or 0)} of the office premium.'
            )
        for kind in BonusKind:
            sharing = [each for each in _valued(annual) if each.basis == name and each.with_profits]
            names = [each.name for each in sharing if each.kind_of_bonus(basis.bonus_kind) is kind]
            if basis.bonus_rate and names:
                future = f"a future {kind} bonus of {_percent(basis.bonus_rate)} a year"
                sentences.append(f'Basis "{name}" allows for {future} on {_listed(names)}.')
        if basis.negative_reserves:
            sentences.append(f'On basis "{name}" negative values are kept.')
    if removed := classes["negative_values_eliminated"].sum():
        sentences.append(f"Negative values of {_pounds(removed)} are eliminated.")
    if raised := classes["guarantee_addition"].sum():
        sentences.append(f"Reserves are raised by {_pounds(raised)} to cover guaranteed surrender values.")
    return " ".join(sentences) or "All the business has units."


def _changes_of_basis(annual: AnnualReturn) -> Iterator[Block]:
    if annual.opening:
        changes = list(parts.basis_changes(annual.opening.year_end.bases, annual.office.closing.bases))
        yield Paragraph(" ".join(changes) or "The bases are unchanged.", "Changes since the previous valuation")


def _expenses(annual: AnnualReturn) -> str:
    classes = annual.closing.classes
    net, sentences = classes[classes["method"] == Method.NET_PREMIUM], []
    if office_premiums := net["premium_amount"].sum():
        margin = office_premiums - net["net_premium_amount"].sum()
        sentences.append(
            f"On the net premium method, {_pounds(margin)} a year, or {margin / office_premiums:.1%} of the office "
            "premiums, is left for expenses and future bonuses."
        )
    if paid_up := net["expense_value"].sum():
        sentences.append(f"Its reserves include {_pounds(paid_up)} for the years in which no premium is payable.")
    if explicit := classes["expense_value"].sum() - paid_up:
        sentences.append(f"On the other methods the reserves include {_pounds(explicit)} for future expenses.")
    if classes["type"].isin(HAS_UNITS).any():
        sentences.append(
            f"Non-unit reserves of {_pounds(classes['non_unit_reserve'].sum())} meet the costs that charges will not."
        )
    return " ".join(sentences) or "No provision is made for future expenses."


def _charges(terms: LinkedTerms) -> str:
    allocation = (
        terms.allocation.name if len(terms.allocation.rates) == 1 else f'by the scale "{terms.allocation.name}"'
    )
    charges = [f"premiums are allocated {'at ' * (len(terms.allocation.rates) == 1)}{allocation}"]
    for given, charge in (
        (terms.bid_offer_spread, f"the bid-offer spread is {_percent(terms.bid_offer_spread)}"),
        (terms.policy_fee, f"the fee is {_pounds(terms.policy_fee)} a year"),
        (terms.unit_price is None, f"the management charge is {_percent(terms.management_charge)} a year"),
        (terms.capital_charge, f"capital units bear {_percent(terms.capital_charge)} more"),
        (terms.funding_rate, f"they are funded at {_percent(terms.funding_rate)}"),
        (terms.guaranteed_growth, f"the price is guaranteed to rise by {_percent(terms.guaranteed_growth)} a year"),
    ):
        if given:
            charges.append(charge)
    return _listed(charges)


def _linked(annual: AnnualReturn) -> Iterator[Block]:
    for kind, (title, method) in _UNITS.items():
        own = [each for each in _valued(annual) if each.type is kind]
        if classes := [f"For {each.name}, {_charges(each.linked)}." for each in own if each.linked]:
            yield Paragraph(" ".join([method, *classes]), title)


def _treaties(annual: AnnualReturn) -> Iterator[Block]:
    if len(annual.treaties):
        columns = {
            "reinsurer": Column("Reinsurer"),
            "class": Column("Class"),
            "terms": Column("Terms"),
            "share": Column("Share", Style.PERCENT),
            "retention": Column("Above a retention of", Style.POUNDS),
            "count": Column("Policies", Style.COUNT),
            "benefit_amount": Column("Benefits ceded", Style.THOUSANDS),
            "premium_amount": Column("Premiums ceded", Style.THOUSANDS),
            "at_risk": Column("Capital at risk ceded", Style.THOUSANDS),
            "reserve": Column("Reserves ceded", Style.THOUSANDS),
        }
        note = (
            "A treaty on risk premiums reduces the capital at risk, but not the reserves, and takes no share of the "
            "office premiums. No credit is taken for commission from reinsurers."
        )
        yield frame_table(
            "Treaties", "Reinsurance treaties", annual.treaties, ("treaty", "Treaty"), columns, notes=[note]
        )


def _reinsurance(annual: AnnualReturn) -> Iterator[str]:
    classes, policies = annual.closing.classes, annual.office.closing.portfolio.frame
    original, at_risk = policies[policies["reinsured"] > 0], policies[term_of(policies, "risk_reinsured") > 0]

    def reinsured(shared: pd.DataFrame, terms: str) -> str:
        names = _listed(name for name in classes["class"] if (shared["class"] == name).any())
        return f"In {names}, {shared['count'].sum():,.0f} policies in all are reinsured in part, on {terms}."

    if len(original):
        yield reinsured(original, "original terms")
        yield f"The reinsurers' share of the reserves is {_pounds(classes['reinsured_reserve'].sum())}."
    if (annual.closing.policies["reinsured_reserve"] < 0).any():
        yield "For some policies it is negative: the office keeps the expenses, but not the premiums that meet them."
    if len(at_risk):
        yield reinsured(at_risk, "risk premiums")


def _distribution(annual: AnnualReturn) -> Iterator[Block]:
    shares = [
        f"{name}: shareholders take {_percent(fund.shareholder_share)} of the surplus distributed."
        for name, fund in annual.office.funds.items()
        if fund.shareholder_share
    ]
    yield Paragraph(" ".join(shares) or "All surplus belongs to the policyholders.", "Distribution of surplus")
    declared = annual.closing.classes.query("new_bonus > 0")
    if len(declared):
        products = [annual.office.products[name] for name in declared["class"]]
        declared = declared.assign(
            rate=[each.declared_bonus or math.nan for each in products],
            kind=[str(each.bonus_kind) for each in products],
        )
        columns = {
            "rate": Column("Rate", Style.PERCENT),
            "kind": Column("Kind"),
            "new_bonus": Column("Amount added", Style.THOUSANDS),
            "cost_of_bonus": Column("Cost", Style.THOUSANDS),
        }
        yield frame_table(
            "Bonuses", "Reversionary bonuses declared", declared, ("description", "Class"), columns, "Total"
        )


def _resilience(annual: AnnualReturn) -> Iterator[Block]:
    scenarios = annual.closing.resilience_scenarios
    if len(scenarios):
        columns = {
            "scenario": Column("Scenario"),
            "reserves": Column("Reserves, and assets behind them", Style.THOUSANDS),
            "assets_after": Column("Those assets afterwards", Style.THOUSANDS),
            "permitted_rate": Column("Rate then allowed", Style.PERCENT),
            "reserves_after": Column("Reserves afterwards", Style.THOUSANDS),
            "needed": Column("Further reserve needed", Style.THOUSANDS),
        }
        note = (
            "Non-linked reserves, and the non-unit reserves of linked business. A like share of each of the fund's "
            "non-linked assets is taken to back them. Money still to be invested is held to the reinvestment limit."
        )
        yield frame_table("Resilience", "The resilience test", scenarios, ("fund", "Fund"), columns, notes=[note])


def certificates(annual: AnnualReturn) -> Section:
    facts = {"name": annual.office.name, "date": parts.long_date(annual.office.closing.date)}
    blocks = [Paragraph("These are drafts, left unsigned. Their wording is not that of any regulation.")]
    for signatory, text in _CERTIFICATES.items():
        blocks += [Paragraph(text.format(**facts), signatory), Paragraph(_SIGNATURE)]
    return Section("Certificates", blocks)
