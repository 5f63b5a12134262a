import pytest

from tests.support import pds
from tests.support.products import model_of, read, replaced, rows_of, rules_of

SHBDR = pds.shbdr()


@pytest.mark.parametrize(
    ("old", "new"),
    [("C002000 ", "C  2  0 "), ("S004003 ", "S  4003 "), ("C002000 ", " C002000"), ("GM      ", "      GM")],
)
def test_a_name_with_misplaced_blanks_is_read_with_an_error(old, new):
    found = read(replaced(SHBDR, old, new))
    assert (rules_of(found), rules_of(found, "error")) == (["data.names"], ["data.names"])
    assert found.model.covariance.parameters.names == model_of(SHBDR).covariance.parameters.names
    assert rows_of(found.model) == rows_of(model_of(SHBDR))


@pytest.mark.parametrize(
    "new",
    ["C2,0", "C20", "C_2_0", "C 2 0", "C00200", "X002000", "002000", "C0O2000", "C(2,0)", "C002OOO", "J2", "CBAR20"],
)
def test_a_name_that_is_nearly_a_coefficients_is_fatal(new):
    assert rules_of(read(replaced(SHBDR, "C002000 ", new.ljust(8))), "fatal") == ["data.names"]


def test_a_sine_term_under_any_other_name_is_missed():
    found = read(replaced(SHBDR, "S003001", "SPARE  "))
    assert [finding.message for finding in found.report.findings] == ["C003001 has no S003001, which counts as zero."]
