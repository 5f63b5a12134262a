"""Each rule is triggered by damaging one thing in a good product."""

import gzip
import math
import struct

import numpy as np
import pytest

from app.archive.intake.ingest import products_of
from sharchive.formats.reading import read as reading
from sharchive.formats.reading.product import Hints, Job, Reader
from sharchive.formats.source import BytesSource
from sharchive.validation.rules import CATALOGUE
from tests.support import grace, grgs, hand_made, lola, pds, pds4_products
from tests.support.notes import tn13, tn14
from tests.support.products import changed, only, read, replaced, rules_of, zipped

ROWS = pds.kaula_rows()
VARIANCES = [(2, 0, 2, 0, 9e-18, 0.0, 0.0, 0.0), (2, 1, 2, 1, 9e-18, 36e-18, 1e-18, 1e-18)]
SHADR, SHBDR, SHM, ICGEM = pds.shadr(), pds.shbdr(), grace.shm(), grace.icgem()
UNLABELLED, NAMED = only(SHADR, ".TAB"), pds.names_and_values(pds.kaula_rows(5))
PDS4 = pds4_products.shadr()
LIMITS = ["SHM*   " + "".join(f"{6:4d} {order:4d}," for order in range(7))]
GOOD = {
    "shadr": SHADR,
    "shadr with covariance": pds.shadr(covariance=VARIANCES),
    "attached shadr": pds.attached_shadr(ROWS, (6051.0, 324858.59, 0.006)),
    "shbdr": SHBDR,
    "shm": SHM,
    "shm with limits": grace.shm(more=LIMITS),
    "yaml shm": grace.yaml_shm(),
    "corregm": grace.shm_with_corregm(),
    "corroti": grace.oti_with_corroti(),
    "icgem": ICGEM,
    "icgem 1": grace.icgem_version_1(),
    "icgem 2": grace.icgem_version_2(),
}


def label(old, new, files=SHADR):
    return replaced(files, old, new, ".LBL")


def with_row(at, **changes):
    row = dict(zip(("n", "m", "c", "s", "sigma_c", "sigma_s"), ROWS[at], strict=True)) | changes
    return pds.shadr([*ROWS[:at], tuple(row.values()), *ROWS[at + 1 :]])


def with_matrix(row, column, value):
    matrix = pds.covariance_matrix(len(NAMED))
    matrix[row, column] = matrix[column, row] = value
    return pds.shbdr(NAMED, matrix)


