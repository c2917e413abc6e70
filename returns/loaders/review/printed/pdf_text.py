"""The letters and lines of a PDF's page as pieces and rules, turned so that its table is upright."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from returns.loaders.review.printed.pieces import (
    UNREADABLE,
    Kind,
    Page,
    Piece,
    Rule,
    classified,
    code_in,
    edge_code,
    lines,
    of_kind,
    plain,
)

# Gaps are in sizes of type.
_BETWEEN_LETTERS = 0.14
_ONE_SPACE = 0.34
_BETWEEN_WORDS = 0.42
_WIDEST_SPACE = 0.75
_THIN = 2.0
"""In points, the thickest rectangle that is a ruled line."""
_ROW_CODE = re.compile(r"R[0-2O][0-9O]{3}")
_OPEN_GROUP = re.compile(r"[-+(£$€ ]*[0-9]{1,3}(?: [0-9]{3})*")
_NEXT_GROUP = re.compile(r"[0-9]{3}(?![0-9])")
_SIGNS = ("(", ")", "%", "%)", "+", "£", "$", "€")

Drawn = Mapping[str, Any]
"""A letter, line or rectangle, as pdfplumber gives it."""


class _Box(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float


def page_of(file: str, number: int, letters: Sequence[Drawn], drawn: Iterable[Drawn]) -> Page:
    turns: dict[int, list[Drawn]] = {}
    for letter in letters:
        turns.setdefault(_turn(letter), []).append(letter)
    codes = {turn: len(_ROW_CODE.findall("".join(each["text"] for each in found))) for turn, found in turns.items()}
    main = max(turns, key=lambda turn: (codes[turn], len(turns[turn])), default=0)
    boxes = [_box(each, main) for each in drawn]
    uprights = [Rule((b.left + b.right) / 2, b.top, b.bottom) for b in boxes if b.right - b.left < _THIN]
    levels = [Rule((b.top + b.bottom) / 2, b.left, b.right) for b in boxes if b.bottom - b.top < _THIN]
    page = Page(file, [], number=number, uprights=uprights, levels=levels)
    pieces = list(_pieces(turns.pop(main, []), main, page))
    # A running head may be upright on a page whose table is not. It is put above everything else.
    for turn, others in turns.items():
        words = of_kind(_pieces(others, turn, Page(file, [])), Kind.TEXT)
        pieces += [replace(piece, y=piece.y - 1e5 * (turn + 1)) for piece in words]
    return replace(page, pieces=pieces)


def _turn(letter: Drawn) -> int:
    """Quarter turns anticlockwise. Slanting text, such as a watermark, is apart from all four."""
    across, up = letter["matrix"][:2]
    if min(abs(across), abs(up)) > 0.1 * max(abs(across), abs(up)):
        return 4
    return (0 if across > 0 else 2) if abs(across) > abs(up) else (1 if up > 0 else 3)


def _box(drawn: Drawn, turn: int) -> _Box:
    box = _Box(drawn["x0"], drawn["x1"], drawn["top"], drawn["bottom"])
    for _ in range(turn % 4):
        box = _Box(-box.bottom, -box.top, box.left, box.right)
    return box


def _pieces(letters: Sequence[Drawn], turn: int, page: Page) -> Iterator[Piece]:
    words, spaces = _words(letters, turn)
    for line in lines(words):
        phrase = line[:1]
        for last, word in pairwise(line):
            gap = (word.left - last.right) / word.size
            is_spaced = last in spaces and gap <= _WIDEST_SPACE
            if gap > -0.3 and (gap <= _BETWEEN_WORDS or is_spaced) and not page.is_ruled_across(last, word):
                if gap < _BETWEEN_LETTERS and last not in spaces and abs(word.size - last.size) < 0.1 * word.size:
                    phrase[-1] = _joined([phrase[-1], word], "")
                elif [each.text for each in phrase] == ["-"] and last in spaces and gap <= _ONE_SPACE:
                    phrase[-1] = _joined([last, word], "" if word.text[:1].isdigit() else " ")
                else:
                    phrase.append(word)
            else:
                yield from _parted(phrase)
                phrase = [word]
        yield from _parted(phrase)


def _words(letters: Sequence[Drawn], turn: int) -> tuple[list[Piece], set[Piece]]:
    """The words, and those that a space follows.

    Letters are taken in the order of writing, so that two figures printed over one another are not shuffled.
    """
    runs: list[list[Piece]] = []
    spaced: set[int] = set()
    seen: dict[tuple[str, int], list[float]] = {}
    for letter in letters:
        box, text = _box(letter, turn), letter["text"]
        text = (
            UNREADABLE
            if text.startswith("(cid:") or not (text.isprintable() or text in "\xad" or text.isspace())
            else text
        )
        new = Piece(Kind.TEXT, text, box.left, box.right, (box.top + box.bottom) / 2, max(box.bottom - box.top, 1.0))
        last = runs[-1][-1] if runs else None
        follows = last is not None and -0.3 <= (new.left - last.right) / last.size < _BETWEEN_LETTERS
        if not text.strip():
            if follows:
                spaced.add(len(runs) - 1)
            continue
        # Bold type is sometimes made by printing a letter twice.
        near = [left for row in (-1, 0, 1) for left in seen.get((text, round(new.y) + row), ())]
        if any(abs(left - new.left) < 0.08 * new.size for left in near):
            continue
        seen.setdefault((text, round(new.y)), []).append(new.left)
        if last and follows and new.size < 0.85 * last.size and new.y < last.y - 0.1 * last.size:
            runs[-1].append(replace(last, text="", right=new.right))  # A footnote's mark.
        elif (
            last and follows and new.is_level_with(last) and len(runs) - 1 not in spaced and new.size < 1.15 * last.size
        ):
            runs[-1].append(new)
        else:
            runs.append([new])
    words = [_joined([each for each in run if each.text], "") for run in runs]
    usual = Counter(round(word.size, 1) for word in words).most_common(1)
    marks = {word for word in words if word.size < 0.85 * usual[0][0] and _is_raised(word, words)}
    return [word for word in words if word not in marks], {words[at] for at in spaced}


def _is_raised(mark: Piece, words: list[Piece]) -> bool:
    """A footnote's mark that stands a little apart from its word."""
    return len(mark.text) <= 3 and any(
        0.1 * word.size < word.y - mark.y < 0.7 * word.size
        and mark.size < 0.85 * word.size
        and max(mark.left - word.right, word.left - mark.right) < word.size / 2
        for word in words
    )


