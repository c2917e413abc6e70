"""Explains abbreviations where a reader first meets them in each section."""

import re
import tomllib
from dataclasses import replace
from functools import cache

from returns.reports.report import Report, Section, Table
from returns.resources import FORMS


@cache
def _meanings() -> dict[str, str]:
    return tomllib.loads((FORMS / "glossary.toml").read_text("utf-8"))


def with_terms_explained(report: Report) -> Report:
    return replace(report, sections=[_explained(section) for section in report.sections])


def _explained(section: Section) -> Section:
    unexplained, blocks = dict(_meanings()), []
    for block in section.blocks:
        if isinstance(block, Table) and (terms := sorted(_words(block) & unexplained.keys())):
            note = " ".join(f"{term} is {unexplained.pop(term)}." for term in terms)
            block = replace(block, notes=[*block.notes, note])
        blocks.append(block)
    return replace(section, blocks=blocks)


def _words(table: Table) -> set[str]:
    captions = [column.caption for column in table.columns] + [row.caption for row in table.rows]
    return set(re.findall(r"\w+", " ".join([table.title, *captions, *table.notes])))
