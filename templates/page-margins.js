// The table of a case's limits: each value with its range, its margin, and a bar that shows its place in the range.

import { element } from "./page-dom.js";
import { say } from "./page-words.js";

// The table is built anew after each edit, and stays as the user left it.
let isOpen = false;

const percent = (share) => `${100 * share}%`;

export function gauge({ start, end, place }) {
  const [range, mark] = ["range", "place"].map((className) => element("span", { className }));
  Object.assign(range.style, { left: percent(start), width: percent(end - start) });
  mark.style.left = percent(place);
  return element("span", { className: "gauge", ariaHidden: true }, range, mark);
}

function row({ label, range, value, margin, bar, outside }) {
  return element(
    "tr",
    { className: outside ? "beyond" : "" },
    element("th", { scope: "row" }, label, element("small", {}, range)),
    element("td", {}, value, outside && element("span", { className: "flag" }, say("outside"))),
    element("td", {}, margin, bar && gauge(bar)),
  );
}

export function margins(limits = []) {
  if (!limits.length) return null;
  const headings = ["limit", "limit-value", "limit-margin"].map((key) => element("th", { scope: "col" }, say(key)));
  return element(
    "details",
    { id: "margins", open: isOpen, ontoggle: (event) => (isOpen = event.target.open) },
    element("summary", {}, say("margins")),
    element("table", {}, element("thead", {}, element("tr", {}, headings)), element("tbody", {}, limits.map(row))),
  );
}
