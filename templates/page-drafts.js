// Each check's draft, and the drafts that it replaced. They outlast a reload of the tab, or a notice says otherwise.

import { notify } from "./page-notice.js";
import { say } from "./page-words.js";

const CURRENT = "steelclause-2-draft-";
const REPLACED = "steelclause-2-replaced-";
const LOST = "lost"; // stored in place of a draft that did not fit
const MAX_REPLACED = 20; // besides those with unsaved work, which are all kept

const kept = new Map(); // by check: {current, replaced}, of entries {draft, fileName, unsaved}

// Whether an action on the storage worked. It may be full, or switched off.
function stored(action) {
  try {
    action(sessionStorage);
    return true;
  } catch {
    return false;
  }
}

function load(check) {
  let current, replaced;
  stored((storage) => {
    [current, replaced] = [CURRENT, REPLACED].map((prefix) => JSON.parse(storage.getItem(prefix + check)));
  });
  if (current === LOST) {
    notify(say("draft-lost"));
    current = { draft: newDraft(check) };
  }
  if (current) kept.set(check, { current, replaced: replaced ?? [] });
}

// An older copy is removed first, so that a reload can never show it as the latest.
function write(key, value) {
  return stored((storage) => {
    storage.removeItem(key);
    storage.setItem(key, JSON.stringify(value));
  });
}

function storeCurrent(check) {
  const { current } = kept.get(check);
  if (write(CURRENT + check, current)) return;
  stored((storage) => {
    for (const key of Object.keys(storage)) if (key.startsWith(REPLACED)) storage.removeItem(key);
  });
  if (write(CURRENT + check, current)) return;
  write(CURRENT + check, LOST);
  notify(say("storage-full"));
}

function keep(check, current, replaced) {
  kept.set(check, { current, replaced });
  write(REPLACED + check, []);
  storeCurrent(check);
  let fitting = replaced;
  while (fitting.length && !write(REPLACED + check, fitting)) fitting = fitting.slice(1);
}

export const newDraft = (check, parts = {}) =>
  structuredClone({ check, fields: {}, chosen: [], implied: [], want: {}, project: {}, comments: {}, ...parts });

export function draftOf(check) {
  if (!kept.has(check)) load(check);
  return kept.get(check)?.current.draft;
}

export const canUndo = (check) => kept.get(check).replaced.length > 0;

export function replaceDraft(draft, fileName) {
  const old = draftOf(draft.check) ? [...kept.get(draft.check).replaced, kept.get(draft.check).current] : [];
  keep(draft.check, { draft, fileName }, old.filter((entry, n) => entry.unsaved || n >= old.length - MAX_REPLACED));
}

// A draft that undo replaces becomes the oldest one kept, if it holds unsaved work, so it can be brought back too.
export function undo(check) {
  const { current, replaced } = kept.get(check);
  const earlier = replaced.pop();
  keep(check, earlier, current.unsaved ? [current, ...replaced] : replaced);
}

export const fileNameOf = (check) => kept.get(check).current.fileName ?? check;

export function markUnsaved(check, unsaved) {
  kept.get(check).current.unsaved = unsaved;
  storeCurrent(check);
}

addEventListener("beforeunload", (event) => {
  stored((storage) => {
    for (const key of Object.keys(storage)) if (key.startsWith(CURRENT)) draftOf(key.slice(CURRENT.length));
  });
  const entries = [...kept.values()].flatMap(({ current, replaced }) => [current, ...replaced]);
  if (entries.some((entry) => entry.unsaved)) event.preventDefault();
});
