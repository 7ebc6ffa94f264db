// Keeps the address bar and the browser's storage in step with the server's state, and shows notices.
import { noteHandled } from "./activity.js";
import { make, serverUrl } from "./dom.js";

const STORAGE = "fabricmap";
const TRANSIENT_FIELDS = ["box", "beside_box", "tab"]; // Changes to these alone make no step in the history.

function stored() {
  try {
    return JSON.parse(localStorage.getItem(STORAGE));
  } catch {
    return null;
  }
}

function withoutTransient(query) {
  const fields = new URLSearchParams(query);
  for (const name of TRANSIENT_FIELDS) fields.delete(name);
  return fields.toString();
}

export function mount(element, send) {
  let query = null;
  let preferences = null;
  let told = 0;
  let ticket = "";
  let arriving = true;

  const tell = (text, error, lingers) => {
    const notice = make("p", { class: error ? "notice error" : "notice", onclick: () => notice.remove() }, text);
    element.append(notice);
    if (!lingers) setTimeout(() => notice.remove(), 4000 + 50 * text.length + (error ? 5000 : 0));
    return notice;
  };

  send("start", { query: location.search, preferences: stored() });
  addEventListener("popstate", () => {
    arriving = true;
    send("navigate", { query: location.search });
  });
  addEventListener("storage", () => send("preferences", { preferences: stored() }));
  window.Bokeh.documents[0]?.on_event("connection_lost", () => {
    if (!element.querySelector(".lost")) {
      tell("The server is gone. Start it again, then reload this page.", true, true).classList.add("lost");
    }
  });

  return (content) => {
    if (content.query !== null && content.query !== query) {
      const isStep =
        !arriving && ![content.query, content.retracted].map(withoutTransient).includes(withoutTransient(query));
      history[isStep ? "pushState" : "replaceState"](null, "", `?${content.query}`);
      document.title = `${content.title} · Fabricmap`;
      query = content.query;
      arriving = false;
    }
    const latest = JSON.stringify(content.preferences);
    if (content.preferences !== null && latest !== preferences) {
      try {
        if (preferences !== null) localStorage.setItem(STORAGE, latest);
      } catch {
        tell("This browser will not keep bookmarks and links.", true);
      }
      preferences = latest;
    }
    for (const [serial, text, error] of content.notices) {
      if (serial > told) tell(text, error);
      told = Math.max(told, serial);
    }
    if (content.ticket !== ticket) {
      ticket = content.ticket;
      make("a", { href: serverUrl(`downloads/${ticket}`), download: "" }).click();
    }
    noteHandled(content.handled);
  };
}
