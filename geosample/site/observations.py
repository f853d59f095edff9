"""From results to the values that are kriged: non-detects, limits, depths and duplicates."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..base import checks, limits
from ..base.arrays import Array
from ..base.notices import note, warn
from ..base.phrases import amount, counted
from ..catalogue.modelling import NONDETECT
from ..errors import InputError
from ..geostats.censoring import Bounds
from ..geostats.kriging import Data
from ..geostats.layered import LayeredData
from ..geostats.model import transformed
from ..messages import option
from ..reading.results import reasons
from ..reading.results.account import ledger
from ..reading.results.account.doubt import Doubt
from . import account
from .depths import Intervals, require_depths
from .investigation import repeats
from .investigation.model import Investigation
from .results import require_results

# A censored value starts from half its limit.
_SHARE_OF_LIMIT = {"half": 0.5, "limit": 1.0, "zero": 0.0, "drop": np.nan, "censored": 0.5}
_RULE_WORDS = {
    "half": "half the limit",
    "limit": "the limit",
    "zero": "zero",
    "drop": "missing",
    "censored": "being anywhere below the limit",
}
_MANY_NONDETECTS = 0.15
FEWEST_DETECTIONS = 4  # different ones, to fit a spread to
_SAMPLE = ["place", "depth_from", "depth_to"]
RATIO = "worst ratio to a limit"
RATIO_LABEL = "Worst ratio to a screening level"


def _no_rows() -> pd.DataFrame:
    columns = ["place", "x", "y", "interval", "counts_in", "value", "row"]
    return pd.DataFrame(columns=columns, dtype=float)


@dataclass(frozen=True, eq=False)
class Observations:
    """Usable values in the data's own units, with what was done to get them.

    ``table`` has one row for each placed result. Its ``counts_in`` numbers the `modelled` intervals
    that the result counts in, and its ``interval`` is the uppermost of those.
    """

    table: pd.DataFrame = field(default_factory=_no_rows)
    results: Investigation | None = None
    column: str = "value"  # what the values are of
    intervals: Intervals | None = None
    limit: float | None = None  # in the values' units, if a screening level was given
    nondetects: int = 0
    rule: str = NONDETECT.default
    doubts: list[Doubt] = field(default_factory=list)  # that stand
    joined: tuple[float, ...] = ()  # boundaries of ``intervals`` that no sample tells of

    @property
    def modelled(self) -> Intervals:
        """The intervals, with those that no sample tells apart as one."""
        bounds = checks.present(self.intervals).bounds
        return Intervals(tuple(depth for depth in bounds if depth not in self.joined))

    @property
    def modelled_as(self) -> Array:
        """For each of ``intervals``, the number of the `modelled` one that holds it."""
        if self.intervals is None:
            return np.zeros(1, dtype=int)
        return _numbers(self.intervals, self.joined)

    @property
    def reach(self) -> Array:
        """Results × `modelled` intervals: where each counts."""
        reach = np.zeros((len(self.table), self.modelled_as[-1] + 1), dtype=bool)
        for row, intervals in enumerate(self.table["counts_in"]):
            reach[row, intervals] = True
        return reach

    @property
    def xy(self) -> Array:
        return self.table[["x", "y"]].to_numpy(float)

    @property
    def values(self) -> Array:
        return self.table["value"].to_numpy(float)

    @property
    def label(self) -> str:
        """What the values are of, with their unit, for a legend."""
        stated = set(self.table["unit"]) - {""} if "unit" in self.table else set()
        if self.column == RATIO:
            return RATIO_LABEL
        name = self.column
        if name.isascii() and name.isalpha() and name.islower():
            name = name.capitalize()
        if len(stated) != 1 or min(stated).lower() in name.lower():
            return name
        return f"{name} ({stated.pop()})"

    @property
    def skipped(self) -> int:
        return 0 if self.results is None else ledger.skipped(self.results)

    def ids(self) -> list[str]:
        """The names in use for locations and samples."""
        return [] if self.results is None else self.results.ids()

    def data(self, transform: str) -> Data:
        """On the model's scale, with duplicates averaged."""
        bad = self.values <= 0
        if transform != "none" and bad.any():
            rows = checks.present(self.results).rows(self.table["row"][bad])
            raise InputError(
                f"{self.column!r} is zero or negative in {rows}, which has no logarithm; give "
                f"{option('detection_limit')} to take these as non-detects (with "
                f"{option('nondetect')} half, limit or drop), or set {option('transform', 'none')}."
            )
        place, group = self._groups()
        interval = self.table["interval"].to_numpy(int)
        xy = np.column_stack([np.bincount(place, v) / np.bincount(place) for v in self.xy.T])
        count, first = np.bincount(group), np.unique(group, return_index=True)[1]
        z = np.bincount(group, transformed(self.values, transform)) / count
        if len(count) < len(group):
            note(
                "duplicates-averaged",
                f"{(count[group] > 1).sum()} duplicate observations at "
                f"{counted(len(set(place[count[group] > 1])), 'place')} were averaged, on the "
                "model's scale.",
            )
        if self.intervals is None:
            return Data(xy, z, count)
        places = np.column_stack([xy[place[first]], interval[first]])
        return LayeredData(places, z, count, reach=self.reach[first])

    def bounds(self, transform: str) -> Bounds:
        """Of `data`'s values. One with a detected duplicate counts as detected."""
        groups = self.table.groupby(self._groups()[1])
        floor = groups["floor"].max().to_numpy(float)
        limit = groups["value"].min().to_numpy(float) / _SHARE_OF_LIMIT["censored"]
        low, has_floor = (
            np.full(len(floor), -np.inf),
            floor > (-np.inf if transform == "none" else 0),
        )
        low[has_floor] = transformed(floor[has_floor], transform)
        high = np.maximum(transformed(limit, transform), low)
        return Bounds(low, np.where(groups["detected"].any(), np.nan, high))

    def _groups(self) -> tuple[Array, Array]:
        """The number of each value's place, and of its place and interval."""
        place = pd.factorize(self.table["place"])[0]
        both = place * limits.INTERVALS.most + self.table["interval"].to_numpy(int)
        return place, pd.factorize(both)[0]

    def positive(self) -> Observations:
        """Those that have a logarithm."""
        return replace(self, table=self.table[self.values > 0])

    def figures(self) -> dict[str, Any]:
        return {
            "n_observations": len(self.table),
            "n_nondetects": self.nondetects,
            "n_skipped": self.skipped,
            "nondetect": self.rule,
            **({} if self.results is None else account.figures(self.results)),
        }


