"""`init`: filled-in input to start from."""

from dataclasses import dataclass
from pathlib import Path

from returns.errors import InputError, Problem, suggestion
from returns.loaders.files.books import open_book
from returns.loaders.ifrs17.office import ALL_SHEETS
from returns.loaders.ifrs17.sheets import IFRS17_SHEETS
from returns.loaders.mutual import MUTUAL_SHEETS
from returns.loaders.published.sheets import PUBLISHED_SHEETS
from returns.loaders.review.load import REVIEW_SHEETS
from returns.loaders.sheets.columns import Sheet
from returns.loaders.starters import Contents, filled_sheets, workbook, write_folder, write_sheet_file
from returns.reports.staging import made_for_now
from returns.resources import INPUTS


@dataclass(frozen=True)
class Starter:
    source: str
    description: str
    sheets: tuple[Sheet, ...] = ALL_SHEETS


STARTERS = {
    "office": Starter("whole-office", "A small office with its books, for `prepare`, `project` and `profit`"),
    "solvency": Starter("solvency-office", "A small office with a made-up curve and rated assets, for `solvency`"),
    "ifrs17": Starter("ifrs17-office", "A small office at two year ends, for `ifrs17`, `solvency` and `profit`"),
    "cash-flows": Starter("ifrs17-cash-flows", "Ready-made cash flows by group, for `ifrs17`", IFRS17_SHEETS),
    "review": Starter("published-templates", "Fictional insurers' solvency templates, for `review`", REVIEW_SHEETS),
    "valuation": Starter("small-office", "Only policies and bases, for Schedules 4 and 5 from `prepare`"),
    "policies": Starter("policy-list", "A bare list of policies, for `value` with --interest and --mortality"),
    "sample-office": Starter("sample-office.xlsx", "The fictional office of about 5,000 policies, at two year ends"),
    "notes": Starter("policy-values-notes", "The worked examples of the policy values notes, for `value`"),
    "endowment": Starter("obrien-endowment", "The with-profits endowment of O'Brien's appendix, for `profit`"),
    "linked": Starter(
        "linked-profiles", "Two linked policies, with a nil allocation and with level charges, for `profit`"
    ),
    "estate": Starter("bunch-office", "Bunch's office, with a fitted terminal bonus scale, for `estate`"),
    "mutual": Starter("chadburn-mutual", "The mutual of Chadburn's paper, for `mix`", MUTUAL_SHEETS),
    "published": Starter("published-office", "Six years of fictional returns, for `revalue`", PUBLISHED_SHEETS),
    "office-x": Starter("macdonald-office-x", "Office X of Macdonald's paper, for `revalue`", PUBLISHED_SHEETS),
}


def write_starter(name: str, path: Path) -> None:
    if name not in STARTERS:
        raise InputError(f'There is no starter "{name}". {suggestion(name, STARTERS, "`returns init` lists them.")}')
    refuse_what_is_there(path)
    write_input(path, Contents(filled_sheets(open_book(INPUTS / STARTERS[name].source), STARTERS[name].sheets)))


def refuse_what_is_there(path: Path) -> None:
    # As typed, new/../mine would seem not to be there.
    target = path.resolve()
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(Problem("this is there already, and is left as it is. Choose another name.", str(path)))


def write_input(path: Path, contents: Contents) -> None:
    """A path ending in .xlsx gets a workbook, one ending in .csv a single sheet, and any other a folder."""
    refuse_what_is_there(path)
    suffix = path.suffix.lower()
    if suffix in (".xls", ".xlsm", ".ods", ".parquet") or (suffix == ".csv" and len(contents.names) > 1):
        raise InputError(Problem("this can be written as .xlsx, or as a folder of CSV files.", str(path)))
    if suffix == ".xlsx" and not contents.fits_a_workbook:
        raise InputError(Problem("there are more rows than a workbook holds. Name a folder instead.", str(path)))
    try:
        _write_whole(path.resolve(), contents)
    except OSError as error:
        remedy = "Free some space, or choose another path."
        raise InputError(Problem(f"this cannot be written ({error.strerror}). {remedy}", str(path))) from None


def _write_whole(path: Path, contents: Contents) -> None:
    """Half an input would look like a damaged file, so none is left."""
    suffix = path.suffix.lower()
    is_file = suffix in (".xlsx", ".csv")
    with made_for_now(path.parent if is_file else path):
        try:
            if suffix == ".xlsx":
                content = workbook(contents)
                with path.open("xb") as file:
                    file.write(content)
            elif suffix == ".csv":
                write_sheet_file(path, *contents.sheets[0])
            else:
                write_folder(path, contents)
        except FileExistsError:
            raise
        except BaseException:
            for written in [path] if is_file else [path / f"{name}.csv" for name in ("guide", *contents.names)]:
                written.unlink(missing_ok=True)
            raise
