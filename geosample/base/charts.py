"""Curves that support a decision, as data. Tools fill them in and the report draws them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

# "bars" are upright lines at x, "spans" shade pairs of x, and a "band" fills between two rows of y.
Style = Literal["line", "dashed", "points", "marked", "chosen", "bars", "spans", "band", "columns"]


@dataclass(frozen=True)
class Series:
    label: str
    x: Any
    y: Any
    style: Style = "line"


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    counts: bool = False  # the x axis holds whole numbers
    wide: bool = False  # a profile, whose legend fits on one line
