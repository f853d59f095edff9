"""A workbook as plain data: tools fill it in, and `writing` turns it into a file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

# "title" and "note" stand outside a table. "alert" is shaded and bold, "doubt" shaded and italic.
Style = Literal[
    "title", "note", "heading", "subheading", "text", "value", "faint", "alert", "doubt"
]


class Cell(NamedTuple):
    value: Any  # text or a number; None and NaN are empty
    style: Style = "text"


@dataclass(frozen=True)
class Sheet:
    """The first ``head`` rows and ``stub`` columns stay in view, and repeat on every page."""

    name: str
    rows: list[list[Cell]]
    head: int = 0
    stub: int = 0
