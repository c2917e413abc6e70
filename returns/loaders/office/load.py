"""An office's workbook, or a bare list of policies with a basis from the options."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

import pandas as pd

from returns import workers
from returns.errors import Problem
from returns.loaders.mortality.improvements import IMPROVEMENTS
from returns.loaders.mortality.tables import MORTALITY, MortalityTables
from returns.loaders.office import accounts
from returns.loaders.office.accounts import ANALYSIS, EXITS, FUNDS, LAST_RETURN, LEDGER
from returns.loaders.office.alterations import ALTERATIONS, load_alterations
from returns.loaders.office.assets import ASSETS, OPENING_ASSETS, OPENING_REGISTER, REGISTER, load_assets
from returns.loaders.office.bases import BASES, INTEREST, OPENING_BASES, load_bases, override_bases
from returns.loaders.office.combinations import check_projection
from returns.loaders.office.estate_sheets import ESTATE_SHEETS
from returns.loaders.office.experience import EXPERIENCE, OPENING_EXPERIENCE, load_experience, with_overheads_shared
from returns.loaders.office.further_terms import class_terms, take_class_terms
from returns.loaders.office.idle_settings import Held, warn_of_history, warn_of_idle_settings
from returns.loaders.office.ifrs17_sheets import OWN_IFRS17_SHEETS, states_ifrs17
from returns.loaders.office.linked_terms import LINKED_TERMS, add_linked_terms
from returns.loaders.office.plausibility import warn_of_implausible
from returns.loaders.office.policies import classify, load_portfolio
from returns.loaders.office.policy_sheet import NEW_BUSINESS, OPENING_POLICIES, POLICIES
from returns.loaders.office.products import PRODUCTS, load_products
from returns.loaders.office.profit_basis import PROFIT, PROFIT_TERMS, load_profit_basis
from returns.loaders.office.rules import RULES, rules_on
from returns.loaders.office.scales import SCALES, Scales
from returns.loaders.office.solvency_sheets import SOLVENCY_SHEETS
from returns.loaders.office.status import Leavers, exits_of, part_by_status
from returns.loaders.office.treaties import TREATIES, add_treaties
from returns.loaders.office.units import UNITS, load_units, set_unit_values, with_unitised
from returns.loaders.sheets.columns import Choice, Column, Date, Money, Number, Rate, Sheet, Text, Yearly
from returns.loaders.sheets.currencies import CURRENCY_SETTING
from returns.loaders.sheets.left_blank import warn_of_blank_holdings
from returns.loaders.sheets.mapping import MAPPING
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import AssetKind, Fund, Tolerances
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.ifrs17.terms import GROUP
from returns.model.office import Books, Office, YearEnd, follows_prices
from returns.model.product import ONLY_FUND, Product
from returns.model.vocabulary import AgeDefinition, Method, PolicyType, Status

OFFICE = Sheet(
    "office",
    "The office and its dates: each setting's name in one column, and its value in the next.",
    (
        Column("name", Text(), "The office's name, for the cover.", True, synonyms=("office name", "company")),
        Column("valuation_date", Date(), "The date of the valuation.", True, synonyms=("date", "year end")),
        Column("opening_date", Date(), "The date of the opening policies. If blank, a year earlier.",
               synonyms=("previous valuation date",)),
        Column("age_definition", Choice.of(AgeDefinition, {"nearest": "nearest birthday", "last": "last birthday",
                                                           "next": "next birthday"}),
               "How the age at entry follows from the dates of birth and entry.", default="exact"),
        Column("gilt_yield", INTEREST, "The yield on 15-year gilts, for the reinvestment limit."),
        Column("opening_gilt_yield", INTEREST, "The same at the opening date."),
        Column("consols_yield", INTEREST, "The yield on Consols, where the rules limit equity yields to it."),
        Column("opening_consols_yield", INTEREST, "The same at the opening date."),
        Column("price_inflation", INTEREST, "The yearly rise in prices expected, for the yield on index-linked stock."),
        Column("opening_price_inflation", INTEREST, "The same at the opening date. If blank, as now."),
        Column("price_rise", INTEREST, "The rise in prices since the opening date, at a yearly rate. Each indexed "
               "policy's own must be within three points of it."),
        Column("steps", Choice({"monthly": 12, "yearly": 1}), "The step of projections.", default="monthly"),
        Column("surplus_tolerance", Money(), "The most surplus that may be left unexplained in each fund. If blank, "
               "about 0.1% of its premiums and 0.001% of its reserves."),
        Column("unit_price_tolerance", Rate(0, 1), "How far a policy's units bought and cancelled in the year may be "
               f"from those at evenly moving prices. If blank, {Tolerances.unit_prices:.0%}."),
        CURRENCY_SETTING,
    ),
    ("settings", "company"),
    settings=True,
)  # fmt: skip
CONTROLS = Sheet(
    "controls",
    "Totals from the office's own records, against which the policies valued are checked. Fill in any you have.",
    (
        Column("class", Text(), "A class on the products sheet.", True),
        Column("count", Number(), "The number of policies."),
        Column("benefit_amount", Money(), "Sums assured or annuities a year now in force, with bonuses."),
        Column("premium_amount", Yearly(), "Office premiums a year, where still payable."),
    ),
    ("control totals",),
)
OFFICE_SHEETS = (
    OFFICE, FUNDS, PRODUCTS, LINKED_TERMS, TREATIES, BASES, OPENING_BASES, EXPERIENCE, SCALES, MORTALITY, IMPROVEMENTS,
    UNITS, POLICIES, OPENING_POLICIES, NEW_BUSINESS, EXITS, ALTERATIONS, CONTROLS, REGISTER, OPENING_REGISTER, LEDGER,
    ANALYSIS, LAST_RETURN, RULES, OPENING_EXPERIENCE, PROFIT, PROFIT_TERMS, *ESTATE_SHEETS,
    *(replace(each, is_common_name=True) for each in SOLVENCY_SHEETS), *OWN_IFRS17_SHEETS, MAPPING,
)  # fmt: skip

_DATE_OPTION = Sheet("options", "", (replace(OFFICE["valuation_date"], name="date", required=False, synonyms=()),))


class Purpose(Enum):
    """What must be there. The return and the profits read every sheet, the rest only what values policies."""

    RETURN = auto()
    PROFIT = auto()
    SOLVENCY = auto()
    """As for the profits if there is an asset register or a ledger, and otherwise as for a projection."""
    PROJECTION = auto()
    VALUATION = auto()
    CHECK_OF_LIST = auto()


@dataclass(frozen=True)
class Overrides:
    """Options that stand in for the sheets or, where the sheets are there, take their place on every basis."""

    interest: float | str | None = None
    mortality: str | int | None = None
    date: dt.date | str | None = None


def load_office(reader: Reader, purpose: Purpose, overrides: Overrides | None = None) -> Office:
    """Raises InputError with every problem found."""
    office = OfficeLoader(reader, purpose, overrides or Overrides()).office()
    reader.finish(OFFICE_SHEETS)
    reader.book.forget_cells()
    workers.give_back_memory()
    assert office is not None
    return office


class OfficeLoader:
    """Reads the sheets in the order in which they refer to one another, and leaves problems with the reader."""

    def __init__(
        self, reader: Reader, purpose: Purpose, overrides: Overrides, *, rated: bool = False, grouped: bool = False
    ) -> None:
        """If `rated`, the register's columns for solvency are read whatever the purpose.

        Each policy's group is read if `grouped`, or if `rated` and the workbook has the sheets of IFRS 17.
        """
        self._grouped = grouped or (rated and states_ifrs17(reader))
        self._rated = rated or purpose is Purpose.SOLVENCY
        if purpose is Purpose.SOLVENCY and not (reader.has(ASSETS) or reader.has(LEDGER)):
            purpose = Purpose.PROJECTION
        self._reader, self._purpose, self._overrides = reader, purpose, overrides
        self._whole = purpose in (Purpose.RETURN, Purpose.PROFIT, Purpose.SOLVENCY)
        self._settings = self._read_settings()
        self._date: dt.date | None = self._settings.get("valuation_date")
        reader.latest_year = self._date.year if self._date else reader.latest_year
        self._definition = AgeDefinition(self._settings.get("age_definition") or AgeDefinition.EXACT)
        self.tables, self.scales = MortalityTables(reader), Scales(reader)
        self._bases = self._read_bases()
        rows = reader.read(FUNDS)
        self._funds = accounts.load_funds(rows) if rows else {ONLY_FUND: Fund(ONLY_FUND, 0.0)}
        self._projects = projects = purpose in (Purpose.PROJECTION, Purpose.PROFIT, Purpose.SOLVENCY)
        rows = reader.read(EXPERIENCE, required=projects)
        if projects and rows is not None and not len(rows):
            rows.problem(None, "", "there is no experience below the header. Add a row.")
        self._experience = load_experience(rows, self.tables, self.scales) if rows else {}
        self._opening_experience: dict[str, Experience | None] = {}
        if self._whole and (rows := reader.read(OPENING_EXPERIENCE)):
            rows.refer("experience", self._experience, "experience")
            self._opening_experience = load_experience(rows, self.tables, self.scales)
        self._product_rows: Rows | None = None
        self._products = self._read_products()
        self._known = {name: product for name, product in (self._products or {}).items() if product}
        rows = reader.read(UNITS)
        now, before = load_units(rows) if rows else (None, None)
        classes = self._known.values()
        self._units = with_unitised(now, classes, opening=False), with_unitised(before, classes, opening=True)
        self._linked_funds = list(rows["linked_fund"].dropna().unique()) if rows else []
        if rows:
            unitised = [name for name, product in self._known.items() if product.type is PolicyType.UNITISED]
            message = "this is a unitised class, whose price is on the linked_terms sheet. Remove this, or rename it."
            rows.reject(rows["linked_fund"].isin(unitised), "linked_fund", message)

    @property
    def date(self) -> dt.date | None:
        return self._date

    @property
    def stated_currency(self) -> str | None:
        """As the reader has it, if the office sheet or an option gives one."""
        return self._reader.currency if self._reader.options.currency or self._settings.get("currency") else None

    def office(self) -> Office | None:
        """None if there are no policies to make one of; a problem then says why."""
        return self._office

    @cached_property
    def _office(self) -> Office | None:
        reader = self._reader
        projecting = self._projects and not (self._purpose is Purpose.PROFIT and reader.has(LEDGER))
        rows = reader.read(self._with_groups(POLICIES), required=True, under_any_name=not self._whole)
        leavers = None
        if rows is not None:
            rows, leavers = part_by_status(rows, self._date)
        closing = None if rows is None else self._year_end(rows, leavers, self._bases, future=projecting)
        opening = self._opening() if self._whole else None
        rows = reader.read(self._with_groups(NEW_BUSINESS)) if self._whole or projecting else None
        new_business = None
        if rows:
            rows, withdrawn = part_by_status(rows, None)
            new_business = self._year_end(rows, withdrawn, self._bases, future=True)
            rows.reject(rows["duration"] > 0, "duration", "this policy has begun. Move it to the policies sheet.")
            warn_of_history(rows)
        rest = self._accounts() if self._whole else {}
        if self._whole:
            rest |= self._movements(opening, closing, leavers)
        if self._whole or projecting:
            rest["profit_basis"] = load_profit_basis(reader, self._products or (), self.scales)
        controls = self._controls()
        if closing is None:
            return None
        self._warn_of_idle_settings(closing, new_business)
        experience = {name: each for name, each in self._experience.items() if each}
        if opening:
            before = {
                name: each for name, each in experience.items() if each.overheads.yearly
            } | self._opening_experience
            rest["opening_experience"] = {
                name: with_overheads_shared(each, opening) for name, each in before.items() if each
            }
        return Office(
            name=self._settings.get("name") or reader.book.name,
            products=closing.products,
            closing=closing,
            opening=opening,
            age_definition=self._definition,
            controls=controls,
            funds=self._funds,
            experience={name: with_overheads_shared(each, closing) for name, each in experience.items()},
            steps_a_year=self._settings.get("steps") or 12,
            new_business=new_business,
            **rest,
        )

    def _with_groups(self, sheet: Sheet) -> Sheet:
        return replace(sheet, passed_over=frozenset()) if self._grouped else sheet

    def _warn_of_idle_settings(self, *year_ends: YearEnd | None) -> None:
        if rows := self._product_rows:
            names = rows["class"].drop_duplicates()
            products = {row: self._known[names[row]] for row in names.index if names[row] in self._known}
            held = Held.of(*(each.portfolio.frame for each in year_ends if each))
            warn_of_idle_settings(rows, products, self._bases, self._experience, held, mass_lapse=self._rated)

    def _year_end(
        self,
        rows: Rows,
        leavers: Leavers | None,
        bases: Mapping[str, Basis | None],
        *,
        opening: bool = False,
        future: bool = False,
    ) -> YearEnd:
        date = self._settings.get("opening_date") if opening else self._date
        classify(rows, self._products, next(iter(bases)) if len(bases) == 1 else "")
        if self._product_rows:
            take_class_terms(rows, class_terms(self._product_rows))
        if date is None and not self._reader.has(OFFICE) and self._overrides.date is None:
            self._ask_for_date(rows)
        set_unit_values(rows, self._units[opening], self._linked_funds, "opening price" if opening else "price")
        left = leavers.listing if leavers else None
        portfolio = load_portfolio(rows, bases, date, self._definition, future, left, self._known)
        if self._projects:
            check_projection(rows, self._known, self._experience | (self._opening_experience if opening else {}))
        if not opening and not self._reader.findings.problems:
            warn_of_implausible(rows, portfolio, bases)
        if self._whole:
            # The two year ends are compared on the dates themselves, since an age may hide a wrong one.
            dates = {name: rows[name] for name in ("birth_date", "second_birth_date", "start_date")}
            frame = portfolio.frame.assign(paid_up=rows["status"] == Status.PAID_UP, **dates)
            portfolio = replace(portfolio, frame=frame)
        if rows.filled[GROUP].any():
            portfolio = replace(portfolio, frame=portfolio.frame.assign(**{GROUP: rows[GROUP].astype("category")}))
        used = set(portfolio.frame["basis"].unique())
        return YearEnd(
            date, portfolio, {name: basis for name, basis in bases.items() if basis and name in used}, self._known
        )

    def _read_settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        dated = self._purpose is Purpose.SOLVENCY and self._overrides.date is not None
        rows = self._reader.read(OFFICE, required=self._whole and not dated)
        if rows is not None and len(rows) != 1:
            rows.problem(
                None, "", "each setting needs one value. Put its name in one column and its value in the next."
            )
        elif rows is not None:
            row, settings = next(rows.records())
            closing, opening = settings["valuation_date"], settings["opening_date"]
            if closing and opening and opening >= closing:
                rows.problem(row, "opening_date", "the opening date is not before the valuation date. Correct one.")
            settings["opening_date"] = opening or (closing and closing - pd.DateOffset(years=1))
        if self._overrides.date is not None:
            _, option = next(self._reader.read_options(_DATE_OPTION, {"date": self._overrides.date}).records())
            settings["valuation_date"] = option["date"]
            if dated and rows is None:
                settings["opening_date"] = option["date"] and option["date"] - pd.DateOffset(years=1)
        return {name: value.date() if isinstance(value, pd.Timestamp) else value for name, value in settings.items()}

    def _read_bases(self) -> dict[str, Basis | None]:
        reader = self._reader
        given = {"basis": "given", "interest": self._overrides.interest, "mortality": self._overrides.mortality}
        if self._purpose in (Purpose.VALUATION, Purpose.CHECK_OF_LIST) and not reader.has(BASES):
            lacking = list(given.values()).count(None)
            if not lacking:
                return load_bases(reader.read_options(BASES, given), self.tables)
            if self._purpose is Purpose.VALUATION or lacking == 1:
                message = 'there is no sheet "bases", so give both --interest and --mortality, as in 4% and AM92.'
                reader.findings.problems.append(Problem(message, reader.book.name))
            return {}
        rows = reader.read(BASES, required=True)
        if rows is not None and not len(rows):
            rows.problem(None, "", "there are no bases below the header. Add one.")
        return override_bases(reader, load_bases(rows, self.tables) if rows else {}, given, self.tables)

    def _read_products(self) -> dict[str, Product | None] | None:
        """None for a bare list, whose policies each give their own type."""
        reader, bases = self._reader, self._bases
        # Only the products sheet can say which basis a class takes, and which classes earn future bonus.
        needed = len(bases) > 1 or any(basis and basis.method is Method.BONUS_RESERVE for basis in bases.values())
        needed = needed or reader.states(TREATIES) or self._whole or self._purpose is Purpose.PROJECTION
        rows = reader.read(PRODUCTS, required=needed)
        if rows is not None and not len(rows):
            rows.problem(None, "", "there are no classes below the header. Add them.")
        if not rows:
            return {} if needed or reader.has(PRODUCTS) else None
        if not reader.has(BASES):
            rows.frame["basis"], rows.filled["basis"][:] = None, False
        products = load_products(rows, bases, self._funds, self._experience, self.scales)
        opened = self._settings.get("opening_date")
        years = max(round((self._date - opened).days / 365.25 * 12), 1) / 12 if self._date and opened else 1.0
        add_linked_terms(products, rows, reader.read(LINKED_TERMS), self.tables, self.scales, years)
        if reader.states(TREATIES) and (treaties := reader.read(TREATIES)):
            add_treaties(products, treaties, bases, self.tables, self.scales)
        self._product_rows = rows
        whole_share = [name for name, fund in self._funds.items() if fund.shareholder_share == 1]
        message = "shareholders take all this fund's surplus, so it can have no with-profits class. Correct one."
        rows.reject(rows["with_profits"].eq(True) & rows["fund"].isin(whole_share), "fund", message)
        return products

    def _opening(self) -> YearEnd | None:
        rows, changed = self._reader.read(self._with_groups(OPENING_POLICIES)), self._reader.read(OPENING_BASES)
        if changed:
            changed.refer("basis", self._bases, "bases")
        bases = dict(self._bases) | (load_bases(changed, self.tables) if changed else {})
        if not rows:
            return None
        return self._year_end(*part_by_status(rows, self._settings.get("opening_date")), bases, opening=True)

    def _accounts(self) -> dict[str, Any]:
        """The parts of an Office that only the return and the accounts use."""
        reader, funds, products, settings = self._reader, self._funds, self._products or {}, self._settings
        ledger = accounts.load_ledger(rows, funds) if (rows := reader.read(LEDGER)) else (None, None)
        analysis = accounts.load_analysis(rows, funds, products) if (rows := reader.read(ANALYSIS)) else (None, None)
        overrides, found = reader.read(RULES), dict[str, Any]()
        now, before = (REGISTER, OPENING_REGISTER) if self._rated else (ASSETS, OPENING_ASSETS)
        years = (("", "valuation_date", now), ("opening_", "opening_date", before))
        registers = []
        for year, (prefix, date, sheet) in enumerate(years):
            assets = (
                load_assets(rows, funds, self._linked_funds, settings.get(date))
                if (rows := reader.read(sheet))
                else None
            )
            registers += [rows] if rows else []
            rules = rules_on(settings.get(date) or dt.date.max, overrides)
            yields = (settings.get(f"{prefix}{name}_yield") for name in ("gilt", "consols"))
            inflation = settings.get(f"{prefix}price_inflation")
            inflation = settings.get("price_inflation") if inflation is None else inflation
            if rows and inflation is None:
                message = "the yield on index-linked stock needs a price_inflation on the office sheet. Add it."
                rows.reject((rows["kind"] == AssetKind.INDEX_LINKED) & ~rows.filled["linked_fund"], "kind", message)
            books = Books(settings.get(date), rules, ledger[year], analysis[year], assets, self._units[year], *yields)
            found[f"{prefix}books"] = replace(books, price_inflation=inflation, price_rise=settings.get("price_rise"))
        if len(registers) == len(years):
            warn_of_blank_holdings(*registers)
        prices = settings.get("unit_price_tolerance")
        found["tolerances"] = Tolerances(
            settings.get("surplus_tolerance"), Tolerances.unit_prices if prices is None else prices
        )
        if rows := reader.read(LAST_RETURN):
            found["last_return"] = accounts.load_last_return(rows)
        return found

    def _movements(self, opening: YearEnd | None, closing: YearEnd | None, leavers: Leavers | None) -> dict[str, Any]:
        """The exits and the alterations."""
        products, start, end = self._products or {}, self._settings.get("opening_date"), self._date
        left = self._reader.read(EXITS)
        altered = self._reader.read(ALTERATIONS) if self._reader.states(ALTERATIONS) else None
        if closing is None:
            return {}
        before, after = opening.portfolio.frame if opening else None, closing.portfolio.frame
        if opening and self._settings.get("price_rise") is None and follows_prices(opening.portfolio.frame).any():
            message = "some of these policies follow prices. Give the year's price_rise on the office sheet."
            self._reader.findings.problems.append(Problem(message, opening.portfolio.source))
        exits = alterations = None
        if left is not None:
            exits = accounts.load_exits(left, before, after["policy_id"], products, start, end)
        if leavers and start and self._date:
            exits = exits_of(leavers, exits, before, products, start, self._date)
        if exits is not None and start:
            exits = accounts.complete_exits(exits, before, after, products, start)
        if altered and before is None:
            altered.problem(None, "", "alterations are made to last year's policies. Add a sheet opening_policies.")
        elif altered and before is not None and start and end:
            alterations = load_alterations(altered, before, after, exits, products, self._linked_funds, start, end)
        return {"exits": exits, "alterations": alterations}

    def _controls(self) -> pd.DataFrame | None:
        if not (rows := self._reader.read(CONTROLS)):
            return None
        rows.refer("class", self._products or (), "products")
        rows.reject_repeats("class")
        return rows.frame.set_index("class")

    def _ask_for_date(self, rows: Rows) -> None:
        remedy = "Give --date, as in --date 2025-12-31."
        undated = rows.filled["start_date"] & ~rows.filled["duration"]
        if self._purpose is Purpose.CHECK_OF_LIST:
            rows.warn(undated, "start_date", "without --date, this policy could not be checked for expiry.")
        elif undated.any():
            rows.problem(None, "start_date", f"start dates need a valuation date. {remedy}")
        elif any(basis and basis.mortality_after_vesting.improves for basis in self._bases.values()):
            rows.problem(None, "", f"improving mortality needs a valuation date. {remedy}")
