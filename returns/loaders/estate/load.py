"""An office with its plans for one fund, for `estate`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from returns.errors import Problem
from returns.loaders.estate.investments import fund_holdings, load_investments, load_paths
from returns.loaders.files.books import Source
from returns.loaders.office.accounts import LEDGER, load_ledger
from returns.loaders.office.assets import ASSETS, load_assets
from returns.loaders.office.estate_sheets import (
    CLOSED_FORM,
    ECONOMY,
    ESTATE,
    ESTATE_SHEETS,
    GENERATOR_COLUMNS,
    INVESTMENT,
    RESERVING,
    SCENARIOS,
)
from returns.loaders.office.experience import EXPERIENCE, with_overheads_shared
from returns.loaders.office.load import OFFICE, OFFICE_SHEETS, OfficeLoader, Overrides, Purpose
from returns.loaders.office.rules import RULES, rules_on
from returns.loaders.office.units import UNITS
from returns.loaders.sheets.columns import Sheet
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import Account, AssetKind
from returns.model.estate import (
    BonusRule,
    Generator,
    Growth,
    Holding,
    Investigation,
    Investments,
    Paths,
    Remedies,
    StatedCase,
)
from returns.model.experience import Experience
from returns.model.office import Office, YearEnd
from returns.model.scale import Scale
from returns.model.vocabulary import PolicyType

_OPTIONS = Sheet(
    "options",
    "",
    tuple(
        replace(column, default=None)
        for column in (ESTATE["growth"], ESTATE["model_points"], ECONOMY["scenarios"], ECONOMY["seed"])
    ),
)
_BONUS_TERMS = (
    "bonus_rate", "bonus_kind", "interim_bonus", "reserve_accrues_bonus", "terminal_bonus", "maturity_bonus",
    "asset_share_paid",
)  # fmt: skip
_NEW_BUSINESS_SETTINGS = (
    "growth", "size_growth", "expense_growth", "target_return", "extra_assets", "premium_rise", "growth_cut",
)  # fmt: skip
_ASSET_MODEL_SETTINGS = ("asset_values", "gilt_term", "tax_month", "indexation")


@dataclass(frozen=True)
class EstateOptions:
    """Each takes the place of the setting of the same name; `scenario_file`, of the scenarios sheet."""

    growth: float | str | None = None
    model_points: int | str | None = None
    scenarios: int | str | None = None
    seed: int | str | None = None
    scenario_file: Source | None = None


def plans_an_estate(reader: Reader) -> bool:
    return any(map(reader.has, ESTATE_SHEETS))


def load_investigation(reader: Reader, options: EstateOptions, loader: OfficeLoader | None = None) -> Investigation:
    """Raises InputError with every problem found. `loader` may read more of the office than a projection needs."""
    office = (loader or OfficeLoader(reader, Purpose.PROJECTION, Overrides())).office()
    study = _EstateLoader(reader, office, options).investigation()
    # Some sheets were read for the office and again for the fund.
    reader.findings.warnings[:] = dict.fromkeys(reader.findings.warnings)
    reader.finish(OFFICE_SHEETS)
    assert study is not None
    return study


def _same(first: object, second: object) -> bool:
    if isinstance(first, Scale) and isinstance(second, Scale):
        months = np.arange(max(len(first.rates), len(second.rates)))
        return bool(np.array_equal(first.at(months), second.at(months)))
    return first == second


def _unfit(expected: Experience, reserving: Experience) -> Iterator[str]:
    """The policies have been tested against the first, but not against the second."""
    for name, lacking, having in (
        ("price_inflation", reserving, expected), ("paid_up", expected, reserving),
    ):  # fmt: skip
        if getattr(having, name) and not getattr(lacking, name):
            yield f'"{having.name}" has a {name}, so "{lacking.name}" needs one too. Add it.'
    if reserving.mortality.smokers and not expected.mortality.smokers:
        yield f'"{reserving.name}" has tables for smokers, so "{expected.name}" needs them too. Add them.'
    for each in dict.fromkeys(each.name for each in (expected, reserving) if each.overheads.fixed_for):
        yield f'overheads grow with the office here, so "{each}" cannot have an overheads_fixed_for. Remove it.'


def _in_fund(year_end: YearEnd, fund: str) -> YearEnd:
    frame = year_end.portfolio.frame
    own = frame["class"].isin([name for name, product in year_end.products.items() if product.fund == fund])
    return replace(year_end, portfolio=replace(year_end.portfolio, frame=frame[own]))


class _EstateLoader:
    def __init__(self, reader: Reader, office: Office | None, options: EstateOptions) -> None:
        self._reader, self._office, self._options = reader, office, options
        self._office_is_sound = not reader.findings.problems
        if not reader.has(OFFICE):
            reader.read(OFFICE, required=True)
        _, flags = next(reader.read_options(_OPTIONS, vars(options)).records())
        self._flags = {name: value for name, value in flags.items() if value is not None}
        self._rows, self._settings = self._read_settings(ESTATE)
        self._economy_rows, self._economy = self._read_settings(ECONOMY)
        rows = reader.read(EXPERIENCE)
        self._names = list(rows["experience"].dropna()) if rows else []

    def _read_settings(self, sheet: Sheet) -> tuple[Rows, dict[str, Any]]:
        """A sheet that is absent has its defaults, and so has a setting that was reported as bad."""

        def locate(row: int | None, column: str) -> Problem:
            return Problem("", self._reader.book.name, sheet.name)

        defaults, rows = replace(self._reader.read_options(sheet, {}), locate=locate), self._reader.read(sheet)
        if rows is not None and len(rows) > 1:
            rows.problem(
                None, "", "each setting needs one value. Put its name in one column and its value in the next."
            )
        rows = rows or defaults
        given = {name: value for name, value in next(rows.records())[1].items() if value is not None}
        return rows, next(defaults.records())[1] | given | self._flags

    def _problem(self, setting: str, message: str) -> None:
        self._rows.problem(self._rows.frame.index[0], setting, message)

    def _warn(self, message: str) -> None:
        self._reader.findings.warnings.append(Problem(message, self._reader.book.name))

    def _choice(self, setting: str, names: list[str], sheet: str) -> str | None:
        self._rows.refer(setting, names, sheet, what="row")
        return next(self._rows.records())[1][setting]  # type: ignore[no-any-return]

    def investigation(self) -> Investigation | None:
        """None if a problem says why there can be none."""
        settings, fund = self._settings, self._fund()
        office = self._office_of(fund) if fund and self._office_is_sound else None
        expected = self._expected(office) if office else []
        earned, reserving, cases = self._earned(expected), self._reserving(expected), self._cases()
        holdings, lines = self._assets(fund, _price_inflation(earned))
        investments = self._investments(holdings, lines["value"].sum())
        scenarios = self._scenarios(investments, earned)
        overrides = self._reader.read(RULES)
        if not (office and office.closing.date and fund and earned) or self._reader.findings.problems:
            return None
        sold = [each.portfolio.frame for each in (office.closing, office.new_business) if each]
        buys_units = any(((each["type"] == PolicyType.UNITISED) & (each["premium"] > 0)).any() for each in sold)
        if buys_units and scenarios is not None and self._economy["reversionary_response"]:
            self._warn(
                "in the scenarios, the rule for reversionary bonus moves only the unitised holdings of today. Units "
                "bought by later premiums keep the central rate."
            )
        expense_growth = settings["expense_growth"]
        for name in () if office.new_business else _NEW_BUSINESS_SETTINGS:
            if settings[name] and (name in self._flags or self._rows.filled[name].any()):
                self._problem(name, f"{name} is for new business, and the fund has none. Add some, or remove this.")
        return Investigation(
            office=office,
            fund=fund,
            earned=earned,
            reserving=reserving,
            rules=rules_on(office.closing.date, overrides),
            assets=float(lines["value"].sum()),
            asset_lines=lines,
            growth=Growth(
                settings["growth"],
                settings["size_growth"],
                earned.expense_inflation if expense_growth is None else expense_growth,
            ),
            years=int(settings["years"]),
            remedies=Remedies(*(settings[each.name] for each in fields(Remedies))),
            target_return=settings["target_return"],
            extra_assets=settings["extra_assets"],
            age_band=settings["model_points"] and int(settings["model_points"]),
            cases=cases,
            investments=investments,
            scenarios=scenarios,
            bonus_rule=BonusRule(
                self._economy["reversionary_response"],
                self._economy["terminal_response"],
                int(self._economy["smoothing"]),
            ),
        )

    def _fund(self) -> str | None:
        if not (office := self._office):
            return None
        if self._settings["fund"]:
            return self._choice("fund", list(office.funds), "funds")
        funds = {product.fund for product in office.products.values() if product.with_profits} or set(office.funds)
        if len(funds) > 1 and self._office_is_sound:
            self._problem("fund", f"the setting fund must say which to investigate: {', '.join(sorted(funds))}.")
        return funds.pop() if len(funds) == 1 else None

    def _office_of(self, fund: str) -> Office | None:
        assert self._office is not None
        office = self._office
        closing, new = _in_fund(office.closing, fund), office.new_business and _in_fund(office.new_business, fund)
        if not closing.portfolio.frame["count"].sum():
            self._problem("fund", f'"{fund}" has no policies in force. Choose another fund.')
            return None
        if len(later := closing.portfolio.frame.query("duration < 0")):
            message = f'policy "{later["policy_id"].iloc[0]}" has not begun. Move any such to the new_business sheet.'
            self._reader.findings.problems.append(Problem(message, closing.portfolio.source))
        if new and (frame := new.portfolio.frame)["count"].sum():
            if frame["duration"].any():
                self._warn("new business is spread over the months of each year, so its start dates are not used.")
            new = replace(new, portfolio=replace(new.portfolio, frame=frame.assign(duration=0.0)))
        else:
            new = None
        if office.steps_a_year != 12:
            self._warn("the Estate is projected by months, although the office sheet asks for yearly steps.")
        return replace(office, closing=closing, new_business=new)

    def _expected(self, office: Office) -> list[Experience]:
        portfolios = [each.portfolio.frame for each in (office.closing, office.new_business) if each]
        names = {office.products[name].experience: None for frame in portfolios for name in frame["class"].unique()}
        expected = [office.experience[name] for name in names]
        for basis in (basis for basis in expected if basis.asset_share_paid):
            self._warn(
                f'"{basis.name}" pays asset shares. A policy with none given starts from its statutory reserve. The '
                "bonus reserve allows only for the asset shares that the reserving basis would build, and the terminal "
                "bonus remedy, solver and rule do not move them."
            )
        return expected

    def _earned(self, expected: list[Experience]) -> Experience | None:
        named = self._choice("earned", self._names, "experience")
        if not expected or not self._office or (self._settings["earned"] and not named):
            return None
        earned = self._office.experience[named] if named else expected[0]
        others = [e.name for e in expected if not _same(e.interest, earned.interest) or e.tax_rate != earned.tax_rate]
        if others and named:
            self._warn(f'all assets earn the return of "{named}", in place of that of: {", ".join(others)}.')
        elif others:
            choices = ", ".join(each.name for each in expected)
            self._problem("earned", f"the fund's classes expect different returns. Set earned to one of: {choices}.")
        return earned

    def _reserving(self, expected: list[Experience]) -> dict[str, Experience]:
        if (rows := self._reader.read(RESERVING, required=True)) is None:
            return {}
        for column in ("experience", "reserving"):
            rows.refer(column, self._names, "experience", what="row")
        rows.reject_repeats("experience")
        known, reserving = self._office.experience if self._office else {}, {}
        for row, record in rows.records():
            if (own := known.get(record["experience"])) and (prudent := known.get(record["reserving"])):
                assert self._office is not None
                reserving[own.name] = with_overheads_shared(prudent, self._office.closing, own.name)
                for fault in _unfit(own, prudent):
                    rows.problem(row, "reserving", fault)
                if differ := [name for name in _BONUS_TERMS if not _same(getattr(own, name), getattr(prudent, name))]:
                    message = (
                        f"the two rows must test the same bonuses, but differ in {', '.join(differ)}. Correct one."
                    )
                    rows.problem(row, "reserving", message)
        if rows["experience"].notna().all():
            for basis in (basis for basis in expected if basis.name not in set(rows["experience"])):
                rows.problem(None, "experience", f'"{basis.name}" has no reserving basis. Add a row for it.')
        return reserving

    def _cases(self) -> list[StatedCase]:
        if not (rows := self._reader.read(CLOSED_FORM)):
            return []
        level, shared = ["strain", "return_on_strain", "term"], ["estate", "net_interest", "growth"]
        for name in level:
            rows.require(~rows.filled["alpha"], name, "Give it, or give alpha.")
            rows.reject(rows.filled["alpha"] & rows.filled[name], name, "alpha is given, so this is not used.")
        cases = rows.frame.groupby("case", sort=False)
        message = "a case that gives alpha has one row. Give the others another name."
        rows.reject(rows.filled["alpha"] & rows["case"].duplicated(keep=False), "alpha", message)
        for name in shared:
            differs = (rows[name] - cases[name].transform("first")).abs() > 0
            rows.reject(differs, name, "this differs from the first row of the case. Make them the same.")
        return [
            StatedCase(
                name=str(name),
                **{each: float(own[each].iloc[0]) for each in shared},
                alpha=float(own["alpha"].iloc[0]) if own["alpha"].notna().any() else None,
                contracts=list(own[level].dropna().itertuples(index=False, name=None)),
            )
            for name, own in cases
        ]

    def _assets(self, fund: str | None, inflation: float) -> tuple[pd.DataFrame | None, pd.DataFrame]:
        """The holdings, if there is a register, and the lines that add up to the fund's assets."""
        reader, office, stated = self._reader, self._office, self._rows.filled["assets"].any()
        holdings, lines = None, {"As stated": self._settings["assets"] or 0.0}
        if stated and reader.has(ASSETS):
            self._problem("assets", "the assets sheet gives the assets. Remove this, or that sheet.")
        elif not stated and not reader.has(ASSETS):
            self._problem("assets", "the fund's assets are not given. Add the setting assets, or a sheet assets.")
        if (rows := reader.read(ASSETS)) is not None and office:
            units = reader.read(UNITS)
            linked = list(units["linked_fund"].dropna()) if units else []
            register = load_assets(rows, office.funds, linked, office.closing.date)
            if fund and office.closing.date:
                holdings = fund_holdings(register, fund, office.closing.date, inflation)
                if (holdings["kind"] == AssetKind.INDEX_LINKED).any():
                    self._warn(
                        f"index-linked stock is taken as fixed interest that pays what it would if prices rose by "
                        f"{inflation:.2%} a year. It does not follow a scenario's prices."
                    )
                values = holdings.groupby("holding")["value"].sum()
                lines = {each.capitalize(): values[each] for each in Holding if each in values}
                if not lines and not reader.findings.problems:
                    rows.problem(None, "", f'"{fund}" has no assets here other than linked ones. Add them.')
            if (rows := reader.read(LEDGER)) and (ledger := load_ledger(rows, office.funds)[0]) is not None:
                owed = ledger.loc[(ledger["fund"] == fund) & (ledger["account"] == Account.CREDITORS), "amount"].sum()
                lines |= {"Less creditors": -owed} if owed else {}
        return holdings, pd.DataFrame({"asset": list(lines), "value": np.array(list(lines.values()), float)})

    def _investments(self, holdings: pd.DataFrame | None, assets: float) -> Investments | None:
        for_scenarios = any(map(self._reader.has, (ECONOMY, SCENARIOS))) or self._options.scenario_file is not None
        needed = for_scenarios or any(self._rows.filled[name].any() for name in _ASSET_MODEL_SETTINGS)
        rows = self._reader.read(INVESTMENT, required=needed)
        return None if rows is None else load_investments(rows, holdings, assets, self._settings)

    def _scenarios(self, investments: Investments | None, earned: Experience | None) -> Generator | Paths | None:
        reader, economy, file = self._reader, self._economy, self._options.scenario_file
        own = reader if file is None else Reader(file, replace(reader.options, mapping=None))
        own.findings = reader.findings
        rows = own.read(SCENARIOS, required=file is not None, under_any_name=file is not None)
        flags = [name for name in ("scenarios", "seed") if name in self._flags]
        if rows is None:
            if not reader.has(ECONOMY):
                for flag in (flag for flag in flags if self._flags[flag]):
                    reader.findings.problems.append(Problem("there is no sheet economy to generate from.", f"--{flag}"))
                return None
            terms = {column.name: economy[column.name] for column in GENERATOR_COLUMNS}
            terms |= {"scenarios": int(economy["scenarios"]), "seed": int(economy["seed"])}
            return Generator(**terms) if economy["scenarios"] else None
        if own is not reader:
            reader.book.hashes.update(own.book.hashes)
            reader.book.paths.extend(own.book.paths)
        if self._flags.get("scenarios") == 0:
            return None
        if flags or any(self._economy_rows.filled[column.name].any() for column in GENERATOR_COLUMNS):
            self._warn("the scenarios given are used, so the settings of the generator are not.")
        return load_paths(rows, int(self._settings["years"]), _central_rates(investments, earned))


def _price_inflation(earned: Experience | None) -> float:
    if earned is None:
        return 0.0
    return earned.expense_inflation if earned.price_inflation is None else earned.price_inflation.growth(1) - 1


def _central_rates(investments: Investments | None, earned: Experience | None) -> Mapping[str, float]:
    """Nil where other problems leave them unknown, so that the scenarios can still be checked."""
    if not (investments and earned):
        return {each.name: 0.0 for each in fields(Paths)}
    return investments.central_rates(earned.expense_inflation)
