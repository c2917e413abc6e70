"""The figures of Schedule 4, the valuation summary, and Schedule 5, the business by age or term.

Macdonald sections 2.3 and 4.4 say what each holds.
"""

import numpy as np
import pandas as pd

from returns.engines.statutory.origins import basis_behind, group_rows
from returns.model.basis import Basis
from returns.model.mortality import AdjustedTable, Mortality
from returns.model.office import YearEnd, may_vest
from returns.model.vocabulary import HAS_UNITS, WIDOWED, Lives, PolicyType

_SUMMED = {
    "count": "count",
    "benefit_amount": "benefit_amount",
    "benefit_value": "benefit_value",
    "premium_amount": "premium_amount",
    "office_premium_value": "premium_value",
    "net_premium": "net_premium_amount",
    "premium_value": "net_premium_value",
    "future_bonus_value": "future_bonus_value",
    "expense_value": "expense_value",
    "negative_value_eliminated": "negative_values_eliminated",
    "guarantee_addition": "guarantee_addition",
    "reserve": "net_liability",
}
"""A policy's figure, and what Schedule 4 calls its total. There `premium_value` is of office premiums."""

BY_AGE = (PolicyType.WHOLE_LIFE, PolicyType.ANNUITY, *HAS_UNITS)
_SINGLE_YEARS_TO = 15
"""Even in bands, terms up to this are given year by year (Macdonald 2.3)."""


def class_totals(year_end: YearEnd, valued: pd.DataFrame) -> pd.DataFrame:
    """One row a class, before reinsurance."""
    policies, classes = year_end.portfolio.frame, [year_end.portfolio.frame["class"]]
    others = [str(name) for name in valued.select_dtypes("number") if name not in (*_SUMMED, "entry_age", "duration")]
    by_class = valued.groupby("class", observed=True)
    # A column at a time, since a copy of them all would be large.
    totals = pd.DataFrame({name: by_class[name].sum() for name in (*_SUMMED, *others)}).rename(columns=_SUMMED)
    maturity_age = (_leading(policies, "entry_age") + policies["term"]).replace(np.inf, np.nan)
    totals["maturity_age"] = _average(maturity_age, valued["benefit_amount"], classes)
    totals["female_share"] = _average(_leading(policies, "female") * 1.0, valued["benefit_amount"], classes)
    lives = (
        policies["lives"]
        .map(lambda each: Lives.SINGLE.value if each in WIDOWED else each)
        .groupby(classes, observed=True)
    )
    totals["lives"] = lives.first().astype(str).where(lives.nunique() == 1)
    return _by_class(year_end, totals, policies["class"])


def reinsurance_ceded(year_end: YearEnd, valued: pd.DataFrame) -> pd.DataFrame:
    """The reinsurers' share of each figure of Schedule 4, for the classes that have any."""
    share = year_end.portfolio.frame["reinsured"]
    gross = valued[share > 0]
    shared = [*_SUMMED, *(name for name in ("unit_value", "unit_reserve") if name in valued)]
    ceded = gross[shared].mul(share[share > 0], axis=0)
    ceded = ceded.assign(count=np.nan, expense_value=0.0, reserve=gross["reinsured_reserve"])
    ceded["negative_value_eliminated"] = gross["reinsured_addition"]
    ceded["guarantee_addition"], ceded["non_unit_reserve"] = 0.0, ceded["reserve"] - ceded.get("unit_reserve", 0.0)
    totals = ceded.groupby(gross["class"], observed=True).sum(min_count=1).rename(columns=_SUMMED)
    return _by_class(year_end, totals, gross["class"])


def _by_class(year_end: YearEnd, totals: pd.DataFrame, classes: "pd.Series[str]") -> pd.DataFrame:
    rows = group_rows(year_end.portfolio.source, [classes]) if len(classes) else classes
    policies = year_end.portfolio.frame
    vesting = set(policies["class"][may_vest(policies)].unique())
    about = [
        {
            "year": year_end.date.year if year_end.date else 0,
            "class": name,
            "description": product.description,
            "type": str(product.type),
            "with_profits": "yes" if product.with_profits else "no",
            "linked": "yes" if product.is_linked else "no",
            "fund": product.fund,
            **_describe(basis := year_end.bases[product.basis], name in vesting),
            "label": f"{name}: {product.description}" if name != product.description else name,
            "origin": f"{rows[name]}\n{basis_behind(basis)}",
        }
        for name, product in year_end.products.items()
        if name in totals.index
    ]
    if not about:
        return pd.DataFrame(columns=["year", "class", *totals.columns])
    return pd.DataFrame(about).join(totals.set_axis(totals.index.astype(str)), on="class")


