"""One plan for each group of a site's features."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, wait
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import NO_POINTS
from ..charts import counted
from ..checks import listing
from ..errors import Cancelled, GeosampleError, InputError, collect_warnings, warn
from ..plan import Details, Features, Plan
from ..progress import Progress
from ..site import Site

_SUMMED = (
    "n",
    "n_lower_bound",
    "n_composites",
    "risk",
    "treat_area",
    "treat_length",
    "risk_before",
    "voi",
)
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
    raised: dict[str, list[str]] = {}
    for name, plan in plans.items():
        for message in plan.summary["warnings"]:
            raised.setdefault(message, []).append(name)
    for message, names in raised.items():
        if message not in site.warnings:
            warn(message if len(names) == len(plans) else f"{listing(names)}: {message}")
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


def _joined_layer(site: Site, plans: dict[str, Plan], name: str) -> Features:
    """The groups' layers in the whole site's working metres, for its map."""
    layer = pd.concat([plan.layer(name) for plan in plans.values()])
    found = site.frame.shapes_to_local(layer.geometry.to_numpy(), None) if len(layer) else []
    return found, {column: layer[column].to_numpy() for column in layer.columns.drop("geometry")}


def _totals(summaries: list[dict[str, Any]]) -> dict[str, Any]:
    """Sums, and means by area, of the figures that every group has."""
    shared = [key for key in summaries[0] if all(s.get(key) is not None for s in summaries)]
    areas = [s.get("area", 1) for s in summaries]
    totals: dict[str, Any] = {}
    for key in shared:
        values = [s[key] for s in summaries]
        if key in _SUMMED:
            totals[key] = sum(values)
        elif key in ("miss_rate", "unweighted_miss_rate", "mmsd", "estimation_variance"):
            totals[key] = np.average(values, weights=areas)
        elif key == "max_distance":
            totals[key] = max(values)
        elif key == "miss_rates":
            rates = np.average([[row["miss_rate"] for row in rows] for rows in values], 0, areas)
            pairs = zip(values[0], rates, strict=True)
            totals[key] = [{"radius": row["radius"], "miss_rate": rate} for row, rate in pairs]
    return totals


def _together(site: Site, field: str, plans: dict[str, Plan], failed: dict[str, str]) -> Plan:
    summaries = [plan.summary for plan in plans.values()]
    first = next(iter(plans.values()))._details
    summary = _totals(summaries)
    summary["by"] = field
    summary["groups"] = [{"group": name, **plan.summary} for name, plan in plans.items()]
    summary["failed"] = [{"group": name, "error": reason} for name, reason in failed.items()]
    points = counted(summary["n"], "sample" if first.are_samples else "cell")
    each = " for each design" * (first.table is not None)
    conclusion = f"{counted(len(plans), 'group')} by {field}, with {points} in all{each}."
    if failed:
        conclusion += f" There is no plan for {listing(failed)}."
    taken = {"sample_id", "cell_id", "x", "y", "lon", "lat", "geometry", "radius", "n", "area"}
    details = Details(NO_POINTS, {}, conclusion, groups=plans, citations=first.citations)
    details.are_samples = first.are_samples
    details.layers = {name: partial(_joined_layer, site, plans, name) for name in first.layers}
    details.group_field = "group" if field.lower() in taken | set(first.columns) else field
    return Plan(site, summary, details)
