// The buttons that float on the map. They act in the browser alone, without asking the server.
import { make } from "../dom.js";
import "../focus.js"; // It moves along a toolbar with the arrow keys.

const ICONS = {
  in: "M4 10h12M10 4v12",
  out: "M4 10h12",
  whole: "M3 7V3h4M13 3h4v4M17 13v4h-4M7 17H3v-4",
  box: "M3 6V4h3M9 4h2M14 4h3v2M17 9v2M17 14v2h-3M11 16H9M6 16H3v-2M3 11V9",
  lasso: "M6 12.5C1 10 3 4 10 4s9 6 3 8.5c-2 .8-5 .8-7 0zm0 0c-2 1 2 2-1 5",
  magnifier: "M13 13l4.5 4.5M3 8.5a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0",
  stretch: "M10 3v14M7 6l3-3 3 3M7 14l3 3 3-3M3 10h3M14 10h3",
  square: "M4 4h12v12H4zM4 10h12M10 4v12",
};

function button(icon, label, key, onclick) {
  const element = make("button", {
    "aria-label": label,
    tabindex: -1,
    title: key ? `${label} (${key.toUpperCase()})` : label,
    onclick,
  });
  element.innerHTML = `<svg viewBox="0 0 20 20" aria-hidden="true"><path d="${ICONS[icon]}"/></svg>`;
  if (key) element.dataset.key = key;
  return element;
}

const group = (...buttons) => make("div", { class: "floating" }, ...buttons);

/** Returns a group of buttons of which at most one is pressed. `take` is called with that one's name, or with "". */
function choice(options, take) {
  const buttons = options.map(([name, label, key]) =>
    button(name, label, key, ({ currentTarget }) => {
      const on = currentTarget.getAttribute("aria-pressed") !== "true";
      for (const other of buttons) other.setAttribute("aria-pressed", on && other === currentTarget);
      take(on ? name : "");
    }),
  );
  return group(...buttons);
}

export function makeButtons(camera, magnifier, setTool) {
  const tools = [
    ["box", "Select with a box, or drag with Shift", "b"],
    ["lasso", "Select with a lasso, or drag with Alt", "o"],
  ];
  const locks = [
    ["stretch", "Lock the stretch"],
    ["square", "Lock a square grid"],
  ];
  const fabricOnly = choice(locks, (lock) => camera.setLock(lock));
  fabricOnly.classList.add("fabric-only");
  const toolbar = make(
    "div",
    { class: "map-buttons", role: "toolbar", "aria-label": "Map tools", "aria-orientation": "vertical" },
    group(
      button("in", "Zoom in", "+", () => camera.zoomStep(1)),
      button("out", "Zoom out", "-", () => camera.zoomStep(-1)),
      button("whole", "Show everything", "0", () => camera.goHome()),
    ),
    choice(tools, setTool),
    choice([["magnifier", "Magnifier", "m"]], () => magnifier.toggle()),
    fabricOnly,
  );
  toolbar.querySelector("button").tabIndex = 0;
  // After a click with the mouse, the arrow keys should move the map, and not go along the buttons.
  toolbar.addEventListener("click", ({ detail }) => {
    if (detail) toolbar.parentElement.querySelector("canvas.map").focus({ preventScroll: true });
  });
  return toolbar;
}
