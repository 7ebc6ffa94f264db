// Shows a template that the server has filled, and sends back what is done in it. See Card in core/component.py.
import { setBusy, waitingFor } from "./activity.js";
import { isShortcut } from "./dom.js";
import { upload } from "./upload.js";

const TYPING_MS = 150;
const CALM_POLL_MS = 20;
const BESIDE_THE_MAP = new Set(["chart", "computing"]); // The map can be complete while the page waits for these.

/**
 * Returns a field's value. A checkbox gives a boolean. A file field gives the ticket of its upload, null without a
 * file, or undefined if the upload fails.
 */
async function fieldValue(field) {
  if (field.type === "checkbox") return field.checked;
  if (field.type !== "file") return field.value;
  return field.files.length ? ((await upload(field.files[0])) ?? undefined) : null;
}

/** Change `node` into `model` in place, so that focus, scrolling, typed text and open sections stay. */
function morph(node, model) {
  const identity = (element) => [element.nodeName, element.id, element.name, element.dataset?.action].join();
  if (identity(node) !== identity(model)) {
    node.replaceWith(model);
  } else if (node.nodeType !== Node.ELEMENT_NODE) {
    node.nodeValue = model.nodeValue;
  } else {
    const chosen = model.value;
    for (const name of new Set([...node.getAttributeNames(), ...model.getAttributeNames()])) {
      const value = model.getAttribute(name);
      if (name === "open" || value === node.getAttribute(name)) continue;
      if (value === null) node.removeAttribute(name);
      else node.setAttribute(name, value);
    }
    if (!node.hasAttribute("data-own")) morphChildren(node, model); // Such an element is filled by a script.
    // A field with an action of its own shows the server's state; one in a form holds the visitor's draft.
    if (node.matches(":is(input, select)[data-action]:not([type=file])")) {
      if (node.type === "checkbox") node.checked = model.checked;
      else if (!(node.type === "search" && node === document.activeElement)) node.value = chosen; // It may be ahead.
    }
  }
}

function morphChildren(node, model) {
  const [have, want] = [[...node.childNodes], [...model.childNodes]];
  for (const [index, child] of want.entries()) {
    if (index < have.length) morph(have[index], child);
    else node.append(child);
  }
  for (const extra of have.slice(want.length)) extra.remove();
}

// All cards share one listener, so that a key presses only one of the buttons that have it. The button of the map under
// the mouse is preferred, then that of the map with the focus, and otherwise the first.
addEventListener(
  "keydown",
  (event) => {
    if (!isShortcut(event)) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const buttons = [".map-view:hover [data-key]", ".map-view:focus-within [data-key]", "[data-key]"].flatMap(
      (selector) => [...document.querySelectorAll(selector)],
    );
    const target = buttons.find((button) => button.dataset.key === key && button.offsetParent);
    if (target) {
      event.preventDefault();
      target.click();
    }
  },
  { capture: true },
);

/** Copy an element's text. It is also selected, since a page that is served by plain HTTP has no clipboard. */
function copy(element) {
  getSelection().selectAllChildren(element);
  const copySelection = () => document.execCommand("copy");
  if (navigator.clipboard) navigator.clipboard.writeText(getSelection().toString()).catch(copySelection);
  else copySelection();
}

// The charts' scripts are fetched when the first one is in sight, and not before the map has been drawn or has failed.
const unloadedCharts = new IntersectionObserver(async (entries) => {
  if (!entries.some((entry) => entry.isIntersecting)) return;
  unloadedCharts.disconnect();
  setBusy("chart", true, unloadedCharts);
  while (!waitingFor().isSubsetOf(BESIDE_THE_MAP) && !document.querySelector(".map-area .trouble:not([hidden])")) {
    await new Promise((resolve) => setTimeout(resolve, CALM_POLL_MS));
  }
  await import("./charts/chart.js").finally(() => setBusy("chart", false, unloadedCharts));
});

export function mount(element, send) {
  const act = (source, more, otherAction) => {
    const { action, key, ...values } = source.dataset;
    send(otherAction ?? action, { ...values, ...more });
  };
  element.addEventListener("click", (event) => {
    const source = event.target.closest("[data-action]");
    if (source && !source.matches("form, input, select, textarea")) act(source, {});
    const copied = document.getElementById(event.target.dataset.copy);
    if (copied) copy(copied);
  });
  element.addEventListener("chart-action", ({ detail }) => send(detail.action, detail.values));
  // A search field acts as it is typed in, at each pause.
  let pause;
  element.addEventListener("input", ({ target }) => {
    if (!target.matches("[type=search][data-action]")) return;
    clearTimeout(pause);
    setBusy("typing", true, element);
    pause = setTimeout(() => {
      act(target, { value: target.value });
      setBusy("typing", false, element);
    }, TYPING_MS);
  });
  element.addEventListener("change", async ({ target }) => {
    if (target.dataset.action) act(target, { value: await fieldValue(target) });
  });
  element.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!form.dataset.action) return;
    event.preventDefault();
    const fields = [...form.elements].filter((field) => field.name && (field.type !== "radio" || field.checked));
    const values = await Promise.all(fields.map(async (field) => [field.name, await fieldValue(field)]));
    // A form's second button can name another action for the same fields.
    const otherAction = event.submitter?.dataset.submits;
    if (values.every(([, value]) => value !== undefined)) act(form, Object.fromEntries(values), otherAction);
  });
  return (html) => {
    const template = document.createElement("template");
    template.innerHTML = html;
    morphChildren(element, template.content);
    for (const chart of element.querySelectorAll("linked-chart:not(:defined)")) unloadedCharts.observe(chart);
  };
}
