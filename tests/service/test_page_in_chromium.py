import json
import os
import shutil
import tomllib
import zipfile

import pypdfium2
import pytest
from playwright.sync_api import expect, sync_playwright
from serving import ROOT, WELD

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=60_000)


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


def expect_verdict(page, state):
    expect(page.locator("#verdict")).to_have_attribute("data-state", state)


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button, exact=True).click()
    return download.value.path()


def open_file(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": content})


def test_filling_in_the_form_warns_outside_validity_and_downloads_the_sheets(page):
    page.goto("/")
    page.get_by_role("link", name="fillet welds in tension").click()
    page.get_by_role("button", name="Clear the inputs").click()
    expect_verdict(page, "incomplete")
    for name, value in WELD["inputs"].items():
        page.fill(f"#field-{name}", value.split()[0])
    expect_verdict(page, "pass")

    page.fill("#field-skew_angle", "30")
    expect(page.locator("#status")).to_contain_text("FAIL, OUTSIDE VALIDITY")
    page.fill("#field-tension", "500")
    expect_verdict(page, "outside")
    expect(page.locator("#status")).to_contain_text("PASS, OUTSIDE VALIDITY")
    expect(page.locator("#messages-skew_angle .breach")).to_contain_text("43.5°")
    expect(page.locator("#margins .beyond")).to_contain_text("-13.5°")
    expect(page.locator("#margins .beyond .gauge")).to_be_visible()
    page.fill("#comment-skew_angle", "Confirmed by a trial weld")
    expect(page.frame_locator("#paper").locator("body")).to_contain_text("Confirmed by a trial weld")

    text = pypdfium2.PdfDocument(downloaded(page, "PDF").read_bytes())[0].get_textpage().get_text_range()
    assert "OUTSIDE VALIDITY" in text
    assert "xl/workbook.xml" in zipfile.ZipFile(downloaded(page, "Excel")).namelist()

    page.fill("#field-leg_size", "9 kN")
    expect(page.locator("#messages-leg_size .fault")).to_contain_text("expected a length")
    expect(page.locator("#download-pdf")).to_be_disabled()
    expect(page.locator("#paper")).to_be_hidden()


def test_an_old_or_late_verdict_never_looks_current(page):
    page.goto("/#fillet-weld")
    expect_verdict(page, "pass")
    held = []
    page.route("**/page/assess*", lambda route: held.append(route))
    with page.expect_request("**/page/assess*"):
        page.fill("#field-tension", "100")
    page.fill("#field-tension", "9000")
    with page.expect_request("**/page/assess*"):
        held[0].continue_()  # a pass, for a tension that is no longer there
    assert page.locator("#verdict").get_attribute("data-state") == "stale"
    assert page.locator("#sheet").get_attribute("data-state") != "current"
    assert page.locator("#download-pdf").is_disabled()
    held[1].abort()
    expect(page.locator("#status")).to_contain_text("No answer")
    page.unroute("**/page/assess*")
    page.get_by_role("button", name="Try again").click()
    expect_verdict(page, "fail")


def test_a_cp932_case_opens_stays_text_and_saves_whole(page):
    title = "梁端 50% & <img src=x onerror=alert(1)> ①"
    case = (
        f'format = 1\ncheck = "fillet-weld"\n[project]\ntitle = "{title}"\n[want]\ncapacity = "N"\n[inputs]\n'
        + "".join(f'{name} = "{value}"\n' for name, value in WELD["inputs"].items())
    )
    page.goto("/?lang=ja")
    open_file(page, "broken.toml", b"check = ")
    expect(page.locator("#notice")).to_contain_text("broken.toml を開けませんでした")
    open_file(page, "継手.toml", (case + '"<b>x</b>" = 1\n').encode("cp932"))
    expect(page.locator("#others label")).to_have_text("<b>x</b>")
    page.locator("#others").get_by_role("button", name="削除").click()
    expect(page.locator("#status strong")).to_have_text("OK")
    expect(page.frame_locator("#paper").locator("body")).to_contain_text(title)
    assert page.locator("img").count() == page.frame_locator("#paper").locator("img[src=x]").count() == 0
    assert tomllib.loads(downloaded(page, "TOML").read_text("utf-8")) == tomllib.loads(case)
    assert json.loads(downloaded(page, "JSON").read_bytes()) == tomllib.loads(case)


def test_switching_ways_languages_and_examples_loses_nothing(page):
    page.goto("/")
    open_file(page, "kobe.toml", (ROOT / "examples" / "kobe.toml").read_bytes())
    page.select_option("#way-local_strain", "local_strain")
    page.fill("#field-local_strain", "12.5")
    expect(page.locator("#others #messages-macro_strain")).to_contain_text("Not used")
    page.select_option("#way-local_strain", "macro_strain")
    expect(page.locator("#others #messages-local_strain")).to_contain_text("Set aside")
    expect(page.locator("#inputs #field-macro_strain")).to_have_value("3.6")

    page.click("#language")
    expect(page.locator("#inputs h2")).to_have_text("入力値")
    page.select_option("#example", "0")
    page.reload()
    page.click("#undo")
    page.select_option("#way-local_strain", "local_strain")
    expect(page.locator("#inputs #field-local_strain")).to_have_value("12.5")
    expect(page.locator("#field-local_strain")).to_be_enabled()


def test_a_pasted_history_and_an_override_reach_the_verdict(page):
    page.set_viewport_size({"width": 380, "height": 700})
    page.goto("/#beam-end-fatigue")
    page.fill("#field-rotation_history", "rotation (rad)\n0.02\n-0.02\n0.02\n-0.02\n0.02\n")
    expect(page.locator("#strip")).to_contain_text("ratio 2.000")  # two cycles, each of a whole life
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.click("#others summary")
    page.select_option("#add-field", "damage")
    page.keyboard.type("0.25")
    expect(page.locator("#strip")).to_contain_text("ratio 0.250")
    expect(page.locator("#messages-damage")).to_contain_text("in place of its formula")
    expect(page.locator("#field-damage")).to_be_focused()
