"""A page in the system's Chromium that can reach nothing but the test's own files and server."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def program(*names):
    """The path of the first of these programs on PATH. Without one, skip; in CI, fail."""
    for name in names:
        if path := shutil.which(name):
            return path
    stop = pytest.fail if os.environ.get("CI") else pytest.skip
    stop(f"the browser tests need {names[0]} on PATH")


def find_chromium():
    return program("chromium", "chromium-browser", "google-chrome")


@contextmanager
def page_within(*prefixes):
    """A page, and a list of its requests to any other address, all of which are aborted."""
    refused = []

    def refuse(route):
        refused.append(route.request.url)
        route.abort()

    executable = find_chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET)
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.route(lambda url: not url.startswith(prefixes), refuse)
        yield page, refused
        browser.close()
