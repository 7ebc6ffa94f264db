// Building elements, addressing the server, and asking it for JSON.
import { setBusy } from "./activity.js";

/** Returns a new element. Strings among the children become text, never markup. */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

export function serverUrl(path, query = {}) {
  return `${new URL(`../${path}`, import.meta.url)}?${new URLSearchParams(query)}`;
}

/** Says whether a key press is meant as a shortcut of the page, rather than as typing. */
export function isShortcut(event) {
  const typing = event.target.matches("textarea, select, input:not([type=checkbox], [type=radio])");
  const inDialog = event.target.closest("dialog");
  return !(typing || inDialog || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey);
}

const fetchJson = (url) => fetch(url).then((reply) => (reply.ok ? reply.json() : null));

/** Fetches JSON with one request under way at most. Only the newest URL waits, and a failure gives null. */
export class LatestRequest {
  constructor(take) {
    Object.assign(this, { take, wanted: null, running: false });
  }

  /** Requests a URL. A static site has no server, so it passes an `answer` function of its own. */
  async ask(url, answer = fetchJson) {
    if (url === this.wanted) return;
    Object.assign(this, { wanted: url, answer });
    if (this.running) return;
    this.running = true;
    setBusy("answer", true, this);
    let asked = null;
    while (this.wanted !== null && this.wanted !== asked) {
      asked = this.wanted;
      const found = await this.answer(asked).catch(() => null);
      if (this.wanted !== null) this.take(found, asked);
    }
    this.running = false;
    setBusy("answer", false, this);
  }

  forget() {
    this.wanted = null;
  }
}
