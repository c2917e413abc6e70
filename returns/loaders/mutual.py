"""A mutual's two tranches and its overheads, for `mix`."""

from typing import Any

from returns.loaders.mortality.tables import MORTALITY, AlreadyReported, MortalityTables
from returns.loaders.office.bases import INTEREST
from returns.loaders.parsing import CellError
from returns.loaders.sheets.columns import Choice, Column, Money, Number, Rate, Sheet, Span, Text, Yearly
from returns.loaders.sheets.currencies import CURRENCY_SETTING
from returns.loaders.sheets.mapping import MAPPING
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.mortality import Mortality
from returns.model.mutual import Lever, Mutual, Tranche

_WITH_PROFITS, _NON_PROFIT = "with profits", "non-profit"

MUTUAL = Sheet(
    "mutual",
    "The mutual, for `mix`: each setting's name in one column, and its value in the next.",
    (
        Column("name", Text(), "The office's name, for the cover.", True),
        CURRENCY_SETTING,
        Column("interest", INTEREST, "The return on assets, at which present values are also taken.", True),
        Column("term", Span(1, 80, whole=True), "The term of both kinds of policy.", True),
        Column("bonus_rate", Rate(0, 0.24), "The compound bonus that today's mix pays for.", True),
        Column("overheads", Money(), "Expenses not in proportion to volume: at outset, or a present value.", default=0),
        Column("yearly_overheads", Yearly(), "Such expenses at the start of each year, at today's prices.", default=0),
        Column("overhead_inflation", INTEREST, "Their yearly rise.", default=0),
        Column("variation", Rate(0.001, 0.99), "The rise and fall tried in each lever.", default="50%"),
        Column("non_profit_change", Rate(-1, 3), "A plan to test: the change in non-profit policies.", default=0),
        Column("with_profits_change", Rate(-0.99, 3), "Its change in with-profits policies.", default=0),
        Column("expenses_change", Rate(-1, 3), "Its change in overheads.", default=0),
    ),
    settings=True,
)
_EXPENSES = (
    Column("initial_commission", Rate(0, 2), "As a share of the first premium.", default=0),
    Column("renewal_commission", Rate(0, 0.9), "As a share of each later premium.", default=0),
    Column("initial_expense", Money(), "For each policy.", default=0),
    Column("renewal_expense", Money(), "For each policy in the second year, and then rising.", default=0),
    Column(
        "investment_expense", Rate(0, 0.09), "Each year end's share of the asset share, or of the units.", default=0
    ),
    Column("inflation", INTEREST, "The yearly rise in the renewal expense and the renewal charge.", default=0),
)
_CHARGES = (
    Column("initial_charge", Money(), "Non-profit: taken from the first premium.", default=0),
    Column("premium_charge", Rate(0, 0.9), "Non-profit: the share taken from each later premium.", default=0),
    Column("renewal_charge", Money(), "Non-profit: taken in the second year, and then rising.", default=0),
    Column("fund_charge", Rate(0, 0.09), "Non-profit: the share taken from the units at each year's end.", default=0),
)
TRANCHES = Sheet(
    "tranches",
    "One row for the with-profits policies and one for the non-profit, which are unit linked.",
    (
        Column("tranche", Choice.of((_WITH_PROFITS, _NON_PROFIT), {"participating": _WITH_PROFITS,
               "nonparticipating": _NON_PROFIT, "unit linked": _NON_PROFIT}), "Which of the two.", True),
        Column("policies", Number(), "How many are written.", True, synonyms=("count",)),
        Column("premium", Money(), "A year, for each policy. It may be blank if the margin is given."),
        *_EXPENSES,
        *_CHARGES,
        Column("mortality", Text(), 'A table, as in "AM92 select". If blank, nobody dies.'),
        Column("entry_age", Number(0, 125), "The age at entry, for that table."),
        Column("margin", Money(), "One policy's marginal profit, if you have it. It is used in place of the rest."),
    ),
)  # fmt: skip
MUTUAL_SHEETS = (MUTUAL, TRANCHES, MORTALITY, MAPPING)


def load_mutual(reader: Reader) -> Mutual:
    """Raises InputError with every problem found."""
    settings: dict[str, Any] = {}
    if (rows := reader.read(MUTUAL, required=True)) is not None and len(rows) != 1:
        rows.problem(None, "", "each setting needs one value. Put its name in one column and its value in the next.")
    elif rows is not None:
        row, settings = next(rows.records())
        if settings["overheads"] == 0 and settings["yearly_overheads"] == 0:
            rows.problem(row, "overheads", "there are no overheads. Give overheads, yearly_overheads or both.")
        if settings["overhead_inflation"] and settings["yearly_overheads"] == 0:
            rows.problem(row, "overhead_inflation", "this is used only with yearly_overheads. Give them, or remove it.")
    tables, rows = MortalityTables(reader), reader.read(TRANCHES, required=True)
    tranches = {} if rows is None else _tranches(rows, tables, settings.get("term"))
    reader.finish(MUTUAL_SHEETS)
    plan = {lever: settings.pop(f"{lever}_change") for lever in Lever}
    del settings["currency"]
    settings["term"] = int(settings["term"])
    return Mutual(**settings, with_profits=tranches[_WITH_PROFITS], non_profit=tranches[_NON_PROFIT], plan=plan)


def _tranches(rows: Rows, tables: MortalityTables, term: float | None) -> dict[str, Tranche]:
    rows.reject_repeats("tranche")
    if rows["tranche"].notna().all():
        for name in (name for name in (_WITH_PROFITS, _NON_PROFIT) if name not in set(rows["tranche"])):
            rows.problem(None, "tranche", f'there is no row for "{name}". Add one.')
    rows.reject(
        rows["policies"] == 0, "policies", "the expense ratio needs some of each kind. Give the number written."
    )
    worked = (rows.frame[[column.name for column in (*_EXPENSES, *_CHARGES)]] > 0).any(axis=1) | rows.filled[
        "mortality"
    ]
    rows.require(worked | ~rows.filled["margin"], "premium", "Give the premium a year, or give the margin alone.")
    rows.require(rows.filled["mortality"], "entry_age", "The mortality table needs it.")
    rows.require(rows.filled["entry_age"], "mortality", "Give a table, or remove the entry age.")
    for column in _CHARGES:
        wrong = (rows["tranche"] == _WITH_PROFITS) & (rows[column.name] > 0)
        rows.reject(wrong, column.name, "only the non-profit policies are charged. Remove it.")
    message = "this exceeds the premium from which it is taken. Correct one."
    rows.reject(rows["initial_charge"] > rows["premium"], "initial_charge", message)
    tranches = {}
    for row, record in rows.records():
        record["mortality"] = record["mortality"] and _mortality(rows, row, record, tables, term)
        name, record["premium"] = record.pop("tranche"), record["premium"] or 0.0
        tranches[name] = Tranche(**record)
    return tranches


def _mortality(
    rows: Rows, row: int, record: dict[str, Any], tables: MortalityTables, term: float | None
) -> Mortality | None:
    try:
        mortality = Mortality(*tables.adjusted(record["mortality"]))
    except CellError as fault:
        rows.problem(row, "mortality", str(fault))
        return None
    except AlreadyReported:
        return None
    rated, table = mortality.male, mortality.male.table
    youngest, oldest = table.first_select_age if rated.select else table.first_age, table.last_age
    if record["entry_age"] is not None and term and not youngest <= record["entry_age"] + rated.rating <= oldest - term:
        message = f"the table runs from age {youngest} to {oldest}, and does not cover this term. Correct one."
        rows.problem(row, "entry_age", message)
    return mortality
