"""The search for the n samples that leave the smallest circle hidden.

Layouts that nearly cover the site are found by the miss-rate search. The radius is then raised
towards full cover, and the best are finished on an ever harder soft maximum of the gaps.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
from shapely import Geometry

from ....base.arrays import Array
from ....base.progress import Progress
from ....criteria.gaps import Gaps
from ....criteria.likelihood import Likelihood
from ....criteria.miss import HotSpot
from ....geometry import shapes
from ....geometry.ground import Ground
from ....search.descent import descend
from ....search.starts import k_means
from .cover import Cover, Work, best_cover


def best_minimax(
    site: Geometry,
    ground: Ground,
    fixed: Array,
    n: int,
    work: Work,
    rng: np.random.Generator,
    progress: Progress,
) -> Array:
    """A layout of ``n`` samples whose largest gap is small."""
    places = Ground(site).random(rng, 500 + 20 * n)
    spread = ground.project(k_means(places, np.ones(len(places)), n, rng, fixed))
    usual = min(Gaps(site, fixed).largest(spread)[0], site.length / 2)
    gaps = Gaps(shapes.simplified(site, min(usual, math.sqrt(site.area)) / 2000), fixed)
    cover = Cover(Likelihood(site), HotSpot(0.8 * usual), ground, fixed)
    layouts = best_cover(cover, n, replace(work, hops=1), rng, progress.part(0, 0.35))
    # The best full cover of a few samples is often lopsided, which annealing a loose cover hides.
    wild = ground.random(rng, n * (work.layouts * 100 // n**2 if n > 4 else 8))
    layouts = np.concatenate([layouts, spread[None], wild.reshape(-1, n, 2)])

    def ranked(layouts: Array) -> tuple[Array, Array]:
        radii = np.array([gaps.largest(xy)[0] for xy in layouts])
        order = np.unique(np.round(radii / radii.min(), 5), return_index=True)[1]
        return layouts[order], radii[order]

    layouts, radii = ranked(layouts)
    for stage, share in enumerate((0.9, 0.95, 0.98, 0.99)):
        miss, part = cover.at(share * radii[0]).miss, progress.part(0.35, 0.6).step(stage, 4)
        moved, _ = descend(miss, layouts, ground, reach=usual / 4, iterations=50, progress=part)
        layouts, radii = ranked(np.concatenate([moved, layouts[:1]]))
        layouts = layouts[: max(2, round(0.6 * len(layouts)))]
    keep = max(1, round(work.layouts / 2 * min(1, 30 / n)))
    for stage, softness in enumerate((1e-2, 3e-3, 1e-3, 2e-4)):
        moved, _ = descend(
            partial(gaps.smoothed, softness=softness * radii[0]),
            layouts[: max(1, keep >> stage)],
            ground,
            reach=radii[0] * softness * 10,
            iterations=15 + work.steps // 12,
            progress=progress.part(0.6, 1).step(stage, 4),
        )
        layouts, radii = ranked(np.concatenate([moved, layouts[:1]]))
    return layouts[0]