C20 = f"{ROWS[0][2]:.16E}"
# Rule: the damaged files, then any options for reading them.
DAMAGE = {
    "file.unrecognized": [{"x.tab": b"<html>404</html>"}],
    "file.missing": [only(SHADR, ".LBL")],
    "file.paired": [{"data.txt": SHADR["GGMGS_TEST_SHA.TAB"]} | only(SHADR, ".LBL")],
    "file.ignored": [{"x.zip": zipped(SHADR | {"notes.txt": b"hello"})}],
    "file.name": [pds.shadr(name="A" * 28)],
    "file.encoding": [changed(SHADR, lambda data: data.decode().encode("utf-16"))],
    "file.unsupported": [lola.gdr(MAP_PROJECTION_TYPE='"POLAR STEREOGRAPHIC"')],
    "file.damaged": [{"x.json": b'{"degree": [2, 2'}],
    "archive.damaged": [{"x.gz": gzip.compress(SHM[grace.PRODUCT_ID])[:-20]}],
    "archive.path": [{"x.zip": zipped({"../x": b"1"})}],
    "limit.archive": [{"x.zip": zipped(SHADR)}, {"limits": {"max_archive_members": 1}}],
    "limit.label": [only(label('"FINAL"', "(" * 50), ".LBL")],
    "limit.degree": [SHADR, {"limits": {"max_degree": 7}}],
    "form.conflict": [SHADR, {"target": "Venus"}],
    "form.units": [hand_made.bare_table(), {"radius_m": 6378.1363, "gm_m3_s2": 398600.4415}],
    "fact.conflict": [pds.shadr(flag=0, label={"SHARCHIVE:NORMALIZATION": '"4pi"'})],
    "fact.inferred": [hand_made.mars_shape()],
    "fact.doubtful": [hand_made.mars_shape(), {"coefficient_unit": "km"}],
    "label.file-size": [replaced(PDS4, "</file_size>", "0</file_size>", ".xml")],
    "pds4.schema": [replaced(PDS4, "1.26.0.0", "1.18.0.0", ".xml")],
    "pds4.required": [replaced(PDS4, "<title>A test field</title>", "", ".xml")],
    "pds4.element": [replaced(PDS4, "<title>", "<colour/><title>", ".xml")],
    "pds4.order": [replaced(PDS4, "</File>", "<local_identifier>a</local_identifier></File>", ".xml")],
    "pds4.value": [replaced(PDS4, "2016-03-01", "2016-13-01", ".xml")],
    "pds4.term": [replaced(PDS4, ">Planet<", ">World<", ".xml")],
    "pds4.unit": [replaced(PDS4, '"byte"', '"bit"', ".xml")],
    "pds4.nil": [replaced(PDS4, "<title>", '<title xsi:nil="true">', ".xml")],
    "pds4.fields": [replaced(PDS4, "<groups>0", "<groups>1", ".xml")],
    "shbdr.gm": [pds.shbdr(NAMED | {"GM": 1.0})],
    "shm.format": [replaced(SHM, "0.100000000000E+01", "1.0000000000000000")],
    "shm.flags": [replaced(SHM, "yynn", "abcd")],
    "shm.length": [replaced(SHM, "CMMNT ", "CMMNT " + "x" * 114)],
    "shm.order": [changed(SHM, lambda text: text.replace(grace.EARTH.encode(), b"CMMNT") + grace.text([grace.EARTH]))],
    "shm.field": [replaced(SHM, "20080315", "20081315")],
    "shm.scale": [replaced(SHM, " 1.00 ", " 0.00 ")],
    "label.checksum": [pds.shadr(label={"MD5_CHECKSUM": f'"{"ab" * 16}"'})],
    "header.unread": [hand_made.bare_table(head=["Radius 6378137"]), hand_made.EARTH],
    "header.columns": [hand_made.bare_table(head=["n,m,J,K"]), hand_made.EARTH],
    "data.kept": [ICGEM, {"keep_to_degree": 4}],
    "label.placeholder": [pds.shadr(label={"PRODUCER_ID": '"UNK"'})],
    "label.character": [label('"FINAL" ', '"FINAL"\0')],
    "label.order": [changed(SHADR, lambda text: pds.records(["NOTE = FIRST"]) + text, ".LBL")],
    "label.date-form": [label("2003-03-28", "2003-087  ")],
    "label.product-id": [pds.shadr(label={"PRODUCT_ID": '"JGMRO_120D_SHA.TAB"'})],
    "label.data-set": [pds.shadr(label={"DATA_SET_ID": '"MINE"'})],
    "label.software": [pds.shadr(label={"SOFTWARE_NAME": '"MINE"'})],
    "label.unit": [pds.with_column(SHADR, "C", UNIT="MGAL")],
    "label.longitude": [pds.shadr(label={"POSITIVE_LONGITUDE_DIRECTION": "WEST"})],
    "label.sfdu": [replaced(GOOD["attached shadr"], "NJPL3IF00033", "NJPL3IF00034")],
    "file.label-name": [UNLABELLED | {"OTHER.LBL": SHADR["GGMGS_TEST_SHA.LBL"]}],
    "record.number-form": [replaced(SHADR, C20, C20.replace("E", "D"))],
    "header.state": [pds.shadr(flag=3)],
    "header.constant": [pds.shadr(label={"OBSERVATION_TYPE": "TOPOGRAPHY"})],
    "grid.keywords": [replaced(lola.published_gdr(), "LINE_LAST_PIXEL = 18", "LINE_LAST_PIXEL = 19", ".LBL")],
    "lola.label": [replaced(lola.published_gdr(), "4-GDR", "3-RDR", ".LBL")],
    "lola.layout": [lola.rdr(), {"validating": True}],
    "lola.shots": [lola.specified_rdr(seconds=(2, 1)), {"validating": True}],
    "label.missing": [UNLABELLED],
    "label.syntax": [label('"FINAL"', '"FINAL ')],
    "label.duplicate": [label('PRODUCER_ID = "MGS RST"', 'PRODUCER_ID = "A" PRODUCER_ID = "B"')],
    "label.keyword": [pds.shadr(label={"DATA_SET_ID": None})],
    "label.type": [label("RECORD_BYTES = 122  ", 'RECORD_BYTES = "122"')],
    "label.date": [label("2003-03-28", "2003-02-30")],
    "label.value": [label('"FINAL"', '"FINIS"')],
    "label.records": [label("PDS3 ", "PDS3")],
    "label.object": [label("COLUMNS = 8", "COLUMNS = 7")],
    "label.column": [label("DATA_TYPE = ASCII_REAL", "DATA_TYPE = IEEE_REAL ")],
    "label.column-overlap": [label("START_BYTE = 37", "START_BYTE = 35")],
    "label.pointer": [label('.TAB",3)', '.TAB",2)')],
    "label.record-bytes": [label("RECORD_BYTES = 122", "RECORD_BYTES = 121")],
    "label.file-records": [label("FILE_RECORDS = 44", "FILE_RECORDS = 45")],
    "label.rows": [label("ROWS = 42", "ROWS = 40")],
    "label.byte-order": [label("MSB_INTEGER", "LSB_INTEGER", SHBDR)],
    "label.projection": [only(lola.gdr(MAP_RESOLUTION=4), ".LBL")],
    "record.line-ends": [changed(SHADR, lambda data: data.replace(b"\r", b""))],
    "record.layout": [changed(SHADR, lambda data: data.replace(b",", b" "))],
    "record.padding": [changed(SHBDR, lambda data: data[:-1] + b"\1")],
    "record.skipped": [changed(SHADR, lambda data: data + b"\r\n")],
    "header.missing": [changed(UNLABELLED, lambda data: data[244:])],
    "header.value": [pds.shadr(constants=(-3397.0, 42828.0, 0.0))],
    "header.units": [pds.shadr(constants=(3397e3, 42828.37, 0.0))],
    "header.swapped": [pds.shadr(constants=(42828.37, 3397.0, 0.0))],
    "header.assumed": [only(pds.shadr(constants=(113.0, 1.6, 0.0)), ".TAB")],
    "header.degree": [pds.shadr(degree=9)],
    "header.normalization": [pds.shadr(flag=0)],
    "header.gm-sigma": [pds.shadr(constants=(3397.0, 42828.37, 2380.0))],
    "header.reference": [pds.shadr(angles=(10.0, 0.0))],
    "data.truncated": [changed(SHADR, lambda data: data[:-40])],
    "data.number": [replaced(SHADR, C20, C20.replace("E", "X"))],
    "data.duplicate": [with_row(4, m=2)],
    "data.shifted": [replaced(SHADR, C20, C20[:6] + C20[7:])],
    "data.rounded": [
        {"x.csv": grace.text(["3397,42828.37,0,8,8,1,0,0", *(f"{n},{m},{c:.2E},{s:.2E}" for n, m, c, s, *_ in ROWS)])}
    ],
    "data.order": [with_row(4, m=4)],
    "data.repeated": [pds.shadr([*ROWS, ROWS[-1]])],
    "data.gaps": [pds.shadr(ROWS[:5] + ROWS[6:])],
    "data.zonal-sine": [with_row(0, s=1e-9)],
    "data.sigma": [with_row(1, sigma_s=-1e-9)],
    "data.epoch": [replaced(SHM, "20080201.0000", "20081301.0000")],
    "data.rates-only": [
        changed(SHM, lambda data: data.replace(b"GRCOF2", b"GRDOTA").replace(b".0000 20080201.0000", b""))
    ],
    "data.names": [replaced(SHBDR, "C003001", "C00?001")],
    "covariance.triangle": [pds.shbdr(by="columns", prose="Stored row-wise.")],
    "covariance.diagonal": [with_matrix(3, 3, -1e-20)],
    "covariance.correlation": [with_matrix(3, 20, 1e-12)],
    "covariance.sigmas": [pds.shadr(covariance=[(2, 0, 2, 0, 1e-16, 0.0, 0.0, 0.0), VARIANCES[1]])],
    "physics.constants": [label('"MARS"', '"MOON"')],
    "physics.c00": [replaced(SHM, "0.100000000000E+01", "0.200000000000E+01")],
    "physics.degree-one": [replaced(SHM, "1    1 0.000000000000E+00", "1    1 0.100000000000E-02")],
    "physics.spectrum": [with_row(9, c=3.5)],
    "shm.yaml": [replaced(grace.yaml_shm(), "A test field", "A test: field")],
    "shm.record": [replaced(SHM, "SHM       6", "CMMNT     6")],
    "shm.columns": [changed(SHM, lambda data: data.replace(b"GRCOF2 ", b"GRCOF2  "))],
    "shm.limits": [replaced(GOOD["shm with limits"], "   6    2,", "   5    2,")],
    "shm.product-id": [replaced(SHM, "2008001-2008031", "2009001-2009031")],
    "icgem.header": [replaced(ICGEM, "tide_free", "tideless")],
    "grgs.sigma-factor": [grgs.field(remark="")],
    "icgem.terms": [replaced(GOOD["icgem 1"], "trnd 2 0", "trnd 2 1")],
    "oti.love-numbers": [replaced(grace.oti(), "   -0.1000", "")],
    "note.pair": [replaced(tn13(), "20200301.0000", "20200302.0000")],
    "note.difference": [replaced(tn14(), "-0.2500", "-0.3500")],
    "note.date": [replaced(tn14(), "2012.0847", "2013.0847")],
    "note.span": [replaced(tn14(), "56037.0 2012.3005", "56402.0 2013.2986")],
    "note.order": [replaced(tn14(), "56006.0 2012.2158", "55986.0 2012.1612")],
    "note.value": [replaced(tn13(), "+5.000000000e-10", "+5.000000000e-01")],
    "note.extent": [replaced(tn13(), "16-Feb-2020", "16-Mar-2020")],
    "note.centre": [tn13("degree1.txt")],
    "grid.derived": [lola.gdr()],
}


