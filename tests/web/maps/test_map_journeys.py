"""The map in Chromium: zooming, the globe, drawing, and a shared link."""

import io
import math
import re
import subprocess
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from PIL import Image

from tests.support import monthly
from tests.support.browser import expect
from tests.web.map_steps import api, drag, drawn, numbers, pixel, press, served, settled, under_pointer, view_when

MODEL, SERIES = "models/jgl140_sha", f"series/{monthly.FIRST}"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    yield from served(tmp_path_factory.mktemp("maps"), lunar_degree=140)


def run(line, folder):
    subprocess.run(f"{line} --noproxy '*' -sS", shell=True, cwd=folder, check=True)


def test_zooming_by_buttons_wheel_and_keys_reaches_every_degree(visit, address):
    page = settled(visit(MODEL, viewport={"width": 360, "height": 800}))
    expect(page.locator("[data-resolution]")).to_have_text("To degree 127 of 140 at this zoom.")
    lat, lon, value = under_pointer(page, 0.3, 0.4)
    (coarse,) = api(address, f"{MODEL}/points", lat=lat, lon=lon, ellipsoid="body", max_degree=127)["values"]
    assert value == pytest.approx(coarse, abs=3)
    press(page, "Zoom in")
    view_when(page, "span=180")
    page.mouse.move(*pixel(page, 0.25, 0.5))
    page.mouse.wheel(0, -250)
    assert float(view_when(page, "span=90")["lon"]) == pytest.approx(-22.5, abs=0.5)
    for key in ("+", "+", "+", "+", "ArrowUp"):
        page.locator(".stage canvas").press(key)
    view_when(page, r"(?=.*span=15)(?=.*lat=2\.)")
    lat, lon, value = under_pointer(page, 0.37, 0.61)
    assert value == pytest.approx(
        api(address, f"{MODEL}/points", lat=lat, lon=lon, ellipsoid="body")["values"][0], abs=1
    )
    expect(page.locator("[data-resolution]")).to_be_empty()
    km, pixels = numbers(page.locator(".scale-bar").text_content())[0], page.locator(".scale-bar i").bounding_box()
    width = page.locator(".stage canvas").bounding_box()["width"]
    assert km / pixels["width"] == pytest.approx(math.radians(15) * 1738 / width, rel=0.02)
    press(page, "Zoom out")
    view_when(page, "span=30")


