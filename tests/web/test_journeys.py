"""The three users, from start to finish, in Chromium."""

import subprocess
import zipfile

import pytest

from tests.support import grace, pds
from tests.support.browser import expect
from tests.support.products import model_of, replaced, rows_of, saved
from tests.support.servers import TOKEN, Deployment
from tests.support.site import parts

LUNAR = {
    "label": {"TARGET_NAME": "MOON", "INSTRUMENT_HOST_NAME": '"LUNAR PROSPECTOR"'},
    "constants": (1738.0, 4902.8, 0.0),
}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    files = (
        pds.shbdr()
        | pds.shadr(pds.kaula_rows(30), "JGL030_SHA", **LUNAR)
        | pds.shadr(pds.kaula_rows(20, seed=4), "JGL020_SHA", **LUNAR)
    )
    files |= grace.month(2008, 1, 31, 1, "20080101.0000 20080201.0000") | grace.month(
        2008, 32, 60, 2, "20080201.0000 20080301.0000"
    )
    with Deployment(tmp_path_factory.mktemp("journeys")) as deployment:
        _, client = deployment.serve()
        client.post("uploads?wait=60", files=parts(files)).raise_for_status()
        yield str(client.base_url.join("/"))


def test_a_scientist_finds_sees_and_compares_a_model(visit):
    page = visit()
    page.get_by_role("searchbox").fill("lunar prosp")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="2 models")).to_be_visible()
    page.get_by_role("link", name="jgl030_sha").click()
    page.get_by_label("Quantity").select_option("geoid")
    page.get_by_role("button", name="Redraw").click()
    expect(page.get_by_role("img", name="Global map of geoid of Moon")).to_be_visible()
    assert "quantity=geoid" in page.url
    page.locator(".plot").hover()
    expect(page.locator(".chart output")).to_contain_text("Degree 16 · Signal")
    page.get_by_role("link", name="Next rows").click()
    expect(page.get_by_label("Go to degree")).to_have_value("6")
    page.get_by_role("main").get_by_role("link", name="Compare").click()
    page.get_by_role("link", name="jgl020_sha").click()
    expect(page.get_by_role("heading", name="Correlation by degree")).to_be_visible()
    expect(page.locator(".explorer")).to_have_attribute("data-state", "ready")


