import re
from html import unescape

import pytest

from tests.support import grace, lola, pds
from tests.support.products import replaced

HTML = {"Accept": "text/html"}
SCRIPT = "<script>alert(1)</script>"
MODELS = {
    "shadr": pds.shadr(),
    "covariance": pds.shbdr(),
    "header only": pds.shadr([]),
    "unknown normalization": pds.shadr(flag=2),
    "rotated": pds.shadr(angles=(10.0, 0.0)),
    "rates": grace.shm_with_corregm(),
    "pieces": grace.icgem_version_2(),
    "tides": grace.oti_with_corroti(),
    "grid": lola.gdr(),
}


def page(site, path, status=200):
    answer = site.get(f"http://testserver{path}", headers=HTML)
    assert answer.status_code == status, (path, answer.text[-800:])
    return answer.text


@pytest.mark.parametrize("name", MODELS)
def test_every_link_and_picture_of_a_model_works(site, name):
    text = page(site, "/" + site.add(MODELS[name])) + page(site, "/")
    links = {unescape(link) for link in re.findall(r'(?:href|src)="(/[^"#]*)', text)}
    assert len(links) > 15 and 'rel="alternate" type="application/json"' in text
    for link in links:
        page(site, link)


def test_peoples_text_is_escaped(site):
    label = {"DESCRIPTION": f'"{SCRIPT}"', "INSTRUMENT_HOST_NAME": f'"{SCRIPT}"', "PRODUCT_VERSION_TYPE": f'"{SCRIPT}"'}
    path = site.add(pds.shadr(label=label))
    for text in (page(site, f"/{path}"), page(site, f"/?q={SCRIPT}"), page(site, f"/compare?a={SCRIPT}", 422)):
        assert "&lt;script&gt;alert" in text and SCRIPT not in text


def test_an_empty_archive_and_a_missing_model_say_what_to_do(site):
    assert "This archive is empty" in page(site, "/")
    assert "No series yet" in page(site, "/series")
    assert "Search the archive" in page(site, "/models/absent", 404)


def test_the_builder_offers_only_what_is_possible(site):
    text = page(site, f"/{site.add(lola.gdr())}/download?format=shadr&tide_system=zero_tide")
    assert 'value="netcdf"' in text and "GMAT potential file" not in text and "tide_system" not in text


def test_a_rejected_upload_shows_its_label_with_the_finding(site):
    from app.archive.intake.worker import process_upload

    process_upload(site.archive, upload := site.accept(replaced(pds.shadr(), "ROWS = 42", "ROWS = 50", ".LBL")))
    assert re.search(r'id="p1-104".*ROWS = 50.*\n.*Set ROWS = 42', page(site, f"/uploads/{upload}"))


def test_a_model_shows_each_facts_source_and_the_claims_that_lost(site):
    path = site.add(pds.shadr(flag=0, label={"SHARCHIVE:NORMALIZATION": "4pi"}), target="<b>Venus")
    model, page = site.json(path), site.get(f"http://testserver/{path}").text
    assert (model["provenance"]["normalization"], model["provenance"]["full_field"]) == ("label", "default")
    assert [(claim["fact"], claim["value"], claim["source"]) for claim in model["overruled"]] == [
        ("target", "<B>VENUS", "uploader"),
        ("normalization", "unnormalized", "header"),
    ]
    for words in ("stated in the label", "the format’s default", "the normalization flag is 0", "as &lt;B&gt;VENUS"):
        assert words in page