def _joined(words: Sequence[Piece], between: str = " ") -> Piece:
    return replace(words[0], text=plain(between.join(word.text for word in words)), right=words[-1].right)


def _piece(words: Sequence[Piece], in_caption: bool = False) -> Piece:
    whole = _joined(words)
    kind, text = classified(whole.text)
    return replace(whole, kind=kind, text=text, in_caption=in_caption)


def _parted(phrase: list[Piece]) -> Iterator[Piece]:
    """In a tight table a caption, its code and the figures may be only a space apart."""
    words = _with_codes_mended(phrase)
    start = len(words)
    while start and (words[start - 1].text in _SIGNS or classified(words[start - 1].text)[0] is not Kind.TEXT):
        start -= 1
    if start:
        # What ends a caption is parted from it only from a code onwards: "Article 304" has no figure.
        start = next((at for at in range(start, len(words)) if code_in(words[at].text)), len(words))
        texts = [word.text for word in words[: start + 1]]
        if (at := edge_code(texts)) is None:
            yield _piece(words)
        elif at == 0:
            yield from (_piece(words[:1], True), _piece(words[1:]))
        else:
            yield from (_piece(words[:at]), _piece(words[at : at + 1], True), *_figures(words[at + 1 :]))
    elif sum(classified(word.text)[0] is Kind.ROW for word in words) > 1:
        yield replace(_joined(words), kind=Kind.TEXT)
    else:
        yield from _figures(words)


def _with_codes_mended(words: list[Piece]) -> list[Piece]:
    """As "R0" and "010"."""
    mended, at = [], 0
    while at < len(words):
        runs = (words[at:end] for end in range(at + 1, min(at + 5, len(words)) + 1))
        run = next((each for each in runs if code_in("".join(word.text for word in each))), words[at : at + 1])
        mended.append(_joined(run, ""))
        at += len(run)
    return mended


def _figures(words: list[Piece]) -> Iterator[Piece]:
    """Joins "1", "234" and "%". A dash before a figure is left apart, since it may be the last column's nil."""
    groups: list[list[Piece]] = []
    for word in words:
        so_far = _joined(groups[-1]).text if groups else ""
        ends_it = word.text in (")", "%", "%)") or (word is words[-1] and word.text in ("-", "€"))
        if (
            so_far
            and not code_in(so_far)
            and (
                so_far in ("(", "+", "£", "$", "€")
                or (ends_it and so_far[-1].isdigit())
                or (_OPEN_GROUP.fullmatch(so_far) and _NEXT_GROUP.match(word.text))
            )
        ):
            groups[-1].append(word)
        else:
            groups.append([word])
    return map(_piece, groups)
