"""Write a PDS3 label in 80-byte records, keeping the source's descriptive keywords."""

import re
import textwrap
from collections.abc import Iterator
from typing import Any

from app import __version__
from app.formats.pds.delivery import OBSERVATION_TYPES, DataFile, WrittenTable, own_keywords
from app.formats.pds.label_checks import DATE_KEYWORDS, EXPECTED, INTEGER_KEYWORDS, REQUIRED, is_pds_time
from app.formats.pds.prose import as_prose, description_lines
from app.formats.writing.credit import ascii_line, field_lines
from app.formats.writing.writer import Export, plain
from app.harmonics.model import UNKNOWN_TARGET, ModelInfo

_WIDTH = 78
_KEYWORD = re.compile(r"(?:[A-Z]\w{0,20}:)?[A-Z](?:\w{0,40}[A-Z0-9])?", re.ASCII)
# The keywords of a source's label that a curator's value makes out of date.
_STATED_BY = {
    "target": ("TARGET_NAME",),
    "kind": ("OBSERVATION_TYPE",),
    "frame": ("COORDINATE_SYSTEM_NAME",),
    "institution": ("PRODUCER_INSTITUTION_NAME",),
    "missions": ("INSTRUMENT_HOST_NAME", "INSTRUMENT_HOST_ID", "SPACECRAFT_NAME", "MISSION_NAME"),
    "title": ("TITLE", "PRODUCT_NAME"),
    "authors": ("AUTHOR_LIST", "AUTHOR_FULL_NAME"),
    "citation": ("CITATION_DESC", "REFERENCE_DESC"),
    "doi": ("DOI",),
}


class _Bare(str):
    """A value that is written without quotes."""


def _text(text: str) -> str:
    return plain(text).replace('"', "'")


def _value(value: Any) -> str:
    if isinstance(value, list):
        nested = any(isinstance(item, list | dict) for item in value) or len(set(map(str, value))) < len(value)
        ordered = nested or not all(isinstance(item, str) for item in value)
        return ("({})" if ordered else "{{{}}}").format(", ".join(map(_value, value))) if value else '"N/A"'
    if isinstance(value, dict):
        numeric = not isinstance(value["value"], str)
        return _value(value["value"]) + f" <{_text(value['unit'])}>" * numeric
    if isinstance(value, str) and not isinstance(value, _Bare):
        return '"' + " ".join(_text(value).split()) + '"'
    return str(value)


def _wrap(text: str, indent: str, first_indent: str | None = None) -> list[str]:
    first = indent if first_indent is None else first_indent
    return textwrap.wrap(text, _WIDTH, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False)


def _statement(keyword: str, value: Any, depth: int = 0) -> list[str]:
    return _wrap(f"{keyword:<{28 - 2 * depth}} = {_value(value)}", "  " * (depth + 1), "  " * depth)


def _outdated(info: ModelInfo) -> set[str]:
    corrected = (fact for fact in _STATED_BY if info.provenance.get(fact) == "curator")
    return {keyword for fact in corrected for keyword in _STATED_BY[fact]}


def _quotable(text: str) -> str:
    """Some readers drop comments before they look for quotes."""
    return ascii_line(text).replace('"', "'").replace("/*", "/ *")


def _description(export: Export) -> Iterator[str]:
    credit = field_lines(export.credit(with_frame=False), _WIDTH - 1, _quotable)
    yield f'{"DESCRIPTION":<28} = "'
    for line in (*description_lines(export.model.info), "", *credit, *export.remarks):
        for record in _wrap(_text(line).replace("/*", "/ *"), " ") or [""]:
            yield from _wrap(as_prose(record), " ", "") or [""]
    yield ' "'


