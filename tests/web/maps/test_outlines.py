"""A region's file and its outline on a series' page."""

import gzip
from itertools import pairwise

import pytest

from app.web.maps.outlines import lines_of, unpacked
from sharchive.formats.geojson import read_region
from sharchive.harmonics.errors import Impossible
from tests.support import monthly


def length_of(*edges):
    lines = lines_of(read_region(monthly.box(*edges), None, 100))
    return sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for line in lines for a, b in pairwise(line))


@pytest.mark.parametrize("edges", [(10, 0, 30, 5), (170, 0, -170, 5), (160, 0, 180, 5)])
def test_an_outline_has_its_own_edges_and_no_cut_along_the_antimeridian(edges):
    assert length_of(*edges) == 2 * (20 + 5)


def test_a_gzip_is_unpacked_within_the_limit():
    assert unpacked(gzip.compress(b"{}"), 2) == unpacked(b"{}", 2) == b"{}"
    with pytest.raises(Impossible, match="over 2 bytes"):
        unpacked(gzip.compress(b"{ }"), 2)
    with pytest.raises(Impossible, match="damaged gzip"):
        unpacked(gzip.compress(b"{}")[:-6], 100)
