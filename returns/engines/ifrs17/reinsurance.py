"""A treaty's loss-recovery component, which follows the underlying groups' loss components (66A, 66B, B119C to F).

Amounts have the signs of a liability, so a recovery is negative.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from returns.engines.ifrs17.loss_component import RunOff
from returns.model.ifrs17.groups import Group
from returns.model.ifrs17.measured import Measured


@dataclass(frozen=True)
class Recovery:
    treaty: Group
    underlying: Sequence[Measured]
    """The same year of the groups that it covers."""

    def _share_of(self, amount: Callable[[Measured], float]) -> float:
        return -sum(self.treaty.covers[each.group.name] * amount(each) for each in self.underlying)

    def on_new_contracts(self, treaty_began: float, component: float) -> float:
        """Only for contracts that are no older than the treaty (B119C)."""

        def covered(each: Measured) -> float:
            return each.new.loss if each.new.time is not None and each.new.time >= treaty_began else 0.0

        return min(self._share_of(covered), -component)

    def run_off(self, component: float) -> RunOff:
        """In step with the underlying components, of which it is the whole share unless the treaty came later."""
        recoverable = self._share_of(lambda each: each.opening.loss_component + each.new.loss)
        if not recoverable:
            return RunOff()
        finance = self._share_of(lambda each: each.finance.on_loss_component)
        allocated = self._share_of(lambda each: each.service.loss_allocated)
        return RunOff(finance * component / recoverable, allocated * component / recoverable)

    def on_changes(self, component: float) -> float:
        """What bypassed the underlying CSM bypasses the treaty's (66(c)). Only what was recovered can be reversed."""
        return min(self._share_of(lambda each: each.future.loss), -component)

    @property
    def most(self) -> float:
        """The share of the closing loss components, which it may not exceed (B119F)."""
        return self._share_of(lambda each: each.closing.loss_component)
