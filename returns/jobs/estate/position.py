"""The Estate today, and what grouping the policies does to it."""

from dataclasses import replace

import pandas as pd

from returns.checks import Check, CheckKind
from returns.engines.estate.model_office import ModelOffice
from returns.jobs.estate.part import Part
from returns.jobs.parts.wording import money
from returns.model.estate import Investigation
from returns.model.vocabulary import MONTHLY
from returns.reports.report import Block, Column, Headline
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_RESERVES = {
    "statutory_reserve": "Statutory reserve with margin",
    "margin": "Of which margin",
    "bonus_reserve": "Bonus reserve",
}


def position(study: Investigation, office: ModelOffice) -> Part:
    policies, opening = office.in_force.reserves, office.in_force.lines.iloc[0]
    totals = policies[list(_RESERVES)].mul(policies["count"], axis=0).assign(count=policies["count"])
    classes = totals.groupby(policies["class"], observed=True).sum().reset_index()
    bases = pd.DataFrame(
        {
            "basis": ["Bonus reserve", "Statutory"],
            "assets": office.assets,
            "reserve": [opening["bonus_reserve"], opening["statutory_reserve"]],
        }
    )
    bases["estate"] = bases["assets"] - bases["reserve"]
    bases["share"] = bases["estate"] / bases["reserve"].where(bases["reserve"] > 0)
    estate, statutory = bases["estate"]
    amounts = {name: Column(name.capitalize(), Style.POUNDS) for name in ("assets", "reserve", "estate")}
    by_class = {"count": Column("Policies", Style.COUNT)} | {n: Column(c, Style.POUNDS) for n, c in _RESERVES.items()}
    notes = [
        "The bonus reserve is the least, not below the statutory reserve with margin, that leaves no loss to come on "
        "the reserving basis. It provides for all future bonuses, and for the shareholders' part of them.",
        "Reserves are after reinsurance, and are as at each policy's next monthly date. They have nothing for "
        "resilience, mismatching, tax on unsold gains or the minimum guarantee fund.",
        "Linked units are left out of reserves and assets, except in the table by class.",
    ]
    blocks = [
        frame_table("Estate", "The Estate before any new business", bases, ("basis", "Basis"),
                    amounts | {"share": Column("Estate over reserve", Style.PERCENT)}, notes=notes),
        frame_table("Reserves", "Reserves by class", classes, ("class", "Class"), by_class, "Total"),
        frame_table("Assets", "Admissible assets at market value", study.asset_lines, ("asset", ""),
                    {"value": Column("Value", Style.POUNDS)}, "Total"),
    ]  # fmt: skip
    finding = (
        f"Assets of {money(office.assets)} {'exceed' if estate >= 0 else 'fall short of'} the bonus reserve by "
        f"{money(abs(estate))}, which is the {'Estate' if estate >= 0 else 'deficit'}. "
        f"On the statutory basis, after the margin, the Estate is {money(statutory)}."
    )
    headlines = [
        Headline("Bonus reserve", opening["bonus_reserve"]),
        Headline("Estate", estate),
        Headline("Estate on the statutory basis", statutory),
    ]
    tables = {"position": bases, "classes": classes, "policies": policies}
    return Part("The Estate today", blocks, tables, [finding], headlines, [_no_losses(office)]).alarming(
        min(estate, statutory) < 0
    )


def _no_losses(office: ModelOffice) -> Check:
    lines = replace(office.in_force, expected=office.in_force.reserving).lines
    worst = round(max(-lines["profit"].iloc[1:].min(), 0.0), 2)
    description = "With the bonus reserve held, no month shows a loss on the reserving basis"
    tolerance = 0.5 + 1e-12 * office.assets
    return Check(
        "no-losses", description, "Worst loss", worst, "Allowed", 0, tolerance, at_most=True, kind=CheckKind.ARITHMETIC
    )


def grouping(study: Investigation, full: ModelOffice, grouped: ModelOffice) -> Part:
    later = min(10, study.years)

    def figures(office: ModelOffice) -> dict[str, float]:
        lines, estate = office.in_force.lines, office.closed.estate()
        return {
            "Statutory reserve with margin": lines["statutory_reserve"][0],
            "Bonus reserve": lines["bonus_reserve"][0],
            "Estate": estate[0],
            "Claims in the first year": lines["claims"].iloc[:MONTHLY].sum(),
            f"Estate after {later} years, closed to new business": estate[later * MONTHLY],
        }

    errors = pd.DataFrame({"every_policy": figures(full), "model_points": figures(grouped)})
    errors["error"] = errors["model_points"] - errors["every_policy"]
    errors["share"] = errors["error"] / errors["every_policy"].abs()
    errors = errors.rename_axis("figure").reset_index()
    columns = {
        "every_policy": Column("Every policy", Style.POUNDS),
        "model_points": Column("Model points", Style.POUNDS),
        "error": Column("Error", Style.POUNDS),
        "share": Column("As a share", Style.PERCENT),
    }
    reserve, estate = errors.iloc[1], errors.iloc[2]
    finding = (
        f"The figures come from {len(grouped.in_force.policies):,} model points for {len(full.in_force.policies):,} "
        f"rows. That changes the bonus reserve by {reserve['share']:+.2%}, and so the Estate by {estate['share']:+.2%}."
    )
    notes = [f"A point holds like policies of one term, policy year and {study.age_band}-year band of ages at entry."]
    table: Block = frame_table(
        "Grouping", "The error that grouping causes", errors, ("figure", ""), columns, notes=notes
    )
    # Bunch (section 7) expects a model to be within 2%.
    warnings = [f"{finding} Use a narrower band, or none."] * bool(abs(reserve["share"]) > 0.02)
    return Part("Model points", [table], {"grouping": errors}, [finding], warnings=warnings)
