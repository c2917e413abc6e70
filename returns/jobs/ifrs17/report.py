"""`ifrs17`: the statements and disclosures, from an office or from ready-made cash flows by group."""

from dataclasses import replace

from returns import progress
from returns.errors import Problem
from returns.jobs.ifrs17.ready_made import ready_made_report
from returns.loaders.ifrs17.load import is_ready_made, load_ready_made
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions
from returns.reports.report import Report


def ifrs17_report(reader: Reader, options: SolvencyOptions) -> Report:
    report = _report(reader, options)
    return replace(
        report,
        carried_forward=[name for name in report.tables if name.startswith("closing_")],
        assumptions={**report.assumptions, "curve_is_an_option": options.curve is not None},
    )


def _report(reader: Reader, options: SolvencyOptions) -> Report:
    if not is_ready_made(reader):
        # Ready-made cash flows need none of the projection engine, which is slow to import.
        from returns.jobs.ifrs17.office import office_report

        return office_report(reader, options)
    progress.report("Reading the input")
    message = "this is only for an office. Ready-made cash flows bring their own rates and time value. Leave it out."
    given = [name for name, value in vars(options).items() if value is not None]
    reader.findings.problems += [Problem(message, "--" + name.replace("_", "-")) for name in given]
    return ready_made_report(reader, load_ready_made(reader))
