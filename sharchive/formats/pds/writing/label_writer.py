"""Write a PDS3 label in 80-byte records, keeping the source's descriptive keywords."""

import re
import textwrap
from collections.abc import Iterator
from typing import Any

from sharchive.formats.pds.writing.data_file import DataFile, WrittenTable, own_keywords
from sharchive.formats.pds.writing.description import description_lines, escape_statement
from sharchive.formats.pds.writing.file_names import Family, naming
from sharchive.formats.pds.writing.label_keywords import faults_of_source, keyword_texts, label_keywords
from sharchive.formats.writing.credit import ascii_line, field_lines
from sharchive.formats.writing.label_preview import Labelling
from sharchive.formats.writing.values import NOT_APPLICABLE, UNKNOWN
from sharchive.formats.writing.vocabulary import KEYWORDS
from sharchive.formats.writing.writer import Export, plain
from sharchive.harmonics.model import ModelInfo

_WIDTH = 78
# SHADR 1.3 and SHBDR 1.3, section 4.2.1, less those that are computed or that always have a value.
_NEEDED = (
    "INSTRUMENT_HOST_NAME", "TARGET_NAME", "INSTRUMENT_NAME", "DATA_SET_ID", "OBSERVATION_TYPE", "PRODUCT_RELEASE_DATE",
    "PRODUCT_CREATION_TIME", "PRODUCER_FULL_NAME", "PRODUCER_INSTITUTION_NAME", "PRODUCT_VERSION_TYPE", "PRODUCER_ID",
)  # fmt: skip
# A wrapped line must not begin like a statement, which line-based readers would parse, nor end in a hyphen, which
# joins it to the next.
_NO_BREAK = re.compile(r" (?=END|\^?[\w:]{1,60} ?=|=)|(?<=-) ", re.IGNORECASE)
_NO_BREAK_SPACE = "\0"


class _Unquoted(str):
    """A value that is written without quotes."""


def _text(text: str) -> str:
    return plain(text).replace('"', "'")


def _quotable(text: str) -> str:
    """Some readers drop comments before they look for quotes."""
    return ascii_line(text).replace('"', "'").replace("/*", "/ *")


def _value(value: Any) -> str:
    if isinstance(value, list):
        nested = any(isinstance(item, list | dict) for item in value) or len(set(map(str, value))) < len(value)
        ordered = nested or not all(isinstance(item, str) for item in value)
        return ("({})" if ordered else "{{{}}}").format(", ".join(map(_value, value))) if value else '"N/A"'
    if isinstance(value, dict):
        numeric = not isinstance(value["value"], str)
        return _value(value["value"]) + f" <{_text(value['unit'])}>" * numeric
    if isinstance(value, str) and not isinstance(value, _Unquoted):
        return '"' + _NO_BREAK.sub(_NO_BREAK_SPACE, _quotable(value)) + '"'
    return str(value)


def _wrap(text: str, indent: str, first_indent: str, width: int = _WIDTH) -> list[str]:
    return textwrap.wrap(text, width, initial_indent=first_indent, subsequent_indent=indent, break_on_hyphens=False)


def _statement(keyword: str, value: Any, depth: int = 0) -> list[str]:
    text = f"{keyword:<{28 - 2 * depth}} = {_value(value)}"

    def records(width: int) -> list[str]:
        return [record.replace(_NO_BREAK_SPACE, " ") for record in _wrap(text, "  " * (depth + 1), "  " * depth, width)]

    first, *rest = records(_WIDTH)
    if any(escape_statement(record) != record for record in rest):
        # A line made entirely of such words has no safe break, so wrap narrower to leave room for the `> ` prefix.
        first, *rest = records(_WIDTH - len("> "))
    return [first, *map(escape_statement, rest)]


def _description(export: Export) -> Iterator[str]:
    credit = field_lines(export.credit(with_frame=False), _WIDTH - 1, _quotable)
    yield f'{"DESCRIPTION":<28} = "'
    for line in (*description_lines(export.model.info), "", *credit, *export.remarks):
        for record in _wrap(_text(line).replace("/*", "/ *"), " ", " ") or [""]:
            yield from _wrap(escape_statement(record), " ", "") or [""]
    yield ' "'


