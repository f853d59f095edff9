"""The plan beside the field: what was done, moved, awaited, unused and unplanned."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...reading.results.fieldwork import Source
from ...reading.results.meaning.cells import mapped
from ...reading.results.places.spelling import loose_key
from ..site import Site
from .bounding import HALF_SAMPLE, reach
from .matching import FAR, SAME, shifts
from .positions import is_excluded, is_held, is_of_pit, xy_of

STATES = ("done", "moved", "awaited", "unused", "unplanned")
DONE, MOVED, AWAITED, UNUSED, UNPLANNED = STATES
LISTED = "listed, with no result"
_OF_PEGS = ["jar_name", "file", "table", "source", "series", "is_spare", "size", "x", "y"]
_OF_PLANS = ["design", "role", "weight", "unsampled", "surface"]


def reconcile(
    site: Site, visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame, tests: pd.DataFrame
) -> tuple[pd.DataFrame, Array]:
    """A row for each planned sample and unplanned place; and the existing samples to come.

    ``tests`` pairs each ``visit`` with each ``analyte`` of its results, and has ``is_rejected``.

    A row has its first peg's columns, with ``location`` for its ID, and a ``status``, ``shift``,
    ``date`` and ``remark``. ``is_here`` if it is on this ground, or may be. ``series_size`` counts
    the samples of its series, here or not. ``untested`` names the analytes that it lacks.
    """
    is_dug = is_excluded(site, xy_of(pegs)) & ~is_of_pit(pegs)
    is_here = (is_held(site, xy_of(pegs)) & ~is_dug) | pegs["x"].isna()
    pegs = pegs.assign(is_here=is_here, is_dug=is_dug)
    jars = pegs[pegs["is_due"]].groupby("jar")
    planned = jars[_OF_PEGS + _OF_PLANS].first().rename(columns={"jar_name": "location"})
    planned = planned.assign(is_here=jars["is_here"].any(), is_dug=jars["is_dug"].all())
    sampled = links[visits["has_result"].to_numpy()[links["visit"]]]
    sampled = _with_faults(site, visits, pegs, sampled)
    planned = planned.join(_taken(sampled[sampled["fault"] == ""]))
    planned = _with_status(site, planned.join(sampled.groupby("jar")["fault"].max()))
    planned = _with_untested(planned, sampled[["jar", "visit"]].merge(tests))

    is_point = (planned["source"] == Source.EXISTING) & (planned["size"] == 1)
    coming = planned[is_point & planned["is_lacking"]].dropna(subset="x")
    rows = [_without_twins(planned)]
    if (pegs["source"] != Source.EXISTING).any() and len(others := _unplanned(site, visits, links)):
        rows.append(others)
    return pd.concat(rows, ignore_index=True), xy_of(coming.drop_duplicates(["x", "y"]))


def _with_faults(
    site: Site, visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame
) -> pd.DataFrame:
    """Each link with its ``shift``, and the ``fault`` that keeps it from doing for its peg."""
    peg, visit = pegs.iloc[links["peg"]], visits.iloc[links["visit"]]
    is_composite = visit["is_composite"].to_numpy(bool)
    shift = np.where(is_composite, 0, shifts(visits, pegs, links))
    is_due = peg["is_here"].to_numpy(bool) & ~is_composite
    faults = {
        "taken off this ground": is_due & (shift > FAR) & ~is_held(site, xy_of(visit)),
        "taken on excluded ground": is_due & is_excluded(site, xy_of(visit)) & ~is_of_pit(peg),
        "taken at another depth": _miss_depth(visit, peg),
    }
    return links.assign(
        shift=shift,
        fault=np.select(list(faults.values()), list(faults), ""),
        size=peg["size"].to_numpy(),
        is_composite=is_composite,
        date=visit["date"].to_numpy(),
    )


def _miss_depth(visit: pd.DataFrame, peg: pd.DataFrame) -> Array:
    """A wall's sample must reach its lift. A floor may have been dug deeper than was planned."""
    top, bottom = visit[["depth_from", "depth_to"]].to_numpy(float).T
    upper, lower = peg[["depth_from", "depth_to"]].to_numpy(float).T
    surface = peg["surface"].to_numpy()
    misses_lift = (surface == "wall") & np.isfinite(top + upper) & ~reach(top, bottom, upper, lower)
    return misses_lift | ((surface == "floor") & (bottom < upper - 2 * HALF_SAMPLE))


