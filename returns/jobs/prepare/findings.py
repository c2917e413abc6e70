"""The first page of the return."""

from collections.abc import Iterator

import pandas as pd

from returns.engines.statutory.annual_return import AnnualReturn
from returns.jobs.parts.valuation import chart_by_class
from returns.jobs.parts.wording import change, counted, in_sentence, largest, money
from returns.reports.form_filler import Part
from returns.reports.forms import Forms
from returns.reports.report import Findings

STANDING = (
    "This follows the UK's return under the Accounts and Statements Regulations of 1983, with the valuation rules as "
    "they stood up to 2000. That return has been abolished. The layouts are not the official ones, and this is not for "
    "filing."
)


def findings(annual: AnnualReturn, forms: Forms, sources: "pd.Series[float] | None") -> Findings:
    """`sources` are those of the year's surplus."""
    years = {"This year": annual.closing} | ({"Last year": annual.opening} if annual.opening else {})
    liabilities = {name: each.classes.groupby("class")["net_reserve"].sum() for name, each in years.items()}
    return Findings(
        list(_found(annual, forms)),
        list(_moved(annual, forms, liabilities, sources)),
        list(_attention(forms)),
        chart_by_class("Liability after reinsurance, by class", liabilities),
    )


def _found(annual: AnnualReturn, forms: Forms) -> Iterator[str]:
    classes = annual.closing.classes
    yield (
        f"The liability for {counted(classes['count'].sum(), 'policy', 'policies')} is "
        f"{money(classes['net_reserve'].sum())}, after reinsurance."
    )
    if forms.form("58") and (surplus := forms.figure("58.29")) >= 0:
        to_shareholders = forms.figure("58.47")
        text = f"The valuation shows a surplus of {money(surplus)}. Policyholders get {money(forms.figure('58.46'))}"
        if to_shareholders:
            text += f", shareholders {'get' if to_shareholders > 0 else 'pay in'} {money(abs(to_shareholders))}"
        yield f"{text}, and {money(forms.figure('58.49'))} is carried forward."
    if forms.form("9") and forms.figure("9.42") >= 0 and forms.figure("9.41"):
        yield (
            f"Available assets of {money(forms.figure('9.25'))} cover the required minimum margin "
            f"{forms.figure('9.43'):.1f} times, with {money(forms.figure('9.42'))} to spare."
        )


def _moved(
    annual: AnnualReturn, forms: Forms, liabilities: dict[str, "pd.Series[float]"], sources: "pd.Series[float] | None"
) -> Iterator[str]:
    if annual.opening is None:
        return
    now, before = liabilities.values()
    text = f"The liability {change(before.sum(), now.sum())}"
    if classes := largest({str(name): rise for name, rise in now.sub(before, fill_value=0).items()}):
        text += f". The classes that moved most are {classes}"
    policies, earlier = (each.classes["count"].sum() for each in (annual.closing, annual.opening))
    yield f"{text}. The number of policies went from {earlier:,.0f} to {policies:,.0f}."
    if sources is not None and (chief := largest({in_sentence(str(name)): each for name, each in sources.items()})):
        yield f"The surplus arising in the year was {money(forms.figure('58.35'))}. Its largest sources were {chief}."
    if forms.figure("9.41.2"):
        yield (
            f"Available assets {change(forms.figure('9.25.2'), forms.figure('9.25'))}, and the required margin "
            f"{change(forms.figure('9.41.2'), forms.figure('9.41'))}."
        )


def _attention(forms: Forms) -> Iterator[str]:
    parts: list[Part | None] = [*forms.parts("58")]
    for part in parts or [None]:
        if (surplus := forms.figure("58.29", part)) <= -0.5:
            fund = f'The fund "{part.value}"' if part else "The long-term fund"
            yield f"{fund} is in deficit: it falls short of its reserves by {money(-surplus)}."
    if forms.form("58") and (arising := forms.figure("58.35")) <= -0.5:
        yield f"The long-term business made a loss of {money(-arising)} in the year."
    if (excess := forms.figure("9.42")) <= -0.5:
        yield f"Available assets fall short of the required minimum margin by {money(-excess)}."
