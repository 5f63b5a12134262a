"""The map in Chromium, off the straight path: other links and forms, the map's edges, files, and slow answers."""

import gzip
import json
import math
import re

import numpy as np
import pytest

from tests.support import monthly
from tests.support.browser import expect
from tests.web.map_steps import api, drag, drawn, numbers, pixel, press, served, settled, under_pointer, view_when

MODEL, SERIES = "models/jgl40_sha", f"series/{monthly.FIRST}"
VIEW = "lat=10&lon=20&span=40"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    yield from served(tmp_path_factory.mktemp("maps"), lunar_degree=40)


@pytest.fixture
def lenient(visit):
    """A page whose requests may fail."""
    return visit("rules").context.browser.new_page()


def hold(page, pattern):
    """Return a list that gathers the matching requests, unanswered."""
    held = []
    page.route(pattern, lambda route: held.append(route))
    return held


def drop(page, content):
    make = "bytes => { const held = new DataTransfer(); held.items.add(new File([new Uint8Array(bytes)], 'a')); "
    files = page.evaluate_handle(make + "return held; }", list(content))
    page.locator(".stage").dispatch_event("drop", {"dataTransfer": files})


def test_the_view_outlasts_links_within_the_page_and_back_leaves_it(visit):
    page = settled(visit(MODEL))
    whole = drawn(page)
    page.locator(".actions").get_by_role("link", name="Download").click()
    press(page, "Zoom in")
    page.locator(".actions").get_by_role("link", name="Edit").click()
    view_when(page, "span=180")
    expect(page.locator("#map canvas")).not_to_be_in_viewport()
    page.evaluate("history.go(-2)")
    expect(page.locator(".explorer")).to_have_class(re.compile("is-whole"))
    assert drawn(page) == whole


def test_a_form_that_loads_a_whole_page_keeps_the_view(visit):
    page = visit("rules")

    # So is the form of a model that varies in time, and of the Bouguer map.
    def without_swap(route):
        answer = route.fetch()
        route.fulfill(response=answer, body=answer.text().replace('data-swap="field"', ""))

    page.route(f"**/{MODEL}", without_swap)
    page.goto(page.url.replace("rules", f"{MODEL}#{VIEW}&high=5"))
    settled(page).get_by_label("Quantity").select_option("geoid")
    press(page, "Redraw")
    assert view_when(page, "geoid") == {"lat": "10", "lon": "20", "span": "40"}


def test_paging_the_coefficients_neither_calls_off_the_map_nor_takes_it_from_the_address(visit):
    page = settled(visit(MODEL))
    held = hold(page, "**/*quantity=geoid&ellipsoid=body")
    page.get_by_label("Quantity").select_option("geoid")
    press(page, "Redraw")
    page.get_by_role("link", name="Next rows").click()
    view_when(page, "from_degree")
    held[0].continue_()
    expect(page.locator("[data-unit]")).to_have_text("m")
    page.get_by_role("link", name="Next rows").click()
    view_when(page, "(?=.*from_degree)(?=.*geoid)")


def test_a_click_during_a_change_of_steps_leaves_nothing_waiting(visit):
    page = settled(visit(SERIES))
    hold(page, "**/*steps=own*")
    page.get_by_label("Destripe").uncheck()
    page.mouse.click(*pixel(page, 0.75, 0.25))
    expect(page.locator("#plot-title")).to_contain_text("45°N")
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


def test_a_layer_has_the_same_colours_wherever_it_is_opened(visit):
    whole, near = (settled(visit(f"{SERIES}#layer=annual_amplitude&{view}")) for view in ("span=360", VIEW))
    assert whole.locator(".ramp").text_content() == near.locator(".ramp").text_content()


def test_the_caption_keeps_only_what_is_true_of_the_layer(visit):
    page = settled(visit(f"{MODEL}#layer=sigma"))
    grid, datum = page.locator("#map figcaption a", has_text="netCDF"), page.locator("#map .datum")
    expect(grid).to_be_hidden()
    expect(datum).to_be_visible()
    press(page, "Trusted degree")
    expect(datum).to_be_hidden()
    press(page, "Value")
    expect(grid).to_be_visible()


def test_a_magnitude_is_given_by_a_click_and_along_a_line(visit, address):
    page = settled(visit(f"{MODEL}?quantity=gravity_gradient&part=magnitude#point=20,10"))
    magnitude, xx, xy, xz, yy, yz, zz = (numbers(row)[0] for row in texts(page, ".exact b"))
    assert magnitude == pytest.approx(np.linalg.norm([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]))
    page.evaluate("location.hash = 'line=20,10,30,10'")
    chart = page.locator(".explorer-result .chart")
    expect(chart).to_contain_text("Magnitude (E)")
    assert f'"{magnitude:.6g}"' in page.locator(".explorer-result").inner_html().replace("&quot;", '"')
    press(page, "Error")
    expect(page.locator("[data-subject]")).to_contain_text("root sum of squares")


def texts(page, selector):
    expect(page.locator(selector).first).to_be_visible()
    return page.locator(selector).all_text_contents()


@pytest.mark.parametrize(
    ("start", "end", "box"),
    [((0.25, 0.25), (1.04, 0.5), [-90, 0, 180, 45]), ((0.25, 0.5), (0.5, 1.04), [-90, -90, 0, 0])],
)
def test_a_box_that_is_dragged_beyond_the_map_ends_at_its_edge(visit, start, end, box):
    page = settled(visit(MODEL, viewport={"width": 1280, "height": 1200}))
    press(page, "Draw a box")
    drag(page, start, end)
    assert numbers(view_when(page, "box=")["box"]) == pytest.approx(box, abs=0.6)


