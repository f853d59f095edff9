"""A DXF file, text or binary, as records of numbered values."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ....errors import InputError
from .. import encodings

Tag = tuple[int, Any]

_BINARY = b"AutoCAD Binary DXF\r\n\x1a\0"
# How a binary file packs the values of each range of group codes. The rest are text.
_PACKED = {
    "<d": ((10, 59), (110, 149), (210, 239), (460, 469), (1010, 1059)),
    "<h": ((60, 79), (170, 179), (270, 289), (370, 389), (400, 409), (1060, 1070)),
    "<i": ((90, 99), (420, 429), (440, 459), (1071, 1071)),
    "<q": ((160, 169),),
    "<B": ((290, 299),),
}
_NUMBERS = {
    code: struct.Struct(form)
    for form, ranges in _PACKED.items()
    for low, high in ranges
    for code in range(low, high + 1)
}
_ESCAPE = re.compile(r"\\U\+([0-9A-F]{4})|\\M\+([1-5])([0-9A-F]{4})", re.IGNORECASE)
_ESCAPED_PAGES = {"1": "cp932", "2": "cp950", "3": "cp949", "4": "johab", "5": "gbk"}


class Record:
    """An entity or a table's entry. ``children`` are its vertices, attributes or contents."""

    def __init__(self, kind: str, tags: list[Tag]) -> None:
        self.kind, self.tags = kind, tags
        self.first = dict(reversed(tags))
        self.children: list[Record] = []

    def number(self, code: int, default: float = 0.0) -> float:
        return float(self.first.get(code, default))

    def flags(self, code: int = 70) -> int:
        return int(self.number(code))

    def numbers(self, code: int) -> list[float]:
        return [float(value) for found, value in self.tags if found == code]

    def point(self, code: int = 10) -> tuple[float, float, float]:
        return self.number(code), self.number(code + 10), self.number(code + 20)

    def own_data(self) -> dict[str, str]:
        """What geosample noted on the entity: ``id``, ``crs``, ``context`` or ``columns``.

        A long value is in pieces, each under the same key.
        """
        if 1000 not in self.first:
            return {}
        notes = (value.decode("latin-1").strip() for code, value in self.tags if code == 1000)
        found: dict[str, str] = {}
        for key, _, value in (note.partition("=") for note in notes):
            found[key] = found.get(key, "") + value
        return {key: decoded(value) for key, value in found.items()}

    def split(self, code: int) -> list[Record]:
        """The runs of tags that each begin with a code."""
        starts = [k for k, tag in enumerate(self.tags) if tag[0] == code]
        ends = [*starts[1:], len(self.tags)]
        return [Record(self.kind, self.tags[a:b]) for a, b in zip(starts, ends, strict=False)]


@dataclass
class Document:
    """The parts of a drawing that say what stands where. Names are keyed without case."""

    header: dict[str, Any] = field(default_factory=dict)
    layers: dict[str, Record] = field(default_factory=dict)
    blocks: dict[str, Record] = field(default_factory=dict)
    entities: list[Record] = field(default_factory=list)
    encodings: tuple[str, ...] = ("utf-8",)

    def text(self, record: Record, code: int, default: str = "") -> str:
        text = record.first.get(code, b"").decode(self.encodings[0], "replace").strip()
        return decoded(text) or default


def decoded(text: str) -> str:
    """Text with its escaped characters put back."""
    if "\\" not in text:
        return text
    # A character beyond U+FFFF is escaped as two halves.
    halves = _ESCAPE.sub(_unescaped, text).encode("utf-16", "surrogatepass")
    return halves.decode("utf-16", "replace")


def _unescaped(match: re.Match[str]) -> str:
    if match[1]:
        return chr(int(match[1], 16))
    return bytes.fromhex(match[3]).decode(_ESCAPED_PAGES[match[2]], "replace")


