// The overview is a small map of the whole layout, with the viewport marked. Dragging in it moves the map.
// It is hidden while the map itself shows everything.
import { make } from "../dom.js";
import { View, zoomOf } from "./camera.js";
import { ACCENT, drawTiles, INK, outline, pointOf } from "./surface.js";

const PADDING = 6;

export class Overview {
  element = make("canvas", { class: "overview floating", role: "img", "aria-label": "Overview" });

  constructor(tiles, camera) {
    this.tiles = tiles;
    const { element } = this;
    let grip = [0, 0];
    const follow = (event) => {
      const [x, y] = this.view.toWorld(...pointOf(event, element));
      camera.centre(x + grip[0], y + grip[1]);
    };
    element.addEventListener("pointerdown", (event) => {
      element.setPointerCapture(event.pointerId);
      const [x, y] = this.view.toWorld(...pointOf(event, element));
      const [left, top, right, bottom] = camera.view.box;
      const inside = left <= x && x <= right && top <= y && y <= bottom;
      grip = inside ? [camera.view.x - x, camera.view.y - y] : [0, 0];
      follow(event);
    });
    element.addEventListener("pointermove", (event) => element.hasPointerCapture(event.pointerId) && follow(event));
  }

  draw(source, viewport, magnified) {
    const { extent, stretches } = source.info;
    const [width, height] = stretches ? [220, 96] : [140, 120];
    const across = zoomOf((width - 2 * PADDING) / (extent.right - extent.left));
    const down = zoomOf((height - 2 * PADDING) / (extent.bottom - extent.top));
    const zoom = Math.min(across, down);
    const middle = [(extent.left + extent.right) / 2, (extent.top + extent.bottom) / 2];
    this.view = new View(...middle, zoom, stretches ? down : zoom, width, height);
    Object.assign(this.element.style, { width: `${width}px`, height: `${height}px` });
    const [left, top, right, bottom] = viewport.box;
    this.element.hidden = left <= extent.left && top <= extent.top && right >= extent.right && bottom >= extent.bottom;
    this.tiles.want("overview", source.tilesOf(this.view));
    const context = drawTiles(this.element, this.tiles, source, this.view);
    if (magnified) outline(context, this.view, magnified.box, INK);
    outline(context, this.view, viewport.box, ACCENT);
  }
}
