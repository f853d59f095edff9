"""What each tool adds in QGIS to the library's catalogue: its group, layers and numeric outputs."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Destination:
    """A layer that a tool can write. ``part`` is a plan's points, table, raster or named layer."""

    name: str
    label: str
    part: str
    style: str = ""
    by_default: bool = True


@dataclass(frozen=True)
class Presentation:
    group: str
    destinations: tuple[Destination, ...]
    figures: tuple[str, ...]  # keys of the summary that become numeric outputs


_PLAN, _CHECK, _AFTER = "Plan a survey", "Check and compare", "After the first results"
_SAMPLES = Destination("OUTPUT", "Samples", "points", "samples")
_MISSED = Destination("MISSED", "Missed ground", "missed", "hatched")
_DISTANCES = ("mmsd", "max_distance")

PRESENTATIONS = {
    "hotspot": Presentation(
        _PLAN,
        (_SAMPLES, _MISSED),
        ("miss_rate", "unweighted_miss_rate", "n_lower_bound", "radius", *_DISTANCES),
    ),
    "coverage": Presentation(_PLAN, (_SAMPLES, _MISSED), (*_DISTANCES, "miss_rate")),
    "grid": Presentation(
        _PLAN, (_SAMPLES, _MISSED), ("spacing", "miss_rate", "gilbert_n", *_DISTANCES)
    ),
    "composite": Presentation(
        _PLAN,
        (_SAMPLES, Destination("UNITS", "Units", "units", "outlined")),
        ("n_composites", "estimation_variance", "gain_over_cross"),
    ),
    "mapping": Presentation(
        _PLAN,
        (_SAMPLES,),
        ("error", "standard_error", "gain_over_grid", "gain_if_right", "loss_if_wrong"),
    ),
    "evaluate": Presentation(
        _CHECK,
        (Destination("OUTPUT", "Checked points", "points", "samples", by_default=False), _MISSED),
        ("miss_rate", *_DISTANCES),
    ),
    "compare": Presentation(
        _CHECK,
        (
            Destination("OUTPUT", "Miss rates", "table"),
            Destination("OUTPUT_POINTS", "Points of every design", "points", by_default=False),
        ),
        (),
    ),
    "cells": Presentation(
        _CHECK,
        (
            Destination("OUTPUT", "Candidate cells", "points"),
            Destination("RASTER", "Candidate raster", "raster", "ramp", by_default=False),
        ),
        ("cell_size",),
    ),
    "krige": Presentation(
        _AFTER,
        (
            Destination("OUTPUT", "Kriged map", "raster", "ramp"),
            Destination(
                "OUTPUT_POINTS", "Estimates as points", "points", "graded", by_default=False
            ),
            Destination("TREAT", "Ground to treat", "treat", "hatched"),
        ),
        ("risk", "treat_area", "treat_length", "rmse"),
    ),
    "voi": Presentation(
        _AFTER,
        (
            _SAMPLES,
            Destination("VOI_MAP", "Value of one more sample", "raster", "ramp"),
            Destination(
                "VOI_POINTS", "That value as points", "voi_map", "graded", by_default=False
            ),
        ),
        ("risk_before", "voi", "risk_after", "net_value"),
    ),
}
