import os
import shutil
import time

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright
from serving import serving

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PROGRAMS = {"chromium": ("chromium", "chromium-browser", "google-chrome"), "firefox": ("firefox", "firefox-esr")}
# This channel drives Mozilla's own build, by WebDriver BiDi. With no DNS, it reaches only the service's address.
LAUNCH = {
    "chromium": {"args": QUIET},
    "firefox": {"channel": "moz-firefox", "firefox_user_prefs": {"network.dns.disabled": True}},
}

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
def playwright():
    with sync_playwright() as driver:
        yield driver


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def browser(playwright, downloads, request):
    """Chromium, or the browser that a test names as an indirect parameter."""
    name = getattr(request, "param", "chromium")
    path = next(filter(None, map(shutil.which, PROGRAMS[name])), None)
    if path is None:
        required = os.environ.get("STEELCLAUSE_REQUIRE_PROGRAMS")
        (pytest.fail if required else pytest.skip)(f"there is no {name} on PATH")
    with getattr(playwright, name).launch(executable_path=path, downloads_path=downloads, **LAUNCH[name]) as launched:
        yield launched


@pytest.fixture
def page(browser, url):
    """Each test also shows that the page has no script error, keeps to its policy and asks no other host."""
    with browser.new_context(base_url=url, locale="en-GB") as context:
        page, wrong = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: wrong.append(error))
        page.on("console", lambda message: "Security Policy" in message.text and wrong.append(message.text))
        page.on("request", lambda request: request.url.startswith((url, "data:", "blob:")) or wrong.append(request))
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
        assert not wrong


@pytest.fixture
def downloaded(page, downloads):
    """Press a button, and give the file that it saves. Firefox reports no such download, so the folder is watched."""

    def press(button):
        before = set(downloads.iterdir())
        page.get_by_role("button", name=button, exact=True).click()
        for _ in range(1200):
            time.sleep(0.1)
            new = set(downloads.iterdir()) - before
            if len(new) == 1 and (path := new.pop()).suffix not in (".part", ".crdownload") and path.stat().st_size:
                return path
        pytest.fail(f"{button} saved no file")

    return press
