"""`mix`: with-profits against non-profit volumes in a mutual, after Chadburn (1993)."""

import math
from itertools import permutations, product

import pandas as pd

from returns import currency
from returns.checks import Check, CheckKind
from returns.engines.estate.margins import Margins
from returns.engines.estate.mix import Mix, is_efficient, offset, response
from returns.errors import InputError, Problem
from returns.jobs.parts.valuation import described
from returns.loaders.mutual import TRANCHES, load_mutual
from returns.loaders.sheets.reader import Reader
from returns.model.mutual import Lever, Mutual
from returns.reports.report import Block, Chart, ChartKind, Column, Findings, Headline, Report, Section
from returns.reports.styles import Style, with_unit
from returns.reports.tables import facts_table, frame_table

_NAMES = {
    Lever.NON_PROFIT: "non-profit volume",
    Lever.WITH_PROFITS: "with-profits volume",
    Lever.EXPENSES: "overheads",
}
_RANGES = {"0 to ½": (0, 0.5), "½ to 1": (0.5, 1), "1 to 2": (1, 2), "Over 2": (2, math.inf)}
_RATIOS = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
_MOVES = [(lever, word, sign) for lever in Lever for word, sign in (("up", 1), ("down", -1))]
_OWN = "This office"
_NO_SOLUTION = {
    Lever.NON_PROFIT: "There is no solution where the other changes would raise the return even with no such business.",
    Lever.WITH_PROFITS: "There is no solution at R = 1, or where the other changes take R to 1 or across it.",
    Lever.EXPENSES: "There is no solution where overheads would have to fall below nil.",
}


def mix_report(reader: Reader) -> Report:
    mutual = load_mutual(reader)
    currency.use(reader.currency)
    margins = Margins(mutual)
    mix = Mix.of(margins)
    _require_profits(mix, reader)
    tables = {
        "margins": _margins(margins, mix),
        "years": _years(margins),
        "responses": _responses(mix.expense_ratio),
        "offsets": _offsets(mix, mutual),
        "implied_bonus": _implied_bonuses(mix, mutual),
        "ratios": _ratios(mix, mutual),
    }
    offsets = [_offsets_table(tables["offsets"], mutual), *_response_tables(tables["responses"], mix.expense_ratio)]
    return Report(
        command="mix",
        title="The mix of with-profits and non-profit business",
        subject=mutual.name,
        period="",
        headlines=[
            Headline("Expense ratio R", mix.expense_ratio, Style.TWO_PLACES),
            Headline("Return per with-profits policy", mix.return_per_policy, Style.PENCE),
            Headline("Profit on non-profit business", mix.non_profit_profit),
            Headline("Overheads", mix.overheads),
        ],
        sections=[
            Section("Margins and overheads", _margin_blocks(tables["margins"], mix, mutual)),
            Section("Keeping the return as it is", offsets),
            Section("Implied bonus rates", _bonus_blocks(tables["implied_bonus"], tables["ratios"], mutual)),
        ],
        tables=tables
        | {
            "office": pd.DataFrame(
                [vars(mix) | {"ratio": mix.expense_ratio, "return_per_policy": mix.return_per_policy}]
            )
        },
        checks=_checks(margins, mix, tables["offsets"]),
        warnings=[*map(str, reader.findings.warnings), *_stated_margin_warnings(tables["margins"])],
        listings=["years"] * (not tables["margins"]["worked_out"].isna().all()),
        assumptions={"mutual": described(mutual), "reading": reader.choices},
        inputs=reader.book.hashes,
        findings=_findings(mix, mutual),
    )


def _require_profits(mix: Mix, reader: Reader) -> None:
    for figure, what in (
        (mix.non_profit_margin, "a non-profit policy's marginal profit"),
        (mix.return_per_policy, "the return per with-profits policy"),
    ):
        if figure <= 0:
            message = (
                f"{what} is {figure:,.2f}, and the method needs it to be above nil. Check the expenses and charges."
            )
            raise InputError(Problem(message, reader.book.name, TRANCHES.name))