def test_every_rule_has_a_test():
    needing_an_archive = {"model.id", "model.owner", "model.edits", "model.successor", "fact.curated", "note.issue"}
    needing_an_archive |= {"model.not_latest", "model.other_owner", "model.restored", "model.withdrawn"}
    needing_an_archive |= {"series.degree", "series.owner"}
    assert set(CATALOGUE) == {*DAMAGE, "fact.dropped", "form.id", "file.unreadable", *needing_an_archive}


@pytest.mark.parametrize("name", GOOD)
def test_a_good_product_has_no_finding(name):
    assert read(GOOD[name]).report.findings == []


@pytest.mark.parametrize("rule", DAMAGE)
def test_damage_triggers_its_rule(rule):
    files, *options = DAMAGE[rule]
    found = read(files, **(options[0] if options else {}))
    assert CATALOGUE[rule].severity in [finding.severity for finding in found.report.findings if finding.rule == rule]
    assert ((found.model or found.records) is None) == bool(found.report.fatal)
    if rule != "label.projection":
        assert set(rules_of(found, "fatal")) <= {rule}


def test_one_id_for_two_products_is_refused(tmp_path):
    sources = [BytesSource(*item) for item in (SHM | ICGEM).items()]
    products = products_of(sources, Job(tmp_path, Hints(id="one")))
    assert [finding.rule for product in products for finding in product.findings] == ["form.id"] * 2


