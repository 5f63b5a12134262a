"""A producer's way from a bare table to each product, in Chromium."""

import pytest

from tests.support.browser import expect
from tests.support.producer import CONSTANTS, ROWS, TABLE, run_here
from tests.support.products import read, rows_of, rules_of

FILE = {"name": "table.csv", "mimeType": "text/csv", "buffer": TABLE}


@pytest.fixture
def address(site, listen, monkeypatch):
    monkeypatch.setattr("app.web.pages.prepare.page.run_in_child", run_here)
    return f"http://127.0.0.1:{listen(site)}/"


def settled(page):
    expect(page.locator("#work")).not_to_have_attribute("data-stale", "")


def give_constants(page):
    page.get_by_label("Reference radius (m)").fill(CONSTANTS["radius_m"])
    page.get_by_label("GM (m³/s²)", exact=True).fill(CONSTANTS["gm_m3_s2"])


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    return read({download.value.suggested_filename: download.value.path().read_bytes()}, validating=True)


def test_a_bare_table_becomes_each_product_with_no_warning(visit):
    page = visit()
    page.get_by_role("link", name="Prepare a product").click()
    page.get_by_label("Drop a file here").set_input_files(FILE)
    expect(page.locator("#open-facts .warn")).to_have_count(2)
    give_constants(page)
    page.get_by_label("Normalization", exact=True).select_option("4pi")
    page.get_by_label("Tide system", exact=True).select_option("tide_free")
    expect(page.get_by_alt_text("Global map of gravity anomaly of Mars")).to_have_js_property("naturalWidth", 720)
    expect(page.locator("#facts")).to_contain_text("396 km given by you")
    expect(page.locator("#verdict")).to_contain_text("The label still needs")
    for format in ("shadr", "shbdr", "pds4", "shm"):
        page.get_by_label("Format", exact=True).select_option(format)
        settled(page)
        for box in page.locator("#open-keywords .warn").element_handles():
            example = box.query_selector("code").text_content()
            if choice := box.query_selector("select"):
                choice.select_option(example)
            else:
                box.query_selector("input, textarea").fill(example)
        settled(page)
        expect(page.locator("#verdict")).to_have_text("Ready: the validator finds nothing to correct.")
        expect(page.locator("#read .finding")).to_have_count(0)
        expect(page.locator("#commands")).to_contain_text(f"--to {format}")
        reading = downloaded(page)
        assert rules_of(reading, "fatal", "error", "warning") == []
        assert reading.report.format == ("shadr" if format == "pds4" else format)
        found = {(row[0], row[1]): row[2] for row in rows_of(reading.model)}
        assert [found[row[:2]] for row in ROWS] == pytest.approx([row[2] for row in ROWS], rel=1e-11, abs=0)


def test_an_answer_disturbs_no_typing_and_a_late_one_is_dropped(visit):
    page = visit("prepare")
    page.get_by_label("Drop a file here").set_input_files(FILE)
    give_constants(page)
    expect(page.locator("#open-keywords")).to_contain_text("PRODUCER_ID")
    held = []
    page.route("**/prepare", lambda route: held.append(route), times=1)
    field = page.get_by_label("PRODUCER_ID", exact=True)
    with page.expect_request("**/prepare") as late:
        field.fill("MRO T")
    with page.expect_event("requestfailed", lambda request: request == late.value):
        page.keyboard.press("ArrowLeft")
        page.keyboard.type("G")
    expect(page.locator("#output-1")).to_contain_text("MRO GT")
    page.keyboard.type("S")
    expect(page.locator("#output-1 .followed")).to_contain_text("MRO GST")
    expect(field).to_be_focused()


def test_without_scripts_the_form_gives_the_preview_and_the_product(visit):
    page = visit("prepare", java_script_enabled=False)
    page.get_by_label("Drop a file here").set_input_files(FILE)
    give_constants(page)
    page.get_by_role("button", name="Preview").click()
    page.get_by_label("PRODUCER_ID", exact=True).fill("MRO GST")
    expect(page.get_by_text("choose table.csv again")).to_be_visible()
    page.get_by_label("Drop a file here").set_input_files(FILE)
    assert downloaded(page).model.info.keywords["PRODUCER_ID"] == "MRO GST"
