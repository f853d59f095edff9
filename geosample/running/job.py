"""What a tool's function works with: its site, random numbers, and the naming of its samples."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..base import checks, limits
from ..base.arrays import Array, repeated
from ..base.notices import warn
from ..base.phrases import counted
from ..base.progress import Progress
from ..catalogue.entries import Tool
from ..errors import InputError
from ..messages import option
from ..result import Result
from ..search.walk import walking_order
from ..site import Site
from ..site.names import last_number
from ..site.points import Points, place_points


@dataclass(frozen=True)
class Job:
    """One tool on one site."""

    tool: Tool
    site: Site
    seed: int
    prefix: str
    progress: Progress

    def rng(self, *stream: int) -> np.random.Generator:
        """Random numbers. Each stream is independent of the others."""
        return np.random.default_rng([self.seed, *stream])

    def site_stream(self) -> int:
        """A number for the site's outline, so that one seed gives each group independent draws."""
        corners = np.round(shapely.get_coordinates(self.site.features.shapes()), 6) + 0.0
        return zlib.crc32(np.unique(corners, axis=0).astype("<f8").tobytes())

    def finish(self, xy: Array, *, repeats: bool = False) -> Array:
        """Samples on drillable ground, in walking order, exactly as they will be written.

        ``repeats`` lets samples share a place: a composite's increments may not leave their unit.
        """
        site, ground = self.site, self.site.ground
        # Samples that are already settled stay put, so that what was checked is what is written.
        moved = ground.project(xy)
        xy = site.settle(np.where(np.hypot(*(moved - xy).T)[:, None] > site.margin / 5, moved, xy))
        # A sample with nothing left to add can drift onto another; anywhere else is no worse.
        if not repeats and len(again := repeated(xy)):
            xy[again] = site.settle(ground.random(self.rng(99), len(again)))
        if self.site.route is not None:
            return xy[np.argsort(self.site.route.chainage(xy), kind="stable")]
        return xy[walking_order(xy, self.progress)]

    def ids(self, count: int, taken: list[str] | None = None) -> Array:
        """IDs that run on from the highest with the same prefix, existing or ``taken``."""
        last = last_number(self.prefix, [*self.site.existing_ids, *(taken or [])])
        width = max(3, len(str(last + count)))
        return np.array([f"{self.prefix}{last + k + 1:0{width}d}" for k in range(count)], object)

    def given(self, source: Any) -> tuple[Points, Array]:
        """Points to score in place of a search, and their IDs."""
        points = source
        if not isinstance(points, Points):
            points = place_points(self.site, source, option("points"))
        if not len(points) + len(self.site.existing):
            raise InputError("There are no points here to score; give a layer that holds some.")
        if (places := len(np.unique(points.xy, axis=0))) < len(points):
            warn(
                "points-coincide",
                f"The {len(points)} points are at only {counted(places, 'place')}.",
            )
        ids = points.ids(required=True)
        return points, np.array(ids, object) if ids and all(ids) else self.ids(len(points))

    def samples_phrase(self, n: int) -> str:
        """New samples and any existing ones, for a sentence."""
        if not len(self.site.existing):
            return counted(n)
        return f"{counted(n, 'new sample')} and {len(self.site.existing):,} existing"

    def samples(
        self, xy: Array, summary: dict[str, Any], conclusion: str, ids: Array | None = None
    ) -> Result:
        """A result of samples, numbered in the order given unless they have IDs."""
        columns = {"sample_id": self.ids(len(xy)) if ids is None else ids}
        return Result(self.tool, self.site, {"n": len(xy), **summary}, conclusion, xy, columns)


class Region(NamedTuple):
    """As much of a portfolio's whole site as one plane holds, with the plan's points there."""

    job: Job
    xy: Array


def sample_count(n: Any, limit: limits.Limit = limits.SAMPLES) -> int:
    """The option ``n``, checked."""
    n = checks.whole("n", n)
    limit.check(n, f"lower {option('n')}")
    return n
