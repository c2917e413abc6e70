"""Loads the returns, revalues them, and puts the report together."""

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from returns import currency, progress
from returns.checks import Check, CheckKind
from returns.engines.independent import figures
from returns.engines.independent.limits import limit_warnings
from returns.engines.independent.revaluation import Carried, RevaluedClass, revalue_class
from returns.engines.independent.schedule5 import AMOUNT_COLUMNS
from returns.errors import InputError, Problem
from returns.jobs.parts.bases_statement import basis_settings
from returns.jobs.revalue import conclusion, method, opinion, term_assurance, valuation
from returns.jobs.revalue.wording import year_name
from returns.loaders.published.bases import BasisOptions
from returns.loaders.published.load import load_published
from returns.loaders.sheets.reader import Reader
from returns.model.published import Published
from returns.reports.report import Report


def revaluation_report(reader: Reader, options: BasisOptions) -> Report:
    progress.report("Reading the input")
    published = load_published(reader, options)
    currency.use(reader.currency)
    classes = []
    for done, each in enumerate(published.classes):
        progress.report("Valuing the classes", done, len(published.classes))
        classes.append(revalue_class(each))
    _require_a_value(classes, reader)
    lines = figures.rollforward(classes)
    tables = {
        "rollforward": lines,
        "totals": figures.totals(lines),
        "workings": figures.workings(classes),
        "back_tests": figures.back_tests(classes),
        "agreement": figures.agreement(classes),
        "single_years": figures.single_years(classes),
        "term_methods": term_assurance.methods(classes),
    }
    tables |= opinion.opinion_tables(published, classes, tables["totals"])
    first, last = published.years[0], published.years[-1]
    sections = [
        conclusion.conclusion_section(tables),
        *valuation.valuation_sections(tables),
        *term_assurance.sections(tables["term_methods"]),
        *opinion.opinion_sections(published, tables),
        *method.workings_sections(tables["workings"]),
        method.method_section(classes, reader),
    ]
    return Report(
        command="revalue",
        title="Independent valuation",
        subject=published.name,
        period=f"From the published returns for {year_name(first)}" + f" to {year_name(last)}" * (last > first),
        headlines=conclusion.headlines(tables),
        sections=sections,
        tables=tables,
        checks=_checks(classes, tables["single_years"]),
        warnings=[
            *map(str, _reading_warnings(reader)),
            *limit_warnings(classes, tables["agreement"]),
            *opinion.opinion_warnings(tables),
        ],
        listings=[name for name in ("rollforward", "workings", "single_years") if len(tables[name])],
        assumptions=_assumptions(published, classes) | {"reading": reader.choices},
        inputs=reader.book.hashes,
        findings=conclusion.findings(published, classes, tables),
    )


def _require_a_value(classes: Sequence[RevaluedClass], reader: Reader) -> None:
    """A total made only of the office's own figures must not pass for an independent one."""
    failed = [line for each in classes for line in each.years if isinstance(line, Carried) and not line.by_design]
    if failed and not any(each.estimates for each in classes):
        reasons = dict.fromkeys(f"{line.summary.name} cannot be valued: {line.reason}." for line in failed)
        raise InputError(*(Problem(reason, reader.book.name) for reason in reasons))


def _reading_warnings(reader: Reader) -> list[Problem]:
    """The folder that `prepare` writes holds many other tables, and one warning serves for them all."""
    unused = [each for each in reader.findings.warnings if each.message == "this sheet was not used."]
    if len(unused) < 2:
        return reader.findings.warnings
    together = Problem(f"these sheets were not used: {', '.join(each.sheet for each in unused)}.", reader.book.name)
    return [*(each for each in reader.findings.warnings if each not in unused), together]


def _checks(classes: Sequence[RevaluedClass], single_years: pd.DataFrame) -> list[Check]:
    printed = [each.published.groups[start.summary.year] for each in classes for start in each.starts if start.listing]
    checks = []
    for side, column in AMOUNT_COLUMNS.items():
        if total := float(sum(groups[column].sum() for groups in printed)):
            description = f"The {side} valued by single years add up to those printed in Schedule 5"
            valued = float(single_years[column].sum())
            # Every spread is scaled to its band's total, so a wrong one would pass too.
            checks.append(
                Check(f"schedule5_{side}", description, "Valued", valued, "Printed", total, 1e-9 * total,
                      kind=CheckKind.ARITHMETIC, by_construction=True)
            )  # fmt: skip
    return checks


def _assumptions(published: Published, classes: Sequence[RevaluedClass]) -> dict[str, object]:
    stated = {}
    for each in (each for each in classes if each.estimates):
        latest = each.estimates[-1]
        contract = asdict(latest.contract)
        del contract["year"]
        stated[each.published.name] = contract | {"basis": basis_settings(latest.basis)}
    return {"classes": stated, "opinion": asdict(published.settings)}
