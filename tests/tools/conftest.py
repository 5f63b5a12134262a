import importlib.util
import os
import shutil

import pytest


def _require(name, is_there):
    if not is_there:
        # .ci/run installs every tool, so there a skip would hide a broken installation.
        (pytest.fail if os.environ.get("REQUIRE_TOOLS") else pytest.skip)(f"{name} is not installed; see .ci/run")


def pytest_runtest_setup(item):
    for mark in item.iter_markers("needs_program"):
        for name in mark.args:
            _require(name, shutil.which(name))
    for mark in item.iter_markers("needs_module"):
        for name in mark.args:
            _require(name, importlib.util.find_spec(name))
