"""Whether the mean of a site, or of each decision unit, is below its limit."""

from __future__ import annotations

from functools import partial
from typing import Any

import pandas as pd

from ...base import checks
from ...errors import InputError
from ...messages import option
from ...reading.results.account import ledger
from ...reading.results.account.doubt import Doubt, raise_doubts
from ...reading.results.account.limits import Compared, Threshold
from ...reading.results.model import Placing
from ...reading.results.places.labels import INCREMENTAL, LABELS
from ...result import Result
from ...running.job import Job
from ...site import account
from ...site.depths import Intervals, require_depths
from ...site.investigation import against_plan, repeats
from ...site.investigation.placing import placed
from ...site.observations import RATIO_LABEL
from ...site.results import ResultOptions, read_for_site, require_results
from ..screening import screen_map
from ..screening.screen import located
from . import evidence, increments, pictures, planning, tables, totals, wording
from .finding import PASS, Finding
from .judging import Judge


def assess(
    job: Job,
    observations: Any,
    *,
    threshold: float | str | None,
    confidence: float,
    design: str,
    options: ResultOptions,
) -> Result:
    """Compare the upper confidence limit (UCL) of each analyte's mean with its screening level.

    ``summary["analytes"]`` and ``table`` hold the verdicts, and ``layer("verdicts")`` the units.

    Parameters
    ----------
    observations : path, GeoDataFrame or table
        The laboratory's results.
    limits, value, threshold, depths, locations, repeats, accept, and the reading options : optional
        As for `screen`. With no limit, there are confidence limits but no verdict.
    confidence : float
        Of the upper limit; 0.95 by default.
    design : {"auto", "random", "balanced", "grid", "incremental", "judgemental"}
        How the samples were placed. By default, what their plan, or a column ``design``, says.

    Examples
    --------
    >>> import geosample as gs, pandas as pd, shapely
    >>> site = gs.Site(shapely.box(0, 0, 50, 50), crs="local")
    >>> jars = pd.DataFrame({"sample_id": ["A", "B", "C"], "lead": [80, 100, 120]})
    >>> lead = gs.assess(site, jars, threshold=150, design="incremental").summary["analytes"][0]
    >>> round(lead["ucl"], 1), lead["verdict"]
    (133.7, 'pass')
    """
    site, intervals = job.site, options.intervals
    _check(job, threshold, confidence)
    read = partial(
        read_for_site,
        source=observations,
        options=options,
        threshold=threshold,
        others=True,
        placing=Placing.IF_KNOWN,
        design=design,
    )
    whole = read(site)
    require_results(whole)
    results = evidence.on_site(site, placed(site, whole, whole=False, strays_count=False))
    chosen, visits = design, (results.table if len(results.table) else whole.table)["visit"]
    design = planning.design_of(results.visits["design"].iloc[visits], chosen, whole.name)
    judge = Judge(job, float(confidence), design)
    if design == INCREMENTAL:
        units = increments.units_of(site, results)
        results, table, outlines = units.results, units.table, units.outlines
        judge.flaws = units.flaws
    else:
        table, outlines = results.labelled(*LABELS), {"": site.shape}
        account.warn_if_unmapped(site, results)
        judge.planned = planning.planned_count(site, results, table)
        judge.flaws = planning.flaws(results, table, chosen)
        if design != planning.JUDGEMENTAL:
            judge.strata = planning.strata(results, table)
    if not site.is_parcel:
        require_results(results, " on the site")
    off_site = evidence.count_off_site(results)
    results = evidence.in_intervals(results, intervals)
    unsampled = planning.unsampled_share(site, results, table)
    more = () if results.levels is None else planning.unsampled_doubts(unsampled)
    judge.doubts = account.close_account(
        site, results, options.accept, for_verdict=True, of_means=True, more=more
    )

    single = repeats.one_per_sample(table)
    found, deeper = _findings(judge, whole, single, list(outlines), intervals)
    raise_doubts(wording.weak_passes(found), options.accept)
    figures = totals.figures([finding.summary() for finding in found])
    summary = {
        "n": table["place"].nunique(),
        "all_clear": figures["verdict"] == PASS,
        "confidence": judge.confidence,
        "design": design,
        **figures,
        "n_composites": table["place"][table["is_composite"] | (design == INCREMENTAL)].nunique(),
        **repeats.counts(table),
        "repeats": results.repeats,
        "unsampled_fraction": unsampled,
        "n_other_depths": deeper,
        "n_off_site": None if site.is_parcel else off_site,
        "n_skipped": ledger.skipped(whole),
        "clustered": any(finding.clustered for finding in found),
        **account.figures(results),
    }
    wording.warn_of(found, summary)
    conclusion = wording.conclusion(found, summary) + against_plan.sentence(summary)
    result = Result(job.tool, site, summary, conclusion, are_sampled=True)
    _add_locations(result, table, judge.doubts, is_incremental=design == INCREMENTAL)
    summary["units"] = totals.unit_rows(found, list(outlines))
    result.rows = tables.rows(summary["analytes"])
    result.assumptions = wording.assumptions(summary, found)
    result.appendix = account.appendix(results, judge.doubts)
    result.layers = pictures.layers(outlines, summary["units"])
    result.charts = pictures.charts(found, judge.confidence)
    if len(outlines) > 1:
        result.labels = pictures.unit_labels(result.layers["verdicts"].make())
    result.tabulate, result.listings = tables.main_tables, partial(tables.details, found)
    result.workbook, result.overall = tables.sheets, partial(totals.overall, read, options)
    return result


