"""The tool that plans samples for a map."""

from __future__ import annotations

from dataclasses import replace

from ..messages import option
from . import options
from . import presentation as shown
from .entries import Figure, Option, Tool, choice, key, rare
from .modelling import LIMITS, MODEL, READING, REPEATS

_FUKUSHIMA = (
    "Fukushima, Yoneda, Morisawa and Bannai (2007). Examination of Fixing Method of Optimal "
    "Sampling Location Using Stochastic Methods Considering Subjective Information."
)
_OPTIONS = (
    Option(
        "suspect",
        "shapes",
        "Suspect places (points or polygons)",
        "Points or polygons where values are thought to be high.",
    ),
    Option(
        "suspect_level",
        "text",
        "Suspect level (mean, mean+sd or a value)",
        "What the suspects exceed: mean, mean+sd (if omitted) or a concentration.",
    ),
    Option(
        "reliability",
        "number",
        "Probability that the suspicion is right (0 to 1)",
        "The probability that the suspicion is right; 1 if omitted.",
    ),
    choice(
        "criterion",
        "Error to minimise",
        "point total variance",
        "Error at each node, error of the total, or kriging variance (quick).",
    ),
    choice(
        "statistic",
        "Statistic",
        "mean median p90 p95 max mean-absolute",
        "How errors are summed up over nodes and fields.",
        rare=True,
    ),
    rare(
        "realizations",
        "integer",
        "Simulated fields",
        "Simulated fields to search on.",
        default=1001,
    ),
    rare(
        "value",
        "field",
        "Results of the samples already taken",
        f"A column of results in {option('existing')}, to fit the model to.",
        of="existing",
    ),
)

MAPPING = Tool(
    name="mapping",
    function="mapping_design",
    module="mapping.design",
    stage=shown.PLAN,
    title="Plan samples for a map",
    report_title="Sampling plan for a concentration map",
    help="Places samples so that a concentration map made from them errs least, by trying layouts "
    "on many simulated sites. Places suspected of being contaminated draw samples to them; the "
    "result says what that gains if the suspicion is right and loses if it is wrong.",
    example="site.shp -n 15 --suspect tanks.gpkg --reliability 0.7 -o plan.gpkg",
    icon="mapping.svg",
    tags=(
        "interpolation, kriging variance, geostatistics, contour, simulation, suspected source,"
        " site investigation"
    ),
    options=(
        key(options.N),
        *_OPTIONS,
        options.POINTS,
        options.CELL_SIZE,
        options.EFFORT,
        *MODEL,
        replace(LIMITS, rare=True),
        *READING,
        REPEATS,
    ),
    figures=(
        shown.N,
        shown.N_EXISTING,
        Figure("error", "Error", by_group=True, output=True),
        Figure("standard_error", "Its standard error", "rough", output=True),
        Figure("grid_error", "Error of the best grid"),
        Figure("gain_over_grid", "Gain over the best grid", "gain", listed=False, output=True),
        Figure("gain_if_right", "Gain if the suspicion is right", "gain", output=True),
        Figure("loss_if_wrong", "Loss if it is wrong", "gain", output=True),
        shown.CELL_SIZE,
        *shown.SITE_SIZE,
        shown.MODEL,
    ),
    destinations=(shown.SAMPLES,),
    citations=(_FUKUSHIMA,),
)
