"""Excel 2003's XML, which laboratory systems export under the ending .xls."""

from __future__ import annotations

from collections.abc import Iterator

from .markup import Event
from .number_formats import shown
from .sheet import Run, Sheet

_NAMED_FORMATS = {"Percent": "0%", "Fixed": "", "Standard": "", "Scientific": ""}


def read_xml_sheets(stream: Iterator[Event]) -> list[Sheet]:
    sheets: list[Sheet] = []
    formats: dict[str, str] = {}
    struck: set[str] = set()
    style, row, place, described = "", 0, -1, -1
    for tag, prefixed, text in stream:
        attributes = {name.rpartition(":")[2]: value for name, value in prefixed.items()}
        if tag == "Style":
            style = attributes.get("ID", "")
        elif tag == "Font" and attributes.get("StrikeThrough") == "1":
            struck.add(style)
        elif tag == "NumberFormat":
            code = attributes.get("Format", "")
            is_named = code in _NAMED_FORMATS or code.startswith("General")
            formats[style] = _NAMED_FORMATS.get(code, "") if is_named else code
        elif tag == "Worksheet":
            sheets.append(Sheet(attributes["Name"]))
            row, described = 0, -1
        elif text in ("SheetHidden", "SheetVeryHidden"):
            sheets[-1].is_hidden = True
        elif tag == "Column":
            first = int(attributes.get("Index", described + 2)) - 1
            described = first + int(attributes.get("Span", 0))
            if attributes.get("Hidden") == "1":
                sheets[-1].hidden_columns.append(range(first, described + 1))
        elif tag == "Row":
            row, place = int(attributes.get("Index", row + 1)), -1
            if attributes.get("Hidden") == "1":
                sheets[-1].hidden_rows.append(row)
        elif tag == "Cell":
            place = int(attributes.get("Index", place + 2)) - 1
            down, right = (int(attributes.get(f"Merge{way}", 0)) for way in ("Down", "Across"))
            code = formats.get(attributes.get("StyleID", ""), "")
            value = _cell(sheets[-1], row, stream, code)
            sheets[-1].put(row, place, value, is_struck=attributes.get("StyleID") in struck)
            if down or right:
                sheets[-1].merges.append((row, place, row + down, place + right))
            place += right
    return sheets


def _cell(sheet: Sheet, row: int, stream: Iterator[Event], code: str) -> float | str:
    runs: list[Run] = []
    kind, in_data, is_raised, in_comment = "", False, False, False
    for tag, attributes, text in stream:
        if tag == "/Cell":
            break
        if tag in ("Comment", "/Comment"):
            in_comment = tag == "Comment"
        elif tag in ("Data", "/Data") and not in_comment:
            in_data = tag == "Data"
            kind = next((v for name, v in attributes.items() if name.endswith("Type")), kind)
        elif tag in ("Sup", "/Sup"):
            is_raised = tag == "Sup"
        elif text and in_data:
            runs.append((text, is_raised))
    text = sheet.text(row, runs)
    if kind == "Number" and text.strip():
        return sheet.number(row, shown(float(text), code))
    return text.replace("T", " ")[:19].removesuffix(" 00:00:00") if kind == "DateTime" else text
