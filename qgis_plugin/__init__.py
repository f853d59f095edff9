"""The geosample Processing provider for QGIS."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. ``iface`` is None in headless QGIS, and is not needed."""
    from .provider import Plugin
    from .requirements import use_added_packages

    use_added_packages()
    return Plugin()
