"""Several results of one analyte at one place and depth: duplicates, or rounds on other dates."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import Notice, notify, warn
from ...base.phrases import counted
from ...errors import InputError
from ...messages import option
from ...reading.results import reasons
from ...reading.results.account.doubt import place_names
from ...reading.results.meaning.cells import combined, mapped
from ...reading.results.model import Results
from ...reading.results.places.spelling import depth_in, names_duplicate
from .verdicts import CONCERN, EXCEEDS, INCONCLUSIVE, ratios, verdicts

LATEST = "latest"
DUPLICATE_RULE = (
    "Results of one analyte at one place and depth count as one: the highest detection, or else "
    "the lowest detection limit. It is inconclusive if it does not exceed and any of them is."
)
_Kind = TypeVar("_Kind", bound=Results)


def _samples(table: pd.DataFrame) -> pd.Series:
    """A number for each result, shared by those of one analyte, place and depth."""
    depths = (table[end].astype(float).round(6) for end in ("depth_from", "depth_to"))
    return pd.Series(combined(table["place"], table["analyte"], *depths), table.index)


def by_date(results: _Kind, rule: str) -> _Kind:
    """Without the results that a later one supersedes, if the rule is `LATEST`."""
    table = results.table
    if table["day"].isna().all():
        if rule == LATEST and len(table):
            raise InputError(
                f"{results.name} gives no dates of sampling for {option('repeats', LATEST)}; name "
                f"their column with {option('column', 'date=HEADING')}."
            )
        return results
    table = table.assign(repeat=_samples(table))
    table = table[table.groupby("repeat")["date"].transform("nunique") > 1]
    if not len(table):
        if rule == LATEST:
            warn(
                "nothing-superseded",
                f"No place of {results.name} has results from one depth on several dates, so "
                f"{option('repeats', LATEST)} changed nothing; for ground that was dug out, use "
                f"{option('exclude')}.",
            )
        return results
    table = table.assign(verdict=verdicts(table))
    as_read = results.fieldwork.visits.iloc[table["visit"]].set_axis(table.index)
    is_earlier = _are_earlier(table, as_read["sample"] + " " + as_read["location"])
    if rule != LATEST:
        _say_highest(table, is_earlier)
        return results
    _say_latest(table, is_earlier)
    return results.without(table[is_earlier], reasons.SUPERSEDED)


def _are_earlier(table: pd.DataFrame, names: pd.Series) -> pd.Series:
    """Than a conclusive result, whether 01/03/2025 has its day or its month first.

    ``names`` are each one's sample and location as written, which may show it to be no repeat.
    """
    depth = mapped(table["sample"].where(table["sample"] != "", names), depth_in)
    # Coordinates that three locations share may be only the site's.
    is_shared = table.groupby("place")["location"].transform("nunique") > 2
    repeat = combined(
        table["repeat"],
        np.where(table["depth_to"].isna(), depth, ""),
        table["location"].where(is_shared, ""),
    )
    days = ["day", "other_day"]
    can_supersede = (table["verdict"] != INCONCLUSIVE) & ~mapped(names, names_duplicate, bool)
    candidates = table.assign(repeat=repeat)[can_supersede].dropna(subset=days)
    later = candidates.sort_values(days).groupby("repeat")[days].last().reindex(repeat)
    return pd.Series((table[days].to_numpy() < later.to_numpy()).all(axis=1), table.index)


def _say_highest(table: pd.DataFrame, is_earlier: pd.Series) -> None:
    found = table["value"].where(table["detected"], 0)
    is_higher = found > found.mask(is_earlier).groupby(table["repeat"]).transform("max")
    message = (
        f"{listing(dict.fromkeys(place_names(table)), 6)} had samples from one depth on several "
        f"dates, and the highest result counts; if the ground was cleaned up in between, set "
        f"{option('repeats', LATEST)}."
    )
    notify(Notice("sampled-again", "warning" if is_higher.any() else "note", message))


def _say_latest(table: pd.DataFrame, is_earlier: pd.Series) -> None:
    if len(cleared := table[is_earlier & (table["verdict"] == EXCEEDS)]):
        warn(
            "exceedance-superseded",
            f"Left out {counted(len(cleared), 'earlier result')} above the screening level, since "
            f"the same place and depth was sampled again: "
            f"{listing(dict.fromkeys(place_names(cleared)), 8)}.",
        )
    rest = table[~is_earlier]
    if len(unclear := rest[rest.groupby("repeat")["date"].transform("nunique") > 1]):
        warn(
            "latest-unclear",
            f"The highest result counts at {listing(dict.fromkeys(place_names(unclear)), 6)}, "
            "since the latest is inconclusive, or is named like a duplicate or another sample, or "
            "the dates do not tell which it is; write each as in 2025-03-01.",
        )


def judged(table: pd.DataFrame) -> pd.DataFrame:
    """Results with their ``verdict``, its rank as ``concern``, and a detection's ``ratio``."""
    verdict, detected = verdicts(table), table["detected"].to_numpy(bool)
    return table.assign(
        verdict=verdict,
        concern=pd.Index(CONCERN).get_indexer(verdict),
        detected=detected,
        found=table["value"].where(detected),
        ratio=np.where(detected, ratios(table), np.nan),
        depth_from=table["depth_from"].round(6),
        depth_to=table["depth_to"].round(6),
    )


def _standing(table: pd.DataFrame, sample: pd.Series) -> pd.Series:
    """For each sample, the label of the row that stands for it. See `DUPLICATE_RULE`."""
    rank = table["value"].where(table["detected"], -table["value"])
    order = pd.DataFrame({"detected": table["detected"], "rank": rank, "sample": sample})
    order = order.sort_values(["detected", "rank"], na_position="first", kind="stable")
    last = order.drop_duplicates("sample", keep="last")
    return pd.Series(last.index, last["sample"])


def one_per_sample(table: pd.DataFrame) -> pd.DataFrame:
    """`judged` results, with one row for each place, depth and analyte. See `DUPLICATE_RULE`."""
    table, sample = judged(table), _samples(table)
    concern = table["concern"].groupby(sample).transform("max")
    table = table.assign(concern=concern, verdict=np.array(CONCERN, object)[concern.to_numpy(int)])
    return table[table.index.isin(_standing(table, sample))]


def counts(table: pd.DataFrame) -> dict[str, int]:
    """How many results `one_per_sample` sets aside: of the same date, and of other dates."""
    sample = _samples(table)
    rounds = len(np.unique(combined(sample, table["date"])))
    return {"n_duplicates": len(table) - rounds, "n_repeats": rounds - sample.nunique()}


def rules(summary: dict[str, Any]) -> list[str]:
    """Those that a run with these `counts` relied on."""
    found = [DUPLICATE_RULE] if summary["n_duplicates"] or summary["n_repeats"] else []
    if summary["repeats"] == LATEST:
        found.append(
            "A later, conclusive result supersedes one of the same analyte, place and depth."
        )
    return found


def are_averaged(table: pd.DataFrame) -> Array:
    """For a model, to which duplicates are repeated measurements: which results it may average.

    They are the one that stands for its sample, and those of the same date that agree with it
    on whether the level is exceeded. So no mean hides an exceedance.
    """
    table = table.reset_index(drop=True)
    sample, exceeds = _samples(table), verdicts(table) == EXCEEDS
    standing = _standing(table, sample)[sample].to_numpy()
    dates = table["date"].to_numpy()
    return (dates == dates[standing]) & (exceeds == exceeds[standing])
