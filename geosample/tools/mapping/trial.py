"""The Monte Carlo design: search on one set of fields, choose on a second, judge on a third."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.checks import present
from ...base.progress import Progress
from ...criteria.kriging_variance import KrigingVariance
from ...criteria.map_error import MapError, Measure
from ...geostats.model import Model, in_data_units
from ...running.job import Job
from .search import NodeSearch
from .suspicion import Realizations

_CHOOSING_SETS, _FRESH_SETS = 3, 4
# Random streams. Each set of fields has its own, so fresh fields are independent of the search.
_SEARCH, _CHOOSE, _FRESH, _BOOTSTRAP = 2, 3, 4, 5


@dataclass(frozen=True)
class Trial:
    job: Job
    model: Model
    realizations: Realizations
    search: NodeSearch
    nodes: int
    measure: Measure
    count: int  # fields in a set

    def run(
        self, grids: Array, share: float | None, given: Array | None
    ) -> tuple[Array, dict[str, Any]]:
        """The plan's samples and figures. ``share`` is the reliability of any suspicion."""
        progress = self.job.progress
        shortlist = self._ranked(grids, share or 0, _SEARCH, 1, progress.part(0.02, 0.04))[:4]
        grid = self._ranked(shortlist, share or 0, _CHOOSE, 2, progress.part(0.04, 0.06))[0]
        plain = given
        if given is None or share is not None:
            plain = self._best(0.0, grids, progress.part(0.06, 0.5 if share else 0.94))
        plain = present(plain)
        chosen = plain if given is None else given
        if share and given is None:
            chosen = self._best(share, np.r_[plain[None], shortlist], progress.part(0.5, 0.94))
        return chosen, self._judged([chosen, grid, plain], share, progress.part(0.94, 1))

    def _best(self, share: float, others: Array, progress: Progress) -> Array:
        rng = self.job.rng(_SEARCH)
        fields, measured = self.realizations.draw(self.count, share, rng, progress.part(0, 0.03))
        error = self._error(fields, measured, np.float32)
        # Errors in the data's units grow with the value, so the guide weighs nodes by it.
        total = self.measure.criterion == "total"
        weights = np.zeros(fields.shape[1])
        weights[: self.nodes] = 1
        if self.model.transform != "none":
            level = fields[:, : self.nodes].mean(axis=0) + fields[:, : self.nodes].var(axis=0)
            power = 1 if total or self.measure.statistic == "mean-absolute" else 2
            weights[: self.nodes] = (
                in_data_units(level - level.max(), self.model.transform) ** power
            )
        guide = KrigingVariance(replace(self.model, mean=None), self.search.places, weights, total)
        guided = self.search.least_variance(guide, rng, progress.part(0.03, 0.15))[:8]
        others = np.array(
            sorted(others, key=lambda samples: error(self.search.with_fixed(samples)))
        )
        ranked = self.search.least_error(
            error, guide, np.r_[guided, others[:8]], rng, progress.part(0.15, 0.9)
        )
        # The search flatters its own winner, so the finalists meet on other fields.
        finalists = np.r_[ranked[:6], guided[:3], others[:2]]
        return self._ranked(finalists, share, _CHOOSE, _CHOOSING_SETS, progress.part(0.9, 1))[0]

    def _error(self, fields: Array, measured: Array, precision: Any) -> MapError:
        return MapError(
            self.model, self.search.places, self.nodes, fields, measured, self.measure, precision
        )

    def _per_field(
        self, layouts: Any, share: float, stream: int, sets: int, progress: Progress
    ) -> Array:
        """Layouts × fields. Every layout meets the same fields."""
        found = []
        for done in range(sets):
            part = progress.step(done, sets)
            drawn = self.realizations.draw(
                self.count, share, self.job.rng(stream, done + 1, share > 0), part
            )
            error, scores = self._error(*drawn, np.float64 if stream == _FRESH else np.float32), []
            for samples in layouts:
                part(1)
                scores.append(error.per_field(self.search.with_fixed(samples)))
            found.append(scores)
        return np.concatenate(found, axis=1)

    def _ranked(
        self, layouts: Array, share: float, stream: int, sets: int, progress: Progress
    ) -> Array:
        scores = self.measure.over(self._per_field(layouts, share, stream, sets, progress))
        return layouts[np.argsort(scores, kind="stable")]

    def _judged(
        self, layouts: list[Array], share: float | None, progress: Progress
    ) -> dict[str, Any]:
        """Figures for the plan, the grid and the plan with no suspicion, in that order."""
        over = self.measure.over
        mixed = wrong = self._per_field(layouts, 0, _FRESH, _FRESH_SETS, progress.part(0, 0.5))
        suspected = {}
        if share is not None:
            right = self._per_field(layouts, 1, _FRESH, _FRESH_SETS, progress.part(0.5, 1))
            split = round(share * right.shape[1])
            mixed = np.concatenate([right[:, :split], wrong[:, split:]], axis=1)
            suspected = {
                "reliability": share,
                "error_if_right": over(right[0]),
                "error_if_wrong": over(wrong[0]),
                "gain_if_right": 1 - over(right[0]) / over(right[2]),
                "loss_if_wrong": over(wrong[0]) / over(wrong[2]) - 1,
            }
        error, grid, plain = np.maximum(over(mixed), 1e-300)
        rng, size = self.job.rng(_BOOTSTRAP), mixed.shape[1]
        again = np.array([over(mixed[:2, rng.integers(size, size=size)]) for _ in range(200)]).clip(
            1e-300
        )
        return {
            "error": error,
            "standard_error": again[:, 0].std(ddof=1),
            "grid_error": grid,
            "gain_over_grid": 1 - error / grid,
            "gain_standard_error": (again[:, 0] / again[:, 1]).std(ddof=1),
            "no_information_error": plain,
            **suspected,
            "fresh_fields": size,
        }
