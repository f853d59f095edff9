"""Where to take soil samples, how many, and how sure you can be.

The names in ``__all__`` are the public interface; submodules are internal. They load on first use,
so that ``geosample --help`` and the QGIS provider start without the scientific stack.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import Cancelled, GeosampleError, GeosampleWarning, InputError, UnreachableError

if TYPE_CHECKING:
    from .designs.candidates import candidate_cells
    from .designs.compare import compare_designs
    from .designs.composite import composite_design
    from .designs.coverage import coverage_design
    from .designs.evaluation import evaluate, miss_rate
    from .designs.grid import grid_design
    from .designs.hotspot import hotspot_design
    from .designs.kriged_map import krige
    from .designs.mapping import mapping_design
    from .designs.voi import voi_design
    from .io.sites import read_site
    from .plan import Plan
    from .site import Site

__version__ = "0.1.0"

__all__ = [
    "Cancelled",
    "GeosampleError",
    "GeosampleWarning",
    "InputError",
    "Plan",
    "Site",
    "UnreachableError",
    "candidate_cells",
    "compare_designs",
    "composite_design",
    "coverage_design",
    "evaluate",
    "grid_design",
    "hotspot_design",
    "krige",
    "mapping_design",
    "miss_rate",
    "read_site",
    "voi_design",
]

_HOMES = {
    "Plan": "plan",
    "Site": "site",
    "candidate_cells": "designs.candidates",
    "compare_designs": "designs.compare",
    "composite_design": "designs.composite",
    "coverage_design": "designs.coverage",
    "evaluate": "designs.evaluation",
    "grid_design": "designs.grid",
    "hotspot_design": "designs.hotspot",
    "krige": "designs.kriged_map",
    "mapping_design": "designs.mapping",
    "miss_rate": "designs.evaluation",
    "read_site": "io.sites",
    "voi_design": "designs.voi",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
