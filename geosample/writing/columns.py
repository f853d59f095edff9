"""Column names that a format can hold."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import count

from ..base.notices import warn
from ..reading.formats.plans.columns import SHORT_IN_FEET


def cut(text: str, width: int | None) -> str:
    """The whole characters that fit in so many bytes of UTF-8."""
    return text.encode()[:width].decode(errors="ignore")


def _with_unit(name: str, width: int) -> str:
    """A name that is too long loses its middle, and not the unit at its end.

    >>> _with_unit("treat_volume_yd3", 10), _with_unit("area_ft2", 10)
    ('treat__yd3', 'area_ft2')
    """
    found = re.fullmatch(r"(.+)(_ft|_ft2|_yd3|_tons)", name)
    return cut(found[1], width - len(found[2])) + found[2] if found else name


def free_name(name: str, taken: Iterable[str], width: int | None = None) -> str:
    """The name, numbered if it is taken in any letter case.

    >>> free_name("contaminant_b", ["Contaminan"], 10)
    'contamin_1'
    """
    folded = {other.casefold() for other in taken}
    endings = (f"_{number}" if number else "" for number in count())
    names = (cut(name, width and width - len(end)).rstrip() + end for end in endings)
    return next(name for name in names if name and name.casefold() not in folded)


def fitted_names(
    names: list[str], file: str, *, reserved: Iterable[str] = (), width: int | None = None
) -> list[str]:
    """Names that differ in more than case, with a warning of those that had to be numbered."""
    if width:
        names = [_with_unit(SHORT_IN_FEET.get(name, name), width) for name in names]
    taken, fitted = list(reserved), {}
    # Names that fit and are in lower case, as our own are, have the first claim.
    for k, name in sorted(
        enumerate(names), key=lambda item: (cut(item[1], width) != item[1], not item[1].islower())
    ):
        fitted[k] = free_name(name, taken, width)
        taken.append(fitted[k])
        if fitted[k] != cut(name, width).rstrip():
            warn(
                "column-renamed",
                f"In {file} the column {name!r} is called {fitted[k]!r}, as its name is taken.",
            )
    return [fitted[k] for k in range(len(names))]
