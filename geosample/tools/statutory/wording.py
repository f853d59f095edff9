"""What a statutory plan says: its conclusion, and how it reads the ordinance."""

from __future__ import annotations

from typing import Any

from ...base import phrases
from ...base.phrases import counted, percent
from ...messages import option
from ...result import Result, Rows
from ...site import Site
from .grid import SLIVER

DEPTHS = "0-5 cm and 5-50 cm, equal weights"
GAS_DEPTH = "as in the minister's method"
_CLASS = {"high": "high-risk", "low": "low-risk", "none": "free of risk"}


def angle(degrees: float) -> str:
    """An angle with every decimal that it has.

    >>> angle(25.0), angle(3.141593)
    ('25°', '3.141593°')
    """
    return f"{degrees:.6f}".rstrip("0").rstrip(".") + "°"


def conclusion(n: int, summary: dict[str, Any]) -> str:
    turned = f", turned {angle(summary['rotation'])} clockwise," if summary["rotation"] else ""
    text = f"The 10 m grid{turned} makes {counted(summary['n_units_unmerged'], 'unit')}"
    if summary["n_units"] < summary["n_units_unmerged"]:
        text += f", merged into {summary['n_units']:,}"
    if summary["substance"] == "volatile":
        text += f". The plan has {counted(n, 'soil-gas point')}."
    else:
        samples = counted(summary["n_analyses"])
        text += f". The plan has {counted(n, 'soil point')} and {samples} to analyse."
    text += _blocked(summary)
    if "miss_rate" in summary:
        text += (
            f" The probability of missing a hot spot of radius {phrases.length(summary['radius'])} "
            f"is {percent(summary['miss_rate'])}; for an optimised plan of as many points it is "
            f"{percent(summary['optimised_miss_rate'])}."
        )
        text += _dilution(summary)
    return text


def _dilution(summary: dict[str, Any]) -> str:
    if not summary["n_composites"]:
        return ""
    return " Mixing up to five points dilutes a hit, which may then go undetected."


def _blocked(summary: dict[str, Any]) -> str:
    if not summary["n_blocked"]:
        return ""
    return f" It is incomplete: {counted(summary['n_blocked'], 'unit')} cannot be drilled."


def remedy(site: Site) -> str:
    """For ground that cannot be drilled. It names only what the run has."""
    remedies = []
    if site.setback:
        remedies.append(f"lower {option('setback')}")
    if not site.obstacles.is_empty:
        remedies.append(f"leave out of {option('obstacles')} any floor that can be cored through")
    return ", or ".join(remedies) or "that land is only millimetres wide, so check its outline"


def of_groups(summary: dict[str, Any], shares_origin: bool) -> str:
    """What to add to a portfolio's conclusion."""
    origin = "All share the given origin" if shares_origin else "Each has its own origin"
    text = f" {origin}.{_blocked(summary)}"
    if summary["n_composites"]:
        text = f" They give {counted(summary['n_analyses'])} to analyse.{text}"
    if "miss_rate" in summary:
        text += " Miss rates count only each group's own points." + _dilution(summary)
    return text


def tables(origin: str, result: Result) -> dict[str, Rows]:
    """What a surveyor needs to set the grid out."""
    summary = result.summary
    row = [origin, angle(summary["rotation"]), summary["north"]]
    return {"Grid": [["Origin (easting,northing)", "Clockwise rotation", "North"], row]}


def assumptions(
    summary: dict[str, Any],
    rest: str,
    merge: bool,
    rotate: bool,
    given_origin: bool,
    given_angle: bool,
) -> list[str]:
    """Each point that the text leaves open, and how it is read."""
    found = [
        "The layout follows our reading of articles 3-2 to 6 of the ordinance, for contamination "
        "of human origin. The ministry's guideline was not seen, and the authority may read the "
        "text otherwise.",
        f"Land in no layer of risk is {_CLASS[rest]}. A unit takes the highest class in it.",
        "The origin is the one given, as article 5 allows for a shared or an earlier one; that "
        "article does not mention rotation."
        if given_origin
        else "The origin is the northernmost point of the site, less any excluded ground; of "
        f"points level to {1000 * SLIVER:g} mm, the easternmost. Separate parts share it.",
        "A unit is all of the site inside one cell, even in several pieces. Land that crosses a "
        f"line by {1000 * SLIVER:g} mm or less makes no unit, and stays with the unit beside it.",
    ]
    found.append(
        "North is true north at the middle of the site."
        if summary["north"] == "true"
        else "North is the grid north of the site's CRS or, on a local drawing, its y axis."
    )
    found.append("x is the easting and y the northing; a Japanese survey calls them Y and X.")
    if rotate:
        found.append(
            "The rotation is the smallest clockwise one with the fewest units, counted before "
            "merging, from every angle at which the count changes. It is 0 if no turn helps, and "
            "may move on by up to 0.02° to be rid of slivers."
        )
    if given_angle:
        found.append("The rotation is the one given, and was not searched for.")
    if merge:
        found.append(
            "Two or more units that share sides are merged, up to 130 m² and 20 m along either "
            "grid line, into the fewest units, whatever their classes. A unit that spans blocks "
            "belongs to the block whose centre it holds, or else to that of its largest piece."
        )
    found.append(
        "A unit's centre is its centroid. The point goes to the unit's high-risk part if it has "
        "one (article 6(2)). If that place cannot be drilled, it goes to the nearest ground in the "
        "unit that can (article 6(5))."
    )
    return [*found, *_of_samples(summary)]


def _of_samples(summary: dict[str, Any]) -> list[str]:
    if summary["substance"] == "volatile":
        found = [
            "A block with low-risk units is sampled in the unit that holds its centre or, if that "
            "is off the site, in its most central low-risk unit. A detection calls for the block's "
            "other low-risk units (article 7). The minister's method for soil gas, which sets the "
            "depth, was not seen."
        ]
    else:
        found = [
            "Of six or more low-risk units in a block, five are taken: positions 2, 4, 5, 6 and 8, "
            "or else the best spread. A block's low-risk points are mixed in equal weights; if the "
            "mix fails, each of its low-risk units is sampled (article 7).",
            "The depths are for a source at the surface or at an unknown depth. Under a known "
            "buried source, take the 50 cm below it instead, down to 10 m (article 6(3)).",
        ]
    if "miss_rate" in summary:
        found.append(
            "The hot spot is a circle whose centre is equally likely anywhere on the site, "
            "whatever the class of risk, and any point inside it is a hit. In a mix of five, one "
            "hit is diluted to a fifth. The optimised plan does not follow the ordinance."
        )
    return found
