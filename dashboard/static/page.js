// Puts each component of the page in its slot, and connects it to the server.
import { noteSent, setBusy } from "./activity.js";
import { make } from "./dom.js";
import { keepingFocus } from "./focus.js";
import "./menus.js"; // This loads before card.js, so that it is the first to see Escape.

const MAX_PASTED_CHARACTERS = 2_000_000; // The server would refuse more, and far more would close the websocket.

function refuseLongText() {
  const text = `A pasted text can have at most ${MAX_PASTED_CHARACTERS.toLocaleString("en")} characters.`;
  const notice = make("p", { class: "notice error", onclick: () => notice.remove() }, text);
  document.getElementById("notices").append(notice);
}

let isMounted = false;

export function mount(model) {
  if (isMounted) return;
  isMounted = true;
  const parts = JSON.parse(model.parts);
  for (const [place, part] of parts.entries()) mountPart(model, place, part, place === parts.length - 1);
}

/**
 * The server redraws the parts one by one, and always ends with the last. Until then the page is a mix of old and new,
 * in which sizes may be passing ones. The window's event "redrawn" says that this is over.
 */
async function mountPart(model, place, part, isLast) {
  const element = document.createElement("div");
  element.className = "part";
  element.hidden = true;
  element.dataset.place = place;
  const slot = document.getElementById(part.slot);
  slot.insertBefore(element, [...slot.children].find((other) => other.dataset.place > place) ?? null);

  setBusy("script", true, element);
  const module = await import(`./${part.module}`);
  const update = module.mount(element, (action, values = {}) => {
    if (Object.values(values).some((value) => value?.length > MAX_PASTED_CHARACTERS)) return refuseLongText();
    noteSent();
    model.send_msg({ place, action, values });
  });
  const show = () => {
    const content = JSON.parse(model[`content_${place}`]);
    keepingFocus(element, () => {
      element.hidden = content === null;
      if (content !== null) update(content);
    });
    setBusy("computing", content !== null && element.querySelector("[data-computing]") !== null, part);
  };
  model.on(`content_${place}`, () => {
    setBusy("redrawing", true);
    show();
    if (!isLast) return;
    dispatchEvent(new Event("redrawn"));
    setBusy("redrawing", false);
  });
  show();
  setBusy("script", false, element);
}
