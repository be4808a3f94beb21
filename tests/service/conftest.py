import os
import shutil

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright
from serving import serving

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def url():
    with serving() as address:
        yield address


@pytest.fixture(scope="session")
def client(url):
    with httpx.Client(base_url=url, trust_env=False, timeout=120) as made:
        yield made


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        required = os.environ.get("STEELCLAUSE_REQUIRE_PROGRAMS")
        (pytest.fail if required else pytest.skip)("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser, url):
    """Each test also shows that the page has no script error, keeps to its policy and asks no other host."""
    with browser.new_context(base_url=url, locale="en-GB") as context:
        page, wrong = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", wrong.append)
        page.on("console", lambda message: "Security Policy" in message.text and wrong.append(message.text))
        page.on("request", lambda request: request.url.startswith((url, "data:", "blob:")) or wrong.append(request))
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
        assert not wrong
