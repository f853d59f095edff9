"""Places that several sectors might share."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...base.progress import Progress
from ...geometry.bearings import cross, farthest_along, headings
from .sectors import Sector

_PARTNERS = 8  # the nearest sectors whose rays are crossed with a sector's own


def shared_places(
    sectors: list[Sector], gap: float, outer: float, rays: int, progress: Progress
) -> Array:
    """Where rays of two sectors cross, and where each ray leaves the ground or the circle.

    ``rays`` are evenly spaced, and a multiple of three of them turn into each other by 120°. So
    points on them can make the exact triangle that a lone place needs.
    """
    centres = np.array([sector.centre for sector in sectors])
    fans = [headings(_bearings(sector, gap, rays)) for sector in sectors]
    nearest = cKDTree(centres).query(centres, _PARTNERS + 1, distance_upper_bound=2 * outer)[1]
    pairs = {
        (min(i, j), max(i, j))
        for i, row in enumerate(nearest.tolist())
        for j in row
        if j < len(sectors) and (centres[i] != centres[j]).any()
    }
    found = [np.empty((0, 2))]
    for i, j in sorted(pairs):
        progress(0)
        apart = centres[j] - centres[i]
        with np.errstate(divide="ignore", invalid="ignore"):
            slant = cross(fans[i][:, None], fans[j])
            own, other = cross(apart, fans[j]) / slant, cross(apart, fans[i])[:, None] / slant
        a, b = np.nonzero((own > 0) & (own <= outer) & (other > 0) & (other <= outer))
        found.append(centres[i] + fans[i][a] * own[a, b, None])
        # The line midway between them finds the overlap of two circles, however thin.
        length = np.hypot(*apart)
        across = np.array([apart[1], -apart[0]]) / length * np.sqrt(outer**2 - length**2 / 4)
        found.append(centres[i] + apart / 2 + np.linspace(-1, 1, 9)[:, None] * across)
    for i in sorted({i for pair in pairs for i in pair}):
        bearing = _bearings(sectors[i], gap, 3 * rays)
        far = farthest_along(*sectors[i].outline, bearing) * (1 - 1e-6)
        found.append(centres[i] + headings(bearing) * far[:, None])
    return np.concatenate(found)


def _bearings(sector: Sector, gap: float, rays: int) -> Array:
    """Even rays, and those at the sides and the middle of each window."""
    low, high = sector.lows[0], sector.highs[-1]
    even = low + (np.arange(rays) * 360 / rays - low) % 360
    if sector.ends is None:
        return even
    windows = np.reshape(sector.windows(sector.ends, gap + 1e-9), (-1, 2))
    return np.unique(np.r_[even[even <= high], windows.ravel(), windows.mean(axis=1)].round(7))
