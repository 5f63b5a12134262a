import pytest

from tests.support.plain_table import shape
from tests.support.products import changed, model_of, read, rules_of

FORM = {"kind": "topography", "radius_m": 7312.0, "normalization": "4pi"}


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 0, 3, 2)])
def test_columns_are_found_by_their_names(order):
    model = model_of(shape(order=order, more="UNIT = KILOMETER"), **FORM)
    rows = model.coefficients.between(2, 2)
    assert (rows.c.tolist(), rows.s.tolist()) == ([0.125] * 3, [0, 0.0625, 0.0625])
    assert (model.info.target, model.info.provenance["coefficient_unit"]) == ("EROS", "label")


def test_radius_in_prose_is_quoted_and_not_used():
    (finding,) = read(shape(), kind="topography").report.fatal
    assert "radius_m" in finding.remedy and "radius is 1600 m" in finding.remedy


@pytest.mark.parametrize("more", ["UNIT = FOOT", "SCALING_FACTOR = 2"])
def test_other_units_are_refused(more):
    assert rules_of(read(shape(more=more), **FORM), "fatal") == ["header.columns"]


def test_table_cut_at_a_degree_is_refused_unless_kept():
    cut = changed(shape(), lambda text: b"".join(text.splitlines(keepends=True)[:10]), ".tab")
    assert rules_of(read(cut, **FORM), "fatal") == ["data.truncated"]
    assert model_of(cut, keep_to_degree=3, **FORM).info.degree == 3


def test_label_of_another_table_is_no_product():
    label = shape(names=("I", "J", "X", "Y"))["shape.lbl"]
    assert "no harmonic model" in read({"shape.lbl": label}).report.fatal[0].message


def test_gravity_table_with_a_row_of_the_shape_is_refused_by_that_row():
    """NEAR's n393coeff.tab opens so."""
    files = changed(shape(), lambda text: text.replace(b"  5.000000000000e-01", b" -1.193560000000e+02", 1), ".tab")
    (finding,) = read(files, kind="gravity", radius_m=16e3, gm_m3_s2=4.463e5).report.fatal
    assert "C in row (1, 0) is -119.356" in finding.message