def _taken(links: pd.DataFrame) -> pd.DataFrame:
    """Of each jar that has a result. A composite has one if all its increments have."""
    jars = links.groupby("jar")
    is_done = jars["is_composite"].any() | (jars["peg"].nunique() >= jars["size"].first())
    taken = {"is_done": True, "shift": jars["shift"].max(), "date": _dates(links, "jar")}
    return pd.DataFrame(taken, is_done.index)[is_done]


def _dates(rows: pd.DataFrame, key: str) -> pd.Series:
    dates: dict[int, list[str]] = {}
    for number, date in rows.loc[rows["date"] != "", [key, "date"]].drop_duplicates().to_numpy():
        dates.setdefault(number, []).append(date)
    return pd.Series({number: "; ".join(own) for number, own in dates.items()}, dtype=object)


def _with_status(site: Site, planned: pd.DataFrame) -> pd.DataFrame:
    is_done, is_spare = planned["is_done"].notna(), planned["is_spare"]
    is_lacking = ~is_done & ~is_spare & ~planned["is_dug"]
    series = [planned[key] for key in ("table", "series", "is_here")]
    shortfall = (is_lacking.astype(int) - (is_done & is_spare)).groupby(series).transform("sum")
    # Each remark replaces those before it.
    remarks = {
        "a spare stands in for it": is_lacking & (shortfall <= 0),
        LISTED: is_lacking & (planned["source"] == Source.LOCATIONS),
        "off the site": ~is_done & ~planned["is_here"] & (not site.is_parcel),
        "on excluded ground": planned["is_dug"],
        "a spare": is_spare,
    }
    remark = pd.Series("", planned.index, dtype=object)
    for text, applies in remarks.items():
        remark[applies] = text
    status = pd.Series(UNUSED, planned.index, dtype=object)
    status[is_lacking & (remark == "")] = AWAITED
    status[is_done] = DONE
    status[planned["shift"] > SAME] = MOVED
    return planned.assign(
        series_size=(~is_spare).groupby(series[:2]).transform("sum"),
        status=status,
        remark=remark.mask(status == AWAITED, planned["fault"].fillna("")),
        date=planned["date"].fillna(""),
        is_lacking=is_lacking & (shortfall > 0),
    )


def _with_untested(planned: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """A sample lacks an analyte that was rejected, or that half of its plan have.

    Each step-out has a list of its own.
    """
    is_whole = (planned["source"] == Source.PLAN) & (planned["design"] != "stepout")
    untested: dict[int, list[str]] = {}
    for _, done in planned[is_whole & planned["is_done"].notna()].groupby("table"):
        for analyte, own in tests[tests["jar"].isin(done.index)].groupby("analyte"):
            tested = pd.Index(own["jar"].unique())
            expected = done.index if 2 * len(tested) >= len(done) else tested
            for jar in expected.difference(own["jar"][~own["is_rejected"]]):
                untested.setdefault(jar, []).append(str(analyte))
    names = np.array(["; ".join(untested.get(jar, ())) for jar in planned.index], dtype=object)
    remark = planned["remark"].mask(names != "", "no result for " + names)
    return planned.assign(untested=names, remark=remark)


def _without_twins(planned: pd.DataFrame) -> pd.DataFrame:
    """A plan may be given twice, or with a survey of where its samples were really taken."""
    planned = planned.assign(key=mapped(planned["location"], loose_key))
    authority = planned["source"].replace(int(Source.EXISTING), len(Source))
    ranked = planned.loc[authority.sort_values(kind="stable").index]
    first = ranked.groupby("key")[["table", "source", "x", "y"]].transform("first")
    is_apart = np.hypot(*(xy_of(ranked) - xy_of(first)).T) > SAME
    is_survey = (ranked["source"] != Source.EXISTING) & (ranked["source"] != first["source"])
    is_twin = (ranked["key"] != "") & (ranked["table"] != first["table"]) & (is_survey | ~is_apart)
    return planned[~is_twin.reindex(planned.index)].drop(columns="key")


def _unplanned(site: Site, visits: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    planned = visits["place"].to_numpy()[links["visit"]]
    rows = visits[visits["has_result"] & ~(visits["place"].isin(planned) & (visits["place"] >= 0))]
    rows = rows.drop(index=links["visit"], errors="ignore")
    by_name = -1 - pd.factorize(rows["location"])[0]
    rows = rows.assign(key=rows["place"].where(rows["place"] >= 0, by_name))
    places = rows.groupby("key", sort=False)[["location", "x", "y"]].first()
    return places.assign(
        status=UNPLANNED,
        date=_dates(rows, "key").reindex(places.index, fill_value=""),
        is_here=is_held(site, xy_of(places)) | places["x"].isna(),
        **dict.fromkeys(("file", "remark", "untested", *_OF_PLANS), ""),
    )