def test_a_fault_in_a_reader_becomes_a_report(monkeypatch):
    monkeypatch.setitem(reading.READERS, "shm", Reader("shm", lambda _: 1 / 0, lambda _: True))
    assert rules_of(read(SHM)) == ["file.unreadable"]


def test_all_faults_come_in_one_pass_with_their_places():
    damaged = replaced(label("2003-03-28", "2003-02-30", with_row(7, m=9)), C20, C20.replace("E", "X"))
    places = {
        finding.rule: (finding.file[-3:], finding.line, finding.column) for finding in read(damaged).report.findings
    }
    assert places == {"label.date": ("LBL", 13, 1), "data.number": ("TAB", 2, 14), "data.order": ("TAB", 9, 1)}


def test_a_binary_fault_is_located_by_byte():
    (finding,) = read(changed(SHBDR, lambda data: data[:1616] + struct.pack(">d", math.nan) + data[1624:])).report.fatal
    assert (finding.rule, finding.byte) == ("data.number", 1617)


def test_a_fault_on_many_rows_is_one_finding():
    (finding,) = read(DAMAGE["record.line-ends"][0]).report.findings
    assert (finding.line, finding.occurrences) == (1, 43)


def test_findings_beyond_the_limit_are_counted_but_not_listed():
    report = read(
        changed(SHADR, lambda text: b"PDS_VERSION_ID = PDS3\r\n" * 30 + text, ".LBL"), limits={"max_findings": 5}
    ).report
    assert len(report.findings) <= 6 and report.to_dict()["omitted"] >= 25


def test_a_label_alone_is_still_checked_when_validating():
    found = read(only(label("2003-03-28", "2003-02-30"), ".LBL"), validating=True)
    assert (rules_of(found, "warning"), rules_of(found, "error", "fatal")) == (["file.missing"], ["label.date"])


def test_columns_in_another_order_are_fatal():
    swapped = changed(
        SHADR, lambda t: t.replace(b'"C"', b'"?"').replace(b'"S"', b'"C"').replace(b'"?"', b'"S"'), ".LBL"
    )
    assert rules_of(read(swapped), "fatal") == ["label.column"]


def test_a_matrix_that_passes_in_both_orders_is_read_as_specified():
    found = read(pds.shbdr(NAMED, np.full((33, 33), 1e-20), prose=""))
    assert rules_of(found) == ["covariance.triangle"] and found.model.covariance.triangle == "rows"


@pytest.mark.parametrize("name", ["pds/jgl075d1", "pds/jgl165p1", "pds/restored", "pds/jgmro_120d", "pds/ldem_4-v3"])
def test_untouched_originals_have_no_error(real, name):
    assert read(real(name)).report.valid
