"""What is wanted of a file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Request:
    """The part of a file to read, and what it is to serve as."""

    layer: str | None = None
    where: str | None = None
    encoding: str | None = None
    column: str | None = None  # one that it should have
    crs: Any = None  # the site's, as far as it is known
    points: bool = False
    is_site: bool = False
    as_line: bool = False

    @property
    def dimensions(self) -> tuple[int, ...]:
        """Points (0), lines (1) and polygons (2), the most wanted first."""
        return (0, 2, 1) if self.points else (1, 2) if self.as_line else (2, 1, 0)

    @property
    def known_text(self) -> str:
        """Words that the user says are in the file, which help to tell its encoding."""
        return " ".join(filter(None, (self.column, self.where, self.layer)))
