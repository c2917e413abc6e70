"""Figures that last year had and this year lacks. Most blanks mean nil, so one that was overlooked would not show."""

from returns.loaders.sheets.columns import Number
from returns.loaders.sheets.rows import Rows

LEFT_BLANK = "this is blank, though last year's is not. Enter this year's, or 0 if it is nil."


def warn_of_blanks(rows: Rows) -> None:
    """In a column such as price, beside opening_price; or amount, beside last_year."""
    for column in rows.sheet.columns:
        earlier = "last_year" if column.name == "amount" and "last_year" in rows.filled else f"opening_{column.name}"
        if isinstance(column.kind, Number) and not column.required and {column.name, earlier} <= rows.present:
            rows.warn(~rows.filled[column.name] & (rows[earlier].fillna(0) != 0), column.name, LEFT_BLANK)


def warn_of_blank_holdings(assets: Rows, opening: Rows) -> None:
    """Last year's figure is on a sheet of its own."""
    for column in (each for each in ("inadmissible", "income") if each in assets.present):
        had = opening.frame[opening.filled[column] & (opening[column] != 0)]
        holdings = set(zip(had["asset"], had["fund"], strict=True))
        was_given = [each in holdings for each in zip(assets["asset"], assets["fund"], strict=True)]
        assets.warn(~assets.filled[column] & was_given, column, LEFT_BLANK)
