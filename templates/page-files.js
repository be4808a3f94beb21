// Files in and out: cases, histories and sheets.

import { byId, download } from "./page-dom.js";
import { draftOf, fileNameOf, markUnsaved, replaceDraft } from "./page-drafts.js";
import { notify } from "./page-notice.js";
import { callForFile, callForJson, callForText } from "./page-server.js";
import { say } from "./page-words.js";

const upload = (file) => ({ body: file, type: "application/octet-stream", ending: file.name.match(/\.\w+$/)?.[0] ?? "" });

// Gives the name of the file's check.
export async function openCase(file) {
  const draft = await callForJson("page/open", upload(file));
  replaceDraft(draft, file.name.replace(/\.(toml|json)$/i, ""));
  return draft.check;
}

// The history goes into a copy of the draft, so that the one that it replaces can be brought back.
export async function openHistory(check, name, file) {
  const text = await callForText("page/history", upload(file));
  const draft = structuredClone(draftOf(check));
  draft.fields[name] = { text, unit: draft.fields[name]?.unit };
  replaceDraft(draft, fileNameOf(check));
  markUnsaved(check, true);
}

export async function saveCase(form, ending) {
  const { draft } = form;
  const body = JSON.stringify(draft);
  const labels = form.setAside.map((name) => form.label(name)).join(say("comma"));
  download(await callForFile("page/save", { body, ending }), `${fileNameOf(draft.check)}.${ending}`);
  if (JSON.stringify(draftOf(draft.check)) === body) markUnsaved(draft.check, false);
  if (labels) notify(say(ending === "json" ? "aside-in-json" : "aside-in-toml", labels));
}

export async function downloadSheet(check, caseText, format) {
  const [name, pressed] = [`${fileNameOf(check)}.${format}`, byId(`download-${format}`)];
  if (pressed.ariaBusy === "true") return;
  pressed.ariaBusy = true;
  try {
    download(await callForFile("page/sheet", { body: caseText, format }), name);
  } finally {
    pressed.ariaBusy = false;
  }
}
