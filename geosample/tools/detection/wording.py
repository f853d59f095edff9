"""The sentences that the hot-spot tools have in common."""

from __future__ import annotations

import math
from typing import Any

from ...base.arrays import Array
from ...base.phrases import counted, hit_probability, reach
from ...criteria.likelihood import Likelihood
from ...criteria.miss import HotSpot
from ...site import Site
from ...site.clearance import inside_obstacles


def hit_sentence(subject: str, spot: HotSpot, figures: dict[str, Any], trials: int = 0) -> str:
    """The probability of a hit. ``trials`` is the number of hot spots that a simulation dropped."""

    def probability(key: str) -> str:
        rate = figures[key]
        if trials:
            return _simulated(rate, trials)
        # Directions are sampled, so only the circle inside the ellipse proves certainty.
        proven = spot.has_direction or figures["max_distance"] <= spot.short
        return hit_probability(rate if rate or proven else 1e-9)

    sentence = f"With {subject}, the chance of hitting {spot} is {probability('miss_rate')}"
    if "unweighted_miss_rate" in figures:
        even = probability("unweighted_miss_rate")
        sentence += f" under the prior, and {even} if it is equally likely anywhere"
    return f"{sentence}, by {counted(trials, 'simulated hot spot')}." if trials else f"{sentence}."


def unseen_share(trials: int) -> float:
    """The most that a share can be, at 95% confidence, if no trial fell in it.

    >>> round(unseen_share(100), 4)
    0.0295
    """
    return 1 - 0.05 ** (1 / trials)


def _simulated(miss_rate: float, trials: int) -> str:
    """A simulation proves neither certainty nor impossibility."""
    if 0 < miss_rate < 1:
        estimate = hit_probability(miss_rate)
        return f"about {estimate}" if estimate[0].isdigit() else estimate
    bound = math.ceil(1000 * unseen_share(trials)) / 10
    return f"over {100 - bound:.1f}%" if miss_rate == 0 else f"under {bound:.1f}%"


def gap_sentence(figures: dict[str, Any]) -> str:
    return f"No place is more than {reach(figures['max_distance'])} from a sample."


def assumptions(site: Site, likelihood: Likelihood, xy: Array) -> list[str]:
    where = "equally likely anywhere on the site" if likelihood.is_uniform else "as the prior says"
    found = [
        f"There is one hot spot. Its centre is {where}, and it may reach beyond the boundary.",
        "A sample inside the hot spot always detects it: depth and laboratory error are left out.",
    ]
    if blocked := int(inside_obstacles(site, xy).sum()):
        found.append(f"A hot spot may lie under an obstacle; so do {blocked:,} of the points.")
    elif not site.obstacles.is_empty:
        found.append("A hot spot may lie under an obstacle, but no sample is placed there.")
    return found
