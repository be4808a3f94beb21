"""Seeded walks over the page. After each step the verdict is grey or that of the form as shown, and no text is lost."""

import random
from collections import defaultdict

import pytest

import steelclause

CHECKS = ("fillet-weld", "beam-end-fatigue", "brittle-fracture")
STEPS = ("edit", "edit", "edit", "choose", "choose", "check", "check", "language", "back", "reload", "outage")
ROUNDS = 3
# Read in one call, so that all of it is of one moment.
SHOWN = """() => ({
  address: location.hash.slice(1),
  listed: document.getElementById("check").value,
  languages: [new URLSearchParams(location.search).get("lang") ?? "en", document.documentElement.lang],
  title: document.getElementById("title").textContent,
  state: document.getElementById("case").hidden ? "hidden" : document.getElementById("verdict").dataset.state,
  ratio: document.querySelector("#status strong + span")?.textContent.split(" ").at(-1),
  canDownload: !document.getElementById("download-pdf").disabled,
  controls: [...document.querySelectorAll("#case:not([hidden]) :is([id^=field-], [id^=way-])")].map((control) => {
    const unit = control.parentElement.querySelector(".unit");
    return {
      id: control.id, tag: control.tagName, text: control.value, aside: control.disabled,
      unit: unit?.value ?? unit?.textContent, isMain: Boolean(control.closest("#inputs, #choices")),
      isNumber: control.parentElement.matches(".number"),
      options: [...(control.options ?? [])].map((option) => option.value),
    };
  }),
})"""


def inputs_of(controls):
    inputs = {}
    for control in controls:
        kind, name = control["id"].split("-", 1)
        text, unit = control["text"], control["unit"] or ""
        if kind == "way" or control["aside"] or not text:
            continue
        if control["tag"] == "TEXTAREA":
            inputs[name] = {"values": [float(row) for row in text.split()], "unit": unit}
        elif control["isNumber"]:
            inputs[name] = text if " " in text else f"{text} {unit}".strip()
        else:
            inputs[name] = {"true": True, "false": False}.get(text, text)
    return inputs


def assert_consistent(shown):
    assert len(set(shown["languages"])) == 1
    if shown["state"] in ("hidden", "stale", "offline"):
        assert not shown["canDownload"]
        return
    check = steelclause.check(shown["address"])
    assert shown["listed"] == shown["address"]
    assert shown["title"] == check.describe(shown["languages"][0]).title
    if shown["state"] in ("bad", "incomplete"):
        assert not (shown["ratio"] or shown["canDownload"])
        return
    result = check.run(inputs_of(shown["controls"]))
    outside = result.out_of_range and result.verdict != "fail"
    assert shown["state"] == ("outside" if outside else result.verdict or "none")
    if shown["ratio"] and result.ratio < 1000:
        assert float(shown["ratio"]) == pytest.approx(result.ratio, rel=2e-3, abs=1e-3)


class Walk:
    def __init__(self, page, seed):
        self.page, self.random = page, random.Random(seed)
        self.visited, self.typed = [CHECKS[seed % len(CHECKS)]], defaultdict(dict)
        self.is_down, self.verdicts = False, 0
        page.route("**/page/**", self.answer)
        page.goto(f"/#{self.visited[0]}")
        self.look()

    def answer(self, route):
        # Sheets and remedies are slow, and have tests of their own.
        is_needed = "/page/checks" in route.request.url or "/page/assess" in route.request.url
        route.continue_() if is_needed and not self.is_down else route.abort()

    def look(self):
        assert_consistent(self.page.evaluate(SHOWN))
        self.page.wait_for_selector("body[data-waiting=false]", state="attached")
        self.shown = self.page.evaluate(SHOWN)
        assert_consistent(self.shown)
        assert self.shown["address"] == self.visited[-1]
        self.verdicts += self.shown["state"] in ("pass", "fail", "outside")
        if not self.is_down:
            assert self.shown["state"] not in ("hidden", "stale", "offline")
            texts = {control["id"]: control["text"] for control in self.shown["controls"]}
            assert self.typed[self.visited[-1]].items() <= texts.items()

    def pick(self, is_wanted):
        usable = [each for each in self.shown["controls"] if each["isMain"] and not each["aside"] and is_wanted(each)]
        return self.random.choice(usable) if usable else None

    def edit(self):
        if control := self.pick(lambda control: control["isNumber"]):
            text = f"{float((control['text'] or '2').split()[0]) * self.random.uniform(0.7, 1.4):.4g}"
            self.page.fill(f"#{control['id']}", text)
            self.typed[self.visited[-1]][control["id"]] = text

    def choose(self):
        """Change the method, or the way to a quantity."""
        if control := self.pick(lambda control: control["id"].startswith(("way-", "field-method"))):
            self.page.select_option(f"#{control['id']}", index=self.random.randrange(len(control["options"])))

    def check(self):
        if self.page.locator("#check option").count():
            self.visited.append(self.random.choice([name for name in CHECKS if name != self.visited[-1]]))
            self.page.select_option("#check", self.visited[-1])

    def language(self):
        self.page.click("#language")

    def back(self):
        if len(self.visited) > 1:
            self.visited.pop()
            self.page.evaluate("history.back()")
            self.page.wait_for_url(f"**/*#{self.visited[-1]}")

    def reload(self):
        self.page.reload()

    def outage(self):
        """Take two steps while the server is down, then bring it back and press the retry."""
        self.is_down = True
        for step in self.random.sample(("edit", "check", "language", "back", "reload"), 2):
            getattr(self, step)()
            self.look()
        self.is_down = False
        if self.shown["state"] in ("hidden", "offline"):
            self.page.click("#outage-retry" if self.shown["state"] == "hidden" else "#reasons button")


@pytest.mark.parametrize(("browser", "seed"), [("chromium", 1), ("firefox", 2)], indirect=["browser"])
def test_a_random_walk_shows_no_wrong_verdict_and_loses_nothing(page, seed):
    walk = Walk(page, seed)
    for _ in range(ROUNDS):
        for step in walk.random.sample(STEPS, len(STEPS)):
            getattr(walk, step)()
            walk.look()
    assert walk.verdicts >= 5
