// The "Add data" card shows its dialog, and uploads the files that are picked or dropped anywhere on the page.
import { mount as mountCard } from "./card.js";
import { stopUploads, upload } from "./upload.js";

export function mount(element, send) {
  const show = mountCard(element, send);
  const dialog = () => element.querySelector("dialog");
  const holdsFiles = (event) => dialog() && event.dataTransfer?.types.includes("Files");

  async function take(files) {
    if (!files.length) return;
    const place = element.querySelector(".uploads");
    for (const failure of place.querySelectorAll("[role=alert]")) failure.remove();
    send("open");
    const tickets = (await Promise.all(files.map((file) => upload(file, place)))).filter(Boolean);
    if (tickets.length) send("add", { tickets });
  }

  addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dropping");
    if (!holdsFiles(event) || (event.target.type === "file" && !element.contains(event.target))) return;
    event.preventDefault();
    take([...event.dataTransfer.files]);
  });
  addEventListener("click", ({ target }) => {
    if (target.closest("[data-picks-files]")) element.querySelector("[type=file]").click();
  });
  element.addEventListener("change", ({ target }) => {
    if (target.type === "file") {
      take([...target.files]);
      target.value = "";
    } else if (target.form?.matches(".file")) target.form.requestSubmit();
  });
  // Escape asks the server, which decides whether the dialog is open.
  element.addEventListener("cancel", ({ target }) => target === dialog() && send("close"), { capture: true });

  let wasOpen = false;
  return (html) => {
    show(html);
    const open = dialog().dataset.open === "true";
    if (open && !dialog().open) dialog().showModal();
    if (wasOpen && !open) {
      dialog().close();
      stopUploads();
      element.querySelector(".uploads").replaceChildren();
    }
    wasOpen = open;
  };
}
