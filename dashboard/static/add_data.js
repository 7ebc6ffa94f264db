// The "Add data" card shows its dialog, and uploads the files that are picked or dropped anywhere on the page.
import { mount as mountCard } from "./card.js";
import { stopUploads, upload } from "./upload.js";

/** Goes to the control that a button in a message names, and gives it the value that the message proposes. */
function followAdvice({ form, dataset: { control, value } }) {
  const field = form.elements[control];
  field.closest("details")?.setAttribute("open", "");
  field.focus();
  if (value) {
    field.value = value;
    form.requestSubmit();
  }
}

const revealed = new WeakSet();

/** Opens the further options when an error or a warning first names one of them. The user may close them again. */
function revealNamedControls(element) {
  for (const field of element.querySelectorAll("details label > [name]")) {
    if (!field.closest(".named")) revealed.delete(field);
    else if (!revealed.has(field)) {
      revealed.add(field);
      field.closest("details").open = true;
    }
  }
}

export function mount(element, send) {
  const show = mountCard(element, send);
  const dialog = () => element.querySelector("dialog");
  const holdsFiles = (event) => dialog() && event.dataTransfer?.types.includes("Files");
  let wantsPaste = false;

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
    if (target.closest("[data-pastes-genes]")) {
      wantsPaste = true;
      send("open");
    }
  });
  // Genes that are pasted on the demo, or in the dialog, need no further click.
  addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text");
    const field = event.target.closest?.("input, textarea, [contenteditable]");
    const isInvited = dialog()?.open || document.querySelector("[data-pastes-genes]")?.offsetParent;
    if (!text.trim() || !isInvited || (field && (field.id !== "pasted-genes" || field.value))) return;
    event.preventDefault();
    send("paste", { text });
  });
  element.addEventListener("change", ({ target }) => {
    if (target.type === "file") {
      take([...target.files]);
      target.value = "";
    } else if (target.form?.matches(".file")) target.form.requestSubmit();
  });
  element.addEventListener("click", ({ target }) => {
    if (target.dataset.control) followAdvice(target);
  });
  // Escape asks the server, which decides whether the dialog is open.
  element.addEventListener("cancel", ({ target }) => target === dialog() && send("close"), { capture: true });

  let wasOpen = false;
  return (html) => {
    show(html);
    revealNamedControls(element);
    const open = dialog().dataset.open === "true";
    if (open && !dialog().open) dialog().showModal();
    if (open && wantsPaste) {
      element.querySelector("#pasted-genes")?.focus();
      wantsPaste = false;
    }
    if (wasOpen && !open) {
      dialog().close();
      stopUploads();
      element.querySelector(".uploads").replaceChildren();
    }
    wasOpen = open;
  };
}
