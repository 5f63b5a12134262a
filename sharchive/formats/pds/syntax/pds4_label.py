"""Read a PDS4 label into the keywords and objects of a PDS3 one, so that one reader serves both."""

import re
from typing import Any

from sharchive.formats.pds.checks.pds4_checks import check_pds4
from sharchive.formats.pds.layout import PDS4_TYPES
from sharchive.formats.pds.syntax.label import Label, LabelObject, Statement, Value
from sharchive.formats.pds.syntax.parser import decode_word
from sharchive.formats.pds.syntax.pds4_tree import Element, parse_xml
from sharchive.formats.text.decoding import to_text
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Report

# A `KEYWORD = value` line in a comment, for facts that PDS4's common dictionary has no element for.
_CARRIED = re.compile(r"^ *(SHARCHIVE:\w+|COORDINATE_SYSTEM_NAME|PRODUCER_\w+|OBSERVATION_TYPE) = (.+)$", re.MULTILINE)
_TABLE_KEYWORDS = {"records": "ROWS", "fields": "COLUMNS", "record_length": "RECORD_LENGTH"}
_TABLE_KEYWORDS |= {"record_delimiter": "RECORD_DELIMITER"}
_FIELD_KEYWORDS = {"field_location": "START_BYTE", "field_length": "BYTES", "unit": "UNIT"}
_FIELD_KEYWORDS |= {"scaling_factor": "SCALING_FACTOR", "value_offset": "OFFSET"}


def parse_pds4(raw: bytes, file: str, report: Report, limits: ReadLimits) -> Label:
    """Validate only a well-formed label of harmonic tables: bundle and document labels are of other PDS4 classes."""
    text = to_text(raw)
    errors = report.counts["error"]
    document = parse_xml(text, file, report, limits.max_label_depth)
    root = _translate(document)
    if root.children and report.counts["error"] == errors:
        report.extend(check_pds4(document))
    return Label(root, text, len(raw), pds4=True)


def _put(holder: LabelObject, keyword: str, element: Element | None, data: Any = None) -> None:
    if element and (data or element.text):
        holder.statements.setdefault(keyword, Statement(Value(data or decode_word(element.text)), element.location))


def _translate(document: Element) -> LabelObject:
    root = LabelObject("", document.location)
    if identifier := document.first("logical_identifier"):
        _put(root, "PRODUCT_ID", identifier, identifier.text.rpartition(":")[2])
        _put(root, "LOGICAL_IDENTIFIER", identifier)
    for keyword, tag in (
        ("TITLE", "title"),
        ("START_TIME", "start_date_time"),
        ("STOP_TIME", "stop_date_time"),
        ("PRODUCT_CREATION_TIME", "creation_date_time"),
    ):
        _put(root, keyword, document.first(tag))
    _translate_credit(root, document)
    for keyword, tag in (("TARGET_NAME", "Target_Identification"), ("MISSION_NAME", "Investigation_Area")):
        if holder := document.first(tag):
            _put(root, keyword, holder.first("name"))
    for keyword, types in (("INSTRUMENT_HOST_NAME", ("Host", "Spacecraft")), ("INSTRUMENT_NAME", ("Instrument",))):
        if parts := [part for part in document.all("Observing_System_Component") if part.own("type") in types]:
            _put(root, keyword, parts[0], tuple(Value(part.own("name").upper()) for part in parts))
    for area in document.all("File_Area_Observational"):
        if (file := area.first("File")) and (comment := file.first("comment")):
            for keyword, value in _CARRIED.findall(comment.text):
                _put(root, keyword, comment, value.strip())
            _put(root, "DESCRIPTION", comment, _CARRIED.sub("", comment.text))
        if file:
            checksum = file.first("md5_checksum")
            _put(root, "FILE_SIZE", file.first("file_size"))
            _put(root, "MD5_CHECKSUM", checksum, checksum and checksum.text)
        for table in area.all("Table_Binary", "Table_Character", "Table_Delimited"):
            _translate_table(root, table, file.own("file_name") if file else "")
    return root


def _translate_credit(root: LabelObject, document: Element) -> None:
    """A `doi` elsewhere in the label, as in its Reference_List, is another work's."""
    if citation := document.first("Citation_Information"):
        # Our own labels put the full credit here, since the elements for names accept only ASCII.
        for name, text in re.findall(r"^(Authors|Citation|DOI|License): (.+)$", citation.own("description"), re.M):
            keyword = {"Authors": "AUTHOR_LIST", "Citation": "CITATION_DESC"}.get(name, name.upper())
            _put(root, keyword, citation, text)
        _put(root, "AUTHOR_LIST", citation, citation.own("author_list") or _listed_authors(citation))
        _put(root, "DOI", citation, citation.own("doi"))
    if terms := document.first("License_Information"):
        _put(root, "LICENSE", terms, terms.own("name"))


def _listed_authors(citation: Element) -> tuple[Value, ...]:
    """Newer labels give each author an element."""
    authors = [author for holder in citation.all("List_Author") for author in holder.children]
    parts = ("family_name", "given_name", "organization_name")
    names = (author.own("display_full_name") or ", ".join(filter(None, map(author.own, parts))) for author in authors)
    return tuple(map(Value, names))


def _translate_table(root: LabelObject, table: Element, file_name: str) -> None:
    # Producers name the tables freely: SHBDR_Header_Table, "SHADR Coefficients Table", "Header".
    role = re.search(
        "HEADER|NAMES|COEFFICIENT|COVARIANCE", f"{table.own('name')} {table.own('local_identifier')}".upper()
    )
    if not role:
        return
    family = "SHBDR" if table.tag == "Table_Binary" else "SHADR"
    holder = LabelObject(f"{family}_{role[0].replace('COEFFICIENT', 'COEFFICIENTS')}_TABLE", table.location)
    root.children.append(holder)
    offset = decode_word(table.own("offset"))
    start = Value(offset + 1 if isinstance(offset, int) else offset, "BYTES")
    _put(root, f"^{holder.name}", table.first("offset") or table, (Value(file_name), start))
    _put(holder, "DESCRIPTION", table, table.own("description"))
    for tag, keyword in _TABLE_KEYWORDS.items():
        _put(holder, keyword, table.first(tag))
    for element in table.all("Field_Binary", "Field_Character"):
        column = LabelObject("COLUMN", element.location)
        holder.children.append(column)
        _put(column, "NAME", element.first("name"), element.own("name").upper().replace("_", " "))
        declared = element.own("data_type")
        _put(column, "DATA_TYPE", element.first("data_type"), PDS4_TYPES.get(declared, declared))
        for tag, keyword in _FIELD_KEYWORDS.items():
            _put(column, keyword, element.first(tag))
