import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sharchive.formats.text import scan
from sharchive.formats.text.fields import SplitText, framed
from sharchive.formats.text.formatting import Real, render_rows
from tests.support import grace, pds
from tests.support.products import changed, model_of, read, rows_of

POWERS = [10.0**exponent for exponent in range(-110, 110)]
HARD = [
    0.0,
    -0.0,
    5e-324,
    -2.2e-308,
    1.7e308,
    0.5,
    2.0**-25,
    1 + 2.0**-17,
    1.00000000000125,
    9.99999999999949e-5,
    *POWERS,
]
HARD += [math.nextafter(power, toward) for power in POWERS for toward in (0, math.inf)]


def formatted(values, digits):
    return b"".join(render_rows(Real(np.array(values), 25, digits), b"\n")).decode().splitlines()


@pytest.mark.parametrize("digits", [17, 15, 12, 5])
def test_formatting_is_that_of_printf(digits):
    chance = np.random.default_rng(0)
    values = [*HARD, *(chance.normal(size=20_000) * 10.0 ** chance.integers(-105, 105, 20_000)).tolist()]
    assert formatted(values, digits) == [f"{value:25.{digits - 1}E}" for value in values]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=50))
def test_any_float_survives_fortran_columns(values):
    text = b"".join(render_rows(Real(np.array(values), 23), b"\n"))
    assert formatted(values, 17) == [f"{value:25.16E}" for value in values]
    assert SplitText(framed(text)).column(np.arange(len(values)), 0).tobytes() == np.array(values).tobytes()


@given(
    st.integers(1, 9).flatmap(
        lambda width: st.lists(st.text(" ,-1\r", min_size=width, max_size=width), min_size=1, max_size=4)
    )
)
def test_fixed_and_free_splitting_give_the_same_fields(lines):
    fields = SplitText(framed(grace.text(lines)))
    found = [[fields.texts(np.array([at]), field)[0] for field in range(fields.counts[at])] for at in range(len(lines))]
    assert found == [line.replace(",", " ").split() for line in lines]


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(scan, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(scan, "LONGEST_LINE", 600)


def test_blocks_join_without_loss(small_blocks):
    assert rows_of(model_of(pds.shadr(pds.kaula_rows(30)))) == pds.kaula_rows(30)
    assert rows_of(model_of(grace.shm(grace.earth_rows(30)))) == grace.earth_rows(30)


def test_a_fault_in_a_late_block_keeps_its_line(small_blocks):
    at = 244 + 122 * 400 + 20
    (finding,) = read(
        changed(pds.shadr(pds.kaula_rows(30)), lambda data: data[:at] + b"x" + data[at + 1 :])
    ).report.fatal
    assert (finding.rule, finding.line) == ("data.number", 402)
