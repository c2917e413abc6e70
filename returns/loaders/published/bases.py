"""The bases in published returns, and the independent basis from a sheet or from the options."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from returns.errors import Problem
from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.office.bases import load_mortality, on_table
from returns.loaders.published.sheets import INDEPENDENT_BASIS
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis, Expenses
from returns.model.vocabulary import Method

WHOLE_OFFICE = ""


@dataclass(frozen=True)
class BasisOptions:
    """Options that stand in for the sheet or, where the sheet is there, take its place in every row."""

    interest: float | str | None = None
    mortality: str | int | None = None
    renewal_of_premium: float | str | None = None
    bonus_rate: float | str | None = None


def basis_of(rows: Rows, row: int, record: dict[str, Any], tables: MortalityTables) -> Basis | None:
    """None if the row has no basis, or a fault that has been reported."""
    mortality, vested = load_mortality(rows, row, record, tables)
    if mortality is None or record["interest"] is None or record["claims_paid"] is None:
        return None
    return Basis(
        record["interest"],
        mortality,
        method=Method.GROSS_PREMIUM,
        claim_frequency=record["claims_paid"],
        vested_interest=record["vested_interest"],
        vested_mortality=vested,
        expenses=Expenses(
            renewal_of_premium=record.get("renewal_of_premium") or 0.0,
            claim_of_benefit=record.get("claim_of_benefit") or 0.0,
        ),
        bonus_rate=record.get("bonus_rate") or 0.0,
    )


def independent_bases(
    reader: Reader, rows: Rows | None, tables: MortalityTables, options: BasisOptions, needed: bool
) -> dict[str, Basis | None]:
    """By class, with WHOLE_OFFICE for the rest. None stands for a basis whose faults have been reported."""
    optional = tuple(replace(column, required=False) for column in INDEPENDENT_BASIS.columns)
    flags = reader.read_options(
        replace(INDEPENDENT_BASIS, columns=optional), asdict(options), {"renewal_of_premium": "expenses"}
    )
    row, given = next(flags.records())
    if not rows:
        unreadable = rows is None and reader.has(INDEPENDENT_BASIS)
        if needed and not unreadable and (options.interest is None or options.mortality is None):
            message = f'give both --interest and --mortality, as in 4% and AM92, or a sheet "{INDEPENDENT_BASIS.name}".'
            reader.findings.problems.append(Problem(message, reader.book.name))
        return {WHOLE_OFFICE: basis_of(flags, row, given, tables)}
    rows.frame["class"] = rows["class"].fillna(WHOLE_OFFICE)
    rows.reject(rows["class"].duplicated(), "class", "an earlier row has the same class, or is blank too. Keep one.")
    mortality, _ = load_mortality(flags, row, given, tables)

    def overridden(basis: Basis) -> Basis:
        if given["interest"] is not None:
            basis = replace(basis, interest=given["interest"], vested_interest=None)
        if mortality:
            basis = on_table(basis, mortality)
        if options.renewal_of_premium is not None:
            basis = replace(basis, expenses=replace(basis.expenses, renewal_of_premium=given["renewal_of_premium"]))
        return basis if options.bonus_rate is None else replace(basis, bonus_rate=given["bonus_rate"])

    if options != BasisOptions():
        message = "the options take the place of their figures in every row of this sheet."
        reader.findings.warnings.append(replace(rows.locate(None, ""), message=message))
    bases = {record["class"]: basis_of(rows, row, record, tables) for row, record in rows.records()}
    return {name: basis and overridden(basis) for name, basis in bases.items()}
