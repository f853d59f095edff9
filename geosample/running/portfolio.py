"""One plan for each group of a site's features."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, wait
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..base import units
from ..base.checks import listing, present
from ..base.notices import Level, Notice, collect_notices, notify
from ..base.phrases import counted
from ..base.progress import Progress
from ..catalogue.entries import Tool
from ..errors import Cancelled, GeosampleError, InputError
from ..reading.results.reasons import OTHER_GROUP
from ..result import Features, Result
from ..site import Site
from ..site.parcels import parcels
from .arguments import RUN_DEFAULTS
from .job import Job
from .totals import Totals, totals_of

Task = Callable[..., "Result | str"]


def run(tool: Tool, design: Callable[..., Result], site: Site, options: dict[str, Any]) -> Result:
    """Plan every group with the same seed, so that each gets the plan it would get alone."""
    options = dict(options)
    field, executor = options.pop("by"), options.pop("executor", None)
    progress = Progress(options.pop("progress", None))
    prefix = options.pop("prefix", RUN_DEFAULTS["prefix"])
    tasks: dict[str, Task] = {
        name: partial(
            _plan_group, design, build, {**options, "prefix": f"{_printable(name)}-{prefix}"}
        )
        for name, build in parcels(site, field).items()
    }
    planning = progress.part(0, 0.95)
    results = _in_turn(tasks, planning) if executor is None else _spread(tasks, executor, planning)
    plans = {name: result for name, result in results.items() if isinstance(result, Result)}
    failed = {name: result for name, result in results.items() if isinstance(result, str)}
    outcome, done = ("result", "evaluated") if tool.has_workbook else ("plan", "planned")
    if not plans:
        name, reason = next(iter(failed.items()))
        raise InputError(f"No group could be {done}. {name}: {reason}")
    # Ground with no verdict withholds the all-clear, and so must be said first.
    level: Level = "doubt" if "all_clear" in next(iter(plans.values())).summary else "warning"
    for name, reason in failed.items():
        notify(Notice("group-failed", level, f"{name} has no {outcome}: {reason}"))
    raised: dict[Notice, list[str]] = {}
    for name, plan in plans.items():
        for notice in plan.notices:
            raised.setdefault(notice, []).append(name)
    for notice, names in raised.items():
        if notice not in site.notices:
            lead = "" if len(names) == len(plans) else f"{listing(names)}: "
            notify(replace(notice, message=lead + notice.message))
    job = Job(tool, site, next(iter(plans.values())).summary["seed"], "", progress.part(0.95, 1))
    totals = totals_of(job, list(plans.values()), options.get("points"))
    progress(1)
    result = _together(job, field, plans, failed, totals)
    if overall := next(iter(plans.values())).overall:
        result = overall(result)
    verdicts = [
        one.summary["all_clear"] for one in (result, *plans.values()) if "all_clear" in one.summary
    ]
    if verdicts:
        result.summary["all_clear"] = all(verdicts) and not failed
    return result


def with_marks(portfolio: Result) -> Result:
    """A portfolio whose map tells points apart as its groups' maps do."""
    groups, frame = list(portfolio.groups.values()), portfolio.site.frame
    portfolio.marks = []
    for marks in zip(*(present(group.marks) for group in groups), strict=True):
        xy = [group.site.written(mark.xy) for group, mark in zip(groups, marks, strict=True)]
        portfolio.marks.append(replace(marks[0], xy=frame.to_local(np.concatenate(xy))))
    return portfolio


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name)


def _plan_group(
    design: Callable[..., Result], build: Callable[[], Site], options: dict[str, Any], **extra: Any
) -> Result | str:
    """A group's plan, or why it has none."""
    try:
        with collect_notices(pass_on=False), units.using(options.get("length_unit") or "m"):
            return design(build(), **options, **extra)
    except Cancelled:
        raise
    except GeosampleError as error:
        return error.message


def _in_turn(tasks: dict[str, Task], progress: Progress) -> dict[str, Result | str]:
    return {
        name: task(progress=progress.step(done, len(tasks)))
        for done, (name, task) in enumerate(tasks.items())
    }


def _spread(
    tasks: dict[str, Task], executor: Executor, progress: Progress
) -> dict[str, Result | str]:
    futures = {name: executor.submit(task) for name, task in tasks.items()}
    try:
        while waiting := wait(futures.values(), timeout=0.2).not_done:
            progress(1 - len(waiting) / len(futures))
    finally:
        for future in futures.values():
            future.cancel()
    return {
        name: f"its worker failed ({error!r})."
        if (error := future.exception())
        else future.result()
        for name, future in futures.items()
    }


def _joined_layer(site: Site, plans: dict[str, Result], name: str) -> Features:
    """The groups' layers in the whole site's working metres, for its map."""
    layer = pd.concat([replace(plan, length_unit="m").layer(name) for plan in plans.values()])
    found = site.frame.shapes_to_local(layer.geometry.to_numpy(), None) if len(layer) else []
    columns = {column: layer[column].to_numpy() for column in layer.columns.drop("geometry")}
    return Features(found, columns)


def _shared_ledger(plans: dict[str, Result]) -> dict[str, Any] | None:
    """That of groups which each take every result. Equal shares of them only look alike."""
    first, *rest = (plan.summary.get("ledger") for plan in plans.values())
    if first is None or OTHER_GROUP in first["left_out"]:
        return None
    return first if all(other == first for other in rest) else None


def _together(
    job: Job, field: str, plans: dict[str, Result], failed: dict[str, str], totals: Totals
) -> Result:
    tool, site, first = job.tool, job.site, next(iter(plans.values()))
    summary = dict(totals.figures)
    if ledger := _shared_ledger(plans):
        summary.setdefault("ledger", ledger)
    summary["by"] = field
    summary["groups"] = [{"group": name, **plan.summary} for name, plan in plans.items()]
    summary["failed"] = [{"group": name, "error": reason} for name, reason in failed.items()]
    points = counted(summary["n"], tool.point_noun if first.are_samples else "cell")
    if "n_composites" in summary and "increment" in first.columns:
        points = f"{counted(summary['n_composites'])} of {counted(summary['n'], 'increment')}"
    each = "" if first.rows is None else " for each design"
    conclusion = f"{counted(len(plans), 'group')} by {field}, with {points} in all{each}."
    if failed:
        fate = "count that ground too" if totals.of_whole_site else "leave that ground out"
        outcome = "result" if tool.has_workbook else "plan"
        conclusion += f" There is no {outcome} for {listing(failed)}; the totals {fate}."
    taken = {"sample_id", "cell_id", "x", "y", "lon", "lat", "geometry", "radius", "n", "area"}
    taken |= {first.column(name) for name in (*first.columns, "radius", "area")}
    layers = {
        name: replace(layer, make=partial(_joined_layer, site, plans, name))
        for name, layer in first.layers.items()
    }
    return Result(
        tool,
        site,
        summary,
        conclusion,
        measures=first.measures,
        are_samples=first.are_samples,
        layers=layers,
        shown=first.shown,
        shown_label=first.shown_label,
        shown_threshold=first.shown_threshold,
        tabulate=first.tabulate,
        groups=plans,
        group_field="group" if str(field).lower() in taken | set(first.columns) else field,
    )
