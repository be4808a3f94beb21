// Ties the page together: which check is shown, what follows an edit, and files in and out.

import { button, byId, download, element, fill, option } from "./page-dom.js";
import { canUndo, draftOf, fileNameOf, markUnsaved, newDraft, replaceDraft, undo } from "./page-drafts.js";
import { Form } from "./page-form.js";
import { call, callForJson, latestOnly } from "./page-server.js";
import { markSheet, showFailure, showSheet, showStale, showVerdict } from "./page-verdict.js";
import { say, switchLanguage, translatePage } from "./page-words.js";

const SHEETS = ["pdf", "docx", "xlsx"];

let check; // its description
let form;
let currentCase = null; // the case as JSON text, while it runs and the form has not changed since

function notify(text) {
  fill(byId("notice"), element("p", {}, text), button(say("close"), () => notify("")));
  byId("notice").hidden = !text;
}

const reporting = (action) => (event) => action(event).catch((error) => notify(error.message));

function setCase(text) {
  currentCase = text;
  for (const format of SHEETS) byId(`download-${format}`).disabled = !text;
}

const sheet = latestOnly(async (isLatest) => {
  try {
    await showSheet(await (await call("page/sheet", { body: currentCase })).text(), isLatest);
  } catch (error) {
    if (isLatest()) markSheet("none", error.message);
  }
}, 150);

const assessment = latestOnly(async (isLatest) => {
  let answer;
  try {
    answer = await callForJson("page/assess", { body: JSON.stringify(form.draft) });
  } catch (error) {
    if (!isLatest()) return;
    markSheet("none");
    showFailure(error, () => recalculate(0));
    return;
  }
  if (!isLatest()) return;
  form.draft.chosen = answer.chosen;
  form.show(answer);
  showVerdict(answer.verdict, form);
  setCase(answer.case);
  if (answer.case) sheet.request();
  else markSheet("none", say("no-sheet"));
}, 200);

function recalculate(wait) {
  setCase(null);
  sheet.cancel();
  showStale();
  markSheet(byId("sheet").dataset.state === "none" ? "none" : "stale", say("updating"));
  assessment.request(wait);
}

function edited() {
  markUnsaved(check.name, true);
  recalculate();
}

function showDraft() {
  form = new Form(check, draftOf(check.name), edited);
  byId("undo").hidden = !canUndo(check.name);
  fill(byId("reasons"));
  markSheet("none");
  recalculate(0);
}

function startFrom(fields) {
  replaceDraft(newDraft(check.name, { fields, project: draftOf(check.name)?.project ?? {} }));
  showDraft();
}

function listChecks(checks) {
  const groups = [
    [say("with-verdict"), checks.filter(({ judges }) => judges)],
    [say("without-verdict"), checks.filter(({ judges }) => !judges)],
  ];
  const card = ({ name, title, summary, source }) => {
    const parts = [element("strong", {}, title), element("span", {}, summary), element("small", {}, source)];
    return element("a", { href: `#${name}` }, parts);
  };
  const choice = ({ name, title }) => option(name, title);
  fill(
    byId("cards"),
    groups.map(([label, members]) => [element("h2", {}, label), element("div", {}, members.map(card))]),
  );
  fill(
    byId("check"),
    option("", say("choose-check")),
    groups.map(([label, members]) => element("optgroup", { label }, members.map(choice))),
  );
}

const view = latestOnly(async (isLatest) => {
  try {
    const checks = await callForJson("page/checks");
    const name = checks.find((each) => `#${each.name}` === location.hash)?.name;
    const described = name && (await callForJson(`page/checks/${name}`));
    if (!isLatest()) return;
    translatePage();
    listChecks(checks);
    showCheck(described);
  } catch (error) {
    notify(error.message);
  }
}, 0);

function showCheck(described) {
  assessment.cancel();
  sheet.cancel();
  if (described?.name !== check?.name) scrollTo(0, 0);
  check = described;
  byId("check").value = check?.name ?? "";
  byId("start").hidden = Boolean(check);
  byId("case").hidden = !check;
  document.body.classList.toggle("has-case", Boolean(check));
  document.title = check ? `${check.title} – steelclause` : "steelclause";
  if (!check) return;
  byId("title").textContent = check.title;
  byId("summary").textContent = check.summary ?? "";
  fill(byId("example"), option("", say("example")), check.examples.map(({ title }, n) => option(n, title)));
  if (draftOf(check.name)) showDraft();
  else startFrom(check.examples[0]?.fields ?? {});
}

async function openFile(file) {
  const ending = file.name.match(/\.\w+$/)?.[0] ?? "";
  try {
    const draft = await callForJson("page/open", { body: file, type: "application/octet-stream", ending });
    replaceDraft(draft, file.name.replace(/\.(toml|json)$/i, ""));
    notify("");
    if (draft.check === check?.name) showDraft();
    else location.hash = draft.check;
  } catch (error) {
    notify(`${say("cannot-open", file.name)}\n${error.message}`);
  }
}

async function save(ending) {
  const { draft } = form;
  const body = JSON.stringify(draft);
  const aside = Object.keys(draft.fields).filter((name) => draft.fields[name].aside);
  const labels = aside.map((name) => form.label(name)).join(say("comma"));
  download(await (await call("page/save", { body, ending })).blob(), `${fileNameOf(draft.check)}.${ending}`);
  if (JSON.stringify(draftOf(draft.check)) === body) markUnsaved(draft.check, false);
  notify(labels && say(ending === "json" ? "aside-in-json" : "aside-in-toml", labels));
}

async function downloadSheet(format) {
  const name = `${fileNameOf(check.name)}.${format}`;
  const pressed = byId(`download-${format}`);
  pressed.ariaBusy = pressed.disabled = true;
  try {
    download(await (await call("page/sheet", { body: currentCase, format })).blob(), name);
  } finally {
    pressed.ariaBusy = false;
    setCase(currentCase);
  }
}

byId("check").onchange = ({ target }) => (location.hash = target.value);
byId("language").onclick = () => {
  switchLanguage();
  view.request();
};
byId("example").onchange = ({ target }) => {
  if (target.value) startFrom(check.examples[target.value].fields);
  target.value = "";
};
byId("clear").onclick = () => startFrom({});
byId("undo").onclick = () => {
  undo(check.name);
  showDraft();
};
byId("open").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  if (target.files.length) await openFile(target.files[0]);
  target.value = "";
};
byId("strip").onclick = () => byId("verdict").scrollIntoView();
for (const ending of ["toml", "json"]) byId(`save-${ending}`).onclick = reporting(() => save(ending));
for (const format of SHEETS) byId(`download-${format}`).onclick = reporting(() => downloadSheet(format));
addEventListener("hashchange", () => view.request());

translatePage();
view.request();
