import re

import numpy as np
import pytest
import yaml

from sharchive.formats.grace.yaml_header import parse_yaml
from sharchive.validation.report import Report
from tests.support import grace
from tests.support.products import changed, model_of, read, replaced, rows_of, rules_of


@pytest.mark.parametrize("key", ["GRCOF2", "GRCOEF"])
def test_both_coefficient_records_are_read(key):
    found = read(grace.shm(key=key))
    assert not found.report.findings and rows_of(found.model) == grace.earth_rows()
    info = found.model.info
    assert (info.gm_m3_s2, info.radius_m, info.tide_system, info.institution) == (
        3.986004415e14,
        6378136.46,
        "tide_free",
        "GFZ POTSDAM",
    )
    assert (info.start_time, info.stop_time) == ("2008-01-01T00:00:00", "2008-02-01T00:00:00")


def test_the_product_id_becomes_metadata():
    info = model_of(grace.shm(product_id="GSM-2_0031_2008001-2008031_EIGEN_GC--_0004")).info
    assert {name: info.keywords[name] for name in ("product", "days", "centre", "release")} == {
        "product": "GSM-2",
        "days": "0031",
        "centre": "EIGEN",
        "release": "0004",
    }
    assert (info.missions, info.series) == (["CHAMP", "GRACE"], "gsm-2_eigen_gc--_0004")


def test_shm_star_allows_a_ragged_model_and_shows_a_lost_row():
    limits = {0: 6, 1: 6, 2: 5, 3: 4}
    rows = [row for row in grace.earth_rows() if row[0] <= limits.get(row[1], -1)]
    star = ["SHM*   " + "".join(f"{degree:4d} {order:4d}," for order, degree in limits.items())]
    assert rows_of(model_of(grace.shm(rows, more=star))) == rows
    assert rules_of(read(grace.shm(rows[:-1], more=star)), "fatal") == ["data.truncated"]


def test_blank_sigmas_are_not_confused_with_epochs():
    def blank(data):
        return b"\n".join(
            line[:55] + b" " * 21 + line[76:] if line.startswith(b"GRC") else line for line in data.split(b"\n")
        )

    model = model_of(changed(grace.shm(), blank))
    assert not model.info.has_sigmas and [row[:4] for row in rows_of(model)] == [row[:4] for row in grace.earth_rows()]


def test_a_correction_keeps_its_absent_c00_at_zero():
    model = model_of(grace.shm(grace.earth_rows()[3:], product_id="GAC" + grace.PRODUCT_ID[3:]))
    assert model.with_degree_zero().load().c[0] == 0.0


def test_corregm_gives_correlation_times_sigmas():
    covariance = model_of(grace.shm_with_corregm()).covariance
    sigmas = np.array(
        [sigma for _, m, _, _, *pair in grace.earth_rows()[3:] for sigma in pair[: 1 + (m > 0)]] + [3e-10]
    )
    expected = np.array([[grace.correlation(i, j) for j in range(46)] for i in range(46)]) * np.outer(sigmas, sigmas)
    assert [covariance.parameters.names[at] for at in (0, 2, 45)] == ["C002000", "S002001", "CD002000"]
    np.testing.assert_allclose(covariance.symmetric_block(np.arange(46)), expected, rtol=1e-15)


@pytest.mark.parametrize(
    ("damage", "rule"),
    [
        (lambda data: data[:-30], "data.truncated"),
        (lambda data: data.replace(b"ORDER     46", b"ORDER     45"), "data.names"),
        (lambda data: data.replace(b"C   6  6", b"C   7  6"), "data.names"),
        (lambda data: data.replace(b"  1.00", b"  0.10", 1), "data.number"),
    ],
)
def test_a_damaged_matrix_rejects_its_product(damage, rule):
    assert rules_of(read(changed(grace.shm_with_corregm(), damage, "matrix")), "fatal") == [rule]


