"""Closing the account of a table on a site: its doubts, and what a result shows of it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import NO_POINTS, Array
from ..base.checks import listing
from ..base.notices import warn
from ..base.phrases import exact
from ..messages import option
from ..reading.results import reasons
from ..reading.results.account import ledger
from ..reading.results.account.doubt import Doubt, place_names, raise_doubts
from ..reading.results.account.doubts import doubts_of
from ..reading.results.account.limits import Compared, are_above
from ..reading.results.fieldwork import Source
from .investigation import against_plan, composites
from .investigation.model import Investigation
from .investigation.positions import is_excluded, xy_of
from .site import Site

LEDGER, IN_DOUBT, AGAINST_PLAN = "Ledger of results", "Results in doubt", "The plan and the field"
_MOST_LISTED = 200  # results of one doubt


def close_account(
    site: Site,
    results: Investigation,
    accept: Any,
    *,
    for_verdict: bool,
    of_means: bool = False,
    more: tuple[Doubt, ...] = (),
) -> list[Doubt]:
    """Give notice of what was left out and of every doubt. Returns the doubts that stand.

    The tool has left out all that it will. A verdict ``of_means`` is not about single increments.
    """
    ledger.note_ledger(results)
    _warn_of_unplaced(results)
    against_plan.give_notice(results.planned)
    if not for_verdict or results.levels is None:
        against_plan.warn_of_awaited(results)
    is_dug = are_excluded(site, results)
    _warn_of_excluded(results.records[is_dug])
    doubts = table_doubts(results, ~is_dug, for_verdict=for_verdict, of_means=of_means)
    return raise_doubts([*doubts, *more], accept)


def are_excluded(site: Site, results: Investigation) -> Array:
    """Which records are of ground that the user excluded. A pit's floor and walls remain."""
    is_of_pit = (results.records["reason"] == reasons.EXCLUDED_PIT).to_numpy()
    return is_excluded(site, xy_of(results.records)) & ~is_of_pit


def table_doubts(
    results: Investigation, is_ours: Array, *, for_verdict: bool, of_means: bool = False
) -> list[Doubt]:
    """Those of the records that are ``ours``, and of the plans."""
    is_ours = is_ours & ~_are_placeholders(results)
    doubts = doubts_of(results, is_ours, for_verdict=for_verdict)
    if for_verdict and results.levels is not None:
        doubts += against_plan.doubts(results)
        doubts += [] if of_means else composites.hiding(results.records[is_ours], results.visits)
    return doubts


def _are_placeholders(results: Investigation) -> Array:
    """The empty rows of spares, of the samples that they replace, and of those a plan awaits."""
    visits = results.visits
    sources = np.append(results.pegs["source"] if len(results.pegs) else [], -1)
    is_planned = np.isin(sources[visits["peg"]], [Source.PLAN, Source.SAMPLES])
    is_spare, is_empty = visits["role"] == "spare", ~visits["has_result"]
    # In a plan that was joined with its results, the spares of a group share its weight.
    shortfall = ((visits["role"] == "sample") & is_empty).astype(int) - (is_spare & ~is_empty)
    is_replaced = shortfall.groupby(visits["weight"]).transform("sum") <= 0
    is_idle = is_empty & (is_planned | is_spare | (is_replaced & (shortfall > 0)))
    records = results.records
    return is_idle.to_numpy()[records["visit"]] & (records["reason"] == reasons.EMPTY).to_numpy()


def _warn_of_unplaced(results: Compared) -> None:
    """Those above their limits are a doubt; the others still thin out a mean or a map."""
    lost = results.records[results.records["reason"] == reasons.NO_PLACE]
    if len(lost := lost[~are_above(lost)]):
        names = [name for name in lost["location"].unique() if name]
        which = f"{listing(names, 8)} ({results.rows(lost['row'])})"
        warn(
            "no-coordinates",
            f"Left out for having no coordinates: {which if names else results.rows(lost['row'])}.",
        )


def _warn_of_excluded(records: pd.DataFrame) -> None:
    is_of_ground = ~reasons.are_harmless(records) | (records["reason"] == reasons.EXCLUDED)
    if len(above := records[is_of_ground & are_above(records)]):
        warn(
            "on-excluded-ground",
            "Results on excluded ground that are above their screening level were left out, and "
            f"withhold no all-clear: {listing(dict.fromkeys(place_names(above)), 8)}.",
        )


def warn_if_unmapped(site: Site, results: Compared) -> None:
    if not site.is_absent and not results.has_places:
        warn(
            "no-coordinates",
            f"{results.name} has no coordinates, so all its results were taken to be on the site, "
            f"and there is no map; give them with {option('locations')}, or name their columns "
            f"with {option('x')} and {option('y')}.",
        )


def places_in_doubt(doubts: list[Doubt]) -> Array:
    tables = [doubt.records[["x", "y"]] for doubt in doubts if "x" in doubt.records]
    if not tables:
        return NO_POINTS.copy()
    return np.unique(pd.concat(tables).dropna().to_numpy(float), axis=0)


def figures(results: Investigation) -> dict[str, Any]:
    """How the file was read, for a summary."""
    return {
        "columns_read": [vars(column) for column in results.columns],
        "left_out": ledger.other_matrices(results),
        "ledger": ledger.ledger(results),
        **against_plan.figures(results.planned),
    }


def appendix(results: Investigation, doubts: list[Doubt]) -> dict[str, list[list[str]]]:
    """The same, for a report, with the results behind each doubt."""
    read = [[column.heading, column.role, column.note] for column in results.columns]
    tables = {
        IN_DOUBT: [
            ["Doubt", "Location", "Row", "Analyte", "Result", "Level", "Unit"],
            *_rows(doubts),
        ],
        AGAINST_PLAN: against_plan.rows(results.planned),
        LEDGER: ledger.ledger_rows(results),
        f"How {results.name} was read": [["Column", "Read as", "Note"], *read],
    }
    return {title: rows for title, rows in tables.items() if len(rows) > 1}


def _rows(doubts: list[Doubt]) -> list[list[str]]:
    rows = []
    for doubt in doubts:
        if "value" not in doubt.records:
            continue
        order = (doubt.records["value"] / doubt.records["limit"]).sort_values(ascending=False)
        for one in doubt.records.loc[order.index.unique()[:_MOST_LISTED]].itertuples():
            limit = "" if np.isnan(one.limit) else exact(one.limit)
            place = [one.location or one.sample, str(one.row)]
            rows.append([doubt.code, *place, one.analyte, ledger.as_written(one), limit, one.unit])
    return rows
