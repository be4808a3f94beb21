// The form of one draft. Rows are made once, and only moved when the route changes.

import { arrange, button, byId, element, fill, onChosen, option, symbolOf } from "./page-dom.js";
import { Field } from "./page-field.js";
import { say } from "./page-words.js";

const PROJECT_FIELDS = ["title", "number", "revision", "author", "checker", "approver", "company", "note"];

const rowsOf = (id) => byId(id).querySelector(".rows");

export function reveal(name) {
  const control = byId(`field-${name}`) ?? byId(name);
  if (!control) return;
  control.closest("details")?.setAttribute("open", "");
  control.scrollIntoView({ block: "center" });
  control.focus();
}

function textRow(id, label, tag, table, key, changed) {
  const control = element(tag, { id, value: Object.hasOwn(table, key) ? table[key] : "" });
  control.oninput = () => {
    table[key] = control.value;
    changed();
  };
  return element("div", { className: `field text ${tag}` }, element("label", { htmlFor: id }, label), control);
}

export class Form {
  #rows = new Map();
  #added = new Set();
  #counts = {};
  #results = [];

  // `actions` are `edited()`, `solve(name)` and `readHistory(name, file)`.
  constructor(check, draft, actions) {
    const changed = actions.edited;
    Object.assign(this, { check, draft, actions, changed, quantities: new Map(Object.entries(check.quantities)) });
    for (const id of ["choices", "inputs", "comments", "optional", "others", "wanted"]) fill(rowsOf(id));
    for (const id of ["choices", "comments"]) byId(id).hidden = true;
    const project = (key) =>
      textRow(`project-${key}`, say(key), key === "note" ? "textarea" : "input", draft.project, key, changed);
    fill(rowsOf("project"), PROJECT_FIELDS.map(project));
    for (const id of ["add-field", "add-result"]) fill(byId(id));
    onChosen(byId("add-field"), (name) => this.#addField(name));
    onChosen(byId("add-result"), (name) => this.#addResult(name));
  }

  label(name) {
    return this.quantities.get(name)?.label ?? name;
  }

  #once(key, make) {
    if (!this.#rows.has(key)) this.#rows.set(key, make());
    return this.#rows.get(key);
  }

  #field(name) {
    const actions = {
      edit: (change) => this.#edit(name, change),
      readHistory: (file) => this.actions.readHistory(name, file),
      solve: this.check.judges && (() => this.actions.solve(name)),
    };
    return this.#once(`field ${name}`, () => new Field(name, this.quantities.get(name), this.draft, actions));
  }

  // An edit holds the form to the ways that it shows: as the user's choice, or only while a method demands them.
  #edit(name, change) {
    const { draft, answer } = this;
    const entered = answer.demanded.filter((each) => each === name || draft.fields[each]?.text.trim());
    draft.implied = [...new Set([...draft.implied.filter((each) => each !== name), ...entered])];
    const isChosen = answer.chosen.includes(name) && !answer.demanded.includes(name);
    if (isChosen && !draft.chosen.includes(name)) draft.chosen.push(name);
    draft.fields[name] = { text: "", ...this.#field(name).typed, ...change };
    this.changed();
  }

  get setAside() {
    const { fields } = this.draft;
    return Object.keys(fields).filter((name) => fields[name].aside || this.answer?.lapsed.includes(name));
  }

  advise(suggestions) {
    for (const row of this.#rows.values()) {
      if (row instanceof Field) row.advise(suggestions.filter(({ field }) => field === row.name));
    }
  }

  show(answer) {
    const wasOutside = this.answer?.verdict.breaches?.length;
    this.answer = answer;
    const { main, optional, alternatives, verdict } = answer;
    const focused = document.activeElement;
    const notes = new Map(Object.entries(answer.notes));
    const placed = new Set([...main, ...optional]);
    const typed = Object.keys(this.draft.fields).filter((name) => this.draft.fields[name].text.trim());
    const inUse = focused?.closest("#others .field") ? [focused.id.replace("field-", "")] : [];
    for (const name of inUse) if (this.#rows.has(`field ${name}`)) this.#added.add(name);
    const others = [...new Set([...this.#added, ...typed])].filter((name) => !placed.has(name));
    for (const name of placed) this.#field(name).update(notes.get(name), answer);
    for (const name of others) this.#field(name).update(notes.get(name), answer, () => this.#removeField(name));

    const rows = (names) => names.map((name) => this.#field(name).row);
    const ways = alternatives.map((each) => this.#waysRow(each));
    const choices = [...rows(main.filter((name) => this.#field(name).isChoice)), ...ways];
    this.#place("choices", choices);
    this.#place("inputs", rows(main.filter((name) => !this.#field(name).isChoice)));
    this.#place("optional", rows(optional));
    this.#place("comments", this.#comments(verdict));
    arrange(rowsOf("others"), rows(others));
    arrange(rowsOf("wanted"), Object.keys(this.draft.want).map((name) => this.#wanted(name)));
    for (const name of Object.keys(this.draft.want)) this.#markWanted(name, notes.get(`want-${name}`)?.faults ?? []);
    this.#count("optional", optional.filter((name) => typed.includes(name)).length);
    this.#count("others", others.filter((name) => typed.includes(name)).length);
    this.#count("comments", Object.values(this.draft.comments).filter(Boolean).length);
    if (verdict.breaches?.length && !wasOutside) byId("comments").open = true;
    this.#count("wanted", Object.keys(this.draft.want).length);
    this.#count("project", Object.values(this.draft.project).filter(Boolean).length);
    this.#results = verdict.results?.map(({ name }) => name) ?? this.#results;
    this.#offer("add-field", "add-field", (name) => !placed.has(name) && !others.includes(name));
    this.#offer("add-result", "add-result", (name) => !Object.hasOwn(this.draft.want, name));
    if (focused?.isConnected && focused !== document.activeElement) {
      focused.closest("details")?.setAttribute("open", "");
      focused.focus();
    }
  }

  #place(id, rows) {
    arrange(rowsOf(id), rows);
    byId(id).hidden = !rows.length;
  }

  // A closed section opens when a value arrives in it, so that none is out of sight unannounced.
  #count(id, count) {
    byId(id).querySelector(".count").textContent = count || "";
    if (!(id in this.#counts) || count > this.#counts[id]) byId(id).open = count > 0;
    this.#counts[id] = count;
  }

  #offer(id, prompt, isOffered) {
    const offered = [...this.quantities].filter(([name]) => isOffered(name));
    if (!this.#differs(id, offered.map(([name]) => name))) return;
    const group = (label, isRule) => {
      const members = offered.filter(([, quantity]) => quantity.isRule === isRule);
      const options = members.map(([name, quantity]) => option(name, quantity.label));
      return options.length && element("optgroup", { label: say(label) }, options);
    };
    fill(byId(id), option("", say(prompt)), group("other-inputs", false), group("intermediates", true));
  }

  // Whether a list's content has changed. Refilling an unchanged list would close it under the user's pointer.
  #differs(id, content) {
    const before = this.#rows.get(`list ${id}`);
    this.#rows.set(`list ${id}`, JSON.stringify(content));
    return before !== JSON.stringify(content);
  }

  #waysRow({ name, label, ways, taken }) {
    const row = this.#once(`ways ${name}`, () => {
      const caption = element("label", { className: "name", htmlFor: `way-${name}` }, label);
      const parts = [caption, symbolOf(this.quantities.get(name)), element("select", { id: `way-${name}` })];
      return element("div", { className: "field choice" }, parts);
    });
    const wording = ({ openers }) => {
      if (openers[0] === name) return say("direct");
      return openers.length ? say("from", openers.map((each) => this.label(each)).join(say("and"))) : say("from-others");
    };
    const select = row.lastChild;
    if (this.#differs(select.id, ways)) fill(select, ways.map((way) => option(way.openers.join(), wording(way))));
    select.selectedIndex = taken;
    select.onchange = () => this.#take(ways[select.selectedIndex], ways);
    return row;
  }

  #take(way, ways) {
    const { fields, chosen } = this.draft;
    for (const name of way.rivals) if (fields[name]?.text.trim()) fields[name].aside = true;
    for (const name of way.openers) if (fields[name]) fields[name].aside = false;
    const isOther = (name) => !ways.some(({ openers }) => openers.includes(name));
    this.draft.chosen = [...chosen.filter(isOther), ...way.openers];
    this.draft.implied = this.draft.implied.filter(isOther);
    this.changed();
  }

  #addField(name) {
    this.#added.add(name);
    this.show(this.answer);
    reveal(name);
  }

  #removeField(name) {
    delete this.draft.fields[name];
    for (const list of ["chosen", "implied"]) this.draft[list] = this.draft[list].filter((each) => each !== name);
    this.#added.delete(name);
    this.#rows.get(`field ${name}`).row.remove();
    this.#rows.delete(`field ${name}`);
    this.changed();
  }

  // The first result that is asked for joins the usual ones, which a list would otherwise replace.
  #addResult(name) {
    const names = Object.keys(this.draft.want).length ? [name] : [...this.#results, name];
    for (const each of names) this.draft.want[each] = null;
    this.changed();
  }

  #wanted(name) {
    return this.#once(`want ${name}`, () => {
      const { want } = this.draft;
      const quantity = this.quantities.get(name);
      const unit = element("input", { id: `want-${name}`, value: want[name] ?? "", placeholder: quantity?.unit ?? "" });
      unit.title = say("unit");
      unit.oninput = () => {
        want[name] = unit.value.trim() || null;
        this.changed();
      };
      const remove = () => {
        delete want[name];
        this.#rows.delete(`want ${name}`);
        this.changed();
      };
      const caption = element("label", { className: "name", htmlFor: unit.id }, this.label(name));
      const parts = [caption, symbolOf(quantity), unit, button(say("remove"), remove)];
      return element("div", { className: "field" }, parts, element("div", { className: "messages" }));
    });
  }

  #markWanted(name, faults) {
    const row = this.#wanted(name);
    row.dataset.state = faults.length ? "bad" : "";
    row.querySelector("input").ariaInvalid = faults.length > 0;
    fill(row.lastChild, faults.map((text) => element("p", { className: "fault" }, text)));
  }

  #comments({ breaches = [], remarks = [] }) {
    const { comments } = this.draft;
    const captions = new Map([
      ...breaches.map(({ name }) => [name, `${this.label(name)}: ${say("outside")}`]),
      ...remarks.map(({ name, text }) => [name, text]),
    ]);
    return [...new Set([...captions.keys(), ...Object.keys(comments).filter((name) => comments[name])])].map((name) => {
      const make = () => textRow(`comment-${name}`, "", "textarea", comments, name, this.changed);
      const row = this.#once(`comment ${name}`, make);
      row.firstChild.textContent = captions.get(name) ?? this.label(name);
      return row;
    });
  }
}
