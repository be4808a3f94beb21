// Each check's draft, and the drafts that it replaced. They outlast a reload of the tab.

const KEY = "steelclause-drafts-1";
const MAX_REPLACED = 20;

function load() {
  try {
    return new Map(JSON.parse(sessionStorage.getItem(KEY)));
  } catch {
    return new Map();
  }
}

const kept = load();

export const newDraft = (check, parts = {}) =>
  structuredClone({ check, fields: {}, chosen: [], want: {}, project: {}, comments: {}, ...parts });

export const draftOf = (check) => kept.get(check)?.draft;

export const canUndo = (check) => kept.get(check).replaced.length > 0;

export function replaceDraft(draft, fileName) {
  const { replaced = [], ...old } = kept.get(draft.check) ?? {};
  kept.set(draft.check, { draft, fileName, replaced: old.draft ? [...replaced, old].slice(-MAX_REPLACED) : [] });
}

// A draft that undo replaces becomes the oldest one kept, if it holds unsaved work, so it can be brought back too.
export function undo(check) {
  const { replaced, ...current } = kept.get(check);
  kept.set(check, { ...replaced.pop(), replaced: current.unsaved ? [current, ...replaced] : replaced });
}

export const fileNameOf = (check) => kept.get(check).fileName ?? check;

export function markUnsaved(check, unsaved) {
  kept.get(check).unsaved = unsaved;
}

function store() {
  try {
    sessionStorage.setItem(KEY, JSON.stringify([...kept]));
  } catch {
    // Storage is full or switched off. The drafts stay in memory, and leaving the page still warns.
  }
}

addEventListener("pagehide", store);
document.addEventListener("visibilitychange", store);
addEventListener("beforeunload", (event) => {
  if ([...kept.values()].some((entry) => entry.unsaved)) event.preventDefault();
});
