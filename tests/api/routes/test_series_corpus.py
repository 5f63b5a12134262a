"""Two real GRACE records, step by step, against gravity-toolkit's answers."""

import gzip
import io
import json
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest

from app.settings import Settings
from tests.support.servers import TOKEN
from tests.support.site import Site

RECORDS = {
    "jpl": ("series/gsm-2_jplem_ba01_0603", {"baseline": "2019-01-01/2022-01-01"}),
    "csr": (
        "series/gsm-2_utcsr_bb01_0600",
        {"join": "gsm-2_utcsr_bb01_0602", "baseline": "2016-01-01/2020-01-01", "max_degree": 60},
    ),
}


@pytest.fixture(scope="module")
def reference(corpus):
    return json.loads((corpus / "science/reference.json").read_text())["a_grace"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(Settings(data_dir=tmp_path_factory.mktemp("series"), api_token=TOKEN)) as site:
        yield site
    site.archive.close()


class Record:
    def __init__(self, site, corpus, reference, name):
        def add(path):
            return site.upload({path.name: path.read_bytes()})[0]["model_id"]

        self.site, self.expected, self.steps = site, reference["series"][name], reference["inputs"]["steps"]
        self.path, self.fixed = RECORDS[name]
        inputs, science = self.expected["inputs"], corpus / "science"
        site.upload({path.name: path.read_bytes() for path in science.glob(inputs["files"])})
        zonals = add(science / inputs["c20_c30"])
        self.switches = {
            "c20": {"c20": zonals},
            "c30": {"c30": zonals},
            "degree1": {"degree1": add(science / inputs["degree_1"])},
            "gia": {"gia": add(corpus / reference["inputs"]["gia"].removeprefix("corpus: "))},
            "destripe": {"destripe": True},
            "gaussian": {"smoothing_km": 300},
        }

    def query(self, step):
        return self.fixed | {name: value for one in self.steps[step] for name, value in self.switches[one].items()}

    def region(self, step, outline, **more):
        answer = self.site.post(f"{self.path}/region", params=self.query(step) | more, content=outline)
        assert answer.status_code == 200, answer.text
        return answer.json()


@pytest.fixture(scope="module", params=RECORDS)
def record(request, site, corpus, reference):
    return Record(site, corpus, reference, request.param)


def in_months(found, months, column="value"):
    return np.array(
        [next(v for id, v in zip(found["model_id"], found[column], strict=True) if m in (id or "")) for m in months]
    )


def assert_fit(found, expected, tolerance):
    for name, value in expected.items():
        assert found[name] * (1 if "phase" in name else 100) == pytest.approx(value, abs=tolerance[name]), name


def test_low_degrees_are_those_of_the_nearest_row(record):
    query = record.query("+degree1") | {"baseline": None}
    rows = record.expected["low_degrees"]["values"]
    for name in ("C10", "C11", "S11", "C20", "C30"):
        found = record.site.json(f"{record.path}/coefficient", term=name[0], degree=name[1], order=name[2], **query)
        values = in_months(found, [row["month"] for row in rows])
        np.testing.assert_allclose(values, [row[name] for row in rows], rtol=0, atol=1e-15)


def test_destriped_coefficients_come_in_the_download(record):
    expected = record.expected["destriped_coefficients"]
    answer = record.site.get(f"{record.path}/download", params=record.query("+destripe") | {"format": "icgem"})
    packed = zipfile.ZipFile(io.BytesIO(answer.content))
    (name,) = [name for name in packed.namelist() if expected["month"] in name]
    lines = (line.split() for line in packed.read(name).decode().splitlines() if line.startswith("gfc "))
    rows = {(int(n), int(m)): (float(c), float(s)) for _, n, m, c, s in lines}
    for n, m, c, s in expected["values"]:
        assert rows[n, m] == pytest.approx((c, s), abs=expected["tolerance"])


def test_water_heights_agree_after_each_step(record, reference):
    expected = record.expected["point_water_height"]
    for place, (lat, lon) in reference["inputs"]["points_lat_lon"].items():
        for step, values in expected["values"][place].items():
            found = record.site.json(f"{record.path}/water_height", lat=lat, lon=lon, **record.query(step))
            centimetres = 100 * in_months(found, record.expected["months"])
            np.testing.assert_allclose(centimetres, values, rtol=0, atol=expected["tolerance"], err_msg=step)
            if step == "+gaussian":
                fits = record.expected["point_fit"]
                assert_fit(found["fit"], fits["values"][place], fits["tolerance"])
                assert (found["steps_not_taken"], [note for note in found["notes"] if "Warning" in note]) == ([], [])


@pytest.mark.parametrize("name", ["amazon", "bering", "bering_split", "antarctica", "greenland"])
def test_regions_agree(record, reference, corpus, name):
    outline, name = (corpus / f"science/regions/{name}.geojson").read_bytes(), name.removesuffix("_split")
    for step, expected in record.expected["region"][name].items():
        found, months = record.region(step, outline), record.expected["months"]
        # The reference's tolerances admit a mask of cells, and line integrals do far better.
        np.testing.assert_allclose(100 * in_months(found, months), expected["mean_cm"], rtol=0, atol=2e-4)
        np.testing.assert_allclose(in_months(found, months, "mass_gt"), expected["mass_gt"], rtol=0, atol=0.02)
        assert_fit(found["fit"], expected["fit_cm"], expected["tolerance"]["fit_cm"])
        assert found["fit_gt"]["trend_per_year"] == pytest.approx(expected["trend_gt_per_year"], abs=0.01)
        assert found["area_km2"] == pytest.approx(reference["regions"]["values"][name]["area_km2"], abs=1)


def test_a_basin_is_picked_from_a_collection(record, corpus):
    packed = (corpus / "science/regions/basins_rivbas.json.gz").read_bytes()
    found = record.region("+gaussian", gzip.decompress(packed), feature="amazonas")
    assert found["area_km2"] == pytest.approx(5.9e6, rel=0.02)


def test_the_trend_map_agrees(record):
    expected = record.expected["trend_map"]
    answer = record.site.get(f"{record.path}/grid", params=record.query("+gaussian") | {"format": "npy"})
    trend = 100 * np.load(io.BytesIO(answer.content))
    for end, value in (("min", trend.min()), ("max", trend.max())):
        assert value == trend[90 - int(expected[end]["lat"]), int(expected[end]["lon"])]
        assert value == pytest.approx(expected[end]["value"], abs=expected["tolerance"])
    weights = np.cos(np.radians(np.arange(90, -91, -1)))
    assert np.average((trend**2).mean(axis=1), weights=weights) ** 0.5 == pytest.approx(expected["rms"], abs=1e-3)


def test_the_standard_choice_is_the_whole_chain(record):
    expected = record.query("+gaussian")
    del expected["baseline"]
    assert record.site.json(record.path)["standard"] == expected


@pytest.mark.needs_program("curl")
def test_the_recipe_for_greenland_runs_as_written(deploy, corpus, reference, tmp_path):
    manual = (Path(__file__).parents[3] / "docs/science.md").read_text()
    recipe = re.search(r"## Greenland's mass.*?```sh\n(.*?)```", manual, re.DOTALL)[1]
    folder = shutil.copytree(corpus / "science/gsm-jpl-rl0603-d60", tmp_path / "grace", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    for pattern in ("science/tn/*", "science/regions/greenland.geojson", "earth/shm-yaml/*GIA*"):
        for file in corpus.glob(pattern):
            shutil.copyfile(file, folder / file.name)
    _, client = deploy().serve()
    names = {"URL": str(client.base_url).rstrip("/"), "TOKEN": TOKEN, "no_proxy": "*"}
    subprocess.run(["sh", "-ec", recipe], cwd=folder, env=os.environ | names, check=True)
    expected = reference["series"]["jpl"]["region"]["greenland"]["+gia"]["trend_gt_per_year"]
    found = json.loads((folder / "greenland.json").read_text())
    assert found["fit_gt"]["trend_per_year"] == pytest.approx(expected, abs=0.01)
