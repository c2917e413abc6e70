"""What the reports of projections have in common."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from returns import currency
from returns.errors import InputError, suggestion
from returns.jobs.parts.bases_statement import mortality_settings
from returns.jobs.parts.valuation import described
from returns.loaders.office.experience import EXPERIENCE
from returns.loaders.sheets.columns import Money, Rate
from returns.model.experience import Experience
from returns.model.office import Office, Portfolio, YearEnd
from returns.model.scale import Scale
from returns.projection.runner import Lines
from returns.reports import styles
from returns.reports.report import Cell, Column, Row, Table
from returns.reports.styles import Style, Value


def one_policy(office: Office, policy_id: str) -> YearEnd:
    """The policy alone, from those in force or the new business."""
    for year_end in filter(None, (office.closing, office.new_business)):
        frame = year_end.portfolio.frame
        if (found := frame["policy_id"] == policy_id).any():
            return replace(year_end, portfolio=Portfolio(frame[found], year_end.portfolio.source, 1))
    near = suggestion(
        policy_id, office.closing.portfolio.frame["policy_id"][:10_000], "Give a policy_id from the input."
    )
    raise InputError(f'--policy: there is no policy "{policy_id}". {near}')


def by_year(lines: Lines, first_year: int) -> pd.DataFrame:
    frame = pd.DataFrame({name: pd.Series(line) for name, line in lines.items()}).fillna(0.0)
    # Whole life business trails off for decades into amounts that no longer show.
    last = np.flatnonzero((frame.abs() > 1e-9 * frame.abs().to_numpy().max()).any(axis=1))
    frame = frame.iloc[: last[-1] + 1 if len(last) else 1]
    return frame.set_axis(pd.RangeIndex(first_year, first_year + len(frame), name="year")).reset_index()


def money_style(amounts: "pd.DataFrame | pd.Series[float]") -> Style:
    return styles.money_style([np.abs(amounts.to_numpy(float)).max(initial=0)])


def in_unit(style: Style) -> tuple[str, float]:
    return (currency.before("000"), 1000.0) if style is Style.THOUSANDS else (currency.symbol(), 1.0)


def step_warnings(office: Office) -> list[str]:
    policies = office.closing.portfolio.frame
    rough = office.steps_a_year == 1 and ((policies["duration"] % 1 != 0) | (policies["frequency"] != 1)).any()
    return ["In yearly steps each policy is moved to its nearest anniversary, and pays and is paid yearly."] * bool(
        rough
    )


def experience_assumptions(office: Office) -> dict[str, object]:
    return {
        "steps_a_year": office.steps_a_year,
        "experience": {name: described(each) for name, each in office.experience.items()},
        "opening_experience": {name: described(each) for name, each in office.opening_experience.items()},
    }


def _settings(experience: Experience) -> dict[str, Value]:
    stated = (
        vars(experience)
        | vars(experience.expenses)
        | mortality_settings(experience.mortality, experience.vested_mortality)
    )
    stated |= {"overheads": experience.overheads.yearly, "overheads_fixed_for": experience.overheads.fixed_for}
    stated |= {"cash_take_up": "0%" if experience.cash_take_up == 0 else experience.cash_take_up}
    stated |= {"bonus_kind": f"the class's, or else {experience.bonus_kind}" if experience.bonus_rate else None}
    return {
        name: (float(value.rates[0]) if len(value.rates) == 1 else f"scale: {value}")
        if isinstance(value, Scale)
        else "yes"
        if value is True
        else value
        for name, value in stated.items()
    }


def experience_table(office: Office, without: Collection[str] = ()) -> Table:
    """Only the assumptions that some class takes."""
    taken = {product.experience for product in office.products.values()}
    experience = {name: each for name, each in office.experience.items() if name in taken}
    settings, rows = [_settings(each) for each in experience.values()], []
    for column in (each for each in EXPERIENCE.columns if each.name not in without):
        values = [each.get(column.name) or None for each in settings]
        rate = isinstance(column.kind, Rate) or hasattr(column.kind, "limits")
        style = Style.PERCENT if rate else Style.PENCE if isinstance(column.kind, Money) else Style.TEXT
        rows += [Row(column.label.capitalize(), [Cell(value, style=style) for value in values])] * any(values)
    note = "Each scale's rates are in run.json."
    return Table(
        "Experience", "Experience assumed", "Assumption", [Column(name) for name in experience], rows, notes=[note]
    )
