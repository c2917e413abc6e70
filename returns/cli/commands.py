"""One function a command."""

import atexit
import gc
import io
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import returns
from returns.cli.options import (
    ALL_FORMATS,
    Curve,
    CurveName,
    Date,
    Format,
    Interest,
    Listing,
    Mortality,
    Out,
    PolicyId,
    Regime,
    ScenarioFile,
    Scenarios,
    Scheduler,
    Seed,
    command_with_policy_options,
    reads_files,
)
from returns.cli.terminal import (
    BAD_INPUT,
    CHECK_FAILED,
    FAULT,
    finish,
    print_changes,
    print_first_table,
    print_frame,
    print_tree,
    running,
    say,
)
from returns.compiled import on_compiling
from returns.errors import Problem

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

Run = Annotated[Path, typer.Argument(help="The folder of a run.")]
Input = Annotated[Path, typer.Argument(help="A workbook, a folder of CSV or Parquet files, or one such file.")]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"life-returns {version('life-returns')}")
        raise typer.Exit


@app.callback()
def _returns(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Life assurance valuations and returns from ordinary spreadsheets.

    Exit codes: 0 done; 1 done, but a check failed; 2 bad input, and nothing written; 3 any other fault.
    """


def _compute(job: Callable[..., "returns.Result"], source: Path | list[Path], arguments: dict[str, Any]) -> None:
    """`arguments` are the command's own, which have the names of the function's keywords."""
    keywords = {name: value for name, value in arguments.items() if value is not source and name != "reading"}
    with running():
        result = job(source, **keywords, **arguments["reading"])
    finish(result)


@app.command()
@reads_files()
def solvency(
    office: Input,
    regime: Regime = None,
    curve: Curve = None,
    curve_name: CurveName = None,
    volatility_adjustment: Annotated[
        str | None, typer.Option(metavar="RATE", help='As in 0.14%, or "published" for the one in the workbook.')
    ] = None,
    date: Date = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    scenario_file: ScenarioFile = None,
    out: Out = Path("out/solvency"),
    formats: Format = ALL_FORMATS,
    listing: Listing = True,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Find the Solvency II or Solvency UK balance sheet and capital requirements, and fill in the templates."""
    _compute(returns.solvency, office, locals())


def _move(text: str) -> Any:
    return typer.Option(metavar="MOVE", help=text, rich_help_panel="Rolling forward")


@app.command()
@reads_files()
def review(
    published: Annotated[list[Path], typer.Argument(help="Tables, workbooks, PDF reports, or folders of them.")],
    insurer: Annotated[str | None, typer.Option(metavar="NAME", help="For a file that does not say.")] = None,
    date: Annotated[str | None, typer.Option("--date", metavar="DATE", help="For a file that does not say.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="N", help="As in 1000, for a file that does not say.")] = None,
    regime: Regime = None,
    to: Annotated[
        str | None, typer.Option(metavar="DATE", help="A later date.", rich_help_panel="Rolling forward")
    ] = None,
    equities: Annotated[str | None, _move("In their prices, as in -25%.")] = None,
    property: Annotated[str | None, _move("In its prices, as in -10%.")] = None,
    interest: Annotated[str | None, _move("In risk-free rates, as in 0.5%.")] = None,
    spreads: Annotated[str | None, _move("In those of corporate bonds, as in 1%.")] = None,
    out: Out = Path("out/review"),
    formats: Format = ALL_FORMATS,
    **reading: Any,
) -> None:
    """Recompute, restate, roll forward and compare insurers' published solvency templates."""
    _compute(returns.review, published, locals())


@app.command()
@reads_files()
def ifrs17(
    source: Input,
    curve: Curve = None,
    curve_name: CurveName = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    scenario_file: ScenarioFile = None,
    out: Out = Path("out/ifrs17"),
    formats: Format = ALL_FORMATS,
    listing: Listing = True,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Measure groups of contracts under IFRS 17, from an office or from cash flows by group."""
    _compute(returns.ifrs17, source, locals())


@app.command()
@reads_files()
def prepare(
    office: Input,
    bands: Annotated[bool, typer.Option("--bands", help="Group Schedule 5 in five-year bands.")] = False,
    out: Out = Path("out/prepare"),
    formats: Format = ALL_FORMATS,
    listing: Listing = True,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Value an office and write its annual return, cross-checked."""
    _compute(returns.prepare, office, locals())


@app.command()
@reads_files()
def value(
    policies: Input,
    interest: Interest = None,
    mortality: Mortality = None,
    date: Date = None,
    out: Out = Path("out/value"),
    formats: Format = ALL_FORMATS,
    listing: Listing = True,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Value each policy of an office, or of a bare list with --interest and --mortality."""
    _compute(returns.value, policies, locals())


@app.command()
@reads_files()
def project(
    office: Input,
    policy: PolicyId = None,
    date: Date = None,
    out: Out = Path("out/project"),
    formats: Format = ALL_FORMATS,
    listing: Listing = True,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Project cash flows, find their present values, and test the profits of new business."""
    _compute(returns.project, office, locals())


@app.command()
@reads_files()
def profit(
    office: Input,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="For the accounts: statutory, embedded, accruals or earned.")
    ] = None,
    policy: PolicyId = None,
    out: Out = Path("out/profit"),
    formats: Format = ALL_FORMATS,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Report profit on four methods, or five with IFRS 17, reconcile them, and draw up the accounts."""
    _compute(returns.profit, office, locals())


@app.command()
@reads_files()
def estate(
    office: Input,
    growth: Annotated[str | None, typer.Option(metavar="RATE", help="Yearly growth in new policies.")] = None,
    model_points: Annotated[
        str | None, typer.Option(metavar="YEARS", help="Group the policies, in bands of so many years of age.")
    ] = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    scenario_file: ScenarioFile = None,
    out: Out = Path("out/estate"),
    formats: Format = ALL_FORMATS,
    listing: Listing = True,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Find the bonus reserve and the Estate, and test whether bonuses and growth can be sustained."""
    _compute(returns.estate, office, locals())


@app.command()
@reads_files(without="date_order")
def mix(
    mutual: Input,
    out: Out = Path("out/mix"),
    formats: Format = ALL_FORMATS,
    **reading: Any,
) -> None:
    """Show how a mutual's volumes and overheads move the return on its with-profits policies."""
    _compute(returns.mix, mutual, locals())


@app.command()
def explain(
    run: Run,
    cell: Annotated[
        str | None, typer.Argument(help="A form and line, as in 58.29, or with a column: 55.14.12.")
    ] = None,
    policy: PolicyId = None,
) -> None:
    """Show where a figure came from, down to input rows; or how one policy was valued."""
    with running():
        tables = returns.explain(run, cell, policy=policy)
    if "tree" in tables:
        print_tree(tables["tree"])
    else:
        print_frame(tables["facts"].assign(name=tables["facts"]["name"].str.replace("_", " ")))
        print_frame(tables["steps"])


@app.command()
def diff(before: Run, after: Run) -> None:
    """Show which inputs and which figures changed between two runs."""
    with running():
        changes = returns.diff(before, after)
    print_changes(changes)


@app.command()
@reads_files()
def revalue(
    published: Input,
    interest: Interest = None,
    mortality: Mortality = None,
    expenses: Annotated[str | None, typer.Option(metavar="RATE", help="Expenses, as a share of premiums.")] = None,
    bonus_rate: Annotated[str | None, typer.Option(metavar="RATE", help="Future compound bonus a year.")] = None,
    out: Out = Path("out/revalue"),
    formats: Format = ALL_FORMATS,
    **reading: Any,
) -> None:
    """Value an office on your own basis from its published Schedules 4 and 5, for every year."""
    _compute(returns.revalue, published, locals())


@command_with_policy_options(app)
def policy(out: Out = Path("out/policy"), formats: Format = ALL_FORMATS, **settings: str | None) -> None:
    """Find one policy's premium, and its policy values by duration."""
    with running():
        result = returns.policy(out=out, formats=formats, **settings)
    print_first_table(result, ("Age", "Policy value", "Standard deviation of loss", "Surrender value", "Paid-up sum"))
    finish(result)


@app.command()
@reads_files()
def next_year(
    source: Input,
    run: Annotated[Path, typer.Argument(help="The folder of a run on that input, or a folder of several, as out.")],
    path: Annotated[Path, typer.Argument(help="A new .xlsx file, or a folder for CSV files.")],
    **reading: Any,
) -> None:
    """Write next year's workbook, in which this year's closing figures are the opening ones."""
    with running():
        left = returns.next_year(source, run, path, **reading)
    say(f"Wrote {path}. What is left to do:", "bold")
    for sheet, to_do in left.itertuples(index=False):
        say(f"  {sheet}: {to_do}")


@app.command()
def init(
    name: Annotated[str | None, typer.Argument(help="Which starter. Leave it out to list them.")] = None,
    path: Annotated[Path | None, typer.Argument(help="A new .xlsx file, or a folder for CSV files.")] = None,
) -> None:
    """Write a filled-in workbook to start from."""
    with running():
        starters = returns.init(name, path)
    if name is None:
        print_frame(starters)
    else:
        say(f"Wrote {path}: {starters['description'].item()}.")


@app.command()
@reads_files()
def check(
    source: Input,
    interest: Interest = None,
    mortality: Mortality = None,
    date: Date = None,
    mark: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a copy of the workbook with the problems marked.")
    ] = None,
    **reading: Any,
) -> None:
    """List every problem in an input, and compute nothing."""
    with running():
        found = returns.check(source, interest=interest, mortality=mortality, date=date, mark=mark, **reading)
    if mark is not None:
        say(f"Wrote {mark}.")
    for severity, file, sheet, cell, message in found.itertuples(index=False):
        say("Warning: " * (severity == "warning") + str(Problem(message, file, sheet, cell)), error=True)
    if errors := int((found["severity"] == "error").sum()):
        say(f"{errors} {'problem' if errors == 1 else 'problems'}.", "bold red", error=True)
        raise typer.Exit(BAD_INPUT)
    say("No problems found.", "green")


@app.command()
@reads_files()
def describe(source: Input, **reading: Any) -> None:
    """Show which jobs an input allows, and how its sheets and its policies' columns and codes are read."""
    with running():
        tables = returns.describe(source, **reading)
    for name in ("jobs", "sheets", "columns", "codes"):
        if len(tables[name]):
            print_frame(tables[name].drop(columns="mapping_row", errors="ignore").replace("", None))


@app.command("app")
def open_page(
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="If 0, any that is free.")] = 0,
    browser: Annotated[bool, typer.Option("--browser/--no-browser", help="Whether to open the page.")] = True,
    folder: Annotated[Path, typer.Option(metavar="DIR", help="Where inputs and runs are kept.")] = Path(
        "~/life-returns-files"
    ),
) -> None:
    """Check inputs, run jobs and read reports on a page in your browser, served from this computer alone."""
    from returns.app.server import serve

    try:
        serve(folder.expanduser(), port, browser)
    except returns.InputError as error:
        say(str(error), error=True)
        raise typer.Exit(BAD_INPUT) from None


@app.command()
def tables(
    text: Annotated[str | None, typer.Argument(help="A name, a number or some words of the title.")] = None,
) -> None:
    """Find mortality tables."""
    found = returns.tables(text)
    if found.empty:
        say(f'No table matches "{text}". Try fewer words, or `returns tables` for the usual names.')
    else:
        print_frame(found.drop(columns="content"))


@app.command()
def verify(out: Out = Path("out/verify"), formats: Format = ALL_FORMATS) -> None:
    """Recompute the figures printed in the source papers."""
    with running():
        result = returns.verify(out=out, formats=formats)
    finish(result)


@app.command()
def demo(out: Out = Path("out/demo"), formats: Format = ALL_FORMATS) -> None:
    """Run the sample office through every job, and write one index page."""
    with running():
        results = returns.demo(out, formats=formats)
    try:
        finish(*results.values())
    finally:
        say(f"Open {out / 'index.html'}", "bold")


def _collect_garbage_sparingly() -> None:
    """A full collection looks through every library that is loaded. Young garbage is collected as often as ever."""
    young, middle, _ = gc.get_threshold()
    gc.set_threshold(young, middle, 100)
    atexit.register(gc.freeze)


def main() -> None:
    _collect_garbage_sparingly()
    on_compiling.append(lambda: say("Compiling. This is needed only on the first run.", error=True))
    # A console with a narrow code page must not turn a policyholder's name into a traceback.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="returns")
    except SystemExit as stop:
        # The libraries exit with 1 for a closed pipe too.
        if stop.code == CHECK_FAILED and not isinstance(stop.__context__, typer.Exit):
            raise SystemExit(FAULT) from None
        raise
    except Exception as error:
        with suppress(OSError):
            if isinstance(error, MemoryError | OSError):
                print(f"The run stopped: {str(error) or 'the memory ran out'}.", file=sys.stderr)
            else:
                traceback.print_exc()
                print("This is a fault in life-returns, and not in your input.", file=sys.stderr)
        raise SystemExit(FAULT) from None
