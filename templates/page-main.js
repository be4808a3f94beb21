// The page's state is its address, which names the check and the language, and that check's draft.
// Every event changes the state and calls `draw`, which asks the service about that state and shows no other's answer.

import { byId, fill, onChosen, onDropped, option } from "./page-dom.js";
import { canUndo, draftOf, markUnsaved, newDraft, replaceDraft, undo } from "./page-drafts.js";
import { downloadSheet, openCase, openHistory, saveCase } from "./page-files.js";
import { Form } from "./page-form.js";
import { notify, reporting } from "./page-notice.js";
import { Latest, callForJson, callForText } from "./page-server.js";
import { listChecks } from "./page-start.js";
import { clearVerdict, markSheet, showFailure, showSheet, showStale, showVerdict } from "./page-verdict.js";
import { language, say, setLanguage, translatePage } from "./page-words.js";

const SHEETS = ["pdf", "docx", "xlsx", "html"];
const TYPING_PAUSE = 150; // ms

const [list, description, assessment, remedies, solution] = Array.from({ length: 5 }, () => new Latest(callForJson, draw));
const sheet = new Latest(callForText, draw);

let form = null; // of the check that is shown
let solving = null; // the field that is being solved for, and the draft that it was asked of
const drawn = new Map();

// Whether a part was last drawn from another value. Drawing it again would take the focus from it.
function changed(part, value) {
  const before = drawn.get(part);
  drawn.set(part, value);
  return before !== value;
}

function draw() {
  if (changed("language", language())) translatePage();
  const name = location.hash.slice(1);
  const checks = list.answerTo(["page/checks"]);
  if (changed("list", checks) && checks) listChecks(checks);
  const isKnown = checks?.some((each) => each.name === name);
  const check = description.answerTo(isKnown && [`page/checks/${name}`]);
  const failure = list.error ?? description.error;
  if (changed("name", name)) scrollTo(0, 0);
  byId("check").value = name;
  if (byId("check").selectedIndex < 0) byId("check").value = "";
  byId("start").hidden = !checks || isKnown;
  byId("case").hidden = !check;
  byId("outage").hidden = !failure;
  byId("outage-cause").textContent = failure?.message ?? "";
  document.body.classList.toggle("has-case", Boolean(check));
  document.title = check ? `${check.title} – steelclause` : "steelclause";
  drawForm(check);
  drawOutcome(form && JSON.stringify(form.draft));
  document.body.dataset.waiting = [list, description, assessment].some((each) => each.isAwaited);
}

function drawForm(check) {
  if (check && !draftOf(check.name)) replaceDraft(newDraft(check.name, { fields: check.examples[0]?.fields ?? {} }));
  const draft = check && draftOf(check.name);
  if (form?.check === check && form?.draft === draft) return;
  form = check ? new Form(check, draft, { edited, solve, readHistory }) : null;
  clearVerdict();
  if (!check) return;
  byId("title").textContent = check.title;
  byId("summary").textContent = check.summary ?? "";
  byId("undo").hidden = !canUndo(check.name);
  fill(byId("example"), option("", say("example")), check.examples.map(({ title }, n) => option(n, title)));
}

function drawOutcome(body) {
  const answer = assessment.answerTo(body && ["page/assess", { body }], form?.answer ? TYPING_PAUSE : 0);
  byId("case").classList.toggle("stale", !answer);
  if (assessment.error) showFailure(assessment.error, retry);
  else if (!answer) showStale();
  else if (answer !== form.answer) {
    form.show(answer);
    showVerdict(answer.verdict, form);
  }

  const html = sheet.answerTo(answer?.case && ["page/sheet", { body: answer.case }], TYPING_PAUSE);
  for (const format of SHEETS) byId(`download-${format}`).disabled = !answer?.case;
  if (changed("sheet", html) && html) showSheet(html);
  if (html) markSheet("current");
  else if (sheet.error || assessment.error) markSheet("none", sheet.error?.message);
  else if (answer && !answer.case) markSheet("none", say("no-sheet"));
  else markSheet(byId("sheet").dataset.state === "none" ? "none" : "stale", say("updating"));

  if (solving?.body !== body) solving = null;
  const mends = remedies.answerTo(answer?.verdict.breaches?.length && ["page/remedies", { body }]);
  const solved = solution.answerTo(solving && ["page/solve", solving]);
  const pending = solving && [{ field: solving.name, text: solution.error?.message ?? say("solving") }];
  form?.advise([...(mends ?? []), ...(solved ?? pending ?? [])]);
}

function retry() {
  for (const each of [list, description, assessment, remedies, solution, sheet]) each.retry();
  draw();
}

function edited() {
  notify("");
  markUnsaved(form.check.name, true);
  draw();
}

function solve(name) {
  solving = { name, body: JSON.stringify(form.draft) };
  retry();
}

function goTo(name) {
  if (name !== location.hash.slice(1)) history.pushState(null, "", `#${name}`);
  retry();
}

function startFrom(fields) {
  notify("");
  const { check, project, revisions } = form.draft;
  replaceDraft(newDraft(check, { fields, project, revisions }));
  retry();
}

const readCase = (file) => reporting(async () => goTo(await openCase(file)), say("cannot-open", file.name));

function readHistory(name, file) {
  const check = form.check.name;
  reporting(() => openHistory(check, name, file).then(draw), say("cannot-open", file.name));
}

byId("check").onchange = ({ target }) => {
  notify("");
  goTo(target.value);
};
byId("language").onclick = () => {
  notify("");
  setLanguage(language() === "ja" ? "en" : "ja");
  draw();
};
onChosen(byId("example"), (position) => startFrom(form.check.examples[position].fields));
byId("clear").onclick = () => startFrom({});
byId("undo").onclick = () => {
  undo(form.check.name);
  retry();
};
byId("outage-retry").onclick = retry;
byId("open").onclick = () => byId("file").click();
byId("file").onchange = ({ target }) => {
  if (target.files.length) readCase(target.files[0]);
  target.value = "";
};
onDropped(document.documentElement, readCase);
byId("strip").onclick = () => byId("verdict").scrollIntoView();
for (const ending of ["toml", "json"]) byId(`save-${ending}`).onclick = () => reporting(() => saveCase(form, ending));
for (const format of SHEETS) {
  byId(`download-${format}`).onclick = () => {
    const [check, caseText] = [form.check.name, assessment.value.case];
    reporting(() => downloadSheet(check, caseText, format));
  };
}
// Back and Forward change the check, and keep the language that is being read.
addEventListener("popstate", () => {
  notify("");
  setLanguage(drawn.get("language"));
  retry();
});

draw();
