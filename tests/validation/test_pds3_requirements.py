"""Each requirement of PDS3, SHADR and LOLA is broken once, in a product that otherwise has no finding."""

import re
from dataclasses import dataclass

import pytest

from sharchive.validation.requirements import lola as lola_requirements
from sharchive.validation.requirements import pds3 as pds3_requirements
from sharchive.validation.requirements import shadr as shadr_requirements
from tests.support import lola, pds
from tests.support.pds import with_column
from tests.support.products import changed, only, read, replaced, rules_of

ROWS = pds.kaula_rows()
VARIANCES = [(2, 0, 2, 0, 9e-18, 0.0, 0.0, 0.0), (2, 1, 2, 1, 9e-18, 36e-18, 1e-18, 1e-18)]
SHADR, SHBDR, WITH_COVARIANCE = pds.shadr(), pds.shbdr(), pds.shadr(covariance=VARIANCES)
ATTACHED = pds.attached_shadr(ROWS, (6051.0, 324858.59, 0.006))
GDR, RDR = lola.published_gdr(), lola.specified_rdr()
C20 = f"{ROWS[0][2]:23.16E}"


@dataclass
class Break:
    """`at` is the text at the finding's line and column, where it lies in a text."""

    rule: str
    severity: str
    files: dict
    at: str | None = None


def edit(old, new, files=SHADR, ending=".LBL"):
    """Change a label's text, and keep its records whole."""

    def change(content):
        text = "\n".join(line.rstrip() for line in content.decode().splitlines())
        assert old in text, old
        return pds.records(text.replace(old, new, 1).split("\n"))

    return changed(files, change, ending)


def stating(**keywords):
    return pds.shadr(label=keywords)


def table_text(name, files):
    text = "\n".join(line.rstrip() for line in next(iter(only(files, ".LBL").values())).decode().splitlines())
    return re.search(f"OBJECT = {name}\n.*?END_OBJECT = {name}\n", text, re.DOTALL)[0]


def exchanged(first, second, files):
    one, other = table_text(first, files), table_text(second, files)
    return edit(one + other, other + one, files)


def with_row(at, column, value):
    return pds.shadr([*ROWS[:at], (*ROWS[at][:column], value, *ROWS[at][column + 1 :]), *ROWS[at + 1 :]])


def named_attached(name, product_id):
    added = f'PRODUCT_ID = "{product_id}"\r\nFILE_NAME = "{name}"'
    old = 'PRODUCT_ID = "ATTACHED.A01"'
    (content,) = replaced(replaced(ATTACHED, old, added), " " * (len(added) - len(old)) + "CCSD$", "CCSD$").values()
    return {name: content}


