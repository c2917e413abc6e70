"""The settings for valuing guarantees on scenarios."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, cast

import numpy as np

from returns.errors import Problem
from returns.loaders.files.books import Source
from returns.loaders.sheets.columns import Column, Number, Rate, Sheet, Span, Text
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.loaders.solvency.scenario_file import load_scenario_file
from returns.model.solvency.curves import Curves
from returns.model.solvency.scenarios import AssetMix, BonusRule, Generator, ScenarioFile, ScenarioPlan

_CORRELATION, _FEWEST = Rate(-1, 1), 4

SCENARIO_SETTINGS = (
    Column("scenarios", Number(0, 50_000, whole=True),
           "How many to generate for the time value of guarantees: an even number. 0 turns off a scenario file too."),
    Column("seed", Number(0, 1e12, whole=True), "The same seed gives the same scenarios.", default=1),
    Column("scenario_file", Text(), "A file of your own risk-neutral scenarios, in place of the generator."),
    Column("interest_volatility", Rate(0, 0.03), "Generator: that of the short rate, in points a year, such as 0.8%."),
    Column("mean_reversion", Rate(0, 0.9), "Generator: the yearly rate at which a shock to the short rate fades."),
    Column("equity_volatility", Rate(0, 0.6), "Generator: that of the return on equities over cash."),
    Column("property_volatility", Rate(0, 0.6), "Generator: that of the return on property over cash."),
    Column("equity_interest_correlation", _CORRELATION, "Generator: between their shocks.", default=0),
    Column("property_interest_correlation", _CORRELATION, "Generator: between their shocks.", default=0),
    Column("equity_property_correlation", _CORRELATION, "Generator: between their shocks.", default=0),
    Column("bonus_response", Rate(0, 2), "In a scenario, the share of the fund's recent mean return above or below "
           "the forward rate that is added to the rate of reversionary bonus.", default=0),
    Column("bonus_smoothing", Span(1, 50, whole=True), "The years that count as recent.", default=BonusRule.smoothing),
    Column("model_points", Number(1, 1_000_000, whole=True), "About how many the scenarios are projected on.",
           default=ScenarioPlan.model_points),
    Column("equity_share", Rate(), "In a scenario, of a fund that has no assets on the register. The rest is cash."),
    Column("property_share", Rate(), "Likewise."),
    Column("bond_share", Rate(), "Likewise."),
    Column("bond_duration", Span(0, 50), "Of those bonds."),
)  # fmt: skip
_SETTINGS = Sheet("options", "", SCENARIO_SETTINGS)
_OF_GENERATOR = [each.name for each in fields(Generator)]
_SHARES = ("equity_share", "property_share", "bond_share")


class _Settings:
    """A flag takes the place of the setting of the same name."""

    def __init__(self, reader: Reader, sheet: Rows | None, options: Mapping[str, object]) -> None:
        self._flags = reader.read_options(_SETTINGS, {name: options.get(name) for name in ("scenarios", "seed")})
        self._sheet = sheet if sheet is not None and len(sheet) else None
        self._findings = reader.findings

    def _rows(self, name: str) -> Rows:
        return self._flags if self._sheet is None or self._flags.filled[name].any() else self._sheet

    def __getitem__(self, name: str) -> Any:
        """None if it is blank with no default, or could not be read."""
        return next(self._rows(name).records())[1][name]

    def given(self, name: str) -> bool:
        return bool(self._rows(name).filled[name].any())

    def problem(self, name: str, message: str) -> None:
        rows = self._rows(name)
        rows.problem(rows.frame.index[0], name, message)

    def require(self, name: str, remedy: str) -> None:
        if self._sheet is not None:
            self._sheet.require(np.ones(1, bool), name, remedy)
        else:
            self._findings.problems.append(Problem(f"give {name} on a sheet solvency. {remedy}", "--scenarios"))

    def warn_of_unused(self, names: list[str], why: str) -> None:
        if unused := list(filter(self.given, names)):
            self._rows(unused[0]).warn(np.ones(1, bool), unused[0], f"{why}, so no use is made of {', '.join(unused)}.")


def load_scenario_plan(
    reader: Reader, settings: Rows | None, options: Mapping[str, object], curves: Curves | None = None
) -> ScenarioPlan | None:
    """None if no scenarios are asked for, or if the reader now has a problem with them.

    A file is not tested against the `curves` here: only the projection knows which of its years matter.
    """
    stated = _Settings(reader, settings, options)
    file = cast(Source | None, options.get("scenario_file"))
    if stated["scenarios"] == 0 and (file is None or options.get("scenarios") is not None):
        return None
    source: Generator | ScenarioFile | None = None
    if file is not None or stated["scenario_file"]:
        stated.warn_of_unused(_OF_GENERATOR, "the scenarios are those of the file")
        with reader.gathering():
            file = reader.book.beside(stated["scenario_file"]) if file is None else file
            source = _from_file(reader, file, is_recorded=options.get("scenario_file") is None)
    elif stated.given("scenarios"):
        source = _generator(stated)
    else:
        stated.warn_of_unused([each.name for each in SCENARIO_SETTINGS], "no number or file of scenarios is given")
    if source is None:
        return None
    mix, rest = _mix(stated), [stated[name] for name in ("bonus_response", "bonus_smoothing", "model_points")]
    if None in rest:
        return None
    response, smoothing, points = rest
    return ScenarioPlan(source, BonusRule(response, int(smoothing)), int(points), mix)


def _from_file(reader: Reader, file: Source, is_recorded: bool) -> ScenarioFile | None:
    own = Reader(file, replace(reader.options, mapping=None))
    own.findings = reader.findings
    scenarios = load_scenario_file(own)
    if not is_recorded:
        reader.book.hashes.update(own.book.hashes)
        reader.book.paths.extend(own.book.paths)
    return scenarios


def _generator(stated: _Settings) -> Generator | None:
    terms = {name: stated[name] for name in _OF_GENERATOR}
    if not terms["interest_volatility"] and not stated.given("mean_reversion"):
        terms["mean_reversion"] = 0.0
    for name in _OF_GENERATOR:
        if terms[name] is None and not stated.given(name):
            stated.require(name, "The generator is calibrated to no market, and has no figure of its own.")
    if None in terms.values():
        return None
    generator = Generator(**terms | {"scenarios": int(terms["scenarios"]), "seed": int(terms["seed"])})
    if generator.scenarios % 2 or generator.scenarios < _FEWEST:
        stated.problem("scenarios", f"scenarios are made in pairs. Give an even number, of {_FEWEST} or more.")
        return None
    if np.linalg.eigvalsh(generator.correlations).min() < -1e-12:
        last = [name for name in _OF_GENERATOR if stated.given(name)][-1]
        stated.problem(last, "the three correlations cannot all hold at once. Bring them nearer to nil.")
        return None
    return generator


def _mix(stated: _Settings) -> AssetMix | None:
    if not stated["bond_share"]:
        stated.warn_of_unused(["bond_duration"], "there is no bond_share")
    elif not stated.given("bond_duration"):
        stated.require("bond_duration", "It is needed with a bond_share.")
    if not (given := list(filter(stated.given, _SHARES))):
        return None
    equities, land, bonds = (stated[name] or 0.0 for name in _SHARES)
    if (total := equities + land + bonds) > 1 + 1e-9:
        stated.problem(given[-1], f"the shares of equities, property and bonds come to {total:.1%}. Keep within 100%.")
    return AssetMix(equities, land, bonds, stated["bond_duration"] or 0.0)
