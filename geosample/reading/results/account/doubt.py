"""A doubt: anything that could hide an exceedance. It stands until the user signs for it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ....base.checks import listing
from ....base.notices import Notice, notify
from ....base.phrases import exact, times
from ....errors import InputError
from ....messages import option
from .limits import ratios

CODES = (
    *("no-place", "off-site", "outside-depths", "rejected", "unreadable", "other-matrix"),
    *("blank-by-name", "not-read", "similar-name", "parts-of-total", "unusable-limit"),
    *("unit-assumed", "columns-disagree", "high-detection-limit", "no-screened-result"),
    *("missing-sample", "weak-pass", "composite", "unsampled-ground"),
)


@dataclass(frozen=True, eq=False)
class Doubt:
    code: str
    finding: str  # a sentence without its end, which names the worst result
    remedy: str
    records: pd.DataFrame = field(default_factory=pd.DataFrame)  # all that it is about
    ratio: float = 0.0  # of the worst to its limit, where that is known
    analytes: frozenset[str] | None = None  # whose means it bears on, if not all

    def notice(self, *, is_accepted: bool) -> Notice:
        if is_accepted:
            return Notice(self.code, "note", f"{self.finding}.", is_accepted=True)
        signing = option("accept", self.code)
        message = f"{self.finding}; {self.remedy}, or sign for it with {signing}."
        return Notice(self.code, "doubt", message)


def accepted_codes(accept: Any) -> set[str]:
    """Those of the option ``accept``."""
    given = [] if accept is None else accept if isinstance(accept, list | tuple | set) else [accept]
    codes = {code for text in given for code in re.findall(r"[^\s,;]+", str(text).lower())}
    if unknown := sorted(codes - set(CODES)):
        raise InputError(
            f"{unknown[0]!r} is not the code of a doubt; {option('accept')} takes "
            f"{listing(CODES, 30)}."
        )
    return codes


def raise_doubts(doubts: list[Doubt], accept: Any) -> list[Doubt]:
    """Give notice of each, the worst first. Returns those that the user has not signed for."""
    accepted, worst_first = accepted_codes(accept), sorted(doubts, key=lambda one: -one.ratio)
    notify(*(doubt.notice(is_accepted=doubt.code in accepted) for doubt in worst_first))
    return [doubt for doubt in worst_first if doubt.code not in accepted]


def worst_of(records: pd.DataFrame, column: str = "value") -> tuple[pd.Series, float]:
    """The record that is highest against its limit, and that ratio; 0 if none has a number."""
    ratio = np.nan_to_num(np.abs(ratios(records[column], records["limit"])), posinf=0)
    return records.iloc[int(ratio.argmax())], float(ratio.max())


def place_of(record: pd.Series) -> str:
    """Such as ``at B7 (row 8)``."""
    name = record["location"] or record["sample"]
    return f"at {name} (row {record['row']})" if name else f"in row {record['row']}"


def place_names(records: pd.DataFrame) -> list[str]:
    """Each one's location, or else its row."""
    return [location or f"row {row}" for location, row in records[["location", "row"]].to_numpy()]


def named(record: pd.Series) -> str:
    """Such as ``Lead at B7 (row 8)``, for the start of a sentence."""
    return f"{record['analyte'] or 'The result'} {place_of(record)}"


def quantity(value: float, unit: str) -> str:
    return f"{exact(value, thousands=True)} {unit}".strip()


def exceeding_phrase(record: pd.Series, ratio: float) -> str:
    """The start of a sentence that goes on with "but"."""
    value, limit = quantity(record["value"], record["unit"]), exact(record["limit"], thousands=True)
    if record["written"] or not record["detected"]:
        shown = record["written"] or f"<{value}"
        return f"{named(record)} may exceed its screening level of {limit}, at {shown},"
    multiple = f" ({times(ratio)} times)" if record["limit"] > 0 else ""
    return f"{named(record)} exceeds its screening level of {limit}, at {value}{multiple},"


def and_more(count: int, noun: str = "result") -> str:
    """For the end of a finding about the worst of ``count``."""
    return f" (the worst of {count:,} such {noun}s)" if count > 1 else ""