HEADER, COEFFICIENTS = "SHADR_HEADER_TABLE", "SHADR_COEFFICIENTS_TABLE"
FIRST_COLUMNS = re.findall(r"OBJECT = COLUMN\nNAME.*?END_OBJECT = COLUMN\n", table_text(HEADER, SHADR), re.DOTALL)[:2]
# fmt: off
LABELS = {
    "version not first": Break("label.order", "warning", edit("PDS_V", "NOTE = A\nPDS_V"), "PDS_VERSION_ID"),
    "version": Break("label.value", "error", stating(PDS_VERSION_ID="PDS4"), "PDS_VERSION_ID"),
    "record type": Break("label.value", "error", stating(RECORD_TYPE="STREAM"), "RECORD_TYPE"),
    "not ascii": Break("file.encoding", "error", edit("A test", "A t\xe9st"), "\xe9"),
    "nul": Break("label.character", "error", edit('"MARS"', '"MARS"\0'), "\0"),
    "escape in a text": Break("label.character", "error", edit("A test", "A\x1btest"), "\x1b"),
    "lone return": Break("label.character", "error", edit("A test", "A\rtest"), "\r"),
    "tab": Break("label.character", "info", edit("TARGET_NAME ", "TARGET_NAME\t"), "\t"),
    "short record": Break("label.records", "info", replaced(SHADR, "PDS3 ", "PDS3", ".LBL"), "PDS_VERSION_ID"),
    "short last record": Break("label.records", "info", changed(SHADR, bytes.rstrip, ".LBL"), "END"),
    "text after the end": Break("label.syntax", "warning", changed(SHADR, lambda t: t + b"A = 1", ".LBL"), "A = 1"),
    "lower case": Break("label.syntax", "warning", edit("TARGET_NAME", "target_name"), "target_name"),
    "twice": Break("label.duplicate", "error", edit("TARGET_NAME", "TARGET_NAME = MARS\nTARGET_NAME"), "TARGET_NAME"),
    "absent": Break("label.keyword", "error", stating(PRODUCER_ID=None)),
    **{
        f"placeholder {value}": Break("label.placeholder", "warning", stating(PRODUCER_ID=value), "PRODUCER_ID")
        for value in ('"UNK"', "tbd", "NULL", '""', '" "', '"???"', '"XXXX"', "{}", '{"A", "UNK"}')
    },
    "unknown date": Break("label.placeholder", "warning", stating(PRODUCT_RELEASE_DATE="TBD"), "PRODUCT_RELEASE"),
    "no instrument": Break("label.placeholder", "info", stating(INSTRUMENT_NAME='"N/A"'), "INSTRUMENT_NAME"),
    "no target": Break("label.placeholder", "warning", stating(TARGET_NAME='"N/A"'), "TARGET_NAME"),
    "checksum": Break("label.checksum", "fatal", stating(MD5_CHECKSUM=f'"{"ab" * 16}"'), "MD5"),
    "no date": Break("label.date", "error", stating(PRODUCT_RELEASE_DATE="2003-02-30"), "PRODUCT_RELEASE"),
    "day of year": Break("label.date-form", "warning", stating(PRODUCT_RELEASE_DATE="2003-087"), "PRODUCT_RELEASE"),
    "century": Break("label.date-form", "warning", stating(START_TIME="1897-10-13T00:00:00"), "START_TIME"),
    "date only": Break("label.date-form", "info", stating(PRODUCT_CREATION_TIME="2003-02-05"), "PRODUCT_CREATION"),
    "orbit": Break("label.type", "error", stating(START_ORBIT_NUMBER="1.5"), "START_ORBIT"),
    "orbits": Break("label.value", "warning", stating(START_ORBIT_NUMBER=9, STOP_ORBIT_NUMBER=8), "STOP_ORBIT"),
    "data set": Break("label.data-set", "warning", stating(DATA_SET_ID='"MGS-M-RSS-5-SDP"'), "DATA_SET_ID"),
    "other mission": Break("label.data-set", "info", stating(DATA_SET_ID='"MRO-M-RSS-5-SDP-V1.0"'), "DATA_SET_ID"),
    "software": Break("label.software", "warning", stating(SOFTWARE_NAME='"SOLVE;"'), "SOFTWARE_NAME"),
    "target": Break("physics.constants", "warning", stating(TARGET_NAME="MOON")),
    "record bytes": Break("label.record-bytes", "error", stating(RECORD_BYTES=121), "RECORD_BYTES"),
    "file records": Break("label.file-records", "error", stating(FILE_RECORDS=3), "FILE_RECORDS"),
    "no label": Break("label.missing", "warning", only(SHADR, ".TAB")),
    "no data": Break("file.missing", "warning", only(SHADR, ".LBL"), f"^{HEADER}"),
}
NAMES = {
    "free name": Break("file.name", "info", pds.shadr(name="MYMODEL"), f"^{HEADER}"),
    "no institution": Break("file.name", "info", pds.shadr(name="XGMGS_TEST_SHA"), f"^{HEADER}"),
    "long modifier": Break("file.name", "info", pds.shadr(name="GGMGS_123456789_SHA"), f"^{HEADER}"),
    "lower-case name": Break("file.name", "info", pds.shadr(name="GGMGS_test_SHA"), f"^{HEADER}"),
    "long name": Break("file.name", "warning", pds.shadr(name="A" * 28), f"^{HEADER}"),
    "other kind": Break("file.name", "warning", pds.shadr(name="GTMGS_TEST_SHA"), f"^{HEADER}"),
    "other institution": Break("file.name", "warning", pds.shadr(name="JGMGS_TEST_SHA"), f"^{HEADER}"),
    "other format": Break("file.name", "warning", pds.shbdr(name="GGMGS_TEST_SHA"), "^SHBDR_HEADER"),
    "short binary name": Break("file.name", "info", pds.shbdr(name="GGMGS_T_SHB"), "^SHBDR_HEADER"),
    "file name": Break("file.name", "warning", stating(FILE_NAME='"A.TAB"'), "FILE_NAME"),
    "label name": Break("file.label-name", "info", {n.replace("A.LBL", "B.LBL"): c for n, c in SHADR.items()}),
    "other id": Break("label.product-id", "warning", stating(PRODUCT_ID='"GGMGS_0080_SHA.TAB"'), "PRODUCT_ID"),
    "free id": Break("label.product-id", "info", stating(PRODUCT_ID='"MINE"'), "PRODUCT_ID"),
    "two files": Break("label.pointer", "error", edit('TEST_SHA.TAB",3', 'X.TAB",3'), f"^{COEFFICIENTS}"),
    "one pointer bare": Break("label.pointer", "error", edit('("GGMGS_TEST_SHA.TAB",3)', "3"), f"^{COEFFICIENTS}"),
}
TABLES = {
    "table order": Break("label.order", "warning", exchanged(HEADER, COEFFICIENTS, SHADR), f"OBJECT = {HEADER}"),
    "binary table order": Break("label.order", "warning",
        exchanged("SHBDR_NAMES_TABLE", "SHBDR_COEFFICIENTS_TABLE", SHBDR), "OBJECT = SHBDR_NAMES"),
    "table twice": Break("label.object", "error", edit(table_text(HEADER, SHADR), table_text(HEADER, SHADR) * 2)),
    "other object": Break("label.object", "info", edit("\nOBJECT", "\nOBJECT = A\nEND_OBJECT\nOBJECT"), "OBJECT = A"),
    "late keyword": Break("label.order", "info", edit(f"END_OBJECT = {HEADER}", "END_OBJECT\nNOTE = A"), "NOTE"),
    "pointer to no rows": Break("label.pointer", "warning", only(edit("ROWS = 42", "ROWS = 0"), ".LBL"), "^SHADR_C"),
    "rows": Break("label.rows", "error", edit("ROWS = 42", "ROWS = 41"), "ROWS"),
    "suffix": Break("label.object", "error", edit("SUFFIX_BYTES = 15", "SUFFIX_BYTES = 14"), "ROW_SUFFIX"),
    "column order": Break("label.order", "warning", edit("".join(FIRST_COLUMNS), "".join(FIRST_COLUMNS[::-1]))),
    "column name": Break("label.column", "warning", with_column(SHADR, "C", NAME='"COS"'), 'NAME = "COS"'),
    "another column's name": Break("label.column", "error", with_column(SHADR, "C", NAME='"S"'), 'NAME = "S"'),
    "binary column name": Break("label.column", "warning", with_column(SHBDR, "CONSTANT", NAME="GM"), "NAME = GM"),
    "type": Break("label.column", "error", with_column(SHADR, "C", DATA_TYPE="CHARACTER"), "DATA_TYPE"),
    "overlap": Break("label.column-overlap", "error", with_column(SHADR, "S", START_BYTE=35), "START_BYTE"),
    "format": Break("label.column", "warning", with_column(SHADR, "S", FORMAT='"F10.3"'), 'FORMAT = "F10.3"'),
    "no format": Break("label.keyword", "info", with_column(SHADR, "S", FORMAT=None), "OBJECT = COLUMN"),
    "no unit": Break("label.unit", "info", with_column(SHADR, "REFERENCE RADIUS", UNIT='"N/A"'), "UNIT"),
    "unit of an index": Break("label.unit", "warning", with_column(SHADR, "ORDER OF FIELD", UNIT="KM"), "UNIT = KM"),
    "west": Break("label.longitude", "fatal",
        with_column(SHADR, "REFERENCE LONGITUDE", POSITIVE_LONGITUDE_DIRECTION="WEST"), "POSITIVE"),
}
DATA = {
    "D in the header": Break("record.number-form", "warning", replaced(SHADR, "E+04", "D+04"), " 4.28"),
    "D in a row": Break("record.number-form", "warning", replaced(SHADR, C20, C20.replace("E", "D")), C20[:9]),
    "e in a row": Break("record.number-form", "info", replaced(SHADR, C20, C20.lower()), C20[:9]),
    "F in a row": Break("record.number-form", "warning", replaced(SHADR, C20, f"{ROWS[0][2]:23.18f}"), "   0.0000"),
    "F in the header": Break("record.number-form", "warning",
        replaced(SHADR, "3.3970000000000000E+03", "3397.00000000000000000"), " 3397."),
    "left integer": Break("record.number-form", "warning", replaced(SHADR, "    3,    1,", "    3,1    ,"), "1    "),
    "real degree": Break("record.number-form", "warning", replaced(SHADR, "    3,    1,", "  3.0,    1,"), "  3.0"),
    "real state": Break("record.number-form", "warning", replaced(SHADR, "8,    1,", "8,1    ,"), "1    "),
    "D in a covariance": Break("record.number-form", "warning", replaced(WITH_COVARIANCE, "E-17", "D-17"), " 3.59"),
    "no number": Break("data.number", "fatal", replaced(SHADR, C20, C20.replace("E", "X"))),
    "padding": Break("record.layout", "warning", replaced(SHADR, "E+00             \r", "E+00,            \r")),
    "line ends": Break("record.line-ends", "error", changed(SHADR, lambda data: data.replace(b"\r", b""))),
    "covariance first": Break("record.layout", "error",
        changed(WITH_COVARIANCE, lambda data: data[:244] + data[-244:] + data[244:-244]), "    2,    0,    2"),
    "no header": Break("header.missing", "fatal", changed(only(SHADR, ".TAB"), lambda data: data[244:])),
    "radius": Break("header.value", "fatal", pds.shadr(constants=(-3397.0, 42828.0, 0.0))),
    "metres": Break("header.units", "error", pds.shadr(constants=(3397e3, 42828.37, 0.0))),
    "swapped": Break("header.swapped", "error", pds.shadr(constants=(42828.37, 3397.0, 0.0))),
    "sigma of GM": Break("header.gm-sigma", "warning", pds.shadr(constants=(3397.0, 42828.37, -1e-3))),
    "topography with GM": Break("header.constant", "warning", stating(OBSERVATION_TYPE="TOPOGRAPHY")),
    "degree": Break("header.degree", "error", pds.shadr(degree=9)),
    "state": Break("header.state", "error", pds.shadr(flag=-1)),
    "binary state": Break("header.state", "error", changed(SHBDR, lambda data: data[:35] + b"\3" + data[36:])),
    "untrue state": Break("header.normalization", "warning", pds.shadr(flag=0)),
    "origin": Break("header.reference", "warning", pds.shadr(angles=(0.0, 95.0))),
    "order": Break("data.order", "fatal", with_row(4, 1, 4)),
    "two values": Break("data.duplicate", "fatal", with_row(4, 1, 2)),
    "sigma": Break("data.sigma", "error", with_row(1, 4, -1e-9)),
    "zonal sine": Break("data.zonal-sine", "warning", with_row(0, 3, 1e-9)),
    "covariance of nothing": Break("data.names", "fatal", pds.shadr(covariance=[(9, 0, 9, 0, 1e-18, 0.0, 0.0, 0.0)])),
}
FIRST_EDITION = {
    "opening marker": Break("label.sfdu", "warning", replaced(ATTACHED, "NJPL3KS0", "NJPL3KS1"), "CCSD3"),
    "closing marker": Break("label.sfdu", "warning", replaced(ATTACHED, "IF00033", "IF00034"), "CCSD$$"),
    "line feed": Break("label.records", "info", replaced(ATTACHED, "PDS3\r", "PDS3 "), "PDS_VERSION_ID"),
    "label records": Break("label.file-records", "error", replaced(ATTACHED, "RDS = 50", "RDS = 49"), "LABEL_REC"),
    "no spacecraft": Break("label.keyword", "error", replaced(ATTACHED, "SPACECRAFT_NAME", "SPACECRAFT_NOTE")),
    "record number": Break("label.pointer", "error", replaced(ATTACHED, "TABLE = 53", "TABLE = 52"), "^SHADR_C"),
    "no prefix": Break("label.product-id", "warning", named_attached("SHGG8.A01", "SHGG8.A01"), "PRODUCT_ID"),
    "renamed": Break("file.name", "info", {"A.TAB": named_attached("SHGG8.A01", "RS-SHGG8.A01")["SHGG8.A01"]}, "FILE"),
    "named as topography": Break("file.name", "warning", named_attached("SHTG8.A01", "RS-SHTG8.A01"), "FILE_NAME"),
}
LOLA = {
    "grid's data set": Break("lola.label", "warning", edit("4-GDR", "3-GDR", GDR), "DATA_SET_ID"),
    "grid's target": Break("lola.label", "warning", edit("= MOON", "= MARS", GDR), "TARGET_NAME"),
    "frame": Break("lola.label", "warning", edit("MEAN EARTH/POLAR", "PRINCIPAL", GDR), "COORDINATE"),
    "no version": Break("label.keyword", "info", edit("PRODUCT_VERSION_ID", "NOTE", GDR)),
    "producer": Break("label.placeholder", "warning", edit("= TESTS", "= UNK", GDR), "PRODUCER_ID"),
    "west grid": Break("label.longitude", "error", edit("= EAST", "= WEST", GDR), "POSITIVE"),
    "last pixel": Break("grid.keywords", "warning", edit("PIXEL = 36", "PIXEL = 35", GDR), "SAMPLE_LAST"),
    "offset": Break("grid.keywords", "warning", edit("OFFSET = 17.5", "OFFSET = 0.5", GDR), "SAMPLE_PROJ"),
    "scale": Break("grid.keywords", "warning", edit("<M/PIX>", "<KM/PIX>", GDR), "MAP_SCALE"),
    "axis": Break("grid.keywords", "warning", edit("C_AXIS_RADIUS = 1737", "C_AXIS_RADIUS = 1735", GDR), "C_AXIS"),
    "resolution": Break("label.projection", "error", edit("= 0.1 <", "= 0.2 <", GDR), "LINES"),
    "radius in miles": Break("label.unit", "fatal", edit("<KM>", "<MI>", GDR), "A_AXIS"),
    "offset in km": Break("label.unit", "fatal", edit("1737400.", "1737.4 <KM>", GDR), "OFFSET"),
    "bound in radians": Break("label.unit", "fatal", edit("TUDE = 90", "TUDE = 90 <RAD>", GDR), "MAXIMUM_LAT"),
    "heights in feet": Break("file.unsupported", "info", edit("= METER", "= FOOT", GDR), "UNIT"),
    "short grid": Break("data.truncated", "fatal", changed(GDR, lambda data: data[:-2])),
    "shots' name": Break("file.name", "info", lola.specified_rdr(name="SHOTS"), "^TABLE"),
    "shots' orbit": Break("file.name", "warning", lola.specified_rdr(name="LOLARDR_00112S"), "^TABLE"),
    "shots' id": Break("label.product-id", "info", edit("N_DAT", "S_DAT", RDR), "PRODUCT_ID"),
    "stream": Break("lola.label", "warning", edit("FIXED_LENGTH", "STREAM", RDR), "RECORD_TYPE"),
    "record is no row": Break("lola.label", "warning", edit("D_BYTES = 256", "D_BYTES = 257", RDR), "RECORD_BYTES"),
    "little-endian": Break("lola.layout", "info", edit("MSB", "LSB", RDR, ".FMT"), "DATA_TYPE"),
    "shots' unit": Break("lola.layout", "info", edit("MILLIMETERS", "METERS", RDR, ".FMT"), "UNIT"),
    "column number": Break("label.order", "warning", edit("NUMBER = 7", "NUMBER = 8", RDR, ".FMT"), "COLUMN_NUMBER"),
    "west shots": Break("label.longitude", "fatal",
        edit("SC_LONGITUDE", "SC_LONGITUDE\nPOSITIVE_LONGITUDE_DIRECTION = WEST", RDR, ".FMT"), "POSITIVE"),
    "latitude": Break("lola.shots", "warning", lola.specified_rdr(latitude=91)),
    "time order": Break("lola.shots", "warning", lola.specified_rdr(seconds=(1, 3, 2))),
}
# fmt: on
BREAKS = LABELS | NAMES | TABLES | DATA | FIRST_EDITION | LOLA
GOOD = {
    "shadr": SHADR,
    "covariance": WITH_COVARIANCE,
    "shbdr": SHBDR,
    "attached": named_attached("SHGG8.A01", "RS-SHGG8.A01"),
    "grid": GDR,
    "shots": RDR,
    "software as JPL writes it": stating(SOFTWARE_NAME='"SHAGRV.V1.0"'),
    "id without extension": stating(PRODUCT_ID='"GGMGS_TEST_SHA"'),
    "format of version 1.3": with_column(SHADR, "C", FORMAT='"E23.17"'),
    "name of version 1.0": with_column(WITH_COVARIANCE, "COVARIANCE (C_IJ,S_NM)", NAME='"COVARIANCE {Cij,Smn}"'),
    "no leading zero": replaced(SHADR, " 0.0000000000000000E+00,", "  .0000000000000000E+00,"),
    "exponent of three digits": replaced(SHADR, f"{ROWS[9][2]:23.16E}", " 1.0000000000000000-100"),
}


