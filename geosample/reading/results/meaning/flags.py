"""What laboratory flags say of a result."""

from __future__ import annotations

import re

from ...values import is_missing
from ...vocabulary.text import folded

# Bits, since one cell can hold several flags.
DETECTED, BELOW, ABOVE, REJECTED, UNKNOWN = 1, 2, 4, 8, 16

_PHRASES = {
    BELOW: r"[<≤][^>\d]*|lt|less than|n\.? ?d\.?|n\.n\.|b[dqr]l|bmdl|b?lo[dqr]|(left.)?censored"
    r"|(not|non|un)[ _-]?detect(ed)?( at .*)?|(present )?below .*limit|不検出|未檢出|未检出|.*未満",
    ABOVE: r"[>≥]\D*|gt|greater than|(present )?above .*limit",
    REJECTED: r"rej(ect(ed)?)?|invalid|unusable|not reported|dnr",
    DETECTED: r"=|detect(ed)?|det|検出|檢出|检出",
    0: r"ok|pass(ed)?|accepted|valid(ated)?|final|estimated?|est|historical|preliminary",
}
_USABLE = set("jbdeh*+-=")  # estimated, in the blank, diluted, over calibration, held too long
_SHOWN = (0, UNKNOWN)
_AFTER_NUMBER = re.compile(r"\d ?([A-Za-z*][A-Za-z*+, -]{0,5})$")
_YES = {"y", "yes", "t", "true", "1", "是", "有"}
_NO = {"n", "no", "f", "false", "0", "否", "無"}


def qualifier(cell: str) -> int:
    """The bits of a qualifier.

    >>> qualifier("U H") == qualifier("Not Detected") == BELOW, qualifier("J+"), qualifier("X")
    (True, 0, 16)
    """
    text = folded(cell)
    if is_missing(text):
        return 0
    for bit, phrase in _PHRASES.items():
        if re.fullmatch(phrase, text):
            return bit
    bits, codes = 0, re.findall(r"[^\s,;/|]+", text)
    if len(codes) > 1 and max(map(len, codes)) <= 4:
        for code in codes:
            bits |= qualifier(code)
        return bits
    letters = set(re.sub(r"[\d.()]", "", text))
    if letters and letters <= _USABLE | {"u", "r"} and len(text) <= 4 and text != "red":
        return BELOW * ("u" in letters) | REJECTED * ("r" in letters)
    if text in ("jn", "nj"):
        return 0
    return BELOW | UNKNOWN if re.fullmatch(r"u[a-z]\W*|u\W+", text) else UNKNOWN


def shown(cell: str) -> str:
    """The codes of a qualifier that say more than whether a result was detected or rejected.

    >>> shown("J+"), shown("UJ"), shown("U H"), shown("ND"), shown("Accepted")
    ('J+', 'J', 'H', '', '')
    """
    text = folded(cell)
    if is_missing(text) or any(re.fullmatch(phrase, text) for phrase in _PHRASES.values()):
        return ""
    codes = [code.strip("UuRr<>=") for code in re.findall(r"[^\s,;/|]+", cell)]
    is_short = all(len(code) <= 4 for code in codes)
    return (
        " ".join(code for code in codes if code and qualifier(code) in _SHOWN) if is_short else ""
    )


def shown_after_number(cell: str) -> str:
    """The same of a result such as ``12 J``."""
    match = None if cell[-1:].isdigit() else _AFTER_NUMBER.search(cell)
    return shown(match[1]) if match and not qualifier(match[1]) & UNKNOWN else ""


def yes_or_no(cell: str) -> bool | None:
    text = folded(cell)
    return True if text in _YES else False if text in _NO else None


def flag_bits(cell: str, role: str) -> int:
    """The bits of a cell in a column of qualifiers, detect flags or non-detect flags."""
    answer = None if role == "qualifier" else yes_or_no(cell)
    if answer is None:
        return qualifier(cell)
    return DETECTED if answer == (role == "detect flag") else BELOW
