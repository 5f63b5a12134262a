"""Each requirement of the GRACE formats is broken once, in a product that has no finding."""

import re

import pytest

from sharchive.formats.text import scan
from tests.support import grace
from tests.support.products import changed, model_of, read, replaced, rows_of

SHM = grace.shm(rates=[grace.RATE])
GRCOEF = grace.shm(key="GRCOEF")
PAIRS = "".join(f"{6:4d} {order:4d}," for order in range(7))
LIMITED = grace.shm(more=[f"SHM*   {PAIRS}"])
YAML = grace.yaml_shm()
OTI = grace.oti()
CORREGM = grace.shm_with_corregm()
CORROTI = grace.oti_with_corroti()


def swapped(files, first, second, ending=""):
    def change(content):
        lines = content.split(b"\n")
        lines[first - 1], lines[second - 1] = lines[second - 1], lines[first - 1]
        return b"\n".join(lines)

    return changed(files, change, ending)


def overwritten(files, line, column, text, ending=""):
    def change(content):
        lines = content.decode().split("\n")
        old = lines[line - 1].ljust(column - 1)
        lines[line - 1] = old[: column - 1] + text + old[column - 1 + len(text) :]
        return "\n".join(lines).encode()

    return changed(files, change, ending)


def everywhere(files, pattern, new, ending=""):
    return changed(files, lambda content: re.sub(pattern.encode(), new.encode(), content), ending)


def with_id(old, new):
    return grace.shm(product_id=grace.PRODUCT_ID.replace(old, new))


def in_yaml(line):
    return replaced(YAML, "    institution", f"    {line}\n    institution")


