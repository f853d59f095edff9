"""Why a result is left out. Any other reason is the name of a matrix that was not wanted."""

from __future__ import annotations

import pandas as pd

from ...base.arrays import Array
from .. import set_aside
from ..vocabulary import media
from ..vocabulary.units import MASS

# The file says that these are no results of the ground.
GUIDELINE, SUMMARY = set_aside.GUIDELINE, set_aside.SUMMARY
SHEET_OF_CHECKS, NOT_REPORTABLE = set_aside.SHEET_OF_CHECKS, "not reportable"
AWAITED = "planned, with no result"  # a row of the tidy table, which stands for the plan
# So does a guess.
NO_SAMPLE, UNREAD_SHEET = set_aside.NO_SAMPLE, "on a sheet that was not read"
OTHER_COLUMN, NAMED_BLANK = "in a column that was not read", "named like a blank"
GUESSED = {kind: f"described like {kind}" for kind in (*media.CHECKS, media.LEACHATE)}
RECOVERY, DISSOLVED, NO_MATRIX = "taken for a recovery", "dissolved", "no stated matrix"
# The run is not about these.
OTHER_ANALYTE, NO_LEVEL = "other analyte", "no screening level"
OTHER_GROUP, EXCLUDED, DROPPED = "in another group", "on excluded ground", "non-detect dropped"
COMPOSITE, COPY = "a composite", "a copy of its composite's result"
SUPERSEDED, EXCLUDED_PIT = "sampled again later", "of a pit that is excluded"
SPLIT = "a composite partly of other ground"
# The result itself cannot be used.
NO_NAME, EMPTY, REJECTED, UNREADABLE = "no analyte", "no result", "rejected", "unreadable"
NO_UNIT, OTHER_UNIT = "no unit", "unit cannot be converted"
NO_PLACE, OFF_SITE, NO_INTERVAL = "no coordinates", "off the site", "outside the depth intervals"

OF_RESULT = (NO_NAME, EMPTY, REJECTED, UNREADABLE, NO_UNIT, OTHER_UNIT)
OF_RUN = (
    *(OTHER_ANALYTE, NO_LEVEL, OTHER_GROUP, EXCLUDED, DROPPED, COMPOSITE, COPY, SUPERSEDED),
    *(EXCLUDED_PIT, SPLIT, NO_PLACE, OFF_SITE, NO_INTERVAL),
)
OF_NO_SAMPLE = (GUIDELINE, SUMMARY, SHEET_OF_CHECKS, AWAITED)
OF_LAYOUT = (*OF_NO_SAMPLE, NO_SAMPLE, UNREAD_SHEET, OTHER_COLUMN)
MATRICES = (media.SOIL, media.SEDIMENT, *media.FLUIDS)
_HARMLESS = (*OF_NO_SAMPLE, OTHER_GROUP, EXCLUDED, COPY, SUPERSEDED, media.LEACHATE, *media.CHECKS)


def is_of_matrix(reason: str) -> bool:
    """Whether it says what a sample is: another matrix, or one of the laboratory's checks."""
    return bool(reason) and reason not in (*OF_RESULT, *OF_RUN, *OF_LAYOUT)


def are_harmless(records: pd.DataFrame) -> Array:
    """Which results can hide no exceedance. Water in mg/kg may be soil under a wrong code."""
    reason = records["reason"]
    is_fluid = reason.isin([media.WATER, media.GAS, DISSOLVED]) & (records["kind"] != MASS)
    return (reason.isin(_HARMLESS) | is_fluid).to_numpy()


def is_found_anew(reason: str) -> bool:
    """Whether the tidy table's other columns, or the run that reads it, tell this reason."""
    return reason in (*OF_RUN, *MATRICES, EMPTY, NO_NAME)