def _margins(margins: Margins, mix: Mix) -> pd.DataFrame:
    tranches = (margins.mutual.with_profits, margins.mutual.non_profit)
    frame = pd.DataFrame(
        {
            "tranche": ["With profits", "Non-profit"],
            "policies": [each.policies for each in tranches],
            "worked_out": [margins.with_profits_margin, margins.non_profit_margin],
            "used": [mix.with_profits_margin, mix.non_profit_margin],
        }
    )
    frame["worked_out"] = frame["worked_out"].where(pd.Series([each.premium > 0 for each in tranches]))
    return frame


def _years(margins: Margins) -> pd.DataFrame:
    lines = {
        "with_profits_in_force": margins.with_profits.in_force,
        "with_profits_expenses": margins.with_profits.expenses,
        "non_profit_in_force": margins.non_profit.in_force,
        "non_profit_charges": margins.non_profit.charges,
        "non_profit_expenses": margins.non_profit.expenses,
        "overheads": margins.overheads,
    }
    return pd.DataFrame(lines, pd.RangeIndex(1, margins.mutual.term + 1, name="year")).reset_index()


def _stated_margin_warnings(margins: pd.DataFrame) -> list[str]:
    apart = margins[(margins["used"] - margins["worked_out"]).abs() > 0.01 * margins["used"].abs()]
    return [
        f"{name}: the margin given, {used:,.2f}, is used, but the other columns give {worked:,.2f}. "
        "Clear the margin to use them."
        for name, used, worked in apart[["tranche", "used", "worked_out"]].itertuples(index=False)
    ]


def _responses(own_ratio: float) -> pd.DataFrame:
    """Efficiency and direction are the same throughout a range of R, so any ratio inside it serves."""
    ratios = {name: (low + min(high, 4)) / 2 for name, (low, high) in _RANGES.items()} | {_OWN: own_ratio}
    frame = pd.DataFrame(
        [
            (name, ratio, lever, cause, response(ratio, lever, cause))
            for (name, ratio), (lever, cause) in product(ratios.items(), permutations(Lever, 2))
        ],
        columns=["range", "ratio", "lever", "cause", "response"],
    )
    return frame.assign(efficient=frame["response"].map(is_efficient))


def _response_tables(responses: pd.DataFrame, own_ratio: float) -> list[Block]:
    def in_words(name: str, ratio: float, cause: Lever, figure: float) -> str:
        if math.isnan(figure) or abs(figure) < 1e-12:
            return "No solution" if math.isnan(figure) else "No effect to offset"
        rise_harms = cause == Lever.EXPENSES or (cause == Lever.WITH_PROFITS and ratio < 1)
        move = "raise" if (figure > 0) == rise_harms else "cut"
        size = f" by {abs(figure):.2f} times as much" * (name == _OWN)
        return f"On a {'rise' if rise_harms else 'fall'}: {move}{size}; {'in' * (not is_efficient(figure))}efficient"

    figures = responses[["range", "ratio", "cause", "response"]].itertuples(index=False)
    responses = responses.assign(words=[in_words(*row) for row in figures])
    tables: list[Block] = []
    for number, lever in enumerate(Lever, 1):
        own = responses[responses["lever"] == lever].pivot(index="range", columns="cause", values="words")
        own = own.loc[[*_RANGES, _OWN]].rename({_OWN: f"{_OWN}: {own_ratio:.2f}"}).reset_index()
        columns = {str(cause): Column(f"To offset {_NAMES[cause]}") for cause in Lever if cause is not lever}
        title, notes = f"Responding with {_NAMES[lever]}", [f"After Chadburn's Table {number}. {_NO_SOLUTION[lever]}"]
        tables.append(frame_table(f"Table {number}", title, own, ("range", "R"), columns, notes=notes))
    return tables


def _move_name(lever: Lever, word: str, mutual: Mutual) -> str:
    return f"{_NAMES[lever].capitalize()} {word} {mutual.variation * 100:g}%"


