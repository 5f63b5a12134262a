"""What a user does with a map, and reads from it."""

import re
from urllib.parse import parse_qsl, urlsplit

import httpx

from tests.support import monthly, pds
from tests.support.browser import expect
from tests.support.servers import Deployment
from tests.support.site import parts


def served(folder, lunar_degree):
    """Yield the address of a server that holds a lunar model and a monthly series."""
    lunar = {"label": {"TARGET_NAME": "MOON"}, "constants": (1738.0, 4902.8, 0.0)}
    files = pds.shadr(pds.kaula_rows(lunar_degree), f"JGL{lunar_degree}_SHA", **lunar)
    with Deployment(folder) as deployment:
        _, client = deployment.serve()
        files |= monthly.record(degree=12, months=14)[0]
        client.post("uploads?wait=60", files=parts(files)).raise_for_status()
        yield str(client.base_url.join("/"))


def settled(page):
    expect(page.locator(".explorer")).to_have_attribute("data-state", "ready")
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def pixel(page, across, down):
    canvas = page.locator(".stage canvas")
    canvas.scroll_into_view_if_needed()
    box = canvas.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(page, start, end):
    page.mouse.move(*pixel(page, *start))
    page.mouse.down()
    page.mouse.move(*pixel(page, *end), steps=4)
    page.mouse.up()


def view_when(page, pattern):
    """Return the view in the address, once that holds `pattern`."""
    expect(page).to_have_url(re.compile(pattern))
    return dict(parse_qsl(urlsplit(page.url).fragment))


def drawn(page):
    return settled(page).locator(".stage canvas").evaluate("canvas => canvas.toDataURL()")


def numbers(text):
    return [float(found) for found in re.findall(r"-?\d+(?:\.\d+)?(?:e-?\d+)?", text.replace("−", "-"))]


def api(address, path, **query):
    return httpx.get(f"{address}api/v1/{path}", params=query, trust_env=False).raise_for_status().json()


def under_pointer(page, across, down):
    """Return the latitude, longitude and value that the map reads out."""
    settled(page).mouse.move(*pixel(page, across, down))
    text = page.locator("[data-readout]").text_content()
    lat, lon, value = numbers(text)[:3]
    return -lat if "°S" in text else lat, -lon if "°W" in text else lon, value
