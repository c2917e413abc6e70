"""The marginal profit of each kind of policy in a mutual, and its overheads (Chadburn, Appendix 1).

Lines are for one policy in force at the start of each year, and are values as at that date. A death takes the
policy's share of the fund, so a payment counts in full once it is made, and A.6 to A.8 come down to plain sums.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from returns.model.mutual import Mutual, Tranche
from returns.model.policy import Policy
from returns.model.vocabulary import YEARLY, Floats, PolicyType
from returns.projection.timeline import Timeline


@dataclass(frozen=True)
class Policies:
    tranche: Tranche
    interest: float
    term: int
    linked: bool = False

    @cached_property
    def survival(self) -> Floats:
        """Through each year."""
        age, mortality = self.tranche.entry_age, self.tranche.mortality
        if age is None or mortality is None:
            return np.ones(self.term)
        policy = Policy(PolicyType.PURE_ENDOWMENT, age, 1.0, self.term).as_block()
        return Timeline.of(policy, YEARLY, age + self.term).survival(mortality)[0]  # type: ignore[no-any-return]

    @property
    def in_force(self) -> Floats:
        return np.cumprod(np.append(1.0, self.survival[:-1]))

    def _at_start(self, initial: float, of_premium: float, renewal: float) -> Floats:
        """Renewal items begin in the second year, at today's prices."""
        prices = (1 + self.tranche.inflation) ** np.arange(self.term - 1)
        return np.append(initial, of_premium * self.tranche.premium + renewal * prices)

    @property
    def _expenses_at_start(self) -> Floats:
        own = self.tranche
        initial = own.initial_commission * own.premium + own.initial_expense
        return self._at_start(initial, own.renewal_commission, own.renewal_expense)

    @property
    def _charges_at_start(self) -> Floats:
        return self._at_start(self.tranche.initial_charge, self.tranche.premium_charge, self.tranche.renewal_charge)

    @cached_property
    def invested(self) -> Floats:
        """Through each year: the units of a linked policy, or else the asset share."""
        taken = self._charges_at_start if self.linked else self._expenses_at_start
        share_taken = self.tranche.fund_charge if self.linked else self.tranche.investment_expense
        growth = (1 + self.interest) * (1 - share_taken)
        funds = accumulate(self.tranche.premium - taken, lambda fund, paid_in: fund * growth + paid_in)
        return np.maximum(list(funds), 0.0)

    @property
    def expenses(self) -> Floats:
        """A share of the fund at the year's end is worth the same share of it at the start."""
        return self._expenses_at_start + self.tranche.investment_expense * self.invested

    @property
    def charges(self) -> Floats:
        return self._charges_at_start + self.tranche.fund_charge * self.invested


@dataclass(frozen=True)
class Margins:
    mutual: Mutual

    @cached_property
    def with_profits(self) -> Policies:
        return Policies(self.mutual.with_profits, self.mutual.interest, self.mutual.term)

    @cached_property
    def non_profit(self) -> Policies:
        return Policies(self.mutual.non_profit, self.mutual.interest, self.mutual.term, linked=True)

    @property
    def with_profits_income(self) -> Floats:
        return self.mutual.with_profits.premium - self.with_profits.expenses

    @property
    def non_profit_income(self) -> Floats:
        return self.non_profit.charges - self.non_profit.expenses

    @property
    def overheads(self) -> Floats:
        """For the whole office."""
        mutual, years = self.mutual, np.arange(self.mutual.term)
        return np.asarray(
            mutual.overheads * (years == 0) + mutual.yearly_overheads * (1 + mutual.overhead_inflation) ** years
        )

    def value(self, at_start_of_year: Floats) -> float:
        return float(at_start_of_year @ (1 + self.mutual.interest) ** -np.arange(self.mutual.term, dtype=float))

    @property
    def with_profits_margin(self) -> float:
        """P'w: premiums less the policy's own expenses."""
        return self.value(self.with_profits.in_force * self.with_profits_income)

    @property
    def non_profit_margin(self) -> float:
        """Pn: charges less the policy's own expenses."""
        return self.value(self.non_profit.in_force * self.non_profit_income)

    @property
    def claims_value(self) -> float:
        """The return per with-profits policy by the long route: build up the fund, and pay it out (A.1 to A.5)."""
        mutual, fund, paid = self.mutual, 0.0, 0.0
        income = (
            mutual.with_profits.policies * self.with_profits.in_force * self.with_profits_income
            + mutual.non_profit.policies * self.non_profit.in_force * self.non_profit_income
            - self.overheads
        )
        for year, survival in enumerate(self.with_profits.survival):
            fund = (fund + income[year]) * (1 + mutual.interest)
            claims = fund if year == mutual.term - 1 else fund * (1 - survival)
            fund, paid = fund - claims, paid + claims / (1 + mutual.interest) ** (year + 1)
        return float(paid / mutual.with_profits.policies)
