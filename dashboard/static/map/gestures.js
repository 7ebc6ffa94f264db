// Turns the mouse, touch and keys into moves of the camera and selections on the map.
import { setBusy } from "../activity.js";
import { isShortcut } from "../dom.js";
import { pointOf } from "./surface.js";

const CLICK_SLACK = 4; // CSS pixels.
const MOST_CORNERS = 1000;
const PLUS_WITHOUT_SHIFT = "=";
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const halfway = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];

/**
 * Listens on the canvas. `map` has a `tool` ("", "box" or "lasso"), and the methods hover, click, sketch and enclose,
 * which take points of the screen.
 */
export function attachGestures(canvas, camera, map) {
  const fingers = new Map();
  let drag = null;
  let settling;
  let pinched = null; // Where two fingers last met, until one of them is lifted.

  /** Touchpads zoom smoothly, and then come to rest at a whole zoom, where tiles are sharp. */
  function zoomSmoothly(amount, point) {
    camera.zoomTo(camera.target.zoomX + amount, point);
    clearTimeout(settling);
    setBusy("zoom", true, canvas);
    settling = setTimeout(() => {
      camera.zoomTo(Math.round(camera.target.zoomX + 0.3 * Math.sign(amount)), point);
      setBusy("zoom", false, canvas);
    }, 180);
  }

  function outlineOf({ tool, path }) {
    const [[left, top], [right, bottom]] = [path[0], path.at(-1)];
    if (tool === "box")
      return [
        [left, top],
        [right, top],
        [right, bottom],
        [left, bottom],
      ];
    return path.filter((_, index) => index % Math.ceil(path.length / MOST_CORNERS) === 0);
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const point = pointOf(event, canvas);
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, point);
    const tool = map.tool || (event.shiftKey ? "box" : event.altKey ? "lasso" : "");
    drag = fingers.size === 1 ? { tool, path: [point], moved: false } : null;
  });

  canvas.addEventListener("pointermove", (event) => {
    const point = pointOf(event, canvas);
    const before = fingers.get(event.pointerId);
    if (!before) return map.hover(point);
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      pinched = halfway(point, other);
      const amount = Math.log2((distance(point, other) + 1) / (distance(before, other) + 1));
      camera.pinch(amount, halfway(before, other), pinched);
    } else if (drag) {
      drag.moved ||= distance(point, drag.path[0]) > CLICK_SLACK;
      if (!drag.moved) return;
      drag.path.push(point);
      if (drag.tool) map.sketch(outlineOf(drag));
      else camera.panBy(point[0] - before[0], point[1] - before[1]);
    }
    fingers.set(event.pointerId, point);
  });

  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, (event) => {
      const modified = event.ctrlKey || event.metaKey;
      if (drag && type === "pointerup") {
        if (!drag.moved) map.click(drag.path[0], modified || event.shiftKey);
        else if (drag.tool) map.enclose(outlineOf(drag), modified || (event.shiftKey && map.tool !== ""));
      }
      fingers.delete(event.pointerId);
      if (pinched) camera.zoomTo(Math.round(camera.target.zoomX), pinched);
      pinched = null;
      drag = null;
      map.sketch(null);
    });
  }
  canvas.addEventListener("pointerleave", () => map.hover(null));
  canvas.addEventListener("dblclick", (event) => camera.zoomStep(event.shiftKey ? -1 : 1, pointOf(event, canvas)));

  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const point = pointOf(event, canvas);
      const isNotch = event.deltaMode !== 0 || (Math.abs(event.deltaY) >= 50 && !event.ctrlKey);
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) camera.panBy(-event.deltaX, 0);
      else if (isNotch) camera.zoomStep(-Math.sign(event.deltaY), point);
      else zoomSmoothly(Math.max(Math.min(-event.deltaY / (event.ctrlKey ? 40 : 120), 1), -1), point);
      map.hover(point);
    },
    { passive: false },
  );

  addEventListener("keydown", (event) => {
    const meant = document.querySelector(".map-view:hover") ?? document.querySelector(".map-view:focus-within");
    if (!isShortcut(event) || !canvas.offsetParent || (meant && !meant.contains(canvas))) return;
    const arrow = ARROWS[event.key];
    if (arrow) camera.panBy((arrow[0] * camera.width) / 8, (arrow[1] * camera.height) / 8);
    else if (event.key === PLUS_WITHOUT_SHIFT) camera.zoomStep(1);
    else return;
    event.preventDefault();
  });
}