def observations_of(
    results: Investigation,
    rule: str | None,
    detection_limit: float | None,
    intervals: Intervals | None = None,
    *,
    as_ratio: bool = False,
) -> Observations:
    """One analyte's values or, ``as_ratio``, each sample's worst ratio of result to limit.

    With no ``rule``, non-detects are censored if there are many, and are half their limit if not.
    """
    require_results(results)
    name, table = results.name, _with_limits(results, detection_limit)
    column, limit = str(table["analyte"].iloc[0]), float(table["limit"].iloc[0])
    if as_ratio:
        table, column, limit = _as_ratios(table), RATIO, 1.0
    nondetects = int((~table["detected"]).sum())
    table = _substituted(results, table, rule or NONDETECT.default)
    if not len(table):
        remedy = (
            f"check {option('limits')} and the detection limits"
            if as_ratio
            else f"check {option('value')}"
        )
        raise InputError(f"{column!r} of {name} holds no usable value; {remedy}.")
    results = _only(results, table, reasons.DROPPED)
    if intervals is None:
        _warn_of_depths(table, name)
        table = table.assign(interval=0, origin=np.arange(len(table)))
    else:
        table = _in_intervals(results, table, intervals)
        results = _only(results, table, reasons.NO_INTERVAL)
    table = _highest(table[repeats.are_averaged(table)])
    joined: tuple[float, ...] = ()
    if intervals is not None:
        joined = _untold_boundaries(table, intervals)
        table = table.assign(interval=_numbers(intervals, joined)[table["interval"]])
    table = _once_each(table)
    limits.OBSERVATIONS.check(sum(map(len, table["counts_in"])), "map the site in parts")
    rule = _rule_for(table, rule, name, nondetects)
    known = None if np.isnan(limit) else limit
    return Observations(table, results, column, intervals, known, nondetects, rule, joined=joined)


def _only(results: Investigation, kept: pd.DataFrame, reason: str) -> Investigation:
    """With the results that were not kept left out. One with no limit has that for its reason."""
    table = results.table
    is_lost = ~table["record"].isin(kept["record"])
    return results.without(table[is_lost & (table["limit"].notna() | results.is_of_one)], reason)


def _rule_for(table: pd.DataFrame, rule: str | None, name: str, nondetects: int) -> str:
    """The rule that holds, said aloud."""
    share, why = (~table["detected"]).mean(), ""
    if rule is None and share > _MANY_NONDETECTS and has_detections(table):
        rule = "censored"
        why = f", since they are {share:.0%} of the values; choose with {option('nondetect')}"
    rule = rule or NONDETECT.default
    if nondetects:
        warn(
            "non-detects",
            f"{name} has {counted(nondetects, 'non-detect')}, taken as {_RULE_WORDS[rule]}{why}.",
        )
    return rule


def has_detections(table: pd.DataFrame) -> bool:
    """Whether there are enough different ones to fit a model to."""
    return bool(table["value"][table["detected"]].nunique() >= FEWEST_DETECTIONS)


def _with_limits(results: Investigation, detection_limit: float | None) -> pd.DataFrame:
    """``--detection-limit`` fills in missing limits, and makes non-detects of 0 and less."""
    table = results.table
    if detection_limit is None:
        return table
    limit, positive = checks.positive("detection_limit", detection_limit), table["value"] > 0
    if table["unit"][~positive].nunique() > 1:
        raise InputError(
            f"The value of {option('detection_limit')} is one number, but the results that need it "
            "are in several units "
            f"({checks.listing(table['unit'][~positive].unique())}); state them in the table."
        )
    return table.assign(
        value=table["value"].where(positive, limit), detected=table["detected"] & positive
    )


