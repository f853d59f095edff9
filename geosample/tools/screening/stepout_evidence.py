"""The locations that exceed, and which other samples can bound each of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...base import limits
from ...base.arrays import Array
from ...base.progress import Progress
from ...messages import option
from ...site.depths import Intervals
from ...site.investigation import bounding, repeats
from ...site.investigation.verdicts import EXCEEDS, INCONCLUSIVE, PASSES, ratios
from .findings import joined_names


@dataclass(frozen=True, eq=False)
class Exceedance:
    """A location with a result above its screening level."""

    place: int
    name: str
    xy: Array
    analytes: tuple[str, ...]  # the worst first
    ratio: float
    depth: float  # of the bottom of its deepest exceedance; NaN if unknown
    intervals: tuple[int, ...]  # those of --depths that exceed
    open_below: tuple[str, ...]  # the analytes with no clean result under their deepest exceedance
    witnesses: Array  # the places whose results can bound it, at any distance


class Evidence:
    """A table of placed results, by place."""

    def __init__(self, table: pd.DataFrame, intervals: Intervals | None) -> None:
        firsts = table.drop_duplicates("place")
        self.xy = firsts[["x", "y"]].to_numpy(float)
        named = joined_names(table, "location", " / ").to_dict()
        described = firsts[["place", "sample", "row"]].to_numpy()
        names = [named.get(place) or sample or f"row {row}" for place, sample, row in described]
        self.names = np.array(names, dtype=object)
        table = repeats.one_per_sample(table)
        self.place = pd.Index(firsts["place"]).get_indexer(table["place"])
        verdict, self.ratio = table["verdict"].to_numpy(), ratios(table)
        self._clean_below = bounding.clean_below(table.assign(place=self.place))
        self.analyte = table["analyte"].to_numpy(object)
        self.top, self.bottom = table[["depth_from", "depth_to"]].to_numpy(float).T
        self.within = np.zeros((len(table), 0), dtype=bool)
        if intervals is not None:
            self.within = intervals.holding(self.top, self.bottom)
        self.exceeds, self.passes = verdict == EXCEEDS, verdict == PASSES
        # Each place takes the worst verdict of its results.
        self.exceeding = self.having(self.exceeds)
        self.unsure = self.having(verdict == INCONCLUSIVE) & ~self.exceeding
        self.clean = self.having(self.passes) & ~self.exceeding & ~self.unsure
        conclusive = np.flatnonzero(self.exceeds | self.passes)
        groups = pd.Series(conclusive).groupby(self.analyte[conclusive])
        self._conclusive = {analyte: rows.to_numpy() for analyte, rows in groups}
        self._known: dict[tuple[object, ...], Array] = {}

    def having(self, rows: Array) -> Array:
        """Whether each place has one of these rows."""
        return np.bincount(self.place[rows], minlength=len(self.xy)) > 0

    def exceedances(self, places: Array, progress: Progress) -> list[Exceedance]:
        """Those of some places that exceed."""
        limits.EXCEEDANCES.check(
            len(places), f"plan the site in parts with {option('by')}, or use krige"
        )
        found = []
        for done, place in enumerate(places):
            progress(done / len(places))
            found.append(self._exceedance(int(place)))
        return found

    def _exceedance(self, place: int) -> Exceedance:
        here = np.flatnonzero(self.place == place)
        rows = here[self.exceeds[here]]
        rows = rows[np.argsort(-self.ratio[rows], kind="stable")]
        analytes = tuple(dict.fromkeys(self.analyte[rows]))
        return Exceedance(
            place,
            self.names[place],
            self.xy[place],
            analytes,
            float(self.ratio[rows[0]]),
            float(np.fmax.reduce(self.bottom[rows])),
            tuple(np.flatnonzero(self.within[rows].any(axis=0)).tolist()),
            tuple(name for name in analytes if self._clean_below[place, name] != bounding.YES),
            np.flatnonzero(np.logical_and.reduce([self._witnesses(row) for row in rows])),
        )

    def _witnesses(self, row: int) -> Array:
        """Whether each place has a conclusive result to set beside one exceeding result."""
        analyte, top, bottom = self.analyte[row], self.top[row], self.bottom[row]
        key = (analyte,) if np.isnan(bottom) else (analyte, top, bottom)
        if key not in self._known:
            rows = self._conclusive[analyte]
            if len(intervals := np.flatnonzero(self.within[row])):
                each = [self.having(rows[self.within[rows, k]]) for k in intervals]
            elif np.isnan(bottom):
                each = [self.having(rows)]
            else:
                is_reached = bounding.reach(self.top[rows], self.bottom[rows], top, bottom)
                each = [self.having(rows[is_reached])]
            self._known[key] = np.logical_and.reduce(each)
        return self._known[key]