def _check(job: Job, threshold: float | str | None, confidence: float) -> None:
    if threshold is not None:
        checks.positive("threshold", Threshold.parse(threshold).value)
    if not 0.5 <= checks.fraction("confidence", confidence) <= 0.999:
        raise InputError(
            f"The value of {option('confidence')} must be from 0.5 to 0.999, not {confidence}."
        )
    if job.site.options["existing"]:
        raise InputError(
            "Places with no results say nothing of a mean; put their results in the table of "
            f"results, and leave {option('existing')} out."
        )
    if job.prefix.rpartition("-")[2] != "S":
        raise InputError(f"No new samples are placed here, so leave {option('prefix')} out.")


def _findings(
    judge: Judge, results: Compared, table: pd.DataFrame, units: list[str], intervals: Any
) -> tuple[list[Finding], int]:
    """A finding for each unit, interval and analyte; and how many results a higher one stood for.

    An analyte that was tested elsewhere but not here has too few results here.
    """
    analytes = results.table.groupby("analyte", sort=False)[["unit", "limit"]].first()
    layers = _layers(results, table, intervals)
    found: list[Finding] = []
    deeper, count = 0, len(units) * len(layers) * len(analytes)
    for unit_id in units:
        for depths, layer in layers.items():
            is_incremental = judge.design == INCREMENTAL
            held = layer[layer["unit_id"] == unit_id] if is_incremental else layer
            for analyte, (unit, limit) in analytes.iterrows():
                rows = held[held["analyte"] == analyte]
                if is_incremental:
                    increments.check_alike(rows)
                independent = evidence.highest(rows)
                others = rows.drop(independent.index)
                deeper += len(others)
                finding = Finding(
                    str(analyte),
                    unit,
                    None if pd.isna(limit) else float(limit),
                    independent["value"].to_numpy(float),
                    independent["detected"].to_numpy(bool),
                    unit_id if is_incremental else None,
                    depths,
                    others["value"][~others["detected"]].to_numpy(float),
                )
                judge.judge(finding, independent, judge.job.progress.step(len(found), count))
                found.append(finding)
    return found, deeper


def _layers(
    results: Compared, table: pd.DataFrame, intervals: Intervals | None
) -> dict[tuple[float, float] | None, pd.DataFrame]:
    """The results of each depth interval, or all as one."""
    if intervals is None:
        return {None: table}
    require_depths(results.table["depth_from"], results.name)
    held = intervals.holding(table["depth_from"].to_numpy(float), table["depth_to"].to_numpy(float))
    depths = zip(intervals.bounds[:-1], intervals.bounds[1:], strict=True)
    return {pair: table[column] for pair, column in zip(depths, held.T, strict=True)}


def _add_locations(
    result: Result, table: pd.DataFrame, doubts: list[Doubt], *, is_incremental: bool
) -> None:
    """The single results, screened. A replicate stands at one of its increments, off the map."""
    every = table.dropna(subset="x") if is_incremental else table
    locations = located(every, repeats.one_per_sample(every), [] if is_incremental else doubts)
    result.xy, result.shown = locations[["x", "y"]].to_numpy(float), "worst_ratio"
    result.shown_label, result.shown_threshold = RATIO_LABEL, 1.0
    result.columns = {
        name: locations[name].to_numpy() for name in locations.columns.drop(["x", "y"])
    }
    result.marks = []
    if len(locations) and not is_incremental:
        result.marks, result.labels = pictures.marks(locations), screen_map.labels(locations)
        result.marks.append(screen_map.doubt_marks(account.places_in_doubt(doubts)))
