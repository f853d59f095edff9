"""What the plans say of a sample for a mean: its design, its weights and the ground it missed."""

from __future__ import annotations

import pandas as pd

from ...base.checks import listing
from ...base.notices import note, warn
from ...base.phrases import counted, whole_percent
from ...errors import InputError
from ...messages import option
from ...reading.results.account.doubt import Doubt
from ...reading.results.fieldwork import Source
from ...reading.results.places import labels
from ...reading.results.places.labels import INCREMENTAL
from ...site import Site
from ...site.investigation.model import Investigation

UNKNOWN, BALANCED, JUDGEMENTAL = "not stated", "balanced", "judgemental"
_SAME_WEIGHT = 1.05
_BARE_FORMATS = (".gpx", ".dxf")  # a plan that was written so, or passed through a GPS, says little
_MOST_UNSAMPLED = 0.1  # of the ground, for a pass to speak for all of it


def design_of(designs: pd.Series, chosen: str, name: str) -> str:
    """The one that was chosen, or else the one that every result's plan states."""
    stated = set(designs) - {"", labels.UNKNOWN}
    is_mixed = len(stated) > 1 or (bool(stated) and not designs.isin(stated).all())
    if INCREMENTAL in stated and is_mixed:
        raise InputError(
            f"Only some results of {name} are of incremental samples, and the two kinds cannot "
            "share a mean; assess each kind from a table of its own."
        )
    if chosen == "auto":
        if is_mixed:
            warn(
                "mixed-designs",
                f"The results of {name} do not all state the same design, so none was assumed.",
            )
        return stated.pop() if stated and not is_mixed else UNKNOWN
    others = stated - {chosen, labels.COMPOSITE if chosen == INCREMENTAL else ""}
    claims_more = chosen in (BALANCED, INCREMENTAL) and bool(others)
    if claims_more or INCREMENTAL in others:
        raise InputError(
            f"The design was given as {chosen}, but the column design says "
            f"{listing(sorted(stated))}; leave {option('design')} out, or correct the column."
        )
    return chosen


def flaws(results: Investigation, table: pd.DataFrame, chosen: str) -> list[str]:
    """What the plans show to be no one probability sample."""
    if _is_of_pit(results, table):
        warn(
            "mean-of-pit",
            "A pit's floor and walls are sampled at different densities, and one mean can hide a "
            "wall that exceeds; use screen to judge each sample.",
        )
        return ["a pit's floor and walls share one mean"]
    if table["design"].nunique() > 1:
        return ["the samples are not all of one design"]
    if table["is_composite"].nunique() > 1:
        return ["composites and single samples share one mean"]
    design = next(iter(table["design"]), "")
    files = results.pegs["file"] if len(results.pegs) else ()
    if not design and any(name.lower().endswith(_BARE_FORMATS) for name in set(files)):
        design = labels.UNKNOWN
    if chosen != "auto" or design not in (*labels.PURPOSIVE, labels.UNKNOWN):
        return []
    made = "does not say how its samples were placed or weighted"
    if design != labels.UNKNOWN:
        made = f"was made by {design}, which gives no probability sample"
    warn(
        "no-survey-plan",
        f"The plan that these results join {made}. If they are of a survey, give that plan as a "
        f"GeoPackage in {option('locations')}; if you answer for them, set {option('design')}.",
    )
    return [f"their plan {made}"]


def _is_of_pit(results: Investigation, table: pd.DataFrame) -> bool:
    return any((rows["surface"] == "wall").any() for rows in (table, _due(results)) if len(rows))


def _due(results: Investigation) -> pd.DataFrame:
    """The samples that geosample planned on this ground, but for spares."""
    planned = results.planned
    if not len(planned):
        return planned
    is_due = (planned["source"] == Source.PLAN) & planned["is_spare"].eq(False)
    return planned[is_due & planned["is_here"]]


def planned_count(site: Site, results: Investigation, table: pd.DataFrame) -> int:
    """The places that were planned here; 0 if that is not known."""
    if site.is_absent or not len(due := _due(results)):
        return 0
    planned, taken = len(due.drop_duplicates(["x", "y"])), table["place"].nunique()
    if taken < planned:
        note(
            "fewer-than-planned",
            f"The plan has {counted(planned)} here, but only {taken:,} samples or spares have "
            "results. The mean may be biased if the others are missing for a reason.",
        )
    return planned


def weights(rows: pd.DataFrame) -> pd.Series:
    """The ground that each sample stands for, or NaN. A file may have rounded it."""
    given = pd.to_numeric(rows["weight"], errors="coerce")
    return given.where(given > 0).map(lambda weight: float(f"{weight:.6g}")).astype(float)


def strata(results: Investigation, table: pd.DataFrame) -> dict[float, float]:
    """The ground of each weight, if the samples stand for unequal shares of it."""
    own = weights(table.drop_duplicates("place")).dropna()
    if not len(own) or own.max() <= _SAME_WEIGHT * own.min():
        return {}
    planned = weights(due).dropna() if len(due := _due(results)) else own
    warn(
        "unequal-weights",
        "The samples stand for unequal shares of the site, so their mean is weighted; to judge "
        f"each part alone, give the {option('by')} that they were planned with.",
    )
    return {**own.groupby(own).sum(), **planned.groupby(planned).sum()}


def unsampled_share(site: Site, results: Investigation, table: pd.DataFrame) -> float:
    """Of this ground: by a survey's weights, or as the plan states it, or by the obstacles."""
    measure = "length" if site.is_line else "area"
    whole = getattr(site.shape, measure)
    if not site.is_absent and len(due := _due(results)):
        reached = weights(due).groupby(due["table"]).sum().max()
        # The weights of a part of a survey are only a rough measure of that part's ground.
        series = due.groupby(["table", "series"])
        if reached > 0 and (series["series_size"].first() == series.size()).all():
            return max(0.0, 1 - reached / whole)
    if (stated := pd.to_numeric(table["unsampled"], errors="coerce")).notna().any():
        return float(stated.max())
    return 0.0 if site.is_absent else site.unsampled_share


def unsampled_doubts(share: float) -> tuple[Doubt, ...]:
    if share <= _MOST_UNSAMPLED:
        return ()
    finding = (
        f"{whole_percent(share)} of the ground could not be sampled, so a pass holds only for the "
        f"other {whole_percent(1 - share)}"
    )
    remedy = f"sample that ground too or leave it out with {option('exclude')}"
    return (Doubt("unsampled-ground", finding, remedy),)
