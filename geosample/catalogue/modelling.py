"""The options of the tools that model laboratory results."""

from __future__ import annotations

from dataclasses import replace

from ..messages import option
from .entries import Option, choice, rare

SMOOTHNESS = 1.5

OBSERVATIONS = Option(
    "observations", "points", "Laboratory results", "Points or a table with results."
)
VALUE = Option(
    "value",
    "field",
    "Field of results",
    "The analyte, or the column of results, to use.",
    of="observations",
)
LIMITS = Option(
    "limits",
    "points",
    "Table of screening levels (analyte, limit, unit)",
    "A table of screening levels, with the columns analyte, limit and perhaps unit.",
)
WITH_UNIT = 'Give its unit, as in "300 mg/kg"; a bare number is in the unit of the results.'
OR_LIMITS = "Enter this, or choose a table of levels"
DEPTHS = Option(
    "depths",
    "text",
    "Depth intervals (such as 0,0.5,1,2)",
    "Boundaries of depth intervals, such as 0,0.5,1,2.",
    measure="length",
)
LOCATIONS = rare(
    "locations",
    "points",
    "Plans or coordinates, joined by ID",
    "The plan of each round, or a table of coordinates, joined to the results by ID. A list of "
    "samples may stand between the two.",
    several=True,
)
# How to read results and limits, where the guess will not do.
READING = (
    rare("matrix", "text", "Matrix, if not soil", "The matrix whose results to use, if not soil."),
    rare(
        "column",
        "text",
        "Columns not recognised (ROLE=HEADING; ...)",
        "ROLE=HEADING, for a column of the results that was not recognised.",
        several=True,
    ),
    rare(
        "profile",
        "file",
        "Laboratory's profile",
        "How this laboratory's files are read, as saved by read. Options given beside it win.",
    ),
    choice(
        "layout",
        "Layout of the results",
        "long wide crosstab",
        "In place of the guess: a row for each result (long), a column for each analyte (wide) or "
        "a column for each sample (crosstab).",
        default=None,
        rare=True,
    ),
    rare(
        "header_row",
        "integer",
        "Row of headings",
        "The number of the results' row of headings, in place of the guess.",
    ),
    rare(
        "alias",
        "text",
        "Other names of substances (NAME=NAME; ...)",
        "NAME=NAME: a name in the results or the limits, and the substance that it is.",
        several=True,
    ),
    rare(
        "code",
        "text",
        "Codes not recognised (CODE=MEANING; ...)",
        "CODE=MEANING: a flag, unit, matrix or type of sample as the results write it, and the "
        "usual word for it, such as X=U or Jord=soil.",
        several=True,
    ),
    rare(
        "result_unit",
        "text",
        "Unit of results that state none",
        "The unit of the results that state none, such as mg/kg.",
    ),
    rare(
        "limit_column",
        "text",
        "Column of screening levels that applies",
        "The heading of the column of screening levels that applies, such as a land use.",
    ),
    rare(
        "limits_unit",
        "text",
        "Unit of screening levels that state none",
        "The unit of the screening levels that state none, such as mg/kg.",
    ),
)
ACCEPT = rare(
    "accept",
    "text",
    "Accepted doubts (CODE; ...)",
    "The code of a doubt that you have checked and sign for. The report says so.",
    several=True,
)
REPEATS = choice(
    "repeats",
    "Of results from several dates, use the",
    "highest latest",
    "Which counts, of the results of one place and depth on several dates. Use latest for ground "
    "that was sampled again after remediation.",
    rare=True,
)
LAYOUT = (LOCATIONS, *READING, ACCEPT, REPEATS)
# For a tool that asks only where the results were taken.
_OF_PLACES = ("matrix", "column", "profile", "layout", "header_row", "code")
FOR_PLACES = (LOCATIONS, *(one for one in READING if one.name in _OF_PLACES))
DEPTH_CORRELATION = rare(
    "depth_correlation",
    "number",
    "Correlation between depth intervals (0 to 1)",
    f"With {option('depths')}: the correlation from one interval to the next; fitted if omitted.",
)
NONDETECT = choice(
    "nondetect",
    "Non-detects count as",
    "half limit zero drop",
    "What a result such as <0.5 counts as.",
    rare=True,
)
CORRELATION = choice(
    "model",
    "Correlation model",
    "exponential gaussian spherical matern",
    "The shape of the correlation.",
    default=None,
    rare=True,
)
_PARAMETERS = (
    choice(
        "transform",
        "Transform",
        "none log log10",
        "The scale that the model is on.",
        default=None,
        rare=True,
    ),
    CORRELATION,
    rare(
        "variance", "number", "Variance", "The spatially correlated variance, on the model's scale."
    ),
    rare(
        "scale",
        "number",
        "Correlation scale",
        "The distance in the correlation function.",
        measure="length",
    ),
    rare("nugget", "number", "Nugget", "Variance of the ground over distances too short to see."),
    rare(
        "error_sd",
        "number",
        "Measurement error (standard deviation)",
        "Standard deviation of the measurement error, on the model's scale.",
    ),
    rare(
        "mean",
        "number",
        "Known mean",
        "The mean on the model's scale. Given: simple kriging; omitted: ordinary.",
        signed=True,
    ),
    rare(
        "anisotropy",
        "number",
        "Anisotropy (short scale / long scale)",
        f"The scale across {option('angle')} over the scale along it.",
    ),
    rare(
        "angle",
        "number",
        "Long scale (degrees from north)",
        "Of the longest correlation, clockwise from north.",
        signed=True,
    ),
    rare(
        "smoothness",
        "number",
        "Matérn smoothness",
        f"The Matérn model's smoothness; {SMOOTHNESS} if omitted.",
    ),
)
_DETECTION_LIMIT = rare(
    "detection_limit",
    "number",
    "Detection limit",
    "The limit of non-detects that state none, and of values of 0 or less.",
)
MODEL = (*_PARAMETERS, NONDETECT, _DETECTION_LIMIT)
# The tools that give probabilities also weigh what is not known of the model and the non-detects.
INFERRED_MODEL = (
    *_PARAMETERS,
    replace(
        NONDETECT,
        choices=(*NONDETECT.choices, "censored"),
        default=None,
        help="What a result such as <0.5 counts as; censored takes it as just that inequality. If "
        "omitted: censored once over 15% of the values are non-detects and the model is averaged, "
        "else half.",
    ),
    _DETECTION_LIMIT,
    choice(
        "inference",
        "What is fitted is",
        "average best",
        "Average over the models that the data allow, or take the likeliest as known.",
        rare=True,
    ),
)
