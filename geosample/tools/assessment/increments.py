"""Incremental samples: which results are replicates of which decision unit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd
import shapely

from ...base.checks import listing
from ...base.notices import warn
from ...base.phrases import whole_percent
from ...errors import InputError
from ...geometry import shapes
from ...geometry.thiessen import thiessen_cells
from ...messages import option
from ...reading.results import reasons
from ...reading.results.fieldwork import Source
from ...reading.results.places.labels import LABELS
from ...site import Site
from ...site.investigation.model import Investigation
from ...site.investigation.positions import lies_on, xy_of
from ...stats.incremental import FEWEST_REPLICATES, USUAL_INCREMENTS
from .evidence import MOSTLY

_REPLICATE_ID = r"(?i)^(.+?)[-_ ]?R(?:ep)?[-_ ]?\d+$"
_SUFFIXED_ID = r"(?i)^(.+?)(?:[-_ .](?:\d{1,2}|[A-Z])|(?<=\d)[A-Z])$"  # DU1-2, North_A, DU1B
_NUMBERED_UNIT = r"(?i)(?<![A-Z])([DS]U[-_ ]?\d+)"
_ONE_CAMPAIGN = 14  # days


@dataclass(frozen=True)
class Units:
    """``table`` has ``unit_id`` and ``increments``, and its ``place`` numbers the replicates."""

    results: Investigation
    table: pd.DataFrame
    outlines: dict[str, Any]  # of every unit, with results or not; None if unknown
    flaws: list[str]  # which put any pass in doubt


def units_of(site: Site, results: Investigation) -> Units:
    increments, table = _planned(site, results), replicates(results)
    if site.is_parcel and not results.has_places:
        own = _of_group(table, site.group, results.name)
        results, table = results.without(table.drop(own.index), reasons.OTHER_GROUP), own
    flaws = _flaws(site, table, increments)
    return Units(results, table, _outlines(site, table, increments), flaws)


def _planned(site: Site, results: Investigation) -> pd.DataFrame | None:
    """The plans' increments, of the units that lie on the site."""
    pegs, used = results.pegs, results.labelled("peg", "composite_id")
    if site.is_absent or not len(pegs) or ((used["peg"] < 0) | (used["composite_id"] == "")).any():
        return None
    pegs = pegs[(pegs["composite_id"] != "") & (pegs["source"] > Source.EXISTING)].dropna(
        subset="x"
    )
    if not len(pegs):
        return None
    key = "unit_id" if (pegs["unit_id"] != "").all() else "composite_id"
    share = pd.Series(lies_on(site, xy_of(pegs)), pegs.index).groupby(pegs[key]).transform("mean")
    return pegs[share >= MOSTLY]


def replicates(results: Investigation) -> pd.DataFrame:
    """The results in use, `named`."""
    table = results.labelled(*LABELS)
    # Replicates may be told by a location or a place that they share.
    as_read = results.fieldwork.visits[["location", "place"]].iloc[table["visit"]]
    table[["location", "place"]] = as_read.set_axis(table.index)
    return named(table)


def named(table: pd.DataFrame) -> pd.DataFrame:
    """With each result's unit, and its replicate as its place."""
    name = table["composite_id"]
    for other in (table["sample"], table["location"]):
        name = name.where(name != "", other)
    nameless = (name == "") & (table["replicate"] == "")
    name = name.where(~nameless, "Row " + table["row"].astype(str))
    unit = _units(table, name)
    jar = pd.factorize(unit + "\n" + name + "\n" + table["replicate"])[0]
    count = pd.to_numeric(table["increments"], errors="coerce")
    return table.assign(unit_id=unit, place=jar, location=name, increments=count.where(count >= 1))


def _units(table: pd.DataFrame, name: pd.Series) -> pd.Series:
    """By the column of units, or by IDs such as DU1-R2, or by a place that samples share."""
    if (stated := table["unit_id"] != "").any():
        if not stated.all():
            raise InputError(f"{listing(name[~stated].unique())} has no unit_id; fill it in.")
        return table["unit_id"]
    if (stems := name.str.extract(_REPLICATE_ID)[0]).notna().all():
        return stems.astype(object)
    if (table["replicate"].groupby(name).nunique() > 1).any():
        return name
    if 1 < table["location"].nunique() < name.nunique():
        return table["location"]
    if 1 < table["place"].nunique() < name.nunique():
        return name.groupby(table["place"]).transform("first")
    stems = name.str.extract(_SUFFIXED_ID)[0]
    if stems.notna().all() and 1 < stems.nunique() < name.nunique():
        return stems.astype(object)
    for ids in (name, table["location"]):
        if (numbered := ids.str.extract(_NUMBERED_UNIT)[0]).notna().all():
            return numbered.str.upper().astype(object)
    return table["unit_id"]


def _of_group(table: pd.DataFrame, group: str, name: str) -> pd.DataFrame:
    if (table["unit_id"] == "").any():
        raise InputError(
            f"{name} has neither coordinates nor a column unit_id, so its results cannot be shared "
            f"out by {option('by')}; add either, or give the plan as {option('locations')}."
        )
    return table[table["unit_id"].str.casefold() == group.strip().casefold()]


def _outlines(site: Site, table: pd.DataFrame, increments: pd.DataFrame | None) -> dict[str, Any]:
    """One unit is the site. Of several, each is the ground nearest to its increments."""
    if increments is None or (increments["unit_id"] == "").any():
        names = list(table["unit_id"].unique()) or [""]
        return dict.fromkeys(names, site.shape if len(names) == 1 else None)
    names = list(increments["unit_id"].unique()) or [""]
    if len(names) == 1:
        return {names[0]: site.shape}
    cells = thiessen_cells(increments[["x", "y"]].to_numpy(float), site.shape)
    unit, dimension = increments["unit_id"].to_numpy(), 1 if site.is_line else 2
    return {name: shapely.union_all(shapes.parts(cells[unit == name], dimension)) for name in names}


def _flaws(site: Site, table: pd.DataFrame, increments: pd.DataFrame | None) -> list[str]:
    if increments is None:
        if (table["unit_id"] != "").any() or table["place"].nunique() <= FEWEST_REPLICATES:
            return []
        warn(
            "units-not-named",
            f"Nothing names the decision unit of {listing(table['location'].unique(), 6)}, so all "
            "were taken as replicates of the whole site; add a column unit_id.",
        )
        return ["the samples may be of different units"]
    xy = increments[["x", "y"]].to_numpy(float)
    reached = shapely.multipoints(xy).convex_hull.intersection(site.shape).area
    if len(xy) >= USUAL_INCREMENTS and reached < site.area / 2:
        warn(
            "increments-span-part",
            f"The increments span only {whole_percent(reached / site.area)} of the site, and say "
            "nothing of the rest; assess on the site that they were planned for.",
        )
        return ["the increments span only part of the site"]
    return []


def check_alike(replicates: pd.DataFrame) -> None:
    if replicates["day"].max() - replicates["day"].min() > _ONE_CAMPAIGN:
        warn(
            "replicates-of-several-dates",
            f"{listing(replicates['location'].unique(), 6)} were taken over {_ONE_CAMPAIGN} days "
            "apart, and share one mean; if the ground changed in between, assess only the later "
            f"ones, or give both rounds the same IDs and set {option('repeats', 'latest')}.",
        )
    if len(replicates.drop_duplicates(["depth_from", "depth_to"])) > 1:
        raise InputError(
            f"{listing(replicates['location'].unique(), 6)} are from different depths, and so are "
            f"no replicates of each other; give {option('depths')} that keep them apart."
        )
