from urllib.parse import parse_qsl, urlsplit

import pytest
from lxml import html

from app.settings import Settings
from tests.support import monthly
from tests.support.servers import TOKEN
from tests.support.site import Site

PAGE = f"http://testserver/series/{monthly.FIRST}"


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    with Site(Settings(data_dir=tmp_path_factory.mktemp("page"), api_token=TOKEN)) as site:
        yield site, monthly.fill(site, degree=8)
    site.archive.close()


def page_of(answer):
    assert answer.status_code == 200, answer.text
    return html.fromstring(answer.text)


def data_query(page):
    return dict(parse_qsl(urlsplit(page.xpath("//h2/a[.='JSON']/@href")[0]).query))


def test_the_page_opens_on_the_standard_choice(filled):
    site, chain = filled
    page = page_of(site.get(PAGE))
    assert data_query(page) == chain | {"destripe": "true", "smoothing_km": "300", "lat": "-3", "lon": "-60"}
    assert page.xpath("//*[@id='steps']//input[@checked]/@name") == [*chain, "destripe"]
    for address in page.xpath("//*[@id='map']//img/@src | //*[@id='map']//a/@href"):
        assert site.get(f"http://testserver{address}").status_code == 200, address


def test_a_switch_that_is_off_stays_off(filled):
    site, chain = filled
    (form,) = page_of(site.get(PAGE)).xpath("//*[@id='steps']/form")
    form.inputs["gia"].checked = False
    query = data_query(page_of(site.get(PAGE, params=form.form_values())))
    assert ("gia" in query, query["c20"], query["join"]) == (False, chain["c20"], chain["join"])


def test_an_address_of_a_coefficient_shows_it_as_stored(filled):
    assert data_query(page_of(filled[0].get(f"{PAGE}?plot=coefficient&degree=3"))) == {"degree": "3"}


def test_a_region_comes_from_corners_or_a_file(filled):
    site, chain = filled
    query = chain | {"destripe": True, "smoothing_km": 300}
    box = monthly.box(-70, -10, -50, 5)
    trend = site.post(f"series/{monthly.FIRST}/region", params=query, content=box).json()["fit_gt"]["annual_amplitude"]
    typed = site.get(PAGE, params={"plot": "region", "outline": "-70,-10 -50, -10; -50,5 -70,5"})
    for answer in (typed, site.post(PAGE, files={"region": ("basin.geojson", box)})):
        assert f"{trend:.4g} Gt" in page_of(answer).get_element_by_id("plot").text_content()


@pytest.mark.parametrize("outline", ["1,2 3", "<b>", "0,0 1,1", "nan,0 1,1 2,0", '{"type": "<b>"}', ""])
def test_a_bad_outline_is_explained_as_text(filled, outline):
    page = page_of(filled[0].get(PAGE, params={"plot": "region", "outline": outline}))
    (alert,) = page.xpath("//*[@id='plot']/*[@role='alert']")
    assert len(alert) == 0 < len(alert.text)


def test_a_body_that_is_no_form_is_refused(filled):
    assert filled[0].post(PAGE, content=b"{}").status_code == 422


def test_what_is_missing_is_said_with_its_publisher(site):
    site.upload(monthly.record(degree=4, months=3)[0])
    page = page_of(site.get(PAGE))
    said = page.get_element_by_id("steps").text_content()
    assert all(words in said for words in ("no TN-14", "no TN-13", "PO.DAAC", "GravIS"))
    assert page.xpath("//select[@name='map']/option[@selected]/@value") == ["anomaly"]
