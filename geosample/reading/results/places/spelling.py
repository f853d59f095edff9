"""A sample's ID as a laboratory spells it, matched with the ID that it was given."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...vocabulary.text import folded
from ..meaning.depths import is_depth

_GAP = re.compile(r"[\s_/.:#@(\[–—-]+")
_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d)-|-(?!\d)")
_DUPLICATE = re.compile(r"dup(licate)?|fd")
_DEPTH_IN_ID = re.compile(r"(\d+[.,]\d+|[(@] ?\d[-\d ]*|\d+ ?(c?m|ft|'))[ a-z')]*$")
_LONGEST = 80  # letters of an ID that may end in a depth


def id_key(word: str) -> str:
    """BH-1, bh 1 and BH1 are one; B1-1 and B11 are not."""
    return re.sub(r"(?<=[^\W\d_])[ _-]+(?=\d)", "", folded(word))


def loose_key(word: str) -> str:
    """Without leading zeros, and with any mark between its parts.

    >>> loose_key("S-SPARE001"), loose_key("s spare 1"), loose_key("S001_02")
    ('sspare1', 'sspare1', 's1-2')
    """
    joined = _NOT_BETWEEN_DIGITS.sub("", _GAP.sub("-", folded(word)))
    return re.sub(r"(?<!\d)0+(?=\d)", "", joined)


def depth_in(word: str) -> str:
    """The end of an ID, if it looks like a depth."""
    return match[1] if (match := _DEPTH_IN_ID.search(word)) else ""


def names_duplicate(word: str) -> bool:
    return any(map(_DUPLICATE.fullmatch, re.findall(r"[^\W\d_]+", folded(word))))


def _stems(word: str) -> list[str]:
    """What is left without a depth, or the mark of a duplicate. A bare number may be anything.

    >>> _stems("S001 (0-0.5)"), _stems("S001-DUP"), _stems("S001-2")
    (['s001 (0', 's001'], ['s001'], [])
    """
    text = folded(word)[:_LONGEST].rstrip(")]")
    stems: list[str] = []
    for gap in _GAP.finditer(text):
        end = text[gap.end() :]
        is_decimal_point = gap[0] == "." and text[gap.start() - 1 : gap.start()].isdigit()
        is_ending = (is_depth(end) and not end.isdigit()) or _DUPLICATE.fullmatch(end)
        if is_ending and not is_decimal_point:
            stems.insert(0, text[: gap.start()])
    return stems


class Match(NamedTuple):
    position: int  # -1 if there is none
    is_loose: bool


class Names:
    """The IDs of a table, to look others up in. Of rows with one ID, the first is found."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact: dict[str, int] = {}
        for position, name in enumerate(names):
            if name:
                self._exact.setdefault(id_key(name), position)
        self._loose: dict[str, int] = {}
        for key, position in self._exact.items():
            loose = loose_key(key)
            self._loose[loose] = -1 if loose in self._loose else position

    def find_exactly(self, word: str) -> int:
        return self._exact.get(id_key(word), -1)

    def find(self, word: str) -> Match:
        """A loose spelling that fits two IDs fits none."""
        if (position := self.find_exactly(word)) >= 0 or not word:
            return Match(position, False)
        for spelling in (word, *_stems(word)):
            if (position := self._loose.get(loose_key(spelling), -1)) >= 0:
                return Match(position, True)
        return Match(-1, False)
