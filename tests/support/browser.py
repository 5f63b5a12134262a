"""Playwright's assertions, imported only when a browser test runs."""


def expect(*arguments):
    from playwright import sync_api

    sync_api.expect.set_options(timeout=30_000)
    return sync_api.expect(*arguments)
