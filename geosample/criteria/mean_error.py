"""The estimation variance of a composite sample: how well n equal portions give an area's mean.

Yoneda and Morisawa, on the statistics of the five-point composite. The variance is

    mean of C over S × S  +  mean of C over sample pairs  −  2 × mean of C between samples and S.

With G(r) = ∫ C(h) h dh and H(r) = ∫ G(h) / h dh, both from 0 to r and both in closed form, the
divergence theorem turns the means over S into integrals along its outline.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exp1, gammainc
from shapely import Geometry

from ..base.arrays import NO_POINTS, Array, as_complex, as_xy, blocks, with_fixed
from ..geometry import shapes

_TABLE = 4096


def _exponential(u: Array) -> tuple[Array, Array]:
    """G and H of exp(−u)."""
    series = u**2 * (1 / 4 - u * (1 / 9 - u * (1 / 32 - u * (1 / 150 - u / 864))))
    closed = exp1(u) + np.log(u) + np.euler_gamma + np.expm1(-u)
    return gammainc(2, u), np.where(u < 0.02, series, closed)


@dataclass(frozen=True)
class Correlation:
    """exp(−h/L), with ln L uniform from ``shortest`` to ``longest``; equal for a known L."""

    shortest: float
    longest: float

    @classmethod
    def unknown(cls, diameter: float) -> Correlation:
        """The paper lets the shortest scale go to 0; it hardly affects the best layout."""
        return cls(min(0.01, diameter / 1000), 100 * diameter)

    def terms(self, r: Array) -> Array:
        """C, its slope, G and H at distances above zero."""
        a, b = self.shortest, self.longest
        if a == b:
            g, h = _exponential(r / a)
            return np.array([np.exp(-r / a), -np.exp(-r / a) / a, a * a * g, a * a * h])
        return (self._integrated(r, b) - self._integrated(r, a)) / math.log(b / a)

    @staticmethod
    def _integrated(r: Array, scale: float) -> Array:
        """The terms of E₁(h/L), which is exp(−h/L) integrated over ln L."""
        u = r / scale
        e1, (g, h) = exp1(u), _exponential(u)
        moment = (u * u * e1 + g) / 2
        return np.array([e1, -np.exp(-u) / r, scale**2 * moment, scale**2 * (moment + h) / 2])


class MeanError:
    """The estimation variance of layouts on one area, for a field of variance 1."""

    def __init__(
        self, area: Geometry, correlation: Correlation, fixed: Array = NO_POINTS, panels: int = 96
    ) -> None:
        """The outline is integrated in about ``panels`` pieces."""
        self._fixed = fixed
        extent = shapes.diameter(area)
        outline = shapes.simplified(area, math.sqrt(area.area) / panels**2)
        longest = min(outline.length / panels, 30 * outline.area / outline.length * 24 / panels)
        start, end, _ = shapes.subdivide(
            *shapes.edges(outline), max(longest, outline.length / 20 / panels)
        )
        t, weight = np.polynomial.legendre.leggauss(3 if len(start) < 600 else 1)
        start, along = as_complex(start)[:, None], as_complex(end - start)[:, None]
        self._nodes = (start + along * (t + 1) / 2).ravel()
        self._normals = (-1j * along * weight / 2).ravel() / outline.area
        # The terms are smooth in ln r, so a table serves them to about 1e-6.
        self._least = 1e-3 * min(correlation.shortest, 1e-3 * extent)
        self._step = math.log(4 * extent / self._least) / _TABLE
        r = self._least * np.exp(self._step * np.arange(_TABLE + 2))
        c, slope, g, h = correlation.terms(r)
        self._tables = np.array([c, slope, g / r**2, h / r**2])

    def variance(self, xy: Array) -> float:
        """The estimation variance of one layout with the fixed samples."""
        return max(0.0, self._within + float(self(xy[None])[0][0]))

    def __call__(self, layouts: Array) -> tuple[Array, Array]:
        """The part of the variance that depends on the layout, and its gradient."""
        z = as_complex(with_fixed(layouts, self._fixed))
        n = z.shape[1]
        apart = z[:, :, None] - z[:, None]
        distance = np.abs(apart)
        c, slope = self._look_up(distance, 0, 1)
        c[distance == 0] = 1
        to_nodes = self._nodes - z[..., None]
        c_edge, g = self._look_up(np.abs(to_nodes), 0, 2)
        to_area = (g * (to_nodes * self._normals.conj()).real).sum(axis=(1, 2))
        push = (slope * apart / distance.clip(self._least)).sum(axis=2)
        gradient = 2 * push / n**2 + 2 * (c_edge * self._normals).sum(axis=2) / n
        return c.mean(axis=(1, 2)) - 2 * to_area / n, as_xy(gradient[:, : layouts.shape[1]])

    @cached_property
    def _within(self) -> float:
        total = 0.0
        for block in blocks(len(self._nodes), 200):
            distance = np.abs(self._nodes[block, None] - self._nodes)
            h = self._look_up(distance, 3)[0] * distance**2
            total -= (self._normals[block].conj() @ h @ self._normals).real
        return float(total)

    def _look_up(self, r: Array, *rows: int) -> list[Array]:
        place = (np.log(np.maximum(r / self._least, 1)) / self._step).clip(max=_TABLE)
        node = place.astype(np.intp)
        share = place - node
        return [
            (1 - share) * self._tables[k][node] + share * self._tables[k][node + 1] for k in rows
        ]
