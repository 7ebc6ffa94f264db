// A card that is a modal dialog whenever it has content. Escape declines it.
import { mount as mountCard } from "./card.js";

export function mount(element, send) {
  const show = mountCard(element, send);
  element.addEventListener("cancel", () => send("keep"), { capture: true });
  return (html) => {
    if (!html.trim()) element.querySelector("dialog")?.close(); // Closing it gives the focus back.
    show(html);
    const dialog = element.querySelector("dialog");
    if (dialog && !dialog.open) dialog.showModal();
  };
}
