"""One model of a laboratory result. Every layout is read into it, and every tool uses it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...base.checks import listing
from ..layer import Layer
from ..settings import Reading
from .dialect import Dialect
from .fieldwork import Fieldwork
from .profiles import Profile

_Kind = TypeVar("_Kind", bound="Results")


class Placing(Enum):
    """What a run needs of the results' coordinates."""

    REQUIRED = "a table without them is refused"
    IF_KNOWN = "a table without them is judged with no map"
    NONE = "there is no site, so a result without them is as good as any"


@dataclass(frozen=True)
class ResultRequest:
    """Which results a run wants, and what the user has said of their table.

    With no ``analytes``, no ``has_level`` and no ``others``, the table must hold just one analyte.
    """

    analytes: tuple[str, ...] = ()  # as the user names them
    has_level: Callable[[str, str | None], Any] | None = None  # of a name and its CAS number
    others: bool = False  # whether the rest are wanted too
    locations: Any = None  # layers or tables of coordinates or samples, joined by ID
    existing: tuple[Layer, ...] = ()  # samples already taken, for a tool that awaits their results
    dialect: Dialect = field(default_factory=Dialect)
    profile: Profile | None = None
    placing: Placing = Placing.REQUIRED
    design: str | None = None  # of ``--design``, for a tool that judges a mean
    site_in_feet: bool = False  # its coordinates, which puts depths with no unit in doubt


@dataclass(frozen=True)
class ColumnReading:
    """How one column of a file was read, for the report."""

    heading: str
    role: str  # such as "analyte", "result", "unit" or "not used"
    note: str = ""


@dataclass(frozen=True)
class ColumnRole:
    """The same as a profile would have it. ``role`` is empty if the column is not used."""

    heading: str
    role: str
    is_chosen: bool


@dataclass(frozen=True, eq=False)
class Results:
    """A row of ``records`` for each result of a file, used or not, in its order. The columns are:

    ``reason``      why it is left out, from `reasons`; empty if it is used
    ``place``       the position in ``places`` of its location, or -1 if it has none
    ``location``    that location's ID, or else its sample's; empty if the file has neither
    ``sample``      the sample's ID; empty if the file has none
    ``specimen``    a number that the results of one sample share
    ``visit``       its row of ``fieldwork.visits``
    ``date``        when it was sampled, as text; ``day`` and ``other_day`` number its two readings
    ``depth_from``, ``depth_to``   metres below ground; equal for one depth, NaN if unknown
    ``analyte``     one spelling for each analyte
    ``wanted``      whether the run asked for that analyte
    ``matrix``      as the file has it, and ``medium`` as the vocabulary does; empty if unknown
    ``value``       for a non-detect its detection limit, or NaN if it states none
    ``measure``     the `Unit` of that, with its name as ``unit`` and its ``kind``. The results of
                    an analyte that are used have one
    ``given``       the `Unit` that the file states for it
    ``detected``    false for a non-detect
    ``qualifier``   the laboratory's flags, such as J, but for those that ``detected`` stands for
    ``written``     its cell, if that is unreadable
    ``rival``       its value by another column that could be meant, named in ``rival_column``
    ``row``         its row in the file
    """

    name: str
    records: pd.DataFrame
    places: Layer  # a row for each location: a point, or columns of coordinates or chainage
    reading: Reading = field(default_factory=Reading)  # how to read ``places``
    layout: str = "wide"
    columns: tuple[ColumnReading, ...] = ()
    roles: tuple[ColumnRole, ...] = ()  # of the table's own columns, but for its coordinates
    cas_numbers: dict[str, str] = field(default_factory=dict)  # of the analytes that state one
    fieldwork: Fieldwork = field(default_factory=Fieldwork)
    has_places: bool = True  # false if the table has no coordinates
    has_ids: bool = True  # false if nothing tells which results are of one sample

    @cached_property
    def table(self) -> pd.DataFrame:
        """The results that are used. ``record`` is each one's row of ``records``."""
        used = np.flatnonzero(self.records["reason"].to_numpy() == "")
        return self.records.iloc[used].assign(record=used).reset_index(drop=True)

    def without(self: _Kind, rows: pd.DataFrame, reason: str) -> _Kind:
        """With some rows of `table` left out."""
        if not len(rows):
            return self
        reasons = self.records["reason"].to_numpy(object, copy=True)
        reasons[rows["record"].to_numpy(int)] = reason
        return replace(self, records=self.records.assign(reason=reasons))

    def rows(self, numbers: Any) -> str:
        """Values of the column ``row``, for a message: ``rows 2, 5 of lab.csv``."""
        distinct = pd.unique(np.asarray(numbers))
        return f"{'rows' if len(distinct) > 1 else 'row'} {listing(distinct, 8)} of {self.name}"
