"""The sheets `groups` and `group_treaties`: each group's model, and its opening balances."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from returns.loaders.ifrs17.group_faults import reject_faults
from returns.loaders.ifrs17.rates import GroupRates
from returns.loaders.ifrs17.sheets import GROUP_TREATIES, GROUPS, LONGEST, PAST_COLUMNS
from returns.loaders.office.scales import Scales
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.ifrs17.estimates import Curve
from returns.model.ifrs17.groups import Balances, Group, Model, Past, Profitability, StatedGroup, Transition
from returns.model.scale import NIL

Record = Mapping[str, Any]


@dataclass(frozen=True)
class StatedGroups:
    groups: Mapping[str, StatedGroup]
    """Only those that have a row."""
    rows: Rows | None
    row_of: Mapping[str, int]

    def problem(self, name: str, column: str, message: str) -> None:
        assert self.rows is not None
        self.rows.problem(self.row_of[name], column, message)


def load_groups(
    reader: Reader, scales: Scales, rates: GroupRates, starts: Mapping[str, float], named_on: str
) -> StatedGroups:
    """`starts` has each group that there is, with its first date; `named_on` is the sheet that gives them.

    Problems are left with the reader.
    """
    if (rows := reader.read(GROUPS)) is None:
        _covers(reader, starts, named_on, held=set())
        return StatedGroups({}, None, {})
    rows.refer("group", starts, named_on)
    rows.reject_repeats("group")
    reject_faults(rows)
    records = {record["group"]: (row, record) for row, record in rows.records() if record["group"] in starts}
    covers = _covers(reader, starts, named_on, {name for name, (_, record) in records.items() if record["held"]})
    groups = {}
    for name, (row, record) in records.items():
        group = _group(record, covers.get(name, {}), rows.origin(row, "group"))
        groups[name] = _Row(rows, row, record, scales, rates, starts[name]).stated(group)
    stated = StatedGroups(groups, rows, {name: row for name, (row, _) in records.items()})
    _check_treaties(stated, starts)
    return stated


def _group(record: Record, covers: Mapping[str, float], origin: str) -> Group:
    implied = Transition.NONE
    if record["fair_value"] is not None:
        implied = Transition.FAIR_VALUE
    elif _has_past(record):
        implied = Transition.MODIFIED
    return Group(
        name=record["group"],
        portfolio=record["portfolio"] or record["group"],
        cohort=record["cohort"] or "",
        profitability=record["profitability"] and Profitability(record["profitability"]),
        model=Model(record["model"] or Model.GENERAL),
        held=bool(record["held"]),
        covers=covers,
        oci=bool(record["oci"]),
        discounts_units=bool(record["discount_units"]),
        transition=Transition(record["transition"] or implied),
        origin=origin,
    )


def _has_past(record: Record) -> bool:
    return any(record[column.name] is not None for column in PAST_COLUMNS)


@dataclass(frozen=True)
class _Row:
    rows: Rows
    row: int
    record: Record
    scales: Scales
    rates: GroupRates
    start: float

    def _amount(self, column: str) -> float:
        return float(self.record[column] or 0.0)

    def _curve(self, column: str, dated: float) -> Curve | None:
        return None if self.record[column] is None else Curve(self.scales.get(self.rows, self.row, column), dated)

    def stated(self, group: Group) -> StatedGroup:
        record = self.record
        if not _has_past(record) and all(record[name] is None for name in ("csm", "loss_component", "fair_value")):
            current = self.rates.at(group.name, self.start)
            return StatedGroup(group, accretion=self._curve("accretion_rate", current.dated if current else self.start))
        locked = self._locked(group) or Curve(NIL, self.start)
        balances = Balances(
            locked=locked,
            csm=self._amount("csm"),
            loss_component=-abs(self._amount("loss_recovery")) if group.held else self._amount("loss_component"),
            acquisition=self._amount("acquisition"),
            oci=record["accumulated_oci"],
            incurred_claims=self._amount("incurred_claims") * (-1 if group.held else 1),
            accretion=self._curve("accretion_rate", locked.dated),
        )
        unstated = group.held and record["loss_recovery"] is None
        return StatedGroup(group, balances, record["fair_value"], self._past(), unstated)

    def _locked(self, group: Group) -> Curve | None:
        dated = self.record["locked_at"]
        if dated is not None and dated > self.start:
            self._problem(f"this is after the group's opening date, {self.start:g}. Correct it.")
            return None
        if dated is not None and dated < self.start - LONGEST:
            self._problem(f"this is over {LONGEST} years before the opening date, {self.start:g}. Count both alike.")
            return None
        if dated is None and self.record["fair_value"] is not None:
            dated = self.start
        if self.record["locked_rate"] is not None:
            if dated is None and not self.rows.filled["locked_at"][self.rows.frame.index.get_loc(self.row)]:
                self._problem("the locked rate has no date. Give locked_at.")
            return self._curve("locked_rate", self.start if dated is None else dated)
        curves = self.rates.until(group.name, self.start if dated is None else dated)
        is_used = group.model is Model.GENERAL or group.discounts_units
        if not curves and self.rates.is_sound and (is_used or dated is not None):
            self._problem(
                f'group "{group.name}" has no curve at recognition. Give locked_at, and either locked_rate or a row '
                "of group_rates for that date."
            )
        elif len(curves) > 1 and dated is None and is_used:
            self._problem("group_rates has more than one curve that could be locked in. Give locked_at.")
        elif curves and dated is None and is_used and curves[0].dated == self.start:
            message = (
                f'group "{group.name}" was already open, but has no rates from its recognition, so those of its '
                "opening date are locked in. Give locked_at and locked_rate, or just locked_at if that is right."
            )
            self.rows.warn(self.rows.frame.index == self.row, self._date_column, message)
        return curves[-1] if curves else None

    def _problem(self, message: str) -> None:
        self.rows.problem(self.row, self._date_column, message)

    @property
    def _date_column(self) -> str:
        return "locked_at" if "locked_at" in self.rows.present else "group"

    def _past(self) -> Past | None:
        if not _has_past(self.record):
            return None
        return Past(
            premiums=self._amount("past_premiums"),
            outgo=self._amount("past_outgo"),
            discount=self._amount("past_discount"),
            risk_released=self._amount("past_risk"),
            underlying_items=self._amount("underlying_items"),
            charges=self._amount("past_charges"),
            share_of_units=self._amount("past_units"),
            csm_released=self.record["past_release"],
        )


def _covers(reader: Reader, starts: Mapping[str, float], named_on: str, held: set[str]) -> dict[str, dict[str, float]]:
    if (rows := reader.read(GROUP_TREATIES)) is None:
        return {}
    rows.refer("group", starts, named_on)
    rows.refer("covers", starts, named_on, "group")
    rows.reject_repeats("covers", "group")
    message = "this group is not reinsurance held. Give it a row on the sheet groups, with yes under held."
    rows.reject(rows["group"].notna() & ~rows["group"].isin(held), "group", message)
    rows.reject(rows["covers"].isin(held), "covers", "this is itself reinsurance held. Name a group that was issued.")
    ceded = rows.frame.groupby("covers")["share"].cumsum()
    rows.warn(ceded > 1 + 1e-9, "share", "with the rows above, more than all of this group's claims are recovered.")
    covers: dict[str, dict[str, float]] = {}
    for _, record in rows.records():
        if rows.is_whole(record):
            covers.setdefault(record["group"], {})[record["covers"]] = record["share"]
    return covers


def _check_treaties(stated: StatedGroups, starts: Mapping[str, float]) -> None:
    """A stated loss-recovery component may not exceed the treaty's share of the stated losses (B119F)."""
    for name, treaty in stated.groups.items():
        if not (treaty.group.held and treaty.balances and treaty.balances.loss_component):
            continue
        covered = [
            (share, stated.groups[each])
            for each, share in treaty.group.covers.items()
            if each in stated.groups and starts[each] <= starts[name]
        ]
        if any(
            each.past or each.fair_value is not None or starts[each.group.name] < starts[name] for _, each in covered
        ):
            continue
        most = sum(share * each.balances.loss_component for share, each in covered if each.balances)
        if -treaty.balances.loss_component > most * (1 + 1e-9) + 1:
            message = f"this exceeds the treaty's share of the underlying loss components, {most:,.2f}."
            stated.problem(name, "loss_recovery", f"{message} Correct it, or the sheet group_treaties.")
