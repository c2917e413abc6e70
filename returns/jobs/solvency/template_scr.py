"""The solvency capital requirement: S.25.01 and IR.25.04."""

from returns.engines.solvency.aggregation import CURRENCY, EQUITY, INTEREST, LAPSE
from returns.engines.solvency.scr import Scr
from returns.jobs.solvency.template_figures import Draft, Records, diversification, made_of
from returns.jobs.solvency.template_risks import LIFE_ROWS, MARKET_ROWS, Run, stated
from returns.model.solvency.risks import REMAINING, DefaultRisk, LifeRisk, MarketRisk, Module, Risk
from returns.reports.report import Source
from returns.reports.styles import Style, in_full
from returns.reports.template_filler import Entry

_COUNTERPARTIES_NAMED = 10
_UK_MARKET = {
    "R0070": MARKET_ROWS[INTEREST], "R0080": MARKET_ROWS[EQUITY], "R0090": MARKET_ROWS[MarketRisk.PROPERTY],
    "R0100": "R0400", "R0110": MARKET_ROWS[MarketRisk.CONCENTRATION], "R0120": MARKET_ROWS[CURRENCY], "R0130": "R0700",
}  # fmt: skip
_UK_LIFE = {
    "R0190": LIFE_ROWS[LifeRisk.MORTALITY], "R0200": LIFE_ROWS[LifeRisk.LONGEVITY],
    "R0210": LIFE_ROWS[LifeRisk.DISABILITY], "R0220": LIFE_ROWS[LifeRisk.EXPENSE],
    "R0230": LIFE_ROWS[LifeRisk.REVISION], "R0240": LIFE_ROWS[LAPSE],
    "R0250": LIFE_ROWS[LifeRisk.CATASTROPHE], "R0260": "R0800",
}  # fmt: skip


def _default(records: Records, run: Run) -> list[Source]:
    """Type 1, type 2, and the diversification between them."""
    whole, owed = records.assessment.scr.whole, records.assessment.counterparties
    owed = owed[owed["loss_given_default"] > 0].sort_values("loss_given_default", ascending=False, kind="stable")
    charges = []
    for part, rated in ((DefaultRisk.TYPE_1, True), (DefaultRisk.TYPE_2, False)):
        risk, own = Risk(Module.DEFAULT, part), owed[owed["default_probability"].notna() == rated]
        named = own[["name", "kind", "fund", "loss_given_default"]][:_COUNTERPARTIES_NAMED].itertuples(index=False)
        lines = [
            f"{name}, {kind}, {fund}: {in_full(loss, Style.POUNDS)} lost on default" for name, kind, fund, loss in named
        ]
        if len(own) > _COUNTERPARTIES_NAMED:
            lines.append(f"and {len(own) - _COUNTERPARTIES_NAMED:,} smaller exposures")
        lines += [each.origin for each in stated(records, risk, run)]
        charges.append(Source(f"Default of {part}", run.of(whole.parts[risk]), "\n".join(lines)))
    return [*charges, diversification(run.of(whole.modules[Module.DEFAULT]), (each.value for each in charges))]


def _between_modules(scr: Scr, run: Run) -> tuple[Source, ...]:
    whole = scr.whole
    return diversification(run.of(whole.basic) - whole.intangibles, map(run.of, whole.modules.values())).parts


def _intangibles(scr: Scr) -> Source:
    return Source("The charge on intangible assets", scr.whole.intangibles, "the asset register")


def _operational(scr: Scr) -> Source:
    return Source("The charge on premiums or provisions, and on linked expenses", scr.operational, "")


def _add_on(scr: Scr) -> Source:
    return Source("Capital add-on", scr.add_on, "the solvency sheet")


def _absorbed(scr: Scr, *, by_tax: bool) -> list[Source]:
    parts = (scr.notional or {"the whole insurer": scr.whole}).items()
    if by_tax:
        how = "tax on the loss, up to the deferred tax liability and any asset that is justified"
        return [Source(f"In {name}", part.absorbed_by_tax, how) for name, part in parts]
    how = "the net basic SCR less the gross, up to the value of discretionary benefits"
    return [Source(f"In {name}", part.absorbed_by_provisions, how) for name, part in parts]


def _ring_fencing(scr: Scr) -> list[Source]:
    if not scr.notional:
        return []
    notional = [Source(f"Basic SCR of {name}", part.basic.gross, "") for name, part in scr.notional.items()]
    return [*notional, Source("Less that of the whole insurer", -scr.whole.basic.gross, "")]


