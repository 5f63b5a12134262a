import json
import math
import tracemalloc

import numpy as np
import pytest

from sharchive.analysis.series.regions import region_integrals
from sharchive.harmonics.errors import Impossible, TooMuch
from tests.support.outlines import box, collection, feature, over_box, parallel, parts, polygon, read, ring

SQUARE = box(0, 10, 0, 10)
SHORT, NORTH, SOUTH = "short way", "north pole", "south pole"
ROUND = [(longitude, -30) for longitude in range(-180, 181, 90)]
# Each: a text, the boxes that it holds, those that it leaves out, and its notes.
SHAPES = {
    "heights": (polygon([[*p, 7] for p in SQUARE]), [(0, 10, 0, 10)], [], []),
    "to 360": (polygon(box(170, 300, 0, 10)), [(170, 300, 0, 10)], [], []),
    "over 360": (polygon(box(350, 10, 0, 10)), [(-10, 10, 0, 10)], [], [SHORT]),
    "antimeridian": (polygon(box(170, -160, 0, 10)), [(170, 200, 0, 10)], [], [SHORT]),
    "hemisphere": (polygon(box(0, 180, -90, 90)), [(0, 180, -90, 90)], [], []),
    "lune": (polygon(box(170, -170, -90, 90)), [(170, 190, -90, 90)], [], [SHORT]),
    "globe": (polygon(box(-180, 180, -90, 90)), [(0, 360, -90, 90)], [], []),
    "band": (polygon(box(-180, 180, -10, 40)), [(0, 360, -10, 40)], [], []),
    "band from 0": (polygon(box(0, 360, -10, 40)), [(0, 360, -10, 40)], [], []),
    "band, one side dense": (polygon(ring(*ROUND, (180, 20), (-180, 20))), [(0, 360, -30, 20)], [], []),
    "cap as a box": (polygon(box(-180, 180, -90, -60)), [(0, 360, -90, -60)], [], []),
    "large cap": (polygon(ring(*ROUND, (180, 90), (-180, 90))), [(0, 360, -30, 90)], [], []),
    "cap as a ring": (polygon(parallel(70)), [(0, 360, 70, 90)], [], [SHORT, NORTH]),
    "cap as a line": (polygon(ROUND), [(0, 360, -90, -30)], [], [SOUTH]),
    "sector": (polygon(ring(*ROUND[:4], (90, -90), (-180, -90))), [(-180, 90, -90, -30)], [], []),
    "cap with an overhang": (
        polygon(ring((0, 60), (20, 60), (20, 70), (-20, 70), (-20, 80), (40, 80), (40, 60), (140, 60), (-100, 60))),
        [(0, 360, 60, 90)],
        [(20, 40, 60, 70), (-20, 40, 70, 80)],
        [SHORT, NORTH],
    ),
    "polar hole": (polygon(parallel(50), parallel(70, 17.3)), [(0, 360, 50, 70)], [], [SHORT, NORTH]),
    "hole": (polygon(SQUARE, box(2, 4, 3, 5)), [(0, 10, 0, 10)], [(2, 4, 3, 5)], []),
    "hole in the seam": (
        polygon(box(-180, 180, -90, 90), box(170, -170, 0, 5)),
        [(0, 360, -90, 90)],
        [(170, 190, 0, 5)],
        [SHORT],
    ),
    "holes overlap": (
        polygon(SQUARE, box(2, 5, 3, 5), box(4, 6, 3, 5)),
        [(0, 10, 0, 10)],
        [(2, 6, 3, 5)],
        ["Holes overlap"],
    ),
    "hole strays a little": (polygon(SQUARE, box(5, 10.001, 0, 10)), [(0, 5, 0, 10)], [], ["outside its shell"]),
    "parts touch": (parts([SQUARE], [box(10, 20, 0, 10)]), [(0, 20, 0, 10)], [], []),
    "parts overlap": (parts([box(170, 200, 0, 9)], [box(-170, -150, 0, 9)]), [(170, 210, 0, 9)], [], ["counts once"]),
    "geometries": (
        {"type": "GeometryCollection", "geometries": [polygon(SQUARE), parts([box(20, 30, 0, 5)])]},
        [(0, 10, 0, 10), (20, 30, 0, 5)],
        [],
        [],
    ),
    "spike": (polygon([*SQUARE[:2], [15, 0], *SQUARE[1:]]), [(0, 10, 0, 10)], [], ["mended"]),
    "sliver": (
        polygon(ring((0, 0), (10.1, 0), (10.1, -0.1), (10, -0.1), (10, 10), (0, 10))),
        [(0, 10, 0, 10), (10, 10.1, -0.1, 0)],
        [],
        ["mended"],
    ),
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("step", [1, -1])
def test_shape_covers_its_boxes_in_either_winding(name, step):
    document, held, left_out, notes = SHAPES[name]
    if document["type"] == "Polygon":
        document = polygon(*(points[::step] for points in document["coordinates"]))
    region = read(document)
    expected = sum(over_box(*bounds) for bounds in held) - sum(over_box(*bounds) for bounds in left_out)
    np.testing.assert_allclose(region_integrals(region, 12), expected, rtol=0, atol=1e-12)
    assert len(region.notes) == len(notes)
    assert all(words in note for words, note in zip(notes, region.notes, strict=True))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings(encoding):
    text = json.dumps(feature(polygon(SQUARE), {"name": "Paraná"}), ensure_ascii=False)
    assert read(text.encode(encoding)).name == "Paraná"


BASINS = collection(
    feature(polygon(SQUARE), {"NAME": "Nile"}, id=2),
    feature(polygon(SQUARE), {"name": "Congo"}),
    feature(polygon(SQUARE), {"name": "congo"}, id="lower"),
    feature(None),
)


@pytest.mark.parametrize(("chosen", "name"), [("nILE", "Nile"), ("2", "Nile"), ("1", "Congo"), ("LOWER", "congo")])
def test_feature_is_chosen_by_id_or_name_before_index(chosen, name):
    assert read(BASINS, chosen).name == name


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        (None, '4 features.*"Nile", "Congo"'),
        ("4", 'No feature is called "4".*0 to 3'),
        ("Congo", r"features\[1\], features\[2\]"),
        ("3", r"features\[3\].geometry is null"),
    ],
)
def test_choice_is_refused(chosen, message):
    with pytest.raises(Impossible, match=message):
        read(BASINS, chosen)


