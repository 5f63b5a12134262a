import pytest

from tests.support.products import read, rows_of, rules_of

GM, RADIUS = "3.98600436000e+14", "6378137.0"
# Published files leave out the pair (2, 1), which is zero.
ROWS = [(2, 0, -4.84165e-4, 0.0), (2, 2, 2.4e-6, -1.4e-6), *((3, m, 9e-7, 2e-7 * m) for m in range(4))]


def atk(*head):
    lines = [*head, *(f"{n:2} {m:2} {c:.12e} {s:.9e}" for n, m, c, s in ROWS)]
    return {"field.grv": "".join(f"{line}\n" for line in lines).encode()}


@pytest.mark.parametrize("head", [(3, GM, RADIUS), ("# A field", 3, "", GM, RADIUS), (3, 398600.436, 6378.137)])
def test_degree_gm_and_radius_may_open_the_file_without_an_order(head):
    found = read(atk(*head))
    info = found.model.info
    assert (info.format, info.target, info.degree, info.order, info.normalization) == ("stk", "EARTH", 3, 3, "4pi")
    assert (info.gm_m3_s2, info.radius_m) == (3.98600436e14, 6378137.0)
    assert set(ROWS) <= {row[:4] for row in rows_of(found.model)}
    assert rules_of(found, "error", "fatal") == (["header.units"] if GM not in head else [])


def test_a_file_that_ends_below_its_degree_is_reported():
    assert rules_of(read(atk(36, GM, RADIUS)), "error") == ["header.degree"]


def test_three_numbers_in_another_order_are_not_taken_for_gm_and_radius():
    assert read(atk(3, RADIUS, GM)).model is None
