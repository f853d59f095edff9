"""Coordinates written in degrees, minutes and seconds, or with the letter of a hemisphere."""

from __future__ import annotations

import re
import unicodedata

_WORDS = {"北緯": "N", "北纬": "N", "南緯": "S", "南纬": "S", "東経": "E", "東經": "E", "东经": "E"}
_WORDS |= {"西経": "W", "西經": "W", "西经": "W", "NORTH": "N", "SOUTH": "S", "EAST": "E"}
_WORDS |= {"WEST": "W", "−": "-", "DEG": "°"}
_PART = r"\d{1,2}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+])? ?(?P<d>\d{{1,3}}(?:[.,]\d+)?)"
    rf"(?:(?: ?[°度:] ?|[ -])(?P<m>{_PART})"
    rf"(?:(?: ?['′’分:] ?|[ -])(?P<s>{_PART}) ?(?:[\"”秒]|['′’]{{2}})?| ?['′’分])?| ?[°度])?"
    r" ?(?P<after>[NSEW])?"
)
_LETTERED = re.compile(r"(\d) ?D ?(\d+) ?M ?([\d.,]+) ?S")


def angle(cell: str) -> tuple[float, str] | None:
    """Signed degrees and the hemisphere's letter, if the cell is more than a plain number.

    >>> angle("51°30'36\\"N"), angle("-0:07:30"), angle("W 70.2"), angle("51.5")
    ((51.51, 'N'), (-0.125, ''), (-70.2, 'W'), None)
    """
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", cell[:60])).upper()
    for word, letter in _WORDS.items():
        text = text.replace(word, letter)
    text = _LETTERED.sub(r"\1:\2:\3", " ".join(text.split()))
    match = _ANGLE.fullmatch(text)
    if match is None or (match["before"] and match["after"]):
        return None
    letter = match["before"] or match["after"] or ""
    parts = [part.replace(",", ".") for part in match.group("d", "m", "s") if part]
    is_plain = len(parts) == 1 and not letter and text[-1].isdigit()
    if is_plain or "." in "".join(parts[:-1]) or (match["sign"] == "-" and letter in ("N", "E")):
        return None
    degrees = sum(float(part) / 60**k for k, part in enumerate(parts))
    if degrees > 360 or any(float(part) > 60 for part in parts[1:]):
        return None
    return -degrees if match["sign"] == "-" or letter in ("S", "W") else degrees, letter
