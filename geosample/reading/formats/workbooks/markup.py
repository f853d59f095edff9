"""Walking the XML inside a workbook."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

from ....base import limits

# An element's name as it opens, with its attributes; "/name" as it closes; or "" and some text.
Event = tuple[str, dict[str, str], str]
_NONE: dict[str, str] = {}


class _LocalNames(dict[str, str]):
    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(":")[2]
        return self[name]


def events(book: zipfile.ZipFile, part: str) -> Iterator[Event]:
    """The events of a part of the archive."""
    limits.ARCHIVE_BYTES.check(book.getinfo(part).file_size, "save the sheet as CSV")
    with book.open(part) as file:
        yield from file_events(file)


def file_events(file: IO[bytes]) -> Iterator[Event]:
    """Elements lose their prefixes; attributes keep them."""
    found: list[Event] = []
    local, add = _LocalNames(), found.append
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda name, attributes: add((local[name], attributes, ""))
    parser.EndElementHandler = lambda name: add(("/" + local[name], _NONE, ""))
    parser.CharacterDataHandler = lambda text: add(("", _NONE, text))
    parser.StartDoctypeDeclHandler = _refuse_entities
    while chunk := file.read(1 << 14):
        parser.Parse(chunk, False)
        yield from found
        found.clear()
    parser.Parse(b"", True)
    yield from found


def _refuse_entities(*_: object) -> None:
    raise ValueError("it declares a document type, which no workbook does")
