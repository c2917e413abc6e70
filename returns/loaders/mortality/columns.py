"""The columns that hold one table's rates. Where others could equally be meant, the user is asked."""

from contextlib import suppress
from dataclasses import dataclass, replace

from returns.errors import InputError
from returns.loaders import parsing
from returns.loaders.mortality.headings import Ages, Figures, sex_of
from returns.loaders.mortality.keys import KeyedRows
from returns.loaders.mortality.layout import Layout
from returns.loaders.mortality.names import listed

_SEX_ASKED = {"column": "", "male": "M", "female": "F"}


@dataclass(frozen=True)
class RateColumn:
    position: int
    figures: Figures
    sex: str
    age_position: int
    """The nearest column of ages to its left."""


def rate_columns(layout: Layout, keyed: KeyedRows) -> list[RateColumn]:
    answers = layout.name.answers
    named = {sex: layout.positions(answers[word]) for word, sex in _SEX_ASKED.items() if word in answers}
    if named:
        columns = [column for sex, span in named.items() for column in _named(layout, span, sex)]
    else:
        columns = _headed(layout, range(len(layout.headings)))
    if "ultimate" in answers:
        columns = _with_ultimate(layout, columns)
    if "figures" in answers:
        survivors = answers["figures"] == "lx"
        columns = [replace(each, figures=replace(each.figures, survivors=survivors)) for each in columns]
    rivals = [] if named else _rivals(layout, keyed, columns)
    if not columns and not rivals:
        message = "no rates were found. Head them q(x) or l(x), by duration as q[x]+1, or male and female."
        raise layout.refusal(message, layout.ages[0])
    if rivals or _overlap(layout, columns) or len({bool(each.sex) for each in columns}) > 1:
        raise ask_for_columns(layout, keyed, sorted([*(each.position for each in columns), *rivals]))
    return columns


def unused_columns(layout: Layout, keyed: KeyedRows, columns: list[RateColumn]) -> list[int]:
    """Columns of figures that might bear on the rates. Of those left out of named columns, only a trend might."""
    used = {each.position for each in columns} | keyed.positions
    spans = [layout.positions(typed) for word, typed in layout.name.answers.items() if word in _SEX_ASKED]
    return [
        at
        for at, each in enumerate(layout.headings)
        if not (at in used or each.holds or each.is_life_table_function)
        and (each.is_trend or not spans or any(at in span for span in spans))
        and _numbers(layout, at, keyed.rows)
    ]


def ask_for_columns(layout: Layout, keyed: KeyedRows, positions: list[int]) -> InputError:
    sexes = {at: layout.headings[at].sex or sex_of(layout.caption(at)) for at in positions}
    men, women = ([at for at in positions if sexes[at] == sex] for sex in "MF")
    men = men or [at for at in positions if not sexes[at]]
    by_sex = {"male": men, "female": women} if men and women else {"column": positions}
    example = layout.name.to_type({word: _first_table(layout, each) for word, each in by_sex.items()}, _SEX_ASKED)
    if len(positions) == 1:
        message = f"this column is not headed as rates of mortality. If it holds them, type {example}."
        return layout.refusal(message, positions[0])
    labels = listed(map(layout.label, positions))
    message = f"the columns {labels} hold more than one table. Name those to use, as in {example}."
    if "column" in by_sex and not keyed.sexes:
        message += " For a column for each sex, give male= and female= in place of column=."
    return layout.refusal(message, positions[0])


def _first_table(layout: Layout, positions: list[int]) -> str:
    """The first column or, where that begins a select table, its run of columns."""
    last = positions[0]
    for at in positions[1:]:
        earlier, figures = layout.headings[last].holds, layout.headings[at].holds
        if not (isinstance(earlier, Figures) and isinstance(figures, Figures)) or earlier.duration is None:
            break
        if figures.duration not in (None, earlier.duration + 1):
            break
        last = at
    return layout.reference(positions[0], last)


