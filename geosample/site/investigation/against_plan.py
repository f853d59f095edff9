"""What a run says of the plan beside the field: its doubts, notices, figures and table."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...base import phrases, units
from ...base.checks import listing
from ...base.notices import Notice, notify, warn
from ...base.phrases import counted
from ...messages import option
from ...reading.results import reasons
from ...reading.results.account.doubt import Doubt
from ...reading.results.fieldwork import Source
from .model import Investigation
from .reconciliation import AWAITED, DONE, LISTED, MOVED, STATES, UNPLANNED, UNUSED

_NOTABLE = 3.0  # metres of shift that a hand-held GPS would not explain


def doubts(results: Investigation) -> list[Doubt]:
    """About the samples that a plan has on this ground, and that lack a result."""
    found = []
    if len(rows := _awaited(results)):
        finding = f"There is no result for {counted(len(rows), 'planned sample')} ({_names(rows)})"
        given = "existing" if (rows["source"] == Source.EXISTING).all() else "locations"
        remedy = f"supply the results or take those samples out of {option(given)}"
        found.append(_missing(finding, remedy, rows))
    planned = results.planned
    if len(planned) and len(rows := planned[(planned["untested"] != "") & planned["is_here"]]):
        analytes = dict.fromkeys(name for names in rows["untested"] for name in names.split("; "))
        finding = (
            f"There is no usable result for {listing(analytes, 4)} in "
            f"{counted(len(rows), 'planned sample')} ({_names(rows)})"
        )
        found.append(_missing(finding, "supply those results", rows))
    return found


def _missing(finding: str, remedy: str, rows: pd.DataFrame) -> Doubt:
    places = rows[["location", "x", "y"]]
    return Doubt("missing-sample", finding, remedy, places, analytes=frozenset())


def _names(rows: pd.DataFrame) -> str:
    return listing(rows["location"][rows["location"] != ""], 8) or f"in {rows['file'].iloc[0]}"


def _awaited(results: Investigation) -> pd.DataFrame:
    """A tidy table remembers those of the plans that it was read with."""
    planned, records = results.planned, results.records
    rows = records[records["reason"] == reasons.AWAITED].assign(file=results.name, source=-1)
    rows = rows[~rows["location"].isin(results.visits["location"][results.visits["has_result"]])]
    if not len(planned):
        return rows
    awaited = planned[(planned["status"] == AWAITED) & planned["is_here"]]
    rows = rows[~rows["location"].isin(planned["location"][planned["status"] != UNPLANNED])]
    return pd.concat([awaited, rows[["location", "file", "source"]]]) if len(rows) else awaited


def warn_of_awaited(results: Investigation) -> None:
    """For a tool that gives no all-clear. Existing samples are known to be awaited."""
    rows = _awaited(results)
    if len(rows := rows[rows["source"] != Source.EXISTING]):
        warn(
            "samples-awaited",
            f"There is no result for {counted(len(rows), 'planned sample')} ({_names(rows)}).",
        )


def give_notice(planned: pd.DataFrame) -> None:
    if not len(planned):
        return
    if len(moved := planned[planned["status"] == MOVED].sort_values("shift", ascending=False)):
        pairs = moved[["location", "shift"]].to_numpy()
        each = (f"{name} by {phrases.length(shift, '.3g')}".strip() for name, shift in pairs)
        message = f"Samples that were moved count where they were taken: {listing(each, 5)}."
        is_notable = moved["shift"].max() > _NOTABLE
        notify(Notice("samples-moved", "warning" if is_notable else "note", message))
    for file, own in planned[planned["remark"] == LISTED].groupby("file"):
        warn(
            "location-without-results",
            f"These locations of {file} have no result: {listing(own['location'], 8)}.",
        )


def figures(planned: pd.DataFrame) -> dict[str, Any]:
    """For a summary: the count of each status, and each sample's."""
    if not len(planned):
        return {}
    table = planned[["location", "file", "status", "shift", "date", "remark"]]
    table = table.rename(columns={"location": "sample_id", "file": "plan"})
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
