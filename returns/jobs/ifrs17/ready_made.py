"""The report on ready-made cash flows, which runs each group through all its years."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from returns import currency, progress
from returns.engines.ifrs17.measurement import measure
from returns.engines.ifrs17.transition import margin_before_release, opened, with_loss_recovery
from returns.errors import InputError, Problem
from returns.jobs.ifrs17 import doubts
from returns.jobs.ifrs17.closing import closing_tables
from returns.jobs.ifrs17.overview import named
from returns.jobs.ifrs17.statements import statements
from returns.loaders.sheets.reader import Reader
from returns.model.ifrs17.estimates import Curve
from returns.model.ifrs17.groups import StatedGroup, Transition
from returns.model.ifrs17.measured import Measured
from returns.model.ifrs17.ready_made import ReadyMade
from returns.model.ifrs17.years import History, Item, Line
from returns.reports.report import Paragraph, Report, Section

_METHOD = (
    "Premiums and acquisition costs fall at the start of a year, and claims and expenses at its end. Estimates are "
    "revised at a year's end, for financial changes first. The year's own variances enter at face value, and incurred "
    "claims are not discounted. No interest is split out of the risk adjustment. Acquisition costs are amortised by "
    "coverage units, without interest."
)
_INPUTS = (
    "The cash flows, the risk adjustment and the time value of guarantees are as given. The confidence level of the "
    "risk adjustment (paragraph 119) cannot be worked out from them. There is no tax, and assets earn only what the "
    "input says."
)


def ready_made_report(reader: Reader, given: ReadyMade) -> Report:
    currency.use(reader.currency)
    progress.report("Measuring the groups")
    histories = _with_openings(given)
    measured = measure(histories)
    found = statements(measured, list(_items(histories)), given.year)
    waiting = [history for history in histories if history.years[0].year > given.year]
    tables = {**found.tables, **closing_tables(measured, given.year, waiting, given.curves_for_all)}
    tables["closing_group_cash_flows"] = given.later_rows
    if not (transition := _transition_table(given.stated, histories)).empty:
        tables["transition"] = transition
    basis = [Paragraph(_METHOD, "Method"), Paragraph(_INPUTS, "Inputs"), *_opening_paragraphs(given.stated)]
    return Report(
        command="ifrs17",
        title="IFRS 17 statements",
        subject="Cash flows by group",
        period=f"Year {given.year}" if given.has_happened else f"Year {given.year}, as expected",
        headlines=found.headlines,
        findings=replace(found.findings, found=[*found.findings.found, *_scope(given, measured)]),
        sections=[*found.sections, Section("The basis", basis)],
        tables=tables,
        checks=found.checks,
        warnings=[*map(str, reader.findings.warnings), *doubts.warnings(histories, measured), *found.warnings],
        listings=["groups"],
        assumptions={
            "year": given.year,
            "groups": {each.group.name: _assumed(each) for each in histories},
            "reading": reader.choices,
            "options": reader.options.as_saved(),
        },
        inputs=reader.book.hashes,
        kept_inputs=reader.book.contents,
    )


def _with_openings(given: ReadyMade) -> list[History]:
    """Works out the balances that the input leaves to a transition method, or to a treaty's share."""
    histories = {}
    for stated, history in zip(given.stated, given.histories, strict=True):
        opening = history.opening and opened(stated, history.opening)
        if history.opening and stated.past and (released := stated.past.csm_released):
            margin = margin_before_release(stated.group, history.opening, stated.past)
            if released > margin:
                message = f"past_release is more than the CSM before any release, {margin:,.2f}. Give past_units."
                raise InputError(Problem(message, stated.group.origin))
        histories[stated.group.name] = replace(history, opening=opening)
    for treaty in (stated.group for stated in given.stated if stated.recovery_unstated):
        history = histories[treaty.name]
        assert history.opening is not None
        covered = measure([histories[name] for name in treaty.covers])
        losses = {y.group.name: y.opening.loss_component for y in covered if y.year == history.years[0].year}
        histories[treaty.name] = replace(history, opening=with_loss_recovery(treaty, history.opening, losses))
    return list(histories.values())


def _items(histories: Sequence[History]) -> Iterator[Item]:
    for history in histories:
        for year in history.years:
            amounts = {
                Line.INVESTMENT_RETURN: year.investment_return - year.investment_oci,
                Line.INVESTMENT_OCI: year.investment_oci,
                Line.OTHER_EXPENSES: year.other_expenses,
            }
            for line, amount in amounts.items():
                if amount:
                    yield Item(year.year, line, history.group.name, amount, year.origin)


def _transition_table(stated: Sequence[StatedGroup], histories: Sequence[History]) -> pd.DataFrame:
    records = []
    for each, history in zip(stated, histories, strict=True):
        if history.opening and (each.past or each.fair_value is not None):
            before = each.past and margin_before_release(each.group, history.opening, each.past)
            balances = history.opening.balances
            method = str(each.group.transition)
            records.append((each.group.name, method, each.fair_value, before, balances.csm, balances.loss_component))
    amounts = ["fair_value", "csm_before_release", "csm", "loss_component"]
    return pd.DataFrame(records, columns=["group", "method", *amounts]).astype(dict.fromkeys(amounts, float))


def _opening_paragraphs(stated: Sequence[StatedGroup]) -> list[Paragraph]:
    opening = [each for each in stated if each.balances]
    ways = {
        "Given in the input": [each for each in opening if not each.past and each.fair_value is None],
        f"Estimated by the {Transition.MODIFIED} approach": [each for each in opening if each.past],
        "Estimated from a given fair value": [each for each in opening if each.fair_value is not None],
    }
    text = " ".join(f"{way}: {', '.join(each.group.name for each in them)}." for way, them in ways.items() if them)
    return [Paragraph(text, "Opening balances")] if text else []


def _scope(given: ReadyMade, measured: Sequence[Measured]) -> Iterator[str]:
    """What the year's statements leave out, or only assume."""
    year = given.year
    years = {each.group.name: one for each in given.histories for one in each.years if one.year == year}
    active = [each for each in measured if each.year == year and (each.revenue or each.service_expenses)]
    if any(each.finance.in_profit for each in active) and not any(each.investment_return for each in years.values()):
        yield "The input gives no investment return for the year, so nothing is set against the finance expense."
    if given.has_happened and (assumed := [each.group.name for each in active if not years[each.group.name].actual]):
        yield f"With no row for what happened in year {year}, the cash flows are as expected for {named(assumed)}."
    if later := [each.group.name for each in given.histories if each.years[0].year > year]:
        yield f"The statements leave out what starts after year {year}: {named(later)}."
    dates = (one.curve.dated for each in given.histories for one in each.years if one.curve)
    if (latest := max(dates, default=year)) > year:
        yield (
            f"The rates run to year {latest:g}, but no cash flows are given as having happened after year {year}. "
            "Later rates are used for later years only."
        )


def _assumed(history: History) -> dict[str, object]:
    """What `diff` compares. Where the files are is no assumption."""
    terms = {name: value for name, value in vars(history.group).items() if name != "origin"}
    opening = history.opening
    curves = (opening.curve if opening else history.years[0].new[0].curve, *(year.curve for year in history.years))
    terms["rates"] = {f"as at {curve.dated:g}": _rate_or_name(curve) for curve in curves if curve}
    if opening:
        balances = vars(opening.balances).items()
        terms["opening"] = {name: _rate_or_name(each) if isinstance(each, Curve) else each for name, each in balances}
    return terms


def _rate_or_name(curve: Curve) -> float | str:
    return float(curve.spot.rates[0]) if len(curve.spot.rates) == 1 else curve.spot.name