def test_a_box_by_keys_crosses_the_antimeridian(visit):
    page = settled(visit(f"{MODEL}#lat=0&lon=179&span=40"))
    press(page, "Draw a box")
    for key in ("Enter", "ArrowRight", "ArrowUp", "Enter"):
        page.locator(".stage canvas").press(key)
    step = 60 * 40 / page.locator(".stage canvas").bounding_box()["width"]
    assert numbers(view_when(page, "box=")["box"]) == pytest.approx([179, 0, step - 181, step], abs=0.05)


def test_a_box_upside_down_is_left_out(visit):
    expect(settled(visit(f"{MODEL}#box=10,40,20,30")).locator(".explorer-result")).to_be_empty()


def test_a_point_beyond_one_turn_wraps(visit):
    expect(settled(visit(f"{MODEL}#point=380,10")).locator(".explorer-result")).to_contain_text("10°N 20°E")


def test_the_readout_follows_a_drag(visit):
    page = settled(visit(f"{MODEL}#{VIEW}"))
    held = under_pointer(page, 0.25, 0.5)
    drag(page, (0.25, 0.5), (0.75, 0.5))
    assert numbers(settled(page).locator("[data-readout]").text_content())[1] == pytest.approx(held[1], abs=0.1)


def test_the_scale_bar_is_true_at_the_latitude_that_it_names(visit):
    page = settled(visit(f"{MODEL}#lat=86.2&lon=0&span=15"))
    km, lat = numbers(page.locator(".scale-bar").text_content())
    bar, width = (page.locator(part).bounding_box()["width"] for part in (".scale-bar i", ".stage canvas"))
    assert km / bar == pytest.approx(math.radians(15) * 1738 * math.cos(math.radians(lat)) / width, rel=0.01)


def test_a_long_gzip_is_drawn_as_the_server_reads_it_and_outlasts_a_change_of_steps(visit):
    def feature(name, remark, *edges):
        geometry = json.loads(monthly.box(*edges))
        return {"type": "Feature", "properties": {"name": name, "remark": remark}, "geometry": geometry}

    features = [feature("West", "East", -60, 0, -30, 30), feature("East", "x" * 4000, 30, 0, 60, 30)]
    page = settled(visit(SERIES))
    drop(page, gzip.compress(json.dumps({"type": "FeatureCollection", "features": features}).encode()))
    expect(page.locator("#plot")).to_contain_text("holds 2 features")
    page.get_by_label("Feature, if several").fill("east")
    press(page, "Plot the file’s region")
    expect(page.locator("#plot-title")).to_have_text("Mass in East")
    page.get_by_label("Destripe").uncheck()
    view_when(page, "steps=own")
    expect(page.locator("#plot-title")).to_have_text("Mass in East")
    typed = visit(f"{SERIES}?plot=region&outline=30,0+60,0+60,30+30,30&steps=own&smoothing_km=300")
    plain = visit(f"{SERIES}?steps=own&smoothing_km=300")
    assert drawn(page) == drawn(typed) != drawn(plain)
    page.reload()
    expect(page.locator("#plot")).to_contain_text("The address holds no outline")


def test_a_month_that_is_slow_to_come_fades_the_last(visit):
    page = settled(visit(f"{SERIES}#layer=anomaly"))
    held = hold(page, "**/tiles/**")
    page.get_by_role("slider", name="Month").fill("3")
    expect(page.locator(".stage canvas")).to_have_css("opacity", "0.6")
    held[0].continue_()
    expect(page.locator(".stage canvas")).to_have_css("opacity", "1")


def test_a_figure_is_captioned_with_the_month_that_it_shows(visit):
    page = settled(visit(f"{SERIES}#layer=anomaly"))
    spy = "const own = CanvasRenderingContext2D.prototype.fillText; window.said = [];"
    spy += (
        "CanvasRenderingContext2D.prototype.fillText = function (...all) { said.push(all[0]); own.apply(this, all); }"
    )
    page.evaluate(f"() => {{ {spy} }}")
    held = hold(page, "**/citation*")
    press(page, "Save figure")
    page.get_by_role("slider", name="Month").fill("3")
    view_when(page, "month=")
    with page.expect_download():
        for route in held:
            route.continue_()
    assert page.locator(".months span").text_content() in "".join(page.evaluate("said"))


def test_coasts_citations_and_points_that_fail_say_so_and_can_be_tried_again(lenient, address):
    page = lenient
    page.route(re.compile("coastlines|citation|water_height"), lambda route: route.abort())
    page.goto(address + SERIES)
    expect(page.locator("[data-failure]")).to_contain_text("The coastlines could not be fetched.")
    press(page, "Save figure")
    page.mouse.click(*pixel(page, 0.75, 0.25))
    expect(page.locator(".explorer-result")).to_contain_text("The server did not answer.")
    expect(page.get_by_text("The figure was not saved.")).to_be_visible()
    page.unroute_all()
    press(page, "Try again")
    settled(page).mouse.click(*pixel(page, 0.75, 0.25))
    lon, lat = numbers(view_when(page, "point=")["point"])
    found = api(address, f"{SERIES}/water_height", lat=lat, lon=lon, destripe="true", smoothing_km=300)
    assert numbers(texts(page, ".exact b")[0])[0] == pytest.approx(found["fit"]["trend_per_year"])
