"""`profit`: the year's profit on each method, the bridges between them, the accounts, and the profile over life."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from returns import currency, progress
from returns.engines.profit.earned import approach_for
from returns.engines.profit.positions import Outlook, Run
from returns.engines.profit.year import ActualYear
from returns.engines.statutory.annual_return import AnnualReturn
from returns.errors import InputError
from returns.jobs.parts import projection as shared
from returns.jobs.parts import valuation as parts
from returns.jobs.profit.profile import calls_on_the_fund, with_profile
from returns.jobs.profit.year import with_year
from returns.loaders.office.ifrs17_sheets import states_ifrs17
from returns.loaders.office.load import Purpose, load_office
from returns.loaders.office.profit_basis import PROFIT
from returns.loaders.sheets.columns import Sheet
from returns.loaders.sheets.reader import Reader
from returns.model.office import Office, YearEnd
from returns.model.profit import Approach, ProfitMethod
from returns.projection.runner import Lines, expected
from returns.reports.report import Report, Section, Table
from returns.reports.styles import Style
from returns.reports.tables import facts_table

if TYPE_CHECKING:
    from returns.jobs.profit.ifrs17 import FifthMethod


def profit_report(reader: Reader, method: str | None = None, policy_id: str | None = None) -> Report:
    progress.report("Reading the input")
    option = reader.read_options(Sheet("options", "", (replace(PROFIT["method"], default=None),)), {"method": method})
    annual, fifth = _load(reader)
    office = annual.office
    currency.use(reader.currency)
    assert office.books is not None
    chosen = ProfitMethod(option["method"].iloc[0] or office.profit_basis.method)
    outlook = Outlook(expected(office), office.profit_basis, office.books.rules)
    lacking = list(_lacking(annual))
    if method is not None and (lacking or policy_id is not None):
        raise InputError("--method: it chooses the method of the accounts, and this run has none. Leave it out.")
    report = Report(
        command="profit",
        title=f"Profit on {'five' if fifth else 'four'} methods",
        subject=office.name,
        period=f"Year to {parts.long_date(office.closing.date)}",
        headlines=[],
        sections=[],
        tables={},
        warnings=[*map(str, reader.findings.warnings), *shared.step_warnings(office), *_cautions(office)],
        assumptions=parts.assumptions(office, reader)
        | shared.experience_assumptions(office)
        | {"profit": parts.described(replace(office.profit_basis, terms={}, method=chosen))}
        | {"profit_terms": {name: parts.described(terms) for name, terms in office.profit_basis.terms.items()}},
        inputs=reader.book.hashes,
        kept_inputs=reader.book.contents,
    )

    def ifrs17(policies: YearEnd) -> Lines:
        return fifth.profile(policies) if fifth else {}

    if policy_id is not None:
        policy = shared.one_policy(office, policy_id)
        run = outlook.profile(policy, among=office.closing)
        report = _with_profile_alone(report, f"policy {policy_id}", run, ifrs17(policy))
        report = replace(report, warnings=[*report.warnings, *fifth.policy_warnings(policy)]) if fifth else report
    elif lacking:
        report = replace(
            report, warnings=[*report.warnings, f"The year's actual profit is left out: it needs {', '.join(lacking)}."]
        )
        report = _with_profile_alone(report, "the policies", outlook.profile(office.closing), ifrs17(office.closing))
        report = fifth.with_office(report, outlook, None) if fifth else report
    else:
        year = ActualYear(annual, outlook, _opening_outlook(office, outlook))
        report = with_year(report, year, chosen, fifth)
        report = fifth.with_office(report, outlook, year.closing) if fifth else report
        report = with_profile(report, "profile", "the business in force", year.closing_run, ifrs17(office.closing))
    if (new := office.new_business) and policy_id is None:
        report = with_profile(report, "new_business_profile", "new business", outlook.profile(new), ifrs17(new))
    report = fifth.with_settings(report) if fifth else report
    assumptions = Section("The assumptions", [shared.experience_table(office), _settings_table(office)])
    return replace(report, sections=[*report.sections, assumptions])


def _load(reader: Reader) -> tuple[AnnualReturn, "FifthMethod | None"]:
    if not states_ifrs17(reader):
        return AnnualReturn(load_office(reader, Purpose.PROFIT)), None
    from returns.jobs.profit import ifrs17

    office, given = ifrs17.load(reader)
    annual = AnnualReturn(office)
    return annual, ifrs17.FifthMethod(given, annual) if given else None


def _lacking(annual: AnnualReturn) -> Iterator[str]:
    books, before = annual.closing.books, annual.office.opening_books
    yield from (f"a sheet {name}" for name in ("ledger", "analysis", "assets") if getattr(books, name) is None)
    if annual.opening is None:
        if books.ledger is None or not annual.first_year:
            yield "a sheet opening_policies"
    elif before is not None:
        if before.assets is None:
            yield "a sheet opening_assets"
        if before.ledger is None:
            yield "last year's ledger"


def _cautions(office: Office) -> Iterator[str]:
    basis, frame = office.profit_basis, office.closing.portfolio.frame
    if not any(fund.shareholder_share for fund in office.funds.values()):
        yield "Shareholders have no share in any fund, so every profit is nil. Give their share on a sheet funds."
    if basis.risk_discount_rate is None and not basis.risk_margins:
        yield "The embedded value allows for no risk. Give risk_discount_rate or risk_margins on a sheet profit."
    terms = {name: basis.terms[name] for name in frame["class"].unique()}
    if bare := [
        name
        for name, t in terms.items()
        if not (t.mortality_margin or t.withdrawal_margin or t.expense_margin or t.investment_margin)
    ]:
        yield f"With no margins on a sheet profit_terms, accruals take all profit at once: {', '.join(bare)}."
    priced = [
        name for name, t in terms.items() if approach_for(office.products[name].type, t) is Approach.CURRENT_PRICE
    ]
    if at_cost := [name for name in priced if not (terms[name].price_loading or terms[name].price_margin)]:
        yield f"With no profit in the current price, earned profits take it all at once: {', '.join(at_cost)}."
    if (
        basis.past_returns is None
        and (frame["with_profits"] & frame["asset_share"].isna() & (frame["duration"] > 0)).any()
    ):
        yield "With no past_returns, the asset shares that are not given start from the reserve."


def _opening_outlook(office: Office, outlook: Outlook) -> Outlook:
    basis, earlier = outlook.basis, outlook.basis.opening_risk_discount_rate
    return replace(
        outlook,
        assumptions=expected(office, opening=True),
        basis=basis if earlier is None else replace(basis, risk_discount_rate=earlier),
    )


def _with_profile_alone(report: Report, subject: str, run: Run, ifrs17: Lines) -> Report:
    report = replace(report, warnings=[*report.warnings, *calls_on_the_fund(subject, run)])
    return with_profile(report, "profile", subject, run, ifrs17)


def _settings_table(office: Office) -> Table:
    basis = office.profit_basis
    facts = [
        (
            "Risk discount rate",
            "the earned rate" if basis.risk_discount_rate is None else basis.risk_discount_rate,
            Style.PERCENT,
        ),
        ("Share of planned margins held back from the embedded value", basis.risk_margins, Style.PERCENT),
        (
            "Cost of holding the solvency margin allowed for",
            "yes" if basis.charges_for_margin else "no",
            Style.TEXT,
        ),
        ("Rate of grossing up", basis.tax_on_profits, Style.PERCENT),
        ("A transfer into a fund is", "capital" if basis.injections_are_capital else "a loss", Style.TEXT),
        ("Years over which accruals smooth investment variances", basis.smoothing_years, Style.TEXT),
        *(
            (f"Shareholders' share: {name}", fund.shareholder_share, Style.PERCENT)
            for name, fund in office.funds.items()
        ),
    ]
    return facts_table(
        "Settings", "Settings of the methods", facts, ["Each class's margins and judgements are in run.json."]
    )
