"""A drawing's arcs, ellipses and splines as runs of points."""

from __future__ import annotations

import cmath
import math

import numpy as np
from scipy.interpolate import BSpline, CubicSpline

from ....base.arrays import Array

_SAG = 0.005  # drawing units between a chord and its arc
_FINEST, _COARSEST = math.radians(0.5), math.radians(4)
_STEPS_IN_SPAN = 32


def angles(start: float, end: float, radius: float) -> Array:
    """Radians anticlockwise from one angle to another; the whole turn if they are the same."""
    sweep = (end - start) % math.tau
    return start + _steps(sweep if sweep > 1e-9 else math.tau, radius)


def _steps(sweep: float, radius: float) -> Array:
    step = min(max(math.sqrt(8 * _SAG / max(abs(radius), _SAG)), _FINEST), _COARSEST)
    return np.linspace(0, sweep, math.ceil(abs(sweep) / step) + 1)


def ellipse(centre: Array, major: Array, minor: Array, turn: Array) -> Array:
    """The points at angles round an ellipse or a circle; closed exactly if they go right round."""
    points = centre + np.outer(np.cos(turn), major) + np.outer(np.sin(turn), minor)
    if abs(turn[-1] - turn[0]) > math.tau - 1e-6:
        points[-1] = points[0]
    return points


def bulged(corners: list[tuple[float, float, float]], closed: bool) -> Array:
    """A polyline of x, y and bulge: the tangent of a quarter of the arc to the next corner."""
    corners = corners + corners[:1] if closed else corners
    points: list[complex] = []
    for k, (x, y, bulge) in enumerate(corners):
        start = complex(x, y)
        points.append(start)
        if abs(bulge) > 1e-7 and k + 1 < len(corners):
            sweep = 4 * math.atan(bulge)
            radius = (complex(*corners[k + 1][:2]) - start) / (cmath.exp(1j * sweep) - 1)
            points.extend(start + radius * (np.exp(1j * _steps(sweep, abs(radius))[1:-1]) - 1))
    return np.array(points, dtype=complex).view(float).reshape(-1, 2)


def spline(control: Array, knots: list[float], weights: list[float], degree: int) -> Array:
    """A rational B-spline."""
    if len(knots) != len(control) + degree + 1:
        raise ValueError("the knots do not match the control points")
    weight = np.array(weights if len(weights) == len(control) else [1.0] * len(control))[:, None]
    curve = BSpline(knots, np.hstack([(control - control[0]) * weight, weight]), degree)
    found = curve(_within(np.unique(knots[degree : len(knots) - degree]), degree))
    return control[0] + found[:, :-1] / found[:, -1:]


def fitted(points: Array, closed: bool, tangents: list[Array]) -> Array:
    """The cubic spline through points, by chord length, with its end tangents if both are given."""
    points = np.vstack([points, points[:1]]) if closed else points
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))]
    given = [(1, tangent / np.linalg.norm(tangent)) for tangent in tangents if tangent.any()]
    ends = "periodic" if closed else given if len(given) == 2 else "natural"
    found = CubicSpline(along, points, bc_type=ends)(_within(along, 3))
    found[[0, -1]] = points[[0, -1]]
    return found


def _within(breaks: Array, degree: int) -> Array:
    steps = 1 if degree == 1 else _STEPS_IN_SPAN
    places = np.arange((len(breaks) - 1) * steps + 1) / steps
    return np.interp(places, np.arange(len(breaks)), breaks)
