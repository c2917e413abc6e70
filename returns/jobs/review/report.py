"""`review`: the report."""

from collections.abc import Sequence
from pathlib import Path

from returns import currency, progress
from returns.jobs.review import checks, comparison, summary, workings
from returns.jobs.review.lookup import REVIEW
from returns.jobs.review.reviewed import Reviewed, latest, reviewed, rules_for
from returns.jobs.review.roll_forward import roll_forward_part
from returns.jobs.review.tables import review_tables
from returns.jobs.review.trace import traced
from returns.loaders.files.books import Source
from returns.loaders.review.load import ReviewOptions, load_review
from returns.loaders.sheets.reader import ReadOptions
from returns.reports.report import Report

_STANDING = (
    "An outside view, from published templates alone. It tests their arithmetic and restates them. It is not an audit, "
    "and says nothing of the valuation behind them."
)


def review_report(sources: Sequence[Source], reading: ReadOptions, options: ReviewOptions, read: list[Path]) -> Report:
    """Each file that is read is added to `read`."""
    progress.report("Reading the templates")
    given = load_review(sources, reading, options)
    read += given.paths
    progress.report("Recomputing")
    reviews = [reviewed(filing) for filing in given.filings]
    currency.use(reviews[-1].currency)
    rules = {each.filing.regime: rules_for(each.filing.regime).capital for each in reviews}
    rolled = roll_forward_part([each.filing for each in reviews], rules, given.moves)
    insurers = latest(reviews)
    return Report(
        command=REVIEW,
        title="Review of published solvency templates",
        subject=insurers[0].given.insurer if len(insurers) == 1 else f"{len(insurers)} insurers",
        period=_period(reviews),
        headlines=summary.headlines(reviews),
        findings=summary.findings(reviews, rolled.answer),
        standing=_STANDING,
        sections=[
            workings.recomputed_section(reviews),
            *comparison.restated_section(reviews),
            *rolled.sections,
            comparison.comparison_section(reviews),
            workings.read_section(reviews, given.unread),
        ],
        tables=review_tables(reviews, given.unread) | rolled.tables,
        checks=[
            *checks.reading_checks(given.unread),
            *(check for each in reviews for check in checks.recomputation_checks(each)),
        ],
        warnings=[*map(str, given.warnings), *checks.warnings(reviews, rolled.rolled), *rolled.warnings],
        listings=["templates", "recomputed", "not_recomputed", "restated"],
        assumptions={
            "options": reading.as_saved(),
            "review": {name: value for name, value in vars(options).items() if value is not None},
            "regimes": sorted(rules),
        },
        inputs=given.hashes,
        kept_inputs=given.kept,
        traced=traced(reviews),
    )


def _period(reviews: Sequence[Reviewed]) -> str:
    dates = [f"{date.day} {date:%B %Y}" for date in sorted({each.given.date for each in reviews})]
    return f"At {dates[0]}" if len(dates) == 1 else f"From {dates[0]} to {dates[-1]}"
