"""The sheets `ifrs17` and `ifrs17_classes`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from returns.errors import Problem
from returns.loaders.office.ifrs17_sheets import IFRS17, IFRS17_CLASSES, INVESTMENT
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.ifrs17.groups import Model
from returns.model.ifrs17.terms import ClassTerms, Terms
from returns.model.office import Office
from returns.model.product import Product
from returns.model.vocabulary import PolicyType

Record = Mapping[str, Any]
_PAIRS = ("{}", "opening_{}")


def read_settings(reader: Reader) -> Rows:
    rows = reader.read(IFRS17)
    if rows is not None and len(rows) > 1:
        rows.problem(None, "", "each setting needs one value. Put its name in one column and its value in the next.")
    nowhere = Problem("", reader.book.name, IFRS17.name)
    return rows or replace(reader.read_options(IFRS17, {}), locate=lambda row, column: nowhere)


def _unpaired(rows: Rows, row: int, record: Record, name: str, office: Office) -> None:
    """A figure that is stated at one date and worked out at the other would show as a change in the year."""
    now, before = (record[each.format(name)] is not None for each in _PAIRS)
    if office.opening is None and before:
        rows.problem(row, f"opening_{name}", "there are no opening policies. Remove this.")
    elif office.opening is not None and now != before:
        given, lacking = (each.format(name) for each in (_PAIRS if now else _PAIRS[::-1]))
        rows.problem(row, given, f"this is needed at both dates. Give {lacking} too.")


def _first_given(*rates: float | None) -> float:
    return next(rate for rate in rates if rate is not None)


def _estate_shares(office: Office, stated: float | None) -> dict[str, float]:
    return {
        name: stated if stated is not None and 0 < fund.shareholder_share < 1 else 1 - fund.shareholder_share
        for name, fund in office.funds.items()
    }


def load_terms(reader: Reader, rows: Rows, office: Office, regimes_cost: float) -> Terms | None:
    """None if a setting could not be read."""
    row, settings = next(rows.records())
    if not rows.is_whole(settings):
        return None
    _unpaired(rows, row, settings, "risk_adjustment", office)
    for name in (each.format("cost_of_capital") for each in _PAIRS):
        if settings["risk_adjustment"] is not None and settings[name] is not None:
            rows.problem(row, name, "the risk_adjustment is stated too. Remove one.")
    cost = _first_given(settings["cost_of_capital"], regimes_cost)
    shares = _estate_shares(office, settings["estate_share"])
    terms = Terms(
        classes=_classes(reader, office, settings, shares),
        estate_shares=shares,
        cost_of_capital=cost,
        opening_cost_of_capital=_first_given(settings["opening_cost_of_capital"], cost),
        fair_value_cost=settings["fair_value_cost"],
        safe_multiple=settings["safe_multiple"],
        risk_adjustment=settings["risk_adjustment"],
        opening_risk_adjustment=settings["opening_risk_adjustment"],
        attributable_overheads=settings["attributable_overheads"],
        attributable_acquisition=settings["attributable_acquisition"],
        merge_cohorts=bool(settings["merge_cohorts"]),
    )
    for name, reason in _idle(settings, terms, office):
        rows.warn(rows.filled[name], name, f"this has no effect, since {reason}.")
    return terms


def _idle(settings: Record, terms: Terms, office: Office) -> Iterator[tuple[str, str]]:
    if not any(0 < fund.shareholder_share < 1 for fund in office.funds.values()):
        yield "estate_share", "no fund is shared between policyholders and shareholders"
    if terms.attributable_overheads < 1 and not any(each.overheads.yearly for each in office.experience.values()):
        yield "attributable_overheads", "no experience has overheads"
    if settings["oci"] and not any(each.oci for each in terms.classes.values()):
        yield "oci", "no class takes it. It is for the general model, in a fund that shareholders own wholly"
    for name in (each.format("illiquidity_premium") for each in _PAIRS):
        if settings[name] and not any(each.model is Model.GENERAL for each in terms.classes.values()):
            yield name, "no class is under the general model"


def _class_terms(product: Product, record: Record, settings: Record, is_shared: bool, origin: str) -> ClassTerms:
    def stated(name: str, usual: Any) -> Any:
        return usual if record.get(name) is None else record[name]

    said = record.get("model")
    usual = Model.VARIABLE_FEE if product.is_linked or product.with_profits else Model.GENERAL
    model = usual if said in (None, INVESTMENT) else Model(said)
    is_general = model is Model.GENERAL
    premium = _first_given(settings["opening_illiquidity_premium"], settings["illiquidity_premium"])
    opening_premium = stated("illiquidity_premium", premium if is_general else 0.0)
    return ClassTerms(
        portfolio=stated("portfolio", product.name),
        model=model,
        investment_contracts=None if said is None else said == INVESTMENT,
        illiquidity_premium=stated("illiquidity_premium", settings["illiquidity_premium"] if is_general else 0.0),
        opening_illiquidity_premium=stated("opening_illiquidity_premium", opening_premium),
        oci=bool(stated("oci", settings["oci"] and is_general and not is_shared)),
        deferment_weight=record.get("deferment_weight"),
        time_value=record.get("time_value"),
        opening_time_value=record.get("opening_time_value"),
        origin=origin,
    )


def _faults(product: Product, terms: ClassTerms, is_shared: bool) -> Iterator[tuple[str, str]]:
    if terms.investment_contracts and not product.is_linked:
        why = "has discretionary benefits, so is within the standard" if product.with_profits else "is not unit linked"
        yield "model", f"this class {why}. Only linked policies can be carried as investment contracts. Remove this."
    if terms.model is Model.VARIABLE_FEE and not (product.is_linked or product.with_profits):
        yield "model", "this class has no underlying items, since it is neither linked nor with profits. Give general."
    if terms.oci and terms.model is Model.VARIABLE_FEE:
        yield "oci", "the underlying items are at fair value through profit, so nothing would go to OCI. Remove this."
    elif terms.oci and is_shared:
        yield "oci", "policyholders share this class's fund, for which OCI is not supported. Remove this."
    if terms.deferment_weight is not None and product.type is not PolicyType.DEFERRED_ANNUITY:
        yield "deferment_weight", "this class is not of deferred annuities. Remove this."


def _classes(reader: Reader, office: Office, settings: Record, shares: Mapping[str, float]) -> dict[str, ClassTerms]:
    products = office.products
    terms = {name: _class_terms(each, {}, settings, bool(shares[each.fund]), "") for name, each in products.items()}
    if not (rows := reader.read(IFRS17_CLASSES)):
        return terms
    rows.refer("class", products, "products")
    rows.reject_repeats("class")
    rows.spell_alike("portfolio")
    row_of = {}
    for row, record in rows.records():
        if product := products.get(record["class"]):
            is_shared, row_of[product.name] = bool(shares[product.fund]), row
            terms[product.name] = own = _class_terms(product, record, settings, is_shared, rows.origin(row, "class"))
            _unpaired(rows, row, record, "time_value", office)
            for column, message in _faults(product, own, is_shared):
                rows.problem(row, column, message)
    _reject_mixed_portfolios(rows, row_of, terms, products)
    return terms


def _reject_mixed_portfolios(
    rows: Rows, row_of: Mapping[str, int], terms: Mapping[str, ClassTerms], products: Mapping[str, Product]
) -> None:
    def marks(name: str) -> dict[str, object]:
        own, product = terms[name], products[name]
        kinds = {"fund": product.fund, "model": own.model, "kind of underlying items": product.is_linked}
        premiums = own.illiquidity_premium, own.opening_illiquidity_premium
        return kinds | {"illiquidity premium": premiums, "choice of OCI": own.oci}

    first: dict[str, str] = {}
    for name in sorted(terms, key=lambda each: row_of.get(each, 0)):
        other = first.setdefault(terms[name].portfolio, name)
        if differing := [what for what, mark in marks(name).items() if mark != marks(other)[what]]:
            message = f'"{other}" is in this portfolio too, but has another {differing[0]}. Give each its own.'
            rows.problem(row_of[name], "portfolio", message)
