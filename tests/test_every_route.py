"""One sound request to every route and page. It is quick, so CI runs it with each dependency at its floor too."""

import importlib
import pkgutil
import re

import pytest

from sharchive.formats.registry import WRITERS
from sharchive.formats.writing.format_choice import obstacle
from tests.support import monthly, pds
from tests.support.products import model_of
from tests.support.site import AUTHORIZED, parts

MODEL, SHAPE, FAULTY = "ggmgs_test_shb", "shape", "faulty"
PLACE, LINE = {"lat": 10, "lon": 20}, {"line": "0,0,30,10"}
FILES, BOX = {"files": parts(pds.shadr(label={"FILE_RECORDS": 7}))}, monthly.box(-70, -10, -50, 5)
# By method and path: what a route needs beyond its address.
NEEDS = {
    "GET /models/{id}/points": {"params": PLACE},
    "GET /models/{id}/profile": {"params": LINE},
    "GET /series/{id}/profile": {"params": LINE},
    "GET /series/{id}/water_height": {"params": PLACE},
    "GET /models/{id}/download": {"params": {"format": "icgem"}},
    "GET /series/{id}/download": {"params": {"format": "icgem"}},
    "GET /compare": {"params": {"a": MODEL, "b": MODEL}},
    "GET /admittance": {"params": {"gravity": MODEL, "topography": SHAPE}},
    "POST /models/{id}/points": {"json": {"lat": [10], "lon": [20]}},
    "POST /series/{id}/region": {"content": BOX},
    "POST /series/{id}": {"files": {"region": ("basin.geojson", BOX)}},
    "POST /convert": FILES | {"params": {"format": "icgem"}},
    "POST /prepare": FILES,
    "POST /repair": FILES,
    "POST /uploads": FILES,
    "POST /validate": FILES,
    "PATCH /models/{id}": {"json": {"title": "Edited"}},
}


def routes_of(package):
    names = [module.name for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")]
    routers = [getattr(importlib.import_module(name), "router", None) for name in names]
    found = [route for router in routers if router for route in router.routes]
    return sorted({(method, route.path) for route in found for method in route.methods - {"HEAD"}})


@pytest.mark.parametrize(("package", "prefix"), [("app.api", "/api/v1"), ("app.web", "")])
def test_every_route_answers(site, package, prefix):
    monthly.fill(site, degree=8, months=24)
    site.add(pds.shbdr())
    site.add(pds.shadr(name=FAULTY, label={"FILE_RECORDS": 7}))
    shape = pds.shadr(name="SHAPE", label={"OBSERVATION_TYPE": '"TOPOGRAPHY"'}, constants=(3397.0, 1.0, 0.0))
    site.add(shape, coefficient_unit="km")
    ids = {"models": MODEL, "series": monthly.FIRST, "uploads": site.accept(pds.shadr())}
    names = {"name:path": "mars", "name": next(iter(pds.shbdr())), "level": "0", "x": "0", "y": "0", "detail": "crude"}
    routes, failed = routes_of(package), {}
    assert ("GET", "/series/{id}") in routes
    # A withdrawal comes last, since it would turn the other answers into 410.
    for method, path in sorted(routes, key=lambda route: route[0] == "DELETE"):
        values = names | {"id": FAULTY if path.endswith("/repair") else ids.get(path.split("/")[1])}
        address = re.sub(r"{(.*?)}", lambda found, values=values: values[found[1]], path)
        needs = NEEDS.get(f"{method} {path}", {})
        answer = site.request(method, f"http://testserver{prefix}{address}", headers=AUTHORIZED, **needs)
        # A change that is sent without a body may be refused.
        if answer.status_code >= (400 if needs or method == "GET" else 500):
            failed[method, path] = answer.status_code, answer.text[:200]
    assert not failed


def test_every_format_is_written(site):
    path, info = site.add(pds.shbdr()), model_of(pds.shbdr()).info
    addresses = [f"download?format={name}" for name, writer in WRITERS.items() if not obstacle(writer, info)]
    addresses += [f"grid?step_deg=30&format={name}" for name in ("netcdf", "geotiff", "csv", "npy", "png")]
    assert {site.get(f"{path}/{address}").status_code for address in addresses} == {200}
