"""Which tests `make test` leaves to `make test-all`, and what happens when a tool is missing.

A test gets the marker `extra` if it has one of MARKERS, uses one of FIXTURES, or has a parameter that names a service,
such as `postgres+s3`. Import a package of the group `tools` inside a fixture or a function: `make test` collects every
module, without that group.
"""

import importlib.util
import os
import shutil

import pytest

MARKERS = {"needs_program", "needs_module", "slow"}
SERVICES = {"postgres", "s3"}
# By fixture, the packages that it imports.
FIXTURES = {
    "browser": ["playwright"],
    "corpus": [],
    "postgres": [],
    "rasterio": ["rasterio"],
    "s3": ["moto"],
    "schemas": ["saxonche"],
}


def _services_in(value):
    return SERVICES & set(value.split("+")) if isinstance(value, str) else set()


def mark(item):
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    for fixture in FIXTURES.keys() & set(item.fixturenames).union(*map(_services_in, parameters)):
        item.add_marker(pytest.mark.needs_module(*FIXTURES[fixture]))
    if any(marker.name in MARKERS for marker in item.iter_markers()):
        item.add_marker("extra")


def report_missing(reason):
    # .ci/run installs every tool, so there a skip would hide a broken installation.
    (pytest.fail if os.environ.get("REQUIRE_TOOLS") else pytest.skip)(reason)


def check(item):
    for marker, find in (("needs_program", shutil.which), ("needs_module", importlib.util.find_spec)):
        for name in (name for found in item.iter_markers(marker) for name in found.args):
            if not find(name):
                report_missing(f"{name} is not installed; see .ci/run")


def check_declared(item, kinds):
    """Fail a test that names a service only in its body, where `mark` cannot see it."""
    if (services := _services_in(kinds)) and not item.get_closest_marker("extra"):
        pytest.fail(f"Add @pytest.mark.usefixtures({', '.join(map(repr, sorted(services)))}) to this test.")
