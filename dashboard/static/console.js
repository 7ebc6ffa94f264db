// The SQL console is a card whose query also runs on Ctrl+Enter.
import { mount as mountCard } from "./card.js";

export function mount(element, send) {
  element.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) event.target.form?.requestSubmit();
  });
  return mountCard(element, send);
}
