"""The errors and warnings that geosample raises on purpose."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class GeosampleError(Exception):
    """Something the user can put right. The message names the cause and the remedy."""


class InputError(GeosampleError, ValueError):
    """A file or an option that cannot be used as it is, or that is beyond a stated limit."""


class UnreachableError(GeosampleError):
    """No plan can do what was asked. The message says what can be done."""


class Cancelled(GeosampleError):
    """The ``progress`` callback returned ``False``."""


class GeosampleWarning(UserWarning):
    """An assumption or a repair that the user should know of."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Record a warning for the result being built, or issue it if none is."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, GeosampleWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collect_warnings(*, pass_on: bool = True) -> Iterator[list[str]]:
    """Gather the block's warnings in a list and, unless told not to, pass them on at its end."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
        if pass_on:
            for message in collected:
                warn(message)
