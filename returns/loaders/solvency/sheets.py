"""The settings sheet in full, and so every sheet that `solvency` knows."""

from dataclasses import replace

from returns.loaders.office import solvency_sheets
from returns.loaders.office.load import OFFICE_SHEETS
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Kind, Number, Text, spelling
from returns.loaders.solvency.curves import CURVE, OPENING_CURVE, PUBLISHED, SETTING_KINDS
from returns.loaders.solvency.regimes import regimes
from returns.loaders.solvency.scenarios import SCENARIO_SETTINGS


class Adjustment(Kind):
    """A rate, or a word for the one that is published with the curve."""

    def parse(self, value: object, convention: Convention) -> object:
        if spelling(value) in (PUBLISHED, "yes", "true"):
            return PUBLISHED
        if spelling(value) in ("none", "no", "false"):
            return 0.0
        if not any(map(str.isdigit, str(value))):
            raise CellError(f'is "{value}". Give a rate such as 0.2%, "{PUBLISHED}" or "none".')
        return self.figures.parse(value, convention)

    def describe(self) -> str:
        return f"rate, {PUBLISHED} or none"

    @property
    def figures(self) -> Number:
        return SETTING_KINDS["volatility_adjustment"]


def _of_curve(name: str, meaning: str) -> Column:
    return Column(name, SETTING_KINDS[name], meaning)


SOLVENCY = replace(
    solvency_sheets.SOLVENCY,
    columns=(
        Column("regime", Choice.of(regimes(), {"Solvency II": "eu", "Solvency UK": "uk"}), "The rules to follow. "
               "Give this or --regime."),
        Column("curve", Text(), "A file of risk-free rates, by its path from here: EIOPA's workbook, or a table of "
               "spot rates. If blank, the curve sheet.", synonyms=("curve file",)),
        Column("curve_name", Text(), "Which curve, if there are several."),
        Column("volatility_adjustment", Adjustment(), "If blank, none."),
        Column("opening_curve", Text(), "The file for the opening date. If blank, any opening_curve sheet."),
        Column("opening_volatility_adjustment", Adjustment(), "The same at the opening date. If blank, as now."),
        _of_curve("last_liquid_point", "In years, if the curve does not give it."),
        _of_curve("ultimate_forward_rate", "If the curve does not give it."),
        _of_curve("alpha", "The speed of convergence to that rate. If blank, as published or as the regime sets it."),
        _of_curve("last_liquid_forward_rate", "Under eu-2027, continuously compounded. If blank, from the curve."),
        Column("extrapolate", YES_NO, "Whether to replace the rates after the last liquid point with those of the "
               "regime's method.", default="no"),
        *solvency_sheets.TERMS_SETTINGS,
        *solvency_sheets.OPENING_SETTINGS.values(),
        *SCENARIO_SETTINGS,
    ),
)  # fmt: skip
_IN_FULL = {sheet.name: sheet for sheet in (SOLVENCY, CURVE, OPENING_CURVE)}
SOLVENCY_SHEETS = tuple(_IN_FULL.get(sheet.name, sheet) for sheet in solvency_sheets.SOLVENCY_SHEETS)
ALL_SHEETS = tuple(
    replace(_IN_FULL.get(sheet.name, sheet), is_common_name=sheet.is_common_name) for sheet in OFFICE_SHEETS
)
