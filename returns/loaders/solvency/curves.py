"""The risk-free curve, from EIOPA's workbook or any table of spot rates, checked against the office and shocked."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from returns.actuarial.extrapolation import continued, shifted
from returns.actuarial.interest_shocks import shocked, with_adjustment
from returns.actuarial.smith_wilson import GREATEST_ALPHA, NoFitError
from returns.errors import Problem
from returns.loaders.files.books import Book, open_book
from returns.loaders.files.grid import Grid
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import Number, Rate, Sheet, spelling
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Findings
from returns.loaders.solvency.curve_choice import PUBLISHED, CurveChoice
from returns.loaders.solvency.curve_columns import maturity_header
from returns.loaders.solvency.curve_quotes import Quotes, refusal
from returns.loaders.solvency.curve_tables import CURVE, OPENING_CURVE, table_quotes
from returns.loaders.solvency.curve_tails import Completed, Tails
from returns.loaders.solvency.eiopa import ADJUSTED_SHEET, BASIC_SHEET, Layout, published_quotes
from returns.loaders.solvency.regimes import rules_of
from returns.model.solvency.curves import LONGEST_MATURITY, Curves, InterestRules, Method, Shocked
from returns.model.solvency.regime import Regime
from returns.model.vocabulary import Floats

__all__ = ["CURVE", "OPENING_CURVE", "PUBLISHED", "SETTING_KINDS", "CurveChoice", "load_curves"]

SETTING_KINDS = {
    "volatility_adjustment": Rate(-0.05, 0.05),
    "last_liquid_point": Number(1, LONGEST_MATURITY, whole=True),
    "ultimate_forward_rate": Rate(0, 0.2),
    "alpha": Number(0.001, GREATEST_ALPHA),
    "last_liquid_forward_rate": Rate(-0.1, 0.2),
}
_HIGH_RATE = 0.2


def load_curves(
    reader: Reader,
    choice: CurveChoice,
    regime: Regime,
    date: dt.date | None,
    currency: str | None,
    sheet: Sheet = CURVE,
) -> Curves | None:
    """None if there are problems, which are left with the reader. `date` and `currency` are the office's, if known."""
    findings, rules = reader.findings, rules_of(InterestRules, "interest", regime.name)
    problems = len(findings.problems)
    _check_settings(choice, regime, rules, findings)
    with reader.gathering():
        if (quotes := _quotes(reader, choice, sheet, date)) is None:
            return None
        _check_quotes(quotes, regime, date, currency, findings)
        if len(findings.problems) == problems:
            try:
                return _curves(Tails(quotes, choice, regime, rules, quotes.currency or currency, findings))
            except NoFitError as error:
                raise refusal(quotes.place, str(error)) from None
    return None


def _check_settings(choice: CurveChoice, regime: Regime, rules: InterestRules, findings: Findings) -> None:
    for name, kind in SETTING_KINDS.items():
        value = getattr(choice, name)
        try:
            if value not in (None, PUBLISHED):
                kind.parse(value, Convention())
        except CellError as fault:
            findings.problems.append(replace(choice.where(name), message=f"the {name.replace('_', ' ')} {fault}"))
    if choice.last_liquid_forward_rate is not None and rules.method is not Method.SMOOTHING:
        message = f"{regime.name} extrapolates by {rules.method}, which has no last liquid forward rate. Remove it."
        findings.problems.append(replace(choice.where("last_liquid_forward_rate"), message=message))


def _quotes(reader: Reader, choice: CurveChoice, sheet: Sheet, date: dt.date | None) -> Quotes | None:
    adjusted, beside = bool(choice.volatility_adjustment), None
    if choice.source is None:
        if (grid := reader.grid(sheet)) is None:
            remedy = "Give --curve with EIOPA's workbook or a table of spot rates, or add" if sheet is CURVE else "Add"
            message = f'there is no risk-free curve. {remedy} a sheet "{sheet.name}" with maturity and rate.'
            raise refusal(Problem("", reader.book.name), message)
    else:
        source = {sheet.name: choice.source} if isinstance(choice.source, pd.DataFrame) else choice.source
        book = open_book(source, reader.options.encoding)
        grid = _curve_grid(book, sheet, choice.name)
        if name := _sheet_called(book, ADJUSTED_SHEET):
            beside = Layout.of(book.sheets[name]())
        _record(book, reader, sheet)
        if reader.has(sheet):
            message = f"{grid.file} takes the place of this."
            reader.findings.warnings.append(Problem(message, reader.book.name, sheet.name))
        reader = _reader_beside(reader)
    if layout := Layout.of(grid):
        return published_quotes(reader, layout, beside, choice.name, choice.where)
    return table_quotes(reader, grid, sheet, choice.name, date, adjusted, choice.where)


def _reader_beside(reader: Reader) -> Reader:
    """For another file, whose decimal mark and order of dates need not be the office's."""
    own = Reader(None, replace(reader.options, mapping=None))
    own.findings, own.choices = reader.findings, reader.choices
    return own


def _record(book: Book, reader: Reader, sheet: Sheet) -> None:
    """Among the run's inputs. Last year's file may have the same name as this year's."""
    for name, digest in book.hashes.items():
        taken = reader.book.hashes.get(name, digest) != digest
        reader.book.hashes[f"{sheet.name}/{name}" if taken else name] = digest
    reader.book.paths.extend(book.paths)


