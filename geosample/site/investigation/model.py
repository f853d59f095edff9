"""The account that every tool reads."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from ...base.arrays import NO_POINTS, Array
from ...reading.results.account.limits import Compared


@dataclass(frozen=True, eq=False)
class Investigation(Compared):
    """Results on a site, joined with its plans. Positions are in working metres, or NaN.

    In ``records``, ``place`` now numbers the borings and the composites. It gains ``x`` and ``y``,
    ``is_composite``, and ``n_increments``: 1 for a single sample, and NaN if it is not known.
    """

    # Those of ``fieldwork``, with ``x`` and ``y``. A peg ``is_due`` if it is of the run's matrix.
    # A visit has its ``peg`` or -1, and the labels of that peg; a composite also has the ``share``
    # of its increments that are on the site.
    visits: pd.DataFrame = field(default_factory=pd.DataFrame)
    pegs: pd.DataFrame = field(default_factory=pd.DataFrame)
    parts: pd.DataFrame = field(default_factory=pd.DataFrame)  # each increment's place, x and y
    planned: pd.DataFrame = field(default_factory=pd.DataFrame)  # see `reconciliation.reconcile`
    to_come: Array = field(default_factory=NO_POINTS.copy)  # existing samples with no result yet

    def labelled(self, *labels: str) -> pd.DataFrame:
        """`table` with some columns of each result's visit."""
        visits = self.visits[list(labels)].iloc[self.table["visit"]].reset_index(drop=True)
        return self.table.join(visits)

    def ids(self) -> list[str]:
        """All that the results and the plans use, which a new sample must not repeat."""
        own = pd.unique(self.fieldwork.visits[["location", "sample", "boring"]].to_numpy().ravel())
        return [*own, *self.fieldwork.ids()]
