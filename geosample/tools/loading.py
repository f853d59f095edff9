"""From a catalogue entry to the code that it names."""

from __future__ import annotations

from importlib import import_module

from ..catalogue.entries import Tool
from ..running.design import Design


def design_of(tool: Tool) -> Design:
    module = import_module(f".{tool.module}", __package__)
    return Design(tool, getattr(module, tool.function))
