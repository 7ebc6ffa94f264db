// Keeps the keyboard's focus somewhere useful, and makes a row of tabs or tools a single stop of the Tab key.
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

const isShown = (element) => element.isConnected && element.getClientRects().length > 0;

function focusOn(element, preventScroll = true) {
  if (!element.hasAttribute("tabindex")) element.tabIndex = -1;
  element.focus({ preventScroll });
}

/** Gives the focus to the map or the cluster view or, while there is neither, to their place. */
export function focusMap(preventScroll = true) {
  const stage = document.getElementById("stage");
  focusOn([...stage.querySelectorAll("canvas.map, .cluster-view > svg")].find(isShown) ?? stage, preventScroll);
}

/** Changes a part of the page. If that takes away the control that had the focus, the part or the map gets it. */
export function keepingFocus(part, change) {
  const held = part.contains(document.activeElement) && document.activeElement;
  change();
  const now = document.activeElement;
  if (!held || (now !== document.body && isShown(now) && !now.disabled)) return;
  const twin = [...part.querySelectorAll("button[data-action]:enabled")].find((other) => other.isEqualNode(held));
  if (twin && isShown(twin)) twin.focus({ preventScroll: true });
  else if (held.closest("dialog[open]")) focusOn(held.closest("dialog"));
  else if (isShown(part)) focusOn(part.querySelector("dialog[open]") ?? part);
  else focusMap();
}

addEventListener("click", ({ target }) => {
  const goal = target.dataset?.skip;
  if (goal === "map") focusMap(false);
  else if (goal)
    focusOn(
      document.querySelector("#side [aria-label=Selection]:not([hidden] *)") ?? document.getElementById(goal),
      false,
    );
});

// This listens on the document, so that it comes after the shortcuts of a tour and before the map's own arrow keys.
document.addEventListener("keydown", (event) => {
  const row = event.target.closest("[role=tablist], [role=toolbar]");
  if (!row || !(event.key in STEPS) || event.defaultPrevented || event.altKey || event.metaKey) return;
  event.preventDefault();
  const buttons = [...row.querySelectorAll("button:enabled")].filter(isShown);
  const next = buttons.at((buttons.indexOf(event.target) + STEPS[event.key]) % buttons.length);
  next.focus();
  if (next.matches("[role=tab]")) next.click();
});
