"""What was planned and what was sampled, as the files have them, before they meet a site."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

import pandas as pd

from ..layer import Layer


class Source(IntEnum):
    """What says where a sample is. The later it stands here, the likelier it was drilled there."""

    EXISTING = 0  # samples already taken, which place only the results that nothing else does
    PLAN = 1  # one that geosample made
    SAMPLES = 2  # a list of samples, which may be a plan or a survey of the pegs
    LOCATIONS = 3  # a list of locations, which may well hold more than were sampled
    RESULTS = 4  # the results' own coordinates


@dataclass(frozen=True, eq=False)
class Fieldwork:
    """What was planned, what was sampled, and which IDs join the two.

    ``visits`` has a row for each sample on each date: its ``place``, ``location``, ``sample``,
    depths and ``date`` as the results have them; its ``boring``, which is its cell in the column of
    locations; the `Source` of its coordinates; and the `labels.LABELS` of the results' own table.
    The last row is blank, for results that are of no sample.

    ``pegs`` has a row for each of ``places``, with its `labels.LABELS` and:

    ``table``, ``file``, ``source``   the number, name and `Source` of its table
    ``name``                its ID
    ``jar``, ``jar_name``   the number and ID of the sample that a laboratory would report
    ``size``                that sample's number of increments
    ``is_spare``, ``series``   a spare stands in only within its series
    ``is_listed``, ``medium``  whether it is a sample with a place, and what it is of, if known

    ``links`` pairs a ``visit`` with each ``peg`` that it names: loosely or not, and by its own ID
    or, if ``is_whole``, by its composite's.
    """

    visits: pd.DataFrame = field(default_factory=pd.DataFrame)
    pegs: pd.DataFrame = field(default_factory=pd.DataFrame)
    places: Layer = field(default_factory=lambda: Layer(pd.DataFrame()))
    links: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def gives_places(self) -> bool:
        """Whether some result joins a table that could place it."""
        if not len(self.links):
            return False
        return bool((self.pegs["source"].to_numpy()[self.links["peg"]] > Source.EXISTING).any())

    def ids(self) -> list[str]:
        """Those of every plan and list."""
        return [*self.pegs["name"], *self.pegs["jar_name"]] if len(self.pegs) else []
