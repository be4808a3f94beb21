// Calls to the service. Any failure is an Error whose message can be shown.

import { language, say } from "./page-words.js";

export async function call(path, { body, type = "application/json", ...query } = {}) {
  const request = body === undefined ? {} : { method: "POST", headers: { "Content-Type": type }, body };
  let response;
  try {
    response = await fetch(`${path}?${new URLSearchParams({ lang: language, ...query })}`, request);
  } catch {
    throw Object.assign(new Error(say("offline-help")), { offline: true });
  }
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export const callForJson = async (path, options) => (await call(path, options)).json();

// Runs `task` after a pause, one at a time. It is passed `isLatest()`, which turns false at the next request or cancel.
export function latestOnly(task, pause) {
  let turn = 0;
  let timer;
  let running = Promise.resolve();
  const cancel = () => {
    turn += 1;
    clearTimeout(timer);
  };
  const request = (wait = pause) => {
    cancel();
    const mine = turn;
    const isLatest = () => mine === turn;
    timer = setTimeout(() => {
      running = running.then(() => isLatest() && task(isLatest)).catch(reportError);
    }, wait);
  };
  return { request, cancel };
}
