"""Simulated true fields for a site, with or without a suspicion of where values are high."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base import checks, limits
from ...base.arrays import Array
from ...base.checks import present
from ...base.notices import note, warn
from ...base.phrases import typed
from ...base.progress import Progress
from ...errors import InputError
from ...geometry import shapes
from ...geostats.kriging import Kriging
from ...geostats.model import Model, transformed
from ...geostats.simulation import Simulator
from ...messages import option
from ...reading.sources import as_layer
from ...site import Site
from ...site.points import place_points

_MOST_IN_AREAS = 80


@dataclass(frozen=True)
class Suspicion:
    """Places thought to exceed a level, and the probability that this is right."""

    suspect: Any = None
    suspect_level: str | float | None = None
    reliability: float | None = None

    def __post_init__(self) -> None:
        if self.suspect is None and (self.suspect_level, self.reliability) != (None, None):
            raise InputError(
                f"{option('suspect_level')} and {option('reliability')} need the "
                f"{option('suspect')} places."
            )

    @property
    def share(self) -> float:
        """Of the fields in which the suspicion holds."""
        if self.reliability is None:
            return float(self.suspect is not None)
        return checks.fraction("reliability", self.reliability, zero=True)

    def level(self, model: Model) -> float:
        """On the model's scale."""
        mean, sd, stated = present(model.mean), math.sqrt(model.sill), self.suspect_level
        word = "mean+sd" if stated is None else str(stated).replace(" ", "").lower()
        if word in ("mean", "mean+sd"):
            return mean + sd if word == "mean+sd" else mean
        try:
            value = float(word)
        except ValueError:
            raise InputError(
                f"{option('suspect_level')} must be mean, mean+sd or a concentration, not "
                f"{stated!r}."
            ) from None
        check = checks.number if model.transform == "none" else checks.positive
        level = float(transformed(check("suspect_level", value), model.transform))
        if level > mean + 6 * sd:
            raise InputError(
                f"{option('suspect_level', typed(value))} is {(level - mean) / sd:.0f} standard "
                f"deviations above the mean, which the model rules out; state {option('mean')} and "
                f"{option('variance')} for this soil."
            )
        return level

    def nodes(self, site: Site, nodes: Array, spacing: float) -> Array:
        """The nodes inside suspect polygons, and the nearest to each suspect point."""
        layer = as_layer(self.suspect, option("suspect"), site.reading, points=True)
        tree, inside = cKDTree(nodes), np.array([], int)
        if layer.has_shapes and (shapely.get_dimensions(layer.shapes()) > 0).any():
            placed = site.to_local(layer.shapes(), layer.crs)
            polygons = shapes.parts(shapely.make_valid(placed), 2)
            lines = shapely.segmentize(shapes.parts(placed, 1), spacing)
            marks = [*shapely.point_on_surface(polygons), *lines, *shapes.parts(placed, 0)]
            xy = shapely.get_coordinates(marks)
            inside = np.unique(
                shapely.STRtree(shapely.points(nodes)).query(polygons, "intersects")[1]
            )
        else:
            xy = place_points(site, layer, option("suspect"), is_main=False).xy
        distance, nearest = tree.query(xy)
        near = site.holds(xy) | (distance <= spacing)
        if not near.any() and not len(inside) and not site.is_parcel:
            raise InputError(f"{layer.name} misses the site altogether; check its CRS.")
        if not near.all() and not site.is_parcel and not len(inside):
            warn(
                "suspects-off-site",
                f"Suspect places off the site were left out: {(~near).sum()} of {len(near)}.",
            )
        if len(inside) > _MOST_IN_AREAS:
            note(
                "suspects-thinned",
                f"{_MOST_IN_AREAS} spread nodes stand for the {len(inside)} in suspect areas.",
            )
            inside = inside[_farthest_first(nodes[inside], _MOST_IN_AREAS)]
        found = np.union1d(nearest[near], inside).astype(int)
        limits.SUSPECT_NODES.check(
            len(found), f"raise {option('cell_size')}, or draw the places as polygons"
        )
        return found


def _farthest_first(xy: Array, count: int) -> list[int]:
    chosen, distance = [0], np.full(len(xy), np.inf)
    while len(chosen) < count:
        distance = np.minimum(distance, np.hypot(*(xy - xy[chosen[-1]]).T))
        chosen.append(int(distance.argmax()))
    return chosen


class Realizations:
    """Draws true fields at a set of places, and what a laboratory would measure in them."""

    def __init__(self, kriging: Kriging, places: Array, suspects: Array, level: float) -> None:
        self._model, self._suspects, self._level = kriging.model, suspects, level
        located = kriging.places(places)
        covariance = kriging.covariance(located, located)
        covariance[np.diag_indices_from(covariance)] += self._model.nugget + 1e-8 * self._model.sill
        self._simulator = Simulator(kriging.predict(places)[0], covariance)

    def draw(
        self, count: int, share: float, rng: np.random.Generator, progress: Progress
    ) -> tuple[Array, Array]:
        """True and measured values; the suspicion holds in the first ``share`` of the fields."""
        suspected = round(count * share) if len(self._suspects) else 0
        fields = self._simulator.draw(count - suspected, rng)
        if suspected:
            above = self._simulator.draw_above(
                self._suspects, self._level, suspected, rng, progress
            )
            fields = np.concatenate([above, fields])
        error = self._model.error_sd
        return fields, fields + rng.normal(scale=error, size=fields.shape) if error else fields