def test_a_newcomer_chooses_among_a_bodys_models_without_javascript(visit):
    page = visit(viewport={"width": 360, "height": 700}, java_script_enabled=False)
    page.get_by_role("region", name="Choose a body").get_by_role("link", name="Moon").click()
    expect(page.locator(".lineup .title")).to_have_text(["jgl030_sha", "jgl020_sha"])
    expect(page.locator(".spectra path:visible")).to_have_count(4)
    page.get_by_role("checkbox", name="jgl030_sha").uncheck()
    expect(page.locator(".spectra path:visible")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_role("link", name="Compare jgl020_sha").click()
    expect(page.get_by_role("heading", name="Correlation by degree")).to_be_visible()


@pytest.mark.parametrize("scripts", [True, False])
def test_an_engineer_names_a_tool_and_gets_its_file_and_lines(visit, scripts):
    page = visit("models/jgl030_sha/download", viewport={"width": 360, "height": 700}, java_script_enabled=scripts)
    page.get_by_role("combobox", name="For which tool?").select_option("GMAT")
    if not scripts:
        page.get_by_role("button", name="Show what would be lost").click()
    expect(page.locator("#builder")).to_contain_text("Forces.GravityField.Luna.PotentialFile = 'jgl030_sha.cof';")
    expect(page.get_by_role("combobox", name="Format")).to_have_value("gmat")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert b"POTFIELD 30 30  1" in download.value.path().read_bytes()


def test_a_series_is_one_entry_that_opens(visit):
    page = visit("?target=EARTH", viewport={"width": 360, "height": 700}, color_scheme="dark")
    expect(page.locator(".result")).to_have_count(1)
    page.get_by_role("link", name="gsm-2_utcsr_ba01_0600").click()
    page.get_by_role("button", name="Plot coefficient").click()
    expect(page.get_by_role("heading", name="C(2,0)")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_an_engineer_builds_a_download_and_runs_its_curl_line(visit, tmp_path):
    page = visit("models/jgl030_sha")
    page.get_by_role("combobox", name="Format").select_option("stk")
    expect(page.locator("#builder")).to_contain_text("The sigmas are left out.")
    page.get_by_role("combobox", name="Format").select_option("icgem")
    expect(page.get_by_role("link", name="jgl030_sha.gfc")).to_be_visible()
    page.get_by_label("Highest degree").fill("10")
    expect(page.get_by_role("link", name="jgl030_sha_d10.gfc")).to_be_visible()
    subprocess.run(
        page.locator("#builder pre").first.inner_text() + " -s --noproxy '*'", shell=True, cwd=tmp_path, check=True
    )
    assert rows_of(model_of({"x": (tmp_path / "jgl030_sha_d10.gfc").read_bytes()}))[1:] == pds.kaula_rows(10)
    page.get_by_role("link", name="API").click()
    expect(page.get_by_text("/api/v1/models/{id}/download")).to_be_visible()


def test_a_producer_validates_mends_and_uploads(visit, tmp_path):
    good = pds.shadr(name="GGMGS_0008NE_SHA")
    page = visit("validate")
    page.locator("input[type=file]").set_input_files(saved(replaced(good, "ROWS = 42", "ROWS = 40", ".LBL"), tmp_path))
    page.get_by_role("button", name="Validate").click()
    expect(page.locator(".line.marked.error")).to_contain_text("ROWS = 40")
    expect(page.locator(".remark")).to_contain_text("Set ROWS = 42.")
    page = visit(f"upload#token={TOKEN}")
    drop = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    for name, content in good.items():
        page.evaluate(drop, [name, content.decode()])
    expect(page.locator(".chosen li")).to_have_count(2)
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("link", name="Open ggmgs_0008ne_sha, version 1").click()
    expect(page.get_by_text("No faults were found.")).to_be_visible()


def test_search_and_download_work_without_javascript(visit):
    page = visit(java_script_enabled=False)
    page.get_by_role("link", name="SHBDR").click()
    page.get_by_role("link", name="ggmgs_test_shb").click()
    expect(page.get_by_alt_text("Correlation matrix")).to_be_visible()
    page.get_by_role("combobox", name="Format").select_option("shbdr")
    with page.expect_download() as saving:
        page.get_by_role("button", name="Download").click()
    assert saving.value.suggested_filename == "ggmgs_test_shb_shbdr.zip"


def test_a_curator_labels_and_corrects_a_model_and_finds_it_in_a_download(visit, tmp_path):
    table, label = saved(pds.shadr(pds.kaula_rows(seed=21), "UNLABELLED"), tmp_path)
    page = visit(f"upload#token={TOKEN}")
    page.locator("input[type=file]").set_input_files(table)
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("link", name="unlabelled").click()
    page.get_by_role("link", name="Edit", exact=True).click()
    page.get_by_label("Title", exact=True).fill("<b>Bold</b> & true")
    page.get_by_label("Frame").fill("IAU_MARS_2000")
    page.get_by_label("Add a label").set_input_files(label)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>Bold</b> & true")
    expect(page.get_by_text("IAU_MARS_2000 set by a curator")).to_be_visible()
    expect(page.get_by_text("edited by operator: frame, title")).to_be_visible()
    assert (
        "IAU_MARS_2000"
        in page.request.get(page.url.replace("/models/", "/api/v1/models/") + "/download?format=json").text()
    )
    page.get_by_role("link", name="Edit", exact=True).click()
    page.locator(".edit-field.title").get_by_label("Return to the file’s value").check()
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("unlabelled")


def test_a_producer_sees_a_repair_and_downloads_it(visit, tmp_path):
    page = visit("validate")
    page.locator("input[type=file]").set_input_files(saved(pds.shadr(label={"FILE_RECORDS": 7}), tmp_path))
    page.get_by_role("button", name="Validate").click()
    expect(page.locator(".changes ins")).to_have_text("+ FILE_RECORDS = 44")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the repaired product").click()
    with zipfile.ZipFile(download.value.path()) as repaired:
        assert {name: repaired.read(name) for name in repaired.namelist()} == pds.shadr()


@pytest.mark.parametrize("scripts", [True, False])
def test_a_geodesist_changes_the_quantity_and_its_errors_and_values_follow(visit, scripts):
    page = visit("models/jgl030_sha", viewport={"width": 360, "height": 700}, java_script_enabled=scripts)
    page.get_by_label("Quantity").select_option("deflection")
    page.get_by_role("button", name="Redraw").click()
    expect(page.get_by_role("heading", name="Deflection of the vertical: error")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_label("Geodetic latitude").fill("26")
    page.get_by_label("Longitude").fill("17.5")
    page.get_by_label("With sigma").check()
    page.get_by_role("button", name="Get the value").click()
    expect(page.locator(".reading dd")).to_contain_text(["±", "arcsec"])
    page.get_by_label("File type").select_option("geotiff")
    with page.expect_download() as download:
        page.get_by_role("button", name="Get the grid").click()
    assert download.value.suggested_filename == "jgl030_sha_deflection.tif"