def _describe(basis: Basis, vests: bool) -> dict[str, object]:
    male, female = str(basis.mortality.male), str(basis.mortality.female)
    tables = table_names(basis.mortality)
    if vests and basis.vested_mortality:
        tables += f", then {table_names(basis.vested_mortality)}"
    return {
        "basis": basis.name,
        "method": str(basis.method),
        "interest": basis.interest,
        "mortality": male,
        "female_mortality": female if female != male else None,
        "tables": f"{tables} with improvement" if basis.mortality.improves else tables,
    }


def table_names(mortality: Mortality) -> str:
    def by_sex(*tables: AdjustedTable) -> str:
        return " / ".join(dict.fromkeys(map(str, tables)))

    names = by_sex(mortality.male, mortality.female)
    return f"{names}; smokers {by_sex(*mortality.smokers)}" if mortality.smokers else names


def schedule5(year_end: YearEnd, valued: pd.DataFrame, bands: bool = False) -> pd.DataFrame:
    """One row for each class and nearest whole age or, where the policies have a term, nearest unexpired term."""
    policies, products = year_end.portfolio.frame, year_end.products
    age, unexpired = _leading(policies, "entry_age") + policies["duration"], policies["term"] - policies["duration"]
    by_age = policies["type"].isin(BY_AGE)
    term_key, age_key = _nearest(unexpired.mask(by_age)), _nearest(age.where(by_age))
    if bands:
        term_key, age_key = term_key.mask(term_key > _SINGLE_YEARS_TO, _band_end(term_key)), _band_end(age_key)
    keys = [policies["class"], term_key.rename("unexpired_term"), age_key.rename("age")]
    benefits, premiums = valued["benefit_amount"], valued["premium_amount"]
    amounts = valued[
        [name for name in ("count", "benefit_amount", "premium_amount", "unit_value", "unit_reserve") if name in valued]
    ]
    amounts = amounts.assign(cash_option=benefits * policies["cash_per_annuity"])
    groups = amounts.groupby(keys, observed=True, dropna=False).sum()
    premium_years = (policies["premium_term"] - policies["duration"]).replace(np.inf, np.nan)
    second_age = (policies["second_entry_age"] + policies["duration"]).where(
        policies["lives"].isin((Lives.JOINT, Lives.LAST_SURVIVOR))
    )
    groups["average_age"] = _average(age, benefits, keys).to_numpy()
    groups["second_age"] = _average(second_age, benefits, keys).to_numpy()
    groups["premium_years"] = _average(premium_years, premiums, keys).to_numpy()
    groups["average_term"] = _average(unexpired.replace(np.inf, np.nan), valued["count"], keys).to_numpy()
    groups["origin"] = group_rows(year_end.portfolio.source, keys).to_numpy()
    groups = groups.reset_index().astype({"class": str})
    order = {name: position for position, name in enumerate(products)}
    groups = groups.sort_values("class", key=lambda names: names.map(order), kind="stable", ignore_index=True)
    if bands:
        groups["unexpired_term"] = [
            _band(end, end > _SINGLE_YEARS_TO) if end is not pd.NA else None for end in groups["unexpired_term"]
        ]
        groups["age"] = [_band(end, True) if end is not pd.NA else None for end in groups["age"]]
    groups.insert(0, "year", year_end.date.year if year_end.date else 0)
    groups.insert(2, "description", groups["class"].map(lambda name: products[name].description))
    groups.insert(3, "type", groups["class"].map(lambda name: str(products[name].type)))
    funded = [name for name, product in products.items() if product.linked and product.linked.funding_rate]
    return groups.assign(label=groups["class"], funded=np.where(groups["class"].isin(funded), "yes", "no"))


def _leading(policies: pd.DataFrame, name: str) -> "pd.Series[float]":
    """Of the first life or, if that has died, of the second."""
    return policies[name].mask(policies["lives"] == Lives.SECOND_ALONE, policies[f"second_{name}"])


def _nearest(years: "pd.Series[float]") -> "pd.Series[int]":
    return ((years + 0.5) // 1).astype("Int64")


def _band_end(years: "pd.Series[int]") -> "pd.Series[int]":
    return (years + 4) // 5 * 5


def _band(end: int, banded: bool) -> str:
    return f"{end - 4}-{end}" if banded and end else str(end)


def _average(figure: "pd.Series[float]", weight: "pd.Series[float]", keys: list[pd.Series]) -> "pd.Series[float]":
    """The weighted mean in each group, over the policies that have the figure."""
    parts = pd.DataFrame({"weighted": figure * weight, "weight": weight.where(figure.notna())})
    sums = parts.groupby(keys, observed=True, dropna=False).sum()
    return sums["weighted"] / sums["weight"].where(sums["weight"] > 0)
