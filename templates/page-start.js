// The start page and the list of checks, both grouped by the question that a check answers.

import { byId, element, fill, option } from "./page-dom.js";
import { say } from "./page-words.js";

function card({ name, title, summary, source, judges }) {
  const footing = [source, !judges && say("without-verdict")].filter(Boolean).join(" · ");
  const parts = [element("strong", {}, title), element("span", {}, summary), element("small", {}, footing)];
  return element("a", { href: `#${name}` }, parts);
}

// Checks that give a verdict come first, and so do their questions.
export function listChecks(checks) {
  const ordered = [...checks].sort((one, other) => !one.question - !other.question || other.judges - one.judges);
  const groups = [...new Set(ordered.map(({ question }) => question))].map((question) => [
    question ?? say("other-checks"),
    ordered.filter((check) => check.question === question),
  ]);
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