def with_position(position):
    return collection(feature(polygon([*SQUARE[:2], position, *SQUARE[3:]])))


AT = r"features\[0\].geometry.coordinates\[0\]\[2\]"
REFUSALS = [
    (b"", "not JSON"),
    (b'{\n "type": oops}', "line 2, column 10"),
    (b"\x1f\x8b\x08\x01", "byte 1 is not text"),
    (b"[" * 5000 + b"]" * 5000, "nested too deeply"),
    (b'{"type": "GeometryCollection", "geometries": [' * 40 + b"1" + b"]}" * 40, "nested too deeply"),
    (b"[1]", "not a geometry"),
    ({"type": ["Polygon"]}, "type is a list"),
    (collection(), "features is empty"),
    (feature({"type": "LineString", "coordinates": SQUARE}), "geometry is a LineString"),
    ({"type": "Polygon"}, "coordinates is null"),
    (polygon(*SQUARE), r"coordinates\[0\]\[0\] is 0.*brackets"),
    (polygon(SQUARE[:-1]), r"coordinates\[0\]\[3\].*not closed"),
    (polygon(ring((0, 0), (1, 1))), "3 positions"),
    (with_position([10, "10"]), AT + ' holds "10"'),
    (with_position([True, 10]), AT + " holds true"),
    (with_position([10, float("nan")]), "not JSON"),
    (with_position([10, 120]), AT + " has latitude 120.*swapped"),
    (with_position([500000, 4000000]), AT + ".*projected metres"),
    (with_position([4000, 0]), AT + " has longitude 4000"),
    (polygon(ring((0, 0), (10, 10), (10, 0), (0, 10))), "crosses itself at longitude 5, latitude 5"),
    (polygon(ring((0, 0), (11, 0), (11, -1), (10, -1), (10, 10), (0, 10))), "at longitude 10, latitude 0"),
    (polygon(SQUARE + SQUARE), "crosses itself"),
    (polygon(SQUARE, box(1, 2, 1, 2), box(20, 30, 0, 5)), r"coordinates\[2\] is a hole, but lies outside"),
    (polygon(SQUARE, SQUARE), "holes fill it"),
    (polygon(ring((0, 0), (1, 1), (2, 2))), "no area"),
    (polygon([[1, 1]] * 4), "no area"),
    (polygon(parallel(0)), "halves the sphere"),
    (polygon(parallel(50)[:-1] + parallel(50)), "more than once"),
    (polygon(ring(*((x, 0) for x in range(-200, 201, 100)), *((x, 9) for x in range(200, -201, -100)))), "overlaps"),
]


