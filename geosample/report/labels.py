"""Where labels go, so that they hide as little as they can. All sizes are in points."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array

_GAP = 1.5
# In order of preference: above, below, right, left, then the corners.
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def label_offsets(
    places: Array, texts: Sequence[str], font: float, marks: Array, radii: Array
) -> Array:
    """From each place to the centre of its label. Those of the largest marks choose first.

    >>> places = np.array([[0.0, 0], [4, 1]])
    >>> np.sign(label_offsets(places, ["B1", "B2"], 8, places, np.ones(2))).tolist()
    [[0.0, 1.0], [0.0, -1.0]]
    """
    own = [radii[np.abs(marks - place).sum(axis=1) < 1e-3].max(initial=2) for place in places]
    centres, halves = marks, np.column_stack([radii, radii])
    offsets = np.zeros((len(places), 2))
    for k in np.argsort(-np.array(own), kind="stable"):
        lines = texts[k].split("\n")
        half = font * np.array([max(map(_width, lines)) / 2, 0.6 * len(lines)])
        clear = (own[k] + _GAP) / np.hypot(*_SIDES.T)[:, None]
        choices = _SIDES * (half + clear)
        overlap = half + halves - np.abs(places[k] + choices[:, None] - centres)
        hidden = overlap.clip(0, 2 * np.minimum(half, halves)).prod(axis=2).sum(axis=1)
        offsets[k] = choices[hidden.argmin()]
        centres, halves = np.vstack([centres, places[k] + offsets[k]]), np.vstack([halves, half])
    return offsets


def _width(text: str) -> float:
    """Roughly, in font sizes. Chinese and Japanese characters are square."""
    return sum(0.64 if ord(letter) < 0x2E80 else 1 for letter in text)
