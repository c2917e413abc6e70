"""The statutory solvency method: profit is what is transferred to shareholders (O'Brien 4.1)."""

from returns.model.accounts import transfer_per_bonus


def entitlement(cost_of_bonuses: float, shareholder_share: float) -> float:
    """The transfer that goes with bonuses of this cost: a ninth of it in a 90:10 fund."""
    return cost_of_bonuses * transfer_per_bonus(shareholder_share)


def capital_injected(transfer: float, injections_are_capital: bool) -> float:
    """A transfer into the fund may be shown as a loss, or kept out of profit as capital (4.1.6)."""
    return max(-transfer, 0.0) if injections_are_capital else 0.0


def tax_credit(net_profit: float, tax_rate: float) -> float:
    """What grossing up adds (4.1.5, 6.4.6)."""
    return net_profit * tax_rate / (1 - tax_rate)