def parse(data: bytes, name: str, encoding: str | None, known: str) -> Document:
    """The header, layers, blocks and entities. ``known`` is text that the user says is there."""
    try:
        sections = _sections(_binary_tags(data) if data.startswith(_BINARY) else _text_tags(data))
    except (ValueError, IndexError, struct.error):
        sections = {}
    if "ENTITIES" not in sections:
        raise InputError(f"{name} is not a whole DXF drawing; export it again.")
    document = Document(entities=_nested(sections["ENTITIES"][1:]))
    for variable in sections["HEADER"][0].split(9) if "HEADER" in sections else ():
        document.header[variable.tags[0][1].decode("latin-1").strip()] = variable.tags[:2][-1][1]
    layers = [record for record in sections.get("TABLES", ()) if record.kind == "LAYER"]
    names = [layer.first.get(2, b"") for layer in layers]
    for record in sections["ENTITIES"]:
        if not record.own_data():  # geosample's own IDs are escaped, whatever the code page
            names += [record.first[code] for code in (1, 2, 8) if code in record.first]
    document.encodings = tuple(
        [encodings.stated_codec(encoding)] if encoding else _encodings(document, names, known)
    )
    document.layers = {document.text(layer, 2).casefold(): layer for layer in layers}
    contents: list[Record] = []
    for record in _nested(sections.get("BLOCKS", [])):
        if record.kind == "BLOCK":
            document.blocks[document.text(record, 2).casefold()] = record
            contents = record.children
        elif record.kind != "ENDBLK":
            contents.append(record)
    return document


def _encodings(document: Document, names: list[bytes], known: str) -> list[str]:
    """Programs that know no better declare code page 1252, so that one is not believed."""
    text = b" ".join(dict.fromkeys(names))
    if encodings.decodes(text, "utf-8"):
        return ["utf-8"]
    page = re.sub(rb"\D", b"", document.header.get("$DWGCODEPAGE", b"")).decode()
    declared = encodings.codec(f"cp{page}")
    if declared and declared != "cp1252" and encodings.decodes(text, declared):
        return [declared]
    return encodings.guesses(text, known)


def _text_tags(data: bytes) -> Iterator[Tag]:
    lines = data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\r\n", b"\n").lstrip().splitlines()
    return zip(map(int, lines[::2]), lines[1::2], strict=False)


def _binary_tags(data: bytes) -> Iterator[Tag]:
    at = len(_BINARY)
    wide = data[at + 1] == 0  # from release 13 a code takes two bytes
    while at < len(data):
        if wide or data[at] == 255:
            at += not wide
            code, at = int.from_bytes(data[at : at + 2], "little"), at + 2
        else:
            code, at = data[at], at + 1
        if code in _NUMBERS:
            yield code, _NUMBERS[code].unpack_from(data, at)[0]
            at += _NUMBERS[code].size
        elif 310 <= code <= 319 or code == 1004:
            at += 1 + data[at]
        else:
            end = data.index(0, at)
            yield code, data[at:end]
            at = end + 1


def _sections(tags: Iterator[Tag]) -> dict[str, list[Record]]:
    """The records of each section that is whole, up to the end of the entities."""
    sections: dict[str, list[Record]] = {}
    records: list[Record] = []
    kind, is_own = "", False
    values: list[Tag] = []
    for tag in tags:
        if tag[0] != 0:
            if tag[0] == 1001:
                is_own = tag[1].strip() == b"GEOSAMPLE"
            # Higher codes are comments and other programs' data.
            elif tag[0] < 999 or (is_own and tag[0] == 1000):
                values.append(tag)
            continue
        records.append(Record(kind, values))
        is_own = False
        kind, values = tag[1].decode("latin-1").strip().upper(), []
        if kind == "SECTION":
            records = []
        elif kind == "ENDSEC":
            sections[records[0].first.get(2, b"").decode("latin-1").strip().upper()] = records
            records = []
        if kind == "EOF" or {"ENTITIES", "BLOCKS", "TABLES"} <= sections.keys():
            break
    return sections


def _nested(records: list[Record]) -> list[Record]:
    """Entities, each holding the vertices or attributes that follow it."""
    found: list[Record] = []
    for record in records:
        if record.kind in ("VERTEX", "ATTRIB") and found:
            found[-1].children.append(record)
        elif record.kind != "SEQEND":
            found.append(record)
    return found
