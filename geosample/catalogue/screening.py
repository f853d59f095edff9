"""The tools that read laboratory results, and compare them with screening levels."""

from __future__ import annotations

from dataclasses import replace

from ..messages import option
from . import presentation as shown
from .entries import Destination, Figure, Option, Part, Tool, key
from .modelling import (
    DEPTHS,
    LAYOUT,
    LIMITS,
    OBSERVATIONS,
    OR_LIMITS,
    VALUE,
    WITH_UNIT,
)

READ = Tool(
    name="read",
    function="read_results",
    module="reading.read",
    stage=shown.AFTER,
    title="Check how results are read",
    report_title="Reading of laboratory results",
    help="Shows how a laboratory's table is read: what each column is taken for, which results "
    "are used, and why the others are left out. It asks all its questions at once. Correct it "
    "with the options, and save a profile for that laboratory's next file. The output is a tidy "
    "table with a row for each result.",
    example="deliverable.csv -o tidy.csv --save-profile laboratory.txt",
    icon="read.svg",
    tags="import, laboratory, deliverable, EDD, AGS, ESdat, EQuIS, profile, columns, tidy, ledger",
    argument=replace(OBSERVATIONS, required=True),
    options=(VALUE, LIMITS, *LAYOUT),
    figures=shown.LEDGER,
    parts=(
        Part("save_profile", "Profile, for this laboratory's next file", "text", updates="profile"),
    ),
    destinations=(Destination("OUTPUT", "Results as read", "table"),),
    site_need="none",
    unused=("prefix", "seed"),
)

SCREEN = Tool(
    name="screen",
    function="screen",
    module="screening.screen",
    stage=shown.AFTER,
    title="Compare results with screening levels",
    report_title="Screening of laboratory results",
    help="Compares every analyte with your table of screening levels, or one analyte with its "
    "level. Each location gets its worst ratio of result to limit, its deepest exceedance "
    "and whether a clean sample lies below. An .xlsx output is the table of results for a "
    "report, with exceedances shaded. With no site, or no coordinates, there is no map.",
    example="site.shp deliverable.csv --limits limits.csv -o table.xlsx -o locations.gpkg",
    icon="screen.svg",
    tags=(
        "exceedance, screening level, action level, cleanup level, guideline value, criteria, "
        "RSL, GAC, laboratory, EDD, AGS, ESdat, EQuIS, summary table"
    ),
    argument=replace(OBSERVATIONS, required=True),
    options=(
        key(VALUE),
        Option(
            "threshold",
            "number",
            "Screening level",
            f"The screening level of {option('value')}, in place of {option('limits')}. "
            f"{WITH_UNIT}",
            takes_unit=True,
            is_key=True,
            if_empty=OR_LIMITS,
        ),
        LIMITS,
        DEPTHS,
        *LAYOUT,
    ),
    figures=(
        shown.ALL_CLEAR,
        Figure("n", "Locations", total="sum", listed=False),
        Figure("n_locations", "Locations", by_group=True, output=True),
        Figure("n_exceeding", "Locations that exceed", by_group=True, output=True),
        Figure("n_open_below", "Of those, with no clean sample below", if_zero=False, output=True),
        Figure("n_inconclusive", "Locations that are inconclusive", by_group=True, output=True),
        Figure("n_not_screened", "Locations with no screened result", if_zero=False),
        Figure("worst_ratio", "Worst ratio of result to limit", output=True),
        *shown.LEDGER,
        Figure("n_results", "Results", listed=False),
        Figure("n_duplicates", "Field duplicate results besides", if_zero=False),
        Figure("n_repeats", "Results of other dates besides", if_zero=False),
        Figure("n_skipped", "Empty or rejected results", if_zero=False),
        *shown.SITE_SIZE,
    ),
    destinations=(Destination("OUTPUT", "Screened locations", "points", "ratios"),),
    site_need="optional",
    takes_lines=True,
    unused=("obstacles", "setback", "existing", "prefix", "seed"),
)
