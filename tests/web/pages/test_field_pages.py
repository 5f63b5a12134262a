"""Maps, error maps, values and Bouguer maps, against closed forms and the API."""

import io
import math
import re
from html import unescape

import numpy as np
import pytest
from PIL import Image

from app.archive.upkeep.examples import add_examples
from tests.support import grace, magnetic, pds
from tests.web.pages.test_pages import SCRIPT, page

MARS_M = pds.MARS[0] * 1e3
PHOBOS = {"label": {"TARGET_NAME": "PHOBOS"}, "constants": (11.1, 7.1e-4, 0.0)}


def sources(text):
    return [unescape(src) for src in re.findall(r'<img src="([^"]*map\.png[^"]*)"', text)]


def href(text, name):
    return unescape(re.search(rf'href="([^"]*)">{name}</a>', text)[1])


def menu(text, name):
    return re.findall(r'<option value="([^"]*)"', re.search(rf'<select name="{name}">.*?</select>', text, re.S)[0])


def picture(site, src):
    """Return the colour levels, and the values that they stand for."""
    answer = site.get(f"http://testserver{src}")
    assert answer.status_code == 200, answer.text
    image = Image.open(io.BytesIO(answer.content))
    low, high = map(float, re.search(r"from (\S+) to (\S+)\.$", image.info["Comment"]).groups())
    levels = np.asarray(image).astype(int)
    return levels, low + levels / 254 * (high - low)


def test_the_geoid_on_a_page_is_the_true_one_and_so_is_its_grid(site):
    path = site.add(grace.shm())
    text = page(site, f"/{path}?quantity=geoid")
    for words in ("Ellipsoid <b>WGS84", "62\u202f636\u202f851.715", "tide-free", "Degree 0 <b>included"):
        assert words in text
    true = site.json(f"{path}/points", quantity="geoid", ellipsoid="wgs84", lat="90,29.875", lon="0,0.125")["values"]
    grid = np.load(io.BytesIO(site.get(f"http://testserver{href(text, 'netCDF')}&format=npy").content))
    assert grid[0, 0] == pytest.approx(true[0], abs=1e-5)
    _, values = picture(site, sources(text)[0])
    assert values[240, 720] == pytest.approx(true[1], abs=np.ptp(values) / 200)


def test_every_quantity_on_the_menu_is_drawn_on_either_surface(site):
    path = site.add(grace.shm())
    quantities = menu(page(site, f"/{path}"), "quantity")
    assert {"deflection", "water_height", "gravity_gradient"} < set(quantities)
    for quantity in quantities:
        (src, *errors) = sources(page(site, f"/{path}?quantity={quantity}&ellipsoid=sphere&part=xi"))
        on_ellipsoid = quantity.startswith(("height", "deflection", "gravitation")) or quantity.endswith(("cl", "ity"))
        assert (f"quantity={quantity}&" in src, "ellipsoid=body" in src, len(errors)) == (True, on_ellipsoid, 2)
    assert "ellipsoid" not in sources(page(site, f"/{path}?quantity=water_height&ellipsoid=grs80"))[0]


def test_an_address_that_keeps_the_flattening_stays_on_the_sphere(site):
    path = site.add(pds.shadr([(2, 0, -1e-3, 0.0, 0.0, 0.0)]))
    text = page(site, f"/{path}?quantity=geoid&min_degree=2&remove_flattening=false")
    _, values = picture(site, sources(text)[0])
    assert values[360, 0] == pytest.approx(MARS_M * 1e-3 * math.sqrt(5) / 2, rel=0.01)


def test_a_body_without_an_ellipsoid_takes_the_readers_own(site):
    path = site.add(pds.shadr(**PHOBOS))
    assert "deflection" not in menu(page(site, f"/{path}"), "quantity")
    assert "no built-in ellipsoid" in page(site, f"/{path}?quantity=deflection")
    text = page(site, f"/{path}?quantity=deflection&custom_ellipsoid=11100,0,7.1e5,0")
    assert "Ellipsoid <b>custom" in text and "deflection" in menu(text, "quantity")


def test_a_difference_that_the_ellipsoid_refuses_is_drawn_on_the_sphere(site):
    site.add(grace.shm(), id="whole")
    site.add(grace.shm(rows=[(2, 0, 1e-11, 0.0, 0.0, 0.0)], key="GRDOTA", product_id="RATES"), id="rates")
    assert "ellipsoid=body" in sources(page(site, "/compare?a=whole&b=rates&epoch=2010"))[0]
    text = page(site, "/compare?a=rates&b=whole&epoch=2010")
    assert "ellipsoid" not in sources(text)[0] and "The map is on the sphere" in text


