"""Spatial simulated annealing: move one sample at a time, accept by Metropolis, keep the best."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.progress import SILENT, Progress
from ..geometry.ground import Ground


class Movable(Protocol):
    """A criterion that follows one layout through single moves."""

    score: float

    @property
    def layout(self) -> Array:
        """A copy of the samples."""

    def lift(self, sample: int, reach: float) -> complex:
        """Take a sample up, to try places within ``reach``; return where it was."""

    def score_at(self, place: complex) -> float:
        """The score with the lifted sample here."""

    def put(self, place: complex) -> None:
        """Set the lifted sample down."""


@dataclass(frozen=True)
class Schedule:
    """Temperature and longest step, each multiplied by its factor after a level's moves."""

    start_temperature: float
    end_temperature: float
    cooling: float
    moves: int
    step: float
    step_factor: float
    burst: int = 1  # moves in a row of one sample, which share the cost of lifting it

    @property
    def levels(self) -> int:
        fall = math.log(self.end_temperature / self.start_temperature)
        return math.floor(fall / math.log(self.cooling) + 1e-9) + 1


def paper_schedule(extent: float) -> Schedule:
    """The schedule of Cheng, Chen, Lin and Chang. Its temperatures suit a site of about 1 ha."""
    return Schedule(2.25, 0.015, 0.99, 200, extent, 0.99)


def calibrated_schedule(
    state: Movable, spacing: float, sweeps: int, rng: np.random.Generator
) -> Schedule:
    """A schedule of ``sweeps`` moves a sample, scaled by trial moves from a relaxed layout.

    It starts just hot enough for neighbours to change places and ends where they no longer can.
    """
    n, rises = len(state.layout), []
    for sample in rng.integers(n, size=60):
        place = state.lift(sample, spacing / 2) + spacing / 2 * np.exp(2j * np.pi * rng.random())
        rises.append(abs(state.score_at(place) - state.score))
    typical = max(float(np.mean(rises)), 1e-12 * state.score, 1e-100)
    levels, fall = 40, 1 / 8
    return Schedule(
        start_temperature=0.06 * typical,
        end_temperature=0.06 * typical * fall,
        cooling=fall ** (1 / (levels - 1)),
        moves=max(1, sweeps * n // levels),
        step=0.3 * spacing,
        step_factor=fall ** (0.5 / (levels - 1)),
        burst=4,
    )


def anneal(
    state: Movable,
    ground: Ground,
    schedule: Schedule,
    rng: np.random.Generator,
    progress: Progress = SILENT,
) -> tuple[Array, Array]:
    """Run a schedule; return the best layout seen and the last one."""
    best, best_score = state.layout, state.score
    bursts = math.ceil(schedule.moves / schedule.burst)
    for level in range(schedule.levels):
        temperature = schedule.start_temperature * schedule.cooling**level
        longest = schedule.step * schedule.step_factor**level
        for done in range(0, bursts, 100):
            progress((level + done / bursts) / schedule.levels)
            size = (min(100, bursts - done), schedule.burst)
            samples = rng.integers(len(best), size=size[0]).tolist()
            steps = (longest * rng.random(size) * np.exp(2j * np.pi * rng.random(size))).tolist()
            allowed = (temperature * rng.exponential(size=size)).tolist()
            for burst in zip(samples, steps, allowed, strict=True):
                _move(state, ground, longest, *burst)
                if state.score < best_score:
                    best, best_score = state.layout, state.score
    return best, state.layout


def _move(
    state: Movable,
    ground: Ground,
    reach: float,
    sample: int,
    steps: list[complex],
    allowed: list[float],
) -> None:
    """Try steps of one sample. A rise below an exponential draw is Metropolis's rule."""
    home = place = state.lift(sample, reach)
    score = state.score
    for step, rise in zip(steps, allowed, strict=True):
        trial = place + step
        if abs(trial - home) <= reach:
            trial_score = state.score_at(trial)
            if trial_score - score < rise and shapely.intersects_xy(
                ground.geometry, trial.real, trial.imag
            ):
                place, score = trial, trial_score
    if place != home:
        state.put(place)
