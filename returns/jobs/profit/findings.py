"""The first page of the report on five methods."""

from returns.jobs.parts.wording import largest, listed, money
from returns.reports.forms import Forms
from returns.reports.report import Findings

_OTHERS = ("on the statutory method", "on embedded value", "on accruals", "on earned profits")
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


def findings(forms: Forms) -> Findings:
    others = [f"{money(forms.figure(f'P1.total.{n}'))} {method}" for n, method in enumerate(_OTHERS, 1)]
    found = [
        f"The year's profit after tax is {money(forms.figure('P1.total.5'))} under IFRS 17, against {listed(others)}.",
        "The five differ only in when they report a policy's profit. Over its life they give the same total.",
    ]
    steps = {name: sum(forms.figure(f"P16.{line}") for line in lines) for name, lines in _BRIDGE.items()}
    if chief := largest(steps):
        found.append(f"The largest steps from statutory to IFRS 17 profit are the changes in {chief}.")
    return Findings(found)