def test_a_magnetic_map_shows_the_part_and_altitude_that_are_chosen(site):
    path = site.add(magnetic.wmm())
    text = page(site, f"/{path}?ellipsoid=sphere&max_degree=1&part=east&altitude_m=6371200")
    # At twice the radius a dipole is an eighth, and its east part is g11 sin(lon) - h11 cos(lon).
    _, values = picture(site, sources(text)[0])
    assert values[100, 1080] == pytest.approx(magnetic.value("g", 1, 1) / 8, abs=np.ptp(values) / 100)
    assert picture(site, f"/{path}/thumbnail.png")[0].shape == (144, 288)
    assert "has no part zz" in site.refusal(f"http://testserver/{path}/map.png", part="zz")


def test_equal_sigmas_give_an_even_error_map_of_the_known_size(site):
    rows = [(n, m, 1e-5, 1e-5 * (m > 0), 1e-7, 1e-7 * (m > 0)) for n in (2, 3) for m in range(n + 1)]
    text = page(site, f"/{site.add(pds.shadr(rows))}?quantity=geoid&ellipsoid=sphere")
    # The squares of a degree's harmonics add up to 2n + 1 everywhere.
    assert f"One sigma is {MARS_M * 1e-7 * math.sqrt(5 + 7):.3g} m everywhere, from the sigmas" in text
    assert np.ptp(picture(site, sources(text)[1])[0]) == 0
    assert "through all 3 degrees" in text


def test_a_large_model_leaves_its_error_maps_to_the_browser(site):
    rows = [
        (n, m, 1e-7, 1e-7 * (m > 0), *[1e-8 if n <= 100 else 1e-6] * 2) for n in range(2, 141) for m in range(n + 1)
    ]
    text = page(site, f"/{site.add(pds.shadr(rows))}")
    assert text.count('loading="lazy"') == 2 and "One sigma is" not in text
    assert "trusted to degree 100 of 140 everywhere" in page(site, href(text, "Show their scales and ranges"))


def test_a_covariance_is_named_as_the_source(site):
    assert "from the full covariance." in page(site, f"/{site.add(pds.shbdr())}")


def test_the_forms_give_a_point_and_a_box(site):
    path = site.add(pds.shadr([(2, 0, 1e-4, 0.0, 1e-6, 0.0)]))
    values = f"/{path}/values?quantity=geoid"
    at_pole = MARS_M * 1e-4 * math.sqrt(5)
    assert f"{at_pole:.10g}</strong> ± {at_pole / 100:.3g} m" in page(site, f"{values}&lat=90&lon=0&sigma=true")
    box = f"{values}&bbox=0,80,20,90&step_deg=10&format=npy"
    grid = site.get(f"http://testserver{box}&go=true").content
    assert np.load(io.BytesIO(grid))[0] == pytest.approx([at_pole] * 3)
    assert site.get(re.search(r"curl -fOJ '(.*?)'", unescape(page(site, box)))[1]).content == grid


def test_the_form_gives_the_same_global_geotiff_as_the_api(site):
    path, query = site.add(pds.shadr()), "step_deg=30&format=geotiff"
    from_form = site.get(f"http://testserver/{path}/values?{query}&go=true")
    assert from_form.status_code == 200
    assert from_form.content == site.get(f"{path}/grid?{query}").content


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (f"bbox={SCRIPT}", "give four numbers"),
        ("step_deg=0.01&go=true", "larger step_deg"),
        ("lat=3", "Give both"),
        ("lat=3&lon=4&altitude_m=-9e6", "diverges"),
    ],
)
def test_a_refusal_is_shown_beside_the_form(site, query, words):
    text = page(site, f"/{site.add(pds.shadr())}/values?{query}", 422)
    assert words in text and "Get the grid" in text and SCRIPT not in text


def test_the_examples_lead_to_a_bouguer_map_whose_links_work(site):
    add_examples(site.archive)
    ways = ("/bodies/moon", "/models/synthetic-moon-shadr", "/models/synthetic-moon-shape")
    (address,) = {href(page(site, way), "Admittance and Bouguer map") for way in ways}
    assert "Bouguer" not in page(site, "/bodies/earth")
    assert 'name="density_kg_m3" type="number" value="2550"' in page(site, address)
    text = page(site, f"{address}&density_kg_m3=3000&max_degree=20")
    assert site.get(f"http://testserver{href(text, 'JSON')}").json()["degree"] == list(range(2, 21))
    assert "density_kg_m3=3000" in sources(text)[0] and picture(site, sources(text)[0])
    back = href(page(site, href(text, "a box or a point")), "Change this on the map")
    assert sources(page(site, back)) == sources(text)
    wrong = "/admittance?gravity=synthetic-earth-shm&topography=synthetic-moon-shape"
    assert "Give two of one body" in page(site, wrong, 422)
