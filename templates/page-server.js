// Calls to the service, and their answers, each of which can be had only with the question that it answers.

import { language, say } from "./page-words.js";

const PATIENCE = 40_000; // ms; the service itself gives up after 30 s

// Any failure is an Error whose message can be shown. It is `offline` if the inputs are not to blame.
async function call(path, { body, type = "application/json", signal, ...query } = {}, read) {
  const request = body === undefined ? {} : { method: "POST", headers: { "Content-Type": type }, body };
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), PATIENCE);
  signal?.addEventListener("abort", () => late.abort());
  let response, refusal;
  try {
    const address = `${path}?${new URLSearchParams({ lang: language(), ...query })}`;
    response = await fetch(address, { ...request, signal: late.signal });
    if (response.ok) return await read(response);
    refusal = (await response.json()).error;
  } catch {
    // No answer, or none that can be read: both are reported below.
  } finally {
    clearTimeout(timer);
  }
  const message = refusal ?? (response ? say("broken-answer", response.status) : say("offline-help"));
  throw Object.assign(new Error(message), { offline: !refusal || response.status >= 500 });
}

export const callForJson = (path, options) => call(path, options, (response) => response.json());
export const callForText = (path, options) => call(path, options, (response) => response.text());
export const callForFile = (path, options) => call(path, options, (response) => response.blob());

// The answer to the latest question of one kind. A new question drops the old one, whether it is answered or not.
export class Latest {
  #question = null;
  #asking;
  value;
  error;

  constructor(ask, arrived) {
    Object.assign(this, { ask, arrived });
  }

  // `question` is [path, options], or anything false for none. Until the answer has arrived, this gives undefined.
  answerTo(question, pause = 0) {
    const text = question ? JSON.stringify([language(), question]) : null;
    if (text === this.#question) return this.value;
    this.#forget();
    this.#question = text;
    if (!question) return undefined;
    const { signal } = (this.#asking = new AbortController());
    setTimeout(async () => {
      if (signal.aborted) return;
      const [path, options] = question;
      const outcome = await this.ask(path, { ...options, signal }).then((value) => ({ value }), (error) => ({ error }));
      if (signal.aborted) return;
      Object.assign(this, outcome);
      this.arrived();
    }, pause);
    return undefined;
  }

  get isAwaited() {
    return this.#question !== null && this.value === undefined && !this.error;
  }

  retry() {
    if (this.error) this.#forget();
  }

  #forget() {
    this.#asking?.abort();
    this.#question = null;
    this.value = this.error = undefined;
  }
}
