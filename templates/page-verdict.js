// The verdict and the sheet. Either is marked as out of date the moment that an input changes.

import { button, byId, element, fill, symbolOf } from "./page-dom.js";
import { reveal } from "./page-form.js";
import { margins } from "./page-margins.js";
import { language, say } from "./page-words.js";

const MARKS = { pass: "✓", fail: "✕", outside: "!", bad: "!" };

function showStatus(state, text, ratio) {
  for (const [box, line] of [["verdict", "status"], ["strip", "strip"]]) {
    byId(box).dataset.state = state;
    const mark = MARKS[state] && element("span", { className: "mark", ariaHidden: true }, MARKS[state]);
    fill(byId(line), mark, element("strong", {}, text), ratio && element("span", {}, say("ratio", ratio)));
  }
}

export function clearVerdict() {
  fill(byId("reasons"));
  markSheet("none");
}

export function showStale() {
  showStatus("stale", say("stale"));
}

export function showFailure(error, retry) {
  showStatus(error.offline ? "offline" : "bad", say(error.offline ? "offline" : "bad"));
  fill(byId("reasons"), element("p", { className: "fault" }, error.message), button(say("retry"), retry));
}

export function showVerdict(verdict, form) {
  const { state, status, ratio, basis, faults = [], breaches = [], criteria = [], results = [], remarks = [] } = verdict;
  showStatus(state, status ?? say(state), ratio);
  const pointer = (className, { text, field, note }) =>
    element("p", { className }, field ? button(text, () => reveal(field)) : text, note && ` ${note}`);
  const list = (className, lead, items) =>
    items?.length && element("p", { className }, say(lead), items.map((item, n) => [n && say("comma"), item]));
  const links = (names) => names?.map((name) => button(form.label(name), () => reveal(name)));
  const criterion = ({ label, formula, sides, holds }) =>
    element(
      "p",
      {},
      element("b", {}, `${label}: `),
      formula + say(holds ? "holds" : "fails"),
      sides.length && ` (${sides.join(say("against"))})`,
    );
  const result = ({ name, text, outside, notes }) =>
    element(
      "p",
      {},
      element("span", {}, form.label(name)),
      symbolOf(form.quantities.get(name)),
      element("b", {}, text, outside && element("span", { className: "flag" }, say("outside"))),
      notes.map((note) => element("small", {}, note)),
    );
  const remarksOf = (wanted) =>
    remarks
      .filter(({ kind }) => kind === wanted)
      .map(({ kind, text }) => element("p", { className: "remark" }, element("b", {}, `${say(kind)}: `), text));
  const notChecked = remarksOf("not-checked");
  fill(
    byId("reasons"),
    faults.map((fault) => pointer("fault", fault)),
    breaches.map((breach) => pointer("breach", breach)),
    list("", status ? "verdict-needs" : "results-need", links(verdict.needed)),
    list("", "overridden", links(verdict.overridden)),
    list("quiet", "unused-list", links(verdict.unused)),
    criteria.map(criterion),
    remarksOf("warning"),
    results.length && element("div", { id: "results" }, results.map(result)),
    basis && element("p", { className: "quiet" }, basis),
    margins(verdict.limits),
    notChecked.length && element("details", {}, element("summary", {}, say("not-checked-count", notChecked.length)), notChecked),
    list("quiet", "unchecked", verdict.unchecked),
  );
}

export function markSheet(state, note = "") {
  byId("sheet").dataset.state = state;
  byId("sheet-note").textContent = note;
}

const paper = byId("paper");
const paperReady = new Promise((resolve) => {
  const frame = paper.contentDocument;
  if (frame?.documentElement?.id === "frame" && frame.readyState === "complete") resolve();
  else paper.addEventListener("load", resolve, { once: true });
});

// The sheet is the service's own markup. Its frame runs no script, and keeps its place as the content changes.
export async function showSheet(html) {
  await paperReady;
  const root = paper.contentDocument.documentElement;
  const place = root.scrollTop;
  root.innerHTML = html;
  root.lang = language();
  root.onclick = followLink;
  root.scrollTop = place;
}

function followLink(event) {
  const link = event.target.closest("a[href]");
  if (!link || link.getAttribute("href").startsWith("#")) return;
  event.preventDefault();
  if (/^https?:$/.test(link.protocol)) open(link.href, "_blank", "noopener,noreferrer");
}