@pytest.mark.parametrize(("document", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_fault_is_located(document, message):
    with pytest.raises(Impossible, match=message):
        read(document)


def test_vertex_limit_counts_only_the_chosen_feature():
    assert read(BASINS, "Nile", max_vertices=5).name == "Nile"
    with pytest.raises(TooMuch, match="5 vertices, and the limit is 4"):
        read(BASINS, "Nile", max_vertices=4)


@pytest.mark.parametrize(("count", "message"), [(900, "crosses itself more than"), (20_000, "close together")])
def test_shuffled_vertices_are_refused_before_they_are_mended(count, message):
    with pytest.raises(TooMuch, match=message):
        read(polygon(ring(*np.random.default_rng(1).uniform(0, 50, (count, 2)).tolist())))


@pytest.mark.parametrize(
    ("west", "south", "east", "north", "width"),
    [
        (-179.999, -90, 179.999, -60, 359.998),
        (-179.5, -60, 179.5, 60, 359),
        (0, 60, 359.9, 90, 359.9),
        (-180, -90, 180.00000001, -60, 360),
        (179.9, -17, -179.9, -16.7, 0.2),
    ],
)
def test_a_box_just_short_of_a_turn_goes_round_the_globe_but_an_island_does_not(west, south, east, north, width):
    region = read(polygon(box(west, east, south, north)))
    area = math.radians(width) * (math.sin(math.radians(north)) - math.sin(math.radians(south)))
    assert region_integrals(region, 0)[0, 0] == pytest.approx(area)
    assert ("almost a whole turn" in region.notes[0]) == (width > 180)


def many(start, item, end):
    return start + item * (2_000_000 // item.count(b",")) + end


@pytest.mark.parametrize(
    ("start", "item", "end", "message"),
    [
        (b'{"type":"Polygon","coordinates":[', b"[],", b"[]]}", r"coordinates\[0\] has 0 positions"),
        (b'{"type":"MultiPolygon","coordinates":[', b"[],", b"[]]}", r"coordinates\[0\] is empty"),
        (b'{"type":"Polygon","coordinates":[[', b"[0,0],", b"[0,0]]]}", "1,000,001 vertices"),
        (b'{"type":"Polygon","coordinates":[[[', b"0,", b"0]]]}", "more lists and numbers"),
        (b'{"type":"Polygon","coordinates":[', b"[],", b"null]}", "over 1,000,000"),
        (b'{"type":"FeatureCollection","features":[', b"{},", b"{}]}", "over 1,000,000"),
        (b'{"type":"Feature","properties":{"a":[', b"[],", b"[]]}}", "over 1,000,000"),
    ],
    ids=["rings", "polygons", "vertices", "numbers", "null", "features", "properties"],
)
def test_millions_of_values_are_refused_without_being_built(start, item, end, message):
    text = many(start, item, end)
    tracemalloc.start()
    try:
        with pytest.raises(Impossible, match=message):
            read(text)
        # orjson reserves 12 times the text, and touches none of that for blanks.
        assert tracemalloc.get_traced_memory()[1] < 16 * len(text)
    finally:
        tracemalloc.stop()


def test_other_features_coordinates_and_the_commas_in_a_text_are_not_counted():
    huge = many(b'{"geometry":{"type":"Polygon","coordinates":[[', b"[0,0],", b"[0,0]]]}}")
    wanted = json.dumps(feature(polygon(SQUARE), {"name": "Nile", "wkt": "0 0," * 1_100_000})).encode()
    region = read(b'{"type":"FeatureCollection","features":[%b,%b]}' % (huge, wanted), "Nile")
    np.testing.assert_allclose(region_integrals(region, 12), over_box(0, 10, 0, 10), rtol=0, atol=1e-12)


@pytest.mark.parametrize(("old", "new"), [("10,", "1.0.0,"), ('"Polygon"', "oops"), ('"after"', "oops")])
def test_bad_json_is_located_in_and_around_the_coordinates(old, new):
    document = feature(polygon(SQUARE), {"name": "Paraná"}) | {"last": "after"}
    text = json.dumps({"first": "é"} | document, indent=1, ensure_ascii=False).replace(old, new, 1)
    with pytest.raises(json.JSONDecodeError) as expected:
        json.loads(text)
    with pytest.raises(Impossible, match=f"line {expected.value.lineno}, column {expected.value.colno}:"):
        read(text.encode())
