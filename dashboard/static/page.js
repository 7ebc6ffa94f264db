// Puts each component of the page in its slot, and connects it to the server.
import { noteSent } from "./activity.js";
import "./menus.js"; // This loads before card.js, so that it is the first to see Escape.

const mounted = new Set();

export async function mount(model) {
  if (mounted.has(model.place)) return;
  mounted.add(model.place);
  const element = document.createElement("div");
  element.className = "part";
  element.hidden = true;
  element.dataset.place = model.place;
  const slot = document.getElementById(model.slot);
  slot.insertBefore(element, [...slot.children].find((other) => other.dataset.place > model.place) ?? null);

  const module = await import(`./${model.module}`);
  const update = module.mount(element, (action, values = {}) => {
    noteSent();
    model.send_msg({ action, values });
  });
  const show = () => {
    const content = JSON.parse(model.content);
    element.hidden = content === null;
    if (content !== null) update(content);
  };
  model.on("content", show);
  show();
}
