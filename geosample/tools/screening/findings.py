"""The verdicts gathered by sample, by location, by analyte and by depth interval."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...base.notices import warn
from ...reading.results.model import Results
from ...site.depths import Intervals, require_depths
from ...site.investigation import bounding
from ...site.investigation.verdicts import CONCERN, EXCEEDS, INCONCLUSIVE, NOT_SCREENED


def by_location(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each place, indexed by its number."""
    places = results.groupby("place")
    table = places[["x", "y"]].first()
    worst = results.dropna(subset="ratio").sort_values(
        ["ratio", "analyte"], ascending=[False, True]
    )
    worst = worst.drop_duplicates("place").set_index("place").reindex(table.index)
    exceeding = results[results["verdict"] == EXCEEDS]
    clean_below = bounding.worst_by_place(bounding.clean_below(results))
    return table.assign(
        status=np.array(CONCERN, object)[places["concern"].max().to_numpy(int)],
        worst_ratio=worst["ratio"],
        analyte=worst["analyte"].fillna(""),
        deepest=exceeding.groupby("place")["depth_to"].max(),
        clean_below=clean_below.reindex(table.index, fill_value=""),
        exceeding=_analytes(exceeding, table.index),
        inconclusive=_analytes(results[results["verdict"] == INCONCLUSIVE], table.index),
    )


def joined_names(results: pd.DataFrame, column: str, mark: str) -> pd.Series:
    """The distinct texts of a column at each place."""
    names: dict[int, list[str]] = {}
    for place, name in results[["place", column]].drop_duplicates().to_numpy():
        if name:
            names.setdefault(place, []).append(name)
    return pd.Series({place: mark.join(found) for place, found in names.items()}, dtype=object)


def _analytes(results: pd.DataFrame, places: pd.Index) -> pd.Series:
    # Commas are part of many names.
    names = joined_names(results.sort_values("analyte"), "analyte", "; ")
    return names.reindex(places, fill_value="")


def location_counts(locations: pd.DataFrame) -> dict[str, Any]:
    status = locations["status"]
    worst = locations.dropna(subset="worst_ratio").nlargest(1, "worst_ratio")
    return {
        "n_locations": len(locations),
        "n_exceeding": (status == EXCEEDS).sum(),
        "n_inconclusive": (status == INCONCLUSIVE).sum(),
        "n_not_screened": (status == NOT_SCREENED).sum(),
        "worst_ratio": next(iter(worst["worst_ratio"]), None),
        "worst_analyte": next(iter(worst["analyte"]), None),
    }


def by_analyte(results: pd.DataFrame) -> list[dict[str, Any]]:
    """Counts of results, in the file's order. ``max`` is of the detections."""
    table = (
        results.assign(
            exceeds=results["verdict"] == EXCEEDS, open=results["verdict"] == INCONCLUSIVE
        )
        .groupby("analyte", sort=False)
        .agg(
            unit=("unit", "first"),
            n=("place", "size"),
            n_detected=("detected", "sum"),
            n_exceeding=("exceeds", "sum"),
            n_inconclusive=("open", "sum"),
            max=("found", "max"),
            limit=("limit", "first"),
            worst_ratio=("ratio", "max"),
        )
    )
    return list(table.reset_index().to_dict("records"))


def by_interval(results: pd.DataFrame, intervals: Intervals, source: Results) -> list[pd.DataFrame]:
    """The results of each interval."""
    top, bottom = (results[column].to_numpy(float) for column in ("depth_from", "depth_to"))
    require_depths(top, source.name)
    held = intervals.holding(top, bottom)
    if (outside := ~held.any(axis=1)).any():
        exceeding = (results["verdict"][outside] == EXCEEDS).sum()
        warn(
            "outside-depths",
            "Results in no depth interval count only in the totals: "
            f"{source.rows(results['row'][outside])} ({exceeding:,} exceeding).",
        )
    return [results[column] for column in held.T]
