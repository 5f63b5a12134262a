"""axe finds nothing serious on any page, light or dark, and no page scrolls sideways on a phone."""

from functools import partial
from urllib.parse import urlsplit

import pytest

from app.archive.intake.worker import process_upload
from app.archive.upkeep.examples import add_examples
from tests.support import grace, monthly, pds
from tests.support.browser import expect
from tests.support.producer import TABLE, run_here
from tests.support.products import replaced, saved

MOON, SHAPE, SERIES = "synthetic-moon-shadr", "synthetic-moon-shape", "series/synthetic-water"
PAGES = [
    "",
    "?q=moon&kind=gravity",
    "?q=nothing-is-called-so",
    "bodies",
    "bodies/moon",
    "models/synthetic-vesta-shbdr",
    f"models/{MOON}/download?format=stk",
    f"models/{MOON}/values?lat=10&lon=20",
    "compare",
    f"compare?a={MOON}&b={MOON}",
    f"admittance?gravity={MOON}&topography={SHAPE}&max_degree=20",
    "series",
    SERIES,
    f"{SERIES}/profile?line=-60,-3,-42,70",
    f"models/{MOON}/profile?line=0,0,20,20",
    f"models/{MOON}#globe=1&box=0,0,20,20",
    "upload",
    "validate",
    "prepare",
    "rules",
]
REFUSALS = {"models/absent": 404, "nowhere": 404, "?limit=many": 422, f"compare?a={MOON}&b={SHAPE}": 422}
NO_PAGES = (".png", ".xml", ".txt", ".atom", ".json")
VIEWS = {"light": {"width": 1280, "height": 900}, "dark": {"width": 360, "height": 700}}
FAULTY = replaced(pds.shadr(name="FAULTY", label={"FILE_RECORDS": 7}), "ROWS = 42", "ROWS = 40", ".LBL")


@pytest.fixture
def address(site, listen, monkeypatch):
    monkeypatch.setattr("app.web.pages.prepare.page.run_in_child", run_here)
    add_examples(site.archive)
    return f"http://127.0.0.1:{listen(site)}/"


def faults_of(page):
    """Look at the page as it stands, wide and light, then narrow and dark."""
    from axe_playwright_python.sync_playwright import Axe

    page.wait_for_load_state("networkidle")
    faults = []
    for scheme, size in VIEWS.items():
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size(size)
        for found in Axe().run(page).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                nodes = [(node["html"][:150], node["failureSummary"][:220]) for node in found["nodes"][:6]]
                faults.append(f"{page.url}, {scheme}: {found['id']} {nodes}")
        if page.evaluate("document.documentElement.scrollWidth") > size["width"]:
            faults.append(f"{page.url} scrolls sideways at {size['width']} px")
    return faults


def page_routes(app):
    """Return each method and route of `app.web`, but for those whose path names another kind of file."""
    routes = [route for route in every_route(app.routes) if route.endpoint.__module__.startswith("app.web")]
    return [
        (method, route) for route in routes for method in route.methods - {"HEAD"} if not route.path.endswith(NO_PAGES)
    ]


def every_route(routes):
    for route in routes:
        if hasattr(route, "original_router"):
            yield from every_route(route.original_router.routes)
        elif hasattr(route, "endpoint"):
            yield route


def send(page, files, button):
    page.locator("input[type=file]").last.set_input_files(files)
    with page.expect_response(lambda answer: answer.request.method == "POST"):
        page.get_by_role("button", name=button).click()


def test_every_page_is_accessible(site, address, visit, tmp_path):
    process_upload(site.archive, upload := site.accept(FAULTY))
    mendable = site.add(pds.shadr(pds.kaula_rows(seed=5), "MENDABLE", label={"FILE_RECORDS": 7}))
    note = next(id for id in site.ids(limit=100) if "tn" in id and "14" in id)
    others = [f"uploads/{upload}", f"{mendable}/repair", f"models/{note}", site.add(grace.oti_with_corroti())]
    # A page of its own, since the browser reports each refusal on its console.
    page = visit("rules").context.browser.new_page()
    asked, faults = set(), []
    page.on("request", lambda request: asked.add((request.method, urlsplit(request.url).path)))

    def look(path, then=None, status=200):
        assert page.goto(address + path).status == status, path
        if then:
            then()
        faults.extend(faults_of(page))

    def validate():
        send(page, saved(FAULTY, tmp_path), "Validate")
        expect(page.locator(".line.marked").first).to_be_visible()

    def prepare():
        page.get_by_label("Drop a file here").set_input_files(
            {"name": "a.csv", "mimeType": "text/csv", "buffer": TABLE}
        )
        expect(page.locator("#open-facts .warn").first).to_be_visible()

    def open_an_operation():
        for method in ("get", "post"):
            page.locator(f".opblock-{method} .opblock-summary-control").first.click()
        expect(page.locator(".responses-table").first).to_be_visible()

    for path in PAGES + others:
        look(path)
    for path, status in REFUSALS.items():
        look(path, status=status)
    look("validate", validate)
    look("prepare", prepare)
    look("docs", open_an_operation)
    region = {"name": "box.geojson", "mimeType": "application/json", "buffer": monthly.box(-70, -10, -50, 5)}
    look(SERIES, partial(send, page, region, "Plot the file’s region"))

    routes = page_routes(site.app)
    assert len(routes) > 15
    missed = [
        f"{method} {route.path}"
        for method, route in routes
        if not any(method == used and route.path_regex.match(path) for used, path in asked)
    ]
    assert not faults + missed, "\n".join([*faults, *(f"{route} is not visited" for route in missed)])
