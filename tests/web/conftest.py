import shutil

import pytest

from tests.support.requirements import report_missing


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        report_missing("Chromium is not on the PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as launched:
        yield launched


@pytest.fixture
def visit(browser, address):
    """Open a page at the module's `address`. Any console error, or request to another host, fails the test."""
    faults = []

    def open_page(path="", **options):
        page = browser.new_page(**options)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on(
            "request",
            lambda request: request.url.startswith((address, "data:", "blob:")) or faults.append(request.url),
        )
        page.goto(address + path)
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert faults == []
