"""SHADR and SHBDR data under a PDS4 label, with one element to a line."""

import hashlib

from tests.support import pds

_SCHEMA = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1Q00"
_HEAD = f"""<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="{_SCHEMA}.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"\
 xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 {_SCHEMA}.xsd">"""
_IN_BYTES = ("offset", "file_size", "record_length", "field_location", "field_length")


def group(tag, *groups, **values):
    """The values come first, and then the groups."""
    lines = [f"<{tag}>"]
    for name, value in values.items():
        unit = ' unit="byte"' if name in _IN_BYTES else ""
        lines.append(f"<{name}{unit}>{value}</{name}>")
    return "\n".join([*lines, *groups, f"</{tag}>"])


def _reference(lid, type):
    return group("Internal_Reference", lid_reference=f"urn:nasa:pds:context:{lid}", reference_type=type)


def _table(kind, name, offset, records, length, columns, **more):
    fields = [
        group(f"Field_{kind}", name=name, field_number=number, field_location=start, data_type=type, field_length=width)
        for number, (name, type, start, width) in enumerate(columns, 1)
    ]
    record = group(f"Record_{kind}", *fields, fields=len(fields), groups=0, record_length=length)
    return group(f"Table_{kind}", record, name=name, offset=offset, records=records, **more)


def _product(name, data, tables):
    identification = group(
        "Identification_Area",
        group("Citation_Information", author_list="Test, A.", publication_year=2016, doi="10.1/x", description="Test"),
        logical_identifier="urn:nasa:pds:mgs_gravity:data:ggmgs_test",
        version_id="1.0",
        title="A test field",
        information_model_version="1.26.0.0",
        product_class="Product_Observational",
    )
    mission = _reference("investigation:mission.mars_global_surveyor", "data_to_investigation")
    host = _reference("instrument_host:spacecraft.mgs", "is_instrument_host")
    observation = group(
        "Observation_Area",
        group("Time_Coordinates", start_date_time="1997-10-13T00:00:00Z", stop_date_time="2000-02-29Z"),
        group("Investigation_Area", mission, name="Mars Global Surveyor", type="Mission"),
        group("Observing_System", group("Observing_System_Component", host, name="MGS", type="Host")),
        group("Target_Identification", _reference("target:planet.mars", "data_to_target"), name="Mars", type="Planet"),
    )
    checksum = hashlib.md5(data).hexdigest()
    file = group("File", file_name=name, creation_date_time="2016-03-01", file_size=len(data), md5_checksum=checksum)
    parts = (_HEAD, identification, observation, group("File_Area_Observational", file, *tables))
    return {name: data, name[:-3] + "xml": "\n".join([*parts, "</Product_Observational>\n"]).encode()}


def _text_columns(names, widths):
    starts = [1 + sum(widths[:at]) + at for at in range(len(widths))]
    types = ["ASCII_Real" if width == 23 else "ASCII_Integer" for width in widths]
    return list(zip(names, types, starts, widths, strict=True))


def shadr():
    rows, delimiter = pds.kaula_rows(4), "Carriage-Return Line-Feed"
    header = _text_columns(pds.HEADER_NAMES, [23, 23, 23, 5, 5, 5, 23, 23])
    names = ["COEFFICIENT DEGREE", "COEFFICIENT ORDER", "C", "S", "C UNCERTAINTY", "S UNCERTAINTY"]
    columns = _text_columns(names, [5, 5, 23, 23, 23, 23])
    tables = [
        _table("Character", "Header", 0, 1, 244, header, record_delimiter=delimiter),
        _table("Character", "Coefficients", 244, len(rows), 122, columns, record_delimiter=delimiter),
    ]
    return _product("ggmgs_test_sha.tab", pds.shadr_data(rows), tables)


def shbdr():
    named = pds.names_and_values(pds.kaula_rows(4))
    names = [*pds.HEADER_NAMES[:6], "NUMBER OF NAMES", *pds.HEADER_NAMES[6:]]
    header = [
        (name, "SignedMSB4", start, 4) if 25 <= start < 41 else (name, "IEEE754MSBDouble", start, 8)
        for name, start in zip(names, (1, 9, 17, 25, 29, 33, 37, 41, 49), strict=True)
    ]
    tables = [
        _table("Binary", "Header", 0, 1, 56, header),
        _table("Binary", "Names", 512, len(named), 8, [("PARAMETER NAME", "ASCII_String", 1, 8)]),
        _table("Binary", "Coefficients", 1024, len(named), 8, [("COEFFICIENT VALUE", "IEEE754MSBDouble", 1, 8)]),
    ]
    return _product("ggmgs_test_shb.dat", b"".join(pds.shbdr_head(named, ">")), tables)
