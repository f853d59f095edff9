"""Comparing laboratory results with screening levels."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...base import checks
from ...base.checks import listing
from ...base.notices import collect_notices, notify, warn
from ...base.progress import SILENT
from ...reading.results import reasons
from ...reading.results.account import ledger
from ...reading.results.account.doubt import Doubt
from ...reading.results.account.limits import Compared, Threshold
from ...reading.results.model import Placing
from ...result import Result
from ...running.doubts import not_raised_by_groups
from ...running.job import Job
from ...site import Site, account
from ...site.depths import Intervals
from ...site.investigation import repeats
from ...site.investigation.model import Investigation
from ...site.investigation.placing import placed
from ...site.investigation.positions import holders, lies_on, xy_of
from ...site.investigation.verdicts import EXCEEDS, NOT_SCREENED
from ...site.observations import RATIO_LABEL
from ...site.results import ResultOptions, read_for_site, require_results
from . import findings, screen_map, screen_sheets, screen_wording


def screen(
    job: Job, observations: Any, *, threshold: float | str | None, options: ResultOptions
) -> Result:
    """Compare results with screening levels: a point for each location, with its worst ratio.

    Parameters
    ----------
    observations : path, GeoDataFrame or table
        The laboratory's results.
    limits : path, table or dict, optional
        Screening levels: ``analyte``, ``limit`` and perhaps ``unit``; or ``{"Lead": "200 mg/kg"}``.
    value : str, optional
        One analyte to screen alone.
    threshold : float or str, optional
        Its screening level, such as ``"300 mg/kg"``, in place of ``limits``. A bare number is in
        the results' unit.
    depths : str or list of float, optional
        Boundaries of depth intervals in metres, for a summary and a map of each.
    locations : path, GeoDataFrame or table, optional
        A plan or other coordinates, joined to the results by ID; or a list, with the plan of each
        round or a table of samples. ``summary["reconciliation"]`` sets them beside the field.
    repeats : {"highest", "latest"}
        Which counts, of the results of one place and depth on several dates.
    matrix : str, optional
        The matrix whose results to use, if not soil.
    column : str, list or dict, optional
        ``ROLE=HEADING``, for a column that was not recognised.
    alias, code : str, list or dict, optional
        ``NAME=NAME`` for a substance, and ``CODE=MEANING`` for a flag, a unit or a matrix.
    layout, header_row, result_unit : optional
        "long", "wide" or "crosstab"; the row of headings; the unit of results that state none.
    limit_column, limits_unit : str, optional
        The column of ``limits`` that applies, and the unit of those that state none.
    profile : path, optional
        Those options for one laboratory, as `read_results` saves them.
    accept : str or list, optional
        The codes of the doubts that you sign for. ``summary["all_clear"]`` is true only if nothing
        exceeds and no other doubt stands.

    Examples
    --------
    >>> import geosample as gs, pandas as pd, shapely
    >>> site = gs.Site(shapely.box(0, 0, 50, 50), crs="local")
    >>> results = pd.DataFrame({"x": [10, 20, 30], "y": 25, "lead": ["450", "80", "<500"]})
    >>> gs.screen(site, results, value="lead", threshold=300).points["status"].tolist()
    ['exceeds', 'passes', 'inconclusive']
    """
    require_levels(options, threshold)
    site, intervals = job.site, options.intervals
    read = read_for_site(
        site, observations, options, threshold=threshold, others=True, placing=Placing.IF_KNOWN
    )
    source = placed(site, read, whole=False)
    account.warn_if_unmapped(site, source)
    doubts = account.close_account(site, source, options.accept, for_verdict=True)
    require_results(source, " on this ground" if site.is_parcel else "")
    job.progress(0.7)
    every, results = repeats.judged(source.table), repeats.one_per_sample(source.table)
    locations = _with_unscreened(job.site, located(every, results, doubts), doubts)
    summary = _summary(source, results, locations)
    screen_wording.note_gaps(summary)

    result = Result(
        job.tool,
        job.site,
        summary,
        screen_wording.conclusion(summary),
        locations[["x", "y"]].to_numpy(float),
        {name: locations[name].to_numpy() for name in locations.columns.drop(["x", "y"])},
        are_sampled=True,
        assumptions=screen_wording.assumptions(summary, has_depths=every["depth_to"].notna().any()),
        shown="worst_ratio",
        shown_label=RATIO_LABEL,
        shown_threshold=1.0,
        appendix=account.appendix(source, doubts),
    )
    result.marks, result.labels = screen_map.marks(locations), screen_map.labels(locations)
    result.marks.append(screen_map.doubt_marks(account.places_in_doubt(doubts)))
    if intervals is not None:
        _add_intervals(result, intervals, results, source, locations["sample_id"], doubts)
    every = _named(every, locations)
    shown = pd.concat([every, _named(_superseded(source), locations)], ignore_index=True)
    result.tabulate = screen_wording.tables
    result.listings = partial(screen_wording.exceedances, every)
    result.workbook = partial(screen_sheets.sheets, shown)
    result.totals, result.overall = _no_totals, partial(_overall, observations, threshold, options)
    return result


def _named(results: pd.DataFrame, locations: pd.DataFrame) -> pd.DataFrame:
    return results.assign(location=results["place"].map(locations["sample_id"]))


def _superseded(source: Investigation) -> pd.DataFrame:
    """The workbook shows these too, so that a reader sees what was there before."""
    records = source.records
    return repeats.judged(records[records["reason"] == reasons.SUPERSEDED])


def require_levels(options: ResultOptions, threshold: float | str | None) -> None:
    checks.exactly_one(limits=options.limits, threshold=threshold)
    if threshold is not None:
        checks.positive("threshold", Threshold.parse(threshold).value)


def located(every: pd.DataFrame, results: pd.DataFrame, doubts: list[Doubt]) -> pd.DataFrame:
    """A row for each place of some ``results``, with its name and the codes of its doubts."""
    locations = findings.by_location(results)
    locations.insert(0, "sample_id", _location_ids(every))
    if results["is_composite"].any():
        locations["increments"] = results.groupby("place")["n_increments"].first()
    return locations.assign(doubts=_codes(doubts).reindex(locations.index, fill_value=""))


def _codes(doubts: list[Doubt]) -> pd.Series:
    about = [
        one.records[["place"]].assign(code=one.code) for one in doubts if "place" in one.records
    ]
    if not about:
        return pd.Series(dtype=object)
    return findings.joined_names(pd.concat(about), "code", "; ")


def _with_unscreened(site: Site, locations: pd.DataFrame, doubts: list[Doubt]) -> pd.DataFrame:
    """With the places on the site that are in doubt, and whose results were all left out."""
    about = [one.records for one in doubts if "place" in one.records]
    if site.is_absent or not about:
        return locations
    records = pd.concat(about).dropna(subset="x")
    is_new = ~records["place"].isin(locations.index)
    records = records[is_new & lies_on(site, xy_of(records))]
    if not len(records):
        return locations
    more = records.groupby("place")[["x", "y"]].first()
    more = more.assign(sample_id=_location_ids(records), status=NOT_SCREENED, doubts=_codes(doubts))
    texts = ("analyte", "clean_below", "exceeding", "inconclusive")
    return pd.concat([locations, more.assign(**dict.fromkeys(texts, ""))])


def _location_ids(results: pd.DataFrame) -> pd.Series:
    """A place's location IDs, or else that of its first sample, or else its row in the file."""
    rows = results.groupby("place")["row"].first().map("Row {}".format)
    samples = results[results["sample"] != ""].groupby("place")["sample"].first()
    names = findings.joined_names(results, "location", " / ")
    return pd.Series(rows.to_dict() | samples.to_dict() | names.to_dict(), dtype=object)


