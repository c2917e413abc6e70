"""The first page of the report on profit."""

from collections.abc import Mapping, Sequence

from returns.jobs.parts import projection as shared
from returns.jobs.parts.wording import in_sentence, largest, listed, money
from returns.reports.forms import Forms
from returns.reports.report import Chart, ChartKind, Findings
from returns.reports.styles import money_style

_METHODS = {
    "Statutory": "on the statutory method",
    "Embedded value": "on embedded value",
    "Accruals": "on accruals",
    "Earned profits": "on earned profits",
    "IFRS 17": "under IFRS 17",
}
_BRIDGE = {
    "the margin held back for later years": (8,),
    "the risk adjustment": (7,),
    "the policyholders' share of the estate": (10,),
    "reserves that differ from the present value of cash flows": (5, 6, 9),
    "surplus and gains kept in the funds": (3, 4),
    "capital injected": (2,),
    "other comprehensive income": (11,),
}
"""By the lines of Form P16."""
ONLY_TIMING = "The methods differ only in when they report a policy's profit. Over its life they give the same total."


def findings(forms: Forms, movement: Mapping[str, float], shortfalls: Sequence[str], *, has_ifrs17: bool) -> Findings:
    """`movement` has the sources of the embedded value profit."""
    methods = list(_METHODS)[: 5 if has_ifrs17 else 4]
    profits = {name: forms.figure(f"P1.total.{column}") for column, name in enumerate(methods, 1)}
    phrases = [f"{money(profit)} {_METHODS[name]}" for name, profit in profits.items()]
    found = [f"The year's profit after tax is {listed(phrases)}.", ONLY_TIMING]
    steps = {name: sum(forms.figure(f"P16.{line}") for line in lines) for name, lines in _BRIDGE.items()}
    if has_ifrs17 and (chief := largest(steps)):
        found.append(f"The largest steps from statutory to IFRS 17 profit are the changes in {chief}.")
    moved = []
    if chief := largest({in_sentence(source): amount for source, amount in movement.items()}):
        before, now = (money(forms.figure(f"P3.19.{column}")) for column in (2, 1))
        went = f"stayed at {now}" if before == now else f"went from {before} to {now}"
        moved.append(
            f"The shareholders' value of the long-term business {went}. The largest sources of the embedded value "
            f"profit were {chief}."
        )
    losses = [_METHODS[name] for name, profit in profits.items() if profit <= -0.5]
    attention = [*shortfalls, f"The year shows a loss {listed(losses)}."] if losses else shortfalls
    unit, divisor = shared.in_unit(money_style(10 * each for each in profits.values()))
    series = {"Profit after tax": [profit / divisor for profit in profits.values()]}
    return Findings(found, moved, attention, Chart("The year's profit", ChartKind.BARS, "", unit, methods, series))
