"""Tables as people write them: any separator and encoding, titles, units and notes."""

from .files import TEXT_SUFFIXES, parse_table, read_table

__all__ = ["TEXT_SUFFIXES", "parse_table", "read_table"]
