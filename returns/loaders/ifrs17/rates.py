"""The sheet `group_rates`: each group's curve at any date."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from returns.loaders.ifrs17.sheets import GROUP_RATES, LONGEST
from returns.loaders.office.scales import Scales
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.ifrs17.estimates import Curve

_ALL = ""


class GroupRates:
    """`names` are the groups that there are, and `named_on` the sheet that gives them."""

    def __init__(
        self, reader: Reader, scales: Scales, names: Collection[str], named_on: str, *, required: bool = False
    ) -> None:
        self._curves: dict[str, dict[float, Curve]] = {}
        self._row_of: dict[Curve, int] = {}
        before = len(reader.findings.problems)
        if (rows := reader.read(GROUP_RATES, required=required)) is not None:
            rows.refer("group", names, named_on)
            rows = rows.only(rows["group"].notna().to_numpy() | ~rows.filled["group"])
            rows.reject_repeats("as_at", "group")
            for row, record in rows.records():
                if rows.is_whole(record):
                    curve = Curve(scales.get(rows, row, "rate"), record["as_at"])
                    self._curves.setdefault(record["group"] or _ALL, {})[curve.dated] = curve
                    self._row_of[curve] = row
        self._rows: Rows | None = rows
        self.is_sound = len(reader.findings.problems) == before
        """If not, a curve that is lacking has been reported already."""

    def until(self, group: str, time: float) -> list[Curve]:
        """The group's curves dated no later than a time, in order. Its own row for a date replaces that for all."""
        curves = self._curves.get(_ALL, {}) | self._curves.get(group, {})
        return [curves[dated] for dated in sorted(curves) if time - LONGEST <= dated <= time]

    def at(self, group: str, time: float) -> Curve | None:
        curves = self.until(group, time)
        return curves[-1] if curves else None

    def for_all_from(self, time: float) -> list[Curve]:
        """Of the rows for all groups, the one that stands at a time and those after it."""
        later = [curve for dated, curve in sorted(self._curves.get(_ALL, {}).items()) if dated > time]
        return [*self.until(_ALL, time)[-1:], *later]

    def origin(self, curve: Curve | None) -> str:
        return self._rows.origin(self._row_of[curve], "rate") if curve and self._rows is not None else ""

    def warn_of_lost_rates(self, group: str, start: float, end: float) -> None:
        """A rate of the group's own, as with an illiquidity premium, lasts only until the next row for all groups."""
        own, for_all = self._curves.get(group, {}), self._curves.get(_ALL, {})
        for earlier, later in pairwise(self.until(group, end)):
            replaced = for_all.get(earlier.dated)
            differs = replaced is not None and not np.array_equal(replaced.spot.rates, earlier.spot.rates)
            if self._rows is not None and differs and later.dated > start and later.dated not in own:
                message = (
                    f'group "{group}" takes this rate, though it had its own as at {earlier.dated:g}. Add a row for '
                    "the group at this date, even if it is the same."
                )
                self._rows.warn(self._rows.frame.index == self._row_of[later], "rate", message)
                return
