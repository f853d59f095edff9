"""One plan for each group of a site's features."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, wait
from functools import partial
from typing import Any

from ..arrays import NO_POINTS
from ..charts import counted
from ..checks import listing
from ..errors import Cancelled, GeosampleError, InputError, collect_warnings, warn
from ..plan import Details, Plan
from ..progress import Progress
from ..site import Site

Task = Callable[..., "Plan | str"]


def run(tool: Callable[..., Plan], site: Site, options: dict[str, Any]) -> Plan:
    """Plan every group with the same seed, so that each gets the plan it would get alone."""
    options = dict(options)
    field, executor = options.pop("by"), options.pop("executor", None)
    progress = Progress(options.pop("progress", None))
    prefix = options.pop("prefix", "S")
    tasks: dict[str, Task] = {
        name: partial(_plan_group, tool, build, {**options, "prefix": f"{name}-{prefix}"})
        for name, build in site.parcels(field).items()
    }
    results = _in_turn(tasks, progress) if executor is None else _spread(tasks, executor, progress)
    plans = {name: result for name, result in results.items() if isinstance(result, Plan)}
    failed = {name: result for name, result in results.items() if isinstance(result, str)}
    if not plans:
        name, reason = next(iter(failed.items()))
        raise InputError(f"No group could be planned. {name}: {reason}")
    for name, reason in failed.items():
        warn(f"{name} has no plan: {reason}")
    for name, plan in plans.items():
        for message in plan.summary["warnings"]:
            if message not in site.warnings:
                warn(f"{name}: {message}")
    progress(1)
    return _together(site, field, plans, failed)


def _plan_group(
    tool: Callable[..., Plan], build: Callable[[], Site], options: dict[str, Any], **extra: Any
) -> Plan | str:
    """A group's plan, or why it has none."""
    try:
        with collect_warnings(pass_on=False):
            return tool(build(), **options, **extra)
    except Cancelled:
        raise
    except GeosampleError as error:
        return str(error)


def _in_turn(tasks: dict[str, Task], progress: Progress) -> dict[str, Plan | str]:
    return {
        name: task(progress=progress.step(done, len(tasks)))
        for done, (name, task) in enumerate(tasks.items())
    }


def _spread(
    tasks: dict[str, Task], executor: Executor, progress: Progress
) -> dict[str, Plan | str]:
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


def _together(site: Site, field: str, plans: dict[str, Plan], failed: dict[str, str]) -> Plan:
    summaries = [plan.summary for plan in plans.values()]
    first = next(iter(plans.values()))._details
    summary: dict[str, Any] = {
        key: sum(s[key] for s in summaries)
        for key in ("n", "n_lower_bound", "risk_before", "voi")
        if all(s.get(key) is not None for s in summaries)
    }
    for key in ("miss_rate", "mmsd"):
        if all(s.get(key) is not None and "area" in s for s in summaries):
            summary[key] = sum(s[key] * s["area"] for s in summaries) / sum(
                s["area"] for s in summaries
            )
    if all("max_distance" in s for s in summaries):
        summary["max_distance"] = max(s["max_distance"] for s in summaries)
    summary["by"] = field
    summary["groups"] = [{"group": name, **plan.summary} for name, plan in plans.items()]
    summary["failed"] = [{"group": name, "error": reason} for name, reason in failed.items()]
    points = counted(summary["n"], "sample" if first.are_samples else "point")
    conclusion = f"{counted(len(plans), 'group')} by {field}, with {points} in all."
    if failed:
        conclusion += f" There is no plan for {listing(failed)}."
    taken = {"sample_id", "cell_id", "x", "y", "lon", "lat", "geometry", "radius", "n", "area"}
    details = Details(NO_POINTS, {}, conclusion, groups=plans, citations=first.citations)
    details.are_samples = first.are_samples
    details.group_field = "group" if field.lower() in taken | set(first.columns) else field
    return Plan(site, summary, details)