def _sheet_called(book: Book, name: str) -> str | None:
    return next((each for each in book.sheets if spelling(each) == spelling(name)), None)


def _curve_grid(book: Book, sheet: Sheet, curve_name: str | None) -> Grid:
    if name := _sheet_called(book, BASIC_SHEET):
        return book.sheets[name]()
    if _sheet_called(book, ADJUSTED_SHEET):
        message = f"there is no sheet {BASIC_SHEET}, which has the basic curve. Give the workbook as it is published."
        raise refusal(Problem("", book.name), message)
    names = [name for name in book.sheets if sheet.is_called(name) or len(book.sheets) == 1]
    names = names or [name for name in book.sheets if curve_name and spelling(name) == spelling(curve_name)]
    names = names or [name for name, grid in book.sheets.items() if Layout.of(grid()) or maturity_header(grid(), sheet)]
    if len(names) != 1:
        found = (
            f"the sheets {', '.join(names)} could each hold the curve" if names else "no sheet has a maturity column"
        )
        raise refusal(Problem("", book.name), f'{found}. Call the one with maturity and rate "{sheet.name}".')
    return book.sheets[names[0]]()


def _check_quotes(
    quotes: Quotes, regime: Regime, date: dt.date | None, currency: str | None, findings: Findings
) -> None:
    if date and quotes.date and quotes.date != date:
        place, message = quotes.date_place or quotes.place, f"this curve is for {quotes.date}, but the valuation is"
        if date - quotes.date == dt.timedelta(days=1):
            findings.warnings.append(replace(place, message=f"{message} on the next day."))
        else:
            findings.problems.append(replace(place, message=f"{message} at {date}. Give the curve for that date."))
    if currency and quotes.currency and quotes.currency != currency:
        message = f"this curve is for {quotes.currency}, but the office's currency is {currency}."
        remedy = f"Give the curve for {currency}, or correct the setting currency."
        findings.problems.append(replace(quotes.currency_place or quotes.place, message=f"{message} {remedy}"))
    if regime.name == "uk" and quotes.is_eiopas:
        message = "this is EIOPA's curve. Solvency UK needs the PRA's, which may differ from it."
        findings.warnings.append(replace(quotes.place, message=message))
    if quotes.rates.max() > _HIGH_RATE:
        highest = quotes.rates.max()
        message = f"these rates reach {highest:.1%}. If {highest:g} means {highest:g}%, type them with the sign %."
        findings.warnings.append(replace(quotes.place, message=message))


def _curves(tails: Tails) -> Curves:
    quotes, completed = tails.quotes, tails.completed()
    tails.warn_of_gaps()
    basic = shocked(completed.rates, completed.terms, tails.rules, tails.currency)
    adjustment, adjusted = _adjusted(tails, completed)
    return Curves(
        name=quotes.name,
        origin=quotes.place.place,
        basic=basic,
        adjusted=with_adjustment(basic, adjusted),
        volatility_adjustment=adjustment,
        date=quotes.date,
        extrapolation=completed.terms,
        currency=quotes.currency,
        published_with_adjustment=None if adjustment else _as_published(tails, completed, basic),
    )


def _as_published(tails: Tails, completed: Completed, basic: Shocked) -> Shocked | None:
    rates = tails.quotes.with_adjustment
    if rates is None or len(rates) != LONGEST_MATURITY or completed.tail_replaced:
        return None
    return with_adjustment(basic, rates)


def _adjusted(tails: Tails, completed: Completed) -> tuple[float, Floats]:
    """The volatility adjustment, and the rates with it. The file's own serve if they are for that adjustment."""
    quotes, asked, place = tails.quotes, tails.choice.volatility_adjustment, tails.choice.where("volatility_adjustment")
    adjustment = quotes.adjustment if isinstance(asked, str) else asked or 0.0
    if adjustment is None:
        message = f'{quotes.place.file} has no volatility adjustment for "{quotes.name}". Give the figure, or none.'
        raise refusal(place, message)
    if not asked:
        return 0.0, completed.rates
    rates = shifted(completed.rates, adjustment, completed.terms, tails.rules)
    is_published = quotes.adjustment is not None and bool(np.isclose(adjustment, quotes.adjustment, rtol=0, atol=1e-9))
    if is_published and quotes.with_adjustment is not None and not completed.tail_replaced:
        given, on_file = tails.yearly(quotes.with_adjustment), tails.yearly(quotes.rates)
        # Any gaps are filled as the basic curve's were.
        return adjustment, continued(given + (completed.rates[: len(given)] - on_file), rates)
    if quotes.adjustment is not None and not is_published:
        message = f"this is {adjustment:.2%}, and was used, but {quotes.place.file} has {quotes.adjustment:.2%}."
        tails.findings.warnings.append(replace(place, message=message))
    if completed.terms is None:
        message = (
            "this was added at every maturity, though it belongs only to the liquid ones, and so long liabilities may "
            "be understated. Give last_liquid_point and ultimate_forward_rate."
        )
        tails.findings.warnings.append(replace(place, message=message))
    return adjustment, rates
