"""What people, crawlers and feed readers are told of a model."""

import json

import pytest
from lxml import etree, html
from sqlalchemy import select, update

from app.archive.catalog.schema import models
from app.web import feed, sitemap
from tests.support import grace, pds
from tests.support.products import saved
from tests.support.site import AUTHORIZED

HOST = "http://testserver"
AWKWARD = "</script><b>&\x01 <!-- ]]> é"


def credit(site, **facts):
    """Store facts as they are, so that nothing upstream tames them."""
    with site.archive.database.write() as connection:
        for pk, info in connection.execute(select(models.c.pk, models.c.info)).all():
            connection.execute(update(models).where(models.c.pk == pk).values(info=info | facts))


def texts(site, path, *tags):
    root = etree.fromstring(site.get(HOST + path).content)
    return [element.text for element in root.iterfind("/".join(f"{{*}}{tag}" for tag in tags))]


def test_the_page_shows_what_the_route_answers(site):
    path = site.add(pds.shadr())
    credit(site, title=AWKWARD, authors=["Tester, A."], citation=AWKWARD)
    (section,) = html.fromstring(site.get(f"{HOST}/{path}").text).find_class("cite")
    answers = [site.get(HOST + link.get("href")).text.rstrip() for link in section.iterfind("h2/a")]
    assert [shown.text for shown in section.iter("pre")] == answers
    assert len(answers) == 3
    assert all(f"{HOST}/{path}?version=1" in answer for answer in answers)


def test_a_citation_is_of_the_version_asked(site):
    path = site.add(pds.shadr())
    site.add(pds.shadr(pds.kaula_rows(seed=2)))
    assert site.json(f"{path}/citation", format="CSL")[0]["version"] == "2"
    assert site.json(f"{path}/citation", format="csl", version=1)[0]["version"] == "1"
    assert "bibtex" in site.refusal(f"{path}/citation", format="ris")


def test_dataset_markup_survives_any_text_and_its_downloads_work(site):
    path = site.add(pds.shadr())
    credit(site, title=AWKWARD, description="x" * 6000, doi="10.5880/test.1", license="https://example.org/terms")
    (script,) = html.fromstring(site.get(f"{HOST}/{path}").text).xpath("//script[@type='application/ld+json']")
    dataset = json.loads(script.text)
    assert (dataset["@type"], dataset["name"]) == ("Dataset", AWKWARD.replace("\x01", "?"))
    assert len(dataset["description"]) == 5000
    assert dataset["identifier"][0] == "https://doi.org/10.5880/test.1"
    assert {site.get(part["contentUrl"]).status_code for part in dataset["distribution"]} == {200}


def test_a_grid_credits_its_model(site, tmp_path):
    import xarray

    path = site.add(pds.shadr())
    credit(site, title="A title", citation="A paper", frame="A frame")
    (file,) = saved({"grid.nc": site.get(f"{path}/grid?format=netcdf").content}, tmp_path)
    attributes = xarray.open_dataset(file).attrs
    assert [attributes[name] for name in ("model_title", "references", "frame")] == ["A title", "A paper", "A frame"]


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_sitemap_and_feed_list_what_is_not_withdrawn(new_site, kinds, monkeypatch):
    site = new_site(kinds)
    assert texts(site, "/feed.atom", "entry") == []
    mars = site.add(pds.shadr())
    earth = site.add(grace.month(2008, 1, 31, 1, "20080101.0000 20080201.0000"))
    site.delete(site.add(pds.shadr(pds.kaula_rows(seed=3), "GONE_SHA")), headers=AUTHORIZED)
    earlier = texts(site, "/feed.atom", "entry", "id")
    site.add(pds.shadr(pds.kaula_rows(seed=2)))

    paths = ["", "bodies", "series", "bodies/earth", "bodies/mars", "series/gsm-2_utcsr_ba01_0600", mars, earth]
    assert texts(site, "/sitemap.xml", "url", "loc") == [f"{HOST}/{path}" for path in paths]
    monkeypatch.setattr(sitemap, "MOST_ADDRESSES", 7)
    pages = [page.removeprefix(HOST) for page in texts(site, "/sitemap.xml", "sitemap", "loc")]
    assert [url for page in pages for url in texts(site, page, "url", "loc")] == [f"{HOST}/{path}" for path in paths]
    site.refusal(f"{HOST}/sitemap.xml?page=3", 404)
    assert f"Sitemap: {HOST}/sitemap.xml" in site.get(f"{HOST}/robots.txt").text

    credit(site, title=AWKWARD, authors=[AWKWARD])
    title = AWKWARD.replace("\x01", "?")
    assert texts(site, "/feed.atom", "entry", "id")[1:] == earlier
    assert texts(site, "/feed.atom?target=Mars", "entry", "title") == [f"{title}, version 2", f"{title}, version 1"]
    assert texts(site, "/feed.atom?target=%00", "entry") == []
    monkeypatch.setattr(feed, "MOST_ENTRIES", 2)
    assert len(texts(site, "/feed.atom", "entry")) == 2


def test_the_series_page_has_a_form_that_downloads(site):
    site.add(grace.month(2008, 1, 31, 1, "20080101.0000 20080201.0000"))
    page = html.fromstring(site.get(f"{HOST}/series/gsm-2_utcsr_ba01_0600").text)
    (form,) = page.xpath("//form[@aria-label='Download the series']")
    answer = site.get(HOST + form.action, params=form.form_values())
    assert answer.headers["Content-Type"] == "application/zip"
