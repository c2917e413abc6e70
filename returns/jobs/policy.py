"""`policy`: one policy's premium, and its values by duration."""

import math
from collections.abc import Mapping
from dataclasses import asdict, replace

import pandas as pd

from returns import currency
from returns.actuarial.alterations import altered_premium, altered_sum_assured, paid_up_sum_assured, surrender_value
from returns.actuarial.cash_flows import cash_flows
from returns.actuarial.life_history import LifeHistory, life_history
from returns.actuarial.policy_values import reserve, value_with_premium
from returns.actuarial.recursion import DEATH_BENEFITS, OnDeath, loss
from returns.actuarial.thiele import thiele_value
from returns.checks import Check, CheckKind
from returns.errors import InputError
from returns.jobs.parts.bases_statement import bases_blocks, basis_settings
from returns.loaders.office.single_policy import Alteration, PolicyQuestion, load_policy
from returns.loaders.sheets.reader import Reader
from returns.model.vocabulary import CONTINUOUS, Method, PolicyType
from returns.reports.report import Chart, ChartKind, Column, Findings, Headline, Report, Section
from returns.reports.styles import Style, with_unit
from returns.reports.tables import frame_table

_CAPTIONS = {
    "bonus": "Bonus attaching",
    "benefit_value": "Value of benefits",
    "future_bonus_value": "Value of future bonus",
    "expense_value": "Value of expenses",
    "premium_value": "Value of premiums",
    "policy_value": "Policy value",
    "reserve": "Reserve",
    "loss_deviation": "Standard deviation of loss",
    "surrender_value": "Surrender value",
    "paid_up_sum_assured": "Paid-up sum",
}
_NOTE = "Values are for a policy still in force, just before any premium or annuity payment in advance then due."


def policy_report(settings: Mapping[str, object]) -> Report:
    reader = Reader()
    asked = load_policy(reader, settings)
    history = life_history(asked.policy, asked.basis, asked.priced, asked.past_bonus_rate, asked.death_benefit)
    policy, basis, last = history.policy, history.basis, history.last_duration
    if max([*asked.durations, asked.alteration.duration if asked.alteration else 0]) >= last + 1:
        raise InputError(f"The mortality table ends {last + 1} years after entry. Ask for an earlier duration.")
    values = pd.DataFrame(
        [_values_at(history, asked, t) for t in sorted({*map(float, range(last + 1)), *asked.durations})]
    )
    currency.use(reader.currency)
    amount = currency.before(f"{policy.sum_assured:,.10g}")
    style = Style.PENCE if policy.sum_assured >= 100 else Style.FACTOR
    headlines = _premiums(history, asked, style)
    at = values.set_index("duration")["policy_value"]
    headlines += [Headline(f"Policy value at duration {t:g}", at[t], style) for t in asked.durations]
    tables = {
        "policy_values": values,
        "premium": pd.DataFrame({"premium": [policy.premium], "premium_valued": history.premium}),
    }
    if asked.alteration:
        tables["alteration"] = altered = _altered(history, asked.alteration, asked.charge)
        headlines.append(Headline("Sum assured after alteration", altered["sum_assured"].iloc[0], style))
        headlines.append(Headline("Premium a year after alteration", altered["premium"].iloc[0], style))
    columns = {"age": Column("Age", Style.TWO_PLACES)}
    columns |= {name: Column(text, style) for name, text in _CAPTIONS.items() if name in values and values[name].any()}
    table = frame_table(
        "Policy values", "Policy values by duration", values, ("duration", "Duration"), columns, notes=[_NOTE]
    )
    series = {"Policy value": values["policy_value"].tolist()}
    chart = Chart(
        "Policy value by duration",
        ChartKind.LINES,
        "Years since entry",
        currency.symbol(),
        values["duration"].tolist(),
        series,
    )
    term = f" for {policy.term:g} years" if math.isfinite(policy.term) else ""
    return Report(
        command="policy",
        title="Premium and policy values",
        subject=f"{policy.type.capitalize()} of {amount}{term}, from age {policy.entry_age:g}",
        period="",
        headlines=headlines,
        sections=[
            Section("Policy values", [table]),
            Section("The basis", bases_blocks({"Assumption": basis}, {})),
        ],
        tables=tables,
        checks=_checks(history, values),
        warnings=[str(warning) for warning in reader.findings.warnings],
        assumptions={"policy": asdict(policy), "basis": basis_settings(basis)} | _other_assumptions(asked),
        inputs=reader.book.hashes,
        findings=Findings([_finding(headlines[0], at)], chart=chart),
    )


