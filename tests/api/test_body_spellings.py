import pytest

from tests.support import grace, monthly, pds
from tests.support.products import model_of, replaced
from tests.support.site import AUTHORIZED, parts


def test_a_regions_longitudes_wrap(site):
    site.upload(monthly.record(degree=4, months=3)[0])
    beyond, within = (
        site.post(f"series/{monthly.FIRST}/region", content=monthly.box(west, 0, west + 20, 20)).json()
        for west in (350, -10)
    )
    assert beyond["mass_gt"] == pytest.approx(within["mass_gt"])


def test_icgem_takes_the_tide_system_in_other_words():
    assert model_of(replaced(grace.icgem(), "tide_free", "permanent tide excluded")).info.tide_system == "tide_free"


def test_strict_counts_in_the_form_and_a_difference_from_the_query_is_noted(site):
    doubtful = parts(pds.shadr(label={"PRODUCT_VERSION_TYPE": '"DRAFT"'}))
    assert not site.post("validate", files=doubtful, data={"strict": "true"}).json()["valid"]
    answer = site.post("uploads?strict=false", files=doubtful, data={"strict": "true"}, headers=AUTHORIZED)
    assert "false in the query and true in the form" in answer.headers["X-Conversion-Notes"]


def test_a_bad_value_is_quoted_as_json(site):
    answer = site.post(f"{site.add(pds.shadr())}/points", json={"lat": {"a": None}, "lon": 1})
    assert 'lat is {"a": null}' in answer.json()["detail"]
