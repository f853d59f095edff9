"""The genetic search of the Kyoto papers: rank selection, elitism, crossover and mutation, joined
with a local descent. It takes any criterion and any space."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.progress import SILENT, Progress
from ..geometry.ground import Space

CROSSOVER, MUTATION = 0.8, 0.2

Score = Callable[[Array], Array]  # layouts in, scores out; lower is better
Descent = Callable[[Array, Progress], Array]  # layouts in, layouts no worse out


@dataclass(frozen=True)
class Breeding:
    """Each round breeds some generations, then gives the best few to the descent."""

    population: int
    rounds: int
    generations: int
    descended: int


def evolve(
    score: Score,
    descend: Descent,
    starts: Array,
    space: Space,
    breeding: Breeding,
    rng: np.random.Generator,
    progress: Progress = SILENT,
) -> Array:
    """The last population, best first. Random layouts make up what ``starts`` lacks."""
    size, n = breeding.population, starts.shape[1]
    extra = space.random(rng, max(0, size - len(starts)) * n).reshape(-1, n, 2)
    layouts = space.project(np.concatenate([starts, extra]))
    layouts, scores = _survivors(layouts, score(layouts), size)
    for done in range(breeding.rounds):
        part = progress.step(done, breeding.rounds)
        for generation in range(breeding.generations):
            part(generation / breeding.generations / 2)
            elite = max(1, size // 5)
            children = space.project(_children(layouts, size - elite, space, rng))
            layouts, scores = _survivors(
                np.r_[layouts[:elite], children], np.r_[scores[:elite], score(children)], size
            )
        better = descend(layouts[: breeding.descended], part.part(0.5, 1))
        layouts, scores = _survivors(np.r_[better, layouts], np.r_[score(better), scores], size)
    return layouts


def _survivors(layouts: Array, scores: Array, size: int) -> tuple[Array, Array]:
    """The best, without copies, which would soon crowd out everything else."""
    order = np.argsort(scores, kind="stable")
    fresh = np.r_[True, np.diff(scores[order]) > 1e-7 * np.abs(scores[order[1:]])]
    order = order[fresh][:size]
    return layouts[order], scores[order]


def _children(ranked: Array, count: int, space: Space, rng: np.random.Generator) -> Array:
    """Samples have no order, so a crossover takes each parent's side of a random line."""
    n, probability = ranked.shape[1], np.arange(len(ranked), 0, -1)
    parents = ranked[rng.choice(len(ranked), (2, count), p=probability / probability.sum())]
    across = (parents * rng.normal(size=(count, 1, 2))).sum(axis=3)
    mother, father = np.take_along_axis(parents, across.argsort(axis=2)[..., None], axis=2)
    cut = np.where(rng.random(count) < CROSSOVER, rng.integers(1, max(n, 2), count), n)
    children = np.array(np.where((np.arange(n) < cut[:, None])[..., None], mother, father))
    mutants = np.flatnonzero(rng.random(count) < MUTATION)
    children[mutants, rng.integers(n, size=len(mutants))] = space.random(rng, len(mutants))
    return children