# The product, and its finding's rule, severity, line and column.
BROKEN = {
    "id blank": (grace.shm(product_id=""), "shm.product-id warning 1 7"),
    "id unknown": (grace.shm(product_id="UNK"), "label.placeholder warning 1 7"),
    "id of a matrix": (with_id("GSM", "CSM"), "shm.product-id warning 1 7"),
    "id source": (with_id("GSM", "GXM"), "shm.product-id warning 1 7"),
    "id content": (with_id("GSM", "GSX"), "shm.product-id warning 1 7"),
    "id level": (with_id("-2_", "-3_"), "shm.product-id warning 1 7"),
    "id days": (with_id("0031", "0032"), "shm.product-id warning 1 7"),
    "id dates": (with_id("2008031", "2008400"), "shm.product-id warning 1 7"),
    "id flags": (with_id("G---", "X---"), "shm.product-id warning 1 7"),
    "id institute": (with_id("EIGEN", "GRGS"), "shm.product-id warning 1 7"),
    "id case": (with_id("EIGEN", "eigen"), "shm.product-id warning 1 7"),
    "file name": ({grace.PRODUCT_ID.replace("2008", "2009"): SHM[grace.PRODUCT_ID]}, "file.name warning 1 7"),
    "format id": (replaced(SHM, "SHM     GFZ", "shm     GFZ"), "shm.field warning 1 50"),
    "institute blank": (overwritten(SHM, 1, 58, " " * 12), "label.placeholder warning 1 58"),
    "institute unknown": (overwritten(SHM, 1, 58, "UNK".ljust(12)), "label.placeholder warning 1 58"),
    "institute long": (replaced(SHM, "GFZ POTSDAM ", "GFZ POTSDAM, FRG"), "shm.columns warning 1 71"),
    "date blank": (overwritten(SHM, 1, 71, " " * 8), "label.placeholder warning 1 71"),
    "date impossible": (overwritten(SHM, 1, 71, "20080230"), "shm.field error 1 71"),
    "date form": (overwritten(SHM, 1, 71, "2008-03-15"), "shm.field error 1 71"),
    "first long": (overwritten(SHM, 1, 121, "x"), "shm.length warning 1 121"),
    "first second": (swapped(SHM, 1, 2), "shm.record error 2 1"),
    "comment long": (overwritten(SHM, 2, 121, "x"), "shm.length warning 2 121"),
    "comment key": (overwritten(SHM, 2, 1, "cmmnt"), "shm.columns warning 2 1"),
    "earth free": (replaced(SHM, grace.EARTH, "EARTH 3.986004415E14 6378136.46"), "shm.columns warning 3 7"),
    "radius fixed": (overwritten(SHM, 3, 24, "6378136.46000000"), "shm.columns warning 3 24"),
    "earth long": (overwritten(SHM, 3, 41, "metres"), "shm.length warning 3 40"),
    "earth after size": (swapped(SHM, 3, 4), "shm.order warning 4 1"),
    "size after row": (swapped(SHM, 4, 5), "shm.order warning 5 1"),
    "degree left": (overwritten(SHM, 4, 7, "6    "), "shm.columns warning 4 7"),
    "scale form": (overwritten(SHM, 4, 17, "    1"), "shm.columns warning 4 17"),
    "scale negative": (overwritten(SHM, 4, 17, "-1.00"), "shm.scale error 4 17"),
    "scale zero": (overwritten(SHM, 4, 17, " 0.00"), "shm.scale warning 8 56"),
    "scale blank": (overwritten(SHM, 4, 17, "     "), "shm.scale warning 8 56"),
    "sigmas blank": (everywhere(SHM, r"0\.\d{4}E.\d\d ", " " * 11), "shm.scale warning 4 17"),
    "norm word": (overwritten(SHM, 4, 23, "semi normalized "), "shm.field warning 4 23"),
    "tide word": (overwritten(SHM, 4, 40, "sometimes"), "shm.field warning 4 40"),
    "tide blank": (overwritten(SHM, 4, 40, " " * 24), "label.placeholder warning 4 40"),
    "tide moved": (replaced(SHM, " exclusive", "  exclusive"), "shm.columns warning 4 40"),
    "limits form": (replaced(LIMITED, PAIRS, PAIRS.replace(",", " ")), "shm.columns warning 5 7"),
    "limits beyond": (replaced(LIMITED, "    6    6 1.00", "    6    7 1.00"), "shm.limits error 5 1"),
    "limits first": (swapped(LIMITED, 4, 5), "shm.order warning 5 1"),
    "blank line": (replaced(SHM, "EARTH", "\nEARTH"), "record.skipped warning 3 1"),
    "row key": (overwritten(SHM, 9, 1, "grcof2"), "shm.columns warning 9 1"),
    "row degree": (overwritten(SHM, 9, 7, "  2  "), "shm.columns warning 9 7"),
    "row order": (overwritten(SHM, 9, 12, "  1  "), "shm.columns warning 9 12"),
    "row comma": (overwritten(SHM, 9, 36, ","), "shm.columns warning 9 18"),
    "row fixed": (overwritten(SHM, 9, 18, "0.0000012345678901"), "shm.format warning 9 18"),
    "row digits": (everywhere(SHM, r"0\.100000000000E\+01", "         0.100E+01"), "shm.format warning 5 18"),
    "row exponents": (everywhere(SHM, r"E([-+]\d\d )", r"D\1"), "shm.format info 5 18"),
    "sigma fixed": (overwritten(SHM, 9, 67, "0.00000001"), "shm.format warning 9 67"),
    "start short": (overwritten(SHM, 9, 78, "20080101     "), "shm.columns warning 9 78"),
    "stop blank": (overwritten(SHM, 9, 92, " " * 13), "data.epoch warning 9 92"),
    "stop impossible": (overwritten(SHM, 9, 92, "20080231"), "data.epoch error 9 92"),
    "span blank": (overwritten(SHM, 9, 78, " " * 27), "data.epoch warning 9 78"),
    "spans blank": (grace.shm(span=" " * 27), "data.epoch info 5 78"),
    "flag letters": (overwritten(SHM, 9, 106, "yyna"), "shm.flags warning 9 106"),
    "flags absent": (everywhere(SHM, " yynn", ""), "shm.flags warning 5 106"),
    "row long": (overwritten(SHM, 9, 133, "x"), "shm.length warning 9 133"),
    "grcoef flags": (overwritten(GRCOEF, 9, 87, "Y"), "shm.flags warning 9 87"),
    "grcoef long": (overwritten(GRCOEF, 9, 121, "x"), "shm.length warning 9 121"),
    "rate epoch": (replaced(SHM, "20000101 ", "20000101.0000 "), "shm.columns warning 33 78"),
    "rate flags": (overwritten(SHM, 33, 90, " "), "shm.flags warning 33 87"),
    "yaml degree": (replaced(YAML, "degree : 6", "degree : six"), "shm.field error 3 1"),
    "yaml order": (replaced(YAML, "    order  : 6\n", ""), "shm.field error 2 1"),
    "yaml norm": (replaced(YAML, "fully normalized", "fully"), "shm.field warning 7 1"),
    "yaml tide": (replaced(YAML, "inclusive", "sometimes"), "shm.field warning 8 1"),
    "yaml unit": (replaced(YAML, "E+06\n", "E+06\n      units : km\n"), "shm.field error 11 1"),
    "yaml institute": (replaced(YAML, "UT-AUSTIN/CSR", "TBD"), "label.placeholder warning 15 1"),
    "yaml date": (in_yaml("date_issued : 2018-13-01"), "shm.field error 15 1"),
    "yaml span": (
        in_yaml("time_coverage_end : 2008-01-01\n    time_coverage_start : 2008-02-01"),
        "shm.field error 15 1",
    ),
    "yaml product": (replaced(YAML, "GSM-2", "GCM-2"), "file.name warning 1 1"),
    "yaml end": (replaced(YAML, "# End of YAML header\n", ""), "shm.record error 16 1"),
    "yaml and earth": (replaced(YAML, "GRCOF2", f"{grace.EARTH}\nGRCOF2"), "shm.record error 17 1"),
    "yaml flags": (everywhere(YAML, "yynn", "abcd"), "shm.flags warning 17 106"),
    "yaml row long": (everywhere(YAML, "yynn", "yynn " + "x" * 23), "shm.length warning 17 133"),
    "tide id": (overwritten(OTI, 1, 7, "XYZ"), "shm.product-id warning 1 7"),
    "tide format id": (overwritten(OTI, 1, 44, "OTI"), "shm.field warning 1 44"),
    "tide institute": (overwritten(OTI, 1, 52, " " * 12), "label.placeholder warning 1 52"),
    "tide date": (overwritten(OTI, 1, 65, "20081301"), "shm.field error 1 65"),
    "tide first long": (overwritten(OTI, 1, 74, "text"), "shm.length warning 1 73"),
    "density": (replaced(OTI, "0.102500E+04", "1025.0"), "shm.columns warning 2 41"),
    "tide scale": (overwritten(OTI, 3, 17, " 0.00"), "shm.scale warning 5 56"),
    "tide norm": (overwritten(OTI, 3, 23, "other           "), "shm.field warning 3 23"),
    "love form": (replaced(OTI, "   -0.3000", " -0.3"), "shm.columns warning 4 7"),
    "love first": (swapped(OTI, 3, 4), "shm.order warning 4 1"),
    "wave": (overwritten(OTI, 6, 7, "+255.555 "), "shm.columns warning 6 8"),
    "tide value": (overwritten(OTI, 11, 24, "2.6000000000000"), "shm.format warning 11 24"),
    "tide flags": (overwritten(OTI, 6, 78, "yes "), "shm.flags warning 6 78"),
    "tide row long": (overwritten(OTI, 6, 121, "x"), "shm.length warning 6 121"),
    "matrix id": (overwritten(CORREGM, 1, 7, "G", "matrix"), "shm.product-id warning 1 7"),
    "matrix date": (overwritten(CORREGM, 1, 65, "20081301", "matrix"), "shm.field error 1 65"),
    "matrix order": (replaced(CORREGM, "ORDER     46", "ORDER 46", "matrix"), "shm.columns warning 2 7"),
    "order after names": (swapped(CORREGM, 2, 3, "matrix"), "shm.order warning 2 1"),
    "name epoch": (overwritten(CORREGM, 3, 27, "20081301", "matrix"), "data.epoch error 3 27"),
    "name without epoch": (overwritten(CORREGM, 3, 27, " " * 8, "matrix"), "data.epoch info 3 27"),
    "name case": (overwritten(CORREGM, 3, 1, "c", "matrix"), "data.names error 3 1"),
    "names to a record": (replaced(CORREGM, "0116C ", "0116\nC ", "matrix"), "shm.length warning 3 1"),
    "correlation form": (overwritten(CORREGM, 11, 7, " 1.000", "matrix"), "shm.columns warning 11 7"),
    "correlations to a record": (
        everywhere(CORROTI, r"(.{6})(  1\.00\n)\Z", r"\n\1\2", "matrix"),
        "shm.length warning 7 1",
    ),
}


