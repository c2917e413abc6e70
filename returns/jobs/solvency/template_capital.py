"""Own funds, the MCR, and the effect of the transitionals and adjustments: S.23.01, S.28.01 and S.22.01."""

from collections.abc import Mapping
from dataclasses import astuple

from returns.engines.solvency.results import Assessment
from returns.jobs.solvency.template_figures import Draft, Records, kept, total
from returns.jobs.solvency.template_provisions import time_value
from returns.model.solvency.risks import Line
from returns.model.solvency.terms import CapitalKind, Tier
from returns.reports.report import Source
from returns.reports.template_filler import Entry

_TIERS = {Tier.UNRESTRICTED: "C0020", Tier.RESTRICTED: "C0030", Tier.TWO: "C0040", Tier.THREE: "C0050"}
_KINDS = {
    CapitalKind.ORDINARY_SHARES: "R0010",
    CapitalKind.SHARE_PREMIUM: "R0030",
    CapitalKind.MEMBERS_FUNDS: "R0040",
    CapitalKind.SURPLUS_FUNDS: "R0070",
    CapitalKind.PREFERENCE_SHARES: "R0090",
    CapitalKind.SUBORDINATED_DEBT: "R0140",
    CapitalKind.CALLABLE: "R0390",
}
_MEASURES = {"transitional": "C0030", "volatility adjustment": "C0070", "matching adjustment": "C0090"}
_SETTINGS = "the solvency sheet"


def own_funds(draft: Draft, records: Records) -> None:
    found, funds = records.assessment, records.assessment.own_funds
    assert funds
    for item in funds.items:
        draft.add(_KINDS[item.kind], _TIERS[item.tier], [Source(item.name, item.amount, item.origin)])
    draft.add("R0160", "C0050", [Source("Net deferred tax asset", funds.deferred_tax_asset, "the balance sheet")])
    draft.follow("reserve", funds.reconciliation_reserve)
    draft.expect("R0290", "C0010", funds.basic.total)
    draft.expect("R0500", "C0010", funds.available_for_scr.total)
    draft.expect("R0510", "C0010", funds.available_for_mcr.total)
    for row, available, eligible in (
        ("R0540", "R0500", funds.eligible_for_scr),
        ("R0550", "R0510", funds.eligible_for_mcr),
    ):
        draft.link(row, "C0020", f"[{available}]")
        for (tier, column), amount in zip(_TIERS.items(), astuple(eligible), strict=True):
            if tier is not Tier.UNRESTRICTED and column in draft.template.open_columns(row):
                draft.add(
                    row, column, [Source(f"Tier {tier}, within its limit", amount, "the regime's limits on tiers")]
                )
        draft.expect(row, "C0010", eligible.total)
    draft.follow("scr", funds.scr)
    draft.follow("mcr", funds.mcr)
    draft.expect("R0620", "C0010", funds.scr_ratio)
    draft.expect("R0640", "C0010", funds.mcr_ratio)
    draft.follow("excess", funds.excess_of_assets)
    draft.add("R0710", "C0060", [Source("Own shares", funds.own_shares, _SETTINGS)])
    draft.add("R0720", "C0060", [Source("Foreseeable dividends", funds.foreseeable_dividends, _SETTINGS)])
    how = "its own funds, less future transfers to shareholders and its notional SCR"
    draft.add("R0740", "C0060", [Source(fund, amount, how) for fund, amount in found.restrictions.items()])
    if "R0770" in draft.template.rows:
        how = "the rise in the best estimate if no more premiums were paid"
        draft.add("R0770", "C0060", records.by_class(found.classes["profit_in_future_premiums"], how))


def minimum(draft: Draft, records: Records) -> None:
    classes, mcr = records.assessment.classes, records.assessment.mcr
    assert mcr
    rows: dict[str, list[Source]] = {"R0210": [], "R0220": [], "R0230": [], "R0240": []}
    for name in classes.index:
        recoverable, default = classes["recoverable"][name], classes["expected_default"][name]
        if classes["line"][name] == Line.WITH_PROFITS:
            guaranteed = classes["guaranteed_recoverable"][name]
            rows["R0210"].append(records.of_class(name, "guaranteed", _less(guaranteed - default)))
            others = (time_value(records, name), _less(recoverable - guaranteed))
            rows["R0220"].append(records.of_class(name, "discretionary", *others))
        else:
            row = "R0230" if classes["line"][name] == Line.LINKED else "R0240"
            rows[row].append(records.of_class(name, "best_estimate", _less(recoverable - default)))
    for row, sources in rows.items():
        draft.put(row, "C0050", Entry(max(total(sources), 0.0), kept(sources)))
    draft.add("R0250", "C0060", (records.of_class(name, "capital_at_risk") for name in classes.index))
    draft.expect("R0300", "C0070", mcr.linear)
    draft.follow("scr")
    origin = "the regime's rules" if records.given.terms.absolute_floor is None else _SETTINGS
    draft.add("R0350", "C0070", [Source("Absolute floor", mcr.absolute_floor, origin)])
    draft.expect("R0400", "C0070", mcr.total)
    draft.notes.append("Each best estimate is before any transitional, and is shown as nil if it is negative.")


def _less(recoverable: float) -> Source:
    return Source("Less recoverable from reinsurers", -recoverable, "")


def _measured(found: Assessment) -> dict[str, float]:
    sheet, funds = found.balance_sheet, found.own_funds
    assert sheet and funds
    return {
        "R0010": sheet.technical_provisions,
        "R0020": funds.basic.total,
        "R0050": funds.eligible_for_scr.total,
        "R0090": funds.scr,
        "R0100": funds.eligible_for_mcr.total,
        "R0110": funds.mcr,
    }


def measures(draft: Draft, records: Records, impacts: Mapping[str, Assessment]) -> None:
    for validation in draft.template.validations:
        draft.follow(validation)
    before = _measured(records.assessment)
    for row, amount in before.items():
        draft.expect(row, "C0010", amount)
    for measure, column in _MEASURES.items():
        if measure in impacts:
            after = _measured(impacts[measure])
            for row in after:
                without = Source(f"Without the {measure}", after[row], "assessed again in full")
                draft.add(row, column, [without, Source("Less with it", -before[row], "")])
            before = after
    if "C0054" in draft.template.columns:
        for row in before:
            draft.link(row, "C0054", "[C0030] + [C0050]")
        draft.notes.append("The effect of phasing in the extrapolation (C0014) is not measured, and is not in C0054.")
