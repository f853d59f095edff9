"""What a drawing shows in model space, as a row for each entity."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ....base import limits
from ....base.arrays import Array
from ....base.checks import listing
from ....base.notices import note, warn
from ....errors import InputError
from ....geometry import shapes
from ...layer import CARRIED
from . import entities
from .entities import Trace
from .records import Document, Record

COLUMNS = ("Layer", "PaperSpace", "SubClasses", "Linetype", "EntityHandle", "Text", "Block")


@dataclass(frozen=True)
class _Placement:
    """Where a block's contents land, and the layer that those on layer 0 take."""

    matrix: Array
    shift: Array
    layer: str
    blocks: tuple[str, ...] = ()  # outermost first
    chosen: bool = False


class Model:
    """The entities of the chosen layer, or of all that are shown, and a count of the rest."""

    def __init__(
        self, document: Document, layer: str | None, is_asked_for: Callable[[str], bool]
    ) -> None:
        self._document, self._layer, self._is_asked_for = document, layer, is_asked_for
        self._traces: dict[Record, Trace | None] = {}
        self._count = 0
        self.crs: str | None = None  # if geosample wrote it in another CRS than its site's
        self.layers: dict[str, None] = {}
        self._hidden: dict[str, None] = {}
        self._annotation: Counter[str] = Counter()
        self._invisible = 0
        self._unread: Counter[str] = Counter()

    def rows(self, points: bool) -> Iterator[dict[str, Any]]:
        """With ``points``, a block is its insertion point; otherwise it is what it draws."""
        top = _Placement(np.eye(3), np.zeros(3), "0", chosen=self._layer is None)
        for entity in self._document.entities:
            if entity.flags(67) or self._document.text(entity, 410, "model").lower() != "model":
                self._annotation["paper space"] += entity.kind != "VIEWPORT"
            # In geosample's own drawings, the outline and the labels only go with the points.
            elif not (points and "context" in entity.own_data()):
                if crs := entity.own_data().get("crs"):
                    self.crs = crs
                yield from self._rows(entity, top, points)

    def report(self, name: str) -> None:
        """Say what was left out."""
        if notes := [f"{what} ({count:,})" for what, count in self._annotation.items() if count]:
            note("annotation-left-out", f"Left out of {name}: {'; '.join(notes)}.")
        parts = [f"invisible entities ({self._invisible:,})"] if self._invisible else []
        if self._hidden:
            parts.append(f"hidden layers ({listing(self._hidden)}), which are read only if named")
        if parts:
            warn("hidden-shapes-left-out", f"Left out of {name}: {'; '.join(parts)}.")
        if self._unread:
            kinds = listing(f"{count:,} {kind}" for kind, count in self._unread.items())
            warn(
                "shapes-unreadable",
                f"Some entities of {name} cannot be read and were left out ({kinds}); if they "
                "matter, bind or explode them, or trace them as polylines.",
            )

    def _rows(self, entity: Record, at: _Placement, points: bool) -> Iterator[dict[str, Any]]:
        layer = self._shown_on(entity, at)
        if layer is None:
            return
        chosen = at.chosen or layer.casefold() == (self._layer or "").casefold()
        if entity.kind != "INSERT":
            if chosen:
                found = self._shapes(entity, at)
                yield from [self._row(entity, layer, found, at.blocks)] if found else []
            return
        for inner, origin in self._placements(entity, at, layer, chosen):
            block = self._document.blocks.get(inner.blocks[-1].casefold())
            contents = [] if block is None or block.flags() & 4 else block.children
            if block is None or block.flags() & 4:
                self._unread[f"reference to {inner.blocks[-1]}"] += 1
                continue
            drawn = [row for part in contents for row in self._rows(part, inner, False)]
            found = [row["geometry"] for row in drawn]
            if points and found and not (chosen and _marks(origin, found)):
                yield from (row for part in contents for row in self._rows(part, inner, True))
            elif found and not points:
                yield self._row(entity, layer, found, inner.blocks)
            elif chosen and (points or not at.blocks):
                yield self._row(entity, layer, [origin], inner.blocks)

    def _shown_on(self, entity: Record, at: _Placement) -> str | None:
        """The layer of an entity; None if it is hidden or only describes the ground."""
        layer = self._document.text(entity, 8, "0")
        layer = at.layer if layer == "0" else layer
        counts = at.chosen or layer.casefold() == (self._layer or "").casefold()
        if entity.flags(60):
            self._invisible += counts and not at.blocks
            return None
        if entity.kind in entities.ANNOTATION:
            self._annotation["text, dimensions and pictures"] += counts and not at.blocks
            return None
        self.layers[layer] = None
        entry = self._document.layers.get(layer.casefold())
        is_hidden = layer.lower() == "defpoints" or (
            entry is not None and (entry.flags() & 1 or entry.number(62) < 0)
        )
        if is_hidden and not self._is_asked_for(layer):
            if counts:
                self._hidden[layer] = None
            # A block on a layer that is off still shows its parts on other layers.
            is_off = entry is not None and not entry.flags() & 1
            return layer if entity.kind == "INSERT" and is_off and not counts else None
        return layer

    def _shapes(self, entity: Record, at: _Placement) -> list[Any]:
        self._count += 1
        limits.POINTS.check(self._count, "export only the layers that are needed")
        if entity not in self._traces:
            self._traces[entity] = entities.trace(entity)
        trace = self._traces[entity]
        if trace is None:
            self._unread[entity.kind] += 1
            return []
        return (trace.moved(at.matrix, at.shift) if at.blocks else trace).shapes()

    def _placements(
        self, insert: Record, at: _Placement, layer: str, chosen: bool
    ) -> Iterator[tuple[_Placement, Any]]:
        """Each copy of a block, which may be set in rows and columns, and its insertion point."""
        name = self._document.text(insert, 2)
        if name in at.blocks:
            raise InputError(f"The block {name} holds itself; repair the drawing with AUDIT.")
        block = self._document.blocks.get(name.casefold())
        base = np.zeros(3) if block is None else np.array(block.point())
        angle, plane = math.radians(insert.number(50)), entities.axes(insert)
        cos, sin = math.cos(angle), math.sin(angle)
        turned = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ plane @ at.matrix
        matrix = np.diag([insert.number(code, 1) for code in (41, 42, 43)]) @ turned
        first = np.array(insert.point()) @ plane @ at.matrix + at.shift
        across, up = (max(insert.flags(n), 1) if insert.number(n - 26) else 1 for n in (70, 71))
        limits.POINTS.check(across * up, "export only the layers that are needed")
        for column, row in np.ndindex(across, up):
            origin = first + (column * insert.number(44), row * insert.number(45), 0) @ turned
            inner = _Placement(matrix, origin - base @ matrix, layer, (*at.blocks, name), chosen)
            yield inner, shapely.points(origin[:2])

    def _row(
        self, entity: Record, layer: str, found: list[Any], blocks: tuple[str, ...]
    ) -> dict[str, Any]:
        text = self._document.text
        labels = [part for part in entity.children if part.kind == "ATTRIB"]
        classes = b":".join(value.strip() for code, value in entity.tags if code == 100)
        cells = (
            *(layer, None, classes.decode("latin-1"), text(entity, 6) or None, text(entity, 5)),
            *(text(labels[0], 1) if labels else None, blocks[-1] if blocks else None),
        )
        taken = {column.lower() for column in (*COLUMNS, "geometry")}
        own = entity.own_data()
        return {
            **dict(zip(COLUMNS, cells, strict=True)),
            **{text(a, 2): text(a, 1) for a in labels if text(a, 2).lower() not in taken},
            **({"sample_id": own["id"]} if own.get("id") else {}),
            **({CARRIED: own.get("columns", "")} if own.keys() & {"id", "columns"} else {}),
            "geometry": found[0] if len(found) == 1 else shapely.geometrycollections(found),
        }


def _marks(origin: Any, found: list[Any]) -> bool:
    """Whether a block is a symbol for its insertion point, and not a group of other things."""
    whole = shapely.geometrycollections(found)
    size = math.dist(whole.bounds[:2], whole.bounds[2:])
    has_points = len(shapes.parts(whole, 0)) > 0
    return bool(whole.envelope.distance(origin) <= size * (1 if has_points else 5) + 1e-6)
