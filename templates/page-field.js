// One quantity's row: its label, symbol, control and unit, and what the rules say about it.

import { button, element, fill, onDropped, option, symbolOf } from "./page-dom.js";
import { gauge } from "./page-margins.js";
import { say } from "./page-words.js";

const line = (className, text) => element("p", { className }, text);

export class Field {
  #advised = "[]";

  // `actions` are `edit(change)`, `readHistory(file)` and, if the check gives a verdict, `solve()`.
  constructor(name, quantity, draft, actions) {
    Object.assign(this, { name, draft, actions });
    this.quantity = quantity ?? { label: name, symbol: [], unit: "", shownUnit: "", default: null };
    const { label, note, series, boolean, choices, shownUnit } = this.quantity;
    this.words = choices ?? (boolean ? ["true", "false"].map((word) => [word, say(word)]) : null);
    this.isChoice = Boolean(this.words) && !this.quantity.isName && (!series || (this.quantity.single && !this.typed?.text.includes("\n")));
    this.control = this.isChoice ? this.#select() : this.#textBox();
    this.control.id = `field-${name}`;
    this.control.value = this.typed?.text ?? "";
    this.control.oninput = () => this.#edit({ text: this.control.value, verbatim: false });
    this.messages = element("div", { className: "messages", id: `messages-${name}` });
    this.control.setAttribute("aria-describedby", this.messages.id);
    this.unit = series && !this.words ? this.#unitBox() : element("span", { className: "unit" }, shownUnit);
    // The note of a table gives the order of its columns, so it is shown unasked.
    const about = element("p", { className: "about", hidden: !this.quantity.columns }, note && `${note} `, say("name-in-file", name));
    const toggle = button("?", () => (toggle.ariaExpanded = !(about.hidden = !about.hidden)), "help");
    Object.assign(toggle, { ariaLabel: say("about"), title: note ?? say("about"), tabIndex: note ? 0 : -1 });
    toggle.classList.toggle("has-note", Boolean(note));
    this.advice = element("div", { className: "advice", id: `advice-${name}`, ariaLive: "polite" });
    const isSolvable = actions.solve && quantity && !series && (!this.words || this.quantity.isName);
    const solve = isSolvable && button(say("solve"), actions.solve, "solve");
    if (solve) Object.assign(solve, { id: `solve-${name}`, title: say("solve-help"), ariaLabel: `${say("solve")}: ${label}` });
    this.row = element(
      "div",
      { className: `field ${this.isChoice || this.quantity.isName ? "choice" : series ? "series" : "number"}` },
      element("span", { className: "name" }, element("label", { htmlFor: this.control.id }, label), toggle, solve),
      symbolOf(this.words && this.quantity.symbol[0].text.length > 2 ? null : this.quantity), // a word adds nothing
      this.control,
      this.quantity.isName ? this.#suggestions() : !this.isChoice && this.unit,
      about,
      this.messages,
      this.advice,
    );
    if (series && !this.words) this.#takeFiles();
  }

  get typed() {
    return Object.hasOwn(this.draft.fields, this.name) ? this.draft.fields[this.name] : undefined;
  }

  get isFilled() {
    return Boolean(this.typed?.text.trim());
  }