@pytest.mark.parametrize("files", [SHM, GRCOEF, LIMITED, YAML, OTI, CORREGM, CORROTI])
def test_the_unbroken_products_have_no_finding(files):
    assert not read(files).report.findings


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_requirement_is_found_where_it_is_broken(name):
    files, expected = BROKEN[name]
    found = read(files)
    assert expected in [f"{f.rule} {f.severity} {f.line} {f.column}" for f in found.report.findings]
    assert found.model


@pytest.mark.parametrize(
    "files",
    [
        overwritten(SHM, 2, 120, "x"),
        overwritten(SHM, 9, 132, "x"),
        overwritten(SHM, 9, 110, " " * 60),
        overwritten(SHM, 1, 79, " some text"),
        overwritten(SHM, 9, 18, "-1.23456789012e-06"),
        everywhere(SHM, "\n", "\r\n"),
        everywhere(YAML, "\n", "\r\n"),
        swapped(SHM, 2, 3),
    ],
)
def test_what_the_format_allows_has_no_finding(files):
    assert not read(files).report.findings


def test_a_negative_scale_is_one_fault_though_it_touches_the_order():
    assert [f.rule for f in read(overwritten(SHM, 4, 17, "-1.00")).report.findings] == ["shm.scale"]


def test_a_scale_that_touches_the_order_is_not_part_of_it():
    found = read(overwritten(SHM, 4, 17, "10.00"))
    assert not found.report.findings and rows_of(found.model) == rows_of(model_of(SHM))


def test_tide_indices_that_touch_are_in_their_columns():
    row = ("OTICS", "+", 255.555, 120, 110, 4.5e-12, -6.5e-12, "0.1000E-12", "0.2000E-12")
    assert not read(grace.oti([row])).report.findings


def test_faults_in_a_later_block_are_counted_and_located(monkeypatch):
    monkeypatch.setattr(scan, "_ONE_BLOCK_BYTES", 0)
    files = grace.shm(grace.earth_rows(80))
    (finding,) = read(overwritten(overwritten(files, 900, 107, "?"), 3000, 109, "?")).report.findings
    assert (finding.rule, finding.line, finding.occurrences) == ("shm.flags", 900, 2)
    assert finding.message.startswith("'y?nn' stands where GRCOF2 has CSOL")
