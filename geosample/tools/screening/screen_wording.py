"""What a screening says: its conclusion, its rules and its tables."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...base import phrases, units
from ...base.checks import listing
from ...base.notices import note
from ...base.phrases import counted, exact, times
from ...result import Result, Rows
from ...site.investigation import against_plan, composites, repeats
from ...site.investigation.verdicts import EXCEEDS, INCONCLUSIVE

_WORST_LOCATIONS, _MOST_ROWS = 15, 5_000
INTERVAL_RULE = (
    "A sample counts in the depth interval where most of it lies, and in any other that it covers "
    "half of."
)
ANALYTE_HEADINGS = {
    "analyte": "Analyte",
    "unit": "Unit",
    "limit": "Limit",
    "n": "Results",
    "n_detected": "Detected",
    "n_exceeding": "Exceeding",
    "n_inconclusive": "Inconclusive",
    "max": "Highest",
    "worst_ratio": "Ratio",
}
INTERVAL_HEADINGS = {
    "n_locations": "Locations",
    "n_exceeding": "Exceeding",
    "n_inconclusive": "Inconclusive",
    "worst_ratio": "Worst ratio",
    "worst_analyte": "Analyte",
}


def nondetect(limit: float) -> str:
    return "ND" if np.isnan(limit) else f"<{exact(limit)}"


def depth(top: float, bottom: float) -> str:
    if np.isnan(top):
        return ""
    return phrases.number(top, form="g") if top == bottom else phrases.span(top, bottom)


def shown_depths(metres: pd.Series) -> pd.Series:
    """Depths in the unit in force."""
    return units.shown(metres.astype(float)).round(4) if units.in_feet() else metres


def count_sentence(counts: dict[str, Any]) -> str:
    n, exceeding = counts["n_locations"] - counts["n_not_screened"], counts["n_exceeding"]
    places = counted(n, "screened location" if counts["n_not_screened"] else "location")
    if not n:
        return "No result here has a screening level."
    if not exceeding:
        return f"No result detected at the {places} is above its screening level."
    return (
        f"{exceeding:,} of {places} {'exceeds' if exceeding == 1 else 'exceed'} a screening level; "
        f"the worst is {counts['worst_analyte']} at {times(counts['worst_ratio'])} times its level."
    )


def conclusion(summary: dict[str, Any]) -> str:
    sentences = [count_sentence(summary)]
    if n := summary["n_open_below"]:
        sentences.append(f"No clean sample lies below the exceedance at {counted(n, 'location')}.")
    if n := summary["n_inconclusive"]:
        sentences.append(f"Non-detects leave {counted(n, 'location')} inconclusive.")
    if names := summary["not_screened"]:
        sentences.append(f"Not screened, for want of a screening level: {listing(names, 5)}.")
    if n := summary["n_composites"]:
        sentences.append(f"Composites among the locations: {n:,}. {composites.HIDING}")
    return " ".join(sentences) + against_plan.sentence(summary)


def note_gaps(summary: dict[str, Any]) -> None:
    if names := summary["not_screened"]:
        note(
            "no-screening-level",
            f"These analytes have no screening level, and were not screened: {listing(names, 30)}.",
        )


def assumptions(summary: dict[str, Any], *, has_depths: bool) -> list[str]:
    found = [
        "A result exceeds if it was detected above its screening level; one at the level passes.",
        "A non-detect passes if its detection limit is at or below the screening level. If that "
        "limit is higher, or unknown, the result is inconclusive.",
        "A location takes the worst verdict of its results, and the highest ratio of a detected "
        "result to its screening level. It passes only for the analytes tested there.",
    ]
    found += repeats.rules(summary)
    if has_depths:
        found.append(
            "A clean sample lies below if every analyte that exceeds at a location was tested "
            "wholly below its deepest exceedance, and passes there."
        )
    return found


def _text(key: str, value: Any) -> str:
    if pd.isna(value):
        return "none" if key == "limit" else ""
    if key == "worst_ratio":
        return times(value)
    return exact(value) if isinstance(value, float) else str(value)


def analyte_row(row: dict[str, Any]) -> dict[str, Any]:
    """An analyte with no limit has no count of exceedances, not a count of none."""
    blank = {"n_exceeding": None, "n_inconclusive": None} if row["limit"] is None else {}
    return row | blank


def tables(result: Result) -> dict[str, Rows]:
    rows = [
        [_text(key, row[key]) for key in ANALYTE_HEADINGS]
        for row in map(analyte_row, result.summary["analytes"])
    ]
    found = {"Summary by analyte": [list(ANALYTE_HEADINGS.values()), *rows]}
    if "intervals" in result.summary:
        found["Summary by depth"] = [[phrases.heading("Depth"), *INTERVAL_HEADINGS.values()]] + [
            [depth(row["depth_from"], row["depth_to"])]
            + [_text(key, row[key]) for key in INTERVAL_HEADINGS]
            for row in result.summary["intervals"]
        ]
    if not result.groups and result.summary["n_exceeding"]:
        points = pd.DataFrame(result.columns)
        worst = points[points["status"] == EXCEEDS].nlargest(_WORST_LOCATIONS, "worst_ratio")
        worst = worst.assign(deepest=shown_depths(worst["deepest"]))
        shown = ["sample_id", "worst_ratio", "analyte", "deepest", "clean_below"]
        found["Worst locations"] = [
            [
                "Location",
                "Worst ratio",
                "Analyte",
                phrases.heading("Deepest exceedance"),
                "Clean below",
            ],
            *([*map(_text, shown, row)] for row in worst[shown].to_numpy()),
        ]
    return found


def exceedances(results: pd.DataFrame) -> dict[str, Rows]:
    """Each result that exceeds, and each that is inconclusive."""
    found = {}
    for verdict, title in ((EXCEEDS, "Exceedances"), (INCONCLUSIVE, "Inconclusive non-detects")):
        chosen = results[results["verdict"] == verdict]
        if len(chosen) > _MOST_ROWS:
            title += f" (the worst {_MOST_ROWS:,} of {len(chosen):,})"
            order = (chosen["value"] / chosen["limit"]).fillna(np.inf)
            chosen = chosen.loc[order.nlargest(_MOST_ROWS).index]
        rows = [
            [
                row.location,
                row.sample,
                depth(row.depth_from, row.depth_to),
                row.date,
                row.analyte,
                exact(row.value) if row.detected else nondetect(row.value),
                row.qualifier,
                exact(row.limit),
                row.unit,
                _text("worst_ratio", row.ratio),
            ]
            for row in chosen.sort_values(["place", "depth_from", "row"]).itertuples()
        ]
        heading = [
            "Location",
            "Sample",
            phrases.heading("Depth"),
            "Date",
            "Analyte",
            "Result",
            "Qualifier",
            "Limit",
            "Unit",
            "Ratio",
        ]
        filled = [k for k in range(len(heading)) if any(row[k] for row in rows)]
        if rows:
            found[title] = [[row[k] for k in filled] for row in (heading, *rows)]
    return found
