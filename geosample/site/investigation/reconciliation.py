"""The plan beside the field: what was done, moved, awaited, unused and unplanned."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...base import phrases, units
from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import Notice, notify, warn
from ...base.phrases import counted
from ...messages import option
from ...reading.results import reasons
from ...reading.results.account.doubt import Doubt
from ...reading.results.fieldwork import Source
from ...reading.results.meaning.cells import mapped
from ...reading.results.places.spelling import loose_key
from ..site import Site
from .matching import SAME, shifts
from .model import Investigation
from .positions import is_excluded, lies_on, xy_of

DONE, MOVED, AWAITED, UNUSED, UNPLANNED = STATES = (
    "done",
    "moved",
    "awaited",
    "unused",
    "unplanned",
)
_NOTABLE = 3.0  # metres of shift that a hand-held GPS would not explain
_OF_PEGS = ["jar_name", "file", "table", "source", "series", "is_spare", "size", "x", "y"]
_OF_PLANS = ["design", "role", "weight", "unsampled", "surface"]


def reconcile(
    site: Site, visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame
) -> tuple[pd.DataFrame, Array]:
    """A row for each planned sample and unplanned place; and the existing samples to come.

    A row has its first peg's columns, with ``location`` for its ID, and a ``status``, ``shift``,
    ``date`` and ``remark``. ``is_here`` if it is on this ground, or may be. ``series_size`` counts
    the samples of its series, here or not.
    """
    xy, is_known = xy_of(pegs), pegs["x"].notna()
    grounds = pegs.assign(is_here=lies_on(site, xy) | ~is_known, is_dug=is_excluded(site, xy))
    jars = grounds[grounds["is_due"]].groupby("jar")
    planned = jars[_OF_PEGS + _OF_PLANS].first().rename(columns={"jar_name": "location"})
    planned = planned.assign(is_here=jars["is_here"].any(), is_dug=jars["is_dug"].all())
    planned = _with_status(site, planned.join(_taken(visits, pegs, links)))
    is_coming = (
        (planned["source"] == Source.EXISTING) & planned["is_lacking"] & (planned["size"] == 1)
    )
    to_come = xy_of(planned[is_coming].dropna(subset="x").drop_duplicates(["x", "y"]))
    rows = [_without_twins(planned)]
    if (pegs["source"] != Source.EXISTING).any() and len(others := _unplanned(site, visits, links)):
        rows.append(others)
    return pd.concat(rows, ignore_index=True), to_come


def _taken(visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """Of each jar that has a result. A composite has one if all its increments have."""
    links = links.assign(shift=shifts(visits, pegs, links)).join(pegs["size"], on="peg")
    links = links.join(visits[["has_result", "is_composite", "date"]], on="visit")
    links = links[links["has_result"]]
    links = links.assign(shift=links["shift"].mask(links["is_composite"], 0))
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
        "listed, with no result": is_lacking & (planned["source"] == Source.LOCATIONS),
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
        remark=remark,
        date=planned["date"].fillna(""),
        is_lacking=is_lacking & (shortfall > 0),
    )


def _without_twins(planned: pd.DataFrame) -> pd.DataFrame:
    """A plan may be given twice, or with a survey of where its samples were really taken."""
    planned = planned.assign(key=mapped(planned["location"], loose_key))
    authority = planned["source"].replace(int(Source.EXISTING), len(Source))
    ranked = planned.loc[authority.sort_values(kind="stable").index]
    first = ranked.groupby("key")[["table", "source", "x", "y"]].transform("first")
    is_apart = np.hypot(*(xy_of(ranked) - xy_of(first)).T) > SAME
    is_survey = ~ranked["source"].isin([Source.EXISTING]) & (ranked["source"] != first["source"])
    is_twin = (ranked["key"] != "") & (ranked["table"] != first["table"]) & (is_survey | ~is_apart)
    return planned[~is_twin.reindex(planned.index)].drop(columns="key")


def _unplanned(site: Site, visits: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    planned = visits["place"].to_numpy()[links["visit"]]
    rows = visits[visits["has_result"] & ~(visits["place"].isin(planned) & (visits["place"] >= 0))]
    rows = rows.drop(index=links["visit"], errors="ignore")
    rows = rows.assign(
        key=rows["place"].where(rows["place"] >= 0, -1 - pd.factorize(rows["location"])[0])
    )
    places = rows.groupby("key", sort=False)[["location", "x", "y"]].first()
    return places.assign(
        status=UNPLANNED,
        date=_dates(rows, "key").reindex(places.index, fill_value=""),
        is_here=lies_on(site, xy_of(places)) | places["x"].isna(),
        **dict.fromkeys(("file", "remark", *_OF_PLANS), ""),
    )


def missing(results: Investigation) -> list[Doubt]:
    """The samples that a plan has on this ground, with no result and no spare in their place."""
    planned, records = results.planned, results.records
    # A tidy table remembers those of the plans that it was read with.
    rows = records[records["reason"] == reasons.AWAITED].assign(file=results.name, source=-1)
    rows = rows[~rows["location"].isin(results.visits["location"][results.visits["has_result"]])]
    if len(planned):
        awaited = planned[(planned["status"] == AWAITED) & planned["is_here"]]
        rows = rows[~rows["location"].isin(planned["location"][planned["status"] != UNPLANNED])]
        rows = pd.concat([awaited, rows[["location", "file", "source"]]]) if len(rows) else awaited
    if not len(rows):
        return []
    names = listing(rows["location"][rows["location"] != ""], 8) or f"in {rows['file'].iloc[0]}"
    finding = f"There is no result for {counted(len(rows), 'planned sample')} ({names})"
    given = "existing" if (rows["source"] == Source.EXISTING).all() else "locations"
    remedy = f"supply the results or take those samples out of {option(given)}"
    return [
        Doubt("missing-sample", finding, remedy, rows[["location", "x", "y"]], analytes=frozenset())
    ]


def give_notice(planned: pd.DataFrame) -> None:
    if not len(planned):
        return
    if len(moved := planned[planned["status"] == MOVED].sort_values("shift", ascending=False)):
        each = (
            f"{name} by {phrases.length(shift, '.3g')}".strip()
            for name, shift in moved[["location", "shift"]].to_numpy()
        )
        message = (
            f"{counted(len(moved))} moved from the planned place, and each counts where it was "
            f"taken: {listing(each, 5)}."
        )
        is_notable = moved["shift"].max() > _NOTABLE
        notify(Notice("samples-moved", "warning" if is_notable else "note", message))
    idle = planned[(planned["source"] == Source.LOCATIONS) & (planned["status"] == UNUSED)]
    for file, own in idle[idle["is_here"] & (idle["remark"] != "a spare")].groupby("file"):
        warn(
            "location-without-results",
            f"These locations of {file} have no result: {listing(own['location'], 8)}.",
        )


def figures(planned: pd.DataFrame) -> dict[str, Any]:
    """For a summary: the count of each status, and each sample's."""
    if not len(planned):
        return {}
    columns = {"location": "sample_id", "file": "plan"}
    table = planned[["location", "file", "status", "shift", "date", "remark"]].rename(
        columns=columns
    )
    counts = {status: int((planned["status"] == status).sum()) for status in STATES}
    samples = table.assign(shift=table["shift"].round(3)).to_dict("records")
    return {"reconciliation": {**counts, "samples": samples}}