def _summary(
    source: Investigation, results: pd.DataFrame, locations: pd.DataFrame
) -> dict[str, Any]:
    analytes = findings.by_analyte(results)
    return {
        "n": len(locations),
        "all_clear": not (locations["status"] == EXCEEDS).any(),
        **findings.location_counts(locations),
        "n_open_below": (locations["clean_below"] == "no").sum(),
        "n_results": len(results),
        "n_composites": results["place"][results["is_composite"]].nunique(),
        **repeats.counts(source.table),
        "repeats": source.repeats,
        "n_skipped": ledger.skipped(source),
        "analytes": analytes,
        "not_screened": [row["analyte"] for row in analytes if pd.isna(row["limit"])],
        **account.figures(source),
    }


def _add_intervals(
    result: Result,
    intervals: Intervals,
    results: pd.DataFrame,
    source: Compared,
    ids: pd.Series,
    doubts: list[Doubt],
) -> None:
    """A summary and a map of each."""
    rows, panels = [], []
    for k, held in enumerate(findings.by_interval(results, intervals, source)):
        locations = findings.by_location(held)
        locations = locations.assign(sample_id=ids.reindex(locations.index), clean_below="")
        depths = {"depth_from": intervals.top[k], "depth_to": intervals.bottom[k]}
        counts = findings.location_counts(locations)
        rows.append({**depths, **counts, "analytes": findings.by_analyte(held)})
        if len(locations):
            caption = f"{intervals.labels[k]}: {screen_wording.count_sentence(counts)}"
            marks, labels = screen_map.marks(locations), screen_map.labels(locations)
            there = [_in_interval(doubt, intervals, k) for doubt in doubts]
            marks.append(screen_map.doubt_marks(account.places_in_doubt(there)))
            panels.append(replace(result, conclusion=caption, marks=marks, labels=labels))
    result.summary["intervals"], result.panels = rows, panels
    result.assumptions.append(screen_wording.INTERVAL_RULE)


def _in_interval(doubt: Doubt, intervals: Intervals, k: int) -> Doubt:
    """A doubt, about only its results that are in an interval, or may be."""
    if "depth_from" not in doubt.records:
        return doubt
    top, bottom = doubt.records[["depth_from", "depth_to"]].to_numpy(float).round(6).T
    is_held = intervals.holding(top, bottom)[:, k] | np.isnan(top)
    return replace(doubt, records=doubt.records[is_held])


def _no_totals(regions: list[Any], groups: list[Result]) -> dict[str, Any]:
    """Adding up groups would count a shared location twice; `_overall` has the totals."""
    return {}


def _overall(
    observations: Any, threshold: float | str | None, options: ResultOptions, portfolio: Result
) -> Result:
    """A portfolio's totals, map and workbook are those of the whole site."""
    site, groups = portfolio.site, portfolio.groups.values()
    with collect_notices(pass_on=False) as notices:
        job = Job(portfolio.tool, site, 0, "S", SILENT)
        whole = screen(job, observations, threshold=threshold, options=options)
    notify(*not_raised_by_groups(notices, portfolio))
    held = holders([group.site for group in groups], site.frame.to_crs(whole.xy))
    ids = whole.columns["sample_id"]
    if (stray := held == 0).any():
        warn(
            "on-no-group",
            f"Locations on no group count in the totals, but get no point: {listing(ids[stray])}.",
        )
    if (shared := held > 1).any():
        warn(
            "on-several-groups",
            "Locations on several groups are listed for each, and count once in the totals: "
            f"{listing(ids[shared])}.",
        )
    return replace(
        whole,
        summary=whole.summary | portfolio.summary | {"n": whole.summary["n"]},
        xy=portfolio.xy,
        columns={},
        groups=portfolio.groups,
        group_field=portfolio.group_field,
    )
