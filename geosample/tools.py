"""The tools, as the command and QGIS present them. No scientific import."""

from __future__ import annotations

from dataclasses import dataclass, replace

from . import options as o
from .options import Option


@dataclass(frozen=True)
class Part:
    """A further file that a tool can write."""

    name: str
    label: str


@dataclass(frozen=True)
class Tool:
    name: str
    function: str
    title: str
    help: str
    example: str
    options: tuple[Option, ...]
    argument: Option | None = None  # a second input, after the site
    parts: tuple[Part, ...] = ()
    has_raster: bool = False


_MISSED = Part(
    "missed", "Ground where a hot spot would be missed; if its direction is unknown, in any one"
)
_VARIOGRAM = Part("variogram", "Picture of the variogram and its model")
_OBSERVATIONS = Option(
    "observations", "points", "Laboratory results", "Points or a table with results."
)
_N = replace(o.N, required=True)

_ALL = (
    Tool(
        "hotspot",
        "hotspot_design",
        "Find a hot spot",
        "Places samples for the best chance of hitting a patch of contamination whose position is "
        "unknown. Give two of the radius, the number of samples and the confidence, and the third "
        "is worked out: usually the radius and a confidence of 0.95, for the fewest samples. The "
        "chance is exact for this site, with its edges and obstacles.",
        "site.shp --obstacles buildings.shp --radius 15 --confidence 0.95 -o plan.geojson",
        (o.RADIUS, o.CONFIDENCE, o.N, *o.ELLIPSE, *o.PRIOR, o.EFFORT),
        parts=(_MISSED,),
    ),
    Tool(
        "coverage",
        "coverage_design",
        "Spread samples evenly",
        "Spreads a given number of samples so that every place is near one. Use it when there is "
        "no particular hot spot in mind. mmsd makes the average distance to a sample small; "
        "minimax makes the largest gap small.",
        "site.shp -n 20 -o plan.gpkg",
        (_N, o.CRITERION, o.RADIUS, o.CELL_SIZE, o.EFFORT, *o.SCHEDULE),
        parts=(_MISSED,),
    ),
    Tool(
        "grid",
        "grid_design",
        "Lay a grid",
        "Lays a regular or random pattern by count, by spacing, or by radius and confidence. With "
        "a radius it gives the grid's true chance of a hit on this site, beside what Gilbert's "
        "textbook rule promises.",
        "site.shp --pattern triangular --radius 15 --confidence 0.95 --fit -o grid.gpkg",
        (*o.GRID[:2], o.N, o.RADIUS, o.CONFIDENCE, *o.GRID[2:], *o.ELLIPSE, o.EFFORT),
        parts=(_MISSED,),
    ),
    Tool(
        "evaluate",
        "evaluate",
        "Check a plan",
        "Says how good any points are: the chance of missing a hot spot of each radius, where "
        "it would be missed, the average distance to a sample, and the largest circle that could "
        "hide between the samples.",
        "site.shp plan.geojson --radius 10 --radius 15 --missed missed.gpkg",
        (o.RADII, *o.ELLIPSE, *o.PRIOR, *o.METHOD, o.CELL_SIZE),
        Option("points", "points", "Points to check", "The points to check.", required=True),
        (_MISSED,),
    ),
    Tool(
        "compare",
        "compare_designs",
        "Compare designs",
        "For one number of samples, gives the chance of missing hot spots of several sizes with an "
        "optimised plan, an even spread, a triangular grid, a square grid and random points.",
        "site.shp -n 20 --report comparison.html",
        (_N, o.RADII, *o.ELLIPSE, o.EFFORT),
    ),
    Tool(
        "cells",
        "candidate_cells",
        "List candidate cells",
        "Cuts the site into square cells and keeps those whose centre can be drilled, as points or "
        "as a raster.",
        "site.shp --cell-size 1 -o cells.tif",
        (replace(o.CELL_SIZE, rare=False),),
        has_raster=True,
    ),
    Tool(
        "krige",
        "krige",
        "Map results and decide what to treat",
        "Estimates the concentration between laboratory results, with its uncertainty. Only the "
        "value column is needed: the model is fitted and checked. With a threshold and the costs "
        "of the two possible mistakes, it says which ground is cheaper to treat than to leave. "
        "The estimate and its deviation are on the model's scale, which may be a logarithm; the "
        "median is then in the data's own units.",
        "site.shp results.csv --value lead --threshold 400 -o map.tif --treat treat.gpkg",
        (
            o.VALUE,
            *o.DECISION,
            replace(
                o.POINTS,
                label="Estimate at these points only",
                help="Estimate at these points and not on cells.",
            ),
            o.CELL_SIZE,
            *o.MODEL,
        ),
        replace(_OBSERVATIONS, required=True),
        (Part("treat", "Ground to treat"), _VARIOGRAM),
        has_raster=True,
    ),
    Tool(
        "voi",
        "voi_design",
        "Plan a second round",
        "Places further samples where they do most to prevent a wrong decision to treat or to "
        "leave, and says what they are worth: their value of information. With the cost of a "
        "sample and no count, it finds how many pay for themselves, which may be none.",
        "site.shp results.csv --value lead --threshold 400 --false-negative-cost 300 "
        "--false-positive-cost 60 --sample-cost 900 -o round2.gpkg",
        (
            o.VALUE,
            *(replace(option, required=True) for option in o.DECISION),
            o.SAMPLE_COST,
            o.N,
            o.POINTS,
            o.CELL_SIZE,
            o.EFFORT,
            *o.MODEL,
        ),
        _OBSERVATIONS,
        (Part("voi_map", "Value of one more sample, and the chance of being treated"), _VARIOGRAM),
        has_raster=True,
    ),
    Tool(
        "composite",
        "composite_design",
        "Plan composite samples",
        "Places the portions that are mixed into one sample, so that the mixture best represents "
        "the average of its area. A large site can be cut into units, each with its own composite. "
        "The result is compared with the official five-point cross.",
        "site.shp --unit-size 30 -o increments.gpkg --units units.gpkg",
        (*o.COMPOSITE, o.POINTS, o.EFFORT),
        parts=(Part("units", "Units, one for each composite"),),
    ),
    Tool(
        "mapping",
        "mapping_design",
        "Plan samples for a map",
        "Places samples so that a concentration map made from them errs least, by trying layouts "
        "on many simulated sites. Places suspected of being contaminated draw samples to them; the "
        "result says what that gains if the suspicion is right and loses if it is wrong.",
        "site.shp -n 15 --suspect tanks.gpkg --reliability 0.7 -o plan.gpkg",
        (o.N, *o.MAPPING, o.POINTS, o.CELL_SIZE, o.EFFORT, *o.MODEL),
    ),
)
TOOLS = {tool.name: tool for tool in _ALL}