def rows(planned: pd.DataFrame) -> list[list[str]]:
    """The same as a table of text: what needs a look comes first."""
    if not len(planned):
        return []
    order = planned["status"].map([AWAITED, MOVED, UNPLANNED, UNUSED, DONE].index)
    planned = planned.iloc[np.argsort(order.to_numpy(), kind="stable")]
    shift = units.shown(planned["shift"].where(planned["status"] == MOVED))
    table = {
        "Sample": planned["location"],
        "Plan": planned["file"],
        "Status": planned["status"],
        phrases.heading("Moved by"): shift.map(lambda one: "" if np.isnan(one) else f"{one:,.1f}"),
        "Sampled": planned["date"],
        "Remark": planned["remark"],
    }
    filled = {heading: cells for heading, cells in table.items() if (cells != "").any()}
    return [list(filled), *map(list, zip(*filled.values(), strict=True))]


def sentence(summary: dict[str, Any]) -> str:
    """Such as ``Against the plan: 18 done, 2 moved, 1 awaited.``, after a space."""
    counts = summary.get("reconciliation")
    if counts is None or not any(counts[status] for status in (MOVED, AWAITED, UNPLANNED)):
        return ""
    each = [f"{counts[status]:,} {status}" for status in STATES if counts[status]]
    return f" Against the plan: {', '.join(each)}."
