"""The Society of Actuaries' CSV and Excel exports: lines of description, then a grid for each "Table #"."""

from dataclasses import dataclass, field, replace

from returns.errors import InputError, Problem
from returns.loaders import parsing
from returns.loaders.files.grid import BadCell, Grid, cell_reference
from returns.loaders.mortality.headings import cell_text
from returns.loaders.mortality.names import TableName, folded, listed
from returns.loaders.mortality.xtbml import Filed, Part, holds_several, mortality_table
from returns.model.mortality import MortalityTable

_CORNER = "row\\column"
_AXIS = "row,column(ifapplicable)->"


@dataclass
class _Block:
    """The lines of description, by their folded labels, and the rows of the grid with its header first."""

    about: dict[str, list[str]] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)

    def says(self, label: str) -> str:
        return next(iter(self.about.get(label, [])), "")


def is_export(grid: Grid) -> bool:
    return bool(grid.columns) and any(folded(cell_text(value)) == _CORNER for value in grid.columns[0].values)


def filed_table(grid: Grid) -> Filed:
    blocks = [_Block()]
    for row in range(grid.height):
        first, *rest = map(cell_text, grid.row(row))
        label = folded(first)
        if label.startswith("table#") or (label == _CORNER and blocks[-1].rows):
            blocks.append(_Block())
        if label == _CORNER or (blocks[-1].rows and any(rest)):
            blocks[-1].rows.append(row)
        elif label.endswith(":"):
            blocks[-1].about[label[:-1]] = [text for text in rest if text]
    head, number = blocks[0], blocks[0].says("tableidentity")
    parts = [_part(grid, block) for block in blocks if block.rows]
    return Filed(int(number) if number.isdecimal() else 0, head.says("tablename"), head.says("contenttype"), parts)


def chosen_table(filed: Filed, name: TableName, source: str) -> MortalityTable:
    """From an export or an XTbML file, with the user's answers where it holds several tables or scales them."""
    parts = {str(number): part for number, part in enumerate(filed.parts, 1)}
    asked = name.answers.get("table", "")
    if asked in parts:
        parts = {asked: parts[asked]}
    elif asked or holds_several(filed.parts):
        choices = listed(f"{number} ({part.description or 'not described'})" for number, part in parts.items())
        example = name.to_type({"table": "1"})
        raise parsing.CellError(f"{name.source} holds the tables {choices}. Name one, as in {example}.")
    scalings = {part.scaling for part in parts.values()}
    if len(scalings) > 1:
        raise parsing.CellError(f"the tables of {name.source} have different scaling factors. Give them one unit.")
    if any(scalings) and "per" not in name.answers:
        raise parsing.CellError(
            f"{name.source} has a scaling factor of {min(scalings)}. Say what its figures are: if deaths per thousand, "
            f"type {name.to_type({'per': '1000'})}; if plain rates, {name.to_type({'per': '1'})}."
        )
    per = int(name.answers.get("per", 1))
    unscaled = [
        replace(part, scaling="", figures={index: figure / per for index, figure in part.figures.items()})
        for part in parts.values()
    ]
    source = f"{source}: Table # {' and '.join(parts)}" + (f" of {filed.title}" if filed.title else "")
    return mortality_table(replace(filed, parts=unscaled), str(name), source)


def _part(grid: Grid, block: _Block) -> Part:
    header, *rows = block.rows
    positions = [at for at in range(1, len(grid.columns)) if any(grid.columns[at][row] is not None for row in rows)]
    axes = block.about.get(_AXIS + "axisname") or block.about.get(_AXIS + "id")
    if len(positions) > 1 and len(axes or []) < 2:
        raise _fault(grid, header, 0, "no line above says what these columns are. Export the table again, whole.")
    rates: dict[tuple[int, ...], float] = {}
    for row in rows:
        for at in (at for at in positions if grid.columns[at][row] is not None):
            age = _whole(grid, row, 0)
            index = (age, _whole(grid, header, at)) if len(axes or []) > 1 else (age,)
            if index in rates:
                raise _fault(grid, row, at, "another figure is given for the same age and duration. Remove one.")
            rates[index] = _figure(grid, row, at)
    oldest = block.says(_AXIS + "maxscalevalue")
    if not rows or (oldest.isdecimal() and _whole(grid, rows[-1], 0) < int(oldest) and not _is_padded(grid, rows[-1])):
        raise _fault(grid, block.rows[-1], 0, "the table stops short of its stated last age. Export it again.")
    scaling = block.says("scalingfactor")
    return Part(block.says("tabledescription"), axes or ["Age"], "" if scaling == "0" else scaling, rates)


def _is_padded(grid: Grid, last: int) -> bool:
    """Whether ages with no rates follow the last that has one."""
    return last + 1 < grid.height and cell_text(grid.columns[0][last + 1]).isdecimal()


def _whole(grid: Grid, row: int, at: int) -> int:
    if not (text := cell_text(grid.columns[at][row])).isdecimal():
        raise _fault(grid, row, at, "an age or a duration belongs here, as a whole number. Correct it.")
    return int(text)


def _figure(grid: Grid, row: int, at: int) -> float:
    value = grid.columns[at][row]
    if isinstance(value, BadCell):
        raise _fault(grid, row, at, f"the rate is {value.what}. {value.remedy}")
    try:
        return parsing.number(value, parsing.decimal_evidence(str(value)) or ("," if grid.delimiter == ";" else "."))
    except parsing.CellError as fault:
        raise _fault(grid, row, at, f"the rate {fault}") from None


def _fault(grid: Grid, row: int, at: int, message: str) -> InputError:
    return InputError(Problem(message, grid.file, grid.sheet, cell_reference(row, at)))
