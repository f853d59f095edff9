"""From sectors to points: the shared ones first, then each sector's own, as far out as they go."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...base.arrays import NO_POINTS, Array
from ...base.progress import Progress
from ...geometry.bearings import bearings, farthest_along, headings
from ...geometry.ground import Ground
from .bound import lower_bound
from .candidates import shared_places
from .sectors import Sector, Span
from .sharing import Reach, Sharing

_MOST_PAIRS = 3_000_000  # of a candidate and a sector that it may lie in
_TRUE_ENOUGH = 0.0005  # degrees off its bearing that a rounded point may be, if it can


@dataclass(frozen=True)
class Terms:
    """What a layout must keep to. Gaps are in degrees."""

    ground: Ground
    settle: Callable[[Array], Array]  # places as they will be written
    inner: float  # a point counts from this far from a centre
    outer: float  # to this far
    rounding: float  # more than settling moves a point
    gap: float  # the widest gap, but for rounding
    step: float  # the widest that the search plans on
    widest: float  # the widest that passes


@dataclass(frozen=True)
class Effort:
    rays: int  # round each centre; a multiple of three
    rounds: int  # of ruin and repair, for each sector
    extra: int  # rounds that the groups of sectors divide among them


def encircle(
    sectors: list[Sector],
    terms: Terms,
    effort: Effort,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Array, int]:
    """Points that close every sector, and a number that no layout can go below."""
    if not sectors:
        return NO_POINTS.copy(), 0
    centres = np.array([sector.centre for sector in sectors])
    pool, reaches = _pool(sectors, centres, terms, effort.rays, rng, progress.part(0, 0.15))
    sharing = Sharing(reaches, len(pool), terms.step)
    bound = done = 0
    for group in _groups(centres, 2 * (terms.outer + terms.rounding)):
        members = [sectors[k] for k in group]
        least = lower_bound(members, terms.widest, terms.inner, terms.outer + terms.rounding)
        rounds = effort.rounds * len(group) + effort.extra * len(group) // len(sectors)
        part = progress.part(0.15, 0.9).part(*np.array([done, done + len(group)]) / len(sectors))
        sharing.improve(group, rounds if len(group) > 1 else 0, least, rng, part)
        bound, done = bound + least, done + len(group)
    clearance = cKDTree(centres).query(pool)[0]
    for _ in range(2):
        sharing.prefer(clearance)
    xy = pool[sorted(sharing.chosen)]
    for done, sector in enumerate(sectors):
        progress(0.9 + 0.1 * done / len(sectors))
        xy = _completed(sector, xy, terms)
    return _without_spares(sectors, xy, terms), bound


def _groups(centres: Array, apart: float) -> list[Array]:
    """Sets of sectors that can share no point with another set."""
    i, j = cKDTree(centres).query_pairs(apart, output_type="ndarray").T
    graph = sparse.coo_matrix((np.ones(len(i)), (i, j)), (len(centres), len(centres)))
    count, group = connected_components(graph, directed=False)
    return [np.flatnonzero(group == k) for k in range(count)]


def _pool(
    sectors: list[Sector],
    centres: Array,
    terms: Terms,
    rays: int,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Array, list[Reach]]:
    """Candidates as they would be written, and those of each sector that another has too."""
    pool = shared_places(sectors, terms.gap, terms.outer - terms.rounding, rays, progress)
    pool = pool[terms.ground.contains(pool)]
    if len(pool):
        pairs = cKDTree(centres).query_ball_point(pool, terms.outer, return_length=True).sum()
        pool = pool[rng.random(len(pool)) * pairs < _MOST_PAIRS]
        pool = np.unique(terms.settle(pool), axis=0)
    tree, found = cKDTree(pool), []
    for done, sector in enumerate(sectors):
        progress(done / len(sectors))
        near = np.array(tree.query_ball_point(sector.centre, terms.outer), dtype=int)
        inside, bearing = _inside(sector, pool[near], terms)
        order = np.lexsort([near[inside], bearing])
        found.append((near[inside][order], bearing[order]))
    shared = np.bincount(np.concatenate([near for near, _ in found]), minlength=len(pool)) > 1
    return pool, [
        Reach(sector, near[shared[near]], bearing[shared[near]])
        for sector, (near, bearing) in zip(sectors, found, strict=True)
    ]


def _inside(sector: Sector, xy: Array, terms: Terms) -> tuple[Array, Array]:
    """The numbers of the points that lie in a sector, and their bearings."""
    far = np.hypot(*(xy - sector.centre).T)
    near = np.flatnonzero((far >= terms.inner) & (far <= terms.outer))
    bearing = sector.bearings_of(xy[near])
    return near[sector.holds(bearing)], bearing[sector.holds(bearing)]


def _completed(sector: Sector, xy: Array, terms: Terms) -> Array:
    """The points, with those that a sector still needs."""
    # Rounding may spoil a point that had no room to spare, and then it takes another.
    for _ in range(2 * sector.need([], terms.step)):
        taken = _inside(sector, xy, terms)[1].tolist()
        if not (need := sector.need(taken, terms.widest)):
            break
        step = next(
            step
            for step in (terms.gap + 1e-9, terms.step, terms.widest)
            if sector.need(taken, step) == need and _can_close(sector, step, terms)
        )
        if sector.ends is None and not taken:
            tried = np.r_[np.arange(0, 360, 5.0), sector.highs]
            fits = [b for b in tried.tolist() if sector.need([b], step) < need]
            bearing = _roomiest_start(sector, np.array(fits), terms)
        else:
            spans = sector.spans(taken, terms.widest)
            span = next(span for span in spans if sector.windows(span, terms.widest))
            bearing = _next_bearing(sector, span, step, terms)
        xy = np.r_[xy, _point(sector, bearing, terms)]
    return xy


def _can_close(sector: Sector, step: float, terms: Terms) -> bool:
    """Whether no arc without ground is wider than a step, unless the step is the widest."""
    walls = np.subtract([*sector.lows[1:], sector.lows[0] + 360], sector.highs)
    if sector.ends is not None:
        walls = np.r_[
            walls[:-1], sector.lows[0] - sector.ends[0], sector.ends[1] - sector.highs[-1]
        ]
    return step == terms.widest or walls.max() <= step


def _roomiest_start(sector: Sector, fits: Array, terms: Terms) -> float:
    """The first bearing of a ring, such that it and the two others of a triangle go far out."""
    ring = fits[:, None] + terms.gap * np.arange(3)
    far = farthest_along(*sector.outline, ring.ravel()).reshape(-1, 3) / terms.outer
    merit = np.where(far[:, 0] > 0, far.min(axis=1) + far.mean(axis=1), -1)
    return float(fits[merit.round(2).argmax()])


def _next_bearing(sector: Sector, span: Span, step: float, terms: Terms) -> float:
    """That of a gap's first point: far out, and near to where it would divide the gap evenly."""
    windows = sector.windows(span, step)
    low, high = windows[0]
    even = span[0] + (span[1] - span[0]) / (len(windows) + 1)
    spare = min(0.5, (high - low) / 2)
    tried = np.r_[np.clip(even, low + spare, high - spare), np.linspace(low, high, 41)]
    far = farthest_along(*sector.outline, tried) / terms.outer
    merit = far - np.abs(tried - even) / (2 * terms.gap)
    # The sides of the window leave nothing for rounding, nor for setting out.
    merit[[1, -1]] -= 1
    return float(tried[np.where(far > 0, merit, -np.inf).argmax()])