def _keywords(export: Export, file: DataFile) -> dict[str, Any]:
    info = export.model.info
    found = {key: value for key, value in info.keywords.items() if _KEYWORD.fullmatch(key) and key.isupper()}
    found = {
        key: value
        for key, value in found.items()
        if key not in INTEGER_KEYWORDS or (isinstance(value, int) and value >= 0)
    }
    host = "SPACECRAFT_NAME" if "SPACECRAFT_NAME" in found else "INSTRUMENT_HOST_NAME"
    for key in _outdated(info):
        found.pop(key, None)
    known = {
        host: info.missions[0] if len(info.missions) == 1 else info.missions or "UNK",
        "TARGET_NAME": None if info.target == UNKNOWN_TARGET else info.target,
        "OBSERVATION_TYPE": OBSERVATION_TYPES.get(info.kind),
        "COORDINATE_SYSTEM_NAME": info.frame,
        "START_TIME": info.start_time,
        "STOP_TIME": info.stop_time,
        "PRODUCER_INSTITUTION_NAME": info.institution,
        "SOURCE_PRODUCT_ID": info.product_id if info.product_id != file.product_id else None,
        "SOFTWARE_NAME": f"SHARCHIVE;{__version__}",
    }
    found |= {key: value for key, value in known.items() if value and key not in found}
    found["PRODUCT_ID"] = file.product_id
    if info.start_time and info.stop_time and info.stop_time < info.start_time:
        found["STOP_TIME"] = "UNK"
    for key in found.keys() & set(DATE_KEYWORDS):
        found[key] = _Bare(found[key]) if isinstance(found[key], str) and is_pds_time(found[key]) else "UNK"
    absent = [key for key in (*REQUIRED, *EXPECTED) if key not in found and "RECORD" not in key]
    return found | {key: "UNK" for key in absent if key not in ("PDS_VERSION_ID", "DESCRIPTION")} | own_keywords(info)


def _table(table: WrittenTable, file: DataFile) -> Iterator[str]:
    layout = table.layout
    yield from _statement("OBJECT", _Bare(layout.name))
    sizes = {"ROWS": table.rows, "COLUMNS": len(layout.columns), "ROW_BYTES": layout.row_bytes}
    for keyword, value in (sizes | ({} if layout.binary else {"ROW_SUFFIX_BYTES": layout.suffix_bytes})).items():
        yield from _statement(keyword, value, 1)
    yield from _statement("INTERCHANGE_FORMAT", _Bare("BINARY" if layout.binary else "ASCII"), 1)
    yield from _statement("DESCRIPTION", f"{layout.description} {table.remark}", 1)
    for column in layout.columns:
        yield from _statement("OBJECT", _Bare("COLUMN"), 1)
        fortran = {"ASCII_REAL": {"FORMAT": "E23.16"}, "ASCII_INTEGER": {"FORMAT": "I5"}}.get(column.type, {})
        keywords: dict[str, Any] = {"NAME": column.name, "DATA_TYPE": _Bare(column.data_type(file.byte_order))}
        keywords |= {"START_BYTE": column.start_byte, "BYTES": column.width, **fortran}
        for keyword, text in (keywords | {"UNIT": column.unit, "DESCRIPTION": column.description}).items():
            yield from _statement(keyword, text, 2)
        yield from _statement("END_OBJECT", _Bare("COLUMN"), 1)
    yield from _statement("END_OBJECT", _Bare(layout.name))


def pds3_label(export: Export, file: DataFile) -> bytes:
    records = [
        *_statement("PDS_VERSION_ID", _Bare("PDS3")),
        *_statement("RECORD_TYPE", _Bare("FIXED_LENGTH")),
        *_statement("RECORD_BYTES", file.record_bytes),
        *_statement("FILE_RECORDS", file.size // file.record_bytes),
    ]
    for table in file.tables:
        records += _statement(
            f"^{table.layout.name}", _Bare(f'("{file.name}",{table.offset // file.record_bytes + 1})')
        )
    for keyword, value in _keywords(export, file).items():
        records += _statement(keyword, value)
    records += _description(export)
    for table in file.tables:
        records += _table(table, file)
    return "".join(f"{record:<{_WIDTH}}\r\n" for record in (*records, "END")).encode()
