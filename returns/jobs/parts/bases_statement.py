"""The statement of the bases: in words and tables for the report, and in full for run.json."""

from collections.abc import Mapping
from dataclasses import asdict

from returns.loaders.office.bases import BASES, CLAIM_TIMES, UNUSED_BY
from returns.loaders.sheets.columns import Money, Rate
from returns.model.basis import Basis
from returns.model.mortality import AdjustedTable, Mortality, MortalityTable
from returns.model.vocabulary import Method
from returns.reports.report import Block, Cell, Column, Paragraph, Row, Table
from returns.reports.styles import Style, Value

_METHODS = {
    Method.NET_PREMIUM: "The net premium method values the benefits, with bonuses already declared, less net premiums "
    "found on the same basis for the basic sum assured. What is left of the office premiums provides for expenses and "
    "future bonuses.",
    Method.GROSS_PREMIUM: "The gross premium method values the benefits and future expenses, less the office premiums.",
    Method.BONUS_RESERVE: "The bonus reserve method values the benefits, future reversionary bonuses and future "
    "expenses, less the office premiums.",
}
_CAPTIONS = {
    "mortality": "Mortality",
    "female_mortality": "Mortality of women",
    "smoker_mortality": "Mortality of smokers",
    "female_smoker_mortality": "Mortality of women who smoke",
    "paid_up_expense": "Expense once premiums stop",
    "vested_interest": "Interest after vesting",
    "vested_mortality": "Mortality after vesting",
    "female_vested_mortality": "Mortality of women after vesting",
    "improvement": "Yearly improvement",
    "female_improvement": "Yearly improvement for women",
    "fractional_ages": "Deaths within a year",
    "claims_paid": "Death claims paid",
    "surrender_floor": "Raised to guaranteed values",
    "zillmer": "Zillmer allowance",
    "net_premium_cap": "Cap, as a share of office premium",
    "initial_per_policy": "Initial expense per policy",
    "initial_of_premium": "Initial expense, of premium",
    "initial_of_benefit": "Initial expense, of benefit",
    "renewal_per_policy": "Renewal expense per policy",
    "renewal_of_premium": "Renewal expense, of premium",
    "renewal_of_benefit": "Renewal expense, of benefit",
    "claim_per_policy": "Claim expense per policy",
    "claim_of_benefit": "Claim expense, of benefit",
    "inflation": "Expense inflation",
    "renewal_from_year": "Renewal expenses from year",
    "bonus_rate": "Future bonus",
}
_BASES_A_TABLE = 6
_SPECIMEN_AGES = (20, 40, 60, 80)


def basis_settings(basis: Basis) -> dict[str, Value]:
    """Every assumption in force, under the names and in the spellings of the bases sheet."""
    settings: dict[str, Value] = {
        "method": str(basis.method),
        "interest": basis.interest,
        **mortality_settings(basis.mortality, basis.vested_mortality),
        "vested_interest": basis.vested_interest,
        "fractional_ages": str(basis.mortality.fractional_ages),
        "claims_paid": next(name for name, m in CLAIM_TIMES.items() if m == basis.claim_frequency),
        "instalments": "woolhouse" if basis.woolhouse else "exact",
        "negative_reserves": "yes" if basis.negative_reserves else "no",
        "surrender_floor": "yes" if basis.surrender_floor else "no",
        "unit_growth": basis.unit_growth,
        "price_inflation": basis.price_inflation,
        "paid_up_expense": basis.paid_up_expense,
        "zillmer": basis.zillmer,
        "net_premium_cap": "none" if basis.net_premium_cap is None else basis.net_premium_cap,
        **asdict(basis.expenses),
        "bonus_rate": basis.bonus_rate,
        "bonus_kind": str(basis.bonus_kind),
        "interim_bonus": "yes" if basis.interim_bonus else "no",
    }
    unused = {column.name for column in UNUSED_BY[basis.method]}
    if basis.method is Method.NET_PREMIUM and not basis.paid_up_expense:
        unused.add("inflation")
    return {name: value for name, value in settings.items() if name not in unused}