def _as_ratios(table: pd.DataFrame) -> pd.DataFrame:
    table = table[table["limit"].notna()]
    unclear = ~table["detected"] & (table["value"] > table["limit"])
    # An analyte that fails somewhere may also fail where nobody looked for it.
    failing = table["analyte"][table["detected"] & (table["value"] > table["limit"])].unique()
    table = table[~unclear]
    sample = table.groupby(_SAMPLE, dropna=False).ngroup()
    tested = sample.groupby(table["analyte"]).nunique()[failing]
    if len(gaps := (sample.nunique() - tested)[lambda lacking: lacking > 0]):
        lacking = checks.listing(f"{analyte} in {count}" for analyte, count in gaps.items())
        warn(
            "analyte-not-tested",
            f"Analytes that exceed elsewhere have no result in some of the {sample.nunique()} "
            f"samples ({lacking}), whose worst ratio may be too low; map each with "
            f"{option('value')} too.",
        )
    return table.assign(value=table["value"] / table["limit"], limit=1.0)


def _substituted(results: Investigation, table: pd.DataFrame, rule: str) -> pd.DataFrame:
    below = ~table["detected"]
    unlimited = below & table["value"].isna()
    if unlimited.any() and rule in ("half", "limit", "censored"):
        raise InputError(
            f"{table['analyte'][unlimited].iloc[0]!r} is a non-detect with no limit in "
            f"{results.rows(table['row'][unlimited])}; give {option('detection_limit')}, or set "
            f"{option('nondetect', 'drop')}."
        )
    value = table["value"].where(~below, table["value"].fillna(0) * _SHARE_OF_LIMIT[rule])
    return table.assign(value=value)[value.notna()]


def _warn_of_depths(table: pd.DataFrame, name: str) -> None:
    deep = int((table[_SAMPLE].drop_duplicates()["place"].value_counts() > 1).sum())
    if deep:
        warn(
            "highest-of-boring",
            f"{name} has results from several depths at {counted(deep, 'place')}, and each place "
            f"counts at its highest; give {option('depths')} to keep them apart.",
        )


def _in_intervals(
    results: Investigation, table: pd.DataFrame, intervals: Intervals
) -> pd.DataFrame:
    """A row for each result and each interval that it counts in. ``origin`` numbers the results."""
    require_depths(table["depth_from"], results.name)
    unknown = table["depth_from"].isna().to_numpy()
    holds = intervals.holding(
        table["depth_from"].to_numpy(float), table["depth_to"].to_numpy(float)
    )
    outside = ~holds.any(axis=1) & ~unknown
    for which, why in ((unknown, "no depth"), (outside, "a depth in no interval")):
        if which.any():
            warn(
                "outside-depths",
                f"Left out {counted(int(which.sum()), 'result')} with {why}, the highest "
                f"{amount(table['value'][which].max())}: {results.rows(table['row'][which])}.",
            )
    row, interval = np.nonzero(holds)
    return table.iloc[row].assign(interval=interval, origin=row).reset_index(drop=True)


def _highest(table: pd.DataFrame) -> pd.DataFrame:
    """For each place and interval, the results of the depth and the analyte that are highest.

    Field duplicates are compared by their mean, and stay together. ``floor`` is the highest
    detection there: where a non-detect's limit outranks it, the ground is still no cleaner.
    """
    kind = table.groupby([*_SAMPLE, "interval", "analyte"], dropna=False).ngroup()
    ranked = pd.DataFrame({"mean": table["value"].groupby(kind).transform("mean"), "kind": kind})
    where = [table["place"], table["interval"]]
    best = ranked.sort_values(["mean", "kind"])["kind"].groupby(where)
    floor = ranked["mean"].where(table["detected"]).groupby(where).transform("max")
    return table.assign(floor=floor)[kind.isin(best.last())]


def _untold_boundaries(table: pd.DataFrame, intervals: Intervals) -> tuple[float, ...]:
    """Those with just the same results above and below."""
    held = [set(table["origin"][table["interval"] == k]) for k in range(len(intervals))]
    sides = zip(intervals.bounds[1:-1], pairwise(held), strict=True)
    return tuple(depth for depth, (above, below) in sides if above and above == below)


def _numbers(intervals: Intervals, joined: tuple[float, ...]) -> Array:
    """Each interval's number once the ``joined`` boundaries are gone."""
    return np.cumsum(~np.isin(intervals.top, joined)) - 1


def _once_each(table: pd.DataFrame) -> pd.DataFrame:
    """Each result's uppermost row, with all the intervals that it ``counts_in``."""
    results = table.groupby("origin")
    counts_in = table["origin"].map(results["interval"].unique())
    table = table.assign(counts_in=counts_in, floor=results["floor"].transform("max"))
    return table.drop_duplicates("origin")
