"""The report on ready-made cash flows, which runs each group through all its years."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from returns import currency, progress
from returns.engines.ifrs17.measurement import measure
from returns.engines.ifrs17.transition import margin_before_release, opened, with_loss_recovery
from returns.engines.ifrs17.values import current_less_locked
from returns.errors import InputError, Problem
from returns.jobs.ifrs17.closing import closing_tables
from returns.jobs.ifrs17.statements import statements
from returns.jobs.parts.valuation import described
from returns.loaders.sheets.reader import Reader
from returns.model.ifrs17.groups import Model, StatedGroup, Transition
from returns.model.ifrs17.ready_made import ReadyMade
from returns.model.ifrs17.years import History, Item, Line
from returns.reports.report import Paragraph, Report, Section
from returns.reports.styles import Style, with_unit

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
    tables = {**found.tables, **closing_tables(measured, given.year, waiting)}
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
        findings=found.findings,
        sections=[*found.sections, Section("The basis", basis)],
        tables=tables,
        checks=found.checks,
        warnings=[*map(str, reader.findings.warnings), *_warnings(histories), *found.warnings],
        listings=["groups"],
        assumptions={
            "year": given.year,
            "groups": {each.group.name: described(each.group) for each in given.stated},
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


def _warnings(histories: Sequence[History]) -> Iterator[str]:
    unpriced = []
    for history in histories:
        group, opening = history.group, history.opening
        estimate = opening.estimate if opening else history.years[0].new[0].estimate
        if group.model is Model.VARIABLE_FEE and not estimate.options.any():
            unpriced.append(group.name)
        is_bare = opening and not (opening.balances.csm or opening.balances.loss_component)
        if is_bare and group.transition is Transition.NONE and estimate.flows.premiums.any():
            yield f'Group "{group.name}" opens with no CSM and no loss component. If it is new, leave both blank.'
        if group.held and not group.covers:
            yield f'The treaty "{group.name}" has no row on a sheet group_treaties, so it recovers no group\'s losses.'
        if opening and group.oci and group.model is Model.GENERAL and opening.balances.oci is not None:
            gap = opening.balances.oci - current_less_locked(group, opening)
            if abs(gap) >= 1:
                yield (
                    f'The accumulated OCI of group "{group.name}" differs by {with_unit(abs(gap), Style.POUNDS)} from '
                    "its value at current less locked-in rates. The first year moves that between OCI and profit."
                )
    if unpriced:
        yield f"No time value of guarantees is given under options, so none is allowed for: {', '.join(unpriced)}."