def eu_scr(draft: Draft, records: Records) -> None:
    scr = records.assessment.scr
    draft.follow("market")
    draft.add("R0020", "C0110", _default(records, Run.GROSS))
    draft.follow("life")
    for row, module in (("R0040", Module.HEALTH), ("R0050", Module.NON_LIFE)):
        draft.add(row, "C0110", stated(records, Risk(module, "total"), Run.GROSS))
    draft.add("R0060", "C0110", _between_modules(scr, Run.GROSS))
    draft.add("R0070", "C0110", [_intangibles(scr)])
    draft.expect("R0100", "C0110", scr.whole.basic.gross)
    draft.add("R0130", "C0100", [_operational(scr)])
    draft.add("R0140", "C0100", _absorbed(scr, by_tax=False))
    draft.add("R0150", "C0100", _absorbed(scr, by_tax=True))
    draft.add("RFF", "C0100", _ring_fencing(scr))
    draft.add("R0210", "C0100", [_add_on(scr)])
    draft.expect("R0220", "C0100", scr.total)
    for name, part in scr.notional.items():
        matching = name != REMAINING and records.given.terms.funds[name].matching_adjustment
        row = "R0410" if name == REMAINING else "R0430" if matching and "R0430" in draft.template.rows else "R0420"
        draft.add(row, "C0100", [Source(f"Notional SCR of {name}", part.total, "")])
    _deferred_tax(draft, records)
    if scr.notional:
        draft.notes.append(
            "Ring-fenced funds do not diversify with the rest. Row RFF is their basic SCRs and that of the remaining "
            "part, less R0100. R0200 holds it, and is also the sum of the notional SCRs."
        )
    if scr.add_on:
        draft.notes.append("The type of the add-on (R0211 to R0214) is not filled.")


def _deferred_tax(draft: Draft, records: Records) -> None:
    """The liability on the balance sheet is released first."""
    scr, sheet = records.assessment.scr, records.assessment.balance_sheet
    assert sheet
    relief, liability = -scr.absorbed_by_tax, max(sheet.deferred_tax, 0.0)
    draft.add("R0650", "C0130", [Source("The relief, up to the deferred tax liability", -min(relief, liability), "")])
    beyond = -max(relief - liability, 0.0)
    draft.add("R0660", "C0130", [Source("The relief beyond that liability", beyond, "the solvency sheet")])
    loss = "[R0100.C0110] + [RFF.C0100] + [R0130.C0100] + [R0140.C0100]"
    draft.link("R0690", "C0130", f"-{float(records.given.terms.tax_rate)} * ({loss})")


def uk_scr(draft: Draft, records: Records) -> None:
    scr, whole, column = records.assessment.scr, records.assessment.scr.whole, "C0010"
    for template, rows in (("OWN.26.01", _UK_MARKET), ("OWN.26.03", _UK_LIFE)):
        for row, behind in rows.items():
            draft.link(row, column, f"[{template}.{behind}.C0060]")
    for row, source in zip(("R0150", "R0160", "R0170"), _default(records, Run.NET), strict=True):
        draft.add(row, column, source.parts or [source])
    for row, module in (("R0320", Module.HEALTH), ("R0370", Module.NON_LIFE)):
        draft.add(row, column, stated(records, Risk(module, "total"), Run.NET))
    draft.add("R0400", column, [_intangibles(scr)])
    draft.add("R0422", column, [_operational(scr)])
    draft.link("R0432", column, "[R0434] - [R0130] - [R0170] - [R0260]")
    draft.add("R0436", column, _between_modules(scr, Run.NET))
    draft.expect("R0438", column, whole.basic.net + scr.operational)
    allowed = Source("What provisions may absorb, in the whole insurer", whole.absorbed_by_provisions, "")
    draft.add(
        "R0440",
        column,
        [allowed, Source("Less what the net charges hold already", whole.basic.gross - whole.basic.net, "")],
    )
    draft.add("R0450", column, _absorbed(scr, by_tax=True))
    if scr.notional:
        absorbed = [*_absorbed(scr, by_tax=False), Source("Less in the whole insurer", -allowed.value, "")]
        lost = made_of("Diversification lost by ring-fencing", _ring_fencing(scr))
        draft.add("R0455", column, [lost, made_of("Change in what provisions absorb", absorbed)])
        draft.notes.append(
            "R0455 is the effect of ring-fencing: the notional SCRs less the whole insurer's, before tax."
        )
    draft.add("R0472", column, [_add_on(scr)])
    draft.expect("R0480", column, scr.total)
    draft.put("R0490", column, Entry(scr.scenarios.interest.capitalize()))
    draft.put("R0495", column, Entry(scr.scenarios.lapse.capitalize()))
