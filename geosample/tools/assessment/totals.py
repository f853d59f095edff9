"""Verdicts counted, and joined by decision unit and over the groups of ``--by``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.checks import listing
from ...base.notices import collect_notices, notify, warn
from ...base.phrases import counted
from ...reading.results import reasons
from ...reading.results.account.doubt import Doubt
from ...reading.results.account.limits import Compared
from ...result import Result
from ...running.doubts import not_raised_by_groups
from ...site import Site, account
from ...site.investigation.model import Investigation
from ...site.investigation.placing import placed
from ...site.investigation.positions import holders, xy_of
from ...site.results import ResultOptions
from ..screening import screen_map
from . import evidence, pictures, tables, wording
from .finding import FAIL, PASS, TOO_FEW, Finding, depth_label, worst
from .increments import replicates
from .judging import bearing_on


def figures(analytes: list[dict[str, Any]]) -> dict[str, Any]:
    verdicts = [row["verdict"] for row in analytes]
    found = {
        "verdict": worst(verdicts),
        "n_pass": verdicts.count(PASS),
        "n_in_doubt": sum(bool(row["doubts"]) for row in analytes),
        "n_fail": verdicts.count(FAIL),
        "n_too_few": verdicts.count(TOO_FEW),
        "analytes": analytes,
    }
    intervals: dict[tuple[float, float], list[dict[str, Any]]] = {}
    for row in analytes:
        if "depth_from" in row:
            intervals.setdefault((row["depth_from"], row["depth_to"]), []).append(row)
    if intervals:
        found["intervals"] = [
            {
                "depth_from": top,
                "depth_to": bottom,
                "verdict": worst(row["verdict"] for row in rows),
                "n_in_doubt": sum(bool(row["doubts"]) for row in rows),
                "analytes": rows,
            }
            for (top, bottom), rows in intervals.items()
        ]
    return found


def unit_rows(found: list[Finding], units: list[str]) -> list[dict[str, Any]]:
    """Each unit's worst verdict, and the analytes behind it."""
    rows = []
    for unit_id in units:
        own = [finding for finding in found if (finding.unit_id or "") == unit_id]
        ratios = [one.ucl / one.limit for one in own if one.ucl is not None and one.limit]
        rows.append(
            {
                "unit_id": unit_id,
                "verdict": worst(one.verdict for one in own),
                "n": max(len(one.values) for one in own),
                "ucl_ratio": max(ratios, default=np.nan),
                "failing": _names(one for one in own if one.verdict == FAIL),
                "too_few": _names(one for one in own if one.verdict == TOO_FEW),
                "in_doubt": _names(one for one in own if one.doubts),
            }
        )
    return rows


def _names(found: Any) -> str:
    return "; ".join(f"{one.analyte} {one.depth_label}".strip() for one in found)


def overall(read: Callable[[Site], Compared], options: ResultOptions, portfolio: Result) -> Result:
    """The groups side by side. Their results are never pooled."""
    site, groups = portfolio.site, portfolio.groups
    first = next(iter(groups.values())).summary

    def gathered(key: str) -> list[dict[str, Any]]:
        return [{"group": name, **row} for name, one in groups.items() for row in one.summary[key]]

    results, doubts = _close_whole(read, options, portfolio)
    raised = {notice.code for group in groups.values() for notice in group.notices}
    if of_no_group := [doubt for doubt in doubts if doubt.code not in raised]:
        for group in groups.values():
            _put_in_doubt(group, of_no_group)
    summary = portfolio.summary | figures(gathered("analytes"))
    if summary["failed"]:
        summary["verdict"] = worst([summary["verdict"], TOO_FEW])
    summary |= {
        **account.figures(results),
        "confidence": first["confidence"],
        "design": first["design"],
        "units": gathered("units"),
        "groups": [{"group": name, **group.summary} for name, group in groups.items()],
        "n_composites": sum(group.summary["n_composites"] for group in groups.values()),
        "clustered": any(group.summary["clustered"] for group in groups.values()),
        "n_off_site": evidence.count_off_site(results),
    }
    marks = [
        replace(mark, xy=site.frame.to_local(group.site.frame.to_crs(mark.xy)))
        for group in groups.values()
        for mark in group.marks or []
    ]
    marks.append(screen_map.doubt_marks(account.places_in_doubt(of_no_group)))
    owners = [name for name, one in groups.items() for _ in one.layers["verdicts"].make().shapes]
    return replace(
        portfolio,
        summary=summary,
        conclusion=wording.units_conclusion(summary),
        are_sampled=True,
        appendix=account.appendix(results, doubts),
        marks=pictures.merged(marks),
        labels=pictures.unit_labels(portfolio.layers["verdicts"].make(), owners),
        workbook=next(iter(groups.values())).workbook,
    )


def _put_in_doubt(group: Result, doubts: list[Doubt]) -> None:
    """A result in no group may belong to any, so its doubt bears on the passes of all."""
    summary = group.summary
    units = {unit["unit_id"]: unit for unit in summary["units"]}
    for row in summary["analytes"]:
        if row["verdict"] != PASS or not (standing := bearing_on(row["analyte"], doubts)):
            continue
        unit = units[row.get("unit_id", "")]
        if not row["doubts"]:
            depths = (row["depth_from"], row["depth_to"]) if "depth_to" in row else None
            name = f"{row['analyte']} {depth_label(depths)}".strip()
            unit["in_doubt"] = "; ".join(filter(None, [unit["in_doubt"], name]))
        row["doubts"] = [*row["doubts"], *standing]
    summary |= figures(summary["analytes"]) | {"all_clear": False}
    group.conclusion = f"In doubt: {doubts[0].finding}. {group.conclusion}"
    group.rows = tables.rows(summary["analytes"])
    drawn = group.layers["verdicts"].make()
    outlines = dict(zip(drawn.columns["unit_id"], drawn.shapes, strict=True))
    group.layers = pictures.layers(outlines, [units[name] for name in outlines])


def _close_whole(
    read: Callable[[Site], Compared], options: ResultOptions, portfolio: Result
) -> tuple[Investigation, list[Doubt]]:
    """The account of the whole site, which alone knows the results in no group or in several."""
    site, groups = portfolio.site, portfolio.groups
    # The groups have given the warnings about the file.
    with collect_notices(pass_on=False):
        results = placed(site, read(site), whole=True, strays_count=False)
    table = results.table
    if results.has_places:
        held = holders([group.site for group in groups.values()], site.frame.to_crs(xy_of(table)))
    else:
        table, names = replicates(results), [name.strip().casefold() for name in groups]
        held = table["unit_id"].str.casefold().isin(names).to_numpy(int)
    strays = table[held == 0]
    if results.has_places:
        results = evidence.leave_out(results, strays, reasons.OFF_SITE)
    elif len(strays):
        results = results.without(strays, reasons.NO_PLACE)
        warn(
            "unit-of-no-group",
            f"Left out {listing(strays['location'].unique(), 8)}, with no coordinates and of a "
            f"unit that is none of the groups ({listing(groups)}); correct its unit_id.",
        )
    if (shared := held > 1).any():
        warn(
            "on-several-groups",
            f"{counted(table['place'][shared].nunique(), 'location')} on the border of several "
            f"units counted in each: {results.rows(table['row'][shared])}.",
        )
    with collect_notices(pass_on=False) as notices:
        results = evidence.in_intervals(results, options.intervals)
        doubts = account.close_account(
            site, results, options.accept, for_verdict=True, of_means=True
        )
    notify(*not_raised_by_groups(notices, portfolio))
    return results, doubts
