"""Choosing the points that several sectors share, by ruin and greedy repair.

A layout costs its shared points, plus the exact number that each sector then needs of its own.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.progress import Progress
from .sectors import Sector

_KICK = 0.7  # the share of repairs that start from a point which saves nothing by itself


@dataclass(frozen=True, eq=False)
class Reach:
    """The candidates that lie in a sector, in order of bearing."""

    sector: Sector
    numbers: Array
    bearings: Array


class Sharing:
    """Chosen candidates, and for every candidate how many sectors it would save a point."""

    def __init__(self, reaches: list[Reach], count: int, step: float) -> None:
        self.reaches, self.step = reaches, step
        self.chosen: set[int] = set()
        self.saves = np.zeros(count, dtype=int)
        self.taken: list[dict[int, float]] = [{} for _ in reaches]
        self.needs = [0] * len(reaches)
        self._helpful = [np.empty(0, dtype=int)] * len(reaches)
        self._alone: dict[int, tuple[int, Array]] = {}
        numbers = np.concatenate([reach.numbers for reach in reaches])
        order = np.argsort(numbers, kind="stable")
        sizes = [len(reach.numbers) for reach in reaches]
        self._sector = np.repeat(np.arange(len(reaches)), sizes)[order]
        self._bearing = np.concatenate([reach.bearings for reach in reaches])[order]
        self._first = np.searchsorted(numbers[order], np.arange(count + 1))
        self.cost = 0
        for sector in range(len(reaches)):
            self._refresh(sector)

    def sectors(self, candidate: int) -> list[int]:
        """Those that a candidate lies in."""
        return self._sector[self._first[candidate] : self._first[candidate + 1]].tolist()

    def toggle(self, *candidates: int) -> None:
        """Choose candidates, or give up those that are chosen."""
        changed = set()
        for candidate in candidates:
            self.chosen ^= {candidate}
            self.cost += 1 if candidate in self.chosen else -1
            for k, sector in enumerate(self.sectors(candidate), self._first[candidate]):
                if self.taken[sector].pop(candidate, None) is None:
                    self.taken[sector][candidate] = float(self._bearing[k])
                changed.add(sector)
        for sector in changed:
            self._refresh(sector)

    def improve(
        self, group: Array, rounds: int, bound: int, rng: np.random.Generator, progress: Progress
    ) -> None:
        """Lower the cost of a group of sectors that shares with no other, at most to a bound."""
        others = self.cost - sum(self.needs[sector] for sector in group)
        for sector in rng.permutation(group):
            progress(0)
            self._repair([sector], rng, kick=False)
        for done in range(rounds):
            progress(done / rounds)
            if self.cost - others <= bound:
                break
            before, sector = self.cost, int(group[rng.integers(len(group))])
            ruined = set(self.taken[sector])
            around = {other for candidate in ruined for other in self.sectors(candidate)}
            beyond = sorted({candidate for other in around for candidate in self.taken[other]})
            ruined.update(rng.permutation(beyond)[: rng.integers(5)].tolist())
            self.toggle(*ruined)
            opened = {sector} | {other for candidate in ruined for other in self.sectors(candidate)}
            added = self._repair(sorted(opened), rng, kick=rng.random() < _KICK)
            if self.cost > before:
                self.toggle(*added, *ruined)

    def prefer(self, merit: Array) -> None:
        """Give up points that save nothing, and move the rest to better places at no cost."""
        for candidate in sorted(self.chosen):
            before = self.cost
            self.toggle(candidate)
            if self.cost <= before:
                continue
            near = np.concatenate([self._helpful[sector] for sector in self.sectors(candidate)])
            equal = np.r_[candidate, near[self.saves[near] > self.cost - before]]
            self.toggle(int(equal[merit[equal].argmax()]))

    def _repair(self, sectors: list[int], rng: np.random.Generator, *, kick: bool) -> list[int]:
        added: list[int] = []
        while len(near := np.concatenate([self._helpful[sector] for sector in sectors])):
            saves, before = self.saves[near], self.cost
            if kick and not added:
                best = near
            elif (most := saves.max()) > 1:
                best = near[saves == most]
            else:
                break
            added.append(int(best[rng.integers(len(best))]))
            self.toggle(added[-1])
            if self.cost >= before and not (kick and len(added) == 1):
                break
        return added

    def _refresh(self, sector: int) -> None:
        if not self.taken[sector] and sector not in self._alone:
            self._alone[sector] = self._assess(sector)
        need, helpful = self._assess(sector) if self.taken[sector] else self._alone[sector]
        self.saves[self._helpful[sector]] -= 1
        self.saves[helpful] += 1
        self.cost += need - self.needs[sector]
        self.needs[sector], self._helpful[sector] = need, helpful

    def _assess(self, number: int) -> tuple[int, Array]:
        """The points that a sector needs, and the candidates that would be one of them."""
        reach, taken, step = self.reaches[number], self.taken[number].values(), self.step
        sector = reach.sector
        if sector.ends is None and not taken:
            need = sector.need([], step)
            if sector.highs[0] - sector.lows[0] == 360:
                return need, reach.numbers
            fits = [sector.need([bearing], step) < need for bearing in reach.bearings.tolist()]
            return need, reach.numbers[np.array(fits, dtype=bool)]
        windows = [one for span in sector.spans(taken, step) for one in sector.windows(span, step)]
        laps = (0, 360) if sector.ends is None else (0,)
        ends = [(low - lap, high - lap) for low, high in windows for lap in laps]
        slices = reach.bearings.searchsorted(ends).tolist()
        found = [reach.numbers[low:high] for low, high in slices]
        return len(windows), np.concatenate([reach.numbers[:0], *found])
