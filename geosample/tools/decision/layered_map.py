"""The map of each depth interval, the depth to dig, and the volumes."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...base import phrases, units
from ...base.arrays import Array
from ...base.checks import present
from ...base.notices import warn
from ...base.phrases import amount, counted
from ...geometry.cells import Cells
from ...geostats.model import in_data_units
from ...messages import option
from ...result import Features, FurtherLayer, Result, Rows, Surface
from ...running.job import Job
from ...site import Site
from ...site.depths import Intervals
from ..modelling import Modelled
from . import estimates
from .decision import Decision, chosen_ground, treat_overlay

_DIG = "depth to dig in {}: the bottom of the deepest interval to treat, or 0"


def interval_figures(found: Modelled) -> list[dict[str, Any]]:
    """Each interval's depths, observations and mean on the model's scale."""
    intervals, modelled_as = present(found.observations.intervals), found.observations.modelled_as
    counts = found.observations.reach.sum(axis=0)[modelled_as]
    means = (found.mixture or found.kriging).mean[modelled_as]
    columns = zip(intervals.top, intervals.bottom, counts, means, strict=True)
    return [
        dict(zip(("depth_from", "depth_to", "n_observations", "mean"), row, strict=True))
        for row in columns
    ]


def add_layered_map(
    job: Job,
    result: Result,
    found: Modelled,
    decision: Decision,
    cells: Cells,
    bands: dict[str, Array],
    density: float | None,
) -> None:
    """``bands`` run through the intervals of each cell in turn."""
    intervals = present(found.observations.intervals)
    bands = {name: band.reshape(len(cells), -1) for name, band in bands.items()}
    meanings, flat, told = estimates.meanings(found, "volume"), {}, {}
    written = units.columns(bands, result.measures)
    for k, label in enumerate(intervals.labels):
        for name, band in written.items():
            flat[_band(name, label)], told[_band(name, label)] = (
                band[:, k],
                f"{meanings[name]}, at {label}",
            )
    result.panels = [_panel(result, found, cells, bands, k) for k in range(len(intervals))]
    result.tabulate = partial(_tables, found.model.transform)
    if decision.threshold is None:
        highest = {"highest": bands[result.shown].max(axis=1)}
        told["highest"] = f"the highest of the intervals' {result.shown} bands"
        label = f"{found.observations.label}, at its highest"
        result.surface = partial(Surface, cells, highest | flat, "highest", label, told)
        return

    treat = bands["treat"] > 0
    depth = (treat * intervals.bottom).max(axis=1)
    shown = units.column("dig_depth")
    to_dig = units.columns({"dig_depth": depth}, {"dig_depth": "length"})
    meaning = {shown: _DIG.format(units.unit().plural)}
    dig = partial(
        Surface,
        cells,
        shown=shown,
        label=phrases.heading("Depth to dig"),
        quantity="depth",
        span=(0, units.shown(intervals.bounds[-1])),
    )
    result.surface = partial(dig, to_dig | flat, meanings=meaning | told)
    result.layers["treat"] = FurtherLayer(partial(_to_treat, job.site, cells, treat, intervals))
    result.layers["dig"] = FurtherLayer(
        partial(_to_dig, job.site, cells, depth),
        surface=partial(dig, to_dig, meanings=meaning),
    )
    areas = estimates.simulated_extents(
        job, found, decision, cells, bands["exceedance"], intervals.thickness
    )
    result.summary |= _volumes(cells, bands, depth, intervals, density)
    result.summary["exceeding_volume"] = estimates.percentiles(areas @ intervals.thickness)
    for k, figures in enumerate(result.summary["intervals"]):
        area = float(cells.weight @ treat[:, k])
        figures |= {"treat_area": area, "treat_volume": area * intervals.thickness[k]}
        figures["exceeding_area"] = estimates.percentiles(areas[:, k])
    result.conclusion = f"{_conclusion(result.summary)} {result.conclusion}"
    result.assumptions += [
        estimates.extent_assumption(found),
        "Digging is from the surface to the bottom of the deepest interval to treat, with upright "
        "sides. Volumes are in the ground, before bulking, and include ground under obstacles.",
    ]
    estimates.warn_of_exceedances_left(job.site, found, decision.threshold, cells, treat)
    if open_below := result.summary["intervals"][-1]["treat_area"]:
        warn(
            "treated-to-last-depth",
            f"{phrases.area(open_below)} is to be treated down to "
            f"{phrases.length(intervals.bounds[-1])}, the last of {option('depths')}; the volumes "
            "leave out whatever lies deeper.",
        )


def _band(name: str, label: str) -> str:
    """
    >>> _band("sd", "0-0.5 m")
    'sd_0-0.5m'
    """
    return f"{name}_{label.replace(' ', '')}"


def _panel(whole: Result, found: Modelled, cells: Cells, bands: dict[str, Array], k: int) -> Result:
    data, shown = found.kriging.data, bands[whole.shown]
    observed = data.xy[data.interval == found.observations.modelled_as[k], :2]
    label = present(found.observations.intervals).labels[k]
    panel = Result(
        whole.tool,
        whole.site,
        {},
        f"{label}: {counted(len(observed), 'boring')}",
        are_samples=False,
    )
    panel.observed = observed
    panel.surface = partial(
        Surface,
        cells,
        {"shown": shown[:, k]},
        "shown",
        whole.shown_label,
        span=(shown.min(), shown.max()),
        threshold=whole.shown_threshold,
    )
    if "treat" in bands:
        ground = partial(chosen_ground, whole.site, cells, bands["treat"][:, k] > 0)
        panel.layers["treat"] = FurtherLayer(ground, treat_overlay)
    return panel


def _volumes(
    cells: Cells, bands: dict[str, Array], depth: Array, intervals: Intervals, density: float | None
) -> dict[str, float]:
    treat, risk = (
        float(cells.weight @ bands[name] @ intervals.thickness) for name in ("treat", "risk")
    )
    dig = float(cells.weight @ depth)
    found = {
        "treat_area": float(cells.weight @ (depth > 0)),
        "treat_volume": treat,
        "dig_volume": dig,
        "cover_volume": max(0.0, round(dig - treat, 6)),
        "risk": risk,
    }
    if density is not None:
        found |= {"density": density, "treat_tonnes": treat * density, "dig_tonnes": dig * density}
    return found


def _conclusion(summary: dict[str, Any]) -> str:
    def volume(kind: str) -> str:
        text = phrases.volume(summary[f"{kind}_volume"])
        if "density" in summary:
            text += f" ({phrases.measured(summary[f'{kind}_tonnes'], 'mass')})"
        return text

    return (
        f"Treat {volume('treat')} under {phrases.area(summary['treat_area'])}, against a threshold "
        f"of {summary['threshold']:g}; with its cover, dig {volume('dig')}. The expected cost of "
        f"wrong decisions is {amount(summary['risk'])}. "
        f"{estimates.extent_sentence(summary['exceeding_volume'], 'volume')}"
    )


def _pieces(grounds: list[Features], **columns: Array) -> Features:
    """Several sets of polygons as one layer; ``columns`` have a value for each set."""
    counts = [len(ground.shapes) for ground in grounds]
    found = {name: np.repeat(values, counts) for name, values in columns.items()}
    found["area"] = np.concatenate([[], *(ground.columns["area"] for ground in grounds)])
    return Features([shape for ground in grounds for shape in ground.shapes], found)


def _to_treat(site: Site, cells: Cells, treat: Array, intervals: Intervals) -> Features:
    grounds = [chosen_ground(site, cells, chosen) for chosen in treat.T]
    layer = _pieces(grounds, depth_from=intervals.top, depth_to=intervals.bottom)
    columns = layer.columns
    columns["volume"] = columns["area"] * (columns["depth_to"] - columns["depth_from"])
    return layer


def _to_dig(site: Site, cells: Cells, depth: Array) -> Features:
    depths = np.unique(depth[depth > 0])
    layer = _pieces([chosen_ground(site, cells, depth == one) for one in depths], dig_depth=depths)
    layer.columns["volume"] = layer.columns["area"] * layer.columns["dig_depth"]
    return layer


def _tables(transform: str, result: Result) -> dict[str, Rows]:
    if "intervals" not in result.summary:
        return {}
    decided = "treat_volume" in result.summary
    heading = ["Depth", "Observations", "Mean" if transform == "none" else "Geometric mean"]
    if decided:
        heading += [phrases.heading("Treat", measure) for measure in ("area", "volume")]
        heading += [phrases.heading("Above: P10", "area"), "P50", "P90"]
    rows = [heading]
    for row in result.summary["intervals"]:
        numbers = [row["n_observations"], in_data_units(row["mean"], transform)]
        if decided:
            numbers += [units.shown(row[f"treat_{kind}"], kind) for kind in ("area", "volume")]
            numbers += [units.shown(area, "area") for area in row["exceeding_area"].values()]
        depths = phrases.span(row["depth_from"], row["depth_to"])
        rows.append([f"{depths} {units.symbol()}", *map(amount, numbers)])
    return {"Depth intervals": rows}