@pytest.mark.parametrize("name", GOOD)
def test_the_unbroken_product_has_no_finding(name):
    assert set(rules_of(read(GOOD[name], validating=True))) <= {"grid.derived"}


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_requirement_is_found_where_it_is(name):
    case = BREAKS[name]
    findings = read(case.files, validating=True).report.findings
    matching = [found for found in findings if (found.rule, found.severity) == (case.rule, case.severity)]
    assert matching, findings
    if case.at:
        line = case.files[matching[0].file].decode().split("\n")[matching[0].line - 1]
        assert line[matching[0].column - 1 :].startswith(case.at)


def test_every_rule_that_a_requirement_names_is_broken_here():
    specifications = [module.SPECIFICATION for module in (pds3_requirements, shadr_requirements, lola_requirements)]
    specifications.append(shadr_requirements.FIRST_EDITION)
    named = {rule.id for one in specifications for requirement in one.requirements for rule in requirement.rules}
    assert named == {case.rule for case in BREAKS.values()}


def test_a_number_form_is_found_and_counted_deep_in_a_large_table():
    rows = pds.kaula_rows(130)
    files = pds.shadr(rows)
    for at in (5000, 5100):
        files = replaced(files, f"{rows[at][3]:23.16E}", f"{rows[at][3]:23.16E}".replace("E", "D"))
    (finding,) = read(files).report.findings
    assert (finding.rule, finding.line, finding.column, finding.occurrences) == ("record.number-form", 5002, 37, 2)


def test_a_shot_is_located_by_its_first_byte():
    (finding,) = read(lola.specified_rdr(seconds=(1, 3, 2)), validating=True).report.findings
    assert finding.byte == 2 * 256 + 1


@pytest.mark.parametrize("name", ["pds/jgl075d1", "pds/jgl165p1", "pds/restored", "pds/ldem_4-v3"])
def test_a_published_product_has_notes_at_most(real, name):
    assert rules_of(read(real(name)), "warning", "error", "fatal") == []
