"""Each requirement of a SHBDR's data file is broken once, in a product that has no finding."""

import struct

import pytest

from tests.support import pds
from tests.support.products import changed, read, rules_of

NAMED = pds.names_and_values(pds.kaula_rows(5))
SHBDR = pds.shbdr(NAMED)
LONE_HEADER = {"GGMGS_TEST_SHB.DAT": pds.shbdr_head({}, ">")[0]}
NAMES, VALUES, COVARIANCE = 512, 1024, 1536
NAMES_END = NAMES + 8 * len(NAMED)
VALUES_END = VALUES + 8 * len(NAMED)
COVARIANCE_END = COVARIANCE + 4 * len(NAMED) * (len(NAMED) + 1)


def put(offset, new, files=SHBDR):
    return changed(files, lambda data: data[:offset] + new + data[offset + len(new) :], ".DAT")


def with_gm(value):
    return pds.shbdr(NAMED | {"GM": value})


# The product, its finding, and the offset of the finding's byte.
BROKEN = {
    "small letter": (put(NAMES, b"c"), "data.names error", NAMES),
    "nul after a coefficient": (put(NAMES + 15, b"\0"), "data.names error", NAMES + 8),
    "nul after another name": (put(NAMES_END - 6, bytes(6)), "data.names error", NAMES_END - 8),
    "eighth byte": (put(NAMES + 7, b"0"), "data.names fatal", NAMES),
    "not ascii": (put(NAMES_END - 6, b"\xe9"), "data.names fatal", NAMES_END - 8),
    "name twice": (put(NAMES + 8, b"C002000"), "data.duplicate fatal", NAMES + 8),
    "order above degree": (put(NAMES + 8, b"C002009"), "data.order fatal", NAMES + 8),
    "header padding": (put(100, b"\x01"), "record.padding error", 56),
    "lone header padding": (put(100, b"\x01", LONE_HEADER), "record.padding error", 100),
    "names padding": (put(NAMES_END + 3, b"\0"), "record.padding error", NAMES_END + 3),
    "values padding": (put(VALUES_END + 9, b" "), "record.padding error", VALUES_END + 9),
    "covariance padding": (put(COVARIANCE_END + 1, b" "), "record.padding error", COVARIANCE_END + 1),
    "no last padding": (changed(SHBDR, lambda d: d[:COVARIANCE_END], ".DAT"), "record.padding error", COVARIANCE_END),
    "gm": (with_gm(pds.MARS[1] * 1.001e9), "shbdr.gm warning", VALUES_END - 8),
    "gm in no unit": (with_gm(pds.MARS[1] * 1e3), "shbdr.gm warning", VALUES_END - 8),
    "gm sigma": (put(16, struct.pack(">d", -1.0)), "header.gm-sigma warning", 0),
    "degree": (put(24, struct.pack(">i", 4)), "header.degree error", 0),
    "order": (put(28, struct.pack(">i", 9)), "header.degree error", 0),
    "state": (put(32, struct.pack(">i", 3)), "header.state error", 0),
    "count": (put(36, struct.pack(">i", len(NAMED) - 1)), "data.names fatal", NAMES_END - 8),
    "latitude": (put(48, struct.pack(">d", 95.0)), "header.reference warning", 0),
    "value": (put(VALUES, struct.pack(">d", float("nan"))), "data.number fatal", VALUES),
}


@pytest.mark.parametrize("files", [SHBDR, with_gm(pds.MARS[1]), with_gm(42828.37), with_gm(pds.MARS[1] + pds.MARS[2])])
def test_gm_may_be_in_either_unit_or_rounded(files):
    assert not read(files).report.findings


def test_a_header_may_stand_alone():
    assert rules_of(read(LONE_HEADER)) == ["label.missing"]


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_requirement_is_found_at_its_byte(name):
    files, expected, offset = BROKEN[name]
    assert (expected, offset + 1) in [(f"{f.rule} {f.severity}", f.byte) for f in read(files).report.findings]