def _extra_credit_keywords(found: dict[str, Any], info: ModelInfo) -> dict[str, Any]:
    """On reading, keywords override the description's credit lines, so write the related credit as keywords too."""
    credit: dict[str, Any] = {}
    if "CITATION_DESC" in found:
        credit |= {"AUTHOR_LIST": info.authors, "DOI": info.doi}
    if found.get("PRODUCT_NAME", info.title) != info.title:
        credit["TITLE"] = info.title
    return {name: value for name, value in credit.items() if value and name not in found}


def _keywords(export: Export, file: DataFile) -> dict[str, Any]:
    """Return the keywords in the specification's order, then the source's others, then our own."""
    info = export.model.info
    found = dict.fromkeys(_NEEDED, UNKNOWN) | label_keywords(export) | {"PRODUCT_ID": file.product_id}
    if info.product_id and info.product_id != file.product_id:
        found.setdefault("SOURCE_PRODUCT_ID", info.product_id)
    found |= _extra_credit_keywords(found, info)
    for name in ("DESCRIPTION", "LOGICAL_IDENTIFIER", "POSITIVE_LONGITUDE_DIRECTION"):
        found.pop(name, None)
    ordered = {name: found[name] for name in KEYWORDS if name in found}
    for name, value in ordered.items():
        if KEYWORDS[name].form in ("date", "time") and value not in (UNKNOWN, NOT_APPLICABLE):
            ordered[name] = _Unquoted(value)
    return ordered | {name: value for name, value in found.items() if name not in ordered} | own_keywords(info)


def pds3_labelling(export: Export, family: Family) -> Labelling:
    named = naming(export, family)
    texts = keyword_texts(export) | {"PRODUCT_ID": named.product_id, "POSITIVE_LONGITUDE_DIRECTION": "EAST"}
    values = {name: texts.get(name) for name in KEYWORDS if name != "LOGICAL_IDENTIFIER"}
    return Labelling(values, _NEEDED, [*named.notes, *faults_of_source(export)])


def _table(table: WrittenTable, file: DataFile, info: ModelInfo) -> Iterator[str]:
    layout = table.layout
    yield from _statement("OBJECT", _Unquoted(layout.name))
    sizes = {"ROWS": table.rows, "COLUMNS": len(layout.columns), "ROW_BYTES": layout.row_bytes}
    for keyword, value in (sizes | ({} if layout.binary else {"ROW_SUFFIX_BYTES": layout.suffix_bytes})).items():
        yield from _statement(keyword, value, 1)
    yield from _statement("INTERCHANGE_FORMAT", _Unquoted("BINARY" if layout.binary else "ASCII"), 1)
    yield from _statement("DESCRIPTION", table.description(info), 1)
    for column in layout.columns:
        yield from _statement("OBJECT", _Unquoted("COLUMN"), 1)
        fortran = {"ASCII_REAL": {"FORMAT": "E23.16"}, "ASCII_INTEGER": {"FORMAT": "I5"}}.get(column.type, {})
        keywords: dict[str, Any] = {"NAME": column.name}
        if column.name == "REFERENCE LONGITUDE":
            keywords["POSITIVE_LONGITUDE_DIRECTION"] = "EAST"
        keywords["DATA_TYPE"] = _Unquoted(column.data_type(file.byte_order))
        keywords |= {"START_BYTE": column.start_byte, "BYTES": column.width, **fortran}
        for keyword, text in (keywords | {"UNIT": column.unit, "DESCRIPTION": column.description}).items():
            yield from _statement(keyword, text, 2)
        yield from _statement("END_OBJECT", _Unquoted("COLUMN"), 1)
    yield from _statement("END_OBJECT", _Unquoted(layout.name))


def pds3_label(export: Export, file: DataFile) -> bytes:
    records = [
        *_statement("PDS_VERSION_ID", _Unquoted("PDS3")),
        *_statement("RECORD_TYPE", _Unquoted("FIXED_LENGTH")),
        *_statement("RECORD_BYTES", file.record_bytes),
        *_statement("FILE_RECORDS", file.size // file.record_bytes),
    ]
    for table in file.tables:
        records += _statement(
            f"^{table.layout.name}", _Unquoted(f'("{file.name}",{table.offset // file.record_bytes + 1})')
        )
    for keyword, value in _keywords(export, file).items():
        records += _statement(keyword, value)
    records += _description(export)
    for table in file.tables:
        records += _table(table, file, export.model.info)
    return "".join(f"{record:<{_WIDTH}}\r\n" for record in (*records, "END")).encode()
