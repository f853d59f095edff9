"""Joining results by ID to lists of samples and to tables of coordinates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....base.arrays import Array
from ....base.checks import listing
from ... import columns
from ...layer import Layer
from ...questions import ask
from ...settings import Reading
from ..meaning.cells import Column, combined, having
from ..meaning.dates import sample_date_column
from ..meaning.roles import assign_roles
from .spelling import Names, id_key

# What a list of samples can add to the results, unless they have one of the same group.
_DETAILS = (("depth", "depth from", "depth to", "depth unit"), ("matrix",), ("sample type",))


@dataclass(frozen=True, eq=False)
class OtherTable:
    """A table that the results may be joined to."""

    layer: Layer
    reading: Reading

    @cached_property
    def found(self) -> list[Column]:
        return assign_roles(self.layer, replace(self.reading, layout=None))

    def names(self) -> list[Column]:
        """The columns that could hold IDs."""
        unknown = [c for c in having(self.found, "", "other") if not c.is_numeric]
        return having(self.found, "location", "sample") + unknown


@dataclass(frozen=True, eq=False)
class Join:
    """A column of the results' IDs, and the column of another table that holds them too."""

    ours: Column
    table: OtherTable
    theirs: Column
    rows: Array  # for each row of results, the first there with its ID, or -1
    is_loose: Array  # whether that ID is spelled otherwise there

    @property
    def is_by_sample(self) -> bool:
        is_vague = columns.key(self.theirs.heading) in ("id", "name", "label")
        return self.theirs.role == "sample" and not is_vague

    @property
    def merit(self) -> tuple[int, int, bool]:
        """Matching by sample is the more exact."""
        return int((self.rows >= 0).sum()), -int(self.is_loose.sum()), self.is_by_sample

    def borrowed(self, wanted: list[Column]) -> list[Column]:
        """Some columns of the other table, in the rows of the results."""
        taken = [column.take(self.rows) for column in wanted]
        for column in taken:
            column.cells = column.cells.astype(object).where(self.rows >= 0, "")
            column.note = f"from {self.table.layer.name}"
        return taken

    def details(self, found: list[Column]) -> list[Column]:
        """The other table's columns that say what the results do not say of their samples."""
        lacking = [roles for roles in _DETAILS if not any(c.words for c in having(found, *roles))]
        details = [c for roles in lacking for c in having(self.table.found, *roles) if c.words]
        dates = sample_date_column(self.table.found)
        return details if dates is None or sample_date_column(found) else [*details, dates]


def our_names(found: list[Column]) -> list[Column]:
    """The results' columns that could hold IDs."""
    named = having(found, "location") + having(found, "sample") + having(found, "composite_id")
    return named or [column for column in having(found, "") if not column.is_numeric]


def best_join(
    ours: list[Column],
    table: OtherTable,
    theirs: list[Column],
    among: Array | None = None,
    *,
    loosely: bool = False,
) -> Join | None:
    """The pair of columns that matches most rows, ``among`` some of the other table's."""
    known = {
        other: Names(other.each() if among is None else np.where(among, other.each(), ""))
        for other in theirs
    }
    pairs = [(column, other) for other in theirs for column in ours]
    joins = []
    for column, other in pairs:
        rows = column.each(known[other].find_exactly, int)
        joins.append(Join(column, table, other, rows, np.zeros(len(rows), dtype=bool)))
    is_complete = any((join.rows >= 0).all() for join in joins)
    for column, other in pairs if loosely and not is_complete else ():
        rows, is_loose = column.each(known[other].find, int).reshape(-1, 2).T
        joins.append(Join(column, table, other, rows, is_loose > 0))
    best = max(joins, key=lambda join: join.merit, default=None)
    return best if best is not None and (best.rows >= 0).any() else None


def from_samples(found: list[Column], table: OtherTable) -> list[Column] | None:
    """What a list of samples adds to the results: their locations, other names, depths and so on.

    None if no column of it names each sample once.
    """
    naming = [column for column in table.names() if _tells_apart(column, table)]
    join = best_join(our_names(found), table, naming)
    if join is None:
        _ask_of_repeats(found, table)
        return None
    join.ours.role = join.ours.role or "sample"
    join.ours.note = f"joined to {join.theirs.heading!r} of {table.layer.name}"
    has_location = any(column.words for column in having(found, "location"))
    names = having(table.found, "sample", *(() if has_location else ("location",)))
    wanted = [column for column in names if column is not join.theirs] + join.details(found)
    return [replace(column, rank=column.rank + 100) for column in join.borrowed(wanted)]


def _ask_of_repeats(found: list[Column], table: OtherTable) -> None:
    """A list that is the only way from samples to locations must say one thing of each sample."""
    is_needed = having(table.found, "location") and not having(found, "location", "coordinate")
    if is_needed and (join := best_join(our_names(found), table, having(table.found, "sample"))):
        repeated = [name for name, count in join.theirs.words.items() if count > 1]
        ask(
            f"{table.layer.name} lists {listing(repeated, 6)} more than once, not always with one "
            "location, depth and matrix; keep one row for each sample."
        )


def _tells_apart(column: Column, table: OtherTable) -> bool:
    """Whether rows with one ID in this column are all of one place, depth and matrix."""
    roles = ("location", *(role for group in _DETAILS for role in group))
    ids = column.each(id_key)
    described = combined(ids, *(other.each() for other in having(table.found, *roles)))
    return len(set(described[ids != ""])) == len(set(ids) - {""})
