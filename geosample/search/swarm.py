"""Particle swarm optimisation, with the constants of Yoshida, Otake and Honjo."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from ..base.progress import SILENT, Progress
from ..geometry.ground import Space

_INERTIA, _PULL = 1.0, 0.9


def swarm(
    score: Callable[[Array], float],
    layouts: Array,
    space: Space,
    *,
    steps: int,
    speed: float,
    rng: np.random.Generator,
    progress: Progress = SILENT,
) -> Array:
    """Fly layouts towards low scores; return each one's best, best first.

    An inertia of 1 never slows down, so the speed limit falls from ``speed`` to a tenth of it.
    """
    x, velocity = layouts, np.zeros(layouts.shape)
    best, best_scores = x.copy(), np.full(len(x), np.inf)
    for done, limit in enumerate(np.geomspace(speed, speed / 10, steps + 1)):
        for particle, xy in enumerate(x):
            progress(done / (steps + 1))
            if (now := score(xy)) < best_scores[particle]:
                best[particle], best_scores[particle] = xy, now
        own, shared = rng.random((2, *x.shape))
        pull = own * (best - x) + shared * (best[best_scores.argmin()] - x)
        velocity = (_INERTIA * velocity + _PULL * pull).clip(-limit, limit)
        x = space.project(x + velocity)
    return best[np.argsort(best_scores, kind="stable")]
