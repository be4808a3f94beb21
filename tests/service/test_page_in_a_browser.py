import json
import re
import tomllib
import zipfile

import pypdfium2
import pytest
from playwright.sync_api import expect
from serving import ROOT, WELD


def expect_verdict(page, state):
    expect(page.locator("#verdict")).to_have_attribute("data-state", state)


def open_file(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": content})


@pytest.mark.parametrize("browser", ["chromium", "firefox"], indirect=True)
def test_filling_in_the_form_warns_outside_validity_and_downloads_the_sheets(page, downloaded):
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
    expect(page.locator("#messages-skew_angle .margin")).to_contain_text("-13.5°")
    page.click("#margins summary")
    expect(page.locator("#margins .beyond")).to_contain_text("-13.5°")
    expect(page.locator("#margins .beyond .gauge")).to_be_visible()
    page.fill("#comment-skew_angle", "Confirmed by a trial weld")
    expect(page.frame_locator("#paper").locator("body")).to_contain_text("Confirmed by a trial weld")

    text = pypdfium2.PdfDocument(downloaded("PDF").read_bytes())[0].get_textpage().get_text_range()
    assert "OUTSIDE VALIDITY" in text
    assert "xl/workbook.xml" in zipfile.ZipFile(downloaded("Excel")).namelist()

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
    with page.expect_request("**/page/assess*"):
        page.fill("#field-tension", "9000")
    while len(held) < 2:
        page.evaluate("0")  # lets the route's handler run
    held[0].continue_()  # a pass, for a tension that is no longer there
    assert page.locator("#verdict").get_attribute("data-state") == "stale"
    assert page.locator("#sheet").get_attribute("data-state") != "current"
    assert page.locator("#download-pdf").is_disabled()
    held[1].abort()
    expect(page.locator("#status")).to_contain_text("No answer")
    page.unroute("**/page/assess*")
    page.get_by_role("button", name="Try again").click()
    expect_verdict(page, "fail")


def test_a_cp932_case_opens_stays_text_and_saves_whole(page, downloaded):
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
    assert tomllib.loads(downloaded("TOML").read_text("utf-8")) == tomllib.loads(case)
    assert json.loads(downloaded("JSON").read_bytes()) == tomllib.loads(case)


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


def test_a_value_that_one_method_demanded_is_set_aside_by_another(page):
    page.goto("/#beam-end-fatigue")
    page.select_option("#example", "2")
    expect(page.locator("#status")).to_contain_text("1.631")
    page.select_option("#field-method", "storey")
    page.fill("#inputs #field-peak_ductility", "2.1")
    page.select_option("#field-method", "storey-only")
    expect(page.locator("#messages-peak_ductility")).to_contain_text("Set aside")
    expect(page.locator("#status")).to_contain_text("1.631")
    page.select_option("#field-method", "storey")
    expect(page.locator("#inputs #field-peak_ductility")).to_be_enabled()
    expect(page.locator("#field-peak_ductility")).to_have_value("2.1")


def test_a_full_storage_brings_back_the_last_case_or_says_that_it_cannot(page):
    page.goto("/#fillet-weld")
    page.route("**/page/sheet*", lambda route: route.abort())
    for title, length in [*((str(number), 900_000) for number in range(7)), ("too long", 6_000_000)]:
        open_file(page, "a.json", json.dumps(WELD | {"project": {"title": title, "note": "x " * 4}}).encode())
        expect(page.locator("#project-title")).to_have_value(title)
        page.evaluate(
            """async (length) => {
              const drafts = await import("./page-drafts.js");
              drafts.draftOf("fillet-weld").padding = "x".repeat(length);
              drafts.markUnsaved("fillet-weld", false);
            }""",
            length,
        )
        if title == "6":
            page.reload()
            expect(page.locator("#project-title")).to_have_value("6")
    expect(page.locator("#notice")).to_contain_text("Save it as a file")
    page.reload()
    expect(page.locator("#notice")).to_contain_text("could not keep")
    expect_verdict(page, "incomplete")


def test_replaced_work_still_prompts_and_arrow_keys_replace_nothing(page):
    page.goto("/#fillet-weld")
    page.fill("#field-leg_size", "7.7")
    page.press("#example", "ArrowDown")
    expect(page.locator("#undo")).to_be_hidden()
    page.press("#example", "Enter")
    expect(page.locator("#undo")).to_be_visible()
    assert not page.evaluate("dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_a_broken_answer_and_a_hung_server_give_a_notice_with_a_retry(page):
    page.clock.install()
    page.goto("/#fillet-weld")
    expect_verdict(page, "pass")
    page.route("**/page/assess*", lambda route: route.fulfill(status=500, body="Internal Server Error"))
    page.fill("#field-tension", "100")
    expect(page.locator("#reasons")).to_contain_text("could not be read (status 500)")
    page.route("**/page/assess*", lambda route: None)
    with page.expect_request("**/page/assess*"):
        page.get_by_role("button", name="Try again").click()
    page.clock.fast_forward(41_000)
    expect(page.locator("#reasons")).to_contain_text("still running?")


def test_a_remedy_and_a_solution_can_be_entered(page):
    page.goto("/")
    open_file(page, "a.json", json.dumps(WELD).encode())
    page.fill("#field-leg_size", "18")
    page.locator("#advice-leg_size button").click()
    expect(page.locator("#field-leg_size")).to_have_value("16")  # the largest leg that was tested
    expect_verdict(page, "pass")
    page.click("#solve-tension")
    page.locator("#advice-tension button").click()
    expect(page.locator("#status")).to_contain_text(re.compile(r"PASS.*(0\.99\d|1\.000)"))


def test_a_dropped_history_is_read_and_can_be_undone(page):
    page.goto("/#beam-end-fatigue")
    expect_verdict(page, "pass")
    dropped = page.evaluate_handle(
        """(text) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text], "B1.csv"));
          return transfer;
        }""",
        "time (s),回転角 (rad)\n0,0.02\n1,-0.02\n2,0.02\n3,-0.02\n4,0.02\n",
    )
    page.dispatch_event("#field-rotation_history", "drop", {"dataTransfer": dropped})
    expect(page.locator("#status")).to_contain_text("ratio 2.000")
    page.click("#undo")
    expect_verdict(page, "pass")


def test_a_character_that_the_pdf_lacks_is_traced_to_its_field(page, downloaded):
    page.goto("/?lang=ja")
    open_file(page, "a.json", json.dumps(WELD | {"project": {"author": "𠮷田"}}).encode())
    page.click("#download-pdf")
    expect(page.locator("#notice")).to_contain_text("作成者: 「𠮷」")
    assert "𠮷田" in downloaded("HTML").read_text("utf-8")
    assert "𠮷田" in zipfile.ZipFile(downloaded("Word")).read("word/document.xml").decode()
    expect(page.locator("#notice")).to_be_hidden()
