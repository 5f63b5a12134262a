"""Series on which the usual steps would go wrong."""

import io
import zipfile
from datetime import datetime
from itertools import pairwise

import pytest

from tests.support import grace, monthly

PATH = f"series/{monthly.FIRST}"
POINT = {"lat": 10, "lon": 20}
PAIRS = {(n, m): (c, s) for n, m, c, s, *_ in grace.earth_rows(4)[1:]} | {(2, 0): (monthly.C20, 0.0)}


def solutions(spans, pairs=PAIRS, **names):
    return {name: data for span in spans for name, data in monthly.solution(*span, pairs, **names).items()}


def warnings(site, path=PATH, **query):
    return [note for note in site.json(f"{path}/water_height", **POINT, **query)["notes"] if "Warning" in note]


def test_a_corrected_series_is_not_corrected_again_in_silence(site):
    gia = monthly.fill(site, degree=4, months=3)["gia"]
    packed = zipfile.ZipFile(io.BytesIO(site.get(f"{PATH}/download", params={"format": "icgem", "gia": gia}).content))
    site.upload({name: packed.read(name) for name in packed.namelist() if name.endswith(".gfc")})
    again = f"{PATH}_corrected"
    assert "gia" in site.json(PATH)["standard"]
    assert site.json(again)["standard"] == {"destripe": True, "smoothing_km": 300}
    assert warnings(site, again, destripe=True) == []
    (warning,) = warnings(site, again, gia=gia)
    assert "is corrected already" in warning


def test_gia_is_out_of_place_in_an_ocean_product(site):
    rows = [(0, 0, 1e-10, 0.0, 0.0, 0.0), (2, 0, 1e-10, 0.0, 0.0, 0.0)]
    site.upload(grace.shm(rows, product_id="GAD-2_2008001-2008031_GRAC_UTCSR_BC01_0600"))
    gia = site.add(monthly.rebound()).split("/")[1]
    (warning,) = warnings(site, "series/gad-2_utcsr_bc01_0600", gia=gia)
    assert warning.endswith("is a model of the air or ocean, by its name. Leave out gia.")


@pytest.mark.parametrize("place", [0, 2])
def test_a_member_of_lower_order_is_named(site, place):
    spans = monthly.spans(4)
    short = solutions([spans.pop(place)], {pair: value for pair, value in PAIRS.items() if pair[1] < 3})
    site.upload(solutions(spans) | short)
    named = f"{next(iter(short)).lower()} lacks coefficients"
    # The second answer comes from the cache.
    for filters in ({}, {"smoothing_km": 300}):
        (warning,) = warnings(site, **filters)
        assert named in warning
    assert warnings(site, max_degree=2) == []
    assert (
        named
        in site.get(f"{PATH}/download", params={"format": "icgem", "destripe": True}).headers["X-Conversion-Notes"]
    )


def test_members_that_all_end_at_one_order_draw_no_warning(site):
    site.upload(solutions(monthly.spans(3), {pair: value for pair, value in PAIRS.items() if pair[1] < 3}))
    assert warnings(site) == []


def test_the_standard_baseline_is_among_the_months_that_remain(site):
    spans = list(pairwise(datetime(2005 + month // 12, month % 12 + 1, 1) for month in range(123)))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in solutions(spans).items():
            archive.writestr(name, data)
    site.upload({"months.zip": packed.getvalue()})
    assert site.json(PATH)["standard"]["baseline"] == "2004-01-01/2010-01-01"
    site.add(monthly.tn14([(*span, monthly.C20, monthly.C30) for span in spans[60:]]))
    assert len(site.json(f"{PATH}/water_height", **POINT, **site.json(PATH)["standard"])["value"]) == 62


def test_the_page_says_why_an_edition_is_not_joined(site):
    spans = monthly.spans(4)
    site.upload(solutions(spans[:3]) | solutions(spans[2:], release="0602"))
    assert f"{monthly.SECOND} is not joined" in site.get(f"http://testserver/{PATH}").text
