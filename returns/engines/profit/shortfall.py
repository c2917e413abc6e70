"""Shareholders have only their share of a fund's surplus, but the whole of what it cannot pay."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cover:
    """A fund's assets against its policies, on the expected basis.

    `minimum_reserve` has the bonuses assumed, and `guarantees` only those declared.
    """

    fund: str
    assets: float
    guarantees: float
    minimum_reserve: float
    shareholder_share: float
    proprietary: bool
    """Whether the office has shareholders to call on."""

    @property
    def short_of_guarantees(self) -> float:
        return max(self.guarantees - self.assets, 0.0)

    @property
    def short_of_minimum_reserve(self) -> float:
        return max(self.minimum_reserve - self.assets, 0.0)

    def borne_on_transfers(self, interest: float) -> float:
        """Embedded value and accruals: future bonuses and their transfers can be cut, but guarantees cannot."""
        return self._beyond(interest, self.assets - self.guarantees)

    def borne_on_earned_profits(self, interest: float) -> float:
        """The liabilities are at least the minimum actuarial reserve, future bonuses included (O'Brien 7.4.22)."""
        return self._beyond(interest, self.assets - self.minimum_reserve)

    def _beyond(self, interest: float, left: float) -> float:
        """What must come off the shareholders' interest, since it cannot exceed all that is left."""
        if self.shareholder_share == 1 or not self.proprietary:
            return 0.0
        return max(interest - left, 0.0)