def _point(sector: Sector, bearing: float, terms: Terms) -> Array:
    """The farthest place on a ray that rounding leaves on it, or else the one it moves least."""
    ray = np.array([bearing])
    far = farthest_along(*sector.outline, ray)[0]
    if far > 0.999 * terms.outer:
        rim = terms.outer - terms.rounding
        far = rim if terms.ground.contains(sector.centre + rim * headings(ray))[0] else far
    back = np.r_[0, np.geomspace(min(terms.rounding, far / 100), far / 10, 200)]
    xy = sector.centre + (far - back)[:, None] * headings(ray)
    xy = terms.settle(xy[terms.ground.contains(xy) | (back == 0)])
    off = np.abs((bearings(xy - sector.centre) - bearing + 180) % 360 - 180)
    return xy[[off.clip(_TRUE_ENOUGH).argmin()]]


def _without_spares(sectors: list[Sector], xy: Array, terms: Terms) -> Array:
    """The points, less any that later ones have made needless."""
    taken: list[dict[int, float]] = []
    homes: list[list[int]] = [[] for _ in xy]
    for number, sector in enumerate(sectors):
        points, bearing = _inside(sector, xy, terms)
        taken.append(dict(zip(points.tolist(), bearing.tolist(), strict=True)))
        for point in points:
            homes[point].append(number)
    kept = np.ones(len(xy), dtype=bool)
    for point, numbers in enumerate(homes):
        rest = [[b for k, b in taken[n].items() if kept[k] and k != point] for n in numbers]
        kept[point] = any(
            sectors[n].spans(left, terms.step) for n, left in zip(numbers, rest, strict=True)
        )
    return xy[kept]
