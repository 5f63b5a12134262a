"""The model page's edit form, in Chromium."""

import pytest

from tests.support import pds
from tests.support.browser import expect
from tests.support.products import saved
from tests.support.servers import TOKEN
from tests.support.site import AUTHORIZED

MODEL = "models/ggmgs_test_sha"
TABLE, LABEL = ({name: content} for name, content in pds.shadr().items())


@pytest.fixture
def address(site, listen):
    site.add(TABLE)
    return f"http://127.0.0.1:{listen(site)}/"


@pytest.fixture
def form(visit, address):
    """Open the form in a page of its own, where Chromium may log a refusal as an error."""

    def open_form():
        page = visit("series").context.browser.new_page()
        page.goto(f"{address}{MODEL}#edit")
        page.get_by_label("Token").fill(TOKEN)
        return page

    return open_form


def test_a_refused_field_takes_the_label_with_it(site, form, tmp_path):
    page = form()
    page.get_by_label("Add a label").set_input_files(saved(LABEL, tmp_path))
    page.get_by_label("Superseded by").fill("nothing")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#edit [role=status]")).to_contain_text("Nothing was changed")
    assert site.json(MODEL)["version"] == 1


def test_a_conflict_keeps_the_typing_and_a_revert_undoes_the_edit(site, form):
    page = form()
    site.bearer("lab")
    site.patch(MODEL, json={"aliases": ["theirs"]}, headers=AUTHORIZED)
    page.get_by_label("Aliases").fill("mine")
    page.get_by_label("Owner").fill("lab")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#edit [role=status]")).to_contain_text("edit of aliases has made version 2")
    expect(page.get_by_label("Aliases")).to_have_value("mine")
    assert site.json(MODEL)["aliases"] == ["theirs"]
    page.get_by_role("button", name="Save my changes over it").click()
    expect(page.get_by_text("edited by operator: aliases, owner")).to_be_visible()

    page = form()
    page.get_by_label("Earlier version").select_option("2")
    page.get_by_role("button", name="Revert to it").click()
    expect(page.get_by_text("reverted to version 2 by operator")).to_be_visible()
    assert [site.json(MODEL)[name] for name in ("version", "aliases", "owner")] == [4, ["theirs"], "lab"]
