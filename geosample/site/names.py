"""The IDs that a site's inputs already use, and the numbers that are still free."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..reading import columns
from ..reading.layer import Layer
from ..reading.vocabulary.headings import heading_role
from ..reading.vocabulary.text import folded

# A shapefile cuts composite_id short.
_NAMING = {*columns.SAMPLE_ID, "compositeid", "composite", "unitid"}
_GAP = r"[\W_]*"


def ids_in(layer: Layer) -> set[str]:
    """The cells of every column that names places, samples, composites or units."""
    found: set[str] = set()
    for position, heading in enumerate(map(str, layer.columns)):
        if columns.stem(heading) in _NAMING or heading_role(heading)[0] in ("location", "sample"):
            found.update(map(str, layer.table.iloc[:, position].dropna().unique()))
    return found


def last_number(start: str, ids: Iterable[str]) -> int:
    """The highest number that follows ``start`` in some IDs, however they are spelled, or 0.

    >>> last_number("W-S", ["w s 2", "WS0007-1", "W-SPARE009", "E-S012"])
    7
    """
    parts = re.findall(r"\d+|[^\W_]", folded(start))
    padded = [f"0*{int(part)}" if part.isdecimal() else part for part in parts]
    numbered = re.compile(_GAP + _GAP.join([*padded, r"0*(\d{1,9})(?!\d)"]))
    matches = (numbered.match(folded(name)) for name in ids)
    return max((int(match[1]) for match in matches if match), default=0)
