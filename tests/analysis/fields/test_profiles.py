import numpy as np
import pytest

from sharchive.analysis.fields.profiles import Line, course, usual_samples
from tests.support.kinds import refusal


def haversine(line):
    west, south, east, north = np.radians(line)
    across = np.cos(south) * np.cos(north) * np.sin((east - west) / 2) ** 2
    return 2 * np.arcsin(np.sqrt(np.sin((north - south) / 2) ** 2 + across))


@pytest.mark.parametrize("line", [Line(10, 20, 130, -35), Line(170, 60, -160, 75)])
def test_points_divide_the_great_circle_equally(line):
    found, arc = course(line, 2e6, 2, 5, 300.0), haversine(line)
    places = list(zip(found.sites.longitude_deg[:, 0], found.sites.latitude_deg[:, 0], strict=True))
    along = np.linspace(0, arc, 5)
    assert [haversine((*line[:2], *place)) for place in places] == pytest.approx(along, abs=1e-9)
    assert [haversine((*line[2:], *place)) for place in places] == pytest.approx(along[::-1], abs=1e-9)
    assert found.distance_km == pytest.approx(2000 * along) and (found.sites.height_m == 300).all()
    assert len(found.notes) == 1 and "2000000 m" in found.notes[0]


def test_too_few_points_for_the_degree_are_noted():
    few, enough = (course(Line(0, 0, 90, 0), 1e6, 20, samples) for samples in (10, 11))
    assert "10 points do not resolve degree 20" in few.notes[1] and len(enough.notes) == 1
    assert not few.sites.height_m.any()


def test_the_usual_number_is_three_a_half_wave_within_bounds():
    assert [usual_samples(Line(0, 0, 0, 90), degree) for degree in (2, 101, 2000)] == [101, 152, 601]


@pytest.mark.parametrize("line", [Line(10, 20, 370, 20), Line(10, 20, -170, -20)])
def test_ends_that_fix_no_great_circle_are_refused(line):
    assert "no great circle" in refusal(course, line, 1e6, 2, 5)
