"""Curves that support a decision, as data. Designs fill them in and the report draws them."""

from __future__ import annotations

import math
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


def percent(share: float) -> str:
    """A chance for a sentence, never rounded to certain or to impossible.

    >>> percent(0.9504), percent(0.99996), percent(1), percent(2e-5)
    ('95.0%', 'over 99.9%', '100%', 'under 0.1%')
    """
    if share in (0, 1):
        return f"{share:.0%}"
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}"


def hit_chance(miss_rate: float) -> str:
    """The chance of a hit, rounded down: 94.96% must not read as 95%.

    >>> hit_chance(0.0504), hit_chance(0.05)
    ('94.9%', '95.0%')
    """
    chance = 1 - miss_rate
    return percent(math.floor(1000 * chance + 1e-9) / 1000 if 0.001 < chance < 0.999 else chance)


def amount(value: float) -> str:
    """A number for a sentence: four figures, and no exponent unless it is tiny.

    >>> amount(1234567.8), amount(12.3456), amount(0.5)
    ('1,234,568', '12.35', '0.5')
    """
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def reach(metres: float) -> str:
    """A greatest distance, rounded up.

    >>> reach(21.341), reach(15.0)
    ('21.35 m', '15.00 m')
    """
    return f"{math.ceil(metres * 100 - 1e-6) / 100:,.2f} m"


def counted(n: int, noun: str = "sample") -> str:
    """A count with its noun.

    >>> counted(1), counted(1200, "unit")
    ('1 sample', '1,200 units')
    """
    return f"{n:,} {noun}{'s' * int(n != 1)}"
