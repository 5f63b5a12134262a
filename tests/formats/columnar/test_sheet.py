"""Titles and constants as people type them into a sheet."""

import pytest

from tests.support.products import model_of, read, rules_of
from tests.support.sheets import workbook
from tests.support.tool_texts import GM, RADIUS, ROWS

HEIGHTS = [(n, m, c * 1e3, s * 1e3) for n, m, c, s in ROWS]


def as_text(rows):
    return {"model.txt": "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()}


@pytest.mark.parametrize("save", [lambda rows: workbook(field=rows), as_text])
@pytest.mark.parametrize(("suffix", "unit"), [("", "unknown"), (" (km)", "km"), (" (m)", "m")])
def test_the_symbol_of_the_order_is_no_unit(save, suffix, unit):
    files = save([["Degree (n)", "Order (m)", f"C{suffix}", f"S{suffix}"], *HEIGHTS])
    reading = read(files, kind="topography", radius_m=RADIUS)
    assert reading.model.info.coefficient_unit == unit
    assert "fact.conflict" not in rules_of(reading)


@pytest.mark.parametrize(
    "titles",
    [
        [["GM = 398600.4415 km^3/s^2"], ["Reference radius: 6378.1363 km"]],
        [["GM (km3/s2)", 398600.4415, None, "Radius (km)", 6378.1363]],
        [["Radius", 6378.1363, "km", "GM", GM, "Tide system: zero tide"]],
    ],
)
def test_constants_may_share_a_cell_or_a_row(titles):
    info = model_of(workbook(field=[*titles, list("nmCS"), *ROWS])).info
    assert (info.radius_m, info.gm_m3_s2) == (RADIUS, GM)


def test_a_constant_in_an_unknown_unit_is_not_taken():
    files = workbook(field=[["Radius", 3963.19, "miles", "GM", GM], list("nmCS"), *ROWS])
    assert rules_of(read(files), "fatal") == ["header.missing"]
