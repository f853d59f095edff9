"""A laboratory's file as a rectangular table of results, with any locations beside it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .layer import Layer
from .settings import Reading
from .sources import as_layer


@dataclass(frozen=True)
class Deliverable:
    """The results, one heading a column, and the file's other tables that hold coordinates."""

    results: Layer
    locations: tuple[Layer, ...] = ()


def read_deliverable(source: Any, reading: Reading, known: tuple[str, ...] = ()) -> Deliverable:
    """``known`` are analytes or columns that the user named, which help to find the table."""
    column = known[0] if known else None
    return Deliverable(as_layer(source, "The results", reading, points=True, column=column))
