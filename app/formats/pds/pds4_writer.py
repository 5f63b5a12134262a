"""Write a PDS4 label, to information model 1.26.0.0."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from app.formats.pds.delivery import OBSERVATION_TYPES, DataFile, WrittenTable, own_keywords
from app.formats.pds.layout import PDS4_TYPES
from app.formats.pds.prose import as_prose, description_lines
from app.formats.writing.credit import field_lines, one_line
from app.formats.writing.writer import LONG_LINE, Export, plain
from app.harmonics.bodies import BODIES

_NAMESPACE = "http://pds.nasa.gov/pds4/pds/v1"
_SCHEMA = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1Q00"
_DATA_TYPES = {pds3: pds4 for pds4, pds3 in PDS4_TYPES.items()}
_UNITS = {"KILOMETER": "km", "KM^3/S^2": "km**3/s**2", "DEGREE": "deg"}
_LONGEST_TITLE = 255


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def _group(parent: Element, tag: str, **children: object) -> Element:
    element = _add(parent, tag)
    for child, text in children.items():
        _add(element, child, text, **({"unit": "byte"} if child.endswith(("offset", "length", "location")) else {}))
    return element


def _observation(area: Element, export: Export) -> None:
    info, times = export.model.info, _add(area, "Time_Coordinates")
    ordered = not (info.start_time and info.stop_time) or info.start_time <= info.stop_time
    for tag, time in (("start_date_time", info.start_time), ("stop_date_time", info.stop_time if ordered else None)):
        _add(times, tag, time and f"{time}Z", **({} if time else {"xsi:nil": "true", "nilReason": "unknown"}))
    missions = [plain(name) for name in info.missions]
    name, type = (missions[0], "Mission") if missions else ("None", "Individual Investigation")
    slug = f"{type.split()[0]}.{re.sub('[^A-Za-z0-9]+', '_', name)[:100]}".lower()
    reference = {
        "lid_reference": f"urn:nasa:pds:context:investigation:{slug}",
        "reference_type": "data_to_investigation",
    }
    _group(_group(area, "Investigation_Area", name=name, type=type), "Internal_Reference", **reference)
    system = _add(area, "Observing_System")
    for host in missions or ["Unknown"]:
        _group(system, "Observing_System_Component", name=host, type="Host")
    body = BODIES.get(info.target)
    remark = {} if body else {"description": "The type of this body is not known. PDS4 requires one, so check it."}
    _group(
        area, "Target_Identification", name=plain(info.target).title(), type=body.type if body else "Asteroid", **remark
    )


def _table(area: Element, table: WrittenTable, file: DataFile) -> None:
    layout = table.layout
    kind, description = "Binary" if layout.binary else "Character", f"{layout.description} {table.remark}".strip()
    element = _group(
        area, f"Table_{kind}", name=layout.name, offset=table.offset, records=table.rows, description=description
    )
    if not layout.binary:
        _add(element, "record_delimiter", "Carriage-Return Line-Feed")
    record = _group(element, f"Record_{kind}", fields=len(layout.columns), groups=0, record_length=layout.record_bytes)
    for number, column in enumerate(layout.columns, 1):
        _group(
            record,
            f"Field_{kind}",
            name=column.name,
            field_number=number,
            field_location=column.start_byte,
            data_type=_DATA_TYPES[column.data_type(file.byte_order)],
            field_length=column.width,
            **({"unit": _UNITS[column.unit]} if column.unit in _UNITS else {}),
            description=column.description,
        )


def pds4_label(export: Export, file: DataFile) -> bytes:
    info = export.model.info
    schemas = {
        "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
        "xsi:schemaLocation": f"{_NAMESPACE} {_SCHEMA}.xsd",
    }
    root = Element("Product_Observational", {"xmlns": _NAMESPACE, **schemas})
    _group(
        root,
        "Identification_Area",
        logical_identifier=f"urn:nasa:pds:sharchive:data:{export.name}",
        version_id=f"{export.origin.version}.0",
        title=one_line(info.title or "")[:_LONGEST_TITLE] or f"Spherical-harmonic {info.kind} model {export.name}",
        information_model_version="1.26.0.0",
        product_class="Product_Observational",
    )
    _observation(_add(root, "Observation_Area"), export)
    carried = {
        "OBSERVATION_TYPE": OBSERVATION_TYPES.get(info.kind),
        "COORDINATE_SYSTEM_NAME": info.frame,
        "PRODUCER_FULL_NAME": info.keywords.get("PRODUCER_FULL_NAME"),
        "PRODUCER_INSTITUTION_NAME": info.institution,
    } | own_keywords(info)
    # Our keywords come first, since the first of a name is the one that is read.
    comment = [plain(f"{keyword} = {value}") for keyword, value in carried.items() if value]
    credit = field_lines(export.credit(with_frame=False), LONG_LINE, one_line)
    comment += map(as_prose, ["", *map(plain, description_lines(info)), "", *credit, *export.remarks])
    area = _add(root, "File_Area_Observational")
    _group(area, "File", file_name=file.name, comment="\n" + "\n".join(comment) + "\n")
    for table in file.tables:
        _table(area, table, file)
    indent(root)
    model = f'<?xml-model href="{_SCHEMA}.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{model}\n{tostring(root, encoding="unicode")}\n'.encode()
