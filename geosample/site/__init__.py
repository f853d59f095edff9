"""The site, and points and results placed on it."""

from .files import read_site
from .site import Site

__all__ = ["Site", "read_site"]