def _offsets(mix: Mix, mutual: Mutual) -> pd.DataFrame:
    """One row for each change, and each lever that might answer it."""
    cases = {_move_name(lever, word, mutual): {lever: sign * mutual.variation} for lever, word, sign in _MOVES}
    if any(mutual.plan.values()):
        cases["The plan"] = {lever: change for lever, change in mutual.plan.items() if change}
    rows = []
    for (case, changes), lever in product(cases.items(), Lever):
        if others := {cause: change for cause, change in changes.items() if cause is not lever}:
            needed = offset(mix.expense_ratio, lever, others)
            efficient = is_efficient(needed / max(map(abs, others.values())))
            rows.append((case, lever, needed, efficient, mix.after(others | {lever: needed}).return_per_policy))
    return pd.DataFrame(rows, columns=["change", "lever", "offset", "efficient", "return_after"])


def _offsets_table(offsets: pd.DataFrame, mutual: Mutual) -> Block:
    words = [
        "No solution" if math.isnan(needed) else f"{needed:+.2%}, {'in' * (not efficient)}efficient"
        for needed, efficient in zip(offsets["offset"], offsets["efficient"], strict=True)
    ]
    shown = offsets.assign(words=words).pivot(index="change", columns="lever", values="words")
    shown = shown.loc[offsets["change"].unique()].reset_index()
    notes = ["A response is efficient if it is smaller in proportion than the change that it offsets."]
    if any(mutual.plan.values()):
        notes.append(
            "For the plan, each figure replaces that lever's own change, and is set against the larger of the others."
        )
    columns = {str(lever): Column(f"By {name}") for lever, name in _NAMES.items()}
    return frame_table(
        "Offsets", "The change in one lever that offsets the others", shown, ("change", "Change"), columns, notes=notes
    )


def _implied_bonuses(mix: Mix, mutual: Mutual) -> pd.DataFrame:
    offices = {f"R = {ratio:g}": mix.at_ratio(ratio) for ratio in _RATIOS} | {_OWN: mix}
    return pd.DataFrame(
        {"office": name, "ratio": round(office.expense_ratio, 12), "non_profit_policies": office.non_profit_policies}
        | {
            f"{lever}_{word}": office.implied_bonus({lever: sign * mutual.variation}, mutual.bonus_rate, mutual.term)
            * 100
            for lever, word, sign in _MOVES
        }
        for name, office in offices.items()
        if office
    )


def _ratios(mix: Mix, mutual: Mutual) -> pd.DataFrame:
    after = {
        _move_name(lever, word, mutual): mix.after({lever: sign * mutual.variation}).expense_ratio
        for lever, word, sign in _MOVES
    }
    frame = pd.DataFrame({"change": list(after), "ratio": list(after.values())})
    return frame.assign(multiple=frame["ratio"] / mix.expense_ratio)


def _bonus_blocks(bonuses: pd.DataFrame, ratios: pd.DataFrame, mutual: Mutual) -> list[Block]:
    columns = {"non_profit_policies": Column("Non-profit policies", Style.ONE_PLACE)} | {
        f"{lever}_{word}": Column(_move_name(lever, word, mutual), Style.TWO_PLACES) for lever, word, _ in _MOVES
    }
    notes = [
        f"After Chadburn's Table 4. Each office starts from a bonus of {mutual.bonus_rate:.2%}. The others have this "
        "one's margins, with-profits policies and overheads per policy. A ratio that no such office can have is left "
        "out, and a blank means that nothing is left for the policyholders."
    ]
    after = {"ratio": Column("R", Style.TWO_PLACES), "multiple": Column("Times today's", Style.TWO_PLACES)}
    return [
        frame_table(
            "Table 4", "Compound bonus after each change, per cent", bonuses, ("office", "Office"), columns, notes=notes
        ),
        frame_table(
            "Table 5",
            "The expense ratio after each change",
            ratios,
            ("change", "Change"),
            after,
            notes=["After Chadburn's Table 5."],
        ),
    ]


def _margin_blocks(margins: pd.DataFrame, mix: Mix, mutual: Mutual) -> list[Block]:
    columns = {
        "policies": Column("Policies", Style.ONE_PLACE),
        "worked_out": Column("Worked out", Style.PENCE),
        "used": Column("Used", Style.PENCE),
    }
    notes = [
        f"Present values at {mutual.interest:.2%} over {mutual.term} years, of premiums (with profits) or charges "
        "(non-profit) less the policy's own expenses. A margin given in the input is used if there is one."
    ]
    each = mix.with_profits_policies
    shares = [
        ("Its own premiums less expenses", mix.with_profits_margin, Style.PENCE),
        ("Its share of the profit on non-profit business", mix.non_profit_profit / each, Style.PENCE),
        ("Its share of overheads", -mix.overheads / each, Style.PENCE),
        ("Present value of its benefits", mix.return_per_policy, Style.PENCE),
    ]
    return [
        frame_table("Margins", "Marginal profit per policy", margins, ("tranche", "Tranche"), columns, notes=notes),
        facts_table("Return", "The return per with-profits policy", shares),
    ]


