"""A table's name as typed, with the answers that pick it out of a file: tables.xlsx[sheet=2020, smoker=N]."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from returns.loaders.parsing import CellError

WORDS = ("sheet", "rows", "age", "ages", "column", "male", "female", "ultimate", "per", "figures")
"""Any other word before an equals sign is the header of a key column."""
BRACKETS = re.compile(r"\s*\[([^\[\]=]+=.*)]")

_NEXT_ANSWER = re.compile(r"[,;](?=[^,;=]+=)")
_FORMS = {
    "rows": (r"[1-9]\d*:[1-9]\d*", "the first row and the last, as in rows=8:108"),
    "ages": ("entry|attained", "ages=entry or ages=attained"),
    "per": ("10{0,6}", "a power of ten, as in per=1000"),
    "figures": ("qx|lx", "figures=qx or figures=lx"),
}
_MOST_LISTED = 12


def folded(name: str) -> str:
    """Names match when they are the same but for case and spacing: T1.1 is not T11."""
    return "".join(name.casefold().split())


def listed(choices: Iterable[str]) -> str:
    """For a message. Of very many, the first few and the last."""
    every = list(choices)
    if len(every) > _MOST_LISTED:
        every = [*every[: _MOST_LISTED - 1], f"and {len(every) - _MOST_LISTED} more", every[-1]]
    return ", ".join(every)


@dataclass(frozen=True)
class TableName:
    """`source` is a file or a sheet. `before` and `after` are the adjustments typed around the name."""

    source: str
    answers: Mapping[str, str] = field(default_factory=dict)
    before: str = ""
    after: str = ""

    @classmethod
    def parse(cls, name: str, before: str = "", after: str = "") -> "TableName":
        found = BRACKETS.search(name)
        if not found or found.end() < len(name):
            return cls(name, {}, before, after)
        answers: dict[str, str] = {}
        for answer in _NEXT_ANSWER.split(found[1]):
            word, _, value = (part.strip() for part in answer.partition("="))
            word = folded(word) if folded(word) in (*WORDS, "table") else word
            if not value or folded(word) in map(folded, answers):
                raise CellError(f'in "{name}", give "{word}" once, with a value after its equals sign.')
            if word in _FORMS:
                value, (form, example) = folded(value), _FORMS[word]
                if not re.fullmatch(form, value):
                    raise CellError(f'in "{name}", "{answer.strip()}" is not understood. Give {example}.')
            answers[word] = value
        if ("male" in answers) != ("female" in answers) or {"male", "column"} <= answers.keys():
            raise CellError(f'in "{name}", give both male= and female=, or else column= alone.')
        return cls(name[: found.start()], answers, before, after)

    def __str__(self) -> str:
        answers = ", ".join(f"{word}={value}" for word, value in self.answers.items())
        return f"{self.source}[{answers}]" if answers else self.source

    @property
    def keys(self) -> dict[str, str]:
        """The value asked of each key column."""
        return {word: value for word, value in self.answers.items() if word not in WORDS}

    def to_type(self, more: Mapping[str, str], without: Collection[str] = ()) -> str:
        """The whole text that gives these further answers, in quotation marks."""
        kept = {word: value for word, value in self.answers.items() if word not in without}
        return f'"{self.before}{TableName(self.source, kept | dict(more))}{self.after}"'

    def allow_only(self, *words: str) -> None:
        if others := [word for word in self.answers if word not in words]:
            raise CellError(f'"{others[0]}=" does not apply to {self.source}. Type {self.to_type({}, others)}.')
