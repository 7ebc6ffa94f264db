// A grip resizes the drawer under the map, with the pointer or the arrow keys. page.css has the limits.
const STORAGE = "fabricmap-drawer";
const STEPS = { ArrowUp: 40, ArrowDown: -40 };

const [drawer, grip] = ["drawer", "drawer-grip"].map((id) => document.getElementById(id));

const setHeight = (pixels) => document.documentElement.style.setProperty("--dragged-drawer", `${pixels}px`);

new ResizeObserver(() => {
  grip.ariaValueNow = Math.round((100 * drawer.clientHeight) / innerHeight);
}).observe(drawer);

function resize(pixels) {
  setHeight(pixels);
  try {
    localStorage.setItem(STORAGE, drawer.clientHeight);
  } catch {} // Without storage, the height lasts as long as the page.
}

try {
  const kept = Number(localStorage.getItem(STORAGE));
  if (kept > 0) setHeight(kept);
} catch {}

grip.addEventListener("pointerdown", (event) => {
  event.preventDefault(); // Otherwise the drag would select text.
  grip.setPointerCapture(event.pointerId);
});
grip.addEventListener("pointermove", ({ pointerId, clientY }) => {
  if (grip.hasPointerCapture(pointerId)) resize(drawer.getBoundingClientRect().bottom - clientY);
});
grip.addEventListener("keydown", (event) => {
  if (!(event.key in STEPS)) return;
  event.preventDefault();
  resize(drawer.clientHeight + STEPS[event.key]);
});
