"""Write a PDS4 label, to information model 1.26.0.0."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, indent, tostring

from sharchive.formats.pds.layout import PDS4_TYPES
from sharchive.formats.pds.writing.data_file import DataFile, WrittenTable, own_keywords
from sharchive.formats.pds.writing.description import description_lines, escape_statement
from sharchive.formats.pds.writing.label_keywords import keyword_texts
from sharchive.formats.pds4.citation import add_reference
from sharchive.formats.pds4.elements import add, group
from sharchive.formats.pds4.identification import add_identification
from sharchive.formats.pds4.observation import add_observation
from sharchive.formats.writing.credit import ascii_line, field_lines
from sharchive.formats.writing.stated_facts import meaningful
from sharchive.formats.writing.writer import LONG_LINE, Export, plain

# The common dictionary has no element for these, so they go in the file's comment.
IN_COMMENT = (
    "OBSERVATION_TYPE",
    "COORDINATE_SYSTEM_NAME",
    "PRODUCER_FULL_NAME",
    "PRODUCER_INSTITUTION_NAME",
    "PRODUCER_ID",
)
_NAMESPACE = "http://pds.nasa.gov/pds4/pds/v1"
_SCHEMA = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1Q00"
_DATA_TYPES = {pds3: pds4 for pds4, pds3 in PDS4_TYPES.items()}
_UNITS = {"KILOMETER": "km", "KM^3/S^2": "km**3/s**2", "DEGREE": "deg"}
_SPELLINGS = {"SHADR": "SHADR", "SHBDR": "SHBDR", "IN": "in", "OF": "of"}


def _as_in_grail(name: str) -> str:
    """Spell a PDS3 name as GRAIL's labels do: SHBDR_Header_Table, Degree_of_Field."""
    return "_".join(_SPELLINGS.get(word, word.capitalize()) for word in name.replace("_", " ").split())


def _table(area: Element, table: WrittenTable, file: DataFile, export: Export) -> None:
    """Scripts find the tables and fields of an archive's downloads by their PDS3 names, so those are kept."""
    layout = table.layout
    kind = "Binary" if layout.binary else "Character"
    element = group(
        area,
        f"Table_{kind}",
        name=_as_in_grail(layout.name),
        local_identifier=layout.name,
        offset=table.offset,
        records=table.rows,
        description=table.description(export.model.info),
        record_delimiter=None if layout.binary else "Carriage-Return Line-Feed",
    )
    record = group(element, f"Record_{kind}", fields=len(layout.columns), groups=0, record_length=layout.record_bytes)
    for number, column in enumerate(layout.columns, 1):
        group(
            record,
            f"Field_{kind}",
            name=_as_in_grail(column.name) if export.is_new_product else column.name,
            field_number=number,
            field_location=column.start_byte,
            data_type=_DATA_TYPES[column.data_type(file.byte_order)],
            field_length=column.width,
            unit=_UNITS.get(column.unit),
            description=column.description,
        )


def _comment(export: Export, texts: Mapping[str, str]) -> str:
    """The schema allows only ASCII here. The citation's description keeps every letter of the credit."""
    info = export.model.info
    carried = {name: texts[name] for name in IN_COMMENT if name in texts} | own_keywords(info)
    # Our keywords come first, since the reader uses the first occurrence of each.
    comment = [ascii_line(f"{keyword} = {value}") for keyword, value in carried.items()]
    credit = field_lines(export.credit(with_frame=False), LONG_LINE)
    comment += map(escape_statement, ["", *map(plain, description_lines(info)), "", *credit, *export.remarks])
    return "\n" + "\n".join(comment) + "\n"


def pds4_label(export: Export, file: DataFile) -> bytes:
    texts = meaningful(keyword_texts(export))
    schemas = {
        "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
        "xsi:schemaLocation": f"{_NAMESPACE} {_SCHEMA}.xsd",
    }
    root = Element("Product_Observational", {"xmlns": _NAMESPACE, **schemas})
    add_identification(root, export, texts)
    add_observation(root, export.model.info, texts)
    add_reference(root, export.model.info)
    area = add(root, "File_Area_Observational")
    created = texts.get("PRODUCT_CREATION_TIME")
    group(
        area,
        "File",
        file_name=file.name,
        creation_date_time=created and f"{created}Z",
        file_size=file.size,
        md5_checksum=file.md5,
        comment=_comment(export, texts),
    )
    for table in file.tables:
        _table(area, table, file, export)
    indent(root)
    model = f'<?xml-model href="{_SCHEMA}.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{model}\n{tostring(root, encoding="unicode")}\n'.encode()
