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
  for (const [place, part] of JSON.parse(model.parts).entries()) mountPart(model, place, part);
}

async function mountPart(model, place, part) {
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
  };
  model.on(`content_${place}`, show);
  show();
  setBusy("script", false, element);
}
