"""What a step-out plan says of itself."""

from __future__ import annotations

import math
from typing import Any

from ...base import phrases
from ...base.checks import listing
from ...base.notices import warn
from ...base.phrases import amount, counted
from ...criteria.surroundings import Rule
from ...messages import option
from ...reading.results import reasons
from ...result import Result, Rows
from ...site.depths import Intervals
from .stepout_evidence import Exceedance

ALREADY, PLANNED, UNBOUNDED = "already bounded", "bounded by the plan", "not bounded"
# Of each exceedance, in the summary and in its layer.
COLUMNS = {
    **dict.fromkeys(("location", "status", "analytes"), object),
    **dict.fromkeys(("ratio", "depth"), float),
    **dict.fromkeys(("deeper", "borings"), object),
    **dict.fromkeys(("gap_before", "gap", "bearing", "would_do"), float),
    "at_edge": object,
}
_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)


def counts(rows: list[dict[str, Any]]) -> dict[str, int]:
    return {
        "n_exceeding": len(rows),
        "n_already_bounded": sum(row["status"] == ALREADY for row in rows),
        "n_unbounded": sum(row["status"] == UNBOUNDED for row in rows),
        "n_at_edge": sum(row["at_edge"] == "yes" for row in rows),
        "n_deeper": sum(bool(row["deeper"]) for row in rows),
    }


def conclusion(n: int, summary: dict[str, Any]) -> str:
    count, unbounded, rows = summary["n_exceeding"], summary["n_unbounded"], summary["exceedances"]
    if not count:
        text = "No result on the site exceeds its screening level, so no step-out boring is needed."
        if reasons.COMPOSITE in summary["ledger"]["left_out"]:
            text = "No single sample exceeds its screening level; composites get no step-outs."
        if unsure := summary["n_inconclusive"]:
            text += f" Results are inconclusive at {counted(unsure, 'location')}."
        return text
    within = f"within {phrases.length(summary['distance'])}"
    which = "the exceeding location" if count == 1 else f"all {count:,} exceeding locations"
    if unbounded:
        text = (
            f"With {counted(n, 'new boring')}, {count - unbounded:,} of "
            f"{counted(count, 'exceeding location')} can be bounded {within}."
        )
    elif not n:
        text = f"No new boring is needed to bound {which} {within}."
    else:
        text = f"{counted(n, 'new boring')} {'bounds' if n == 1 else 'bound'} {which} {within}"
        least = summary["lower_bound"]
        text += ", the fewest possible." if n == least else f"; no plan has fewer than {least:,}."
    if awaited := summary["n_awaited"]:
        text += f" That relies on {counted(awaited, 'existing sample')} still awaited."
    return text + caveats(rows)


def for_groups(summary: dict[str, Any]) -> str:
    """What a portfolio's count of borings does not tell, after a space."""
    if not (count := summary["n_exceeding"]):
        return " No result on the site exceeds its screening level."
    return f" Results exceed a screening level at {counted(count, 'location')}."


def caveats(rows: list[dict[str, Any]]) -> str:
    """What the borings leave open, in sentences that each start with a space."""
    text = ""
    if unbounded := _names(rows, "status", UNBOUNDED):
        text += f" Drillable ground cannot bound {unbounded}."
    if at_edge := _names(rows, "at_edge", "yes"):
        text += f" The edge stands in for samples at {at_edge}; contamination may go on beyond it."
    if deeper := [row["location"] for row in rows if row["deeper"]]:
        text += f" Deeper samples are needed at {listing(deeper, 6)}."
    return text


def _names(rows: list[dict[str, Any]], key: str, value: str) -> str:
    return listing((row["location"] for row in rows if row[key] == value), 6)


def assumptions(
    rule: Rule, found: list[Exceedance], intervals: Intervals | None, awaited: int, is_group: bool
) -> list[str]:
    depth = (
        "in each depth interval that exceeds"
        if intervals
        else "in samples that reach their depths, if known"
    )
    said = [
        f"A location is bounded when the samples from {phrases.length(rule.nearest)} to "
        f"{phrases.length(rule.distance)} away leave no gap in bearing over 120°. A gap may be "
        f"{rule.tolerance:.2g}° more, since coordinates are rounded.",
        "Another location counts, whether clean or exceeding, if it has conclusive results for all "
        f"of the analytes that exceed, {depth}.",
        f"Directions in which the {'group' if is_group else 'site'}'s edge, or excluded ground, is "
        "within the distance count as bounded. Contamination may go on beyond it.",
        "A new boring that exceeds will need step-outs of its own to complete the delineation.",
    ]
    if awaited:
        said.append(
            "Samples already taken that have no results count as if they will be tested for every "
            "analyte, at every depth."
        )
    if any(math.isnan(one.depth) for one in found):
        said.append("Where an exceedance has no depth, nothing is said of deeper samples.")
    return said


def warn_of_unbounded(rows: list[dict[str, Any]]) -> None:
    unbounded = [row for row in rows if row["status"] == UNBOUNDED]
    if unbounded:
        each = (f"{row['location']} (a gap of {_gap(row)})" for row in unbounded)
        warn(
            "not-bounded",
            f"Drillable ground cannot bound {listing(each, 4)}; a {option('distance')} of "
            f"{phrases.length_up(max(row['would_do'] for row in unbounded))} would do.",
        )


def _gap(row: dict[str, Any]) -> str:
    if row["bearing"] is None:
        return "360°, all round"
    return f"{math.ceil(row['gap'])}° to the {_COMPASS[round(row['bearing'] / 45) % 8]}"


def listings(rows: list[dict[str, Any]]) -> dict[str, Rows]:
    found = {
        "Exceedances": [
            ["Location", "Analytes", "Worst ratio", "Widest gap now", "With the plan", "Status"],
            *(
                [
                    row["location"],
                    row["analytes"],
                    amount(row["ratio"]),
                    f"{row['gap_before']:.1f}°",
                    f"{row['gap']:.1f}°",
                    row["status"] + (", at the edge" if row["at_edge"] == "yes" else ""),
                ]
                for row in rows
            ),
        ],
    }
    return found if rows else {}


def tables(result: Result) -> dict[str, Rows]:
    """What needs more than the borings. A portfolio lists these by group."""
    rows = [] if result.groups else result.summary["exceedances"]
    found = {
        "Not bounded": [
            ["Location", "Gap left", "Distance that would do"],
            *(
                [row["location"], _gap(row), phrases.length_up(row["would_do"])]
                for row in rows
                if row["status"] == UNBOUNDED
            ),
        ],
        "Deeper samples needed": [
            ["Location", "No clean result below for", "Deepest exceedance"],
            *(
                [row["location"], row["deeper"], phrases.length(row["depth"])]
                for row in rows
                if row["deeper"]
            ),
        ],
    }
    return {title: table for title, table in found.items() if len(table) > 1}
