"""Phrases for the sentences with which a report opens."""

from collections.abc import Mapping, Sequence

from returns.reports.styles import Style, with_unit


def money(amount: float) -> str:
    """In thousands from 10,000, which is close enough for a sentence."""
    figure = with_unit(abs(amount), Style.THOUSANDS if abs(amount) >= 1e4 else Style.POUNDS)
    return f"minus {figure}" if amount <= -0.5 else figure


def listed(phrases: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}" if len(phrases) > 1 else "".join(phrases)


def counted(number: float, one: str, many: str) -> str:
    return f"{number:,.0f} {one if round(number) == 1 else many}"


def change(before: float, now: float) -> str:
    """As in "rose by £12k"."""
    if abs(now - before) < 0.5:
        return "did not change"
    return f"{'rose' if now > before else 'fell'} by {money(abs(now - before))}"


def largest(amounts: Mapping[str, float], most: int = 3) -> str:
    """The few that count for most, whatever their sign, as in "interest (£120k) and expenses (minus £30k)"."""
    names = sorted((name for name in amounts if abs(amounts[name]) >= 0.5), key=lambda name: -abs(amounts[name]))
    return listed([f"{name} ({money(amounts[name])})" for name in names[:most]])


def in_sentence(caption: str) -> str:
    """One of the program's own captions, without its capital."""
    return caption if caption[:2].isupper() else caption[:1].lower() + caption[1:]
