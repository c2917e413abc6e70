"""Options that several commands share, and those that are declared as columns."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

Command = TypeVar("Command", bound=Callable[..., None])

ALL_FORMATS = "html,pdf,xlsx,csv"
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]
Format = Annotated[str, typer.Option("--format", metavar="LIST", help="What to write, besides run.json.")]
Interest = Annotated[str | None, typer.Option(metavar="RATE", help="The rate of interest, as in 4%.")]
Mortality = Annotated[str | None, typer.Option(metavar="TABLE", help='A table or file, as in AM92 or "A67/70 select".')]
Date = Annotated[str | None, typer.Option("--date", metavar="DATE", help="The valuation date, as in 2025-12-31.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to send the work to. Policy data go with it.")
]
Scenarios = Annotated[str | None, typer.Option(metavar="N", help="How many to generate; 0 for none.")]
Seed = Annotated[str | None, typer.Option(metavar="N", help="The generator's seed.")]
ScenarioFile = Annotated[Path | None, typer.Option(metavar="FILE", help="Scenarios of your own.")]
Curve = Annotated[Path | None, typer.Option(metavar="FILE", help="EIOPA's monthly workbook, or a table of spot rates.")]
CurveName = Annotated[str | None, typer.Option(metavar="NAME", help="Which of its curves, as in Euro.")]
Regime = Annotated[str | None, typer.Option(metavar="eu|eu-2027|uk", help="The rules to follow.")]
PolicyId = Annotated[str | None, typer.Option("--policy", metavar="ID", help="One policy alone, step by step.")]
Listing = Annotated[
    bool,
    typer.Option("--listing/--no-listing", help="Whether report.xlsx lists every policy."),
]
_READING = {
    "date_order": ("dmy|mdy", "How to read 01/02/2025, if in doubt."),
    "decimal": (".|,", "The decimal mark, if in doubt."),
    "encoding": ("NAME", "The code page of CSV that is not Unicode."),
    "currency": ("NAME", "That of every amount, as in EUR. If no sheet says, pounds."),
    "mapping": ("FILE", "Your own column names and codes, in place of a sheet mapping."),
}


def reads_files(without: str = "") -> Callable[[Command], Command]:
    """Give a command that takes **reading the options for reading files."""
    return _with_options(
        {
            name: typer.Option(_flag(name), metavar=metavar, help=text, rich_help_panel="Reading files")
            for name, (metavar, text) in _READING.items()
            if name != without
        }
    )


def command_with_policy_options(app: typer.Typer) -> Callable[[Command], Command]:
    """Add a command that takes **settings, with one option for each column that describes a policy.

    The columns load pandas, so the app holds a stand-in until the command's options are wanted.
    """

    def add(command: Command) -> Command:
        @cache
        def in_full() -> Any:
            alone = typer.Typer(add_completion=False)
            alone.command()(_with_options(_policy_options())(command))
            return typer.main.get_command(alone)

        class StandIn(TyperCommand):
            def __init__(self, *arguments: Any, **keywords: Any) -> None:
                super().__init__(*arguments, **keywords)
                del self.params

            @cached_property
            def params(self) -> Any:  # type: ignore[override]
                return in_full().params

            def invoke(self, context: Any) -> Any:
                return in_full().invoke(context)

        app.command(command.__name__, cls=StandIn, help=command.__doc__)(lambda: None)
        return command

    return add


def _policy_options() -> dict[str, object]:
    from returns.loaders.office.single_policy import BASIS, CONTRACT, SHOWN
    from returns.loaders.sheets.columns import Choice, Column

    def option(column: Column, panel: str) -> object:
        choices = f" One of: {column.kind.describe()}." if isinstance(column.kind, Choice) else ""
        default = "" if column.default is None else f" Default: {column.default}."
        flags = [_flag(column.name), *(["--entry-age"] if column.name == "age" else [])]
        return typer.Option(*flags, metavar="VALUE", help=column.help + choices + default, rich_help_panel=panel)

    panels = {"The policy": CONTRACT, "The basis": BASIS, "Durations, surrenders and alterations": SHOWN}
    return {column.name: option(column, panel) for panel, columns in panels.items() for column in columns}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _with_options(options: Mapping[str, object]) -> Callable[[Command], Command]:
    """They take the place of the command's last parameter, which gathers them."""

    def decorate(command: Command) -> Command:
        own, kind = list(inspect.signature(command).parameters.values())[:-1], inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(name, kind, default=None, annotation=Annotated[str | None, option])
            for name, option in options.items()
        ]
        command.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
        return command

    return decorate
