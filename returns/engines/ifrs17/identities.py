"""The identities that the disclosures must meet, tried for every group and year."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from returns.checks import Check, CheckKind, condensed
from returns.engines.ifrs17.disclosures import (
    CASH,
    COMPONENT_SERVICE,
    COVERAGE_SERVICE,
    FINANCE,
    ByComponent,
    ByCoverage,
    Disclosed,
)

_RELATIVE_TOLERANCE = 1e-9
_ROLLED = ("Opening and movements", "Closing")
_BOTH = ("Paragraph 100", "Paragraph 101")
_CAPTIONS = {
    "100.remaining": ("Paragraph 100 reconciles the other remaining coverage", *_ROLLED),
    "100.loss_component": ("Paragraph 100 reconciles the loss component", *_ROLLED),
    "100.incurred_claims": ("Paragraph 100 reconciles incurred claims", *_ROLLED),
    "101.pv": ("Paragraph 101 reconciles the present value", *_ROLLED),
    "101.risk_adjustment": ("Paragraph 101 reconciles the risk adjustment", *_ROLLED),
    "101.csm": ("Paragraph 101 reconciles the CSM", *_ROLLED),
    "agree.opening": ("The two reconciliations open alike", *_BOTH),
    "agree.closing": ("The two reconciliations close alike", *_BOTH),
    "agree.cash": ("The two reconciliations have the same cash flows", *_BOTH),
    "agree.finance": ("The two reconciliations have the same finance expense", *_BOTH),
    "agree.service": ("The two reconciliations have the same service result", *_BOTH),
    "liability": ("Cash, the service result and finance explain the liability", *_ROLLED),
    "revenue": ("Paragraph 106 totals the revenue", "Paragraph 106", "Paragraph 100"),
    "new.line": ("Paragraph 107 is the line for new contracts", "Paragraph 107", "Paragraph 101"),
    "new.loss": ("Paragraph 107 totals the initial loss", "Paragraph 107", "Initial loss"),
    "adjusting": ("Estimates that adjust the CSM total nil", "Cash flows and risk", "Taken from the CSM"),
    "losses": ("The other estimates and the initial loss are the losses", "Paragraph 101", "Paragraph 100"),
    "run_off": ("Paragraph 109 totals the closing CSM", "Paragraph 109", "Closing CSM"),
    "onerous": ("No group issued has both a CSM and a loss component, or a negative one", "The lesser", "Allowed"),
    "life.revenue": (
        "Over a group's life, revenue is premiums and finance, less investment components",
        "Revenue",
        "From premiums",
    ),
    "life.profit": ("Over a group's life, its result is its net cash flow", "Result", "Opening liability and cash"),
}


class Identity(NamedTuple):
    name: str
    first: float
    second: float


class _Trial(NamedTuple):
    where: str
    first: float
    second: float
    tolerance: float


def identity_checks(disclosed: Sequence[Disclosed]) -> list[Check]:
    """One check an identity, on the totals, unless some group's year fails it."""
    lives: dict[str, list[Disclosed]] = defaultdict(list)
    for each in disclosed:
        lives[each.measured.group.name].append(each)
    trials: dict[str, list[_Trial]] = defaultdict(list)
    for group, life in lives.items():
        tolerance = _RELATIVE_TOLERANCE * (1 + max(map(_size, life)))
        found = {f"{group}, year {each.measured.year}": _of_a_year(each) for each in life}
        found[group] = _of_a_life(sorted(life, key=lambda each: each.measured.year))
        for where, identities in found.items():
            for name, first, second in identities:
                trials[name].append(_Trial(where, first, second, tolerance))
    return [check for name in _CAPTIONS if name in trials for check in _checks(name, trials[name])]


def _checks(name: str, trials: Sequence[_Trial]) -> list[Check]:
    description, first_label, second_label = _CAPTIONS[name]

    def check(trial: _Trial) -> Check:
        sides = (first_label, trial.first, second_label, trial.second)
        return Check(name, f"{description}: {trial.where}", *sides, trial.tolerance, kind=CheckKind.ARITHMETIC)

    if failed := [check(each) for each in trials if not abs(each.first - each.second) <= each.tolerance]:
        return condensed(failed, name, description)
    _, *amounts = zip(*trials, strict=True)
    return [check(_Trial("all groups and years", *map(sum, amounts)))]


def _size(year: Disclosed) -> float:
    amounts = [amount for line in year.components.values() for amount in line]
    return max(map(abs, (*amounts, *year.new_contracts.values())))


def _total(lines: Mapping[str, tuple[float, ...]], *names: str) -> float:
    return sum(sum(lines[name]) for name in names)


def _rolled_forward(paragraph: str, lines: Mapping[str, tuple[float, ...]], columns: Sequence[str]) -> list[Identity]:
    before_closing = zip(*(amounts for name, amounts in lines.items() if name != "closing"), strict=True)
    return [
        Identity(f"{paragraph}.{column}", sum(amounts), closing)
        for column, amounts, closing in zip(columns, before_closing, lines["closing"], strict=True)
    ]


def _of_a_year(disclosed: Disclosed) -> Iterator[Identity]:
    year, coverage, components = disclosed.measured, disclosed.coverage, disclosed.components
    yield from _rolled_forward("100", coverage, ByCoverage._fields)
    yield from _rolled_forward("101", components, ByComponent._fields)
    for name, lines in (("opening", ("opening",)), ("closing", ("closing",)), ("cash", CASH), ("finance", FINANCE)):
        yield Identity(f"agree.{name}", _total(coverage, *lines), _total(components, *lines))
    yield Identity("agree.service", _total(coverage, *COVERAGE_SERVICE), _total(components, *COMPONENT_SERVICE))
    explained = year.opening.total + year.cash.net - year.service_result + year.finance.total
    yield Identity("liability", explained, year.closing.total)
    yield Identity("revenue", sum(disclosed.revenue.values()), -_total(coverage, "revenue"))

    new, line = disclosed.new_contracts, components["new contracts"]
    yield Identity("new.line", new["outgo"] + new["acquisition"] + new["premiums"], line.pv)
    yield Identity("new.line", new["risk adjustment"], line.risk_adjustment)
    yield Identity("new.line", new["csm"], line.csm)
    yield Identity("new.loss", sum(new.values()), year.new.loss)

    adjusting = components["adjusting csm"]
    yield Identity("adjusting", adjusting.pv + adjusting.risk_adjustment, -adjusting.csm)
    yield Identity("losses", _total(components, "not adjusting csm", "new contracts"), _total(coverage, "losses"))
    yield Identity("run_off", sum(disclosed.csm_run_off.values()), year.closing.csm)
    if not year.group.held:
        yield Identity("onerous", min(year.closing.csm, year.closing.loss_component), 0.0)


def _of_a_life(life: Sequence[Disclosed]) -> Iterator[Identity]:
    """Only for a group that has run off; and for its revenue, only if it was also followed from the start."""
    years = [each.measured for each in life]
    if not years[-1].carried.estimate.is_spent or years[-1].closing.incurred_claims:
        return
    result = sum(year.service_result - year.finance.total for year in years)
    yield Identity("life.profit", result, years[0].opening.total + sum(year.cash.net for year in years))
    if years[0].is_first:
        finance = sum(year.finance.total - year.finance.on_loss_component for year in years)
        kept = sum(year.cash.premiums - year.service.investment_component for year in years)
        yield Identity("life.revenue", sum(year.revenue for year in years), kept + finance)