def test_oti_lists_its_waves_and_constants():
    info = model_of(grace.oti()).info
    assert (info.kind, info.gm_m3_s2, info.water_density_kg_m3, info.load_love_numbers) == (
        "tide",
        None,
        1025.0,
        [-0.3, -0.15, -0.1],
    )
    assert [(wave["name"], wave["direction"][0], wave["source"][0], wave["form"][0]) for wave in info.waves] == [
        ("Om1", "p", "o", "a"), ("K1", "p", "o", "a"), ("M2", "p", "o", "c"),
        ("M2", "r", "o", "c"), ("S2", "p", "a", "c"), ("S2", "p", "c", "c"),
    ]  # fmt: skip


def test_oti_indices_that_touch_are_parted():
    terms = model_of(grace.oti([("OTICS", "+", 255.555, 120, 110, 1e-12, 2e-12, "0.1000E-12", "0.2000E-12")])).tides
    assert (terms.degree.tolist(), terms.order.tolist(), terms.c.tolist()) == ([120], [110], [1e-12])


def test_corroti_pairs_amplitudes_and_phases_with_their_sigmas():
    covariance = model_of(grace.oti_with_corroti()).covariance
    rows = covariance.parameters.find(["AO+055.565002000", "PO 055.565002000"])
    np.testing.assert_allclose(covariance.symmetric_block(rows)[1], [grace.correlation(2, 3) * 0.01 * 2.5, 2.5**2])


def test_icgem_free_text_may_hold_lookalikes():
    files = changed(grace.icgem(), lambda data: b"radius 1.0\ngfc 2 0 1.0 1.0\nnorm unnormalized\n" + data)
    assert (rows_of(model_of(files)), model_of(files).info.radius_m) == (grace.earth_rows(), 6378136.3)


def test_icgem_takes_the_calibrated_of_four_sigmas():
    rows = [f"gfc 2 {m} 1.5E-06 0.0 1.0E-10 2.0E-10 3.0E-11 4.0E-11" for m in range(3)]
    model = model_of(replaced(grace.icgem([], rows, degree=2), "errors formal", "errors calibrated_and_formal"))
    assert rows_of(model)[1] == (2, 1, 1.5e-6, 0.0, 1e-10, 2e-10) and model.info.sigma_kind == "calibrated"


def test_overlapping_intervals_are_fatal():
    overlapping = replaced(grace.icgem_version_2(), "20041226.0060 20100101", "20030101.0000 20100101")
    assert rules_of(read(overlapping), "fatal") == ["icgem.terms"]


def test_the_shm_and_icgem_forms_of_one_month_agree(real):
    name = "GSM-2_2002095-2002120_0021_UTCSR_0096_0005"
    assert rows_of(model_of(real(f"earth/shm-classic/{name}"))) == rows_of(model_of(real(f"earth/icgem/{name}.gfc")))


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("   -0.1500", " " + "9" * 30, "data.number"),
        ("-255.555", "-1e308", "data.number"),
        ("0.2500E+01", "0.250E+300", "data.names"),
    ],
)
def test_absurd_tide_values_are_refused(old, new, rule):
    assert rule in rules_of(read(replaced(grace.oti_with_corroti(), old, new)), "fatal")


@pytest.mark.parametrize("joint", [b" ", b""])
def test_a_row_that_lost_its_line_end_is_fatal(joint):
    files = changed(grace.shm(), lambda data: re.sub(rb"\r?\n(?=GRCOF2 +3 +1 )", joint, data))
    assert rules_of(read(files), "fatal") == ["data.number"]


def test_a_yaml_header_is_the_tree_that_pyyaml_builds():
    text = "a:\n  b: [1, {c: 'x: y'}]\n  d: >\n    folded\n    text\n  e:\nf:\n  - g: 1.0E+14\n  - null\n"
    report = Report()
    assert (parse_yaml(text, "x", report), report.findings) == (yaml.load(text, yaml.BaseLoader), [])


@pytest.mark.parametrize("text", ["a: &x 1\nb: *x\n", "a: 1\n---\nb: 2\n", "a: " + "[" * 30 + "]" * 30, "a: b: c\n"])
def test_yaml_that_is_not_taken_is_read_line_by_line(text):
    report = Report()
    assert "a" in parse_yaml(text, "x", report) and [finding.rule for finding in report.findings] == ["shm.yaml"]
