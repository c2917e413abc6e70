"""An office with its regime, curves and terms, for `solvency`."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from returns import workers
from returns.errors import InputError, Problem
from returns.loaders.files.books import Source
from returns.loaders.office.load import OfficeLoader, Overrides, Purpose
from returns.loaders.office.solvency_register import CURRENCY_CODES
from returns.loaders.office.solvency_sheets import OPENING_SETTINGS, TERMS_SETTINGS
from returns.loaders.sheets.columns import Sheet
from returns.loaders.sheets.layout import settings_rows, table_rows
from returns.loaders.sheets.left_blank import LEFT_BLANK
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Findings, Rows
from returns.loaders.solvency.business import load_classes, load_funds, load_reinsurers
from returns.loaders.solvency.capital import load_capital, load_charges
from returns.loaders.solvency.curves import CURVE, OPENING_CURVE, CurveChoice, load_curves
from returns.loaders.solvency.regimes import all_parameters, regimes, rules_of
from returns.loaders.solvency.scenarios import load_scenario_plan
from returns.loaders.solvency.sheets import ALL_SHEETS, SOLVENCY, SOLVENCY_SHEETS
from returns.model.accounts import SHARES, AssetKind
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.curves import Curves, InterestRules
from returns.model.solvency.inputs import SolvencyInput
from returns.model.solvency.life_rules import LifeRules
from returns.model.solvency.market_rules import MarketRules
from returns.model.solvency.regime import Regime
from returns.model.solvency.terms import Terms

_FLAGS = Sheet("options", "", tuple(SOLVENCY[name] for name in ("regime", "curve_name", "volatility_adjustment")))
_SIGNS = {code: sign for sign, code in CURRENCY_CODES.items()}


@dataclass(frozen=True)
class SolvencyOptions:
    """Each takes the place of the setting of the same name; `date`, of the office's valuation date."""

    regime: str | None = None
    curve: Source | None = None
    curve_name: str | None = None
    date: dt.date | str | None = None
    scenarios: int | str | None = None
    seed: int | str | None = None
    scenario_file: Source | None = None
    volatility_adjustment: float | str | None = None


@dataclass(frozen=True)
class StandIns:
    """For a command that needs no regime, and may have rates of its own. `no_curve` is what it says if it has none."""

    curves: Curves | None
    opening_curves: Curves | None
    no_curve: str


def read_solvency(
    reader: Reader, loader: OfficeLoader, options: SolvencyOptions, stand_ins: StandIns, lacking: list[Problem]
) -> tuple[SolvencyInput | None, bool]:
    """With whether the regime and the curve were both given. Problems are left with the reader."""
    solvency = _SolvencyLoader(reader, loader, options, lacking, stand_ins)
    return solvency.solvency(), solvency.has_regime and solvency.has_curve


def load_solvency(reader: Reader, options: SolvencyOptions) -> SolvencyInput:
    """Raises InputError with every problem found."""
    loader = OfficeLoader(reader, Purpose.SOLVENCY, Overrides(date=options.date))
    loaded = _SolvencyLoader(reader, loader, options, reader.findings.problems).solvency()
    reader.finish(ALL_SHEETS)
    reader.book.forget_cells()
    workers.give_back_memory()
    assert loaded is not None
    return loaded


def check_solvency(reader: Reader, loader: OfficeLoader) -> None:
    """Leaves its findings with the reader. A regime or a curve that is lacking may yet be given as an option."""
    _SolvencyLoader(reader, loader, SolvencyOptions(), reader.findings.warnings).solvency()


def states_solvency(reader: Reader) -> bool:
    """An older workbook may have a sheet of its own called "capital", so a name alone is not enough."""
    for sheet in SOLVENCY_SHEETS:
        with suppress(InputError):
            if grid := reader.grid(sheet):
                own = reader.with_own_headings(sheet)
                raw = (settings_rows if sheet.settings else table_rows)(grid, own, Findings())
                if all(each.name in {*raw.cells, *raw.misspelt} for each in sheet.columns if each.required):
                    return True
    return False


