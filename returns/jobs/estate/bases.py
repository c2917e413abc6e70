"""The assumptions behind the figures, for the reader and for run.json."""

from collections.abc import Callable

from returns.engines.estate.model_office import ModelOffice
from returns.jobs.estate.part import Part
from returns.jobs.parts.valuation import described
from returns.model.estate import Generator, Investigation, Paths
from returns.model.experience import Experience
from returns.reports.report import Block, Cell, Column, Row, Table
from returns.reports.styles import Style
from returns.reports.tables import facts_table

_SHOWN: dict[str, tuple[Callable[[Experience], object], Style]] = {
    "Return before tax": (lambda basis: basis.interest, Style.TEXT),
    "Tax on it": (lambda basis: basis.tax_rate, Style.PERCENT),
    "Relief on expenses": (lambda basis: basis.expense_relief, Style.PERCENT),
    "Mortality": (lambda basis: basis.mortality.male, Style.TEXT),
    "Mortality of women": (lambda basis: basis.mortality.female, Style.TEXT),
    "Withdrawals": (lambda basis: basis.withdrawals, Style.TEXT),
    "Initial expense per policy": (lambda basis: basis.expenses.initial_per_policy, Style.PENCE),
    "Initial share of premium": (lambda basis: basis.expenses.initial_of_premium, Style.PERCENT),
    "Renewal expense per policy": (lambda basis: basis.expenses.renewal_per_policy, Style.PENCE),
    "Renewal share of premium": (lambda basis: basis.expenses.renewal_of_premium, Style.PERCENT),
    "Inflation": (lambda basis: basis.expense_inflation, Style.PERCENT),
    "Commission": (lambda basis: basis.commission, Style.TEXT),
    "Reversionary bonus": (lambda basis: basis.bonus_rate, Style.PERCENT),
    "Terminal bonus on death or surrender": (lambda basis: basis.terminal_bonus, Style.TEXT),
    "Terminal bonus at maturity": (lambda basis: basis.maturity_bonus, Style.TEXT),
}
_ASSET_TERMS = {
    "income": ("Yield", Style.PERCENT),
    "growth": ("Growth in prices", Style.PERCENT),
    "income_tax": ("Tax on income", Style.PERCENT),
    "tax_deferred": ("Paid after the year end", Style.TEXT),
    "gains_tax": ("Tax on gains", Style.PERCENT),
    "cost": ("Cost over market value", Style.PERCENT),
    "new_money": ("Share of new money", Style.PERCENT),
    "sale_order": ("Order of sale", Style.TEXT),
    "fall": ("Fall in the mismatching test", Style.PERCENT),
}


def _pairs(office: ModelOffice) -> dict[str, tuple[Experience, Experience]]:
    businesses = [office.in_force, *([office.new_business.business] if office.new_business else [])]
    return {own.name: (own, each.reserving[name]) for each in businesses for name, own in each.expected.items()}


def _cell(value: object, style: Style) -> Cell:
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    return Cell(value if isinstance(value, float) else str(value), style=style)


def bases(study: Investigation, office: ModelOffice) -> Part:
    blocks: list[Block] = []
    for number, pair in enumerate(_pairs(office).values(), 1):
        rows = [Row(caption, [_cell(get(basis), style) for basis in pair]) for caption, (get, style) in _SHOWN.items()]
        columns = [Column(f"{role}: {basis.name}") for role, basis in zip(("Expected", "Reserving"), pair, strict=True)]
        notes = ["run.json has every assumption, and the rates of each scale."]
        blocks.append(Table(f"Bases {number}", "The expected and reserving bases", "", columns, rows, notes=notes))
    if study.investments:
        classes = study.investments.classes
        rows = [
            Row(caption, [_cell(getattr(own, term), style) for own in classes.values()])
            for term, (caption, style) in _ASSET_TERMS.items()
        ]
        columns = [Column(kind.capitalize()) for kind in classes]
        blocks.append(Table("Investment", "The asset model", "", columns, rows))
    if isinstance(study.scenarios, Generator):
        facts = [
            (name.replace("_", " ").capitalize(), float(value), Style.TEXT)
            for name, value in vars(study.scenarios).items()
        ]
        blocks.append(facts_table("Generator", "The generator's parameters, which are illustrative", facts))
    return Part("Assumptions", blocks)


def stated(study: Investigation, office: ModelOffice) -> dict[str, object]:
    plain = ("fund", "assets", "growth", "years", "remedies", "target_return", "extra_assets", "age_band", "bonus_rule")
    assumptions = {name: described(getattr(study, name)) for name in plain}
    assumptions["experience"] = {
        name: {"expected": described(expected), "reserving": described(reserving)}
        for name, (expected, reserving) in _pairs(office).items()
    }
    assumptions["earned"] = described(study.earned)
    assumptions["margin"] = {
        name: rate for name, rate in vars(study.rules).items() if name.startswith(("margin", "least"))
    }
    if investments := study.investments:
        assumptions["investments"] = vars(investments) | {
            "classes": {str(kind): vars(own) for kind, own in investments.classes.items()},
            "stocks": len(investments.stocks),
        }
    scenarios = study.scenarios
    assumptions["scenarios"] = f"{len(scenarios)} given" if isinstance(scenarios, Paths) else described(scenarios)
    return {"estate": assumptions}