def mortality_settings(mortality: Mortality, vested: Mortality | None) -> dict[str, Value]:
    settings: dict[str, Value] = {}
    for name, tables in (("", mortality.tables), ("smoker_", mortality.smokers), ("vested_", vested and vested.tables)):
        men, women = map(str, tables[:2]) if tables else (None, None)
        settings |= {f"{name}mortality": men, f"female_{name}mortality": women if women != men else None}
    for_men, for_women = (each.improvement for each in (vested or mortality).tables[:2])
    improving = for_men or for_women
    return settings | {
        "improvement": for_men.name if for_men else None,
        "female_improvement": for_women.name if for_women and for_women is not for_men else None,
        "improvement_from": improving.base_year if improving else None,
    }


def bases_blocks(bases: Mapping[str, Basis], classes: Mapping[str, list[str]]) -> list[Block]:
    """`classes` lists the classes on each basis, where there are any."""
    methods = [text for method, text in _METHODS.items() if any(basis.method is method for basis in bases.values())]
    names = list(bases)
    groups = [names[start : start + _BASES_A_TABLE] for start in range(0, len(names), _BASES_A_TABLE)]
    tables = [
        _bases_table({name: bases[name] for name in group}, classes, f" ({n} of {len(groups)})" * (len(groups) > 1))
        for n, group in enumerate(groups, 1)
    ]
    return [Paragraph(" ".join(methods)), *tables, _sources_table(bases)]


def _bases_table(bases: Mapping[str, Basis], classes: Mapping[str, list[str]], part: str) -> Table:
    settings = [basis_settings(basis) for basis in bases.values()]
    for each, basis in zip(settings, bases.values(), strict=True):
        if classes and "bonus_kind" in each:
            each["bonus_kind"] = f"the class's, or else {basis.bonus_kind}"
    rows = [Row("Classes", [Cell(", ".join(classes.get(name, []))) for name in bases])] if classes else []
    for column in BASES.columns:
        values = [each.get(column.name) for each in settings]
        if any(values) or column.name == "interest":
            kind = column.kind
            style = Style.PERCENT if isinstance(kind, Rate) else Style.PENCE if isinstance(kind, Money) else Style.TEXT
            rows.append(
                Row(_CAPTIONS.get(column.name, column.label.capitalize()), [Cell(v, style=style) for v in values])
            )
    notes = []
    if any(basis.vested_mortality and basis.mortality.improves for basis in bases.values()):
        notes.append("Where there is a table for after vesting, deferred annuities improve only from then.")
    return Table(f"Bases{part}", f"Assumptions{part}", "Basis", [Column(name) for name in bases], rows, notes=notes)


def _sources_table(bases: Mapping[str, Basis]) -> Table:
    used: list[AdjustedTable] = []
    for basis in bases.values():
        used += [sex for each in (basis.mortality, basis.mortality_after_vesting) for sex in each.tables]
    tables = {each.table.name: each.table for each in used}.values()
    select = {each.table.name for each in used if each.select}
    rows = []
    for table in tables:
        source = "; ".join(filter(None, (table.source, table.correction)))
        texts = [source, f"{table.first_age} to {table.last_age}", _specimen_rates(table, table.name in select)]
        rows.append(Row(table.name, [Cell(text) for text in texts]))
    notes = [
        "Rates are ultimate unless marked select. Each table closes at its last age, where death is certain.",
        "Specimen rates are the table's own, before any percentage, rating or improvement. "
        "q(x) is ultimate, and q[x] is for the first year after entry.",
    ]
    columns = [Column("Source"), Column("Ages"), Column("Specimen rates")]
    return Table("Mortality", "Mortality tables", "Table", columns, rows, notes=notes)


def _specimen_rates(table: MortalityTable, select: bool) -> str:
    """For the reader to check against the printed table."""
    covered = range(table.first_age, table.last_age)
    ages = [age for age in _SPECIMEN_AGES if age in covered]
    if len(ages) < 2 and covered:
        ages = sorted({covered[0], covered[len(covered) // 2], covered[-1]})
    rates = [f"q({age}) = {table.rates[age, -1]:.6f}" for age in ages]
    if select:
        entrants = range(table.first_select_age, table.oldest_entrants[0] + 1)
        rates += [f"q[{age}] = {table.rates[age, 0]:.6f}" for age in ages if age in entrants]
    return ", ".join(rates)
