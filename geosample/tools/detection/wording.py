"""The sentences that the hot-spot tools have in common."""

from __future__ import annotations

from typing import Any

from ...base.phrases import hit_probability, reach
from ...criteria.likelihood import Likelihood
from ...criteria.miss import HotSpot
from ...site import Site


def hit_sentence(subject: str, spot: HotSpot, rates: dict[str, Any]) -> str:
    sentence = (
        f"With {subject}, the chance of hitting {spot} is {hit_probability(rates['miss_rate'])}"
    )
    if "unweighted_miss_rate" in rates:
        even = hit_probability(rates["unweighted_miss_rate"])
        sentence += f" under the prior, and {even} if it is equally likely anywhere"
    return sentence + "."


def gap_sentence(figures: dict[str, Any]) -> str:
    return f"No place is more than {reach(figures['max_distance'])} from a sample."


def assumptions(site: Site, likelihood: Likelihood) -> list[str]:
    where = "equally likely anywhere on the site" if likelihood.is_uniform else "as the prior says"
    found = [
        f"There is one hot spot. Its centre is {where}, and it may reach beyond the boundary.",
        "A sample inside the hot spot always detects it: depth and laboratory error are left out.",
    ]
    if not site.obstacles.is_empty:
        found.append("A hot spot may lie under an obstacle, but no sample is placed there.")
    return found
