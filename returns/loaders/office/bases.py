"""The bases sheet."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from returns.errors import Problem
from returns.loaders.mortality.projected import improved_twice
from returns.loaders.mortality.tables import AlreadyReported, MortalityTables
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Money, Number, Rate, Sheet, Text, Yearly
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis, BeforeVesting, Expenses
from returns.model.mortality import AdjustedTable, Improvement, Mortality
from returns.model.vocabulary import CONTINUOUS, BonusKind, FractionalAges, Method

Found = TypeVar("Found")

INTEREST = Rate(-0.05, 0.24)
CLAIM_TIMES = {
    "end of year": 1,
    "end of half-year": 2,
    "end of quarter": 4,
    "end of month": 12,
    "immediately": CONTINUOUS,
}


class Cap(Rate):
    """A share of the office premium, or "none"."""

    def parse(self, value: object, convention: Convention) -> float | None:
        return float("inf") if str(value).casefold() == "none" else super().parse(value, convention)

    def describe(self) -> str:
        return "rate, or none"


MORTALITY_COLUMNS = (
    Column("mortality", Text(), 'A table, perhaps adjusted: "AM92", "PA(90) -2 years", "90% A67/70 select".', True,
           synonyms=("mortality table", "table", "male mortality")),
    Column("female_mortality", Text(), "The table for women, if it differs."),
    Column("vested_interest", INTEREST, "For deferred annuities, the rate once in payment, if it differs."),
    Column("vested_mortality", Text(), "For deferred annuities, the table once in payment, if it differs. "
           "They then take any improvement only from vesting."),
    Column("female_vested_mortality", Text(), "The same for women, if it differs."),
    Column("improvement", Text(), 'The yearly fall in mortality: a rate, a scale of your own, "92 series", or the '
           "name or number of a published scale."),
    Column("female_improvement", Text(), "The same for women, if it differs."),
    Column("improvement_from", Number(1900, 2100), "The calendar year whose mortality the table shows."),
    Column("fractional_ages", Choice.of(FractionalAges, {"udd": "uniform", "hyperbolic": "balducci"}),
           "How deaths fall within a year.", default="uniform"),
)  # fmt: skip
SMOKER_COLUMNS = (
    Column("smoker_mortality", Text(), "The table for smokers, until any vesting. The others then serve non-smokers.",
           synonyms=("male smoker mortality",)),
    Column("female_smoker_mortality", Text(), "The same for women, if it differs."),
)  # fmt: skip
_NET_PREMIUM_COLUMNS = (
    Column("paid_up_expense", Yearly(), "Net premium method: the expense of a policy in each year in which it pays "
           "no premium. It rises by the inflation.", default=0),
    Column("zillmer", Rate(0, 0.1), "Net premium method: the allowance, as a share of the basic sum.", default=0),
    Column("net_premium_cap", Cap(), "Net premium method: the most that is valued, as a share of the office premium.",
           default="100%"),
)  # fmt: skip
EXPENSE_COLUMNS = (
    Column("initial_per_policy", Money(), "Expense at outset.", default=0),
    Column("initial_of_premium", Rate(0, 2), "Expense at outset, as a share of a year's premium.", default=0),
    Column("initial_of_benefit", Rate(0, 0.24), "Expense at outset, as a share of the basic sum.", default=0),
    Column("renewal_per_policy", Yearly(), "Expense a year, at the prices of the valuation date.", default=0),
    Column("renewal_of_premium", Rate(0, 0.9), "Expense as a share of each premium.", default=0),
    Column("renewal_of_benefit", Rate(0, 0.09), "Expense a year, as a share of the basic sum or annuity.", default=0),
    Column("claim_per_policy", Money(), "Expense of each death, maturity or vesting.", default=0),
    Column("claim_of_benefit", Rate(0, 0.24), "Expense as a share of each benefit or annuity payment.", default=0),
    Column("inflation", INTEREST, "The yearly rise in expenses per policy.", default=0,
           synonyms=("expense inflation",)),
    Column("renewal_from_year", Number(1, 2, whole=True), "The policy year of the first renewal expenses.", default=2),
)  # fmt: skip
BONUS_COLUMNS = (
    Column("bonus_rate", Rate(0, 0.24), "Bonus reserve method: the future reversionary bonus a year.", default=0,
           synonyms=("future bonus",)),
    Column("bonus_kind", Choice.of(BonusKind), "Whether future bonus also accrues on bonuses, for a class that does "
           "not say.", default="compound"),
    Column("interim_bonus", YES_NO, "Whether a death claim gets the bonus of the year of death.", default="no"),
)  # fmt: skip

BASES = Sheet(
    "bases",
    "The valuation bases, one a row. Expenses belong to the gross premium and bonus reserve methods.",
    (
        Column("basis", Text(), "The name that the products sheet uses.", True, synonyms=("name", "basis name")),
        Column("method", Choice.of(Method, {"net": "net premium", "gross": "gross premium"}), "The valuation method.",
               default="net premium"),
        Column("interest", INTEREST, "The valuation rate a year, net of any tax.", True,
               synonyms=("interest rate", "rate of interest", "valuation rate")),
        *MORTALITY_COLUMNS,
        *SMOKER_COLUMNS,
        Column("price_inflation", INTEREST, "The yearly rise in prices, for benefits and premiums that follow them."),
        Column("claims_paid", Choice(CLAIM_TIMES, {"immediate": "immediately"}), "When a death claim is paid.",
               default="end of year"),
        Column("instalments", Choice({"exact": False, "woolhouse": True}),
               "Sum each instalment, or use Woolhouse's two terms.", default="exact"),
        Column("negative_reserves", YES_NO, "Whether a policy may count as an asset.", default="no"),
        Column("surrender_floor", YES_NO, "Whether a reserve is raised to any guaranteed value.", default="yes"),
        Column("unit_growth", INTEREST, "Linked: growth after tax and before charges. If blank, the interest."),
        *_NET_PREMIUM_COLUMNS,
        *EXPENSE_COLUMNS,
        *BONUS_COLUMNS,
    ),
    ("basis", "valuation basis", "valuation bases"),
)  # fmt: skip
OPENING_BASES = replace(
    BASES, name="opening_bases", help="Last year's bases, if they differed; columns as for bases.", synonyms=()
)

UNUSED_BY = {
    Method.NET_PREMIUM: (*(each for each in EXPENSE_COLUMNS if each.name != "inflation"), *BONUS_COLUMNS),
    Method.GROSS_PREMIUM: (*_NET_PREMIUM_COLUMNS, *BONUS_COLUMNS),
    Method.BONUS_RESERVE: _NET_PREMIUM_COLUMNS,
}


def load_bases(rows: Rows, tables: MortalityTables) -> dict[str, Basis | None]:
    """Each basis by name; None for one whose faults have been reported."""
    rows.reject_repeats("basis")
    for method, unused in UNUSED_BY.items():
        for column in unused:
            stated = rows[column.name].notna() & (rows[column.name] != column.kind.parse(column.default, Convention()))
            message = f"the {method} method makes no use of the {column.label}. Remove it, or change the method."
            rows.reject(stated & (rows["method"] == method), column.name, message)
    idle = (rows["method"] == Method.NET_PREMIUM) & (rows["paid_up_expense"] == 0) & (rows["inflation"].fillna(0) != 0)
    message = (
        "the net premium method makes no use of the inflation without a paid_up_expense. Remove it, or change "
        "the method."
    )
    rows.reject(idle, "inflation", message)
    return {record["basis"]: _basis(rows, row, record, tables) for row, record in rows.records() if record["basis"]}


def _basis(rows: Rows, row: int, record: dict[str, Any], tables: MortalityTables) -> Basis | None:
    mortality, vested = load_mortality(rows, row, record, tables)
    if mortality is None or not rows.is_whole(record):
        return None
    return Basis(
        name=record["basis"],
        method=Method(record["method"]),
        interest=record["interest"],
        mortality=mortality,
        claim_frequency=record["claims_paid"],
        woolhouse=record["instalments"],
        vested_interest=record["vested_interest"],
        vested_mortality=vested,
        zillmer=record["zillmer"],
        net_premium_cap=None if record["net_premium_cap"] == float("inf") else record["net_premium_cap"],
        negative_reserves=record["negative_reserves"],
        expenses=load_expenses(record),
        bonus_rate=record["bonus_rate"],
        bonus_kind=BonusKind(record["bonus_kind"]),
        interim_bonus=record["interim_bonus"],
        surrender_floor=record["surrender_floor"],
        unit_growth=record["unit_growth"],
        price_inflation=record["price_inflation"],
        paid_up_expense=record["paid_up_expense"],
        origin=rows.origin(row, "interest"),
        stated_bonus_kind=stated_bonus_kind(rows, row),
    )


def stated_bonus_kind(rows: Rows, row: int) -> BonusKind | None:
    kind = rows["bonus_kind"][row]
    return BonusKind(kind) if _is_stated(rows, row, "bonus_kind") else None


def _is_stated(rows: Rows, row: int, column: str) -> bool:
    """Whether the cell was filled in, and not left to its default."""
    return bool(rows.filled[column][rows.frame.index == row].item())


def load_expenses(record: dict[str, Any]) -> Expenses:
    expenses = {field.name: record[field.name] for field in fields(Expenses)}
    return Expenses(**expenses | {"renewal_from_year": int(record["renewal_from_year"])})


def override_bases(
    reader: Reader, bases: dict[str, Basis | None], given: Mapping[str, object], tables: MortalityTables
) -> dict[str, Basis | None]:
    """Put any `interest` or `mortality` given as an option on every basis."""
    optional = replace(BASES, columns=tuple(replace(column, required=False) for column in BASES.columns))
    options = reader.read_options(optional, given)
    row, record = next(options.records())
    changes: dict[str, Any] = (
        {} if record["interest"] is None else {"interest": record["interest"], "vested_interest": None}
    )
    mortality, _ = load_mortality(options, row, record, tables)
    if changes or mortality:
        message = "the options take the place of the interest or mortality on every basis of this sheet."
        if mortality and any(basis and basis.mortality.improves for basis in bases.values()):
            message += " Each basis's improvement still applies, from its own year."
        reader.findings.warnings.append(Problem(message, reader.book.name, BASES.name))

    def overridden(basis: Basis) -> Basis:
        return replace(on_table(basis, mortality) if mortality else basis, **changes)

    return {name: basis and overridden(basis) for name, basis in bases.items()}


def on_table(basis: Basis, table: Mortality) -> Basis:
    """The basis with another table before and after vesting. Its improvement and fractional ages stay."""
    old = basis.mortality
    table = replace(table, fractional_ages=old.fractional_ages)
    vested = table if basis.vested_mortality and old.improves else None
    mortality, vested = _improved(table, vested, old.male.improvement, old.female.improvement)
    return replace(basis, mortality=mortality, vested_mortality=vested)


def _improved(
    mortality: Mortality, vested: Mortality | None, men: Improvement | None, women: Improvement | None
) -> tuple[Mortality, Mortality | None]:
    def improved(table: Mortality, kind: type[Mortality] = Mortality) -> Mortality:
        male, female = replace(table.male, improvement=men), replace(table.female, improvement=women)
        smokers = table.smokers and (
            replace(table.smokers[0], improvement=men),
            replace(table.smokers[1], improvement=women),
        )
        return kind(male, female, table.fractional_ages, smokers)

    return (improved(mortality, BeforeVesting), improved(vested)) if vested else (improved(mortality), None)


def _look_up(
    rows: Rows, row: int, record: Mapping[str, Any], column: str, find: Callable[[str], Found]
) -> Found | None:
    try:
        return find(record[column]) if record.get(column) else None
    except CellError as fault:
        rows.problem(row, column, str(fault))
    except AlreadyReported:
        pass
    return None


def tables_named(
    rows: Rows, row: int, record: Mapping[str, Any], column: str, tables: MortalityTables
) -> Mortality | None:
    """From a column, and any that are named as it is but for female_, smoker_ or female_smoker_ in front."""

    def by_sex(name: str) -> tuple[AdjustedTable, AdjustedTable] | None:
        both, women = (_look_up(rows, row, record, each, tables.adjusted) for each in (name, f"female_{name}"))
        if record.get(f"female_{name}") and not record.get(name) and not rows.sheet[name].required:
            rows.problem(row, f"female_{name}", f"there is no {rows.sheet[name].label} for men. Give both tables.")
        return both and (both[0], (women or both)[1])

    fractional_ages = FractionalAges(record.get("fractional_ages") or FractionalAges.UNIFORM)
    others, smokers = by_sex(column), by_sex(f"smoker_{column}")
    return others and Mortality(*others, fractional_ages, smokers)


def load_mortality(
    rows: Rows, row: int, record: dict[str, Any], tables: MortalityTables
) -> tuple[Mortality | None, Mortality | None]:
    """The mortality of a row that has MORTALITY_COLUMNS, and its mortality after vesting if that differs."""
    improves = record["improvement"] or record["female_improvement"]
    if bool(improves) != _is_stated(rows, row, "improvement_from"):
        rows.problem(row, "improvement_from", "an improvement and the year it runs from go together. Give both.")
    mortality, vested = (tables_named(rows, row, record, name, tables) for name in ("mortality", "vested_mortality"))
    men, women = (
        _look_up(rows, row, record, column, lambda typed: tables.improvement(typed, record["improvement_from"] or 0.0))
        for column in ("improvement", "female_improvement")
    )
    names = {each.table.name for stage in (mortality, vested) if stage for each in stage.tables}
    for name in sorted(names):
        if (improvement := men or women) and improved_twice(name, improvement.base_year):
            message = (
                f"{name} is already projected, so some of this improvement is counted twice. Check the table and "
                "the year."
            )
            rows.warn(rows.frame.index == row, "improvement", message)
    return _improved(mortality, vested, men, women or men) if mortality else (None, None)