def _column(layout: Layout, at: int, figures: Figures, sex: str) -> RateColumn:
    return RateColumn(at, figures, sex, max((age for age in layout.ages if age < at), default=layout.ages[0]))


def _headed(layout: Layout, span: range) -> list[RateColumn]:
    """Those whose headings say what they are. Where a sex has both q and l, its q."""
    headings = {at: layout.headings[at] for at in span}
    columns = [
        _column(layout, at, each.holds, each.sex) for at, each in headings.items() if isinstance(each.holds, Figures)
    ]
    with_rates = {each.sex for each in columns if not each.figures.survivors}
    return [each for each in columns if not (each.figures.survivors and each.sex in with_rates)]


def _named(layout: Layout, span: range, sex: str) -> list[RateColumn]:
    if len(span) > 1:
        columns = [replace(each, sex=sex or each.sex) for each in _headed(layout, span)]
        if not columns:
            raise layout.refusal("none of the columns named is headed as rates. Name a single column.", span[0])
        return columns
    at, heading = span[0], layout.headings[span[0]]
    if isinstance(heading.holds, Ages) or heading.is_life_table_function or heading.is_trend:
        raise layout.refusal(f"column {layout.label(at)} holds neither q(x) nor l(x). Name another.", at)
    figures = heading.holds or Figures(older=0)
    column = _column(layout, at, Figures(figures.survivors, older=figures.older or 0), sex)
    is_select_table = any(isinstance(each.holds, Figures) and each.holds.duration in (0, 1) for each in layout.headings)
    attained = layout.headings[column.age_position].holds is Ages.ATTAINED
    if figures.older is None and is_select_table and not (attained or layout.name.answers.get("ages") == "attained"):
        example = layout.name.to_type({"ages": "attained"})
        message = (
            f"alone, this column can be used only if its rates are for the age in their own row. If so, type {example}."
            " If not, name all of the table's columns, as in column=B:D."
        )
        raise layout.refusal(message, at)
    return [column]


def _with_ultimate(layout: Layout, columns: list[RateColumn]) -> list[RateColumn]:
    """The named duration serves for every later one too. Each sex's column of that heading does."""
    at = layout.position(layout.name.answers["ultimate"])
    named = next((each.figures for each in columns if each.position == at), None)
    durations = {each.figures.duration for each in columns} - {None}
    if named is None or not durations - {named.duration}:
        raise layout.refusal("ultimate= must name the last column of a select table. Correct or remove it.", at)
    ultimate = Figures(named.survivors, follows_select=True)
    return [replace(each, figures=ultimate) if each.figures == named else each for each in columns]


def _overlap(layout: Layout, columns: list[RateColumn]) -> bool:
    """Two columns may give the same duration only as one table, printed in two halves with their own ages."""
    return any(
        (one.sex, one.figures.duration) == (other.sex, other.figures.duration)
        and (one.age_position == other.age_position or layout.caption(one.position) != layout.caption(other.position))
        for n, one in enumerate(columns)
        for other in columns[:n]
    )


def _rivals(layout: Layout, keyed: KeyedRows, columns: list[RateColumn]) -> list[int]:
    """Columns under unknown headings that could be rates. Beside known ones, those that rise with age as rates do."""
    known = [figure for each in columns for figure in _numbers(layout, each.position, keyed.rows)]
    rivals = []
    for at in unused_columns(layout, keyed, columns):
        figures = _numbers(layout, at, keyed.rows)
        like_rates = max(figures) <= 1 or max(known, default=0) > 1
        rising = max(figures[len(figures) // 2 :]) > min(figures) and not all(each.is_integer() for each in figures)
        if not layout.headings[at].is_trend and (not columns or (like_rates and rising)):
            rivals.append(at)
    return rivals


def _numbers(layout: Layout, at: int, rows: list[int]) -> list[float]:
    numbers = []
    for text in filter(None, (layout.text(at, row) for row in rows)):
        with suppress(parsing.CellError):
            numbers.append(float(parsing.number(text, parsing.decimal_evidence(text) or ".")))
    return numbers
