"""Registering the tools with Processing."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import TOOLS, Algorithm, icon


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geosample"

    def name(self) -> str:
        return "geosample"

    def longName(self) -> str:
        return "geosample: soil sampling plans"

    def icon(self) -> QIcon:
        return icon(next(iter(TOOLS.values())))

    def loadAlgorithms(self) -> None:
        for name in TOOLS:
            self.addAlgorithm(Algorithm(name))


class Plugin:
    def __init__(self) -> None:
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        """Headless QGIS calls this and not `initGui`."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("geosample")
            self.provider = None
