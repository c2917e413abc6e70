"""A template that is printed more than once: quoted in the narrative, or given for two insurers that are not named."""

from dataclasses import dataclass
from itertools import combinations

from returns.errors import Problem
from returns.loaders.review.found import Found, FoundFigure, Unread
from returns.loaders.review.printed.pieces import Page


@dataclass(frozen=True, eq=False)
class Printing:
    """The figures under one title, for one insurer and date."""

    page: Page
    figures: list[FoundFigure]
    rows: set[str]

    @property
    def place(self) -> str:
        return f"sheet {self.page.name}" if self.page.is_sheet else f"page {self.page.number}"


def without_repeats(printings: list[Printing]) -> Found:
    """An extract gives way to the whole. Where two whole printings differ, neither is read."""
    templates: dict[object, list[Printing]] = {}
    for each in printings:
        first = each.figures[0]
        templates.setdefault((first.insurer, first.date, first.code.template), []).append(each)
    figures: list[FoundFigure] = []
    unread: list[Unread] = []
    notes: list[Problem] = []
    for alike in templates.values():
        first = alike[0].figures[0]
        name = first.code.template
        extracts = [each for each in alike if _is_extract(each, alike)]
        notes += [each.page.problem(f"an extract of {name} was passed over for the whole.") for each in extracts]
        whole = [each for each in alike if each not in extracts]
        if clash := next((pair for pair in combinations(whole, 2) if _differ(*pair)), None):
            problem = clash[1].page.problem(
                f"{name} is also on {clash[0].place}, with other figures, and nothing says that the insurer or date is "
                "another. Neither was read. Give each insurer and year a file of its own."
            )
            unread.append(Unread(problem, name, page=clash[1].page.number, insurer=first.insurer, date=first.date))
            continue
        finest_last = sorted((figure for each in whole for figure in each.figures), key=_step, reverse=True)
        figures += sorted({figure.code: figure for figure in finest_last}.values(), key=lambda figure: figure.code)
    return Found(tuple(figures), tuple(unread), tuple(notes))


def _is_extract(printing: Printing, alike: list[Printing]) -> bool:
    """It has under half the rows of another, which with the other printings has all of its cells."""
    fuller = [each for each in alike if len(each.rows) > 2 * len(printing.rows)]
    columns = {figure.code.column for each in fuller for figure in each.figures}
    has_rows = printing.rows <= {row for each in fuller for row in each.rows}
    return has_rows and all(figure.code.column in columns for figure in printing.figures)


def _step(figure: FoundFigure) -> float:
    return (figure.unit or 1.0) * 10.0 ** -(figure.decimals or 0)


def _differ(one: Printing, other: Printing) -> bool:
    figures = {figure.code: figure for figure in one.figures}
    return any(figure.code in figures and not _agree(figure, figures[figure.code]) for figure in other.figures)


def _agree(one: FoundFigure, other: FoundFigure) -> bool:
    if one.value == other.value:
        return True
    if one.unit is None or other.unit is None or one.unit == other.unit:
        return False
    return abs(one.value * one.unit - other.value * other.unit) <= max(_step(one), _step(other)) / 2
