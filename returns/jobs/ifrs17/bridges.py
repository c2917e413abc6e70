"""The bridges from IFRS 17 equity, as a section for `ifrs17`, `profit` or `solvency`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from returns.engines.ifrs17.bridges import Bridges, Step
from returns.engines.ifrs17.office.results import OfficeYear
from returns.engines.profit.positions import Outlook
from returns.engines.profit.year import position_alone
from returns.engines.solvency.investigation import assess_alone
from returns.engines.solvency.position import Position
from returns.engines.statutory.annual_return import AnnualReturn
from returns.jobs.parts import limits
from returns.model.ifrs17.terms import OfficeInput
from returns.projection.runner import expected
from returns.reports.form_layouts import regime
from returns.reports.forms import Forms
from returns.reports.report import Block, Paragraph, Report, Section
from returns.reports.trace import figures_table

EMBEDDED_VALUE, OWN_FUNDS = "embedded_value", "own_funds"
_REGIME = "ifrs17-bridges"
_ROUNDING = 0.005


def _table(steps: Sequence[Step]) -> pd.DataFrame:
    """Without a step whose two revaluations differ only by rounding."""
    table = pd.DataFrame(steps)
    return table[table.groupby("step")["amount"].transform("sum").abs() >= _ROUNDING]


def with_steps(report: Report, bridges: Mapping[str, Sequence[Step]], remarks: Sequence[str] = ()) -> Report:
    """With a further section, its checks, and the table `ifrs17_bridges`."""
    tables = {name: _table(steps) for name, steps in bridges.items()}
    forms = Forms(regime(_REGIME), {name: table.assign(period="this") for name, table in tables.items()})
    blocks: list[Block] = [*map(Paragraph, remarks), *(form.table for form in forms.filled)]
    section = Section(regime(_REGIME).schedules["A"], blocks)
    report = replace(report, sections=[*report.sections, section], checks=[*report.checks, *forms.checks()])
    if not tables:
        return report
    steps = pd.concat(tables, names=["bridge", None]).reset_index("bridge").reset_index(drop=True)
    return replace(report, tables={**report.tables, "ifrs17_bridges": steps, "forms": figures_table(report)})


def caveats(year: OfficeYear) -> list[str]:
    """For a report that does not itself say how the IFRS 17 balances were found."""
    estimated = "The CSM, and so the equity, is an estimate by fair value. Line 9 and what follows do not depend on it."
    return [estimated] if year.estimated else []


def _lacking(given: OfficeInput, year: OfficeYear) -> Iterator[tuple[str, str]]:
    """Each bridge that is left out, and why."""
    books = given.office.books
    if not year.has_assets or books is None or books.ledger is None:
        yield from ((name, "The bridges need the sheets assets and ledger.") for name in (EMBEDDED_VALUE, OWN_FUNDS))
        return
    is_large = len(given.office.closing.portfolio.frame) > limits.MOST_ROWS_BRIDGED
    elsewhere = f"With over {limits.MOST_ROWS_BRIDGED:,} rows of policies, the bridge to"
    if not any(fund.shareholder_share for fund in given.office.funds.values()):
        yield EMBEDDED_VALUE, "Shareholders have no share in any fund, so there is no embedded value to bridge to."
    elif is_large:
        yield EMBEDDED_VALUE, f"{elsewhere} the embedded value is in the report of the command profit, as Form EV."
    if not given.states_solvency:
        yield OWN_FUNDS, "The bridge to own funds needs a regime and a risk-free curve, on a sheet solvency."
    elif is_large:
        yield OWN_FUNDS, f"{elsewhere} own funds is in the report of the command solvency, as Form OF."


def with_bridges(report: Report, given: OfficeInput, year: OfficeYear, annual: AnnualReturn | None = None) -> Report:
    """For `ifrs17`, which works out only so much of the other two commands as the bridges need."""
    bridges, lacking, office = Bridges(given, year), dict(_lacking(given, year)), given.office
    steps = {}
    if EMBEDDED_VALUE not in lacking:
        valuation = (annual or AnnualReturn(office)).closing
        outlook = Outlook(expected(office), office.profit_basis, valuation.books.rules)
        steps[EMBEDDED_VALUE] = bridges.to_embedded_value(position_alone(valuation, outlook), outlook.assumptions)
    if OWN_FUNDS not in lacking:
        position = Position.closing(given.solvency)
        steps[OWN_FUNDS] = bridges.to_own_funds(position, assess_alone(position))
    return with_steps(report, steps, list(dict.fromkeys(lacking.values())))
