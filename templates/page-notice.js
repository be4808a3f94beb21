// The notice at the top of the page, about the user's last action.

import { button, byId, element, fill } from "./page-dom.js";
import { say } from "./page-words.js";

export function notify(text, retry) {
  const close = button(say("close"), () => notify(""));
  fill(byId("notice"), element("p", {}, text), retry && button(say("retry"), retry), close);
  byId("notice").hidden = !text;
}

// Runs an action that calls the service. Its failure becomes a notice, with a retry if the service was to blame.
export async function reporting(action, lead = "") {
  notify("");
  try {
    await action();
  } catch (error) {
    notify(`${lead}\n${error.message}`.trim(), error.offline && (() => reporting(action, lead)));
  }
}
