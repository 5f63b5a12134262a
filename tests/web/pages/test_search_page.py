import html
import re

import pytest

from tests.archive.search.test_relevance import GMM3, MODELS, model
from tests.archive.search.test_search import store


@pytest.fixture
def page(site):
    hostile = model("odd", title="<b>Zonal</b> & co", description="<script>Müller</script>")
    store(site, [*MODELS, hostile])
    return lambda address: site.get(f"http://testserver{address}").raise_for_status().text


def listed(text):
    return re.findall(r'<h3><a href="/models/([^"]+)"', text)


def link(text, words):
    return html.unescape(re.search(rf'href="([^"]+)"[^>]*>{words}', text)[1])


def test_words_sort_by_relevance_unless_another_order_is_asked_for(page):
    first = page("/?q=gmm3&limit=4")
    assert listed(first) + listed(page(link(first, "Next page"))) == GMM3
    assert listed(page(link(first, "Name"))) == sorted(GMM3)[:4]
    assert "Relevance" in first and "Relevance" not in page("/?target=mars")


def test_the_address_of_a_later_page_by_id_needs_no_sort(page):
    following = link(page("/?q=gmm3&limit=4&sort=id"), "Next page")
    assert listed(page(following.replace("&sort=id", ""))) == sorted(GMM3)[4:]


def test_a_result_leads_with_its_title_and_marks_the_words_as_text(page):
    text = page("/?q=zonal+muller")
    assert '<a href="/models/odd">&lt;b&gt;<mark>Zonal</mark>&lt;/b&gt; &amp; co' in text
    assert "&lt;script&gt;<mark>Müller</mark>&lt;/script&gt;" in text


def test_an_empty_result_offers_other_words_or_fewer_filters(page):
    suggested = link(page("/?q=vesat&kind=gravity"), "vesta<")
    assert suggested == "/?q=vesta&kind=gravity" and listed(page(suggested)) == ["rock"]
    assert listed(page(link(page("/?q=vesta&target=moon"), "Show 1 model without"))) == ["rock"]
    assert "without the filters" not in page("/?q=qqqq&target=moon")


def test_an_institution_is_chosen_in_any_spelling(page):
    assert re.search(r'aria-current="true"><span>NASA/JPL<', page("/?institution=jet+propulsion+laboratory"))
