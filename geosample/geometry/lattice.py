"""Regular grids on an area."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry

from ..base.arrays import Array
from . import shapes
from .cells import lattice_inside
from .ground import Ground


@dataclass(frozen=True)
class Lattice:
    """Rows of nodes ``spacing`` apart; the rows are ``aspect`` spacings apart."""

    spacing: float
    aspect: float = 1.0
    stagger: float = 0.0  # the shift of odd rows, in spacings
    rotation: float = 0.0  # degrees clockwise; at 0 the rows run west to east
    shift: tuple[float, float] = (0.0, 0.0)  # of the nodes from the site's middle, in cells

    @classmethod
    def triangular(cls, spacing: float) -> Lattice:
        return cls(spacing, math.sqrt(3) / 2, 0.5)

    @property
    def cell_area(self) -> float:
        return self.spacing**2 * self.aspect

    def spaced(self, spacing: float) -> Lattice:
        """The same lattice at another spacing."""
        return replace(self, spacing=spacing)

    def basis(self) -> Array:
        """The step along a row and the step between rows, as the rows of a matrix."""
        sin, cos = math.sin(math.radians(self.rotation)), math.cos(math.radians(self.rotation))
        return self.spacing * np.array([[cos, -sin], [sin * self.aspect, cos * self.aspect]])


class LatticeArea:
    """An area that lattices are laid on."""

    def __init__(self, area: Geometry, middle: Array | None = None) -> None:
        self.area = area
        self._middle = np.reshape(area.bounds, (2, 2)).mean(axis=0) if middle is None else middle
        self._start, self._end = (xy - self._middle for xy in shapes.edges(area))
        self._ground = Ground(area)

    def nodes(self, lattice: Lattice) -> Array:
        """The lattice's nodes on the area."""
        basis = lattice.basis()
        inverse = np.linalg.inv(basis)
        start, end = (
            xy[:, :1] * inverse[0] + xy[:, 1:] * inverse[1] - lattice.shift
            for xy in (self._start, self._end)
        )
        xy = (lattice_inside(start, end, lattice.stagger) + lattice.shift) @ basis + self._middle
        return xy[self._ground.contains(xy)]

    def with_count(self, lattice: Lattice, n: int) -> Lattice:
        """The lattice respaced to hold ``n`` nodes, or the nearest count that bisection finds."""
        spacing, factor = math.sqrt(self.area.area / (n * lattice.aspect)), 1 + 1 / math.sqrt(n)
        dense, wide, tried = 0.0, math.inf, []
        for _ in range(30):
            count = len(self.nodes(lattice.spaced(spacing)))
            tried.append((abs(count - n), spacing))
            if count == n or wide - dense < 1e-4 * spacing / n:
                break
            dense, wide = (spacing, wide) if count > n else (dense, spacing)
            if dense and wide < math.inf:
                spacing = (dense + wide) / 2
            else:
                spacing = spacing * factor if count > n else spacing / factor
        return lattice.spaced(min(tried)[1])

    def placements(self, lattice: Lattice, count: int, rng: np.random.Generator) -> list[Lattice]:
        """Copies at random origins: half lined up with long edges, half turned at random."""
        outline = shapely.simplify(self.area, math.sqrt(self.area.area) / 100)
        along = np.subtract(*shapes.edges(outline))
        weight = (along**2).sum(axis=1)
        edge = along[rng.choice(len(along), count, p=weight / weight.sum())]
        lined_up = -np.degrees(np.arctan2(edge[:, 1], edge[:, 0])) + 90 * rng.integers(
            2, size=count
        )
        rotations = np.where(np.arange(count) % 2, rng.uniform(0, 180, count), lined_up) % 180
        return [
            replace(lattice, rotation=float(rotation), shift=(rng.random(), 2 * rng.random()))
            for rotation in rotations
        ]

    def layouts(self, lattice: Lattice, n: int, count: int, rng: np.random.Generator) -> Array:
        """Randomly placed lattices, each trimmed or topped up to exactly ``n`` nodes."""
        found = []
        for placed in self.placements(lattice, count, rng):
            xy = self.nodes(self.with_count(placed, n))[:n]
            found.append(np.concatenate([xy, self._ground.random(rng, n - len(xy))]))
        return np.array(found)
