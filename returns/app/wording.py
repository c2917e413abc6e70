"""Messages and figures as the page shows them."""

import datetime as dt
import re

from returns.app.catalogue import JOBS, OPTIONS
from returns.app.inputs import FILES

_PHRASES = {
    r'--decimal "\." or --decimal ","': "--decimal",
    r"--date-order dmy or mdy": "--date-order",
    r", as in --(date|encoding) ": ", as in ",
    r" ?`returns init` lists examples to start from\.": " The starters are examples to begin from.",
    r"See `returns init \w+`": "See the starter of an office",
    r" ?`returns tables TEXT` finds one\.": "",
    r"--mapping takes": "the mapping on this page takes",
    r", for `\w+` with --interest and --mortality": ", to value on a basis that you give",
    rf"\b{FILES}/": "",
}


def plain(message: str, job: str = "") -> str:
    """With each flag and command as the page names it."""

    def label(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        if name not in OPTIONS:
            return flag[0]
        return f"“{(JOBS[job].option(name) if job else OPTIONS[name]).label}”"

    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message)
    message = re.sub(r"(?<![\w\"-])--([a-z-]+)", label, message)
    return re.sub(r"`(\w+)`", lambda name: f"“{JOBS[name[1]].title}”" if name[1] in JOBS else name[0], message)


def sentence(text: str) -> str:
    """A column's name keeps its spelling."""
    return text if re.match(r"\w*_", text) else text[:1].upper() + text[1:]


def when(moment: str) -> str:
    time = dt.datetime.fromisoformat(moment)
    return f"{time.day} {time:%b %Y, %H:%M:%S}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def figure(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return f"{value:,.0f}"
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 100 else f"{value:.6g}"
    return "" if value is None else str(value)