def _finding(premium: Headline, values: "pd.Series[float]") -> str:
    amount, highest = (with_unit(each, premium.style) for each in (premium.value, values.max()))
    return (
        f"The {premium.label.lower()} is {amount}. The policy's value is at its highest, {highest}, at duration "
        f"{values.idxmax():g}."
    )


def _other_assumptions(asked: PolicyQuestion) -> dict[str, object]:
    names = ("past_bonus_rate", "death_benefit", "surrender_share", "charge")
    return {name: getattr(asked, name) for name in names} | {
        "alteration": asked.alteration and asdict(asked.alteration)
    }


def _premiums(history: LifeHistory, asked: PolicyQuestion, style: Style) -> list[Headline]:
    policy = history.policy
    label = "Single premium" if policy.premium_term == 1 and policy.frequency == 1 else "Premium a year"
    headlines = [Headline(label, float(policy.premium), style, "By the equivalence principle" * asked.priced)]
    if history.basis.method is Method.NET_PREMIUM and not asked.priced:
        headlines.append(Headline("Net premium a year", history.premium, style))
    return headlines


def _values_at(history: LifeHistory, asked: PolicyQuestion, duration: float) -> dict[str, float]:
    policy, basis = history.at(duration)
    figures = {"duration": duration, "age": policy.entry_age + duration, "bonus": policy.bonus}
    if history.on_death is OnDeath.SUM_ASSURED:
        parts = value_with_premium(policy, basis, history.premium)
        value = float(parts.value)
        figures |= {name: getattr(parts, name) for name in _CAPTIONS if hasattr(parts, name)}
        variance = loss(cash_flows(history.contract_at(duration))).variance if policy.reversion == 1 else math.nan
        figures |= {"loss_variance": variance, "loss_deviation": max(variance, 0.0) ** 0.5}
    else:
        value = history.recursive_value(duration)
    # At outset the equivalence principle leaves only binary dust.
    value = 0.0 if abs(value) < 1e-11 * policy.sum_assured else value
    figures |= {"policy_value": value, "reserve": reserve(value, basis)}
    if policy.type is not PolicyType.ANNUITY:
        figures["surrender_value"] = surrender_value(value, asked.surrender_share, asked.charge)
        if history.on_death is OnDeath.SUM_ASSURED and 0 < duration < policy.premium_term:
            figures["paid_up_sum_assured"] = paid_up_sum_assured(policy, basis, value, asked.charge)
    return {name: float(figure) for name, figure in figures.items()}


def _altered(history: LifeHistory, change: Alteration, charge: float) -> pd.DataFrame:
    policy, basis = history.at(change.duration)
    value = value_with_premium(policy, basis, history.premium).value
    sum_assured = policy.sum_assured if change.sum_assured is None else change.sum_assured
    new = replace(policy, type=change.type, term=change.term, premium_term=change.premium_term, sum_assured=sum_assured)
    # On the net premium method, the same share of the office premium is valued after the alteration as before.
    valued = history.premium / policy.premium if policy.premium else 1.0
    if change.premium is None:
        premium = float(altered_premium(new, basis, value, charge) / valued)
    else:
        premium, sum_assured = change.premium, altered_sum_assured(new, basis, change.premium * valued, value, charge)
    if not (premium >= 0 and sum_assured >= 0):
        raise InputError("No premium or sum assured above nil gives this alteration the old policy's value.")
    found = {"policy_value": float(value), "sum_assured": float(sum_assured), "premium": premium}
    return pd.DataFrame([asdict(change) | {"type": str(change.type)} | found])


def _checks(history: LifeHistory, values: pd.DataFrame) -> list[Check]:
    policy, basis = history.policy, history.basis
    middle = values.iloc[len(values) // 3]
    duration, value = middle["duration"], middle["policy_value"]
    # The tolerances allow for the recursion's daily steps where payments are continuous.
    size = max(float(policy.sum_assured), values["policy_value"].abs().max())
    others = {}
    if history.on_death is OnDeath.SUM_ASSURED:
        others["recursion"] = ("By recursion", history.recursive_value(duration), 1e-6 * size)
    if policy.frequency == policy.annuity_frequency == basis.claim_frequency == CONTINUOUS and not basis.woolhouse:
        solved = thiele_value(history.contract_at(duration), DEATH_BENEFITS[history.on_death])
        others["thiele"] = ("By Thiele's equation", solved, 1e-4 * size)
    return [
        Check(
            name,
            f"The value at duration {duration:g} is the same by a second route",
            "Shown",
            value,
            *other,
            kind=CheckKind.ARITHMETIC,
        )
        for name, other in others.items()
    ]