def test_two_fingers_zoom(visit):
    page = settled(visit(MODEL, has_touch=True))
    x, y = pixel(page, 0.5, 0.5)
    touch = page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 40), ("touchMove", 60), ("touchMove", 160)):
        fingers = [{"x": x + side * reach, "y": y, "id": side + 1} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    view_when(page, "span=90")


def test_a_click_gives_the_exact_value_and_its_sigma(visit, address):
    page = settled(visit(MODEL))
    page.mouse.click(*pixel(page, 0.75, 0.25))
    lon, lat = numbers(view_when(page, "point=")["point"])
    assert (lon, lat) == pytest.approx((90, 45), abs=0.5)
    expected = api(address, f"{MODEL}/points", lat=lat, lon=lon, ellipsoid="body", sigma="true")
    value, sigma = numbers(page.locator(".exact").text_content())
    assert (value, sigma) == (pytest.approx(expected["values"][0]), pytest.approx(expected["sigmas"][0], rel=0.01))
    press(page, "Error")
    assert under_pointer(page, 0.75, 0.25)[2] == pytest.approx(sigma, rel=0.01)


def test_the_globe_turns_to_a_pole_and_a_link_shows_the_same(visit):
    page = settled(visit(MODEL))
    press(page, "Globe")
    drag(page, (0.5, 0.1), (0.5, 0.9))
    view_when(page, "(?=.*globe=1)(?=.*lat=90)")
    assert under_pointer(page, 0.5, 0.5)[0] == pytest.approx(90, abs=0.8)
    # Half way to the limb is 30 degrees from the centre, and the near meridian points down.
    lat, lon, _ = under_pointer(page, 0.5, 0.5 + 0.94 / 4)
    assert (lat, (lon + 180) % 360) == pytest.approx((60, 180), abs=1)
    before = drawn(page)
    page.get_by_text("Colours").click()
    page.get_by_label("Highest value").fill("25")
    page.get_by_label("Shaded relief").check()
    view_when(page, "(?=.*high=25)(?=.*shade=1)")
    colleague = visit(page.url.split("/", 3)[3])
    assert before != drawn(colleague) == drawn(visit(page.url.split("/", 3)[3]))
    expect(colleague.get_by_role("button", name="Globe")).to_have_attribute("aria-pressed", "true")
    expect(colleague.get_by_label("Highest value")).to_have_value("25")
    assert under_pointer(colleague, 0.4, 0.3) == pytest.approx(under_pointer(page, 0.4, 0.3), abs=1)


def test_the_view_outlasts_a_change_of_quantity_but_its_colours_do_not(visit):
    page = settled(visit(f"{MODEL}#lat=10&lon=20&span=40&high=5"))
    page.get_by_label("Quantity").select_option("geoid")
    press(page, "Redraw")
    expect(page.locator("[data-unit]")).to_have_text("m")
    assert view_when(page, "^(?!.*high).*geoid") == {"lat": "10", "lon": "20", "span": "40"}


def test_a_box_gives_its_grid_and_a_line_its_profile(visit, tmp_path):
    page = settled(visit(f"{MODEL}#lat=0&lon=180&span=40"))
    press(page, "Draw a box")
    drag(page, (0.75, 0.25), (0.25, 0.75))
    assert numbers(view_when(page, "box=")["box"]) == pytest.approx([170, -5, -170, 5], abs=0.1)
    result = page.locator(".explorer-result")
    with page.expect_download() as download:
        result.get_by_role("link", name="CSV").click()
    grid = np.genfromtxt(download.value.path(), delimiter=",", names=True)
    assert [grid["lon"].min(), grid["lon"].max(), grid["lat"].max()] == pytest.approx([170, 190, 5], abs=0.6)
    press(page, "Draw a line")
    for across in (0.25, 0.75):
        page.mouse.click(*pixel(page, across, 0.5))
    expect(result.locator(".chart")).to_contain_text("Distance (km)")
    run(result.locator("pre").text_content(), tmp_path)
    profile = np.genfromtxt(tmp_path / "jgl140_sha_profile.csv", delimiter=",", names=True)
    assert profile["distance_km"][-1] == pytest.approx(math.radians(20) * 1738, rel=0.01)
    run(page.locator("[data-view] pre").text_content(), tmp_path)
    assert (tmp_path / "jgl140_sha_gravity_anomaly.nc").stat().st_size


def test_a_saved_figure_has_the_map_and_its_words(visit):
    page = settled(visit(MODEL))
    spy = "const own = CanvasRenderingContext2D.prototype.fillText; window.said = [];"
    spy += (
        "CanvasRenderingContext2D.prototype.fillText = function (...all) { said.push(all[0]); own.apply(this, all); }"
    )
    page.evaluate(f"() => {{ {spy} }}")
    with page.expect_download() as download:
        press(page, "Save figure")
    picture = Image.open(io.BytesIO(download.value.path().read_bytes()))
    assert len(picture.crop((100, 100, 500, 500)).getcolors(1 << 20)) > 100
    said = "".join(page.evaluate("said"))
    assert all(
        words in said for words in ("mGal", "km at the equator", "Gravity anomaly, degrees 0 to 140", "version 1")
    )


def test_a_failed_tile_says_so_and_is_tried_again(visit, address):
    page = visit("rules").context.browser.new_page()
    page.route("**/tiles/3/1/2*", lambda route: route.fulfill(status=503, json={"detail": "Too busy."}))
    page.goto(address + MODEL)
    expect(page.get_by_role("alert")).to_contain_text("A tile failed, so part of the map is coarse or blank. Too busy.")
    page.unroute_all()
    press(page, "Try again")
    expect(settled(page).get_by_role("alert")).to_be_hidden()


def test_an_address_of_nonsense_shows_the_whole_map(visit):
    nonsense = "lat=1e999&lon=x&span=-5&layer=__proto__&scale=constructor&low=3&high=3&box=1,2&point=0,95&month=<b>"
    page = settled(visit(f"{MODEL}#{nonsense}"))
    expect(page.locator(".explorer-result")).to_be_empty()
    assert math.isfinite(under_pointer(page, 0.5, 0.5)[2])


def test_a_drawn_region_gives_its_mass_and_a_link_keeps_it(visit, address):
    page = settled(visit(SERIES))
    press(page, "Draw a region")
    for corner in ((0.25, 0.4), (0.4, 0.4), (0.4, 0.65), (0.25, 0.65), (0.25, 0.4)):
        page.mouse.click(*pixel(page, *corner))
    expect(page.get_by_role("heading", name="Mass in the region")).to_be_visible()
    corners = numbers(parse_qs(urlsplit(page.url).query)["outline"][0])
    assert corners == pytest.approx([-90, 18, -36, 18, -36, -27, -90, -27], abs=0.6)
    area = math.radians(54) * (math.sin(math.radians(18)) + math.sin(math.radians(27))) * 6378.136**2
    facts = page.locator("#plot .datum").text_content()
    assert numbers(facts.replace(",", ""))[0] == pytest.approx(area, rel=0.03)
    expect(visit(page.url.removeprefix(address)).locator("#plot .datum")).to_have_text(facts)
    page.get_by_label("Destripe").uncheck()
    expect(page).to_have_url(re.compile("(?=.*steps=own)(?=.*outline=)(?!.*destripe)"))


def test_a_dropped_file_is_plotted(visit):
    page = settled(visit(SERIES))
    make = "text => { const held = new DataTransfer(); held.items.add(new File([text], 'cap.geojson')); return held; }"
    files = page.evaluate_handle(make, monthly.box(-180, 45, 180, 90).decode())
    page.locator(".stage").dispatch_event("drop", {"dataTransfer": files})
    expect(page.locator("#plot .datum")).to_contain_text("74,86")


def test_the_slider_plays_the_months(visit, address):
    page = settled(visit(SERIES))
    page.get_by_role("slider", name="Month").fill("3")
    member = view_when(page, "month=")["month"]
    lat, lon, value = under_pointer(page, 1 / 3, 0.53)
    found = api(address, f"{SERIES}/water_height", lat=lat, lon=lon, destripe="true", smoothing_km=300)
    assert (found["model_id"][3], found["value"][3]) == (member, pytest.approx(value, abs=0.01))
    page.get_by_role("slider", name="Month").fill("11")
    press(page, "Play")
    view_when(page, f"month={found['model_id'][-1]}")
    press(page, "Phase")
    assert under_pointer(page, 1 / 3, 0.53)[2] == pytest.approx(360 * monthly.PEAK, abs=1)


def test_without_javascript_the_picture_stays(visit):
    page = visit(SERIES, java_script_enabled=False)
    expect(page.locator("#map img")).to_be_visible()
    expect(page.get_by_role("button", name="Zoom in")).to_be_hidden()
