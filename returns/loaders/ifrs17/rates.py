"""The sheet `group_rates`: each group's curve at any date."""

from collections.abc import Collection

from returns.loaders.ifrs17.sheets import GROUP_RATES, LONGEST
from returns.loaders.office.scales import Scales
from returns.loaders.sheets.reader import Reader
from returns.model.ifrs17.estimates import Curve

_ALL = ""


class GroupRates:
    """`names` are the groups that there are, and `named_on` the sheet that gives them."""

    def __init__(
        self, reader: Reader, scales: Scales, names: Collection[str], named_on: str, *, required: bool = False
    ) -> None:
        self._curves: dict[str, dict[float, Curve]] = {}
        before = len(reader.findings.problems)
        if (rows := reader.read(GROUP_RATES, required=required)) is not None:
            rows.refer("group", names, named_on)
            rows = rows.only(rows["group"].notna().to_numpy() | ~rows.filled["group"])
            rows.reject_repeats("as_at", "group")
            for row, record in rows.records():
                if rows.is_whole(record):
                    curve = Curve(scales.get(rows, row, "rate"), record["as_at"])
                    self._curves.setdefault(record["group"] or _ALL, {})[curve.dated] = curve
        self.is_sound = len(reader.findings.problems) == before
        """If not, a curve that is lacking has been reported already."""

    def until(self, group: str, time: float) -> list[Curve]:
        """The group's curves dated no later than a time, in order. Its own row for a date replaces that for all."""
        curves = self._curves.get(_ALL, {}) | self._curves.get(group, {})
        return [curves[dated] for dated in sorted(curves) if time - LONGEST <= dated <= time]

    def at(self, group: str, time: float) -> Curve | None:
        curves = self.until(group, time)
        return curves[-1] if curves else None
