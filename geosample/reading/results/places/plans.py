"""The plans and lists of a run as one table of pegs, and the pegs that each result names."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....base.arrays import Array
from ....base.notices import collect_notices
from ...layer import Layer
from ...vocabulary.media import GAS, SOIL
from ..fieldwork import Fieldwork, Source
from ..meaning.cells import Column, combined
from ..meaning.depths import read_depths
from ..meaning.matrices import describe_rows
from . import labels
from .joins import Join, OtherTable, best_join
from .sources import gathered_places, spots
from .spelling import id_key

_WRITTEN_HERE = {"sample_id", "x", "y", "lon", "lat"}  # every release gives a plan these columns


@dataclass(frozen=True, eq=False)
class Listing:
    """One table of places, and how the results join it."""

    table: OtherTable
    places: Layer
    ours: list[Column]  # the results' columns that could hold its IDs
    design: str | None = None  # that the user gave
    is_existing: bool = False

    @cached_property
    def _labels(self) -> dict[str, Column]:
        return labels.plan_columns(self.table.found, self.design)

    @cached_property
    def _spots(self) -> Array:
        return spots(self.places)

    @property
    def is_placed(self) -> Array:
        return self._spots >= 0

    @cached_property
    def of_composites(self) -> Join | None:
        """By the IDs that a laboratory reports, if the rows are increments."""
        jars = [self._labels["composite_id"]] if "composite_id" in self._labels else []
        return best_join(self.ours, self.table, jars, self.is_placed, loosely=True)

    @cached_property
    def _names(self) -> list[Column]:
        """A plan's other columns name other things, as ``serves`` does the results before it."""
        others = [column for column in self.table.names() if column not in self._labels.values()]
        if self._is_plan and (own := [one for one in others if one.heading == "sample_id"]):
            return own
        return [column for column in others if column.heading != "serves"]

    @property
    def _is_plan(self) -> bool:
        return bool((self._described["design"] != "").any())

    @cached_property
    def of_points(self) -> Join | None:
        return best_join(self.ours, self.table, self._names, self.is_placed, loosely=True)

    @property
    def joins(self) -> list[Join]:
        return [join for join in (self.of_points, self.of_composites) if join is not None]

    @property
    def _naming(self) -> Column | None:
        return self.of_points.theirs if self.of_points else next(iter(self._names), None)

    @cached_property
    def source(self) -> Source:
        if self.is_existing:
            return Source.EXISTING
        if self._is_plan:
            return Source.PLAN
        is_of_samples = self._naming is not None and self._naming.role == "sample"
        return Source.SAMPLES if is_of_samples else Source.LOCATIONS

    @cached_property
    def _described(self) -> pd.DataFrame:
        """Plans of earlier releases state a design only if it is a survey's or incremental."""
        table = labels.table_of(self._labels, len(self.places))
        if "design" in self._labels:
            return table
        if "composite_id" in self._labels:
            return table.assign(
                design="" if self.design == labels.INCREMENTAL else labels.COMPOSITE
            )
        if set(map(str, self.table.layer.columns)) >= _WRITTEN_HERE:
            return table.assign(design=labels.UNKNOWN)
        return table

    def links(self, count: int) -> pd.DataFrame:
        """For each of the ``count`` rows of results, the row here that it names, or -1."""
        peg = np.full(count, -1)
        is_whole, is_loose = np.zeros((2, count), dtype=bool)
        for join in self.joins:
            is_better = (join.rows >= 0) & ((peg < 0) | (is_loose & ~join.is_loose))
            peg[is_better], is_loose[is_better] = join.rows[is_better], join.is_loose[is_better]
            is_whole[is_better] = join is self.of_composites
        return pd.DataFrame({"peg": peg, "is_whole": is_whole, "is_loose": is_loose})

    def _media(self, stated: Array) -> Array:
        """A statutory plan says in its column ``kind`` which points are for soil gas."""
        for column in self.table.found if self._is_plan else ():
            if column.heading == "kind":
                return np.where(column.each() == "soil gas", GAS, SOIL).astype(object)
        return stated

    def pegs(self) -> pd.DataFrame:
        """A row for each of its own, with the columns of `Fieldwork.pegs` but ``table``."""
        table, count = self._described, len(self.places)
        names = np.full(count, "", object) if self._naming is None else self._naming.each()
        jar_names = table["composite_id"].where(table["composite_id"] != "", names).to_numpy()
        keys = np.array([*map(id_key, jar_names)], dtype=object)
        jar = combined(keys, np.where(keys == "", self._spots, -1))
        is_spare = labels.are_spares(table["role"].to_numpy(), names)
        about = describe_rows(self.table.found, count)
        is_sample = (about["check"] == "") & self.is_placed & ((keys != "") | self.is_existing)
        with collect_notices(pass_on=False):
            none = np.zeros(count, dtype=bool)
            top, bottom = read_depths(self.table.layer, self.table.found, none, site_in_feet=False)
        is_part = (table["composite_id"] != "").to_numpy()
        return table.assign(
            file=self.table.layer.name,
            source=int(self.source),
            name=names,
            jar=jar,
            jar_name=jar_names,
            size=np.where(is_part, np.bincount(jar)[jar] if count else 0, 1),
            is_spare=is_spare,
            is_listed=is_sample,
            medium=self._media(about["medium"]),
            series=labels.series_of(names, is_spare),
            depth_from=top,
            depth_to=bottom,
        )


def fieldwork_of(rows: pd.DataFrame, listings: list[Listing]) -> tuple[Fieldwork, Array]:
    """From the columns of ``visits`` for each row of results. Also returns each row's visit."""
    links = [listing.links(len(rows)) for listing in listings]
    stated = [rows[label] for label in labels.LABELS if rows[label].any()]
    visit = combined(rows["specimen"], rows["date"], *stated, *(one["peg"] for one in links))
    first = np.unique(visit, return_index=True)[1]
    blank = {name: np.nan if rows[name].dtype.kind in "if" else "" for name in rows}
    blank |= {"place": -1, "source": int(Source.RESULTS)}
    visits = pd.concat([rows.iloc[first], pd.DataFrame([blank])], ignore_index=True)
    visits = visits.drop(columns="specimen")
    if not listings:
        return Fieldwork(visits), visit
    pegs, joined, before = [], [], 0
    for number, (listing, own) in enumerate(zip(listings, links, strict=True)):
        table, own = listing.pegs(), own.iloc[first].assign(visit=np.arange(len(first)))
        pegs.append(table.assign(table=number, jar=table["jar"] + before))
        joined.append(own.assign(peg=own["peg"] + before)[own["peg"] >= 0])
        before += len(table)
    places = gathered_places([(listing.places, False) for listing in listings])
    every_peg = pd.concat(pegs, ignore_index=True)
    return Fieldwork(visits, every_peg, places, pd.concat(joined, ignore_index=True)), visit
