"""Progress reports from long work, and cancelling it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from ..errors import Cancelled

Callback = Callable[[float], object]


@dataclass(frozen=True)
class Progress:
    """One stretch of the work. The callback sees a fraction that never falls."""

    callback: Callback | None = None
    start: float = 0.0
    end: float = 1.0
    _reached: list[float] = field(default_factory=lambda: [0.0])

    def __call__(self, done: float) -> None:
        """Report the share done of this stretch; raise `Cancelled` if the callback says so."""
        if self.callback is not None:
            self._reached[0] = max(self._reached[0], self._overall(done))
            if self.callback(self._reached[0]) is False:
                raise Cancelled("Cancelled.")

    def part(self, start: float, end: float) -> Progress:
        """The stretch from ``start`` to ``end`` of this one."""
        return Progress(self.callback, self._overall(start), self._overall(end), self._reached)

    def step(self, index: int, count: int) -> Progress:
        """One of ``count`` equal stretches."""
        return self.part(index / count, (index + 1) / count)

    def open_step(self, index: int) -> Progress:
        """One of an unknown number of stretches: each takes a third of what is left."""
        return self.part(1 - (2 / 3) ** index, 1 - (2 / 3) ** (index + 1))

    def _overall(self, done: float) -> float:
        return float(self.start + (self.end - self.start) * min(done, 1.0))


SILENT = Progress()
