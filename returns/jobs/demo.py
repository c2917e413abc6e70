"""`demo`: the sample office through every job, and one page that leads to the reports."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from returns.errors import InputError, Problem
from returns.jobs.estate import estate_report
from returns.jobs.ifrs17.report import ifrs17_report
from returns.jobs.mix import mix_report
from returns.jobs.policy import policy_report
from returns.jobs.prepare.report import return_report
from returns.jobs.profit.report import profit_report
from returns.jobs.project import project_report
from returns.jobs.revalue import revaluation_report
from returns.jobs.review.report import review_report
from returns.jobs.solvency.report import solvency_report
from returns.jobs.value import value_report
from returns.jobs.verify import verify_report
from returns.loaders.estate.load import EstateOptions
from returns.loaders.office.load import Overrides
from returns.loaders.published.bases import BasisOptions
from returns.loaders.review.load import ReviewOptions
from returns.loaders.sheets.reader import Reader, ReadOptions
from returns.loaders.solvency.load import SolvencyOptions
from returns.reports.html import templates
from returns.reports.report import Report
from returns.resources import INPUTS

SAMPLE_OFFICE = INPUTS / "sample-office.xlsx"
_POLICY = {
    "type": "endowment", "age": 35, "term": 25, "sum_assured": 50_000, "frequency": 12,
    "method": "bonus reserve", "interest": "4%", "mortality": "AM92 select", "bonus_rate": "1.5%",
    "initial_per_policy": 300, "initial_of_premium": "40%", "renewal_per_policy": 45, "inflation": "2.5%",
}  # fmt: skip
JOBS: dict[str, Callable[[], Report]] = {
    "solvency": lambda: solvency_report(Reader(SAMPLE_OFFICE), SolvencyOptions()),
    "ifrs17": lambda: ifrs17_report(Reader(SAMPLE_OFFICE), SolvencyOptions()),
    "review": lambda: review_report([INPUTS / "published-templates"], ReadOptions(), ReviewOptions(), []),
    "prepare": lambda: return_report(Reader(SAMPLE_OFFICE)),
    "value": lambda: value_report(Reader(SAMPLE_OFFICE), Overrides()),
    "profit": lambda: profit_report(Reader(SAMPLE_OFFICE)),
    "project": lambda: project_report(Reader(SAMPLE_OFFICE), Overrides()),
    "estate": lambda: estate_report(Reader(SAMPLE_OFFICE), EstateOptions()),
    "mix": lambda: mix_report(Reader(INPUTS / "chadburn-mutual")),
    "policy": lambda: policy_report(_POLICY),
    "revalue": lambda: revaluation_report(Reader(INPUTS / "published-office"), BasisOptions()),
    "verify": verify_report,
}
_MARK = '<meta name="generator" content="life-returns">'


def index_path(folder: Path) -> Path:
    path = folder / "index.html"
    if path.exists() and not (path.is_file() and _MARK.encode() in path.read_bytes()):
        raise InputError(Problem("no earlier demo wrote this file. Move it, or choose another --out.", str(path)))
    return path


def write_index(path: Path, runs: Mapping[str, tuple[Report, Sequence[Path]]]) -> None:
    links = {name: [each.relative_to(path.parent).as_posix() for each in paths] for name, (_, paths) in runs.items()}
    reports = {name: report for name, (report, _) in runs.items()}
    try:
        path.write_text(templates().get_template("index.html").render(reports=reports, links=links), "utf-8")
    except OSError as error:
        # Half a page would not be known for a demo's, and would stop the next.
        path.unlink(missing_ok=True)
        raise InputError(Problem(f"this cannot be written ({error.strerror}). Free some space.", str(path))) from None
