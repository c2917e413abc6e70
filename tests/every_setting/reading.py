"""Parsing is most of the work on a tiny office, and a case changes only one sheet."""

from copy import deepcopy
from dataclasses import replace

from returns.loaders.sheets.reader import Reader

_PARSED = {}


def _copied(rows, **changes):
    return replace(
        rows, frame=rows.frame.copy(), filled=deepcopy(rows.filled), excused=deepcopy(rows.excused), **changes
    )


class RememberingReader(Reader):
    """Parses each sheet once, unless there was something to say of it."""

    def parse(self, raw, sheet):
        cells = [(name, list(each.values), each.codes.tolist()) for name, each in raw.cells.items()]
        key = repr((sheet.name, [column.name for column in sheet.columns], self.latest_year, raw.factors, cells))
        if key in _PARSED:
            rows = _copied(_PARSED[key], findings=self.findings, locate=raw.locate)
            self._note_units(raw, rows)
            return rows
        said = len(self.findings.problems + self.findings.warnings)
        rows = super().parse(raw, sheet)
        if said == len(self.findings.problems + self.findings.warnings):
            _PARSED[key] = _copied(rows)
        return rows
