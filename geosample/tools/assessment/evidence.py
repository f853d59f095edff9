"""Which results bear on a site's mean, and which of them are independent."""

from __future__ import annotations

import pandas as pd

from ...base.checks import listing
from ...base.notices import warn
from ...base.phrases import counted
from ...messages import option
from ...reading.results import reasons
from ...reading.results.account.limits import are_above
from ...site import Site
from ...site.depths import Intervals
from ...site.investigation.model import Investigation
from ...site.investigation.positions import is_held, xy_of

MOSTLY = 0.9  # of a composite's increments, which a field crew may have moved a little
_ELSEWHERE = (reasons.OFF_SITE, reasons.EXCLUDED, reasons.EXCLUDED_PIT, reasons.SPLIT)


def on_site(site: Site, results: Investigation) -> Investigation:
    """Without the results off the site, and the composites that are not of this ground."""
    if site.is_absent or not results.has_places:
        return results
    table = results.labelled("share")
    is_split = table["share"].between(1 - MOSTLY, MOSTLY, inclusive="neither")
    is_elsewhere = (table["share"] <= 1 - MOSTLY) | ~is_held(site, xy_of(table))
    if is_split.any():
        warn(
            "unit-partly-elsewhere",
            f"Left out {listing(table['location'][is_split].unique())}, whose increments lie "
            f"partly on other or excluded ground; assess on the site and with the "
            f"{option('by')} that they were planned with.",
        )
    results = results.without(table[is_split], reasons.SPLIT)
    if site.is_parcel:
        return results.without(table[is_elsewhere], reasons.OTHER_GROUP)
    return leave_out(results, table[is_elsewhere], reasons.OFF_SITE)


def leave_out(results: Investigation, rows: pd.DataFrame, reason: str) -> Investigation:
    """With a warning, unless the doubt about those above their limits will name them all."""
    if len(rest := rows[~are_above(rows)]):
        warn(
            "left-out-of-mean",
            f"Left out {counted(len(rest), 'result')} {reason}, and not above the limit: "
            f"{results.rows(rest['row'])}.",
        )
    return results.without(rows, reason)


def count_off_site(results: Investigation) -> int:
    return int(results.records["reason"].isin(_ELSEWHERE).sum())


def in_intervals(results: Investigation, intervals: Intervals | None) -> Investigation:
    table = results.table
    if intervals is None or table["depth_from"].isna().all():
        return results
    held = intervals.holding(table["depth_from"].to_numpy(float), table["depth_to"].to_numpy(float))
    return leave_out(results, table[~held.any(axis=1)], reasons.NO_INTERVAL)


def highest(table: pd.DataFrame) -> pd.DataFrame:
    """Of each place's depths, the highest detection or else detection limit."""
    ranked = table.sort_values(["detected", "value"], na_position="first", kind="stable")
    return ranked.drop_duplicates("place", keep="last").sort_index()
