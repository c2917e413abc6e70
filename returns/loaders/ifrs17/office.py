"""An office with its curves, its terms and its groups, for `ifrs17`."""

from dataclasses import replace

import numpy as np

from returns import workers
from returns.actuarial.curves import YEARS, as_scale
from returns.errors import Problem
from returns.loaders.ifrs17.office_groups import load_members, load_stated
from returns.loaders.ifrs17.office_terms import load_terms, read_settings
from returns.loaders.ifrs17.rates import GroupRates
from returns.loaders.ifrs17.sheets import GROUP_RATES, GROUP_SHEETS
from returns.loaders.office.ifrs17_sheets import states_ifrs17
from returns.loaders.office.load import OFFICE, OfficeLoader, Overrides, Purpose
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency import sheets
from returns.loaders.solvency.load import SolvencyOptions, StandIns, read_solvency
from returns.model.ifrs17.estimates import Curve
from returns.model.ifrs17.terms import OfficeInput
from returns.model.scale import Scale
from returns.model.solvency.curves import LONGEST_MATURITY, Curves, Shocked
from returns.model.vocabulary import MONTHLY

__all__ = ["ALL_SHEETS", "check_ifrs17", "load_ifrs17", "read_ifrs17", "states_ifrs17"]

ALL_SHEETS = (*sheets.ALL_SHEETS[:-1], *GROUP_SHEETS, sheets.ALL_SHEETS[-1])
"""Every sheet of an office, in full. The mapping comes last."""
_NAME = "discount curve"
_NO_CURVE = (
    "`ifrs17` needs a risk-free curve. Give --curve, or the setting curve on a sheet solvency; or add a sheet curve "
    "with maturity and rate, or a sheet group_rates with as_at and rate."
)


def load_ifrs17(reader: Reader, options: SolvencyOptions) -> OfficeInput:
    """Raises InputError with every problem found."""
    loader = OfficeLoader(reader, Purpose.SOLVENCY, Overrides(date=options.date), grouped=True)
    loaded = read_ifrs17(reader, loader, options, reader.findings.problems)
    reader.finish(replace(each, is_common_name=False) for each in ALL_SHEETS)
    reader.book.forget_cells()
    workers.give_back_memory()
    assert loaded is not None
    return loaded


def check_ifrs17(reader: Reader, loader: OfficeLoader) -> None:
    """Leaves its findings with the reader. A curve that is lacking may yet be given as an option."""
    read_ifrs17(reader, loader, SolvencyOptions(), reader.findings.warnings)


def _from(curve: Curve, time: int) -> Scale:
    """Its forward rates, as spot rates at a later date."""
    return Scale(
        _NAME,
        curve.spot.forward(round((time - curve.dated) * MONTHLY)).rates if time > curve.dated else curve.spot.rates,
    )


def _as_curves(curve: Curve | None, time: int) -> Curves | None:
    """To stand in for solvency's, for scenarios. It is never shocked."""
    if curve is None:
        return None
    rates = _from(curve, time).at((YEARS * MONTHLY - 1).astype(np.int64))
    unshocked = Shocked(rates, rates, rates)
    return Curves(GROUP_RATES.name, GROUP_RATES.name, unshocked, unshocked)


def _spot(rates: GroupRates, time: int, curves: Curves | None, *, by_option: bool = False) -> Scale | None:
    """The row of group_rates for the date; or else solvency's curve; or else an earlier row's forward rates."""
    row = rates.at("", time)
    if curves is not None and curves.origin != GROUP_RATES.name and (by_option or row is None or row.dated != time):
        return Scale(_NAME, as_scale(curves.basic.rates, _NAME).rates[: LONGEST_MATURITY * MONTHLY])
    return None if row is None else _from(row, time)


def read_ifrs17(
    reader: Reader, loader: OfficeLoader, options: SolvencyOptions, lacking: list[Problem]
) -> OfficeInput | None:
    """`lacking` takes what is said of a missing curve or date. Other problems are left with the reader."""
    office, settings = loader.office(), read_settings(reader)
    if loader.date is None:
        if not reader.has(OFFICE):
            message = "`ifrs17` needs the valuation date, for the cohorts. Add a sheet office, with valuation_date."
            lacking.append(Problem(message, reader.book.name))
        return None
    is_sound, year = not reader.findings.problems, loader.date.year
    stated = load_stated(reader, loader.scales, year - 1 if office is None or office.opening else year)
    rates = stated.rates
    stand_ins = StandIns(_as_curves(rates.at("", year), year), _as_curves(rates.at("", year - 1), year - 1), _NO_CURVE)
    solvency, is_stated = read_solvency(reader, loader, options, stand_ins, lacking if rates.is_sound else [])
    if office is None or not is_sound:
        return None
    terms = load_terms(reader, settings, office, solvency.capital_rules.cost_of_capital if solvency else 0.0)
    members = load_members(reader, office, stated.groups)
    reader.findings.warnings[:] = dict.fromkeys(reader.findings.warnings)
    if solvency is None or terms is None or reader.findings.problems:
        return None
    curve = _spot(rates, year, solvency.curves, by_option=options.curve is not None)
    assert curve is not None
    if solvency.curves.origin == GROUP_RATES.name and (row := rates.at("", year)) and row.dated < year:
        message = (
            f"there is no curve for the valuation date, so the forward rates of this one, of {row.dated:g}, were used. "
            f"The standard needs current rates (36). Add a row as at {year}."
        )
        reader.findings.warnings.append(Problem(message, rates.origin(row)))
    terms = replace(terms, groups=stated.groups, left_blank=stated.left_blank)
    return OfficeInput(solvency, terms, members, curve, _spot(rates, year - 1, solvency.opening_curves), is_stated)
