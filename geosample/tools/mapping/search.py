"""The genetic search on nodes: for kriging variance, and for the Monte Carlo map error."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from ...base.progress import Progress
from ...criteria.kriging_variance import KrigingVariance
from ...geometry.ground import Nodes
from ...search.genetic import Breeding, evolve
from ...search.starts import k_means

_FOR_VARIANCE = {
    "quick": Breeding(8, 1, 3, 2),
    "normal": Breeding(16, 3, 5, 4),
    "thorough": Breeding(40, 8, 10, 10),
}
# The paper's five rounds, with the best ten descended; and the most layouts scored in all.
_FOR_ERROR = {
    "quick": (Breeding(12, 2, 2, 3), 150),
    "normal": (Breeding(24, 5, 3, 10), 800),
    "thorough": (Breeding(60, 5, 12, 10), 12_000),
}


@dataclass(frozen=True)
class NodeSearch:
    """Chooses ``n`` of the ``candidates`` among places, to go with the ``fixed`` ones."""

    places: Array
    candidates: Array
    fixed: Array
    spacing: float
    n: int
    effort: str

    @cached_property
    def _nodes(self) -> Nodes:
        return Nodes(self.places[self.candidates])

    def _numbers(self, layouts: Array) -> Array:
        """Coordinates of candidates as numbers of places."""
        return self.candidates[self._nodes.index(layouts)]

    def with_fixed(self, samples: Array) -> Array:
        return np.r_[samples, self.fixed].astype(int)

    def snap(self, layouts: Array) -> Array:
        """Layouts of coordinates as layouts of distinct candidates."""
        return self._numbers(self._nodes.project(layouts))

    def least_variance(
        self, variance: KrigingVariance, rng: np.random.Generator, progress: Progress
    ) -> Array:
        """Layouts, best first. The descent moves each sample in turn to its best place anywhere."""

        def descended(samples: Array, progress: Progress) -> Array:
            samples = samples.copy()
            for _ in range(6):
                before = samples.copy()
                for k in range(self.n):
                    progress(0)
                    scores = variance.with_one_more(self.with_fixed(np.delete(samples, k)))
                    samples[k] = self.candidates[scores[self.candidates].argmin()]
                if (samples == before).all():
                    break
            return samples

        breeding, xy = _FOR_VARIANCE[self.effort], self._nodes.xy
        spread = [
            k_means(xy, np.ones(len(xy)), self.n, rng, self.places[self.fixed])
            for _ in range(breeding.population // 2)
        ]
        starts = self.snap(np.array(spread))
        return self._evolve(
            lambda s: variance(self.with_fixed(s)), descended, starts, breeding, rng, progress
        )

    def least_error(
        self,
        error: Callable[[Array], float],
        guide: KrigingVariance,
        starts: Array,
        rng: np.random.Generator,
        progress: Progress,
    ) -> Array:
        """Layouts, best first. The descent moves one sample to one of its four neighbouring nodes.

        Scoring every such move would take most of the time, so unless the effort is thorough only
        those that the cheap ``guide`` likes best are scored.
        """
        breeding, budget = _FOR_ERROR[self.effort]
        # On a fine mesh a scoring costs more and a one-node move matters less.
        thrift = min(1, max(0.3, 600 / len(self.places)))
        breeding = replace(breeding, generations=max(1, round(thrift * breeding.generations)))
        budget = round(thrift * budget)
        breeding_cost = breeding.population * breeding.generations * breeding.rounds * 0.7
        allowance = (budget - breeding_cost) / (breeding.rounds * breeding.descended)
        tried = 4 * self.n if self.effort == "thorough" else 4
        known: dict[bytes, float] = {}

        def score(samples: Array) -> float:
            key = np.sort(samples).tobytes()
            if key not in known:
                progress(0)
                known[key] = error(self.with_fixed(np.sort(samples)))
            return known[key]

        def descended(samples: Array, progress: Progress) -> Array:
            stop = len(known) + allowance
            while len(known) < stop:
                progress(0)
                moves = self._moves(samples, guide)
                untried = [move for move in moves if np.sort(move).tobytes() not in known][:tried]
                seen = [move for move in moves if np.sort(move).tobytes() in known]
                best = min([samples, *seen, *untried], key=score)
                if best is samples and not untried:
                    break
                samples = best
            return samples

        ranked = self._evolve(score, descended, starts, breeding, rng, progress)
        # On a small problem most layouts recur, and what that saves goes into fresh populations.
        for _ in range(4):
            if len(known) > budget / 2:
                break
            more = self._evolve(score, descended, starts[:0], breeding, rng, progress.part(1, 1))
            ranked = np.array(sorted([*ranked, *more], key=score))
        return ranked

    def _moves(self, samples: Array, guide: KrigingVariance) -> list[Array]:
        """Every layout one step away, the most promising first."""
        rated = []
        for k, near in enumerate(self._nodes.within(self.places[samples], 1.01 * self.spacing)):
            scores = guide.with_one_more(self.with_fixed(np.delete(samples, k)))
            rated += [(scores[to], k, to) for to in self.candidates[near] if to not in samples]
        return [np.where(np.arange(self.n) == k, to, samples) for _, k, to in sorted(rated)]

    def _evolve(
        self,
        score: Callable[[Array], float],
        descended: Callable[[Array, Progress], Array],
        starts: Array,
        breeding: Breeding,
        rng: np.random.Generator,
        progress: Progress,
    ) -> Array:
        def scores(layouts: Array) -> Array:
            return np.array([score(samples) for samples in self._numbers(layouts)])

        def descend(layouts: Array, part: Progress) -> Array:
            return self.places[np.array([descended(s, part) for s in self._numbers(layouts)])]

        return self._numbers(
            evolve(scores, descend, self.places[starts], self._nodes, breeding, rng, progress)
        )
