"""The columns of the asset register that only `solvency` reads."""

from returns.loaders.parsing import Convention
from returns.loaders.sheets.columns import Choice, Column, Money, Span, Text
from returns.loaders.sheets.currencies import Currency
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import (
    BONDS,
    DIVERSIFIED,
    INTEREST_BEARING,
    LOANS,
    PROPERTIES,
    SHARES,
    STOCK,
    UNRATED,
    AssetKind,
    Treatment,
)

CURRENCY_CODES = {"£": "GBP", "€": "EUR", "$": "USD"}
_GRADES = {"AAA": "Aaa", "AA": "Aa", "A": "A", "BBB": "Baa", "BB": "Ba", "B": "B", "CCC": "Caa"}
"""With Moody's name for each."""
_NOTCHES = ("+", "\u2212", "(high)", "(low)", "1", "2", "3")


class CurrencyCode(Currency):
    def parse(self, value: object, convention: Convention) -> str:
        currency = super().parse(value, convention)
        return CURRENCY_CODES.get(currency, currency)

    def describe(self) -> str:
        return "a code such as USD"


def _rating_synonyms() -> dict[str, str]:
    synonyms = dict.fromkeys(("CC", "C", "Ca", "D", "SD", "RD"), "CCC")
    synonyms |= dict.fromkeys(("unrated", "not rated", "none", "N/A", "NA", "WR"), UNRATED)
    for step, (grade, moodys) in enumerate(_GRADES.items()):
        synonyms |= dict.fromkeys((moodys, str(step), f"CQS {step}", f"step {step}"), grade)
        synonyms |= {name + notch: grade for name in (grade, moodys) for notch in _NOTCHES}
    return synonyms


RATING = Choice.of([*_GRADES, UNRATED], _rating_synonyms())
RATING_FORMS = "Notches, Moody's names and credit quality steps from 0 to 6 are read too."
_TREATMENT = Choice.of(
    Treatment,
    {"type 1": "equity type 1", "type 2": "equity type 2", "strategic": "strategic type 2", "cash": "cash at bank",
     "goodwill": "valued at nil", "deferred acquisition costs": "valued at nil", "DAC": "valued at nil",
     "own use": "own-use property", "overdue": "overdue from intermediaries", "receivable": "trade receivable",
     "other": "other asset"},
)  # fmt: skip
REGISTER_COLUMNS = (
    Column("solvency_class", _TREATMENT, "For `solvency`, as are the next five. If blank, it follows from the kind; "
           "equities and other assets are then type 2. Goodwill and deferred acquisition costs are valued at nil."),
    Column("rating", RATING, f"The holding's or, for shares and cash, the issuer's. {RATING_FORMS} If blank, unrated.",
           synonyms=("credit rating", "credit quality step", "CQS")),
    Column("issuer", Text(), f'The issuing group, bank or building. "{DIVERSIFIED}" marks a row of many small '
           "holdings, which is no concentration. Rows with none are taken to be one name, except for property.",
           synonyms=("counterparty", "issuer group")),
    Column("currency", CurrencyCode(), "That to which it is exposed; amounts are still in the office's. If blank, the "
           "office's.", synonyms=("ccy",)),
    Column("duration", Span(0, 150), "The modified duration of a loan or deposit. For stock it is worked out, unless "
           "this gives it for the spread charge.", synonyms=("modified duration",)),
    Column("collateral", Money(), "For a residential mortgage, the home's value after the adjustment for its risk."),
)  # fmt: skip

_SUITED: dict[str, tuple[Treatment, ...]] = {
    **dict.fromkeys(STOCK, (*BONDS, Treatment.LOAN, Treatment.COLLECTIVE)),
    AssetKind.EQUITIES: SHARES,
    AssetKind.LAND: (*PROPERTIES, Treatment.COLLECTIVE),
    AssetKind.LOANS: (*LOANS, *BONDS),
    AssetKind.DEPOSITS: (Treatment.CASH, Treatment.TERM_DEPOSIT, Treatment.COLLECTIVE),
    AssetKind.OTHER: tuple(Treatment),
}
_TERMLESS_KINDS = (AssetKind.EQUITIES, AssetKind.LAND, AssetKind.OTHER)


def check_solvency_columns(rows: Rows) -> None:
    stated = rows["solvency_class"]
    for kind, suited in _SUITED.items():
        message = f"this does not suit {kind}. Correct the kind, or choose from: {', '.join(suited)}."
        rows.reject((rows["kind"] == kind) & stated.notna() & ~stated.isin(suited), "solvency_class", message)
    termless = (stated.notna() & ~stated.isin(INTEREST_BEARING)) | (
        ~rows.filled["solvency_class"] & rows["kind"].isin(_TERMLESS_KINDS)
    )
    message = "only stock, loans and term deposits have a duration. Remove it, or correct the solvency_class."
    rows.reject(termless & (rows["duration"] > 0), "duration", message)
    message = f'this counts only if the solvency_class is "{Treatment.MORTGAGE}". Correct that, or remove this.'
    rows.reject((rows["collateral"] > 0) & (stated != Treatment.MORTGAGE), "collateral", message)
