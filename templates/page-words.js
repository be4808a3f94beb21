// The page's language, and its words. The service makes page-catalogue.js from words-common.toml and words-page.toml.

import WORDS from "./page-catalogue.js";

// The address holds the language, so the two cannot disagree.
export function language() {
  const asked = new URLSearchParams(location.search).get("lang") ?? navigator.language;
  return asked.startsWith("ja") ? "ja" : "en";
}

export function setLanguage(wanted) {
  if (wanted !== language()) history.replaceState(null, "", `?lang=${wanted}${location.hash}`);
}

export function say(key, value = "") {
  return WORDS[key][language() === "ja" ? 1 : 0].replace("{}", () => value);
}

export function translatePage() {
  document.documentElement.lang = language();
  for (const part of document.querySelectorAll("[data-text]")) part.textContent = say(part.dataset.text);
  for (const part of document.querySelectorAll("[data-label]")) part.ariaLabel = say(part.dataset.label);
}