def _advice(ratio: float) -> str:
    if round(ratio, 2) == 1:
        return (
            "The two are level, so with-profits volume hardly affects the return. Watch non-profit volume and "
            "overheads: a change in either must be matched in proportion by the other."
        )
    if ratio < 1:
        return (
            "There is profit to spare, and each extra with-profits policy dilutes it. Keep up non-profit volume above "
            "all: nothing offsets a fall in it efficiently."
        )
    stronger = "non-profit" if ratio < 2 else "with-profits"
    volumes = f"A small rise in {stronger} volume does more than a like rise in the other."
    return (
        "More with-profits policies spread what is not covered, and so raise the return. Control overheads above all: "
        "nothing offsets a rise in them efficiently. "
        + ("The two volumes count about equally." if round(ratio, 2) == 2 else volumes)
    )


def _findings(mix: Mix, mutual: Mutual) -> Findings:
    ratio = mix.expense_ratio

    def bonus(changes: dict[Lever, float]) -> str:
        rate = mix.implied_bonus(changes, mutual.bonus_rate, mutual.term)
        return "nothing, with no return left" if math.isnan(rate) else f"{rate:.2%}"

    gains = {
        (lever, word, sign): mix.after({lever: sign * mutual.variation}).return_per_policy - mix.return_per_policy
        for lever, word, sign in _MOVES
    }

    def extreme(gain: float) -> str:
        moves = [move for move in gains if math.isclose(gains[move], gain, rel_tol=1e-3)]
        names = " or ".join(_move_name(lever, word, mutual).lower() for lever, word, _ in moves)
        return f"{names}, which takes the bonus to {bonus({moves[0][0]: moves[0][2] * mutual.variation})}"

    found = [
        f"Overheads are {ratio:.2f} times the profit on non-profit business. {_advice(ratio)}",
        f"From a bonus of {mutual.bonus_rate:.2%}, the worst of the changes tried is {extreme(min(gains.values()))}. "
        f"The best is {extreme(max(gains.values()))}.",
    ]
    if any(mutual.plan.values()):
        after = mix.after(mutual.plan)
        changes = ", ".join(f"{_NAMES[lever]} {change:+.1%}" for lever, change in mutual.plan.items())
        outcome = (
            f"a return of {with_unit(after.return_per_policy, Style.PENCE)} and a bonus of {bonus(dict(mutual.plan))}"
        )
        found.append(f"Under the plan, with {changes}, a with-profits policy gets {outcome}.")
    series = {
        f"{word.capitalize()} {mutual.variation * 100:g}%": [gain for move, gain in gains.items() if move[1] == word]
        for word in ("up", "down")
    }
    levers = [name.capitalize() for name in _NAMES.values()]
    chart = Chart("The change in the return per policy", ChartKind.BARS, "", currency.symbol(), levers, series)
    return Findings(found, chart=chart)


def _checks(margins: Margins, mix: Mix, offsets: pd.DataFrame) -> list[Check]:
    solved = offsets["return_after"].dropna()
    furthest = max(solved, key=lambda each: abs(each - mix.return_per_policy))
    checks = [
        Check("offsets", "Each offset, fed back in, leaves the return per policy as it was", "Furthest", furthest,
              "Today", mix.return_per_policy, 0.005, kind=CheckKind.ARITHMETIC)
    ]  # fmt: skip
    if margins.mutual.with_profits.premium and margins.mutual.non_profit.premium:
        checks.append(
            Check("return", "The margins worked out give the same return as building up the fund and paying it out",
                  "From the margins", Mix.of(margins, as_stated=False).return_per_policy, "From the claims",
                  margins.claims_value, 0.005, kind=CheckKind.ARITHMETIC)
        )  # fmt: skip
    return checks
