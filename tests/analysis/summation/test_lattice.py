import pytest

from sharchive.analysis.summation.lattice import Box, lattice
from sharchive.harmonics.errors import Impossible


@pytest.mark.parametrize(
    ("step", "box", "latitudes", "longitudes"),
    [
        (90, None, [90, 0, -90], [0, 90, 180, 270]),
        (0.1, Box(0, -0.1, 0.3, 0.1), [0.1, 0, -0.1], [0, 0.1, 0.2, 0.3]),
        (10, Box(170, 80, -170, 90), [90, 80], [170, 180, 190]),
        (10, Box(350, 0, 10, 0), [0], [350, 360, 370]),
        (180, Box(-180, -90, 180, 90), [90, -90], [-180, 0, 180]),
        (0.3333333, Box(0, 5, 1, 5), [5], [0, 0.333333333333, 0.666666666667, 1]),
        (1, Box(7, 8, 7, 8), [8], [7]),
    ],
)
def test_nodes_run_from_the_north_west_to_the_far_edges(step, box, latitudes, longitudes):
    nodes = lattice(step, box)
    sites = nodes.sites()
    assert (sites.latitude_deg[:, 0].tolist(), sites.longitude_deg[0].tolist()) == (latitudes, longitudes)
    assert not nodes.notes


def test_a_step_that_misses_the_edges_is_noted():
    nodes = lattice(4, Box(0, 0, 10, 9))
    assert nodes.sites().shape == (3, 3)
    assert "latitude 1 and longitude 8" in nodes.notes[0]


@pytest.mark.parametrize(
    ("step", "box", "words"),
    [
        (7, None, "Try 6.923076923"),
        (500, None, "Try 180"),
        (1, Box(0, 10, 5, 0), "latitude 10 to 0"),
        (1, Box(0, 0, 5, 91), "latitude 0 to 91"),
        (1, Box(-180, 0, 181, 5), "beyond one turn"),
        (1, Box(float("nan"), 0, 1, 5), "beyond one turn"),
    ],
)
def test_impossible_nodes_are_refused(step, box, words):
    with pytest.raises(Impossible, match=words):
        lattice(step, box)


@pytest.mark.parametrize("box", [Box(0, -91, 5, 0), Box(-180, 0, 181, 5)])
def test_a_refused_box_is_told_the_order_of_its_edges(box):
    with pytest.raises(Impossible, match="bbox=west,south,east,north"):
        lattice(1, box)


def test_a_step_is_rounded_to_divide_a_box_of_one_step():
    assert lattice(0.3333, Box(0, 0, 1 / 3, 0)).step_deg == 1 / 3
    assert lattice(1, Box(0, 0, 1, 1)).notes == ()


def test_the_coarsest_global_grid_has_its_corner_and_height():
    nodes = lattice(180)
    assert (nodes.north_deg, nodes.west_deg, nodes.is_global) == (90, 0, True)
    assert nodes.sites(5.0).height_m.tolist() == [[5], [5]]


def test_no_node_lies_beyond_the_pole_or_at_minus_zero():
    assert lattice(1.0004, Box(0, -90, 2.0008, -89)).sites().latitude_deg.min() == -90
    sites = lattice(0.3, Box(-0.9, -0.3, 0.3, 0.3)).sites()
    assert "-0.0," not in f"{sites.latitude_deg[:, 0].tolist()}{sites.longitude_deg[0].tolist()}"
