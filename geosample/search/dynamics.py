"""Annealing by Langevin dynamics: every sample moves at every step, along the gradient.

Where a criterion has a gradient, one step does the work of many single Metropolis moves a sample,
and the number of steps need not grow with the number of samples.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from ..base.progress import SILENT, Progress
from ..geometry.ground import Space

_TIME_STEP = 0.5
_MOMENTUM = 0.7


def shake(
    force: Callable[[Array], Array],
    layouts: Array,
    space: Space,
    temperatures: Array,
    *,
    unit: Array,
    rng: np.random.Generator,
    progress: Progress = SILENT,
) -> Array:
    """Take one step at each temperature.

    ``unit`` maps the dynamics' own lengths to metres (a 2 × 2 matrix, right of coordinates).
    ``force`` is in those lengths, and of order 1 between samples that are about 1 apart.
    """
    x, velocity = layouts, np.zeros(layouts.shape)
    back = np.linalg.inv(unit) / _TIME_STEP
    for done, temperature in enumerate(temperatures):
        progress(done / len(temperatures))
        noise = np.sqrt(temperature * (1 - _MOMENTUM**2)) * rng.standard_normal(x.shape)
        velocity = _MOMENTUM * velocity + _TIME_STEP * force(x) + noise
        moved = space.project(x + velocity @ (unit * _TIME_STEP))
        x, velocity = moved, (moved - x) @ back
    return x
