"""Whether new business is subsidised, and the terms on which it would not be."""

import numpy as np
import pandas as pd

from returns.checks import Check, CheckKind, condensed
from returns.engines.estate.business import Business
from returns.engines.estate.model_office import yearly_accounts
from returns.engines.estate.remedies import supportable_terms
from returns.engines.estate.subsidy import subsidy_tests
from returns.jobs.estate.part import Part, accounts_table, some_years, terminal_bonus_notes, worded
from returns.jobs.parts.wording import money
from returns.model.estate import Investigation
from returns.model.vocabulary import MONTHLY
from returns.projection.economy import Economy
from returns.reports.report import Block, Column, Table
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_MOST_SHOWN = 25
_VERDICTS = {"by_asset_share": "Payout against asset share", "by_return": "Return against rate earned",
             "by_present_value": "Present value"}  # fmt: skip
_FIGURES = {
    "count": Column("Policies a year", Style.COUNT),
    "strain": Column("Strain per policy", Style.PENCE),
    "return_on_strain": Column("Return on strain", Style.PERCENT),
    "earned_rate": Column("Net rate earned", Style.PERCENT),
    "payout": Column("Maturity payout", Style.PENCE),
    "asset_share": Column("Asset share", Style.PENCE),
    "present_value": Column("Present value to the Estate", Style.POUNDS),
}


def new_business(study: Investigation, business: Business) -> Part:
    tests, terms = subsidy_tests(business), supportable_terms(business, study.earned, study.target_return)
    shown, notes = tests.head(_MOST_SHOWN), terminal_bonus_notes(business)
    cut = [f"These are the first {_MOST_SHOWN}; tables/subsidy.csv has them all."] * (len(tests) > _MOST_SHOWN)
    verdicts = shown.fillna(dict.fromkeys(_VERDICTS, "does not apply"))
    why = (
        "The asset share is after the shareholders' part of the terminal bonus. It applies to with-profits "
        "policies that mature and are not reinsured. The return applies where just one rate repays the strain."
    )
    tables = {"subsidy": tests, "supportable": terms, "profit_test": _accounts(business, at_floor=False)}
    contract = ("policy_id", "Contract")
    blocks: list[Block] = [
        frame_table("Strain", "Strain and return", shown, contract, _FIGURES, notes=[*cut, *notes]),
        frame_table("Subsidy", "The three tests of subsidy", verdicts, contract,
                    {name: Column(caption) for name, caption in _VERDICTS.items()}, notes=[why]),
        _terms_table(terms, study, notes),
    ]  # fmt: skip
    # The account needs one rate of return, which classes on different reserving bases do not share.
    if len({basis.name for basis in business.reserving.values()}) == 1:
        tables["reserving_test"] = _accounts(business, at_floor=True)
        title = "A year's new business on the reserving basis, holding only the statutory reserve with margin"
        balances = {"statutory_reserve": "Reserve", "profit": "Profit"}
        blocks.append(accounts_table("Reserving test", title, some_years(tables["reserving_test"]), balances, notes))
    title = "A year's new business as expected, holding the bonus reserve"
    balances = {"bonus_reserve": "Reserve", "profit": "Profit"}
    blocks.append(accounts_table("Profit test", title, some_years(tables["profit_test"]), balances, notes))
    value, subsidised = tests["present_value"].sum(), (tests["by_present_value"] == "subsidised").sum()
    finding = (
        f"A year's new business takes {money((tests['strain'] * tests['count']).sum())} from the Estate at outset. "
        f"Over its life it {'costs' if value < 0 else 'gains'} the Estate {money(abs(value))} in today's money"
    )
    if len(tests) == 1:
        finding += ", so it is subsidised." if subsidised else ", so it is not subsidised."
    else:
        finding += f". Contracts subsidised: {subsidised} of {len(tests)}."
    return Part("New business", blocks, tables, [finding], checks=_checks(tests, study)).alarming(value < 0)


def _accounts(business: Business, *, at_floor: bool) -> pd.DataFrame:
    lines = business.statutory_lines if at_floor else business.lines
    basis = next(iter((business.reserving if at_floor else business.expected).values()))
    held = lines["statutory_reserve" if at_floor else "bonus_reserve"].to_numpy()
    accounts = yearly_accounts(lines, held, Economy(basis, len(lines) - 1, MONTHLY))
    return accounts.drop(columns="bonus_reserve") if at_floor else accounts


def _terms_table(terms: pd.DataFrame, study: Investigation, notes: list[str]) -> Table:
    columns = {
        "bonus_rate": Column("Reversionary bonus now", Style.PERCENT),
        "supportable_bonus_rate": Column("Supportable reversionary bonus", Style.PERCENT),
        "terminal_bonus_multiple": Column("Or terminal bonus", Style.PERCENT),
        "premium_multiple": Column("Or premium", Style.PERCENT),
    }
    shown = terms.assign(**{name: worded(terms[name], "None") for name in list(columns)[1:]})
    shown.loc[terms["bonus_rate"].isna(), ["supportable_bonus_rate", "terminal_bonus_multiple"]] = np.nan
    target = "the rate that it earns" if study.target_return is None else f"{study.target_return:.2%}"
    shares = "Terminal bonus and premium are shown as shares of today's."
    note = (
        f'Each change alone gives the Estate {target} on its strain. "None" means that no bonus from nil to 24%, '
        "terminal bonus from nil to ten times today's, or premium from a tenth to ten times today's, does so."
    )
    return frame_table(
        "Supportable", "Supportable terms", shown, ("class", "Class"), columns, notes=[note, shares, *notes]
    )


def _checks(tests: pd.DataFrame, study: Investigation) -> list[Check]:
    left = (tests["asset_share"] - tests["payout"]) * tests["maturing"] * tests["discount_to_maturity"]
    description = "Asset shares less payouts at maturity, discounted, equal the present value of the profits"
    each = [
        Check(f"asset-share-{name}", f"{description}: {name}", "From asset shares", own, "From profits", value,
              0.5 + 1e-9 * abs(value), kind=CheckKind.ARITHMETIC)
        for name, own, value in zip(tests["policy_id"], left, tests["present_value"], strict=True)
        if not np.isnan(own)
    ]  # fmt: skip
    checks = condensed(each, "asset-shares", description)
    # On a yield curve there is no one rate to set the return against.
    if np.ptp(study.earned.interest.rates) == 0:
        agreed = float((tests[list(_VERDICTS)].nunique(axis=1) == 1).sum())
        description = "The tests of subsidy agree for every contract"
        # The return and the present value come from the same profits. Only an asset share is a second opinion.
        one_working = bool(tests["by_asset_share"].isna().all())
        checks.append(
            Check("subsidy", description, "Agreeing", agreed, "Contracts", float(len(tests)), unit="",
                  kind=CheckKind.ARITHMETIC, by_construction=one_working)
        )  # fmt: skip
    return checks
