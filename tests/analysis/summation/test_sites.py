import numpy as np
import pytest

from sharchive.analysis.summation.longitudes import wrapped
from sharchive.analysis.summation.sites import Sites
from sharchive.analysis.summation.synthesis import fft_ring_size


def test_rings_go_east_in_equal_steps():
    sites = Sites.rings([10, 20], 5, 4)
    assert (sites.longitude_deg.tolist(), sites.step_deg) == ([[5, 95, 185, 275]], 90)
    assert Sites.grid([10], np.zeros(1), 1).height_m.tolist() == [[0]]
    assert Sites.grid([10], np.zeros(1), 1, 0.5).height_m.tolist() == [[0.5]]


def test_rings_keep_their_heights_when_taken():
    assert Sites.points([1, 2, 3], 0, [4, 5, 6]).take([2, 0]).height_m.tolist() == [[6], [4]]


@pytest.mark.parametrize(
    ("most", "blocks"), [(1, [[0, 4], [1, 3], [2]]), (3, [[0, 4], [1, 3], [2]]), (4, [[0, 1, 3, 4], [2]])]
)
def test_mirrored_rings_share_a_block(most, blocks):
    assert [block.tolist() for block in Sites.points([60, 30, 0, -30, -60], 0).blocks(most)] == blocks


@pytest.mark.parametrize(
    ("step", "rings", "nodes", "size"),
    [
        (0.7, 1, 500, None),
        (0.9, 1, 12, None),
        (0.9, 1, 13, 400),
        (0.9, 5500, 13, 400),
        (0.9, 5501, 13, None),
        (0.1, 999, 1200, 3600),
    ],
)
def test_an_fft_serves_a_ring_that_closes_and_wastes_little(step, rings, nodes, size):
    assert fft_ring_size(Sites.grid(np.zeros(rings), step * np.arange(nodes), step)) == size
    assert fft_ring_size(Sites.points([0], [0])) == 1


def test_points_lie_at_height_0_unless_told():
    assert Sites.points([1], [2]).height_m.tolist() == [[0]]


def test_only_a_longitude_beyond_a_turn_is_wrapped():
    assert [wrapped(longitude) for longitude in (-360, 360, 360.5, -725)] == [-360, 360, 0.5, -5]


def test_places_keep_their_radii_when_taken():
    assert Sites.points([1, 2], 0, [4, 5]).on_sphere(10).take([1]).radius_m.tolist() == [[15]]
