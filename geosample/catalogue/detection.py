"""The tools that find a hot spot, spread samples, and score a plan."""

from __future__ import annotations

from dataclasses import replace

from ..messages import option
from . import options
from . import presentation as shown
from .detection_options import (
    CONFIDENCE,
    CRITERION,
    ELLIPSE,
    FIELDWORK,
    METHOD,
    PATTERN,
    PLACING,
    PRIOR,
    RADII,
    RADIUS,
    SCHEDULE,
    SPACING,
)
from .entries import Destination, Figure, Option, Part, Tool, key
from .modelling import FOR_PLACES

_CHENG = (
    "Cheng, Chen, Lin and Chang (2006). Relative Efficiencies of Square, Triangular Grids and SSA "
    "Sampling Design in the Search for Round Shaped Targets."
)
_N = replace(options.N, required=True, start=20)
_MISSED = Part(
    "missed",
    "Ground where a hot spot would be missed even with perfect sampling; if its direction is "
    f"unknown, in any one. With {option('by')}, only each group's own samples count",
    "polygons",
    needs=("radius", "confidence"),
)
_MISSED_LAYER = Destination("MISSED", "Missed ground", "missed", "hatched")

_COUNTS = (shown.N, shown.N_EXISTING)
_RADIUS = Figure("radius", "Hot-spot radius", "size", by_group=True)
_MISS_RATE = Figure("miss_rate", "Miss rate", "rate", "mean", by_group=True, output=True)
_FIELDWORK = (
    Figure("position_error", "Position error (standard deviation)", "size", "max", if_zero=False),
    Figure("detection", "Probability of detection", "rate", "max", listed=False),
)
_DISTANCES = (
    Figure(
        "mmsd", "Mean distance to a sample (MMSD)", "length", "mean", by_group=True, output=True
    ),
    Figure("max_distance", "Radius of the largest hidden circle", "reach", "max", output=True),
)

HOTSPOT = Tool(
    name="hotspot",
    function="hotspot_design",
    module="detection.hotspot",
    stage=shown.PLAN,
    title="Find a hot spot",
    report_title="Hot-spot sampling plan",
    help="Places samples for the best probability of hitting a patch of contamination whose "
    f"position is unknown. Give two of {option('radius')}, {option('confidence')} and "
    f"{option('n')}, and the third is worked out: "
    "usually the radius and 0.95, for the fewest samples. The probability is for this very site, "
    "with its edges and obstacles, and can allow for the error of a GPS.",
    example="site.shp --obstacles buildings.shp --radius 15 --confidence 0.95 -o plan.geojson",
    icon="hotspot.svg",
    tags=(
        "hotspot, hot spot, elevated area, source search, detection probability, confidence, "
        "sample size, number of samples, site investigation, characterisation, "
        "characterization, Phase II, Visual Sample Plan, VSP, ELIPGRID"
    ),
    options=(
        key(RADIUS),
        key(CONFIDENCE, start=0.95, if_empty="To be worked out"),
        key(options.N, if_empty="To be worked out"),
        *ELLIPSE,
        *PRIOR,
        options.EFFORT,
        *FIELDWORK,
    ),
    figures=(
        *_COUNTS,
        replace(_RADIUS, output=True),
        *_FIELDWORK,
        _MISS_RATE,
        Figure("unweighted_miss_rate", "Miss rate without the prior", "rate", "mean", output=True),
        Figure("n_lower_bound", "Fewest samples by area alone", total="sum", output=True),
        *_DISTANCES,
        *shown.SITE_SIZE,
    ),
    parts=(_MISSED,),
    destinations=(shown.SAMPLES, _MISSED_LAYER),
    citations=(_CHENG,),
)

COVERAGE = Tool(
    name="coverage",
    function="coverage_design",
    module="detection.coverage",
    stage=shown.PLAN,
    title="Spread samples evenly",
    report_title="Even-coverage sampling plan",
    help="Spreads a given number of samples so that every place is near one. Use it when there is "
    "no particular hot spot in mind. mmsd makes the average distance to a sample small; "
    "minimax makes the largest gap small.",
    example="site.shp -n 20 -o plan.gpkg",
    icon="coverage.svg",
    tags=(
        "spatial coverage, space filling, infill, simulated annealing, MMSD, minimax, site "
        "investigation, characterisation, characterization, Phase II"
    ),
    options=(_N, CRITERION, RADIUS, options.CELL_SIZE, options.EFFORT, *SCHEDULE),
    figures=(*_COUNTS, _RADIUS, _MISS_RATE, *_DISTANCES, *shown.SITE_SIZE),
    parts=(_MISSED,),
    destinations=(shown.SAMPLES, _MISSED_LAYER),
    citations=(_CHENG,),
)