  #edit(change) {
    this.actions.edit(change);
  }

  #takeFiles() {
    const picker = element("input", { type: "file", id: `file-${this.name}`, hidden: true });
    picker.onchange = () => {
      if (picker.files.length) this.actions.readHistory(picker.files[0]);
      picker.value = "";
    };
    this.row.firstChild.append(picker, button(say("from-file"), () => picker.click(), "solve"));
    onDropped(this.row, this.actions.readHistory);
  }

  // Remedies and solutions. One that comes with a value has a button that enters it.
  advise(suggestions) {
    if (this.#advised === JSON.stringify(suggestions)) return;
    this.#advised = JSON.stringify(suggestions);
    const enter = (text) => {
      this.control.value = text;
      this.control.focus();
      this.#edit({ text, verbatim: false, aside: false });
    };
    const row = ({ text, typed }) => element("p", {}, text, " ", typed && button(say("use-value"), () => enter(typed)));
    fill(this.advice, suggestions.map(row));
  }

  #select() {
    const opened = this.typed?.verbatim && option(this.typed.text, this.typed.text);
    return element("select", {}, option("", ""), this.words.map(([key, label]) => option(key, label)), opened);
  }

  // A name is typed freely, with the listed ones offered.
  #suggestions() {
    const list = element("datalist", { id: `names-${this.name}` }, (this.words ?? []).map(([key]) => option(key, "")));
    this.control.setAttribute("list", list.id);
    return list;
  }

  #textBox() {
    const plain = { autocomplete: "off", spellcheck: false };
    if (!this.quantity.series) return element("input", plain);
    return element("textarea", { ...plain, rows: this.quantity.single ? 2 : 5, wrap: "off" });
  }

  #unitBox() {
    const box = element("input", { className: "unit", ariaLabel: `${say("unit")}: ${this.quantity.label}` });
    box.value = this.typed?.unit ?? this.quantity.unit;
    box.placeholder = "–";
    box.oninput = () => this.#edit({ unit: box.value });
    return box;
  }

  #placeholder(computed, isOpener) {
    const { default: given, derived, supplied, series, single, columns } = this.quantity;
    if (supplied && computed) return say("computed", computed);
    if (given !== null) return say("default", this.words?.find(([key]) => key === given)?.[1] ?? given);
    if (series && !this.isChoice) return say(columns ? "paste-columns" : single ? "paste-or-one" : "paste-column", columns);
    if (derived && !isOpener) return computed ? say("computed", computed) : say("automatic");
    return this.isChoice ? say("choose") : this.quantity.isName ? say("type-a-name") : "";
  }

  // `remove` is passed for a field that the route does not ask for.
  update(notes, { verdict, lapsed, chosen, demanded }, remove) {
    const { ranges = [], margins = [], faults = [], breaches = [], needed, rows, heading, computed, converted } = notes ?? {};
    const isOpener = chosen.includes(this.name);
    const aside = this.isFilled && (Boolean(this.typed.aside) || lapsed.includes(this.name));
    if (this.isChoice) this.control.options[0].text = this.#placeholder(computed, isOpener);
    else this.control.placeholder = this.#placeholder(computed, isOpener);
    this.control.classList.toggle("empty", !this.isFilled);
    this.unit.classList.toggle("superseded", Boolean(converted));
    this.control.disabled = this.unit.disabled = aside;
    this.control.ariaInvalid = faults.length > 0;
    this.row.dataset.state = faults.length ? "bad" : breaches.length ? "outside" : needed ? "needed" : "";
    const overrides = this.quantity.isRule && this.isFilled && !aside && !demanded.includes(this.name);
    const tags = [
      needed && say("needed"),
      aside && say("is-aside"),
      overrides && say("overrides"),
      this.typed?.verbatim && say("verbatim"),
      verdict.unused?.includes(this.name) && say("unused"),
    ].filter(Boolean);
    const actions = [
      aside && button(say("restore"), () => this.#edit({ aside: false })),
      remove && this.isFilled && !aside && button(say("set-aside"), () => this.#edit({ aside: true })),
      remove && button(say("remove"), remove),
    ].filter(Boolean);
    const isBreached = (range) => breaches.some((text) => text.endsWith(range));
    fill(
      this.messages,
      converted && line("range", `= ${converted}`),
      faults.map((text) => line("fault", text)),
      breaches.map((text) => line("breach", text)),
      ranges.filter((range) => !isBreached(range)).map((text) => line("range", text)),
      margins.map(({ range, margin, bar }) =>
        line("range", [!isBreached(range) && range, element("span", { className: "margin" }, say("margin", margin), bar && gauge(bar))]),
      ),
      rows && line("range", rows + (heading ? say("heading", heading) : "")),
      tags.length + actions.length && line("tags", [tags.map((tag) => element("span", {}, tag)), actions]),
    );
  }
}
