"""An office with its curves, its terms and its groups, for `ifrs17`."""

from returns.loaders.office.load import OfficeLoader
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions
from returns.model.ifrs17.terms import OfficeInput


def states_ifrs17(reader: Reader) -> bool:
    """Whether the workbook has the sheet `ifrs17` or `ifrs17_classes`."""
    raise NotImplementedError


def read_ifrs17(reader: Reader, loader: OfficeLoader, options: SolvencyOptions) -> OfficeInput | None:
    """Make the loader with `rated=True`. Problems are left with the reader: call `reader.finish(ALL_SHEETS)` next."""
    raise NotImplementedError
