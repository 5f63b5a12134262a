"""The library alone, on models read from files, gives what the service gives."""

import numpy as np
import pytest

from app.settings import Settings
from sharchive.analysis.series import curves
from sharchive.analysis.series.plan import plan_of
from sharchive.analysis.series.record import Member, Scope, gather
from sharchive.analysis.series.request import SeriesRequest
from sharchive.analysis.series.steps import STEPS
from sharchive.analysis.series.water import Water
from sharchive.formats.geojson import read_region
from sharchive.harmonics.messages import is_warning
from tests.analysis.series.plain import PlainModels
from tests.support import monthly
from tests.support.products import model_of, read_many
from tests.support.servers import TOKEN
from tests.support.site import Site

SIZES = {"degree": 12, "months": 24}
INPUTS = {"c20": "tn14", "c30": "tn14", "degree1": "tn13", "gia": "gia"}
OTHERS = {"baseline": "2015/2016", "destripe": True, "smoothing_km": 500, "max_degree": 11}


@pytest.fixture(scope="module")
def record():
    solutions, zonals, geocentre = monthly.record(**SIZES)
    months = [reading.model for reading in read_many(solutions)]
    inputs = {"tn14": monthly.tn14(zonals), "tn13": monthly.tn13(geocentre), "gia": monthly.rebound()}
    source = PlainModels([*months, *(model_of(files).with_info(id=id) for id, files in inputs.items())])
    members = [(Member.of(key, model.info, monthly.FIRST), model.info) for key, model in enumerate(months)]
    return gather(source, Scope((monthly.FIRST,)), "", members)


def region_of(record, outline, **parameters):
    plan = plan_of(record, SeriesRequest(**parameters).choices(record.source))
    return curves.in_region(Water.of(plan, None), read_region(outline, None, 100))


def test_models_read_from_files_give_the_numbers_of_the_service(record, tmp_path):
    outline = monthly.box(-75, -20, -45, 10)
    with Site(Settings(data_dir=tmp_path, api_token=TOKEN)) as site:
        query = monthly.fill(site, **SIZES) | OTHERS | {"join": None}
        served = site.post(f"series/{monthly.FIRST}/region", params=query, content=outline).json()
    site.archive.close()
    found = region_of(record, outline, **INPUTS, **OTHERS)
    assert np.ptp(found.values) > 0.01
    np.testing.assert_allclose(found.values, served["value"], rtol=1e-12)
    assert [step.name for step in found.steps] == [step["name"] for step in served["steps"]]
    assert {step.name for step in found.steps} >= {step.name for step in STEPS}


def test_warnings_are_told_from_other_notes_by_their_level(record):
    notes = region_of(record, monthly.box(0, 0, 1, 1), degree1="tn13", max_degree=2).notes
    warnings = list(filter(is_warning, notes))
    assert len(warnings) == 2
    assert warnings == [note for note in notes if note.startswith("Warning: ")]
