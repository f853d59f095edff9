"""Every option's name, kind and help: the one source for the command, QGIS and the reference.

Defaults belong to the library's functions; those here are only shown. No scientific import.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal[
    "number", "integer", "numbers", "text", "choice", "flag", "shapes", "points", "field"
]


@dataclass(frozen=True)
class Option:
    name: str
    kind: Kind
    label: str
    help: str
    choices: tuple[str, ...] = ()
    default: Any = None
    rare: bool = False
    required: bool = False
    several: bool = False  # whether the command and Python take more than one
    of: str = ""  # for a field: the layer option that it is a column of

    @property
    def command_help(self) -> str:
        return self.help + " May be repeated." * self.several


def _choice(name: str, label: str, words: str, text: str, **more: Any) -> Option:
    """The first choice is the default unless another is given."""
    choices = tuple(words.split())
    return Option(name, "choice", label, text, choices, **{"default": choices[0], **more})


def _rare(name: str, kind: Kind, label: str, text: str, **more: Any) -> Option:
    return Option(name, kind, label, text, rare=True, **more)


N = Option("n", "integer", "Number of new samples", "How many new samples to place.")
RADIUS = Option(
    "radius",
    "number",
    "Hot-spot radius (metres)",
    "Radius of the hot spot in metres; the long semi-axis of an ellipse.",
)
RADII = Option(
    "radius",
    "numbers",
    "Hot-spot radii (metres)",
    "Hot-spot radius in metres.",
    several=True,
)
CONFIDENCE = Option(
    "confidence",
    "number",
    "Chance of a hit (0.95 for 95%)",
    "The chance of hitting the hot spot, such as 0.95. At 1, it can hide nowhere.",
)
ELLIPSE = (
    _rare(
        "shape",
        "number",
        "Hot-spot shape (short axis / long axis)",
        "Short axis over long axis.",
        default=1,
    ),
    _rare(
        "angle",
        "number",
        "Long axis (degrees from north)",
        "Of the long axis, clockwise from north. If omitted, all directions are averaged.",
    ),
)
PRIOR = (
    _rare(
        "prior",
        "shapes",
        "Likelier ground (weighted polygons)",
        "A raster, or polygons with weights, saying where a hot spot is more likely.",
    ),
    _rare(
        "prior_field",
        "field",
        "Weight field",
        "The prior's column of weights if it is not called weight, or its raster band.",
        of="prior",
    ),
    _rare(
        "prior_background",
        "number",
        "Weight of all other ground",
        "Weight of ground that the prior leaves out: 1 if all its weights are above 1, else 0.",
    ),
)
CELL_SIZE = _rare(
    "cell_size",
    "number",
    "Cell size (metres)",
    "Side of a cell in metres. By default it suits the site.",
)
EFFORT = _choice(
    "effort",
    "Search effort",
    "quick normal thorough",
    "How long to search.",
    default="normal",
    rare=True,
)
POINTS = _rare(
    "points",
    "points",
    "Score these points instead of searching",
    "Score these points and do not search.",
)

VALUE = Option("value", "field", "Value field", "The column of results to use.", of="observations")
MODEL = (
    _choice(
        "transform",
        "Transform",
        "none log log10",
        "The scale that the model is on.",
        default=None,
        rare=True,
    ),
    _choice(
        "model",
        "Correlation model",
        "exponential gaussian spherical matern",
        "The shape of the correlation.",
        default=None,
        rare=True,
    ),
    _rare(
        "variance", "number", "Variance", "The spatially correlated variance, on the model's scale."
    ),
    _rare(
        "scale",
        "number",
        "Correlation scale (metres)",
        "The distance in the correlation function, in metres.",
    ),
    _rare("nugget", "number", "Nugget", "Variance of the ground over distances too short to see."),
    _rare(
        "error_sd",
        "number",
        "Measurement error (standard deviation)",
        "Deviation of the measurement error, on the model's scale.",
    ),
    _rare(
        "mean",
        "number",
        "Known mean",
        "The mean on the model's scale. Given: simple kriging; omitted: ordinary.",
    ),
    _rare(
        "anisotropy",
        "number",
        "Anisotropy (short scale / long scale)",
        "The scale across --angle over the scale along it.",
    ),
    _rare(
        "angle",
        "number",
        "Long scale (degrees from north)",
        "Of the longest correlation, clockwise from north.",
    ),
    _rare(
        "smoothness",
        "number",
        "Matérn smoothness",
        "The Matérn model's smoothness; 1.5 if omitted.",
    ),
    _choice(
        "nondetect",
        "Non-detects count as",
        "half limit zero drop",
        "What a result such as <0.5 counts as.",
        rare=True,
    ),
    _rare(
        "detection_limit",
        "number",
        "Detection limit",
        "The limit of non-detects that state none, and of values of 0 or less.",
    ),
)
DECISION = (
    Option(
        "threshold",
        "number",
        "Threshold (in the data's units)",
        "Ground above this is bad. In the data's own units.",
    ),
    Option(
        "false_negative_cost",
        "number",
        "Cost of leaving bad ground (per m² or m)",
        "Cost of leaving bad ground, for each m² or metre of line.",
    ),
    Option(
        "false_positive_cost",
        "number",
        "Cost of treating good ground (per m² or m)",
        "Cost of treating good ground, for each m² or metre of line.",
    ),
)

SITE = (
    Option(
        "obstacles",
        "shapes",
        "Obstacles (cannot be drilled)",
        "Ground that may be contaminated, and counts, but cannot be drilled.",
        several=True,
    ),
    Option(
        "setback",
        "number",
        "Setback (metres)",
        "Metres that samples keep from the edge and from obstacles.",
        default=0,
    ),
    Option(
        "existing",
        "points",
        "Samples already taken",
        "Samples already taken. They count and do not move.",
        several=True,
    ),
    _rare(
        "exclude",
        "shapes",
        "Ground that is not part of the site",
        "Ground that is not part of the site.",
        several=True,
    ),
    _rare(
        "by",
        "field",
        "One plan for each value of",
        "Make one plan for each value of this field of the site.",
        of="site",
    ),
    _rare(
        "as_line",
        "flag",
        "Sample along a closed line, not inside it",
        "Sample along a closed line, such as a ring levee, and not inside it.",
    ),
    _rare(
        "crs",
        "text",
        "CRS, if the site lacks one or has it wrong",
        "CRS of input that lacks one or has it wrong; local means plain metres.",
    ),
    _rare(
        "prefix", "text", "Start of each sample ID", "The start of each sample's ID.", default="S"
    ),
    _rare("seed", "integer", "Random seed", "The same seed gives the same plan.", default=0),
)
# QGIS has its own ways to choose features and to read tables.
FILES = (
    _rare("layer", "text", "Layer", "The site's layer, if several hold polygons."),
    _rare("where", "text", "Where", "An SQL condition that chooses the site's features."),
    _rare("x", "text", "X column", "A table's column of eastings or longitudes."),
    _rare("y", "text", "Y column", "A table's column of northings or latitudes."),
    _rare(
        "points_crs",
        "text",
        "CRS of the points",
        "CRS of the points and observations, if it is not the site's.",
    ),
    _rare(
        "encoding",
        "text",
        "Encoding",
        "Encoding of text, such as cp932 or big5, if it cannot be worked out.",
    ),
    _choice(
        "decimal",
        "Decimal mark",
        "point comma",
        "A table's decimal mark, if it cannot be worked out.",
        default=None,
        rare=True,
    ),
    _rare("sheet", "text", "Sheet", "A workbook's sheet, if several hold tables."),
)

CRITERION = _choice(
    "criterion",
    "Distance to minimise",
    "mmsd minimax",
    "Minimise the mean distance to a sample, or the greatest.",
)
SCHEDULE = (
    _choice(
        "schedule",
        "Annealing schedule",
        "auto paper",
        "Self-calibrating, or the paper's from a random start.",
        rare=True,
    ),
    _rare(
        "start_temperature", "number", "Start temperature", "First temperature, in metres of MMSD."
    ),
    _rare("end_temperature", "number", "End temperature", "Last temperature, in metres of MMSD."),
    _rare(
        "cooling",
        "number",
        "Cooling factor",
        "What the temperature is multiplied by at each level.",
    ),
    _rare("moves", "integer", "Moves at each temperature", "Moves at each temperature."),
)
GRID = (
    _choice("pattern", "Pattern", "square rectangular triangular random", "The grid's pattern."),
    Option("spacing", "number", "Spacing (metres)", "Metres between the nodes of a row."),
    Option(
        "fit",
        "flag",
        "Search for the best origin and rotation",
        "Search for the best origin and rotation.",
    ),
    _rare(
        "aspect",
        "number",
        "Row spacing / spacing",
        "Of a rectangular grid: row spacing over spacing; 2 if omitted.",
    ),
    _rare(
        "rotation",
        "number",
        "Rotation (degrees clockwise)",
        "Degrees clockwise; at 0 the rows run west to east.",
    ),
)
METHOD = (
    _choice(
        "method",
        "Method",
        "exact buffer simulation",
        "Arcs and edges, buffer and union, or random hot spots.",
        rare=True,
    ),
    _rare(
        "trials",
        "integer",
        "Simulated hot spots",
        "Hot spots dropped by the simulation.",
        default=100_000,
    ),
)
SAMPLE_COST = Option(
    "sample_cost",
    "number",
    "Cost of one sample",
    "The price of one sample. Without -n, the best count is found.",
)
COMPOSITE = (
    Option(
        "n",
        "integer",
        "Increments in each composite (5 if empty)",
        "Increments in each composite; 5 if omitted.",
    ),
    Option(
        "unit_size",
        "number",
        "Cut into squares of side (metres)",
        "Cut the site into squares of this side, in metres.",
    ),
    Option(
        "unit_area",
        "number",
        "Or cut into equal units of (m²)",
        "Cut the site into compact, equal units of about this many m².",
    ),
    _choice(
        "pattern",
        "Pattern",
        "optimal cross diagonal",
        "Search, or use the official cross or the diagonal.",
    ),
    _rare(
        "scale",
        "number",
        "Correlation scale (metres; empty if unknown)",
        "L of the correlation exp(-h/L), in metres. Unknown if omitted.",
    ),
    _rare(
        "distance",
        "number",
        "Centre to outer points (metres)",
        "Of a cross or a diagonal: metres from the centre to the other points.",
    ),
)
MAPPING = (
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
        "Chance that the suspicion is right (0 to 1)",
        "The chance that the suspicion is right; 1 if omitted.",
    ),
    _choice(
        "criterion",
        "Error to minimise",
        "point total variance",
        "Error at each node, error of the total, or kriging variance (quick).",
    ),
    _choice(
        "statistic",
        "Statistic",
        "mean median p90 p95 max mean-absolute",
        "How errors are summed up over nodes and fields.",
        rare=True,
    ),
    _rare(
        "realizations",
        "integer",
        "Simulated fields",
        "Simulated fields to search on.",
        default=1001,
    ),
    _rare(
        "value",
        "field",
        "Results of the samples already taken",
        "A column of results in --existing, to fit the model to.",
        of="existing",
    ),
)
