"""What the charts and the correlation matrix say under the pointer, in Chromium."""

import io
import math
import re

import numpy as np
import pytest
from PIL import Image

from app.pictures.colours import palette
from app.web.charts import plots
from tests.support import monthly, notes, pds
from tests.support.browser import expect

LUNAR = {"label": {"TARGET_NAME": "MOON"}, "constants": (1738.0, 4902.8, 0.0)}


def flat(degree, size):
    """Rows whose RMS per coefficient is size / n, with errors a hundredth of that."""
    return [
        (n, m, size / n, size / n * bool(m), size / n / 100, size / n / 100 * bool(m))
        for n in range(2, degree + 1)
        for m in range(n + 1)
    ]


@pytest.fixture
def address(site, listen):
    site.add(pds.shadr(flat(18, 2e-5), "LONG", **LUNAR))
    site.add(pds.shadr(flat(10, 5e-5), "SHORT", **LUNAR))
    return f"http://127.0.0.1:{listen(site)}/"


def point_at(area, across, down=0.5):
    size = area.evaluate("area => [area.clientWidth, area.clientHeight]")
    area.hover(position={"x": size[0] * across, "y": size[1] * down})


def test_a_spectrum_is_read_by_mouse_and_keys(visit):
    chart = visit("models/long").locator(".chart")
    area, label, said = chart.locator(".plot"), chart.locator(".pointer-label"), chart.locator("output")
    point_at(area, 0.5)
    # 2 pi 1738 km / sqrt(110) is 1041.2 km.
    expect(said).to_have_text("Degree 10 · Signal 2e-06 · Error 2e-08 · Wavelength 1,041 km")
    expect(label).to_be_visible()
    expect(label.locator("b:not(:empty)")).to_have_text(["2e-06", "2e-08"])
    expect(chart.locator(".top-axis text")).to_have_text(["1,990", "1,040", "705"])
    for style in ("series-1", "series-2"):
        dot, point = chart.locator(f".cursor .{style}"), chart.locator(f"g.{style} circle").nth(8)
        for axis in ("cx", "cy"):
            places = [float(one.get_attribute(axis).removesuffix("%")) for one in (dot, point)]
            assert places[0] == pytest.approx(places[1], abs=0.01)
    chart.page.mouse.move(0, 0)
    expect(label).to_be_hidden()
    for key, degree in (("ArrowRight", 11), ("Home", 2), ("ArrowLeft", 2), ("Shift+ArrowRight", 12), ("End", 18)):
        area.press(key)
        expect(label).to_contain_text(f"Degree {degree}Signal")
    area.press("Escape")
    expect(label).to_be_hidden()


def test_a_touch_leaves_a_label_that_fits_a_phone(visit):
    page = visit("compare?a=long&b=short", viewport={"width": 360, "height": 700}, has_touch=True)
    chart = page.locator(".chart").first
    chart.locator(".plot").tap()
    label = chart.locator(".pointer-label")
    expect(chart.locator("output")).to_contain_text("Degree 6 · A 3.33333e-06 · B 8.33333e-06 · A − B 5e-06")
    box = label.bounding_box()
    assert 0 <= box["x"] < box["x"] + box["width"] <= 360
    page.get_by_role("heading", level=1).tap()
    expect(label).to_be_hidden()


def test_a_bodys_chart_reads_the_models_that_are_drawn_there(visit):
    page = visit("bodies/moon")
    area, said = page.locator(".spectra .axes"), page.locator(".spectra output")
    point_at(area, 0.5)
    expect(said).to_contain_text("Degree 10 · Model 1 signal 2e-06 · Model 1 error 2e-08 · Model 2 signal 5e-06")
    expect(page.locator(".cursor circle")).to_have_count(4)
    area.press("ArrowRight")
    expect(said).to_have_text("Degree 11 · Model 1 signal 1.818e-06 · Model 1 error 1.818e-08 · Wavelength 950.5 km")
    page.get_by_role("checkbox", name="long").uncheck()
    point_at(area, 0.5)
    expect(said).to_have_text("Degree 10 · Model 2 signal 5e-06 · Model 2 error 5e-08 · Wavelength 1,041 km")


def test_charts_against_time_give_their_units(site, visit):
    site.upload(monthly.record(degree=4, months=3)[0])
    for path, words in ((f"series/{monthly.FIRST}", r"Water height \S+ c?m$"), (site.add(notes.tn14()), "× 10⁻¹⁰$")):
        chart = visit(path).locator(".chart").first
        chart.locator(".plot").press("Home")
        expect(chart.locator("output")).to_have_text(re.compile(words))


def test_the_matrix_names_the_pair_under_the_pointer_with_its_exact_correlation(site, visit):
    path = site.add(pds.shbdr())
    stored = list(pds.names_and_values(pds.kaula_rows(5)))
    covariance = pds.covariance_matrix(len(stored))
    shown = ["GM", *sorted(stored[:-1], key=lambda name: (name[1:], name[0]))]
    picture = Image.open(io.BytesIO(site.get(f"http://testserver/{path}/correlations.png").content)).convert("RGB")
    figure = visit(path).locator(".correlations")
    area = figure.locator("[data-pointing]")
    expect(figure.locator(".pointer-label")).to_be_attached()
    for mark in area.locator("> text").all():
        assert mark.text_content() == shown[int(float(mark.get_attribute("y")[:-1]) / 100 * len(shown))]
    for row, column in ((3, 20), (30, 0), (7, 7)):
        i, j = stored.index(shown[row]), stored.index(shown[column])
        exact = covariance[i, j] / math.sqrt(covariance[i, i] * covariance[j, j])
        point_at(area, (column + 0.5) / len(shown), (row + 0.5) / len(shown))
        words = f"Row {shown[row]} · Column {shown[column]} · Correlation {exact:.6g}".replace(" -", " −")
        expect(figure.locator("output")).to_have_text(words)
        assert picture.getpixel((column, row)) == tuple(palette("diverging")[round((exact + 1) * 127)])
    area.press("ArrowDown")
    expect(figure.locator("output")).to_contain_text(f"Row {shown[8]} · Column {shown[7]}")
    figure.page.route("**/covariance?*", lambda route: route.fulfill(body="cut short"))
    area.press("ArrowDown")
    expect(figure.locator("output")).to_contain_text("Correlation could not be fetched")


def test_values_carry_their_unit_and_a_model_without_a_radius_has_no_wavelengths():
    chart = plots.by_degree([1, 2], {"Signal": [3.0, np.nan]}, "RMS", "km", 0.0)
    assert (chart.y_label, chart.readings.unit, chart.readings.traces[0].values) == ("RMS (km)", "km", ["3", ""])
    assert (chart.top, chart.readings.steps[0].remark) == (None, "")
