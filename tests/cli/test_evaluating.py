import io
import json
import re
import sys

import numpy as np
import pytest

from tests.support import pds
from tests.support.commands import Commands
from tests.support.products import saved

MODEL = ("GGMGS_TEST_SHA.TAB", "GGMGS_TEST_SHA.LBL")
OTHER = pds.shadr(pds.kaula_rows(seed=2), name="OTHER")
HERE = ("--lat", "10,-90", "--lon", "-70,5")
TABLE = "id;lat;lon;alt (km)\nCôte;10,5;-70;250\n=A1;-90;5;0\n".encode()


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    saved(pds.shadr() | OTHER | {"track.csv": TABLE}, tmp_path)
    (tmp_path / "bare.txt").write_text("".join(f"{n} {m} {c} {s}\n" for n, m, c, s, *_ in pds.kaula_rows()))
    return Commands(monkeypatch, capsys, tmp_path)


def rounded(text):
    return re.sub(r"\d+\.\d{7,}", lambda number: f"{float(number[0]):.6f}", text)


def flags(query):
    """A switch has no value."""
    pairs = ((f"--{name.replace('_', '-')}", value) for name, value in query.items())
    return [word for pair in pairs for word in pair if word is not True]


@pytest.mark.parametrize(
    "query",
    [
        {"quantity": "geoid", "ellipsoid": "body", "w0_m2_s2": 1.2655e7, "sigma": True, "max_order": 3},
        {"min_degree": 3, "max_degree": 6, "smoothing_km": 500, "remove_flattening": True, "altitude_m": 1e5},
    ],
)
def test_both_commands_answer_as_the_api_does(run, site, tmp_path, query):
    path = site.add(pds.shadr())
    found = json.loads(run.succeeds("points", *MODEL, *HERE, "--format", "json", *flags(query)))
    expected = site.json(f"{path}/points", lat="10,-90", lon="-70,5", **query)
    assert found == expected | {"values": pytest.approx(expected["values"], rel=1e-10)}
    query = query | {"bbox": "170,-10,-170,10", "step_deg": 5}
    for format, load in (("csv", lambda file: np.loadtxt(file, delimiter=",", skiprows=1)), ("npy", np.load)):
        run.succeeds("grid", *MODEL, "-o", f"grid.{format}", *flags(query))
        expected = site.get(f"{path}/grid", params=query | {"format": format}).content
        np.testing.assert_allclose(load(tmp_path / f"grid.{format}"), load(io.BytesIO(expected)), rtol=1e-10)


def test_a_table_passes_from_standard_input_to_standard_output(run, site, monkeypatch):
    expected = site.post(f"{site.add(pds.shadr())}/points?ellipsoid=body", content=TABLE)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE)))
    for source in ("-", "track.csv"):
        status, output, errors = run("points", *MODEL, "--points", source, "--ellipsoid", "body")
        assert (status, rounded(output)) == (0, rounded(expected.text))
        assert " ".join(errors.replace("note: ", "").splitlines()) == expected.headers["X-Conversion-Notes"]


def test_other_models_are_files(run, site, tmp_path):
    facts = ("--target", "Mars", "--kind", "topography", "--coefficient-unit", "km", "--source-normalization", "4pi")
    (tmp_path / "shape.txt").write_text("0 0 3390.0 0\n1 0 0 0\n1 1 0 0\n2 0 -1.5 0\n2 1 0.1 0.2\n2 2 0.5 0.3\n")
    run.succeeds("convert", "shape.txt", *facts, "--source-radius-m", 3390e3, "--to", "shadr", "-o", "shape.zip")
    path = site.add(pds.shadr())
    site.add(OTHER)
    site.add({"shape.zip": (tmp_path / "shape.zip").read_bytes()}, id="shape")
    bouguer = {"quantity": "bouguer_disturbance", "density_kg_m3": 2900}
    for arguments, query in (
        (("--minus", "OTHER.TAB", "--minus", "OTHER.LBL"), {"minus": "other"}),
        (("--topography", "shape.zip", *flags(bouguer)), {"topography": "shape"} | bouguer),
    ):
        expected = site.get(f"{path}/points", params={"lat": "10,-90", "lon": "-70,5", "format": "csv"} | query)
        assert run.succeeds("points", *MODEL, *HERE, *arguments) == expected.text


def test_a_bare_table_asks_for_its_constants_by_flag(run):
    status, _, errors = run("points", "bare.txt", *HERE)
    assert (status, "give --source-radius-m and --source-gm-m3-s2" in errors) == (1, True)
    output = run.succeeds("points", "bare.txt", *HERE, "--source-radius-m", 3397e3, "--source-gm-m3-s2", 42828.37e9)
    expected = run.succeeds("points", *MODEL, *HERE)
    np.testing.assert_allclose(*(np.loadtxt(text.splitlines()[1:], delimiter=",") for text in (output, expected)))
    assert "For --minus, `sharchive convert`" in run("points", *MODEL, *HERE, "--minus", "bare.txt")[2]


def test_a_folder_receives_files_under_the_models_name(run, tmp_path, rasterio):
    (folder := tmp_path / "out").mkdir()
    for format in ("netcdf", "png", "geotiff"):
        run.succeeds("grid", *MODEL, "--quantity", "geoid", "--step-deg", 10, "--format", format, "-o", "out/")
    run.succeeds("points", *MODEL, *HERE, "--quantity", "geoid", "--format", "json", "-o", "out")
    names = [f"ggmgs_test_sha_geoid.{ending}" for ending in ("json", "nc", "png", "tif")]
    assert sorted(file.name for file in folder.iterdir()) == names
    with rasterio.open(folder / names[-1]) as raster:
        expected = json.loads((folder / names[0]).read_text())["values"][0]
        assert next(raster.sample([(-70, 10)]))[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("points",), "--lat and --lon"),
        (("points", "--lat", "1"), "--lon"),
        (("points", "--lat", "91", "--lon", "0"), "--lat"),
        (("points", "--points", "bare.txt"), "Line 1"),
        (("points", *HERE, "--ellipsoid", "clarke"), "--ellipsoid"),
        (("points", *HERE, "--quantity", "deflection"), "Add --ellipsoid body"),
        (
            ("points", *HERE, "--w0-m2-s2", "1e7"),
            "--w0-m2-s2 is the potential of a geoid above an ellipsoid. Add --ell",
        ),
        (("points", *HERE, "--quantity", "bouguer_disturbance"), "--topography, a model's file, and --density-kg-m3"),
        (("points", *HERE, "--source-radius-m", "-1"), "--source-radius-m"),
        (("points", *HERE, "--source-tide-system", "low"), "--source-tide-system"),
        (("points", *HERE, "-o", "absent/"), "--out"),
        (("grid", "-o", "absent/grid.nc"), "--out"),
        (("grid", "-o", "grid.nc", "--step-deg", "7"), "--step-deg is 7"),
        (("grid", "-o", "grid.nc", "--bbox", "0,5,1,0"), "--bbox west"),
        (("grid", "-o", "grid.nc", "--format", "kml"), "--format"),
    ],
)
def test_a_refusal_names_the_flag_and_writes_nothing(run, tmp_path, arguments, words):
    before = set(tmp_path.iterdir())
    assert words in run.refusal(*arguments, *MODEL)
    assert set(tmp_path.iterdir()) == before