GRID = Tool(
    name="grid",
    function="grid_design",
    module="detection.grid",
    stage=shown.PLAN,
    title="Lay a grid",
    report_title="Grid sampling plan",
    help=f"Lays a regular or random pattern. Give {option('spacing')}; or {option('n')}; or "
    f"{option('radius')} and {option('confidence')}. "
    "With a radius it gives the grid's true probability of a hit on this site, beside what "
    "Gilbert's textbook rule promises.",
    example="site.shp --pattern triangular --radius 15 --confidence 0.95 --fit -o grid.gpkg",
    icon="grid.svg",
    tags=(
        "systematic, square, triangular, random, spacing, hot spot, hotspot, Gilbert, ELIPGRID,"
        " Visual Sample Plan, VSP, site investigation, Phase II"
    ),
    options=(
        PATTERN,
        key(SPACING, if_empty="Enter this, a number of samples, or a radius and a probability"),
        key(options.N, if_empty="To be worked out"),
        key(RADIUS, if_empty="Enter this for a miss rate"),
        key(CONFIDENCE, if_empty="To be worked out"),
        *PLACING,
        *ELLIPSE,
        options.EFFORT,
        *FIELDWORK,
    ),
    figures=(
        *_COUNTS,
        _RADIUS,
        *_FIELDWORK,
        _MISS_RATE,
        Figure("spacing", "Spacing", "length", output=True),
        Figure("rotation", "Rotation", "angle", if_zero=False),
        Figure("gilbert_n", "Samples by Gilbert's rule", output=True),
        Figure("gilbert_miss_rate", "True miss rate of Gilbert's grid", "rate"),
        *_DISTANCES,
        *shown.SITE_SIZE,
    ),
    parts=(_MISSED,),
    destinations=(shown.SAMPLES, _MISSED_LAYER),
    citations=(_CHENG,),
)

EVALUATE = Tool(
    name="evaluate",
    function="evaluate",
    module="detection.evaluation",
    stage=shown.CHECK,
    title="Check a plan",
    report_title="Assessment of a sampling plan",
    help="Says how good any points are: the probability of missing a hot spot of each radius, "
    "where it would be missed, the average distance to a sample, and the largest circle that "
    "could hide between the samples.",
    example="site.shp plan.geojson --radius 10 --radius 15 --missed missed.gpkg",
    icon="evaluate.svg",
    tags=(
        "data gap, review, audit, miss rate, detection probability, hot spot, hotspot, existing"
        " borings, boreholes"
    ),
    for_scripts=("prefix",),
    argument=Option("points", "points", "Points to check", "The points to check.", required=True),
    options=(RADII, *ELLIPSE, *PRIOR, *METHOD, options.CELL_SIZE, *FIELDWORK, *FOR_PLACES),
    figures=(
        *_COUNTS,
        *_FIELDWORK,
        replace(_MISS_RATE, within="miss_rates", listed=False, by_group=False),
        *_DISTANCES,
        *shown.SITE_SIZE,
    ),
    parts=(_MISSED,),
    destinations=(replace(shown.SAMPLES, label="Checked points"), _MISSED_LAYER),
    rare=("setback", "existing"),
    citations=(_CHENG,),
)

COMPARE = Tool(
    name="compare",
    function="compare_designs",
    module="detection.compare",
    stage=shown.CHECK,
    title="Compare designs",
    report_title="Comparison of sampling designs",
    help="For one number of samples, gives the probability of missing hot spots of several sizes "
    "with an optimised plan, an even spread, a triangular grid, a square grid and random points.",
    example="site.shp -n 20 --report comparison.html",
    icon="compare.svg",
    tags=("grid, random, efficiency, miss rate, detection probability, hot spot, hotspot"),
    options=(_N, RADII, *ELLIPSE, options.EFFORT, *FIELDWORK),
    figures=(*_COUNTS, *_FIELDWORK, *shown.SITE_SIZE),
    destinations=(
        Destination("OUTPUT", "Miss rates", "table"),
        Destination("OUTPUT_POINTS", "Points of every design", "points", by_default=False),
    ),
    citations=(_CHENG,),
)

CELLS = Tool(
    name="cells",
    function="candidate_cells",
    module="detection.candidates",
    stage=shown.CHECK,
    title="List candidate cells",
    report_title="Candidate sampling cells",
    help="Cuts the site into square cells and keeps those whose centre can be drilled, as points "
    "or as a raster.",
    example="site.shp --cell-size 1 -o cells.tif",
    icon="cells.svg",
    tags=("drillable, accessible, rasterise, rasterize, fishnet"),
    unused=("existing", "prefix", "seed"),
    options=(replace(options.CELL_SIZE, rare=False),),
    figures=(*_COUNTS, replace(shown.CELL_SIZE, output=True), *shown.SITE_SIZE),
    destinations=(
        Destination("OUTPUT", "Candidate cells", "points"),
        Destination("RASTER", "Candidate raster", "raster", "ramp", by_default=False),
    ),
    takes_lines=True,
    has_raster=True,
)
