"""Where to take soil samples, how many, and how sure you can be.

The names in ``__all__`` are the public interface; submodules are internal. They load on first use,
so that ``geosample --help`` and the QGIS provider start without the scientific stack.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .base.version import VERSION as _VERSION
from .catalogue import TOOLS as _TOOLS
from .errors import Cancelled, GeosampleError, GeosampleWarning, InputError, UnreachableError

if TYPE_CHECKING:
    from collections.abc import Callable

    from .plan import Plan
    from .site import Site, read_site
    from .tools.detection.evaluation import miss_rate

__version__ = _VERSION
_FUNCTIONS = {tool.function: tool for tool in _TOOLS.values()}
_HOMES = {
    "Plan": "plan",
    "Site": "site",
    "miss_rate": "tools.detection.evaluation",
    "read_site": "site",
}

__all__ = [
    "Cancelled",
    "GeosampleError",
    "GeosampleWarning",
    "InputError",
    "Plan",
    "Site",
    "UnreachableError",
    "miss_rate",
    "read_site",
]
__all__ += _FUNCTIONS
__all__.sort()


def __getattr__(name: str) -> "Callable[..., Plan]":
    """Type checkers know the other names from the imports above, so this is a tool to them."""
    if name in _FUNCTIONS:
        from .tools.loading import design_of

        # Kept, since a function must be one object to pickle.
        return globals().setdefault(name, design_of(_FUNCTIONS[name]).public_function())
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