class _SolvencyLoader:
    def __init__(
        self,
        reader: Reader,
        loader: OfficeLoader,
        options: SolvencyOptions,
        lacking: list[Problem],
        stand_ins: StandIns | None = None,
    ) -> None:
        """`lacking` takes what is said of a missing regime or curve."""
        self._stand_ins = stand_ins
        reader.expected |= {sheet.name for sheet in SOLVENCY_SHEETS}
        self._reader, self._loader, self._options, self._lacking = reader, loader, options, lacking
        office = loader.office()
        self._office = None if reader.findings.problems else office
        self._flags = reader.read_options(_FLAGS, vars(options))
        rows = reader.read(SOLVENCY)
        if rows is not None and len(rows) > 1:
            message = "each setting needs one value. Put its name in one column and its value in the next."
            rows.problem(None, "", message)
        self._is_unreadable = rows is None and reader.has(SOLVENCY)
        self._sheet = rows or None
        nowhere = Problem("", reader.book.name, SOLVENCY.name)
        self._settings = rows or replace(reader.read_options(SOLVENCY, {}), locate=lambda row, column: nowhere)

    def _rows(self, name: str) -> Rows:
        return self._flags if name in self._flags.filled and self._flags.filled[name].any() else self._settings

    def _setting(self, name: str) -> Any:
        """None if it is blank with no default, or could not be read."""
        return next(self._rows(name).records())[1][name]

    def _given(self, name: str) -> bool:
        return bool(self._rows(name).filled[name].any())

    def _at(self, name: str, message: str = "") -> Problem:
        rows = self._rows(name)
        return replace(rows.locate(rows.frame.index[0], name), message=message)

    @property
    def has_regime(self) -> bool:
        return self._given("regime")

    @property
    def has_curve(self) -> bool:
        return self._options.curve is not None or self._given("curve") or self._reader.has(CURVE)

    @property
    def _needs_capital(self) -> bool:
        """Whether an SCR may be wanted, and so whatever it alone needs."""
        return self._stand_ins is None or (self.has_regime and self.has_curve)

    def solvency(self) -> SolvencyInput | None:
        """None if something is lacking, or a problem says why there can be none."""
        reader, office, regime = self._reader, self._office, self._regime()
        stated = self._loader.stated_currency
        stated = stated and CURRENCY_CODES.get(stated, stated)
        curves = self._curves(regime, stated)
        currency = stated or (curves and curves.currency) or (self.has_regime and regime and regime.currency) or "GBP"
        if not stated and currency != "GBP" and self._register is not None:
            message = f"no currency is stated, so every amount was taken to be in {currency}. Give the office's."
            reader.findings.warnings.append(Problem(message, reader.book.name, "office"))
        reader.currency = _SIGNS.get(currency, currency)
        opening_curves = self._opening_curves(regime, currency)
        terms = self._terms(regime, currency)
        if regime and (curves or stated) and self._needs_capital:
            self._check_floor(regime, currency)
        scenarios = load_scenario_plan(reader, self._sheet, vars(self._options), curves)
        reader.findings.warnings[:] = dict.fromkeys(reader.findings.warnings)
        if not (office and regime and curves) or reader.findings.problems:
            return None
        return SolvencyInput(
            office=office,
            regime=regime,
            parameters=all_parameters(regime.name),
            life_rules=rules_of(LifeRules, "life", regime.name),
            capital_rules=rules_of(CapitalRules, "capital", regime.name),
            market_rules=rules_of(MarketRules, "market", regime.name),
            interest_rules=rules_of(InterestRules, "interest", regime.name),
            terms=terms,
            curves=curves,
            opening_curves=opening_curves,
            scenarios=scenarios,
        )

    def _regime(self) -> Regime | None:
        if self._stand_ins and not self.has_regime:
            if self._loader.stated_currency in (None, _SIGNS["GBP"]):
                return regimes()["uk"]
            return regimes()["eu" if regimes()["eu"].applies_on(self._loader.date or dt.date.max) else "eu-2027"]
        if not self._given("regime") and not self._is_unreadable:
            remedy = f"Give --regime, or the setting regime on a sheet solvency: {', '.join(regimes())}."
            self._lacking.append(Problem(f"`solvency` needs a regime. {remedy}", self._reader.book.name))
        if (regime := regimes().get(self._setting("regime"))) is None:
            return None
        if (date := self._loader.date) and not regime.applies_on(date):
            limits = (("from", regime.since), ("until", regime.until))
            span = " ".join(f"{word} {day.day} {day:%B %Y}" for word, day in limits if day)
            message = f"{regime.name} applies {span}, and so not at the valuation date. Its rules were still used."
            self._reader.findings.warnings.append(self._at("regime", message))
        return regime

    def _curves(self, regime: Regime | None, currency: str | None) -> Curves | None:
        reader, source = self._reader, self._options.curve
        if self._stand_ins and not self.has_curve:
            if self._stand_ins.curves is None:
                self._lacking.append(Problem(self._stand_ins.no_curve, reader.book.name))
            return self._stand_ins.curves
        if not (self.has_curve or self._is_unreadable):
            remedy = (
                "Give --curve, or the setting curve on a sheet solvency, with EIOPA's workbook or a table of spot "
                'rates. Or add a sheet "curve" with maturity and rate.'
            )
            self._lacking.append(Problem(f"`solvency` needs a risk-free curve. {remedy}", reader.book.name))
            return None
        if source is None and self._given("curve") and (source := self._file("curve")) is None:
            return None
        if regime is None or (source is None and not reader.has(CURVE)):
            return None
        return load_curves(reader, self._choice(source), regime, self._loader.date, currency)

    def _opening_curves(self, regime: Regime | None, currency: str) -> Curves | None:
        reader, office, own = self._reader, self._office, "opening_volatility_adjustment"
        if not (self._given("opening_curve") or reader.has(OPENING_CURVE)):
            if self._given(own):
                reader.findings.warnings.append(self._at(own, "there is no opening curve, so this was not used."))
            return self._stand_ins.opening_curves if self._stand_ins and not self.has_curve else None
        if not (regime and office):
            return None
        if office.opening is None and self._stand_ins is None:
            message = "the opening curve was not used, since it needs opening_policies and the office's books."
            reader.findings.warnings.append(Problem(message, reader.book.name))
            return None
        if (source := self._file("opening_curve")) is None and self._given("opening_curve"):
            return None
        if self._setting(own) and not self._given("volatility_adjustment"):
            reader.findings.warnings.append(self._at("volatility_adjustment", LEFT_BLANK))
        adjustment = own if self._given(own) else "volatility_adjustment"
        settings = {"source": "opening_curve", "name": "curve_name", "volatility_adjustment": adjustment}
        choice = replace(
            self._choice(source),
            volatility_adjustment=self._setting(adjustment),
            last_liquid_forward_rate=None,
            where=lambda name: self._at(settings.get(name, name)),
        )
        opened = office.opening or office.opening_books
        return load_curves(reader, choice, regime, opened.date if opened else None, currency, OPENING_CURVE)

    def _file(self, setting: str) -> Source | None:
        if (typed := self._setting(setting)) is None:
            return None
        try:
            return self._reader.book.beside(typed)
        except InputError as error:
            self._reader.findings.problems += [self._at(setting, str(problem)) for problem in error.problems]
            return None

    def _choice(self, source: Source | None) -> CurveChoice:
        def where(name: str) -> Problem:
            flag = {"source": "--curve", "name": "--curve-name"}.get(name)
            setting = {"source": "curve", "name": "curve_name"}.get(name, name)
            by_option = self._options.curve is not None and (name == "source" or not self._given(setting))
            return Problem("", flag) if flag and by_option else self._at(setting)

        point = self._setting("last_liquid_point")
        return CurveChoice(
            source=source,
            name=self._setting("curve_name"),
            volatility_adjustment=self._setting("volatility_adjustment"),
            last_liquid_point=None if point is None else int(point),
            ultimate_forward_rate=self._setting("ultimate_forward_rate"),
            alpha=self._setting("alpha"),
            last_liquid_forward_rate=self._setting("last_liquid_forward_rate"),
            extrapolate=bool(self._setting("extrapolate")),
            where=where,
        )

    def _terms(self, regime: Regime | None, currency: str) -> Terms:
        reader, office = self._reader, self._office
        rules = rules_of(MarketRules, "market", regime.name) if regime else None
        if rules and self._needs_capital:
            self._check_symmetric_adjustment(rules)
        stated = {each.name: self._setting(each.name) for each in TERMS_SETTINGS}
        before = {name: self._setting(each.name) for name, each in OPENING_SETTINGS.items()}
        return Terms(
            at_opening={name: value for name, value in before.items() if value is not None},
            classes=load_classes(reader, office),
            funds=load_funds(
                reader, office, regime, matching_is_ring_fenced=bool(rules and rules.matching_is_ring_fenced)
            ),
            currency=currency,
            reinsurers=load_reinsurers(reader, office, rules),
            capital=load_capital(reader, office),
            charges=load_charges(reader, office),
            **{name: value for name, value in stated.items() if value is not None},
        )

    @property
    def _register(self) -> pd.DataFrame | None:
        return self._office.books.assets if self._office and self._office.books else None

    def _check_symmetric_adjustment(self, rules: MarketRules) -> None:
        name, limit, findings = "symmetric_adjustment", rules.symmetric_adjustment_limit, self._reader.findings
        for each in (name, f"opening_{name}"):
            if abs(self._setting(each) or 0.0) > limit + 1e-12:
                message = f"this regime keeps it within {limit:.0%} either way. Correct it."
                findings.problems.append(self._at(each, message))
        if (assets := self._register) is None or self._given(name):
            return
        if (assets["kind"].eq(AssetKind.EQUITIES) | assets["solvency_class"].isin(SHARES)).any():
            message = f"there is no {name}, so the equity stresses have none. Give the one published for the date."
            findings.warnings.append(self._at(name, message))

    def _check_floor(self, regime: Regime, currency: str) -> None:
        if currency != regime.currency and self._register is not None and not self._given("absolute_floor"):
            message = (
                f"the MCR's absolute floor is set in {regime.currency}, but the office is in {currency}. Give it in "
                f"{currency}, as the setting absolute_floor on a sheet solvency."
            )
            self._reader.findings.problems.append(self._at("absolute_floor", message))
