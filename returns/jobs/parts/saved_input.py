"""A run's own copy of its input, read as the run read it."""

from returns.loaders.files.books import KEPT_MAPPING
from returns.loaders.sheets.reader import Reader, ReadOptions
from returns.reports.run_folder import SavedRun


def reader_of(run: SavedRun) -> Reader:
    mapping = next((path for path in run.kept_files if path.parent.match(KEPT_MAPPING)), None)
    return Reader(run.kept_input, ReadOptions(**run.manifest["assumptions"].get("options", {}), mapping=mapping))
