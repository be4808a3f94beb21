// Building elements. A string always becomes a text node, never markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  fill(made, ...children);
  return made;
}

export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

export const option = (value, text) => element("option", { value }, text);

export const button = (text, onclick, className = "link") => element("button", { className, onclick }, text);

// Moves only what is out of place, so that the field being typed in keeps its caret and its input method.
export function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, position) => {
    if (parent.children[position] !== child) parent.insertBefore(child, parent.children[position] ?? null);
  });
}

function glyphs(symbol) {
  return symbol.map((glyph) => [
    element(glyph.upright ? "span" : "i", {}, (glyph.text + glyph.accent).normalize()),
    glyph.below.length && element("sub", {}, glyphs(glyph.below)),
    glyph.above.length && element("sup", {}, glyphs(glyph.above)),
  ]);
}

export const symbolOf = (quantity) => element("span", { className: "symbol" }, glyphs(quantity?.symbol ?? []));

export function download(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A list that acts when an entry is chosen. Arrow keys and letters only move through it, until Enter.
export function onChosen(select, action) {
  let isBrowsing = false;
  const choose = () => {
    const { value } = select;
    select.value = "";
    if (value) action(value);
  };
  select.onkeydown = select.onkeypress = (event) => {
    if (event.key === "Enter" && select.value) {
      event.preventDefault();
      choose();
    } else if (event.key !== "Enter") {
      isBrowsing = true;
      setTimeout(() => (isBrowsing = false));
    }
  };
  select.onchange = () => void (isBrowsing || choose());
  select.onblur = () => (select.value = "");
}

export function onDropped(target, action) {
  target.ondragover = (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  };
  target.ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    action(event.dataTransfer.files[0]);
  };
}
