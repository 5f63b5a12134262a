"""The builder's lines in Orekit. Each test is one batch, because a JVM is slow to start."""

import json
import subprocess
import sys
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sharchive.harmonics.epochs import decimal_year, from_decimal_year
from tests.support import in_orekit
from tests.support.in_tools import (
    ALTITUDE,
    CUTS,
    GRAVITY,
    LATITUDE,
    LONGITUDE,
    REAL,
    acceleration,
    fetch,
    saved_download,
)  # fmt: skip
from tests.support.products import model_of

pytestmark = [pytest.mark.needs_program("java"), pytest.mark.needs_module("orekit_jpype")]
TIME = datetime(2012, 4, 1, 12)
# Orekit refuses these unless they are evaluated first.
SEVERAL_EPOCHS = [f"{kind} of {body}" for kind in ("rates", "periodic") for body in ("the Earth", "Mars")]
JULIAN_YEAR = timedelta(days=365.25)


def on_orekits_clock(model):
    """Move each term's epoch so that at TIME it is as old by our calendar as it is by Orekit's."""
    if model.variations is None:
        return model
    terms = model.variations.between(0, model.info.degree)
    noon = timedelta(hours=0 if model.info.valid_from else 12)
    ages = np.array([(TIME - from_decimal_year(epoch) - noon) / JULIAN_YEAR for epoch in terms.epoch])
    return replace(model, variations=replace(terms, epoch=decimal_year(TIME) - ages))


def check(cases):
    """`cases` are the file, the lines and the expected acceleration, by name."""
    place = LATITUDE, LONGITUDE, ALTITUDE
    jobs = [
        {"path": str(path), "lines": lines, "time": TIME.isoformat(), "place": place}
        for path, lines, _ in cases.values()
    ]
    done = subprocess.run([sys.executable, in_orekit.__file__], input=json.dumps(jobs), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for (name, (*_, expected)), found in zip(cases.items(), json.loads(done.stdout), strict=True):
        assert isinstance(found, list), (name, found)
        assert_allclose(found, expected, rtol=0, atol=1e-13, err_msg=str(name))


def cases_of(models, folders):
    cases = {}
    for name, model in models.items():
        for label, cut in CUTS.items():
            for epoch, seen in ((TIME, model), (None, on_orekits_clock(model))):
                fetched = fetch("orekit", model, folders.mktemp("orekit"), epoch, **cut)
                is_evaluated = epoch is None and name in SEVERAL_EPOCHS
                expected = (
                    acceleration(model, fetched.day, 2, **cut) if is_evaluated else acceleration(seen, TIME, 2, **cut)
                )
                cases[name, label, epoch] = fetched.path, fetched.lines, expected
    return cases


def test_orekit_computes_our_acceleration_but_for_its_clock(tmp_path_factory):
    cases = cases_of(GRAVITY, tmp_path_factory)
    _, lines, _ = cases["static of the Earth", "whole", None]
    model = GRAVITY["static of the Earth"]
    _, path = saved_download(model, tmp_path_factory.mktemp("shm"), "shm")
    lines = lines.replace("ICGEMFormatReader", "SHMFormatReader")
    cases["shm"] = path, lines, acceleration(model_of({path.name: path.read_bytes()}), TIME, 2)
    check(cases)


def test_orekit_computes_the_acceleration_of_published_models(corpus, tmp_path_factory):
    models = {name: model_of({name: (corpus / "earth/icgem" / name).read_bytes()}) for name in REAL}
    check(cases_of(models, tmp_path_factory))
