import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
expect.set_options(timeout=30_000)


@pytest.fixture
def visit(address):
    """Open a page at the module's `address`. Any console error, or request to another host, fails the test."""
    if not CHROMIUM:
        pytest.skip("Chromium is not on the PATH")
    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)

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
        browser.close()
    assert faults == []
